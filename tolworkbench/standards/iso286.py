"""Computes the deviations of ISO 286-1 from a size and a class such as H7 or g6."""

from __future__ import annotations

import re

from .iso286_tables import GRADES, J_CLASSES, OVERSIZE, UNDERSIZE
from .iso2768 import as_drawn

LETTERS = (*UNDERSIZE, "j", "js", *OVERSIZE)
_SPELLINGS = sorted((*LETTERS, *map(str.upper, LETTERS), "Js"), key=len, reverse=True)
CLASS = rf"(?:{'|'.join(_SPELLINGS)})(?:01|1[0-8]|[0-9])"


def standard_tolerance(size: float, grade: str) -> float | None:
    """Return the standard tolerance IT in µm, or None where the standard defines none."""
    if grade in GRADES:
        return GRADES[grade].at(size)
    finer = standard_tolerance(size, str(int(grade) - 5))
    return None if finer is None or (int(grade) >= 14 and as_drawn(size) <= 1) else 10 * finer


def deviations(size: float, code: str) -> tuple[float, float] | None:
    """Return the lower and upper deviation in mm, or None if the class is undefined at the size."""
    letter, grade = re.findall(r"\D+|\d+", code)
    width = standard_tolerance(size, grade)
    if width is None or (letter.lower() in ("a", "b") and as_drawn(size) <= 1):
        return None
    if letter.lower() == "js":
        return -width / 2000, width / 2000
    if letter.islower():
        fundamental = _shaft_deviation(size, letter, grade)
    else:
        fundamental = _hole_deviation(size, letter.lower(), grade)
    if fundamental is None:
        return None
    # The fundamental deviation is the upper for shafts a to h and for holes J to ZC.
    is_upper = letter.islower() == (letter.lower() in UNDERSIZE)
    lower = fundamental - width if is_upper else fundamental
    return round(lower / 1000, 7) + 0.0, round((lower + width) / 1000, 7) + 0.0


def _shaft_deviation(size: float, letter: str, grade: str) -> float | None:
    """Return the fundamental deviation of a shaft in µm, or None if it is undefined."""
    if letter == "j":
        return J_CLASSES[f"j{grade}"].at(size) if f"j{grade}" in J_CLASSES else None
    if letter in UNDERSIZE:
        undersize = UNDERSIZE[letter].at(size)
        return None if undersize is None else -undersize
    return 0.0 if letter == "k" and not 4 <= int(grade) <= 7 else OVERSIZE[letter].at(size)


def _hole_deviation(size: float, letter: str, grade: str) -> float | None:
    """Return the fundamental deviation of a hole in µm, or None if it is undefined.

    `letter` is in lower case.
    """
    if letter == "j":
        return J_CLASSES[f"J{grade}"].at(size) if f"J{grade}" in J_CLASSES else None
    if letter in UNDERSIZE:
        return UNDERSIZE[letter].at(size)
    oversize, number, size = OVERSIZE[letter].at(size), int(grade), as_drawn(size)
    is_fine = number <= (8 if letter in ("k", "m", "n") else 7)
    if oversize is None or (not is_fine and (letter, size > 3) == ("k", True)):
        return None
    if not is_fine and letter == "n" and (size <= 1 or 3 < size <= 500):
        return None if size <= 1 else 0.0
    if not is_fine or not 3 < size <= 500:
        return -oversize
    if (letter, number) == ("m", 6) and 250 < size <= 315:
        return -9.0  # This is the only exception in the standard.
    # A fine hole is raised by Δ, so that P7/h6 fits as H7/p6 does. Δ exists from grade 3.
    width, finer_width = (standard_tolerance(size, str(max(n, 0))) for n in (number, number - 1))
    return width - finer_width - oversize if number >= 3 and width and finer_width else None
