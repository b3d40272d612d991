"""Finds what an edit of a study would give, without making it. The study need not exist yet."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from ..cad.compat import DocumentObject, Reference
from ..cad.object_types import is_sketch
from ..cad.paths import Tree
from ..errors import InputError, ToleranceError
from ..extract.gears.completing import rows_of
from ..extract.gears.generators import has_generators
from ..extract.gears.reader import is_of_train
from ..extract.locating.listing import ListedMate
from ..extract.setup import RequirementSpec, Setup, ToleranceEntry
from ..extract.sketches.layout import numbering
from ..extract.tolerances.entries import current_name
from ..extract.tolerances.parameters import likely_parameters
from ..model.dimension import Dimension
from ..model.mate import Mate
from ..model.result import Contributor, JointFit, RequirementResult
from ..model.settings import Settings
from ..model.train import BACKLASH, Train
from ..objects.entries.tolerance import study_tolerance
from ..solve.gears.features import dimension_train, seats_of
from ..solve.gears.solution import meshes_and_remarks
from ..standards.fit_text import ENDING
from ..tables.layout import layout_grid, read_layout
from .allocation import AllocationRun, process_of
from .analysis import Analysis
from .mates import changed_entries, entries_on, listed_mates
from .problems import may_have_train, read_train
from .subjects.base import Subject
from .subjects.choice import checked_requirement, subject_of


class Toleranced(NamedTuple):
    """The dimension that a name stands for, with the study's `tolerance` and `distribution` on it.

    `dimension` is None if the name is that of a parameter, or of a specification that several
    dimensions share.
    """

    name: str
    is_length: bool
    dimension: Dimension | None
    tolerance: str
    distribution: str


def survey_texts(train: Train) -> tuple[list[str], list[str], list[str]]:
    """Return the train's meshes, the notes on it, and its errors, each as a list of texts."""
    meshes, remarks = meshes_and_remarks(train)
    notes, errors = (
        [r.text for r in remarks if r.is_error == is_error] for is_error in (False, True)
    )
    return list(map(str, meshes)), notes, errors


def layout_rows(train: Train) -> list[dict[str, Any]]:
    """Return a gear train as the rows of a gear layout."""
    return list(rows_of(train))


def is_geometric(entry: ToleranceEntry) -> bool:
    """Return whether a tolerance is a zone on a face.

    The runouts and positions of a gear train are written as zones, but are on no face.
    """
    return entry.is_zone and not is_of_train(entry.dimension)


