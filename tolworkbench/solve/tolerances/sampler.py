"""Draws the errors of built assemblies: dimensions by their distributions, and zones whole."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.geometry import Array
from .variation import Variation
from .zone_extremes import Cluster

_REDRAWS = 20


class _Zones(NamedTuple):
    """A cluster's unknowns are `spread` times normal numbers. `stops` scale each zone to 1.

    The first zone's half-width grows by the share `bonus` per unit of the sizes off their means.
    """

    rows: list[int]
    members: list[int]
    spread: Array
    stops: list[Array]
    shape: str
    sizes: list[int]
    bonus: Array


class DeviationSampler:
    """Plain data. The rows of a draw are `names`, in each dimension's unit."""

    def __init__(self, names: Sequence[str], variation: Variation, inflation: float) -> None:
        clusters = variation.clusters_of(names)
        self.names = list(dict.fromkeys([*names, *(size for c in clusters for size in c.sizes)]))
        row = {name: index for index, name in enumerate(self.names)}
        own = [variation.tolerances[name] for name in self.names]
        self._inflation = inflation
        self._means, self._sigmas = (np.array([[t.mean, t.sigma] for t in own]).reshape(-1, 2).T)[
            :, :, None
        ]
        self._shaped = [
            (i, t.scatter) for i, t in enumerate(own) if t.scatter and t.scatter.shape != "normal"
        ]
        self._correlated = [
            ([row[n] for n in names], np.array([[c.sense(n)] for n in names]), c.coefficient)
            for c in variation.correlations
            if (names := [name for name in c.names if name in row])
        ]
        self._zones = [_zones(cluster, variation, row) for cluster in clusters]

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        normals = rng.standard_normal((len(self.names), count))
        for rows, senses, coefficient in self._correlated:
            common = senses * rng.standard_normal(count)
            normals[rows] = coefficient**0.5 * common + (1 - coefficient) ** 0.5 * normals[rows]
        errors = normals * self._sigmas
        for index, scatter in self._shaped:
            errors[index] = scatter.draw(normals[index]) - self._means[index]
        for zones in self._zones:
            growth = np.maximum(1 + zones.bonus @ errors[zones.sizes], 0.0)
            errors[zones.rows] = (_in_zones(zones, rng, count) * growth)[zones.members]
        return errors * self._inflation + self._means


def _zones(cluster: Cluster, variation: Variation, row: dict[str, int]) -> _Zones:
    """The errors are normal, as widely as lets no point of a feature scatter more than its σ."""
    own = [variation.tolerances[bound.dimension.name] for bound in cluster.bounds]
    means = [variation.tolerances[name].mean for name in cluster.sizes]
    halves = np.maximum(cluster.half_widths(means), 1e-12)
    stops = [rows / half for rows, half in zip(cluster.limited(), halves, strict=True)]
    shares = [t.sigma / t.upper if t.upper else 1 / 3 for t in own]
    flat = np.vstack(
        [
            (s / share / len(s) ** 0.5).reshape(-1, s.shape[2])
            for s, share in zip(stops, shares, strict=True)
        ]
    )
    _, singular, right = np.linalg.svd(flat, full_matrices=False)
    kept = singular > 1e-9 * singular[0]
    spread = right[kept].T / singular[kept]
    # The symmetric root is unique, so a seed gives the same samples with any build of numpy.
    spread = spread @ right if kept.all() else spread
    spread /= max(
        np.linalg.norm(s @ spread, 2, axis=(1, 2)).max() / share
        for s, share in zip(stops, shares, strict=True)
    )
    members = [place for place, name in enumerate(cluster.members) if name in row]
    bonus = [
        (cluster.half_widths((means + step).tolist())[0] - halves[0]) / halves[0]
        for step in np.eye(len(means))
    ]
    return _Zones(
        [row[cluster.members[place]] for place in members],
        members,
        spread,
        [s @ spread for s in stops],
        own[0].scatter.shape if own[0].scatter else "normal",
        [row[name] for name in cluster.sizes],
        np.array(bonus),
    )


def _in_zones(zones: _Zones, rng: np.random.Generator, count: int) -> Array:
    def extent(normals: Array) -> Array:
        return np.max(
            [np.linalg.norm(s @ normals, axis=1).max(axis=0) for s in zones.stops], axis=0
        )

    freedoms = zones.spread.shape[1]
    normals = rng.standard_normal((freedoms, count))
    if zones.shape in ("uniform", "triangular"):
        normals *= rng.beta(freedoms, 1 + (zones.shape == "triangular"), count) / extent(normals)
    elif zones.shape == "truncated":
        for _ in range(_REDRAWS):
            if not (outside := extent(normals) > 1).any():
                break
            normals[:, outside] = rng.standard_normal((freedoms, int(outside.sum())))
        normals /= np.maximum(extent(normals), 1.0)
    return zones.spread @ normals
