"""Which faces of its two parts guide one joint."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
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
from ...model.mechanism import Pair, PairKind
from .faces import Faces, Round, Span, Wall

# A pin is no fit in a hole outside these shares of its size, and two holes share no pin below this.
_THINNEST, _THICKEST, _ALIKE = 0.5, 1.3, 0.7
# Two holes win over a pin in a hole only if their sizes agree this much better.
_UNSEEN = 0.1


class Match(NamedTuple):
    """One hole and its pin, or two holes on a pin that is not there."""

    holes: tuple[Round, ...]
    pin: Round | None


class Walls(NamedTuple):
    """A rectangular guide. `offset` is how far the slider is drawn from the middle of its play.

    `rider` is the end of the pair that has the shorter walls.
    """

    engagement: Engagement
    sizes: tuple[float, float]
    offset: float
    rider: int


def match(pair: Pair, pairs: Sequence[Pair], faces: Faces) -> Match | None:
    """`pairs` are all those between the same two parts."""
    frame = pair.frames[0]
    if pair.kind is PairKind.BALL:
        rounds = [faces.spheres(body, frame) for body in pair.bodies]
    else:
        stations = [_station(other, frame) for other in pairs if _is_coaxial(other, frame)]
        own = _station(pair, frame)
        rounds = [
            [_nearest(found, own, stations) for found in faces.cylinders(body, _on(axis, frame))]
            for body, axis in zip(pair.bodies, pair.frames, strict=True)
        ]
    scored = [(score, a, b) for a, b in itertools.product(*rounds) if (score := _score(pair, a, b))]
    if not scored:
        return None
    _, a, b = min(scored, key=lambda entry: entry[0])
    if a.is_hole and b.is_hole:
        return Match((a, b), None)
    return Match((a,), b) if a.is_hole else Match((b,), a)


def engaged(hole: Round, pin: Round | None) -> Span | None:
    """From the first to the last place where the pin is in the hole."""
    if pin is None:
        return hole.span
    spans = [
        (max(a.span[0], b.span[0]), min(a.span[1], b.span[1]))
        for a, b in itertools.product(hole.lands, pin.lands)
    ]
    spans = [(low, high) for low, high in spans if high - low > SAME_PLACE]
    return (min(low for low, _ in spans), max(high for _, high in spans)) if spans else None


def _score(pair: Pair, a: Round, b: Round) -> tuple[float, float] | None:
    """The least is the best: the most alike in size, then the nearest to the joint."""
    if not (a.lands and b.lands and (a.is_hole or b.is_hole)):
        return None
    distance = min(max(land.span[0], -land.span[1], 0.0) for land in (*a.lands, *b.lands))
    if a.is_hole and b.is_hole:
        ratio = min(a.diameter, b.diameter) / max(a.diameter, b.diameter)
        is_pinned = ratio >= _ALIKE and pair.kind is not PairKind.BALL and not pair.is_pin
        return (round(1 - ratio + _UNSEEN, 6), distance) if is_pinned else None
    hole, pin = (a, b) if a.is_hole else (b, a)
    ratio = pin.diameter / hole.diameter
    if pair.is_pin:
        picked = [
            abs(f.radius * 2 - r.diameter) for f, r in zip(pair.features, (a, b), strict=True)
        ]
        return (0.0, distance) if max(picked) < SAME_PLACE and engaged(hole, pin) else None
    is_in = pair.kind is PairKind.BALL or engaged(hole, pin)
    return (
        (round(abs(1 - ratio), 6), distance) if is_in and _THINNEST <= ratio <= _THICKEST else None
    )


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

    def distance(span: Span, station: float) -> float:
        return max(span[0] - station, station - span[1], 0.0)

    kept = tuple(
        land
        for land in found.lands
        if distance(land.span, own) <= min(distance(land.span, s) for s in stations) + SAME_PLACE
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
