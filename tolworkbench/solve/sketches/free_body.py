"""Finds the forces that a unit load puts on each body of a sketch."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ...model.geometry import Array, length
from ...model.result import Force
from ...model.sketch import DIMENSIONS, Constraint, Curve, Layout, Pick, SketchRequirement
from ..stackup.linear_model import force_at
from .links import Link, Links
from .nodes import Nodes
from .pins import Pins


class Push(NamedTuple):
    """A force at a pick, from a constraint, from the equations of a curve, or from the load.

    The load has no `source`. At a joint it acts on the pin, unless it `is_on_edge`.
    """

    source: Constraint | Curve | None
    pick: Pick
    force: Array
    is_on_edge: bool = False


def is_on_edge(requirement: SketchRequirement, pick: Pick) -> bool:
    """Return whether a requirement's load at a pick acts on the curve itself, and not on a pin."""
    return pick.curve.is_axis or Pick(pick.curve) in requirement.picks


class FreeBody:
    """The free-body diagram of every body of a sketch.

    The force of a pin on a body is the opposite of the sum of the forces that the body's
    constraints put at that point.
    """

    def __init__(
        self, layout: Layout, nodes: Nodes, links: Links, pins: Pins, pushes: Iterable[Push]
    ) -> None:
        self._layout, self._links, self._pins = layout, links, pins
        self._ties = {(node, b): np.zeros(2) for node, bodies in pins.ties.items() for b in bodies}
        self._sums: defaultdict[tuple[Constraint | Curve | None, Link | str], list[Push]]
        self._sums = defaultdict(list)
        for push in pushes:
            body = self._bearer(push, nodes)
            self._sums[push.source, body].append(push)
            if not isinstance(body, str) and (nodes[push.pick], body) in self._ties:
                self._ties[nodes[push.pick], body] -= push.force

    def forces(self) -> Iterator[Force]:
        for (source, body), pushes in self._sums.items():
            if source is None:
                yield from self._resultant("unit load", "load", body, pushes)
            elif body is not self._links.frame and isinstance(source, Constraint):
                kind = "support" if source.type in DIMENSIONS else "contact"
                name = source.name or source.words
                yield from self._resultant(name, "driver" if source.is_held else kind, body, pushes)
        for (node, body), force in self._ties.items():
            hole = self._pins.holes.get((node, body))
            name = hole.name if hole else self._pins.names(node)[0]
            if hole or body is not self._links.frame:
                yield from self._in_world(name, "joint", body, node.at, force, 0.0)

    def _bearer(self, push: Push, nodes: Nodes) -> Link | str:
        """Return the body on which a force acts, or else the name of the pin or the point."""
        if push.source:
            return self._pins.bearer(push.source, push.pick)
        if push.is_on_edge:
            return self._links[push.pick.curve]
        pin = self._pins.at.get(nodes[push.pick])
        return self._pins.body_at(push.pick) or (
            pin.name if pin else self._pins.names(nodes[push.pick])[0]
        )

    def _resultant(
        self, name: str, kind: str, body: Link | str, pushes: list[Push]
    ) -> Iterator[Force]:
        """Yield the resultant: one force at a point on its line of action, or else a couple."""
        points = [push for push in pushes if push.pick.is_point]
        if not points:
            return
        force = sum((push.force for push in points), np.zeros(2))
        sizes = np.array([length(push.force) for push in points])
        at = np.average([push.pick.at for push in points], axis=0, weights=sizes + 1e-300)
        couple = sum(_cross(push.pick.at - at, push.force) for push in points)
        if length(force) > 1e-6 * sizes.max():
            at, couple = at + couple * np.array([force[1], -force[0]]) / (force @ force), 0.0
            # A force on a rim appears as one force on the centre and one on the radius.
            for rim in (push for push in pushes if not push.pick.is_point):
                at = at + rim.pick.at[0] * rim.force[0] * force / (force @ force)
        yield from self._in_world(name, kind, body, at, force, couple)

    def _in_world(
        self, name: str, kind: str, body: Link | str, at: Array, force: Array, couple: float
    ) -> Iterator[Force]:
        rotation = self._layout.placement[:3, :3]
        point = self._layout.in_world(at)
        return force_at(
            name, kind, self._title(body), point, rotation[:, :2] @ force, rotation[:, 2] * couple
        )

    def _title(self, body: Link | str) -> str:
        if body is self._links.frame:
            return "frame"
        if isinstance(body, Constraint):
            return body.name
        return body.sketch if isinstance(body, Curve) and body.is_axis else str(body)


def _cross(u: Array, v: Array) -> float:
    return float(u[0] * v[1] - u[1] * v[0])
