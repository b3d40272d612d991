"""The three ways to share a budget out. Each gives a step for every variable, or None."""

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

_HALVINGS = 50


class Chooser:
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
        self._weights = np.array([process.b / own.width**process.k for _, process, own in free])

    def choose(self, method: str) -> list[Step] | None:
        if method == EQUAL_GRADE:
            return self._equal_grade()
        if method == PROPORTIONAL:
            return self._proportional()
        # Snapping can leave the best far from the smooth optimum, so the others' are tried too.
        starts = [self._least_cost(), self._proportional(), self._equal_grade()]
        found = [self._widened(own) if self._steps else own for own in starts if own]
        return min(found, key=lambda own: self._costs(scales_of(own)).sum(), default=None)

    def finest(self) -> list[Step]:
        return self._written(self.least)

    def _costs(self, scales: Array, derivative: int = 0) -> Array:
        """The part of each variable's cost that varies, or its derivative in the scale's log."""
        own = self._weights * scales[self._columns] ** -self._powers * (-self._powers) ** derivative
        return np.bincount(self._columns, own, len(scales)).astype(float)

    def _written(self, scales: Array) -> list[Step]:
        """The widest that can be written and are no wider than these."""
        if not self._steps:
            return [
                v.rounded(scale) for v, scale in zip(self._variables, scales.tolist(), strict=True)
            ]
        return [
            own[max(bisect.bisect([step.scale for step in own], scale * (1 + 1e-9)) - 1, 0)]
            for own, scale in zip(self._steps, scales.tolist(), strict=True)
        ]

    def _widest(self, scales: Array, top: float, write: Callable[[Array], Array]) -> Array | None:
        """These times the greatest factor up to `top` that fits, each kept within its limits."""

        def tried(power: float) -> Array:
            return write(np.clip(scales * np.exp(power), self.least, self.most))

        low, high = float(np.log(self.least / scales).min()), float(np.log(top))
        if self._budget.fits(tried(high)):
            return tried(high)
        if not self._budget.fits(tried(low)):
            return None
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (middle, high) if self._budget.fits(tried(middle)) else (low, middle)
        return tried(low)

    def _snapped(self, scales: Array) -> Array:
        return scales_of(self._written(scales)) if self._steps else scales

    def _proportional(self) -> list[Step] | None:
        found = self._widest(np.ones(len(self.least)), float(self.most.max()), self._snapped)
        return None if found is None else self._written(found)

    def _equal_grade(self) -> list[Step] | None:
        steps = [variable.steps(GRADES) for variable in self._variables]
        for grade in range(COARSEST_GRADE, FINEST_GRADE - 1, -1):
            found = [v.nearest(own, grade) for v, own in zip(self._variables, steps, strict=True)]
            if self._steps:
                found = self._written(scales_of(found))
            if self._budget.fits(scales_of(found)):
                return found
        return None

    def _least_cost(self) -> list[Step] | None:
        """In the scales' logarithms, each stretched so that the cost is about equally curved."""
        budget, free = self._budget, self.most > self.least
        start = self._widest(self._lagrange(), 1e12, lambda scales: scales)
        if start is None or not free.any() or budget.fits(self.most):
            best = self.most if budget.fits(self.most) else start
            return None if best is None else self._written(best)
        total = self._costs(start)[free].sum()
        stretch = np.sqrt(3 * self._costs(start, 2)[free] / total)
        # Limits that are met even by the coarsest tolerances need no watching.
        rows = (
            np.maximum(budget.linear, 0) @ self.most
            + np.sqrt(budget.squares @ self.most**2 + budget.rest)
            > budget.room
        )
        linear, squares, rest = budget.linear[rows], budget.squares[rows], budget.rest[rows]
        size = np.abs(linear) @ start + np.sqrt(squares @ start**2 + rest) + 1e-12

        def scales(point: Array) -> Array:
            found = start.copy()
            found[free] *= np.exp(point / stretch)
            return found

        def cost(point: Array) -> tuple[float, Array]:
            own = scales(point)
            return self._costs(own)[free].sum() / total, self._costs(own, 1)[free] / total / stretch

        def slopes(point: Array) -> Array:
            own = scales(point)
            spread = np.sqrt(squares @ own**2 + rest)[:, None] + 1e-300
            return -((linear * own + squares * own**2 / spread) / size[:, None])[:, free] / stretch

        ends = (np.log(end / start)[free] * stretch for end in (self.least, self.most))
        found = require("scipy.optimize").minimize(
            cost,
            np.zeros(len(stretch)),
            jac=True,
            method="SLSQP",
            bounds=list(zip(*ends, strict=True)),
            constraints={
                "type": "ineq",
                "fun": lambda point: (budget.room - budget.used(scales(point)))[rows] / size,
                "jac": slopes,
            },
            options={"maxiter": 300, "ftol": 1e-12},
        )
        best = self._widest(scales(found.x), 1.0, self._snapped)
        return self._written(start if best is None else best)

    def _lagrange(self) -> Array:
        """The proportions that would be best if all the limits were one."""
        budget = self._budget
        weights = 1 / np.maximum(budget.room, 1e-3 * budget.scale)[:, None]
        spreads = (budget.squares * weights**2).max(axis=0)
        steps = (np.abs(budget.linear) * weights).max(axis=0)
        savings = -self._costs(np.ones(len(spreads)), 1) + 1e-300
        with np.errstate(divide="ignore"):
            found = np.minimum(np.cbrt(savings / spreads), np.sqrt(savings / steps))
        return np.clip(found, 1e-6, 1e6)

    def _widened(self, steps: list[Step]) -> list[Step]:
        """Take one step wider at a time, where that saves most for the room that it uses."""
        budget, steps = self._budget, list(steps)
        while True:
            nexts = [
                next((other for other in own if other.scale > step.scale * (1 + 1e-9)), step)
                for own, step in zip(self._steps, steps, strict=True)
            ]
            now, wider = scales_of(steps), scales_of(nexts)
            squares = (budget.squares @ now**2 + budget.rest)[:, None] + budget.squares * (
                wider**2 - now**2
            )
            used = (budget.linear @ now)[:, None] + budget.linear * (wider - now) + np.sqrt(squares)
            taken = (used - budget.used(now)[:, None]) / (budget.room - budget.used(now) + 1e-11)[
                :, None
            ]
            worth = (self._costs(now) - self._costs(wider)) / np.maximum(taken.max(axis=0), 1e-12)
            worth[(used > budget.room[:, None] + 1e-11).any(axis=0)] = 0.0
            if worth.max() <= 0:
                return steps
            steps[int(worth.argmax())] = nexts[int(worth.argmax())]


def scales_of(steps: Sequence[Step]) -> Array:
    return np.array([step.scale for step in steps])
