"""Solves a sketch for every sensitivity, or says why a requirement has no trustworthy answer."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...errors import ToleranceError
from ...model.dimension import Dimension
from ...model.fit import Fit
from ...model.geometry import SAME_DIRECTION, Array, length
from ...model.requirement import ROTATIONS, TRANSLATIONS
from ...model.sketch import Anchor, Constraint, Curve, Form, Layout, SketchRequirement
from ...model.words import listed
from ...standards.fit_text import FitText
from ..numerics.disjoint_sets import DisjointSets
from ..play.assemblability import Misfit
from ..play.fit_group import FitGroup
from ..play.requirement import FitLoadCases
from ..stackup.linear_model import LinearModel
from ..tolerances.variation import Variation
from .dimensioning import SketchDimensions
from .equations import is_stated
from .fit_loads import SketchFitLoads
from .free_body import FreeBody
from .links import Links
from .locations import requirement_location
from .measures import SketchMeasure, measure, measured_point
from .nodes import Nodes
from .pins import Pins
from .response import SketchResponse
from .statics import SketchStatics


class Differences(NamedTuple):
    """What FreeCAD's solver finds for one requirement, and the sketches' freedom by its count."""

    nominal: float
    dimensions: list[Dimension]
    sensitivities: Array
    notes: list[str]
    mobility: int


# Takes a requirement, with the constraints that are connected to it.
Fallback = Callable[
    [SketchRequirement, SketchMeasure, Sequence[Constraint], SketchDimensions], Differences
]


class SketchSolution:
    """Geometry that is tied to a curve with no equations here is left to `fallback`.

    `texts` are the fits that the user gave, and `presses` the forces that press the joints home.
    """

    def __init__(
        self,
        layout: Layout,
        requirements: Sequence[SketchRequirement],
        fallback: Fallback,
        texts: Mapping[str, FitText],
        presses: Sequence[tuple[SketchRequirement, Array]],
    ) -> None:
        self.layout, self._fallback = layout, fallback
        self._in_force = [c for c in layout.constraints if c.is_driving or c.is_held]
        self._nodes = nodes = Nodes(layout.curves, self._in_force)
        self._sized = SketchDimensions(layout, self._in_force, nodes)
        self._connected = _connected(layout.curves, self._in_force)
        unstated = (c for k in self._in_force if not is_stated(k) for c in k.curves)
        others = (curve for curve in layout.curves if curve.form is Form.OTHER)
        self._foreign = {self._connected[c] for c in (*unstated, *others) if not c.is_axis}
        curves = [curve for curve in layout.curves if not self._is_foreign([curve])]
        constraints = [c for c in self._in_force if not self._is_foreign([*c.curves, c.axis])]
        self._links = links = Links(curves, constraints, nodes)
        equals = (constraint for constraint in constraints if constraint.type == "Equal")
        within = {c for c in equals if len({links[curve] for curve in c.curves}) == 1}
        self.statics = statics = SketchStatics(
            layout, curves, constraints, nodes, self._sized, within
        )
        acting = ((r.source, p) for r in statics.rows for t in r.equation.terms for p in t.picks)
        self._pins = Pins(layout, self._links, nodes, acting)
        self.fit_loads = SketchFitLoads(layout, statics, self._links, self._pins, texts)
        self._presses, self._texts, self._is_saved = presses, texts, True
        self.measures = {r: measure(r, layout, nodes) for r in requirements}
        self._locations = {r: requirement_location(layout, r) for r in requirements}

    @property
    def mobility(self) -> int:
        held = sum(constraint.is_held for constraint in self._in_force)
        counts = (differences.mobility for differences in self.differences.values())
        return next(counts, self.statics.free_motions.shape[1]) + held

    @property
    def redundancy(self) -> int:
        return self.statics.self_stresses.shape[1] + len(self.statics.set_aside)

    @property
    def held(self) -> list[str]:
        return sorted(constraint.name for constraint in self._in_force if constraint.is_held)

    @property
    def dimensions(self) -> list[Dimension]:
        everything = (self._sized.all, self.statics.dimensions, self.fit_loads.dimensions)
        return list(dict.fromkeys(dimension for some in everything for dimension in some))

    @property
    def fits(self) -> Sequence[Fit]:
        return self.fit_loads.fit_group.fits

    @property
    def needs_fallback(self) -> bool:
        return any(self._is_beyond(*entry) for entry in self.measures.items())

    def at(self, coordinates: Array) -> SketchSolution:
        """The same at another pose."""
        other = copy.copy(self)
        other.__dict__.pop("_pressing", None)
        other.statics, other._is_saved = self.statics.at(coordinates), False
        other.fit_loads = SketchFitLoads(
            self.layout, other.statics, self._links, self._pins, self._texts
        )
        return other

    def fit_groups(self) -> list[FitGroup]:
        return [self.fit_loads.fit_group]

    def misfits(self, variation: Variation) -> Iterator[Misfit]:
        if self.redundancy:
            yield self.fit_loads.misfit()

    def respond(self) -> Iterator[LinearModel]:
        for requirement in self.measures:
            is_foreign = requirement in self.differences
            yield self._by_differences(requirement) if is_foreign else self._by_forces(requirement)

    def assumptions(self) -> Iterator[str]:
        statics = self.statics
        stressed = statics.sources(np.linalg.norm(statics.self_stresses, axis=1))
        if sources := [*stressed, *statics.set_aside]:
            yield f"These are redundant, each following from others: {listed(sources)}."
        if free := statics.free_motions.shape[1]:
            yield f"Free motions, which change no requirement and were left free: {free}."
        if self._foreign and not self.differences:
            yield "Ellipses, B-splines and what is tied to them change no requirement: left out."
        if self._links.hinges and self._pins.holes:
            yield (
                "No dimension is held as a driver, so these angles count as machined ones: "
                f"{listed(angle.name for angle in self._links.hinges)}. Hold any that drives."
            )
        copies = self._sized.copies
        acting = set(statics.dimensions)
        if loose := [d.name for d, copy in copies.items() if not copy.master and d in acting]:
            yield (
                f"These are drawn equal, but none has a dimension: {listed(loose)}. Each is taken "
                "to be off their common size by a tolerance of its own."
            )
        if fixed := dict.fromkeys(r.source for r in statics.rows if _is_anchored(r.source)):
            yield (
                f"Blocked or external, so dimensioned from the sketch's origin: {listed(fixed)}."
            )
        yield "Constraints with no value, such as Horizontal or Symmetric, are taken as exact."
        for at, force in self._presses:
            words = ", ".join(f"{part:g}" for part in force)
            yield f"A force of ({words}) N at {at.picks[0]} presses the joints home."
        yield from self.layout.notes

    @cached_property
    def differences(self) -> dict[SketchRequirement, Differences]:
        found = {}
        for requirement, own in self.measures.items():
            if self._is_beyond(requirement, own):
                groups = {self._connected[pick.curve] for pick in requirement.picks}
                tied = [
                    constraint
                    for constraint in self._in_force
                    if any(self._connected[curve] in groups for curve in constraint.curves)
                ]
                found[requirement] = self._fallback(requirement, own, tied, self._sized)
        return found

    def _is_beyond(self, requirement: SketchRequirement, own: SketchMeasure) -> bool:
        return not own.terms or self._is_foreign([pick.curve for pick in requirement.picks])

    def _is_foreign(self, curves: Sequence[Curve]) -> bool:
        return any(self._connected[curve] in self._foreign for curve in curves)

    def _linear_model(
        self,
        requirement: SketchRequirement,
        nominal: float,
        dimensions: Sequence[Dimension],
        sensitivities: Array,
    ) -> LinearModel:
        own = self.measures[requirement]
        return LinearModel(
            requirement.key,
            requirement.name,
            requirement.limits,
            own.description,
            own.unit,
            measured_point(requirement, self.layout),
            nominal,
            dimensions,
            sensitivities,
            is_acting=np.ones(len(dimensions), dtype=bool),
            is_misfit=np.zeros(len(dimensions), dtype=bool),
            location=self._locations[requirement],
        )

    def _by_forces(self, requirement: SketchRequirement) -> LinearModel:
        statics, pins = self.statics, self._pins
        response = SketchResponse(requirement, self.measures[requirement], statics)
        linear_model = self._linear_model(
            requirement, response.nominal, statics.dimensions, response.sensitivities
        )
        own = self.fit_loads.wrenches(response.reactions, response.load())
        six = [self._component(requirement, name) for name in (*TRANSLATIONS, *ROTATIONS)]
        cases = np.array([own, *(0 * own if found is None else found for found in six)])
        return linear_model._replace(
            is_misfit=statics.is_misfit,
            load_cases=[FitLoadCases(self.fit_loads.fit_group, cases, self._pressing)]
            * bool(self.fits),
            is_defined=[found is not None for found in six],
            forces=lambda: FreeBody(
                self.layout, self._nodes, self._links, pins, response.pushes()
            ).forces(),
            notes=response.notes,
        )

    def _component(self, requirement: SketchRequirement, name: str) -> Array | None:
        """The wrenches on the fits under a unit load along or about a world axis."""
        try:
            return self._wrenches(requirement, name) if self._is_saved else None
        except ToleranceError:
            return None

    def _wrenches(self, requirement: SketchRequirement, name: str) -> Array:
        index, plane = TRANSLATIONS.index(name[-1]), self.layout.placement
        is_in_plane = (
            length(plane[index, 2:3] if name in ROTATIONS else plane[index, :2]) > SAME_DIRECTION
        )
        if not (is_in_plane and self.fits):
            return np.zeros((len(self.fits), 6))
        asked = replace(requirement, picks=requirement.picks[-2:], constraint=None, component=name)
        response = SketchResponse(asked, measure(asked, self.layout, self._nodes), self.statics)
        return self.fit_loads.wrenches(response.reactions, response.load())

    @cached_property
    def _pressing(self) -> Array | None:
        if not self._presses:
            return None
        parts = (
            size * self._wrenches(at, name)
            for at, force in self._presses
            for name, size in zip(TRANSLATIONS, force.tolist(), strict=True)
            if size
        )
        return np.sum(list(parts), axis=0)

    def _by_differences(self, requirement: SketchRequirement) -> LinearModel:
        found = self.differences[requirement]
        linear_model = self._linear_model(
            requirement, found.nominal, found.dimensions, found.sensitivities
        )
        return linear_model._replace(notes=lambda _variation: found.notes)


def _is_anchored(source: Constraint | Curve) -> bool:
    return isinstance(source, Curve) and source.anchor in (Anchor.BLOCKED, Anchor.EXTERNAL)


def _connected(curves: Sequence[Curve], constraints: Sequence[Constraint]) -> DisjointSets[Curve]:
    """Nothing passes through the axes of a sketch, unless they ride on another's geometry."""
    groups = DisjointSets(curves)
    placing = [constraint for constraint in constraints if constraint.index < 0]
    is_riding = any(not curve.is_axis for constraint in placing for curve in constraint.curves)
    for constraint in constraints:
        own = (c for c in (*constraint.curves, constraint.axis) if c.anchor is not Anchor.GROUND)
        groups.join(*(curve for curve in own if is_riding or not curve.is_axis))
    return groups
