"""Vectors, frames and screws.

A wrench is (force, moment about the world origin) and a twist is (velocity at the world origin,
rotation), so that their dot product is work. Functions take one item or a batch in leading axes.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# Features closer than this are taken as meant to coincide: far above CAD round-off and far below
# any step that could be machined on purpose.
SAME_PLACE = 1e-3
SAME_DIRECTION = 1e-4

ZERO: Array = np.zeros(3)
_NEXT, _PREVIOUS = np.array([1, 2, 0]), np.array([2, 0, 1])


@dataclass(frozen=True, eq=False)
class Frame:
    origin: Array
    x: Array
    y: Array
    z: Array


def cross(a: Array, b: Array) -> Array:
    """As `numpy.cross`, whose argument handling costs several times the product itself."""
    return a.take(_NEXT, -1) * b.take(_PREVIOUS, -1) - a.take(_PREVIOUS, -1) * b.take(_NEXT, -1)


def dot(a: Array, b: Array) -> Array:
    return (a * b).sum(-1)


def length(vector: Array) -> float:
    return math.sqrt(vector @ vector)


def unit(vector: Array) -> Array:
    return vector / length(vector)


def across(vector: Array, axis: Array) -> Array:
    """The part of `vector` that is perpendicular to the unit vector `axis`."""
    return vector - dot(vector, axis)[..., None] * axis


def is_parallel(a: Array, b: Array) -> bool:
    return length(cross(a, b)) < SAME_DIRECTION


def perpendicular(axis: Array) -> Array:
    """Some unit vector at right angles to the unit vector `axis`."""
    return unit(across(np.eye(3)[np.argmin(np.abs(axis))], axis))


def force(direction: Array, through: Array) -> Array:
    return np.concatenate([direction, cross(through, direction)], -1)


def moment(axis: Array) -> Array:
    return np.concatenate([np.zeros_like(axis), axis], -1)


def rigid_motion(twist: Array) -> Array:
    """The finite screw motions, as 4 × 4 matrices, that twists of shape (n, 6) generate."""
    velocity, rotation = twist[:, :3], twist[:, 3:]
    spin = cross(np.eye(3), rotation[:, None, :])
    square = spin @ spin
    angle = np.sqrt(dot(rotation, rotation))[:, None, None]
    first = np.sinc(angle / np.pi)
    second = 0.5 * np.sinc(angle / (2 * np.pi)) ** 2
    # (1 - first) / angle² cancels badly near zero, where it tends to 1/6.
    third = np.where(angle < 1e-4, 1 / 6, (1 - first) / np.maximum(angle, 1e-4) ** 2)
    motion = np.tile(np.eye(4), (len(twist), 1, 1))
    motion[:, :3, :3] += first * spin + second * square
    motion[:, :3, 3] = velocity + ((second * spin + third * square) @ velocity[..., None])[..., 0]
    return motion
