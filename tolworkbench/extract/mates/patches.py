"""Finds the region in which two flat outlines cover each other, by scanning across them.

The kernel's own boolean takes 25 times as long, and silently finds nothing for faces that are a
few millionths of a radian out of parallel.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.geometry import Array, Frame, cross
from ..geometry.face_index import CHORD_ERROR

_EVEN_LINES, _MOST_LINES = 9, 150


class Patch(NamedTuple):
    """The region that two faces share, with any holes in it filled.

    `corners` are points on its rim. `spread` is its second moment of area about `centre`.
    """

    area: float
    centre: Array
    spread: Array
    corners: Array


def shared_patch(first: Array, second: Array, frame: Frame) -> Patch | None:
    """Return the patch of two outlines as seen along the frame's Z, or None if they only abut.

    An outline has the shape (chords, 2, 3). The patch lies in the XY plane of the frame.
    """
    axes = np.array([frame.x, frame.y])
    outlines = [(outline - frame.origin) @ axes.T for outline in (first, second)]
    if not all(map(len, outlines)):
        return None
    low = np.maximum(*(outline.min(axis=(0, 1)) for outline in outlines))
    high = np.minimum(*(outline.max(axis=(0, 1)) for outline in outlines))
    if (high - low).min() < 2 * CHORD_ERROR:
        return None
    chords = np.vstack(outlines)
    is_second = np.arange(len(chords)) >= len(outlines[0])
    (x0, y0), (x1, y1) = chords.transpose(1, 2, 0)
    is_within = (y0 > low[1]) & (y0 < high[1]) & (x0 > low[0] - 1) & (x0 < high[0] + 1)
    steps = np.unique(np.round([*y0[is_within], *np.linspace(low[1], high[1], _EVEN_LINES)], 6))
    if len(steps) > _MOST_LINES:
        steps = steps[np.linspace(0, len(steps) - 1, _MOST_LINES).round().astype(int)]
    heights, ys = np.diff(steps), (steps[1:] + steps[:-1]) / 2
    lines, crossed = np.nonzero((y0 < ys[:, None]) != (y1 < ys[:, None]))
    xs = x0[crossed] + (ys[lines] - y0[crossed]) * (x1 - x0)[crossed] / (y1 - y0)[crossed]
    order = np.lexsort((xs, lines))
    lines, xs, of_second = lines[order], xs[order], is_second[crossed[order]]
    # The crossings are counted afresh on each line, in case an outline is not quite closed.
    starts = np.searchsorted(lines, lines)
    is_inside = np.ones(len(xs), dtype=bool)
    for is_own in (of_second, ~of_second):
        counts = np.cumsum(is_own)
        is_inside &= (counts - (counts - is_own)[starts]) % 2 == 1
    # Two outlines of one circle have different chords, which leave slivers between them.
    runs = np.flatnonzero(is_inside[:-1] & (np.diff(lines) == 0) & (np.diff(xs) > 2 * CHORD_ERROR))
    if not len(runs):
        return None
    area = float((xs[runs + 1] - xs[runs]) @ heights[lines[runs]])
    rows, firsts = np.unique(lines[runs], return_index=True)
    left, right = xs[runs[firsts]], np.maximum.reduceat(xs[runs + 1], firsts)
    ys, heights = ys[rows], heights[rows]
    if area < 2 * CHORD_ERROR * np.hypot(right.max() - left.min(), np.ptp(ys) + heights.max()):
        return None
    weights, middles = (right - left) * heights, np.c_[(left + right) / 2, ys]
    centre = weights @ middles / weights.sum()
    spread = (middles - centre).T * weights @ (middles - centre)
    spread += np.diag([weights @ (right - left) ** 2, weights @ heights**2]) / 12
    corners = np.vstack(
        [np.c_[x, ys + side * heights / 2] for x in (left, right) for side in (-1, 1)]
    )
    return Patch(
        float(weights.sum()),
        frame.origin + centre @ axes,
        axes.T @ spread @ axes,
        frame.origin + corners @ axes,
    )


def joined(patches: Sequence[Patch], frame: Frame) -> tuple[Frame, Array]:
    """Return a frame at the middle of several patches, and their limits along its X and Y.

    X is along their length, or as in `frame` if they are about as wide as they are long.
    """
    areas = np.array([patch.area for patch in patches])
    centres = np.array([patch.centre for patch in patches])
    centre = areas @ centres / areas.sum()
    spread = sum(p.spread for p in patches) + (centres - centre).T * areas @ (centres - centre)
    axes = np.array([frame.x, frame.y])
    moments, directions = np.linalg.eigh(axes @ spread @ axes.T)
    x = directions[:, 1] @ axes if moments[1] > 1.2 * moments[0] else frame.x
    y = cross(frame.z, x)
    corners = (np.vstack([patch.corners for patch in patches]) - centre) @ np.array([x, y]).T
    return Frame(centre, x, y, frame.z), np.array([corners.min(axis=0), corners.max(axis=0)])
