"""Turns a requirement into gauges, whose wrenches are the unit load of the static model."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...model.dimension import DEG, MM
from ...model.geometry import (
    SAME_DIRECTION,
    SAME_PLACE,
    ZERO,
    Array,
    across,
    cross,
    is_parallel,
    length,
    unit,
)
from ...model.mechanism import AXIAL, Feature, Pair, Shape
from ...model.requirement import ROTATIONS, TRANSLATIONS, Requirement
from .equations import centre
from .gauges import Marks, Term, along, angle, apart, skew, turn
from .types import freedoms

_WORLD = np.eye(3)
_FREE_FORM = {Shape.CURVE, Shape.SURFACE}
_UNDIRECTED = {Shape.POINT, Shape.SPHERE, *_FREE_FORM}
_CENTRE_WORDS = {Shape.POINT: "{}", Shape.FRAME: "the origin of {}"}
_AXIS_WORDS = {Shape.PLANE: "{}", Shape.LINE: "{}", Shape.FRAME: "the Z axis of {}"}


@dataclass(frozen=True)
class Measure:
    """The quantity that a requirement measures, which is `offset` plus the sum of `terms`.

    For the gap between two faces, `edges` measure the same gap at points on the rim of their
    overlap. A length is drawn between its `ends`.
    """

    description: str
    unit: str
    terms: tuple[Term, ...]
    measured_point: Array
    offset: float = 0.0
    edges: tuple[Term, ...] = ()
    notes: tuple[str, ...] = ()
    ends: tuple[Array, ...] = ()


def measure(requirement: Requirement) -> Measure:
    """Return the measure of a requirement, or raise `InputError` if it does not define one."""
    features, component = requirement.features, requirement.component
    if requirement.pair is not None:
        return _joint_coordinate(requirement.pair, component)
    if component in TRANSLATIONS:
        return _world_coordinate(requirement)
    if component in ROTATIONS:
        return _rotation(features, ROTATIONS.index(component))
    if len(features) == 2 and component == "angle":
        return _angle(*features)
    if len(features) == 2 and not component:
        return _distance(requirement)
    raise InputError(
        f"'{requirement.name}' does not say what to measure. Add :x, :y, :z, :rx, :ry or :rz, or "
        "name two features for a distance or an :angle."
    )


def _joint_coordinate(pair: Pair, coordinate: str) -> Measure:
    equation = freedoms(pair)[coordinate]
    return Measure(f"{coordinate} of {pair}", equation.unit, equation.terms, centre(pair))


def _centre_words(feature: Feature) -> str:
    """Return the words that name the centre of a feature in a description."""
    return _CENTRE_WORDS.get(feature.shape, "the centre of {}").format(feature.element)


def _axis_words(feature: Feature) -> str:
    """Return the words that name the axis or plane of a feature in a description."""
    return _AXIS_WORDS.get(feature.shape, "the axis of {}").format(feature.element)


def _signed_features(features: tuple[Feature, ...]) -> list[tuple[Feature, float]]:
    """Return each feature with its sign in the measured sum.

    A single feature is measured from the world. Of two, the second is measured from the first.
    """
    return list(zip(features, (-1.0, 1.0)[-len(features) :], strict=True))


def _world_coordinate(requirement: Requirement) -> Measure:
    """Return the measure of a world coordinate, or of its difference between two features."""
    features, letter = requirement.features, requirement.component
    axis = _WORLD[TRANSLATIONS.index(letter)]
    points = [feature.origin for feature in features]
    words = " to ".join(map(_centre_words, features))
    if requirement.overlap and is_parallel(features[0].direction, axis):
        middle = requirement.overlap.middle
        points = [middle, _facing_point(features[0], features[1], middle)]
        words = " to ".join(feature.element for feature in features)
    terms = tuple(
        Term(along, None, feature, Marks(axis=axis, point=point), sign)
        for (feature, sign), point in zip(_signed_features(features), points, strict=True)
    )
    description = f"world {letter} {'of' if len(features) == 1 else 'from'} {words}"
    ends = [points[1] - axis * ((points[1] - points[0]) @ axis), points[1]] if points[1:] else []
    return Measure(description, MM, terms, np.mean(points, axis=0), ends=tuple(ends))


def _rotation(features: tuple[Feature, ...], index: int) -> Measure:
    """Return the measure of a rotation from the saved pose, about the world axis `index`."""
    marks = Marks(axis=_WORLD[index], zero=_WORLD[index - 1], pointer=_WORLD[index - 1])
    terms = tuple(
        Term(turn, None, feature, marks, sign) for feature, sign in _signed_features(features)
    )
    words = " relative to ".join(feature.element for feature in reversed(features))
    description = f"rotation of {words} about world {TRANSLATIONS[index]}, from the saved pose"
    return Measure(description, DEG, terms, features[-1].origin)


def _angle(first: Feature, second: Feature) -> Measure:
    """Return the measure of the angle between two axes, two planes, or an axis and a plane."""
    for feature in (first, second):
        if feature.shape in _UNDIRECTED:
            raise InputError(
                f"{feature.element} has no direction, so it makes no angle. Pick a flat or round "
                "face, or a straight or round edge."
            )
    if is_parallel(first.direction, second.direction):
        raise InputError(
            f"{first.element} and {second.element} are parallel or square to each other, so "
            "their angle changes alike whichever way they tilt. Say which way: use :rx, :ry or :rz."
        )
    plane_count = [first.shape, second.shape].count(Shape.PLANE)
    # An axis has no sense of its own, so the acute angle is the one meant.
    flip = plane_count < 2 and first.direction @ second.direction < -SAME_DIRECTION
    marks = Marks(axis=first.direction, pointer=-second.direction if flip else second.direction)
    normals = "the outward normals of " if plane_count == 2 else ""
    return Measure(
        f"angle between {normals}{_axis_words(first)} and {_axis_words(second)}",
        DEG,
        (Term(angle, first, second, marks, -1.0 if plane_count == 1 else 1.0),),
        (first.origin + second.origin) / 2,
        offset=np.pi / 2 if plane_count == 1 else 0.0,
    )


def _distance(requirement: Requirement) -> Measure:
    """Return the measure of the distance between two points, axes or planes."""
    for feature in requirement.features:
        if feature.shape in _FREE_FORM:
            raise InputError(
                f"{feature.element} is free-form, so a distance to it is not defined. Pick a "
                "vertex on it, or add :x, :y or :z to measure to its centre."
            )
    first, second = sorted(
        requirement.features, key=lambda f: (f.shape is not Shape.PLANE, f.shape not in AXIAL)
    )
    if first.shape is Shape.PLANE:
        return _distance_from_plane(requirement, first, second)
    words = [_axis_words(f) if f.shape in AXIAL else _centre_words(f) for f in (first, second)]
    axis = first.direction if first.shape in AXIAL else ZERO
    if second.shape in AXIAL and not is_parallel(axis, second.direction):
        marks = Marks(first.origin, axis, point=second.origin, pointer=second.direction)
        gap = float(skew(marks)[0])
        term = Term(skew, first, second, marks, np.sign(gap))
        normal = unit(cross(axis, second.direction))
        side = cross(axis, normal)
        distance_along = (first.origin - second.origin) @ side / (second.direction @ side)
        point = second.origin + distance_along * second.direction
    else:
        point = _middle_of_overlap(first, second) if second.shape in AXIAL else second.origin
        gap = length(across(point - first.origin, axis))
        term = Term(apart, first, second, Marks(first.origin, axis, point=point))
    if abs(gap) < SAME_PLACE:
        raise InputError(
            f"The distance between {words[0]} and {words[1]} is nominally zero, so it grows "
            "whichever way they move. Say which way: add :x, :y or :z."
        )
    measured_point = (first.origin + second.origin) / 2
    ends = point - across(point - first.origin, axis), point
    return Measure(
        f"distance between {words[0]} and {words[1]}", MM, (term,), measured_point, ends=ends
    )


def _middle_of_overlap(first: Feature, second: Feature) -> Array:
    """Return the point on the second of two parallel axes at the middle of their overlap."""
    spans = [(f.outline - second.origin) @ second.direction for f in (first, second)]
    middle = (max(span.min() for span in spans) + min(span.max() for span in spans)) / 2
    return second.origin + middle * second.direction


def _facing_point(first: Feature, second: Feature, point: Array) -> Array:
    """Return the point where the first plane's normal through `point` meets the second plane."""
    distance = (second.origin - point) @ second.direction / (first.direction @ second.direction)
    return point + distance * first.direction


