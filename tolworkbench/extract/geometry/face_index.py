"""Indexes the faces of a solid by their surfaces, so that each face is read from FreeCAD once."""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np
import Part
from FreeCAD import Placement

from ...model.geometry import Array, across, unit
from ...model.mechanism import Shape
from .elements import is_hole, shape_of_geometry, vector, vectors
from .splines import FREE_FORM, Recognised, recognised

_MOST_FACES_REMEMBERED = 50_000
# The faces that are remembered are counted only after this many shapes, or faces of one shape.
_BETWEEN_CHECKS = 50
# A bore or a journal is split into no more faces than this.
_MOST_PIECES = 6
# A chord of a face's outline strays from its edge by no more than this, in mm.
CHORD_ERROR = 0.01
# FreeCAD's own lookup of an attribute takes longer than computing either of these does.
_surface_of, _box_of = Part.Face.Surface.__get__, Part.Face.BoundBox.__get__
corners_of = attrgetter("XMin", "YMin", "ZMin", "XMax", "YMax", "ZMax")


class IndexedFace:
    """A face of a solid, which is read as far as it is needed. `number` counts from 1."""

    def __init__(self, number: int, face: Any) -> None:
        self.number, self.face = number, face
        self._recognised: Recognised | None = None
        try:
            self.surface = _surface_of(face)
        except TypeError:  # FreeCAD does not expose every type of surface.
            self.surface = None
        if getattr(self.surface, "TypeId", "") in FREE_FORM:
            self._recognised = recognised(face, self.surface)
            self.surface = self._recognised.surface if self._recognised else self.surface
        self.shape = shape_of_geometry(self.surface, is_face=True)

    @property
    def is_recognised(self) -> bool:
        """Whether the face is stored as a free-form one, but lies on a plane or a cylinder."""
        return self._recognised is not None

    @cached_property
    def origin(self) -> Array:
        """A point of a plane, or the centre of a round surface."""
        return vector(self.surface.Position if self.shape is Shape.PLANE else self.surface.Center)

    @cached_property
    def direction(self) -> Array:
        """The outward normal of a plane, or the axis of a round surface."""
        if self.shape is not Shape.PLANE:
            return vector(self.surface.Axis)
        return vector(self.face.normalAt(*(self._range[::2] if self._recognised else (0, 0))))

    @cached_property
    def turn(self) -> float:
        """The angle, in radians, that a round face covers about its axis."""
        return self._recognised.turn if self._recognised else float(self._range[1] - self._range[0])

    @cached_property
    def middle(self) -> Array:
        """The direction from the axis of a cylinder to the middle of its face."""
        if self._recognised:
            return self._recognised.middle
        start, end, low, _ = self._range
        point = vector(self.surface.value((start + end) / 2, low))
        return unit(across(point - self.origin, self.direction))

    @cached_property
    def ends(self) -> Array:
        """A point at each end of a round face."""
        if self._recognised:
            return self._recognised.ends
        start, _, low, high = self._range
        return vectors(self.surface.value(start, end) for end in (low, high))

    @cached_property
    def size(self) -> tuple[float, bool]:
        """The diameter of a round face, and whether it is a hole."""
        return round(2 * self.surface.Radius, 6), is_hole(self.face, self.origin)

    @cached_property
    def chords(self) -> Array:
        """The outline as straight pieces in any order, with the shape (pieces, 2, 3)."""
        edges = (edge for edge in self.face.Edges if not edge.Degenerated)
        runs = [vectors(edge.discretize(Deflection=CHORD_ERROR)) for edge in edges]
        starts, ends = ([run[part] for run in runs] for part in (slice(-1), slice(1, None)))
        return np.stack([np.vstack(starts), np.vstack(ends)], 1) if runs else np.zeros((0, 2, 3))

    @cached_property
    def _range(self) -> tuple[float, ...]:
        return tuple(self.face.ParameterRange)


class FaceIndex:
    """The faces of one shape, in world coordinates."""

    def __init__(self, shape: Any) -> None:
        self.shape = shape
        self.count = int(shape.countElement("Face"))
        self._read: dict[int, IndexedFace] = {}

    @cached_property
    def faces(self) -> list[Any]:
        return list(self.shape.Faces)

    @cached_property
    def boxes(self) -> Array:
        """The lowest and the highest corner of each face, with the shape (faces, 2, 3)."""
        boxes = map(_box_of, self.faces)
        corners = itertools.chain.from_iterable(map(corners_of, boxes))
        return np.fromiter(corners, float).reshape(-1, 2, 3)

    def face(self, number: int) -> IndexedFace:
        if number not in self._read:
            self._read[number] = IndexedFace(number, self.faces[number - 1])
        return self._read[number]

    @property
    def planes(self) -> list[IndexedFace]:
        return self._by_shape[Shape.PLANE]

    @property
    def cylinders(self) -> list[IndexedFace]:
        return self._by_shape[Shape.CYLINDER]

    @property
    def spheres(self) -> list[IndexedFace]:
        return self._by_shape[Shape.SPHERE]

    @cached_property
    def cylinders_without_teeth(self) -> list[IndexedFace]:
        """The cylinders, without the dozens of short arcs at the tips and roots of a gear."""
        counts = Counter(round(face.surface.Radius, 2) for face in self.cylinders)
        return [
            face
            for face in self.cylinders
            if face.turn > math.pi - 1e-3 or counts[round(face.surface.Radius, 2)] <= _MOST_PIECES
        ]

    @cached_property
    def corners(self) -> tuple[Array, list[int]]:
        """The vertices of all faces in one array, and the row at which those of each face start."""
        by_face = [[tuple(v.Point) for v in f.Vertexes] or [(math.inf, 0, 0)] for f in self.faces]
        starts = np.cumsum([0, *map(len, by_face)])[:-1].tolist()
        return np.array([point for points in by_face for point in points]).reshape(-1, 3), starts

    @cached_property
    def _by_shape(self) -> defaultdict[Shape, list[IndexedFace]]:
        by_shape = defaultdict(list)
        for face in map(self.face, range(1, len(self.faces) + 1)):
            by_shape[face.shape].append(face)
        return by_shape


_remembered: dict[tuple[object, ...], FaceIndex] = {}


def remembered_index(shape: Any) -> FaceIndex:
    """Return an index that is kept from one reading of the document to the next.

    Every edit of a study reads the document. The kernel never changes a shape that it has made, so
    the same shape in the same place has the same faces.
    """
    placement, unplaced = shape.Placement, Part.Shape(shape)
    unplaced.Placement = Placement()
    key = unplaced.hashCode(), shape.Orientation, *placement.Base, *placement.Rotation.Q
    index = _remembered.pop(key, None)
    if index is None or not index.shape.isPartner(shape):
        index = FaceIndex(shape)
        if len(_remembered) % _BETWEEN_CHECKS == 0 or index.count > _BETWEEN_CHECKS:
            excess = index.count + sum(each.count for each in _remembered.values())
            while _remembered and excess > _MOST_FACES_REMEMBERED:
                excess -= _remembered.pop(next(iter(_remembered))).count
    _remembered[key] = index
    return index
