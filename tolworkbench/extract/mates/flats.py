"""Finds the mates on flat faces: seats, tabs and pins between walls, and rollers and balls."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...model.geometry import SAME_PLACE, Array, Frame, across, cross, length, unit
from ...model.mate import MateKind
from ...model.mechanism import Shape
from .found import (
    PARALLEL,
    TOUCHING,
    WIDEST_CLEARANCE,
    Alignment,
    Face,
    FacePair,
    FoundMate,
    frame_at,
    line_key,
    sense_of,
)
from .patches import Patch, joined, shared_patch

# The line or the point at which a round face touches is given this half-width, in mm.
_CONTACT_WIDTH = 0.1
# Walls with a clearance of more than this share of their width are not meant to locate anything.
_LOOSEST = 0.3


@dataclass(eq=False)
class Facing:
    """A flat face, and a flat or round face of another part that is `gap` in front of it."""

    plane: Face
    other: Face
    normal: Array
    gap: float

    @property
    def is_flat(self) -> bool:
        return self.other.indexed.shape is Shape.PLANE

    @cached_property
    def frame(self) -> Frame:
        """A frame on the flat face, with X along a roller or else along the longest edge."""
        plane, other = self.plane.indexed, self.other.indexed
        if other.shape is Shape.CYLINDER:
            return frame_at(plane.origin, self.normal, other.direction)
        edges = plane.chords[:, 1] - plane.chords[:, 0]
        longest = edges[np.round((edges**2).sum(axis=1), 6).argmax()] if len(edges) else None
        return frame_at(plane.origin, self.normal, longest)

    @cached_property
    def patch(self) -> Patch | None:
        """The region of the flat face that the other covers, or None if there is none."""
        other, frame = self.other.indexed, self.frame
        if self.is_flat:
            return shared_patch(self.plane.indexed.chords, other.chords, frame)
        if other.shape is Shape.CYLINDER:
            ends = other.origin + np.outer((other.ends - other.origin) @ frame.x, frame.x)
        else:
            ends = other.origin + np.outer([-_CONTACT_WIDTH, _CONTACT_WIDTH], frame.x)
        side = _CONTACT_WIDTH * frame.y
        ring = np.array([ends[0] - side, ends[1] - side, ends[1] + side, ends[0] + side])
        outline = np.stack([ring, np.roll(ring, 1, axis=0)], axis=1)
        patch = shared_patch(self.plane.indexed.chords, outline, frame)
        if patch is None or not _reaches(self.other, -self.normal):
            return None
        # The contact lies exactly under the axis or the centre, even at the end of a wall.
        held = np.array([frame.y] if other.shape is Shape.CYLINDER else [frame.x, frame.y])
        return patch._replace(centre=patch.centre + held @ (other.origin - patch.centre) @ held)

    def face_of(self, face: Face) -> Face:
        """Return the one of the two faces that is on the same part as `face`."""
        return self.plane if self.plane.body is face.body else self.other


@dataclass(eq=False, kw_only=True)
class FlatMate(FoundMate):
    """A seat, a rolling contact, or what lies between two walls.

    The Z axis of the frame is the outward normal of the first face. `limits` are those of the
    contact along its X and Y. `facings` has each pad of a seat, or each of the two walls.
    """

    facings: tuple[Facing, ...]
    limits: Array

    def move_to(self, axis: Frame, reach: float) -> bool:
        """Move the middle onto an axis along the normal, and return whether it was near enough.

        `reach` is a share of the contact's width. A shoulder then pushes along its shaft.
        """
        frame = self.frame
        offset = across(axis.origin - frame.origin, frame.z)
        steps = np.array([frame.x, frame.y]) @ offset
        is_along = abs(axis.z @ frame.z) > 1 - PARALLEL**2 / 2
        if not (is_along and (np.abs(steps) <= reach * np.ptp(self.limits, axis=0)).all()):
            return False
        self.frame, self.limits = replace(frame, origin=frame.origin + offset), self.limits - steps
        return True


def flat_mates(pairs: Sequence[FacePair], alignment: Alignment) -> Iterator[FlatMate]:
    """Yield the mates between two parts, from the pairs of their faces that are near each other."""
    by_direction: defaultdict[bytes, tuple[list[Facing], list[Facing]]]
    by_direction = defaultdict(lambda: ([], []))
    for first, second in pairs:
        if facing := _facing(first, second, alignment):
            from_first = facing.normal if facing.plane is first else -facing.normal
            by_direction[line_key(facing.normal)][sense_of(from_first) > 0].append(facing)
    for sides in by_direction.values():
        for mate in _mates_along(*(sorted(side, key=lambda f: f.gap) for side in sides)):
            if mate.kind is MateKind.SEAT:
                # A shoulder then pushes exactly along its axis, and puts no moment on the pin.
                centre = alignment.on_axis(mate.frame.origin, mate.frame.z)
                mate.frame = replace(mate.frame, origin=centre)
            yield mate


def seat_on(facings: Sequence[Facing]) -> FlatMate:
    """Return the seat on these pads, which lie in one plane, or the contact of one roller."""
    facings = sorted(facings, key=lambda facing: -round(_patch(facing).area, 6))
    frame, limits = joined([_patch(facing) for facing in facings], facings[0].frame)
    if not facings[0].is_flat:
        frame = frame_at(_patch(facings[0]).centre, frame.z, facings[0].frame.x)
    kind = MateKind.SEAT if facings[0].is_flat else MateKind.ROLLING
    faces = tuple({f.plane: None for f in facings}), tuple({f.other: None for f in facings})
    return FlatMate(kind, faces, frame, facings=tuple(facings), limits=limits)


def _patch(facing: Facing) -> Patch:
    assert facing.patch, "only faces that cover each other make a mate"
    return facing.patch


def _facing(first: Face, second: Face, alignment: Alignment) -> Facing | None:
    """Return two faces as a facing, if the one is flat and the other looks at it from nearby."""
    plane, other = (first, second) if first.indexed.shape is Shape.PLANE else (second, first)
    flat, facing = plane.indexed, other.indexed
    if facing.shape is Shape.PLANE:
        if flat.direction @ facing.direction > PARALLEL**2 / 2 - 1:
            return None
        # The origin of a plane may be far away, where a slight tilt would make a large gap.
        boxes = [face.solid.face_index.boxes[face.indexed.number - 1] for face in (plane, other)]
        near = (np.maximum(boxes[0][0], boxes[1][0]) + np.minimum(boxes[0][1], boxes[1][1])) / 2
        gap = sum((near - face.origin) @ face.direction for face in (flat, facing))
    else:
        if facing.shape is Shape.CYLINDER and abs(flat.direction @ facing.direction) > PARALLEL:
            return None
        centre = facing.origin
        if facing.shape is Shape.CYLINDER:
            centre = centre + (facing.ends[0] - centre) @ facing.direction * facing.direction
        gap = (centre - flat.origin) @ flat.direction - facing.surface.Radius
    if not -TOUCHING <= gap <= WIDEST_CLEARANCE:
        return None
    if facing.shape is not Shape.PLANE and facing.size[1]:
        return None
    return Facing(plane, other, alignment.direction(flat.direction), float(gap))


def _reaches(face: Face, direction: Array) -> bool:
    """Return whether a round face, and not only its surface, extends in this direction.

    A fillet ends where it is tangent to a flat face, and does not rest on what that face rests on.
    """
    indexed = face.indexed
    if indexed.shape is Shape.SPHERE:
        return touches_point(face, indexed.origin + indexed.surface.Radius * direction)
    margin = 1e-3 if indexed.turn > math.pi - 1e-3 else -0.05
    angle = math.acos(np.clip(indexed.middle @ direction, -1, 1))
    return angle < indexed.turn / 2 + margin


def touches_point(face: Face, point: Array) -> bool:
    """Return whether a point of a face's surface lies within the face."""
    indexed = face.indexed
    return bool(indexed.face.isInside(type(indexed.surface.Center)(*point), TOUCHING, True))


