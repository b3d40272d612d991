"""Finds the faces of a joint's two parts that guide the joint."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model.fit import Engagement, Guide
from ...model.geometry import (
    SAME_DIRECTION,
    SAME_PLACE,
    Array,
    Frame,
    across,
    cross,
    is_parallel,
    length,
)
from ...model.mechanism import Body, Pair, PairKind
from ...solve.joints.types import type_of
from ..geometry.faces import Axes, Faces, Round, Span, Wall
from ..geometry.pins import ANY_SIZE, FitRule, PinInHole, overlaps, pin_in_hole

_JOINT_FIT_RULE = FitRule(thinnest=0.5, thickest=1.3)
# Two holes share a pin only if the smaller has at least this share of the size of the larger.
_LEAST_SIZE_RATIO = 0.7
# Two holes are preferred to a pin in a hole only if their sizes agree better by this share.
_NO_PIN_PENALTY = 0.1
# A gap up to this share of the size belongs to a bearing. A wider one may be only a relief.
_GREATEST_BEARING_GAP = 0.05


class Match(NamedTuple):
    """The faces that guide a joint: a hole and its pin, or two holes whose pin is not modelled.

    If the diameter of that `screw` is known, the holes that are tapped for it are left out.
    """

    holes: tuple[Round, ...]
    mate: PinInHole | None = None
    screw: float = 0.0

    @property
    def pin(self) -> Round | None:
        return self.mate.pin if self.mate else None

    @property
    def rounds(self) -> tuple[Round, ...]:
        return (*self.holes, self.pin) if self.pin else self.holes

    @property
    def gap(self) -> float:
        """The absolute difference between the two diameters, in mm."""
        return round(abs(self.rounds[0].diameter - self.rounds[1].diameter), 6)

    @property
    def is_bearing(self) -> bool:
        """Whether the gap is small enough for a bearing."""
        return self.gap <= _GREATEST_BEARING_GAP * self.holes[0].diameter

    @property
    def distance(self) -> float:
        """The distance along the axis from the joint to the nearest of the faces, in mm."""
        lands = [land.span for hole in self.holes for land in hole.lands]
        spans = self.mate.spans if self.mate else lands
        return round(min((_distance_to_span(span, 0.0) for span in spans), default=0.0), 6)


class Walls(NamedTuple):
    """The walls of a rectangular guide and its slider.

    `sizes` are the widths of the guide and of the slider. `offset` is how far the slider is
    modelled from the middle of its play. `rider` is the end of the pair (0 or 1) that has the
    shorter walls.
    """

    engagement: Engagement
    sizes: tuple[float, float]
    offset: float
    rider: int


def match_all(
    pairs: Sequence[Pair], faces: Faces, known: Mapping[Pair, Match | None] | None = None
) -> dict[Pair, Match | None]:
    """Return the faces that guide each pair, or None for a pair that has no such faces.

    The pairs in `known` are not searched for.

    The pair's own parts are searched first. The search is then repeated with any bushes and sleeves
    that are fixed to those parts.
    """
    pairs_by_bodies = defaultdict(list)
    for pair in pairs:
        pairs_by_bodies[frozenset(pair.bodies)].append(pair)
    pairs = [pair for pair in pairs if pair not in (known or ())]
    rounds = {
        pair: _rounds_of_pair(pair, pairs_by_bodies[frozenset(pair.bodies)], faces)
        for pair in pairs
    }
    matches = {
        pair: _best_match(pair, firsts, seconds) for pair, (firsts, seconds) in rounds.items()
    }
    fits_by_body = defaultdict(list)
    for pair, match in matches.items():
        if pair.kind is PairKind.FIXED and match and match.pin:
            for body in pair.bodies:
                fits_by_body[body].append((pair, match))
    axes = {
        body: Axes((p.frames[0].origin, p.frames[0].z) for p, _ in fixed_fits)
        for body, fixed_fits in fits_by_body.items()
    }

    def fixed_fits_on_axis(body: Body, frame: Frame) -> list[tuple[Pair, Match]]:
        return [fits_by_body[body][i] for i in axes[body].along(frame)] if body in axes else []

    for pair in (pair for pair in pairs if not _is_ball(pair) and not pair.is_pin):
        liners = [
            list(_liners(pair, body, fixed_fits_on_axis(body, pair.frames[0]), opposite, faces))
            for body, opposite in zip(pair.bodies, rounds[pair][::-1], strict=True)
        ]
        if any(liners):
            firsts, seconds = ([*a, *b] for a, b in zip(rounds[pair], liners, strict=True))
            direct = matches[pair]
            matches[pair] = _best_match(
                pair, firsts, seconds, needs_pin=bool(direct and direct.pin)
            )
    return {**matches, **(known or {})}


def bearings(
    pair: Pair, joint_match: Match | None, sides: Sequence[Iterable[Body]], faces: Faces
) -> Iterator[Match]:
    """Yield each pin in a hole on the joint's axis that could act as a bearing.

    The pin and the hole are on opposite `sides`. They count if they fit closely, or at least as
    closely as `joint_match`, or if they are nearer to the joint than `joint_match` is.
    """
    rounds = (
        [r for body in bodies for r in faces.cylinders(body, _onto_axis(axis, pair.frames[0]))]
        for bodies, axis in zip(sides, pair.frames, strict=True)
    )
    for a, b in itertools.product(*rounds):
        if (match := _candidate_match(pair, a, b)) and match.pin:
            is_rival = joint_match and (
                match.gap <= joint_match.gap or match.distance < joint_match.distance
            )
            if match.is_bearing or is_rival:
                yield match


def _is_ball(pair: Pair) -> bool:
    return type_of(pair).guide is Guide.BALL


def _rounds_of_pair(pair: Pair, pairs: Sequence[Pair], faces: Faces) -> list[list[Round]]:
    """Return the holes and pins that each of a pair's two parts has at the joint.

    `pairs` are all the pairs between the same two parts.
    """
    frame = pair.frames[0]
    if _is_ball(pair):
        return [faces.spheres(body, frame) for body in pair.bodies]
    all_positions = [_axial_position(other, frame) for other in pairs if _is_coaxial(other, frame)]
    position = _axial_position(pair, frame)
    return [
        [
            _with_nearest_lands(r, position, all_positions)
            for r in faces.cylinders(body, _onto_axis(axis, frame))
        ]
        for body, axis in zip(pair.bodies, pair.frames, strict=True)
    ]


def _liners(
    pair: Pair,
    body: Body,
    fixed_fits: Sequence[tuple[Pair, Match]],
    opposite: Sequence[Round],
    faces: Faces,
) -> Iterator[Round]:
    """Yield the bores of the bushes fixed in `body`, and the outsides of the sleeves on it.

    `fixed_fits` has the body's Fixed joints on the axis of the pair, with their faces. `opposite`
    has the holes and pins of the pair's other part.
    """
    for fixed, match in fixed_fits:
        liner = match.rounds[match.holes[0].body is body]
        if liner.body in pair.bodies:
            continue
        rounds = faces.cylinders(liner.body, pair.frames[0])
        for mounting in (r for r in rounds if r.key & liner.key):
            # A part whose outside also runs in the other part is a hollow pin, not a bush.
            if mounting.is_hole or not any(_candidate_match(pair, mounting, r) for r in opposite):
                yield from (
                    running._replace(via=fixed)
                    for running in rounds
                    if running.is_hole == (running.diameter < mounting.diameter) != mounting.is_hole
                    and overlaps(running, mounting)
                )


def _best_match(
    pair: Pair, firsts: Sequence[Round], seconds: Sequence[Round], needs_pin: bool = False
) -> Match | None:
    """Return the match between the holes and pins of two parts that best guides the joint.

    Return None if nothing matches. With `needs_pin`, two holes without a pin are not a match.
    """
    matches = [m for a in firsts for b in seconds if (m := _candidate_match(pair, a, b))]
    matches = [m for m in matches if m.pin or not needs_pin]
    matches = [m for m in matches if not any(_shields(other, m) for other in matches)]
    if not matches:
        return None
    if not (most_alike := min(matches, key=lambda m: (_size_mismatch(m), m.distance))).pin:
        return most_alike
    with_pin = [m for m in matches if m.pin]
    if pair.kind is not PairKind.FIXED and (close := [m for m in with_pin if m.is_bearing]):
        return min(close, key=lambda m: (m.distance, m.gap))
    # A part that only shifts is stopped by the least gap, whatever its diameter.
    return min(with_pin, key=lambda m: (m.gap, m.distance))


def _candidate_match(pair: Pair, a: Round, b: Round) -> Match | None:
    """Return the match of two holes or of a hole and a pin, or None if they cannot be a fit."""
    if not (a.lands and b.lands and (a.is_hole or b.is_hole)):
        return None
    if a.is_hole and b.is_hole:
        ratio = min(a.diameter, b.diameter) / max(a.diameter, b.diameter)
        # Holes that differ in size and are far apart are in line only by chance.
        axial_gap = max(a.span[0] - b.span[1], b.span[0] - a.span[1])
        least_ratio = (
            _LEAST_SIZE_RATIO
            if axial_gap <= min(a.diameter, b.diameter)
            else 1 - _GREATEST_BEARING_GAP
        )
        shares_pin = ratio >= least_ratio and not _is_ball(pair) and not pair.is_pin
        return Match((a, b)) if shares_pin else None
    if pair.is_pin:
        picked = zip(pair.features, (a, b), strict=True)
        if any(abs(f.radius * 2 - side.diameter) >= SAME_PLACE for f, side in picked):
            return None
    hole, pin = (a, b) if a.is_hole else (b, a)
    mate = pin_in_hole(hole, pin, ANY_SIZE if pair.is_pin else _JOINT_FIT_RULE, _is_ball(pair))
    return Match((hole,), mate) if mate else None


def _size_mismatch(match: Match) -> float:
    """Return the relative difference of a match's diameters, plus a penalty if it has no pin."""
    sizes = [r.diameter for r in match.rounds]
    return round(match.gap / sizes[0] if match.pin else match.gap / max(sizes) + _NO_PIN_PENALTY, 6)


