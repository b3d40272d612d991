"""The commands that run a study and show what it found."""

from __future__ import annotations

from ..errors import Cancelled
from ..objects import outputs
from . import macro
from .command import Command, active_study, has_study
from .progress import analyzed


def _analyze(action: str) -> None:
    study = active_study()
    try:
        result = analyzed(study, action)
    except Cancelled:
        return
    macro.write_results(action, study, result)
    outputs.main_sheet(study.object).ViewObject.showSheetMdi()


COMMANDS = {
    "Tolerance_Analyze": Command(
        "Analyse",
        "Solve the study, and write its results to spreadsheets",
        "analyze",
        _analyze,
        has_study,
    ),
}
