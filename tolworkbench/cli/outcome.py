"""Holds the outcome of analysing one document, as plain data that can pass between processes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..model.allocation import Allocation
from ..model.mate import Mate
from ..model.result import RequirementResult, Result
from ..report.contents import ReportSubject


class StudyOutcome(NamedTuple):
    """The result of one study, with its allocation if one was made.

    If there is an `allocation`, the result is for the allocated tolerances. If no tolerances could
    be allocated, `obstacle` says why. `mates` is None unless the options ask for them.
    """

    result: Result
    allocation: Allocation | None = None
    obstacle: str | None = None
    mates: list[Mate] | None = None

    def to_dict(self) -> dict[str, Any]:
        allocation = self.allocation and self.allocation.to_dict()
        data = {**self.result.to_dict(), "allocation": allocation, "obstacle": self.obstacle}
        return data if self.mates is None else data | {"mates": [m.to_dict() for m in self.mates]}


@dataclass
class Outcome:
    """The results of one document's studies, and the error if there was one.

    A document with neither `error` nor `studies` was skipped. `subjects` has the data for reports.
    `trace` is a traceback or FreeCAD's last output, for a bug report. `refused_mates` has the name
    and the mates of each study that has no result.
    """

    file: str
    error: str | None = None
    studies: list[StudyOutcome] = field(default_factory=list)
    subjects: list[ReportSubject] = field(default_factory=list)
    trace: str = ""
    refused_mates: list[tuple[str, list[Mate]]] = field(default_factory=list)

    def requirements(self) -> Iterator[tuple[Result, RequirementResult]]:
        """Yield each requirement of each study, paired with the result of that study."""
        return ((study.result, r) for study in self.studies for r in study.result.requirements)

    def to_dict(self) -> dict[str, Any]:
        studies = [study.to_dict() for study in self.studies]
        return {"file": self.file, "error": self.error, "studies": studies}
