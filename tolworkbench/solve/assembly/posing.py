"""Builds an assembly's static model at another pose. All that is on a part moves with it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ...model.dimension import Dimension
from ...model.fit import Fit
from ...model.geometry import Array, Frame, cross
from ...model.mechanism import Body, Feature, Hold, Pair
from ..joints.gauges import Marks, Term
from ..motion.dual_quaternions import Dual
from .kinematics import IDLE_SPIN
from .solution import AssemblySolution
from .structure import Structure

T = TypeVar("T")
# Motions that differ by less than this, in mm and radians, count as equal.
_SAME = 1e-7
_AXES = np.eye(3).tolist()


def posed(solution: AssemblySolution, motions: Mapping[Body, Dual]) -> AssemblySolution:
    """Return the solution with each body moved by its motion from the saved pose.

    The same joints are held, and the same things are measured, as at the saved pose.
    """
    model, mover = solution.model, _Mover(motions)
    holds = {
        Hold(row.pair.name, "" if row.freedom == IDLE_SPIN else row.freedom): None
        for structure in solution.structures.values()
        for index in structure.driver_choice.held
        if index not in structure.driver_choice.loose and (row := structure.kinematics.rows[index])
    }
    # Blocks that only ride on others need no new solve. Blocks that share a fit are kept only
    # if all of them move as one.
    riding = [
        s
        for group in solution.fit_loads
        if mover.is_rigid(group.structures)
        for s in group.structures
    ]
    kept = {pair.name for structure in riding for pair in structure.block.pairs}
    pairs = {pair: pair if pair.name in kept else mover.pair(pair) for pair in model.pairs}
    dimensions = {dimension: mover.dimension(dimension) for dimension in model.dimensions}
    requirements = tuple(
        replace(r, features=tuple(map(mover.feature, r.features)), pair=r.pair and pairs[r.pair])
        for r in model.requirements
    )
    measures = [
        replace(r.measure, terms=tuple(map(mover.term, r.measure.terms)), edges=())
        for r in solution.responses
    ]
    moved = replace(
        model,
        pairs=tuple(pairs.values()),
        holds=tuple(holds),
        requirements=requirements,
        dimensions=tuple(dimensions.values()),
        fits=tuple(mover.fit(fit, dimensions, bool(kept & set(fit.joints))) for fit in model.fits),
        loads=tuple(
            replace(load, point=mover.point(load.body, load.point)) for load in model.loads
        ),
    )
    carried = [s.carried(mover.screws[s.block.bodies[0].name], dimensions) for s in riding]
    return AssemblySolution(moved, measures, carried)


class _Mover:
    """Makes copies of features, pairs, dimensions and fits that have moved with their bodies.

    `screws` has a 6 × 6 matrix for each body. A twist times that matrix is the moved twist.
    """

    def __init__(self, motions: Mapping[Body, Dual]) -> None:
        self._turns, self._shifts, self.screws = {}, {}, {}
        for body, motion in motions.items():
            turn = self._turns[body.name] = np.array([motion.direction(a) for a in _AXES])
            shift = self._shifts[body.name] = np.array(motion.point([0.0] * 3))
            screw = self.screws[body.name] = np.zeros((6, 6))
            screw[:3, :3], screw[3:, :3], screw[3:, 3:] = turn, cross(shift, turn), turn
        self._features: dict[Feature, Feature] = {}

    def is_rigid(self, structures: Sequence[Structure]) -> bool:
        """Return whether all parts of these structures have moved as one rigid body."""
        bodies = {body.name for s in structures for pair in s.block.pairs for body in pair.bodies}
        screws = np.array([self.screws[name] for name in bodies])
        return all(s.block.bodies for s in structures) and bool(
            np.ptp(screws, axis=0).max() < _SAME
        )

    def point(self, body: str, point: Array) -> Array:
        return point @ self._turns[body] + self._shifts[body]

    def frame(self, body: str, frame: Frame) -> Frame:
        axes = np.array([frame.x, frame.y, frame.z]) @ self._turns[body]
        return Frame(self.point(body, frame.origin), *axes)

    def feature(self, feature: Feature) -> Feature:
        if feature not in self._features:
            body = feature.body.name
            origin = self.point(body, feature.origin)
            direction = feature.direction @ self._turns[body]
            self._features[feature] = _fast_replace(feature, origin=origin, direction=direction)
        return self._features[feature]

    def pair(self, pair: Pair) -> Pair:
        first, second = (
            self.frame(b.name, f) for b, f in zip(pair.bodies, pair.frames, strict=True)
        )
        features = self.feature(pair.features[0]), self.feature(pair.features[1])
        return _fast_replace(pair, features=features, frames=(first, second))

    def dimension(self, dimension: Dimension) -> Dimension:
        if not (dimension.motions or dimension.growth):
            return dimension
        motions = {
            self.feature(f): twist @ self.screws[f.body.name]
            for f, twist in dimension.motions.items()
        }
        growth = {self.feature(feature): rate for feature, rate in dimension.growth.items()}
        return _fast_replace(dimension, motions=motions, growth=growth)

    def term(self, term: Term) -> Term:
        origin, axis, zero, point, pointer = term.marks
        if term.first:
            body = term.first.body.name
            turn = self._turns[body]
            origin, axis, zero = self.point(body, origin), axis @ turn, zero @ turn
        body = term.second.body.name
        marks = Marks(origin, axis, zero, self.point(body, point), pointer @ self._turns[body])
        first = term.first and self.feature(term.first)
        return term._replace(first=first, second=self.feature(term.second), marks=marks)

    def fit(self, fit: Fit, dimensions: Mapping[Dimension, Dimension], stays: bool) -> Fit:
        """Return the fit with its moved dimensions. Its engagement moves too, unless it `stays`."""
        engagement = fit.engagement
        if not stays:
            engagement = _fast_replace(engagement, frame=self.frame(fit.carrier, engagement.frame))
        rates = {dimensions[dimension]: rate for dimension, rate in fit.rates.items()}
        return _fast_replace(fit, engagement=engagement, rates=rates)


def _fast_replace(original: T, **changes: object) -> T:
    """Return a copy with these changes, as `dataclasses.replace` does.

    The checks in `replace` would take a third of a sweep's time.
    """
    duplicate = object.__new__(type(original))
    vars(duplicate).update(vars(original), **changes)
    return duplicate
