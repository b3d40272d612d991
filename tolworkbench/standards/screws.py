"""Tells which standard screw belongs in holes that are in line, and reads a screw's size."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple


class Screw(NamedTuple):
    """A screw's designation, and its nominal diameter in mm."""

    name: str
    diameter: float

    def is_threaded_in(self, hole: float) -> bool:
        """Return whether a hole of this diameter is tapped for the screw, and so centres it."""
        return hole < self.diameter + _SAME_SIZE


# These are the first and second choices of ISO 261, and the sizes of ASME B1.1.
_METRIC = [Screw(f"M{d:g}", d) for d in (1.6, 2, 2.5, 3, 4, 5, 6, 8, 10, 12, 14, 16, 20, 24, 30)]
_FRACTIONS = ((1, 4), (5, 16), (3, 8), (7, 16), (1, 2), (5, 8), (3, 4), (7, 8))
_INCH = [
    *(Screw(f"#{n}", round(25.4 * (0.06 + 0.013 * n), 4)) for n in (0, 2, 4, 6, 8, 10)),
    *(Screw(f"{top}/{bottom}", 25.4 * top / bottom) for top, bottom in _FRACTIONS),
]
_SAME_SIZE = 0.02
# The minor diameter of a coarse thread is at least this share of its nominal, but for the smallest
# inch sizes. The widest hole for adjustment is this many times the screw.
_LEAST_TAPPED, _WIDEST = 0.74, 1.6


def screw_for(holes: Sequence[float]) -> Screw | None:
    """Return the standard screw that best explains holes of these diameters, or None.

    Inch screws come first if no diameter is a round number of millimetres.
    """
    is_inch = all(abs(hole * 20 - round(hole * 20)) > 0.05 for hole in holes) or any(
        abs(hole - screw.diameter) < 1e-3 for hole in holes for screw in _INCH
    )
    least, most = min(holes), max(holes)
    for series in (_INCH, _METRIC) if is_inch else (_METRIC, _INCH):
        tapped = _LEAST_TAPPED if series is _INCH else 0.78
        possible = [
            s for s in series if tapped * s.diameter <= least and most <= _WIDEST * s.diameter
        ]
        has_clearance = [screw for screw in possible if not screw.is_threaded_in(most)]
        readings = (
            [screw for screw in has_clearance if screw.is_threaded_in(least)],
            [screw for screw in possible if abs(screw.diameter - most) < _SAME_SIZE],
            has_clearance,
        )
        if best := next(filter(None, readings), None):
            return best[-1]
    return None


def screw_named(text: str) -> Screw | None:
    """Return the screw that a text such as `M6`, `M8x1`, `#10-32` or `1/4` names, or None."""
    if metric := re.fullmatch(r"(?i)M(\d{1,3}(?:\.\d+)?)(?:[x×]\d+(?:\.\d+)?)?", text):
        return Screw(f"M{float(metric[1]):g}", float(metric[1])) if float(metric[1]) else None
    name = re.sub(r'"|-\d+$', "", text)
    return next((screw for screw in _INCH if screw.name == name), None)
