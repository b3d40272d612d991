"""Holds the settings of a study, and the options with which one analysis is run."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from typing import NamedTuple

from ..errors import Cancelled
from .mechanism import Span


class Settings(NamedTuple):
    """The settings of a study that affect its stack-ups and verdicts.

    `inflation` multiplies each σ. `clearance` applies to joints that have no fit. `is_centred` says
    that every pin stays in the middle of its hole. A requirement passes if its Cpk reaches `cpk`.
    If `is_worst_case` is set, it passes only if its worst case is within its limits.
    """

    inflation: float = 1.0
    clearance: float = 0.0
    is_centred: bool = False
    cpk: float = 1.0
    is_worst_case: bool = False

    @property
    def criterion(self) -> str:
        """The words that follow a verdict that is not based on the 3σ range shown beside it."""
        if self.is_worst_case:
            return " (by worst case)"
        return "" if self.cpk == 1 else f" (by Cpk {self.cpk:g})"

    def notes(self) -> Iterator[str]:
        """Yield the notes that tell the user which settings affect the stack-up or the verdict."""
        if self.inflation != 1:
            yield f"Each σ, and so RSS, Cpk and ppm, is inflated by {self.inflation:g}."
        if self.is_centred:
            yield "The joints are taken as centred, so their clearances give no play."
        if self.is_worst_case:
            yield "A requirement passes only if its worst case lies within its limits."
        elif self.cpk != 1:
            yield f"A requirement passes only with a Cpk of {self.cpk:g} or more."


class RunOptions(NamedTuple):
    """The options that control how an analysis runs.

    `progress` is called with the fraction that is done, and cancels the run by returning False.
    """

    progress: Callable[[float], object] | None = None
    executor: Executor | None = None
    chunk: int | None = None

    def report(self, done: float) -> None:
        """Pass the fraction done to `progress`, and raise Cancelled if that returns False."""
        if self.progress and self.progress(done) is False:
            raise Cancelled("The analysis was cancelled. Nothing was changed.")


class Plan(NamedTuple):
    """The sweep, the speeds and the Monte Carlo samples that an analysis must compute.

    The keys of `spans` and `speeds` are the names of drivers. `rates` has an entry for each
    requirement, which is `speed`, `ratio` or empty.
    """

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
        """Whether the plan has no sweep, no samples, and no speed or ratio to compute."""
        return not (self.spans or self.samples or any(self.rates))
