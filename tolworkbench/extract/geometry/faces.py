"""The faces of a part that could guide a joint: round ones on its axis, and flat ones along it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...cad.paths import Target
from ...model.geometry import SAME_DIRECTION, SAME_PLACE, Array, Frame, across, cross, dot, length
from ...model.mechanism import Body, Feature, Pair, Shape
from .elements import is_hole, vector
from .solids import Solid, Solids

Span = tuple[float, float]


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


@dataclass
class _Face:
    solid: Solid
    number: int
    face: Any
    surface: Any

    @cached_property
    def target(self) -> Target:
        return replace(self.solid.target, element=f"Face{self.number}")

    @cached_property
    def extent(self) -> tuple[Array, float]:
        """Of a round face: a point at each end, and how far round it goes."""
        u0, u1, v0, v1 = self.face.ParameterRange
        return np.array([vector(self.face.valueAt(u0, v)) for v in (v0, v1)]), u1 - u0

    @cached_property
    def size(self) -> tuple[float, bool]:
        """Of a round face: its diameter, and whether it is a hole."""
        return round(2 * self.surface.Radius, 6), is_hole(self.face, vector(self.surface.Center))


def _all_faces(solid: Solid) -> Iterator[tuple[int, Any, Any]]:
    return ((number, face, face.Surface) for number, face in enumerate(solid.shape.Faces, 1))


class Faces:
    """Each part's faces are read once, when a joint first asks for them.

    `faces_of` gives those of a solid that count: each one's number, face and surface.
    """

    def __init__(
        self,
        solids: Solids,
        faces_of: Callable[[Solid], Iterable[tuple[int, Any, Any]]] = _all_faces,
    ) -> None:
        self._faces_of = faces_of
        self._solids = defaultdict(list)
        for solid in solids.all:
            self._solids[solid.body].append(solid)
        self._read: dict[Body, defaultdict[str, list[_Face]]] = {}
        self._axes: dict[Body, Axes] = {}
        self._cylinders: dict[tuple[Body, bytes, bytes], list[Round]] = {}

    def cylinders(self, body: Body, frame: Frame) -> list[Round]:
        key = body, frame.origin.tobytes(), frame.z.tobytes()
        if key not in self._cylinders:
            self._cylinders[key] = self._on_axis(body, frame)
        return self._cylinders[key]

    def _on_axis(self, body: Body, frame: Frame) -> list[Round]:
        faces = self._of(body)["Part::GeomCylinder"]
        if body not in self._axes:
            surfaces = (own.surface for own in faces)
            self._axes[body] = Axes((vector(own.Center), vector(own.Axis)) for own in surfaces)
        return _merged(body, frame, [faces[index] for index in self._axes[body].along(frame)])

    def spheres(self, body: Body, frame: Frame) -> list[Round]:
        faces = self._of(body)["Part::GeomSphere"]
        own = [f for f in faces if length(vector(f.surface.Center) - frame.origin) < SAME_PLACE]
        return _merged(body, frame, own)

    def walls(self, body: Body, frame: Frame) -> Iterator[Wall]:
        for face, surface in ((own.face, own.surface) for own in self._of(body)["Part::GeomPlane"]):
            if abs(vector(surface.Axis) @ frame.z) < SAME_DIRECTION and len(face.Vertexes) > 2:
                corners = np.array([tuple(vertex.Point) for vertex in face.Vertexes])
                yield Wall(vector(face.normalAt(0, 0)), corners - frame.origin)

    def _of(self, body: Body) -> defaultdict[str, list[_Face]]:
        if body not in self._read:
            found = self._read.setdefault(body, defaultdict(list))
            for solid in self._solids[body]:
                for number, face, surface in self._faces_of(solid):
                    found[surface.TypeId].append(_Face(solid, number, face, surface))
        return self._read[body]


def _merged(body: Body, frame: Frame, faces: list[_Face]) -> list[Round]:
    """Less than half a turn in all, such as a fillet or the crown of a lug, guides nothing."""
    groups: defaultdict[tuple[float, bool], list[Land]] = defaultdict(list)
    for face in faces:
        ends, turn = face.extent
        low, high = sorted(((ends - frame.origin) @ frame.z).tolist())
        groups[face.size].append(Land(face.target, (low, high), turn))
    return [
        Round(body, diameter, hollow, tuple(lands))
        for (diameter, hollow), lands in groups.items()
        if max(_turn(land, lands) for land in lands) > math.pi + 1e-3
    ]


def _turn(land: Land, lands: list[Land]) -> float:
    middle = sum(land.span) / 2
    return sum(other.turn for other in lands if other.span[0] <= middle <= other.span[1])
