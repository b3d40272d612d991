"""Reads a study's contacts as pairs. The kind of each pair follows from its two elements."""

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
from ..geometry.parts import Parts, Seat
from ..geometry.pins import overlap
from ..setup import Contact

# Parts placed by hand seldom touch exactly. A gap up to this, in mm, is closed by the linear model.
_GREATEST_GAP = 0.1
_SHAPE_NAMES = {
    Shape.PLANE: "face",
    Shape.CYLINDER: "cylinder",
    Shape.SPHERE: "ball",
    Shape.LINE: "corner",
    Shape.POINT: "corner",
}
CONTACT_KINDS = {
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


class _InvalidContact(Exception):
    """An error for two elements that make no contact. The message says why, and how to fix it."""


class _ContactReading(NamedTuple):
    """A contact as a pair, with its description for notes and its modelled gap in mm."""

    pair: Pair
    description: str
    gap: float


def read_contacts(
    parts: Parts, contacts: Sequence[Contact]
) -> tuple[list[Pair], list[BrokenPair], list[str]]:
    """Return the contacts as pairs, those that could not be read, and notes."""
    readings: list[_ContactReading] = []
    broken: list[BrokenPair] = []
    for contact in sorted(contacts, key=lambda contact: contact.name):
        bodies: list[Body] = []
        try:
            readings.append(_read_contact(parts, contact, bodies))
        except (Unresolved, _InvalidContact) as error:
            lost = f"has lost its place: {error}. Delete it, and add it again."
            reason = lost if isinstance(error, Unresolved) else error
            problem = f"The contact {titled(contact.name, contact.label)} {reason}"
            broken.append(BrokenPair(contact.name, tuple(dict.fromkeys(bodies)), problem))
    return [reading.pair for reading in readings], broken, list(_notes(readings))


def _read_contact(parts: Parts, contact: Contact, bodies: list[Body]) -> _ContactReading:
    """Return one contact as a pair, or raise `_InvalidContact` or `Unresolved`.

    The bodies of the contact are appended to `bodies`, so that the caller has them after an error.
    """
    targets = [parts.tree.shortest(parts.tree.resolve(*ref)) for ref in contact.references]
    bodies += [parts.body(target.part) for target in targets]
    if bodies[0] is bodies[1]:
        raise _InvalidContact(
            f"has both ends on {bodies[0]}. Pick an element of each of two parts."
        )
    ends = []
    for target in targets:
        feature, shape = parts.feature(target, contact.name)
        if feature.shape not in _SHAPE_NAMES:
            raise _InvalidContact(
                f"cannot be on {target.title}. Pick a flat, cylindrical or spherical face, a "
                "straight edge, or a vertex."
            )
        ends.append((replace(feature, label=contact.label), shape))
        parts.seats[ends[-1][0]] = Seat(target)
    (a, first), (b, second) = sorted(ends, key=lambda end: list(_SHAPE_NAMES).index(end[0].shape))
    if (a.shape, b.shape) not in CONTACT_KINDS:
        raise _InvalidContact(
            "is between two corners, which gives it no direction. Pick a face for one."
        )
    if (tilt := _tilt(a, b)) > SAME_DIRECTION:
        raise _InvalidContact(
            f"is askew: {a.element} and {b.element} are {math.degrees(tilt):.4g}° from lying on "
            "each other. Turn one part, or pick the corner that touches."
        )
    return (
        _pin_contact(contact, a, b)
        if _is_floating_pin(a, b)
        else _surface_contact(contact, a, b, (first, second))
    )


def _tilt(a: Feature, b: Feature) -> float:
    """Return the angle, in radians, by which two elements are tilted from lying on each other."""
    cosine = float(a.direction @ b.direction)
    between = math.atan2(length(cross(a.direction, b.direction)), -cosine)
    if b.shape is Shape.PLANE:
        return between
    if b.shape not in AXIAL:
        return 0.0
    return abs(between - math.pi / 2) if a.shape is Shape.PLANE else min(between, math.pi - between)


def _is_floating_pin(a: Feature, b: Feature) -> bool:
    """Return whether two features are a pin and a hole in which the pin floats.

    A pin floats unless it is modelled nearer to the wall of the hole than to its centre.
    """
    if not (a.shape is b.shape is Shape.CYLINDER and a.is_hole != b.is_hole):
        return False
    radial_clearance = (a.radius - b.radius) * (1 if a.is_hole else -1)
    return (
        radial_clearance < SAME_PLACE
        or length(across(b.origin - a.origin, a.direction)) < radial_clearance / 2
    )


def _pin_contact(contact: Contact, a: Feature, b: Feature) -> _ContactReading:
    """Return a pin in a hole as a cylindrical pair at the middle of their engaged length."""
    along = [(feature.outline - a.origin) @ a.direction for feature in (a, b)]
    engaged = overlap(*((heights.min(), heights.max()) for heights in along))
    gap = length(across(b.origin - a.origin, a.direction))
    if engaged is None or gap > max(_GREATEST_GAP, abs(a.radius - b.radius)):
        raise _InvalidContact(
            f"is open: {a.element} and {b.element} are not in each other. Move one part."
        )
    middle = a.origin + a.direction * sum(engaged) / 2
    axis = a.direction * np.sign(a.direction[np.abs(a.direction).argmax()])
    first, second = (
        _contact_frame(f, middle - across(middle - f.origin, f.direction), f.direction @ axis < 0)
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
    return _ContactReading(pair, "pin in hole", gap)


def _surface_contact(
    contact: Contact, a: Feature, b: Feature, shapes: tuple[Any, Any]
) -> _ContactReading:
    """Return the pair of two elements that touch on a face, along a line or at a point."""
    holes = [feature for feature in (a, b) if feature.is_hole]
    is_nested = len(holes) == 1 and a.shape is not Shape.PLANE
    if holes and not (is_nested and holes[0].radius > min(a.radius, b.radius) + SAME_PLACE):
        raise _InvalidContact(
            f"cannot be inside {holes[0].element}. Pick what touches, or use a joint."
        )
    separation = abs(a.radius - b.radius) if is_nested else a.radius + b.radius
    offset = b.origin - a.origin
    if a.shape is Shape.PLANE:
        distance = float(offset @ a.direction)
    else:
        distance = length(across(offset, a.direction) if a.shape in AXIAL else offset)
    gap = (distance - separation) * (-1 if is_nested else 1)
    nearest, points, _ = shapes[0].distToShape(shapes[1])
    if max(abs(gap), nearest) > _GREATEST_GAP or (is_nested and distance < separation / 2):
        gap_text = f"overlap by {-gap:.4g}" if gap < -_GREATEST_GAP else f"are {nearest:.4g}"
        suffix = " apart" if gap >= -_GREATEST_GAP else ""
        raise _InvalidContact(
            f"is open: {a.element} and {b.element} {gap_text} mm{suffix}. Move one "
            "part until they touch, or pick what does."
        )
    pair = Pair(
        contact.name,
        contact.label,
        CONTACT_KINDS[a.shape, b.shape],
        (a, b),
        (_contact_frame(a, a.origin), _contact_frame(b, b.origin)),
        separation - a.radius - b.radius,
        (a.radius, b.radius),
        np.mean([vector(point) for point, _ in points], axis=0),
        origin=PairOrigin.CONTACT,
    )
    return _ContactReading(
        pair, f"{_SHAPE_NAMES[b.shape]} {'in' if is_nested else 'on'} {_SHAPE_NAMES[a.shape]}", gap
    )


def _contact_frame(feature: Feature, origin: Array, is_reversed: bool = False) -> Frame:
    """Return a frame at `origin` whose Z axis is along the direction of the feature.

    Its X axis is that of the part where possible, so that the angle of the pair is the angle
    between the parts.
    """
    z = -feature.direction if is_reversed else feature.direction
    x = unit(next(side for axis in feature.body.axes if length(side := across(axis, z)) > 0.5))
    return Frame(origin, x, cross(z, x), z)


def _notes(readings: Sequence[_ContactReading]) -> Iterator[str]:
    """Yield a note that lists the contacts by kind, and one on those modelled with a gap."""
    if readings:
        kinds: dict[str, list[str]] = {}
        for pair, kind, _ in readings:
            kinds.setdefault(kind, []).append(pair.name)
        listing = "; ".join(f"{kind}: {listed(names)}" for kind, names in kinds.items())
        yield f"Contacts have no friction and never open. They are {listing}."
    if gaps := [
        f"{pair.name} by {gap:.4f} mm" for pair, _, gap in readings if abs(gap) > OPEN_LENGTH
    ]:
        yield f"These are off as drawn, and each nominal is that with them closed: {listed(gaps)}."
