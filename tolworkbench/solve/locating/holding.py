"""Chooses the equations that hold the parts of one block, from all that its mates and joints offer.

1. Every mate keeps its forces.
2. A seat keeps a tilt only if nothing holds that tilt with a longer lever. A flange comes before
   its spigot, but a long bore before its shoulder, and four posts before the top of one.
3. A mate of last resort stays only if it stops a motion that is still free.
4. A joint that mates stand in for keeps only the equations that stop a motion that is still free.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...errors import ModelError
from ...limits import MOST_MATED_PARTS
from ...model.dimension import DEG
from ...model.geometry import Array, Frame, cross, length, moment, twists_about
from ...model.mechanism import Pair, PairKind
from ..assembly.topology import Block
from ..joints.equations import centre
from ..joints.gauges import GaugeSet
from ..joints.types import equations
from .loop import place_of

# This small stiffness in every direction gives a free motion a large compliance, but a finite one.
_SLACK = 1e-8
# A motion counts as free if it opens the equations by less than this, in scaled units.
_FREE = 1e-4
_STOPS_A_MOTION = 1e-3
# A pad keeps the tilt that another pad of its seat has kept, if it has this share of that lever.
_COMPARABLE = 0.25


@dataclass(frozen=True, eq=False)
class Candidate:
    """A pair that may hold parts.

    Attributes:
        pair: The pair, with all the equations that it could keep.
        limits: For a seat, the limits of its contact along X and Y of its frame.
        optional: For a joint, the indices of the equations that mates may stand in for.
        is_loose: Whether it has so much clearance that any seat holds a tilt before it does.
        is_last_resort: Whether it is used only where no other mate holds the parts.
        if_leaning: For a screw, the pair that takes its place if nothing keeps the screw upright.
    """

    pair: Pair
    limits: Array | None = None
    optional: tuple[int, ...] = ()
    is_loose: bool = False
    is_last_resort: bool = False
    if_leaning: Pair | None = None


def holding_pairs(block: Block, candidates: Sequence[Candidate]) -> list[Pair]:
    """Return the pairs that hold the bodies of a block, each with the equations that it keeps."""
    if len(block.bodies) > MOST_MATED_PARTS:
        raise ModelError(
            f"{block.bodies[0]} is one of {len(block.bodies):,} parts that all touch each other, "
            f"and the mates of at most {MOST_MATED_PARTS} can be analysed. Make those that do not "
            "matter a rigid sub-assembly, or let the study locate parts by their joints."
        )
    rows = _Rows(block, candidates)
    contest = _Contest(rows, [c for c in candidates if not c.is_last_resort])
    pairs = {c: contest.winner(c) for c in candidates if not c.is_last_resort}
    firm = [rows.of_tilt(c, axis) for c, axes in contest.tilts.items() for axis in axes]
    for candidate, pair in pairs.items():
        is_upright = pair is not candidate.if_leaning
        firm += [
            rows.of(candidate)[index]
            for index, equation in enumerate(rows.equations[candidate])
            if index not in candidate.optional
            if not (equation.is_lean and is_upright)
            if not (candidate.limits is not None and equation.unit == DEG)
        ]
    free = _free_motions(np.array(firm).reshape(-1, rows.width), np.eye(rows.width))
    resorts = [c for c in candidates if c.is_last_resort]
    needed = [
        c for c in resorts if np.abs(rows.carrying(c) @ free).max(initial=0) > _STOPS_A_MOTION
    ]
    if needed:
        free = _free_motions(np.vstack([rows.carrying(c) for c in needed]), free)
        pairs |= {candidate: candidate.pair for candidate in needed}
    # A Fixed joint says least about how its parts are really held, so it comes last.
    joints = [candidate for candidate in candidates if candidate.optional]
    for candidate in sorted(joints, key=lambda c: (c.pair.kind is PairKind.FIXED, c.pair.name)):
        kept, free = _stopping(rows, candidate, free)
        if len(kept) < len(rows.equations[candidate]):
            pairs[candidate] = replace(candidate.pair, kept=kept)
    return [pair for pair in pairs.values() if pair.kept != () or pair.kind is not PairKind.FIXED]


class _Rows:
    """The equations of a block's candidates, as rows over the scaled twists of its bodies."""

    def __init__(self, block: Block, candidates: Sequence[Candidate]) -> None:
        self.equations = {candidate: equations(candidate.pair) for candidate in candidates}
        owners = [c for c, of_pair in self.equations.items() for _ in of_pair]
        gauges = GaugeSet([e.terms for of_pair in self.equations.values() for e in of_pair])
        seconds = np.array([gauges.place[candidate.pair.features[1]] for candidate in owners])
        with np.errstate(invalid="ignore", divide="ignore"):  # An open joint may be degenerate.
            wrenches = np.nan_to_num(gauges.read_on(seconds)[1])
        ends = itertools.accumulate(map(len, self.equations.values()))
        self.wrenches = dict(zip(candidates, np.split(wrenches, list(ends)), strict=False))
        centres = np.array([centre(candidate.pair) for candidate in candidates])
        self.size = max(length(np.ptp(centres, axis=0)) / 2, 1.0)
        self._to_twist = twists_about(centres.mean(axis=0), self.size)
        self._column = {body: 6 * index for index, body in enumerate(block.bodies)}
        self.width = 6 * len(block.bodies)

    def of(self, candidate: Candidate) -> Array:
        """Return a candidate's rows. That of a moment is scaled by the size of the block."""
        scales = [self.size if e.unit == DEG else 1.0 for e in self.equations[candidate]]
        return self._on_bodies(candidate, self.wrenches[candidate] * np.array(scales)[:, None])

    def carrying(self, candidate: Candidate) -> Array:
        """Return those of a candidate's rows that can carry a load."""
        return self.of(candidate)[[not equation.is_lean for equation in self.equations[candidate]]]

    def of_tilt(self, candidate: Candidate, axis: Array) -> Array:
        """Return the row of a moment about an axis, between a candidate's two parts."""
        return self._on_bodies(candidate, self.size * moment(axis)[None])[0]

    def _on_bodies(self, candidate: Candidate, wrenches: Array) -> Array:
        rows, scaled = np.zeros((len(wrenches), self.width)), wrenches @ self._to_twist
        for body, sign in zip(candidate.pair.bodies, (-1, 1), strict=True):
            if (start := self._column.get(body)) is not None:
                rows[:, start : start + 6] += sign * scaled
        return rows


