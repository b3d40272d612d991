"""Finds the pairs that carry a requirement's load, and the parts that its analysis needs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from ...model.dimension import DEG
from ...model.mechanism import Body, Pair
from ..assembly.response import Response
from ..assembly.topology import Node, node
from ..joints.types import is_left_loose, type_of


def pair_loads(response: Response) -> dict[Pair, float]:
    """Return the greatest force in each pair on the load path, as a share of the unit load.

    Redundant supports all get the load of the most loaded one, because any of them may carry it.
    """
    loads: defaultdict[Pair, float] = defaultdict(float)
    for structure in response.path:
        per_unit = structure.kinematics.size if response.measure.unit == DEG else 1.0
        forces = (np.abs(response.reactions[structure]) * per_unit).tolist()
        for row, force in zip(structure.rows, forces, strict=True):
            if row.pair.is_contact or not (row.freedom and is_left_loose(row.pair)):
                loads[row.pair] = max(loads[row.pair], force)
        for seats in structure.supports:
            loads |= dict.fromkeys(seats.pairs, max(loads[pair] for pair in seats.pairs))
    if pair := response.requirement.pair:
        loads[pair] = max(loads[pair], 1.0)
    return dict(loads)


def wedged_seats(response: Response) -> list[Pair]:
    """Return the first group of seats on the load path that leave their parts no room at all."""
    groups = (seats for structure in response.path for seats in structure.supports)
    wedged = (seats.pairs for seats in groups if seats.states.is_wedged)
    return next(filter(None, ([pair for pair in pairs if pair.is_mate] for pairs in wedged)), [])


def with_fasteners(bodies: Collection[Body], pairs: Iterable[Pair]) -> set[Body]:
    """Return the bodies and all that touch two of them, such as screws that carry no load.

    Those still have to go into their holes, and may limit the play.
    """
    touched = defaultdict(set)
    for pair in pairs:
        for body, other in (pair.bodies, pair.bodies[::-1]):
            if pair.is_mate and other in bodies:
                touched[body].add(other)
    return {*bodies, *(body for body, others in touched.items() if len(others) > 1)}


def carriers(pairs: Sequence[Pair], starts: Iterable[Body]) -> dict[Body, Body]:
    """Return the body from which each other body is first reached, going outward from `starts`."""
    neighbours: defaultdict[Body, list[Body]] = defaultdict(list)
    for pair in pairs:
        if not type_of(pair).is_coupling:
            for body, other in (pair.bodies, pair.bodies[::-1]):
                neighbours[body].append(other)
    queue = list(starts)
    seen: set[Node] = set(map(node, queue))
    reached = {}
    for body in queue:
        for other in neighbours[body]:
            if node(other) not in seen:
                seen.add(other)
                reached[other] = body
                queue.append(other)
    return reached
