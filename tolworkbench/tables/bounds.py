"""Refuses a table that exceeds the size limits, before all of it has been read."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..errors import InputError
from ..limits import MOST_TABLE_CELLS, MOST_TABLE_COLUMNS, MOST_TABLE_ROWS

# An Excel sheet has no more rows than this, although a damaged one may claim to.
_MOST_EMPTY_ROWS = 2**20


def check_place(name: str, row: int, column: int) -> None:
    """Raise an InputError if a filled cell is beyond the limits. Row and column count from 1."""
    if row > MOST_TABLE_ROWS or column > MOST_TABLE_COLUMNS:
        raise InputError(
            f"{name} has a cell in row {row}, column {column}. A table may have "
            f"{MOST_TABLE_ROWS:,} rows and {MOST_TABLE_COLUMNS} columns; delete what lies beyond."
        )


def check_cells(name: str, count: int) -> None:
    """Raise an InputError if the table has too many cells."""
    if count > MOST_TABLE_CELLS:
        raise InputError(
            f"{name} has more than {MOST_TABLE_CELLS:,} cells. Copy just the table to a new one."
        )


def bounded(rows: Iterable[Sequence[str]], name: str) -> list[list[str]]:
    """Return the rows as a grid, or raise an InputError as soon as they exceed a limit.

    Empty cells beyond the last permitted row and column are left out.
    """
    grid, count = [], 0
    for number, cells in enumerate(rows, 1):
        count += len(cells) or number > _MOST_EMPTY_ROWS
        if any(cells):
            check_place(name, number, max(n for n, cell in enumerate(cells, 1) if cell))
        check_cells(name, count)
        if number <= MOST_TABLE_ROWS:
            grid.append(list(cells[:MOST_TABLE_COLUMNS]))
    return grid
