"""Finds a place in the view for each label.

A box is an array of left, top, right and bottom, in pixels.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...model.geometry import Array

_GAP = 6.0
_PADDING = np.array([-_GAP, -_GAP, _GAP, _GAP])
_ANGLES = np.linspace(0, 2 * np.pi, 24, endpoint=False)
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_DISTANCES = np.array([28.0, 55, 85, 120, 165, 220, 290, 380, 500])
# A leader may be this many pixels longer, if that keeps its label off the model or off a line.
_MODEL_PENALTY, _LINE_PENALTY = 320.0, 400.0
_LEADER_FRACTIONS = np.linspace(0, 1, 12)[:, None, None]


def place_labels(
    anchors: Array, sizes: Array, view_size: Array, occupied: Sequence[Array], model_points: Array
) -> Iterator[Array | None]:
    """Yield a box for each label, or None if there is no room for the label.

    Each box lies inside the view, and overlaps neither another label nor an `occupied` box. Where
    possible, it also avoids the `model_points` and the leader lines.
    """
    boxes, leader_points = np.reshape(occupied, (-1, 4)), anchors
    for anchor, size in zip(anchors, sizes, strict=True):
        middles = anchor + (_DIRECTIONS * (_DISTANCES[:, None, None] + size / 2)).reshape(-1, 2)
        corners = np.clip(middles - size / 2, _GAP, view_size - size - _GAP)
        candidates = np.hstack([corners, corners + size])
        is_free = (corners >= _GAP).all(axis=1) & ~_overlaps(candidates, boxes).any(axis=1)
        candidates = candidates[is_free]
        if not len(candidates):
            yield None
            continue
        ends = np.clip(anchor, candidates[:, :2], candidates[:, 2:])
        leaders = anchor + _LEADER_FRACTIONS * (ends - anchor)
        hidden_counts = _overlaps(candidates, np.tile(model_points, 2) + 2 * _PADDING).sum(axis=1)
        crossed = _overlaps(np.tile(leaders.reshape(-1, 2), 2), boxes).reshape(
            len(_LEADER_FRACTIONS), len(candidates), -1
        )
        costs = (
            np.linalg.norm(ends - anchor, axis=1)
            + _MODEL_PENALTY * (hidden_counts / max(hidden_counts.max(), 1)) ** 0.25
            + _LINE_PENALTY * _overlaps(candidates, np.tile(leader_points, 2)).any(axis=1)
            + _LINE_PENALTY * crossed.any(axis=(0, 2))
        )
        best = int(costs.argmin())
        boxes = np.vstack([boxes, candidates[best]])
        leader_points = np.vstack([leader_points, leaders[:, best]])
        yield candidates[best]


def _overlaps(first: Array, second: Array) -> Any:
    """Return a matrix of whether each `first` box is within `_GAP` of each `second` box."""
    left, top, right, bottom = (first + _PADDING).T.astype(np.float32)[..., None]
    others = second.T.astype(np.float32, order="C")
    return (left < others[2]) & (top < others[3]) & (others[0] < right) & (others[1] < bottom)
