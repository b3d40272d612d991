"""Fills a FreeCAD spreadsheet from the top down, keeping text as text."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..model.dimension import ARCMIN, MRAD
from ..model.words import display_width

Colour = tuple[float, float, float]

# Fills are pale and their text black, so that both read on a light or a dark theme.
HEADING: Colour = (0.82, 0.87, 0.94)
GOOD: Colour = (0.76, 0.92, 0.76)
BAD: Colour = (0.98, 0.76, 0.74)
_PIXELS_PER_CHARACTER = 7.5
_SCREEN_WIDTH, _MAX_COLUMN_WIDTH = 1200, 480
# A cell shows two decimals unless FreeCAD's preferences say otherwise, so values below this are
# shown in a smaller unit.
_SMALL = 0.1
_FINER_UNITS = {"mm": "µm", "deg": "\u2032"}


class Quantity(NamedTuple):
    """A number whose unit is stored with it in its cell."""

    value: float
    unit: str


class Bare(NamedTuple):
    """A number whose unit, such as `deg per mm`, is not part of its cell's value."""

    value: float
    unit: str


Cell = str | float | Quantity | Bare | None


class SheetWriter:
    """A writer that clears a spreadsheet and fills it row by row.

    `widths` are the minimum widths of the columns, in pixels. A column grows to fit its text, which
    FreeCAD would otherwise cut off.
    """

    def __init__(self, sheet: Any, widths: Sequence[int]) -> None:
        self.sheet, self._widths = sheet, widths
        self._needed_widths = dict(enumerate(widths))
        self.row = 0
        # These are the heading cells of the columns that have had no number yet.
        self._headings: dict[int, str] = {}
        # In FreeCAD 1.0, clearAll would also delete the sheet's own properties. Cells with an alias
        # are kept, because FreeCAD cannot fully undo their removal.
        self._stale_cells = set()
        for address in sheet.getUsedCells():
            if sheet.getAlias(address):
                self._stale_cells.add(address)
                sheet.setDisplayUnit(address, "")
            else:
                sheet.splitCell(address)
                sheet.clear(address)

    def add(self, *cells: Cell, aliases: Sequence[str] = ()) -> None:
        """Add a row. `aliases` are the aliases of its last cells."""
        self.row += 1
        for column, cell in enumerate(cells):
            if cell is not None and cell != "":
                self.sheet.set(self.address(column), content(cell))
                self._stale_cells.discard(self.address(column))
            if isinstance(cell, str) and cells[1:]:
                width = min(
                    round(_PIXELS_PER_CHARACTER * display_width(cell)) + 10, _MAX_COLUMN_WIDTH
                )
                self._needed_widths[column] = max(self._needed_widths.get(column, 0), width)
            if isinstance(cell, Quantity | Bare):
                self.use_smaller_unit(self.address(column), abs(cell.value), cell.unit)
            if not isinstance(cell, str | None) and column in self._headings:
                self.sheet.setAlignment(self._headings.pop(column), "right|vcenter")
        for column, alias in enumerate(aliases, len(cells) - len(aliases)):
            self.sheet.setAlias(self.address(column), alias)

    def heading(self, *cells: str, units: Sequence[str] = ()) -> None:
        """Add a row of headings, and a row of units if there are any.

        A heading is aligned to the right once its column gets a number, as the numbers are.
        """
        for row in filter(None, (cells, units)):
            self.add(*row)
            self.embolden()
            fill(self.sheet, self._whole_row(), HEADING)
        self._headings = {
            column: f"{self.address(column, int(bool(units)))}:{self.address(column)}"
            for column in range(len(cells))
        }

    def use_smaller_unit(self, cells: str, size: float, unit: str) -> None:
        """Show the cells in a smaller unit if values of this size would lose digits.

        Small values then do not show as 0.00. The stored values do not change.
        """
        first, *rest = unit.replace(" per ", "/").partition("/")
        if first in _FINER_UNITS and 1e-7 < size < _SMALL and abs(size - round(size, 2)) > 1e-12:
            self.sheet.setDisplayUnit(cells, "".join([_FINER_UNITS[first], *rest]))

    def embolden(self) -> None:
        """Make the current row bold."""
        self.sheet.setStyle(self._whole_row(), "bold")

    def line(self, text: str, bold: bool = False) -> None:
        """Add a row of text in merged cells, because a single cell would cut the text off."""
        self.add(text)
        self.sheet.mergeCells(self._whole_row())
        if bold:
            self.sheet.setStyle(self.address(0), "bold")

    def paragraph(self, text: str) -> None:
        """Add text that is wrapped into as many rows as it needs."""
        width = int(min(sum(self._widths), _SCREEN_WIDTH) / _PIXELS_PER_CHARACTER)
        for line in textwrap.wrap(text, width, subsequent_indent="   ", break_on_hyphens=False):
            self.line(line)

    def address(self, column: int, above: int = 0) -> str:
        """Return the address of a cell in the current row, or `above` rows higher."""
        return f"{column_letter(column)}{self.row - above}"

    def finish(self) -> None:
        """Clear the old cells that were not overwritten, set the column widths, and recompute."""
        for address in self._stale_cells:
            self.sheet.clear(address)
        for column, width in self._needed_widths.items():
            self.sheet.setColumnWidth(column_letter(column), width)
        self.sheet.recompute()

    def _whole_row(self) -> str:
        return f"A{self.row}:{self.address(len(self._widths) - 1)}"


def content(cell: str | float | Quantity | Bare) -> str:
    """Return the text that FreeCAD's `Sheet.set` needs to store this value."""
    # FreeCAD does not know arcmin and mrad by these names. They are not converted, because the
    # limits are specified in them.
    if isinstance(cell, Bare) or (isinstance(cell, Quantity) and cell.unit in (ARCMIN, MRAD)):
        return content(cell.value)
    if isinstance(cell, Quantity):
        return f"={float(cell.value)!r} {cell.unit}".rstrip()
    # Without the apostrophe FreeCAD would evaluate `=1+1` and read `10 h` as a time.
    return f"'{cell}" if isinstance(cell, str) else repr(float(cell))


def fill(sheet: Any, cells: str, colour: Colour) -> None:
    """Give the cells a background colour and black text."""
    sheet.setBackground(cells, colour)
    sheet.setForeground(cells, (0.0, 0.0, 0.0))


def column_letter(column: int) -> str:
    """Return the letters of a column, where 0 is A and 26 is AA."""
    return (column_letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
