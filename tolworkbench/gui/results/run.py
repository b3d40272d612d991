"""One analysis with its result, and what can be drawn from the two."""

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


@dataclass(frozen=True, eq=False)
class Run:
    analysis: Analysis
    result: Result

    def matches(self, other: Result) -> bool:
        """Whether a result of the saved pose alone has the same figures, notes and places."""
        if not results_agree(self.result, other) or _notes(self._glance) != _notes(other):
            return False
        ours, theirs = _places(self.result), _places(other)
        return len(ours) == len(theirs) and np.allclose(ours, theirs, rtol=0, atol=SAME_PLACE)

    @cached_property
    def _glance(self) -> Result:
        has_more = any(r.sweep or r.monte_carlo for r in self.result.requirements)
        return self.analysis.result() if has_more else self.result

    def is_of_a_point(self, requirement: RequirementResult) -> bool:
        asked = (q for q in self.analysis.setup.requirement_specs if q.key == requirement._key)
        return any(q.component in TRANSLATIONS and not q.rate for q in asked)

    def displaced_shapes(self, requirement: RequirementResult) -> DisplacedShapes | None:
        return self.analysis.displaced_shapes(requirement._key)

    def has_worst_case(self, requirement: RequirementResult) -> bool:
        """A speed has no displacement to show."""
        low, high = requirement.worst_case
        return (
            requirement.unit in (MM, DEG)
            and high > low
            and bool(self.displaced_shapes(requirement))
        )

    def worst_case(
        self, displaced_shapes: DisplacedShapes, requirement: RequirementResult, sense: float
    ) -> tuple[float, Displacement]:
        return self.analysis.worst_case(displaced_shapes, requirement._key, sense)


def _notes(result: Result) -> list[tuple[str, ...]]:
    return [result.notes, *(r.notes for r in result.requirements)]


def _places(result: Result) -> list[Point]:
    locations = [r._location for r in result.requirements]
    locations += [c._location for r in result.requirements for c in r.contributors]
    return [point for location in locations for point in location.points]
