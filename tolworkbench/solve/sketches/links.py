"""Reads a sketch as a linkage: which curves are one body, and which body each force acts on."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ...model.sketch import Anchor, Constraint, Curve, Form, Pick
from ..numerics.disjoint_sets import DisjointSets
from .nodes import Nodes

# A body is identified by its first curve. A dimension between two joints with no line is a bar.
Link = Curve | Constraint
_OF_WHOLE_CURVES = ("Tangent", "Perpendicular", "Angle", "SnellsLaw")
_IN_AXES = ("DistanceX", "DistanceY", "Horizontal", "Vertical")


class Links:
    """The rigid bodies of a sketch. Indexing it with a curve gives that curve's body.

    Curves that meet, and that a constraint keeps at one angle, are one rigid body. `frame` is the
    body that does not move, and `fixed` has its nodes and the supports. `hinges` are the angles
    that were taken as drivers because the user holds no dimension.
    """

    def __init__(
        self, curves: Sequence[Curve], constraints: Sequence[Constraint], nodes: Nodes
    ) -> None:
        self.frame = curves[0]
        self._curves, self._nodes = curves, nodes
        self._bodies, self._same_rotation = DisjointSets(curves), DisjointSets(curves)
        self.fixed: set[Pick] = set()
        self.hinges: list[Constraint] = []
        self._curves_at = {
            node: drawn
            for node, picks in nodes.members.items()
            if node.is_point
            if (drawn := [pick.curve for pick in picks if pick.curve in self])
        }
        circles = (curve for curve in curves if curve.form is Form.CIRCLE)
        self._arms = {circle: arm for circle in circles if (arm := self._arm(circle))}
        for curve in (curve for curve in curves if curve.anchor is not Anchor.NONE):
            self._bodies.join(self.frame, curve)
            self._same_rotation.join(self.frame, curve)
        self._join_rotations(constraints)
        while self._weld() | self._find_supports(constraints):
            pass
        self._mount_circles()

    def __getitem__(self, curve: Curve) -> Curve:
        return self._bodies[self._arms.get(curve, curve)]

    def __contains__(self, curve: Curve) -> bool:
        return curve in self._bodies

    def drawn_at(self, node: Pick) -> list[Curve]:
        """Return the curves that end or are centred at a node. A lone point is part of no body."""
        return [curve for curve in self._curves_at[node] if curve.form is not Form.POINT]

    def can_turn(self, bodies: Sequence[Link]) -> bool:
        """Return whether any of the bodies could turn relative to another."""
        return (
            len({self._same_rotation[body] if isinstance(body, Curve) else body for body in bodies})
            > 1
        )

    def owner(self, source: Constraint | Curve, pick: Pick) -> Link:
        """Return the body on which the force of a constraint at one of its picks acts.

        At a joint, a constraint may cite the end of any link that meets there. The body is
        therefore chosen by what the constraint spans, and not by which end was clicked.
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
            b
            for b in self._bodies_through(points[0])
            if all(b in self._bodies_through(p) for p in points)
        ]
        if common:
            return common[0]
        return self.frame if source.type in _IN_AXES and self.fixed.intersection(points) else source

    def _bodies_through(self, node: Pick) -> list[Curve]:
        """Return the bodies on which a node lies, with the frame first."""
        frame = [self.frame] if node in self.fixed else []
        curves = (*self.drawn_at(node), *self._nodes.on[node])
        return [*frame, *(self[curve] for curve in curves if curve in self)]

    def _spanning(self, constraint: Constraint) -> Curve | None:
        """Return the line whose length or direction a constraint on two points sets, if any."""
        picks = constraint.picks
        if len(picks) != 2 or not all(pick.is_point for pick in picks):
            return None
        is_on_one_curve = len(constraint.curves) == 1
        if not is_on_one_curve and constraint.type in ("DistanceX", "DistanceY"):
            return None
        lines = [picks[0].curve] if is_on_one_curve else self.drawn_at(self._nodes[picks[0]])
        return next((c for c in lines if c.form is Form.LINE and self._nodes.spans(c, picks)), None)

    def _join_rotations(self, constraints: Sequence[Constraint]) -> None:
        """Group the curves that constraints keep at one angle, and find the hinges."""
        for constraint in constraints:
            pair = [pick.curve for pick in constraint.picks[:2]]
            if constraint.type in ("Horizontal", "Vertical") and (
                line := self._spanning(constraint)
            ):
                self._same_rotation.join(line, constraint.axis)
            elif constraint.type in ("Parallel", "Perpendicular", "Tangent"):
                is_straight = all(curve.form is Form.LINE for curve in pair)
                if is_straight or (constraint.picks[0].is_point and constraint.picks[1].is_point):
                    self._same_rotation.join(*pair)
            elif (
                constraint.type == "Symmetric"
                and not constraint.picks[2].is_point
                and pair[0] is pair[1]
            ):
                self._same_rotation.join(pair[0], constraint.picks[2].curve)
            elif constraint.type == "Angle" and not constraint.name:
                self._same_rotation.join(*pair)
        for line in (curve for curve in self._curves if curve.form is Form.LINE):
            first, second = (self._nodes.on[self._nodes[end]] for end in line.ends)
            self._same_rotation.join(
                line, *(k for k in first if k in second and k.form is Form.LINE)
            )
        is_driven = any(constraint.is_held for constraint in constraints)
        angles = [
            constraint
            for constraint in constraints
            if constraint.type == "Angle" and len(constraint.picks) == 2 and constraint.name
        ]
        for angle in (angle for angle in angles if not angle.is_held and not is_driven):
            free = [curve for curve in angle.curves if self._same_rotation[curve] is not self.frame]
            if len(free) == 1 and not free[0].is_construction:
                self.hinges.append(angle)
        for angle in angles:
            if not angle.is_held and angle not in self.hinges:
                self._same_rotation.join(*angle.curves)

    def _weld(self) -> bool:
        """Join the curves that meet and turn together, and return whether anything changed.

        A curve whose points are all fixed joins the frame, and the points of the frame are fixed.
        """
        is_changed = False
        for node, curves in self._curves_at.items():
            known: dict[Curve, Curve] = {self.frame: self.frame} if node in self.fixed else {}
            for curve in curves:
                is_changed |= self._bodies.join(
                    curve, known.setdefault(self._same_rotation[curve], curve)
                )
        for curve in (curve for curve in self._curves if curve not in self._arms):
            points = {self._nodes[pick] for pick in curve.points}
            if points <= self.fixed:
                is_changed |= self._bodies.join(curve, self.frame)
                self._same_rotation.join(curve, self.frame)
            elif self[curve] is self.frame:
                self.fixed |= points
                is_changed = True
        return is_changed

    def _find_supports(self, constraints: Sequence[Constraint]) -> bool:
        """Add new supports to `fixed`, and return whether there were any.

        A support is a point that two constraints tie to the frame, if neither of them is a link.
        """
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
        supports = {node for node, count in ties.items() if count >= 2}
        self.fixed |= supports
        return bool(supports)

    def _arm(self, circle: Curve) -> Curve | None:
        """Return the line from a circle's centre to a point on the circle, if there is one.

        The circle is then the path of that point.
        """
        at_centre = self.drawn_at(self._nodes[circle.centre])
        lines = (c for c in at_centre if c.form is Form.LINE and not c.is_axis)
        return next(
            (c for c in lines if any(circle in self._nodes.on[self._nodes[e]] for e in c.ends)),
            None,
        )

    def _mount_circles(self) -> None:
        """Join each circle that is centred on a point of one body to that body.

        A circle that is centred on a joint stays a separate body, which is a roller.
        """
        for circle in (curve for curve in self._curves if curve.form is Form.CIRCLE):
            centre = self._nodes[circle.centre]
            others = [curve for curve in self.drawn_at(centre) if curve not in self._arms]
            bodies = {self[curve] for curve in others if curve.form is not Form.CIRCLE}
            self._bodies.join(*(curve for curve in others if curve.form is Form.CIRCLE))
            if len(bodies) == 1 and centre not in self.fixed:
                self._bodies.join(circle, *bodies)
