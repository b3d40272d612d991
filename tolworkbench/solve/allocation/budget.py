"""Models how much of each limit's allowance the tolerances use, as their scales change."""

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


class PoseStackUp(NamedTuple):
    """The stack-up of a requirement that has limits, at one pose.

    `where` describes the pose in words.
    """

    linear_model: LinearModel
    stack_up: StackUp
    where: str = ""


class Budget:
    """A model of the limits as inequalities in the scales x of the variables.

    There is one row for each limit at each pose: `linear @ x + √(squares @ x² + rest) ≤ allowance`.

    The model is exact except for play among redundant joints, zones with a bonus, and gears.
    `allowance` can therefore be corrected from the true stack-ups.

    Attributes:
        slopes: The sensitivity of each stack-up to each member, without the part that widens the
            play.
        shares: Each variable's share of the variance of each stack-up.
        scale: The amount that each row uses with the current tolerances.
    """

    def __init__(
        self, stacks: Sequence[PoseStackUp], variables: Sequence[Variable], settings: Settings
    ) -> None:
        self._rows = [
            (index, side)
            for index, stack in enumerate(stacks)
            for side in (0, 1)
            if math.isfinite(stack.stack_up.margins[side])
        ]
        members = [(column, m) for column, v in enumerate(variables) for m in v.members]
        member_index = {m.dimension.name: index for index, (_, m) in enumerate(members)}
        to_variables = np.zeros((len(members), len(variables)))
        to_variables[range(len(members)), [column for column, _ in members]] = 1.0
        ends = [(m.tolerance.lower, m.tolerance.mean, m.tolerance.upper) for _, m in members]
        lower, mean, upper = np.reshape(ends, (-1, 3)).T - [m.anchor for _, m in members]
        direct, of_play, shares = np.zeros((3, len(stacks), len(members)))
        for index, (_, stack_up, _) in enumerate(stacks):
            total = sum(stack_up.variances) or 1.0
            for source, variance in zip(stack_up.sources, stack_up.variances, strict=True):
                if (column := member_index.get(name := source.dimension.name)) is not None:
                    of_play[index, column] = rate = stack_up.play_rates.get(name, 0.0)
                    direct[index, column] = source.sensitivity - math.copysign(
                        abs(rate), source.sensitivity
                    )
                    shares[index, column] = variance / total
        self.slopes: Array = direct
        self.shares: Array = shares @ to_variables
        row_stacks = [index for index, _ in self._rows]
        signs = np.array([[SIDES[side]] for _, side in self._rows])
        direct, of_play, shares = (
            signs * direct[row_stacks],
            of_play[row_stacks],
            shares[row_stacks],
        )
        if settings.is_worst_case:
            linear = sum(np.maximum(rates * lower, rates * upper) for rates in (direct, of_play))
            spreads = np.zeros(len(row_stacks))
        else:
            linear = (direct + of_play) * mean
            spreads = np.array([3 * settings.cpk * stacks[i].stack_up.sigma for i in row_stacks])
            # The mean of a peak-to-peak value grows with the errors, as its σ does.
            nonlinear = (stacks[i].linear_model.nonlinear for i in row_stacks)
            means = [[n.mean if n and n.sigma is not None else 0.0] for n in nonlinear]
            linear = linear + signs * means * shares
        self.linear: Array = linear @ to_variables
        self.squares: Array = spreads[:, None] ** 2 * shares @ to_variables
        self.rest = np.maximum(spreads**2 - self.squares.sum(axis=1), 0.0)
        self.allowance = np.zeros(len(row_stacks))
        self.correct(np.ones(len(variables)), stacks)
        # Each row is judged against what it uses with the current tolerances.
        self.scale = np.abs(self.linear).sum(axis=1) + spreads + 1e-12

    def used(self, scales: Array) -> Array:
        """Return how much of each row's allowance the tolerances use at these scales."""
        return self.linear @ scales + np.sqrt(self.squares @ scales**2 + self.rest)

    def fits(self, scales: Array) -> bool:
        """Return whether the tolerances at these scales meet every limit of the model."""
        return bool((self.used(scales) <= self.allowance + 1e-11).all())

    def margins(self, stacks: Sequence[PoseStackUp]) -> Array:
        """Return the true margin to each row's limit, from these stack-ups."""
        return np.array([stacks[index].stack_up.margins[side] for index, side in self._rows])

    def correct(self, scales: Array, stacks: Sequence[PoseStackUp]) -> None:
        """Set the allowance so that the model gives the margins of `stacks` at `scales`."""
        self.allowance = self.margins(stacks) + self.used(scales)
