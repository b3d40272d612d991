"""Builds the linear equations of one block, and finds its closure, mobility and redundancy."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...errors import ModelError
from ...model.dimension import DEG
from ...model.geometry import (
    SAME_PLACE,
    Array,
    dot,
    is_parallel,
    length,
    small_motion,
    twists_about,
    unit,
)
from ...model.mechanism import Pair, PairKind
from ...model.words import listed
from ..joints.equations import Equation, centre, spin_lock
from ..joints.gauges import GaugeSet
from ..joints.types import equations, freedoms, type_of
from ..numerics.factorisation import DenseFactors, Factors, SparseFactors
from ..numerics.matrices import Matrix, on_ends
from ..numerics.thresholds import FIRST_ORDER, NEGLIGIBLE, OPEN_ANGLE, OPEN_LENGTH
from .topology import Block, Node, node, reach

# A block of more bodies is factorised as a sparse one. A slender block's least singular value falls
# with the square of its length, so beyond this size the threshold for zero falls with it.
LARGE = 40
_NUDGE = 1e-6

IDLE_SPIN = "spin"


@dataclass(frozen=True, eq=False)
class Row:
    """One equation of a pair. If `freedom` is set, the equation would hold that freedom."""

    pair: Pair
    equation: Equation
    freedom: str = ""


def rows_of(pairs: Sequence[Pair]) -> list[Row]:
    """Return the rows of the pairs' equations, and then the rows of their freedoms."""
    rows = [Row(pair, equation) for pair in pairs for equation in equations(pair)]
    return rows + [Row(p, eq, name) for p in pairs for name, eq in freedoms(p).items()]


