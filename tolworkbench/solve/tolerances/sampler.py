"""Draws the random deviations of built assemblies.

A dimension is drawn from its distribution. The coordinates of a zone are drawn together.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.geometry import Array
from .variation import Variation
from .zone_extremes import Cluster

_MOST_REDRAWS, _MOST_REWEIGHTINGS = 20, 500


class _ClusterSampling(NamedTuple):
    """The data that are needed to sample one cluster of zones.

    Attributes:
        rows: The rows of a draw that belong to the cluster.
        members: The index among the cluster's unknowns for each of `rows`.
        spread: The matrix that turns standard normal numbers into the cluster's unknowns.
        to_zones: For each zone, the array that turns those numbers into the offsets of its points.
            They are scaled so that the zone's limit is 1.
        shape: The shape of the first zone's distribution.
        sizes: The rows of a draw that hold the sizes that give a bonus.
        bonus: The relative growth of the first zone's half-width, per unit by which each size
            differs from its mean.
    """

    rows: list[int]
    members: list[int]
    spread: Array
    to_zones: list[Array]
    shape: str
    sizes: list[int]
    bonus: Array


class DeviationSampler:
    """A sampler of the deviations of dimensions. It holds only plain data, so it can be pickled.

    The rows of a draw belong to `names`, and are in each dimension's unit. `names` starts with the
    requested dimensions, and continues with any other sizes that give their zones a bonus.
    """

    def __init__(self, names: Sequence[str], variation: Variation, inflation: float) -> None:
        clusters = variation.clusters_of(names)
        self.names = list(dict.fromkeys([*names, *(size for c in clusters for size in c.sizes)]))
        row_of = {name: index for index, name in enumerate(self.names)}
        tolerances = [variation.tolerances[name] for name in self.names]
        self._inflation = inflation
        moments = np.array([[t.mean, t.sigma] for t in tolerances]).reshape(-1, 2).T
        self._means, self._sigmas = moments[:, :, None]
        self._non_normal = [
            (i, t.parsed_distribution)
            for i, t in enumerate(tolerances)
            if t.parsed_distribution and t.parsed_distribution.shape != "normal"
        ]
        self._correlated = [
            ([row_of[n] for n in names], np.array([[c.sense(n)] for n in names]), c.coefficient)
            for c in variation.correlations
            if (names := [name for name in c.names if name in row_of])
        ]
        self._clusters = [_cluster_sampling(cluster, variation, row_of) for cluster in clusters]

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        """Return the deviations of `count` assemblies, with the shape (names, count)."""
        normals = rng.standard_normal((len(self.names), count))
        for rows, senses, coefficient in self._correlated:
            common = senses * rng.standard_normal(count)
            normals[rows] = coefficient**0.5 * common + (1 - coefficient) ** 0.5 * normals[rows]
        errors = normals * self._sigmas
        for index, distribution in self._non_normal:
            errors[index] = distribution.draw(normals[index]) - self._means[index]
        for cluster in self._clusters:
            growth = np.maximum(1 + cluster.bonus @ errors[cluster.sizes], 0.0)
            errors[cluster.rows] = (_draw_in_zones(cluster, rng, count) * growth)[cluster.members]
        return errors * self._inflation + self._means


def _cluster_sampling(
    cluster: Cluster, variation: Variation, row_of: dict[str, int]
) -> _ClusterSampling:
    """Return the data for sampling a cluster.

    The errors are normal. They are as wide as they can be without any point of a feature varying by
    more than the σ of its zone.
    """
    tolerances = [variation.tolerances[bound.dimension.name] for bound in cluster.bounds]
    means = [variation.tolerances[name].mean for name in cluster.sizes]
    half_widths = np.maximum(cluster.half_widths(means), 1e-12)
    to_zones = [rows / half for rows, half in zip(cluster.limited(), half_widths, strict=True)]
    relative_sigmas = [t.sigma / t.upper if t.upper else 1 / 3 for t in tolerances]
    weighted_rows = np.vstack(
        [
            (s / sigma * _point_weights(s)[:, None, None] ** 0.5).reshape(-1, s.shape[2])
            for s, sigma in zip(to_zones, relative_sigmas, strict=True)
        ]
    )
    _, singular, right = np.linalg.svd(weighted_rows, full_matrices=False)
    kept = singular > 1e-9 * singular[0]
    spread = right[kept].T / singular[kept]
    # The symmetric root is unique, so a seed gives the same samples with any build of numpy.
    spread = spread @ right if kept.all() else spread
    spread /= max(
        np.linalg.norm(s @ spread, 2, axis=(1, 2)).max() / sigma
        for s, sigma in zip(to_zones, relative_sigmas, strict=True)
    )
    members = [index for index, name in enumerate(cluster.members) if name in row_of]
    bonus = [
        (cluster.half_widths((means + step).tolist())[0] - half_widths[0]) / half_widths[0]
        for step in np.eye(len(means))
    ]
    return _ClusterSampling(
        [row_of[cluster.members[index]] for index in members],
        members,
        spread,
        [s @ spread for s in to_zones],
        tolerances[0].parsed_distribution.shape if tolerances[0].parsed_distribution else "normal",
        [row_of[name] for name in cluster.sizes],
        np.array(bonus),
    )


def _point_weights(points: Array) -> Array:
    """Return a weight for each limited point of a zone, such that only the outermost ones count.

    These are the weights of the smallest ellipsoid round the points, by Titterington's iteration.
    Equal weights would let a hole in a face, with the many points on its rim, change the scatter.
    """
    left, singular, _ = np.linalg.svd(points.reshape(-1, points.shape[2]), full_matrices=False)
    rows = left[:, singular > 1e-9 * singular[0]].reshape(*points.shape[:2], -1)
    squares = (rows.swapaxes(1, 2) @ rows).reshape(len(rows), -1)
    weights, rank = np.full(len(rows), 1 / len(rows)), rows.shape[2]
    for _ in range(_MOST_REWEIGHTINGS if rank else 0):
        leverages = squares @ np.linalg.inv((weights @ squares).reshape(rank, rank)).ravel() / rank
        if leverages.max() < 1 + 1e-4:
            break
        weights *= leverages
    return weights


def _draw_in_zones(cluster: _ClusterSampling, rng: np.random.Generator, count: int) -> Array:
    """Return `count` draws of a cluster's unknowns, with the bonus of the mean sizes.

    Uniform, triangular and truncated draws stay within every zone.
    """

    def extent(normals: Array) -> Array:
        return np.max(
            [np.linalg.norm(s @ normals, axis=1).max(axis=0) for s in cluster.to_zones], axis=0
        )

    freedoms = cluster.spread.shape[1]
    normals = rng.standard_normal((freedoms, count))
    if cluster.shape in ("uniform", "triangular"):
        normals *= rng.beta(freedoms, 1 + (cluster.shape == "triangular"), count) / extent(normals)
    elif cluster.shape == "truncated":
        for _ in range(_MOST_REDRAWS):
            if not (outside := extent(normals) > 1).any():
                break
            normals[:, outside] = rng.standard_normal((freedoms, int(outside.sum())))
        normals /= np.maximum(extent(normals), 1.0)
    return cluster.spread @ normals