class _Contest:
    """The contest of levers for each tilt. `tilts` has the axes about which each seat holds one.

    Each force is taken as a spring of unit stiffness. Tilts are taken in order of their levers, and
    one that is won becomes rigid. A seat wins if it would be stiffer than all that came before.
    """

    def __init__(self, rows: _Rows, candidates: Sequence[Candidate]) -> None:
        self._rows = rows
        self.tilts: dict[Candidate, list[Array]] = {}
        self._won: list[tuple[Candidate, Array, float]] = []
        self._queue: list[tuple[tuple[object, ...], int, Candidate, Array | None]] = []
        self._count = itertools.count()
        forces = [np.zeros((0, rows.width))]
        for candidate in (c for c in candidates if not c.is_loose):
            firm = [i for i in range(len(rows.equations[candidate])) if i not in candidate.optional]
            is_tilt = [rows.equations[candidate][index].unit == DEG for index in firm]
            forces.append(rows.of(candidate)[firm][np.logical_not(is_tilt)])
            if candidate.limits is not None:
                self.tilts[candidate] = []
                self._push(float(np.ptp(candidate.limits, axis=0).max()), candidate, None)
                continue
            for index in itertools.compress(firm, is_tilt):
                axis = rows.wrenches[candidate][index, 3:]
                self._push(_lever(candidate, axis), candidate, axis)
        stacked = np.vstack(forces)
        self._compliance = np.linalg.inv(stacked.T @ stacked + _SLACK * np.eye(rows.width))
        while self._queue:
            *_, candidate, tilt = heapq.heappop(self._queue)
            if tilt is None:
                for seat_axis in self._axes_of(candidate):
                    self._push(_lever(candidate, seat_axis), candidate, seat_axis)
            else:
                self._contest(candidate, tilt)

    def winner(self, candidate: Candidate) -> Pair:
        """Return a candidate's pair with the tilts that it has won."""
        pair, frame = candidate.pair, candidate.pair.frames[0]
        if candidate.if_leaning:
            is_free = (
                self._softness(candidate, axis) > _FREE / _SLACK for axis in (frame.x, frame.y)
            )
            return candidate.if_leaning if any(is_free) else pair
        if candidate.limits is None:
            return pair
        axes, (low, high) = self.tilts[candidate], candidate.limits.tolist()
        kept: tuple[int, ...] | None
        if len(axes) == 2:
            kept, corners = None, list(itertools.product(*zip(low, high, strict=True)))
        elif not axes:
            kept, corners = (0,), [(0.0, 0.0)]
        else:
            if abs(axes[0] @ frame.y) < 1 - 1e-9:
                half = _lever(candidate, axes[0]) / 2
                frame = Frame(frame.origin, cross(axes[0], frame.z), axes[0], frame.z)
                low[0], high[0] = -half, half
                second = replace(frame, origin=pair.frames[1].origin)
                pair = replace(pair, frames=(frame, second))
            kept, corners = (0, 1), [(low[0], 0.0), (high[0], 0.0)]
        supports = tuple((x, y) for x, y in corners) if pair.supports else ()
        return replace(pair, kept=kept, supports=supports)

    def _push(self, lever: float, candidate: Candidate, axis: Array | None) -> None:
        """Queue a tilt, or a seat whose axes are still to be chosen. A seat wins a tie."""
        order = -round(lever, 2), candidate.limits is None, place_of(candidate.pair)
        heapq.heappush(self._queue, (order, next(self._count), candidate, axis))

    def _axes_of(self, seat: Candidate) -> Iterator[Array]:
        """Yield the axes of a seat's tilts. If one is already held, the other is square to that."""
        frame = seat.pair.frames[0]
        if seat.pair.kind is not PairKind.PLANE_PLANE:
            yield frame.y
            return
        axes = np.array([frame.x, frame.y])
        rows = np.array([self._rows.of_tilt(seat, axis) for axis in axes])
        (stiffer, softer), directions = np.linalg.eigh(rows @ self._compliance @ rows.T)
        is_oblique = np.abs(directions).min() > 1e-3
        yield from directions.T @ axes if is_oblique and softer > 1e3 * abs(stiffer) else axes

    def _softness(self, candidate: Candidate, axis: Array) -> float:
        row = self._rows.of_tilt(candidate, axis)
        return float(row @ self._compliance @ row)

    def _contest(self, candidate: Candidate, axis: Array) -> None:
        lever, row = _lever(candidate, axis), self._rows.of_tilt(candidate, axis)
        (columns,) = np.nonzero(row)
        yielding = self._compliance[:, columns] @ row[columns]
        softness = float(row @ yielding)
        # Two unit springs that are `lever` apart have the compliance 2 / lever².
        has_won = softness > 0 and softness * (lever / self._rows.size) ** 2 > 2
        if has_won and softness > 1e-6:
            self._compliance -= np.outer(yielding, yielding / softness)
        if candidate.limits is not None and (
            has_won or self._has_won_beside(candidate, axis, lever)
        ):
            self.tilts[candidate].append(axis)
            self._won.append((candidate, axis, lever))

    def _has_won_beside(self, pad: Candidate, axis: Array, lever: float) -> bool:
        """Return whether a like pad between the same two parts holds this tilt, as two rails do."""
        return any(
            other.pair.label == pad.pair.label
            and other is not pad
            and abs(axis @ other_axis) > 0.99
            and lever > _COMPARABLE * other_lever
            for other, other_axis, other_lever in self._won
        )


