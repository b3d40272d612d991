"""How the elements of a solid look in its own frame, which moving the part does not change."""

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
_LISTS = {"Face": "Faces", "Edge": "Edges", "Vertex": "Vertexes"}
_ROUND = (Shape.CIRCLE, Shape.CYLINDER, Shape.SPHERE)
_WORDS = {
    "point": "a vertex",
    "line": "a straight edge",
    "circle": "a round edge",
    "curve": "a curved edge",
    "plane": "a flat face",
    "surface": "a curved face",
    "cylinder hole": "a hole",
    "sphere hole": "a socket",
}
_SAME_WAY = 1e-4


class Signature(NamedTuple):
    """`size` is an edge's length or the root of a face's area. `axis` has no sense, unless it is a
    plane's outward normal. `base` is the point that fixes its plane, axis or circle."""

    form: str
    centre: Numbers
    size: float
    axis: Numbers
    base: Numbers
    radius: float

    @property
    def place(self) -> list[float]:
        return [*self.centre, self.size]

    @property
    def surface(self) -> list[float]:
        return [*self.base, self.radius]

    def turn_to(self, other: Signature) -> float:
        """In radians."""
        senses = (1,) if self.form == "plane" else (1, -1)
        chord = min(math.dist(self.axis, [sense * x for x in other.axis]) for sense in senses)
        return 2 * math.asin(min(chord / 2, 1.0))

    def is_like(self, other: Signature) -> bool:
        return self.form == other.form and self.turn_to(other) < _SAME_WAY

    def is_as(self, other: Signature) -> bool:
        return self.is_like(other) and is_near(self.place, other.place)

    def lies_on(self, other: Signature) -> bool:
        """Whether both are pieces of one plane, cylinder, line or circle."""
        return self.is_like(other) and is_near(self.surface, other.surface)

    def __str__(self) -> str:
        words = _WORDS.get(self.form, f"a {self.form}")
        words += f" ⌀{2 * self.radius:.6g}" if self.radius else ""
        words += f" facing {_listed(self.axis)}" if self.form == "plane" else ""
        return f"{words} at {_listed(self.centre)}"


class SolidSignatures:
    """The looks of one solid's elements, each measured when it is first asked for."""

    def __init__(self, solid: DocumentObject) -> None:
        self._solid = solid
        self._shape = solid.Shape.transformed(solid.Shape.Placement.inverse().toMatrix())
        # With its names, each element that is taken from a shape costs many times as much.
        self._shape.ElementMap = {}
        self._signatures: dict[str, Signature] = {}
        self._forms: dict[str, dict[str, list[str]]] = {}
        self._facings: dict[str, dict[int, Array]] = {}

    @cached_property
    def counts(self) -> list[int]:
        return [self._shape.countElement(kind) for kind in _LISTS]

    def has(self, element: str) -> bool:
        kind = kind_of(element)
        number = element.removeprefix(kind)
        return bool(kind) and number.isdigit() and 0 < int(number) <= self._shape.countElement(kind)

    def signature(self, element: str) -> Signature:
        if element not in self._signatures:
            self._signatures[element] = _signature(self._shape.getElement(element))
        return self._signatures[element]

    def alike(self, kind: str, signature: Signature) -> dict[str, Signature]:
        """All faces, edges or vertices of this form and direction."""
        if kind not in self._forms:
            self._forms[kind] = defaultdict(list)
            for number, element in enumerate(getattr(self._shape, _LISTS[kind]), 1):
                self._forms[kind][shape_of(element).name.lower()].append(f"{kind}{number}")
        names = self._forms[kind][signature.form.split()[0]]
        return {name: own for name in names if (own := self.signature(name)).is_like(signature)}

    def facing(self, element: str) -> list[float]:
        """The sum of the normals of the flat faces around an edge or a vertex. It tells the corners
        of a block, and the two rims of a hole, apart."""
        kind = kind_of(element)
        if kind not in self._facings:
            sums = self._facings.setdefault(kind, defaultdict(lambda: np.zeros(3)))
            for face in self._shape.Faces if kind != "Face" else ():
                if shape_of(face) is Shape.PLANE:
                    normal = vector(face.normalAt(0, 0))
                    for own in getattr(face, _LISTS[kind]):
                        sums[own.hashCode()] += normal
        return _rounded(self._facings[kind][self._shape.getElement(element).hashCode()])

    def lineage(self, element: str) -> list[str]:
        """The curve of a sketch, or the element of a primitive, that FreeCAD traces it back to,
        and then its own long name, which tells the copies in a pattern apart.

        Empty where the trace ends at a mere number, as it does at an imported solid, and in 1.0 at
        a PartDesign::Hole.
        """
        steps = self._solid.getElementHistory(element, True, False, False)
        if steps and hasattr(maker := steps[-1][0], "TypeId") and _is_steady(maker):
            return [f"{maker.Name}.{steps[-1][1]}", steps[0][1]]
        return []


def kind_of(element: str) -> str:
    return next((kind for kind in _LISTS if element.startswith(kind)), "")


def is_near(first: Numbers, second: Numbers) -> bool:
    return math.dist(first, second) < SAME_PLACE


def _is_steady(obj: DocumentObject) -> bool:
    """Whether its elements have the same names whatever its dimensions are."""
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
        form += " hole" * bool(is_face and radius and is_hole(element, base))
        if shape in (Shape.CYLINDER, Shape.CONE):
            base = across(base, axis)
    return Signature(
        form, _rounded(centre), round(size, 6), _rounded(axis), _rounded(base), round(radius, 6)
    )


def _rounded(values: Array) -> list[float]:
    return [round(value, 6) + 0.0 for value in values.tolist()]


def _listed(values: Numbers) -> str:
    return f"({', '.join(f'{round(value, 3) + 0.0:g}' for value in values)})"
