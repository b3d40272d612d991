"""The convex programme of play: the most work on vectors that lie in unit sets, and are tied.

It follows the path of a logarithmic barrier, for many loads at once. The origin is inside every
set, so every step gives a state that is allowed, and its multipliers give an upper bound. scipy
has no solver for round sets, and cutting them by planes for HiGHS is several times slower.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...errors import ModelError
from ...model.geometry import Array

_MOST_STEPS = 150
# The bounds must agree to this. They nearly always reach the much finer one that is aimed for.
_AT_WORST = 1e-3
_GROWTH = 30.0
_FRACTIONS = np.array([0.05, 0.2, 0.5, 0.7, 0.85, 0.93, 0.97, 0.99])
_SIGNS = np.array([1.0, -1.0])[:, None, None]


class Optimum(NamedTuple):
    """`bound` is no less than the most work, and is the sum of what `forces` could each do."""

    bound: Array
    state: Array
    forces: Array


def maximise(loads: Array, ties: Array, is_cone: Array, aim: float = 1e-7) -> Optimum:
    """`loads` has the shape (cases, sets, 3). A state is square to each column of `ties`, which
    are orthonormal, with the shape (cases or 1, 3 × sets, ties).

    A set is a ball, or where `is_cone` is 1, the points with |(x, y)| + |z| ≤ 1.
    """
    cases, count, _ = loads.shape
    across = ties.swapaxes(1, 2)

    def tied(vectors: Array) -> Array:
        return (ties @ (across @ vectors.reshape(cases, -1, 1))).reshape(loads.shape)

    floor = 1e-9 * _support(loads, is_cone) + 1e-300
    loads = loads - tied(loads)
    forces, bound = loads.copy(), _support(loads, is_cone)
    state, weight = np.zeros(loads.shape), count / (bound + floor)
    squares = np.stack([np.ones(count), np.ones(count), 1 - 2 * is_cone], -1)
    blocks = ties.reshape(len(ties), count, 3, -1)
    for _ in range(_MOST_STEPS):
        gap = bound - (loads * state).sum(axis=(1, 2))
        if not (is_open := gap > aim * bound + floor).any():
            break
        # Each set is where two quadrics are positive; for a ball they are the same one.
        room = 1 - 2 * _SIGNS * is_cone * state[..., 2] - (squares * state**2).sum(-1)
        slopes = np.stack([2 * squares * state] * 2)
        slopes[..., 2] += 2 * _SIGNS * is_cone
        slopes /= room[..., None]
        curvature = (slopes[..., :, None] * slopes[..., None, :]).sum(axis=0)
        curvature[..., range(3), range(3)] += 2 * squares * (1 / room).sum(axis=0)[..., None]
        softness = np.linalg.inv(curvature)
        pull = weight[:, None, None] * forces - slopes.sum(axis=0)
        yielding = (softness @ blocks).reshape(cases, 3 * count, -1)
        system = across @ yielding
        system += 1e-15 * np.trace(system, 0, 1, 2)[:, None, None] * np.eye(system.shape[1])
        relief = ties @ np.linalg.solve(
            system, yielding.swapaxes(1, 2) @ pull.reshape(cases, -1, 1)
        )
        relief = relief.reshape(loads.shape)
        step = (softness @ (pull - relief)[..., None])[..., 0]
        step -= tied(step)

        found = forces - relief / weight[:, None, None]
        is_better = (most := _support(found, is_cone)) < bound
        forces[is_better], bound[is_better] = found[is_better], most[is_better]
        decrement = ((pull - relief) * step).sum(axis=(1, 2))
        gain = weight * (found * step).sum(axis=(1, 2))
        rise, bend = (slopes * step).sum(-1), (squares * step**2).sum(-1) / room
        state += (is_open * _stride(gain, rise, bend))[:, None, None] * step
        weight *= np.where(is_open & (decrement < 1) & (weight * gap < 50 * count), _GROWTH, 1.0)
    if (bound - (loads * state).sum(axis=(1, 2)) > _AT_WORST * bound + 1e3 * floor).any():
        raise ModelError(
            "The play of the redundant joints cannot be found: their clearances or lengths differ "
            "too widely. Make the tightest ones exact."
        )
    return Optimum(np.where(bound > floor, bound, 0.0), state, forces)


def _support(forces: Array, is_cone: Array) -> Array:
    sideways, along = np.hypot(forces[..., 0], forces[..., 1]), np.abs(forces[..., 2])
    return np.where(is_cone, np.maximum(sideways, along), np.hypot(sideways, along)).sum(-1)


def _stride(gain: Array, rise: Array, bend: Array) -> Array:
    """The best of a few fractions s of a step. Each room is then 1 - rise s - bend s² times it."""
    root = rise + np.sqrt(np.maximum(rise**2 + 4 * bend, 0.0))
    reach = 2 / np.maximum(root.max(axis=(0, 2)), 1e-9)
    strides = np.minimum(np.outer(_FRACTIONS, reach), 1.0)
    tried = strides[:, None, :, None]
    left = np.maximum(1 - rise * tried - bend * tried**2, 1e-300)
    merit = gain * strides + np.log(left).sum(axis=(1, 3))
    return strides[merit.argmax(axis=0), np.arange(len(gain))]
