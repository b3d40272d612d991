"""Reads the geometry of a vertex, an edge or a face as a feature."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...model.geometry import SAME_PLACE, Array, Frame, is_parallel, unit
from ...model.mechanism import Body, Feature, Shape
from ...model.requirement import Overlap

_SHAPES = {
    "Part::GeomLine": Shape.LINE,
    "Part::GeomCircle": Shape.CIRCLE,
    "Part::GeomPlane": Shape.PLANE,
    "Part::GeomCylinder": Shape.CYLINDER,
    "Part::GeomCone": Shape.CONE,
    "Part::GeomSphere": Shape.SPHERE,
    "Part::GeomToroid": Shape.TORUS,
}
_ROUND = {Shape.CIRCLE, Shape.CYLINDER, Shape.CONE, Shape.SPHERE, Shape.TORUS}
# This many points find the extremes of a round rim to within a few per cent.
_POINTS_ON_A_CURVE = 13


def vector(value: Any) -> Array:
    """Return a FreeCAD vector as an array."""
    return np.array([value.x, value.y, value.z])


def vectors(values: Iterable[Any]) -> Array:
    """Return FreeCAD vectors as the rows of an array, shape (n, 3)."""
    # Reading the three attributes is several times faster than iterating over a vector.
    return np.array([(value.x, value.y, value.z) for value in values]).reshape(-1, 3)


def frame(placement: Any) -> Frame:
    """Return a FreeCAD placement as a frame."""
    columns = columns_of(placement.toMatrix())
    return Frame(columns[3], *columns[:3])


def columns_of(matrix: Any) -> Array:
    """Return the transformed X, Y and Z axes and origin of a FreeCAD matrix, as rows (4, 3)."""
    return np.array(matrix.A).reshape(4, 4)[:3].T.copy()


def is_rigid(matrix: Any, or_mirrored: bool = False) -> bool:
    """Return whether a matrix only rotates and translates. `or_mirrored` allows a mirror too."""
    rotation = columns_of(matrix)[:3]
    keeps_sizes = np.allclose(rotation.T @ rotation, np.eye(3), rtol=0, atol=1e-9)
    return keeps_sizes and (or_mirrored or matrix.determinant() > 0)


def read_element(
    element: Any, name: str, body: Body, title: str, points: int = _POINTS_ON_A_CURVE
) -> Feature:
    """Return a FreeCAD vertex, edge or face as a feature.

    The origin of the feature is the centre of the element. For a cylinder or a cone, it is halfway
    along the axis. The direction of a plane points out of the material. Each curved edge of the
    outline is traced with `points` points.
    """
    if element.ShapeType == "Vertex":
        return Feature(name, body, Shape.POINT, vector(element.Point), body.axes[2], title)
    is_face = element.ShapeType == "Face"
    geometry = _geometry(element, "Surface" if is_face else "Curve")
    shape, outline = shape_of_geometry(geometry, is_face), _outline(element, points)
    start, end = element.ParameterRange[:2]
    direction = body.axes[2]
    if shape in _ROUND:
        origin, direction = vector(geometry.Center), unit(vector(geometry.Axis))
        if shape in (Shape.CYLINDER, Shape.CONE):
            heights = (outline - origin) @ direction
            origin = origin + direction * (heights.min() + heights.max()) / 2
    else:
        origin = vector(element.CenterOfMass)
        if shape is Shape.PLANE:
            direction = unit(vector(element.normalAt(0, 0)))
        elif shape is Shape.LINE:
            direction = unit(vector(geometry.Direction))
    has_radius = shape in (Shape.CIRCLE, Shape.CYLINDER, Shape.SPHERE)
    return Feature(
        name,
        body,
        shape,
        origin,
        direction,
        title,
        radius=geometry.Radius if has_radius else 0.0,
        # Some exporters split a whole cylinder into two halves, so half a turn counts as whole.
        arc=has_radius and end - start < np.pi - 1e-6,
        on_round=shape in _ROUND,
        is_hole=is_hole(element, origin) if is_face and has_radius else None,
        outline=outline,
    )


def shape_of(element: Any) -> Shape:
    if element.ShapeType == "Vertex":
        return Shape.POINT
    is_face = element.ShapeType == "Face"
    return shape_of_geometry(_geometry(element, "Surface" if is_face else "Curve"), is_face)


def shape_of_geometry(geometry: Any, is_face: bool) -> Shape:
    return _SHAPES.get(getattr(geometry, "TypeId", ""), Shape.SURFACE if is_face else Shape.CURVE)


def overlap(first: Any, second: Any, features: tuple[Feature, ...]) -> Overlap | None:
    """Return the region where the second of two parallel faces covers the first, or None.

    The faces are viewed along their normal.
    """
    a, b = features
    if not (a.shape is b.shape is Shape.PLANE and is_parallel(a.direction, b.direction)):
        return None
    shift = a.direction * ((a.origin - b.origin) @ a.direction)
    common = first.common(second.translated(tuple(shift.tolist())), SAME_PLACE)
    if common.Area < SAME_PLACE**2:
        return None
    middle = sum(vector(face.CenterOfMass) * face.Area for face in common.Faces) / common.Area
    return Overlap(middle, np.vstack([_outline(face.OuterWire) for face in common.Faces]))


def is_hole(face: Any, centre: Array) -> bool:
    """Return whether the outward normal of a round face points towards `centre`."""
    u0, u1, v0, v1 = face.ParameterRange
    middle = (u0 + u1) / 2, (v0 + v1) / 2
    return bool(vector(face.normalAt(*middle)) @ (vector(face.valueAt(*middle)) - centre) < 0)


def _geometry(element: Any, attribute: str) -> Any:
    """Return the `Surface` or `Curve` of an element, or None if it has none."""
    try:
        return getattr(element, attribute)
    except TypeError:  # A degenerate edge, such as the pole of a sphere, has no curve.
        return None


def _outline(element: Any, count: int = _POINTS_ON_A_CURVE) -> Array:
    """Return the vertices of an element and `count` points on each curved edge, shape (n, 3)."""
    points = [vertex.Point for vertex in element.Vertexes]
    for edge in element.Edges:
        curve = None if edge.Degenerated else _geometry(edge, "Curve")
        if curve is not None and curve.TypeId != "Part::GeomLine":
            points += edge.discretize(count)
    return vectors(points)
