"""What came of one document, as plain data that can pass between processes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..model.allocation import Allocation
from ..model.result import RequirementResult, Result
from ..report.contents import ReportSubject


class Studied(NamedTuple):
    """With an `allocation`, the result is that of its tolerances. `obstacle` says why none fit."""

    result: Result
    allocation: Allocation | None = None
    obstacle: str | None = None

    def to_dict(self) -> dict[str, Any]:
        allocation = self.allocation and self.allocation.to_dict()
        return {**self.result.to_dict(), "allocation": allocation, "obstacle": self.obstacle}


@dataclass
class Outcome:
    """With neither `error` nor `studies`, it was skipped. `trace` is for a report of a bug."""

    file: str
    error: str | None = None
    studies: list[Studied] = field(default_factory=list)
    subjects: list[ReportSubject] = field(default_factory=list)
    trace: str = ""

    def requirements(self) -> Iterator[tuple[Result, RequirementResult]]:
        return ((own.result, r) for own in self.studies for r in own.result.requirements)

    def to_dict(self) -> dict[str, Any]:
        studies = [study.to_dict() for study in self.studies]
        return {"file": self.file, "error": self.error, "studies": studies}
