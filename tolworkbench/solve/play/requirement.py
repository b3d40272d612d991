"""Finds what the fits do to one requirement, when they are free or a load presses them home.

`radial` is a fit's radial clearance, which is half the diametral one. `radials` has one per fit.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model.dimension import Dimension
from ...model.fit import Fit, Guide
from ...model.geometry import Array
from ...model.mate import Position
from ...model.result import ContactState
from ...model.words import listed
from .clearances import NEAR_ZERO, Clearances
from .fit_group import FitGroup, PlayExtreme, play_extreme, play_extremes
from .fit_limits import farthest, touching

# A joint that carries less than this share of the pressing load counts as unloaded.
_LIGHT_LOAD = 1e-3


class FitLoadCases(NamedTuple):
    """The wrenches on a block's fits in each load case, each with the shape (fits, 6).

    The first of `cases` is under the requirement's unit load, and the others are under the unit
    loads of its six components. `pressing` is under the study's loads, if it has any. `known` has
    the extremes of `cases` that are already solved. Its keys are the bytes of the radial clearances
    for which they were solved.

    `resharing` gives the change of the sensitivities, in mm or radians, when the contact forces at
    an extreme take the place of those of least norm.
    """

    fit_group: FitGroup
    cases: Array
    pressing: Array | None = None
    known: Mapping[bytes, PlayExtreme] = {}
    resharing: Callable[[PlayExtreme], Mapping[Dimension, float]] | None = None


class _PlayRange(NamedTuple):
    """The range of play of one block. `halves` has its half-width in each load case.

    The other fields describe the first case: each fit's share of the half-width, and each fit's
    twist and wrench at the upper end of the range.
    """

    halves: Array
    shares: Array
    twists: Array
    wrenches: Array
    extreme: PlayExtreme | None = None


class Play:
    """The play of one requirement, and its shift where joints are pressed home.

    `halves` has the play of the requirement and of its six components, at mean sizes, in mm and
    radians. `worst` is the play of the requirement at the loosest sizes. `rates` has the rate of
    the play with each diameter and engaged length.

    Joints that are pressed home move the requirement instead: by `shift` at mean sizes, and by
    `direct` per unit of each diameter. `twists` has the twist of each fit at the upper end of the
    worst case.

    Where clearances decide which joints carry the load, `extremes` has the state of their group,
    and `reshared` what that adds to the sensitivities. `worst_reshared` is the same at the loosest
    sizes, so that the worst case has one set of forces for both the errors and the play.

    The widths of walls move the middle of the play too. `width_rates` has the rate of the worst
    play with each, and `of_widths` the part of `worst` that is due to their deviations. `random`
    has the play of each fit whose position is random, which is no part of `halves`.
    """

    def __init__(self, load_cases: Sequence[FitLoadCases], clearances: Clearances) -> None:
        self._clearances = clearances
        self.halves, self.worst, self.shift = np.zeros(7), 0.0, 0.0
        self.rates: defaultdict[Dimension, float] = defaultdict(float)
        self.direct: defaultdict[Dimension, float] = defaultdict(float)
        self.extremes: dict[FitGroup, PlayExtreme] = {}
        self.reshared: defaultdict[Dimension, float] = defaultdict(float)
        self.worst_reshared: defaultdict[Dimension, float] = defaultdict(float)
        self.width_rates: defaultdict[Dimension, float] = defaultdict(float)
        self.of_widths = 0.0
        self.random: dict[Fit, float] = {}
        self._pressed: list[Fit] = []
        self._shares: defaultdict[str, float] = defaultdict(float)
        self.states: list[ContactState] = []
        self.twists: dict[Fit, Array] = {}
        self._no_length: list[Fit] = []
        self._no_shoulder: list[Fit] = []
        self._is_load_shared = False
        for load_case in load_cases:
            self._add(load_case)

    def shares(self, unit_size: float) -> dict[str, float]:
        """Return each joint's share of the play, largest first."""
        least = 1e-6 * self.halves[0]
        ranked = sorted(self._shares.items(), key=lambda entry: (-round(entry[1], 7), entry[0]))
        return {joint: share / unit_size for joint, share in ranked if share > least}

    def notes(self) -> Iterator[str]:
        if self.worst:
            yield (
                "Play is added to 3σ at the mean sizes, and to the worst case at the loosest. "
                "The sizes of holes and pins set it, and do not move the mean."
            )
        if self.width_rates:
            yield (
                "The widths of a slot and of what floats in it move the middle of the play by "
                "their sensitivities, and widen the play as much again. σ and the shares count "
                "both."
            )
        if self._pressed:
            yield (
                "A load or a prescribed contact holds these off centre, which moves the mean: "
                f"{_joints_of(self._pressed)}."
            )
        if self._pressed and self._is_load_shared:
            yield (
                "Redundant joints share that load. Which of them touch is taken at the mean sizes, "
                "and can change within the tolerances."
            )
        if self._no_length:
            yield (
                f"These carry a moment but have no known length, so they are taken not to tilt: "
                f"{_joints_of(self._no_length)}. Give each its length, as in the fit "
                "'length=20'."
            )
        if self._no_shoulder:
            yield (
                "These carry thrust but have no known shoulder, so they have no axial play: "
                f"{_joints_of(self._no_shoulder)}. Give it as in the fit "
                "'axial=0.1 shoulder=16'."
            )

    def _add(self, load_case: FitLoadCases) -> None:
        """Add the play of one block, and the shift of its pressed fits."""
        fits, clearances = load_case.fit_group.fits, self._clearances
        levels = (
            clearances.radial(fits, "mean"),
            clearances.radial(fits, "most"),
            clearances.working_radial(fits),
        )
        mean, most, working = (clearances.free_radial(fits, level) for level in levels)
        at_mean = _play_range(load_case, mean)
        first_case = load_case._replace(cases=load_case.cases[:1])
        loosest = at_mean if (most == mean).all() else _play_range(first_case, most)
        at_working = at_mean if (working == mean).all() else _play_range(first_case, working)
        self.halves[: len(at_mean.halves)] += at_mean.halves
        self.worst += float(loosest.halves[0])
        self._add_resharing(load_case, at_working.extreme, loosest.extreme)
        for index, fit in enumerate(fits):
            wrench, radial = load_case.cases[0, index], float(working[index])
            if load_case.resharing:
                wrench = at_working.wrenches[index]
            self.shift += float(wrench[:2] @ fit.centring)
            share = float(at_mean.shares[index])
            if fit.position is Position.RANDOM and share > NEAR_ZERO:
                self.random[fit] = share
                self.halves[0] = max(self.halves[0] - share, 0.0)
            else:
                for joint in fit.owners:
                    self._shares[joint] += share / len(fit.owners)
            if np.abs(at_mean.twists[index]).max() > NEAR_ZERO and np.abs(wrench).max() > NEAR_ZERO:
                self.states.append(_contact_state(fit, at_mean.twists[index]))
            self.twists[fit] = loosest.twists[index]
            if state := fit.engagement.state:
                radial = float(levels[2][index])
                twist = touching(fit.engagement, radial, fit.engagement.length, *state, 0.0)
                self._add_pressed(fit, radial, wrench * twist, 0.0)
                self.twists[fit] = self._seated(fit, twist, radial, wrench)
            elif load_case.pressing is not None:
                twist, half = at_working.twists[index], float(at_working.shares[index])
                self._add_pressed(fit, radial, wrench * twist, half)
                self.twists[fit] = self._seated(fit, twist, radial, wrench)
            elif not (clearances.of(fit).is_pressed or fit.position is Position.CENTRED):
                if fit.position is not Position.RANDOM:
                    rate = _work_rate(fit, radial, at_working.wrenches[index])
                    self._add_rate(self.rates, fit, rate)
                self._add_length_rate(fit, radial, at_working.wrenches[index])
                if fit.has_walls:
                    self._add_widths(fit, float(most[index]), loosest.wrenches[index])
            if most[index]:
                self._check_assumptions(fit, at_working.wrenches[index])
        if load_case.pressing is not None and len(load_case.fit_group.stresses):
            self._is_load_shared = True

    def _add_resharing(
        self, load_case: FitLoadCases, working: PlayExtreme | None, loosest: PlayExtreme | None
    ) -> None:
        """Add what the contact forces at these extremes change in the sensitivities."""
        for extreme, totals in ((working, self.reshared), (loosest, self.worst_reshared)):
            if load_case.resharing and extreme and extreme.relief is not None:
                self.extremes.setdefault(load_case.fit_group, extreme)
                for dimension, change in load_case.resharing(extreme).items():
                    totals[dimension] += change

    def _add_widths(self, fit: Fit, radial: float, wrench: Array) -> None:
        """Add the part of the worst play that comes from the widths of a fit between walls."""
        rate, clearances = _work_rate(fit, radial, wrench), self._clearances
        self._add_rate(self.width_rates, fit, rate)
        self.of_widths += rate * (radial - clearances.nominal(fit) / 2)

    def _add_pressed(self, fit: Fit, radial: float, works: Array, half: float) -> None:
        """Add the shift and the rates of a fit that a load or a prescribed contact may hold.

        `works` has the work on each of the six components of the fit's twist. That twist lies
        `half` above the middle of the play that the fit still has.
        """
        moved = float(works.sum()) - half
        if abs(moved) > NEAR_ZERO + _LIGHT_LOAD * abs(half):
            self._pressed.append(fit)
            clearance = self._clearances.of(fit)
            # End play is the same at any diameter.
            radial_work = moved - float(works[2]) * bool(fit.engagement.axial)
            rate = radial_work / radial if radial else 0.0
            self._add_rate(self.direct, fit, rate)
            self.shift += moved + rate * (max(clearance.mean, 0.0) / 2 - radial)
        if radial:
            self._add_rate(self.rates, fit, max(half, 0.0) / radial)

    def _seated(self, fit: Fit, twist: Array, radial: float, wrench: Array) -> Array:
        """Return the twist of a pressed fit, at the limit of size at which it does more work."""
        clearance = self._clearances.of(fit)
        is_radial = (np.arange(6) != 2) | (not fit.engagement.axial)
        limits = clearance.least, clearance.most
        scales = (max(limit, 0.0) / 2 / radial if radial else 1.0 for limit in limits)
        return max((np.where(is_radial, scale * twist, twist) for scale in scales), key=wrench.dot)

    def _add_length_rate(self, fit: Fit, radial: float, wrench: Array) -> None:
        """Add the effect on the play of a tolerance on the fit's engaged length."""
        if fit.length and (deviation := self._clearances.length_range(fit)):
            e = fit.engagement
            longer = replace(e, length=e.length * (1 + 1e-6))
            gain = wrench @ (farthest(longer, radial, wrench) - farthest(e, radial, wrench))
            if abs(rate := float(gain) / (1e-6 * e.length)) > NEAR_ZERO:
                self.rates[fit.length] += rate
                self.worst += abs(rate) * deviation

    def _add_rate(self, rates: defaultdict[Dimension, float], fit: Fit, per_radial: float) -> None:
        """Add a rate per unit of radial clearance to `rates`, as rates with the fit's sizes."""
        if abs(per_radial) > NEAR_ZERO:
            for dimension, rate in fit.rates.items():
                rates[dimension] += per_radial * rate / 2

    def _check_assumptions(self, fit: Fit, wrench: Array) -> None:
        """Remember a fit that carries a moment with no known length, or thrust with no shoulder."""
        e, size = fit.engagement, float(np.abs(wrench).max())
        if e.guide is Guide.BALL or fit.stands_still or size < NEAR_ZERO:
            return
        if math.isinf(e.length) and np.abs(wrench[3:5]).max() > 1e-4 * size:
            self._no_length.append(fit)
        if (
            e.guide is Guide.JOURNAL
            and not e.axial
            and abs(wrench[2]) > 1e-3 * np.abs(wrench[:3]).max() + 1e-7
        ):
            self._no_shoulder.append(fit)


