"""Reads the document into the problems that a study's requirements call for."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..cad.object_types import is_sketch
from ..cad.paths import title
from ..errors import InputError, ModelError, ToleranceError
from ..extract.assembly.reader import read_assembly
from ..extract.gears.generators import has_generators
from ..extract.gears.measure_spec import gear_requirement
from ..extract.gears.reader import TrainReader, TrainReading, is_of_train
from ..extract.locating.reader import read_loops
from ..extract.setup import Finding, RequirementSpec, Setup
from ..extract.sketches.differences import by_differences
from ..extract.sketches.layout import Sketches
from ..extract.sketches.measure_spec import requirement
from ..extract.sketches.tolerances import sketch_callouts
from ..extract.tolerances.entries import fit_texts
from ..model.callout import Callouts
from ..model.dimension import Bound, Dimension
from ..model.fit import Fit
from ..model.gear_names import held_shaft
from ..model.mate import SOLIDS
from ..solve.assembly.problem import AssemblyProblem
from ..solve.gears.features import fit_train
from ..solve.gears.problem import TrainProblem
from ..solve.problem import Problem
from ..solve.sketches.problem import SketchProblem

_MOST_LOSSES_LISTED = 5


class StudyProblem(NamedTuple):
    """A problem, with the setup cut down to the requirements and holds that belong to it.

    `bounds` are the limits of its zones.
    """

    problem: Problem
    setup: Setup
    bounds: Sequence[Bound] = ()


class Reading(NamedTuple):
    """The problems, dimensions and fits that were read from the document.

    `problems` has the sketch or each loop of the assembly, and then the gear train. Either is left
    out if only the other has requirements. `dimensions`, `fits` and `bounds` are those of all.
    `findings` say which of the study's references are lost or in doubt. `of_joints` has the
    dimensions between joints that the study names.
    """

    problems: Sequence[StudyProblem]
    callouts: Callouts
    dimensions: Sequence[Dimension]
    fits: Sequence[Fit]
    bounds: Sequence[Bound] = ()
    findings: Sequence[Finding] = ()
    of_joints: Sequence[Dimension] = ()

    @property
    def on_elements(self) -> list[Dimension]:
        """The dimensions and zones that stand on geometry, which leaves out model parameters."""
        parameters = {d.name for d in self.callouts.parameters}
        everything = (*self.dimensions, *(b.dimension for b in self.bounds), *self.of_joints)
        return list({d.name: d for d in everything if d.name not in parameters}.values())


def read(setup: Setup) -> Reading:
    """Read the document. Lost references are not refused yet, so that each can be fixed in turn."""
    if setup.examine is None:
        return _read(setup)
    try:
        reading = _read(setup)
    except ToleranceError:
        # A reference that points elsewhere is reported first, as it causes the errors that follow.
        refuse_losses(setup.examine(setup, None))
        raise
    return reading._replace(findings=setup.examine(setup, reading.on_elements))


def refuse_losses(findings: Sequence[Finding]) -> None:
    """Raise ModelError if any of the study's references is lost."""
    lost = list(dict.fromkeys(finding.text for finding in findings if finding.is_lost))
    if len(lost) > _MOST_LOSSES_LISTED:
        lost[_MOST_LOSSES_LISTED:] = [f"{len(lost) - _MOST_LOSSES_LISTED} more are lost."]
    if lost:
        raise ModelError("\n".join(lost)) from None


def may_have_train(setup: Setup) -> bool:
    """Return whether anything in the study refers to a gear train."""
    names = [
        *(entry.dimension for entry in setup.specified_entries),
        *setup.distributions,
        *(row.dimension for row in setup.rows),
        *(name for correlation in setup.correlations for name in correlation.names),
    ]
    is_named = any(map(is_of_train, names)) or any(entry.joint for entry in setup.specified_entries)
    return not is_sketch(setup.source) and bool(
        setup.has_gear_requirements or setup.layout or (is_named and has_generators(setup.source))
    )


def read_train(setup: Setup) -> TrainReader:
    """Return the reader of the study's gear train. Raise InputError for a study of a sketch."""
    if is_sketch(setup.source):
        raise InputError(
            f"{title(setup.source)} is a sketch, which has no gears. Study an assembly, or the "
            "document for a train that is only laid out."
        )
    return TrainReader(setup.source, setup.layout, setup.grounded)


def read_sketches(setup: Setup) -> Sketches:
    return Sketches(setup.source, setup.numbering)


