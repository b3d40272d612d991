"""Solves the convex programme of play, for many load cases at once.

The programme finds the greatest work that loads can do on vectors that each lie in a unit set, and
that are tied together by linear equations.

The solver follows the path of a logarithmic barrier. The origin is inside every set, so every step
gives a feasible state, and the multipliers of that step give an upper bound. scipy has no solver
for round sets, and approximating them by planes for HiGHS is several times slower.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...errors import ModelError
from ...model.geometry import Array

_MOST_STEPS = 150
# The upper and lower bounds must agree to this relative gap. They nearly always reach `aim`, which
# is much finer.
_LARGEST_GAP = 1e-3
_WEIGHT_GROWTH = 30.0
_STEP_FRACTIONS = np.array([0.05, 0.2, 0.5, 0.7, 0.85, 0.93, 0.97, 0.99])
_SIGNS = np.array([1.0, -1.0])[:, None, None]


class Optimum(NamedTuple):
    """The solution of the programme, with one entry for each load case.

    Attributes:
        bound: An upper bound on the greatest work. It is the sum of the greatest work that each of
            `forces` could do on its own set.
        state: The best feasible vectors that were reached.
        forces: The loads on the sets, after the ties have redistributed them.
    """

    bound: Array
    state: Array
    forces: Array


def maximise(loads: Array, ties: Array, is_cone: Array, aim: float = 1e-7) -> Optimum:
    """Return the greatest work that each load case can do, and the state that does it.

    Args:
        loads: The load on each set, with the shape (cases, sets, 3).
        ties: Orthonormal columns, with the shape (cases or 1, 3 × sets, ties). A state must be
            orthogonal to each column.
        is_cone: 1 for a set that is the double cone |(x, y)| + |z| ≤ 1, and 0 for a unit ball.
        aim: The relative gap between the upper and lower bounds at which the search stops.
    """
    cases, set_count, _ = loads.shape
    ties_transposed = ties.swapaxes(1, 2)

    def along_ties(vectors: Array) -> Array:
        return (ties @ (ties_transposed @ vectors.reshape(cases, -1, 1))).reshape(loads.shape)

    floor = 1e-9 * _greatest_work(loads, is_cone) + 1e-300
    loads = loads - along_ties(loads)
    forces, bound = loads.copy(), _greatest_work(loads, is_cone)
    state, weight = np.zeros(loads.shape), set_count / (bound + floor)
    squares = np.stack([np.ones(set_count), np.ones(set_count), 1 - 2 * is_cone], -1)
    blocks = ties.reshape(len(ties), set_count, 3, -1)
    for _ in range(_MOST_STEPS):
        gap = bound - (loads * state).sum(axis=(1, 2))
        if not (is_open := gap > aim * bound + floor).any():
            break
        # Each set is the region where two quadrics are positive. For a ball, the two are equal.
        margins = 1 - 2 * _SIGNS * is_cone * state[..., 2] - (squares * state**2).sum(-1)
        slopes = np.stack([2 * squares * state] * 2)
        slopes[..., 2] += 2 * _SIGNS * is_cone
        slopes /= margins[..., None]
        curvature = (slopes[..., :, None] * slopes[..., None, :]).sum(axis=0)
        curvature[..., range(3), range(3)] += 2 * squares * (1 / margins).sum(axis=0)[..., None]
        softness = np.linalg.inv(curvature)
        pull = weight[:, None, None] * forces - slopes.sum(axis=0)
        yielding = (softness @ blocks).reshape(cases, 3 * set_count, -1)
        system = ties_transposed @ yielding
        system += 1e-15 * np.trace(system, 0, 1, 2)[:, None, None] * np.eye(system.shape[1])
        relief = ties @ np.linalg.solve(
            system, yielding.swapaxes(1, 2) @ pull.reshape(cases, -1, 1)
        )
        relief = relief.reshape(loads.shape)
        step = (softness @ (pull - relief)[..., None])[..., 0]
        step -= along_ties(step)

        new_forces = forces - relief / weight[:, None, None]
        is_better = (new_bound := _greatest_work(new_forces, is_cone)) < bound
        forces[is_better], bound[is_better] = new_forces[is_better], new_bound[is_better]
        decrement = ((pull - relief) * step).sum(axis=(1, 2))
        gain = weight * (new_forces * step).sum(axis=(1, 2))
        rise, bend = (slopes * step).sum(-1), (squares * step**2).sum(-1) / margins
        state += (is_open * _step_fraction(gain, rise, bend))[:, None, None] * step
        weight *= np.where(
            is_open & (decrement < 1) & (weight * gap < 50 * set_count), _WEIGHT_GROWTH, 1.0
        )
    if (bound - (loads * state).sum(axis=(1, 2)) > _LARGEST_GAP * bound + 1e3 * floor).any():
        raise ModelError(
            "The play of the redundant joints cannot be found: their clearances or lengths differ "
            "too widely. Make the tightest ones exact."
        )
    return Optimum(np.where(bound > floor, bound, 0.0), state, forces)


def _greatest_work(forces: Array, is_cone: Array) -> Array:
    """Return the greatest work that the forces can do within their sets, ignoring the ties."""
    sideways, along = np.hypot(forces[..., 0], forces[..., 1]), np.abs(forces[..., 2])
    return np.where(is_cone, np.maximum(sideways, along), np.hypot(sideways, along)).sum(-1)


def _step_fraction(gain: Array, rise: Array, bend: Array) -> Array:
    """Return the best of a few fractions s of a Newton step, for each load case.

    A fraction s adds `gain` s to the objective, and multiplies the margin to each quadric by 1 -
    `rise` s - `bend` s².
    """
    root = rise + np.sqrt(np.maximum(rise**2 + 4 * bend, 0.0))
    to_boundary = 2 / np.maximum(root.max(axis=(0, 2)), 1e-9)
    fractions = np.minimum(np.outer(_STEP_FRACTIONS, to_boundary), 1.0)
    s = fractions[:, None, :, None]
    margins = np.maximum(1 - rise * s - bend * s**2, 1e-300)
    merit = gain * fractions + np.log(margins).sum(axis=(1, 3))
    return fractions[merit.argmax(axis=0), np.arange(len(gain))]
