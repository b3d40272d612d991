"""Solves what record.py saved, with another Python and numpy. The expected figures are those found
inside FreeCAD, where the other tests hold them to closed forms and publications."""

import os
import pickle
from pathlib import Path

import pytest

from tolworkbench.model.settings import RunOptions
from tolworkbench.solve.allocation.allocator import Allocator
from tolworkbench.solve.allocation.budget import PoseStackUp
from tolworkbench.solve.assembly.problem import AssemblyProblem
from tolworkbench.solve.evaluate import Evaluator
from tolworkbench.solve.gears.problem import TrainProblem
from tolworkbench.solve.sketches.problem import SketchProblem
from tolworkbench.solve.stackup.stackup import Stacker
from tolworkbench.solve.tolerances.variation import Variation

FOLDER = Path(os.environ["TOLWB_RECORDED"])
CASES = {path.name: pickle.loads(path.read_bytes()) for path in sorted(FOLDER.iterdir())}
ALLOCATED = [name for name, case in CASES.items() if "groups" in case]


def flat(value, place=""):
    """Every number in it, by its place. Lists of named things go by name, as ties may swap."""
    if isinstance(value, list | tuple):
        is_named = value and isinstance(value[0], dict) and "name" in value[0]
        value = {own["name"]: own for own in value} if is_named else dict(enumerate(value))
    if isinstance(value, dict):
        return {k: x for key, own in value.items() for k, x in flat(own, f"{place}/{key}").items()}
    return {place: value} if isinstance(value, int | float) else {}


def test_the_cases_cover_the_solver():
    found = [own for case in CASES.values() for own in case["found"].values()]
    assert {case["kind"] for case in CASES.values()} == {
        AssemblyProblem,
        SketchProblem,
        TrainProblem,
    }
    assert all(any(own[key] for own in found) for key in ("play", "sweep", "monte_carlo"))
    assert ALLOCATED


@pytest.mark.parametrize("name", CASES)
def test_statics_play_sweeps_and_samples(name):
    case = CASES[name]
    problem = case["kind"](*case["arguments"])
    stacker = Stacker(problem.fits, Variation(*case["variation"]), case["settings"])
    found = Evaluator(problem, case["plan"]).evaluate(stacker, RunOptions(), name).requirements
    assert found
    for own in found:
        expected = flat(case["found"][own.name])
        assert flat(own.to_dict()) == pytest.approx(expected, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("name", ALLOCATED)
def test_allocation(name):
    case = CASES[name]
    problem, settings = case["kind"](*case["arguments"]), case["settings"]
    today, *ties = case["variation"]

    def restack(changed):
        stacker = Stacker(problem.fits, Variation({**today, **changed}, *ties), settings)
        models = problem.linear_models(stacker)
        stacks = zip(models, stacker.stack_ups(models), strict=True)
        return [PoseStackUp(model, stack_up) for model, stack_up in stacks if model.limits]

    allocator = Allocator(case["groups"], restack({}), restack, settings, case["may_loosen"])
    proposals = allocator.allocate("least-cost", None)[0].to_dict()["proposals"]
    assert flat(proposals) == pytest.approx(flat(case["proposals"]), rel=1e-4, abs=1e-6)
