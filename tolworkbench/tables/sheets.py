"""Reads and writes the cells of a tolerance table that is a spreadsheet in the document."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import zip_longest

from ..errors import InputError
from ..extract.compat import DocumentObject
from ..report.cells import SheetWriter
from .rows import Grid, Header, header_row

_UNITS = {"Length": " mm", "Angle": "°"}


def read_sheet(sheet: DocumentObject) -> Grid:
    grid: list[list[str]] = []
    for address in sheet.getNonEmptyCells():
        letters, digits = re.findall(r"\D+|\d+", address)
        row, column = int(digits) - 1, 0
        for letter in letters:
            column = 26 * column + ord(letter) - ord("A") + 1
        grid += [[] for _ in range(row + 1 - len(grid))]
        grid[row] += [""] * (column - len(grid[row]))
        grid[row][column - 1] = _cell_text(sheet, address)
    return grid


def write_sheet(
    sheet: DocumentObject, grid: Sequence[Sequence[str | float]], header: Header = header_row
) -> None:
    texts = [[str(cell) for cell in cells] for cells in grid]
    start = header(texts) or 0
    columns = zip_longest(*texts[start:], fillvalue="")
    out = SheetWriter(sheet, [min(max(8 * max(map(len, c)) + 20, 110), 420) for c in columns])
    for row, cells in enumerate(grid):
        if row == start:
            out.heading(*texts[row])
        else:
            out.add(*cells)
    out.finish()


def _cell_text(sheet: DocumentObject, address: str) -> str:
    content = str(sheet.getContents(address))
    if content.startswith("'"):
        return content[1:]
    try:
        # Evaluated here, as the sheet may not have been recomputed since it was edited.
        value = sheet.evalExpression(content.removeprefix("="))
    except Exception:  # FreeCAD raises several unrelated types
        raise InputError(f"The cell {address} of {sheet.Label} has an error. Correct it.") from None
    if isinstance(value, str) or re.fullmatch(r"=[+\-\d.\s]+/[+\-\d.\s]+", content):
        return value if isinstance(value, str) else content[1:]
    kind = getattr(getattr(value, "Unit", None), "Type", "")
    if kind not in ("", "1", *_UNITS) or not hasattr(value, "__float__"):
        return content
    return f"{float(value):.12f}".rstrip("0").rstrip(".") + _UNITS.get(kind, "")
