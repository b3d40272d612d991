"""How much of each limit's room the tolerances use, as their scales change."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.geometry import Array
from ...model.settings import Settings
from ..stackup.linear_model import LinearModel
from ..stackup.stackup import StackUp
from .variables import Variable

SIDES = (-1.0, 1.0)


class Stacked(NamedTuple):
    """A requirement with limits at one pose, which `where` has in words."""

    linear_model: LinearModel
    stack_up: StackUp
    where: str = ""


class Budget:
    """A row for each limit at each pose: `linear` @ x + √(`squares` @ x² + `rest`) ≤ `room`.

    That is exact but for play among redundant joints, zones with a bonus and gears, so `room` can
    be corrected from the true figures.
    """

    def __init__(
        self, stacks: Sequence[Stacked], variables: Sequence[Variable], settings: Settings
    ) -> None:
        self._rows = [
            (index, side)
            for index, own in enumerate(stacks)
            for side in (0, 1)
            if math.isfinite(own.stack_up.spares[side])
        ]
        members = [(column, own) for column, v in enumerate(variables) for own in v.members]
        place = {own.dimension.name: index for index, (_, own) in enumerate(members)}
        gather = np.zeros((len(members), len(variables)))
        gather[range(len(members)), [column for column, _ in members]] = 1.0
        ends = [(m.tolerance.lower, m.tolerance.mean, m.tolerance.upper) for _, m in members]
        lower, mean, upper = np.reshape(ends, (-1, 3)).T - [own.anchor for _, own in members]
        direct, playing, shares = np.zeros((3, len(stacks), len(members)))
        for index, (_, stack_up, _) in enumerate(stacks):
            total = sum(stack_up.variances) or 1.0
            for source, variance in zip(stack_up.sources, stack_up.variances, strict=True):
                if (column := place.get(name := source.dimension.name)) is not None:
                    playing[index, column] = rate = stack_up.play_rates.get(name, 0.0)
                    direct[index, column] = source.sensitivity - math.copysign(
                        abs(rate), source.sensitivity
                    )
                    shares[index, column] = variance / total
        self.slopes: Array = direct
        self.shares: Array = shares @ gather
        stack, signs = (
            [index for index, _ in self._rows],
            np.array([[SIDES[s]] for _, s in self._rows]),
        )
        direct, playing, shares = signs * direct[stack], playing[stack], shares[stack]
        if settings.is_worst_case:
            linear = sum(np.maximum(own * lower, own * upper) for own in (direct, playing))
            spreads = np.zeros(len(stack))
        else:
            linear = (direct + playing) * mean
            spreads = np.array([3 * settings.cpk * stacks[index].stack_up.sigma for index in stack])
            # The mean of a peak-to-peak value grows with the errors, as its σ does.
            outcomes = (stacks[index].linear_model.nonlinear for index in stack)
            means = [[own.mean if own and own.sigma is not None else 0.0] for own in outcomes]
            linear = linear + signs * means * shares
        self.linear: Array = linear @ gather
        self.squares: Array = spreads[:, None] ** 2 * shares @ gather
        self.rest = np.maximum(spreads**2 - self.squares.sum(axis=1), 0.0)
        self.room = np.zeros(len(stack))
        self.correct(np.ones(len(variables)), stacks)
        # Each row is judged against what it uses today.
        self.scale = np.abs(self.linear).sum(axis=1) + spreads + 1e-12

    def used(self, scales: Array) -> Array:
        return self.linear @ scales + np.sqrt(self.squares @ scales**2 + self.rest)

    def fits(self, scales: Array) -> bool:
        return bool((self.used(scales) <= self.room + 1e-11).all())

    def spares(self, stacks: Sequence[Stacked]) -> Array:
        return np.array([stacks[index].stack_up.spares[side] for index, side in self._rows])

    def correct(self, scales: Array, stacks: Sequence[Stacked]) -> None:
        """Make it true at these scales, whose figures `stacks` has."""
        self.room = self.spares(stacks) + self.used(scales)
