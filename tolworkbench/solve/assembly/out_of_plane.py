"""Closes the loops of a linkage whose parts do not stack up along its pivots.

A Revolute also fixes its parts along its axis, so the axial steps round a planar loop must add up
to zero. Where they do not, FreeCAD's solver drops equations that it takes for redundant, and
reports success with one pivot open or with the links askew. A real linkage runs square, with the
difference as a gap along one pivot. This module finds that pose.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model.dimension import DEG
from ...model.geometry import Array, cross, length, rigid_motion, twists_about, wrapped
from ...model.mechanism import Body, Pair
from ...model.requirement import Model
from ..joints.equations import centre
from ..joints.gauges import GaugeSet
from ..joints.types import type_of
from ..numerics.thresholds import NEGLIGIBLE, OPEN_ANGLE, OPEN_LENGTH
from .kinematics import rows_of
from .topology import Block, Topology, node

# Further askew than this, the saved pose no longer says how the linkage is meant to stand.
_MOST_TILT = math.radians(10)
# The steps use dense matrices, so a larger block is refused as open, which takes no time.
_MOST_BODIES = 100
_STEPS, _CLOSED = 40, 1e-10


class Straightening(NamedTuple):
    """The motions that set a linkage square, and the axial gaps that are then left.

    `motions` has the motion in the world of each body that moves. `gaps` has the gap along each
    pivot that takes one. `tilt` is the largest angle by which a joint was askew, in radians.
    """

    motions: dict[Body, Array]
    gaps: dict[Pair, float]
    tilt: float

    def with_offset(self, pair: Pair) -> Pair:
        """Return a pair that was read after the motions, with any gap of its own as an offset."""
        if not (gap := sum(gap for pivot, gap in self.gaps.items() if pivot.name == pair.name)):
            return pair
        a, b = pair.frames
        return replace(pair, frames=(a, replace(b, origin=a.origin)), open_by=abs(gap))

    @property
    def note(self) -> str:
        gaps = ", ".join(f"{abs(gap):.4f} mm at {pair}" for pair, gap in self.gaps.items())
        askew = ""
        if self.tilt > OPEN_ANGLE:
            askew = (
                f" FreeCAD shows the parts {math.degrees(self.tilt):.4f}° askew, but the nominals "
                "are those with the parts set square."
            )
        return (
            "The joints contradict each other along the pivots' axes, so FreeCAD cannot close "
            f"them. The linkage is analysed with the difference as an axial offset: {gaps}."
            f"{askew} No requirement depends on that offset, "
            "but parts may overlap there. Correct the parts, or give one joint that offset, "
            "or make it Cylindrical."
        )


def straighten(model: Model) -> Straightening:
    """Return the straightening of every loop whose only error is its stack-up along the pivots."""
    motions: dict[Body, Array] = {}
    gaps: dict[Pair, float] = {}
    tilt = 0.0
    if not any(map(_is_out_of_plane, model.pairs)):
        return Straightening(motions, gaps, tilt)
    topology = Topology(model)
    held = {hold.pair for hold in model.holds}
    for block in topology.blocks:
        straightening = None
        # Two joints that disagree about one part are a modelling mistake, and not a linkage.
        is_loop = len(block.pairs) > len(block.bodies) > 1 and not block.broken
        if (
            is_loop
            and len(block.bodies) <= _MOST_BODIES
            and any(map(_is_out_of_plane, block.pairs))
        ):
            outward = sorted(
                block.pairs, key=lambda pair: min(topology.depth[node(b)] for b in pair.bodies)
            )
            straightening = _Loops(block, outward).straightened(held)
        if straightening:
            motions |= straightening.motions
            gaps |= straightening.gaps
            tilt = max(tilt, straightening.tilt)
        if block.root in motions:
            motions |= {b: motions[block.root] @ motions.get(b, np.eye(4)) for b in block.bodies}
    return Straightening(motions, gaps, tilt)


def _tilt(pair: Pair) -> float:
    """Return the angle between the two axes of a pair in radians, or zero if it is not axial."""
    a, b = pair.frames
    return math.asin(min(length(cross(a.z, b.z)), 1.0)) if type_of(pair).is_axial else 0.0


def _is_out_of_plane(pair: Pair) -> bool:
    """Return whether an axial pair is open or askew at the saved pose."""
    a, b = pair.frames
    if not type_of(pair).is_axial:
        return False
    gap = b.origin - a.origin
    is_seated = type_of(pair).has_shoulder
    return length(gap if is_seated else cross(gap, a.z)) > OPEN_LENGTH or _tilt(pair) > OPEN_ANGLE


class _Loops:
    """A block's equations and freedoms as its bodies move, scaled as in `Kinematics`."""

    def __init__(self, block: Block, pairs: Sequence[Pair]) -> None:
        self._bodies, self._pairs = block.bodies, pairs
        self._rows = rows_of(pairs)
        self._gauges = GaugeSet([row.equation.terms for row in self._rows])
        place = {body: index for index, body in enumerate(block.bodies)}
        # The last motion is that of the root, which stays put.
        self._carriers = [place.get(feature.body, len(place)) for feature in self._gauges.features]
        self._motions = np.tile(np.eye(4), (len(place) + 1, 1, 1))
        centres = np.array([centre(pair) for pair in pairs])
        self._size = max(float(np.ptp(centres, axis=0).max()), 1.0)
        self._to_twist = twists_about(centres.mean(axis=0), self._size)
        self._is_angle = np.array([row.equation.unit == DEG for row in self._rows])
        targets = np.array([row.equation.target for row in self._rows], dtype=float)
        with np.errstate(invalid="ignore", divide="ignore"):  # An open joint may be degenerate.
            self._targets = np.where(np.isnan(targets), self._gauges.read()[0], targets)

    def straightened(self, held: set[str]) -> Straightening | None:
        """Return the block's straightening, or None if more is wrong than its axial stack-up."""
        rows, tilt = self._rows, max(map(_tilt, self._pairs))
        shoulders = [
            index
            for index, row in enumerate(rows)
            if row.equation.is_shoulder and type_of(row.pair).is_pivot
        ]
        kept = [i for i, row in enumerate(rows) if not row.freedom and i not in shoulders]
        saved_gaps = self._read()[0]
        if tilt > _MOST_TILT or not shoulders or not self._close(kept):
            return None

        jacobian = self._read()[1]
        _, singular, right = np.linalg.svd(jacobian[kept])
        loose = right[int((singular > NEGLIGIBLE).sum()) :].T
        # The gap stays where FreeCAD left it, or else goes to the pivot furthest from the ground.
        shoulders.sort(key=lambda index: abs(saved_gaps[index]) > OPEN_LENGTH)
        seated, free = _independent(jacobian, shoulders, loose)
        # A part that stands still, as a plate on spacers does, has no end play to give.
        if self._moving_bodies(loose) != self._moving_bodies(free):
            return None
        coordinates = [index for index, row in enumerate(rows) if row.freedom]
        coordinates.sort(key=lambda index: rows[index].pair.name not in held)
        if not self._close([*kept, *seated, *_independent(jacobian, coordinates, free)[0]]):
            return None

        remaining = self._read()[0]
        gaps = {
            rows[i].pair: float(remaining[i]) for i in shoulders if abs(remaining[i]) > OPEN_LENGTH
        }
        turning = {rows[i].pair for i in coordinates if length(jacobian[i] @ free) > NEGLIGIBLE}
        # A joint that is open by more than the misfit explains was never solved.
        widest = np.abs(saved_gaps[~self._is_angle]).max()
        if not gaps or set(gaps) - turning or widest > sum(map(abs, gaps.values())) + OPEN_LENGTH:
            return None
        return Straightening(dict(zip(self._bodies, self._motions, strict=False)), gaps, tilt)

    def _moving_bodies(self, motions: Array) -> list[bool]:
        """Return whether each body moves in any of these motions."""
        per_body = np.abs(motions).reshape(len(self._bodies), -1)
        return list(per_body.max(axis=1, initial=0.0) > NEGLIGIBLE)

    def _read(self) -> tuple[Array, Array]:
        """Return how far each row is open, and the Jacobian of those gaps."""
        with np.errstate(invalid="ignore", divide="ignore"):
            values, loads = self._gauges.read(self._motions[self._carriers])
        scale = np.where(self._is_angle, self._size, 1.0)
        gaps = values - self._targets
        on_bodies = np.eye(len(self._motions))[:-1, self._carriers] @ loads
        jacobian = (on_bodies @ self._to_twist).reshape(len(gaps), -1) * scale[:, None]
        return np.where(self._is_angle, wrapped(gaps), gaps) * scale, np.nan_to_num(jacobian)

    def _close(self, rows: Sequence[int]) -> bool:
        """Move the bodies to close these rows by damped least squares, and return if they close."""
        for _ in range(_STEPS):
            gaps, jacobian = (array[rows] for array in self._read())
            miss = length(gaps) / self._size
            if not miss > _CLOSED:
                return miss <= _CLOSED
            # While the joints are open, redundant equations look weakly independent.
            left, singular, right = np.linalg.svd(jacobian, full_matrices=False)
            step = -right.T @ (singular / (singular**2 + miss**2 + NEGLIGIBLE**2) * (gaps @ left))
            twists = step.reshape(-1, 6) @ self._to_twist.T
            self._motions[:-1] = rigid_motion(twists) @ self._motions[:-1]
        return False


def _independent(jacobian: Array, rows: Sequence[int], free: Array) -> tuple[list[int], Array]:
    """Return the rows that, taken in turn, each stop a free motion, and the motions left free."""
    taken = []
    for row in rows:
        rates = jacobian[row] @ free
        if length(rates) > NEGLIGIBLE:
            taken.append(row)
            free = free - np.outer(free @ rates, rates) / (rates @ rates)
    return taken, free
