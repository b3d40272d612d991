"""Checks whether a redundant block can be assembled: its clearances must absorb its misfit."""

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
from .clearances import NEAR_ZERO, Clearances
from .fit_group import FitGroup, Stops

# Up to this many sizes, every corner of their limits is tried.
_ALL_CORNERS = 8
_STARTS, _ROUNDS = 24, 12
# A fit that meets its rule exactly must not fail because of the small error that a search leaves.
_MARGIN = 1e-3


class Misfit(NamedTuple):
    """The misfit that the dimensions can cause in one overconstrained group of joints.

    `errors` is the work of each self-stress on one unit of each of `dimensions`. `floats` says that
    the self-stresses along pivots were left out, because pivots are taken to have end play.
    `evenly` gives notes on how far the misfit opens each joint, for use where no diametral
    clearance absorbs it. `unsearched` says why there are no `errors`, although there is misfit.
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
    """The verdict on whether the parts can be assembled in the worst case.

    `goes_together` is None if that is unknown, or cannot be in doubt. `least_clearance` is the
    total diametral clearance that would be enough in every joint, or None if there is none.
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
    """Check one overconstrained block, and find the least clearance that it needs."""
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
    tight_senses = {d.name: -rate for fit in fit_group.fits for d, rate in fit.rates.items()}
    search = _WorstMisfitSearch(misfit, variation, tight_senses, lower != upper)
    journals = bolts_as_journals(fit_group.engagements)
    needed_factor = search.worst(journals, clearances.radial(fit_group.fits, "least"))
    radial_only = [replace(e, axial=0.0, shoulder=0.0, looser=0.0) for e in journals]
    tight_fits = [fit for fit in fit_group.fits if clearances.is_tight(fit)]
    least = search.worst(radial_only, (shares := _clearance_shares(fit_group.fits, tight_fits)) / 2)
    remarks = list(_tight_fit_notes(tight_fits, misfit.joints, "stay tight"))
    if tight_fits and math.isinf(least):
        least = search.worst(radial_only, (shares := _clearance_shares(fit_group.fits, ())) / 2)
        remarks = list(_tight_fit_notes(tight_fits, misfit.joints, "are opened up too"))
    can_assemble = needed_factor <= 1 + _MARGIN
    note = " ".join(_verdict_sentences(misfit, needed_factor, least, shares, search.is_exhaustive))
    if math.isfinite(least):
        return AssemblyCheck(can_assemble, least, (note, *remarks))
    return AssemblyCheck(can_assemble, None, (note, *misfit.evenly(variation)))


def bolts_as_journals(engagements: Sequence[Engagement]) -> list[Engagement]:
    """Return the engagements with each bolt replaced by a journal.

    A bolt that is not yet tightened leans in its holes as a pin does.
    """
    return [replace(e, guide=Guide.JOURNAL) if e.guide is Guide.BOLT else e for e in engagements]


def _clearance_shares(fits: Sequence[Fit], tight: Collection[Fit]) -> Array:
    """Return each fit's share of the total clearance of its joint.

    Two loose holes on one pin take half each. The fits in `tight` take none.
    """
    fits_of_joint = defaultdict(list)
    for fit in fits:
        for joint in fit.joints:
            fits_of_joint[joint].append(fit)

    def share(fit: Fit) -> float:
        others = {other for joint in fit.joints for other in fits_of_joint[joint]} - {fit}
        if not others:
            return fit.share
        return 0.5 if others.difference(tight) else 1.0

    return np.array([0.0 if fit in tight else share(fit) for fit in fits])


def _tight_fit_notes(tight: Sequence[Fit], joints: Collection[str], action: str) -> Iterator[str]:
    if names := [fit.name for fit in tight if any(joint in joints for joint in fit.joints)]:
        yield f"For the least clearance, these fits that have none now {action}: {listed(names)}."


