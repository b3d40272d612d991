"""An assembly's static model at another pose: all that is on a part moves with it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...model.dimension import Dimension
from ...model.fit import Fit
from ...model.geometry import Array, Frame, cross
from ...model.mechanism import Body, Feature, Hold, Pair
from ..gauges import Marks, Term
from ..kinematics import IDLE_SPIN
from ..solution import Solution
from .dual import Dual


def posed(solution: Solution, motions: Mapping[Body, Dual]) -> Solution:
    """The same joints are held, and the same things measured, as at the saved pose."""
    model, mover = solution.model, _Mover(motions)
    holds = {
        Hold(row.pair.name, "" if row.freedom == IDLE_SPIN else row.freedom): None
        for structure in solution.structures.values()
        for index in structure.holding.held
        if index not in structure.holding.loose and (row := structure.kinematics.rows[index])
    }
    pairs = {pair: mover.pair(pair) for pair in model.pairs}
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
        fits=tuple(mover.fit(fit, dimensions) for fit in model.fits),
        loads=tuple(
            replace(load, point=mover.point(load.body, load.point)) for load in model.loads
        ),
    )
    return Solution(moved, measures)


class _Mover:
    def __init__(self, motions: Mapping[Body, Dual]) -> None:
        self._turns = {
            b.name: np.array([m.direction(a) for a in np.eye(3).tolist()])
            for b, m in motions.items()
        }
        self._shifts = {body.name: np.array(m.point([0.0] * 3)) for body, m in motions.items()}
        self._features: dict[Feature, Feature] = {}

    def point(self, body: str, point: Array) -> Array:
        return point @ self._turns[body] + self._shifts[body]

    def frame(self, body: str, frame: Frame) -> Frame:
        axes = np.array([frame.x, frame.y, frame.z]) @ self._turns[body]
        return Frame(self.point(body, frame.origin), *axes)

    def feature(self, feature: Feature) -> Feature:
        if feature not in self._features:
            body = feature.body.name
            origin, direction = (
                self.point(body, feature.origin),
                feature.direction @ self._turns[body],
            )
            self._features[feature] = replace(feature, origin=origin, direction=direction)
        return self._features[feature]

    def pair(self, pair: Pair) -> Pair:
        first, second = (
            self.frame(b.name, f) for b, f in zip(pair.bodies, pair.frames, strict=True)
        )
        features = self.feature(pair.features[0]), self.feature(pair.features[1])
        return replace(pair, features=features, frames=(first, second))

    def dimension(self, dimension: Dimension) -> Dimension:
        motions = {}
        if dimension.motions:
            body = next(iter(dimension.motions)).body.name
            twists = (
                np.array(list(dimension.motions.values())).reshape(-1, 2, 3) @ self._turns[body]
            )
            twists[:, 0] += cross(self._shifts[body], twists[:, 1])
            motions = dict(
                zip(map(self.feature, dimension.motions), twists.reshape(-1, 6), strict=True)
            )
        growth = {self.feature(feature): rate for feature, rate in dimension.growth.items()}
        return (
            replace(dimension, motions=motions, growth=growth) if motions or growth else dimension
        )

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

    def fit(self, fit: Fit, dimensions: Mapping[Dimension, Dimension]) -> Fit:
        engagement = replace(fit.engagement, frame=self.frame(fit.carrier, fit.engagement.frame))
        rates = {dimensions[dimension]: rate for dimension, rate in fit.rates.items()}
        return replace(fit, engagement=engagement, rates=rates)
