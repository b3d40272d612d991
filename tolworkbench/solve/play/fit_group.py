"""Finds how far the fits of one block together let a load move it.

`radials` has the radial clearance of each fit, which is half the diametral one.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...model.fit import Engagement, Fit
from ...model.geometry import Array
from ..numerics.cone_program import Optimum, maximise
from ..numerics.thresholds import NEGLIGIBLE
from .fit_limits import farthest, stops


class FitGroup:
    """The fits of one block, and the self-stresses that tie their motions together.

    `stresses` has the wrench of each self-stress on each fit. The fits can move only so that no
    self-stress does work, because otherwise the loops would not close.

    `spins` is a matrix that gives, from the twists of all fits, how far each bolt or round rail
    turns to let the loops close.

    Both are computed on demand: they grow with the square of the block's size, and exact fits need
    neither.
    """

    def __init__(
        self,
        fits: Sequence[Fit],
        stresses: Callable[[], Array],
        spins: Callable[[], Array | None] | None = None,
    ) -> None:
        self.fits, self._stresses, self._spins = fits, stresses, spins

    @cached_property
    def stresses(self) -> Array:
        return self._stresses()

    @cached_property
    def spins(self) -> Array | None:
        return self._spins() if self._spins else None

    def can_bind(self, radials: Array) -> bool:
        """Return whether any fit is loose with these clearances, and the group has self-stress."""
        is_loose = radials.any() or any(e.axial or e.looser for e in self.engagements)
        return bool(is_loose and len(self.stresses))

    @property
    def engagements(self) -> list[Engagement]:
        return [fit.engagement for fit in self.fits]

    def closed(self, twists: Mapping[Fit, Array]) -> Array:
        """Return the twists of all the group's fits, with the `spins` added that close the loops.

        A fit that is not in `twists` is centred.
        """
        all_twists = np.array([twists.get(fit, np.zeros(6)) for fit in self.fits]).reshape(-1, 6)
        if all_twists.any() and self.spins is not None:
            all_twists[:, 5] += self.spins @ all_twists.ravel()
        return all_twists


class PlayExtreme(NamedTuple):
    """The state in which the fits let each load case do the most work.

    For each case, `values` has that work, and `twists` has the twist of each fit that does it.
    `wrenches` has the wrench on each fit, including the self-stress that minimises the sum of the
    fits' separate maxima.

    Where self-stresses tie loose fits, `relief` has the weight of each self-stress that is taken
    off each case. `stress_works` then has the work of each on the motions that the fits allow, and
    `is_loose` says which fits allow any.
    """

    values: Array
    twists: Array
    wrenches: Array
    relief: Array | None = None
    stress_works: Array | None = None
    is_loose: Sequence[bool] = ()


class Stops:
    """All the stops that limit the motion of some fits, each scaled to a unit set.

    `twists` maps the vectors in those sets to the twist of each fit. The columns of `ties` are the
    self-stresses, and then the conditions that make all stops of a fit agree on one twist.
    `bound_fits` has the indices of the loose fits through which a self-stress passes.
    """

    def __init__(self, engagements: Sequence[Engagement], radials: Array, stresses: Array) -> None:
        by_fit = [stops(*entry) for entry in zip(engagements, radials.tolist(), strict=True)]
        loose = [stop for fit_stops in by_fit for stop in fit_stops if stop.limit]
        self.is_cone = np.array([stop.is_shoulder for stop in loose], dtype=float)
        # The radius of a set grows with the radial clearance of its fit, but end play does not.
        self.growth = np.zeros((len(loose), len(by_fit)))
        owners = [
            index for index, fit_stops in enumerate(by_fit) for stop in fit_stops if stop.limit
        ]
        self.growth[range(len(loose)), owners] = [(not s.is_shoulder) / s.limit for s in loose]
        self.twists = np.zeros((len(by_fit), 6, 3 * len(loose)))
        same_twist, start = [np.zeros((0, 3 * len(loose)))], 0
        for index, fit_stops in enumerate(by_fit):
            limits = np.repeat([stop.limit for stop in fit_stops], 3)
            if not (count := int((limits > 0).sum())):
                continue
            rows = np.vstack([stop.rows for stop in fit_stops])
            scaling = np.diag(limits * rows.any(axis=1))[:, limits > 0]
            left, singular, right = np.linalg.svd(rows)
            rank = int((singular > 1e-9 * singular[0]).sum())
            columns = slice(start, start := start + count)
            self.twists[index, :, columns] = (right[:rank].T / singular[:rank]) @ (
                left[:, :rank].T @ scaling
            )
            same_twist.append(np.zeros((len(rows) - rank, 3 * len(loose))))
            same_twist[-1][:, columns] = left[:, rank:].T @ scaling
        self.ties = np.vstack([self.work(stresses), *same_twist]).T
        self.largest_limit = max((stop.limit for stop in loose), default=0.0)
        # A self-stress has unit length, so this is what round-off in one would do.
        self._round_off = NEGLIGIBLE * self.largest_limit
        loaded = np.abs(self.ties[:, : len(stresses)]).max(axis=1, initial=0) > self._round_off
        self.bound_fits = sorted({owners[row // 3] for row in np.flatnonzero(loaded).tolist()})

    @cached_property
    def probes(self) -> Array:
        """The matrix that maps the fits' twists, one after the other, to vectors in the sets."""
        return np.linalg.pinv(self.twists.reshape(-1, self.twists.shape[2]), 1e-12).astype(float)

    def work(self, wrenches: Array) -> Array:
        """Return the work of wrenches on the fits, per unit of each coordinate of the sets."""
        return np.tensordot(wrenches, self.twists, 2)

    def basis(self) -> tuple[Array, Array]:
        """Return orthonormal columns that span the ties, and each as a combination of the ties."""
        if not self.ties.size:
            return self.ties[:, :0], np.zeros((self.ties.shape[1], 0))
        left, singular, right = np.linalg.svd(self.ties, full_matrices=False)
        kept = singular > self._round_off
        return left[:, kept], right[kept].T / singular[kept]