def _mates_along(ahead: Sequence[Facing], behind: Sequence[Facing]) -> Iterator[FlatMate]:
    """Yield the mates that limit two parts in one direction. Each side is in order of its gaps.

    Walls are looked for before contacts. Otherwise a part that is drawn in the middle of a narrow
    gap would seem to touch both sides.
    """
    sides = [_covering(side, SAME_PLACE) for side in (ahead, behind)]
    if not any(sides) and ahead and behind:
        nearest = [next((f.gap for f in side if f.patch), None) for side in (ahead, behind)]
        if nearest[0] is not None and nearest[1] is not None:
            # Much looser walls are never reached.
            reach = 2 * (nearest[0] + nearest[1]) + 0.1
            if walls := _walls(_covering(ahead, reach), _covering(behind, reach)):
                yield from walls
                return
    walls = _walls(*sides)
    yield from walls
    used = {facing for mate in walls for facing in mate.facings}
    is_one_sided = not all(sides) and any(sides)
    for side, touching in zip((ahead, behind), sides, strict=True):
        if touching or not is_one_sided:
            yield from _seats([f for f in _covering(side, TOUCHING) if f not in used], used)


def _covering(facings: Sequence[Facing], widest: float) -> list[Facing]:
    """Return the facings up to this gap whose faces cover each other.

    A round face that is tangent to a flat one of its own part adds nothing to that one.
    """
    covering = [facing for facing in facings if facing.gap <= widest and facing.patch]
    flats = [facing for facing in covering if facing.is_flat]
    kept = list(flats)
    for facing in (facing for facing in covering if not facing.is_flat):
        is_known = any(
            _is_coplanar(facing, f) and abs(f.gap - facing.gap) < TOUCHING for f in flats
        )
        if not (is_known or any(_is_same_roller(facing, f) for f in kept if not f.is_flat)):
            kept.append(facing)
    return kept


