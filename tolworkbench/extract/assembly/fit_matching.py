"""Which faces of its two parts guide one joint."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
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
from ..geometry.mates import ANY_SIZE, FitRule, Mate, mate_of, overlaps

_FIT = FitRule(thinnest=0.5, thickest=1.3)
# Two holes share a pin only if the smaller has at least this share of the size of the larger.
_ALIKE = 0.7
# Two holes win over a pin in a hole only if their sizes agree this much better.
_UNSEEN = 0.1
# A gap up to this share of the size is that of a bearing; a wider one may be a mere relief.
_BEARING = 0.05


class Match(NamedTuple):
    """One hole and its pin, or two holes on a pin that is not there."""

    holes: tuple[Round, ...]
    mate: Mate | None = None

    @property
    def pin(self) -> Round | None:
        return self.mate.pin if self.mate else None

    @property
    def rounds(self) -> tuple[Round, ...]:
        return (*self.holes, self.pin) if self.pin else self.holes

    @property
    def gap(self) -> float:
        return round(abs(self.rounds[0].diameter - self.rounds[1].diameter), 6)

    @property
    def is_bearing(self) -> bool:
        return self.gap <= _BEARING * self.holes[0].diameter

    @property
    def distance(self) -> float:
        """From the joint, along its axis."""
        lands = [land.span for hole in self.holes for land in hole.lands]
        spans = self.mate.spans if self.mate else lands
        return round(min((_distance(span, 0.0) for span in spans), default=0.0), 6)


class Walls(NamedTuple):
    """A rectangular guide. `offset` is how far the slider is drawn from the middle of its play.

    `rider` is the end of the pair that has the shorter walls.
    """

    engagement: Engagement
    sizes: tuple[float, float]
    offset: float
    rider: int


def match_all(pairs: Sequence[Pair], faces: Faces) -> dict[Pair, Match | None]:
    between = defaultdict(list)
    for pair in pairs:
        between[frozenset(pair.bodies)].append(pair)
    rounds = {pair: _rounds(pair, between[frozenset(pair.bodies)], faces) for pair in pairs}
    found = {pair: _best(pair, firsts, seconds) for pair, (firsts, seconds) in rounds.items()}
    seated = defaultdict(list)
    for pair, own in found.items():
        if pair.kind is PairKind.FIXED and own and own.pin:
            for body in pair.bodies:
                seated[body].append((pair, own))
    axes = {
        body: Axes((p.frames[0].origin, p.frames[0].z) for p, _ in own)
        for body, own in seated.items()
    }

    def seats(body: Body, frame: Frame) -> list[tuple[Pair, Match]]:
        return [seated[body][i] for i in axes[body].along(frame)] if body in axes else []

    for pair in (pair for pair in pairs if not _is_ball(pair) and not pair.is_pin):
        liners = [
            list(_liners(pair, body, seats(body, pair.frames[0]), opposite, faces))
            for body, opposite in zip(pair.bodies, rounds[pair][::-1], strict=True)
        ]
        if any(liners):
            firsts, seconds = ([*a, *b] for a, b in zip(rounds[pair], liners, strict=True))
            plain = found[pair]
            found[pair] = _best(pair, firsts, seconds, needs_pin=bool(plain and plain.pin))
    return found


def bearings(
    pair: Pair, own: Match | None, sides: Sequence[Iterable[Body]], faces: Faces
) -> Iterator[Match]:
    """Each pin on the joint's axis, between the parts of two sides, that fits its hole closely,
    or more closely or nearer than the joint's `own` does."""
    rounds = (
        [found for body in bodies for found in faces.cylinders(body, _on(axis, pair.frames[0]))]
        for bodies, axis in zip(sides, pair.frames, strict=True)
    )
    for a, b in itertools.product(*rounds):
        if (found := _candidate(pair, a, b)) and found.pin:
            is_rival = own and (found.gap <= own.gap or found.distance < own.distance)
            if found.is_bearing or is_rival:
                yield found


