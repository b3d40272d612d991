"""Provides the task panel for gear layouts."""

from __future__ import annotations

import itertools
import re
from typing import Any

import FreeCAD
from PySide import QtWidgets

from ...cad.compat import DocumentObject
from ...cad.object_types import TopLevel, is_assembly, is_solid_part
from ...errors import InputError
from ...model.train import Train
from ...objects import schema
from ...study.preview import layout_rows, survey_texts
from ...tables.layout import BEARING, GEAR, HEADER, JOURNAL, NONE, SHAFT
from ...tables.sheets import read_sheet
from .. import macro, selection
from ..camera import fit_view
from ..command_info import CommandInfo, ToolGroup
from ..selection import Context
from ..text import translate
from ..widgets.layout_table import LayoutTable, Member
from .base import Panel

# A sheet also stores an amount with a unit, such as 3 mm, as an expression. Those do not match.
_EXPRESSION = re.compile(r"=(?!-?[\d.]+ ?[^\W\d]*$)")


class LayoutPanel(Panel):
    """The panel that shows the gear train of a model, completes it, or lays out a new one."""

    command = CommandInfo(
        "Tolerance_GearLayout",
        translate("Tolerance", "Gear layout"),
        translate("Tolerance", "See and complete the gear train of an assembly, or lay one out"),
        "gears",
        lambda: FreeCAD.ActiveDocument,
        group=ToolGroup.MECHANISM,
    )

    def build(self) -> None:
        self._members: list[Member] = []
        self._stored_rows: list[dict[str, Any]] = []
        self._checked_rows: list[dict[str, Any]] | None = None
        self._errors = ""
        titles = {
            SHAFT: translate("Tolerance", "Shafts"),
            BEARING: translate("Tolerance", "Bearings"),
            GEAR: translate("Tolerance", "Gears"),
            JOURNAL: translate("Tolerance", "End journals"),
        }
        self._tabs = self.add_row("", "kinds", QtWidgets.QTabWidget())
        self._tables = [LayoutTable(kind, self._shafts) for kind in titles]
        for table in self._tables:
            self._tabs.addTab(table, titles[table.kind])
            table.changed.connect(self._changed)
        self._buttons = self.add_row("", "buttons", QtWidgets.QWidget())
        row = QtWidgets.QHBoxLayout(self._buttons)
        row.setContentsMargins(0, 0, 0, 0)
        for name, text, act in (
            ("add", translate("Tolerance", "Add"), self._add),
            ("remove", translate("Tolerance", "Remove"), self._remove),
        ):
            row.addWidget(button := QtWidgets.QPushButton(text, objectName=name))
            button.clicked.connect(lambda *_, act=act: self._try(act))
        self.place_refusal()
        self._findings = self.add_text("", "found")

    def find_context(self) -> Context:
        """Return the usual context, or the whole document if it has no assembly or solid part."""
        document = FreeCAD.ActiveDocument
        if selection.selected_studies() or any(
            is_assembly(obj) or is_solid_part(obj) for obj in document.Objects
        ):
            return super().find_context()
        top_level = TopLevel(document)
        return Context(top_level, selection.newest_study(top_level))

    def load(self) -> None:
        self._members, self._stored_rows, self._checked_rows = [], [], None
        self._present()
        # A sheet that cannot be read must not be overwritten.
        self._buttons.setEnabled(False)
        rows, modelled = self.preview.setup.layout, self.preview.laid_out([])
        members = {
            _key(row["kind"], row["name"]): Member(row["kind"], row["name"], True, row)
            for row in layout_rows(modelled)
        }
        aliases = _aliases(modelled)
        for row in rows:
            key = _key(row.kind, row.name)
            key = key if key in members else aliases.get(key, key)
            members.setdefault(key, Member(row.kind, row.name)).stored = row.values
        self._members = list(members.values())
        self._stored_rows = self._rows()
        study = self.context.study
        is_read_only = bool(study and _is_kept_by_hand(study.object))
        triggers = QtWidgets.QAbstractItemView
        usual_triggers = triggers.DoubleClicked | triggers.EditKeyPressed | triggers.AnyKeyPressed
        for table in self._tables:
            table.setEditTriggers(triggers.NoEditTriggers if is_read_only else usual_triggers)
        self._buttons.setEnabled(not is_read_only)
        if study and is_read_only:
            text = translate(
                "Tolerance", "{} has expressions or notes, or is your own sheet. Edit it there."
            )
            self.ask(text.format(study.object.Layout.Label))
        else:
            self.ask(
                translate(
                    "Tolerance",
                    "Italics follow the model, or are defaults. Only what you type, in bold, is "
                    "stored.",
                )
            )
        self._present()

    def show_preview(self) -> None:
        """Show the train that the tables describe. The model is read only if a cell has changed."""
        try:
            if (rows := self._rows()) != self._checked_rows:
                self._checked_rows = None
                self.tell(self._findings, "")
                self._show_train(self.preview.laid_out(rows))
                self._checked_rows = rows
        finally:
            self._present()
        if self._errors:
            raise InputError(self._errors)

    def lines(self) -> list[str]:
        if not self._members and not self._stored_rows:
            raise InputError(translate("Tolerance", "Add a shaft, its bearings and its gears."))
        if (rows := self._rows()) == self._stored_rows:
            return []
        return [macro.call("lay_out", rows or None)]

    def accept(self) -> bool:
        """Store the layout, and fit the view if the train is new."""
        is_new_train = not (
            self._stored_rows or any(member.is_modelled for member in self._members)
        )
        if (is_accepted := super().accept()) and is_new_train:
            fit_view()
        return is_accepted

    def _show_train(self, train: Train) -> None:
        """Update the members' derived values, and show the train's meshes and notes.

        The train's errors are kept for `show_preview` to raise.
        """
        rows = {_key(row["kind"], row["name"]): row for row in layout_rows(train)}
        for member in self._members:
            member.derived = rows.get(_key(member.kind, member.name), member.derived)
        meshes, notes, errors = survey_texts(train)
        mesh_text = translate("Tolerance", "These mesh: {}").format("; ".join(meshes))
        none = translate("Tolerance", "No gears mesh.")
        start = translate("Tolerance", "Start with a shaft. Then add its bearings and its gears.")
        summary = mesh_text if meshes else none if rows else start
        self.tell(self._findings, "\n".join([summary, *notes]))
        self._errors = "\n".join(errors)

    def _rows(self) -> list[dict[str, Any]]:
        """Return the rows to store, without modelled members that have no specified cell."""
        rows = ((member, member.row()) for member in self._members)
        return [row for member, row in rows if len(row) > 2 or not member.is_modelled]

    def _shafts(self) -> list[str]:
        return [member.name for member in self._members if member.kind == SHAFT]

    def _present(self) -> None:
        for table in self._tables:
            table.present(self._members)

    def _add(self) -> None:
        """Add a member to the current table.

        Any member but a shaft starts on the same shaft as the member before it.
        """
        table = self._tabs.currentWidget()
        taken = {member.name.lower() for member in self._members}
        names = (f"{table.kind}{number}" for number in itertools.count(1))
        member = Member(table.kind, next(n for n in names if n not in taken).capitalize())
        if table.kind == SHAFT:
            member.typed["axis"] = "z"
        else:
            shafts = [*self._shafts()[:1], *(m.specified("shaft") for m in table.members)]
            member.typed["shaft"] = next(filter(None, reversed(shafts)), "")
        self._members.append(member)
        self._present()
        table.setCurrentCell(0, table.columnCount() - 1)
        table.setFocus()
        self._changed()

    def _remove(self) -> None:
        """Remove the current member. A member of the model can only be marked as left out."""
        table = self._tabs.currentWidget()
        if table.currentColumn() < 0:
            raise InputError(translate("Tolerance", "Click what is to be removed."))
        member = table.members[table.currentColumn()]
        if not member.is_modelled:
            self._members.remove(member)
        elif member.kind == SHAFT:
            refusal = translate(
                "Tolerance", "{} is a shaft of the model. Remove its gears instead."
            )
            raise InputError(refusal.format(member.name))
        else:
            member.typed["type"] = NONE
        self._present()
        self._changed()


def _key(kind: str, name: str) -> tuple[str, str]:
    """Return the key that identifies a member, whatever the case of its name."""
    return kind, name.strip().lower()


def _aliases(train: Train) -> dict[tuple[str, str], tuple[str, str]]:
    """Return the key of each member of a train, by the key of each of its aliases."""
    kinds: dict[str, Any] = {SHAFT: train.shafts, BEARING: train.bearings, GEAR: train.gears}
    return {
        _key(kind, alias): _key(kind, member.name)
        for kind, members in (kinds | {JOURNAL: train.journals}).items()
        for member in members
        for alias in member.aliases
    }


def _is_kept_by_hand(study: DocumentObject) -> bool:
    """Return whether the layout's sheet has anything that would be lost if it were rewritten."""
    if (sheet := study.Layout) is None:
        return False
    heading, *rows = read_sheet(sheet)
    return (
        sheet not in schema.TABLE.members(study)
        or tuple(filter(None, heading)) != HEADER
        or any(cell.startswith("#") for row in rows for cell in row[:1])
        or any(
            _EXPRESSION.match(sheet.getContents(cell)) or sheet.getAlias(cell)
            for cell in sheet.getUsedCells()
        )
    )
