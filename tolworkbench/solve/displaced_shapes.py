"""Where the parts or the curves would be: at a pose of a sweep, or in the worst case."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from ..model.dimension import UNIT_SIZE, Dimension
from ..model.fit import Fit
from ..model.geometry import Array, cross, length, small_motion
from ..model.mechanism import Feature
from ..model.sketch import Curve, Form, Pick, Spot
from .assembly.solution import AssemblySolution
from .assembly.topology import Node, node
from .motion.dual_quaternions import from_posture
from .play.requirement import Play
from .sketches.solution import SketchSolution
from .stackup.linear_model import LinearModel, Solved
from .stackup.stackup import Stacker

_POINTS_ON_A_ROUND = 49


class DisplacedShape(NamedTuple):
    """`points` are where a requirement's features go. `motions` has each part's 4 × 4 matrix from
    the saved pose, and `strokes` the points along each curve of a sketch. All are in the world."""

    points: Array
    motions: Mapping[str, Array] = {}
    strokes: Mapping[str, Array] = {}


class Displacement(NamedTuple):
    """The linear model with some errors. No joint or measured point moves further than `travel`.

    `magnified` gives it with every displacement times a factor; 0 is the saved pose.
    """

    travel: float
    magnified: Callable[[float], DisplacedShape]


class AssemblyShapes:
    def __init__(self, solution: AssemblySolution, key: str) -> None:
        self._solution = solution
        response = next(own for own in solution.responses if own.requirement.key == key)
        measure = response.measure
        ends = [f for term in measure.terms for f in (term.first, term.second) if f]
        points = measure.ends or [measure.measured_point]
        self._marks = list(zip([ends[0], ends[-1]][-len(points) :], points, strict=True))

    def posed(self, posture: Array) -> DisplacedShape:
        motions = {}
        for body, motion in from_posture(posture, self._solution.model.bodies).items():
            matrix = np.eye(4)
            matrix[:3] = np.transpose(
                [*map(motion.direction, np.eye(3).tolist()), motion.point([0.0] * 3)]
            )
            motions[body.name] = matrix
        points = [motions[f.body.name][:3] @ [*point, 1.0] for f, point in self._marks]
        return DisplacedShape(np.array(points), motions)

    def displaced(
        self, errors: Mapping[Dimension, float], fits: Mapping[Fit, Array]
    ) -> Displacement:
        solution = self._solution
        opened = {s: rows for own in solution.fit_loads for s, rows in own.opened(fits).items()}
        twists: defaultdict[Node, Array] = defaultdict(lambda: np.zeros(6))
        for block, structure in solution.structures.items():
            deviations = np.array([errors.get(d, 0.0) for d in structure.dimensions])
            bodies, _ = structure.displaced(deviations, opened[structure])
            for body, twist in zip(block.bodies, bodies, strict=True):
                twists[body] = twists[block.root] + twist

        def shift(feature: Feature, point: Array) -> Array:
            own = (
                error * d.motions[feature] for d, error in errors.items() if feature in d.motions
            )
            twist = sum(own, twists[node(feature.body)])
            return twist[:3] + cross(twist[3:], point)

        points = np.array([point for _, point in self._marks])
        shifts = np.array([shift(*mark) for mark in self._marks])
        joints = (shift(f, f.origin) for pair in solution.model.pairs for f in pair.features)

        def magnified(factor: float) -> DisplacedShape:
            motions = {
                b.name: small_motion(factor * twists[node(b)])[0] for b in solution.model.bodies
            }
            return DisplacedShape(points + factor * shifts, motions)

        return Displacement(max(map(length, (*shifts, *joints))), magnified)


class SketchShapes:
    def __init__(self, solution: SketchSolution, key: str) -> None:
        self._solution, self._columns = solution, solution.statics.nodes.columns
        picks = next(own.picks for own in solution.measures if own.key == key)
        self._picks = [pick for pick in picks if not pick.curve.is_axis] or list(picks)

    def posed(self, posture: Array) -> DisplacedShape:
        """The posture is the sketch's coordinates."""
        curves = (c for c in self._solution.layout.curves if not c.is_axis)
        strokes = {
            str(curve): self._in_world(curve, self._stroke(curve, posture))
            for curve in curves
            if curve.form not in (Form.POINT, Form.OTHER)
        }
        points = [self._in_world(pick.curve, self._middle(pick, posture)) for pick in self._picks]
        return DisplacedShape(np.array(points), strokes=strokes)

    def displaced(
        self, errors: Mapping[Dimension, float], fits: Mapping[Fit, Array]
    ) -> Displacement:
        statics = self._solution.statics
        deviations = np.array([errors.get(d, 0.0) for d in statics.dimensions])
        opened = statics.settings @ deviations + self._solution.fit_loads.opened(fits)
        motion = np.zeros(len(statics.coordinates))
        motion[statics.in_use] = statics.inverse @ opened
        return Displacement(
            max(length(motion[list(own)]) for own in self._columns.values()),
            lambda factor: self.posed(statics.coordinates + factor * motion),
        )

    def _at(self, pick: Pick, posture: Array) -> Array:
        return posture[list(self._columns[pick])]

    def _middle(self, pick: Pick, posture: Array) -> Array:
        curve = pick.curve
        picks = [pick] if pick.is_point else [curve.centre] if curve.is_round else curve.points
        return np.mean([self._at(own, posture) for own in picks], axis=0)

    def _stroke(self, curve: Curve, posture: Array) -> Array:
        if curve.form is Form.LINE:
            return np.array([self._at(end, posture) for end in curve.ends])
        centre, start, turn = self._at(curve.centre, posture), 0.0, math.tau
        if curve.form is Form.ARC:
            start, end = (math.atan2(*(self._at(e, posture) - centre)[::-1]) for e in curve.ends)
            turn = curve.sense * (curve.sense * (end - start) % math.tau)
        angles = np.linspace(start, start + turn, _POINTS_ON_A_ROUND)
        radius = self._at(Pick(curve, Spot.RADIUS), posture)[0]
        return centre + radius * np.column_stack([np.cos(angles), np.sin(angles)])

    def _in_world(self, curve: Curve, points: Array) -> Array:
        matrix = self._solution.layout.placement[:3]
        return points @ matrix[:, :2].T + matrix[:, 2] * curve.depth + matrix[:, 3]


