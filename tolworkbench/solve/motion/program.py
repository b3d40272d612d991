"""Recorded arithmetic as plain data, which runs on arrays in any thread or process."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..numerics.complex_step import arctan2
from .expressions import Expr, Graph, Stage

Slots = list[Any]
# Arrays are real, or complex for a derivative.
# The operators take single numbers ten times faster than numpy's functions do.
_FUNCTIONS = {
    "arctan2": arctan2,
    **{"add": operator.add, "subtract": operator.sub},
    **{"multiply": operator.mul, "negative": operator.neg},
}


class Program:
    """Each group of outputs is worked out apart, from slots that the earlier stages have filled.

    A slot is used again once its value is no longer needed, which keeps the arrays in the cache.
    """

    def __init__(
        self, graph: Graph, inputs: Sequence[Sequence[Expr]], groups: Sequence[Sequence[Expr]]
    ) -> None:
        """`inputs` has those of each stage."""
        nodes = [[None if e.is_constant else e.plain() for e in group] for group in groups]
        needs = [graph.needed([Expr(graph, n, 1.0) for n in own if n is not None]) for own in nodes]
        self._slots: Slots = []
        self._place: dict[Any, int] = {}
        self._inputs = [[self._slot(expr.node) for expr in own] for own in inputs]
        early = sorted({n for own in needs for n in own if graph.nodes[n].stage < Stage.STEP})
        runs = [[n for n in early if graph.nodes[n].stage == s] for s in (Stage.SAMPLE, Stage.POSE)]
        runs += [[n for n in own if graph.nodes[n].stage == Stage.STEP] for own in needs]
        kept = {node for own in nodes for node in own}
        self._steps = []
        for count, run in enumerate(runs):
            later = runs[count + 1 :] if count < Stage.STEP else []
            used = {
                o
                for own in later
                for n in own
                for o in graph.nodes[n].operands
                if isinstance(o, int)
            }
            self._steps.append(self._compiled(graph, run, kept | used))
            if count == Stage.POSE:
                self._shared = dict(self._place)
            if count >= Stage.STEP:
                own = zip(groups[count - Stage.STEP], nodes[count - Stage.STEP], strict=True)
                self._steps[-1] = (
                    self._steps[-1],
                    [self._slot((e.scale,) if n is None else n) for e, n in own],
                )
                self._place = {**self._shared}
        del self._place, self._shared

    def sampled(self, values: Sequence[Any]) -> Slots:
        return self._run(self._slots, Stage.SAMPLE, values, self._steps[Stage.SAMPLE])

    def posed(self, sampled: Slots, values: Sequence[Any]) -> Slots:
        return self._run(sampled, Stage.POSE, values, self._steps[Stage.POSE])

    def read(self, posed: Slots, group: int, unknowns: Any) -> Any:
        """The outputs of a group, each with the shape of one of `unknowns`."""
        steps, outputs = self._steps[Stage.STEP + group]
        slots = self._run(posed, Stage.STEP, unknowns, steps)
        found = np.empty((len(outputs), *unknowns.shape[1:]), unknowns.dtype)
        for row, slot in enumerate(outputs):
            found[row] = slots[slot]
        return found

    def _run(self, before: Slots, stage: Stage, values: Sequence[Any], steps: Any) -> Slots:
        slots = list(before)
        for slot, value in zip(self._inputs[stage], values, strict=True):
            slots[slot] = value
        for function, a, b, result in steps:
            slots[result] = function(slots[a]) if b is None else function(slots[a], slots[b])
        return slots

    def _slot(self, key: Any) -> int:
        """A constant's key is a tuple of its value."""
        if key not in self._place:
            self._place[key] = len(self._slots)
            self._slots.append(key[0] if isinstance(key, tuple) else None)
        return self._place[key]

    def _compiled(self, graph: Graph, run: list[int], kept: set[Any]) -> Any:
        run = [index for index in run if graph.nodes[index].operands]
        last = {o: i for i in run for o in graph.nodes[i].operands if isinstance(o, int)}
        own, spare, steps = set(run) - kept, [], []
        for index in run:
            operation, operands, _, _ = graph.nodes[index]
            a, b = [*(self._slot(o if isinstance(o, int) else (o,)) for o in operands), None][:2]
            done = {o for o in operands if isinstance(o, int) and o in own and last[o] == index}
            spare += [self._place[node] for node in done]
            if spare:
                self._place[index] = spare.pop()
            function = _FUNCTIONS.get(operation) or getattr(np, operation)
            steps.append((function, a, b, self._slot(index)))
        return steps