def _is_coplanar(a: Facing, b: Facing) -> bool:
    return bool(abs((_patch(a).centre - _patch(b).centre) @ a.normal) < 2 * TOUCHING)


def _is_same_roller(a: Facing, b: Facing) -> bool:
    """Return whether two round faces are halves of one, which touch a plane at their seam."""
    return length(_patch(a).centre - _patch(b).centre) < TOUCHING


def _seats(facings: Sequence[Facing], of_walls: set[Facing]) -> Iterator[FlatMate]:
    """Yield a seat for each plane of touching faces, unless that plane is one of two walls."""
    planes: list[list[Facing]] = []
    for facing in facings:
        if any(_is_coplanar(facing, wall) for wall in of_walls):
            continue
        pads = next(
            (p for p in planes if p[0].is_flat and facing.is_flat and _is_coplanar(p[0], facing)),
            None,
        )
        if pads is None:
            planes.append([facing])
        else:
            pads.append(facing)
    return map(seat_on, planes)


def _walls(ahead: Sequence[Facing], behind: Sequence[Facing]) -> list[FlatMate]:
    """Return the facings of two sides in pairs. Those that are opposite each other go together."""
    candidates = []
    for index, (a, b) in enumerate(itertools.product(ahead, behind)):
        if _is_one_slot(a, b):
            apart = _patch(b).centre - _patch(a).centre
            width = abs(float(apart @ a.normal))
            if width > SAME_PLACE and a.gap + b.gap <= min(_LOOSEST * width, WIDEST_CLEARANCE):
                sideways = round(length(across(apart, a.normal)), 1)
                candidates.append((round(a.gap + b.gap, 3), sideways, round(width, 3), index, a, b))
    walls, used = [], set[Facing]()
    for *_, a, b in sorted(candidates, key=lambda candidate: candidate[:4]):
        if not {a, b} & used:
            used |= {a, b}
            walls.append(between_walls(a, b))
    return walls


def _is_one_slot(a: Facing, b: Facing) -> bool:
    """Return whether two facings have flat faces throughout, or one pin between two flat faces."""
    if a.is_flat or b.is_flat:
        return a.is_flat and b.is_flat
    first, second = a.other.indexed, b.other.indexed
    return (
        first.shape is second.shape is Shape.CYLINDER
        and a.other.body is b.other.body
        and abs(first.surface.Radius - second.surface.Radius) < SAME_PLACE
        and length(across(first.origin - second.origin, first.direction)) < SAME_PLACE
    )


def between_walls(a: Facing, b: Facing) -> FlatMate:
    """Return the mate of two opposite facings. Its first face is the slot's wall in `a`."""
    is_slot = (_patch(b).centre - _patch(a).centre) @ a.normal > 0
    wall, inner = (a.plane, a.other) if is_slot else (a.other, a.plane)
    faces = (wall, b.face_of(wall)), tuple(dict.fromkeys([inner, b.face_of(inner)]))
    normal = a.normal if is_slot else -a.normal
    on_wall = _patch(a).centre + (0.0 if is_slot else a.gap) * a.normal
    middle, limits = joined([_patch(a), _patch(b)], a.frame)
    x = middle.x if a.is_flat else a.frame.x
    origin = on_wall + across(middle.origin - on_wall, normal)
    width = abs(float((faces[0][1].indexed.origin - on_wall) @ faces[0][1].indexed.direction))
    return FlatMate(
        MateKind.WALLS if a.is_flat else MateKind.SLOT,
        faces,
        Frame(origin, x, unit(cross(normal, x)), normal),
        round(a.gap + b.gap, 6) + 0.0,
        width,
        facings=(a, b),
        limits=limits,
    )
