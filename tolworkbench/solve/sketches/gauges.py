"""Defines the gauges: scalar quantities of points in a plane.

Every constraint and requirement is a sum of gauges. A gauge gives only its value. Its gradient
comes from a complex step, which is exact to round-off, so a gauge must be analytic: it may not use
`abs`, and may compare only real parts.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...model.geometry import Array
from ...model.sketch import Pick
from ..numerics.complex_step import Numbers, arctan2

_COMPLEX_STEP = 1e-30


def first(p: Numbers) -> Numbers:
    """Return the x of a point, or a radius, which is stored as the pair (r, 0)."""
    return p[0]


def second(p: Numbers) -> Numbers:
    """Return the y of a point."""
    return p[1]


def span(a: Numbers, b: Numbers) -> Numbers:
    """Return the distance between two points."""
    return np.sqrt(_dot(b - a, b - a))


def along(a: Numbers, b: Numbers, p: Numbers, q: Numbers) -> Numbers:
    """Return how far q lies from p, in the direction from a to b."""
    return _dot(b - a, q - p) / span(a, b)


def beside(a: Numbers, b: Numbers, p: Numbers, q: Numbers) -> Numbers:
    """Return how far q lies from p, to the left of the direction from a to b."""
    return _cross(b - a, q - p) / span(a, b)


def cosine(a: Numbers, b: Numbers, p: Numbers, q: Numbers) -> Numbers:
    """Return the cosine of the angle from the line a-b to the line p-q."""
    return along(a, b, p, q) / span(p, q)


def sine(a: Numbers, b: Numbers, p: Numbers, q: Numbers) -> Numbers:
    """Return the sine of the anticlockwise angle from the line a-b to the line p-q."""
    return beside(a, b, p, q) / span(p, q)


def bearing(a: Numbers, b: Numbers) -> Numbers:
    """Return the angle of the direction from a to b, anticlockwise from the X axis."""
    return arctan2(*(b - a)[::-1])


def sweep(centre: Numbers, start: Numbers, end: Numbers) -> Numbers:
    """Return the anticlockwise angle of an arc, from 0 to 2π."""
    u, v = start - centre, end - centre
    return np.pi + arctan2(-_cross(u, v), -_dot(u, v))


def arc_length(centre: Numbers, start: Numbers, end: Numbers) -> Numbers:
    return span(centre, start) * sweep(centre, start, end)


def _dot(u: Numbers, v: Numbers) -> Numbers:
    return u[0] * v[0] + u[1] * v[1]


def _cross(u: Numbers, v: Numbers) -> Numbers:
    return u[0] * v[1] - u[1] * v[0]


class SketchTerm(NamedTuple):
    """One term of a sum: a gauge applied to some picks, multiplied by a weight."""

    gauge: Callable[..., Numbers]
    picks: tuple[Pick, ...]
    weight: float = 1.0


def value(terms: Sequence[SketchTerm], at: Callable[[Pick], Array] = lambda pick: pick.at) -> float:
    """Return the sum of the terms, with each pick where `at` puts it; by default, as drawn."""
    with np.errstate(invalid="ignore", divide="ignore"):  # A line may have no length.
        return float(sum(t.weight * t.gauge(*map(at, t.picks)) for t in terms))


def scaled(terms: Sequence[SketchTerm], factor: float) -> tuple[SketchTerm, ...]:
    return tuple(term._replace(weight=term.weight * factor) for term in terms)


class _Batch(NamedTuple):
    """The terms of one gauge. `columns` has the shape (picks, 2, terms)."""

    terms: list[SketchTerm]
    rows: Any
    columns: Any
    weights: Array


class SketchTermSet:
    """Several sums of terms, as functions of one vector of coordinates.

    `columns` gives the two indices of each pick in that vector.
    """

    def __init__(
        self, sums: Sequence[Sequence[SketchTerm]], columns: Mapping[Pick, tuple[int, int]]
    ) -> None:
        self._count = len(sums)
        groups: dict[Callable[..., Numbers], list[tuple[int, SketchTerm]]] = {}
        for row, terms in enumerate(sums):
            for term in terms:
                groups.setdefault(term.gauge, []).append((row, term))
        self._batches = {
            gauge: _Batch(
                [term for _, term in group],
                np.array([row for row, _ in group]),
                np.array([[columns[p] for p in term.picks] for _, term in group]).transpose(
                    1, 2, 0
                ),
                np.array([term.weight for _, term in group]),
            )
            for gauge, group in groups.items()
        }

    def read(self, coordinates: Array) -> tuple[Array, Array]:
        """Return the value of each sum, and the Jacobian of the sums."""
        values, jacobian = np.zeros(self._count), np.zeros((self._count, len(coordinates)))
        for batch, term_values, gradients in self._differentiated(coordinates):
            np.add.at(values, batch.rows, term_values)
            np.add.at(jacobian, (batch.rows, batch.columns), gradients)
        return values, jacobian

    def shares(self, coordinates: Array) -> Iterator[tuple[int, Pick, Array]]:
        """Yield the row, the pick and the gradient for each pick of each term.

        The gradients stay separate even where several picks are one point.
        """
        for batch, _, gradients in self._differentiated(coordinates):
            for row, term, pick_gradients in zip(
                batch.rows.tolist(), batch.terms, gradients.transpose(2, 0, 1), strict=True
            ):
                yield from ((row, *share) for share in zip(term.picks, pick_gradients, strict=True))

    def _differentiated(self, coordinates: Array) -> Iterator[tuple[_Batch, Array, Array]]:
        """Yield each batch, with the values of its terms and their gradients."""
        for gauge, batch in self._batches.items():
            count = 2 * len(batch.columns)
            steps = 1j * _COMPLEX_STEP * np.eye(count).reshape(-1, 2, count, 1)
            with np.errstate(invalid="ignore", divide="ignore"):  # A line may have no length.
                stepped = batch.weights * gauge(*(coordinates[batch.columns][:, :, None] + steps))
            yield batch, stepped[0].real, stepped.imag.reshape(batch.columns.shape) / _COMPLEX_STEP
