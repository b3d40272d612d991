"""Records arithmetic instead of doing it, so that it can then be done on whole arrays.

Zeros and constants are folded away as they are recorded, and an operation that is recorded twice is
kept once. So the same code for rigid motions in space gives a planar linkage only the few
operations that it needs.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

_CONSTANT = -1
_ROUND_OFF = 1e-13
# Factors multiply along a chain of parts, and their nodes would overflow if they had no bounds.
_LEAST_SCALE, _MOST_SCALE = 1e-30, 1e30


class Stage(IntEnum):
    """How often an input changes: with each sample, each pose, or each step of the solver."""

    SAMPLE = 0
    POSE = 1
    STEP = 2


class Node(NamedTuple):
    """One recorded operation or input.

    `operation` names a function of numpy. An operand is the index of a node if it is an int, and a
    constant if it is a float.
    """

    operation: str
    operands: tuple[int | float, ...]
    stage: Stage
    value: float


class Graph:
    """The recorded operations, in order. Every node knows its value at the saved pose.

    Each entry of `phases` is an input, and the angle that is taken within half a turn of that
    input. This keeps angles continuous over any number of turns.
    """

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.phases: list[tuple[Expr, Expr]] = []
        self._node_of: dict[tuple[Any, ...], int] = {}

    def constant(self, value: float) -> Expr:
        return Expr(self, _CONSTANT, float(value))

    def input(self, stage: Stage, value: float = 0.0) -> Expr:
        self.nodes.append(Node("input", (), stage, value))
        return Expr(self, len(self.nodes) - 1, 1.0)

    def apply(self, operation: str, value: float, *operands: int | float) -> int:
        """Return the index of the node for this operation, and record the node if it is new."""
        # 1 and 1.0 are equal, but one is a node and the other a constant.
        key = (operation, *(o if isinstance(o, int) else (o,) for o in operands))
        if key not in self._node_of:
            stage = max(self.nodes[o].stage for o in operands if isinstance(o, int))
            self._node_of[key] = len(self.nodes)
            self.nodes.append(Node(operation, operands, stage, value))
        return self._node_of[key]

    def tangents(self, outputs: Sequence[Expr], rates: Mapping[int, Expr]) -> list[Expr]:
        """Return the rate of each output. `rates` has the rates of some inputs, by their nodes."""
        zero, node_rates = self.constant(0), dict(rates)
        for index in self.needed(outputs):
            operation, operands, _, _ = self.nodes[index]
            operand_rates = [
                node_rates.get(o, zero) if isinstance(o, int) else zero for o in operands
            ]
            if any(rate.scale for rate in operand_rates):
                values = [
                    Expr(self, o, 1.0) if isinstance(o, int) else self.constant(o) for o in operands
                ]
                node_rates[index] = _tangent(
                    operation, Expr(self, index, 1.0), values, operand_rates
                )
        return [node_rates.get(output.node, zero) * output.scale for output in outputs]

    def needed(self, outputs: Sequence[Expr]) -> list[int]:
        """Return the indices of the nodes on which the outputs depend, in order."""
        indices = {output.node for output in outputs} - {_CONSTANT}
        for index in range(max(indices, default=-1), -1, -1):
            if index in indices:
                indices.update(o for o in self.nodes[index].operands if isinstance(o, int))
        return sorted(indices)


class Expr:
    """A recorded value: `scale` times a node, or the constant `scale`.

    Factors are carried along, and are not recorded until a sum needs them.
    """

    __slots__ = ("graph", "node", "scale")

    def __init__(self, graph: Graph, node: int, scale: float) -> None:
        self.graph, self.node, self.scale = graph, node if scale else _CONSTANT, scale

    @property
    def is_constant(self) -> bool:
        return self.node == _CONSTANT

    @property
    def value(self) -> float:
        """The value at the saved pose."""
        return self.scale if self.is_constant else self.scale * self.graph.nodes[self.node].value

    @property
    def real(self) -> Expr:
        return self

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, float | int):
            return self._scaled(self.node, float(other))
        if not isinstance(other, Expr):
            return NotImplemented
        if self.is_constant or other.is_constant:
            return self._scaled(max(self.node, other.node), other.scale)
        nodes = self.graph.nodes
        product = nodes[self.node].value * nodes[other.node].value
        node = self.graph.apply("multiply", product, *sorted((self.node, other.node)))
        return self._scaled(node, other.scale)

    def __add__(self, other: Any) -> Any:
        if isinstance(other, float | int):
            other = self.graph.constant(other)
        elif not isinstance(other, Expr):
            return NotImplemented
        if not (self.scale and other.scale):
            return self if self.scale else other
        if self.node == other.node:
            total = self.scale + other.scale
            return Expr(self.graph, self.node, total * (abs(total) > _ROUND_OFF * abs(self.scale)))
        # The newer node keeps its factor: the older is more likely to be computed only once.
        old, new = (self, other) if self.node < other.node else (other, self)
        ratio, value = old.scale / new.scale, (self.value + other.value) / new.scale
        if old.is_constant:
            node = self.graph.apply("add", value, new.node, ratio)
        elif abs(ratio + 1) < _ROUND_OFF:
            node = self.graph.apply("subtract", value, new.node, old.node)
        else:
            node = self.graph.apply(
                "add", value, new.node, Expr(self.graph, old.node, ratio).plain()
            )
        return Expr(self.graph, node, new.scale)

    def __truediv__(self, other: Any) -> Any:
        if isinstance(other, float | int):
            return self * (1 / other)
        if not isinstance(other, Expr):
            return NotImplemented
        if other.is_constant:
            return self * (1 / other.scale if other.scale else math.nan)
        divisor = self.graph.nodes[other.node].value
        inverse = self.graph.apply("divide", 1 / divisor if divisor else math.nan, 1.0, other.node)
        return self * Expr(self.graph, inverse, 1 / other.scale)

    def __neg__(self) -> Expr:
        return Expr(self.graph, self.node, -self.scale)

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __rtruediv__(self, other: float) -> Any:
        return self.graph.constant(other) / self

    __radd__, __rmul__ = __add__, __mul__

    def plain(self) -> int:
        """Return the index of a node that has this expression's value, including its factor."""
        if abs(self.scale - 1) < _ROUND_OFF:
            return self.node
        return self.graph.apply("multiply", self.value, self.node, self.scale)

    # numpy calls these by name for arrays of objects.
    def sqrt(self) -> Expr:
        return self._apply_function("sqrt", math.sqrt(max(self.value, 0.0)))

    def sin(self) -> Expr:
        return self._apply_function("sin", math.sin(self.value))

    def cos(self) -> Expr:
        return self._apply_function("cos", math.cos(self.value))

    def arctan2(self, x: Expr) -> Expr:
        """Return the angle of the point (x, self), within half a turn of a new phase input."""
        saved = math.atan2(self.value, x.value)
        if self.is_constant and x.is_constant:
            return self.graph.constant(saved)
        phase = self.graph.input(Stage.POSE, saved)
        cos, sin = phase.cos(), phase.sin()
        across, along = self * cos - x * sin, x * cos + self * sin
        beyond = self.graph.apply("arctan2", 0.0, across.plain(), along.plain())
        self.graph.phases.append((phase, angle := phase + Expr(self.graph, beyond, 1.0)))
        return angle

    def _scaled(self, node: int, factor: float) -> Expr:
        """Return the node times `factor` and this expression's scale."""
        scaled = Expr(self.graph, node, self.scale * factor)
        if scaled.is_constant or _LEAST_SCALE < abs(scaled.scale) < _MOST_SCALE:
            return scaled
        return Expr(self.graph, scaled.plain(), 1.0)

    def _apply_function(self, operation: str, value: float) -> Expr:
        if self.is_constant:
            return self.graph.constant(value)
        return Expr(self.graph, self.graph.apply(operation, value, self.plain()), 1.0)


def _tangent(operation: str, result: Expr, values: Sequence[Expr], rates: Sequence[Expr]) -> Expr:
    """Return the rate of an operation's result, from the values and rates of its operands."""
    a, b, da, db = values[0], values[-1], rates[0], rates[-1]
    rules = {
        "add": lambda: da + db,
        "subtract": lambda: da - db,
        "multiply": lambda: da * b + a * db,
        "divide": lambda: -db * result * result,
        "sqrt": lambda: da / result * 0.5,
        "sin": lambda: da * a.cos(),
        "cos": lambda: -da * a.sin(),
        "arctan2": lambda: (da * b - a * db) / (a * a + b * b),
    }
    return rules[operation]()
