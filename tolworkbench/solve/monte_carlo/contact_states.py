"""Finds where each sample's pins lie in their holes, and whether its misfit is absorbed.

`radial` is a fit's radial clearance, which is half the diametral one. `radials` has one per fit.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...model.fit import Engagement, Fit, Guide
from ...model.geometry import Array
from ...model.mate import Position
from ..numerics.thresholds import OPEN_LENGTH
from ..play.assemblability import Misfit, bolts_as_journals
from ..play.clearances import NEAR_ZERO, Clearances
from ..play.fit_group import Stops, play_extreme
from ..play.fit_limits import can_tilt, touching
from ..play.requirement import FitLoadCases

_REWEIGHTINGS = 60


class RadialClearances:
    """The radial clearance and engaged length of each fit, as linear functions of the errors.

    `names` has the name of each row of the errors.
    """

    def __init__(self, fits: Sequence[Fit], clearances: Clearances, names: Sequence[str]) -> None:
        self.index = {fit.name: index for index, fit in enumerate(fits)}
        self.engagements = [fit.engagement for fit in fits]
        self.positions = [fit.position for fit in fits]
        self.centring = np.array([fit.centring for fit in fits]).reshape(-1, 2, 1)
        row = {name: index for index, name in enumerate(names)}
        self._rates = np.zeros((2, len(fits), len(names)))
        for index, fit in enumerate(fits):
            for dimension in fit.rates:
                if dimension.name in row:
                    self._rates[0, index, row[dimension.name]] = fit.rates[dimension] / 2
            if fit.length and fit.length.name in row:
                self._rates[1, index, row[fit.length.name]] = 1.0
        radials = [clearances.nominal(fit) / 2 for fit in fits]
        self._nominal = np.array([radials, [e.length for e in self.engagements]])[:, :, None]

    def of(self, errors: Array) -> tuple[Array, Array]:
        """Return the radial clearances and the lengths, each with the shape (fits, samples)."""
        radials, lengths = self._nominal + self._rates @ errors
        return np.maximum(radials, 0.0), np.maximum(lengths, NEAR_ZERO)


class _TiedFits(NamedTuple):
    """The stops of some fits at one pose, scaled to unit sets at the clearances `radials`."""

    fits: list[int]
    radials: Array
    stops: Stops
    ties: Array

    def radii(self, radials: Array) -> Array:
        """Return the radius of each set in each sample, from the radial clearances of all fits."""
        change = radials[self.fits] - self.radials[:, None]
        return np.maximum(1 + self.stops.growth @ change, 1e-6)


def _tied_fits(
    engagements: Sequence[Engagement], fits: list[int], radials: Array, stresses: Array
) -> _TiedFits:
    stops = Stops(engagements, radials, stresses)
    return _TiedFits(fits, radials, stops, stops.basis()[0])


def _extents(stops: Stops, vectors: Array) -> Array:
    """Return how far each vector reaches into each set, where 1 is the boundary of a unit set.

    `vectors` has the shape (3 × sets, samples).
    """
    x, y, z = vectors.reshape(-1, 3, vectors.shape[1]).swapaxes(0, 1)
    sideways = np.hypot(x, y)
    return np.where(stops.is_cone[:, None], sideways + np.abs(z), np.hypot(sideways, z))


class ContactStates:
    """The conditions that loads and closed loops put on the fits' twists at one pose.

    `pressed` has the twist and the radial clearance of each fit that a load holds still.
    """

    def __init__(
        self,
        load_cases: Sequence[FitLoadCases],
        clearances: Clearances,
        fit_sizes: RadialClearances,
    ) -> None:
        self.pressed: dict[int, tuple[Array, float]] = {}
        self._groups: list[_TiedFits] = []
        self._spins: list[tuple[list[int], Array]] = []
        self._is_random = [position is Position.RANDOM for position in fit_sizes.positions]
        for fit_group, _, pressing, *_ in load_cases:
            fits = [fit_sizes.index[fit.name] for fit in fit_group.fits]
            if fit_group.spins is not None:
                self._spins.append((fits, fit_group.spins))
            working = clearances.working_radial(fit_group.fits)
            working = clearances.free_radial(fit_group.fits, working)
            group = _tied_fits(fit_group.engagements, fits, working, fit_group.stresses)
            binds = bool(group.stops.bound_fits)
            if pressing is not None and pressing.any():
                twists = play_extreme(fit_group, working, pressing[None]).twists[0]
                works = np.abs(twists * pressing).sum(axis=1)
                for index in np.flatnonzero((works > 1e-3 * works.sum()) | binds).tolist():
                    self.pressed[fits[index]] = twists[index], float(working[index])
            elif binds:
                self._groups.append(group)

    def settle(self, twists: Array, radials: Array) -> None:
        """Correct free twists in place, for the loads and the loops.

        `twists` has the shape (fits, 6, samples). Redundant joints keep the part of their twists
        that closes the loops, scaled until the first of them touches. If a position is random,
        they need not touch.
        """
        for index, (twist, radial) in self.pressed.items():
            twists[index] = twist[:, None] * (radials[index] / radial if radial else 1.0)
            twists[index, 2] = twist[2]
        for group in self._groups:
            bound = group.stops.bound_fits
            fits = [group.fits[index] for index in bound]
            free = np.zeros((len(group.fits), *twists.shape[1:]))
            free[bound] = twists[fits]
            vectors = group.stops.probes @ free.reshape(-1, free.shape[2])
            vectors -= group.ties @ (group.ties.T @ vectors)
            reach = (_extents(group.stops, vectors) / group.radii(radials)).max(axis=0) + 1e-9
            vectors /= np.maximum(reach, any(self._is_random[index] for index in fits))
            twists[fits] = group.stops.twists[bound] @ vectors
        for fits, spins in self._spins:
            twists[fits, 5] += spins @ twists[fits].reshape(-1, twists.shape[2])


def free_twists(
    fit_sizes: RadialClearances,
    fits: Sequence[int],
    sizes: tuple[Array, Array],
    rng: np.random.Generator,
) -> Array:
    """Return a random state of contact for each of these fits, as twists.

    `sizes` has the samples' radial clearances and lengths. The result has the shape
    (all fits, 6, samples), and is zero for the other fits.
    """
    twists = np.zeros((len(fit_sizes.engagements), 6, sizes[0].shape[1]))
    for index in fits:
        e, radial, length = fit_sizes.engagements[index], sizes[0][index], sizes[1][index]
        if fit_sizes.positions[index] is Position.CENTRED:
            continue
        if fit_sizes.positions[index] is Position.RANDOM:
            count = {Guide.BALL: 3, Guide.SLOT: 1}.get(e.guide, 2)
            shifts = rng.standard_normal((count, len(radial))) / 3
            twists[index, :count] = radial * shifts / np.maximum(np.linalg.norm(shifts, axis=0), 1)
        elif e.state:
            twists[index] = touching(e, radial, length, *e.state, 0.0)
        elif e.guide is Guide.BALL:
            directions = rng.standard_normal((3, len(radial)))
            twists[index, :3] = directions * radial / np.linalg.norm(directions, axis=0)
        elif e.guide in (Guide.PRISM, Guide.SLOT):
            twists[index] = _between_walls(e, radial, length, rng)
        else:
            xi, beta, side = rng.random((3, len(radial)))
            twists[index] = touching(e, radial, length, 360 * xi, 360 * beta, np.sign(side - 0.5))
    return twists


def _between_walls(e: Engagement, radial: Array, length: Array, rng: np.random.Generator) -> Array:
    """Return random twists of a prism or a slot.

    A prism takes any roll. Then the clearance that is left in each direction is shared between a
    shift and a tilt, so that the part touches a wall.
    """
    twist, (wide, high) = np.zeros((6, len(radial))), e.widths
    gaps = [radial, radial + e.looser / 2] if e.guide is Guide.PRISM else [radial]
    if e.guide is Guide.PRISM:
        twist[5] = rng.uniform(-2, 2, len(radial)) * np.minimum(gaps[0] / high, gaps[1] / wide)
    for shift, tilt, gap, arm in zip((0, 1), (4, 3), gaps, (high / 2, wide / 2), strict=False):
        remaining = gap - np.abs(twist[5]) * arm
        share, side = rng.uniform(-1, 1, (2, len(radial)))
        share = share if can_tilt(e) else np.sign(share)
        twist[shift] = remaining * share
        twist[tilt] = np.sign(side) * remaining * (1 - np.abs(share)) * 2 / length
    return twist


class Strain:
    """The test of which samples of one redundant block cannot be assembled, at one pose."""

    def __init__(
        self,
        misfit: Misfit,
        clearances: Clearances,
        fit_sizes: RadialClearances,
        row: Mapping[str, int],
    ) -> None:
        fit_group = misfit.fit_group
        errors = np.zeros((len(misfit.errors), len(row)))
        for dimension, column in zip(misfit.dimensions, misfit.errors.T, strict=True):
            if dimension.name in row:
                errors[:, row[dimension.name]] += column
        fits = [fit_sizes.index[fit.name] for fit in fit_group.fits]
        most = clearances.radial(fit_group.fits, "most")
        journals = bolts_as_journals(fit_group.engagements)
        self._group = group = _tied_fits(journals, fits, most, fit_group.stresses)
        self._targets = group.stops.basis()[1][: len(errors)].T @ errors
        self._unabsorbed = group.stops.ties.T @ group.ties @ self._targets
        self._unabsorbed[: len(errors)] -= errors
        self.matters = bool(np.abs(errors).max(initial=0) > 1e-7)

    def of(self, errors: Array, radials: Array) -> Array:
        """Return whether each sample is strained, which means that its fits cannot absorb it.

        Weighted least squares gives a state that absorbs the misfit, and a lower bound on the
        clearance that any such state needs. The weights shift to the tightest stops, as in Lawson's
        method, until the state or the bound decides.
        """
        is_strained = np.abs(self._unabsorbed @ errors).max(axis=0, initial=0) > OPEN_LENGTH
        stops, ties = self._group.stops, self._group.ties
        targets = self._targets @ errors
        undecided = np.flatnonzero(
            ~is_strained & (np.abs(targets).max(axis=0, initial=0) > NEAR_ZERO)
        )
        if not len(undecided):
            return is_strained
        blocks = ties.reshape(-1, 3, ties.shape[1])
        squares = (blocks.swapaxes(1, 2) @ blocks).reshape(len(blocks), -1)
        targets, radii = targets[:, undecided], self._group.radii(radials)[:, undecided]
        weights = np.ones(radii.shape)
        for count in range(_REWEIGHTINGS):
            compliance = radii**2 / weights
            systems = (compliance.T @ squares).reshape(len(undecided), len(targets), -1)
            stresses = np.linalg.solve(systems, targets.T[:, :, None])[:, :, 0].T
            forces = ties @ stresses
            extents = _extents(stops, forces * np.repeat(compliance, 3, axis=0)) / radii
            sizes = np.linalg.norm(forces.reshape(-1, 3, len(undecided)), axis=1)
            lower_bound = (stresses * targets).sum(axis=0) / (radii * sizes).sum(axis=0)
            upper_bound = extents.max(axis=0)
            is_strained[undecided] = (
                lower_bound + upper_bound > 2 if count + 1 == _REWEIGHTINGS else lower_bound > 1
            )
            if not (kept := (lower_bound <= 1) & (upper_bound > 1)).any():
                break
            undecided, targets, radii = undecided[kept], targets[:, kept], radii[:, kept]
            weights = (weights * extents)[:, kept]
            weights = np.maximum(weights / weights.max(axis=0), 1e-8)
        return is_strained
