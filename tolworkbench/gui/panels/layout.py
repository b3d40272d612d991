"""The task panel that shows the gear train that was found, completes it, or lays one out."""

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
from ...study.preview import findings, layout_rows
from ...tables.layout import BEARING, GEAR, HEADER, JOURNAL, NONE, SHAFT
from ...tables.sheets import read_sheet
from .. import macro, selection
from ..camera import fit_view
from ..command_info import CommandInfo, ToolGroup
from ..selection import Context
from ..text import translate
from ..widgets.layout_table import LayoutTable, Member
from .base import Panel

# A sheet keeps an amount with a unit, such as 3 mm, as an expression too.
_EXPRESSION = re.compile(r"=(?!-?[\d.]+ ?[^\W\d]*$)")


class LayoutPanel(Panel):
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
        self._stored: list[dict[str, Any]] = []
        self._checked: list[dict[str, Any]] | None = None
        self._fault = ""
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
        self._found = self.add_text("", "found")

    def find_context(self) -> Context:
        """With no solids, it is the document that is studied."""
        document = FreeCAD.ActiveDocument
        if selection.selected_studies() or any(
            is_assembly(obj) or is_solid_part(obj) for obj in document.Objects
        ):
            return super().find_context()
        whole = TopLevel(document)
        return Context(whole, selection.newest_study(whole))

    def load(self) -> None:
        self._members, self._stored, self._checked = [], [], None
        self._present()
        # A sheet that cannot be read must not be written over.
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
        self._stored = self._rows()
        study = self.context.study
        is_fixed = bool(study and _is_kept_by_hand(study.object))
        triggers = QtWidgets.QAbstractItemView
        usual = triggers.DoubleClicked | triggers.EditKeyPressed | triggers.AnyKeyPressed
        for table in self._tables:
            table.setEditTriggers(triggers.NoEditTriggers if is_fixed else usual)
        self._buttons.setEnabled(not is_fixed)
        if study and is_fixed:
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
        """The model is read again only if a cell has changed."""
        try:
            if (rows := self._rows()) != self._checked:
                self._checked = None
                self.tell(self._found, "")
                self._show_train(self.preview.laid_out(rows))
                self._checked = rows
        finally:
            self._present()
        if self._fault:
            raise InputError(self._fault)

    def lines(self) -> list[str]:
        if not self._members and not self._stored:
            raise InputError(translate("Tolerance", "Add a shaft, its bearings and its gears."))
        if (rows := self._rows()) == self._stored:
            return []
        return [macro.call("lay_out", rows or None)]

    def accept(self) -> bool:
        is_first = not (self._stored or any(member.is_modelled for member in self._members))
        if (is_accepted := super().accept()) and is_first:
            fit_view()
        return is_accepted

    def _show_train(self, train: Train) -> None:
        found = {_key(row["kind"], row["name"]): row for row in layout_rows(train)}
        for member in self._members:
            member.found = found.get(_key(member.kind, member.name), member.found)
        meshes, notes, faults = findings(train)
        words = translate("Tolerance", "These mesh: {}").format("; ".join(meshes))
        none = translate("Tolerance", "No gears mesh.")
        start = translate("Tolerance", "Start with a shaft. Then add its bearings and its gears.")
        self.tell(self._found, "\n".join([words if meshes else none if found else start, *notes]))
        self._fault = "\n".join(faults)

    def _rows(self) -> list[dict[str, Any]]:
        rows = ((member, member.row()) for member in self._members)
        return [row for member, row in rows if len(row) > 2 or not member.is_modelled]

    def _shafts(self) -> list[str]:
        return [member.name for member in self._members if member.kind == SHAFT]

    def _present(self) -> None:
        for table in self._tables:
            table.present(self._members)

    def _add(self) -> None:
        """It starts on the shaft of the one before it."""
        table = self._tabs.currentWidget()
        taken = {member.name.lower() for member in self._members}
        names = (f"{table.kind}{number}" for number in itertools.count(1))
        member = Member(table.kind, next(n for n in names if n not in taken).capitalize())
        if table.kind == SHAFT:
            member.typed["axis"] = "z"
        else:
            shafts = [*self._shafts()[:1], *(own.given("shaft") for own in table.members)]
            member.typed["shaft"] = next(filter(None, reversed(shafts)), "")
        self._members.append(member)
        self._present()
        table.setCurrentCell(0, table.columnCount() - 1)
        table.setFocus()
        self._changed()

    def _remove(self) -> None:
        """What the model has can only be left out."""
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
    return kind, name.strip().lower()


def _aliases(train: Train) -> dict[tuple[str, str], tuple[str, str]]:
    kinds: dict[str, Any] = {SHAFT: train.shafts, BEARING: train.bearings, GEAR: train.gears}
    return {
        _key(kind, alias): _key(kind, own.name)
        for kind, members in (kinds | {JOURNAL: train.journals}).items()
        for own in members
        for alias in own.aliases
    }


def _is_kept_by_hand(study: DocumentObject) -> bool:
    """Whether the layout's sheet has anything that would be lost if it were written anew."""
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
