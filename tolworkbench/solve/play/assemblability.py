"""Whether a redundant block goes together: do its clearances absorb the worst misfit?"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model.dimension import Dimension
from ...model.fit import Engagement, Fit, Guide
from ...model.geometry import Array
from ...model.words import listed
from ..numerics.cone_program import maximise
from ..numerics.thresholds import NEGLIGIBLE, OPEN_LENGTH
from ..tolerances.variation import Variation
from .clearances import NIL, Clearances
from .fit_group import FitGroup, Stops

# Up to this many sizes, every corner of their limits is tried.
_ALL_CORNERS = 8
_STARTS, _ROUNDS = 24, 12
# A fit that meets its rule exactly must not fail on what a search leaves over.
_MARGIN = 1e-3


class Misfit(NamedTuple):
    """`errors` is the work of each self-stress on one unit of each of `dimensions`.

    `floats` says that self-stresses along pivots were left out, as those are taken to float.
    `evenly` says how far the misfit opens each joint, for where no diametral clearance takes it up.
    `unsearched` says why there are no `errors`, though there is misfit.
    """

    joints: Sequence[str]
    fit_group: FitGroup
    errors: Array
    dimensions: Sequence[Dimension]
    floats: bool = False
    evenly: Callable[[Variation], Iterable[str]] = lambda _variation: ()
    unsearched: str = ""


NO_MISFIT = Misfit((), FitGroup((), lambda: np.zeros((0, 0, 6))), np.zeros((0, 0)), ())


class AssemblyCheck(NamedTuple):
    """Whether parts can be assembled, or None if that is unknown or cannot be in doubt.

    `least_clearance` is the total diametral clearance that would do in every joint, if any would.
    """

    goes_together: bool | None
    least_clearance: float | None
    notes: tuple[str, ...] = ()


def check_assembly(
    misfits: Iterable[Misfit], variation: Variation, clearances: Clearances
) -> AssemblyCheck:
    """Check each overconstrained block. One that fails decides, even if another is unknown."""
    checks = [_check_block(misfit, variation, clearances) for misfit in misfits]
    verdicts = [check.goes_together for check in checks]
    goes_together = True if verdicts and None not in verdicts else None
    needs = [check.least_clearance for check in checks if check.least_clearance is not None]
    return AssemblyCheck(
        False if False in verdicts else goes_together,
        max(needs) if needs and len(needs) == len(checks) else None,
        tuple(note for check in checks for note in check.notes),
    )


def _check_block(misfit: Misfit, variation: Variation, clearances: Clearances) -> AssemblyCheck:
    if misfit.unsearched:
        note = (
            f"{misfit.unsearched} to check whether they go together. Monte Carlo does not count "
            "their strained samples either."
        )
        return AssemblyCheck(None, None, (note, *misfit.evenly(variation)))
    lower, upper = variation.box(misfit.dimensions)
    if np.abs(misfit.errors * np.maximum(-lower, upper)).max(initial=0) < OPEN_LENGTH / 10:
        return AssemblyCheck(True, 0.0, tuple(misfit.evenly(variation)))
    fit_group = misfit.fit_group
    tight = {d.name: -rate for fit in fit_group.fits for d, rate in fit.rates.items()}
    search = _Search(misfit, variation, tight, lower != upper)
    journals = leaning(fit_group.engagements)
    needed = search.worst(journals, clearances.rooms(fit_group.fits, "least"))
    radial = [replace(e, axial=0.0, shoulder=0.0, looser=0.0) for e in journals]
    kept = [fit for fit in fit_group.fits if clearances.is_tight(fit)]
    least = search.worst(radial, (shares := _shares(fit_group.fits, kept)) / 2)
    remarks = list(_tight_words(kept, misfit.joints, "stay tight"))
    if kept and math.isinf(least):
        least = search.worst(radial, (shares := _shares(fit_group.fits, ())) / 2)
        remarks = list(_tight_words(kept, misfit.joints, "are opened up too"))
    fits = needed <= 1 + _MARGIN
    note = " ".join(_words(misfit, needed, least, shares, search.is_exhaustive))
    if math.isfinite(least):
        return AssemblyCheck(fits, least, (note, *remarks))
    return AssemblyCheck(fits, None, (note, *misfit.evenly(variation)))


def leaning(engagements: Sequence[Engagement]) -> list[Engagement]:
    """A bolt that is not yet tightened leans in its holes as a pin does."""
    return [replace(e, guide=Guide.JOURNAL) if e.guide is Guide.BOLT else e for e in engagements]


def _shares(fits: Sequence[Fit], tight: Collection[Fit]) -> Array:
    """Each fit's part of a joint's total clearance, which two loose holes on one pin halve."""
    of_joint = defaultdict(list)
    for fit in fits:
        for joint in fit.joints:
            of_joint[joint].append(fit)

    def share(fit: Fit) -> float:
        others = {other for joint in fit.joints for other in of_joint[joint]} - {fit}
        if not others:
            return fit.share
        return 0.5 if others.difference(tight) else 1.0

    return np.array([0.0 if fit in tight else share(fit) for fit in fits])


def _tight_words(tight: Sequence[Fit], joints: Collection[str], fate: str) -> Iterator[str]:
    if names := [fit.name for fit in tight if any(joint in joints for joint in fit.joints)]:
        yield f"For the least clearance, these fits that have none now {fate}: {listed(names)}."


def _words(
    misfit: Misfit, needed: float, least: float, shares: Array, is_exhaustive: bool
) -> Iterator[str]:
    joints = listed(misfit.joints)
    if needed <= 1 + _MARGIN:
        yield f"{joints} go together: the worst misfit uses {needed:.0%} of their tightest fits."
    elif math.isfinite(needed):
        yield f"{joints} may not go together: the worst misfit is {needed:.2f} times their fits."
    else:
        yield f"{joints} may not go together: they have misfit where they have no clearance."
    if math.isfinite(least):
        each = f", or {least / 2:.4g} mm in each of two holes on a loose pin" * (0.5 in shares)
        yield f"The least clearance that would do in every joint is {least:.4g} mm{each}."
    elif needed > 1 + _MARGIN:
        yield "No diametral clearance would do: it needs end float, or joints of known length."
    if misfit.floats:
        yield "Pivots that turn are taken to have enough end float."
    if not is_exhaustive:
        yield f"The worst misfit is the worst that a search from {_STARTS} starts found."


class _Search:
    """The need for clearance is convex in the errors, so it is greatest at their limits. From any
    errors, the self-stress that they raise points to errors that are worse or as bad."""

    def __init__(
        self, misfit: Misfit, variation: Variation, tight: dict[str, float], varies: Array
    ) -> None:
        self._misfit, self._variation, self._tight = misfit, variation, tight
        acting = np.flatnonzero(varies & (np.abs(misfit.errors).max(axis=0) > NEGLIGIBLE))
        self.is_exhaustive = len(acting) <= _ALL_CORNERS and not any(
            misfit.dimensions[index].zone for index in acting.tolist()
        )
        if self.is_exhaustive:
            senses = np.zeros((2 ** len(acting), len(misfit.dimensions)))
            senses[:, acting] = list(itertools.product((1, -1), repeat=len(acting)))
        else:
            stresses = np.random.default_rng(0).normal(size=(_STARTS, len(misfit.errors)))
            senses = stresses @ misfit.errors
        self._starts = self._openings(senses)

    def worst(self, engagements: Sequence[Engagement], rooms: Array) -> float:
        """The factor on these rooms that the worst misfit needs."""
        tied = Stops(engagements, rooms, self._misfit.fit_group.stresses)
        openings, best = self._starts, 0.0
        for _ in range(_ROUNDS):
            needs, stresses = _needs(tied, openings)
            most = float(needs.max(initial=0))
            if self.is_exhaustive or not best * (1 + 1e-5) < most < math.inf:
                return max(best, most)
            best = most
            leading = np.argsort(-needs)[: max(len(needs) // 2, 3)]
            openings = self._openings(stresses[leading] @ self._misfit.errors)
        return best

    def _openings(self, senses: Array) -> Array:
        misfit = self._misfit
        errors = self._variation.farthest(misfit.dimensions, senses, self._tight)
        openings = errors @ misfit.errors.T
        return openings[np.abs(openings).max(axis=1) > NIL]


def _needs(tied: Stops, openings: Array) -> tuple[Array, Array]:
    """For each misfit, the least factor on the rooms that takes it up, and the self-stress that
    proves it: of all that do unit work on the misfit, the one on which the fits can do least."""
    ties, combinations = tied.basis()
    count = openings.shape[1]
    wanted = openings @ combinations[:count]
    left = wanted @ (ties.T @ tied.ties)
    left[:, :count] -= openings
    if np.abs(left).max(initial=0) > OPEN_LENGTH / 10 or not wanted.size:
        return np.full(len(openings), math.inf), openings
    sizes = np.linalg.norm(wanted, axis=1, keepdims=True)
    others = np.linalg.svd(wanted[:, None, :])[2][:, 1:].swapaxes(1, 2)
    loads = (wanted / sizes**2 @ ties.T).reshape(len(wanted), -1, 3)
    found = maximise(loads, ties @ others, tied.is_cone, aim=1e-6)
    stresses = found.forces.reshape(len(wanted), -1) @ ties @ combinations[:count].T
    return 1 / found.bound, stresses
