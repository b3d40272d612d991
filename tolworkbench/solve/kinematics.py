"""The linear equations of one block: whether its joints close, how it can move, where it binds."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..errors import ModelError
from ..model.dimension import DEG
from ..model.geometry import (
    SAME_PLACE,
    Array,
    dot,
    is_parallel,
    length,
    small_motion,
    twists_about,
    unit,
)
from ..model.mechanism import Pair, PairKind
from .gauges import GaugeSet
from .pairs import Equation, centre, equations, freedoms, spin_lock
from .topology import Block, Node, node, reach

# FreeCAD's solver closes a joint to about 1e-6 mm, so a gap a hundred times that was never solved.
OPEN_LENGTH = 1e-4
OPEN_ANGLE = 1e-5
# In scaled units a row of the Jacobian has length near 1. Less than this counts as nothing.
NEGLIGIBLE = 1e-6
# A change of first order in a small motion is near 1 in scaled units, one of second order near
# `_NUDGE`; this lies well between.
FIRST_ORDER = 1e-3
_NUDGE = 1e-6

IDLE_SPIN = "spin"
# Which ends of a pair are a single point, about which their part can turn any way.
_POINT_ENDS = {
    PairKind.BALL: (0, 1),
    PairKind.POINT_POINT: (0, 1),
    PairKind.PLANE_POINT: (1,),
    PairKind.AXIS_POINT: (1,),
}


@dataclass(frozen=True, eq=False)
class Row:
    """One equation of a pair, or with `freedom` set, one that would hold that freedom."""

    pair: Pair
    equation: Equation
    freedom: str = ""


class Kinematics:
    """A block's rows at the saved pose. The first `joint_count` are the joints' own equations.

    Rotations are multiplied by the block's size, and twists are taken at its centre, so that rank
    and least norm depend neither on units nor on where the assembly stands. `shortfalls`
    is how far each row of a contact is open as drawn, if there are contacts.
    """

    def __init__(self, block: Block) -> None:
        if block.broken:
            raise ModelError(" ".join(joint.problem for joint in block.broken))
        self.block = block
        self.rows = [Row(pair, equation) for pair in block.pairs for equation in equations(pair)]
        self.joint_count = len(self.rows)
        self.rows += [
            Row(pair, equation, name)
            for pair in block.pairs
            for name, equation in freedoms(pair).items()
        ]
        self.rows += _idle_spins(block)
        self.gauges = GaugeSet([row.equation.terms for row in self.rows])
        with np.errstate(invalid="ignore", divide="ignore"):  # an open joint may be degenerate
            self.values, loads = self.gauges.read()

        self.is_angle = np.array([row.equation.unit == DEG for row in self.rows])
        centres = np.array([centre(pair) for pair in block.pairs])
        middle = centres.sum(axis=0) / len(centres)
        centres -= middle
        self.size = max(math.sqrt(dot(centres, centres).max()), 1.0)
        self.scale = np.where(self.is_angle, self.size, 1.0)
        self.to_twist = twists_about(middle, self.size)
        self._carries = np.array(
            [[feature.body is body for feature in self.gauges.features] for body in block.bodies],
            dtype=float,
        ).reshape(len(block.bodies), len(self.gauges.features))

        self.shortfalls: Array | None = None
        gap = self._check_closure()
        self.loads = loads * self.scale[:, None, None]
        self.jacobian = self._on_bodies(self.loads)
        left, singular, right = np.linalg.svd(self.jacobian[: self.joint_count])
        rank = int((singular > max(NEGLIGIBLE, 10 * gap)).sum())
        self.free_motions: Array = right[rank:].T
        self.self_stresses: Array = left[:, rank:]
        self.inverse: Array = (right[:rank].T / singular[:rank]) @ left[:, :rank].T
        self._weakest = (singular[rank - 1], left[:, rank - 1]) if rank else None
        self._check_branching()

    @property
    def mobility(self) -> int:
        return self.free_motions.shape[1]

    @property
    def redundancy(self) -> int:
        return self.self_stresses.shape[1]

    def bend(self) -> Array:
        """How the Jacobian changes per unit of a free motion that favours no freedom."""
        motion = self.free_motions @ np.sqrt(np.arange(2.0, self.mobility + 2))
        twists = self._carries.T @ (_NUDGE * motion).reshape(-1, 6) @ self.to_twist.T
        _, loads = self.gauges.read(small_motion(twists))
        return (self._on_bodies(loads * self.scale[:, None, None]) - self.jacobian) / _NUDGE

    def nearly_free(self) -> list[Pair]:
        """The joints that hold some motion only by being slightly out of line, if there are any."""
        if self._weakest is None or self._weakest[0] > 100 * NEGLIGIBLE:
            return []
        return self.pairs_in(self._weakest[1])

    def pairs_in(self, weights: Array) -> list[Pair]:
        """The pairs that have a fair part of `weights`, which has one entry a joint equation."""
        involved = np.flatnonzero(np.abs(weights) > 0.05 * np.abs(weights).max())
        return list(dict.fromkeys(self.rows[index].pair for index in involved))

    def _on_bodies(self, loads: Array) -> Array:
        return (self._carries @ loads).reshape(-1, 6).dot(self.to_twist).reshape(len(loads), -1)

    def _check_closure(self) -> float:
        """Refuse open joints; return the largest gap that is left, relative to the size."""
        targets = np.array([row.equation.target for row in self.rows], dtype=float)
        # A row with no target gives NaN, which counts as closed.
        gaps = np.fmax(np.abs(self.values - targets), 0.0)
        is_angle = self.is_angle
        is_open = gaps > np.where(is_angle, OPEN_ANGLE, OPEN_LENGTH)
        if any(pair.touch is not None for pair in self.block.pairs):
            # How far a contact may be off was checked as it was read.
            is_contact = np.array([row.pair.touch is not None for row in self.rows])
            self.shortfalls = np.nan_to_num(self.values - targets) * is_contact * self.scale
            is_open &= ~is_contact
            gaps *= is_angle | ~is_contact
        if is_open.any():
            owners = [row.pair for row in self.rows]
            reports = []
            for pair in dict.fromkeys(owners[index] for index in np.flatnonzero(is_open)):
                own = gaps * [owner is pair for owner in owners]
                offset, tilt = length(own[~is_angle]), _tilt(pair, length(own[is_angle]))
                reports.append(f"{pair} is open by {offset:.4f} mm and {tilt:.4f}°")
            raise ModelError(
                f"Joint {'; '.join(reports)}. Solve the assembly in the Assembly workbench; if it "
                "stays open, the joints contradict each other, so correct or suppress one."
            )
        return float((gaps * self.scale).max()) / self.size

    def _check_branching(self) -> None:
        """Refuse a pose where a redundancy lasts only for an instant, as in a straight toggle.

        There the rank of the Jacobian drops, and true sensitivities are infinite or two-valued.
        """
        if not (self.mobility and self.redundancy):
            return
        strain = self.self_stresses.T @ self.bend()[: self.joint_count] @ self.free_motions
        if np.abs(strain).max() > FIRST_ORDER:
            stress = self.self_stresses @ np.linalg.svd(strain)[0][:, 0]
            raise ModelError(
                f"The joints {listed(self.pairs_in(stress))} stand at a dead centre, where a small "
                "error can send the mechanism either way or jam it. Move it off this pose."
            )


def _tilt(pair: Pair, gap: float) -> float:
    """An angular gap in degrees. All but an Angle joint measure it by its sine."""
    return math.degrees(gap if pair.kind is PairKind.ANGLE else math.asin(min(gap, 1.0)))


def pseudo_inverse(matrix: Array) -> Array:
    """For rows of orthonormal columns. Unlike numpy's, it takes a matrix of round-off for nil."""
    left, singular, right = np.linalg.svd(matrix, full_matrices=False)
    kept = singular > NEGLIGIBLE
    return (right[kept].T / singular[kept]) @ left[:, kept].T


def listed(items: Iterable[object]) -> str:
    return ", ".join(map(str, items))


def _idle_spins(block: Block) -> list[Row]:
    """A lock, at each of its joints, for every group of parts that hangs on points in one line."""
    pointed = [pair for pair in block.pairs if pair.kind in _POINT_ENDS]
    if len(pointed) < 2:
        return []
    others = [pair for pair in block.pairs if pair.kind not in _POINT_ENDS]
    seen: set[Node] = set(reach(others, block.root))
    rows = []
    for body in block.bodies:
        if body in seen:
            continue
        group = reach(others, body)
        seen.update(group)
        ends = [
            (pair, end)
            for pair in pointed
            for end in (0, 1)
            if node(pair.bodies[end]) in group and node(pair.bodies[1 - end]) not in group
        ]
        points = [pair.frames[end].origin for pair, end in ends]
        lines = [unit(p - points[0]) for p in points if length(p - points[0]) > SAME_PLACE]
        on_points = all(end in _POINT_ENDS[pair.kind] for pair, end in ends)
        if on_points and lines and all(is_parallel(lines[0], line) for line in lines):
            rows += [Row(pair, spin_lock(pair, lines[0]), IDLE_SPIN) for pair, _ in ends]
    return rows
