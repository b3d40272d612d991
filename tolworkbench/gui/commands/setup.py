"""Provides the commands that set up a study."""

from __future__ import annotations

from pathlib import Path

import FreeCAD
import FreeCADGui
from PySide import QtWidgets

from .. import macro, selection, units
from ..command_info import CommandInfo, ToolGroup, has_study
from ..messages import show_warning
from ..panels.base import Panel
from ..panels.registry import PANELS
from ..text import translate
from .base import Command, active_study


def _new_study(action: str) -> None:
    macro.run(action, selection.Context(selection.source(is_new=True), None))


def _edit_table(action: str) -> None:
    """Open the study's tolerance table, and first create it if the study has none."""
    study = active_study()
    if study.object.Table is None:
        _run_on_study(action, ["study.import_tolerances(study.export_tolerances())"])
    study.object.Table.ViewObject.showSheetMdi()
    _warn_of_millimetres(action)


def _import_table(action: str) -> None:
    if path := _choose_file(action, QtWidgets.QFileDialog.AcceptOpen):
        _run_on_study(action, [macro.call("import_tolerances", path)])
        _warn_of_millimetres(action)


def _export_table(action: str) -> None:
    if path := _choose_file(action, QtWidgets.QFileDialog.AcceptSave):
        _run_on_study(action, [macro.call("export_tolerances", path)])


def _choose_file(action: str, mode: object) -> str:
    """Ask for the file of a tolerance table, and return an empty text if the user cancels."""
    folder = str(Path(FreeCAD.ActiveDocument.FileName).parent)
    name_filter = translate("Tolerance", "Tables") + " (*.csv *.xlsx)"
    dialog = QtWidgets.QFileDialog(FreeCADGui.getMainWindow(), action, folder, name_filter)
    dialog.setAcceptMode(mode)
    dialog.setDefaultSuffix("csv")
    return str(dialog.selectedFiles()[0]) if dialog.exec_() else ""


def _run_on_study(action: str, lines: list[str]) -> None:
    macro.run(action, selection.Context.of(active_study()), lines)


def _warn_of_millimetres(action: str) -> None:
    """Warn a user of imperial units that bare lengths in a table are in millimetres.

    A table is read at each analysis, and the result must not depend on the unit system.
    """
    if units.is_imperial():
        text = translate(
            "Tolerance",
            "In a tolerance table, a length with no unit is in millimetres. Write inches as in "
            "±0.005 in.",
        )
        show_warning(action, text)


def _panel_command(panel: type[Panel]) -> Command:
    """Return the command that opens a task panel."""
    return Command(panel.command, lambda action: panel(action).show())


COMMANDS = [
    *map(_panel_command, PANELS),
    Command(
        CommandInfo(
            "Tolerance_NewStudy",
            translate("Tolerance", "New study"),
            translate("Tolerance", "Start another study of the selected assembly, part or sketch"),
            "study",
            group=ToolGroup.STUDY,
        ),
        _new_study,
    ),
    Command(
        CommandInfo(
            "Tolerance_EditTable",
            translate("Tolerance", "Tolerance table"),
            translate("Tolerance", "Edit all the study's tolerances in a spreadsheet"),
            "table",
            has_study,
            group=ToolGroup.TOLERANCES,
        ),
        _edit_table,
    ),
    Command(
        CommandInfo(
            "Tolerance_ImportTable",
            translate("Tolerance", "Import tolerances"),
            translate("Tolerance", "Take tolerances from a CSV or xlsx file"),
            "import",
            has_study,
            group=ToolGroup.TOLERANCES,
        ),
        _import_table,
    ),
    Command(
        CommandInfo(
            "Tolerance_ExportTable",
            translate("Tolerance", "Export tolerances"),
            translate("Tolerance", "Write the study's tolerances to a CSV or xlsx file"),
            "export",
            has_study,
            group=ToolGroup.TOLERANCES,
        ),
        _export_table,
    ),
]
