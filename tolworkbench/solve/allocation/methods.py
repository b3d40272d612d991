"""Shares a budget out by one of three methods: least cost, proportional or equal grade."""

from __future__ import annotations

import bisect
from collections.abc import Callable, Sequence

import numpy as np

from ...libraries import require
from ...model.allocation import EQUAL_GRADE, GRADES, PROPORTIONAL
from ...model.geometry import Array
from ...standards.processes import COARSEST_GRADE, FINEST_GRADE
from .budget import Budget
from .variables import Step, Variable

_BISECTIONS = 50


class Chooser:
    """A chooser of a step for every variable, within a budget.

    With `snap`, only grades of ISO 286 or round values are chosen. `least` and `most` have the
    smallest and the largest scale of each variable.
    """

    def __init__(self, variables: Sequence[Variable], budget: Budget, snap: str | None) -> None:
        self._variables, self._budget = variables, budget
        self._steps = [variable.steps(snap) for variable in variables] if snap else []
        self.least, self.most = np.array([[v.least, v.most] for v in variables]).T
        free = [
            (i, p, m)
            for i, v in enumerate(variables)
            if not v.is_locked
            for p, m in zip(v.processes, v.members, strict=True)
        ]
        self._columns = np.array([column for column, _, _ in free], dtype=int)
        self._powers = np.array([process.k for _, process, _ in free])
        self._weights = np.array([process.b / m.width**process.k for _, process, m in free])

    def choose(self, method: str) -> list[Step] | None:
        """Return a step for every variable, or None if the method cannot meet the budget."""
        if method == EQUAL_GRADE:
            return self._equal_grade()
        if method == PROPORTIONAL:
            return self._proportional()
        # Snapping can put the best choice far from the smooth optimum, so all methods are tried.
        starts = [self._least_cost(), self._proportional(), self._equal_grade()]
        choices = [self._widened(steps) if self._steps else steps for steps in starts if steps]
        return min(choices, key=lambda steps: self._costs(scales_of(steps)).sum(), default=None)

    def finest(self) -> list[Step]:
        """Return the finest step of every variable."""
        return self._writable_steps(self.least)

    def _costs(self, scales: Array, derivative: int = 0) -> Array:
        """Return the part of each variable's cost that depends on its scale.

        With `derivative`, return the derivative of that order with respect to the scale's
        logarithm.
        """
        costs = (
            self._weights * scales[self._columns] ** -self._powers * (-self._powers) ** derivative
        )
        return np.bincount(self._columns, costs, len(scales)).astype(float)

    def _writable_steps(self, scales: Array) -> list[Step]:
        """Return the widest steps that can be written on a drawing, within these scales."""
        if not self._steps:
            return [
                v.rounded(scale) for v, scale in zip(self._variables, scales.tolist(), strict=True)
            ]
        return [
            steps[max(bisect.bisect([step.scale for step in steps], scale * (1 + 1e-9)) - 1, 0)]
            for steps, scale in zip(self._steps, scales.tolist(), strict=True)
        ]

    def _widest_scales(
        self, scales: Array, top: float, snap: Callable[[Array], Array]
    ) -> Array | None:
        """Return `scales` times the greatest factor that fits the budget, or None if none does.

        The factor is at most `top`. Each scale is kept within its variable's limits, and then
        passed through `snap`.
        """

        def scaled(log_factor: float) -> Array:
            return snap(np.clip(scales * np.exp(log_factor), self.least, self.most))

        low, high = float(np.log(self.least / scales).min()), float(np.log(top))
        if self._budget.fits(scaled(high)):
            return scaled(high)
        if not self._budget.fits(scaled(low)):
            return None
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            low, high = (middle, high) if self._budget.fits(scaled(middle)) else (low, middle)
        return scaled(low)

    def _snapped(self, scales: Array) -> Array:
        """Return the scales rounded down to steps, or unchanged if no snapping is wanted."""
        return scales_of(self._writable_steps(scales)) if self._steps else scales

    def _proportional(self) -> list[Step] | None:
        """Return the widest steps that scale all tolerances by one factor, or None."""
        scales = self._widest_scales(
            np.ones(len(self.least)), float(self.most.max()), self._snapped
        )
        return None if scales is None else self._writable_steps(scales)

    def _equal_grade(self) -> list[Step] | None:
        """Return the steps of the coarsest common grade that fits the budget, or None."""
        graded = [variable.steps(GRADES) for variable in self._variables]
        for grade in range(COARSEST_GRADE, FINEST_GRADE - 1, -1):
            chosen = [
                v.nearest(grades, grade) for v, grades in zip(self._variables, graded, strict=True)
            ]
            if self._steps:
                chosen = self._writable_steps(scales_of(chosen))
            if self._budget.fits(scales_of(chosen)):
                return chosen
        return None

    def _least_cost(self) -> list[Step] | None:
        """Return the steps of least cost, or None if no scales fit the budget.

        The optimiser works on the logarithms of the scales x. Each is stretched so that the cost
        has about the same curvature in all of them.
        """
        budget, free = self._budget, self.most > self.least
        start = self._widest_scales(self._starting_proportions(), 1e12, lambda scales: scales)
        if start is None or not free.any() or budget.fits(self.most):
            best = self.most if budget.fits(self.most) else start
            return None if best is None else self._writable_steps(best)
        total = self._costs(start)[free].sum()
        stretch = np.sqrt(3 * self._costs(start, 2)[free] / total)
        # Limits that are met even by the coarsest tolerances need no constraint.
        rows = (
            np.maximum(budget.linear, 0) @ self.most
            + np.sqrt(budget.squares @ self.most**2 + budget.rest)
            > budget.allowance
        )
        linear, squares, rest = budget.linear[rows], budget.squares[rows], budget.rest[rows]
        size = np.abs(linear) @ start + np.sqrt(squares @ start**2 + rest) + 1e-12

        def scales(point: Array) -> Array:
            scaled = start.copy()
            scaled[free] *= np.exp(point / stretch)
            return scaled

        def cost(point: Array) -> tuple[float, Array]:
            x = scales(point)
            return self._costs(x)[free].sum() / total, self._costs(x, 1)[free] / total / stretch

        def slopes(point: Array) -> Array:
            x = scales(point)
            spread = np.sqrt(squares @ x**2 + rest)[:, None] + 1e-300
            return -((linear * x + squares * x**2 / spread) / size[:, None])[:, free] / stretch

        ends = (np.log(end / start)[free] * stretch for end in (self.least, self.most))
        solution = require("scipy.optimize").minimize(
            cost,
            np.zeros(len(stretch)),
            jac=True,
            method="SLSQP",
            bounds=list(zip(*ends, strict=True)),
            constraints={
                "type": "ineq",
                "fun": lambda point: (budget.allowance - budget.used(scales(point)))[rows] / size,
                "jac": slopes,
            },
            options={"maxiter": 300, "ftol": 1e-12},
        )
        best = self._widest_scales(scales(solution.x), 1.0, self._snapped)
        return self._writable_steps(start if best is None else best)

    def _starting_proportions(self) -> Array:
        """Return the proportions that would cost least if all the limits were a single one.

        They follow from a Lagrange multiplier, and are the optimiser's starting point.
        """
        budget = self._budget
        weights = 1 / np.maximum(budget.allowance, 1e-3 * budget.scale)[:, None]
        spreads = (budget.squares * weights**2).max(axis=0)
        slopes = (np.abs(budget.linear) * weights).max(axis=0)
        savings = -self._costs(np.ones(len(spreads)), 1) + 1e-300
        with np.errstate(divide="ignore"):
            proportions = np.minimum(np.cbrt(savings / spreads), np.sqrt(savings / slopes))
        return np.clip(proportions, 1e-6, 1e6)

    def _widened(self, steps: list[Step]) -> list[Step]:
        """Return the steps, widened one at a time for as long as the budget allows.

        Each round widens the variable that saves the most cost for the allowance that it uses.
        """
        budget, steps = self._budget, list(steps)
        while True:
            next_steps = [
                next((other for other in available if other.scale > step.scale * (1 + 1e-9)), step)
                for available, step in zip(self._steps, steps, strict=True)
            ]
            now, wider = scales_of(steps), scales_of(next_steps)
            added_squares = budget.squares * (wider**2 - now**2)
            squares = (budget.squares @ now**2 + budget.rest)[:, None] + added_squares
            used = (budget.linear @ now)[:, None] + budget.linear * (wider - now) + np.sqrt(squares)
            unused = budget.allowance - budget.used(now) + 1e-11
            taken = (used - budget.used(now)[:, None]) / unused[:, None]
            worth = (self._costs(now) - self._costs(wider)) / np.maximum(taken.max(axis=0), 1e-12)
            worth[(used > budget.allowance[:, None] + 1e-11).any(axis=0)] = 0.0
            if worth.max() <= 0:
                return steps
            steps[int(worth.argmax())] = next_steps[int(worth.argmax())]


def scales_of(steps: Sequence[Step]) -> Array:
    return np.array([step.scale for step in steps])