def _shields(near: Match, far: Match) -> bool:
    """Return whether the faces of `near` keep the pin from touching the faces of `far`.

    A bush keeps a pin from the bore around it. Two holes keep a pin from their counterbores.
    """
    if near.pin and far.pin:
        (bush, pin), (bore, shaft) = near.rounds, far.rounds
        is_lined = bush.via and not bore.via and pin == shaft and overlaps(bush, bore)
        is_sleeved = pin.via and not shaft.via and bush == bore and overlaps(pin, shaft)
        return bool(is_lined or is_sleeved) and near.gap < far.gap
    if near.pin or far.pin:
        return False
    is_narrower = all(a.diameter < b.diameter for a, b in zip(near.holes, far.holes, strict=True))
    return is_narrower and (near.distance <= far.distance or all(hole.via for hole in near.holes))


def _distance_to_span(span: Span, position: float) -> float:
    return max(span[0] - position, position - span[1], 0.0)


def _onto_axis(axis: Frame, frame: Frame) -> Frame:
    """Return the frame, moved sideways onto the axis of one part.

    A pin that was placed by hand is slightly off the axis of its hole.
    """
    return replace(frame, origin=frame.origin + across(axis.origin - frame.origin, frame.z))


def _is_coaxial(pair: Pair, frame: Frame) -> bool:
    pair_frame = pair.frames[0]
    off_axis = length(across(pair_frame.origin - frame.origin, frame.z))
    return is_parallel(pair_frame.z, frame.z) and off_axis < SAME_PLACE


