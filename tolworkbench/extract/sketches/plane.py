"""Reads the curves of one sketch, in the coordinates of the sketch under study."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import Sketcher

from ...cad.compat import DocumentObject
from ...cad.paths import title
from ...errors import InputError, ModelError
from ...model.geometry import SAME_PLACE, Array, length
from ...model.sketch import Anchor, Curve, Form, Pick, Spot

X_AXIS, Y_AXIS, FIRST_EXTERNAL = -1, -2, -3
# The digits are limited because FreeCAD 1.1 crashes on a huge number.
ELEMENT = re.compile(r"(Vertex|Edge)[1-9][0-9]{0,7}", re.I)
_ENDS, _CENTRE = (Spot.START, Spot.END), (Spot.CENTRE,)
_TYPES = {
    "Point": (Form.POINT, "Point", (Spot.START,)),
    "LineSegment": (Form.LINE, "Line", _ENDS),
    "Circle": (Form.CIRCLE, "Circle", _CENTRE),
    "ArcOfCircle": (Form.ARC, "Arc", _ENDS + _CENTRE),
    "Ellipse": (Form.OTHER, "Ellipse", _CENTRE),
    "BSplineCurve": (Form.OTHER, "Spline", _ENDS),
}
_CONIC = (Form.OTHER, "Conic", _ENDS + _CENTRE)


def world_matrix(obj: DocumentObject) -> Array:
    """Return the global placement of an object as a 4 × 4 matrix."""
    return np.array(obj.getGlobalPlacement().toMatrix().A).reshape(4, 4)


class Plane:
    """The curves of one sketch, by Sketcher's index.

    `matrix` converts the sketch's coordinates to those of the study. `offset` is subtracted from
    the ids of its geometry to give the numbers in the names of the curves.
    """

    def __init__(self, sketch: DocumentObject, matrix: Array, offset: int, size: float) -> None:
        self.sketch, self._matrix = sketch, matrix
        self.sense = float(np.sign(matrix[2, 2]))
        origin = matrix[:2, 3]
        self.x_axis, y_axis = (
            self._curve(
                f"{letter}Axis",
                Form.LINE,
                {Spot.START: origin, Spot.END: origin + size * matrix[:2, column]},
                is_axis=True,
            )
            for column, letter in enumerate("XY")
        )
        self.curves = {X_AXIS: self.x_axis, Y_AXIS: y_axis}
        self._followed: dict[int, dict[Spot, Pick]] = {}
        blocked = {c.First for c in sketch.Constraints if c.Type == "Block" and c.IsActive}
        for index, facade in enumerate(sketch.GeometryFacadeList):
            anchor = Anchor.BLOCKED if index in blocked else Anchor.NONE
            self._add(index, facade.Geometry, "", facade.Id - offset, anchor, facade.Construction)
        for count, geometry in enumerate(sketch.ExternalGeo[2:]):
            facade = Sketcher.ExternalGeometryFacade(geometry)
            # External geometry with no reference gets a new id whenever it is projected.
            number = facade.Id if facade.Ref else f"_{count + 1}"
            self._add(FIRST_EXTERNAL - count, geometry, "External", number, Anchor.EXTERNAL, True)

    @property
    def origin(self) -> Pick:
        return self.x_axis.ends[0]

    def pick(self, index: int, position: int) -> Pick | None:
        """Return the pick that a constraint cites by index and position, or None if it is gone."""
        spot = Spot(position)
        if index in self._followed:
            return self._followed[index].get(spot)
        curve = self.curves.get(index)
        return Pick(curve, spot) if curve and (not spot or spot in curve.spots) else None

    def follow(self, source: Pick) -> bool:
        """Replace external geometry by the curve or point of another sketch that it shows.

        Return whether any external geometry matches `source`.
        """
        for index, curve in self.curves.items():
            if curve.anchor is Anchor.EXTERNAL and (spots := _matching_picks(curve, source)):
                self._followed[index] = spots
                del self.curves[index]
                return True
        return False

    def element(self, name: str) -> Pick | None:
        """Return the pick from which an element of the sketch's shape is drawn.

        `name` is the element's name in the 3D view, such as `Vertex3` or `Edge2`. Return None if
        the shape has no such element.
        """
        try:
            shape = self.sketch.Shape.getElement(name.capitalize())
        except Exception:  # FreeCAD raises several unrelated types.
            return None
        to_sketch = self.sketch.Placement.inverse()
        drawn = [c for c in self.curves.values() if not c.is_construction and not c.is_axis]
        if shape.ShapeType == "Vertex":
            point = self._placed(to_sketch.multVec(shape.Point))
            ends = (p for curve in drawn for p in curve.points if p.spot is not Spot.CENTRE)
            matches = [pick for pick in ends if length(pick.at - point) < SAME_PLACE]
        else:
            centre, geometry = to_sketch.multVec(shape.CenterOfMass), self.sketch.Geometry
            edges = ((c, geometry[c.index].toShape()) for c in drawn if c.form is not Form.POINT)
            matches = [
                Pick(curve)
                for curve, edge in edges
                if (edge.CenterOfMass - centre).Length + abs(edge.Length - shape.Length)
                < SAME_PLACE
            ]
        closed = (edge for edge in self.sketch.Shape.Edges if edge.isClosed())
        if not matches and any(edge.Vertexes[0].isSame(shape) for edge in closed):
            raise InputError(
                f"{name} of {title(self.sketch)} is only where a closed curve starts. Pick the "
                "curve's edge instead."
            )
        if not matches:
            raise ModelError(
                f"{name} of {title(self.sketch)} is not where the sketch now has its geometry. "
                "Recompute the document."
            )
        return matches[0]

    def picks(self) -> Iterator[Pick]:
        """Yield every point and every edge of the sketch."""
        for curve in self.curves.values():
            yield from curve.points
            if curve.form is not Form.POINT:
                yield Pick(curve)

    def _add(
        self,
        index: int,
        geometry: Any,
        prefix: str,
        number: object,
        anchor: Anchor,
        is_construction: bool,
    ) -> None:
        form, type_name, points = _TYPES.get(geometry.TypeId.removeprefix("Part::Geom"), _CONIC)
        spots = {spot: self._placed(self.sketch.getPoint(index, int(spot))) for spot in points}
        if form in (Form.CIRCLE, Form.ARC):
            spots[Spot.RADIUS] = np.array([geometry.Radius, 0.0])
        self.curves[index] = self._curve(
            f"{prefix or type_name}{number}",
            form,
            spots,
            index=index,
            is_construction=is_construction,
            anchor=anchor,
        )

    def _curve(self, name: str, form: Form, spots: dict[Spot, Array], **fields: Any) -> Curve:
        depth = float(self._matrix[2, 3])
        return Curve(self.sketch.Name, name, form, spots, sense=self.sense, depth=depth, **fields)

    def _placed(self, point: Any) -> Array:
        return self._matrix[:2] @ np.array([point.x, point.y, 0.0, 1.0])


def _matching_picks(external: Curve, source: Pick) -> dict[Spot, Pick]:
    """Return the source's pick for each spot of an external curve.

    The result is empty unless the curve is the projection of the source.
    """
    if source.is_point != (external.form is Form.POINT):
        return {}
    if source.is_point:
        is_there = length(external.spots[Spot.START] - source.at) < SAME_PLACE / 10
        return dict.fromkeys(Spot, source) if is_there else {}
    if external.form is not source.curve.form:
        return {}
    for swapped in ({}, {Spot.START: Spot.END, Spot.END: Spot.START}):
        picks = {spot: Pick(source.curve, swapped.get(spot, spot)) for spot in external.spots}
        if all(length(external.spots[s] - p.at) < SAME_PLACE / 10 for s, p in picks.items()):
            return {**picks, Spot.EDGE: source}
    return {}