def _verdict_sentences(
    misfit: Misfit, factor: float, least: float, shares: Array, is_exhaustive: bool
) -> Iterator[str]:
    """Yield the sentences of the note that says whether a block can be assembled."""
    joints = listed(misfit.joints)
    if factor <= 1 + _MARGIN:
        yield f"{joints} go together: the worst misfit uses {factor:.0%} of their tightest fits."
    elif math.isfinite(factor):
        yield f"{joints} may not go together: the worst misfit is {factor:.2f} times their fits."
    else:
        yield f"{joints} may not go together: they have misfit where they have no clearance."
    if math.isfinite(least):
        per_hole = ""
        if 0.5 in shares:
            per_hole = f", or {least / 2:.4g} mm in each of two holes on a loose pin"
        yield f"The least clearance that would do in every joint is {least:.4g} mm{per_hole}."
    elif factor > 1 + _MARGIN:
        yield "No diametral clearance would do: it needs end float, or joints of known length."
    if misfit.floats:
        yield "Pivots that turn are taken to have enough end float."
    if not is_exhaustive:
        yield f"The worst misfit is the worst that a search from {_STARTS} starts found."


class _WorstMisfitSearch:
    """A search for the errors whose misfit needs the most clearance.

    The need for clearance is convex in the errors, so it is greatest at their limits. With few
    sizes and no zones, every corner of the limits is tried. Otherwise the search climbs from random
    starts: the self-stress that any errors raise points to errors that are at least as bad.
    """

    def __init__(
        self, misfit: Misfit, variation: Variation, tight_senses: dict[str, float], varies: Array
    ) -> None:
        self._misfit, self._variation, self._tight_senses = misfit, variation, tight_senses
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

    def worst(self, engagements: Sequence[Engagement], radial_clearances: Array) -> float:
        """Return the factor on these radial clearances that the worst misfit needs."""
        stops = Stops(engagements, radial_clearances, self._misfit.fit_group.stresses)
        openings, worst_so_far = self._starts, 0.0
        for _ in range(_ROUNDS):
            factors, stresses = _needed_factors(stops, openings)
            largest = float(factors.max(initial=0))
            if self.is_exhaustive or not worst_so_far * (1 + 1e-5) < largest < math.inf:
                return max(worst_so_far, largest)
            worst_so_far = largest
            leading = np.argsort(-factors)[: max(len(factors) // 2, 3)]
            openings = self._openings(stresses[leading] @ self._misfit.errors)
        return worst_so_far

    def _openings(self, senses: Array) -> Array:
        """Return the work of each self-stress on the errors that go farthest in each sense.

        Each row of `senses` gives one row. Rows with no misfit are left out.
        """
        misfit = self._misfit
        errors = self._variation.maximising_deviations(
            misfit.dimensions, senses, self._tight_senses
        )
        openings = errors @ misfit.errors.T
        return openings[np.abs(openings).max(axis=1) > NEAR_ZERO]


def _needed_factors(stops: Stops, openings: Array) -> tuple[Array, Array]:
    """Return the least factor on the clearances that absorbs each misfit, and its self-stress.

    That self-stress proves the factor. Of all self-stresses that do unit work on the misfit, it is
    the one on which the fits can do the least work. If any misfit lies where the fits have no
    clearance, all factors are infinite.
    """
    ties, combinations = stops.basis()
    count = openings.shape[1]
    targets = openings @ combinations[:count]
    unabsorbed = targets @ (ties.T @ stops.ties)
    unabsorbed[:, :count] -= openings
    if np.abs(unabsorbed).max(initial=0) > OPEN_LENGTH / 10 or not targets.size:
        return np.full(len(openings), math.inf), openings
    sizes = np.linalg.norm(targets, axis=1, keepdims=True)
    perpendicular = np.linalg.svd(targets[:, None, :])[2][:, 1:].swapaxes(1, 2)
    loads = (targets / sizes**2 @ ties.T).reshape(len(targets), -1, 3)
    optimum = maximise(loads, ties @ perpendicular, stops.is_cone, aim=1e-6)
    stresses = optimum.forces.reshape(len(targets), -1) @ ties @ combinations[:count].T
    return 1 / optimum.bound, stresses
