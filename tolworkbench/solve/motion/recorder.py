"""Hands out the inputs of a mechanism's exact equations, and collects its residuals."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ...model.dimension import Dimension
from ...model.fit import Fit
from .expressions import Expr, Graph, Stage


class Recorder:
    """The inputs, unknowns and residuals of a mechanism's exact equations, as they are recorded.

    Only three things become inputs: the errors of the `varying` dimensions, the offsets of the
    `drivers`, and the `loose` components of each fit's twist. All others are zero.
    """

    def __init__(
        self, varying: Sequence[str], drivers: Sequence[str], loose: Mapping[str, Sequence[int]]
    ) -> None:
        self.graph = Graph()
        self.zero = self.graph.constant(0)
        self.errors = {name: self.graph.input(Stage.SAMPLE) for name in varying}
        self.offsets = {name: self.graph.input(Stage.POSE) for name in drivers}
        self.states = {
            (name, part): self.graph.input(Stage.POSE) for name in loose for part in loose[name]
        }
        self.unknowns: list[tuple[Expr, float]] = []
        self.residuals: list[tuple[Expr, float]] = []

    def deviation(self, dimension: Dimension) -> Any:
        """Return a dimension's error plus its offset as a driver, in the dimension's unit."""
        return self.errors.get(dimension.name, self.zero) + self.offsets.get(dimension.name, 0.0)

    def state(self, fit: Fit) -> list[Expr]:
        """Return the six components of a fit's twist."""
        return [self.states.get((fit.name, part), self.zero) for part in range(6)]

    def unknown(self, start: float, reach: float) -> Expr:
        """Add an unknown with the value `start` at the saved pose, and return it.

        `reach` is about how far, in mm, one unit of the unknown moves the mechanism.
        """
        self.unknowns.append((self.graph.input(Stage.STEP, start), reach))
        return self.unknowns[-1][0]

    def close(self, residual: Any, reach: float) -> None:
        """Add the equation that `residual` is zero, unless the residual is constant.

        `reach` is the factor that converts the residual to mm.
        """
        if not (residual := self.zero + residual).is_constant:
            self.residuals.append((residual, reach))
