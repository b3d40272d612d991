"""What an edit of a study would give, found without making it. The study need not exist yet."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from ..cad.compat import DocumentObject
from ..cad.object_types import is_sketch
from ..cad.paths import Tree
from ..errors import InputError, ToleranceError
from ..extract.gears.completing import rows_of
from ..extract.gears.generators import has_generators
from ..extract.gears.reader import is_of_train
from ..extract.setup import RequirementSpec, Setup, ToleranceEntry
from ..extract.sketches.layout import numbering
from ..extract.tolerances.entries import current_name
from ..extract.tolerances.parameters import likely_parameters
from ..model.dimension import Dimension
from ..model.result import Contributor, JointFit, RequirementResult
from ..model.settings import Settings
from ..model.train import BACKLASH, Train
from ..objects.entries.tolerance import study_tolerance
from ..solve.gears.features import dimension_train, seats_of
from ..solve.gears.solution import survey
from ..standards.fit_text import ENDING
from ..tables.layout import layout_grid, read_layout
from .allocation import AllocationRun, process_of
from .analysis import Analysis
from .problems import may_have_train, read_train
from .subjects.base import Subject
from .subjects.choice import checked_requirement, subject_of


class Toleranced(NamedTuple):
    """What a name stands for, and the `tolerance` and `distribution` that the study gives it.

    It has no `dimension` if it is a parameter, or a specification that several share.
    """

    name: str
    is_length: bool
    dimension: Dimension | None
    tolerance: str
    distribution: str


def findings(train: Train) -> tuple[list[str], list[str], list[str]]:
    """Its meshes, the notes on it, and its faults."""
    meshes, remarks = survey(train)
    notes, faults = ([r.text for r in remarks if r.is_fault == own] for own in (False, True))
    return list(map(str, meshes)), notes, faults


def layout_rows(train: Train) -> list[dict[str, Any]]:
    """Return a gear train as the rows of a gear layout."""
    return list(rows_of(train))


def is_geometric(entry: ToleranceEntry) -> bool:
    """Return whether a tolerance is a zone on a face.

    The runouts and positions of a gear train are written as zones, but are on no face.
    """
    return entry.is_zone and not is_of_train(entry.dimension)


class Preview:
    def __init__(self, setup: Setup) -> None:
        self.setup = setup

    @classmethod
    def of_new_study(
        cls, source: DocumentObject, general: str, inflation: float, clearance: float
    ) -> Preview:
        offsets = numbering(source.Document) if is_sketch(source) else {}
        settings = Settings(inflation, clearance)
        return cls(Setup("The study", source, general, settings, numbering=offsets))

    @cached_property
    def subject(self) -> Subject:
        return subject_of(self.setup)

    @cached_property
    def analysis(self) -> Analysis:
        return Analysis(self.setup)

    @cached_property
    def train(self) -> Train:
        """Empty with no sign of gears, or with a fault, which the layout's panel tells of."""
        setup = self.setup
        if not is_sketch(setup.source):
            types = {joint.JointType for joint in Tree(setup.source).joints.values()}
            is_coupled = not types.isdisjoint(("Gears", "RackPinion"))
            if is_coupled or may_have_train(setup) or has_generators(setup.source):
                with suppress(ToleranceError):
                    return read_train(setup).train
        return Train()

    @cached_property
    def train_features(self) -> dict[str, Dimension]:
        return dimension_train(self.train)

    @property
    def train_fits(self) -> dict[str, tuple[str, ...]]:
        """The bearings and the gears' seats, each with the joints that stand for its fit."""
        bearings = {own.name: own.joints for own in self.train.bearings}
        return bearings | {own.name: own.joints for own in seats_of(self.train)}

    def laid_out(self, rows: Iterable[Mapping[str, object]]) -> Train:
        layout = read_layout(layout_grid(rows), "the gear layout")
        named = [row._replace(place=f"the {row.kind}s") for row in layout]
        return read_train(replace(self.setup, layout=named)).train

    def loss(self, key: str) -> str:
        """What an object of the study has lost or may have; empty if nothing."""
        try:
            findings = self.analysis.reading.findings
        except ToleranceError:
            findings = self.setup.examine(self.setup, None) if self.setup.examine else ()
        return "\n".join(finding.text for finding in findings if finding.key == key)

    def process(self, name: str) -> str:
        """That which a dimension has, by its own name or by any other."""
        analysis = self.analysis
        return process_of(analysis, analysis.dimensions[name], analysis.tolerances[name])

    def allocating(
        self,
        method: str,
        snap: str | None,
        processes: Mapping[str, str],
        cpk: float,
        worst_case: bool,
    ) -> AllocationRun:
        setup = self.setup
        for row in (row for row in setup.rows if row.process and row.dimension in processes):
            raise InputError(
                f"{row.dimension} has its process from {row.place}, which comes first. Change it "
                "there."
            )
        settings = setup.settings._replace(cpk=cpk, is_worst_case=worst_case)
        setup = replace(setup, settings=settings, processes={**setup.processes, **processes})
        return AllocationRun(setup, method, snap, None)

    @cached_property
    def contributors(self) -> dict[str, Contributor]:
        """By name, with the largest shares first."""
        requirements = self.analysis.result().requirements if self.setup.requirement_specs else ()
        found = sorted((c for r in requirements for c in r.contributors), key=lambda c: -c.percent)
        return {c.name: c for c in found}

    def requirement(self, spec: str, in_place_of: str = "") -> RequirementResult:
        """At the saved pose. The others stay, as their features take part in the dimensioning."""
        asked = checked_requirement(self.setup, spec, RequirementSpec("trial", spec))
        others = [
            requirement_spec
            for requirement_spec in self.setup.requirement_specs
            if requirement_spec.key != in_place_of
        ]
        return (
            Analysis(replace(self.setup, requirement_specs=[*others, asked]))
            .result()
            .requirements[-1]
        )

    def proper_name(self, name: str) -> str:
        """What the results now call a sketch's dimension that is stored by its place."""
        if not is_sketch(self.setup.source):
            return name
        return self.subject.entry(study_tolerance(name, "±0"), ()).dimension

    def toleranced(self, name: str) -> Toleranced:
        setup = replace(self.setup, rows=(), correlations=(), distributions={})
        subject = subject_of(setup)
        own = subject.stored(name)
        entry = subject.entry(
            study_tolerance(name, "±0"), [e for e in setup.entries if e not in own]
        )
        own = own or subject.stored(entry.dimension)
        others = [e for e in setup.entries if e not in own]
        # A parameter that is a length may set only angles, so their unit does not tell.
        in_mm = replace(entry, specification=replace(entry.specification, text="±0 mm"))
        try:
            analysis, is_length = Analysis(replace(setup, entries=[*others, in_mm])), True
        except InputError:
            analysis, is_length = Analysis(replace(setup, entries=[*others, entry])), False
        if not (analysis.has(entry.dimension, is_toleranced=True) or analysis.sharing(name)):
            raise InputError(analysis.why_unknown(name))
        return Toleranced(
            entry.dimension,
            is_length,
            analysis.dimensions.get(entry.dimension),
            own[0].specification.text if own else "",
            self.setup.distributions.get(entry.place or entry.dimension, ""),
        )

    def fits(self, clearance: float | None = None) -> tuple[JointFit, ...]:
        """With `clearance` as the default, if it is given."""
        own = self.setup.settings
        settings = own if clearance is None else own._replace(clearance=clearance)
        setup = replace(self.setup, settings=settings)
        if may_have_train(setup) and not any(
            requirement_spec.gearing for requirement_spec in setup.requirement_specs
        ):
            # A train is solved, and so has fits, only if something is asked of it.
            for gear in self.train.gears[:1]:
                asked = RequirementSpec("trial", "The train", subject=gear.name, gearing=BACKLASH)
                setup = replace(setup, requirement_specs=[*setup.requirement_specs, asked])
        analysis = Analysis(setup)
        return analysis.result().fits if analysis.reading.problems else ()

    def with_fit(self, joints: Sequence[str], text: str) -> Preview:
        """An empty text takes the study's own fit off them."""
        kept = [e for e in self.setup.entries if e.joint not in map(str.lower, joints)]
        given = [study_tolerance(joint + ENDING, text) for joint in joints if text]
        return Preview(replace(self.setup, entries=[*kept, *given]))

    def tolerance_name(self, key: str, stored_name: str) -> str:
        """Return what the results now call the dimension of the study's object with this key."""
        entry = next((entry for entry in self.setup.entries if entry.key == key), None)
        name = entry.place or current_name(entry, self.setup.source) if entry else stored_name
        return self.proper_name(name)

    def likely_names(
        self, picked: Iterable[DocumentObject], contributors: Iterable[str]
    ) -> list[str]:
        """Return the names that the user is likely to tolerance with these objects selected."""
        if is_sketch(self.setup.source):
            dimensions = self.subject.measures()
            return [*contributors, *(d.name for d in dimensions if d.is_driving)]
        return [*(name for obj in picked for name in likely_parameters(obj)), *contributors]
