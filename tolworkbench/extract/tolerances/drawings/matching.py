"""Converts the references of a dimension in a view into callouts on one solid."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np

from ....model.callout import Callout
from ....model.dimension import DimensionKind
from ....model.geometry import (
    SAME_PLACE,
    Array,
    across,
    cross,
    force,
    is_parallel,
    length,
    moment,
    unit,
)
from ....model.mechanism import Feature, Shape
from ...geometry.solids import Solid, distinct
from .. import callouts
from ..callouts import End, Unmatched
from .locations import NEAR, end_at, rounds_at
from .views import Mark, Sight


def sizes(sight: Sight, marks: Sequence[Mark], kind: DimensionKind) -> list[Callout]:
    """Return a radius or diameter callout for each round surface that one circle shows."""
    if len(marks) != 1 or not marks[0].radius:
        raise Unmatched("it does not refer to one circle")
    surfaces = rounds_at(sight, sight.point(marks[0].points[0]), marks[0].radius)
    return [callouts.size(feature, kind) for feature in surfaces]


def linear(sight: Sight, marks: Sequence[Mark], along: Array | None) -> Callout:
    """Return the callout of a linear dimension on one line or between two marks.

    `along` is the direction of a horizontal or vertical dimension, and None for any other.
    """
    if len(marks) == 1 and marks[0].is_line:
        start, end = marks[0].points
    elif len(marks) == 2:
        start, end = _nearest_points(*marks)
    else:
        raise Unmatched("its references make no distance")
    if along is None and length(end - start) < NEAR:
        raise Unmatched("its ends coincide")
    direction = sight.direction(unit(end - start) if along is None else along)
    # The foot of a perpendicular may lie beyond the end of a line, so the line's middle is used.
    middles = [m.points.mean(axis=0) if m.is_line and len(marks) == 2 else None for m in marks]
    search_points = [p if m is None else m for p, m in itertools.zip_longest((start, end), middles)]
    if any(
        abs(sight.direction(s - p) @ direction) > NEAR
        for s, p in zip(search_points, (start, end), strict=True)
    ):
        raise Unmatched("it runs askew to a line that it refers to")
    first, second = (end_at(sight, sight.point(point), direction) for point in search_points)
    return callouts.distance(first, second, direction)


def extent(sight: Sight, marks: Sequence[Mark], along: Array) -> Callout:
    """Return the callout of the overall size of some edges, or of the solid if there are none."""
    direction = sight.direction(along)
    if marks:
        levels = [
            sight.point(p) @ direction + s * m.radius
            for m in marks
            for p in m.points
            for s in (-1, 1)
        ]
    else:
        faces = sight.solid.all("Face", *Shape)
        levels = [level for face in faces for level in face.outline @ direction]
    ends = (
        end_at(sight, level * direction, direction, True) for level in (min(levels), max(levels))
    )
    return callouts.distance(next(ends), next(ends), direction)


def angular(sight: Sight, marks: Sequence[Mark], is_reflex: bool) -> Callout:
    """Return the callout of an angle between two lines or through three points."""
    apex, tips, middles = _legs(marks)
    legs = [sight.direction(tip - apex) for tip in tips]
    normals = [unit(cross(sight.z, leg)) for leg in legs]
    signed_angle = math.atan2(cross(*legs) @ sight.z, legs[0] @ legs[1])
    sense = math.copysign(1.0, signed_angle) * (-1 if is_reflex else 1)
    wrenches: dict[Feature, Array] = {}
    for sign, tip, middle, leg, normal in zip(
        (-sense, sense), tips, middles, legs, normals, strict=True
    ):
        try:
            feature = end_at(sight, sight.point(middle), normal).feature
            if feature.shape is not Shape.PLANE and not is_parallel(feature.direction, unit(leg)):
                raise Unmatched("one of its sides is no face or axis")
            loads = [(feature, moment(sight.z))]
        except Unmatched:
            if len(marks) != 3:
                raise
            # This side is the line through two centres, as on a bolt circle.
            ends = [end_at(sight, sight.point(p), normal).feature for p in (apex, tip)]
            forces = (force(normal, f.origin) / length(leg) for f in ends)
            loads = [(f, side * load) for f, side, load in zip(ends, (-1, 1), forces, strict=True)]
        for feature, wrench in loads:
            wrenches[feature] = wrenches.get(feature, 0.0) + sign * wrench
    radians = math.tau - abs(signed_angle) if is_reflex else abs(signed_angle)
    sides = (
        [length(np.ptp(m.points, axis=0)) for m in marks] if len(marks) == 2 else map(length, legs)
    )
    return callouts.angle(wrenches, radians, min(sides))


def repeats(solid: Solid, callout: Callout) -> list[Callout]:
    """Return the callout on every set of features that is like its own, including its own."""
    ends = callout.features
    similar = [
        [f for f in distinct(solid.all("Face", end.shape)) if _has_same_size(f, end)]
        for end in ends
    ]
    if not callout.wrenches:
        return [callouts.size(feature, callout.dimension.kind) for feature in similar[0]]
    if callout.radii or len(ends) != 2 or callout.dimension.kind != DimensionKind.LENGTH:
        return [callout]
    by_features: dict[frozenset[Feature], Callout] = {}
    for a, b in itertools.product(*similar):
        span, planes = b.origin - a.origin, [f for f in (a, b) if f.shape is Shape.PLANE]
        if a is b or abs(length(span) - length(ends[1].origin - ends[0].origin)) > SAME_PLACE:
            continue
        direction = planes[0].direction if planes else callout.direction
        if direction is None:
            direction = unit(across(span, a.direction))
        is_aligned = all(abs(abs(f.direction @ direction) - (f in planes)) < 1e-4 for f in (a, b))
        other = callouts.distance(End(a), End(b), direction)
        if is_aligned and abs(other.dimension.nominal - callout.dimension.nominal) < SAME_PLACE:
            by_features.setdefault(frozenset((a, b)), other)
    return list(by_features.values())


def _has_same_size(a: Feature, b: Feature) -> bool:
    """Return whether two features of one shape have the same size and are of the same kind."""
    if a.shape is Shape.PLANE:
        spreads = (np.linalg.norm(f.outline - f.origin, axis=1).max() for f in (a, b))
        return bool(abs(next(spreads) - next(spreads)) < 0.01)
    return abs(a.radius - b.radius) < SAME_PLACE and (a.is_hole, a.arc) == (b.is_hole, b.arc)


def _nearest_points(first: Mark, second: Mark) -> tuple[Array, Array]:
    """Return the two points between which TechDraw measures the distance of two marks.

    TechDraw measures to the rim of a circle, and perpendicular to a line.
    """
    if first.is_line and not second.is_line:
        return _nearest_points(second, first)[::-1]
    start, end = first.points.mean(axis=0), second.points[0]
    if second.is_line:
        tangent = unit(second.points[1] - end)
        if first.is_line and abs(unit(first.points[1] - first.points[0]) @ tangent) < 1 - 1e-8:
            raise Unmatched("it runs between two lines that are not parallel")
        end = end + tangent * ((start - end) @ tangent)
    if (first.radius or second.radius) and length(end - start) < NEAR:
        raise Unmatched("it runs between concentric circles; dimension their diameters")
    gap = length(end - start)
    toward = (end - start) / max(gap, NEAR)
    sides = (1.0, -1.0)
    if gap < abs(first.radius - second.radius) and min(first.radius, second.radius):
        sides = (1.0, 1.0) if first.radius > second.radius else (-1.0, -1.0)
    return start + sides[0] * first.radius * toward, end + sides[1] * second.radius * toward


def _legs(marks: Sequence[Mark]) -> tuple[Array, list[Array], list[Array]]:
    """Return the apex of an angle, the far end of each side, and a point within each side."""
    if len(marks) == 3 and not any(mark.is_line for mark in marks):
        first, apex, second = (mark.points[0] for mark in marks)
        return apex, [first, second], [(apex + first) / 2, (apex + second) / 2]
    if len(marks) != 2 or not all(mark.is_line for mark in marks):
        raise Unmatched("its references make no angle")
    a, b = (mark.points for mark in marks)
    directions = np.array([unit(a[1] - a[0]), unit(b[0] - b[1])]).T
    if abs(np.linalg.det(directions)) < 1e-6:
        raise Unmatched("its sides are parallel")
    apex = a[0] + directions[:, 0] * np.linalg.solve(directions, b[0] - a[0])[0]
    tips = [max(ends, key=lambda end: length(end - apex)) for ends in (a, b)]
    return apex, tips, [a.mean(axis=0), b.mean(axis=0)]
