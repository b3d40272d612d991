"""Finds the mates between two curved faces: cones, balls in sockets, and round faces that touch."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...model.geometry import SAME_PLACE, Array, across, length, unit
from ...model.mate import MateKind
from ...model.mechanism import Shape
from ..geometry.elements import is_hole, vector
from ..geometry.faces import OVER_HALF_A_TURN
from ..geometry.pins import overlap
from .flats import touches_point
from .found import PARALLEL, TOUCHING, Alignment, Face, FacePair, FoundMate, frame_at

# A ball that is at least this share of its socket sits in it. A smaller round face rolls in it.
_SNUG = 0.6


@dataclass(eq=False, kw_only=True)
class ConeMate(FoundMate):
    """A cone in a socket, which comes first. Z points out of the socket.

    `slope` is the tangent of half the cone's angle, and `length` is the engagement.
    """

    slope: float
    length: float


def curved_mates(pairs: Sequence[FacePair], alignment: Alignment) -> Iterator[FoundMate]:
    """Yield the mates between two parts, from the pairs of their curved faces that are near."""
    mates: list[FoundMate] = []
    for first, second in pairs:
        if Shape.CONE in (first.indexed.shape, second.indexed.shape):
            mate = _cone(first, second, alignment)
        else:
            mate = _ball(first, second) or _tangent(first, second, alignment)
        if mate is None:
            continue
        same_place = (
            other
            for other in mates
            if other.kind is mate.kind and length(other.frame.origin - mate.frame.origin) < TOUCHING
        )
        if (known := next(same_place, None)) is None:
            mates.append(mate)
        else:
            first_side, second_side = (
                tuple(dict.fromkeys(old + new))
                for old, new in zip(known.faces, mate.faces, strict=True)
            )
            known.faces = first_side, second_side
    for mate in mates:
        turns = (sum(face.indexed.turn for face in side) for side in mate.faces)
        if mate.kind is MateKind.ROLLING or min(turns) > OVER_HALF_A_TURN:
            yield mate


def _cone(first: Face, second: Face, alignment: Alignment) -> FoundMate | None:
    """Return the mate of two cones that lie on each other, or None."""
    a, b = first.indexed, second.indexed
    if a.shape is not b.shape or abs(a.direction @ b.direction) < 1 - PARALLEL**2 / 2:
        return None
    angles = [abs(face.surface.SemiAngle) for face in (a, b)]
    apexes = [vector(face.surface.Apex) for face in (a, b)]
    axis = a.direction * np.sign((a.ends.mean(axis=0) - apexes[0]) @ a.direction)
    spans = (np.sort((face.ends - apexes[0]) @ axis) for face in (a, b))
    span = overlap(*((float(low), float(high)) for low, high in spans))
    if span is None or abs(angles[0] - angles[1]) > PARALLEL:
        return None
    middle = apexes[0] + axis * sum(span) / 2
    radii = [(middle - apex) @ axis * math.tan(x) for apex, x in zip(apexes, angles, strict=True)]
    if max(abs(radii[0] - radii[1]), length(across(middle - b.origin, b.direction))) > TOUCHING:
        return None
    centres = (
        face.ends.mean(axis=0) - across(face.ends.mean(axis=0) - middle, axis) for face in (a, b)
    )
    sockets = [is_hole(face.face, centre) for face, centre in zip((a, b), centres, strict=True)]
    if sockets[0] == sockets[1]:
        return None
    faces = ((first,), (second,)) if sockets[0] else ((second,), (first,))
    axis = alignment.direction(axis)
    frame = frame_at(alignment.on_axis(middle, axis), axis)
    slope, size = math.tan(angles[0]), 2 * float(radii[0])
    return ConeMate(MateKind.CONE, faces, frame, size=size, slope=slope, length=span[1] - span[0])


def _ball(first: Face, second: Face) -> FoundMate | None:
    """Return the mate of a ball in a socket about the same centre, or None."""
    a, b = first.indexed, second.indexed
    if not (a.shape is b.shape is Shape.SPHERE and length(a.origin - b.origin) < SAME_PLACE):
        return None
    socket, ball = (first, second) if a.size[1] else (second, first)
    gap = socket.indexed.size[0] - ball.indexed.size[0]
    if a.size[1] == b.size[1] or not -TOUCHING <= gap <= (1 - _SNUG) * socket.indexed.size[0]:
        return None
    frame = frame_at(socket.indexed.origin, socket.indexed.direction)
    return FoundMate(MateKind.BALL, ((socket,), (ball,)), frame, gap, socket.indexed.size[0])


def _tangent(first: Face, second: Face, alignment: Alignment) -> FoundMate | None:
    """Return the contact of two cylinders or spheres, or None. A cylinder comes first.

    The frame is at the contact, with Z from the first centre to the second.
    """
    if first.indexed.shape is Shape.SPHERE:
        first, second = second, first
    a, b = first.indexed, second.indexed
    axis = a.direction * (a.shape is Shape.CYLINDER)
    if b.shape is Shape.CYLINDER and abs(axis @ b.direction) < 1 - PARALLEL**2 / 2:
        return None
    apart = across(b.origin - a.origin, axis)
    radii = a.surface.Radius, b.surface.Radius
    is_nested = abs(length(apart) - abs(radii[0] - radii[1])) <= TOUCHING
    if is_nested and min(radii) < _SNUG * max(radii):
        holes = radii[0] > radii[1], radii[1] > radii[0]
    elif abs(length(apart) - sum(radii)) <= TOUCHING:
        holes = False, False
    else:
        return None
    if (a.size[1], b.size[1]) != holes:
        return None
    centre: Array = b.origin - apart
    if b.shape is Shape.CYLINDER:
        spans = (np.sort((face.ends - centre) @ axis) for face in (a, b))
        if (span := overlap(*((float(low), float(high)) for low, high in spans))) is None:
            return None
        centre = centre + axis * sum(span) / 2
    point = centre + unit(apart) * radii[0] * (-1 if holes[1] else 1)
    if not (touches_point(first, point) and touches_point(second, point)):
        return None
    frame = frame_at(point, unit(apart), alignment.direction(axis) if axis.any() else None)
    return FoundMate(MateKind.ROLLING, ((first,), (second,)), frame)
