"""Holds the settings of a study, and the options with which one analysis is run."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from typing import NamedTuple

from ..errors import Cancelled
from .mechanism import Span


class Settings(NamedTuple):
    """`inflation` multiplies each σ. `clearance` is for joints with no fit, and `is_centred` says
    that every pin stays in the middle of its hole. A requirement passes with this `cpk`, or if it
    `is_worst_case`, by that."""

    inflation: float = 1.0
    clearance: float = 0.0
    is_centred: bool = False
    cpk: float = 1.0
    is_worst_case: bool = False

    @property
    def criterion(self) -> str:
        """What follows a verdict that does not go by the 3σ range shown beside it."""
        if self.is_worst_case:
            return " (by worst case)"
        return "" if self.cpk == 1 else f" (by Cpk {self.cpk:g})"

    def notes(self) -> Iterator[str]:
        if self.inflation != 1:
            yield f"Each σ, and so RSS, Cpk and ppm, is inflated by {self.inflation:g}."
        if self.is_centred:
            yield "The joints are taken as centred, so their clearances give no play."
        if self.is_worst_case:
            yield "A requirement passes only if its worst case lies within its limits."
        elif self.cpk != 1:
            yield f"A requirement passes only with a Cpk of {self.cpk:g} or more."


class RunOptions(NamedTuple):
    """How to run. `progress` is given the share that is done, and cancels by returning False."""

    progress: Callable[[float], object] | None = None
    executor: Executor | None = None
    chunk: int | None = None

    def report(self, done: float) -> None:
        if self.progress and self.progress(done) is False:
            raise Cancelled("The analysis was cancelled. Nothing was changed.")


class Plan(NamedTuple):
    """`spans` and `speeds` are by drivers' names. `rates` has an entry for each requirement."""

    spans: Mapping[str, Span]
    speeds: Mapping[str, float]
    rates: Sequence[str]
    samples: int = 0
    seed: int = 0

    @property
    def drivers(self) -> list[str]:
        """The names of the drivers that are swept or have a speed."""
        return list(dict.fromkeys([*self.spans, *self.speeds]))

    @property
    def at_saved_pose(self) -> Plan:
        """A copy with no sweep and no samples."""
        return self._replace(spans={}, samples=0)

    @property
    def is_empty(self) -> bool:
        return not (self.spans or self.samples or any(self.rates))
