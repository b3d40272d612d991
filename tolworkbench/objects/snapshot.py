"""Saves the state of objects, so that it can be restored where FreeCAD's undo does not do that."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from ..cad.compat import DocumentObject

SHEET = "Spreadsheet::Sheet"
_CELL = re.compile(r'<Cell address="(\w+)"([^>]*)>')
_CELL_PROPERTIES = ("cells", "columnWidths", "rowHeights")
# No edit changes these properties, and FreeCAD does not accept their values when they are set back.
_SKIPPED_PROPERTIES = (
    "Proxy",
    "ExpressionEngine",
    "PageResult",
    "SavedGeometry",
    "ShapeMaterial",
    "_GroupTouched",
)


class Snapshot:
    """The saved state of some document objects.

    `is_undone` says that undo will restore the properties, so they are not saved. Undo still leaves
    objects touched, and sheets with stray colours and with cells that have no value.
    """

    def __init__(self, objects: Sequence[DocumentObject], is_undone: bool) -> None:
        self._clean = [obj.Name for obj in objects if "Touched" not in obj.State]
        self._values = {obj.Name: _values(obj) for obj in objects if not is_undone}
        self._sheets = {obj.Name: _SheetSnapshot(obj) for obj in objects if obj.TypeId == SHEET}

    def restore(self, document: Any) -> None:
        for name, values in self._values.items():
            obj = document.getObject(name)
            # An edit adds properties when it brings a study of an earlier format up to date.
            for key in _values(obj).keys() - values.keys():
                obj.removeProperty(key)
            # The properties are set twice, because setting one may change another.
            for key, value in [*values.items()] * 2:
                if not _is_same(getattr(obj, key), value):
                    setattr(obj, key, value)
        for name, cells in self._sheets.items():
            cells.restore(document.getObject(name))
        for name in self._clean:
            document.getObject(name).purgeTouched()


class _SheetSnapshot:
    """The saved cells, aliases, column widths and row heights of a spreadsheet."""

    def __init__(self, sheet: DocumentObject) -> None:
        self._shown = _shown(sheet)
        self._aliases = {address: sheet.getAlias(address) for address in sheet.getUsedCells()}
        self._dumps = {name: sheet.dumpPropertyContent(name) for name in _CELL_PROPERTIES}

    def restore(self, sheet: DocumentObject) -> None:
        if (shown := _shown(sheet)) == self._shown:
            return
        old, new = (set(_CELL.findall(content)) for content, _ in (self._shown, shown))
        for address, _ in new - old:
            # FreeCAD cannot fully undo the removal of a cell that has an alias.
            if (alias := sheet.getAlias(address)) and alias == self._aliases.get(address):
                sheet.setDisplayUnit(address, "")
            else:
                sheet.splitCell(address)
                sheet.clear(address)
        for name, dump in self._dumps.items():
            sheet.restorePropertyContent(name, dump)
        for address in sheet.getNonEmptyCells():
            sheet.touchCells(address)
        sheet.recompute()


def _values(obj: DocumentObject) -> dict[str, Any]:
    """Return the values of the properties to restore. Of a sheet, that is only the label."""
    names = ["Label"] if obj.TypeId == SHEET else obj.PropertiesList
    return {name: getattr(obj, name) for name in names if name not in _SKIPPED_PROPERTIES}


def _is_same(value: Any, other: Any) -> bool:
    """Return whether two property values are equal. Shapes are compared with `isSame`."""
    return bool(value.isSame(other) if hasattr(value, "isPartner") else value == other)


def _shown(sheet: DocumentObject) -> tuple[str, list[str]]:
    """Return the sheet's content as XML, and the computed value of each cell that is not empty."""
    return sheet.Content, [str(getattr(sheet, address, "")) for address in sheet.getNonEmptyCells()]
