"""`tolwb bench`: our speed as a ratio to FreeCAD's own solver, both timed in one run."""

from __future__ import annotations

import argparse
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import FreeCAD

from ..examples import excavator, lattice
from ..extract.fits.reading import FitReading
from ..extract.joints import read_joints
from ..extract.parts import Parts
from ..extract.paths import Tree
from ..extract.solids import Solids
from ..model.dimension import Tolerance
from ..solve.play.clearances import Clearances
from ..solve.play.requirement import Play
from ..solve.solution import Solution
from .documents import opened

_ROUNDS = 21
_SKETCH_ROUNDS = 3
_STEP = 1e-5


class _Figure(NamedTuple):
    """`ratio` is to be under `target`, or with `is_speed` at least that."""

    words: str
    seconds: float
    ratio: float
    target: float
    is_speed: bool = False

    @property
    def is_met(self) -> bool:
        return (self.ratio >= self.target) == self.is_speed


def run(_options: argparse.Namespace) -> int:
    print(f"FreeCAD {'.'.join(FreeCAD.Version()[:3])}")
    missed = False
    for benchmark in (_excavator, _play, _sketch):
        for figure in benchmark():
            missed |= not figure.is_met
            unit, bound = ("times faster", "at least") if figure.is_speed else ("solves", "under")
            print(
                f"  {figure.words:38}{1000 * figure.seconds:8.1f} ms  {figure.ratio:7.3f} {unit}  "
                f"{bound} {figure.target}: {'met' if figure.is_met else 'MISSED'}"
            )
    return int(missed)


def _excavator() -> Iterator[_Figure]:
    with opened(excavator.shipped_file()) as document:
        study = excavator.add_study(document)
        model = study._setup().read_assembly()
        jobs = document.Assembly.solve, lambda: Solution(model), study.analyze
        reference, solve, whole = _medians(jobs, _ROUNDS)
    print(f"The excavator, medians of {_ROUNDS} rounds")
    print(f"  {'One Assembly.solve()':38}{1000 * reference:8.1f} ms")
    yield _Figure("Solving for all sensitivities", solve, solve / reference, 0.2)
    yield _Figure("Reading, solving and stacking up", whole, whole / reference, 15)


def _play() -> Iterator[_Figure]:
    with opened(excavator.shipped_file()) as document:
        study = excavator.add_study(document)
        study.clearance = 0.1
        model = study._setup().read_assembly()
        parts = Parts(Tree(document.Assembly))
        pairs = read_joints(parts)[0]
        exact = {dimension.name: Tolerance() for dimension in model.dimensions}

        def play() -> None:
            FitReading(parts, Solids(parts), pairs, {})
            solution = Solution(model)
            for answer in solution.answers():
                Play(answer.loadings, Clearances(solution.fits, exact, study.clearance))

        reference, own, whole = _medians([document.Assembly.solve, play, study.analyze], _ROUNDS)
    print("The same with a clearance of 0.1")
    yield _Figure("Finding the fits, solving for play", own, own / reference, 3)
    yield _Figure("Reading, solving and stacking up", whole, whole / reference, 15)


def _sketch() -> Iterator[_Figure]:
    """The reference is the cheapest there is: one-sided, and with one solve a dimension."""
    study = lattice.build(FreeCAD.newDocument("Lattice"))
    sketch = study.object.Source
    values = {n: c.Value for n, c in enumerate(sketch.Constraints) if c.Driving and c.Value}
    tip = sketch.getIndexByName("Tip")

    def differences() -> None:
        # Each step is left in place, and the next difference is taken from there.
        for index in values:
            values[index] += _STEP
            sketch.setDatum(index, values[index])
            sketch.getDatum(tip)

    reference, whole = _medians([differences, study.analyze], _SKETCH_ROUNDS)
    print(f"A sketch of {len(values)} dimensions, medians of {_SKETCH_ROUNDS} rounds")
    print(f"  {'Differences through its solver':38}{1000 * reference:8.1f} ms")
    yield _Figure("Reading, solving and stacking up", whole, reference / whole, 30, is_speed=True)


def _medians(jobs: Sequence[Callable[[], object]], rounds: int) -> list[float]:
    """The jobs take turns, so that a busy spell of the computer slows them all alike."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds):
        for own, job in zip(times, jobs, strict=True):
            start = time.perf_counter()
            job()
            own.append(time.perf_counter() - start)
    return [statistics.median(own) for own in times]