def with_known_extremes(
    load_cases: Sequence[Sequence[FitLoadCases]], clearances: Clearances
) -> list[list[FitLoadCases]]:
    """Return the load cases of many linear models, each cut to its first case and solved.

    The extremes are stored in `known`. Load cases on the same fits are solved together, and those
    with a pressing load are left unsolved.
    """
    first_cases = [
        [load_case._replace(cases=load_case.cases[:1]) for load_case in of_model]
        for of_model in load_cases
    ]
    by_fits = defaultdict(list)
    for row, of_model in enumerate(first_cases):
        for column, load_case in enumerate(of_model):
            if load_case.pressing is None:
                names = tuple(fit.name for fit in load_case.fit_group.fits)
                by_fits[names].append((row, column))
    for places in by_fits.values():
        fit_groups, cases = zip(
            *(first_cases[row][column][:2] for row, column in places), strict=True
        )
        fits = fit_groups[0].fits
        levels = (
            clearances.radial(fits, "mean"),
            clearances.radial(fits, "most"),
            clearances.working_radial(fits),
        )
        free_levels = (clearances.free_radial(fits, level) for level in levels)
        distinct = {level.tobytes(): level for level in free_levels}
        reaches = {key: play_extremes(fit_groups, level, cases) for key, level in distinct.items()}
        for index, (row, column) in enumerate(places):
            known = {key: extremes[index] for key, extremes in reaches.items()}
            first_cases[row][column] = first_cases[row][column]._replace(known=known)
    return first_cases


