"""The fits of one block together: how far they let a load move it."""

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
    """`stresses` has the wrench of each self-stress on each fit. The fits can only move so that
    none of those does work: otherwise the loops would not close.

    `spins` gives, from all their twists, how far each bolt or round rail turns to let them close.
    Both are found on demand: they grow with the square of a block, and exact fits need neither.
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

    def can_bind(self, rooms: Array) -> bool:
        """Whether any fit is loose with these rooms, and there is a self-stress to tie it."""
        is_loose = rooms.any() or any(e.axial or e.looser for e in self.engagements)
        return bool(is_loose and len(self.stresses))

    @property
    def engagements(self) -> list[Engagement]:
        return [fit.engagement for fit in self.fits]

    def closed(self, twists: Mapping[Fit, Array]) -> Array:
        """The twists of all its fits, with the `spins` added. One that is left out is centred."""
        own = np.array([twists.get(fit, np.zeros(6)) for fit in self.fits]).reshape(-1, 6)
        if own.any() and self.spins is not None:
            own[:, 5] += self.spins @ own.ravel()
        return own


class PlayExtreme(NamedTuple):
    """For each case: the most work, the twist of each fit that does it, and the wrench on each fit
    with the self-stress that makes the sum of their separate maxima least."""

    values: Array
    twists: Array
    wrenches: Array


class Stops:
    """All that stops the fits, scaled to unit sets. `twists` leads from those to each fit's twist.

    The columns of `ties` are the self-stresses, and then what keeps a fit's stops on one twist.
    `bound_fits` are the loose fits through which a self-stress passes.
    """

    def __init__(self, engagements: Sequence[Engagement], rooms: Array, stresses: Array) -> None:
        found = [stops(*entry) for entry in zip(engagements, rooms.tolist(), strict=True)]
        loose = [stop for own in found for stop in own if stop.room]
        self.is_cone = np.array([stop.is_shoulder for stop in loose], dtype=float)
        # How each set's radius grows with each fit's room. End float does not.
        self.growth = np.zeros((len(loose), len(found)))
        owners = [index for index, own in enumerate(found) for stop in own if stop.room]
        self.growth[range(len(loose)), owners] = [(not s.is_shoulder) / s.room for s in loose]
        self.twists = np.zeros((len(found), 6, 3 * len(loose)))
        alike, start = [np.zeros((0, 3 * len(loose)))], 0
        for index, own in enumerate(found):
            sizes = np.repeat([stop.room for stop in own], 3)
            if not (count := int((sizes > 0).sum())):
                continue
            rows = np.vstack([stop.rows for stop in own])
            scaling = np.diag(sizes * rows.any(axis=1))[:, sizes > 0]
            left, singular, right = np.linalg.svd(rows)
            rank = int((singular > 1e-9 * singular[0]).sum())
            columns = slice(start, start := start + count)
            self.twists[index, :, columns] = (right[:rank].T / singular[:rank]) @ (
                left[:, :rank].T @ scaling
            )
            alike.append(np.zeros((len(rows) - rank, 3 * len(loose))))
            alike[-1][:, columns] = left[:, rank:].T @ scaling
        self.ties = np.vstack([self.work(stresses), *alike]).T
        # A self-stress has unit length, so this is what round-off in one would do.
        self._least = NEGLIGIBLE * max(stop.room for stop in loose) if loose else 0.0
        loaded = np.abs(self.ties[:, : len(stresses)]).max(axis=1, initial=0) > self._least
        self.bound_fits = sorted({owners[row // 3] for row in np.flatnonzero(loaded).tolist()})

    @cached_property
    def probes(self) -> Array:
        """From the fits' twists, one after the other, to the sets."""
        return np.linalg.pinv(self.twists.reshape(-1, self.twists.shape[2]), 1e-12).astype(float)

    def work(self, wrenches: Array) -> Array:
        return np.tensordot(wrenches, self.twists, 2)

    def basis(self) -> tuple[Array, Array]:
        """Orthonormal columns that span the ties, and each as a combination of the ties."""
        if not self.ties.size:
            return self.ties[:, :0], np.zeros((self.ties.shape[1], 0))
        left, singular, right = np.linalg.svd(self.ties, full_matrices=False)
        kept = singular > self._least
        return left[:, kept], right[kept].T / singular[kept]


def reach(fit_group: FitGroup, rooms: Array, wrenches: Array, aim: float = 1e-7) -> PlayExtreme:
    """`rooms` are half the fits' clearances, and `wrenches` has the shape (cases, fits, 6)."""
    if fit_group.can_bind(rooms):
        tied = Stops(fit_group.engagements, rooms, fit_group.stresses)
        if tied.bound_fits:
            return by_programme(tied, fit_group.stresses, wrenches, aim)
    return by_sum(fit_group.engagements, rooms, wrenches)


def by_sum(engagements: Sequence[Engagement], rooms: Array, wrenches: Array) -> PlayExtreme:
    twists = np.zeros(wrenches.shape)
    for index, (engagement, room) in enumerate(zip(engagements, rooms.tolist(), strict=True)):
        if room or engagement.axial or engagement.looser:
            twists[:, index] = [farthest(engagement, room, own) for own in wrenches[:, index]]
    return PlayExtreme((wrenches * twists).sum(axis=(1, 2)), twists, wrenches)


def by_programme(tied: Stops, stresses: Array, wrenches: Array, aim: float = 1e-7) -> PlayExtreme:
    ties, combinations = tied.basis()
    loads = tied.work(wrenches)
    found = maximise(loads.reshape(len(loads), -1, 3), ties[None], tied.is_cone, aim)
    return _reached(tied, stresses, wrenches, ties @ combinations[: len(stresses)].T, found)


def reach_each(
    fit_groups: Sequence[FitGroup], rooms: Array, wrenches: Sequence[Array]
) -> list[PlayExtreme]:
    """As `reach`, for the same fits at many poses with one case each, in one programme."""
    stopped = [
        Stops(own.engagements, rooms, own.stresses) for own in fit_groups if own.can_bind(rooms)
    ]
    bases = [tied.basis() for tied in stopped if tied.bound_fits]
    if len(bases) < len(fit_groups) or len({ties.shape for ties, _ in bases}) > 1:
        return [reach(own, rooms, cases) for own, cases in zip(fit_groups, wrenches, strict=True)]
    loads = np.array(
        [tied.work(own).reshape(-1, 3) for tied, own in zip(stopped, wrenches, strict=True)]
    )
    found = maximise(loads, np.array([ties for ties, _ in bases]), stopped[0].is_cone)
    return [
        _reached(
            stopped[index],
            fit_group.stresses,
            wrenches[index],
            ties @ combinations[: len(fit_group.stresses)].T,
            Optimum(*(part[index : index + 1] for part in found)),
        )
        for index, (fit_group, (ties, combinations)) in enumerate(
            zip(fit_groups, bases, strict=True)
        )
    ]


def _reached(
    tied: Stops, stresses: Array, wrenches: Array, to_stresses: Array, found: Optimum
) -> PlayExtreme:
    loads = tied.work(wrenches)
    relief = (loads - found.forces.reshape(loads.shape)) @ to_stresses
    twists = np.tensordot(found.state.reshape(loads.shape), tied.twists, (1, 2))
    return PlayExtreme(found.bound, twists, wrenches - np.tensordot(relief, stresses, 1))
