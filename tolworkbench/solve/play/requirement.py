"""What the fits do to one requirement, when they are free or when a load presses them home."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model.dimension import Dimension
from ...model.fit import Fit, Guide
from ...model.geometry import Array
from ...model.result import ContactState
from ...model.words import listed
from .clearances import NIL, Clearances
from .fit_group import FitGroup, PlayExtreme, reach, reach_each
from .fit_limits import farthest, touching

# A joint that carries less than this share of the pressing load counts as unloaded.
_LIGHT = 1e-3


class FitLoadCases(NamedTuple):
    """The wrenches on a block's fits, each with the shape (fits, 6).

    The first of `cases` is under the requirement's unit load, and the others under those of its
    six components. `pressing` is under the study's loads, if it has any. `known` has the reach of
    `cases`, by the bytes of the rooms for which it is known.
    """

    fit_group: FitGroup
    cases: Array
    pressing: Array | None = None
    known: Mapping[bytes, PlayExtreme] = {}


class _Range(NamedTuple):
    """The half-width of each case. For the first: each fit's part in it, and its twist and its
    wrench at the upper end."""

    halves: Array
    shares: Array
    twists: Array
    wrenches: Array


class Play:
    """`halves` are the play of the requirement and of its six components, at mean sizes, in mm
    and radians. `worst` is that of the requirement at the loosest.

    `rates` are those of that limit with each diameter. Joints that are pressed home instead move
    the requirement by `shift` at mean sizes, and by `direct` with each diameter. `twists` are
    those of the fits at the top of the worst case.
    """

    def __init__(self, load_cases: Sequence[FitLoadCases], clearances: Clearances) -> None:
        self._clearances = clearances
        self.halves, self.worst, self.shift = np.zeros(7), 0.0, 0.0
        self.rates: defaultdict[Dimension, float] = defaultdict(float)
        self.direct: defaultdict[Dimension, float] = defaultdict(float)
        self._pressed: list[Fit] = []
        self._shares: defaultdict[str, float] = defaultdict(float)
        self.states: list[ContactState] = []
        self.twists: dict[Fit, Array] = {}
        self._untilted: list[Fit] = []
        self._unshouldered: list[Fit] = []
        self._is_shared = False
        for load_case in load_cases:
            self._add(load_case)

    def shares(self, unit_size: float) -> dict[str, float]:
        """Each joint's part of the play, largest first."""
        least = 1e-6 * self.halves[0]
        ranked = sorted(self._shares.items(), key=lambda entry: (-round(entry[1], 7), entry[0]))
        return {joint: share / unit_size for joint, share in ranked if share > least}

    def notes(self) -> Iterator[str]:
        if self.worst:
            yield (
                "Play is added to 3σ at the mean sizes, and to the worst case at the loosest. "
                "The sizes of holes and pins set it, and do not move the mean."
            )
        if self._pressed:
            yield (
                "A load or a prescribed contact holds these off centre, which moves the mean: "
                f"{_joints(self._pressed)}."
            )
        if self._pressed and self._is_shared:
            yield (
                "Redundant joints share that load. Which of them touch is taken at the mean sizes, "
                "and can change within the tolerances."
            )
        if self._untilted:
            yield (
                f"These carry a moment but have no known length, so they are taken not to tilt: "
                f"{_joints(self._untilted)}. Give each its length, as in the fit 'length=20'."
            )
        if self._unshouldered:
            yield (
                "These carry thrust but have no known shoulder, so they have no axial play: "
                f"{_joints(self._unshouldered)}. Give it as in the fit 'axial=0.1 shoulder=16'."
            )

    def _add(self, load_case: FitLoadCases) -> None:
        fits, clearances = load_case.fit_group.fits, self._clearances
        given = (
            clearances.rooms(fits, "mean"),
            clearances.rooms(fits, "most"),
            clearances.working_rooms(fits),
        )
        mean, most, working = (clearances.free_rooms(fits, rooms) for rooms in given)
        usual = _range(load_case, mean)
        alone = load_case._replace(cases=load_case.cases[:1])
        loosest = usual if (most == mean).all() else _range(alone, most)
        at_work = usual if (working == mean).all() else _range(alone, working)
        self.halves[: len(usual.halves)] += usual.halves
        self.worst += float(loosest.halves[0])
        for index, fit in enumerate(fits):
            wrench, room = load_case.cases[0, index], float(working[index])
            for joint in fit.owners:
                self._shares[joint] += float(usual.shares[index]) / len(fit.owners)
            if np.abs(usual.twists[index]).max() > NIL and np.abs(wrench).max() > NIL:
                self.states.append(_state(fit, usual.twists[index]))
            self.twists[fit] = loosest.twists[index]
            if state := fit.engagement.state:
                room = float(given[2][index])
                twist = touching(fit.engagement, room, fit.engagement.length, *state, 0.0)
                self._add_pressed(fit, room, wrench * twist, 0.0)
                self.twists[fit] = self._seated(fit, twist, room, wrench)
            elif load_case.pressing is not None:
                twist, half = at_work.twists[index], float(at_work.shares[index])
                self._add_pressed(fit, room, wrench * twist, half)
                self.twists[fit] = self._seated(fit, twist, room, wrench)
            elif not clearances.of(fit).is_pressed:
                self._add_rate(self.rates, fit, _rate(fit, room, at_work.wrenches[index]))
                self._add_length(fit, room, at_work.wrenches[index])
            if most[index]:
                self._check_assumptions(fit, at_work.wrenches[index])
        self._is_shared |= load_case.pressing is not None and bool(
            len(load_case.fit_group.stresses)
        )

    def _add_pressed(self, fit: Fit, room: float, works: Array, half: float) -> None:
        """`works` are those of the six parts of its twist, where it is `half` above its middle."""
        moved = float(works.sum()) - half
        if abs(moved) > NIL + _LIGHT * abs(half):
            self._pressed.append(fit)
            own = self._clearances.of(fit)
            # End float is the same at any diameter.
            radial = moved - float(works[2]) * bool(fit.engagement.axial)
            rate = radial / room if room else 0.0
            self._add_rate(self.direct, fit, rate)
            self.shift += moved + rate * (max(own.mean, 0.0) / 2 - room)
        if room:
            self._add_rate(self.rates, fit, max(half, 0.0) / room)

    def _seated(self, fit: Fit, twist: Array, room: float, wrench: Array) -> Array:
        """A fit that is pressed home, at whichever of its limits does the more work."""
        own, is_radial = self._clearances.of(fit), (np.arange(6) != 2) | (not fit.engagement.axial)
        scales = (max(size, 0.0) / 2 / room if room else 1.0 for size in (own.least, own.most))
        return max((np.where(is_radial, scale * twist, twist) for scale in scales), key=wrench.dot)

    def _add_length(self, fit: Fit, room: float, wrench: Array) -> None:
        if fit.length and (deviation := self._clearances.length_range(fit)):
            e = fit.engagement
            longer = replace(e, length=e.length * (1 + 1e-6))
            gain = wrench @ (farthest(longer, room, wrench) - farthest(e, room, wrench))
            if abs(rate := float(gain) / (1e-6 * e.length)) > NIL:
                self.rates[fit.length] += rate
                self.worst += abs(rate) * deviation

    def _add_rate(self, rates: defaultdict[Dimension, float], fit: Fit, per_room: float) -> None:
        for dimension, rate in fit.rates.items() if abs(per_room) > NIL else ():
            rates[dimension] += per_room * rate / 2

    def _check_assumptions(self, fit: Fit, wrench: Array) -> None:
        e, size = fit.engagement, float(np.abs(wrench).max())
        if e.guide in (Guide.BALL, Guide.BOLT) or size < NIL:
            return
        if math.isinf(e.length) and np.abs(wrench[3:5]).max() > 1e-4 * size:
            self._untilted.append(fit)
        if (
            e.guide is Guide.JOURNAL
            and not e.axial
            and abs(wrench[2]) > 1e-3 * np.abs(wrench[:3]).max() + 1e-7
        ):
            self._unshouldered.append(fit)


