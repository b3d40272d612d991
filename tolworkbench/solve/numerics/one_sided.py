"""Finds how far an overconstrained gear train yields to a load before its contacts stop it.

That distance is the least work of any forces that balance the load. Each gap adds its radial
clearance times the magnitude of its force, and each error adds its value times its force. Unlike
the programme of play, this programme includes errors. No state is therefore known to be feasible,
so it is solved for the forces.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.geometry import Array

_MOST_STEPS = 200
_BARRIER_SHRINK = 0.1
# Only errors that the gaps cannot absorb give forces this many times those of least norm.
_STRAINED_WEIGHT = 100.0


class Yielding(NamedTuple):
    """The weight of each self-stress in each case, and whether the case is strained.

    The weights of a strained case are zero.
    """

    weights: Array
    is_strained: NDArray[np.bool_]


def least_work(
    base: Array, stresses: Array, clearances: Array, costs: Array, aims: Array
) -> Yielding:
    """Return the weights of the self-stresses that give the least work, by a barrier method.

    The work is Σ clearances × |base + stresses @ weights| + costs @ weights.

    Args:
        base: The force in each gap that balances the load, with the shape (gaps, 2).
        stresses: The self-stresses, with the shape (gaps, 2, weights). They are scaled so that a
            unit weight gives a force as large as that of the load.
        clearances: The radial clearances, with the shape (cases, gaps).
        costs: The work of the errors per unit of each weight, with the shape (cases, weights).
        aims: The work that counts as zero in each case. Load paths that differ by less than this
            share the load.
    """
    count, size = costs.shape
    (xx, xy), (yx, yy) = np.einsum("gai,gbj->abgij", stresses, stresses)
    squares = np.concatenate([xx, xy + yx, yy]).reshape(-1, size * size)
    weights = np.zeros((count, size))
    barrier = np.maximum(clearances @ np.hypot(*base.T) + np.abs(costs).sum(axis=1), aims)
    is_strained, active = np.zeros(count, dtype=bool), np.arange(count)
    for _ in range(_MOST_STEPS):
        current, mu, clearance_sq = weights[active], barrier[active, None], clearances[active] ** 2
        x, y = (base[:, part] + current @ stresses[:, part].T for part in (0, 1))
        root = np.sqrt(mu**2 + clearance_sq * (x * x + y * y))
        stiffness = clearance_sq / (mu + root)
        slope = costs[active] + mu * current + (stiffness * x) @ stresses[:, 0]
        slope += (stiffness * y) @ stresses[:, 1]
        softening = stiffness**2 / root
        parts = np.hstack(
            [stiffness - softening * x * x, -softening * x * y, stiffness - softening * y * y]
        )
        curvature = (parts @ squares).reshape(-1, size, size) + mu[..., None] * np.eye(size)
        step = np.linalg.solve(curvature, slope[..., None])[..., 0]
        decrement = np.sqrt(np.abs((slope * step).sum(axis=1)) / mu[:, 0])
        weights[active] -= step / np.where(decrement > 0.25, 1 + decrement, 1.0)[:, None]
        is_last = barrier[active] <= aims[active]
        shrunk = np.maximum(barrier[active] * _BARRIER_SHRINK, aims[active])
        barrier[active] = np.where(decrement < 0.5, shrunk, barrier[active])
        is_strained[active] = np.abs(weights[active]).max(axis=1) > _STRAINED_WEIGHT
        active = active[~(is_strained[active] | (is_last & (decrement < 1e-4)))]
        if not len(active):
            break
    is_strained[active] = True
    weights[is_strained] = 0.0
    return Yielding(weights, is_strained)
