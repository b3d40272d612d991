"""Times jobs against each other, for the benchmark and for the peers that the launcher runs."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable, Sequence


def medians(jobs: Sequence[Callable[[], object]], rounds: int) -> list[float]:
    """Return the median time of each job, in seconds.

    The jobs take turns, so that a period of high load on the computer slows them all equally.
    """
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds):
        for job_times, job in zip(times, jobs, strict=True):
            start = time.perf_counter()
            job()
            job_times.append(time.perf_counter() - start)
    return [statistics.median(job_times) for job_times in times]
