"""Finds the pairs that carry a requirement's load, and the parts that its analysis needs."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from ...model.dimension import DEG
from ...model.geometry import Array
from ...model.mechanism import Body, Pair
from ..assembly.response import Response
from ..assembly.topology import Node, node
from ..joints.equations import centre
from ..joints.roles import Flat, Located, normals
from ..joints.types import is_left_loose, roles, type_of
from ..numerics.thresholds import SLIGHT


def pair_loads(response: Response) -> dict[Pair, float]:
    """Return the size of the force in each pair on the load path, as a share of the unit load.

    Redundant supports all get the load of the most loaded one, because any of them may carry it.
    """
    loads: defaultdict[Pair, float] = defaultdict(float)
    for structure in response.path:
        per_unit = structure.kinematics.size if response.measure.unit == DEG else 1.0
        forces = (np.abs(response.reactions[structure]) * per_unit).tolist()
        for row, force in zip(structure.rows, forces, strict=True):
            if row.pair.is_contact or not (row.freedom and is_left_loose(row.pair)):
                loads[row.pair] = math.hypot(loads[row.pair], force)
        for seats in structure.supports:
            loads |= dict.fromkeys(seats.pairs, max(loads[pair] for pair in seats.pairs))
    if pair := response.requirement.pair:
        loads[pair] = max(loads[pair], 1.0)
    return dict(loads)


def place_of(pair: Pair) -> tuple[bool, list[str], list[float]]:
    """Return a key that breaks a tie between mates, with those on the ground first.

    It depends on no joint's name, on no face's number and not on how the assembly lies.
    """
    first, second = sorted(pair.bodies, key=lambda body: body.name)
    place = np.round(first.axes @ centre(pair), 4).tolist()
    return not (first.grounded or second.grounded), [first.name, second.name], place


def minor_flats(responses: Sequence[Response], loop: Sequence[Pair]) -> list[Located]:
    """Return the flats of the loop's features that should not be datums, most loaded first.

    A pair may be on the loop for its moment alone, or for its force in one direction. Its plane or
    its axis then carries none of the load, or less than half of what a parallel plane does. A link
    that has nothing but moving joints on the loop has none, and is dimensioned from its first
    joint.
    """
    others = (pair for pair in loop if not type_of(pair).coordinates or pair.kept is not None)
    clamped = {body for pair in others for body in pair.bodies}
    forces: defaultdict[Pair, Array] = defaultdict(lambda: np.zeros((len(responses), 3)))
    for index, response in enumerate(responses):
        for structure in response.path:
            per_unit = structure.kinematics.size if response.measure.unit == DEG else 1.0
            on_rows = response.reactions[structure][:, None] * per_unit
            pushes = on_rows * structure.kinematics.wrenches[structure.active, :3]
            for row, push in zip(structure.rows, pushes, strict=True):
                forces[row.pair][index] += push
    loads = {
        Located(feature, flat): float(
            np.abs(forces[pair] @ normals(flat, feature.direction).T).max()
        )
        for pair in loop
        for feature, role in zip(pair.features, roles(pair), strict=True)
        if feature.body in clamped
        for flat in (*role.flats, *role.late)
    }
    planes = defaultdict(list)
    for (feature, flat), load in loads.items():
        if flat is Flat.PLANE:
            planes[feature.body].append((feature.direction, load))

    def is_minor(entry: Located) -> bool:
        feature, flat = entry
        rivals = planes[feature.body] if flat is Flat.PLANE else ()
        most = max(
            (load for normal, load in rivals if abs(normal @ feature.direction) > 0.99), default=0.0
        )
        return loads[entry] < max(SLIGHT, 0.499 * most)

    return sorted(filter(is_minor, loads), key=lambda entry: -round(loads[entry], 2))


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