def _axial_position(pair: Pair, frame: Frame) -> float:
    """Return the position of a pair along the Z axis of a frame, midway between its two ends."""
    return float((sum(end.origin for end in pair.frames) / 2 - frame.origin) @ frame.z)


def _with_nearest_lands(
    hole_or_pin: Round, position: float, all_positions: Sequence[float]
) -> Round:
    """Return a hole or a pin with only the lands that are nearest to the joint at `position`.

    In a hinge with a joint at each knuckle, this gives each joint its own lands. `all_positions`
    has the positions of all the joints on the axis.
    """
    kept = tuple(
        land
        for land in hole_or_pin.lands
        if _distance_to_span(land.span, position)
        <= min(_distance_to_span(land.span, p) for p in all_positions) + SAME_PLACE
    )
    return hole_or_pin._replace(lands=kept)


class _Slot(NamedTuple):
    """Two pairs of walls that face each other along `normal`."""

    normal: Array
    middle: float
    width: float
    gap: float
    offset: float
    span: Span


def match_walls(pair: Pair, faces: Faces) -> Walls | None:
    """Return the rectangular guide or the slot in which a pair slides, or None.

    The slot with the smallest gap is used, with the tightest slot perpendicular to it if there is
    one.
    """
    frame = pair.frames[0]
    walls = [list(faces.walls(body, frame)) for body in pair.bodies]
    slots = sorted(_slots(frame, *walls), key=lambda slot: slot.gap)
    if not slots:
        return None
    first = slots[0]
    perpendicular = [slot for slot in slots if abs(slot.normal @ first.normal) < SAME_DIRECTION][:1]
    used = [first, *perpendicular]
    low, high = max(slot.span[0] for slot in used), min(slot.span[1] for slot in used)
    origin = frame.origin + sum(s.normal * s.middle for s in used) + frame.z * (low + high) / 2
    engagement = Engagement(
        Guide.PRISM if perpendicular else Guide.SLOT,
        Frame(origin, first.normal, cross(frame.z, first.normal), frame.z),
        high - low,
        widths=(first.width, used[-1].width),
        looser=used[-1].gap - first.gap,
    )
    sizes = first.width + first.gap, first.width
    rider = int(np.argmin([max(np.ptp(wall.corners @ frame.z) for wall in side) for side in walls]))
    return (
        Walls(engagement, sizes, max(slot.offset for slot in used), rider) if high > low else None
    )


