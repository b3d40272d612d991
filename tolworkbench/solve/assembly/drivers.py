"""Chooses the freedoms to hold, so that a block that can move becomes a structure."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ...errors import ModelError
from ...model.geometry import Array, length
from ...model.mechanism import Hold, Pair
from ...model.words import listed
from ..joints.types import HoldOrder, is_left_loose, type_of
from ..numerics.thresholds import FIRST_ORDER, NEGLIGIBLE
from .kinematics import IDLE_SPIN, Kinematics
from .topology import Node, node


class DriverChoice:
    """The freedoms of one block that are held, so that it cannot move.

    `held` and `idle` are indices of the block's rows, and together they stop every free motion. The
    user's joints come first, then revolutes on a grounded part, then sliders, then the other joints
    outward from the ground, and last the contacts and mates.

    `dead_centres` has the joints that were passed over only because they stand at the end of their
    stroke. `turning` has the revolutes that some free motion turns. `loose` has the held rows of
    contacts and mates that the user did not name.
    """

    def __init__(self, kinematics: Kinematics, holds: Sequence[Hold], depth: Mapping[Node, int]):
        self._kinematics = kinematics
        self.held: list[int] = []
        self.idle: list[int] = []
        self.dead_centres: list[Pair] = []
        # These are the rates of each row with the motions that are still free. Holding a row
        # removes its motion from all of them.
        self._free_rates: Array = kinematics.rates
        self._freedoms: dict[Pair, dict[str, int]] = {pair: {} for pair in kinematics.block.pairs}
        self._spins: dict[Pair, list[int]] = {}
        for index, row in enumerate(kinematics.rows):
            if row.freedom == IDLE_SPIN:
                self._spins.setdefault(row.pair, []).append(index)
            elif row.freedom:
                self._freedoms[row.pair][row.freedom] = index

        moves = np.abs(self._free_rates).sum(axis=1) > NEGLIGIBLE
        self.turning = {
            pair
            for pair, rows in self._freedoms.items()
            if type_of(pair).is_pivot and moves[rows["angle"]]
        }

        for pair in kinematics.block.pairs:
            for hold in holds:
                if hold.pair == pair.name:
                    self._hold_named(pair, hold.coordinate)
        named_count = len(self.held)
        for spins in self._spins.values():
            self.idle += self._hold_free_rows(spins)
        for pair in sorted(kinematics.block.pairs, key=lambda pair: _priority(pair, depth)):
            if len(self.held) + len(self.idle) < kinematics.mobility:
                self._hold_if_free(pair)
        self.loose = [i for i in self.held[named_count:] if is_left_loose(kinematics.rows[i].pair)]

    def _hold_named(self, pair: Pair, coordinate: str) -> None:
        """Hold a joint that the user named, or raise ModelError if it has no motion left."""
        freedoms = self._freedoms[pair]
        rows = [freedoms[coordinate]] if coordinate else self._spins.get(pair, [*freedoms.values()])
        if set(rows) & set(self.held):
            rows = [row for row in rows if row not in self.held]
        elif not any(length(self._free_rates[row]) > NEGLIGIBLE for row in rows):
            raise ModelError(self._why_not_held(pair, rows))
        self.held += self._hold_free_rows(rows)

    def _why_not_held(self, pair: Pair, rows: list[int]) -> str:
        """Return the message that says why these rows of a pair cannot be held."""
        kinematics = self._kinematics
        if np.abs(kinematics.rates[rows]).max(initial=0) > NEGLIGIBLE:
            others = dict.fromkeys(kinematics.rows[index].pair for index in self.held)
            return (
                f"{pair} cannot be held as well as {listed(others)}: at this pose it follows from "
                "them, or stands at a dead centre. Release one of them."
            )
        if kinematics.mobility and any(self._moves_nearby(row) for row in rows):
            return (
                f"{pair} stands at a dead centre, where it cannot drive the mechanism. Hold "
                "another joint, or move the mechanism off this pose."
            )
        return f"{pair} cannot be held, because the other joints leave it no motion. Release it."

    def _hold_if_free(self, pair: Pair) -> None:
        """Hold the freedoms of a pair that are still free, or note that it is at a dead centre."""
        rows = list(self._freedoms[pair].values())
        taken = self._hold_free_rows(rows)
        passed_over = not taken and len(type_of(pair).coordinates) == 1
        if passed_over and rows[0] not in self.held and self._moves_nearby(rows[0]):
            self.dead_centres.append(pair)
        self.held += taken

    def _hold_free_rows(self, rows: Sequence[int]) -> list[int]:
        """Hold as many of these rows as are free, and return those.

        Rows are taken in order, but one that stops the motion clearly more strongly comes first.
        """
        taken = []
        for _ in rows:
            strengths = [length(self._free_rates[row]) for row in rows]
            if max(strengths) <= NEGLIGIBLE:
                break
            row = next(r for r, s in zip(rows, strengths, strict=True) if s > 0.3 * max(strengths))
            direction = self._free_rates[row] / length(self._free_rates[row])
            self._free_rates = self._free_rates - np.outer(self._free_rates @ direction, direction)
            taken.append(row)
        return taken

    def _moves_nearby(self, row: int) -> bool:
        """Return whether a row that the joints and holds lock at this pose can move just off it."""
        kinematics = self._kinematics
        locks, bend = self.held + self.idle, kinematics.bend
        stopped = kinematics.rates[locks]
        weights = np.zeros(len(kinematics.rows))
        weights[row] = 1.0
        weights[locks] -= np.linalg.lstsq(stopped.T, kinematics.rates[row], rcond=NEGLIGIBLE)[0]
        weights[: kinematics.joint_count] -= kinematics.factors.reactions(
            kinematics.jacobian.T @ weights
        )
        drift = weights @ bend
        basis = np.linalg.qr(stopped.T)[0]
        return length(drift - basis @ (basis.T @ drift)) > FIRST_ORDER


def _priority(pair: Pair, depth: Mapping[Node, int]) -> tuple[HoldOrder, int, str]:
    """Return the key that sorts pairs into the order in which they are tried as drivers."""
    from_ground = min(depth[node(body)] for body in pair.bodies)
    if is_left_loose(pair):
        order = HoldOrder.PIN_CONTACT if pair.is_pin else HoldOrder.OTHER_CONTACT
    else:
        order = type_of(pair).hold_order[from_ground > 0]
    # Sliders go by name alone: an actuator far from the ground is as likely to drive as any.
    return order, 0 if order is HoldOrder.SLIDER else from_ground, pair.name
