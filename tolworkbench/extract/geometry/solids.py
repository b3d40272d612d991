"""Finds the solids that parts are made of.

Drawings and parameters belong to the definition of a solid, and apply to each instance of it.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ...cad.compat import DocumentObject
from ...cad.paths import Target, Unresolved, dependencies, is_datum, title
from ...model.geometry import SAME_PLACE, Array, is_parallel
from ...model.mechanism import Feature, Shape
from ...solve.joints.roles import Flat, is_same_surface, lies_in
from .elements import read_element, shape_of
from .face_index import FaceIndex, IndexedFace, remembered_index
from .parts import Parts

# The extreme of a zone lies on the rim of its face. This many points trace a circle to 0.004 %.
_POINTS_ON_A_RIM = 361
_MOST_NAMES = 5


class Solid:
    """One instance of a solid in the assembly.

    Each of its elements is read as one feature, however many callouts refer to it.
    """

    def __init__(self, parts: Parts, target: Target, definition: DocumentObject) -> None:
        self.target, self.definition = target, definition
        self.body = parts.body(target.part)
        self.tree = parts.tree
        self._features: dict[str, Feature] = {}
        self._elements_by_kind: dict[str, list[tuple[Any, Shape]]] = {}

    @cached_property
    def shape(self) -> Any:
        return self.tree.shape(self.target)

    @cached_property
    def face_index(self) -> FaceIndex:
        return remembered_index(self.shape)

    @cached_property
    def matrix(self) -> Any:
        """The transformation from the coordinates of the definition to world coordinates."""
        return self.tree.matrix(self.target.outer + self.target.inner)

    def feature(self, element: str) -> Feature:
        """Return the feature of an element such as `Face3`, which is read on first use."""
        if element not in self._features:
            target = replace(self.target, element=element)
            name = ".".join([*target.inner, element])
            shape = self.tree.shape(target)
            feature = read_element(shape, name, self.body, target.title, _POINTS_ON_A_RIM)
            if feature.shape is Shape.SURFACE:
                feature = _as_recognised(feature, IndexedFace(0, shape))
            self._features[element] = feature
        return self._features[element]

    def targets(self, features: Collection[Feature]) -> Iterator[tuple[Feature, Target]]:
        """Yield each of `features` that belongs to this solid, with its target."""
        for element, feature in self._features.items():
            if feature in features:
                yield feature, replace(self.target, element=element)

    def all(self, kind: str, *shapes: Shape) -> list[Feature]:
        """Return the features of one `kind` (Face, Edge or Vertex) that have any of `shapes`."""
        return [self.feature(name) for name, _ in self._elements(kind, *shapes)]

    def _elements(self, kind: str, *shapes: Shape) -> list[tuple[str, Any]]:
        """Return the name and FreeCAD shape of each element of a kind that has any of `shapes`.

        The elements are not read as features, because the rims of a thread or of lettering take
        seconds to trace.
        """
        if kind not in self._elements_by_kind:
            if kind == "Face":
                elements = self.face_index.faces
            else:
                elements = self.shape.Edges if kind == "Edge" else self.shape.Vertexes
            self._elements_by_kind[kind] = [(element, shape_of(element)) for element in elements]
        numbered = enumerate(self._elements_by_kind[kind], 1)
        return [(f"{kind}{n}", element) for n, (element, shape) in numbered if shape in shapes]

    def face_at(self, feature: Feature, direction: Array) -> Feature:
        """Return the flat face, perpendicular to `direction`, that a vertex or an edge bounds.

        If there is no such face, or the feature is itself a face, return the feature.
        """
        if feature.name.rpartition(".")[2].startswith("Face"):
            return feature
        element = self.shape.getElement(feature.name.rpartition(".")[2])
        for face in self.all("Face", Shape.PLANE):
            if is_parallel(face.direction, direction):
                gap = self.shape.getElement(face.name.rpartition(".")[2]).distToShape(element)[0]
                if (
                    gap < SAME_PLACE
                    and abs((face.origin - feature.origin) @ direction) < SAME_PLACE
                ):
                    return face
        return feature

    def bore_at(self, rim: Feature) -> Feature | None:
        """Return the coaxial cylinders that have a round edge's radius as one feature, or None.

        For example, the holes in two lugs make one bore.
        """
        same_radius = (
            self.feature(name)
            for name, face in self._elements("Face", Shape.CYLINDER)
            if abs(face.Surface.Radius - rim.radius) < SAME_PLACE
        )
        lands = [face for face in same_radius if lies_in(face, Flat.LINE, rim, Flat.LINE)]
        return replace(lands[0], outline=np.vstack([f.outline for f in lands])) if lands else None

    def rims(self, face: str) -> list[Feature]:
        """Return the round edges of a face such as `Face3`, with the largest first."""
        own = [edge for edge in self.shape.getElement(face).Edges if shape_of(edge) is Shape.CIRCLE]
        rims = (
            self.feature(name)
            for name, edge in self._elements("Edge", Shape.CIRCLE)
            if any(map(edge.isSame, own))
        )
        return sorted(rims, key=lambda rim: -round(rim.radius, 6))

    def cylinder_at(self, feature: Feature) -> Feature:
        """Return the cylinder that a round edge bounds, or else the feature itself."""
        cylinders = self.all("Face", Shape.CYLINDER) if feature.shape is Shape.CIRCLE else []
        return next((face for face in cylinders if is_same_surface(face, feature)), feature)


def _as_recognised(feature: Feature, face: IndexedFace) -> Feature:
    """Return the feature of a free-form face as a plane or a cylinder, if it lies on one."""
    if not face.is_recognised:
        return feature
    feature = replace(feature, shape=face.shape, direction=face.direction)
    if face.shape is Shape.PLANE:
        return feature
    diameter, is_hole = face.size
    along = (face.ends.mean(axis=0) - face.origin) @ face.direction
    return replace(
        feature,
        origin=face.origin + along * face.direction,
        radius=diameter / 2,
        arc=face.turn < math.pi - 1e-3,
        on_round=True,
        is_hole=is_hole,
    )


class Solids:
    """The solids of all parts, indexed by part and by definition."""

    def __init__(self, parts: Parts) -> None:
        self.tree = parts.tree
        self._parts = parts
        self.all: list[Solid] = []
        self._instances: dict[DocumentObject, list[Solid]] = {}
        self._in_part: dict[str, list[Solid]] = {}
        used_paths: dict[str, set[tuple[str, ...]]] = {}
        for seat in parts.seats.values():
            used_paths.setdefault(seat.target.part.Name, set()).add(seat.target.inner)
        for part, outer in parts.tree.parts.values():
            if not is_datum(part):
                for inner, definition in solids_in(part, used_paths.get(part.Name, ())):
                    self._add(Target(part, outer, inner, ""), definition)

    def _add(self, target: Target, definition: DocumentObject) -> Solid:
        self.all.append(solid := Solid(self._parts, target, definition))
        self._instances.setdefault(definition, []).append(solid)
        self._in_part.setdefault(target.part.Name, []).append(solid)
        return solid

    def in_part(self, part: DocumentObject) -> list[Solid]:
        return self._in_part.get(part.Name, [])

    def of(self, definition: DocumentObject) -> list[Solid]:
        """Return the instances of a definition."""
        return self._instances.get(definition, [])

    def holding(self, target: Target) -> Solid:
        """Return the solid that a target is on, and add it if it was left out as hidden."""
        target = self.tree.shortest(target)
        for solid in self.in_part(target.part):
            if solid.target.inner == target.inner:
                return solid
        for inner, definition in solids_in(target.part, [target.inner]):
            if inner == target.inner:
                return self._add(replace(target, element=""), definition)
        raise Unresolved(f"{target.title} is not on the finished shape of a solid")


def solids_in(
    obj: DocumentObject, used: Collection[tuple[str, ...]] = ()
) -> Iterator[tuple[tuple[str, ...], DocumentObject]]:
    """Yield the path to each solid in an object, and the definition it is an instance of.

    A hidden solid is assumed to be a tool or a leftover. It is skipped unless one of the `used`
    paths leads to it.
    """
    definition = obj.getLinkedObject(True)
    if definition.isDerivedFrom("Part::Feature") and not getattr(obj, "ElementCount", 0):
        if not definition.Shape.isNull() and not definition.isDerivedFrom("Part::Datum"):
            yield (), definition
        return
    for subname in obj.getSubObjects():
        child = obj.getSubObject(subname, retType=1)
        if child is not None and not is_datum(child):
            # The elements of a collapsed link array are not objects, so paths use their numbers.
            name = subname[:-1] if getattr(obj, "ShowElement", True) is False else child.Name
            used_below = [path[1:] for path in used if path[:1] == (name,)]
            if child.Visibility or used_below:
                yield from (((name, *inner), leaf) for inner, leaf in solids_in(child, used_below))


def failed_recompute_notes(solids: Solids) -> Iterator[str]:
    """Yield a note that lists the objects in the solids that failed to recompute, if any did.

    An object that is only marked as touched is not listed, because opening a file can mark it so.
    """
    sources = {
        obj for definition in {s.definition for s in solids.all} for obj in dependencies(definition)
    }
    if names := sorted({title(obj) for obj in sources if "Invalid" in obj.State}):
        more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
        yield (
            "These failed to recompute, so their parts are read as they were last built: "
            f"{', '.join(names[:_MOST_NAMES])}{more}."
        )


def owning_body(obj: DocumentObject) -> DocumentObject:
    """Return the body of a PartDesign feature, or any other object unchanged."""
    is_feature = obj.isDerivedFrom("PartDesign::Feature")
    return (obj.getParentGeoFeatureGroup() or obj) if is_feature else obj


def distinct(features: list[Feature]) -> list[Feature]:
    """Return the features with only the first piece of each surface kept."""
    kept: list[Feature] = []
    for feature in features:
        if not any(is_same_surface(feature, other) for other in kept):
            kept.append(feature)
    return kept