class Kinematics:
    """A block's rows at the saved pose. The first `joint_count` are the joints' own equations.

    Rotations are multiplied by the block's size, and twists are taken at its centre. So the rank
    and the least norm depend neither on units nor on where the assembly stands.

    `wrenches` has the wrench of each row on the second feature of its pair, and `ends` has the
    indices of both features. `shortfalls` is how far each row of a contact is open as drawn, or
    None if there are no contacts.
    """

    def __init__(self, block: Block) -> None:
        if block.broken:
            raise ModelError(" ".join(dict.fromkeys(joint.problem for joint in block.broken)))
        self.block = block
        self.rows = [*rows_of(block.pairs), *_idle_spins(block)]
        self.joint_count = sum(not row.freedom for row in self.rows)
        self.gauges = GaugeSet([row.equation.terms for row in self.rows])
        place = self.gauges.place
        ends = [place[f] for row in self.rows for f in row.pair.features]
        self.ends = np.array(ends).reshape(-1, 2)
        with np.errstate(invalid="ignore", divide="ignore"):  # An open joint may be degenerate.
            self.values, wrenches = self.gauges.read_on(self.ends[:, 1])

        self.is_angle = np.array([row.equation.unit == DEG for row in self.rows])
        centres = np.array([centre(pair) for pair in block.pairs])
        middle = centres.sum(axis=0) / len(centres)
        centres -= middle
        self.size = max(math.sqrt(dot(centres, centres).max()), 1.0)
        self.scale = np.where(self.is_angle, self.size, 1.0)
        self.to_twist = twists_about(middle, self.size)
        column = {body: index for index, body in enumerate(block.bodies)}
        self._carriers = np.array([column.get(f.body, len(column)) for f in self.gauges.features])

        self.shortfalls: Array | None = None
        gap = self._check_closure()
        self.wrenches = wrenches * self.scale[:, None]
        self.jacobian = self._on_bodies(self.wrenches)
        self._threshold = NEGLIGIBLE * (LARGE / max(len(column), LARGE)) ** 2
        method = SparseFactors if len(column) > LARGE else DenseFactors
        least_singular = max(self._threshold, 10 * gap)
        self.factors: Factors = method(self.jacobian[: self.joint_count], least_singular)
        self.free_motions, self.redundancy = self.factors.free_motions, self.factors.redundancy
        self.mobility: int = self.free_motions.shape[1]
        # These say how fast each free motion opens each row.
        self.rates: Array = self.jacobian @ self.free_motions
        self._check_branching()

    @cached_property
    def bend(self) -> Array:
        """The change of `rates` per unit of a generic free motion, which favours no freedom."""
        motion = self.free_motions @ np.sqrt(np.arange(2.0, self.mobility + 2))
        twists = np.append(_NUDGE * motion, np.zeros(6)).reshape(-1, 6) @ self.to_twist.T
        _, wrenches = self.gauges.read_on(self.ends[:, 1], small_motion(twists[self._carriers]))
        change = wrenches * self.scale[:, None] - self.wrenches
        return self._on_bodies(change / _NUDGE) @ self.free_motions

    def nearly_free(self) -> list[Pair]:
        """Return the joints that stop some motion only because they are slightly out of line."""
        weakest = self.factors.weakest
        return self.pairs_in(weakest[1]) if weakest and weakest[0] <= 100 * self._threshold else []

    def pairs_in(self, weights: Array) -> list[Pair]:
        """Return the pairs that have a notable share of `weights`, one for each joint equation."""
        involved = np.flatnonzero(np.abs(weights) > 0.05 * np.abs(weights).max())
        return list(dict.fromkeys(self.rows[index].pair for index in involved))

    def by_pair(self, gaps: Array) -> Iterator[tuple[Pair, float, float]]:
        """Yield each pair with its shift and tilt, from the gaps in the joints' equations."""
        pairs = self.block.pairs
        number = {pair: index for index, pair in enumerate(pairs)}
        owners = np.array([number[row.pair] for row in self.rows[: len(gaps)]])
        places = 2 * owners + self.is_angle[: len(gaps)]
        squares = np.bincount(places, gaps**2, 2 * len(pairs)).reshape(-1, 2)
        return zip(pairs, *np.sqrt(squares).T.tolist(), strict=True)

    def _on_bodies(self, wrenches: Array) -> Matrix:
        """Return the rows' wrenches as a Jacobian, with six scaled columns for each body."""
        return on_ends(wrenches @ self.to_twist, self._carriers[self.ends], len(self.block.bodies))

    def _check_closure(self) -> float:
        """Refuse open joints; return the largest gap that is left, relative to the size."""
        targets = np.array([row.equation.target for row in self.rows], dtype=float)
        # A row with no target gives NaN, which counts as closed.
        gaps = np.fmax(np.abs(self.values - targets), 0.0)
        is_angle = self.is_angle
        is_open = gaps > np.where(is_angle, OPEN_ANGLE, OPEN_LENGTH)
        if any(pair.is_contact for pair in self.block.pairs):
            # How far a contact may be off was checked as it was read.
            is_contact = np.array([row.pair.is_contact for row in self.rows])
            self.shortfalls = np.nan_to_num(self.values - targets) * is_contact * self.scale
            is_open &= ~is_contact
            gaps *= is_angle | ~is_contact
        if is_open.any():
            opened = {self.rows[index].pair for index in np.flatnonzero(is_open)}
            reports = [
                f"{pair} is open by {offset:.4f} mm and {_tilt_in_degrees(pair, tilt):.4f}°"
                for pair, offset, tilt in self.by_pair(gaps)
                if pair in opened
            ]
            raise ModelError(
                f"Joint {listed(reports, between='; ')}. Solve the assembly in the Assembly "
                "workbench; if it stays open, the joints contradict each other, so correct or "
                "suppress one."
            )
        return float((gaps * self.scale).max()) / self.size

    def _check_branching(self) -> None:
        """Refuse a pose where a redundancy lasts only for an instant, as in a straight toggle.

        There the rank of the Jacobian drops, and true sensitivities are infinite or two-valued.
        """
        if not (self.mobility and self.redundancy):
            return
        if all(pair.is_mate or pair.kind is PairKind.FIXED for pair in self.block.pairs):
            return  # Clamped parts do not make the motions that their mates leave free.
        strain = self.factors.misfit(self.bend[: self.joint_count])
        if (strain**2).sum(axis=0).max() > FIRST_ORDER**2:
            stress = np.linalg.svd(strain, full_matrices=False)[0][:, 0]
            raise ModelError(
                f"The joints {listed(self.pairs_in(stress))} stand at a dead centre, where a small "
                "error can send the mechanism either way or jam it. Move it off this pose."
            )


def _tilt_in_degrees(pair: Pair, gap: float) -> float:
    """Return an angular gap in degrees. Every joint but an Angle joint measures it by its sine."""
    return math.degrees(gap if pair.kind is PairKind.ANGLE else math.asin(min(gap, 1.0)))


def _idle_spins(block: Block) -> list[Row]:
    """Return rows that lock the idle spins, one at each joint of a group of parts that can spin.

    A group can spin if it hangs only on points that lie in one line.
    """
    point_pairs = [pair for pair in block.pairs if type_of(pair).point_ends]
    if len(point_pairs) < 2:
        return []
    others = [pair for pair in block.pairs if not type_of(pair).point_ends]
    seen: set[Node] = set(reach(others, block.root))
    rows = []
    for body in block.bodies:
        if body in seen:
            continue
        group = reach(others, body)
        seen.update(group)
        ends = [
            (pair, end)
            for pair in point_pairs
            for end in (0, 1)
            if node(pair.bodies[end]) in group and node(pair.bodies[1 - end]) not in group
        ]
        points = [pair.frames[end].origin for pair, end in ends]
        lines = [unit(p - points[0]) for p in points if length(p - points[0]) > SAME_PLACE]
        on_points = all(end in type_of(pair).point_ends for pair, end in ends)
        if on_points and lines and all(is_parallel(lines[0], line) for line in lines):
            rows += [Row(pair, spin_lock(pair, lines[0]), IDLE_SPIN) for pair, _ in ends]
    return rows
