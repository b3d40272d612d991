"""Measures the signatures of a solid's faces, edges and vertices.

They are in the solid's own frame, so moving the part does not change them.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...cad.compat import DocumentObject
from ...cad.object_types import is_sketch
from ...model.geometry import SAME_PLACE, Array, across, unit
from ...model.mechanism import Shape
from ..geometry.elements import is_hole, shape_of, vector

Numbers = Sequence[float]
_ELEMENT_LISTS = {"Face": "Faces", "Edge": "Edges", "Vertex": "Vertexes"}
_ROUND = (Shape.CIRCLE, Shape.CYLINDER, Shape.SPHERE)
_FORM_WORDS = {
    "point": "a vertex",
    "line": "a straight edge",
    "circle": "a round edge",
    "curve": "a curved edge",
    "plane": "a flat face",
    "surface": "a curved face",
    "cylinder hole": "a hole",
    "sphere hole": "a socket",
}
_SAME_DIRECTION = 1e-4


class Signature(NamedTuple):
    """The form, position and size by which a face, an edge or a vertex is recognised.

    `size` is an edge's length or the square root of a face's area. The sign of `axis` has no
    meaning, except for a plane, where it is the outward normal. `base` is the point that fixes the
    element's plane, axis or circle.
    """

    form: str
    centre: Numbers
    size: float
    axis: Numbers
    base: Numbers
    radius: float

    @property
    def place(self) -> list[float]:
        """The centre and the size, as one vector to compare."""
        return [*self.centre, self.size]

    @property
    def surface(self) -> list[float]:
        """The base point and the radius, which all pieces of one surface or curve share."""
        return [*self.base, self.radius]

    def angle_to(self, other: Signature) -> float:
        """Return the angle between the two axes, in radians."""
        senses = (1,) if self.form == "plane" else (1, -1)
        chord = min(math.dist(self.axis, [sense * x for x in other.axis]) for sense in senses)
        return 2 * math.asin(min(chord / 2, 1.0))

    def is_like(self, other: Signature) -> bool:
        """Return whether both have the same form and direction."""
        return self.form == other.form and self.angle_to(other) < _SAME_DIRECTION

    def is_same_as(self, other: Signature) -> bool:
        """Return whether both have the same form, direction, centre and size."""
        return self.is_like(other) and is_near(self.place, other.place)

    def lies_on(self, other: Signature) -> bool:
        """Return whether both are pieces of one plane, cylinder, line or circle."""
        return self.is_like(other) and is_near(self.surface, other.surface)

    def __str__(self) -> str:
        words = _FORM_WORDS.get(self.form, f"a {self.form}")
        words += f" ⌀{2 * self.radius:.6g}" if self.radius else ""
        words += f" facing {_listed(self.axis)}" if self.form == "plane" else ""
        return f"{words} at {_listed(self.centre)}"


class SolidSignatures:
    """The signatures of one solid's elements, each measured when it is first needed."""

    def __init__(self, solid: DocumentObject) -> None:
        self._solid = solid
        self._shape = solid.Shape.transformed(solid.Shape.Placement.inverse().toMatrix())
        # Taking an element from a shape is many times slower if the shape has an element map.
        self._shape.ElementMap = {}
        self._signatures: dict[str, Signature] = {}
        self._forms: dict[str, dict[str, list[str]]] = {}
        self._facings: dict[str, dict[int, Array]] = {}

    @cached_property
    def counts(self) -> list[int]:
        """The numbers of faces, edges and vertices."""
        return [self._shape.countElement(kind) for kind in _ELEMENT_LISTS]

    def has(self, element: str) -> bool:
        kind = kind_of(element)
        number = element.removeprefix(kind)
        return bool(kind) and number.isdigit() and 0 < int(number) <= self._shape.countElement(kind)

    def signature(self, element: str) -> Signature:
        if element not in self._signatures:
            self._signatures[element] = _signature(self._shape.getElement(element))
        return self._signatures[element]

    def alike(self, kind: str, signature: Signature) -> dict[str, Signature]:
        """Return all faces, edges or vertices with the signature's form and direction, by name."""
        if kind not in self._forms:
            self._forms[kind] = defaultdict(list)
            for number, element in enumerate(getattr(self._shape, _ELEMENT_LISTS[kind]), 1):
                self._forms[kind][shape_of(element).name.lower()].append(f"{kind}{number}")
        names = self._forms[kind][signature.form.split()[0]]
        return {name: other for name in names if (other := self.signature(name)).is_like(signature)}

    def facing(self, element: str) -> list[float]:
        """Return the sum of the normals of the flat faces around an edge or a vertex.

        This distinguishes the corners of a block, and the two rims of a hole. It is zero for a
        face.
        """
        kind = kind_of(element)
        if kind not in self._facings:
            sums = self._facings.setdefault(kind, defaultdict(lambda: np.zeros(3)))
            if kind != "Face":
                for face in self._shape.Faces:
                    if shape_of(face) is Shape.PLANE:
                        normal = vector(face.normalAt(0, 0))
                        for boundary in getattr(face, _ELEMENT_LISTS[kind]):
                            sums[boundary.hashCode()] += normal
        return _rounded(self._facings[kind][self._shape.getElement(element).hashCode()])

    def lineage(self, element: str) -> list[str]:
        """Return the origin that FreeCAD traces the element back to, and the element's long name.

        The origin is a curve of a sketch or an element of a primitive. The long name distinguishes
        the copies in a pattern. The list is empty where the trace ends at a plain element number,
        as it does at an imported solid, and in FreeCAD 1.0 at a PartDesign::Hole.
        """
        steps = self._solid.getElementHistory(element, True, False, False)
        if steps and hasattr(maker := steps[-1][0], "TypeId") and _has_stable_names(maker):
            return [f"{maker.Name}.{steps[-1][1]}", steps[0][1]]
        return []


