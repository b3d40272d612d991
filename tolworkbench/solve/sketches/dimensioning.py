"""Makes the contributors of a sketch: its driving dimensions, and sizes that Equal repeats."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...model.dimension import (
    DEG,
    MM,
    UNIT_SIZE,
    Dimension,
    DimensionKind,
)
from ...model.geometry import SAME_DIRECTION, SAME_PLACE
from ...model.sketch import DIMENSIONS, Anchor, Constraint, Curve, Form, Layout
from ..numerics.disjoint_sets import DisjointSets
from .equations import is_stated, size
from .gauges import value
from .locations import constraint_location, size_location
from .nodes import Nodes

_KINDS = {
    "Radius": DimensionKind.RADIUS,
    "Diameter": DimensionKind.DIAMETER,
    "SnellsLaw": DimensionKind.RATIO,
}


class Size(NamedTuple):
    """The dimension that sets a curve's length or radius.

    The error of that length or radius is `rate` times the error of `dimension`.
    """

    dimension: Dimension
    rate: float


class Copy(NamedTuple):
    """A curve that has its size only from Equal constraints.

    `master` is the constraint that sizes the curves to which it is equal, if there is one.
    """

    curve: Curve
    master: Constraint | None


class SketchDimensions:
    """The dimensions of a sketch that can have tolerances.

    `of` has the dimension of each constraint that has one. `sizes` has the size of each curve that
    an Equal constraint ties, and `copies` has the dimensions that exist only through such a tie.

    Curves that are drawn equal are machined separately. So an Equal constraint does not make their
    actual sizes equal, but each size minus its own error.
    """

    def __init__(self, layout: Layout, constraints: Sequence[Constraint], nodes: Nodes) -> None:
        self._layout, self._nodes = layout, nodes
        self.of = {c: _dimension(layout, c) for c in constraints if c.type in DIMENSIONS and c.name}
        self.sizes: dict[Curve, Size] = {}
        self.copies: dict[Dimension, Copy] = {}
        equals = [c for c in constraints if c.type == "Equal" and is_stated(c)]
        groups = DisjointSets(curve for equal in equals for curve in equal.curves)
        for equal in equals:
            groups.join(*equal.curves)
        self._share_expressions()
        for curves in groups.members().values():
            self._tie(curves, equals)

    @property
    def all(self) -> list[Dimension]:
        return [*self.of.values(), *self.copies]

    def target_rates(self, constraint: Constraint) -> Iterator[tuple[Dimension, float]]:
        """Yield each dimension that raises the constraint's value, with its rate per unit."""
        if dimension := self.of.get(constraint):
            yield dimension, UNIT_SIZE[dimension.unit]
        if constraint.type == "Equal":
            for pick, sign in zip(constraint.picks, (1, -1), strict=True):
                if curve_size := self.sizes.get(pick.curve):
                    yield curve_size.dimension, sign * curve_size.rate

    def _share_expressions(self) -> None:
        """Let a dimension whose expression only cites another share that one's specification."""
        by_name = {c.name: c for c in self.of}
        for constraint, dimension in self.of.items():
            chain, cited = [], constraint.expression
            while cited and cited not in chain:
                chain.append(cited)
                cited = by_name[cited].expression if cited in by_name else ""
            self.of[constraint] = replace(dimension, shares=tuple(chain))
        cited_names = {name for d in self.of.values() for name in d.shares}
        for constraint, dimension in self.of.items():
            if dimension.name in cited_names and not dimension.shares:
                self.of[constraint] = replace(dimension, shares=(dimension.name,))

    def _tie(self, curves: Sequence[Curve], equals: Sequence[Constraint]) -> None:
        """Store the size of each curve in one group of equal curves.

        A curve that has no dimension and is not anchored gets a copy of the group's dimension.
        """
        masters = {curve: sizing for curve in curves if (sizing := self._master(curve))}
        for curve, (constraint, rate) in masters.items():
            dimension = self.of[constraint]
            self.of[constraint] = replace(dimension, shares=dimension.shares or (dimension.name,))
            self.sizes[curve] = Size(self.of[constraint], rate)
        master = next((constraint for constraint, _ in masters.values()), None)
        original = self.of[master] if master else None
        reached: dict[Curve, Constraint | None] = dict.fromkeys(masters or curves[:1])
        queue = list(reached)
        for curve in queue:
            for equal in (equal for equal in equals if curve in equal.curves):
                for other in (other for other in equal.curves if other not in reached):
                    reached[other] = equal
                    queue.append(other)
        for curve, via_equal in reached.items():
            if curve not in masters and curve.anchor is Anchor.NONE:
                copy = _copy(self._layout, curve, via_equal, original)
                original = original or copy.dimension
                self.sizes[curve], self.copies[copy.dimension] = copy, Copy(curve, master)

    def _master(self, curve: Curve) -> tuple[Constraint, float] | None:
        """Return the constraint that sets a curve's size directly, and the rate of that size.

        Return None if there is no such constraint.
        """
        curve_size = value(size(curve))
        for constraint in self.of:
            if curve.is_round:
                is_master = constraint.type in ("Radius", "Diameter") and curve in constraint.curves
            else:
                is_master = (
                    constraint.type.startswith("Distance")
                    and abs(abs(constraint.value) - curve_size) < SAME_PLACE / 10
                    and self._nodes.spans(curve, constraint.picks)
                )
            if is_master:
                rate = 0.5 if constraint.type == "Diameter" else 1.0
                return constraint, math.copysign(rate, constraint.value)
        return None


