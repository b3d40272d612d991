"""Finds the pin joints of a sketched linkage, each with a pin and a hole for every body on it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ...model.dimension import HOLES, MM, PINS, Dimension, DimensionKind
from ...model.location import Location
from ...model.sketch import Constraint, Curve, Form, Layout, Pick
from .gauges import beside
from .links import Link, Links
from .locations import location_at
from .nodes import Nodes
from .statics import SketchRow


class Pins:
    """The pins and holes of a sketched linkage, as dimensions.

    `holes` has each hole by its node and its body. `at` has the pin of each joint, by node. `ties`
    has the bodies at each node where several are joined, with or without a pin.
    """

    def __init__(
        self,
        layout: Layout,
        links: Links,
        nodes: Nodes,
        acting: Iterable[tuple[Constraint | Curve, Pick]],
    ) -> None:
        """Find the joints. `acting` has the source and the picks of every equation, in pairs."""
        self._layout, self._links, self._nodes = layout, links, nodes
        # Construction lines only help to measure, unless the whole linkage is drawn in them.
        lines = (p.curve for picks in nodes.members.values() for p in picks if not p.curve.is_axis)
        self._has_ordinary_lines = any(c.form is Form.LINE and not c.is_construction for c in lines)
        self._owners = {entry: links.owner(*entry) for entry in acting}
        meeting: dict[Pick, dict[Link, None]] = {}
        self._acting: defaultdict[Pick, list[tuple[Constraint | Curve, Pick]]] = defaultdict(list)
        for (source, pick), owner in self._owners.items():
            if pick.is_point:
                self._acting[nodes[pick]].append((source, pick))
                meeting.setdefault(nodes[pick], {})[owner] = None
        self.at: dict[Pick, Dimension] = {}
        self.holes: dict[tuple[Pick, Link], Dimension] = {}
        self.ties: dict[Pick, list[Link]] = {}
        for node, owners in meeting.items():
            bodies = list(dict.fromkeys([*(links[c] for c in links.drawn_at(node)), *owners]))
            real_bodies = [body for body in bodies if not self._is_aid(node, body)]
            if self._is_joint(node, real_bodies):
                self._add(node, real_bodies)
            if node in self.at or self._is_shared(node):
                self.ties[node] = bodies

    def bearer(self, source: Constraint | Curve, pick: Pick) -> Link:
        """Return the body that takes a constraint's force at a pick.

        At a corner, that is the body to which the corner belongs.
        """
        return self.body_at(pick) or self._owners[source, pick]

    def body_at(self, pick: Pick) -> Link | None:
        """Return the one body to which a pick belongs, or None at a tie or for a lone point."""
        node = self._nodes[pick]
        if not pick.is_point:
            return self._links[pick.curve]
        if node in self.ties:
            return None
        if node in self._links.fixed:
            return self._links.frame
        return next((self._links[curve] for curve in self._links.drawn_at(node)), None)

    def names(self, node: Pick) -> list[str]:
        """Return the names of the points at a node, without repeats."""
        return list(dict.fromkeys(map(str, self._members(node))))

    def slides(self, row: SketchRow, pick: Pick) -> bool:
        """Return whether a row holds this end of a link on a guide, along which it can slide.

        The end can slide if nothing else holds it to the guide.
        """
        source, links, node = row.source, self._links, self._nodes[pick]
        if not isinstance(source, Constraint) or source.type not in ("PointOnObject", "Tangent"):
            return False
        term, *others = row.equation.terms
        is_on_line = term.gauge is beside and not others
        if not (is_on_line or source.type == "PointOnObject") or pick != term.picks[-1]:
            return False
        guide = links[term.picks[0].curve]
        sides = [c for c in links.drawn_at(node) if c.form is not Form.CIRCLE and not c.is_axis]
        is_lone = len(sides) == 1 and not self._is_aid(node, links[sides[0]])
        holding = {
            other
            for other, other_pick in self._acting[node]
            if other is not source
            and self._owners[other, other_pick] is guide
            and not getattr(other, "is_held", False)
        }
        is_on_itself = any(links[curve] is guide for curve in sides) or (
            node in links.fixed and guide is links.frame
        )
        return (node in self.at or is_lone) and not holding and not is_on_itself

    def _members(self, node: Pick) -> list[Pick]:
        """Return the picks at a node that belong to the linkage, except the ground line's."""
        picks = (pick for pick in self._nodes.members[node] if pick.curve in self._links)
        return [pick for pick in picks if pick.curve is not self._links.frame]

    def _is_aid(self, node: Pick, body: Link) -> bool:
        """Return whether a body has only construction lines at a node, and so needs no hole."""
        lines = [
            c for c in self._links.drawn_at(node) if c.form is Form.LINE and self._links[c] is body
        ]
        is_construction = bool(lines) and all(curve.is_construction for curve in lines)
        return self._has_ordinary_lines and is_construction and body is not self._links.frame

    def _is_joint(self, node: Pick, bodies: list[Link]) -> bool:
        """Return whether the bodies at a node are joined by a pin.

        A corner, a lone point or a disc that only rests on something has no pin.
        """
        links, drawn = self._links, self._links.drawn_at(node)
        sides = [curve for curve in drawn if curve.form is not Form.CIRCLE]
        if not links.can_turn(bodies) or (drawn and not sides):
            return False
        has_bar = any(isinstance(body, Constraint) and body.type == "Distance" for body in bodies)
        is_end = bool(sides) and sum(not curve.is_axis for curve in sides) <= 1
        is_held_up = self._nodes.on[node] or (links.frame in bodies and node not in links.fixed)
        return self._is_shared(node) or has_bar or (is_end and bool(is_held_up))

    def _is_shared(self, node: Pick) -> bool:
        """Return whether more than one body, counting the frame, is drawn at a node."""
        links = self._links
        frame = {links.frame} if node in links.fixed else set()
        return len(frame.union(links[curve] for curve in links.drawn_at(node))) > 1

    def _add(self, node: Pick, bodies: list[Link]) -> None:
        """Store the pin of a joint, and a hole for each of its bodies."""
        members = self._members(node)
        place = _PinLocation(
            location_at(self._layout, members[:1], [node.at]),
            members,
            "at ({:g}, {:g})".format(*(node.at.round(3) + 0.0)),
        )
        self.at[node] = place.diameter("pin", "pin", PINS)
        names: set[str] = set()
        for body in bodies:
            body_picks = [p for p in members if p.curve.form is not Form.POINT]
            body_picks = [pick for pick in body_picks if self._links[pick.curve] is body]
            if body is self._links.frame and node in self._links.fixed:
                hole = place.diameter("support", "hole in the frame", HOLES)
            elif body_picks:
                part = (
                    body_picks[0].curve.sketch
                    if body_picks[0].curve.is_axis
                    else body_picks[0].curve.name
                )
                hole = place._replace(members=body_picks).diameter("hole", f"hole in {part}", HOLES)
            else:
                what = "bar" if isinstance(body, Constraint) else "slider"
                ending = what + "_" * sum(name.rstrip("_").endswith(what) for name in names)
                hole = place.diameter(ending, f"hole in the {what}", HOLES)
            names.add(hole.name)
            self.holes[node, body] = hole


class _PinLocation(NamedTuple):
    """The place of a pin joint, with the picks after which its diameters are named."""

    location: Location
    members: list[Pick]
    words: str

    def diameter(self, ending: str, what: str, specification: str) -> Dimension:
        name, *aliases = dict.fromkeys(f"{pick}.{ending}" for pick in self.members)
        return Dimension(
            name,
            DimensionKind.DIAMETER,
            self.members[0].curve.sketch,
            0.0,
            MM,
            f"{what} {self.words}",
            is_hole=specification == HOLES,
            shares=(specification,),
            aliases=tuple(aliases),
            location=self.location,
        )
