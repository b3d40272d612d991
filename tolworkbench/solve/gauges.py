"""Scalar quantities between two features, and the wrench that is the gradient of each.

Joint equations, held freedoms and requirements are all sums of these few gauges. A gauge does not
change when both features move together, so its wrench acts on the second feature and the opposite
wrench on the first.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..model.geometry import ZERO, Array, across, cross, dot, force, moment
from ..model.mechanism import Feature

Reading = tuple[Array, Array]


class Marks(NamedTuple):
    """Points and unit vectors: the first three ride on the first feature, the rest on the second."""

    origin: Array = ZERO
    axis: Array = ZERO
    zero: Array = ZERO
    point: Array = ZERO
    pointer: Array = ZERO


def along(m: Marks) -> Reading:
    """How far `point` lies from `origin` along `axis`."""
    return dot(m.point - m.origin, m.axis), force(m.axis, m.point)


def apart(m: Marks) -> Reading:
    """The distance of `point` from the line along `axis`, or from `origin` if `axis` is zero."""
    gap = across(m.point - m.origin, m.axis)
    distance = np.sqrt(dot(gap, gap))
    return distance, force(gap / distance[..., None], m.point)


def skew(m: Marks) -> Reading:
    """The distance between two lines that are not parallel, signed along `axis` × `pointer`."""
    normal = cross(m.axis, m.pointer)
    square = dot(normal, normal)[..., None]
    gap = m.point - m.origin
    nearest = m.point + m.pointer * dot(cross(gap, m.axis), normal)[..., None] / square
    normal = normal / np.sqrt(square)
    return dot(gap, normal), force(normal, nearest)


def angle(m: Marks) -> Reading:
    """The angle between `axis` and `pointer`, from 0 to π."""
    normal = cross(m.axis, m.pointer)
    sine = np.sqrt(dot(normal, normal))
    # An open joint can stand at 0 or π, where only the value is wanted.
    gradient = normal / np.maximum(sine, 1e-300)[..., None]
    return np.arctan2(sine, dot(m.axis, m.pointer)), moment(gradient)


def turn(m: Marks) -> Reading:
    """The angle about `axis` from `zero` to `pointer`."""
    value, gradient = _bearing(m, m.pointer)
    return value, moment(cross(m.pointer, gradient))


def orbit(m: Marks) -> Reading:
    """The angle about the line along `axis` from `zero` to `point`."""
    value, gradient = _bearing(m, m.point - m.origin)
    return value, force(gradient, m.point)


def _bearing(m: Marks, vector: Array) -> Reading:
    tangent = cross(m.axis, vector)
    value = np.arctan2(-dot(tangent, m.zero), dot(vector, m.zero))
    return value, tangent / dot(tangent, tangent)[..., None]


class Term(NamedTuple):
    """`weight` times a gauge. The world stands in where `first` is None."""

    gauge: Callable[[Marks], Reading]
    first: Feature | None
    second: Feature
    marks: Marks
    weight: float = 1.0


class GaugeSet:
    """Sums of terms, laid out as arrays so that all of them are read in a few operations."""

    def __init__(self, sums: Sequence[Sequence[Term]]) -> None:
        terms = [term for entry in sums for term in entry]
        ends = [end for term in terms for end in (term.first, term.second)]
        self.features: list[Feature] = [end for end in dict.fromkeys(ends) if end is not None]
        place: dict[Feature | None, int] = {end: i for i, end in enumerate(self.features)}
        place[None] = len(self.features)
        self._first, self._second = np.array([place[end] for end in ends]).reshape(-1, 2).T
        self._count = len(sums)
        self._rows = np.repeat(np.arange(len(sums)), [len(entry) for entry in sums])
        self._weights = np.array([term.weight for term in terms])
        self._marks = np.concatenate([mark for term in terms for mark in term.marks]).reshape(
            -1, len(Marks._fields), 3
        )
        self._by_gauge: dict[Callable[[Marks], Reading], list[int]] = {}
        for index, term in enumerate(terms):
            self._by_gauge.setdefault(term.gauge, []).append(index)

    def read(self, motions: Array | None = None) -> Reading:
        """Each sum, and its wrench on each feature with shape (sums, features, 6).

        `motions` displaces the features from the saved pose: one 4 × 4 matrix each.
        """
        marks = self._marks if motions is None else self._moved(motions)
        values, wrenches = np.empty(len(marks)), np.empty((len(marks), 6))
        for gauge, indices in self._by_gauge.items():
            values[indices], wrenches[indices] = gauge(Marks(*marks[indices].swapaxes(0, 1)))
        wrenches *= self._weights[:, None]
        loads = np.zeros((self._count, len(self.features) + 1, 6))
        np.add.at(loads, (self._rows, self._second), wrenches)
        np.subtract.at(loads, (self._rows, self._first), wrenches)
        totals = np.zeros(self._count)
        np.add.at(totals, self._rows, values * self._weights)
        return totals, loads[:, :-1]

    def _moved(self, motions: Array) -> Array:
        motions = np.concatenate([motions, np.eye(4)[None]])
        first, second = motions[self._first, :3], motions[self._second, :3]
        marks = np.concatenate(
            [
                self._marks[:, :3] @ first[..., :3].swapaxes(1, 2),
                self._marks[:, 3:] @ second[..., :3].swapaxes(1, 2),
            ],
            axis=1,
        )
        marks[:, 0] += first[..., 3]
        marks[:, 3] += second[..., 3]
        return marks
