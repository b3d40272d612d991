"""Searches the solids of an assembly for mates.

Reading a surface costs more than all else, so boxes come first: those of the solids, and then those
of their faces. Only faces that are near a face of another part are read.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ...model.geometry import Array, Frame, across, dot
from ...model.mechanism import Body, Shape
from ..geometry.face_index import corners_of
from ..geometry.solids import Solid
from .curved import curved_mates
from .flats import FlatMate, flat_mates
from .found import PARALLEL, TOUCHING, WIDEST_CLEARANCE, Alignment, Face, FacePair, FoundMate
from .rounds import RoundMate, are_coaxial, round_mates
from .slots import screws_in_slots

_SHAPES = (Shape.PLANE, Shape.CYLINDER, Shape.SPHERE, Shape.CONE)
_PLANE, _CYLINDER, _SPHERE, _CONE = range(4)
_AT_ONCE = 256
# The middle of a shoulder with a flat or a keyway is off its axis by up to this share of its width.
_OFF_CENTRE = 0.15


def find_mates(solids: Iterable[Solid], joint_frames: Iterable[Frame] = ()) -> list[FoundMate]:
    """Return the mates between the solids of different parts, in an order that their names fix.

    Axes that are nearly the Z axes of the `joint_frames` are taken to be those.
    """
    alignment = Alignment(joint_frames)
    whole = (solid for solid in solids if solid.shape.countElement("Solid"))
    ordered = sorted(whole, key=lambda solid: (solid.body.name, solid.target.inner))
    flat: defaultdict[tuple[Body, Body], list[FacePair]] = defaultdict(list)
    curved: defaultdict[tuple[Body, Body], list[FacePair]] = defaultdict(list)
    coaxial: list[FacePair] = []
    boxes = np.array([corners_of(solid.shape.BoundBox) for solid in ordered]).reshape(-1, 2, 3)
    for i, j in _near(boxes, boxes).T.tolist():
        first, second = ordered[i], ordered[j]
        if i < j and first.body is not second.body:
            for pair in _face_pairs((first, second), boxes[[i, j]]):
                shapes = {face.indexed.shape for face in pair}
                if Shape.PLANE in shapes:
                    flat[first.body, second.body].append(pair)
                elif shapes == {Shape.CYLINDER} and are_coaxial(*pair):
                    coaxial.append(pair)
                else:
                    curved[first.body, second.body].append(pair)
    rounds = list(round_mates(coaxial, alignment))
    flats = [mate for pairs in flat.values() for mate in flat_mates(pairs, alignment)]
    _centre_shoulders(flats, rounds)
    in_use = {face for mate in rounds for side in mate.faces for face in side}
    flats += [m for pairs in flat.values() for m in screws_in_slots(pairs, in_use, alignment)]
    return [
        *rounds,
        *flats,
        *(mate for pairs in curved.values() for mate in curved_mates(pairs, alignment)),
    ]


def _centre_shoulders(flats: Iterable[FlatMate], rounds: Iterable[RoundMate]) -> None:
    """Move the middle of each flat mate onto the axis of a pin that passes nearly through it."""
    axes = defaultdict(list)
    for mate in rounds:
        for body in mate.bodies if mate.has_pin else ():
            axes[body].append(mate.frame)
    for flat in flats:
        own = [frame for body in flat.bodies for frame in axes[body]]
        if own and flat.facings[0].is_flat:
            offsets = across(np.array([f.origin for f in own]) - flat.frame.origin, flat.frame.z)
            is_across = np.abs(np.array([f.z for f in own]) @ flat.frame.z) < 0.5
            flat.move_to(own[int((dot(offsets, offsets) + 1e12 * is_across).argmin())], _OFF_CENTRE)


def _near_box(boxes: Array, box: Array) -> NDArray[np.intp]:
    """Return the indices of the boxes that almost meet one other box."""
    gaps = np.maximum(boxes[:, 0] - box[1], box[0] - boxes[:, 1])
    return np.flatnonzero(gaps.max(axis=1) <= WIDEST_CLEARANCE)


def _near(first: Array, second: Array) -> Array:
    """Return the indices of each two boxes, one of each set, that almost meet."""
    found = [np.zeros((2, 0), dtype=int)]
    low, high = second[:, 0].T - WIDEST_CLEARANCE, second[:, 1].T + WIDEST_CLEARANCE
    for start in range(0, len(first), _AT_ONCE):
        batch = first[start : start + _AT_ONCE]
        is_near = np.ones((len(batch), len(second)), dtype=bool)
        for starts, ends, lows, highs in zip(batch[:, 0].T, batch[:, 1].T, low, high, strict=True):
            is_near &= starts[:, None] <= highs
            is_near &= ends[:, None] >= lows
        found.append(np.add(np.nonzero(is_near), [[start], [0]]))
    return np.hstack(found)


def _face_pairs(solids: Sequence[Solid], boxes: Array) -> Iterator[FacePair]:
    """Yield the pairs of faces of two solids that may be a mate, as far as arrays can tell."""
    of_faces = [solid.face_index.boxes for solid in solids]
    within = [_near_box(faces, box) for faces, box in zip(of_faces, boxes[::-1], strict=True)]
    places = _near(of_faces[0][within[0]], of_faces[1][within[1]])
    if not places.size:
        return
    sides, tables = [], []
    for solid, indices, place in zip(solids, within, places, strict=True):
        numbers, order = np.unique(indices[place] + 1, return_inverse=True)
        faces = [Face(solid, solid.face_index.face(number)) for number in numbers.tolist()]
        sides.append((faces, order))
        tables.append(np.array([_row(face) for face in faces]).reshape(-1, 8)[order])
    may_mate = _may_mate(*tables)
    yield from zip(*([faces[i] for i in order[may_mate]] for faces, order in sides), strict=True)


def _row(face: Face) -> tuple[float, ...]:
    """Return a face's shape as a number, its radius, its origin and its direction."""
    indexed = face.indexed
    if indexed.shape not in _SHAPES:
        return (-1.0,) * 8
    radius = 0.0 if indexed.shape is Shape.PLANE else indexed.surface.Radius
    return _SHAPES.index(indexed.shape), radius, *indexed.origin, *indexed.direction


def _may_mate(first: Array, second: Array) -> Array:
    """Return which pairs of surfaces lie as a mate needs, from two tables of `_row`."""
    low, high = np.minimum(first[:, 0], second[:, 0]), np.maximum(first[:, 0], second[:, 0])
    cosines = (first[:, 5:] * second[:, 5:]).sum(axis=1)
    is_parallel = np.abs(cosines) > 1 - PARALLEL**2 / 2
    apart = second[:, 2:5] - first[:, 2:5]
    squares = (apart**2).sum(axis=1)
    off_axis = np.sqrt(np.abs(squares - (apart * first[:, 5:]).sum(axis=1) ** 2))
    # The origin of a surface may be far from its face, and a slight tilt then moves it.
    reach = first[:, 1] + second[:, 1] + TOUCHING + PARALLEL * np.sqrt(squares)
    return (
        ((high == _PLANE) & (low == _PLANE) & is_parallel & (cosines < 0))
        | ((low == _PLANE) & (high == _CYLINDER) & (np.abs(cosines) < PARALLEL))
        | ((low == _CYLINDER) & (high == _CYLINDER) & is_parallel & (off_axis < reach))
        | ((low >= _PLANE) & (high == _SPHERE))
        | ((low == _CONE) & is_parallel)
    )
