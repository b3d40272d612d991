"""A block with its freedoms held: the reactions to a load, and the motion that errors cause."""

from __future__ import annotations

import copy
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ..model.dimension import DEG, UNIT_SIZE, Dimension
from ..model.geometry import Array
from ..model.mechanism import Feature, Hold, driver_name
from .holding import Holding
from .kinematics import NEGLIGIBLE, Kinematics, Row
from .pairs import pair_site
from .topology import Block, Node


class DimensionIndex:
    """The dimensions that move or resize each feature."""

    def __init__(self, dimensions: Iterable[Dimension]) -> None:
        self._acting: defaultdict[Feature, list[Dimension]] = defaultdict(list)
        for dimension in dimensions:
            for feature in {**dimension.motions, **dimension.growth}:
                self._acting[feature].append(dimension)

    def modes(self, features: Sequence[Feature]) -> tuple[list[Dimension], Array]:
        """The dimensions that act on these features, and the twists (features, 6, dimensions)."""
        dimensions = list(dict.fromkeys(d for feature in features for d in self._acting[feature]))
        column = {dimension: index for index, dimension in enumerate(dimensions)}
        twists = np.zeros((len(features), 6, len(dimensions)))
        for index, feature in enumerate(features):
            for dimension in self._acting[feature]:
                if feature in dimension.motions:
                    twists[index, :, column[dimension]] = dimension.motions[feature]
        return dimensions, twists


