"""Reads a study's contacts as pairs. What kind each is follows from its two elements."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...cad.paths import Unresolved
from ...model.geometry import SAME_DIRECTION, SAME_PLACE, Array, Frame, across, cross, length, unit
from ...model.mechanism import AXIAL, Body, BrokenPair, Feature, Pair, PairKind, PairOrigin, Shape
from ...model.words import listed, titled
from ...solve.numerics.thresholds import OPEN_LENGTH
from ..geometry.elements import vector
from ..geometry.mates import overlap
from ..geometry.parts import Parts, Seat
from ..setup import Contact

# Parts placed by hand seldom touch exactly. A gap up to this, in mm, is closed by the linear model.
_NEAR = 0.1
_WORDS = {
    Shape.PLANE: "face",
    Shape.CYLINDER: "cylinder",
    Shape.SPHERE: "ball",
    Shape.LINE: "corner",
    Shape.POINT: "corner",
}
_KINDS = {
    (Shape.PLANE, Shape.PLANE): PairKind.PLANE_PLANE,
    (Shape.PLANE, Shape.CYLINDER): PairKind.PLANE_AXIS,
    (Shape.PLANE, Shape.LINE): PairKind.PLANE_AXIS,
    (Shape.PLANE, Shape.SPHERE): PairKind.PLANE_POINT,
    (Shape.PLANE, Shape.POINT): PairKind.PLANE_POINT,
    (Shape.CYLINDER, Shape.CYLINDER): PairKind.AXIS_AXIS,
    (Shape.CYLINDER, Shape.LINE): PairKind.AXIS_AXIS,
    (Shape.CYLINDER, Shape.SPHERE): PairKind.AXIS_POINT,
    (Shape.CYLINDER, Shape.POINT): PairKind.AXIS_POINT,
    (Shape.SPHERE, Shape.SPHERE): PairKind.POINT_POINT,
    (Shape.SPHERE, Shape.POINT): PairKind.POINT_POINT,
}


class _Unfit(Exception):
    """Two elements make no contact. Carries the reason and the remedy."""


class _Read(NamedTuple):
    pair: Pair
    words: str
    gap: float


def read_contacts(
    parts: Parts, contacts: Sequence[Contact]
) -> tuple[list[Pair], list[BrokenPair], list[str]]:
    read: list[_Read] = []
    broken: list[BrokenPair] = []
    for contact in sorted(contacts, key=lambda contact: contact.name):
        bodies: list[Body] = []
        try:
            read.append(_read(parts, contact, bodies))
        except (Unresolved, _Unfit) as fault:
            lost = f"has lost its place: {fault}. Delete it, and add it again."
            reason = lost if isinstance(fault, Unresolved) else fault
            problem = f"The contact {titled(contact.name, contact.label)} {reason}"
            broken.append(BrokenPair(contact.name, tuple(dict.fromkeys(bodies)), problem))
    return [entry.pair for entry in read], broken, list(_notes(read))


def _read(parts: Parts, contact: Contact, bodies: list[Body]) -> _Read:
    targets = [parts.tree.shortest(parts.tree.resolve(*ref)) for ref in contact.references]
    bodies += [parts.body(target.part) for target in targets]
    if bodies[0] is bodies[1]:
        raise _Unfit(f"has both ends on {bodies[0]}. Pick an element of each of two parts.")
    ends = []
    for target in targets:
        feature, shape = parts.feature(target, contact.name)
        if feature.shape not in _WORDS:
            raise _Unfit(
                f"cannot be on {target.title}. Pick a flat, cylindrical or spherical face, a "
                "straight edge, or a vertex."
            )
        ends.append((replace(feature, label=contact.label), shape))
        parts.seats[ends[-1][0]] = Seat(target)
    (a, first), (b, second) = sorted(ends, key=lambda end: list(_WORDS).index(end[0].shape))
    if (a.shape, b.shape) not in _KINDS:
        raise _Unfit("is between two corners, which gives it no direction. Pick a face for one.")
    if (tilt := _tilt(a, b)) > SAME_DIRECTION:
        raise _Unfit(
            f"is askew: {a.element} and {b.element} are {math.degrees(tilt):.4g}° from lying on "
            "each other. Turn one part, or pick the corner that touches."
        )
    return _pinned(contact, a, b) if _is_pin(a, b) else _touching(contact, a, b, (first, second))


def _tilt(a: Feature, b: Feature) -> float:
    cosine = float(a.direction @ b.direction)
    between = math.atan2(length(cross(a.direction, b.direction)), -cosine)
    if b.shape is Shape.PLANE:
        return between
    if b.shape not in AXIAL:
        return 0.0
    return abs(between - math.pi / 2) if a.shape is Shape.PLANE else min(between, math.pi - between)


def _is_pin(a: Feature, b: Feature) -> bool:
    """A pin floats in its hole, unless it is drawn nearer to the wall than to the middle."""
    if not (a.shape is b.shape is Shape.CYLINDER and a.is_hole != b.is_hole):
        return False
    room = (a.radius - b.radius) * (1 if a.is_hole else -1)
    return room < SAME_PLACE or length(across(b.origin - a.origin, a.direction)) < room / 2


def _pinned(contact: Contact, a: Feature, b: Feature) -> _Read:
    along = [(feature.outline - a.origin) @ a.direction for feature in (a, b)]
    engaged = overlap(*((heights.min(), heights.max()) for heights in along))
    gap = length(across(b.origin - a.origin, a.direction))
    if engaged is None or gap > max(_NEAR, abs(a.radius - b.radius)):
        raise _Unfit(f"is open: {a.element} and {b.element} are not in each other. Move one part.")
    middle = a.origin + a.direction * sum(engaged) / 2
    axis = a.direction * np.sign(a.direction[np.abs(a.direction).argmax()])
    first, second = (
        _frame(f, middle - across(middle - f.origin, f.direction), f.direction @ axis < 0)
        for f in (a, b)
    )
    pair = Pair(
        contact.name,
        contact.label,
        PairKind.CYLINDRICAL,
        (a, b),
        (first, second),
        contact_point=middle,
        origin=PairOrigin.CONTACT,
    )
    return _Read(pair, "pin in hole", gap)


def _touching(contact: Contact, a: Feature, b: Feature, shapes: tuple[Any, Any]) -> _Read:
    hollow = [feature for feature in (a, b) if feature.is_hole]
    nested = len(hollow) == 1 and a.shape is not Shape.PLANE
    if hollow and not (nested and hollow[0].radius > min(a.radius, b.radius) + SAME_PLACE):
        raise _Unfit(f"cannot be inside {hollow[0].element}. Pick what touches, or use a joint.")
    separation = abs(a.radius - b.radius) if nested else a.radius + b.radius
    offset = b.origin - a.origin
    if a.shape is Shape.PLANE:
        apart = float(offset @ a.direction)
    else:
        apart = length(across(offset, a.direction) if a.shape in AXIAL else offset)
    gap = (apart - separation) * (-1 if nested else 1)
    nearest, points, _ = shapes[0].distToShape(shapes[1])
    if max(abs(gap), nearest) > _NEAR or (nested and apart < separation / 2):
        how = f"overlap by {-gap:.4g}" if gap < -_NEAR else f"are {nearest:.4g}"
        raise _Unfit(
            f"is open: {a.element} and {b.element} {how} mm{' apart' * (gap >= -_NEAR)}. Move one "
            "part until they touch, or pick what does."
        )
    pair = Pair(
        contact.name,
        contact.label,
        _KINDS[a.shape, b.shape],
        (a, b),
        (_frame(a, a.origin), _frame(b, b.origin)),
        separation - a.radius - b.radius,
        (a.radius, b.radius),
        np.mean([vector(own) for own, _ in points], axis=0),
        origin=PairOrigin.CONTACT,
    )
    return _Read(pair, f"{_WORDS[b.shape]} {'in' if nested else 'on'} {_WORDS[a.shape]}", gap)


def _frame(feature: Feature, origin: Array, is_reversed: bool = False) -> Frame:
    """Its X is the part's own, where it can be, so that an angle is that between the parts."""
    z = -feature.direction if is_reversed else feature.direction
    x = unit(next(side for axis in feature.body.axes if length(side := across(axis, z)) > 0.5))
    return Frame(origin, x, cross(z, x), z)


def _notes(read: Sequence[_Read]) -> Iterator[str]:
    if read:
        kinds: dict[str, list[str]] = {}
        for pair, words, _ in read:
            kinds.setdefault(words, []).append(pair.name)
        named = "; ".join(f"{words}: {listed(names)}" for words, names in kinds.items())
        yield f"Contacts have no friction and never open. They are {named}."
    if gaps := [f"{pair.name} by {gap:.4f} mm" for pair, _, gap in read if abs(gap) > OPEN_LENGTH]:
        yield f"These are off as drawn, and each nominal is that with them closed: {listed(gaps)}."
