"""Interprets the cells of a tolerance table, whether they come from a file or a spreadsheet."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ..errors import InputError
from ..model.dimension import Dimension, Tolerance

Grid = Sequence[Sequence[str]]
Header = Callable[[Grid], int | None]
HEADER = (
    *("dimension", "tolerance", "distribution", "process"),
    *("part", "kind", "nominal", "unit", "origin", "assumed", "source", "description"),
)
_INPUT_COLUMNS = ("dimension", "tolerance", "distribution", "process", "assumed")


class Row(NamedTuple):
    """One row of a tolerance table.

    `place` names the row for messages. `is_assumed` marks a general tolerance that is unchanged
    since it was exported.
    """

    place: str
    dimension: str
    tolerance: str
    distribution: str
    process: str
    is_assumed: bool


def header_row(grid: Grid) -> int | None:
    """Return the index of the first row with the headings `dimension` and `tolerance`, or None."""
    headings = ({_heading(cell) for cell in cells} for cells in grid)
    return next((n for n, row in enumerate(headings) if {"dimension", "tolerance"} <= row), None)


def read_rows(grid: Grid, name: str) -> list[Row]:
    """Return the rows that specify something, one for each dimension.

    `name` names the table in messages, where rows are numbered as a spreadsheet program shows them.
    """
    start = header_row(grid)
    if start is None:
        raise InputError(
            f"{name} has no row with the headings 'dimension' and 'tolerance'. Add one."
        )
    headings = [_heading(cell) for cell in grid[start]]
    for cell, heading in zip(grid[start], headings, strict=True):
        if heading in _INPUT_COLUMNS and headings.count(heading) > 1:
            raise InputError(f"{name} has two columns '{heading}'. Rename or delete one.")
        if heading == "tolerance" and re.search(r"[(\[](?!mm)", cell):
            raise InputError(f"{name} has a unit in the heading '{cell}'. Write it in each cell.")
    width = max(index for index, heading in enumerate(headings) if heading) + 1
    rows: dict[str, Row] = {}
    for number, cells in enumerate(grid[start + 1 :], start + 2):
        place = f"row {number} of {name}"
        values = dict(zip(headings, map(clean, cells), strict=False))
        dimension, tolerance, distribution, process, assumed = (
            values.get(key, "") for key in _INPUT_COLUMNS
        )
        if (
            dimension.startswith("#")
            or _heading(dimension) == "dimension"
            or not (tolerance or distribution or process)
        ):
            continue
        if any(re.match(r"\s*\d", cell) for cell in cells[width:]):
            raise InputError(
                f"In {place}, there are more cells than headings. If a decimal comma has split a "
                "number, put the cell in quotes or use a point."
            )
        if not dimension:
            raise InputError(f"In {place}, the tolerance has no dimension. Name one.")
        is_assumed = bool(assumed) and tolerance == assumed
        row = Row(place, dimension, tolerance, distribution, process, is_assumed)
        first = rows.setdefault(dimension.lower(), row)
        if first[2:] != row[2:]:
            raise InputError(
                f"{dimension} has one tolerance in {first.place}, and another in row {number}. "
                "Delete one."
            )
    return list(rows.values())


def tolerance_cells(grid: Grid, texts: Mapping[str, str]) -> Iterator[tuple[int, int, str]]:
    """Yield the row, column and text of each cell that must be written to set some tolerances.

    `texts` has the tolerances by name. A name that is not yet in the table gets a new row.
    """
    start = header_row(grid) or 0
    headings = [_heading(cell) for cell in grid[start]]
    name_column, tolerance_column = map(headings.index, _INPUT_COLUMNS[:2])
    row_names = [clean("".join(cells[name_column : name_column + 1])).lower() for cells in grid]
    for name, text in texts.items():
        if name.lower() not in row_names[start + 1 :]:
            row_names.append(name.lower())
            yield len(row_names) - 1, name_column, name
        for row, row_name in enumerate(row_names):
            if row_name == name.lower():
                yield row, tolerance_column, text


def as_grid(entries: Iterable[tuple[Dimension, Tolerance, str]]) -> list[list[str | float]]:
    """Return a table with a header, and a row for each dimension with its tolerance and process."""
    grid: list[list[str | float]] = [list(HEADER)]
    for dimension, tolerance, process in entries:
        specification = tolerance.specification
        text = "" if specification.is_exact else specification.text
        assumed = text if specification.origin == "general" else ""
        grid.append(
            [
                *(dimension.name, text, tolerance.distribution, process),
                *(dimension.owner, dimension.kind, round(dimension.nominal, 6), dimension.unit),
                *(specification.origin, assumed, specification.source, dimension.description),
            ]
        )
    return grid


def clean(cell: str) -> str:
    """Return the text of a cell without extra spaces, invisible characters or formula guards.

    A formula guard is a leading apostrophe or `="..."`, which keeps a spreadsheet program from
    treating the text as a formula.
    """
    text = " ".join(re.sub("[\ufeff\u200b]", "", cell).split())
    guarded = re.fullmatch(r'="(.*)"', text)
    return (guarded[1] if guarded else text.removeprefix("'")).strip()


def _heading(cell: str) -> str:
    """Return a heading in lower case and in the singular, without a unit or a final colon."""
    text = re.sub(r"\s*[(\[].*|:$", "", clean(cell).lower())
    if "processes" in cell.lower():
        text = text.removesuffix("es")
    return text if text == "process" else text.removesuffix("s")