def _distance_from_plane(requirement: Requirement, plane: Feature, other: Feature) -> Measure:
    """Return the measure of the distance from a plane to another feature, along its normal."""
    # A part cannot interfere with itself, so a thickness or a depth on one part is positive.
    is_inward = plane.body is other.body and (other.origin - plane.origin) @ plane.direction < 0

    def height(point: Array) -> Term:
        marks = Marks(plane.origin, plane.direction, point=point)
        return Term(along, plane, other, marks, -1.0 if is_inward else 1.0)

    misalignment = (
        length(cross(plane.direction, other.direction))
        if other.shape is Shape.PLANE
        else abs(plane.direction @ other.direction) * (other.shape in AXIAL)
    )
    if misalignment > SAME_DIRECTION:
        raise InputError(
            f"{plane.element} and {other.element} are not parallel, so they have no one distance. "
            "Measure to a vertex, or ask for their :angle."
        )
    point, edges, notes = other.origin, [], []
    words = _axis_words(other) if other.shape in AXIAL else _centre_words(other)
    if requirement.overlap:
        point = _facing_point(plane, other, requirement.overlap.middle)
        edges = [height(_facing_point(plane, other, rim)) for rim in requirement.overlap.outline]
        words = f"{other.element}, at the middle of their overlap"
    elif other.shape is Shape.PLANE:
        notes = [
            f"{plane.element} and {other.element} do not overlap; the gap is taken at {words}."
        ]
    foot = point - plane.direction * ((point - plane.origin) @ plane.direction)
    return Measure(
        f"distance along the {'in' if is_inward else 'out'}ward normal of {plane.element} "
        f"to {words}",
        MM,
        (height(point),),
        (foot + point) / 2,
        edges=tuple(edges),
        notes=tuple(notes),
        ends=(foot, point),
    )
