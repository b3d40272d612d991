"""Moves the parts of an assembly to a pose of a sweep, or to where errors put them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from ...model.dimension import Dimension
from ...model.displaced_shape import DisplacedShape, Displacement
from ...model.fit import Fit
from ...model.geometry import Array, cross, length, small_motion
from ...model.mechanism import Feature
from ..motion.dual_quaternions import from_posture
from .solution import AssemblySolution
from .topology import Node, node


class AssemblyShapes:
    """The `DisplacedShapes` of an assembly, for the requirement with this key."""

    def __init__(self, solution: AssemblySolution, key: str) -> None:
        self._solution = solution
        response = next(r for r in solution.responses if r.requirement.key == key)
        measure = response.measure
        ends = [f for term in measure.terms for f in (term.first, term.second) if f]
        points = measure.ends or [measure.measured_point]
        self._measured_points = list(zip([ends[0], ends[-1]][-len(points) :], points, strict=True))

    def posed(self, posture: Array) -> DisplacedShape:
        motions = {}
        for body, motion in from_posture(posture, self._solution.model.bodies).items():
            matrix = np.eye(4)
            matrix[:3] = np.transpose(
                [*map(motion.direction, np.eye(3).tolist()), motion.point([0.0] * 3)]
            )
            motions[body.name] = matrix
        points = [motions[f.body.name][:3] @ [*point, 1.0] for f, point in self._measured_points]
        return DisplacedShape(np.array(points), self._with_riders(motions))

    def _with_riders(self, motions: dict[str, Array]) -> dict[str, Array]:
        """Return the motions with those of the parts that the model leaves out."""
        riders = self._solution.model.riders.items()
        return motions | {rider: motions[carrier] for rider, carrier in riders}

    def displaced(
        self, errors: Mapping[Dimension, float], fits: Mapping[Fit, Array]
    ) -> Displacement:
        solution = self._solution
        opened = {s: rows for group in solution.fit_loads for s, rows in group.opened(fits).items()}
        twists: defaultdict[Node, Array] = defaultdict(lambda: np.zeros(6))
        for block, structure in solution.structures.items():
            deviations = np.array([errors.get(d, 0.0) for d in structure.dimensions])
            body_twists, _ = structure.displaced(deviations, opened[structure])
            for body, twist in zip(block.bodies, body_twists, strict=True):
                twists[body] = twists[block.root] + twist

        def shift(feature: Feature, point: Array) -> Array:
            error_twists = (
                error * d.motions[feature] for d, error in errors.items() if feature in d.motions
            )
            twist = sum(error_twists, twists[node(feature.body)])
            return twist[:3] + cross(twist[3:], point)

        points = np.array([point for _, point in self._measured_points])
        shifts = np.array([shift(*mark) for mark in self._measured_points])
        joint_shifts = (shift(f, f.origin) for pair in solution.model.pairs for f in pair.features)

        def magnified(factor: float) -> DisplacedShape:
            motions = {
                b.name: small_motion(factor * twists[node(b)])[0] for b in solution.model.bodies
            }
            return DisplacedShape(points + factor * shifts, self._with_riders(motions))

        return Displacement(max(map(length, (*shifts, *joint_shifts))), magnified)
