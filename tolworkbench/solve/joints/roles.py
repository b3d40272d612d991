"""Says which aspects of a feature must be located on its part.

This depends on the joint, and not on the feature's shape. A flat is a point, a line or a plane
through the feature's origin. A revolute joint needs a line (its axis) and a plane (its shoulder). A
face on which another face rests needs only its plane.
"""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...model.geometry import SAME_PLACE, Array, cross, is_parallel, length, perpendicular
from ...model.mechanism import AXIAL, Feature, Shape


class Flat(IntEnum):
    """A point, a line or a plane through a feature's origin. The value is its dimension."""

    POINT = 0
    LINE = 1
    PLANE = 2


class Located(NamedTuple):
    """One flat of a feature, which has been located on its part."""

    feature: Feature
    flat: Flat


class Role(NamedTuple):
    """The aspects of a feature that must be located for a joint, a requirement or a callout.

    Attributes:
        flats: The flats that are always needed.
        late: The flats that matter only once the joint's freedom is held or measured. They are
            therefore the last choice for a datum.
        directed: Whether the feature's direction matters.
        keyed: Whether the feature's rotation about its own direction is located too.
    """

    flats: tuple[Flat, ...]
    late: tuple[Flat, ...] = ()
    directed: bool = True
    keyed: bool = False


POINT = Role((Flat.POINT,), directed=False)
SEAT = Role((Flat.LINE, Flat.PLANE))
GUIDE = Role((Flat.LINE,), (Flat.PLANE,))
FACE = Role((Flat.PLANE,), (Flat.LINE,))
DIRECTION = Role((), (Flat.LINE, Flat.PLANE))
# Teeth and threads are ideal: their phase along the rack or the screw has no error.
WHEEL = Role((Flat.LINE,))
RACK = Role(())


def measured(feature: Feature) -> Role:
    """Return the role of a feature that a requirement measures.

    The role is the same for every requirement, so that a dimension has one meaning throughout a
    study.
    """
    if feature.shape in (Shape.POINT, Shape.SPHERE, Shape.CURVE, Shape.SURFACE):
        return POINT
    return Role((Flat.PLANE, Flat.LINE)) if feature.shape is Shape.PLANE else SEAT


def called_out(feature: Feature) -> Role:
    """Return the role of a feature that a callout refers to.

    A drawing locates the surface itself, and says nothing of where on that surface the face ends.
    """
    if feature.shape is Shape.PLANE:
        return Role((Flat.PLANE,))
    is_axial = feature.shape in AXIAL
    return Role((Flat.LINE,)) if is_axial else measured(feature)


def normals(flat: Flat, direction: Array) -> Array:
    """Return orthonormal rows that span the directions in which a flat can be displaced."""
    if flat is Flat.POINT:
        return np.eye(3)
    if flat is Flat.PLANE:
        return direction[None]
    side = perpendicular(direction)
    return np.array([side, cross(direction, side)])


def lies_in(inner: Feature, inner_flat: Flat, outer: Feature, outer_flat: Flat) -> bool:
    """Return whether a flat of `inner` lies in a flat of `outer`.

    `inner_flat` must not have more dimensions than `outer_flat`.
    """
    gap = inner.origin - outer.origin
    if outer_flat is Flat.POINT:
        return length(gap) < SAME_PLACE
    if outer_flat is Flat.LINE:
        has_origin_on = length(gap - (gap @ outer.direction) * outer.direction) < SAME_PLACE
    else:
        has_origin_on = bool(abs(gap @ outer.direction) < SAME_PLACE)
    if not has_origin_on or inner_flat is Flat.POINT:
        return has_origin_on
    if inner_flat is outer_flat:
        return is_parallel(inner.direction, outer.direction)
    return bool(abs(inner.direction @ outer.direction) < 1e-6)


def touches(a: Feature, b: Feature) -> bool:
    """Return whether two features touch, or are separated by no more than a chamfer."""
    if not (a.element and b.element):
        return False
    low, high = np.maximum(a.box[0], b.box[0]), np.minimum(a.box[1], b.box[1])
    chamfer = min(abs(a.radius - b.radius), 0.25 * min(a.radius, b.radius))
    return bool((low - high).max() < SAME_PLACE + 2 * chamfer)


def is_same_surface(a: Feature, b: Feature) -> bool:
    """Return whether two features are one element, or pieces of one cylinder or sphere.

    The rims of a cylinder count as pieces of it.
    """
    if a.element and a.element == b.element:
        return True
    if a.shape is b.shape is Shape.SPHERE:
        return max(abs(a.radius - b.radius), length(a.origin - b.origin)) < SAME_PLACE
    if not {a.shape, b.shape} <= {Shape.CYLINDER, Shape.CIRCLE}:
        return False
    if abs(a.radius - b.radius) > SAME_PLACE or not lies_in(a, Flat.LINE, b, Flat.LINE):
        return False
    spans = [feature.outline @ a.direction for feature in (a, b)]
    return bool(max(s.min() for s in spans) < min(s.max() for s in spans) + SAME_PLACE)


def is_face(feature: Feature) -> bool:
    return feature.shape in (Shape.PLANE, Shape.CYLINDER, Shape.CONE, Shape.SPHERE, Shape.TORUS)


def rests_on(feature: Feature, face: Feature) -> bool:
    """Return whether a feature is a face itself, or an edge or a vertex that goes with the face."""
    if is_same_surface(feature, face):
        return True
    if is_face(feature) or not touches(feature, face):
        return False
    if face.shape is Shape.PLANE:
        flat = Flat.LINE if feature.shape is Shape.LINE else Flat.POINT
        is_flat = feature.shape is not Shape.CIRCLE or is_parallel(
            feature.direction, face.direction
        )
        return is_flat and lies_in(feature, flat, face, Flat.PLANE)
    return feature.shape is Shape.CIRCLE and lies_in(feature, Flat.LINE, face, Flat.LINE)
