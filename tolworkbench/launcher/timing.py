"""Times jobs against each other, for the benchmark and for the peers that the launcher runs."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable, Sequence


def medians(jobs: Sequence[Callable[[], object]], rounds: int) -> list[float]:
    """The jobs take turns, so that a busy spell of the computer slows them all alike."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds):
        for own, job in zip(times, jobs, strict=True):
            start = time.perf_counter()
            job()
            own.append(time.perf_counter() - start)
    return [statistics.median(own) for own in times]