def _lever(candidate: Candidate, axis: Array) -> float:
    """Return the length over which a candidate carries a moment about an axis."""
    frame, compliance = candidate.pair.frames[0], candidate.pair.compliance
    along = np.array([frame.x, frame.y, frame.z]) @ axis
    if candidate.limits is not None:
        return length(np.ptp(candidate.limits, axis=0)[::-1] * along[:2])
    return length(np.array(compliance.levers) * along) if compliance else math.inf


def _free_motions(rows: Array, among: Array) -> Array:
    """Return orthonormal columns that span those of the motions `among` that no row stops."""
    rates = rows @ among
    squares, directions = np.linalg.eigh(rates.T @ rates)
    return among @ directions[:, squares < _FREE**2]


def _stopping(rows: _Rows, joint: Candidate, free: Array) -> tuple[tuple[int, ...], Array]:
    """Return the equations that a joint keeps, and the motions that are then still free."""
    own, of_joint = rows.of(joint), rows.equations[joint]
    kept = [index for index in range(len(own)) if index not in joint.optional]
    for _ in joint.optional:
        rates = own[list(joint.optional)] @ free
        strengths = np.linalg.norm(rates, axis=1)
        if strengths.max() < _STOPS_A_MOTION:
            break
        # A turn is held as a turn, so that it does not depend on where the joint was picked.
        is_turn = np.array([of_joint[index].unit == DEG for index in joint.optional])
        best = int(
            (strengths * np.where(is_turn, 100.0, 1.0) * (strengths > _STOPS_A_MOTION)).argmax()
        )
        direction = rates[best] / strengths[best]
        free = free - np.outer(free @ direction, direction)
        kept.append(joint.optional[best])
    return tuple(sorted(kept)), free
