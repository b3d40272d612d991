"""Where the pins of each sample lie in their holes, and whether its misfit is taken up."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...model.fit import Engagement, Fit, Guide
from ...model.geometry import Array
from ..numerics.thresholds import OPEN_LENGTH
from ..play.assemblability import Misfit, leaning
from ..play.clearances import NIL, Clearances
from ..play.fit_group import Stops, reach
from ..play.fit_limits import can_tilt, touching
from ..play.requirement import FitLoadCases

_REWEIGHTINGS = 60


class RadialClearances:
    """Each fit's room and length as sums of a sample's errors, whose rows `names` has."""

    def __init__(self, fits: Sequence[Fit], clearances: Clearances, names: Sequence[str]) -> None:
        self.index = {fit.name: index for index, fit in enumerate(fits)}
        self.engagements = [fit.engagement for fit in fits]
        row = {name: index for index, name in enumerate(names)}
        self._rates = np.zeros((2, len(fits), len(names)))
        for index, fit in enumerate(fits):
            for dimension in (d for d in fit.rates if d.name in row):
                self._rates[0, index, row[dimension.name]] = fit.rates[dimension] / 2
            if fit.length and fit.length.name in row:
                self._rates[1, index, row[fit.length.name]] = 1.0
        rooms = [clearances.nominal(fit) / 2 for fit in fits]
        self._nominal = np.array([rooms, [e.length for e in self.engagements]])[:, :, None]

    def of(self, errors: Array) -> tuple[Array, Array]:
        rooms, lengths = self._nominal + self._rates @ errors
        return np.maximum(rooms, 0.0), np.maximum(lengths, NIL)


class _Tied(NamedTuple):
    """The stops of some fits at one pose, at the `rooms` that scale them to unit sets."""

    fits: list[int]
    rooms: Array
    stops: Stops
    ties: Array

    def radii(self, rooms: Array) -> Array:
        """Those of each sample's sets."""
        own = self.stops
        return np.maximum(1 + own.growth @ (rooms[self.fits] - self.rooms[:, None]), 1e-6)


def _tied(
    engagements: Sequence[Engagement], fits: list[int], rooms: Array, stresses: Array
) -> _Tied:
    own = Stops(engagements, rooms, stresses)
    return _Tied(fits, rooms, own, own.basis()[0])


def _extents(own: Stops, vectors: Array) -> Array:
    """How far each of the vectors, of the shape (3 × sets, samples), reaches into each set."""
    x, y, z = vectors.reshape(-1, 3, vectors.shape[1]).swapaxes(0, 1)
    sideways = np.hypot(x, y)
    return np.where(own.is_cone[:, None], sideways + np.abs(z), np.hypot(sideways, z))


class ContactStates:
    """At one pose. `pressed` has the twist and the room of each fit that a load holds still."""

    def __init__(
        self, load_cases: Sequence[FitLoadCases], clearances: Clearances, rooms: RadialClearances
    ) -> None:
        self.pressed: dict[int, tuple[Array, float]] = {}
        self._groups: list[_Tied] = []
        self._spins: list[tuple[list[int], Array]] = []
        for fit_group, _, pressing, _ in load_cases:
            fits = [rooms.index[fit.name] for fit in fit_group.fits]
            if fit_group.spins is not None:
                self._spins.append((fits, fit_group.spins))
            working = clearances.free_rooms(
                fit_group.fits, clearances.working_rooms(fit_group.fits)
            )
            group = _tied(fit_group.engagements, fits, working, fit_group.stresses)
            binds = bool(group.stops.bound_fits)
            if pressing is not None and pressing.any():
                twists = reach(fit_group, working, pressing[None]).twists[0]
                works = np.abs(twists * pressing).sum(axis=1)
                for index in np.flatnonzero((works > 1e-3 * works.sum()) | binds).tolist():
                    self.pressed[fits[index]] = twists[index], float(working[index])
            elif binds:
                self._groups.append(group)

    def settle(self, twists: Array, rooms: Array) -> None:
        """Correct free twists, of the shape (fits, 6, samples), for the loads and the loops.

        Redundant joints keep the part of their twists that closes the loops, scaled until the first
        of them touches.
        """
        for index, (twist, room) in self.pressed.items():
            twists[index] = twist[:, None] * (rooms[index] / room if room else 1.0)
            twists[index, 2] = twist[2]
        for group in self._groups:
            bound = group.stops.bound_fits
            fits = [group.fits[index] for index in bound]
            given = np.zeros((len(group.fits), *twists.shape[1:]))
            given[bound] = twists[fits]
            vectors = group.stops.probes @ given.reshape(-1, given.shape[2])
            vectors -= group.ties @ (group.ties.T @ vectors)
            vectors /= (_extents(group.stops, vectors) / group.radii(rooms)).max(axis=0) + 1e-9
            twists[fits] = group.stops.twists[bound] @ vectors
        for fits, spins in self._spins:
            twists[fits, 5] += spins @ twists[fits].reshape(-1, twists.shape[2])


