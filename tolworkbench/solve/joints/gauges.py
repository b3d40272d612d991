"""Defines the gauges, which are scalar quantities between two features.

A gauge returns its value and the wrench that is its gradient. Joint equations, held freedoms and
requirements are all sums of these few gauges. A gauge does not change when both features move
together, so its wrench acts on the second feature and the opposite wrench on the first.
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
_NO_MOTION = np.eye(4)[None]


class Marks(NamedTuple):
    """The points and unit vectors that a gauge measures between.

    `origin`, `axis` and `zero` move with the first feature. `point` and `pointer` move with the
    second.
    """

    origin: Array = ZERO
    axis: Array = ZERO
    zero: Array = ZERO
    point: Array = ZERO
    pointer: Array = ZERO


def along(m: Marks) -> Reading:
    """Measure how far `point` lies from `origin` along `axis`."""
    return dot(m.point - m.origin, m.axis), force(m.axis, m.point)


def apart(m: Marks) -> Reading:
    """Measure the distance of `point` from the line through `origin` along `axis`.

    If `axis` is zero, the distance is measured from `origin`.
    """
    gap = across(m.point - m.origin, m.axis)
    distance = np.sqrt(dot(gap, gap))
    return distance, force(gap / distance[..., None], m.point)


def skew(m: Marks) -> Reading:
    """Measure the distance between two non-parallel lines, signed along `axis` × `pointer`."""
    normal = cross(m.axis, m.pointer)
    area = dot(normal, normal)[..., None]
    gap = m.point - m.origin
    nearest = m.point + m.pointer * dot(cross(gap, m.axis), normal)[..., None] / area
    normal = normal / np.sqrt(area)
    return dot(gap, normal), force(normal, nearest)


def angle(m: Marks) -> Reading:
    """Measure the angle between `axis` and `pointer`, from 0 to π."""
    normal = cross(m.axis, m.pointer)
    sine = np.sqrt(dot(normal, normal))
    # An open joint can stand at 0 or π, where only the value is wanted.
    gradient = normal / (sine + 1e-300)[..., None]
    return np.arctan2(sine, dot(m.axis, m.pointer)), moment(gradient)


def square(m: Marks) -> Reading:
    """Measure the cosine of the angle between `axis` and `pointer`.

    The cosine is zero at a right angle, where it serves as well as the angle and is much cheaper.
    """
    return dot(m.axis, m.pointer), moment(cross(m.pointer, m.axis))


def turn(m: Marks) -> Reading:
    """Measure the angle about `axis` from `zero` to `pointer`."""
    value, gradient = _azimuth(m, m.pointer)
    return value, moment(cross(m.pointer, gradient))


def orbit(m: Marks) -> Reading:
    """Measure the angle from `zero` to `point`, about the line through `origin` along `axis`."""
    value, gradient = _azimuth(m, m.point - m.origin)
    return value, force(gradient, m.point)


def _azimuth(m: Marks, vector: Array) -> Reading:
    """Return the angle about `axis` from `zero` to a vector, and its gradient in that vector."""
    tangent = cross(m.axis, vector)
    value = np.arctan2(-dot(tangent, m.zero), dot(vector, m.zero))
    return value, tangent / dot(tangent, tangent)[..., None]


class Term(NamedTuple):
    """A gauge between two features, multiplied by `weight`.

    If `first` is None, the gauge measures from the world.
    """

    gauge: Callable[[Marks], Reading]
    first: Feature | None
    second: Feature
    marks: Marks
    weight: float = 1.0


class GaugeSet:
    """Sums of terms, laid out as arrays so that all of them are read in a few operations.

    `features` lists the features that the terms touch, and `place` gives the index of each. The
    world, None, has the index after the last feature.
    """

    def __init__(self, sums: Sequence[Sequence[Term]]) -> None:
        # Terms of one gauge lie side by side, to be read as one slice.
        groups: dict[Callable[[Marks], Reading], list[tuple[int, Term]]] = {}
        for row, row_terms in enumerate(sums):
            for term in row_terms:
                groups.setdefault(term.gauge, []).append((row, term))
        rows, terms = zip(*(member for group in groups.values() for member in group), strict=True)
        _, firsts, seconds, marks, weights = zip(*terms, strict=True)
        self.features: list[Feature] = [f for f in dict.fromkeys(firsts + seconds) if f is not None]
        index_of: dict[Feature | None, int] = {f: index for index, f in enumerate(self.features)}
        self.place = index_of
        index_of[None] = len(self.features)
        self._first = np.array([index_of[feature] for feature in firsts])
        self._second = np.array([index_of[feature] for feature in seconds])
        self._rows, self._weights, self._count = np.array(rows), np.array(weights, float), len(sums)
        vectors = [vector for term_marks in marks for vector in term_marks]
        self._marks = np.concatenate(vectors).reshape(len(terms), -1, 3)
        ends = itertools.accumulate(map(len, groups.values()), initial=0)
        slices = itertools.starmap(slice, itertools.pairwise(ends))
        self._slices = dict(zip(groups, slices, strict=True))

    def read(self, motions: Array | None = None) -> Reading:
        """Return the value of each sum, and its wrench on each feature.

        The wrenches have the shape (sums, features, 6). `motions` displaces the features from the
        saved pose, with one 4 × 4 matrix for each.
        """
        values, wrenches = self._read_terms(motions)
        loads = np.zeros((self._count, len(self.features) + 1, 6))
        np.add.at(loads, (self._rows, self._second), wrenches)
        np.subtract.at(loads, (self._rows, self._first), wrenches)
        return values, loads[:, :-1]

    def read_on(self, features: Indices, motions: Array | None = None) -> Reading:
        """Return the value of each sum, and its wrench on one of its two features.

        Each sum must lie between exactly two features. `features` has, for each sum, the index of
        the one whose wrench is wanted.
        """
        values, wrenches = self._read_terms(motions)
        wrenches[self._second != features[self._rows]] *= -1
        loads = np.zeros((self._count, 6))
        np.add.at(loads, self._rows, wrenches)
        return values, loads

    def _read_terms(self, motions: Array | None) -> Reading:
        """Return the value of each sum, and the weighted wrench of each term."""
        marks = (
            (self._marks if motions is None else self._moved_marks(motions)).swapaxes(0, 1).copy()
        )
        values, wrenches = np.empty(len(self._rows)), np.empty((len(self._rows), 6))
        for gauge, span in self._slices.items():
            values[span], wrenches[span] = gauge(Marks(*marks[:, span]))
        sums = np.bincount(self._rows, values * self._weights).astype(float)
        return sums, wrenches * self._weights[:, None]

    def _moved_marks(self, motions: Array) -> Array:
        """Return the marks of each term after its features have made these motions."""
        motions = np.concatenate([motions, _NO_MOTION])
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
