"""`tolwb bench`: our speed as a ratio to FreeCAD's own solver, both timed in one run."""

from __future__ import annotations

import argparse
import statistics
import time
from collections.abc import Callable

import FreeCAD

from ..analysis import Analysis
from ..examples import excavator
from ..solve.solution import Solution
from .documents import opened

_ROUNDS = 21


def run(_options: argparse.Namespace) -> int:
    with opened(excavator.shipped_file()) as document:
        study = excavator.add_study(document)
        model = Analysis(study._setup()).model
        seconds = _medians(
            {
                "reference": document.Assembly.solve,
                "solve": lambda: Solution(model),
                "whole": study.analyze,
            }
        )
    print(f"FreeCAD {'.'.join(FreeCAD.Version()[:3])}, the excavator, medians of {_ROUNDS} rounds")
    print(f"  {'One Assembly.solve()':38}{1000 * seconds['reference']:7.1f} ms")
    missed = False
    for key, words, target in (
        ("solve", "Solving for all sensitivities", 0.2),
        ("whole", "Reading, solving and stacking up", 15),
    ):
        ratio = seconds[key] / seconds["reference"]
        missed |= ratio >= target
        verdict = "met" if ratio < target else "MISSED"
        figures = f"{1000 * seconds[key]:7.1f} ms  {ratio:6.3f} solves"
        print(f"  {words:38}{figures}  under {target}: {verdict}")
    return int(missed)


def _medians(jobs: dict[str, Callable[[], object]]) -> dict[str, float]:
    """The jobs take turns, so that a busy spell of the computer slows them all alike."""
    times: dict[str, list[float]] = {key: [] for key in jobs}
    for _ in range(_ROUNDS):
        for key, job in jobs.items():
            start = time.perf_counter()
            job()
            times[key].append(time.perf_counter() - start)
    return {key: statistics.median(values) for key, values in times.items()}
