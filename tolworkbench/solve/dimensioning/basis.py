"""Exchanges a part's default dimensions, one at a time, for those that are specified.

The set stays complete. Each new dimension takes the place of a default one that it depends on, and
the motions of all the others are corrected so that they leave the new one unchanged.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...model.dimension import DEG, Dimension, DimensionKind
from ...model.geometry import Array
from ...model.mechanism import Feature
from ..joints.roles import touches
from .datums import Coordinate

# With less than this left over from the others, a dimension is taken to follow from them.
_DEPENDENT = 0.02
# A default gives way only to a dimension that lies at least this much along it.
_ALONG = 0.2


class Basis:
    """`dimensions[j]` causes the motions of the defaults in column j of `_mix`."""

    def __init__(
        self,
        defaults: Sequence[Dimension],
        coordinates: Mapping[str, Coordinate],
        extra: Collection[Feature],
    ) -> None:
        """`extra` are the features that only callouts touch."""
        self.defaults = list(defaults)
        self.dimensions = list(defaults)
        self.is_default = [True] * len(defaults)
        self._mix = np.eye(len(defaults))
        self._reluctance = [_reluctance(d, coordinates.get(d.name), extra) for d in defaults]

    def gradient(self, wrenches: Mapping[Feature, Array], radii: Mapping[Feature, float]) -> Array:
        """The change of a quantity per unit of each of the defaults."""
        return np.array(
            [
                sum(wrench @ d.motions[f] for f, wrench in wrenches.items() if f in d.motions)
                + sum(rate * d.growth.get(f, 0.0) for f, rate in radii.items())
                for d in self.defaults
            ],
            dtype=float,
        )

    def rates(self, gradient: Array) -> Array:
        """The same per unit of each of the present dimensions."""
        rates = gradient @ self._mix
        return np.where(np.abs(rates) < 1e-9, 0.0, rates)

    def changes(self, of_defaults: Mapping[str, float]) -> Array:
        """The change of each present dimension that goes with these of the defaults."""
        changes = [of_defaults.get(d.name, 0.0) for d in self.defaults]
        return np.linalg.solve(self._mix, changes).astype(float)

    def adopt(self, dimension: Dimension, gradient: Array, is_turn: bool) -> list[Dimension] | None:
        """Take a dimension in. If it follows from some that were taken before, return those."""
        rates = self.rates(gradient)
        # A length also depends on tilts, by its lever, but is never what sets them.
        alike = np.array([(d.unit == DEG) == is_turn for d in self.defaults], dtype=bool)
        strength = np.abs(rates) * alike
        free = strength * self.is_default
        if not free.max(initial=0) > _DEPENDENT * strength.max(initial=0):
            involved = np.flatnonzero(strength > _DEPENDENT * strength.max(initial=0))
            return [self.dimensions[index] for index in involved]
        pivot = min(
            np.flatnonzero(free >= _ALONG * free.max()).tolist(),
            key=lambda i: (
                self.defaults[i].name != dimension.name,
                self._reluctance[i],
                -round(float(free[i] / free.max()), 3),
                -round(self.defaults[i].nominal, 6),
                -i,
            ),
        )
        column = self._mix[:, pivot] / rates[pivot]
        self._mix -= np.outer(column, rates)
        self._mix[:, pivot] = column
        self.dimensions[pivot], self.is_default[pivot] = dimension, False
        return None

    def finished(self) -> list[Dimension]:
        """The present dimensions with their motions."""
        return [
            combined(dimension, self.defaults, column)
            for dimension, column in zip(self.dimensions, self._mix.T, strict=True)
        ]


def combined(dimension: Dimension, terms: Sequence[Dimension], weights: Array) -> Dimension:
    """The dimension, with the motions and the growth of a weighted sum of others."""
    motions: dict[Feature, Array] = {}
    growth: dict[Feature, float] = {}
    for index in np.flatnonzero(np.abs(weights) > 1e-12).tolist():
        for feature, twist in terms[index].motions.items():
            motions[feature] = motions.get(feature, 0.0) + weights[index] * twist
        for feature, rate in terms[index].growth.items():
            growth[feature] = growth.get(feature, 0.0) + weights[index] * rate
    return replace(
        dimension,
        motions={f: twist for f, twist in motions.items() if np.abs(twist).max() > 1e-10},
        growth={f: rate for f, rate in growth.items() if abs(rate) > 1e-10},
    )


def _reluctance(
    dimension: Dimension, coordinate: Coordinate | None, extra: Collection[Feature]
) -> int:
    """The default with the least gives way first.

    A size gives way before an error that is nominally nil, so that features in one plane or on one
    axis stay together, and last of all a face leaves the joint that sits on it.
    """
    if coordinate is None:
        return 2
    feature, parent = coordinate.feature, coordinate.parent
    if dimension.kind in (DimensionKind.LENGTH, DimensionKind.ANGLE):
        return 0 if feature in extra else 1
    if feature not in extra:
        return 4
    return 5 if parent and touches(feature, parent) else 3
