"""How far a redundant train yields to a load before its first contacts stop it.

That is the least work of any forces that balance the load: each gap counts with its room times
the size of its force, and each error with its force. Unlike the programme of play, this one has
errors, so it has no state that is known to be allowed, and it is solved for the forces.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.geometry import Array

_MOST_STEPS = 200
_SHRINK = 0.1
# Forces this many times those of least norm come only from errors that the gaps cannot absorb.
_STRAINED = 100.0


class Yielding(NamedTuple):
    """For each case: the weight of each self-stress, which is 0 where the case `is_strained`."""

    weights: Array
    is_strained: NDArray[np.bool_]


def least_work(base: Array, stresses: Array, rooms: Array, costs: Array, aims: Array) -> Yielding:
    """Minimises Σ rooms × |base + stresses @ weights| + costs @ weights, by a barrier.

    `base` has the shape (gaps, 2) and `stresses` (gaps, 2, weights), scaled so that a unit weight
    is a force as large as the load's. The others have a row for each case. A work of `aims` counts
    as nothing; paths that differ by less than it share the load.
    """
    count, size = costs.shape
    (xx, xy), (yx, yy) = np.einsum("gai,gbj->abgij", stresses, stresses)
    squares = np.concatenate([xx, xy + yx, yy]).reshape(-1, size * size)
    weights = np.zeros((count, size))
    blur = np.maximum(rooms @ np.hypot(*base.T) + np.abs(costs).sum(axis=1), aims)
    is_strained, open_ = np.zeros(count, dtype=bool), np.arange(count)
    for _ in range(_MOST_STEPS):
        own, mu, room = weights[open_], blur[open_, None], rooms[open_] ** 2
        x, y = (base[:, part] + own @ stresses[:, part].T for part in (0, 1))
        root = np.sqrt(mu**2 + room * (x * x + y * y))
        stiffness = room / (mu + root)
        slope = costs[open_] + mu * own + (stiffness * x) @ stresses[:, 0]
        slope += (stiffness * y) @ stresses[:, 1]
        soft = stiffness**2 / root
        parts = np.hstack([stiffness - soft * x * x, -soft * x * y, stiffness - soft * y * y])
        curvature = (parts @ squares).reshape(-1, size, size) + mu[..., None] * np.eye(size)
        step = np.linalg.solve(curvature, slope[..., None])[..., 0]
        decrement = np.sqrt(np.abs((slope * step).sum(axis=1)) / mu[:, 0])
        weights[open_] -= step / np.where(decrement > 0.25, 1 + decrement, 1.0)[:, None]
        is_last = blur[open_] <= aims[open_]
        shrunk = np.maximum(blur[open_] * _SHRINK, aims[open_])
        blur[open_] = np.where(decrement < 0.5, shrunk, blur[open_])
        is_strained[open_] = np.abs(weights[open_]).max(axis=1) > _STRAINED
        open_ = open_[~(is_strained[open_] | (is_last & (decrement < 1e-4)))]
        if not len(open_):
            break
    is_strained[open_] = True
    weights[is_strained] = 0.0
    return Yielding(weights, is_strained)
