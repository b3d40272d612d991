"""Defines a measured figure with its target, and reads the peak memory of the process."""

from __future__ import annotations

import sys
from typing import NamedTuple

SOLVES, FASTER, MEGABYTES, GROWTH = "solves", "times faster", "MB", "times as much"


class Figure(NamedTuple):
    """One measured figure, with its target and the time that was measured.

    `value` must be under `target`. If the unit is `FASTER`, it must instead be at least `target`.
    """

    words: str
    seconds: float
    value: float
    target: float | None
    unit: str = SOLVES

    @property
    def is_met(self) -> bool:
        return self.target is None or (self.value >= self.target) == (self.unit == FASTER)


def peak_megabytes() -> float:
    """Return the peak memory of this process so far, in MB. This is not available on Windows."""
    import resource

    used = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return used / 1e6 * (1 if sys.platform == "darwin" else 1024)
