"""A block with its freedoms held: the reactions to a load, and the motion that errors cause."""

from __future__ import annotations

import copy
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ...model.dimension import DEG, UNIT_SIZE, Dimension, DimensionKind
from ...model.geometry import Array, tidy_angle, wrapped
from ...model.mechanism import Feature, Hold
from ..joints.equations import pair_location
from ..joints.types import driver_name
from ..numerics.matrices import Matrix, assembled, column_peaks, dense, on_ends, widened
from ..numerics.thresholds import NEGLIGIBLE
from .drivers import DriverChoice
from .kinematics import Kinematics
from .topology import Block, Node

# The misfit of each dimension is a dense vector, so only so many are kept at a time.
_AT_ONCE = 64


class DimensionIndex:
    """The dimensions that move or resize each feature."""

    def __init__(self, dimensions: Iterable[Dimension]) -> None:
        self._acting: defaultdict[Feature, list[Dimension]] = defaultdict(list)
        for dimension in dimensions:
            for feature in {**dimension.motions, **dimension.growth}:
                self._acting[feature].append(dimension)

    def resizing(self, feature: Feature) -> list[Dimension]:
        return [dimension for dimension in self._acting[feature] if feature in dimension.growth]

    def modes(self, features: Sequence[Feature]) -> tuple[list[Dimension], Matrix]:
        """The dimensions that act on these features, each with a column of the features' twists."""
        dimensions = list(dict.fromkeys(d for feature in features for d in self._acting[feature]))
        column = {dimension: index for index, dimension in enumerate(dimensions)}
        starts, columns, twists = [], [], []
        for index, feature in enumerate(features):
            for dimension in self._acting[feature]:
                if feature in dimension.motions:
                    starts.append([6 * index])
                    columns.append([column[dimension]])
                    twists.append(dimension.motions[feature])
        shape = 6 * len(features), len(dimensions)
        if not twists:
            return dimensions, np.zeros(shape)
        return dimensions, assembled(starts + np.arange(6), columns, twists, shape)


