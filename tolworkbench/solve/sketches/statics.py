"""The linear equations of a sketch: whether they hold, how it can move, where it binds."""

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
    """An equation of a constraint, or of a curve alone. `settings` raise its target."""

    source: Constraint | Curve
    equation: SketchEquation
    settings: tuple[tuple[Dimension, float], ...] = ()


class SketchStatics:
    """Rows are scaled to gradients of unit length, so that rank does not depend on units.

    `settings` is how far one unit of each of `dimensions` opens each row. `set_aside` are the
    Equals that say nothing new.
    """

    def __init__(
        self,
        layout: Layout,
        curves: Sequence[Curve],
        constraints: Sequence[Constraint],
        nodes: Nodes,
        dimensions: SketchDimensions,
        within: Collection[Constraint],
    ) -> None:
        """`within` are the Equals between curves of one body."""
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
        self._fix(layout, [curve for curve in curves if curve.anchor is Anchor.EXTERNAL])
        for constraint in (c for c in constraints if c.is_driving and c not in within):
            self.rows += self._rows_of(constraint, dimensions)
        # In one body, a size that already follows from the others is not machined apart.
        equals = [row for c in constraints if c in within for row in self._rows_of(c, dimensions)]
        self.rows += [row for row in equals if abs(value(row.equation.terms)) > OPEN_LENGTH]
        spare = self._take([row for row in equals if row not in self.rows])
        self.set_aside = [row.source for row in spare]
        self._fix(layout, [curve for curve in curves if curve.anchor is Anchor.BLOCKED])
        for constraint in (c for c in constraints if not c.is_driving):
            self._hold(self._rows_of(constraint, dimensions))

        self.terms = SketchTermSet([row.equation.terms for row in self.rows], nodes.columns)
        self._is_angle = np.array([row.equation.unit == DEG for row in self.rows])
        self._targets = np.array([row.equation.target for row in self.rows])
        self.dimensions = list(dict.fromkeys(d for row in self.rows for d, _ in row.settings))
        self._factorise(layout)

    def at(self, coordinates: Array) -> SketchStatics:
        """The same rows at another pose, where they are known to hold."""
        other = copy.copy(self)
        other.coordinates = coordinates
        other._factorise(None)
        return other

    def _factorise(self, layout: Layout | None) -> None:
        """With a `layout`, the rows are checked to hold."""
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
        self.settings = np.zeros((len(self.rows), len(self.dimensions)))
        for place, row in enumerate(self.rows):
            for dimension, rate in row.settings:
                self.settings[place, column[dimension]] += rate * self.scale[place]
        if (is_set := self.settings.any(axis=1)).any() and self.self_stresses.size:
            # Only dimensions give way: of the reactions, take those that load them least.
            self.inverse = factors.shared(self.inverse.T, is_set.astype(float)).T
        strain = np.linalg.norm(self.self_stresses.T @ self.settings, axis=0)
        self.is_misfit = strain > 10 * NEGLIGIBLE * np.linalg.norm(self.settings, axis=0)
        self._bend = self.bend(self.terms) * self.scale[:, None]
        self.dead_centre = self._dead_centre()

    def gradient(self, terms: SketchTermSet, motion: Array | None = None) -> tuple[Array, Array]:
        """Values and gradients, with the unknowns moved by `motion`."""
        coordinates = self.coordinates.copy()
        coordinates[self.in_use] += 0.0 if motion is None else motion
        values, jacobian = terms.read(coordinates)
        return values, jacobian[:, self.in_use]

    def bend(self, terms: SketchTermSet) -> Array:
        """How gradients change, over the sketch's size, in a free motion that favours none."""
        count = self.free_motions.shape[1]
        motion = self.free_motions @ np.sqrt(np.arange(2.0, count + 2)) * _NUDGE * self.size
        ahead, behind = (self.gradient(terms, step)[1] for step in (motion, -motion))
        return (ahead - behind) / (2 * _NUDGE)

    def drift(self, load: SketchTermSet, reactions: Array) -> Array:
        """The load that the free motions would come under, once the sketch had moved a little."""
        return (self.bend(load)[0] - reactions @ self._bend) @ self.free_motions

    def touches(self, rows: Any, motion: Array) -> bool:
        """Whether a motion moves anything that these rows hold."""
        held = (np.abs(self.jacobian[rows]) + np.abs(self._bend[rows])).sum(axis=0) > NEGLIGIBLE
        return bool(np.abs(motion[held]).max(initial=0) > FIRST_ORDER * length(motion))

    def openings(self, deviations: Array) -> tuple[Array, Array]:
        """The motion that the linear model gives, and how far each row is then truly open."""
        wanted = self.settings @ deviations
        motion = self.inverse @ wanted
        change = self._wrapped(self.gradient(self.terms, motion)[0] - self._values)
        return motion, change * self.scale - wanted

    def sources(self, weights: Array) -> list[Constraint | Curve]:
        """What has a fair part of `weights`, which has one entry a row. Exact placements do not."""
        involved = np.flatnonzero(np.abs(weights) > 1e-3 * np.abs(weights).max(initial=0))
        found = dict.fromkeys(self.rows[index].source for index in involved)
        return [s for s in found if (s.name if isinstance(s, Constraint) else not s.is_axis)]

    def moved(self, motion: Array) -> list[Curve]:
        """The curves that a motion moves, those that it moves most first."""
        full = np.zeros(len(self.coordinates))
        full[self.in_use] = motion
        travels = {p: length(full[list(own)]) for p, own in self.nodes.columns.items()}
        far = [pick for pick, way in travels.items() if way > 0.05 * max(travels.values())]
        return list(
            dict.fromkeys(p.curve for p in sorted(far, key=lambda p: -round(travels[p], 9)))
        )

    def _rows_of(self, constraint: Constraint, dimensions: SketchDimensions) -> list[SketchRow]:
        settings = list(dimensions.settings(constraint))
        return [
            SketchRow(
                constraint, equation, tuple((d, rate * equation.rate) for d, rate in settings)
            )
            for equation in equations(constraint, self.nodes)
        ]

    def _read(self, terms: SketchTermSet, rows: Sequence[SketchRow]) -> tuple[Array, Array]:
        values, jacobian = self.gradient(terms)
        if not (is_sound := np.isfinite(jacobian).all(axis=1)).all():
            faulty = dict.fromkeys(
                rows[index].source for index in np.flatnonzero(~is_sound).tolist()
            )
            raise ModelError(
                f"There is a line or a distance of no length, and so of no direction, in "
                f"{listed(faulty)}. Delete it, or use a Coincident."
            )
        return values, jacobian

    def _left_free(self, candidates: Sequence[SketchRow]) -> Array:
        """What each candidate sees of the motions that the rows so far leave free."""
        rows = [*self.rows, *candidates]
        _, jacobian = self._read(
            SketchTermSet([r.equation.terms for r in rows], self.nodes.columns), rows
        )
        jacobian *= _unit_scale(jacobian)[:, None]
        _, singular, right = np.linalg.svd(jacobian[: len(self.rows)])
        return jacobian[len(self.rows) :] @ right[(singular > NEGLIGIBLE).sum() :].T

    def _fix(self, layout: Layout, curves: Sequence[Curve]) -> None:
        """As in Sketcher, a Block fixes only what the other constraints leave free."""
        self._take([row for curve in curves for row in _coordinates(layout, curve)])

    def _take(self, candidates: Sequence[SketchRow]) -> list[SketchRow]:
        """Add those that do not follow from the rows so far, and return the others."""
        if not candidates:
            return []
        left, count = self._left_free(candidates), len(self.rows)
        # A coordinate that barely moves, such as the y of an arc's top, is the last resort.
        for least in (0.3, NEGLIGIBLE):
            for row, seen in zip(candidates, left, strict=True):
                if length(seen) > least:
                    direction = seen / length(seen)
                    left -= np.outer(left @ direction, direction)
                    self.rows.append(row)
        return [row for row in candidates if row not in self.rows[count:]]

    def _hold(self, rows: list[SketchRow]) -> None:
        if length(self._left_free(rows)[0]) <= NEGLIGIBLE:
            raise ModelError(
                f"The reference {rows[0].source} cannot be held: it follows from the other "
                "constraints, or stands at a dead centre. Release it, or hold another."
            )
        self.rows += rows

    def _wrapped(self, change: Array) -> Array:
        return np.where(self._is_angle, (change + math.pi / 2) % math.pi - math.pi / 2, change)

    def _why_open(self, layout: Layout, gaps: Array) -> str:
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
        """A self-stress that lasts only for an instant, as in a straight toggle; else zeros."""
        strain = self.self_stresses.T @ self._bend @ self.free_motions
        if np.abs(strain).max(initial=0) <= FIRST_ORDER:
            return np.zeros(len(self.rows))
        left, singular, _ = np.linalg.svd(strain, full_matrices=False)
        return np.linalg.norm(self.self_stresses @ left[:, singular > FIRST_ORDER], axis=1)


