"""Reads the examples in FreeCAD, and saves in a folder what the solver is given and what it finds.

replay.py solves them again in a Python that has no FreeCAD. `.ci/installs` runs both.
"""

import pickle
import sys
from pathlib import Path
from unittest.mock import patch

import FreeCAD

from tolworkbench.examples import catalogue
from tolworkbench.solve.allocation.allocator import Allocator
from tolworkbench.solve.assembly.problem import AssemblyProblem
from tolworkbench.solve.evaluate import Evaluator
from tolworkbench.solve.gears.problem import TrainProblem
from tolworkbench.solve.sketches.problem import SketchProblem
from tolworkbench.solve.stackup.stackup import Stacker
from tolworkbench.solve.tolerances.variation import Variation

SAMPLES = 500
PROBLEMS = TrainProblem, SketchProblem, AssemblyProblem


def watched(kinds, work):
    """Return the result of `work`, and the arguments of one object of each kind that it makes.

    That is the first, but of allocators it is the last, which made the proposal.
    """
    if not kinds:
        return work(), {}
    kind = kinds[0]
    with patch.object(kind, "__init__", autospec=True, side_effect=kind.__init__) as made:
        result, given = watched(kinds[1:], work)
    return result, given | (
        {kind: made.call_args_list[-(kind is Allocator)].args[1:]} if made.called else {}
    )


def case_of(study):
    study.samples = SAMPLES
    result, given = watched([*PROBLEMS, Variation, Stacker, Evaluator], study.analyze)
    kind = next(kind for kind in PROBLEMS if kind in given)
    case = {
        "kind": kind,
        # A sketch is also given a function that asks FreeCAD's solver, which no example needs.
        "arguments": [None if callable(argument) else argument for argument in given[kind]],
        "variation": given[Variation],
        "settings": given[Stacker][2],
        "plan": given[Evaluator][1],
        "found": {requirement.name: requirement.to_dict() for requirement in result.requirements},
    }
    if any(r.limits for r in result.requirements) and not result.requirements[0].sweep:
        allocation, given = watched([Allocator], lambda: study.allocate(samples=0))
        groups, *_, may_loosen = given[Allocator]
        case |= {
            "groups": groups,
            "may_loosen": may_loosen,
            "proposals": allocation.to_dict()["proposals"],
        }
    return case


folder = Path(sys.argv[1])
folder.mkdir()
# The solids of that one are slow to build, and gear-train-table is the same train.
for name in (name for name in catalogue.EXAMPLES if name != "gear-train"):
    study = catalogue.build(name)
    # With a later protocol, numpy 1.26 cannot read the arrays of numpy 2.
    (folder / name).write_bytes(pickle.dumps(case_of(study), protocol=4))
    FreeCAD.closeDocument(study.object.Document.Name)
