"""Records the exact equations of a sketch, with the ends of each link shifted in their holes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...model.dimension import UNIT_SIZE
from ...model.geometry import Array
from ...model.sketch import Pick
from ..motion.moving import Traced
from ..motion.recorder import Recorder
from .gauges import SketchTerm
from .solution import SketchSolution


class MovingSketch:
    """A sketch with the methods that `Moving` describes. Its posture is its coordinates."""

    def __init__(self, solution: SketchSolution) -> None:
        self.saved, self.size = solution, solution.layout.size

    def trace(self, recorder: Recorder) -> Traced:
        solution = self.saved
        statics, fit_loads = solution.statics, solution.fit_loads
        coordinates = [recorder.zero + value for value in statics.coordinates.tolist()]
        for column in self._unknown_columns(recorder):
            coordinates[column] = recorder.unknown(coordinates[column].value, 1.0)

        def read(terms: Sequence[SketchTerm], fit_at: Callable[[Pick], Any]) -> Any:
            def at(pick: Pick) -> Any:
                fit = fit_at(pick)
                shift = recorder.state(fit)[:2] if fit else (0.0, 0.0)
                shifts = zip(statics.nodes.columns[pick], shift, strict=True)
                return np.array([coordinates[column] + by for column, by in shifts], dtype=object)

            return sum((t.gauge(*map(at, t.picks)) * t.weight for t in terms), recorder.zero)

        for index, row in enumerate(statics.rows):
            residual = read(row.equation.terms, partial(fit_loads.hole_at, row.source))
            residual -= residual.value + sum(
                recorder.deviation(d) * rate for d, rate in row.target_rates
            )
            if guide := fit_loads.guides.get(index):
                residual -= recorder.state(guide)[0]
            recorder.close(residual, float(statics.scale[index]))
        outputs = []
        for requirement, measure in solution.measures.items():
            measured = read(measure.terms, partial(fit_loads.hole_under, requirement))
            outputs.append((measured + measure.offset) / UNIT_SIZE[measure.unit])
        return Traced(outputs, coordinates)

    def at(self, posture: Array) -> SketchSolution:
        return self.saved.at(posture)

    def beyond_limits(self, _posture: Array) -> list[str]:
        return []

    def notes(self) -> list[str]:
        return []

    def _unknown_columns(self, recorder: Recorder) -> list[int]:
        """Return the indices of the coordinates that the solver has to find.

        Axes that no dimension places do not move, and neither does a tight pin at their origin.
        """
        layout, statics = self.saved.layout, self.saved.statics
        placing = (constraint for constraint in layout.constraints if constraint.index < 0)
        if any(c.name or not all(curve.is_axis for curve in c.curves) for c in placing):
            return statics.in_use
        ends = (curve.ends[bool(recorder.states) :] for curve in layout.curves if curve.is_axis)
        still = {
            column
            for axis_ends in ends
            for end in axis_ends
            for column in statics.nodes.columns[end]
        }
        return [column for column in statics.in_use if column not in still]
