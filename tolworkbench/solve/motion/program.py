"""Turns recorded arithmetic into plain data, which runs on arrays in any thread or process."""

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
    """A list of steps that computes groups of outputs from the inputs of each stage.

    Each group is computed separately, from slots that the earlier stages have filled. A slot is
    used again once its value is no longer needed, which keeps the arrays in the cache.
    """

    def __init__(
        self, graph: Graph, inputs: Sequence[Sequence[Expr]], groups: Sequence[Sequence[Expr]]
    ) -> None:
        """Compile the `groups` of outputs. `inputs` has the inputs of each stage."""
        nodes = [[None if e.is_constant else e.plain() for e in group] for group in groups]
        needs = [
            graph.needed([Expr(graph, n, 1.0) for n in group if n is not None]) for group in nodes
        ]
        self._slots: Slots = []
        self._slot_of: dict[Any, int] = {}
        self._inputs = [[self._slot(expr.node) for expr in of_stage] for of_stage in inputs]
        early = sorted({n for needed in needs for n in needed if graph.nodes[n].stage < Stage.STEP})
        runs = [[n for n in early if graph.nodes[n].stage == s] for s in (Stage.SAMPLE, Stage.POSE)]
        runs += [[n for n in needed if graph.nodes[n].stage == Stage.STEP] for needed in needs]
        kept = {node for group in nodes for node in group}
        self._steps = []
        for number, run in enumerate(runs):
            later = runs[number + 1 :] if number < Stage.STEP else []
            used = {
                o
                for later_run in later
                for n in later_run
                for o in graph.nodes[n].operands
                if isinstance(o, int)
            }
            self._steps.append(self._compiled(graph, run, kept | used))
            if number == Stage.POSE:
                self._shared_slots = dict(self._slot_of)
            if number >= Stage.STEP:
                outputs = zip(groups[number - Stage.STEP], nodes[number - Stage.STEP], strict=True)
                self._steps[-1] = (
                    self._steps[-1],
                    [self._slot((e.scale,) if n is None else n) for e, n in outputs],
                )
                self._slot_of = {**self._shared_slots}
        del self._slot_of, self._shared_slots

    def sampled(self, values: Sequence[Any]) -> Slots:
        """Return the slots after the stage that depends only on the inputs of a sample."""
        return self._run(self._slots, Stage.SAMPLE, values, self._steps[Stage.SAMPLE])

    def posed(self, sampled: Slots, values: Sequence[Any]) -> Slots:
        """Return a copy of the `sampled` slots, after the stage that takes a pose's inputs."""
        return self._run(sampled, Stage.POSE, values, self._steps[Stage.POSE])

    def read(self, posed: Slots, group: int, unknowns: Any) -> Any:
        """Return the outputs of a group, each with the shape of one of `unknowns`."""
        steps, outputs = self._steps[Stage.STEP + group]
        slots = self._run(posed, Stage.STEP, unknowns, steps)
        values = np.empty((len(outputs), *unknowns.shape[1:]), unknowns.dtype)
        for row, slot in enumerate(outputs):
            values[row] = slots[slot]
        return values

    def _run(self, before: Slots, stage: Stage, values: Sequence[Any], steps: Any) -> Slots:
        slots = list(before)
        for slot, value in zip(self._inputs[stage], values, strict=True):
            slots[slot] = value
        for function, a, b, result in steps:
            slots[result] = function(slots[a]) if b is None else function(slots[a], slots[b])
        return slots

    def _slot(self, key: Any) -> int:
        """Return the slot of a node or a constant, and add the slot if it is new.

        The key of a node is its index. The key of a constant is a tuple of its value.
        """
        if key not in self._slot_of:
            self._slot_of[key] = len(self._slots)
            self._slots.append(key[0] if isinstance(key, tuple) else None)
        return self._slot_of[key]

    def _compiled(self, graph: Graph, run: list[int], kept: set[Any]) -> Any:
        """Return the steps that compute the nodes of `run`, keeping the slots of `kept`."""
        run = [index for index in run if graph.nodes[index].operands]
        last_use = {o: i for i in run for o in graph.nodes[i].operands if isinstance(o, int)}
        temporary, free_slots, steps = set(run) - kept, [], []
        for index in run:
            operation, operands, _, _ = graph.nodes[index]
            a, b = [*(self._slot(o if isinstance(o, int) else (o,)) for o in operands), None][:2]
            expired = {
                o
                for o in operands
                if isinstance(o, int) and o in temporary and last_use[o] == index
            }
            free_slots += [self._slot_of[node] for node in expired]
            if free_slots:
                self._slot_of[index] = free_slots.pop()
            function = _FUNCTIONS.get(operation) or getattr(np, operation)
            steps.append((function, a, b, self._slot(index)))
        return steps