def play_extreme(
    fit_group: FitGroup, radials: Array, wrenches: Array, aim: float = 1e-7
) -> PlayExtreme:
    """Return the extreme of play under each load case.

    `wrenches` has the shape (cases, fits, 6). `aim` is the relative accuracy that is aimed for
    where self-stresses tie the fits.
    """
    if fit_group.can_bind(radials):
        tied = Stops(fit_group.engagements, radials, fit_group.stresses)
        if tied.bound_fits:
            return extreme_by_programme(tied, fit_group.stresses, wrenches, aim)
    return extreme_by_sum(fit_group.engagements, radials, wrenches)


def extreme_by_sum(
    engagements: Sequence[Engagement], radials: Array, wrenches: Array
) -> PlayExtreme:
    """Return the extreme of play of independent fits, which is the sum of their own extremes."""
    twists = np.zeros(wrenches.shape)
    for index, (engagement, radial) in enumerate(zip(engagements, radials.tolist(), strict=True)):
        if radial or engagement.axial or engagement.looser:
            twists[:, index] = [farthest(engagement, radial, w) for w in wrenches[:, index]]
    return PlayExtreme((wrenches * twists).sum(axis=(1, 2)), twists, wrenches)


def extreme_by_programme(
    tied: Stops, stresses: Array, wrenches: Array, aim: float = 1e-7
) -> PlayExtreme:
    """Return the extreme of play of fits that self-stresses tie, by a convex programme."""
    ties, combinations = tied.basis()
    loads = tied.work(wrenches)
    optimum = maximise(loads.reshape(len(loads), -1, 3), ties[None], tied.is_cone, aim)
    return _extreme_from(tied, stresses, wrenches, ties @ combinations[: len(stresses)].T, optimum)


def play_extremes(
    fit_groups: Sequence[FitGroup], radials: Array, wrenches: Sequence[Array]
) -> list[PlayExtreme]:
    """Return what `play_extreme` returns, for the same fits at many poses with one load case each.

    Where possible, all poses are solved in one programme.
    """
    by_pose = [
        Stops(group.engagements, radials, group.stresses)
        for group in fit_groups
        if group.can_bind(radials)
    ]
    bases = [at_pose.basis() for at_pose in by_pose if at_pose.bound_fits]
    if len(bases) < len(fit_groups) or len({ties.shape for ties, _ in bases}) > 1:
        return [
            play_extreme(group, radials, cases)
            for group, cases in zip(fit_groups, wrenches, strict=True)
        ]
    loads = np.array(
        [
            at_pose.work(cases).reshape(-1, 3)
            for at_pose, cases in zip(by_pose, wrenches, strict=True)
        ]
    )
    optimum = maximise(loads, np.array([ties for ties, _ in bases]), by_pose[0].is_cone)
    return [
        _extreme_from(
            by_pose[index],
            group.stresses,
            wrenches[index],
            ties @ combinations[: len(group.stresses)].T,
            Optimum(*(part[index : index + 1] for part in optimum)),
        )
        for index, (group, (ties, combinations)) in enumerate(zip(fit_groups, bases, strict=True))
    ]


def _extreme_from(
    tied: Stops, stresses: Array, wrenches: Array, to_stresses: Array, optimum: Optimum
) -> PlayExtreme:
    """Convert the optimum of the programme to the twists and wrenches of the fits."""
    loads = tied.work(wrenches)
    relief = (loads - optimum.forces.reshape(loads.shape)) @ to_stresses
    twists = np.tensordot(optimum.state.reshape(loads.shape), tied.twists, (1, 2))
    relieved = wrenches - np.tensordot(relief, stresses, 1)
    works = tied.ties[:, : len(stresses)] / (tied.largest_limit or 1.0)
    return PlayExtreme(
        optimum.bound,
        twists,
        relieved,
        relief,
        works,
        [bool(twists.any()) for twists in tied.twists],
    )