class Structure:
    """The rows in force are the joints' equations, the held freedoms and the idle spins.

    `errors` is the amount by which one unit of each of `dimensions` opens each row. One
    `is_misfit` if no motion of the bodies can close that.
    """

    def __init__(
        self, block: Block, holds: Sequence[Hold], depth: Mapping[Node, int], index: DimensionIndex
    ) -> None:
        self.block = block
        self.kinematics = kinematics = Kinematics(block)
        self.driver_choice = driver_choice = DriverChoice(kinematics, holds, depth)
        joints = kinematics.joint_count
        self.active = [*range(joints), *driver_choice.held, *driver_choice.idle]
        self.rows = [kinematics.rows[row] for row in self.active]

        # The free motion that opens each lock by one unit and keeps the others shut.
        self._locks = kinematics.jacobian[self.active[joints:]]
        self._driven = kinematics.free_motions @ np.linalg.inv(
            kinematics.rates[self.active[joints:]]
        )

        features = kinematics.gauges.features
        parts, self._modes = index.modes(features)
        loads = on_ends(
            kinematics.wrenches[self.active], kinematics.ends[self.active], len(features)
        )
        self.drivers = {row: self._driver(row) for row in driver_choice.held}
        self.dimensions, self._direct = self._direct_errors(parts, index)
        self.errors: Matrix = widened(loads @ self._modes, len(self.dimensions)) + self._direct

        # One unit of an angle opens a row by about this much; one of a length by about 1.
        per_degree = kinematics.size * UNIT_SIZE[DEG]
        least = NEGLIGIBLE * np.array([per_degree if d.unit == DEG else 1 for d in self.dimensions])
        self.is_acting = column_peaks(self.errors) > least
        for row in driver_choice.loose:
            self.is_acting[self.dimensions.index(self.drivers[row])] = False
        self.is_misfit = kinematics.factors.misfit_sizes(self.errors[:joints]) > 10 * least

    def carried(self, screw: Array, dimensions: Mapping[Dimension, Dimension]) -> Structure:
        """The same after a rigid motion, which takes a twist to that times `screw`. Only loads and
        motions are in the new pose: its pairs and their wrenches stay where they were."""
        other, kinematics = copy.copy(self), copy.copy(self.kinematics)
        other.kinematics, kinematics.to_twist = kinematics, screw.T @ kinematics.to_twist
        other.dimensions = [dimensions.get(own, own) for own in self.dimensions]
        return other

    def reactions(self, loads: Array) -> Array:
        """The force in each row, (cases, rows), under wrenches of shape (cases, bodies, 6)."""
        applied = (loads @ self.kinematics.to_twist).reshape(len(loads), -1).T
        held = self._driven.T @ applied
        return np.vstack(
            [self.kinematics.factors.reactions(applied - self._locks.T @ held), held]
        ).T

    def misfit(self, deviations: Array) -> Array:
        """How far these leave each of the joints' equations open, if those share that evenly."""
        opened = self.errors @ (deviations * self.is_misfit)
        return self.kinematics.factors.misfit(opened[: self.kinematics.joint_count])

    def worst_misfit(self, ranges: Array) -> Array:
        """The most that deviations of up to these sizes, of any signs, leave each one open."""
        joints, causes = self.kinematics.joint_count, np.flatnonzero(ranges * self.is_misfit)
        worst = np.zeros(joints)
        for start in range(0, len(causes), _AT_ONCE):
            some = causes[start : start + _AT_ONCE]
            opened = dense(self.errors[:, some])[:joints]
            worst += np.abs(self.kinematics.factors.misfit(opened)) @ ranges[some]
        return worst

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
        # A gap along a pivot shows the end float, even where the part is at the end of its stroke.
        is_open = any(pair.open_by for pair in self.block.pairs)
        if not (is_open or moves[loads.any(axis=(0, 2))].all()):
            return None
        turning = self.driver_choice.turning
        shoulders = [
            place
            for place, row in enumerate(self.rows)
            if row.equation.is_shoulder and row.pair in turning
        ]
        if not (shoulders and self.is_misfit.any()):
            return None
        joints = kinematics.joint_count
        found = kinematics.factors.relieved(reactions[:, :joints].T, shoulders)
        return None if found is None else np.hstack([found.T, reactions[:, joints:]])

    def displaced(self, deviations: Array, opened: Array | float = 0.0) -> tuple[Array, Array]:
        """The twists of the bodies on the root, and of the features on their bodies.

        `opened` is how far the fits open each row.
        """
        gaps, joints = opened - self.errors @ deviations, self.kinematics.joint_count
        motion = self.kinematics.factors.motion(gaps[:joints])
        motion += self._driven @ (gaps[joints:] - self._locks @ motion)
        features = self._modes @ deviations[: self._modes.shape[1]]
        return motion.reshape(-1, 6) @ self.kinematics.to_twist.T, features.reshape(-1, 6)

    def openings(self, deviations: Array, motions: Array) -> Array:
        """How far each row is truly open with these deviations and the features moved so."""
        kinematics = self.kinematics
        change = kinematics.gauges.read_on(kinematics.ends[:, 1], motions)[0] - kinematics.values
        change = np.where(kinematics.is_angle, wrapped(change), change) * kinematics.scale
        # The features' own errors are in `motions`; radii and settings remain to be added.
        return change[self.active] + self._direct @ deviations

    def _direct_errors(
        self, parts: Sequence[Dimension], index: DimensionIndex
    ) -> tuple[list[Dimension], Matrix]:
        """All the dimensions, and how far radii and settings open the rows with nothing moved."""
        column = {dimension: place for place, dimension in enumerate(parts)}
        rows, columns, rates = [], [], []
        for place, (number, row) in enumerate(zip(self.active, self.rows, strict=True)):
            found = []
            if any(row.equation.growth):
                for feature, rate in zip(row.pair.features, row.equation.growth, strict=True):
                    found += [(d, rate * d.growth[feature]) for d in index.resizing(feature)]
            if setting := self._setting(number):
                found.append((setting[0], setting[1] * self.kinematics.scale[number]))
            for dimension, rate in found:
                rows.append(place)
                columns.append(column.setdefault(dimension, len(column)))
                rates.append(-rate)
        return list(column), assembled(rows, columns, rates, (len(self.rows), len(column)))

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
            DimensionKind.DRIVER,
            row.pair.name,
            nominal / UNIT_SIZE[unit],
            unit,
            words,
            location=pair_location(row.pair),
            is_held=True,
        )
