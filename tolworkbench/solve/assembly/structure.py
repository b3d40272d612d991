"""Solves a block whose freedoms are held, for its reactions and for the motion from errors."""

from __future__ import annotations

import copy
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from ...model.dimension import DEG, UNIT_SIZE, Dimension, DimensionKind
from ...model.geometry import Array, tidy_angle, wrapped
from ...model.mechanism import Feature, Hold
from ..joints.equations import pair_location
from ..joints.types import driver_name, is_left_loose
from ..numerics.matrices import Matrix, assembled, column_peaks, dense, on_ends, widened
from ..numerics.thresholds import NEGLIGIBLE
from .drivers import DriverChoice
from .kinematics import Kinematics
from .load_sharing import contact_forces, relief
from .supports import RedundantSeats, redundant_seats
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
        """Return the dimensions that change the size of a feature."""
        return [dimension for dimension in self._acting[feature] if feature in dimension.growth]

    def modes(self, features: Sequence[Feature]) -> tuple[list[Dimension], Matrix]:
        """Return the dimensions that act on these features, and a matrix of the features' twists.

        The matrix has six rows for each feature, and a column for each dimension.
        """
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
    """A block with its freedoms held, so that it can carry any load.

    The rows in force are the joints' equations, the held freedoms and the idle spins. `errors` is
    the amount by which one unit of each of `dimensions` opens each row. `is_misfit` is true for a
    dimension if no motion of the bodies can close that opening.
    """

    def __init__(
        self, block: Block, holds: Sequence[Hold], depth: Mapping[Node, int], index: DimensionIndex
    ) -> None:
        self.block, self._depth = block, depth
        self.kinematics = kinematics = Kinematics(block)
        self.driver_choice = driver_choice = DriverChoice(kinematics, holds, depth)
        joint_count = kinematics.joint_count
        self.active = [*range(joint_count), *driver_choice.held, *driver_choice.idle]
        self.rows = [kinematics.rows[row] for row in self.active]

        self._locks = kinematics.jacobian[self.active[joint_count:]]
        # Each column is the free motion that opens one lock by a unit and keeps the others shut.
        self._driven = kinematics.free_motions @ np.linalg.inv(
            kinematics.rates[self.active[joint_count:]]
        )

        features = kinematics.gauges.features
        part_dimensions, self._modes = index.modes(features)
        loads = on_ends(
            kinematics.wrenches[self.active], kinematics.ends[self.active], len(features)
        )
        self.drivers = {row: self._driver(row) for row in driver_choice.held}
        self.dimensions, self._direct = self._direct_errors(part_dimensions, index)
        self.errors: Matrix = widened(loads @ self._modes, len(self.dimensions)) + self._direct

        # One unit of an angle opens a row by about this much; one of a length by about 1.
        per_degree = kinematics.size * UNIT_SIZE[DEG]
        per_unit = np.array([per_degree if d.unit == DEG else 1 for d in self.dimensions])
        round_off = NEGLIGIBLE * per_unit
        self.is_acting = column_peaks(self.errors) > round_off
        for row in driver_choice.loose:
            self.is_acting[self.dimensions.index(self.drivers[row])] = False
        self.is_misfit = kinematics.factors.misfit_sizes(self.errors[:joint_count]) > 10 * round_off

    @cached_property
    def on_contacts(self) -> Array:
        """The matrix that gives the forces on the compliant contacts from those in the rows."""
        return contact_forces(self.kinematics)

    @cached_property
    def supports(self) -> list[RedundantSeats]:
        """The groups of seats of which some can open while the others carry the parts."""
        errors = self.errors[: self.kinematics.joint_count]
        return list(redundant_seats(self.kinematics, errors, self.dimensions, self._depth))

    @cached_property
    def _relief(self) -> Array | None:
        """The matrix of `relief` for all self-stresses, or None if least norm shares the load."""
        if not (self.kinematics.redundancy and any(p.compliance for p in self.block.pairs)):
            return None
        return relief(self.on_contacts, self.kinematics.factors.self_stresses)

    def carried(self, screw: Array, dimensions: Mapping[Dimension, Dimension]) -> Structure:
        """Return a copy of the structure after a rigid motion, which multiplies twists by `screw`.

        Only loads and motions are in the new pose. The pairs and their wrenches stay where they
        were.
        """
        other, kinematics = copy.copy(self), copy.copy(self.kinematics)
        other.kinematics, kinematics.to_twist = kinematics, screw.T @ kinematics.to_twist
        other.dimensions = [dimensions.get(d, d) for d in self.dimensions]
        return other

    def reactions(self, loads: Array) -> Array:
        """Return the force in each row, with the shape (cases, rows).

        `loads` has the wrenches on the bodies, with the shape (cases, bodies, 6).
        """
        applied = (loads @ self.kinematics.to_twist).reshape(len(loads), -1).T
        held = self._driven.T @ applied
        factors = self.kinematics.factors
        forces = factors.reactions(applied - self._locks.T @ held)
        if self._relief is not None:
            forces = forces - factors.self_stresses @ (self._relief @ forces)
        return np.vstack([forces, held]).T

    def driven_twists(self, rows: Sequence[int]) -> Array:
        """Return the twists of the bodies on the root, in a motion that moves these held rows.

        The motion favours none of them, and keeps all other held rows shut.
        """
        places = [self.active.index(row) - self.kinematics.joint_count for row in rows]
        motion = self._driven[:, places] @ np.sqrt(np.arange(2.0, len(places) + 2))
        return motion.reshape(-1, 6) @ self.kinematics.to_twist.T

    def misfit(self, deviations: Array) -> Array:
        """Return how far these deviations leave each joint equation open, if shared evenly."""
        opened = self.errors @ (deviations * self.is_misfit)
        return self.kinematics.factors.misfit(opened[: self.kinematics.joint_count])

    def worst_misfit(self, ranges: Array) -> Array:
        """Return the most that each joint equation is left open by deviations within ± `ranges`."""
        joints, causes = self.kinematics.joint_count, np.flatnonzero(ranges * self.is_misfit)
        worst = np.zeros(joints)
        for start in range(0, len(causes), _AT_ONCE):
            batch = causes[start : start + _AT_ONCE]
            opened = dense(self.errors[:, batch])[:joints]
            worst += np.abs(self.kinematics.factors.misfit(opened)) @ ranges[batch]
        return worst

    def floated(self, loads: Array, reactions: Array) -> Array | None:
        """Return the reactions with no thrust on the pivots that turn, or None if not possible.

        A pivot could not turn without end play, so a misfit along its axis tilts no link. This
        gives a planar linkage its planar sensitivities, however its parts are stacked. It does not
        hold for a part that stands still, such as a plate on spacers that are free to spin.
        """
        kinematics = self.kinematics
        if not (kinematics.mobility and kinematics.redundancy):
            return None
        moves = np.abs(kinematics.free_motions).reshape(len(loads[0]), -1).max(axis=1) > NEGLIGIBLE
        # A gap along a pivot shows the end play, even where the part is at the end of its stroke.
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
        relieved = kinematics.factors.relieved(reactions[:, :joints].T, shoulders)
        return None if relieved is None else np.hstack([relieved.T, reactions[:, joints:]])

    def displaced(self, deviations: Array, opened: Array | float = 0.0) -> tuple[Array, Array]:
        """Return the twists of the bodies on the root, and of the features on their bodies.

        `opened` is how far the fits open each row.
        """
        gaps, joints = opened - self.errors @ deviations, self.kinematics.joint_count
        if self._relief is not None:
            gaps[:joints] -= gaps[:joints] @ self.kinematics.factors.self_stresses @ self._relief
        motion = self.kinematics.factors.motion(gaps[:joints])
        motion += self._driven @ (gaps[joints:] - self._locks @ motion)
        features = self._modes @ deviations[: self._modes.shape[1]]
        return motion.reshape(-1, 6) @ self.kinematics.to_twist.T, features.reshape(-1, 6)

    def openings(self, deviations: Array, motions: Array) -> Array:
        """Return how far each row is really open, with these deviations and feature motions."""
        kinematics = self.kinematics
        change = kinematics.gauges.read_on(kinematics.ends[:, 1], motions)[0] - kinematics.values
        change = np.where(kinematics.is_angle, wrapped(change), change) * kinematics.scale
        # The features' own errors are in `motions`; radii and settings remain to be added.
        return change[self.active] + self._direct @ deviations

    def _direct_errors(
        self, part_dimensions: Sequence[Dimension], index: DimensionIndex
    ) -> tuple[list[Dimension], Matrix]:
        """Return all the dimensions, and how far radii and settings open the rows.

        These openings arise with no feature moved.
        """
        column = {dimension: place for place, dimension in enumerate(part_dimensions)}
        rows, columns, rates = [], [], []
        for place, (number, row) in enumerate(zip(self.active, self.rows, strict=True)):
            terms = []
            if any(row.equation.growth):
                for feature, rate in zip(row.pair.features, row.equation.growth, strict=True):
                    terms += [(d, rate * d.growth[feature]) for d in index.resizing(feature)]
            if setting := self._setting(number):
                terms.append((setting[0], setting[1] * self.kinematics.scale[number]))
            for dimension, rate in terms:
                rows.append(place)
                columns.append(column.setdefault(dimension, len(column)))
                rates.append(-rate)
        return list(column), assembled(rows, columns, rates, (len(self.rows), len(column)))

    def _setting(self, row: int) -> tuple[Dimension, float] | None:
        """Return the driver or joint value that sets a row, with its rate, or None if none does."""
        if row in self.drivers:
            return self.drivers[row], UNIT_SIZE[self.drivers[row].unit]
        return self.kinematics.rows[row].equation.setting

    def _driver(self, index: int) -> Dimension:
        """Return the dimension that stands for the held freedom in this row."""
        row = self.kinematics.rows[index]
        unit = row.equation.unit
        value = float(self.kinematics.values[index])
        nominal = tidy_angle(value) if unit == DEG else value
        description = f"{row.freedom} of {row.pair}, held"
        name = driver_name(row.pair, row.freedom)
        return Dimension(
            name,
            DimensionKind.DRIVER,
            row.pair.name,
            nominal / UNIT_SIZE[unit],
            unit,
            description,
            location=pair_location(row.pair),
            is_held=row.pair.is_contact or not is_left_loose(row.pair),
        )
