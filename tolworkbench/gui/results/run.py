"""Pairs an analysis with its result, and derives from them what the 3D view draws."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...model.dimension import DEG, MM
from ...model.displaced_shape import DisplacedShapes, Displacement
from ...model.geometry import SAME_PLACE
from ...model.location import Point
from ...model.requirement import TRANSLATIONS
from ...model.result import RequirementResult, Result
from ...objects.written import results_agree
from ...study.analysis import Analysis
from ...study.remarks import SWITCH_TO_SOLIDS


@dataclass(frozen=True, eq=False)
class Run:
    """One analysis together with its full result."""

    analysis: Analysis
    result: Result

    def matches(self, other: Result) -> bool:
        """Return whether a result at the saved pose has the same values, notes and locations."""
        if not results_agree(self.result, other):
            return False
        if _notes(self._saved_pose_result) != _notes(other):
            return False
        points, other_points = _location_points(self.result), _location_points(other)
        if len(points) != len(other_points):
            return False
        return np.allclose(points, other_points, rtol=0, atol=SAME_PLACE)

    @cached_property
    def _saved_pose_result(self) -> Result:
        """The result at the saved pose, without a sweep or Monte Carlo samples."""
        has_sweep_or_samples = any(r.sweep or r.monte_carlo for r in self.result.requirements)
        return self.analysis.result() if has_sweep_or_samples else self.result

    def is_of_a_point(self, requirement: RequirementResult) -> bool:
        """Return whether a requirement is a position along a world axis, and not its rate."""
        specs = (s for s in self.analysis.setup.requirement_specs if s.key == requirement._key)
        return any(spec.component in TRANSLATIONS and not spec.rate for spec in specs)

    def displaced_shapes(self, requirement: RequirementResult) -> DisplacedShapes | None:
        return self.analysis.displaced_shapes(requirement._key)

    def has_worst_case(self, requirement: RequirementResult) -> bool:
        """Return whether the requirement's worst case can be drawn as a displaced shape.

        A speed, for example, has no displacement to show.
        """
        low, high = requirement.worst_case
        return (
            requirement.unit in (MM, DEG)
            and high > low
            and bool(self.displaced_shapes(requirement))
        )

    def worst_case(
        self, displaced_shapes: DisplacedShapes, requirement: RequirementResult, sense: float
    ) -> tuple[float, Displacement]:
        """Return a requirement's value and displacement at its highest (1) or lowest (-1)."""
        return self.analysis.worst_case(displaced_shapes, requirement._key, sense)


def advises_solids(note: str) -> bool:
    """Return whether a note is the warning that the solids give another answer than the joints."""
    return note.endswith(SWITCH_TO_SOLIDS)


def _notes(result: Result) -> list[list[str]]:
    # The check after each edit does not compare with the solids, which would cost two analyses.
    groups = (result.notes, *(r.notes for r in result.requirements))
    return [[note for note in notes if not advises_solids(note)] for notes in groups]


def _location_points(result: Result) -> list[Point]:
    locations = [r._location for r in result.requirements]
    locations += [c._location for r in result.requirements for c in r.contributors]
    return [point for location in locations for point in location.points]
