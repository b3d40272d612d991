"""Checks what a user names against a sketch, and says how to store it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from ...cad.compat import DocumentObject
from ...cad.names import nearest
from ...cad.paths import title
from ...errors import InputError
from ...extract.setup import Contact, Press, RequirementSpec, Setup, ToleranceEntry
from ...extract.sketches import measure_spec as sketch_specs
from ...extract.sketches.tolerances import proper_name, spellings
from ...model.dimension import DEG, UNIT_SIZE
from ...model.mechanism import Hold
from ...model.sketch import DIMENSIONS
from ...solve.sketches.measures import measure as measure_sketch
from ...solve.sketches.nodes import Nodes
from ...solve.sketches.solution import SketchSolution
from ..problems import read_sketches, sketch_problem
from .base import FitJoint, Variable

_SKETCH_POINT = re.compile(r"\.(Vertex\d+|start|end|centre)$")


class SketchSubject:
    """The `Subject` of a sketch, with the sketches that it builds on."""

    def __init__(self, setup: Setup) -> None:
        self._setup, self._sketches = setup, read_sketches(setup)

    def requirement_spec(self, text: str, blank: RequirementSpec) -> RequirementSpec:
        spec = sketch_specs.resolve_spec(self._sketches, text, blank)
        layout = self._sketches.layout()
        nodes = Nodes(layout.curves, layout.constraints)
        measure_sketch(sketch_specs.requirement(self._sketches, spec), layout, nodes)
        return spec

    def hold(self, text: str) -> tuple[Hold, list[str]]:
        dimension = sketch_specs.find_dimension(self._sketches, text)
        if dimension is None:
            names = (constraint.name for constraint in self._sketches.constraints)
            raise InputError(
                f"{title(self._setup.source)} has no dimension '{text}'{nearest(text, names)}. "
                "Name the dimension that drives it."
            )
        hold = Hold(dimension.name, place=dimension.place)
        sketch_problem(replace(self._setup, holds=[*self._setup.holds, hold]), self._sketches)
        return hold, [dimension.name]

    def contact(self, _name: str, _ends: Sequence[str]) -> Contact:
        raise InputError(
            f"{title(self._setup.source)} is a sketch, whose contacts are its constraints. Add a "
            "Tangent or a PointOnObject to it."
        )

    def joint(self, text: str) -> str:
        names = self._solution.fit_loads.names
        matches = (
            names.get(name.lower()) for name in sketch_specs.possible_names(self._sketches, text)
        )
        if name := next(filter(None, matches), None):
            return name
        raise InputError(
            f"{title(self._setup.source)} has no joint '{text}'{nearest(text, names.values())}. "
            "Name a point where links meet, or add .guide for a slider's."
        )

    def shaft(self, _text: str) -> None:
        return None

    def press(self, press: Press, at: str | None) -> Press:
        if at is None:
            raise InputError(
                f"{title(self._setup.source)} is a sketch, and has no weight. Give a force "
                "and its point."
            )
        spec = sketch_specs.resolve_spec(self._sketches, at, RequirementSpec("", at))
        if spec.place or "," in spec.subject:
            raise InputError(f"No force can act at '{at}'. Name one point or edge.")
        return press._replace(subject=spec.subject)

    def part(self, _text: str) -> DocumentObject:
        raise InputError(
            f"{title(self._setup.source)} is a sketch, whose axes are the ground. Constrain what "
            "stays put to them."
        )

    def part_name(self, _text: str) -> str:
        return ""

    def entry(self, entry: ToleranceEntry, _others: Sequence[ToleranceEntry]) -> ToleranceEntry:
        name = sketch_specs.dimension_name(self._sketches, entry.dimension, self._spellings)
        places = (alias for d in self._solution.dimensions if d.name == name for alias in d.aliases)
        return replace(entry, dimension=name, place=next(places, ""))

    def stored(self, name: str) -> list[ToleranceEntry]:
        return [
            entry
            for entry in self._setup.entries
            if name.lower() == (proper_name(self._spellings, entry) or entry.dimension).lower()
        ]

    def drivers(self) -> list[Variable]:
        return sorted(self.measures(), key=lambda variable: variable.units[""] != DEG)

    def measures(self) -> list[Variable]:
        return [
            Variable(
                c.name,
                c.name,
                Hold(c.name, place=c.place),
                {"": c.unit},
                c.value / UNIT_SIZE[c.unit],
                c.is_driving,
            )
            for c in self._sketches.layout().constraints
            if c.type in DIMENSIONS and c.name
        ]

    def joints(self) -> list[FitJoint]:
        names = dict.fromkeys(self._solution.fit_loads.names.values())
        return [FitJoint(name, name) for name in names]

    def joints_at(self, features: Sequence[str]) -> list[str]:
        return [self.joint(feature) for feature in features]

    def is_curve(self, feature: str) -> bool:
        return not _SKETCH_POINT.search(feature)

    @cached_property
    def _solution(self) -> SketchSolution:
        return sketch_problem(replace(self._setup, requirement_specs=()), self._sketches)

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return spellings(self._solution.dimensions)
