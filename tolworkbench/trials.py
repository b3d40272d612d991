"""What an edit of a study would give, found without making it. The study need not exist yet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from .analysis import Analysis
from .errors import InputError
from .extract.assembly import Question
from .extract.compat import DocumentObject
from .extract.contacts import Contact
from .extract.sketches.layout import numbering
from .extract.sources import is_sketch
from .extract.specs import split_rate
from .model.dimension import Dimension
from .model.result import Contributor, JointFit, RequirementResult
from .objects.specifications import own_entry
from .reading import Setup
from .solve.stackup import Settings
from .standards.fit_text import ENDING
from .subjects import subject_of


class Toleranced(NamedTuple):
    """What a name stands for, and the `tolerance` and `distribution` that the study gives it.

    It has no `dimension` if it is a parameter, or a specification that several share.
    """

    name: str
    is_length: bool
    dimension: Dimension | None
    tolerance: str
    distribution: str


class Trial:
    def __init__(self, setup: Setup) -> None:
        self.setup = setup

    @classmethod
    def of_new_study(
        cls, source: DocumentObject, general: str, inflation: float, clearance: float
    ) -> Trial:
        offsets = numbering(source.Document) if is_sketch(source) else {}
        settings = Settings(inflation, clearance)
        return cls(Setup("The study", source, general, settings, numbering=offsets))

    @cached_property
    def contributors(self) -> dict[str, Contributor]:
        """By name, with the largest shares first."""
        requirements = Analysis(self.setup).result().requirements if self.setup.questions else ()
        found = sorted((c for r in requirements for c in r.contributors), key=lambda c: -c.percent)
        return {c.name: c for c in found}

    def requirement(self, spec: str, in_place_of: str = "") -> RequirementResult:
        """At the saved pose. The others stay, as their features take part in the dimensioning."""
        rate, rest = split_rate(spec)
        asked = subject_of(self.setup).question(rest, Question("trial", spec, rate=rate))
        others = [question for question in self.setup.questions if question.key != in_place_of]
        return Analysis(replace(self.setup, questions=[*others, asked])).result().requirements[-1]

    def contact(self, name: str, ends: Sequence[str]) -> Contact:
        return subject_of(self.setup).contact(name, ends)

    def proper_name(self, name: str) -> str:
        """What the results now call a sketch's dimension that is stored by its place."""
        if not is_sketch(self.setup.source):
            return name
        return subject_of(self.setup).entry(own_entry(name, "±0"), ()).dimension

    def toleranced(self, name: str) -> Toleranced:
        setup = replace(self.setup, rows=(), correlations=(), distributions={})
        subject = subject_of(setup)
        own = subject.stored(name)
        entry = subject.entry(own_entry(name, "±0"), [e for e in setup.entries if e not in own])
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
        return Analysis(replace(self.setup, settings=settings)).result().fits

    def with_fit(self, joints: Sequence[str], text: str) -> Trial:
        """An empty text takes the study's own fit off them."""
        kept = [e for e in self.setup.entries if e.joint not in map(str.lower, joints)]
        given = [own_entry(joint + ENDING, text) for joint in joints if text]
        return Trial(replace(self.setup, entries=[*kept, *given]))

    def sketch_joints(self) -> list[str]:
        solution = replace(self.setup, questions=()).solve_sketches(self.setup.read_sketches())
        return list(dict.fromkeys(solution.openings.names.values()))

    def joint_at(self, point: str) -> str:
        return subject_of(self.setup).joint(point)