def _is_ball(pair: Pair) -> bool:
    return type_of(pair).guide is Guide.BALL


def _rounds(pair: Pair, pairs: Sequence[Pair], faces: Faces) -> list[list[Round]]:
    """Those of each of its parts. `pairs` are all those between the same two."""
    frame = pair.frames[0]
    if _is_ball(pair):
        return [faces.spheres(body, frame) for body in pair.bodies]
    stations = [_station(other, frame) for other in pairs if _is_coaxial(other, frame)]
    own = _station(pair, frame)
    return [
        [_nearest(found, own, stations) for found in faces.cylinders(body, _on(axis, frame))]
        for body, axis in zip(pair.bodies, pair.frames, strict=True)
    ]


def _liners(
    pair: Pair,
    body: Body,
    seated: Sequence[tuple[Pair, Match]],
    opposite: Sequence[Round],
    faces: Faces,
) -> Iterator[Round]:
    """The bores of bushes that are fixed in one of its parts, and the outsides of sleeves on it."""
    for fixed, seat in seated:
        other = seat.rounds[seat.holes[0].body is body]
        if other.body in pair.bodies:
            continue
        rounds = faces.cylinders(other.body, pair.frames[0])
        for back in (own for own in rounds if own.key & other.key):
            # What also runs in the other part is a hollow pin, and no bush.
            if back.is_hole or not any(_candidate(pair, back, own) for own in opposite):
                yield from (
                    own._replace(via=fixed)
                    for own in rounds
                    if own.is_hole == (own.diameter < back.diameter) != back.is_hole
                    and overlaps(own, back)
                )


def _best(
    pair: Pair, firsts: Sequence[Round], seconds: Sequence[Round], needs_pin: bool = False
) -> Match | None:
    found = [own for a in firsts for b in seconds if (own := _candidate(pair, a, b))]
    found = [own for own in found if own.pin or not needs_pin]
    found = [own for own in found if not any(_shields(other, own) for other in found)]
    if not found:
        return None
    if not (alike := min(found, key=lambda own: (_unlikeness(own), own.distance))).pin:
        return alike
    pinned = [own for own in found if own.pin]
    if pair.kind is not PairKind.FIXED and (close := [own for own in pinned if own.is_bearing]):
        return min(close, key=lambda own: (own.distance, own.gap))
    # A part that only shifts is stopped by the least gap, whatever its diameter.
    return min(pinned, key=lambda own: (own.gap, own.distance))


def _candidate(pair: Pair, a: Round, b: Round) -> Match | None:
    if not (a.lands and b.lands and (a.is_hole or b.is_hole)):
        return None
    if a.is_hole and b.is_hole:
        ratio = min(a.diameter, b.diameter) / max(a.diameter, b.diameter)
        # Unlike holes that are far apart only happen to be in line.
        apart = max(a.span[0] - b.span[1], b.span[0] - a.span[1])
        least = _ALIKE if apart <= min(a.diameter, b.diameter) else 1 - _BEARING
        is_pinned = ratio >= least and not _is_ball(pair) and not pair.is_pin
        return Match((a, b)) if is_pinned else None
    if pair.is_pin:
        picked = zip(pair.features, (a, b), strict=True)
        if any(abs(f.radius * 2 - side.diameter) >= SAME_PLACE for f, side in picked):
            return None
    hole, pin = (a, b) if a.is_hole else (b, a)
    mate = mate_of(hole, pin, ANY_SIZE if pair.is_pin else _FIT, _is_ball(pair))
    return Match((hole,), mate) if mate else None


def _unlikeness(found: Match) -> float:
    sizes = [own.diameter for own in found.rounds]
    return round(found.gap / sizes[0] if found.pin else found.gap / max(sizes) + _UNSEEN, 6)


