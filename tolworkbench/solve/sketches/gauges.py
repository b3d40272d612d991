"""Scalar quantities of points in a plane. Every constraint and requirement is a sum of these.

A gauge gives only its value. Its gradient comes from a complex step, which is exact to round-off,
so a gauge must be analytic: no `abs`, and no comparison but of real parts.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...model.geometry import Array
from ...model.sketch import Pick
from ..numerics.complex_step import Numbers, arctan2

_STEP = 1e-30


def first(p: Numbers) -> Numbers:
    """The x of a point, or a radius."""
    return p[0]


def second(p: Numbers) -> Numbers:
    return p[1]


def span(a: Numbers, b: Numbers) -> Numbers:
    return np.sqrt(_dot(b - a, b - a))


def along(a: Numbers, b: Numbers, p: Numbers, q: Numbers) -> Numbers:
    """How far q lies from p, in the direction from a to b."""
    return _dot(b - a, q - p) / span(a, b)


def beside(a: Numbers, b: Numbers, p: Numbers, q: Numbers) -> Numbers:
    """How far q lies from p, to the left of that direction."""
    return _cross(b - a, q - p) / span(a, b)


def cosine(a: Numbers, b: Numbers, p: Numbers, q: Numbers) -> Numbers:
    return along(a, b, p, q) / span(p, q)


def sine(a: Numbers, b: Numbers, p: Numbers, q: Numbers) -> Numbers:
    return beside(a, b, p, q) / span(p, q)


def bearing(a: Numbers, b: Numbers) -> Numbers:
    return arctan2(*(b - a)[::-1])


def sweep(centre: Numbers, start: Numbers, end: Numbers) -> Numbers:
    """The anticlockwise angle of an arc, from 0 to 2π."""
    u, v = start - centre, end - centre
    return np.pi + arctan2(-_cross(u, v), -_dot(u, v))


def arc_length(centre: Numbers, start: Numbers, end: Numbers) -> Numbers:
    return span(centre, start) * sweep(centre, start, end)


def _dot(u: Numbers, v: Numbers) -> Numbers:
    return u[0] * v[0] + u[1] * v[1]


def _cross(u: Numbers, v: Numbers) -> Numbers:
    return u[0] * v[1] - u[1] * v[0]


class SketchTerm(NamedTuple):
    gauge: Callable[..., Numbers]
    picks: tuple[Pick, ...]
    weight: float = 1.0


def value(terms: Sequence[SketchTerm], at: Callable[[Pick], Array] = lambda pick: pick.at) -> float:
    with np.errstate(invalid="ignore", divide="ignore"):  # a line may have no length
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
    """Sums of terms, as functions of one vector in which `columns` places each pick."""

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
        """Each sum, and its gradient."""
        values, jacobian = np.zeros(self._count), np.zeros((self._count, len(coordinates)))
        for batch, own, gradients in self._differentiated(coordinates):
            np.add.at(values, batch.rows, own)
            np.add.at(jacobian, (batch.rows, batch.columns), gradients)
        return values, jacobian

    def shares(self, coordinates: Array) -> Iterator[tuple[int, Pick, Array]]:
        """The gradients pick by pick, even where several picks are one point."""
        for batch, _, gradients in self._differentiated(coordinates):
            for row, term, own in zip(
                batch.rows.tolist(), batch.terms, gradients.transpose(2, 0, 1), strict=True
            ):
                yield from ((row, *share) for share in zip(term.picks, own, strict=True))

    def _differentiated(self, coordinates: Array) -> Iterator[tuple[_Batch, Array, Array]]:
        for gauge, batch in self._batches.items():
            count = 2 * len(batch.columns)
            steps = 1j * _STEP * np.eye(count).reshape(-1, 2, count, 1)
            with np.errstate(invalid="ignore", divide="ignore"):  # a line may have no length
                found = batch.weights * gauge(*(coordinates[batch.columns][:, :, None] + steps))
            yield batch, found[0].real, found.imag.reshape(batch.columns.shape) / _STEP