def free_twists(
    rooms: RadialClearances,
    fits: Sequence[int],
    sizes: tuple[Array, Array],
    rng: np.random.Generator,
) -> Array:
    """A random state of contact for each of these fits, with the shape (all fits, 6, samples)."""
    twists = np.zeros((len(rooms.engagements), 6, sizes[0].shape[1]))
    for index in fits:
        e, room, length = rooms.engagements[index], sizes[0][index], sizes[1][index]
        if e.guide is Guide.BALL:
            directions = rng.standard_normal((3, len(room)))
            twists[index, :3] = directions * room / np.linalg.norm(directions, axis=0)
        elif e.guide in (Guide.PRISM, Guide.SLOT):
            twists[index] = _between_walls(e, room, length, rng)
        elif e.state:
            twists[index] = touching(e, room, length, *e.state, 0.0)
        else:
            xi, beta, side = rng.random((3, len(room)))
            twists[index] = touching(e, room, length, 360 * xi, 360 * beta, np.sign(side - 0.5))
    return twists


def _between_walls(e: Engagement, room: Array, length: Array, rng: np.random.Generator) -> Array:
    """Any roll, and then in each direction a share of shift and of tilt that touches a wall."""
    twist, (wide, high) = np.zeros((6, len(room))), e.widths
    rooms = [room, room + e.looser / 2] if e.guide is Guide.PRISM else [room]
    if e.guide is Guide.PRISM:
        twist[5] = rng.uniform(-2, 2, len(room)) * np.minimum(rooms[0] / high, rooms[1] / wide)
    for shift, tilt, own, reach_ in zip((0, 1), (4, 3), rooms, (high / 2, wide / 2), strict=False):
        left, (share, side) = own - np.abs(twist[5]) * reach_, rng.uniform(-1, 1, (2, len(room)))
        share = share if can_tilt(e) else np.sign(share)
        twist[shift] = left * share
        twist[tilt] = np.sign(side) * left * (1 - np.abs(share)) * 2 / length
    return twist


class Strain:
    """Whether each sample of one redundant block fails to go together, at one pose."""

    def __init__(
        self,
        misfit: Misfit,
        clearances: Clearances,
        rooms: RadialClearances,
        row: Mapping[str, int],
    ) -> None:
        fit_group = misfit.fit_group
        errors = np.zeros((len(misfit.errors), len(row)))
        for dimension, column in zip(misfit.dimensions, misfit.errors.T, strict=True):
            if dimension.name in row:
                errors[:, row[dimension.name]] += column
        fits = [rooms.index[fit.name] for fit in fit_group.fits]
        most = clearances.rooms(fit_group.fits, "most")
        self._group = group = _tied(leaning(fit_group.engagements), fits, most, fit_group.stresses)
        self._wanted = group.stops.basis()[1][: len(errors)].T @ errors
        self._left = group.stops.ties.T @ group.ties @ self._wanted
        self._left[: len(errors)] -= errors
        self.matters = bool(np.abs(errors).max(initial=0) > 1e-7)

    def of(self, errors: Array, rooms: Array) -> Array:
        """Weighted least squares gives a state, and a bound below which none lies. The weights
        shift to the tightest stops, as Lawson's method does, until one of the two decides."""
        is_strained = np.abs(self._left @ errors).max(axis=0, initial=0) > OPEN_LENGTH
        own, ties = self._group.stops, self._group.ties
        wanted = self._wanted @ errors
        open_ = np.flatnonzero(~is_strained & (np.abs(wanted).max(axis=0, initial=0) > NIL))
        if not len(open_):
            return is_strained
        blocks = ties.reshape(-1, 3, ties.shape[1])
        squares = (blocks.swapaxes(1, 2) @ blocks).reshape(len(blocks), -1)
        wanted, radii = wanted[:, open_], self._group.radii(rooms)[:, open_]
        weights = np.ones(radii.shape)
        for count in range(_REWEIGHTINGS):
            give = radii**2 / weights
            systems = (give.T @ squares).reshape(len(open_), len(wanted), -1)
            stresses = np.linalg.solve(systems, wanted.T[:, :, None])[:, :, 0].T
            forces = ties @ stresses
            extents = _extents(own, forces * np.repeat(give, 3, axis=0)) / radii
            sizes = np.linalg.norm(forces.reshape(-1, 3, len(open_)), axis=1)
            least, most = (
                (stresses * wanted).sum(axis=0) / (radii * sizes).sum(axis=0),
                extents.max(axis=0),
            )
            is_strained[open_] = least + most > 2 if count + 1 == _REWEIGHTINGS else least > 1
            if not (kept := (least <= 1) & (most > 1)).any():
                break
            open_, wanted, radii = open_[kept], wanted[:, kept], radii[:, kept]
            weights = (weights * extents)[:, kept]
            weights = np.maximum(weights / weights.max(axis=0), 1e-8)
        return is_strained
