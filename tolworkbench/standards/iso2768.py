"""Gives the general tolerances of ISO 2768-1 (lengths and angles) and ISO 2768-2 (geometry)."""

from __future__ import annotations

import math
import re
from bisect import bisect_left

from ..errors import InputError

CLASSES = ("f", "m", "c", "v")
GEOMETRIC_CLASSES = ("H", "K", "L")

_SHORTEST = 0.5
_LENGTH_UP_TO = (3, 6, 30, 120, 400, 1000, 2000, 4000, math.inf)
_LENGTH: dict[str, tuple[float | None, ...]] = {
    "f": (0.05, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, None, None),
    "m": (0.1, 0.1, 0.2, 0.3, 0.5, 0.8, 1.2, 2.0, None),
    "c": (0.2, 0.3, 0.5, 0.8, 1.2, 2.0, 3.0, 4.0, None),
    "v": (None, 0.5, 1.0, 1.5, 2.5, 4.0, 6.0, 8.0, None),
}
_LEG_UP_TO = (10, 50, 120, 400, math.inf)
_ARC_MINUTES = {
    "f": (60, 30, 20, 10, 5),
    "m": (60, 30, 20, 10, 5),
    "c": (90, 60, 30, 15, 10),
    "v": (180, 120, 60, 30, 20),
}
_FLAT_UP_TO = (10, 30, 100, 300, 1000, 3000, math.inf)
_FLATNESS = {
    "H": (0.02, 0.05, 0.1, 0.2, 0.3, 0.4, None),
    "K": (0.05, 0.1, 0.2, 0.4, 0.6, 0.8, None),
    "L": (0.1, 0.2, 0.4, 0.8, 1.2, 1.6, None),
}
_SQUARE_UP_TO = (100, 300, 1000, 3000, math.inf)
_PERPENDICULARITY = {
    "H": (0.2, 0.3, 0.4, 0.5, None),
    "K": (0.4, 0.6, 0.8, 1.0, None),
    "L": (0.6, 1.0, 1.5, 2.0, None),
}
RUNOUT = {"H": 0.1, "K": 0.2, "L": 0.5}
_CLASS = r"([fmcv])\s*-?\s*([hkl])?(?:\s*-\s*e)?"
_STANDARD = r"2768(?:-[12])?\s*[-\u2013:/]?\s*"


def parse_class(text: str) -> str:
    """Return the class in a text such as `m`, `mK` or `ISO 2768-mK`.

    The result is the letter for sizes, followed by the letter for geometry if there is one.
    """
    match = re.fullmatch(rf"(?:(?:iso\s*)?{_STANDARD})?{_CLASS}", _normalised(str(text)))
    if not match:
        raise InputError(
            f"'{text}' is not a general tolerance class of ISO 2768. Use f, m, c or v, and for "
            "geometry add H, K or L, as in mK."
        )
    return match[1] + (match[2] or "").upper()


def find_class(text: str) -> str | None:
    """Return the class that the text of a title block cites, or None if it cites none."""
    match = re.search(rf"{_STANDARD}({_CLASS})(?![a-z])", _normalised(text))
    return parse_class(match[1]) if match else None


def _normalised(text: str) -> str:
    return " ".join(text.lower().split())


def length_tolerance(size: float, general: str) -> float | None:
    """Return the ± deviation of a length in mm, or None where the standard defines none."""
    size = as_drawn(size)
    return None if size < _SHORTEST else _LENGTH[general[0]][bisect_left(_LENGTH_UP_TO, size)]


def angle_tolerance(leg: float, general: str) -> float:
    """Return the ± deviation in degrees of an angle whose shorter side is `leg` mm long."""
    return _ARC_MINUTES[general[0]][bisect_left(_LEG_UP_TO, as_drawn(leg))] / 60


def flatness(size: float, letter: str) -> float | None:
    """Return the width of the flatness zone for a face or line whose longer side is `size`."""
    return _FLATNESS[letter][bisect_left(_FLAT_UP_TO, as_drawn(size))]


def perpendicularity(leg: float, letter: str) -> float | None:
    """Return the width of the zone for a right angle whose shorter side is `leg`."""
    return _PERPENDICULARITY[letter][bisect_left(_SQUARE_UP_TO, as_drawn(leg))]


def as_drawn(size: float) -> float:
    """Return a size rounded, so that round-off cannot push exactly 30 into the next range."""
    return round(size, 4)