class Preview:
    """The queries that a panel makes of a study's setup. None of them changes the document."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup

    @classmethod
    def of_new_study(
        cls, source: DocumentObject, general: str, inflation: float, clearance: float
    ) -> Preview:
        """Return the preview of a study that has not been created yet."""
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
        """The gear train of the study.

        It is empty if there is no sign of gears. It is also empty if reading it gives an error,
        which the panel of the gear layout reports.
        """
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
        """The dimensions of the gear train, by name."""
        return dimension_train(self.train)

    @property
    def train_fits(self) -> dict[str, tuple[str, ...]]:
        """The bearings and the gears' seats, each with the joints that stand for its fit."""
        bearings = {bearing.name: bearing.joints for bearing in self.train.bearings}
        return bearings | {seat.name: seat.joints for seat in seats_of(self.train)}

    def laid_out(self, rows: Iterable[Mapping[str, object]]) -> Train:
        """Return the gear train as it would be with these rows as its layout."""
        layout = read_layout(layout_grid(rows), "the gear layout")
        named = [row._replace(place=f"the {row.kind}s") for row in layout]
        return read_train(replace(self.setup, layout=named)).train

    def reference_messages(self, key: str) -> str:
        """Return the messages on an object's lost or doubtful references, or an empty text.

        `key` is the name of that object in the study.
        """
        try:
            findings = self.analysis.reading.findings
        except ToleranceError:
            findings = self.setup.examine(self.setup, None) if self.setup.examine else ()
        return "\n".join(finding.text for finding in findings if finding.key == key)

    def process(self, name: str) -> str:
        """Return the process that a dimension has, under its own name or under any other."""
        analysis = self.analysis
        return process_of(analysis, analysis.dimensions[name], analysis.tolerances[name])

    def allocation_run(
        self,
        method: str,
        snap: str | None,
        processes: Mapping[str, str],
        cpk: float,
        worst_case: bool,
    ) -> AllocationRun:
        """Return an allocation, ready to run, with these processes and settings."""
        setup = self.setup
        for row in setup.rows:
            if row.process and row.dimension in processes:
                raise InputError(
                    f"{row.dimension} has its process from {row.place}, which comes first. Change "
                    "it there."
                )
        settings = setup.settings._replace(cpk=cpk, is_worst_case=worst_case)
        setup = replace(setup, settings=settings, processes={**setup.processes, **processes})
        return AllocationRun(setup, method, snap, None)

    @cached_property
    def contributors(self) -> dict[str, Contributor]:
        """The contributors to all requirements, by name, with the largest shares first."""
        requirements = self.analysis.result().requirements if self.setup.requirement_specs else ()
        ranked = sorted((c for r in requirements for c in r.contributors), key=lambda c: -c.percent)
        return {c.name: c for c in ranked}

    def requirement(self, spec: str, in_place_of: str = "") -> RequirementResult:
        """Return the result that a new requirement would have at the saved pose.

        `in_place_of` is the key of a requirement that it replaces. The other requirements stay,
        because their features take part in the dimensioning.
        """
        new_spec = checked_requirement(self.setup, spec, RequirementSpec("trial", spec))
        others = [other for other in self.setup.requirement_specs if other.key != in_place_of]
        analysis = Analysis(replace(self.setup, requirement_specs=[*others, new_spec]))
        return analysis.result().requirements[-1]

    def proper_name(self, name: str) -> str:
        """Return what the results now call a sketch's dimension that is stored by its place."""
        if not is_sketch(self.setup.source):
            return name
        return self.subject.entry(study_tolerance(name, "±0"), ()).dimension

    def toleranced(self, name: str) -> Toleranced:
        """Return what a name stands for, or raise InputError if the model has no such dimension."""
        setup = replace(self.setup, rows=(), correlations=(), distributions={})
        subject = subject_of(setup)
        stored = subject.stored(name)
        entry = subject.entry(
            study_tolerance(name, "±0"), [e for e in setup.entries if e not in stored]
        )
        stored = stored or subject.stored(entry.dimension)
        others = [e for e in setup.entries if e not in stored]
        # A parameter that is a length may set only angles, so their unit does not show whether it
        # is one. A tolerance in mm is tried instead.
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
            stored[0].specification.text if stored else "",
            self.setup.distributions.get(entry.place or entry.dimension, ""),
        )

    def fits(self, clearance: float | None = None) -> tuple[JointFit, ...]:
        """Return the fits of the joints, with `clearance` as the default if it is specified."""
        current = self.setup.settings
        settings = current if clearance is None else current._replace(clearance=clearance)
        setup = replace(self.setup, settings=settings)
        if may_have_train(setup) and not any(spec.gearing for spec in setup.requirement_specs):
            # A train is solved, and so has fits, only if it has a requirement.
            for gear in self.train.gears[:1]:
                backlash = RequirementSpec(
                    "trial", "The train", subject=gear.name, gearing=BACKLASH
                )
                setup = replace(setup, requirement_specs=[*setup.requirement_specs, backlash])
        analysis = Analysis(setup)
        return analysis.result().fits if analysis.reading.problems else ()

    def with_fit(self, joints: Sequence[str], text: str) -> Preview:
        """Return a preview in which these joints have the fit `text`.

        An empty text removes the study's own fit from them.
        """
        kept = [e for e in self.setup.entries if e.joint not in map(str.lower, joints)]
        added = [study_tolerance(joint + ENDING, text) for joint in joints if text]
        return Preview(replace(self.setup, entries=[*kept, *added]))

    @cached_property
    def _listed_mates(self) -> dict[tuple[str, ...], ListedMate]:
        return {listed.mate.faces: listed for listed in listed_mates(self.setup)}

    @property
    def mates(self) -> dict[tuple[str, ...], Mate]:
        """The mates by their faces, which stay the same when a setting changes a mate's name."""
        return {faces: listed.mate for faces, listed in self._listed_mates.items()}

    def mate_of(self, key: str) -> Mate | None:
        """Return the mate that the study's object with this key is on, if it is still found."""
        own = replace(self.setup, mates=[entry for entry in self.setup.mates if entry.key == key])
        return next((mate for mate in self.mates.values() if entries_on(own, mate)), None)

    def mate_references(self, names: Collection[str]) -> list[Reference]:
        """Return a face of each part of the mates with these names."""
        named = (each for each in self._listed_mates.values() if each.mate.name in names)
        return [reference for listed in named for reference in listed.references]

    def with_locating(self, locating: str) -> Preview:
        """Return a preview in which the parts are located by their `solids` or their `joints`."""
        is_same = locating == self.setup.locating
        return self if is_same else Preview(replace(self.setup, locating=locating))

    def with_mates(
        self, settings: Mapping[tuple[str, ...], str], fits: Mapping[tuple[str, ...], str]
    ) -> Preview:
        """Return a preview in which the mates with these faces have new settings and fits."""
        if not (settings or fits):
            return self
        setup = replace(self.setup, examine=None)
        for faces in {**settings, **fits}:
            listed, fit = self._listed_mates[faces], fits.get(faces)
            name = listed.mate.name
            # The fit of a mate that a joint was picked on is stored as a tolerance.
            is_tolerance = listed.joint or any(e.joint == name.lower() for e in setup.entries)
            if is_tolerance and fit is not None:
                setup, fit = Preview(setup).with_fit([name], fit).setup, None
            setup = replace(setup, mates=changed_entries(setup, listed, settings.get(faces), fit))
        return Preview(setup)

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
