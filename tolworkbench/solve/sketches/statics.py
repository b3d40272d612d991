"""Builds the linear equations of a sketch, and finds its free motions and self-stresses."""

from __future__ import annotations

import copy
import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...errors import ModelError
from ...model.dimension import DEG, MM, UNIT_SIZE, Dimension, DimensionKind
from ...model.geometry import SAME_PLACE, Array, length
from ...model.sketch import Anchor, Constraint, Curve, Form, Layout, Pick, Spot
from ...model.words import listed
from ..numerics.factorisation import DenseFactors
from ..numerics.thresholds import FIRST_ORDER, NEGLIGIBLE, OPEN_ANGLE, OPEN_LENGTH
from .dimensioning import SketchDimensions
from .equations import SketchEquation, coordinate, equations, rules, size
from .gauges import SketchTerm, SketchTermSet, first, second, value
from .locations import location_at
from .nodes import Nodes

_NUDGE = 1e-7


class SketchRow(NamedTuple):
    """One equation of a constraint, or of a curve by itself.

    `target_rates` has each dimension that raises the equation's target, with its rate.
    """

    source: Constraint | Curve
    equation: SketchEquation
    target_rates: tuple[tuple[Dimension, float], ...] = ()


class SketchStatics:
    """The equations of a sketch, linearised and factorised at one pose.

    Rows are scaled to gradients of unit length, so that the rank does not depend on units.
    `target_rates` has how far one unit of each of `dimensions` raises the target of each scaled
    row. `set_aside` are the Equal constraints that follow from the other rows. `in_use` has the
    indices of the coordinates that are unknowns.
    """

    def __init__(
        self,
        layout: Layout,
        curves: Sequence[Curve],
        constraints: Sequence[Constraint],
        nodes: Nodes,
        dimensions: SketchDimensions,
        equals_in_one_body: Collection[Constraint],
    ) -> None:
        """Build the rows, and check that they hold as the sketch is drawn.

        `equals_in_one_body` are the Equal constraints between curves of one body.
        """
        self.nodes, self.size, self.coordinates = nodes, layout.size, nodes.coordinates
        picks = (Pick(curve, spot) for curve in curves for spot in curve.spots)
        self.in_use = sorted({column for pick in picks for column in nodes.columns[pick]} - {-1})
        self.rows = [SketchRow(curve, equation) for curve in curves for equation in rules(curve)]
        self.rows += [
            SketchRow(layout.ground, SketchEquation((term,), MM, value([term])))
            for term in (
                SketchTerm(g, (end,)) for end in layout.ground.ends for g in (first, second)
            )
        ]
        self._anchor(layout, [curve for curve in curves if curve.anchor is Anchor.EXTERNAL])
        for constraint in (c for c in constraints if c.is_driving and c not in equals_in_one_body):
            self.rows += self._rows_of(constraint, dimensions)
        # In one body, a size that already follows from the others is not machined separately.
        equals = [
            row
            for c in constraints
            if c in equals_in_one_body
            for row in self._rows_of(c, dimensions)
        ]
        self.rows += [row for row in equals if abs(value(row.equation.terms)) > OPEN_LENGTH]
        redundant = self._add_independent([row for row in equals if row not in self.rows])
        self.set_aside = [row.source for row in redundant]
        self._anchor(layout, [curve for curve in curves if curve.anchor is Anchor.BLOCKED])
        for constraint in (c for c in constraints if not c.is_driving):
            self._hold(self._rows_of(constraint, dimensions))

        self.terms = SketchTermSet([row.equation.terms for row in self.rows], nodes.columns)
        self._is_angle = np.array([row.equation.unit == DEG for row in self.rows])
        self._targets = np.array([row.equation.target for row in self.rows])
        self.dimensions = list(dict.fromkeys(d for row in self.rows for d, _ in row.target_rates))
        self._factorise(layout)

    def at(self, coordinates: Array) -> SketchStatics:
        """Return a copy with the same rows at another pose, where they are known to hold."""
        other = copy.copy(self)
        other.coordinates = coordinates
        other._factorise(None)
        return other

    def _factorise(self, layout: Layout | None) -> None:
        """Linearise and factorise the rows. With a `layout`, also check that they hold."""
        self._values, jacobian = self._read(self.terms, self.rows)
        self.scale = _unit_scale(jacobian)
        self.jacobian = jacobian * self.scale[:, None]
        gaps = self._wrapped(self._values - self._targets) * bool(layout)
        is_open = np.abs(gaps) > np.where(self._is_angle, OPEN_ANGLE, OPEN_LENGTH)
        gap = 0.0 if is_open.any() else float(np.abs(gaps * self.scale).max()) / self.size
        factors = DenseFactors(self.jacobian, max(NEGLIGIBLE, 10 * gap))
        self.free_motions, self.self_stresses = factors.free_motions, factors.self_stresses
        self.inverse = factors.inverse
        if layout and is_open.any():
            raise ModelError(self._why_open(layout, gaps * is_open))

        column = {dimension: place for place, dimension in enumerate(self.dimensions)}
        self.target_rates = np.zeros((len(self.rows), len(self.dimensions)))
        for place, row in enumerate(self.rows):
            for dimension, rate in row.target_rates:
                self.target_rates[place, column[dimension]] += rate * self.scale[place]
        if (is_set := self.target_rates.any(axis=1)).any() and self.self_stresses.size:
            # Only dimensions give way, so the reactions that load them least are chosen.
            self.inverse = factors.shared(self.inverse.T, is_set.astype(float)).T
        strain = np.linalg.norm(self.self_stresses.T @ self.target_rates, axis=0)
        self.is_misfit = strain > 10 * NEGLIGIBLE * np.linalg.norm(self.target_rates, axis=0)
        self._bend = self.bend(self.terms) * self.scale[:, None]
        self.dead_centre = self._dead_centre()

    def gradient(self, terms: SketchTermSet, motion: Array | None = None) -> tuple[Array, Array]:
        """Return the values and the gradients of some sums, with the unknowns moved by `motion`."""
        coordinates = self.coordinates.copy()
        coordinates[self.in_use] += 0.0 if motion is None else motion
        values, jacobian = terms.read(coordinates)
        return values, jacobian[:, self.in_use]

    def bend(self, terms: SketchTermSet) -> Array:
        """Return how the gradients change in a free motion, over the size of the sketch.

        The motion is a mixture of all free motions, so that none is favoured.
        """
        count = self.free_motions.shape[1]
        motion = self.free_motions @ np.sqrt(np.arange(2.0, count + 2)) * _NUDGE * self.size
        ahead, behind = (self.gradient(terms, step)[1] for step in (motion, -motion))
        return (ahead - behind) / (2 * _NUDGE)

    def drift(self, load: SketchTermSet, reactions: Array) -> Array:
        """Return the load on the free motions once the sketch has moved a little."""
        return (self.bend(load)[0] - reactions @ self._bend) @ self.free_motions

    def touches(self, rows: Any, motion: Array) -> bool:
        """Return whether a motion moves anything that these rows hold."""
        held = (np.abs(self.jacobian[rows]) + np.abs(self._bend[rows])).sum(axis=0) > NEGLIGIBLE
        return bool(np.abs(motion[held]).max(initial=0) > FIRST_ORDER * length(motion))

    def residuals(self, deviations: Array) -> tuple[Array, Array]:
        """Return the motion that the linear model gives, and each row's exact residual after it."""
        target_changes = self.target_rates @ deviations
        motion = self.inverse @ target_changes
        change = self._wrapped(self.gradient(self.terms, motion)[0] - self._values)
        return motion, change * self.scale - target_changes

    def sources(self, weights: Array) -> list[Constraint | Curve]:
        """Return the constraints and curves whose rows have a significant part of `weights`.

        `weights` has one entry for each row. The exact placements of sketches are left out.
        """
        involved = np.flatnonzero(np.abs(weights) > 1e-3 * np.abs(weights).max(initial=0))
        sources = dict.fromkeys(self.rows[index].source for index in involved)
        return [s for s in sources if (s.name if isinstance(s, Constraint) else not s.is_axis)]

    def moved(self, motion: Array) -> list[Curve]:
        """Return the curves that a motion moves, starting with those that move most."""
        full = np.zeros(len(self.coordinates))
        full[self.in_use] = motion
        travels = {p: length(full[list(columns)]) for p, columns in self.nodes.columns.items()}
        far = [pick for pick, travel in travels.items() if travel > 0.05 * max(travels.values())]
        return list(
            dict.fromkeys(p.curve for p in sorted(far, key=lambda p: -round(travels[p], 9)))
        )

    def _rows_of(self, constraint: Constraint, dimensions: SketchDimensions) -> list[SketchRow]:
        target_rates = list(dimensions.target_rates(constraint))
        return [
            SketchRow(
                constraint, equation, tuple((d, rate * equation.rate) for d, rate in target_rates)
            )
            for equation in equations(constraint, self.nodes)
        ]

    def _read(self, terms: SketchTermSet, rows: Sequence[SketchRow]) -> tuple[Array, Array]:
        """Return the values and the Jacobian, or raise an error if a row has no direction."""
        values, jacobian = self.gradient(terms)
        if not (is_finite := np.isfinite(jacobian).all(axis=1)).all():
            faulty = dict.fromkeys(
                rows[index].source for index in np.flatnonzero(~is_finite).tolist()
            )
            raise ModelError(
                f"There is a line or a distance of no length, and so of no direction, in "
                f"{listed(faulty)}. Delete it, or use a Coincident."
            )
        return values, jacobian

    def _gradients_on_free_motions(self, candidates: Sequence[SketchRow]) -> Array:
        """Return each candidate's gradient along the motions that the rows so far leave free."""
        rows = [*self.rows, *candidates]
        _, jacobian = self._read(
            SketchTermSet([r.equation.terms for r in rows], self.nodes.columns), rows
        )
        jacobian *= _unit_scale(jacobian)[:, None]
        _, singular, right = np.linalg.svd(jacobian[: len(self.rows)])
        return jacobian[len(self.rows) :] @ right[(singular > NEGLIGIBLE).sum() :].T

    def _anchor(self, layout: Layout, curves: Sequence[Curve]) -> None:
        """Add the rows that keep blocked or external curves in place.

        As in Sketcher, a Block holds only what the other constraints leave free.
        """
        self._add_independent([row for curve in curves for row in _anchoring_rows(layout, curve)])

    def _add_independent(self, candidates: Sequence[SketchRow]) -> list[SketchRow]:
        """Add the candidates that do not follow from the rows so far, and return the others."""
        if not candidates:
            return []
        gradients, count = self._gradients_on_free_motions(candidates), len(self.rows)
        # A coordinate that barely moves, such as the y of an arc's top, is the last resort.
        for threshold in (0.3, NEGLIGIBLE):
            for row, gradient in zip(candidates, gradients, strict=True):
                if length(gradient) > threshold:
                    direction = gradient / length(gradient)
                    gradients -= np.outer(gradients @ direction, direction)
                    self.rows.append(row)
        return [row for row in candidates if row not in self.rows[count:]]

    def _hold(self, rows: list[SketchRow]) -> None:
        """Add the rows of a held reference dimension, which must remove a freedom."""
        if length(self._gradients_on_free_motions(rows)[0]) <= NEGLIGIBLE:
            raise ModelError(
                f"The reference {rows[0].source} cannot be held: it follows from the other "
                "constraints, or stands at a dead centre. Release it, or hold another."
            )
        self.rows += rows

    def _wrapped(self, change: Array) -> Array:
        """Return the changes of the rows, with those of angles wrapped to within ±90°."""
        return np.where(self._is_angle, (change + math.pi / 2) % math.pi - math.pi / 2, change)

    def _why_open(self, layout: Layout, gaps: Array) -> str:
        """Return the error message for rows that do not hold as the sketch is drawn."""
        clash = self.self_stresses @ (self.self_stresses.T @ (gaps * self.scale))
        worst = int(np.abs(gaps * self.scale).argmax())
        unit = self.rows[worst].equation.unit
        miss = (
            f"{self.rows[worst].source} is off by {abs(gaps[worst]) / UNIT_SIZE[unit]:.4g} {unit}"
        )
        if length(clash) > FIRST_ORDER * length(gaps * self.scale):
            return (
                f"These conflict: {listed(self.sources(clash))}. As drawn, {miss}. Delete one of "
                "them, or make a dimension a reference."
            )
        return (
            f"{layout.name} is not solved as drawn, in {listed(self.sources(gaps * self.scale))}: "
            f"{miss}. Recompute it; if that fails, the geometry cannot reach these values, so "
            "change one."
        )

    def _dead_centre(self) -> Array:
        """Return each row's part in the self-stresses that exist only at this pose.

        A straight toggle has such a self-stress. Away from a dead centre, all entries are zero.
        """
        strain = self.self_stresses.T @ self._bend @ self.free_motions
        if np.abs(strain).max(initial=0) <= FIRST_ORDER:
            return np.zeros(len(self.rows))
        left, singular, _ = np.linalg.svd(strain, full_matrices=False)
        return np.linalg.norm(self.self_stresses @ left[:, singular > FIRST_ORDER], axis=1)


