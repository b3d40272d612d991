"""Defines a mate as it is found from the solids, before any joint or requirement has a say."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...cad.paths import Target
from ...model.geometry import Array, Frame, across, cross, dot, perpendicular, unit
from ...model.mate import MateKind
from ...model.mechanism import Body
from ..geometry.face_index import IndexedFace
from ..geometry.solids import Solid

# Faces up to this far apart, or into each other, touch. The unit is mm.
TOUCHING = 0.02
# Saved placements are up to 7e-5 rad off. Faces within this angle are parallel.
PARALLEL = 2e-3
# Walls with more clearance than this, in mm, are not meant to locate anything.
WIDEST_CLEARANCE = 3.0
# A clearance of more than this share of the size is that of a screw, and not that of a bearing.
CLOSE_FIT = 0.025


class Face(NamedTuple):
    """One face of one solid of the assembly."""

    solid: Solid
    indexed: IndexedFace

    @property
    def body(self) -> Body:
        return self.solid.body

    @property
    def element(self) -> str:
        return f"Face{self.indexed.number}"

    @property
    def target(self) -> Target:
        return replace(self.solid.target, element=self.element)

    @property
    def name(self) -> str:
        """The path of the face within its part."""
        return ".".join([*self.solid.target.inner, self.element])

    @property
    def title(self) -> str:
        return f"{self.body.name}.{self.name}"


FacePair = tuple[Face, Face]


@dataclass(eq=False)
class FoundMate:
    """Two features that touch, or that limit each other.

    `faces` has the faces of each of the two parts, with the chief one first. `frame` is at the
    middle of the mate. `clearance` is the total as modelled, and `size` is the diameter or the
    width that it is in. If the mate implies a screw, `chain` has the sizes of all the holes and the
    slot that the screw would pass through, and is the same list for all their mates.
    """

    kind: MateKind
    faces: tuple[tuple[Face, ...], tuple[Face, ...]]
    frame: Frame
    clearance: float = 0.0
    size: float = 0.0
    chain: list[float] = field(default_factory=list)

    @property
    def bodies(self) -> tuple[Body, Body]:
        return self.faces[0][0].body, self.faces[1][0].body

    @cached_property
    def titles(self) -> frozenset[str]:
        return frozenset(face.title for side in self.faces for face in side)

    @property
    def is_loose(self) -> bool:
        """Whether the clearance is too wide for the mate to keep its parts from tilting."""
        return self.clearance > CLOSE_FIT * self.size > 0


class Alignment:
    """The directions and axes of an assembly, to which those that nearly agree are snapped.

    Otherwise two faces that are 1e-5 rad out of parallel would seem to stop a part from sliding.
    """

    def __init__(self, frames: Iterable[Frame] = ()) -> None:
        """Start with the Z axes of these frames, which are those of joints and cannot be moved."""
        self._directions = np.zeros((0, 3))
        self._snapped: dict[bytes, Array] = {}
        self._lines: dict[bytes, list[Array]] = {}
        for frame in frames:
            self.on_axis(frame.origin, self.direction(frame.z))

    def direction(self, vector: Array) -> Array:
        """Return the known direction that a unit vector is parallel to, in the vector's sense."""
        key = vector.tobytes()
        if key not in self._snapped:
            cosines = self._directions @ vector
            if len(cosines) and np.abs(cosines).max() > 1 - PARALLEL**2 / 2:
                nearest = np.abs(cosines).argmax()
                self._snapped[key] = self._directions[nearest] * np.sign(cosines[nearest])
            else:
                square = self._directions[np.abs(cosines) < PARALLEL]
                if len(square):
                    _, singular, right = np.linalg.svd(square, full_matrices=False)
                    span = right[singular > 0.1][:2]
                    vector = vector - span.T @ (span @ vector)
                self._snapped[key] = unit(vector)
                self._directions = np.vstack([self._directions, self._snapped[key]])
        return self._snapped[key]

    def on_axis(self, point: Array, direction: Array) -> Array:
        """Return the point, moved onto a known axis in this snapped direction if one is near."""
        lines = self._lines.setdefault(line_key(direction), [])
        if lines:
            offsets = across(np.array(lines) - point, direction)
            if (squares := dot(offsets, offsets)).min() < TOUCHING**2:
                return point + offsets[squares.argmin()]
        lines.append(point)
        return point


def line_key(direction: Array) -> bytes:
    """Return a key that is the same for a snapped direction and its opposite."""
    return (direction * sense_of(direction) + 0.0).tobytes()


def sense_of(direction: Array) -> float:
    """Return 1 for one of two opposite directions, and -1 for the other."""
    return float(np.sign(direction[np.abs(direction).argmax()]))


def frame_at(origin: Array, z: Array, x: Array | None = None) -> Frame:
    x = perpendicular(z) if x is None else unit(across(x, z))
    return Frame(origin, x, cross(z, x), z)
