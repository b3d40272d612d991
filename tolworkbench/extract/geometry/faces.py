"""Finds the faces that could guide a joint: round faces on its axis, and flat faces along it."""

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
from .elements import vectors
from .face_index import IndexedFace
from .solids import Solid, Solids

OVER_HALF_A_TURN = math.pi + 1e-3

Span = tuple[float, float]
_SolidFace = tuple[Solid, IndexedFace]


class Land(NamedTuple):
    """One round face of a hole or a pin.

    `span` is measured along the joint's Z axis from its origin. `turn` is the angle that the face
    covers about the axis, in radians.
    """

    target: Target
    span: Span
    turn: float


class Round(NamedTuple):
    """A hole or a pin: all of a part's lands of one size on an axis, or about a ball's centre.

    If the lands belong to a bush or a sleeve, `via` is the Fixed joint that mounts it on another
    part. The lands then act for that part.
    """

    body: Body
    diameter: float
    is_hole: bool
    lands: tuple[Land, ...]
    via: Pair | None = None

    @property
    def host(self) -> Body:
        """The part whose joint these lands guide: their body, or the part that it is fixed to."""
        return self.via.bodies[self.via.bodies[0] is self.body] if self.via else self.body

    @property
    def span(self) -> Span:
        return min(land.span[0] for land in self.lands), max(land.span[1] for land in self.lands)

    @property
    def turn(self) -> float:
        """The greatest angle, in radians, that the lands cover anywhere along the axis."""
        return max(_covered_angle(land, self.lands) for land in self.lands)

    @property
    def key(self) -> frozenset[str]:
        """The titles of the lands' faces, which identify this hole or pin."""
        return frozenset(land.target.title for land in self.lands)

    def feature(self, name: str, frame: Frame, shape: Shape) -> Feature:
        """Return the lands as one feature on the frame's Z axis, with its origin at mid-length."""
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
    """A set of lines, each a point and a direction, that is searched in one array operation."""

    def __init__(self, lines: Iterable[tuple[Array, Array]]) -> None:
        self._points, self._directions = np.array(list(lines)).reshape(-1, 2, 3).swapaxes(0, 1)

    def along(self, frame: Frame) -> list[int]:
        """Return the indices of the lines that coincide with the frame's Z axis."""
        tilts = cross(self._directions, frame.z)
        offsets = across(frame.origin - self._points, self._directions)
        is_on = (dot(tilts, tilts) < SAME_DIRECTION**2) & (dot(offsets, offsets) < SAME_PLACE**2)
        return [int(index) for index in np.flatnonzero(is_on)]


class Faces:
    """A finder for the faces of each part, which uses the face indexes of its solids.

    If `are_gears` is set, the faces of teeth are left out.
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
            self._on_axis[key] = rounds_of(
                body, frame, [faces[index] for index in axes.along(frame)]
            )
        return self._on_axis[key]

    def spheres(self, body: Body, frame: Frame) -> list[Round]:
        """Return the sockets and balls that a part has about the origin of a frame."""
        centred = [
            (solid, face)
            for solid in self._solids[body]
            for face in solid.face_index.spheres
            if length(face.origin - frame.origin) < SAME_PLACE
        ]
        return rounds_of(body, frame, centred)

    def walls(self, body: Body, frame: Frame) -> Iterator[Wall]:
        """Yield the flat faces of a part that are parallel to the Z axis of a frame."""
        for plane in (plane for solid in self._solids[body] for plane in solid.face_index.planes):
            is_along = abs(plane.direction @ frame.z) < SAME_DIRECTION
            if is_along and len(vertices := plane.face.Vertexes) > 2:
                corners = vectors(vertex.Point for vertex in vertices)
                yield Wall(plane.direction, corners - frame.origin)

    def _all_cylinders(self, body: Body) -> tuple[list[_SolidFace], Axes]:
        """Return all cylindrical faces of a part, and their axes in the same order."""
        if body not in self._cylinders:
            faces = [(s, face) for s in self._solids[body] for face in self._cylinders_of(s)]
            lines = ((face.origin, face.direction) for _, face in faces)
            self._cylinders[body] = faces, Axes(lines)
        return self._cylinders[body]

    def _cylinders_of(self, solid: Solid) -> list[IndexedFace]:
        if self._are_gears:
            return solid.face_index.cylinders_without_teeth
        return solid.face_index.cylinders


def rounds_of(
    body: Body, frame: Frame, faces: Iterable[_SolidFace], least_turn: float = OVER_HALF_A_TURN
) -> list[Round]:
    """Return the faces grouped by size into holes and pins.

    A group that covers less than `least_turn`, such as a fillet, guides nothing and is left out.
    """
    groups: defaultdict[tuple[float, bool], list[Land]] = defaultdict(list)
    for solid, face in faces:
        low, high = sorted(((face.ends - frame.origin) @ frame.z).tolist())
        target = replace(solid.target, element=f"Face{face.number}")
        groups[face.size].append(Land(target, (low, high), face.turn))
    rounds = (Round(body, *size, tuple(lands)) for size, lands in groups.items())
    return [candidate for candidate in rounds if candidate.turn > least_turn]


def _covered_angle(land: Land, lands: Iterable[Land]) -> float:
    """Return the total angle, in radians, that the lands cover at the middle of `land`."""
    middle = sum(land.span) / 2
    return sum(other.turn for other in lands if other.span[0] <= middle <= other.span[1])
