"""Filters all the features of a part at once, to find those near one feature.

Comparing every two features would be too slow for a plate with hundreds of holes. Each filter keeps
all the features that pass the exact test, and may keep a few more.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import compress

import numpy as np

from ...model.geometry import SAME_DIRECTION, SAME_PLACE, Array, across, cross, dot
from ...model.mechanism import Feature
from ..joints.roles import Flat, Located

# Up to this many features are quicker to compare one by one.
_FEW = 12
_MARGIN = 2 * SAME_PLACE


def may_lie_with(feature: Feature, flat: Flat, others: Sequence[Located]) -> list[Located]:
    """Return the located flats that may contain the feature's flat, or may lie in it."""
    if len(others) <= _FEW:
        return list(others)
    gaps = np.array([other.origin for other, _ in others]) - feature.origin
    flats = np.array([int(other_flat) for _, other_flat in others])
    directions = np.array([other.direction for other, _ in others])
    outer_directions = np.where((flats >= flat)[:, None], directions, feature.direction)
    sideways = across(gaps, outer_directions)
    squared_distances = dot(gaps, gaps), dot(sideways, sideways), dot(gaps, outer_directions) ** 2
    is_near = np.choose(np.maximum(flats, flat), squared_distances) < _MARGIN**2
    is_line_and_plane = flats + flat == Flat.LINE + Flat.PLANE
    pierces = is_line_and_plane & (np.abs(directions @ feature.direction) > SAME_DIRECTION)
    return list(compress(others, (is_near & ~pierces).tolist()))


def may_meet(feature: Feature, others: Sequence[Feature]) -> list[Feature]:
    """Return the features that may touch this feature, or may be on the same surface."""
    if len(others) <= _FEW:
        return list(others)
    (low, high), boxes = feature.box, np.array([other.box for other in others])
    box_gaps = (np.maximum(boxes[:, 0], low) - np.minimum(boxes[:, 1], high)).max(axis=1)
    offsets = across(np.array([o.origin for o in others]) - feature.origin, feature.direction)
    is_near = (box_gaps < _MARGIN + feature.radius / 2) | (dot(offsets, offsets) < _MARGIN**2)
    candidates = zip(others, is_near.tolist(), strict=True)
    return [other for other, near in candidates if near or other.element == feature.element]


def parallel_to(direction: Array, directions: Mapping[Feature, Array]) -> list[Feature]:
    """Return the features that are parallel to `direction`. This filter is exact."""
    tilts = cross(np.array([*directions.values()]).reshape(-1, 3), direction)
    return list(compress(directions, (dot(tilts, tilts) < SAME_DIRECTION**2).tolist()))