def _shields(near: Match, far: Match) -> bool:
    """A bush keeps a pin from the bore around it, and two holes keep it from their counterbores."""
    if near.pin and far.pin:
        (bush, pin), (bore, shaft) = near.rounds, far.rounds
        is_lined = bush.via and not bore.via and pin == shaft and overlaps(bush, bore)
        is_sleeved = pin.via and not shaft.via and bush == bore and overlaps(pin, shaft)
        return bool(is_lined or is_sleeved) and near.gap < far.gap
    if near.pin or far.pin:
        return False
    is_narrower = all(a.diameter < b.diameter for a, b in zip(near.holes, far.holes, strict=True))
    return is_narrower and (near.distance <= far.distance or all(hole.via for hole in near.holes))


def _distance(span: Span, station: float) -> float:
    return max(span[0] - station, station - span[1], 0.0)


def _on(axis: Frame, frame: Frame) -> Frame:
    """The frame, moved across to a part's own axis: a pin placed by hand is a little off."""
    return replace(frame, origin=frame.origin + across(axis.origin - frame.origin, frame.z))


def _is_coaxial(pair: Pair, frame: Frame) -> bool:
    own = pair.frames[0]
    off_axis = length(across(own.origin - frame.origin, frame.z))
    return is_parallel(own.z, frame.z) and off_axis < SAME_PLACE


def _station(pair: Pair, frame: Frame) -> float:
    return float((sum(own.origin for own in pair.frames) / 2 - frame.origin) @ frame.z)


def _nearest(found: Round, own: float, stations: Sequence[float]) -> Round:
    """A hinge with a joint at each knuckle gives each joint the lands that are nearest to it."""
    kept = tuple(
        land
        for land in found.lands
        if _distance(land.span, own) <= min(_distance(land.span, s) for s in stations) + SAME_PLACE
    )
    return found._replace(lands=kept)


class _Slot(NamedTuple):
    """Two pairs of walls that face each other along `normal`."""

    normal: Array
    middle: float
    width: float
    gap: float
    offset: float
    span: Span


def match_walls(pair: Pair, faces: Faces) -> Walls | None:
    frame = pair.frames[0]
    walls = [list(faces.walls(body, frame)) for body in pair.bodies]
    slots = sorted(_slots(frame, *walls), key=lambda slot: slot.gap)
    if not slots:
        return None
    first = slots[0]
    square = [slot for slot in slots if abs(slot.normal @ first.normal) < SAME_DIRECTION][:1]
    both = [first, *square]
    low, high = max(slot.span[0] for slot in both), min(slot.span[1] for slot in both)
    origin = frame.origin + sum(s.normal * s.middle for s in both) + frame.z * (low + high) / 2
    engagement = Engagement(
        Guide.PRISM if square else Guide.SLOT,
        Frame(origin, first.normal, cross(frame.z, first.normal), frame.z),
        high - low,
        widths=(first.width, both[-1].width),
        looser=both[-1].gap - first.gap,
    )
    sizes = first.width + first.gap, first.width
    rider = int(np.argmin([max(np.ptp(wall.corners @ frame.z) for wall in own) for own in walls]))
    return (
        Walls(engagement, sizes, max(slot.offset for slot in both), rider) if high > low else None
    )


def _slots(frame: Frame, firsts: list[Wall], seconds: list[Wall]) -> Iterator[_Slot]:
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
    for (a, near, one), (b, far, other) in itertools.combinations(facing, 2):
        if a.normal @ b.normal < SAME_DIRECTION**2 - 1:
            sides = (
                float(a.corners[0] @ a.normal) + near / 2,
                float(b.corners[0] @ a.normal) - far / 2,
            )
            width = abs(sides[0] - sides[1]) - (near + far) / 2
            if near + far <= (1 - _ALIKE) * width:
                span = max(one[0], other[0]), min(one[1], other[1])
                yield _Slot(a.normal, sum(sides) / 2, width, near + far, abs(near - far) / 2, span)
