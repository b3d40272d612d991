"""Indexes the faces of a solid by their surfaces, so that each face is read from FreeCAD once."""

from __future__ import annotations

import math
from collections import Counter, defaultdict, deque
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...model.geometry import Array
from .elements import is_hole, vector

_MOST_REMEMBERED = 200
# A bore or a journal is split into no more faces than this.
_MOST_PIECES = 6


@dataclass(eq=False)
class IndexedFace:
    """A face of a solid with its surface. `number` counts from 1, as in `Face3`."""

    number: int
    face: Any
    surface: Any

    @cached_property
    def turn(self) -> float:
        """The angle, in radians, that a round face covers about its axis."""
        start, end, _, _ = self.face.ParameterRange
        return float(end - start)

    @cached_property
    def ends(self) -> Array:
        """A point at each end of a round face."""
        start, _, low, high = self.face.ParameterRange
        return np.array([vector(self.face.valueAt(start, end)) for end in (low, high)])

    @cached_property
    def size(self) -> tuple[float, bool]:
        """The diameter of a round face, and whether it is a hole."""
        return round(2 * self.surface.Radius, 6), is_hole(self.face, vector(self.surface.Center))


class FaceIndex:
    """The faces of one shape, in world coordinates."""

    def __init__(self, shape: Any) -> None:
        self.shape = shape

    @cached_property
    def faces(self) -> list[Any]:
        return list(self.shape.Faces)

    @property
    def planes(self) -> list[IndexedFace]:
        return self._by_surface["Part::GeomPlane"]

    @property
    def cylinders(self) -> list[IndexedFace]:
        return self._by_surface["Part::GeomCylinder"]

    @property
    def spheres(self) -> list[IndexedFace]:
        return self._by_surface["Part::GeomSphere"]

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
    def _by_surface(self) -> defaultdict[str, list[IndexedFace]]:
        by_surface = defaultdict(list)
        for number, face in enumerate(self.faces, 1):
            indexed = IndexedFace(number, face, face.Surface)
            by_surface[indexed.surface.TypeId].append(indexed)
        return by_surface


_remembered: deque[FaceIndex] = deque(maxlen=_MOST_REMEMBERED)


def remembered_index(shape: Any) -> FaceIndex:
    """Return an index that is kept from one reading of the document to the next.

    A gear has hundreds of faces, and every edit of a study reads the train. The kernel never
    changes a shape that it has made, so the same shape in the same place has the same faces.
    """
    for index in _remembered:
        if index.shape.isPartner(shape) and index.shape.Placement == shape.Placement:
            return index
    _remembered.append(FaceIndex(shape))
    return _remembered[-1]