def prepared(
    load_cases: Sequence[Sequence[FitLoadCases]], clearances: Clearances
) -> list[list[FitLoadCases]]:
    """Those of many answers, each with its first case alone, and with its reach known."""
    found = [[own._replace(cases=own.cases[:1]) for own in some] for some in load_cases]
    alike = defaultdict(list)
    for row, some in enumerate(found):
        for column, own in enumerate(some):
            if own.pressing is None:
                alike[tuple(fit.name for fit in own.fit_group.fits)].append((row, column))
    for places in alike.values():
        fit_groups, cases = zip(*(found[row][column][:2] for row, column in places), strict=True)
        fits = fit_groups[0].fits
        given = (
            clearances.rooms(fits, "mean"),
            clearances.rooms(fits, "most"),
            clearances.working_rooms(fits),
        )
        distinct = {own.tobytes(): own for own in (clearances.free_rooms(fits, r) for r in given)}
        reaches = {key: reach_each(fit_groups, rooms, cases) for key, rooms in distinct.items()}
        for index, (row, column) in enumerate(places):
            known = {key: own[index] for key, own in reaches.items()}
            found[row][column] = found[row][column]._replace(known=known)
    return found


def _range(load_case: FitLoadCases, rooms: Array) -> _Range:
    fit_group, cases, pressing, known = load_case
    if pressing is None or not pressing.any():
        found = known.get(rooms.tobytes()) or reach(fit_group, rooms, cases)
        own = zip(fit_group.engagements, rooms.tolist(), found.wrenches[0], strict=True)
        shares = np.array([wrench @ farthest(e, room, wrench) for e, room, wrench in own])
        return _Range(found.values, shares, found.twists[0], found.wrenches[0])
    return _pressed_range(fit_group, cases, pressing, rooms)


