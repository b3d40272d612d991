"""The table of one kind of a gear layout's rows. It is turned on its side, to fit a task panel."""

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
    """A shaft, a bearing, a gear or an end journal. `found` has what the model or a default gives,
    `stored` the cells of the layout, and `typed` the text of those that were edited since."""

    kind: str
    name: str
    is_modelled: bool = False
    found: Mapping[str, Any] = field(default_factory=dict)
    stored: Mapping[str, Any] = field(default_factory=dict)
    typed: dict[str, str] = field(default_factory=dict)

    def given(self, column: str) -> str:
        return self.typed.get(column, _shown(column, self.stored.get(column)))

    def row(self) -> dict[str, Any]:
        """As `Study.lay_out` takes it, with only the cells that the user has filled in."""
        row: dict[str, Any] = {"kind": self.kind, "name": self.name}
        for column in filter(self.given, COLUMNS[self.kind]):
            value = self._read(column) if column in self.typed else self.stored[column]
            row[column] = tuple(value.tolist()) if hasattr(value, "tolist") else value
        return row

    def _read(self, column: str) -> object:
        text = self.typed[column]
        if column in NUMBERS:
            return units.read(text, f"{self.name}, {_headings()[column][0]}", NUMBERS[column][0])
        return units.from_user(text, MM) if column == "origin" else text


class LayoutTable(QtWidgets.QTableWidget):
    """Each of `members` is a column. `shafts` gives the names that a cell may choose from."""

    changed = QtCore.Signal()

    def __init__(self, kind: str, shafts: Callable[[], list[str]]) -> None:
        super().__init__(len(COLUMNS[kind]) + 1, 0, objectName=f"{kind}s")
        self.kind, self.shafts, self.keys = kind, shafts, ("name", *COLUMNS[kind])
        self.members: Sequence[Member] = ()
        for row, key in enumerate(self.keys):
            words, tip = _headings()[key]
            unit = MM if key == "origin" else NUMBERS.get(key, (RATIO,))[0]
            item = QtWidgets.QTableWidgetItem(f"{words}, {units.shown(unit).symbol}".rstrip(", "))
            item.setToolTip(tip)
            self.setVerticalHeaderItem(row, item)
        step = self.fontMetrics().height()
        self.verticalHeader().setSectionResizeMode(QtWidgets.QHeaderView.Fixed)
        self.verticalHeader().setMinimumSectionSize(step + 9)
        self.verticalHeader().setDefaultSectionSize(step + 9)
        self.verticalHeader().setHighlightSections(False)
        self.horizontalHeader().hide()
        self.horizontalHeader().setMinimumSectionSize(4 * step)
        self.horizontalHeader().setSectionResizeMode(QtWidgets.QHeaderView.ResizeToContents)
        self.setHorizontalScrollMode(QtWidgets.QAbstractItemView.ScrollPerPixel)
        self.setSelectionMode(QtWidgets.QAbstractItemView.SingleSelection)
        self.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Expanding)
        self.setMinimumHeight((self.rowCount() + 1) * (step + 9))
        self.setItemDelegate(_Cells(self))
        self.itemChanged.connect(self._edited)

    def present(self, members: Iterable[Member]) -> None:
        """The cell that is being typed in is left alone."""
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
        """Empty for a cell that is typed in."""
        own = {"type": TYPES[self.kind], "locating": ("yes", "no"), "shaft": self.shafts()}
        return list({**own, "in": (HOUSING, *self.shafts())}.get(self.keys[row], ()))

    def event(self, event: Any) -> bool:
        return keeps_delete(event) or bool(super().event(event))

    def keyPressEvent(self, event: Any) -> None:
        """Enter ends the typing in a cell, and must not also press OK."""
        if event.key() == Qt.Key_Delete:
            if self.currentRow() > 0 and self.editTriggers() != self.EditTrigger.NoEditTriggers:
                self.currentItem().setText("")
        elif event.key() not in (Qt.Key_Return, Qt.Key_Enter):
            super().keyPressEvent(event)

    def _fill(self, item: Any, member: Member, key: str) -> None:
        is_name = key == "name"
        given = member.name * (not member.is_modelled) if is_name else member.given(key)
        item.setText(member.name if is_name else given or _shown(key, member.found.get(key)))
        font = QtGui.QFont(self.font())
        (font.setBold if given else font.setItalic)(True)
        item.setFont(font)
        flags = Qt.ItemIsEnabled | Qt.ItemIsSelectable
        item.setFlags(flags if is_name and member.is_modelled else flags | Qt.ItemIsEditable)

    def _edited(self, item: Any) -> None:
        member, key, text = self.members[item.column()], self.keys[item.row()], item.text().strip()
        if key == "name":
            member.name = text
        else:
            member.typed[key] = text
        self.changed.emit()


class _Cells(QtWidgets.QStyledItemDelegate):
    def createEditor(self, parent: Any, option: Any, index: Any) -> Any:
        if not (choices := self.parent().choices(index.row())):
            return super().createEditor(parent, option, index)
        box = QtWidgets.QComboBox(parent)
        box.addItems(list(dict.fromkeys(["", *choices, index.data()])))
        box.activated.connect(lambda _index: self.commitData.emit(box))
        return box


def _shown(column: str, value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if column in NUMBERS:
        return units.short_figure(value, NUMBERS[column][0])
    if column in ("origin", "axis"):
        unit = MM if column == "origin" else RATIO
        return " ".join(units.short_figure(part, unit) for part in value)
    return ", ".join(value) if column == "meshes" else "yes" if value else "no"


def _headings() -> dict[str, tuple[str, str]]:
    """Each with its tooltip."""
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
