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
from ..joints.roles import rests_on, touches
from .datums import Coordinate

# A dimension is taken to follow from the specified ones if its largest rate with a remaining
# default is no more than this share of its largest rate with any dimension.
_DEPENDENT_SHARE = 0.02
# A new dimension replaces a default only if its rate with that default is at least this share of
# its largest rate with any remaining default.
_LEAST_PIVOT_SHARE = 0.2


class Basis:
    """A complete, independent set of dimensions of one part, which starts as its defaults.

    Column j of `_to_defaults` has the change of each default per unit of `dimensions[j]`, and so
    gives that dimension's motions.
    """

    def __init__(
        self,
        defaults: Sequence[Dimension],
        coordinates: Mapping[str, Coordinate],
        called: Collection[Feature],
    ) -> None:
        """Start from the defaults. `called` are the features that callouts refer to."""
        self.defaults = list(defaults)
        self.dimensions = list(defaults)
        self.is_default = [True] * len(defaults)
        self._to_defaults = np.eye(len(defaults))
        self._features = [
            c.feature if c else None for c in (coordinates.get(d.name) for d in defaults)
        ]
        self._ranks = [_replacement_rank(d, coordinates.get(d.name), called) for d in defaults]

    def gradient(self, wrenches: Mapping[Feature, Array], radii: Mapping[Feature, float]) -> Array:
        """Return the change of a quantity per unit of each default dimension.

        The quantity changes by the work of `wrenches`, and by `radii` times the change of each
        radius.
        """
        return np.array(
            [
                sum(wrench @ d.motions[f] for f, wrench in wrenches.items() if f in d.motions)
                + sum(rate * d.growth.get(f, 0.0) for f, rate in radii.items())
                for d in self.defaults
            ],
            dtype=float,
        )

    def rates(self, gradient: Array) -> Array:
        """Convert a gradient to the change of its quantity per unit of each present dimension."""
        rates = gradient @ self._to_defaults
        return np.where(np.abs(rates) < 1e-9, 0.0, rates)

    def changes(self, of_defaults: Mapping[str, float]) -> Array:
        """Return the change of each present dimension, for these changes of the defaults."""
        changes = [of_defaults.get(d.name, 0.0) for d in self.defaults]
        return np.linalg.solve(self._to_defaults, changes).astype(float)

    def adopt(
        self, dimension: Dimension, gradient: Array, is_turn: bool, face: Feature | None = None
    ) -> list[Dimension] | None:
        """Put a dimension in the place of a default, and return None.

        If the dimension follows from some that were adopted before, change nothing and return
        those. `is_turn` says whether it measures a rotation. If it belongs to the zone of a `face`,
        it replaces a default of that face, so that the zone's datums do not move with it.
        """
        rates = self.rates(gradient)
        # A length also depends on tilts, through its lever arm, but must never replace one.
        is_same_unit = np.array([(d.unit == DEG) == is_turn for d in self.defaults], dtype=bool)
        strength = np.abs(rates) * is_same_unit
        replaceable = strength * self.is_default
        if not replaceable.max(initial=0) > _DEPENDENT_SHARE * strength.max(initial=0):
            involved = np.flatnonzero(strength > _DEPENDENT_SHARE * strength.max(initial=0))
            return [self.dimensions[index] for index in involved]
        if face:
            of_face = [
                bool(rate and feature and rests_on(feature, face))
                for feature, rate in zip(self._features, replaceable.tolist(), strict=True)
            ]
            if (replaceable * of_face).max() > _DEPENDENT_SHARE * replaceable.max():
                replaceable = replaceable * of_face
        pivot = min(
            np.flatnonzero(replaceable >= _LEAST_PIVOT_SHARE * replaceable.max()).tolist(),
            key=lambda i: (
                self.defaults[i].name != dimension.name,
                self._ranks[i],
                -round(float(replaceable[i] / replaceable.max()), 3),
                -round(self.defaults[i].nominal, 6),
                -i,
            ),
        )
        column = self._to_defaults[:, pivot] / rates[pivot]
        self._to_defaults -= np.outer(column, rates)
        self._to_defaults[:, pivot] = column
        self.dimensions[pivot], self.is_default[pivot] = dimension, False
        return None

    def finished(self) -> list[Dimension]:
        """Return the present dimensions with their motions."""
        return [
            combined(dimension, self.defaults, column)
            for dimension, column in zip(self.dimensions, self._to_defaults.T, strict=True)
        ]


def combined(dimension: Dimension, terms: Sequence[Dimension], weights: Array) -> Dimension:
    """Return the dimension with the motions and the growth of a weighted sum of `terms`."""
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


def _replacement_rank(
    dimension: Dimension, coordinate: Coordinate | None, called: Collection[Feature]
) -> int:
    """Return the rank of a default dimension. The lowest rank is replaced first.

    A size is replaced before an error that is nominally zero, so that features in one plane or on
    one axis stay together. The error between a face and the joint that sits on it is replaced last.
    """
    if coordinate is None:
        return 2
    feature, parent = coordinate.feature, coordinate.parent
    if dimension.kind in (DimensionKind.LENGTH, DimensionKind.ANGLE):
        return 0 if feature in called else 1
    if feature not in called:
        return 4
    return 5 if parent and touches(feature, parent) else 3
