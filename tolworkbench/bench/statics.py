"""Measures the speed of the linear analysis against FreeCAD's own solvers."""

from __future__ import annotations

from collections.abc import Iterator

import FreeCAD

from ..cad.opening import open_document
from ..cad.paths import Tree
from ..examples import excavator
from ..extract.assembly.fits import FitReading
from ..extract.assembly.joints import read_joints
from ..extract.assembly.reader import read_assembly
from ..extract.geometry.parts import Parts
from ..extract.geometry.solids import Solids
from ..launcher.timing import medians
from ..model.dimension import Tolerance
from ..solve.assembly.solution import AssemblySolution
from ..solve.play.clearances import Clearances
from ..solve.play.requirement import Play
from ..study.api import Study
from ..study.store import StudyStore
from . import lattice
from .figures import FASTER, Figure

_ROUNDS = 21
_SKETCH_ROUNDS = 3
_SLOW_ROUNDS, _POSES = 7, 50
_STEP = 1e-5


def figures() -> Iterator[Figure]:
    for benchmark in (_excavator, _play, _allocation, _sketch):
        yield from benchmark()


def _excavator() -> Iterator[Figure]:
    with open_document(excavator.shipped_file()) as document:
        study = excavator.add_study(document)
        model = read_assembly(StudyStore(study.object).setup())
        jobs = document.Assembly.solve, lambda: AssemblySolution(model), study.analyze
        reference, solve_time, total_time = medians(jobs, _ROUNDS)
    print(f"The excavator, medians of {_ROUNDS} rounds")
    print(f"  {'One Assembly.solve()':38}{1000 * reference:8.1f} ms")
    yield Figure("Solving for all sensitivities", solve_time, solve_time / reference, 0.2)
    yield Figure("Reading, solving and stacking up", total_time, total_time / reference, 15)


def _play() -> Iterator[Figure]:
    with open_document(excavator.shipped_file()) as document:
        study = excavator.add_study(document)
        study.clearance = 0.1
        model = read_assembly(StudyStore(study.object).setup())
        parts = Parts(Tree(document.Assembly))
        pairs = read_joints(parts)[0]
        exact = {dimension.name: Tolerance() for dimension in model.dimensions}

        def play() -> None:
            FitReading(parts, Solids(parts), pairs, {})
            solution = AssemblySolution(model)
            for linear_model in solution.respond():
                Play(linear_model.load_cases, Clearances(solution.fits, exact, study.clearance))

        jobs = [document.Assembly.solve, play, study.analyze]
        reference, play_time, total_time = medians(jobs, _ROUNDS)
    print("The same with a clearance of 0.1")
    yield Figure("Finding the fits, solving for play", play_time, play_time / reference, 3)
    yield Figure("Reading, solving and stacking up", total_time, total_time / reference, 15)


def _allocation() -> Iterator[Figure]:
    with open_document(excavator.shipped_file()) as document:
        study = excavator.add_study(document)
        study.sweep("Slider", -10, 10, _POSES)
        study.object.Group[0].LowerLimit, study.object.Group[0].UpperLimit = _swept_limits(study)
        jobs = document.Assembly.solve, lambda: study.allocate(samples=0), study.allocate
        reference, unchecked_time, checked_time = medians(jobs, _SLOW_ROUNDS)
    print(f"The same over {_POSES} poses, medians of {_SLOW_ROUNDS} rounds")
    yield Figure("Reading, sweeping and allocating", unchecked_time, unchecked_time / reference, 30)
    yield Figure("With the check by Monte Carlo", checked_time, checked_time / reference, None)


def _swept_limits(study: Study) -> tuple[float, float]:
    """Return limits that allow half of the present variation at both ends of the stroke."""
    sweep = study.analyze().requirements[0].sweep
    assert sweep
    poses = [
        (mean, sigma) for mean, sigma in zip(sweep.mean, sweep.sigma, strict=True) if mean and sigma
    ]
    return min(m - 1.5 * s for m, s in poses), max(m + 1.5 * s for m, s in poses)


def _sketch() -> Iterator[Figure]:
    """Yield our speed on a sketch, relative to finite differences through FreeCAD's solver.

    This reference is the cheapest possible: one-sided differences, with one solve for each
    dimension.
    """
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

    reference, total_time = medians([differences, study.analyze], _SKETCH_ROUNDS)
    print(f"A sketch of {len(values)} dimensions, medians of {_SKETCH_ROUNDS} rounds")
    print(f"  {'Differences through its solver':38}{1000 * reference:8.1f} ms")
    yield Figure("Reading, solving and stacking up", total_time, reference / total_time, 30, FASTER)
