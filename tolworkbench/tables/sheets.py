"""Reads and writes the cells of a tolerance table that is a spreadsheet in the document."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import zip_longest

from ..cad.compat import DocumentObject
from ..errors import InputError
from .bounds import bounded, check_cells, check_place
from .rows import Grid, Header, header_row, tolerance_cells
from .sheet_writer import SheetWriter, column_letter, content

_UNITS = {"Length": " mm", "Angle": "°"}


def read_sheet(sheet: DocumentObject) -> Grid:
    grid: list[list[str]] = []
    addresses = sheet.getNonEmptyCells()
    check_cells(sheet.Label, len(addresses))
    for address in addresses:
        letters, digits = re.findall(r"\D+|\d+", address)
        row, column = int(digits) - 1, 0
        for letter in letters:
            column = 26 * column + ord(letter) - ord("A") + 1
        check_place(sheet.Label, row + 1, column)
        grid += [[] for _ in range(row + 1 - len(grid))]
        grid[row] += [""] * (column - len(grid[row]))
        grid[row][column - 1] = _cell_text(sheet, address)
    return grid


def write_sheet(
    sheet: DocumentObject, grid: Sequence[Sequence[str | float]], header: Header = header_row
) -> None:
    """Replace the contents of a spreadsheet with the grid. `header` finds the row of headings."""
    texts = bounded(([str(cell) for cell in cells] for cells in grid), sheet.Label)
    start = header(texts) or 0
    columns = zip_longest(*texts[start:], fillvalue="")
    writer = SheetWriter(sheet, [min(max(8 * max(map(len, c)) + 20, 110), 420) for c in columns])
    for row, cells in enumerate(grid):
        if row == start:
            writer.heading(*texts[row])
        else:
            writer.add(*cells)
    writer.finish()


def set_tolerances(sheet: DocumentObject, texts: Mapping[str, str]) -> None:
    """Write the tolerances of the named dimensions, and leave all other cells unchanged."""
    for row, column, text in tolerance_cells(read_sheet(sheet), texts):
        sheet.set(f"{column_letter(column)}{row + 1}", content(text))
    sheet.recompute()


def _cell_text(sheet: DocumentObject, address: str) -> str:
    """Return the text of a cell. A formula is evaluated, unless it looks like two deviations."""
    written = str(sheet.getContents(address))
    if written.startswith("'"):
        return written[1:]
    try:
        # The number or formula is evaluated now, as it may have changed since the last recompute.
        value = sheet.evalExpression(written.removeprefix("="))
    except Exception:  # FreeCAD raises several unrelated exception types.
        raise InputError(f"The cell {address} of {sheet.Label} has an error. Correct it.") from None
    if isinstance(value, str) or re.fullmatch(r"=[+\-\d.\s]+/[+\-\d.\s]+", written):
        return value if isinstance(value, str) else written[1:]
    kind = getattr(getattr(value, "Unit", None), "Type", "")
    if kind not in ("", "1", *_UNITS) or not hasattr(value, "__float__"):
        return written
    return f"{float(value):.12f}".rstrip("0").rstrip(".") + _UNITS.get(kind, "")
