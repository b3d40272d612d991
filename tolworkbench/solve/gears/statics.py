"""Finds the forces at every section of a train whose shafts are locked against turning.

The shafts on their bearings form a structure, and the meshes are loads on it. The torques in the
locks show which combinations of those loads balance.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...errors import ModelError
from ...model.geometry import SAME_PLACE, Array, Frame, cross, force, moment, perpendicular
from ...model.mechanism import Body, Feature, Pair, PairKind, Shape
from ...model.train import FIXED, HOUSING, SLIDES, Bearing, Gear, Journal, Shaft, Train
from ...model.words import listed
from ..assembly.kinematics import Kinematics
from ..assembly.topology import Block
from ..numerics.thresholds import NEGLIGIBLE
from .meshes import Mesh

SIDES = (1, -1)
RADIAL_FORCE, THRUST, TILT, TORQUE = slice(0, 2), slice(2, 3), slice(3, 5), slice(5, 6)


class Support(NamedTuple):
    """A point at which a bearing carries its shaft.

    That is the middle of the bearing. A bearing that carries its shaft alone, and has a known
    width, has a support at each of its ends instead.
    """

    bearing: Bearing
    at: float


class Flank(NamedTuple):
    """One of the two ways in which the teeth of a mesh can touch; `side` is 1 or -1."""

    mesh: Mesh
    side: int


Slot = Support | Flank | Gear | Journal | Shaft


class TrainStatics:
    """The statics of a train's shafts on their bearings, each with its rotation locked.

    All forces form one vector, which has a wrench for each slot. The wrench is in the axes of the
    slot's shaft, about the slot's position. For a support it is what the shaft puts on its host,
    and for a shaft what the shaft puts on its lock. For a gear or a journal it is the load on that
    section. A flank has only its tangential force.

    `stresses` has the self-stresses of redundant bearings, one force vector in each row.
    """

    def __init__(self, train: Train, meshes: Sequence[Mesh]) -> None:
        self.train, self.meshes = train, meshes
        self.moving = [shaft for shaft in train.shafts if shaft.motion != FIXED]
        self.supports = [support for shaft in self.moving for support in _supports(train, shaft)]
        flanks = [Flank(mesh, side) for mesh in meshes for side in SIDES]
        slots: list[Slot] = [*self.supports, *flanks, *train.gears, *train.journals, *self.moving]
        self._start = {slot: 6 * index for index, slot in enumerate(slots)}
        self.size = 6 * len(slots)
        self._ground = Body(HOUSING, HOUSING, np.eye(3), grounded=True)
        self._bodies = {s.name: Body(s.name, s.name, np.eye(3)) for s in self.moving}
        pairs = dict(entry for shaft in self.moving for entry in self._pairs(shaft))
        block = Block(None, tuple(self._bodies.values()), tuple(pairs), ())
        self._kinematics = kinematics = Kinematics(block)
        if kinematics.mobility:
            moves = np.abs(kinematics.free_motions).reshape(len(self.moving), -1).max(axis=1)
            loose = [s.name for s, m in zip(self.moving, moves, strict=True) if m > NEGLIGIBLE]
            raise ModelError(
                f"{listed(loose)} can move on the bearings, which do not lead to the housing or "
                "stand at one place. Give each shaft two bearings apart, or one with its width."
            )
        self._forces_of_rows = np.zeros((kinematics.joint_count, self.size))
        for index, row in enumerate(kinematics.rows[: kinematics.joint_count]):
            if (slot := pairs[row.pair]) is not None:
                self._forces_of_rows[index] = self.placed(slot, kinematics.wrenches[index])
        self.stresses: Array = kinematics.factors.self_stresses.T @ self._forces_of_rows

    def frame(self, slot: Support | Gear | Journal | Shaft) -> Frame:
        if isinstance(slot, Shaft):
            return frame_at(slot, 0.0)
        shaft = slot.bearing.shaft if isinstance(slot, Support) else slot.shaft
        return frame_at(self.train.shaft(shaft), slot.at)

    def rows(self, slot: Slot, part: slice = slice(0, 1)) -> Array:
        """Return the matrix that picks some components of a slot's wrench from the force vector."""
        return np.eye(6, self.size, self._start[slot])[part]

    def placed(self, slot: Support | Gear | Journal | Shaft, wrench: Array) -> Array:
        """Return a force vector that has only this world wrench, converted to the slot's frame."""
        frame = self.frame(slot)
        about_slot = np.array([wrench[:3], wrench[3:] - cross(frame.origin, wrench[:3])])
        return (about_slot @ np.array([frame.x, frame.y, frame.z]).T).ravel() @ self.rows(
            slot, slice(6)
        )

    def under(self, loads: Iterable[tuple[str, Array]]) -> Array:
        """Return the forces on the bearings and the locks, under wrenches on the named shafts."""
        applied, names = np.zeros((len(self._bodies), 6)), list(self._bodies)
        for shaft, wrench in loads:
            if shaft in names:
                applied[names.index(shaft)] += wrench
        kinematics = self._kinematics
        return (
            kinematics.factors.reactions((applied @ kinematics.to_twist).ravel())
            @ self._forces_of_rows
        )

    def between(self, gears: Sequence[Gear], wrench: Array) -> Array:
        """Return the forces under a wrench on the second gear, and its opposite on the first."""
        loads = list(zip(gears, (-wrench, wrench), strict=True))
        on_gears = sum(self.placed(gear, load) for gear, load in loads)
        return self.under((gear.shaft, load) for gear, load in loads) + on_gears

    def driving(self, shaft: Shaft) -> Array:
        """Return the unit wrench that turns the shaft about its axis, or slides it along it."""
        return force(shaft.axis, shaft.origin) if shaft.motion == SLIDES else moment(shaft.axis)

    @cached_property
    def flanks(self) -> dict[Flank, Array]:
        """The forces under a unit tangential force on each flank."""
        return {
            (flank := Flank(mesh, side)): self.rows(flank)[0]
            + self.between(mesh.gears, force(side * mesh.drive + mesh.spread, mesh.point))
            for mesh in self.meshes
            for side in SIDES
        }

    @cached_property
    def locks(self) -> Array:
        """The matrix that picks the torque, or for a rack the force, in each lock."""
        return np.vstack(
            [self.rows(s, THRUST if s.motion == SLIDES else TORQUE) for s in self.moving]
        )

    def wedge(self, mesh: Mesh) -> Array:
        """Return the forces when both flanks of a mesh carry a unit tangential force."""
        return self.flanks[Flank(mesh, 1)] + self.flanks[Flank(mesh, -1)]

    def _pairs(self, shaft: Shaft) -> Iterator[tuple[Pair, Support | Shaft | None]]:
        """Yield the pairs that support and lock a shaft, each with the slot for its reaction."""
        supports = [support for support in self.supports if support.bearing.shaft == shaft.name]
        for support in supports:
            yield self._pair(PairKind.AXIS_POINT, shaft, support.bearing.host, support.at), support
        locating = next(s for s in supports if s.bearing is self.train.locating(shaft.name))
        host, carrier = locating.bearing.host, self.train.carrier(shaft.name)
        if len(supports) == 1:
            yield self._pair(PairKind.PARALLEL, shaft, host, locating.at), locating
        kept, locked = PairKind.PLANE_POINT, PairKind.PERPENDICULAR
        if shaft.motion == SLIDES:
            kept, locked = locked, kept
        yield self._pair(kept, shaft, host, locating.at), locating
        yield self._pair(locked, shaft, carrier, locating.at), shaft

    def _pair(self, kind: PairKind, shaft: Shaft, host: str, at: float) -> Pair:
        frame = frame_at(shaft, at)
        frames = frame, frame
        if kind is PairKind.PERPENDICULAR:
            frames = (
                Frame(frame.origin, frame.y, frame.z, frame.x),
                Frame(frame.origin, frame.z, frame.x, frame.y),
            )
        first, second = (
            Feature(
                shaft.name, self._bodies.get(name, self._ground), Shape.FRAME, frame.origin, frame.z
            )
            for name in (host, shaft.name)
        )
        return Pair(shaft.name, shaft.name, kind, (first, second), frames)


def frame_at(shaft: Shaft, at: float) -> Frame:
    """Return the frame at a position along a shaft, with Z along its axis.

    Parallel shafts have the same X axis, so that correlated errors can be added.
    """
    side = perpendicular(shaft.axis)
    return Frame(shaft.point(at), side, cross(shaft.axis, side), shaft.axis)


def is_alone(train: Train, bearing: Bearing) -> bool:
    """Return whether a bearing is the only one of its shaft, so that it also resists tilting."""
    return len(train.bearings_of(bearing.shaft)) == 1


def _supports(train: Train, shaft: Shaft) -> Iterator[Support]:
    for bearing in train.bearings_of(shaft.name):
        is_wide = is_alone(train, bearing) and bearing.width > SAME_PLACE
        for end in (-0.5, 0.5) if is_wide else (0.0,):
            yield Support(bearing, bearing.at + end * bearing.width)
