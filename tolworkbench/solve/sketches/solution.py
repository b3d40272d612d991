"""Solves a sketch for every sensitivity, or says why a requirement has no reliable result."""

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
    """The result of finite differences through FreeCAD's solver, for one requirement.

    `mobility` is the number of freedoms of the sketches, as FreeCAD counts them.
    """

    nominal: float
    dimensions: list[Dimension]
    sensitivities: Array
    notes: list[str]
    mobility: int


# A fallback takes a requirement, with the constraints that are connected to it.
Fallback = Callable[
    [SketchRequirement, SketchMeasure, Sequence[Constraint], SketchDimensions], Differences
]


class SketchSolution:
    """The statics, fits and requirements of a sketch at one pose.

    Geometry that is tied to a curve with no equations here is left to `fallback`. `texts` are the
    fits that the user specified, and `presses` the forces that press the joints home.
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
        self._sketch_dimensions = SketchDimensions(layout, self._in_force, nodes)
        self._connected = _connected(layout.curves, self._in_force)
        unstated = (c for k in self._in_force if not is_stated(k) for c in k.curves)
        others = (curve for curve in layout.curves if curve.form is Form.OTHER)
        self._fallback_groups = {self._connected[c] for c in (*unstated, *others) if not c.is_axis}
        curves = [curve for curve in layout.curves if not self._is_left_to_fallback([curve])]
        constraints = [
            c for c in self._in_force if not self._is_left_to_fallback([*c.curves, c.axis])
        ]
        self._links = links = Links(curves, constraints, nodes)
        equals = (constraint for constraint in constraints if constraint.type == "Equal")
        equals_in_one_body = {c for c in equals if len({links[curve] for curve in c.curves}) == 1}
        self.statics = statics = SketchStatics(
            layout, curves, constraints, nodes, self._sketch_dimensions, equals_in_one_body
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
        groups = (self._sketch_dimensions.all, self.statics.dimensions, self.fit_loads.dimensions)
        return list(dict.fromkeys(dimension for group in groups for dimension in group))

    @property
    def fits(self) -> Sequence[Fit]:
        return self.fit_loads.fit_group.fits

    @property
    def needs_fallback(self) -> bool:
        """Whether any requirement needs FreeCAD's solver."""
        return any(self._needs_differences(*entry) for entry in self.measures.items())

    def at(self, coordinates: Array) -> SketchSolution:
        """Return a copy of this solution at another pose."""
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
        """Yield the linear model of each requirement."""
        for requirement in self.measures:
            has_differences = requirement in self.differences
            yield (
                self._by_differences(requirement)
                if has_differences
                else self._by_forces(requirement)
            )

    def assumptions(self) -> Iterator[str]:
        """Yield the notes on what the analysis assumes about the sketch."""
        statics = self.statics
        stressed = statics.sources(np.linalg.norm(statics.self_stresses, axis=1))
        if sources := [*stressed, *statics.set_aside]:
            yield f"These are redundant, each following from others: {listed(sources)}."
        if free := statics.free_motions.shape[1]:
            yield f"Free motions, which change no requirement and were left free: {free}."
        if self._fallback_groups and not self.differences:
            yield "Ellipses, B-splines and what is tied to them change no requirement: left out."
        if self._links.hinges and self._pins.holes:
            yield (
                "No dimension is held as a driver, so these angles count as machined ones: "
                f"{listed(angle.name for angle in self._links.hinges)}. Hold any that drives."
            )
        copies = self._sketch_dimensions.copies
        acting = set(statics.dimensions)
        if unsized := [d.name for d, copy in copies.items() if not copy.master and d in acting]:
            yield (
                f"These are drawn equal, but none has a dimension: {listed(unsized)}. Each is "
                "taken to be off their common size by a tolerance of its own."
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
        """The result of the fallback for each requirement that needs it."""
        results = {}
        for requirement, sketch_measure in self.measures.items():
            if self._needs_differences(requirement, sketch_measure):
                groups = {self._connected[pick.curve] for pick in requirement.picks}
                tied = [
                    constraint
                    for constraint in self._in_force
                    if any(self._connected[curve] in groups for curve in constraint.curves)
                ]
                results[requirement] = self._fallback(
                    requirement, sketch_measure, tied, self._sketch_dimensions
                )
        return results

    def _needs_differences(
        self, requirement: SketchRequirement, sketch_measure: SketchMeasure
    ) -> bool:
        """Return whether a requirement can be found only through FreeCAD's solver."""
        return not sketch_measure.terms or self._is_left_to_fallback(
            [pick.curve for pick in requirement.picks]
        )

    def _is_left_to_fallback(self, curves: Sequence[Curve]) -> bool:
        """Return whether any of the curves is tied to something that has no equations here."""
        return any(self._connected[curve] in self._fallback_groups for curve in curves)

    def _linear_model(
        self,
        requirement: SketchRequirement,
        nominal: float,
        dimensions: Sequence[Dimension],
        sensitivities: Array,
    ) -> LinearModel:
        sketch_measure = self.measures[requirement]
        return LinearModel(
            requirement.key,
            requirement.name,
            requirement.limits,
            sketch_measure.description,
            sketch_measure.unit,
            measured_point(requirement, self.layout),
            nominal,
            dimensions,
            sensitivities,
            is_acting=np.ones(len(dimensions), dtype=bool),
            is_misfit=np.zeros(len(dimensions), dtype=bool),
            location=self._locations[requirement],
        )

    def _by_forces(self, requirement: SketchRequirement) -> LinearModel:
        """Return a requirement's linear model, from the reactions to its unit load."""
        statics, pins = self.statics, self._pins
        response = SketchResponse(requirement, self.measures[requirement], statics)
        linear_model = self._linear_model(
            requirement, response.nominal, statics.dimensions, response.sensitivities
        )
        wrenches = self.fit_loads.wrenches(response.reactions, response.load())
        components = [
            self._component_wrenches(requirement, name) for name in (*TRANSLATIONS, *ROTATIONS)
        ]
        cases = np.array([wrenches, *(0 * wrenches if c is None else c for c in components)])
        fit_group = self.fit_loads.fit_group
        return linear_model._replace(
            is_misfit=statics.is_misfit,
            load_cases=[FitLoadCases(fit_group, cases, self._pressing)] if self.fits else [],
            is_defined=[c is not None for c in components],
            forces=lambda: FreeBody(
                self.layout, self._nodes, self._links, pins, response.pushes()
            ).forces(),
            notes=response.notes,
        )

    def _component_wrenches(self, requirement: SketchRequirement, name: str) -> Array | None:
        """Return the wrenches on the fits for one world component, or None if they are undefined.

        They are calculated only at the saved pose.
        """
        try:
            return self._wrenches(requirement, name) if self._is_saved else None
        except ToleranceError:
            return None

    def _wrenches(self, requirement: SketchRequirement, name: str) -> Array:
        """Return the wrenches on the fits under a unit load along or about a world axis."""
        index, plane = TRANSLATIONS.index(name[-1]), self.layout.placement
        is_in_plane = (
            length(plane[index, 2:3] if name in ROTATIONS else plane[index, :2]) > SAME_DIRECTION
        )
        if not (is_in_plane and self.fits):
            return np.zeros((len(self.fits), 6))
        component = replace(
            requirement, picks=requirement.picks[-2:], constraint=None, component=name
        )
        response = SketchResponse(
            component, measure(component, self.layout, self._nodes), self.statics
        )
        return self.fit_loads.wrenches(response.reactions, response.load())

    @cached_property
    def _pressing(self) -> Array | None:
        """The wrenches on the fits from all presses together, or None if there is no press."""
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
        """Return a requirement's linear model, from the result of the fallback."""
        differences = self.differences[requirement]
        linear_model = self._linear_model(
            requirement, differences.nominal, differences.dimensions, differences.sensitivities
        )
        return linear_model._replace(notes=lambda _variation: differences.notes)


def _is_anchored(source: Constraint | Curve) -> bool:
    return isinstance(source, Curve) and source.anchor in (Anchor.BLOCKED, Anchor.EXTERNAL)


def _connected(curves: Sequence[Curve], constraints: Sequence[Constraint]) -> DisjointSets[Curve]:
    """Return the groups of curves that constraints connect.

    The axes of a sketch connect nothing, unless a sketch is attached to the geometry of another.
    """
    groups = DisjointSets(curves)
    placing = [constraint for constraint in constraints if constraint.index < 0]
    is_riding = any(not curve.is_axis for constraint in placing for curve in constraint.curves)
    for constraint in constraints:
        tied = (c for c in (*constraint.curves, constraint.axis) if c.anchor is not Anchor.GROUND)
        groups.join(*(curve for curve in tied if is_riding or not curve.is_axis))
    return groups