def _slots(frame: Frame, firsts: list[Wall], seconds: list[Wall]) -> Iterator[_Slot]:
    """Yield each slot that the walls of two parts form, with one part between two walls."""
    facing = []
    for a, b in itertools.product(firsts, seconds):
        if a.normal @ b.normal < SAME_DIRECTION**2 - 1:
            ends = [
                wall.corners @ np.array([frame.z, cross(frame.z, a.normal)]).T for wall in (a, b)
            ]
            low, high = (
                np.maximum(*(e.min(axis=0) for e in ends)),
                np.minimum(*(e.max(axis=0) for e in ends)),
            )
            gap = round(float((b.corners[0] - a.corners[0]) @ a.normal), 6)
            if gap > -SAME_PLACE and (high - low).min() > SAME_PLACE:
                facing.append((a, gap, (float(low[0]), float(high[0]))))
    for (a, gap_a, span_a), (b, gap_b, span_b) in itertools.combinations(facing, 2):
        if a.normal @ b.normal < SAME_DIRECTION**2 - 1:
            sides = (
                float(a.corners[0] @ a.normal) + gap_a / 2,
                float(b.corners[0] @ a.normal) - gap_b / 2,
            )
            width = abs(sides[0] - sides[1]) - (gap_a + gap_b) / 2
            if gap_a + gap_b <= (1 - _LEAST_SIZE_RATIO) * width:
                span = max(span_a[0], span_b[0]), min(span_a[1], span_b[1])
                yield _Slot(
                    a.normal, sum(sides) / 2, width, gap_a + gap_b, abs(gap_a - gap_b) / 2, span
                )
