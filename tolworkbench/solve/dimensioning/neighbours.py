"""Sifts a part's features all at once, since a plate with hundreds of holes cannot afford to have
every two of them compared. Each sieve lets through all that pass the exact test, and a few more."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import compress

import numpy as np

from ...model.geometry import SAME_DIRECTION, SAME_PLACE, Array, across, cross, dot
from ...model.mechanism import Feature
from ..joints.roles import Flat, Located

# So few are quicker to compare one by one.
_FEW = 12
_MARGIN = 2 * SAME_PLACE


def may_lie_with(feature: Feature, flat: Flat, others: Sequence[Located]) -> list[Located]:
    """Those that the feature's flat may lie in, or that may lie in it."""
    if len(others) <= _FEW:
        return list(others)
    gaps = np.array([other.origin for other, _ in others]) - feature.origin
    flats = np.array([int(own) for _, own in others])
    directions = np.array([other.direction for other, _ in others])
    outer = np.where((flats >= flat)[:, None], directions, feature.direction)
    sideways = across(gaps, outer)
    squares = dot(gaps, gaps), dot(sideways, sideways), dot(gaps, outer) ** 2
    is_near = np.choose(np.maximum(flats, flat), squares) < _MARGIN**2
    is_line_and_plane = flats + flat == Flat.LINE + Flat.PLANE
    pierces = is_line_and_plane & (np.abs(directions @ feature.direction) > SAME_DIRECTION)
    return list(compress(others, (is_near & ~pierces).tolist()))


def may_meet(feature: Feature, others: Sequence[Feature]) -> list[Feature]:
    """Those that may touch the feature, or be on the same surface."""
    if len(others) <= _FEW:
        return list(others)
    (low, high), boxes = feature.box, np.array([other.box for other in others])
    apart = (np.maximum(boxes[:, 0], low) - np.minimum(boxes[:, 1], high)).max(axis=1)
    offsets = across(np.array([o.origin for o in others]) - feature.origin, feature.direction)
    is_near = (apart < _MARGIN + feature.radius / 2) | (dot(offsets, offsets) < _MARGIN**2)
    own = zip(others, is_near.tolist(), strict=True)
    return [other for other, near in own if near or other.element == feature.element]


def parallel_to(direction: Array, directions: Mapping[Feature, Array]) -> list[Feature]:
    """This one is exact."""
    tilts = cross(np.array([*directions.values()]).reshape(-1, 3), direction)
    return list(compress(directions, (dot(tilts, tilts) < SAME_DIRECTION**2).tolist()))