def _unit_scale(jacobian: Array) -> Array:
    """A row that says nothing, such as that a line's end lies on the line, stays nil."""
    norms = np.linalg.norm(jacobian, axis=1)
    return 1 / np.where(norms > 1e-10, norms, 1.0)


def _coordinates(layout: Layout, curve: Curve) -> Iterator[SketchRow]:
    """The dimensions that would fix a curve. A level or upright line has one for both its ends."""
    axis = next(c for c in layout.curves if c.is_axis and c.sketch == curve.sketch)
    known: list[tuple[str, Dimension]] = []
    for spot in sorted(curve.spots, key=lambda spot: (spot < Spot.CENTRE, spot)):
        pick = Pick(curve, spot)
        for letter, terms in _locators(axis, pick):
            nominal = value(terms)
            alike = (d for own, d in known if own == letter and abs(d.nominal - nominal) < 1e-7)
            dimension = next(alike, None) if curve.form is Form.LINE else None
            kind = DimensionKind.LENGTH if abs(nominal) > SAME_PLACE else DimensionKind.POSITION
            dimension = dimension or Dimension(
                f"{pick}.{letter}" if letter else str(pick),
                kind if letter else DimensionKind.RADIUS,
                curve.sketch,
                round(nominal, 9) + 0.0,
                MM,
                f"{f'{letter} of ' * bool(letter)}{pick.name}, {curve.anchor.name.lower()}",
                location=location_at(layout, [pick]),
            )
            known.append((letter, dimension))
            yield SketchRow(curve, SketchEquation(terms, MM, nominal), ((dimension, 1.0),))


def _locators(axis: Curve, pick: Pick) -> Iterable[tuple[str, tuple[SketchTerm, ...]]]:
    if not pick.is_point:
        return [("", size(pick.curve))]
    return ((n.lower(), coordinate(axis, axis.sense, n, axis.ends[0], pick)) for n in "XY")
