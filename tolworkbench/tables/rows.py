"""What the cells of a tolerance table mean, wherever they came from."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ..errors import InputError
from ..model.dimension import Dimension, Tolerance

Grid = Sequence[Sequence[str]]
Header = Callable[[Grid], int | None]
HEADER = (
    *("dimension", "tolerance", "distribution", "part", "kind", "nominal", "unit", "origin"),
    *("assumed", "source", "description"),
)
_READ = ("dimension", "tolerance", "distribution", "assumed")


class Row(NamedTuple):
    """`place` names the row in words. An `assumed` tolerance is a general one, left as exported."""

    place: str
    dimension: str
    tolerance: str
    distribution: str
    is_assumed: bool


def header_row(grid: Grid) -> int | None:
    headings = ({_heading(cell) for cell in cells} for cells in grid)
    return next((n for n, own in enumerate(headings) if {"dimension", "tolerance"} <= own), None)


def read_rows(grid: Grid, name: str) -> list[Row]:
    """Rows are numbered as a spreadsheet program shows them."""
    start = header_row(grid)
    if start is None:
        raise InputError(
            f"{name} has no row with the headings 'dimension' and 'tolerance'. Add one."
        )
    headings = [_heading(cell) for cell in grid[start]]
    for cell, heading in zip(grid[start], headings, strict=True):
        if heading in _READ and headings.count(heading) > 1:
            raise InputError(f"{name} has two columns '{heading}'. Rename or delete one.")
        if heading == "tolerance" and re.search(r"[(\[](?!mm)", cell):
            raise InputError(f"{name} has a unit in the heading '{cell}'. Write it in each cell.")
    width = max(index for index, heading in enumerate(headings) if heading) + 1
    rows: dict[str, Row] = {}
    for number, cells in enumerate(grid[start + 1 :], start + 2):
        place = f"row {number} of {name}"
        values = dict(zip(headings, map(clean, cells), strict=False))
        dimension, tolerance, distribution, assumed = (values.get(key, "") for key in _READ)
        if (
            dimension.startswith("#")
            or _heading(dimension) == "dimension"
            or not (tolerance or distribution)
        ):
            continue
        if any(re.match(r"\s*\d", cell) for cell in cells[width:]):
            raise InputError(
                f"In {place}, there are more cells than headings. If a decimal comma has split a "
                "number, put the cell in quotes or use a point."
            )
        if not dimension:
            raise InputError(f"In {place}, the tolerance has no dimension. Name one.")
        row = Row(place, dimension, tolerance, distribution, bool(assumed) and tolerance == assumed)
        first = rows.setdefault(dimension.lower(), row)
        if first[2:] != row[2:]:
            raise InputError(
                f"{dimension} has one tolerance in {first.place}, and another in row {number}. "
                "Delete one."
            )
    return list(rows.values())


def as_grid(entries: Iterable[tuple[Dimension, Tolerance]]) -> list[list[str | float]]:
    grid: list[list[str | float]] = [list(HEADER)]
    for d, tolerance in entries:
        given = tolerance.specification
        text = "" if given.is_exact else given.text
        assumed = text if given.origin == "general" else ""
        grid.append(
            [
                *(
                    d.name,
                    text,
                    tolerance.distribution,
                    d.owner,
                    d.kind,
                    round(d.nominal, 6),
                    d.unit,
                ),
                *(given.origin, assumed, given.source, d.description),
            ]
        )
    return grid


def clean(cell: str) -> str:
    """An apostrophe, or `="..."`, is how text is kept from being taken for a formula."""
    text = " ".join(re.sub("[\ufeff\u200b]", "", cell).split())
    guarded = re.fullmatch(r'="(.*)"', text)
    return (guarded[1] if guarded else text.removeprefix("'")).strip()


def _heading(cell: str) -> str:
    return re.sub(r"\s*[(\[].*|:$", "", clean(cell).lower()).removesuffix("s")
