"""Provides the commands that turn a study's results into a report or into drawing pages."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

import FreeCADGui
from PySide import QtCore, QtGui, QtWidgets

from ...errors import Cancelled
from ...model.result import Result
from ...objects import schema
from ...report.export.formats import format_of
from ...study.api import Study
from ...study.store import StudyStore
from .. import macro
from ..command_info import CommandInfo, has_study
from ..preferences import Preference
from ..progress import progress_dialog, solve_with_progress
from ..text import translate
from .base import Command, active_study
from .results import recalled_run

_ENDING = Preference("ReportEnding", "pdf")


def _write_report(action: str) -> None:
    """Ask for a file, write the study's report to it, and open the report."""
    study = active_study()
    if not (path := _choose_file(action, study)):
        return
    format_of(path)
    with suppress(Cancelled):
        result = _current_result(study, action)
        line = f"study.write_report(study.analyze(), {str(path)!r})"
        text = translate("Tolerance", "Writing the report…")
        # The report is not written on a worker thread, because matplotlib's settings are global and
        # the results panel also draws with matplotlib.
        with macro.step(action, study, line), progress_dialog(action, text) as show_progress:
            study.write_report(result, path, show_progress)
        _ENDING.set(path.suffix[1:].lower())
        QtGui.QDesktopServices.openUrl(QtCore.QUrl.fromLocalFile(str(path)))


def _write_pages(action: str) -> None:
    """Write the study's drawing pages, and show the selected requirement's page or the first."""
    study = active_study()
    with suppress(Cancelled):
        result = _current_result(study, action)
        QtWidgets.QApplication.setOverrideCursor(QtCore.Qt.WaitCursor)
        try:
            with macro.step(action, study, "study.write_pages(study.analyze())"):
                study.write_pages(result)
        finally:
            QtWidgets.QApplication.restoreOverrideCursor()
        pages = schema.PAGE.members(study.object)
        selected = {obj.Name for obj in FreeCADGui.Selection.getSelection()}
        view = next((page for page in pages if page.Shows in selected), pages[0]).ViewObject
        view.show()
        FreeCADGui.SendMsgToActiveView("ViewFit")


def _current_result(study: Study, action: str) -> Result:
    """Return the result of an earlier run if it is still valid, or else solve the study."""
    analysis = StudyStore(study.object).analysis()
    run = recalled_run(study, analysis)
    return run.result if run else solve_with_progress(analysis, action)


def _choose_file(action: str, study: Study) -> Path | None:
    """Ask where to save the report, and return None if the user cancels."""
    descriptions = {
        "pdf": translate("Tolerance", "PDF document"),
        "html": translate("Tolerance", "Web page"),
        "xlsx": translate("Tolerance", "Excel workbook"),
        "csv": translate("Tolerance", "CSV table"),
    }
    endings = {f"{words} (*.{ending})": ending for ending, words in descriptions.items()}
    document_path = Path(study.object.Document.FileName or Path.home() / study.object.Document.Name)
    dialog = QtWidgets.QFileDialog(FreeCADGui.getMainWindow(), action, str(document_path.parent))
    dialog.setAcceptMode(QtWidgets.QFileDialog.AcceptSave)
    dialog.setNameFilters(sorted(endings, key=lambda name: endings[name] != _ENDING.get()))
    dialog.filterSelected.connect(lambda name: dialog.setDefaultSuffix(endings.get(name, "pdf")))
    ending = endings[dialog.nameFilters()[0]]
    dialog.setDefaultSuffix(ending)
    dialog.selectFile(f"{document_path.stem}-tolerances.{ending}")
    try:
        return Path(dialog.selectedFiles()[0]) if dialog.exec_() else None
    finally:
        dialog.deleteLater()


COMMANDS = [
    Command(
        CommandInfo(
            "Tolerance_Report",
            translate("Tolerance", "Report"),
            translate(
                "Tolerance", "Write the results as a PDF, HTML, xlsx or CSV file, and open it"
            ),
            "report",
            has_study,
        ),
        _write_report,
    ),
    Command(
        CommandInfo(
            "Tolerance_Pages",
            translate("Tolerance", "Drawing page"),
            translate(
                "Tolerance", "Make a TechDraw page for each requirement, with its contributors"
            ),
            "page",
            has_study,
        ),
        _write_pages,
    ),
]
