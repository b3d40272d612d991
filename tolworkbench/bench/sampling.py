"""Measures the speed and memory of Monte Carlo.

Each time is that of a whole `analyze()`: reading the model, drawing the samples, closing the loops
and computing the statistics.
"""

from __future__ import annotations

import sys
from collections.abc import Generator, Iterator, Mapping

import FreeCAD

from ..cad.opening import open_document
from ..examples import excavator, motion
from ..launcher.timing import medians
from ..study.api import Study
from .figures import FASTER, MEGABYTES, Figure, peak_megabytes

_ROUNDS, _SOLVES = 3, 15


def memory() -> Iterator[Figure]:
    """Yield the memory that ten million samples of the excavator need. Windows is skipped."""
    if sys.platform == "win32":
        return
    with open_document(excavator.shipped_file()) as document:
        study = excavator.add_study(document)
        study.samples, idle = 10_000_000, peak_megabytes()
        (seconds,) = medians([study.analyze], 1)
    print("Ten million samples of the excavator")
    yield Figure("Memory above the idle process", seconds, peak_megabytes() - idle, 500, MEGABYTES)


def speeds(peers: Mapping[str, float]) -> Iterator[Figure]:
    """Yield our speed of sampling, relative to FreeCAD's solver and to pylinkage.

    `peers` has the poses per second of pylinkage's two functions.
    """
    study = motion.four_bar(FreeCAD.newDocument("FourBar"))
    seconds, rate = yield from _against_solver("four-bar", study, 500_000, 36, 3000)
    for name, target in (("analyze_tolerance", 10), ("Ensemble.simulate", None)):
        if name in peers:
            words = f"{name}, {peers[name]:,.0f} a second"
            yield Figure(words, seconds, rate / peers[name], target, FASTER)
    with open_document(excavator.shipped_file()) as document:
        yield from _against_solver("excavator", excavator.add_study(document), 1_000_000, 1, 2000)


def _against_solver(
    name: str, study: Study, samples: int, poses: int, target: int
) -> Generator[Figure, None, tuple[float, float]]:
    """Yield our speed relative to FreeCAD's solver, and return our seconds and poses per second.

    The comparison favours the solver, because it does not have to move any part.
    """
    study.samples, assembly = samples, study.object.Source
    jobs = study.analyze, lambda: [assembly.solve() for _ in range(_SOLVES)]
    seconds, solver_seconds = medians(jobs, _ROUNDS)
    rate, solver_rate = samples * poses / seconds, _SOLVES / solver_seconds
    print(f"The {name}, {samples:,} samples at {poses} poses: {rate:,.0f} poses a second")
    words = f"Assembly.solve(), {solver_rate:,.0f} a second"
    yield Figure(words, seconds, rate / solver_rate, target, FASTER)
    return seconds, rate
