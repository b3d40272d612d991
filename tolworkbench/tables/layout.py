"""Interprets the cells of a gear layout, whether they come from a file or a spreadsheet."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..limits import MOST_LAYOUT_ROWS
from ..model.dimension import DEG, MM, RATIO
from ..model.geometry import length
from ..model.train import BEVEL, EXTERNAL, FIXED, INTERNAL, RACK, SLIDES, TURNS
from ..standards.tolerance_text import parse_amount
from .rows import Grid, clean

SHAFT, BEARING, GEAR, JOURNAL = "shaft", "bearing", "gear", "journal"
NONE, ROLLING, PLAIN, DOUBLE = "none", "rolling", "plain", "double helical"
COLUMNS = {
    SHAFT: ("origin", "axis", "type"),
    BEARING: ("shaft", "at", "type", "in", "diameter", "width", "locating"),
    GEAR: (
        *("shaft", "at", "type", "teeth", "module", "width", "diameter", "pressure_angle"),
        *("helix", "shift", "thinning", "meshes"),
    ),
    JOURNAL: ("shaft", "at", "type", "diameter"),
}
TYPES = {
    SHAFT: (TURNS, SLIDES, FIXED),
    BEARING: (ROLLING, PLAIN, NONE),
    GEAR: (EXTERNAL, INTERNAL, BEVEL, RACK, DOUBLE, NONE),
    JOURNAL: (NONE,),
}
HEADER = ("kind", "name", *dict.fromkeys(column for names in COLUMNS.values() for column in names))
# Each numeric column has a unit, a lowest value and a highest value.
NUMBERS = {
    "at": (MM, -1e6, 1e6),
    "diameter": (MM, 0, 1e5),
    "width": (MM, 0, 1e5),
    "teeth": (RATIO, 1, 1e4),
    "module": (MM, 1e-3, 1e3),
    "pressure_angle": (DEG, 5, 45),
    "helix": (DEG, -60, 60),
    "shift": (RATIO, -2, 2),
    "thinning": (MM, -100, 100),
}
_COLUMN_ALIASES = {"helix_angle": "helix", "profile_shift": "shift", "face_width": "width"}
_COMMENT_COLUMNS = ("note", "notes", "comment", "comments", "remark", "remarks", "description")
_YES_NO = {"yes": True, "true": True, "1": True, "x": True, "no": False, "false": False, "0": False}


class LayoutRow(NamedTuple):
    """One row of a gear layout.

    `values` has the parsed value of each filled cell, by column. `place` names the row for
    messages.
    """

    place: str
    kind: str
    name: str
    values: Mapping[str, Any]


def layout_header(grid: Grid) -> int | None:
    """Return the index of the first row with the headings `kind` and `name`, or None."""
    headings = ({_heading(cell) for cell in cells} for cells in grid)
    return next((n for n, row in enumerate(headings) if {"kind", "name"} <= row), None)


def read_layout(grid: Grid, name: str) -> list[LayoutRow]:
    """Return the rows of a gear layout, or raise an InputError.

    An unknown column is refused, because a misspelt heading would silently leave a default in
    force.
    """
    start = layout_header(grid)
    if start is None:
        raise InputError(f"{name} has no row with the headings 'kind' and 'name'. Add one.")
    headings = [_heading(cell) for cell in grid[start]]
    for cell, heading in zip(grid[start], headings, strict=True):
        if (
            heading
            and heading not in _COMMENT_COLUMNS
            and (heading not in HEADER or headings.count(heading) > 1)
        ):
            raise InputError(
                f"{name} cannot use its column '{cell}'. Have each of {', '.join(HEADER)} at most "
                "once, and write a unit other than mm or degrees in each cell."
            )
    numbers = [
        clean(cell)
        for cells in grid[start + 1 :]
        for heading, cell in zip(headings, cells, strict=False)
        if heading in NUMBERS
    ]
    if any("," in text for text in numbers):
        for text in numbers:
            if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text):
                raise InputError(
                    f"{name} has decimal commas, so the point in {text} may mark thousands. "
                    "Write it without."
                )
    rows: dict[tuple[bool, str], LayoutRow] = {}
    for number, cells in enumerate(grid[start + 1 :], start + 2):
        place, texts = f"row {number} of {name}", list(map(clean, cells))
        if not any(texts) or texts[0].startswith("#") or list(map(_heading, cells)) == headings:
            continue
        if any(
            text and (index >= len(headings) or not headings[index])
            for index, text in enumerate(texts)
        ):
            raise InputError(
                f"In {place}, a cell has no heading. Quote a value that has a comma in it."
            )
        filled = {h: text for h, text in zip(headings, texts, strict=False) if text and h in HEADER}
        row = _row(place, filled)
        first = rows.setdefault((row.kind == SHAFT, row.name.lower()), row)
        if first is not row:
            raise InputError(f"{row.name} is in {first.place}, and in row {number}. Rename one.")
        if len(rows) > MOST_LAYOUT_ROWS:
            raise InputError(
                f"{name} has more than {MOST_LAYOUT_ROWS} rows. Lay out one train in it."
            )
    return list(rows.values())


def layout_grid(rows: Iterable[object]) -> list[list[str]]:
    """Return a table with one row for each dictionary, and with every column of a layout."""
    grid = [list(HEADER)]
    for number, row in enumerate(rows, 1):
        if not isinstance(row, Mapping):
            raise InputError(f"Row {number} of the gear layout must be a dictionary, not {row!r}.")
        cells = {_heading(str(key)): _text(value) for key, value in row.items()}
        for key in cells:
            if key not in HEADER:
                raise InputError(
                    f"Row {number} of the gear layout has '{key}'. Use {', '.join(HEADER)}."
                )
        grid.append([cells.get(column, "") for column in HEADER])
    return grid


def with_numbers(grid: Grid) -> list[list[str | float]]:
    """Return the grid with plain numbers as floats, so that a sheet can calculate with them.

    Only the numeric columns are converted, so names stay text.
    """
    headings = [_heading(cell) for cell in grid[layout_header(grid) or 0]]
    return [
        [
            float(cell) if heading in NUMBERS and re.fullmatch(r"-?\d+(\.\d+)?", cell) else cell
            for heading, cell in zip([*headings, *[""] * len(cells)], cells, strict=False)
        ]
        for cells in grid
    ]


def _text(value: object) -> str:
    """Return a Python value as the text of a cell."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Real):
        return f"{round(float(value), 12) + 0.0:.12f}".rstrip("0").rstrip(".")
    if isinstance(value, str) or value is None:
        return value or ""
    is_sequence = isinstance(value, Iterable) or hasattr(value, "Length")
    parts: Sequence[object] = list(value) if is_sequence else [str(value)]  # type: ignore[call-overload]
    return (", " if all(isinstance(part, str) for part in parts) else " ").join(map(_text, parts))


