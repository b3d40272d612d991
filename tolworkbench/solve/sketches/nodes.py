"""Numbers the unknowns of a sketch. Points that constraints have joined are one node."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ...model.geometry import Array, length
from ...model.sketch import Constraint, Curve, Form, Pick, Spot
from ..numerics.disjoint_sets import DisjointSets
from ..numerics.thresholds import OPEN_LENGTH


def joins_points(constraint: Constraint) -> bool:
    """Return whether a constraint makes two points coincide."""
    joining = constraint.type in ("Coincident", "Tangent", "Perpendicular")
    return joining and [pick.is_point for pick in constraint.picks] == [True, True]


class Nodes:
    """The nodes of a sketch, and their coordinates as one vector.

    A node is identified by its first pick. `columns` gives the indices of every pick in
    `coordinates`. The last entry of `coordinates` is not an unknown, but the zero that makes each
    radius a pair.

    `through` has the curves that pass through each node, and `on` those of them that do not end
    there.
    """

    def __init__(self, curves: Sequence[Curve], constraints: Sequence[Constraint]) -> None:
        self._groups = DisjointSets(Pick(curve, spot) for curve in curves for spot in curve.spots)
        for constraint in filter(joins_points, constraints):
            a, b = constraint.picks
            # An open joint stays an equation, so that it can be named with what it conflicts with.
            if length(a.at - b.at) <= OPEN_LENGTH:
                self._groups.join(a, b)
        self.members = self._groups.members()
        values: list[float] = []
        self.columns: dict[Pick, tuple[int, int]] = {}
        for node, picks in self.members.items():
            count = len(values)
            self.columns |= dict.fromkeys(picks, (count, count + 1 if node.is_point else -1))
            values += node.at[: 1 + node.is_point].tolist()
        self.coordinates: Array = np.array([*values, 0.0])

        self.on: defaultdict[Pick, list[Curve]] = defaultdict(list)
        for constraint in constraints:
            are_points = [pick.is_point for pick in constraint.picks]
            can_lie_on_edge = constraint.type in ("PointOnObject", "Tangent", "Perpendicular")
            if can_lie_on_edge and are_points == [True, False]:
                self.on[self[constraint.picks[0]]].append(constraint.picks[1].curve)
            elif constraint.type == "Symmetric" and are_points == [True] * 3:
                line = constraint.picks[0].curve
                if line.form is Form.LINE and self.spans(line, constraint.picks[:2]):
                    self.on[self[constraint.picks[2]]].append(line)
        self.through = {
            node: [*(p.curve for p in picks if p.spot in (Spot.START, Spot.END)), *self.on[node]]
            for node, picks in self.members.items()
        }

    def __getitem__(self, pick: Pick) -> Pick:
        return self._groups[pick]

    def meeting(self, a: Curve, b: Curve) -> list[Pick]:
        """Return the nodes that are held on both curves."""
        return [node for node, curves in self.through.items() if a in curves and b in curves]

    def spans(self, curve: Curve, picks: Sequence[Pick]) -> bool:
        """Return whether the picks are at the two ends of the curve."""
        is_pair = len(picks) == 2 and all(p.is_point for p in picks) and Spot.END in curve.spots
        return is_pair and {self[pick] for pick in picks} == {self[end] for end in curve.ends}
