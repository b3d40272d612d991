"""Provides vectors, frames and screws.

A wrench is (force, moment about the world origin) and a twist is (velocity at the world origin,
rotation), so that their dot product is work. Functions take one item, or a batch in leading axes.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# Features that are closer than this are assumed to coincide. The value is far above CAD round-off,
# and far below any step that could be machined on purpose.
SAME_PLACE = 1e-3
SAME_DIRECTION = 1e-4

ZERO: Array = np.zeros(3)
_ONES = np.ones(3)
# These indices select the six products of a cross product, and `_SIGNS` adds them up.
_LEFT, _RIGHT = np.array([1, 2, 0, 2, 0, 1]), np.array([2, 0, 1, 1, 2, 0])
_SIGNS = np.vstack([np.eye(3), -np.eye(3)])


@dataclass(frozen=True, eq=False)
class Frame:
    """A coordinate system, as an origin and three unit axes."""

    origin: Array
    x: Array
    y: Array
    z: Array


def cross(a: Array, b: Array) -> Array:
    """Return the cross product.

    `numpy.cross` is avoided, because its argument handling costs several times the product itself.
    """
    return (a.take(_LEFT, -1) * b.take(_RIGHT, -1)).dot(_SIGNS)


def dot(a: Array, b: Array) -> Array:
    return (a * b).dot(_ONES)


def length(vector: Array) -> float:
    return math.sqrt(vector.dot(vector))


def unit(vector: Array) -> Array:
    return vector / length(vector)


def across(vector: Array, axis: Array) -> Array:
    """Return the part of `vector` that is perpendicular to the unit vector `axis`."""
    if vector.ndim == axis.ndim == 1:
        return vector - vector.dot(axis) * axis
    return vector - dot(vector, axis)[..., None] * axis


def is_parallel(a: Array, b: Array) -> bool:
    return length(cross(a, b)) < SAME_DIRECTION


def perpendicular(axis: Array) -> Array:
    """Return an arbitrary unit vector at right angles to the unit vector `axis`."""
    return unit(across(np.eye(3)[np.argmin(np.abs(axis))], axis))


def wrapped(angle: Array) -> Array:
    """Return the equivalent angle between -π and π."""
    return (angle + math.pi) % math.tau - math.pi


def tidy_angle(angle: float) -> float:
    """Return the angle, with half a turn as +π even if round-off has made it -π."""
    return angle + math.tau if angle < -math.pi + 1e-7 else angle


def force(direction: Array, through: Array) -> Array:
    """Return the wrench of a force along `direction` that acts through a point."""
    return np.concatenate([direction, cross(through, direction)], -1)


def moment(axis: Array) -> Array:
    """Return the wrench of a pure couple about `axis`."""
    return np.concatenate([np.zeros(axis.shape), axis], -1)


def twists_about(centre: Array, size: float) -> Array:
    """Return the matrix that turns (velocity at `centre`, rotation × `size`) into a twist."""
    matrix = np.eye(6)
    matrix[:3, 3:] = cross(np.eye(3), centre)
    matrix[:, 3:] /= size
    return matrix


def _generators() -> Array:
    """Return the six generators of rigid motion, each as a flattened 4 × 4 matrix."""
    generators = np.zeros((6, 4, 4))
    generators[:3, :3, 3] = np.eye(3)
    generators[3:, :3, :3] = cross(np.eye(3), np.eye(3)[:, None, :])
    return generators.reshape(6, 16)


_GENERATORS, _IDENTITY = _generators(), np.eye(4).ravel()


def small_motion(twist: Array) -> Array:
    """Return `rigid_motion` to the first order, which is all that a derivative needs."""
    return (twist.dot(_GENERATORS) + _IDENTITY).reshape(-1, 4, 4)


def rigid_motion(twist: Array) -> Array:
    """Return the finite screw motions, as 4 × 4 matrices, for twists of shape (n, 6)."""
    generator = twist.dot(_GENERATORS).reshape(-1, 4, 4)
    square = generator @ generator
    angle = np.sqrt(dot(twist[:, 3:], twist[:, 3:]))[:, None, None]
    second = 0.5 * np.sinc(angle / (2 * np.pi)) ** 2
    # (angle - sin) / angle³ cancels badly near zero, where it tends to 1/6.
    third = np.where(angle < 1e-3, 1 / 6, (angle - np.sin(angle)) / np.maximum(angle, 1e-3) ** 3)
    return small_motion(twist) + second * square + third * (square @ generator)
