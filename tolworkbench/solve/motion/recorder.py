"""Hands out the inputs of a mechanism's exact equations, and collects its residuals."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ...model.dimension import Dimension
from ...model.fit import Fit
from .expressions import Expr, Graph, Stage


class Recorder:
    """Hands out the inputs. Only errors that `vary`, drivers that are `moving`, and the parts of a
    fit's twist that are `loose` become inputs; all else is nil."""

    def __init__(
        self, vary: Sequence[str], moving: Sequence[str], loose: Mapping[str, Sequence[int]]
    ) -> None:
        self.graph = Graph()
        self.nil = self.graph.constant(0)
        self.errors = {name: self.graph.input(Stage.SAMPLE) for name in vary}
        self.offsets = {name: self.graph.input(Stage.POSE) for name in moving}
        self.states = {
            (name, part): self.graph.input(Stage.POSE) for name in loose for part in loose[name]
        }
        self.unknowns: list[tuple[Expr, float]] = []
        self.residuals: list[tuple[Expr, float]] = []

    def deviation(self, dimension: Dimension) -> Any:
        """In its own unit."""
        return self.errors.get(dimension.name, self.nil) + self.offsets.get(dimension.name, 0.0)

    def state(self, fit: Fit) -> list[Expr]:
        return [self.states.get((fit.name, part), self.nil) for part in range(6)]

    def unknown(self, start: float, reach: float) -> Expr:
        """`reach` is about how far, in mm, one unit of it moves the mechanism."""
        self.unknowns.append((self.graph.input(Stage.STEP, start), reach))
        return self.unknowns[-1][0]

    def close(self, residual: Any, reach: float) -> None:
        if not (residual := self.nil + residual).is_constant:
            self.residuals.append((residual, reach))