def _dimension(layout: Layout, constraint: Constraint) -> Dimension:
    unit, kind = constraint.unit, _KINDS.get(constraint.type, DimensionKind.LENGTH)
    if unit == DEG:
        is_square = abs(math.remainder(constraint.value, math.pi / 2)) < SAME_DIRECTION
        kind = DimensionKind.ORIENTATION if is_square else DimensionKind.ANGLE
    elif kind == DimensionKind.LENGTH and abs(constraint.value) < SAME_PLACE:
        kind = DimensionKind.POSITION
    sides = (c for c in constraint.curves if not c.is_axis and c.form is not Form.OTHER)
    legs = (value(size(curve)) for curve in sides if curve.form is not Form.POINT)
    return Dimension(
        constraint.name,
        DimensionKind.DRIVER if constraint.is_held else kind,
        constraint.sketch,
        constraint.value / UNIT_SIZE[unit],
        unit,
        f"{constraint.words}{', held' if constraint.is_held else ''}",
        leg=min(legs, default=0.0) if unit == DEG else 0.0,
        aliases=(constraint.place,),
        location=constraint_location(layout, constraint),
        is_held=constraint.is_held,
    )


def _copy(
    layout: Layout, curve: Curve, equal: Constraint | None, original: Dimension | None
) -> Size:
    """Return the size of a curve that is drawn equal to others, with a new dimension.

    `original` is the dimension whose specification it shares, if there is one.
    """
    kind = DimensionKind.RADIUS if curve.is_round else DimensionKind.LENGTH
    if (original.kind == DimensionKind.DIAMETER) if original else curve.form is Form.CIRCLE:
        kind = DimensionKind.DIAMETER
    # It takes the sign of a negative coordinate, so that one tolerance means the same for both.
    rate = math.copysign(
        0.5 if kind == DimensionKind.DIAMETER else 1.0, original.nominal if original else 1.0
    )
    place = f"{curve}.{kind}"
    name = equal.name if equal and equal.name != equal.place else place
    return Size(
        Dimension(
            name,
            DimensionKind.DRIVER if original and original.kind == DimensionKind.DRIVER else kind,
            curve.sketch,
            value(size(curve)) / rate,
            MM,
            f"{kind} of {curve.name}, drawn equal to {original.name if original else 'others'}",
            shares=tuple(dict.fromkeys([original.name, *original.shares])) if original else (name,),
            aliases=(place,),
            location=size_location(layout, curve, kind),
        ),
        rate,
    )
