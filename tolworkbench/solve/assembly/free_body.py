"""Finds the forces that a unit load puts on each part of an assembly."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...model.geometry import Array, cross, length
from ...model.mechanism import Pair
from ...model.result import Force
from ..joints.equations import centre
from ..stackup.linear_model import force_at
from .response import Response
from .structure import Structure


def forces(response: Response) -> Iterator[Force]:
    """Yield the free-body diagram: the unit load, and the reactions on parts not grounded."""
    for feature, wrench in response.loads.items():
        yield from _force_on_line(
            "unit load", "load", feature.body.name, response.measure.measured_point, wrench
        )
    for structure in response.path:
        for (pair, is_held), wrenches in _pair_wrenches(response, structure).items():
            kind = "driver" if is_held else "joint" if pair.is_joint else "contact"
            for feature, wrench in zip(pair.features, wrenches, strict=True):
                if feature.body.grounded:
                    continue
                if pair.contact_point is None or pair.is_pin:
                    yield from _force_at_point(
                        pair.title, kind, feature.body.name, centre(pair), wrench
                    )
                else:
                    yield from _force_on_line(
                        pair.title, kind, feature.body.name, pair.contact_point, wrench
                    )


def _pair_wrenches(response: Response, structure: Structure) -> dict[tuple[Pair, bool], Array]:
    """Return the wrenches that each pair puts on its two features.

    The key is the pair and whether the wrench is that of its holds, which are summed separately.
    """
    totals: dict[tuple[Pair, bool], Array] = {}
    wrenches = (
        response.reactions[structure][:, None] * structure.kinematics.wrenches[structure.active]
    )
    for row, wrench in zip(structure.rows, wrenches, strict=True):
        key = row.pair, bool(row.freedom)
        totals[key] = totals.get(key, 0.0) + wrench
    return {key: np.array([wrench, -wrench]) for key, wrench in totals.items()}


def _force_at_point(
    name: str, kind: str, body: str, point: Array, wrench: Array
) -> Iterator[Force]:
    """Yield a wrench as a force at this point, and the moment about that point."""
    return force_at(name, kind, body, point, wrench[:3], wrench[3:] - cross(point, wrench[:3]))


def _force_on_line(name: str, kind: str, body: str, near: Array, wrench: Array) -> Iterator[Force]:
    """Yield a wrench as a force at the point of its line of action that is nearest to `near`."""
    force = wrench[:3]
    if length(force) > 1e-6:
        near = near + cross(force, wrench[3:] - cross(near, force)) / (force @ force)
    return _force_at_point(name, kind, body, near, wrench)
