"""The commands that run a study and show what it found."""

from __future__ import annotations

from contextlib import suppress

from ...errors import Cancelled
from ...study.analysis import Analysis
from ...study.api import Study
from ...study.store import StudyStore
from .. import macro
from ..command_info import CommandInfo, has_study
from ..progress import solved
from ..results.dock import dock
from ..results.run import Run
from ..text import translate
from .base import Command, active_study


def _analyze(action: str) -> None:
    study = active_study()
    analysis = StudyStore(study.object).analysis()
    with suppress(Cancelled):
        run = Run(analysis, solved(analysis, action))
        with macro.step(action, study, "study.write_results(study.analyze())"):
            study.write_results(run.result)
        dock().present(study, run)


def _show(action: str) -> None:
    study = active_study()
    analysis = StudyStore(study.object).analysis()
    with suppress(Cancelled):
        run = recalled(study, analysis) or Run(analysis, solved(analysis, action))
        dock().present(study, run)


def recalled(study: Study, analysis: Analysis) -> Run | None:
    panel = dock().panel_of(study)
    return panel.recall(analysis.result()) if panel else None


COMMANDS = [
    Command(
        CommandInfo(
            "Tolerance_Analyze",
            translate("Tolerance", "Analyse"),
            translate(
                "Tolerance", "Solve the study, show its results, and write them to spreadsheets"
            ),
            "analyze",
            has_study,
        ),
        _analyze,
    ),
    Command(
        CommandInfo(
            "Tolerance_Results",
            translate("Tolerance", "Results"),
            translate("Tolerance", "Show the study's results, and leave the document as it is"),
            "results",
            has_study,
        ),
        _show,
    ),
]