def _play_range(load_case: FitLoadCases, radials: Array) -> _PlayRange:
    """Return the range of play of one block with these radial clearances."""
    fit_group, cases, pressing, known, _ = load_case
    if pressing is None or not pressing.any():
        extreme = known.get(radials.tobytes()) or play_extreme(fit_group, radials, cases)
        per_fit = zip(fit_group.engagements, radials.tolist(), extreme.wrenches[0], strict=True)
        shares = np.array([wrench @ farthest(e, radial, wrench) for e, radial, wrench in per_fit])
        return _PlayRange(extreme.values, shares, extreme.twists[0], extreme.wrenches[0], extreme)
    return _pressed_range(fit_group, cases, pressing, radials)


def _pressed_range(
    fit_group: FitGroup, cases: Array, pressing: Array, radials: Array
) -> _PlayRange:
    """Return the range of play that is left while a load presses the fits home.

    A slight push either way, on top of the load, moves only what the load leaves free. A loaded pin
    also rolls a little, in proportion to the push. Two sizes of push are used to cancel that.
    """
    free_play = play_extreme(fit_group, radials, np.concatenate([cases, pressing[None]])).values
    push_sizes = (
        _LIGHT_LOAD * (free_play[-1] or 1.0) / np.where(free_play[:-1] > 0, free_play[:-1], 1.0)
    )
    pushes = np.array([1, -1, 2, -2])[:, None, None, None] * (cases * push_sizes[:, None, None])
    extreme = play_extreme(
        fit_group, radials, (pressing + pushes).reshape(-1, *pressing.shape), aim=1e-9
    )
    up, down, far_up, far_down = extreme.twists.reshape(pushes.shape)
    middle, half = (up + down) / 2, (up - down) - (far_up - far_down) / 2
    half *= ((cases * half).sum(axis=(1, 2)) > _LIGHT_LOAD * free_play[:-1])[:, None, None]
    shares = (cases * half).sum(-1)
    return _PlayRange(shares.sum(-1), shares[0], (middle + half)[0], cases[0])


def _work_rate(fit: Fit, radial: float, wrench: Array) -> float:
    """Return the rate of the fit's most work with its radial clearance."""
    # A difference of second order allows a step that is far above the rounding of the work.
    step = 1e-4 * max(radial, fit.engagement.axial, 1e-3)
    works = [wrench @ farthest(fit.engagement, radial + n * step, wrench) for n in range(3)]
    return float(np.dot([-1.5, 2.0, -0.5], works)) / step


def _contact_state(fit: Fit, twist: Array) -> ContactState:
    shift, tilt = twist.reshape(2, 3) @ fit.engagement.axes
    return ContactState(fit.name, tuple(shift.tolist()), tuple(np.degrees(tilt).tolist()))


def _joints_of(fits: Sequence[Fit]) -> str:
    return listed(dict.fromkeys(joint for fit in fits for joint in fit.joints))
