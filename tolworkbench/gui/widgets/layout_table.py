"""Provides the table for one kind of row of a gear layout.

The table is transposed, so that it fits in a task panel.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from PySide import QtCore, QtGui, QtWidgets

from ...model.dimension import MM, RATIO
from ...model.train import HOUSING
from ...tables.layout import COLUMNS, NUMBERS, TYPES
from .. import units
from ..text import translate
from .fields import keeps_delete

Qt = QtCore.Qt


@dataclass(eq=False)
class Member:
    """A shaft, a bearing, a gear or an end journal of a gear layout.

    `derived` holds the values that come from the model or from defaults. `stored` holds the cells
    of the layout, and `typed` the text of the cells that the user has edited since.
    """

    kind: str
    name: str
    is_modelled: bool = False
    derived: Mapping[str, Any] = field(default_factory=dict)
    stored: Mapping[str, Any] = field(default_factory=dict)
    typed: dict[str, str] = field(default_factory=dict)

    def specified(self, column: str) -> str:
        """Return the text that the user has typed or stored for a column, or an empty text."""
        return self.typed.get(column, _cell_text(column, self.stored.get(column)))

    def row(self) -> dict[str, Any]:
        """Return the row that `Study.lay_out` takes, with only the specified cells."""
        row: dict[str, Any] = {"kind": self.kind, "name": self.name}
        for column in filter(self.specified, COLUMNS[self.kind]):
            value = self._read(column) if column in self.typed else self.stored[column]
            row[column] = tuple(value.tolist()) if hasattr(value, "tolist") else value
        return row

    def _read(self, column: str) -> object:
        """Return the value of a typed cell, in the engine's units."""
        text = self.typed[column]
        if column in NUMBERS:
            return units.read(text, f"{self.name}, {_headings()[column][0]}", NUMBERS[column][0])
        return units.from_user(text, MM) if column == "origin" else text


class LayoutTable(QtWidgets.QTableWidget):
    """An editable table with one column for each of its `members`.

    `shafts` returns the names of the shafts that a cell can choose from.
    """

    changed = QtCore.Signal()

    def __init__(self, kind: str, shafts: Callable[[], list[str]]) -> None:
        super().__init__(len(COLUMNS[kind]) + 1, 0, objectName=f"{kind}s")
        self.kind, self.shafts, self.keys = kind, shafts, ("name", *COLUMNS[kind])
        self.members: Sequence[Member] = ()
        for row, key in enumerate(self.keys):
            heading, tip = _headings()[key]
            unit = MM if key == "origin" else NUMBERS.get(key, (RATIO,))[0]
            item = QtWidgets.QTableWidgetItem(f"{heading}, {units.shown(unit).symbol}".rstrip(", "))
            item.setToolTip(tip)
            self.setVerticalHeaderItem(row, item)
        line_height = self.fontMetrics().height()
        self.verticalHeader().setSectionResizeMode(QtWidgets.QHeaderView.Fixed)
        self.verticalHeader().setMinimumSectionSize(line_height + 9)
        self.verticalHeader().setDefaultSectionSize(line_height + 9)
        self.verticalHeader().setHighlightSections(False)
        self.horizontalHeader().hide()
        self.horizontalHeader().setMinimumSectionSize(4 * line_height)
        self.horizontalHeader().setSectionResizeMode(QtWidgets.QHeaderView.ResizeToContents)
        self.setHorizontalScrollMode(QtWidgets.QAbstractItemView.ScrollPerPixel)
        self.setSelectionMode(QtWidgets.QAbstractItemView.SingleSelection)
        self.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Expanding)
        self.setMinimumHeight((self.rowCount() + 1) * (line_height + 9))
        self.setItemDelegate(_Cells(self))
        self.itemChanged.connect(self._store_edit)

    def present(self, members: Iterable[Member]) -> None:
        """Show the members of this table's kind, without changing a cell that is being edited."""
        self.members = [member for member in members if member.kind == self.kind]
        is_typing = self.state() == QtWidgets.QAbstractItemView.EditingState
        self.blockSignals(True)
        self.setColumnCount(len(self.members))
        for column, member in enumerate(self.members):
            for row, key in enumerate(self.keys):
                if self.item(row, column) is None:
                    self.setItem(row, column, QtWidgets.QTableWidgetItem())
                elif is_typing and (row, column) == (self.currentRow(), self.currentColumn()):
                    continue
                self._fill(self.item(row, column), member, key)
        self.blockSignals(False)

    def choices(self, row: int) -> list[str]:
        """Return the values that a row's cells can choose from, or none if they take free text."""
        by_key = {"type": TYPES[self.kind], "locating": ("yes", "no"), "shaft": self.shafts()}
        return list({**by_key, "in": (HOUSING, *self.shafts())}.get(self.keys[row], ()))

    def event(self, event: Any) -> bool:
        return keeps_delete(event) or bool(super().event(event))

    def keyPressEvent(self, event: Any) -> None:
        """Clear the current cell on Delete, and ignore Enter.

        Enter ends the typing in a cell, and must not also press OK.
        """
        if event.key() == Qt.Key_Delete:
            if self.currentRow() > 0 and self.editTriggers() != self.EditTrigger.NoEditTriggers:
                self.currentItem().setText("")
        elif event.key() not in (Qt.Key_Return, Qt.Key_Enter):
            super().keyPressEvent(event)

    def _fill(self, item: Any, member: Member, key: str) -> None:
        """Show a specified value in bold, or else the derived value in italics."""
        is_name = key == "name"
        if is_name:
            specified = "" if member.is_modelled else member.name
        else:
            specified = member.specified(key)
        item.setText(
            member.name if is_name else specified or _cell_text(key, member.derived.get(key))
        )
        font = QtGui.QFont(self.font())
        (font.setBold if specified else font.setItalic)(True)
        item.setFont(font)
        flags = Qt.ItemIsEnabled | Qt.ItemIsSelectable
        item.setFlags(flags if is_name and member.is_modelled else flags | Qt.ItemIsEditable)

    def _store_edit(self, item: Any) -> None:
        member, key, text = self.members[item.column()], self.keys[item.row()], item.text().strip()
        if key == "name":
            member.name = text
        else:
            member.typed[key] = text
        self.changed.emit()