def _pressed_range(fit_group: FitGroup, cases: Array, pressing: Array, rooms: Array) -> _Range:
    """A slight push either way, on top of the load, moves only what the load leaves free.

    A loaded pin also rolls a little, in proportion to the push; two sizes of push cancel that.
    """
    free = reach(fit_group, rooms, np.concatenate([cases, pressing[None]])).values
    slight = _LIGHT * (free[-1] or 1.0) / np.where(free[:-1] > 0, free[:-1], 1.0)
    pushes = np.array([1, -1, 2, -2])[:, None, None, None] * (cases * slight[:, None, None])
    found = reach(fit_group, rooms, (pressing + pushes).reshape(-1, *pressing.shape), aim=1e-9)
    up, down, far_up, far_down = found.twists.reshape(pushes.shape)
    middle, half = (up + down) / 2, (up - down) - (far_up - far_down) / 2
    half *= ((cases * half).sum(axis=(1, 2)) > _LIGHT * free[:-1])[:, None, None]
    shares = (cases * half).sum(-1)
    return _Range(shares.sum(-1), shares[0], (middle + half)[0], cases[0])


def _rate(fit: Fit, room: float, wrench: Array) -> float:
    """Of the fit's most work with its room."""
    step = 1e-6 * max(room, fit.engagement.axial, 1e-3)
    less, more = (wrench @ farthest(fit.engagement, own, wrench) for own in (room, room + step))
    return float(more - less) / step


def _state(fit: Fit, twist: Array) -> ContactState:
    shift, tilt = twist.reshape(2, 3) @ fit.engagement.axes
    return ContactState(fit.name, tuple(shift.tolist()), tuple(np.degrees(tilt).tolist()))


def _joints(fits: Sequence[Fit]) -> str:
    return listed(dict.fromkeys(joint for fit in fits for joint in fit.joints))
