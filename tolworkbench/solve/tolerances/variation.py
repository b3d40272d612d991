"""The tolerances of a model, as they act on any weighted sum of its dimensions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model.dimension import Bound, Correlation, Dimension, Tolerance
from ...model.geometry import Array
from .zone_extremes import Cluster, clusters


class Source(NamedTuple):
    """One line of a stack-up: a dimension, or a zone whose coordinates `columns` index."""

    dimension: Dimension
    tolerance: Tolerance
    sensitivity: float
    columns: list[int]


class Variation:
    """`tolerances` has an entry for each dimension and each bound, by name."""

    def __init__(
        self,
        tolerances: Mapping[str, Tolerance],
        bounds: Sequence[Bound],
        correlations: Sequence[Correlation],
    ) -> None:
        self.tolerances, self.correlations = tolerances, correlations
        self._cluster = {n: c for c in clusters(bounds, tolerances) for n in c.members}
        self._boxes: dict[Cluster, dict[str, float]] = {}

    def _half_range(self, name: str) -> float:
        """Return how far a coordinate of a zone can be from zero."""
        cluster = self._cluster[name]
        if cluster not in self._boxes:
            self._boxes[cluster] = dict(zip(cluster.members, cluster.boxes(), strict=True))
        return self._boxes[cluster][name]

    def box(self, dimensions: Sequence[Dimension]) -> tuple[Array, Array]:
        """Lower and upper deviations that hold each dimension, zones' coordinates included."""
        limits = [
            np.array([-1, 1]) * self._half_range(d.name)
            if d.name in self._cluster
            else (self.tolerances[d.name].lower, self.tolerances[d.name].upper)
            for d in dimensions
        ]
        lower, upper = np.array(limits, dtype=float).reshape(-1, 2).T
        return lower, upper

    def varying(self, dimensions: Sequence[Dimension]) -> dict[str, Dimension]:
        """Those that can be off their nominals, by name."""
        ends = zip(dimensions, *self.box(dimensions), strict=True)
        return {d.name: d for d, lower, upper in ends if lower or upper}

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
        for correlation in (c for c in self.correlations if c.coefficient == 1):
            # These stand at the same point of their ranges. Any less allows every combination.
            own = [
                (left.pop(n, 0.0), self.tolerances[n], correlation.sense(n))
                for n in correlation.names
            ]
            middle = sum(rate * (t.upper + t.lower) / 2 for rate, t, _ in own)
            half = abs(sum(rate * sense * (t.upper - t.lower) / 2 for rate, t, sense in own))
            low, high = low + middle - half, high + middle + half
        for name, rate in left.items():
            ends = rate * self.tolerances[name].lower, rate * self.tolerances[name].upper
            low, high = low + min(ends), high + max(ends)
        return low, high

    def farthest(
        self, dimensions: Sequence[Dimension], rates: Array, senses: Mapping[str, float]
    ) -> Array:
        """For each row of `rates`, the deviations that make its sum greatest.

        A size in `senses` that gives a zone its bonus stands at the limit of that sign.
        """
        column = {dimension.name: index for index, dimension in enumerate(dimensions)}
        lower, upper = self.box(dimensions)
        rates = rates.copy()
        for correlation in (c for c in self.correlations if c.coefficient == 1):
            own = [column[name] for name in correlation.names if name in column]
            alike = np.array([correlation.sense(dimensions[index].name) for index in own])
            rates[:, own] = np.outer(rates[:, own] @ (alike * (upper - lower)[own]), alike)
        found = np.where(rates > 0, upper, lower)
        limits = ((name, self.tolerances[name], sense) for name, sense in senses.items())
        sizes = {name: t.upper if sense > 0 else t.lower for name, t, sense in limits}
        for cluster in self._clusters(dimensions):
            known = [place for place, name in enumerate(cluster.members) if name in column]
            own = [column[cluster.members[place]] for place in known]
            loads = np.zeros((len(rates), len(cluster.members)))
            loads[:, known] = rates[:, own]
            found[:, own] = [cluster.farthest(load, sizes)[known] for load in loads]
        return found

    def sources(self, dimensions: Sequence[Dimension], rates: Array) -> Iterator[Source]:
        """A zone's sensitivity is the rate of the worst case with its half-width. It scatters
        with that extreme at 3σ, or as its distribution says, at the mean size of its feature."""
        column = {dimension.name: index for index, dimension in enumerate(dimensions)}
        for index, d in enumerate(dimensions):
            if d.name not in self._cluster:
                yield Source(d, self.tolerances[d.name], float(rates[index]), [index])
        for cluster in self._clusters(dimensions):
            load = np.array([rates[column[n]] if n in column else 0.0 for n in cluster.members])
            found = cluster.reach(load, np.zeros(len(cluster.sizes))).rates
            usual = cluster.half_widths([self.tolerances[name].mean for name in cluster.sizes])
            for bound, rate, half, widest in zip(
                cluster.bounds,
                found.tolist(),
                usual.tolist(),
                cluster.widest().tolist(),
                strict=True,
            ):
                given = self.tolerances[bound.dimension.name]
                sigma = half * (given.sigma / given.upper if given.upper else 1 / 3)
                tolerance = replace(given, lower=-widest, upper=widest, sigma=sigma)
                columns = [column[name] for name in bound.members if name in column]
                yield Source(bound.dimension, tolerance, rate if rate > 1e-9 else 0.0, columns)

    def variances(
        self, sources: Sequence[Source], directions: Mapping[str, complex]
    ) -> list[float]:
        """Each one's part of the variance. A correlated group's is split as their own ones are."""
        spreads = {s.dimension.name: s.sensitivity * s.tolerance.sigma for s in sources}
        parts = {name: spread**2 for name, spread in spreads.items()}
        for correlation in self.correlations:
            names = [name for name in correlation.names if name in spreads]
            if apart := sum(parts[name] for name in names):
                alike = (spreads[n] * correlation.sense(n) * directions.get(n, 1) for n in names)
                together = abs(sum(alike)) ** 2
                factor = 1 + correlation.coefficient * (together / apart - 1)
                parts |= {name: parts[name] * factor * (factor > 1e-12) for name in names}
        return [parts[source.dimension.name] for source in sources]

    def clusters_of(self, names: Iterable[str]) -> list[Cluster]:
        return list(dict.fromkeys(self._cluster[name] for name in names if name in self._cluster))

    def _clusters(self, dimensions: Sequence[Dimension]) -> list[Cluster]:
        return self.clusters_of(dimension.name for dimension in dimensions)