class Structure:
    """The rows in force are the joints' equations, the held freedoms and the idle spins.

    `errors` is the amount by which one unit of each of `dimensions` opens each row. `misfit` is
    the part of that which no motion of the bodies can close.
    """

    def __init__(
        self, block: Block, holds: Sequence[Hold], depth: Mapping[Node, int], index: DimensionIndex
    ) -> None:
        self.block = block
        self.kinematics = kinematics = Kinematics(block)
        self.holding = holding = Holding(kinematics, holds, depth)
        joints = kinematics.joint_count
        self.active = [*range(joints), *holding.held, *holding.idle]
        self.rows = [kinematics.rows[row] for row in self.active]

        # The motion that opens each row by one unit and keeps the others shut; by least squares
        # where they are redundant. Its transpose gives the reactions of least norm.
        locks = kinematics.jacobian[self.active[joints:]]
        driven = kinematics.free_motions @ np.linalg.inv(locks @ kinematics.free_motions)
        self._compliance = np.hstack(
            [kinematics.inverse - driven @ (locks @ kinematics.inverse), driven]
        )

        features = kinematics.gauges.features
        parts, self._modes = index.modes(features)
        errors = kinematics.loads[self.active].reshape(len(self.active), -1) @ self._modes.reshape(
            6 * len(features), -1
        )
        self.drivers = {row: self._driver(row) for row in holding.held}
        settings = [
            (place, *setting)
            for place, row in enumerate(self.active)
            if (setting := self._setting(row))
        ]
        self.dimensions = [*parts, *(dimension for _, dimension, _ in settings)]
        self.errors = np.hstack([errors, np.zeros((len(self.active), len(settings)))])
        for column, (place, _, rate) in enumerate(settings, len(parts)):
            self.errors[place, column] = -rate * kinematics.scale[self.active[place]]
        for column, dimension in enumerate(parts):
            if dimension.growth:
                self.errors[:, column] -= [_growth(row, dimension) for row in self.rows]

        stresses = kinematics.self_stresses
        self.misfit: Array = stresses @ (stresses.T @ self.errors[:joints])
        # One unit of an angle opens a row by about this much; one of a length by about 1.
        per_degree = kinematics.size * UNIT_SIZE[DEG]
        least = NEGLIGIBLE * np.array([per_degree if d.unit == DEG else 1 for d in self.dimensions])
        self.is_acting = np.abs(self.errors).max(axis=0) > least
        for row in holding.loose:
            self.is_acting[self.dimensions.index(self.drivers[row])] = False
        self.is_misfit = np.abs(self.misfit).max(axis=0) > 10 * least

    def carried(self, screw: Array, dimensions: Mapping[Dimension, Dimension]) -> Structure:
        """The same after a rigid motion, which takes a twist to that times `screw`. Only loads and
        motions are in the new pose: its pairs and their wrenches stay where they were."""
        other, kinematics = copy.copy(self), copy.copy(self.kinematics)
        other.kinematics, kinematics.to_twist = kinematics, screw.T @ kinematics.to_twist
        other.dimensions = [dimensions.get(own, own) for own in self.dimensions]
        return other

    def reactions(self, loads: Array) -> Array:
        """The force in each row, (cases, rows), under wrenches of shape (cases, bodies, 6)."""
        return (loads @ self.kinematics.to_twist).reshape(len(loads), -1) @ self._compliance

    def floated(self, loads: Array, reactions: Array) -> Array | None:
        """The reactions with no thrust on the pivots that turn, if the loads can be carried so.

        A pivot could not turn without end float, so a misfit along its axis tilts no link.
        This gives a planar linkage its planar answer, however its parts are stacked. It does not
        hold for a part that stands still, such as a plate on spacers that are free to spin.
        """
        kinematics = self.kinematics
        if not (kinematics.mobility and kinematics.redundancy):
            return None
        moves = np.abs(kinematics.free_motions).reshape(len(loads[0]), -1).max(axis=1) > NEGLIGIBLE
        if not moves[loads.any(axis=(0, 2))].all():
            return None
        turning = self.holding.turning
        shoulders = [
            place
            for place, row in enumerate(self.rows)
            if row.equation.is_shoulder and row.pair in turning
        ]
        stresses = kinematics.self_stresses
        if not self.is_misfit.any() or np.abs(stresses[shoulders]).max(initial=0) < NEGLIGIBLE:
            return None
        thrust = reactions[:, shoulders].T
        weights = np.linalg.lstsq(stresses[shoulders], thrust, rcond=NEGLIGIBLE)[0]
        floated = reactions.copy()
        floated[:, : len(stresses)] -= (stresses @ weights).T
        is_relieved = np.abs(floated[:, shoulders]).max() <= NEGLIGIBLE * np.abs(reactions).max()
        return floated if is_relieved else None

    def displaced(self, deviations: Array, opened: Array | float = 0.0) -> tuple[Array, Array]:
        """The twists of the bodies on the root, and of the features on their bodies.

        `opened` is how far the fits open each row.
        """
        motion = self._compliance @ (opened - self.errors @ deviations)
        features = self._modes @ deviations[: self._modes.shape[2]]
        return motion.reshape(-1, 6) @ self.kinematics.to_twist.T, features

    def openings(self, deviations: Array, motions: Array) -> Array:
        """How far each row is truly open with these deviations and the features moved so."""
        kinematics = self.kinematics
        change = kinematics.gauges.read(motions)[0] - kinematics.values
        change = np.where(kinematics.is_angle, wrapped(change), change) * kinematics.scale
        # The features' own errors are in `motions`; radii and settings remain to be added.
        in_motions = np.einsum("rfk,fk->r", kinematics.loads, self.displaced(deviations)[1])
        return (change - in_motions)[self.active] + self.errors @ deviations

    def _setting(self, row: int) -> tuple[Dimension, float] | None:
        if row in self.drivers:
            return self.drivers[row], UNIT_SIZE[self.drivers[row].unit]
        return self.kinematics.rows[row].equation.setting

    def _driver(self, index: int) -> Dimension:
        row = self.kinematics.rows[index]
        unit = row.equation.unit
        value = float(self.kinematics.values[index])
        nominal = tidy_angle(value) if unit == DEG else value
        words = f"{row.freedom} of {row.pair}, held"
        name = driver_name(row.pair, row.freedom)
        return Dimension(
            name,
            "driver",
            row.pair.name,
            nominal / UNIT_SIZE[unit],
            unit,
            words,
            site=pair_site(row.pair),
            is_held=True,
        )


def wrapped(angle: Array) -> Array:
    return (angle + math.pi) % math.tau - math.pi


def tidy_angle(angle: float) -> float:
    """Half a turn is +π, whichever side round-off has put it on."""
    return angle + math.tau if angle < -math.pi + 1e-7 else angle


def _growth(row: Row, dimension: Dimension) -> float:
    rates = zip(row.pair.features, row.equation.growth, strict=True)
    return sum(rate * dimension.growth.get(feature, 0.0) for feature, rate in rates)
