"""Splits an assembly into blocks that can be solved apart.

A block is one joint that lies in no loop, or a largest set of loops that share joints. It hangs
from one body, its root, and what happens inside it moves nothing nearer to the ground.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from ...model.mechanism import Body, BrokenPair, Pair
from ...model.requirement import Model
from ..joints.types import type_of

Joint = Pair | BrokenPair
# All grounded bodies are one node of the graph.
Node = Body | None


@dataclass(frozen=True, eq=False)
class Block:
    """One joint or one set of loops. `bodies` has its bodies other than `root` and the ground."""

    root: Node
    bodies: tuple[Body, ...]
    pairs: tuple[Pair, ...]
    broken: tuple[BrokenPair, ...]

    @property
    def joints(self) -> tuple[Joint, ...]:
        return (*self.pairs, *self.broken)


def node(body: Body) -> Node:
    """Return the node of a body in the graph of joints, which is None for a grounded body."""
    return None if body.grounded else body


class Topology:
    """The blocks of an assembly, each after the block that carries it.

    `depth` counts the joints from the ground to each node that is connected to it.
    """

    def __init__(self, model: Model) -> None:
        joints: list[Joint] = [*model.pairs, *(b for b in model.broken if len(b.bodies) == 2)]
        # As in FreeCAD, a gear, rack or screw joint carries no part by itself.
        carrying = [j for j in joints if not (isinstance(j, Pair) and type_of(j).is_coupling)]
        self.depth = reach(carrying, None)
        joints = [j for j in joints if all(node(body) in self.depth for body in j.bodies)]
        between_grounds = [j for j in joints if all(body.grounded for body in j.bodies)]
        self.blocks = [
            *reversed(list(_biconnected(joints))),
            *(_block(None, [joint]) for joint in between_grounds),
        ]
        self._carrier = {body: block for block in self.blocks for body in block.bodies}

    def is_connected(self, body: Body) -> bool:
        return node(body) in self.depth

    def load_path(self, bodies: Iterable[Body]) -> list[Block]:
        """Return the blocks between the ground and these bodies, nearest the ground first."""
        on_path: set[Block] = set()
        for body in bodies:
            current = node(body)
            while current is not None and self._carrier[current] not in on_path:
                on_path.add(self._carrier[current])
                current = self._carrier[current].root
        return [block for block in self.blocks if block in on_path]


def reach(joints: Sequence[Joint], start: Node) -> dict[Node, int]:
    """Return each node that the joints connect to `start`, with the number of joints on the way."""
    neighbours = _neighbours(joints)
    depth = {start: 0}
    queue = [start]
    for current in queue:
        for _, other in neighbours[current]:
            if other not in depth:
                depth[other] = depth[current] + 1
                queue.append(other)
    return depth


def _neighbours(joints: Sequence[Joint]) -> defaultdict[Node, list[tuple[Joint, Node]]]:
    neighbours: defaultdict[Node, list[tuple[Joint, Node]]] = defaultdict(list)
    for joint in joints:
        first, second = map(node, joint.bodies)
        if first is not second:
            neighbours[first].append((joint, second))
            neighbours[second].append((joint, first))
    return neighbours


def _biconnected(joints: Sequence[Joint]) -> Iterator[Block]:
    """Yield the blocks, outermost first, by Hopcroft and Tarjan's search.

    The search keeps its own stack, because a long chain of parts would be too deep for recursion.
    """
    neighbours = _neighbours(joints)
    order: dict[Node, int] = {None: 0}
    low = dict(order)
    seen: set[Joint] = set()
    trail: list[Joint] = []
    stack: list[tuple[Node, Iterator[tuple[Joint, Node]], int]] = [
        (None, iter(neighbours[None]), 0)
    ]
    while stack:
        current, remaining, entered_at = stack[-1]
        for joint, other in remaining:
            if joint in seen:
                continue
            seen.add(joint)
            trail.append(joint)
            if other not in order:
                order[other] = low[other] = len(order)
                stack.append((other, iter(neighbours[other]), len(trail) - 1))
                break
            low[current] = min(low[current], order[other])
        else:
            stack.pop()
            if stack:
                parent = stack[-1][0]
                low[parent] = min(low[parent], low[current])
                if low[current] >= order[parent]:
                    yield _block(parent, trail[entered_at:])
                    del trail[entered_at:]


def _block(root: Node, joints: list[Joint]) -> Block:
    joints = sorted(joints, key=lambda joint: joint.name)
    bodies = {b for joint in joints for b in joint.bodies if not b.grounded and b is not root}
    return Block(
        root,
        tuple(sorted(bodies, key=lambda body: body.name)),
        tuple(joint for joint in joints if isinstance(joint, Pair)),
        tuple(joint for joint in joints if isinstance(joint, BrokenPair)),
    )
