"""What of a feature has to be located on its part: this depends on the joint, not on the shape.

A flat is a point, a line or a plane through the feature's origin. A revolute needs a line (its
axis) and a plane (its shoulder); a face that another rests on needs only its plane.
"""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...model.geometry import SAME_PLACE, Array, cross, is_parallel, length, perpendicular
from ...model.mechanism import AXIAL, Feature, Shape


class Flat(IntEnum):
    POINT = 0
    LINE = 1
    PLANE = 2


class Located(NamedTuple):
    feature: Feature
    flat: Flat


class Role(NamedTuple):
    """`late` flats matter only once the joint's freedom is held or measured, so they are the last
    choice for a datum. A `keyed` feature also has its turn about its own direction located."""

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
    """The same for every requirement, so that a dimension means one thing throughout a study."""
    if feature.shape in (Shape.POINT, Shape.SPHERE, Shape.CURVE, Shape.SURFACE):
        return POINT
    return Role((Flat.PLANE, Flat.LINE)) if feature.shape is Shape.PLANE else SEAT


def called_out(feature: Feature) -> Role:
    """A drawing locates the surface itself, and says nothing of where on it the face ends."""
    if feature.shape is Shape.PLANE:
        return Role((Flat.PLANE,))
    is_axial = feature.shape in AXIAL
    return Role((Flat.LINE,)) if is_axial else measured(feature)


def normals(flat: Flat, direction: Array) -> Array:
    """Orthonormal rows that span the directions in which a flat can be out of place."""
    if flat is Flat.POINT:
        return np.eye(3)
    if flat is Flat.PLANE:
        return direction[None]
    side = perpendicular(direction)
    return np.array([side, cross(direction, side)])


def lies_in(inner: Feature, small: Flat, outer: Feature, large: Flat) -> bool:
    gap = inner.origin - outer.origin
    if large is Flat.POINT:
        return length(gap) < SAME_PLACE
    if large is Flat.LINE:
        on_it = length(gap - (gap @ outer.direction) * outer.direction) < SAME_PLACE
    else:
        on_it = bool(abs(gap @ outer.direction) < SAME_PLACE)
    if not on_it or small is Flat.POINT:
        return on_it
    if small is large:
        return is_parallel(inner.direction, outer.direction)
    return bool(abs(inner.direction @ outer.direction) < 1e-6)


def touches(a: Feature, b: Feature) -> bool:
    """Whether one lies on the other, or is parted from it by no more than a chamfer."""
    if not (a.element and b.element):
        return False
    low, high = np.maximum(a.box[0], b.box[0]), np.minimum(a.box[1], b.box[1])
    chamfer = min(abs(a.radius - b.radius), 0.25 * min(a.radius, b.radius))
    return bool((low - high).max() < SAME_PLACE + 2 * chamfer)


def is_same_surface(a: Feature, b: Feature) -> bool:
    """Whether two features are one element, or the halves and rims of one cylinder."""
    if a.element and a.element == b.element:
        return True
    if not {a.shape, b.shape} <= {Shape.CYLINDER, Shape.CIRCLE}:
        return False
    if abs(a.radius - b.radius) > SAME_PLACE or not lies_in(a, Flat.LINE, b, Flat.LINE):
        return False
    spans = [feature.outline @ a.direction for feature in (a, b)]
    return bool(max(s.min() for s in spans) < min(s.max() for s in spans) + SAME_PLACE)