def kind_of(element: str) -> str:
    """Return "Face", "Edge" or "Vertex" for an element's name, or else an empty text."""
    return next((kind for kind in _ELEMENT_LISTS if element.startswith(kind)), "")


def is_near(first: Numbers, second: Numbers) -> bool:
    return math.dist(first, second) < SAME_PLACE


def _has_stable_names(obj: DocumentObject) -> bool:
    """Return whether the object's elements keep their names when its dimensions change."""
    is_primitive = obj.isDerivedFrom("Part::Primitive") and not hasattr(obj, "Polygon")
    return bool(is_sketch(obj) or is_primitive)


def _signature(element: Any) -> Signature:
    shape = shape_of(element)
    form, axis, radius = shape.name.lower(), np.zeros(3), 0.0
    if shape is Shape.POINT:
        point = _rounded(vector(element.Point))
        return Signature(form, point, 0.0, _rounded(axis), point, radius)
    is_face = element.ShapeType == "Face"
    size = math.sqrt(abs(element.Area)) if is_face else element.Length
    base = centre = vector(element.CenterOfMass if size else element.Vertexes[0].Point)
    if shape is Shape.PLANE:
        axis = unit(vector(element.normalAt(0, 0)))
        base = axis * (centre @ axis)
    elif shape is Shape.LINE:
        axis = unit(vector(element.Curve.Direction))
        base = across(centre, axis)
    elif shape not in (Shape.CURVE, Shape.SURFACE):
        geometry = element.Surface if is_face else element.Curve
        base = vector(geometry.Center)
        axis = axis if shape is Shape.SPHERE else unit(vector(geometry.Axis))
        radius = geometry.Radius if shape in _ROUND else 0.0
        if shape is Shape.CYLINDER:
            base = base + axis * ((centre - base) @ axis)
        if is_face and radius and is_hole(element, base):
            form += " hole"
        if shape in (Shape.CYLINDER, Shape.CONE):
            base = across(base, axis)
    return Signature(
        form, _rounded(centre), round(size, 6), _rounded(axis), _rounded(base), round(radius, 6)
    )


def _rounded(values: Array) -> list[float]:
    return [round(value, 6) + 0.0 for value in values.tolist()]


def _listed(values: Numbers) -> str:
    return f"({', '.join(f'{round(value, 3) + 0.0:g}' for value in values)})"
