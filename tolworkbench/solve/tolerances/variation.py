"""Applies the tolerances of a model to any weighted sum of its dimensions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model.dimension import Bound, Correlation, Dimension, Tolerance
from ...model.geometry import Array
from .zone_extremes import Cluster, clusters


class Source(NamedTuple):
    """One contributor to a stack-up, which is a dimension or a whole zone.

    `columns` are its indices among the dimensions of the sum. A zone has one for each coordinate.
    """

    dimension: Dimension
    tolerance: Tolerance
    sensitivity: float
    columns: list[int]


class Variation:
    """The tolerances, zones and correlations of a model.

    `tolerances` has an entry for each dimension and each bound, by name. In the methods, `rates`
    are the weights of `dimensions` in a sum.
    """

    def __init__(
        self,
        tolerances: Mapping[str, Tolerance],
        bounds: Sequence[Bound],
        correlations: Sequence[Correlation],
    ) -> None:
        self.tolerances, self.correlations = tolerances, correlations
        self._cluster_of = {n: c for c in clusters(bounds, tolerances) for n in c.members}
        self._half_ranges: dict[Cluster, dict[str, float]] = {}

    def _half_range(self, name: str) -> float:
        """Return how far a coordinate of a zone can be from zero."""
        cluster = self._cluster_of[name]
        if cluster not in self._half_ranges:
            self._half_ranges[cluster] = dict(zip(cluster.members, cluster.boxes(), strict=True))
        return self._half_ranges[cluster][name]

    def box(self, dimensions: Sequence[Dimension]) -> tuple[Array, Array]:
        """Return the lower and the upper deviation of each dimension.

        For a coordinate of a zone, the range contains all its possible values, and may be wider.
        """
        limits = [
            np.array([-1, 1]) * self._half_range(d.name)
            if d.name in self._cluster_of
            else (self.tolerances[d.name].lower, self.tolerances[d.name].upper)
            for d in dimensions
        ]
        lower, upper = np.array(limits, dtype=float).reshape(-1, 2).T
        return lower, upper

    def varying(self, dimensions: Sequence[Dimension]) -> dict[str, Dimension]:
        """Return the dimensions that can deviate from their nominals, by name."""
        ends = zip(dimensions, *self.box(dimensions), strict=True)
        return {d.name: d for d, lower, upper in ends if lower or upper}

    def extremes(self, dimensions: Sequence[Dimension], rates: Array) -> tuple[float, float]:
        """Return the least and the greatest deviation of the sum."""
        remaining = {d.name: rate for d, rate in zip(dimensions, rates.tolist(), strict=True)}
        low = high = 0.0
        for cluster in self._clusters(dimensions):
            member_rates, size_rates = (
                np.array([remaining.pop(n, 0.0) for n in names])
                for names in (cluster.members, cluster.sizes)
            )
            greatest = cluster.extreme(member_rates, size_rates).value
            high += greatest
            low -= (
                cluster.extreme(-member_rates, -size_rates).value if size_rates.any() else greatest
            )
        for correlation in (c for c in self.correlations if c.coefficient == 1):
            # Fully correlated dimensions stand at the same point of their ranges. A smaller
            # coefficient allows every combination.
            terms = [
                (remaining.pop(n, 0.0), self.tolerances[n], correlation.sense(n))
                for n in correlation.names
            ]
            middle = sum(rate * (t.upper + t.lower) / 2 for rate, t, _ in terms)
            half = abs(sum(rate * sense * (t.upper - t.lower) / 2 for rate, t, sense in terms))
            low, high = low + middle - half, high + middle + half
        for name, rate in remaining.items():
            ends = rate * self.tolerances[name].lower, rate * self.tolerances[name].upper
            low, high = low + min(ends), high + max(ends)
        return low, high

    def maximising_deviations(
        self, dimensions: Sequence[Dimension], rates: Array, senses: Mapping[str, float]
    ) -> Array:
        """Return the deviations that make the sum greatest, for each row of `rates`.

        A size that is named in `senses` gives its zone the bonus of its upper limit if the sense is
        positive, and otherwise that of its lower limit.
        """
        column = {dimension.name: index for index, dimension in enumerate(dimensions)}
        lower, upper = self.box(dimensions)
        rates = rates.copy()
        for correlation in (c for c in self.correlations if c.coefficient == 1):
            linked = [column[name] for name in correlation.names if name in column]
            signs = np.array([correlation.sense(dimensions[index].name) for index in linked])
            rates[:, linked] = np.outer(rates[:, linked] @ (signs * (upper - lower)[linked]), signs)
        deviations = np.where(rates > 0, upper, lower)
        limits = ((name, self.tolerances[name], sense) for name, sense in senses.items())
        sizes = {name: t.upper if sense > 0 else t.lower for name, t, sense in limits}
        for cluster in self._clusters(dimensions):
            present = [member for member, name in enumerate(cluster.members) if name in column]
            columns = [column[cluster.members[member]] for member in present]
            loads = np.zeros((len(rates), len(cluster.members)))
            loads[:, present] = rates[:, columns]
            deviations[:, columns] = [cluster.farthest(load, sizes)[present] for load in loads]
        return deviations

    def sources(self, dimensions: Sequence[Dimension], rates: Array) -> Iterator[Source]:
        """Yield the contributors to the sum: each dimension outside a zone, then each zone.

        The sensitivity of a zone is the rate of the worst case with the zone's half-width. Its σ is
        a third of its half-width at the mean size of its feature, unless its distribution says
        otherwise.
        """
        column = {dimension.name: index for index, dimension in enumerate(dimensions)}
        for index, d in enumerate(dimensions):
            if d.name not in self._cluster_of:
                yield Source(d, self.tolerances[d.name], float(rates[index]), [index])
        for cluster in self._clusters(dimensions):
            load = np.array([rates[column[n]] if n in column else 0.0 for n in cluster.members])
            zone_rates = cluster.extreme(load, np.zeros(len(cluster.sizes))).rates
            at_mean_size = cluster.half_widths(
                [self.tolerances[name].mean for name in cluster.sizes]
            )
            for bound, rate, half, widest in zip(
                cluster.bounds,
                zone_rates.tolist(),
                at_mean_size.tolist(),
                cluster.widest().tolist(),
                strict=True,
            ):
                specified = self.tolerances[bound.dimension.name]
                sigma = half * (specified.sigma / specified.upper if specified.upper else 1 / 3)
                tolerance = replace(specified, lower=-widest, upper=widest, sigma=sigma)
                columns = [column[name] for name in bound.members if name in column]
                yield Source(bound.dimension, tolerance, rate if rate > 1e-9 else 0.0, columns)

    def variances(
        self, sources: Sequence[Source], directions: Mapping[str, complex]
    ) -> list[float]:
        """Return each contributor's part of the variance of the sum.

        The variance of a correlated group is split in proportion to the variances that its members
        would have alone. `directions` is as in `LinearModel`.
        """
        spreads = {s.dimension.name: s.sensitivity * s.tolerance.sigma for s in sources}
        parts = {name: spread**2 for name, spread in spreads.items()}
        for correlation in self.correlations:
            names = [name for name in correlation.names if name in spreads]
            if independent := sum(parts[name] for name in names):
                signed = (spreads[n] * correlation.sense(n) * directions.get(n, 1) for n in names)
                correlated = abs(sum(signed)) ** 2
                factor = 1 + correlation.coefficient * (correlated / independent - 1)
                parts |= {name: parts[name] * factor * (factor > 1e-12) for name in names}
        return [parts[source.dimension.name] for source in sources]

    def clusters_of(self, names: Iterable[str]) -> list[Cluster]:
        """Return the clusters of zones in which any of these dimensions is a coordinate."""
        return list(
            dict.fromkeys(self._cluster_of[name] for name in names if name in self._cluster_of)
        )

    def _clusters(self, dimensions: Sequence[Dimension]) -> list[Cluster]:
        return self.clusters_of(dimension.name for dimension in dimensions)
