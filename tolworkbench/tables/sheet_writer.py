"""Fills a FreeCAD spreadsheet from the top down, keeping text as text."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..model.dimension import ARCMIN, MRAD
from ..model.words import breadth

Colour = tuple[float, float, float]

# Fills are pale and their text black, so that both read on a light or a dark theme.
HEADING: Colour = (0.82, 0.87, 0.94)
GOOD: Colour = (0.76, 0.92, 0.76)
BAD: Colour = (0.98, 0.76, 0.74)
_PIXELS_A_CHARACTER = 7.5
_SCREEN, _WIDEST = 1200, 480
# A cell shows two decimals unless FreeCAD's preferences say otherwise, but may show another unit.
_FINE = 0.1
_FINER_UNITS = {"mm": "µm", "deg": "\u2032"}


class Quantity(NamedTuple):
    value: float
    unit: str


class Bare(NamedTuple):
    """A number whose unit, such as `deg per mm`, is not part of its cell's value."""

    value: float
    unit: str


Cell = str | float | Quantity | Bare | None


class SheetWriter:
    """`widths` are in pixels. A column grows to fit its text, which FreeCAD would cut off."""

    def __init__(self, sheet: Any, widths: Sequence[int]) -> None:
        self.sheet, self._widths = sheet, widths
        self._needs = dict(enumerate(widths))
        self.row = 0
        self._headings: dict[int, str] = {}  # of the columns that have had no number yet
        # clearAll would take the sheet's own properties with it in 1.0. Named cells are kept,
        # because FreeCAD cannot undo their removal whole.
        self._left_over = set()
        for address in sheet.getUsedCells():
            if sheet.getAlias(address):
                self._left_over.add(address)
                sheet.setDisplayUnit(address, "")
            else:
                sheet.splitCell(address)
                sheet.clear(address)

    def add(self, *cells: Cell, aliases: Sequence[str] = ()) -> None:
        """A new row. `aliases` name its last cells."""
        self.row += 1
        for column, cell in enumerate(cells):
            if cell is not None and cell != "":
                self.sheet.set(self.address(column), content(cell))
                self._left_over.discard(self.address(column))
            if isinstance(cell, str) and cells[1:]:
                need = min(round(_PIXELS_A_CHARACTER * breadth(cell)) + 10, _WIDEST)
                self._needs[column] = max(self._needs.get(column, 0), need)
            if isinstance(cell, Quantity | Bare):
                self.show_finely(self.address(column), abs(cell.value), cell.unit)
            if not isinstance(cell, str | None) and column in self._headings:
                self.sheet.setAlignment(self._headings.pop(column), "right|vcenter")
        for column, alias in enumerate(aliases, len(cells) - len(aliases)):
            self.sheet.setAlias(self.address(column), alias)

    def heading(self, *cells: str, units: Sequence[str] = ()) -> None:
        """Those over numbers go to the right, as the numbers do."""
        for row in filter(None, (cells, units)):
            self.add(*row)
            self.embolden()
            fill(self.sheet, self._whole_row(), HEADING)
        self._headings = {
            column: f"{self.address(column, int(bool(units)))}:{self.address(column)}"
            for column in range(len(cells))
        }

    def show_finely(self, cells: str, size: float, unit: str) -> None:
        """Keep values of this size from showing as 0.00. The values themselves stay as they are."""
        first, *rest = unit.replace(" per ", "/").partition("/")
        if first in _FINER_UNITS and 1e-7 < size < _FINE and abs(size - round(size, 2)) > 1e-12:
            self.sheet.setDisplayUnit(cells, "".join([_FINER_UNITS[first], *rest]))

    def embolden(self) -> None:
        self.sheet.setStyle(self._whole_row(), "bold")

    def line(self, text: str, bold: bool = False) -> None:
        """Text across the whole sheet; a cell alone would cut it off."""
        self.add(text)
        self.sheet.mergeCells(self._whole_row())
        if bold:
            self.sheet.setStyle(self.address(0), "bold")

    def paragraph(self, text: str) -> None:
        width = int(min(sum(self._widths), _SCREEN) / _PIXELS_A_CHARACTER)
        for line in textwrap.wrap(text, width, subsequent_indent="   ", break_on_hyphens=False):
            self.line(line)

    def address(self, column: int, above: int = 0) -> str:
        return f"{column_letter(column)}{self.row - above}"

    def finish(self) -> None:
        for address in self._left_over:
            self.sheet.clear(address)
        for column, width in self._needs.items():
            self.sheet.setColumnWidth(column_letter(column), width)
        self.sheet.recompute()

    def _whole_row(self) -> str:
        return f"A{self.row}:{self.address(len(self._widths) - 1)}"


def content(cell: str | float | Quantity | Bare) -> str:
    # FreeCAD knows neither of these by that name, and limits are given in them.
    if isinstance(cell, Bare) or (isinstance(cell, Quantity) and cell.unit in (ARCMIN, MRAD)):
        return content(cell.value)
    if isinstance(cell, Quantity):
        return f"={float(cell.value)!r} {cell.unit}".rstrip()
    # Without the apostrophe FreeCAD would evaluate `=1+1` and read `10 h` as a time.
    return f"'{cell}" if isinstance(cell, str) else repr(float(cell))


def fill(sheet: Any, cells: str, colour: Colour) -> None:
    sheet.setBackground(cells, colour)
    sheet.setForeground(cells, (0.0, 0.0, 0.0))


def column_letter(column: int) -> str:
    return (column_letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
