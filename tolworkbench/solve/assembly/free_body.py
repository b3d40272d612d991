"""The forces that a unit load puts on each part of an assembly."""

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
    for feature, wrench in response.loads.items():
        yield from _placed(
            "unit load", "load", feature.body.name, response.measure.measured_point, wrench
        )
    for structure in response.path:
        for (pair, is_held), wrenches in _pair_wrenches(response, structure).items():
            kind = "driver" if is_held else "contact" if pair.is_contact else "joint"
            for feature, wrench in zip(pair.features, wrenches, strict=True):
                if feature.body.grounded:
                    continue
                if pair.contact_point is None or pair.is_pin:
                    yield from _at(pair.name, kind, feature.body.name, centre(pair), wrench)
                else:
                    yield from _placed(
                        pair.name, kind, feature.body.name, pair.contact_point, wrench
                    )


def _pair_wrenches(response: Response, structure: Structure) -> dict[tuple[Pair, bool], Array]:
    """What each pair, and each of its holds, puts on its two features."""
    found: dict[tuple[Pair, bool], Array] = {}
    wrenches = (
        response.reactions[structure][:, None] * structure.kinematics.wrenches[structure.active]
    )
    for row, wrench in zip(structure.rows, wrenches, strict=True):
        key = row.pair, bool(row.freedom)
        found[key] = found.get(key, 0.0) + wrench
    return {key: np.array([wrench, -wrench]) for key, wrench in found.items()}


def _at(name: str, kind: str, on: str, point: Array, wrench: Array) -> Iterator[Force]:
    return force_at(name, kind, on, point, wrench[:3], wrench[3:] - cross(point, wrench[:3]))


def _placed(name: str, kind: str, on: str, near: Array, wrench: Array) -> Iterator[Force]:
    """At the point of its line of action that is nearest to `near`."""
    force = wrench[:3]
    if length(force) > 1e-6:
        near = near + cross(force, wrench[3:] - cross(near, force)) / (force @ force)
    return _at(name, kind, on, near, wrench)
