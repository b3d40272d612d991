"""Represents rigid motions as unit dual quaternions, whose arithmetic can be recorded."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ...model.geometry import Array
from ...model.mechanism import Body

# The components are expressions or plain numbers. A quaternion has its scalar first.
Vector = Sequence[Any]
_ZERO = (0.0, 0.0, 0.0, 0.0)


class Dual(NamedTuple):
    """A rigid motion as a unit dual quaternion. The default is no motion."""

    real: Vector = (1.0, 0.0, 0.0, 0.0)
    dual: Vector = _ZERO

    def __matmul__(self, then: Dual) -> Dual:
        """Compose two motions as matrices multiply: `then` acts in the frame that `self` moved."""
        dual = zip(_product(self.real, then.dual), _product(self.dual, then.real), strict=True)
        return Dual(_product(self.real, then.real), [a + b for a, b in dual])

    def inverse(self) -> Dual:
        return Dual(_conjugate(self.real), _conjugate(self.dual))

    def direction(self, vector: Vector) -> list[Any]:
        """Return the vector turned by this motion."""
        w, x, y, z = self.real
        matrix = (
            (1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)),
            (2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)),
            (2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)),
        )
        return [_dot(row, vector) for row in matrix]

    def point(self, point: Vector) -> list[Any]:
        """Return the point moved by this motion."""
        shift = _product(self.dual, _conjugate(self.real))[1:]
        return [a + 2 * b for a, b in zip(self.direction(point), shift, strict=True)]


def from_posture(posture: Array, bodies: Sequence[Body]) -> dict[Body, Dual]:
    """Return each body's motion. An assembly's posture starts with eight numbers for each body."""
    halves = posture[: 8 * len(bodies)].reshape(-1, 2, 4).tolist()
    return {body: Dual(*parts) for body, parts in zip(bodies, halves, strict=True)}


def shifting(shift: Vector) -> Dual:
    """Return the translation by this vector."""
    return Dual(dual=[0.0, *(part * 0.5 for part in shift)])


def turning(rotation: Vector, centre: Vector) -> Dual:
    """Return the rotation by a unit quaternion about the point `centre`."""
    return Dual(rotation, [0.0, *_cross(centre, rotation[1:])])


def about_axis(axis: Vector, half_angle: Any, centre: Vector) -> Dual:
    """Return the rotation by twice `half_angle`, in radians, about an axis through `centre`."""
    sine = half_angle.sin()
    return turning([half_angle.cos(), *(sine * part for part in axis)], centre)


def by_vector(turn: Vector, centre: Vector) -> Dual:
    """Return the rotation by a rotation vector about the point `centre`.

    A series replaces the trigonometry. Up to about ten degrees, its error is 1e-9 rad.
    """
    square = _dot(turn, turn)
    factor = 0.5 + square * (1 / 24 + square * (1 / 240 + square * (17 / 40320)))
    return turning(normalised([1.0, *(factor * part for part in turn)]), centre)


def normalised(quaternion: Vector) -> list[Any]:
    square = _dot(quaternion, quaternion)
    size = square**0.5 if isinstance(square, float) else square.sqrt()
    return [part / size for part in quaternion]


def _dot(a: Vector, b: Vector) -> Any:
    return sum((x * y for x, y in zip(a, b, strict=True)), 0.0)


def _cross(a: Vector, b: Vector) -> list[Any]:
    return [a[i] * b[j] - a[j] * b[i] for i, j in ((1, 2), (2, 0), (0, 1))]


def _conjugate(q: Vector) -> list[Any]:
    return [q[0], *(-part for part in q[1:])]


def _product(p: Vector, q: Vector) -> list[Any]:
    across = _cross(p[1:], q[1:])
    vector = (p[0] * q[i] + q[0] * p[i] + across[i - 1] for i in (1, 2, 3))
    return [p[0] * q[0] - _dot(p[1:], q[1:]), *vector]
