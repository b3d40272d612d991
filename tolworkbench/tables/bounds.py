"""Refuses a table that is past the limits, before it has been read to its end."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..errors import InputError
from ..limits import MOST_TABLE_CELLS, MOST_TABLE_COLUMNS, MOST_TABLE_ROWS

# A sheet of Excel's has no more, though a damaged one may claim to.
_MOST_EMPTY_ROWS = 2**20


def check_place(name: str, row: int, column: int) -> None:
    """Of a cell that is filled in. Both count from 1."""
    if row > MOST_TABLE_ROWS or column > MOST_TABLE_COLUMNS:
        raise InputError(
            f"{name} has a cell in row {row}, column {column}. A table may have "
            f"{MOST_TABLE_ROWS:,} rows and {MOST_TABLE_COLUMNS} columns; delete what lies beyond."
        )


def check_cells(name: str, count: int) -> None:
    if count > MOST_TABLE_CELLS:
        raise InputError(
            f"{name} has more than {MOST_TABLE_CELLS:,} cells. Copy just the table to a new one."
        )


def bounded(rows: Iterable[Sequence[str]], name: str) -> list[list[str]]:
    """Empty cells beyond the last row and column that are allowed are left out."""
    grid, count = [], 0
    for number, cells in enumerate(rows, 1):
        count += len(cells) or number > _MOST_EMPTY_ROWS
        if any(cells):
            check_place(name, number, max(n for n, cell in enumerate(cells, 1) if cell))
        check_cells(name, count)
        if number <= MOST_TABLE_ROWS:
            grid.append(list(cells[:MOST_TABLE_COLUMNS]))
    return grid
