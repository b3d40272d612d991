"""All that a study asks and specifies, and the reading of the document that it calls for."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..cad.compat import DocumentObject
from ..cad.object_types import is_sketch
from ..cad.paths import title
from ..errors import InputError, ModelError, ToleranceError
from ..extract.assembly.reader import read_assembly
from ..extract.gears.generators import has_generators
from ..extract.gears.measure_spec import gear_requirement
from ..extract.gears.reader import TrainReader, TrainReading, is_of_train
from ..extract.setup import Contact, Finding, Press, RequirementSpec, ToleranceEntry
from ..extract.sketches.differences import by_differences
from ..extract.sketches.layout import Sketches
from ..extract.sketches.measure_spec import requirement
from ..extract.sketches.tolerances import sketch_callouts
from ..extract.tolerances.entries import fit_texts
from ..model.callout import Callouts
from ..model.dimension import Bound, Correlation, Dimension, Specification
from ..model.fit import Fit
from ..model.mechanism import Hold
from ..model.requirement import Model
from ..model.settings import Settings
from ..solve.assembly.solution import AssemblySolution
from ..solve.gears.features import fit_train
from ..solve.gears.naming import held_shaft
from ..solve.gears.solution import TrainSolution
from ..solve.sketches.solution import SketchSolution
from ..solve.stackup.linear_model import Solved
from ..tables.layout import LayoutRow
from ..tables.rows import Row

_MOST_TOLD = 5


@dataclass(frozen=True)
class Setup:
    """All that a study asks and specifies. `rows` are those of its tolerance table, and `layout`
    those of its gear layout.

    `numbering` is what to take off the ids of each sketch's geometry. `examine` says what the
    study has lost, of the dimensions too if it is given those.
    """

    name: str
    source: DocumentObject
    general: str
    settings: Settings = field(default_factory=Settings)
    requirement_specs: Sequence[RequirementSpec] = ()
    holds: Sequence[Hold] = ()
    entries: Sequence[ToleranceEntry] = ()
    distributions: Mapping[str, str] = field(default_factory=dict)
    rows: Sequence[Row] = ()
    correlations: Sequence[Correlation] = ()
    contacts: Sequence[Contact] = ()
    grounded: Sequence[str] = ()
    presses: Sequence[Press] = ()
    samples: int = 0
    seed: int = 0
    numbering: Mapping[str, int] = field(default_factory=dict)
    layout: Sequence[LayoutRow] = ()
    processes: Mapping[str, str] = field(default_factory=dict)
    examine: Callable[[Setup, Sequence[Dimension] | None], Sequence[Finding]] | None = None

    @property
    def given(self) -> list[ToleranceEntry]:
        return [*self.entries, *(_entry(row) for row in self.rows if row.tolerance)]

    def read_assembly(self) -> Model:
        asked = self.requirement_specs, self.holds, self.given
        return read_assembly(
            self.source, *asked, self.general, self.contacts, self.grounded, self.presses
        )

    @property
    def may_have_train(self) -> bool:
        """Whether anything in it is said of a gear train."""
        names = (
            *(e.dimension for e in self.given),
            *self.distributions,
            *(row.dimension for row in self.rows),
        )
        names += tuple(name for own in self.correlations for name in own.names)
        is_named = any(map(is_of_train, names)) or any(entry.joint for entry in self.given)
        is_asked = any(requirement_spec.gearing for requirement_spec in self.requirement_specs)
        return not is_sketch(self.source) and bool(
            is_asked or self.layout or (is_named and has_generators(self.source))
        )

    def without_train(self, own: Sequence[ToleranceEntry] = ()) -> Setup:
        """Less its gear requirements, its held shafts, and the train's `own` entries."""
        names = {entry.dimension for entry in own}
        return replace(
            self,
            requirement_specs=[
                requirement_spec
                for requirement_spec in self.requirement_specs
                if not requirement_spec.gearing
            ],
            holds=[hold for hold in self.holds if not hold.is_of_shaft],
            entries=[entry for entry in self.entries if entry.dimension not in names],
            rows=[row for row in self.rows if row.dimension not in names],
        )

    def read_train(self) -> TrainReader:
        if is_sketch(self.source):
            raise InputError(
                f"{title(self.source)} is a sketch, which has no gears. Study an assembly, or the "
                "document for a train that is only laid out."
            )
        return TrainReader(self.source, self.layout, self.grounded)

    def read_sketches(self) -> Sketches:
        return Sketches(self.source, self.numbering)

    def solve_sketches(self, sketches: Sketches) -> SketchSolution:
        requirements = [
            requirement(sketches, requirement_spec) for requirement_spec in self.requirement_specs
        ]
        fallback = partial(by_differences, sketches)
        points = [
            RequirementSpec("", f"the force {p.words}", subject=p.subject) for p in self.presses
        ]
        presses = [
            (requirement(sketches, point), np.array(press.force))
            for point, press in zip(points, self.presses, strict=True)
        ]
        layout, texts = sketches.layout(self.holds), fit_texts(self.given)
        return SketchSolution(layout, requirements, fallback, texts, presses)


