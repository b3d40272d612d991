"""The faces of a part that could guide a joint: round ones on its axis, and flat ones along it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...cad.paths import Target
from ...model.geometry import SAME_DIRECTION, SAME_PLACE, Array, Frame, across, cross, dot, length
from ...model.mechanism import Body, Feature, Pair, Shape
from .elements import vector
from .face_index import IndexedFace, remembered_index
from .solids import Solid, Solids

Span = tuple[float, float]
_SolidFace = tuple[Solid, IndexedFace]


class Land(NamedTuple):
    """A round face. `span` is along the joint's Z from its origin."""

    target: Target
    span: Span
    turn: float


class Round(NamedTuple):
    """All the lands of one size that a part has on an axis, or on a ball's centre.

    Those of a bush or a sleeve stand in for the part that the Fixed joint `via` seats it on.
    """

    body: Body
    diameter: float
    is_hole: bool
    lands: tuple[Land, ...]
    via: Pair | None = None

    @property
    def host(self) -> Body:
        """The part whose joint it guides."""
        return self.via.bodies[self.via.bodies[0] is self.body] if self.via else self.body

    @property
    def span(self) -> Span:
        return min(land.span[0] for land in self.lands), max(land.span[1] for land in self.lands)

    @property
    def key(self) -> frozenset[str]:
        return frozenset(land.target.title for land in self.lands)

    def feature(self, name: str, frame: Frame, shape: Shape) -> Feature:
        ends = frame.origin + np.outer(self.span, frame.z)
        return Feature(
            name,
            self.body,
            shape,
            ends.mean(axis=0),
            frame.z,
            self.lands[0].target.title,
            radius=self.diameter / 2,
            on_round=True,
            is_hole=self.is_hole,
            outline=ends,
        )


class Wall(NamedTuple):
    """A flat face: its outward normal, and its corners."""

    normal: Array
    corners: Array


class Axes:
    """Many lines, each a point and a direction, that are searched all at once."""

    def __init__(self, lines: Iterable[tuple[Array, Array]]) -> None:
        self._points, self._directions = np.array(list(lines)).reshape(-1, 2, 3).swapaxes(0, 1)

    def along(self, frame: Frame) -> list[int]:
        """Which of them are the frame's Z."""
        tilts = cross(self._directions, frame.z)
        offsets = across(frame.origin - self._points, self._directions)
        is_on = (dot(tilts, tilts) < SAME_DIRECTION**2) & (dot(offsets, offsets) < SAME_PLACE**2)
        return [int(index) for index in np.flatnonzero(is_on)]


class Faces:
    """Finds the faces of each part, from the indexes of its solids.

    Where the parts `are_gears`, their teeth are left out and their indexes are remembered.
    """

    def __init__(self, solids: Solids, are_gears: bool = False) -> None:
        self._are_gears = are_gears
        self._solids = defaultdict(list)
        for solid in solids.all:
            self._solids[solid.body].append(solid)
        self._cylinders: dict[Body, tuple[list[_SolidFace], Axes]] = {}
        self._on_axis: dict[tuple[Body, bytes, bytes], list[Round]] = {}

    def cylinders(self, body: Body, frame: Frame) -> list[Round]:
        """Return the holes and pins that a part has on the Z axis of a frame."""
        key = body, frame.origin.tobytes(), frame.z.tobytes()
        if key not in self._on_axis:
            faces, axes = self._all_cylinders(body)
            self._on_axis[key] = _merged(body, frame, [faces[index] for index in axes.along(frame)])
        return self._on_axis[key]

    def spheres(self, body: Body, frame: Frame) -> list[Round]:
        """Return the sockets and balls that a part has about the origin of a frame."""
        centred = [
            (solid, face)
            for solid in self._solids[body]
            for face in solid.face_index.spheres
            if length(vector(face.surface.Center) - frame.origin) < SAME_PLACE
        ]
        return _merged(body, frame, centred)

    def walls(self, body: Body, frame: Frame) -> Iterator[Wall]:
        """Yield the flat faces of a part that are parallel to the Z axis of a frame."""
        for plane in (plane for solid in self._solids[body] for plane in solid.face_index.planes):
            is_along = abs(vector(plane.surface.Axis) @ frame.z) < SAME_DIRECTION
            if is_along and len(vertices := plane.face.Vertexes) > 2:
                corners = np.array([tuple(vertex.Point) for vertex in vertices])
                yield Wall(vector(plane.face.normalAt(0, 0)), corners - frame.origin)

    def _all_cylinders(self, body: Body) -> tuple[list[_SolidFace], Axes]:
        if body not in self._cylinders:
            faces = [(s, face) for s in self._solids[body] for face in self._cylinders_of(s)]
            lines = ((vector(face.surface.Center), vector(face.surface.Axis)) for _, face in faces)
            self._cylinders[body] = faces, Axes(lines)
        return self._cylinders[body]

    def _cylinders_of(self, solid: Solid) -> list[IndexedFace]:
        if self._are_gears:
            return remembered_index(solid.shape).cylinders_without_teeth
        return solid.face_index.cylinders


def _merged(body: Body, frame: Frame, faces: list[_SolidFace]) -> list[Round]:
    """Group faces by size. Less than half a turn in all, as a fillet has, guides nothing."""
    groups: defaultdict[tuple[float, bool], list[Land]] = defaultdict(list)
    for solid, face in faces:
        low, high = sorted(((face.ends - frame.origin) @ frame.z).tolist())
        target = replace(solid.target, element=f"Face{face.number}")
        groups[face.size].append(Land(target, (low, high), face.turn))
    return [
        Round(body, diameter, hollow, tuple(lands))
        for (diameter, hollow), lands in groups.items()
        if max(_turn(land, lands) for land in lands) > math.pi + 1e-3
    ]


def _turn(land: Land, lands: list[Land]) -> float:
    middle = sum(land.span) / 2
    return sum(other.turn for other in lands if other.span[0] <= middle <= other.span[1])
