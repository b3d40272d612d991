"""General tolerances of ISO 2768-1, tables 1 (lengths) and 3 (angles)."""

from __future__ import annotations

import math
import re
from bisect import bisect_left

from ..errors import InputError

CLASSES = ("f", "m", "c", "v")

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


def parse_class(text: str) -> str:
    """The class letter in `m`, `M` or `ISO 2768-m`."""
    letter = re.sub(r"^(iso\s*)?2768(-1)?\s*-?\s*", "", str(text).strip().lower())
    if letter not in CLASSES:
        raise InputError(
            f"'{text}' is not a general tolerance class of ISO 2768-1. Use f, m, c or v."
        )
    return letter


def length_tolerance(size: float, general: str) -> float | None:
    """The ± deviation of a length in mm, or None where the standard gives none."""
    size = _as_drawn(size)
    return None if size < _SHORTEST else _LENGTH[general][bisect_left(_LENGTH_UP_TO, size)]


def angle_tolerance(leg: float, general: str) -> float:
    """The ± deviation in degrees of an angle whose shorter side is `leg` mm long."""
    return _ARC_MINUTES[general][bisect_left(_LEG_UP_TO, _as_drawn(leg))] / 60


def _as_drawn(size: float) -> float:
    """Round-off must not push a size of exactly 30 into the next range."""
    return round(size, 4)
