"""Scalar quantities between two features, and the wrench that is the gradient of each.

Joint equations, held freedoms and requirements are all sums of these few gauges. A gauge does not
change when both features move together, so its wrench acts on the second feature and the opposite
wrench on the first.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...model.geometry import ZERO, Array, across, cross, dot, force, moment
from ...model.mechanism import Feature
from ..numerics.matrices import Indices

Reading = tuple[Array, Array]
_STILL = np.eye(4)[None]


class Marks(NamedTuple):
    """Points and unit vectors: three ride on the first feature, the last two on the second."""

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
    area = dot(normal, normal)[..., None]
    gap = m.point - m.origin
    nearest = m.point + m.pointer * dot(cross(gap, m.axis), normal)[..., None] / area
    normal = normal / np.sqrt(area)
    return dot(gap, normal), force(normal, nearest)


def angle(m: Marks) -> Reading:
    """The angle between `axis` and `pointer`, from 0 to π."""
    normal = cross(m.axis, m.pointer)
    sine = np.sqrt(dot(normal, normal))
    # An open joint can stand at 0 or π, where only the value is wanted.
    gradient = normal / (sine + 1e-300)[..., None]
    return np.arctan2(sine, dot(m.axis, m.pointer)), moment(gradient)


def square(m: Marks) -> Reading:
    """The cosine of that angle: nil at a right angle, where it is as good and much cheaper."""
    return dot(m.axis, m.pointer), moment(cross(m.pointer, m.axis))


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
        # Terms of one gauge lie side by side, to be read as one slice.
        groups: dict[Callable[[Marks], Reading], list[tuple[int, Term]]] = {}
        for row, entry in enumerate(sums):
            for term in entry:
                groups.setdefault(term.gauge, []).append((row, term))
        rows, terms = zip(*(member for group in groups.values() for member in group), strict=True)
        _, firsts, seconds, marks, weights = zip(*terms, strict=True)
        self.features: list[Feature] = [f for f in dict.fromkeys(firsts + seconds) if f is not None]
        place: dict[Feature | None, int] = {f: index for index, f in enumerate(self.features)}
        self.place = place
        place[None] = len(self.features)
        self._first = np.array([place[feature] for feature in firsts])
        self._second = np.array([place[feature] for feature in seconds])
        self._rows, self._weights, self._count = np.array(rows), np.array(weights, float), len(sums)
        self._marks = np.concatenate([mark for own in marks for mark in own]).reshape(
            len(terms), -1, 3
        )
        ends = itertools.accumulate(map(len, groups.values()), initial=0)
        self._slices = dict(
            zip(groups, itertools.starmap(slice, itertools.pairwise(ends)), strict=True)
        )

    def read(self, motions: Array | None = None) -> Reading:
        """Each sum, and its wrench on each feature with shape (sums, features, 6).

        `motions` displaces the features from the saved pose: one 4 × 4 matrix each.
        """
        values, wrenches = self._terms(motions)
        loads = np.zeros((self._count, len(self.features) + 1, 6))
        np.add.at(loads, (self._rows, self._second), wrenches)
        np.subtract.at(loads, (self._rows, self._first), wrenches)
        return values, loads[:, :-1]

    def read_on(self, features: Indices, motions: Array | None = None) -> Reading:
        """For sums that each lie between two features: the wrench on the one in `features`."""
        values, wrenches = self._terms(motions)
        wrenches[self._second != features[self._rows]] *= -1
        loads = np.zeros((self._count, 6))
        np.add.at(loads, self._rows, wrenches)
        return values, loads

    def _terms(self, motions: Array | None) -> Reading:
        """The value of each sum, and the wrench of each term."""
        marks = (self._marks if motions is None else self._moved(motions)).swapaxes(0, 1).copy()
        values, wrenches = np.empty(len(self._rows)), np.empty((len(self._rows), 6))
        for gauge, own in self._slices.items():
            values[own], wrenches[own] = gauge(Marks(*marks[:, own]))
        sums = np.bincount(self._rows, values * self._weights).astype(float)
        return sums, wrenches * self._weights[:, None]

    def _moved(self, motions: Array) -> Array:
        motions = np.concatenate([motions, _STILL])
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
