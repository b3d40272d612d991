"""Reads a sketch as a linkage: which curves are one body, and which body each force acts on."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ...model.sketch import Anchor, Constraint, Curve, Form, Pick
from ..numerics.disjoint_sets import DisjointSets
from .nodes import Nodes

# A body goes by its first curve. A dimension between two joints with no line drawn is a bar.
Link = Curve | Constraint
_OF_WHOLE_CURVES = ("Tangent", "Perpendicular", "Angle", "SnellsLaw")
_IN_AXES = ("DistanceX", "DistanceY", "Horizontal", "Vertical")


class Links:
    """Curves that meet, and that a constraint keeps at one angle, are one rigid body.

    `frame` is the body that stays put, and `fixed` has its nodes and the supports. `hinges` are
    the angles that were taken for drivers, though the user holds none.
    """

    def __init__(
        self, curves: Sequence[Curve], constraints: Sequence[Constraint], nodes: Nodes
    ) -> None:
        self.frame = curves[0]
        self._curves, self._nodes = curves, nodes
        self._bodies, self._turns = DisjointSets(curves), DisjointSets(curves)
        self.fixed: set[Pick] = set()
        self.hinges: list[Constraint] = []
        self._at = {
            node: drawn
            for node, picks in nodes.members.items()
            if node.is_point
            if (drawn := [pick.curve for pick in picks if pick.curve in self])
        }
        circles = (curve for curve in curves if curve.form is Form.CIRCLE)
        self._arms = {circle: arm for circle in circles if (arm := self._arm(circle))}
        for curve in (curve for curve in curves if curve.anchor is not Anchor.NONE):
            self._bodies.join(self.frame, curve)
            self._turns.join(self.frame, curve)
        self._align(constraints)
        while self._weld() | self._find_supports(constraints):
            pass
        self._mount_circles()

    def __getitem__(self, curve: Curve) -> Curve:
        return self._bodies[self._arms.get(curve, curve)]

    def __contains__(self, curve: Curve) -> bool:
        return curve in self._bodies

    def drawn_at(self, node: Pick) -> list[Curve]:
        """The curves that end or are centred at a node. A lone point is part of no body."""
        return [curve for curve in self._at[node] if curve.form is not Form.POINT]

    def can_turn(self, bodies: Sequence[Link]) -> bool:
        """Whether any of them could turn against another."""
        return len({self._turns[body] if isinstance(body, Curve) else body for body in bodies}) > 1

    def owner(self, source: Constraint | Curve, pick: Pick) -> Link:
        """The body on which the force of a constraint at one of its picks acts.

        At a joint, a constraint may cite the end of any link that meets there, so this goes by
        what the constraint spans and not by which end was clicked.
        """
        if isinstance(source, Curve):
            return self[source]
        is_whole = source.type in _OF_WHOLE_CURVES
        edges = [p.curve for p in source.picks if is_whole or not p.is_point]
        edges = [curve for curve in edges if curve.form is not Form.POINT]
        if pick.curve in edges or pick.curve is source.axis:
            return self[pick.curve]
        if edges:
            return self[edges[0]]
        if line := self._spanning(source):
            return self[line]
        points = [self._nodes[point] for point in source.picks]
        common = [
            b for b in self._carriers(points[0]) if all(b in self._carriers(p) for p in points)
        ]
        if common:
            return common[0]
        return self.frame if source.type in _IN_AXES and self.fixed.intersection(points) else source

    def _carriers(self, node: Pick) -> list[Curve]:
        frame = [self.frame] * (node in self.fixed)
        curves = (*self.drawn_at(node), *self._nodes.on[node])
        return [*frame, *(self[curve] for curve in curves if curve in self)]

    def _spanning(self, constraint: Constraint) -> Curve | None:
        """The line whose own length or direction a constraint between two points is."""
        picks = constraint.picks
        if len(picks) != 2 or not all(pick.is_point for pick in picks):
            return None
        is_own = len(constraint.curves) == 1
        if not is_own and constraint.type in ("DistanceX", "DistanceY"):
            return None
        lines = [picks[0].curve] if is_own else self.drawn_at(self._nodes[picks[0]])
        return next((c for c in lines if c.form is Form.LINE and self._nodes.spans(c, picks)), None)

    def _align(self, constraints: Sequence[Constraint]) -> None:
        for c in constraints:
            pair = [pick.curve for pick in c.picks[:2]]
            if c.type in ("Horizontal", "Vertical") and (line := self._spanning(c)):
                self._turns.join(line, c.axis)
            elif c.type in ("Parallel", "Perpendicular", "Tangent"):
                is_straight = all(curve.form is Form.LINE for curve in pair)
                if is_straight or (c.picks[0].is_point and c.picks[1].is_point):
                    self._turns.join(*pair)
            elif c.type == "Symmetric" and not c.picks[2].is_point and pair[0] is pair[1]:
                self._turns.join(pair[0], c.picks[2].curve)
            elif c.type == "Angle" and not c.name:
                self._turns.join(*pair)
        for line in (curve for curve in self._curves if curve.form is Form.LINE):
            first, second = (self._nodes.on[self._nodes[end]] for end in line.ends)
            self._turns.join(line, *(c for c in first if c in second and c.form is Form.LINE))
        is_driven = any(constraint.is_held for constraint in constraints)
        angles = [c for c in constraints if c.type == "Angle" and len(c.picks) == 2 and c.name]
        for angle in (angle for angle in angles if not angle.is_held and not is_driven):
            free = [curve for curve in angle.curves if self._turns[curve] is not self.frame]
            self.hinges += [angle] * (len(free) == 1 and not free[0].is_construction)
        for angle in angles:
            if not angle.is_held and angle not in self.hinges:
                self._turns.join(*angle.curves)

    def _weld(self) -> bool:
        is_changed = False
        for node, curves in self._at.items():
            known: dict[Curve, Curve] = {self.frame: self.frame} if node in self.fixed else {}
            for curve in curves:
                is_changed |= self._bodies.join(curve, known.setdefault(self._turns[curve], curve))
        for curve in (curve for curve in self._curves if curve not in self._arms):
            points = {self._nodes[pick] for pick in curve.points}
            if points <= self.fixed:
                is_changed |= self._bodies.join(curve, self.frame)
                self._turns.join(curve, self.frame)
            elif self[curve] is self.frame:
                self.fixed |= points
                is_changed = True
        return is_changed

    def _find_supports(self, constraints: Sequence[Constraint]) -> bool:
        """A support is a point that two constraints tie to the frame, neither of them a link."""
        ties: Counter[Pick] = Counter()
        for constraint in constraints:
            loose = {self._nodes[p] for p in constraint.picks if p.is_point} - self.fixed
            edges = (pick.curve for pick in constraint.picks if not pick.is_point)
            if (
                len(loose) != 1
                or constraint.is_held
                or any(self[c] is not self.frame for c in edges)
            ):
                continue
            line = self._spanning(constraint)
            if line is None and constraint.type == "Distance":
                # A point on a link, at a distance from that link's end, is a lug.
                line = next(
                    (c for c in self._nodes.on[next(iter(loose))] if c in constraint.curves), None
                )
            if constraint.type not in (*_OF_WHOLE_CURVES, "Coincident") and (
                line is None or line.is_construction or self[line] is self.frame
            ):
                ties[loose.pop()] += 2 if constraint.type == "Symmetric" else 1
        found = {node for node, count in ties.items() if count >= 2}
        self.fixed |= found
        return bool(found)

    def _arm(self, circle: Curve) -> Curve | None:
        """The line from a circle's centre to a point on it: the circle is that point's path."""
        at_centre = self.drawn_at(self._nodes[circle.centre])
        lines = (c for c in at_centre if c.form is Form.LINE and not c.is_axis)
        return next(
            (c for c in lines if any(circle in self._nodes.on[self._nodes[e]] for e in c.ends)),
            None,
        )

    def _mount_circles(self) -> None:
        """A circle about a point of one body is part of it. About a joint, it is a roller."""
        for circle in (curve for curve in self._curves if curve.form is Form.CIRCLE):
            centre = self._nodes[circle.centre]
            others = [curve for curve in self.drawn_at(centre) if curve not in self._arms]
            bodies = {self[curve] for curve in others if curve.form is not Form.CIRCLE}
            self._bodies.join(*(curve for curve in others if curve.form is Form.CIRCLE))
            if len(bodies) == 1 and centre not in self.fixed:
                self._bodies.join(circle, *bodies)
