"""A figure with its target, and the timing behind it."""

from __future__ import annotations

import sys
from typing import NamedTuple

SOLVES, FASTER, MEGABYTES, GROWTH = "solves", "times faster", "MB", "times as much"


class Figure(NamedTuple):
    """`value` is to be under `target`, or at least that if it says how much faster we are."""

    words: str
    seconds: float
    value: float
    target: float | None
    unit: str = SOLVES

    @property
    def is_met(self) -> bool:
        return self.target is None or (self.value >= self.target) == (self.unit == FASTER)


def peak_megabytes() -> float:
    """Of this process so far. Windows does not tell."""
    import resource

    used = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return used / 1e6 * (1 if sys.platform == "darwin" else 1024)