DisplacedShapes = AssemblyShapes | SketchShapes


def displaced_shapes_of(solution: Solved | None, key: str) -> DisplacedShapes | None:
    """For the requirement of this key; None for one of gears, or one tied to an ellipse."""
    if isinstance(solution, AssemblySolution) and any(
        r.key == key for r in solution.model.requirements
    ):
        return AssemblyShapes(solution, key)
    if isinstance(solution, SketchSolution) and not solution.needs_fallback:
        return SketchShapes(solution, key)
    return None


def worst_case(
    displaced_shapes: DisplacedShapes, stacker: Stacker, linear_model: LinearModel, sense: float
) -> tuple[float, Displacement]:
    """At the high end for a `sense` of 1, and at the low for -1; with the requirement's value."""
    dimensions, rates = linear_model.dimensions, linear_model.sensitivities
    (errors,) = stacker.variation.farthest(dimensions, sense * rates[None], {})
    # What has no effect has no worse limit, and would only clutter the picture.
    errors[(rates == 0) & np.array([not d.zone for d in dimensions], dtype=bool)] = 0.0
    load_cases = [] if stacker.settings.is_centred else linear_model.load_cases
    fits = Play(
        [own._replace(cases=sense * own.cases[:1]) for own in load_cases], stacker.clearances
    )
    work = sum(
        float(wrench @ fits.twists[fit])
        for own in load_cases
        for fit, wrench in zip(own.fit_group.fits, own.cases[0], strict=True)
    )
    value = linear_model.nominal + float(rates @ errors) + work / UNIT_SIZE[linear_model.unit]
    own = dict(zip(dimensions, errors.tolist(), strict=True))
    return value, displaced_shapes.displaced(own, fits.twists)
