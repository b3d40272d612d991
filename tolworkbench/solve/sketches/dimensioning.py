"""The contributors of a sketch: its driving dimensions, and the sizes that Equal repeats."""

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
    """A curve's length or radius is off by `rate` times the error in `dimension`."""

    dimension: Dimension
    rate: float


class Copy(NamedTuple):
    """A curve that only Equal sizes, and the constraint that sizes its fellows, if one does."""

    curve: Curve
    master: Constraint | None


class SketchDimensions:
    """`of` has the dimension of each constraint that has one, and `sizes` those that Equal ties.

    Curves that are drawn equal are machined apart. So an Equal does not hold their actual sizes
    alike, but each size less its own error.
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

    def settings(self, constraint: Constraint) -> Iterator[tuple[Dimension, float]]:
        """How fast each dimension raises the constraint's value, per unit of its own."""
        if dimension := self.of.get(constraint):
            yield dimension, UNIT_SIZE[dimension.unit]
        if constraint.type == "Equal":
            for pick, sign in zip(constraint.picks, (1, -1), strict=True):
                if own := self.sizes.get(pick.curve):
                    yield own.dimension, sign * own.rate

    def _share_expressions(self) -> None:
        """An expression that only cites another dimension shares the specification of that one."""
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
        masters = {curve: found for curve in curves if (found := self._master(curve))}
        for curve, (constraint, rate) in masters.items():
            dimension = self.of[constraint]
            self.of[constraint] = replace(dimension, shares=dimension.shares or (dimension.name,))
            self.sizes[curve] = Size(self.of[constraint], rate)
        master = next((constraint for constraint, _ in masters.values()), None)
        like = self.of[master] if master else None
        reached: dict[Curve, Constraint | None] = dict.fromkeys(masters or curves[:1])
        queue = list(reached)
        for curve in queue:
            for equal in (equal for equal in equals if curve in equal.curves):
                for other in (other for other in equal.curves if other not in reached):
                    reached[other] = equal
                    queue.append(other)
        for curve, reason in reached.items():
            if curve not in masters and curve.anchor is Anchor.NONE:
                copy = _copy(self._layout, curve, reason, like)
                like = like or copy.dimension
                self.sizes[curve], self.copies[copy.dimension] = copy, Copy(curve, master)

    def _master(self, curve: Curve) -> tuple[Constraint, float] | None:
        """The dimension that is the curve's own size, and the rate of that size with it."""
        own = value(size(curve))
        for constraint in self.of:
            if curve.is_round:
                is_own = constraint.type in ("Radius", "Diameter") and curve in constraint.curves
            else:
                is_own = (
                    constraint.type.startswith("Distance")
                    and abs(abs(constraint.value) - own) < SAME_PLACE / 10
                    and self._nodes.spans(curve, constraint.picks)
                )
            if is_own:
                half = 0.5 if constraint.type == "Diameter" else 1.0
                return constraint, math.copysign(half, constraint.value)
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
        f"{constraint.words}{', held' * constraint.is_held}",
        leg=min(legs, default=0.0) if unit == DEG else 0.0,
        aliases=(constraint.place,),
        location=constraint_location(layout, constraint),
        is_held=constraint.is_held,
    )


def _copy(layout: Layout, curve: Curve, equal: Constraint | None, like: Dimension | None) -> Size:
    measure = DimensionKind.RADIUS if curve.is_round else DimensionKind.LENGTH
    if (like.kind == DimensionKind.DIAMETER) if like else curve.form is Form.CIRCLE:
        measure = DimensionKind.DIAMETER
    # It takes the sign of a negative coordinate, so that one tolerance means the same for both.
    rate = math.copysign(
        0.5 if measure == DimensionKind.DIAMETER else 1.0, like.nominal if like else 1.0
    )
    place = f"{curve}.{measure}"
    name = equal.name if equal and equal.name != equal.place else place
    return Size(
        Dimension(
            name,
            DimensionKind.DRIVER if like and like.kind == DimensionKind.DRIVER else measure,
            curve.sketch,
            value(size(curve)) / rate,
            MM,
            f"{measure} of {curve.name}, drawn equal to {like.name if like else 'others'}",
            shares=tuple(dict.fromkeys([like.name, *like.shares])) if like else (name,),
            aliases=(place,),
            location=size_location(layout, curve, measure),
        ),
        rate,
    )
