"""Finds the empty holes that open into a slot of another part, and so imply a screw."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...model.geometry import Array, across, length
from ...model.mechanism import Shape
from .flats import Facing, FlatMate, between_walls
from .found import PARALLEL, TOUCHING, WIDEST_CLEARANCE, Alignment, Face, FacePair
from .patches import Patch

# A hole's axis is at least this share of the slot's width from each wall.
_LEAST_MARGIN = 0.3
# The slot is at most this many times as wide as the hole.
_WIDEST = 2.0


@dataclass(eq=False)
class _WallOverHole(Facing):
    """A wall that a screw in a hole of another part would touch at `contact`.

    `beyond` is the point of the hole's axis just past the wall's far edge.
    """

    contact: Array
    beyond: Array

    @cached_property
    def patch(self) -> Patch:
        return Patch(1.0, self.contact, np.zeros((3, 3)), self.contact[None])


def screws_in_slots(
    pairs: Sequence[FacePair], taken: Collection[Face], alignment: Alignment
) -> list[FlatMate]:
    """Return the mates between two parts. `taken` are the faces of all pins and holes in line."""
    walls: defaultdict[Face, list[_WallOverHole]] = defaultdict(list)
    for pair in pairs:
        plane, hole = pair if pair[0].indexed.shape is Shape.PLANE else pair[::-1]
        if hole.indexed.shape is Shape.CYLINDER and hole not in taken and hole.indexed.size[1]:
            walls[hole] += filter(None, [_wall_over(plane, hole, alignment)])
    found: list[FlatMate] = []
    for hole, own in walls.items():
        slots = [between_walls(a, b) for a, b in itertools.combinations(own, 2) if _is_slot(a, b)]
        if not slots or any(_is_same_hole(mate.faces[1][0], hole) for mate in found):
            continue
        # The round end of another slot is no hole.
        if sum(face.indexed.turn for face in walls if _is_same_hole(face, hole)) > 1.5 * np.pi:
            found.append(mate := min(slots, key=lambda slot: slot.size))
            mate.chain = [hole.indexed.size[0], round(mate.size, 6)]
    return found


def _wall_over(plane: Face, hole: Face, alignment: Alignment) -> _WallOverHole | None:
    """Return a flat face as a wall, if it starts where a hole ends and runs beside its axis."""
    flat, bore = plane.indexed, hole.indexed
    distance = float((bore.origin - flat.origin) @ flat.direction)
    if abs(flat.direction @ bore.direction) > PARALLEL or distance <= 0:
        return None
    points = flat.chords[:, 0] - bore.origin
    sideways = points @ np.cross(flat.direction, bore.direction)
    if sideways.min() > TOUCHING or sideways.max() < -TOUCHING:
        return None
    for axis in (bore.direction, -bore.direction):
        heights, mouth = points @ axis, float(((bore.ends - bore.origin) @ axis).max())
        if -TOUCHING <= heights.min() - mouth <= WIDEST_CLEARANCE:
            contact = bore.origin + heights.min() * axis - distance * flat.direction
            beyond = bore.origin + (heights.max() + 2 * TOUCHING) * axis
            normal, gap = alignment.direction(flat.direction), distance - bore.surface.Radius
            return _WallOverHole(plane, hole, normal, gap, contact, beyond)
    return None


def _is_slot(a: _WallOverHole, b: _WallOverHole) -> bool:
    """Return whether two walls are on either side of a screw that can pass through them."""
    hole = a.other.indexed
    radius = hole.surface.Radius
    width = a.gap + b.gap + 2 * radius
    if a.normal @ b.normal > -0.5 or length(across(a.normal, b.normal)) > PARALLEL:
        return False
    if min(a.gap, b.gap) + radius < _LEAST_MARGIN * width or width > _WIDEST * 2 * radius:
        return False
    return not a.plane.solid.shape.isInside(type(hole.surface.Center)(*a.beyond), 1e-6, True)


def _is_same_hole(first: Face, second: Face) -> bool:
    a, b = first.indexed, second.indexed
    is_in_line = length(across(a.origin - b.origin, a.direction)) < TOUCHING
    return first.body is second.body and a.size == b.size and is_in_line
