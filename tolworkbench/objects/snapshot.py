"""The state of some objects, which can be put back where FreeCAD's undo does not do that."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from ..cad.compat import DocumentObject

SHEET = "Spreadsheet::Sheet"
_CELL = re.compile(r'<Cell address="(\w+)"([^>]*)>')
_OF_CELLS = ("cells", "columnWidths", "rowHeights")
# No edit changes these, and FreeCAD does not take back what it gives of them.
_PASSED_OVER = (
    "Proxy",
    "ExpressionEngine",
    "PageResult",
    "SavedGeometry",
    "ShapeMaterial",
    "_GroupTouched",
)


class Snapshot:
    """`is_undone` says that undo will do most. It still leaves objects touched, and sheets with
    stray colours and with cells that have no value."""

    def __init__(self, objects: Sequence[DocumentObject], is_undone: bool) -> None:
        self._clean = [obj.Name for obj in objects if "Touched" not in obj.State]
        self._values = {obj.Name: _values(obj) for obj in objects if not is_undone}
        self._sheets = {obj.Name: _Cells(obj) for obj in objects if obj.TypeId == SHEET}

    def restore(self, document: Any) -> None:
        for name, values in self._values.items():
            obj = document.getObject(name)
            # An edit adds properties when it brings a study of an earlier format up to date.
            for key in _values(obj).keys() - values.keys():
                obj.removeProperty(key)
            # Twice, as one property may set another.
            for key, value in [*values.items()] * 2:
                if not _is_same(getattr(obj, key), value):
                    setattr(obj, key, value)
        for name, cells in self._sheets.items():
            cells.restore(document.getObject(name))
        for name in self._clean:
            document.getObject(name).purgeTouched()


class _Cells:
    def __init__(self, sheet: DocumentObject) -> None:
        self._shown = _shown(sheet)
        self._aliases = {own: sheet.getAlias(own) for own in sheet.getUsedCells()}
        self._dumps = {name: sheet.dumpPropertyContent(name) for name in _OF_CELLS}

    def restore(self, sheet: DocumentObject) -> None:
        if (shown := _shown(sheet)) == self._shown:
            return
        old, now = (set(_CELL.findall(content)) for content, _ in (self._shown, shown))
        for address, _ in now - old:
            # FreeCAD cannot undo the removal of a named cell whole.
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
    names = ["Label"] if obj.TypeId == SHEET else obj.PropertiesList
    return {name: getattr(obj, name) for name in names if name not in _PASSED_OVER}


def _is_same(value: Any, other: Any) -> bool:
    return bool(value.isSame(other) if hasattr(value, "isPartner") else value == other)


def _shown(sheet: DocumentObject) -> tuple[str, list[str]]:
    return sheet.Content, [str(getattr(sheet, own, "")) for own in sheet.getNonEmptyCells()]
