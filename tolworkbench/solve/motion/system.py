"""Records a mechanism's exact equations, and compiles them into a program."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .expressions import Expr
from .moving import Moving
from .program import Program
from .recorder import Recorder

RESIDUALS, OUTPUTS, POSTURE = range(3)


class System:
    """The exact equations of a mechanism, ready to run.

    Residuals are in mm, and so are the unknowns once they are multiplied by `reaches`. The inputs
    of a pose are the drivers' offsets, the phases, and then the fits' states. Where a requirement
    is a rate, the speeds of the unknowns are unknowns too.
    """

    def __init__(
        self,
        moving: Moving,
        recorder: Recorder,
        speeds: Mapping[str, float],
        rates: Sequence[float],
    ) -> None:
        """Record and compile the equations of `moving`.

        `rates` has a factor for each requirement. Where it is not zero, the output is that factor
        times the rate of the requirement.
        """
        graph, traced = recorder.graph, moving.trace(recorder)
        outputs = [recorder.zero + output for output in traced.outputs]
        if any(rates):
            outputs = _with_rates(recorder, outputs, speeds, rates)
        residuals = [residual * reach for residual, reach in recorder.residuals]
        posture = [recorder.zero + part for part in traced.posture]
        live = set(graph.needed([*residuals, *outputs, *posture]))
        phases = [(phase, angle) for phase, angle in graph.phases if phase.node in live]
        errors = {name: error for name, error in recorder.errors.items() if error.node in live}
        unknowns = [unknown for unknown, _ in recorder.unknowns]
        pose_inputs = [*recorder.offsets.values(), *(phase for phase, _ in phases)]
        self.program = Program(
            graph,
            [list(errors.values()), [*pose_inputs, *recorder.states.values()], unknowns],
            [residuals, outputs, [*(angle for _, angle in phases), *posture]],
        )
        self.size = moving.size
        self.errors, self.states = list(errors), list(recorder.states)
        self.drivers = list(recorder.offsets)
        self.phases = np.array([phase.value for phase, _ in phases])
        self.start = np.array([unknown.value for unknown in unknowns])
        self.reaches = np.array([reach for _, reach in recorder.unknowns])


def _with_rates(
    recorder: Recorder, outputs: list[Expr], speeds: Mapping[str, float], rates: Sequence[float]
) -> list[Any]:
    """Record the equations of the speeds, and return the outputs with rates where they apply."""
    graph = recorder.graph
    seeds = {
        offset.node: graph.constant(speeds.get(name, 0.0))
        for name, offset in recorder.offsets.items()
    }
    seeds |= {x.node: recorder.unknown(0.0, reach) for x, reach in list(recorder.unknowns)}
    tangents = graph.tangents([*outputs, *(residual for residual, _ in recorder.residuals)], seeds)
    residual_rates = tangents[len(outputs) :]
    for residual, (_, reach) in zip(residual_rates, list(recorder.residuals), strict=True):
        recorder.close(residual, reach)
    per_output = zip(outputs, tangents, rates, strict=False)
    return [rate * factor if factor else output for output, rate, factor in per_output]
