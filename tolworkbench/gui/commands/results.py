"""Provides the commands that analyse a study and show its results."""

from __future__ import annotations

from contextlib import suppress

from ...errors import Cancelled
from ...study.analysis import Analysis
from ...study.api import Study
from ...study.store import StudyStore
from .. import macro
from ..command_info import CommandInfo, has_study
from ..progress import solve_with_progress
from ..results.dock import dock
from ..results.run import Run
from ..text import translate
from .base import Command, active_study


def _analyze(action: str) -> None:
    """Solve the study, write its results to the document, and show them."""
    study = active_study()
    analysis = StudyStore(study.object).analysis()
    with suppress(Cancelled):
        run = Run(analysis, solve_with_progress(analysis, action))
        with macro.step(action, study, "study.write_results(study.analyze())"):
            study.write_results(run.result)
        dock().present(study, run)


def _show_results(action: str) -> None:
    """Show the study's results without changing the document, reusing a valid earlier run."""
    study = active_study()
    analysis = StudyStore(study.object).analysis()
    with suppress(Cancelled):
        run = recalled_run(study, analysis) or Run(analysis, solve_with_progress(analysis, action))
        dock().present(study, run)


def recalled_run(study: Study, analysis: Analysis) -> Run | None:
    """Return a run that the results panel has kept, if it still agrees with the study."""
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
        _show_results,
    ),
]
