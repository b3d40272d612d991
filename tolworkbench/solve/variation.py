"""The tolerances of a model, as they act on any weighted sum of its dimensions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ..model.dimension import Bound, Dimension, Tolerance
from ..model.geometry import Array
from .reach import Cluster, clusters


class Source(NamedTuple):
    """One line of a stack-up: a dimension, or a zone whose coordinates `columns` index."""

    dimension: Dimension
    tolerance: Tolerance
    sensitivity: float
    columns: list[int]


class Variation:
    """`tolerances` has an entry for each dimension and each bound, by name."""

    def __init__(self, tolerances: Mapping[str, Tolerance], bounds: Sequence[Bound]) -> None:
        self._tolerances = tolerances
        self._cluster = {n: c for c in clusters(bounds, tolerances) for n in c.members}
        self._boxes = cache(
            lambda cluster: dict(zip(cluster.members, cluster.boxes(), strict=True))
        )

    def box(self, dimensions: Sequence[Dimension]) -> tuple[Array, Array]:
        """Lower and upper deviations that hold each dimension, zones' coordinates included."""
        limits = [
            np.array([-1, 1]) * self._boxes(self._cluster[d.name])[d.name]
            if d.name in self._cluster
            else (self._tolerances[d.name].lower, self._tolerances[d.name].upper)
            for d in dimensions
        ]
        lower, upper = np.array(limits, dtype=float).reshape(-1, 2).T
        return lower, upper

    def extremes(self, dimensions: Sequence[Dimension], rates: Array) -> tuple[float, float]:
        """The least and the greatest deviation of the sum."""
        left = {d.name: rate for d, rate in zip(dimensions, rates.tolist(), strict=True)}
        low = high = 0.0
        for cluster in self._clusters(dimensions):
            members, sizes = (
                np.array([left.pop(n, 0.0) for n in names])
                for names in (cluster.members, cluster.sizes)
            )
            ahead = cluster.reach(members, sizes).value
            high += ahead
            low -= cluster.reach(-members, -sizes).value if sizes.any() else ahead
        for name, rate in left.items():
            ends = rate * self._tolerances[name].lower, rate * self._tolerances[name].upper
            low, high = low + min(ends), high + max(ends)
        return low, high

    def sources(self, dimensions: Sequence[Dimension], rates: Array) -> Iterator[Source]:
        """A zone's sensitivity is the rate of the worst case with its half-width. It scatters
        with that extreme at 3σ, or as its distribution says, at the mean size of its feature."""
        column = {dimension.name: index for index, dimension in enumerate(dimensions)}
        for index, d in enumerate(dimensions):
            if d.name not in self._cluster:
                yield Source(d, self._tolerances[d.name], float(rates[index]), [index])
        for cluster in self._clusters(dimensions):
            load = np.array([rates[column[n]] if n in column else 0.0 for n in cluster.members])
            found = cluster.reach(load, np.zeros(len(cluster.sizes))).rates
            usual = cluster.half_widths([self._tolerances[name].mean for name in cluster.sizes])
            for bound, rate, half, widest in zip(
                cluster.bounds,
                found.tolist(),
                usual.tolist(),
                cluster.widest().tolist(),
                strict=True,
            ):
                given = self._tolerances[bound.dimension.name]
                sigma = half * (given.sigma / given.upper if given.upper else 1 / 3)
                tolerance = replace(given, lower=-widest, upper=widest, sigma=sigma)
                columns = [column[name] for name in bound.members if name in column]
                yield Source(bound.dimension, tolerance, rate if rate > 1e-9 else 0.0, columns)

    def _clusters(self, dimensions: Sequence[Dimension]) -> list[Cluster]:
        return list(
            dict.fromkeys(self._cluster[d.name] for d in dimensions if d.name in self._cluster)
        )
