"""Moves the curves of a sketch to a pose of a sweep, or to where errors put them."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from ...model.dimension import Dimension
from ...model.displaced_shape import DisplacedShape, Displacement
from ...model.fit import Fit
from ...model.geometry import Array, length
from ...model.sketch import Curve, Form, Pick, Spot
from .solution import SketchSolution

_POINTS_ON_A_ROUND = 49


class SketchShapes:
    """The displaced shapes of a sketch, for the requirement with this key."""

    def __init__(self, solution: SketchSolution, key: str) -> None:
        self._solution, self._columns = solution, solution.statics.nodes.columns
        picks = next(r.picks for r in solution.measures if r.key == key)
        self._picks = [pick for pick in picks if not pick.curve.is_axis] or list(picks)

    def posed(self, posture: Array) -> DisplacedShape:
        """Return the shape at a posture, which is the vector of the sketch's coordinates."""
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
        target_changes = statics.target_rates @ deviations + self._solution.fit_loads.opened(fits)
        motion = np.zeros(len(statics.coordinates))
        motion[statics.in_use] = statics.inverse @ target_changes
        return Displacement(
            max(length(motion[list(columns)]) for columns in self._columns.values()),
            lambda factor: self.posed(statics.coordinates + factor * motion),
        )

    def _at(self, pick: Pick, posture: Array) -> Array:
        return posture[list(self._columns[pick])]

    def _middle(self, pick: Pick, posture: Array) -> Array:
        curve = pick.curve
        picks = [pick] if pick.is_point else [curve.centre] if curve.is_round else curve.points
        return np.mean([self._at(point, posture) for point in picks], axis=0)

    def _stroke(self, curve: Curve, posture: Array) -> Array:
        """Return the points of a polyline that draws a curve, in the plane of the sketch."""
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