class _Cells(QtWidgets.QStyledItemDelegate):
    """A delegate that edits a cell with a drop-down list if its row has fixed choices."""

    def createEditor(self, parent: Any, option: Any, index: Any) -> Any:
        if not (choices := self.parent().choices(index.row())):
            return super().createEditor(parent, option, index)
        box = QtWidgets.QComboBox(parent)
        box.addItems(list(dict.fromkeys(["", *choices, index.data()])))
        box.activated.connect(lambda _index: self.commitData.emit(box))
        return box


def _cell_text(column: str, value: Any) -> str:
    """Return a value of the layout as the text of its cell, in the user's units."""
    if value is None or isinstance(value, str):
        return value or ""
    if column in NUMBERS:
        return units.short_figure(value, NUMBERS[column][0])
    if column in ("origin", "axis"):
        unit = MM if column == "origin" else RATIO
        return " ".join(units.short_figure(part, unit) for part in value)
    return ", ".join(value) if column == "meshes" else "yes" if value else "no"


def _headings() -> dict[str, tuple[str, str]]:
    """Return the heading and the tooltip for each column of a gear layout."""
    return {
        "name": (translate("Tolerance", "Name"), ""),
        "origin": (
            translate("Tolerance", "Origin"),
            translate("Tolerance", "A point of the axis, such as 60 0 0"),
        ),
        "axis": (
            translate("Tolerance", "Axis"),
            translate("Tolerance", "x, y, z, or a direction such as 0 1 1"),
        ),
        "type": (translate("Tolerance", "Type"), ""),
        "shaft": (translate("Tolerance", "Shaft"), ""),
        "at": (
            translate("Tolerance", "At"),
            translate("Tolerance", "Along the shaft's axis, from its origin"),
        ),
        "in": (
            translate("Tolerance", "Sits in"),
            translate("Tolerance", "The housing, or a carrier"),
        ),
        "diameter": (
            translate("Tolerance", "Fit ⌀"),
            translate("Tolerance", "Of its fit. A gear that is cut on its shaft has none"),
        ),
        "width": (translate("Tolerance", "Width"), ""),
        "locating": (
            translate("Tolerance", "Locating"),
            translate("Tolerance", "Whether it takes the shaft's thrust"),
        ),
        "teeth": (translate("Tolerance", "Teeth"), ""),
        "module": (translate("Tolerance", "Module"), translate("Tolerance", "The normal one")),
        "pressure_angle": (
            translate("Tolerance", "Pressure"),
            translate("Tolerance", "The normal pressure angle"),
        ),
        "helix": (
            translate("Tolerance", "Helix"),
            translate("Tolerance", "Positive for a right hand"),
        ),
        "shift": (
            translate("Tolerance", "Shift"),
            translate("Tolerance", "Of the profile, outward, in modules"),
        ),
        "thinning": (
            translate("Tolerance", "Thinning"),
            translate("Tolerance", "Backlash that is drawn into the teeth"),
        ),
        "meshes": (
            translate("Tolerance", "Must mesh"),
            translate("Tolerance", "The gears that it must mesh with. A rack needs one"),
        ),
    }