class Reading(NamedTuple):
    """`solution` is that of the assembly or the sketch, and `geared` that of the gear train. Each
    is None if nothing is asked of it. `dimensions` and `fits` are those of both."""

    solution: Solved | None
    callouts: Callouts
    dimensions: Sequence[Dimension]
    fits: Sequence[Fit]
    bounds: Sequence[Bound] = ()
    geared: TrainSolution | None = None
    train_notes: Sequence[str] = ()
    findings: Sequence[Finding] = ()

    @property
    def on_elements(self) -> list[Dimension]:
        """With the zones, and without the parameters."""
        parameters = {d.name for d in self.callouts.parameters}
        everything = (*self.dimensions, *(bound.dimension for bound in self.bounds))
        return [d for d in everything if d.name not in parameters]


def read(setup: Setup) -> Reading:
    """What is lost is not refused yet, so that a study with several losses can be mended."""
    if setup.examine is None:
        return _read(setup)
    try:
        reading = _read(setup)
    except ToleranceError:
        # A reference that points elsewhere is the cause of whatever fault it leads to.
        refuse_losses(setup.examine(setup, None))
        raise
    return reading._replace(findings=setup.examine(setup, reading.on_elements))


def refuse_losses(findings: Sequence[Finding]) -> None:
    if lost := list(dict.fromkeys(finding.text for finding in findings if finding.is_lost)):
        more = [f"{len(lost) - _MOST_TOLD} more are lost."] * (len(lost) > _MOST_TOLD)
        raise ModelError("\n".join([*lost[:_MOST_TOLD], *more])) from None


def _read(setup: Setup) -> Reading:
    if not setup.may_have_train:
        return _read_joints(setup.without_train())
    train = setup.read_train().with_tolerances(setup.given, setup.general)
    rest = setup.without_train(train.own)
    reading = Reading(None, train.callouts, (), ())
    if rest.requirement_specs:
        reading = _read_joints(rest)
    elif not setup.requirement_specs:
        # Either kind of requirement may follow, and a train that is only laid out has no joints.
        with suppress(ModelError):
            reading = _read_joints(rest)
    own, callouts = train.callouts, reading.callouts
    by_name = {name: own.named[name] for name in train.named}
    dimensions = {
        d.name: d for d in (*train.dimensions.values(), *train.distances, *reading.dimensions)
    }
    return reading._replace(
        callouts=replace(callouts, named={**callouts.named, **by_name}),
        dimensions=list(dimensions.values()),
        fits=[*reading.fits, *fit_train(train.train, train.dimensions).values()],
        geared=_solve_train(setup, train),
        train_notes=train.notes,
    )


def _read_joints(setup: Setup) -> Reading:
    if not is_sketch(setup.source):
        model = setup.read_assembly()
        solved = AssemblySolution(model)
        return Reading(solved, model.callouts, solved.dimensions, solved.fits, model.bounds)
    solution = setup.solve_sketches(setup.read_sketches())
    entries = [entry for entry in setup.given if entry.joint not in solution.fit_loads.names]
    given = solution.dimensions, entries, setup.general
    callouts = sketch_callouts(setup.source, solution.layout, *given)
    return Reading(solution, callouts, solution.dimensions, solution.fits)


def _solve_train(setup: Setup, read: TrainReading) -> TrainSolution | None:
    if requirement_specs := [
        gear_requirement(requirement_spec)
        for requirement_spec in setup.requirement_specs
        if requirement_spec.gearing
    ]:
        held = filter(None, (held_shaft(read.train, hold) for hold in setup.holds))
        return TrainSolution(
            read.train, read.dimensions, read.distances, requirement_specs, list(held)
        )
    return None


def _entry(row: Row) -> ToleranceEntry:
    origin = "general" if row.is_assumed else "table"
    source = f"{row.place}, left as assumed" if row.is_assumed else row.place
    return ToleranceEntry(
        row.dimension, Specification(row.tolerance, origin, source, row.dimension)
    )