def _unit_scale(jacobian: Array) -> Array:
    """Return the factor that scales each row of a Jacobian to unit length.

    A row that says nothing, such as that a line's end lies on the line, stays zero.
    """
    norms = np.linalg.norm(jacobian, axis=1)
    return 1 / np.where(norms > 1e-10, norms, 1.0)


def _anchoring_rows(layout: Layout, curve: Curve) -> Iterator[SketchRow]:
    """Yield the rows that would hold a curve in place, each with its dimension.

    A horizontal or vertical line has one dimension for the coordinate that both its ends share.
    """
    axis = next(c for c in layout.curves if c.is_axis and c.sketch == curve.sketch)
    known: list[tuple[str, Dimension]] = []
    for spot in sorted(curve.spots, key=lambda spot: (spot < Spot.CENTRE, spot)):
        pick = Pick(curve, spot)
        for letter, terms in _coordinate_terms(axis, pick):
            nominal = value(terms)
            alike = (d for other, d in known if other == letter and abs(d.nominal - nominal) < 1e-7)
            dimension = next(alike, None) if curve.form is Form.LINE else None
            kind = DimensionKind.LENGTH if abs(nominal) > SAME_PLACE else DimensionKind.POSITION
            prefix = f"{letter} of " if letter else ""
            dimension = dimension or Dimension(
                f"{pick}.{letter}" if letter else str(pick),
                kind if letter else DimensionKind.RADIUS,
                curve.sketch,
                round(nominal, 9) + 0.0,
                MM,
                f"{prefix}{pick.name}, {curve.anchor.name.lower()}",
                location=location_at(layout, [pick]),
            )
            known.append((letter, dimension))
            yield SketchRow(curve, SketchEquation(terms, MM, nominal), ((dimension, 1.0),))


def _coordinate_terms(axis: Curve, pick: Pick) -> Iterable[tuple[str, tuple[SketchTerm, ...]]]:
    """Return the letter and the terms of each coordinate of a pick. A radius has no letter."""
    if not pick.is_point:
        return [("", size(pick.curve))]
    return ((n.lower(), coordinate(axis, axis.sense, n, axis.ends[0], pick)) for n in "XY")