def _row(place: str, texts: dict[str, str]) -> LayoutRow:
    """Return the row that these texts describe. `texts` has the filled cells, by column."""
    kind, name = texts.pop("kind", "").lower(), texts.pop("name", "")
    if kind not in COLUMNS:
        raise InputError(f"In {place}, the kind is '{kind}'. Write one of {', '.join(COLUMNS)}.")
    if not name or re.search("[,:]", name):
        raise InputError(
            f"In {place}, the {kind} needs a name, with no comma or colon. Give it one."
        )
    for column in texts:
        if column not in COLUMNS[kind]:
            raise InputError(
                f"In {place}, the {kind} {name} takes no {column}. Use {', '.join(COLUMNS[kind])}."
            )
    values = {
        key: _value(kind, key, text, f"In {place}, the {key} of {name}")
        for key, text in texts.items()
    }
    return LayoutRow(place, kind, name, values)


def _value(kind: str, column: str, text: str, subject: str) -> object:
    """Return the parsed value of one cell. `subject` names the cell in an error message."""
    if column in NUMBERS:
        unit, low, high = NUMBERS[column]
        is_scientific = re.fullmatch(r"[+-]?\d(\.\d+)?[eE][+-]?\d{1,2}", text)
        number = float(text) if is_scientific else parse_amount(text, subject, unit)
        if not low <= number <= high or (column == "teeth" and number % 1):
            whole = "whole " if column == "teeth" else ""
            raise InputError(f"{subject} is {text}. Give a {whole}number from {low:g} to {high:g}.")
        return number
    if column in ("origin", "axis"):
        return _vector(column, text, subject)
    if column in ("type", "locating"):
        choices = TYPES[kind] if column == "type" else _YES_NO
        if text.lower() not in choices:
            offered = " or ".join(TYPES[kind]) if column == "type" else "yes or no"
            raise InputError(f"{subject} is '{text}'. Write {offered}.")
        return text.lower() if column == "type" else _YES_NO[text.lower()]
    return (
        tuple(filter(None, map(str.strip, re.split("[,;]", text)))) if column == "meshes" else text
    )


def _vector(column: str, text: str, subject: str) -> object:
    """Return an origin, or a unit axis, from three numbers. An axis may also be x, y or z."""
    if column == "axis" and (match := re.fullmatch(r"([+-]?)([xyz])", text.lower())):
        return float(f"{match[1]}1") * np.eye(3)["xyz".index(match[2])] + 0.0
    parts = re.split(r"\s*;\s*|,\s+|\s+(?=[-+\u2212.\d])", text.strip("()[] "))
    parts = parts if len(parts) == 3 else text.strip("()[] ").split(",")
    if len(parts) == 3:
        vector = np.array([parse_amount(part, subject, MM) for part in parts])
        if np.abs(vector).max() <= 1e6 and (column == "origin" or vector.any()):
            return vector / length(vector) if column == "axis" else vector
    letters = ", or x, y or z" if column == "axis" else ""
    raise InputError(f"{subject} is '{text}'. Write three numbers, such as 0 1 0{letters}.")


def _heading(cell: str) -> str:
    """Return the standard name of a column, without a default unit or a final colon."""
    text = re.sub(r"\s*[(\[](mm|deg|degrees|°)[)\]]|:$", "", clean(cell).lower())
    text = re.sub(r"[\s-]+", "_", text)
    return _COLUMN_ALIASES.get(text, text)
