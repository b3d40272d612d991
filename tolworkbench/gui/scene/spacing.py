"""Finds each label a place in the view. A box is left, top, right and bottom, in pixels."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...model.geometry import Array

_GAP = 6.0
_AROUND = np.array([-_GAP, -_GAP, _GAP, _GAP])
_ANGLES = np.linspace(0, 2 * np.pi, 24, endpoint=False)
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_REACHES = np.array([28.0, 55, 85, 120, 165, 220, 290, 380, 500])
# How many pixels longer a leader may be, to keep its label off each of these.
_OFF_THE_MODEL, _OFF_A_LINE = 320.0, 400.0
_ALONG = np.linspace(0, 1, 12)[:, None, None]


def spaced(
    anchors: Array, sizes: Array, view: Array, taken: Sequence[Array], model: Array
) -> Iterator[Array | None]:
    """A box for each label, inside `view` and clear of all others and of `taken`; None if there is
    no room. Where it can, it keeps off the points of the `model` and off the leaders."""
    boxes, lines = np.reshape(taken, (-1, 4)), anchors
    for anchor, size in zip(anchors, sizes, strict=True):
        middles = anchor + (_DIRECTIONS * (_REACHES[:, None, None] + size / 2)).reshape(-1, 2)
        corners = np.clip(middles - size / 2, _GAP, view - size - _GAP)
        places = np.hstack([corners, corners + size])
        places = places[(corners >= _GAP).all(axis=1) & ~_meets(places, boxes).any(axis=1)]
        if not len(places):
            yield None
            continue
        ends = np.clip(anchor, places[:, :2], places[:, 2:])
        leaders = anchor + _ALONG * (ends - anchor)
        hidden = _meets(places, np.tile(model, 2) + 2 * _AROUND).sum(axis=1)
        crossed = _meets(np.tile(leaders.reshape(-1, 2), 2), boxes).reshape(
            len(_ALONG), len(places), -1
        )
        costs = (
            np.linalg.norm(ends - anchor, axis=1)
            + _OFF_THE_MODEL * (hidden / max(hidden.max(), 1)) ** 0.25
            + _OFF_A_LINE * _meets(places, np.tile(lines, 2)).any(axis=1)
            + _OFF_A_LINE * crossed.any(axis=(0, 2))
        )
        best = int(costs.argmin())
        boxes, lines = np.vstack([boxes, places[best]]), np.vstack([lines, leaders[:, best]])
        yield places[best]


def _meets(first: Array, second: Array) -> Any:
    """For each of the first and each of the second, whether they lie within a gap."""
    left, top, right, bottom = (first + _AROUND).T.astype(np.float32)[..., None]
    others = second.T.astype(np.float32, order="C")
    return (left < others[2]) & (top < others[3]) & (others[0] < right) & (others[1] < bottom)