def sketch_problem(setup: Setup, sketches: Sketches) -> SketchProblem:
    requirements = [requirement(sketches, spec) for spec in setup.requirement_specs]
    presses = []
    for press in setup.presses:
        point = RequirementSpec("", f"the force {press.words}", subject=press.subject)
        presses.append((requirement(sketches, point), np.array(press.force)))
    layout, fallback = sketches.layout(setup.holds), partial(by_differences, sketches)
    return SketchProblem(
        layout, requirements, fallback, fit_texts(setup.specified_entries), presses
    )


def _read(setup: Setup) -> Reading:
    """Read the assembly or the sketch, and the gear train if the study may have one."""
    if not may_have_train(setup):
        return _read_mechanism(setup.without_train())
    train = read_train(setup).with_tolerances(setup.specified_entries, setup.general)
    rest = setup.without_train(train.entries)
    reading = Reading((), train.callouts, (), ())
    if rest.requirement_specs:
        reading = _read_mechanism(rest)
    elif not setup.requirement_specs:
        # Either kind of requirement may follow, and a train that is only laid out has no joints.
        with suppress(ModelError):
            reading = _read_mechanism(rest)
    named = {name: train.callouts.named[name] for name in train.named}
    dimensions = (*train.dimensions.values(), *train.distances, *reading.dimensions)
    train_problems = [_train_problem(setup, train)] if setup.has_gear_requirements else []
    return reading._replace(
        problems=[*reading.problems, *train_problems],
        callouts=replace(reading.callouts, named={**reading.callouts.named, **named}),
        dimensions=list({d.name: d for d in dimensions}.values()),
        fits=[*reading.fits, *fit_train(train.train, train.dimensions).values()],
    )


def _read_mechanism(setup: Setup) -> Reading:
    return _read_sketch(setup) if is_sketch(setup.source) else _read_assembly(setup)


def _read_assembly(setup: Setup) -> Reading:
    if setup.locating == SOLIDS and setup.requirement_specs:
        return read_by_loops(setup)
    # With no requirement there is no loop, and the names of mates are not checked yet.
    fits = (entry.joint for entry in setup.specified_entries if setup.locating == SOLIDS)
    model = read_assembly(setup, (name for name in fits if "/" in name))
    problem = AssemblyProblem(model)
    problems = [StudyProblem(problem, setup, model.bounds)]
    return Reading(problems, model.callouts, problem.dimensions, problem.fits, model.bounds)


def read_by_loops(setup: Setup, is_one_loop: bool = False) -> Reading:
    """Return a problem for each loop of an assembly in which the solids locate the parts."""
    loops, problems = read_loops(setup, is_one_loop), []
    for model in loops.models:
        specs = {spec.key: spec for spec in setup.requirement_specs}
        own = replace(setup, requirement_specs=[specs[r.key] for r in model.requirements])
        problems.append(StudyProblem(AssemblyProblem(model), own, model.bounds))
    # A dimension that several loops have is one dimension, and has one tolerance.
    dimensions: dict[str, Dimension] = {}
    for dimension in (*(d for each in problems for d in each.problem.dimensions), *loops.of_joints):
        dimensions.setdefault(dimension.name, dimension)
    bounds: dict[str, Bound] = {}
    for bound in (*(b for each in problems for b in each.bounds), *loops.bounds_of_joints):
        bounds.setdefault(bound.dimension.name, bound)
    fits = [fit for each in problems for fit in each.problem.fits]
    return Reading(
        problems,
        loops.callouts,
        [*dimensions.values()],
        fits,
        [*bounds.values()],
        of_joints=loops.of_joints,
    )


def _read_sketch(setup: Setup) -> Reading:
    problem = sketch_problem(setup, read_sketches(setup))
    entries = [
        entry for entry in setup.specified_entries if entry.joint not in problem.fit_loads.names
    ]
    dimensions = problem.dimensions
    callouts = sketch_callouts(setup.source, problem.layout, dimensions, entries, setup.general)
    return Reading([StudyProblem(problem, setup)], callouts, dimensions, problem.fits)


def _train_problem(setup: Setup, train: TrainReading) -> StudyProblem:
    specs = [spec for spec in setup.requirement_specs if spec.gearing]
    requirements = [gear_requirement(spec) for spec in specs]
    held = [shaft for hold in setup.holds if (shaft := held_shaft(train.train, hold))]
    problem = TrainProblem(
        train.train, train.dimensions, train.distances, requirements, held, train.notes
    )
    # The problem knows its held shafts, and none of the holds can sweep it.
    return StudyProblem(problem, replace(setup, requirement_specs=specs, holds=()))
