"""Recognises planes and cylinders that are stored as free-form surfaces, as some exporters do."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import Part
from FreeCAD import Vector

from ...model.geometry import SAME_PLACE, Array, across, cross, perpendicular, unit

FREE_FORM = frozenset(
    f"Part::Geom{name}"
    for name in (
        *("BSplineSurface", "BezierSurface", "OffsetSurface"),
        *("SurfaceOfExtrusion", "SurfaceOfRevolution"),
    )
)
# On a whole cylinder, this many points leave less than half a turn between any two.
_POINTS = 7


class Recognised(NamedTuple):
    """The plane or the cylinder that a free-form face lies on.

    A cylinder covers `turn` radians, whose `middle` is in that direction from the axis. `ends` has
    a point at each of its ends.
    """

    surface: Any
    turn: float = 0.0
    middle: Array = np.zeros(3)
    ends: Array = np.zeros((2, 3))


def recognised(face: Any, surface: Any) -> Recognised | None:
    """Return the plane or the cylinder from which a face strays by less than round-off, or None."""
    u0, u1, v0, v1 = face.ParameterRange
    # The steps are uneven, so that they cannot all fall on the knots of a wavy surface.
    shares = np.linspace(0, 1, _POINTS) ** 1.1
    grid = [(u, v) for u in (u0 + shares * (u1 - u0)) for v in (v0 + shares * (v1 - v0))]
    try:
        points = np.array([tuple(surface.value(u, v)) for u, v in grid])
        normals = np.array([tuple(surface.normal(u, v)) for u, v in grid])
    except (RuntimeError, Part.OCCError):  # A surface has no normal at a pole.
        return None
    centre = points.mean(axis=0)
    if np.abs((points - centre) @ normals[0]).max() < SAME_PLACE:
        return Recognised(Part.Plane(Vector(*centre), Vector(*normals[0])))
    axis = np.linalg.svd(normals, full_matrices=False)[2][2]
    if np.abs(normals @ axis).max() > 1e-3:
        return None
    sides = np.array([x := perpendicular(axis), cross(axis, x)])
    flat = (points - centre) @ sides.T
    circle = np.linalg.lstsq(np.c_[2 * flat, np.ones(len(flat))], (flat**2).sum(axis=1), rcond=None)
    spokes = flat - circle[0][:2]
    radii = np.hypot(*spokes.T)
    if np.ptp(radii) > 2 * SAME_PLACE:
        return None
    angles = np.unwrap(
        np.unwrap(np.arctan2(spokes[:, 1], spokes[:, 0]).reshape(_POINTS, -1)), axis=0
    )
    cylinder, halfway = Part.Cylinder(), (angles.min() + angles.max()) / 2
    # The pieces of one hole are fitted separately, and must come out with one radius.
    cylinder.Radius = max(round(float(radii.mean()), 3), SAME_PLACE)
    cylinder.Axis, cylinder.Center = Vector(*axis), Vector(*(centre + circle[0][:2] @ sides))
    heights = points @ axis
    middle = unit(across(np.array([np.cos(halfway), np.sin(halfway)]) @ sides, axis))
    ends = points[[heights.argmin(), heights.argmax()]]
    return Recognised(cylinder, float(np.ptp(angles)), middle, ends)
