"""The commands that set a study up."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import FreeCAD
import FreeCADGui
from PySide import QtWidgets

from .. import macro, selection, units
from ..messages import show_warning
from ..panels.allocation import AllocationPanel
from ..panels.base import Panel
from ..panels.clearance import ClearancePanel
from ..panels.contact import ContactPanel
from ..panels.correlation import CorrelationPanel
from ..panels.fit import FitPanel
from ..panels.ground import GroundPanel
from ..panels.hold import HoldPanel
from ..panels.layout import LayoutPanel
from ..panels.monte_carlo import MonteCarloPanel
from ..panels.press import PressPanel
from ..panels.requirement import RequirementPanel
from ..panels.settings import SettingsPanel
from ..panels.tolerance import TolerancePanel
from ..panels.zone import ZonePanel
from ..text import translate
from .base import Command, active_study, has_model, has_study


def _new_study(action: str) -> None:
    macro.run(action, selection.Context(selection.source(is_new=True), None))


def _edit_table(action: str) -> None:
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
    folder = str(Path(FreeCAD.ActiveDocument.FileName).parent)
    kinds = translate("Tolerance", "Tables") + " (*.csv *.xlsx)"
    dialog = QtWidgets.QFileDialog(FreeCADGui.getMainWindow(), action, folder, kinds)
    dialog.setAcceptMode(mode)
    dialog.setDefaultSuffix("csv")
    return str(dialog.selectedFiles()[0]) if dialog.exec_() else ""


def _run_on_study(action: str, lines: list[str]) -> None:
    macro.run(action, selection.Context.of(active_study()), lines)


def _warn_of_millimetres(action: str) -> None:
    """A table is read at each analysis, whose result must not depend on the unit system."""
    if units.is_imperial():
        text = translate(
            "Tolerance",
            "In a tolerance table, a length with no unit is in millimetres. Write inches as in "
            "±0.005 in.",
        )
        show_warning(action, text)


def opening(
    panel: type[Panel], text: str, tooltip: str, is_ready: Callable[[], object] = has_model
) -> Command:
    """The command that opens a task panel."""
    return Command(text, tooltip, panel.icon_name, lambda action: panel(action).show(), is_ready)


COMMANDS = {
    "Tolerance_AddRequirement": opening(
        RequirementPanel,
        translate("Tolerance", "Add requirement"),
        translate("Tolerance", "Start here: ask how much a position, a gap or an angle varies"),
    ),
    "Tolerance_SetTolerance": opening(
        TolerancePanel,
        translate("Tolerance", "Set tolerance"),
        translate("Tolerance", "Give a dimension its tolerance and its distribution"),
    ),
    "Tolerance_GeometricTolerance": opening(
        ZonePanel,
        translate("Tolerance", "Geometric tolerance"),
        translate("Tolerance", "Give a face a zone, such as position or flatness, and its datums"),
    ),
    "Tolerance_Correlate": opening(
        CorrelationPanel,
        translate("Tolerance", "Correlate"),
        translate(
            "Tolerance", "Let dimensions vary together, as links do that are bored in one stack"
        ),
        has_study,
    ),
    "Tolerance_SetFit": opening(
        FitPanel,
        translate("Tolerance", "Set fit"),
        translate("Tolerance", "Give joints a fit such as H7/g6, or a clearance"),
    ),
    "Tolerance_Clearances": opening(
        ClearancePanel,
        translate("Tolerance", "Clearances"),
        translate("Tolerance", "See the clearance of every joint, and set that of those with none"),
    ),
    "Tolerance_Press": opening(
        PressPanel,
        translate("Tolerance", "Press home"),
        translate("Tolerance", "Take up the play with a force, or with gravity"),
    ),
    "Tolerance_HoldJoint": opening(
        HoldPanel,
        translate("Tolerance", "Drivers and sweep"),
        translate(
            "Tolerance", "Say what drives the mechanism, how exactly, and through what motion"
        ),
    ),
    "Tolerance_AddContact": opening(
        ContactPanel,
        translate("Tolerance", "Add contact"),
        translate("Tolerance", "Say where two parts touch, if no joint does"),
    ),
    "Tolerance_Ground": opening(
        GroundPanel,
        translate("Tolerance", "Ground parts"),
        translate("Tolerance", "Let parts stay put in the study"),
    ),
    "Tolerance_GearLayout": opening(
        LayoutPanel,
        translate("Tolerance", "Gear layout"),
        translate("Tolerance", "See and complete the gear train of an assembly, or lay one out"),
        lambda: FreeCAD.ActiveDocument,
    ),
    "Tolerance_Allocate": opening(
        AllocationPanel,
        translate("Tolerance", "Allocate"),
        translate(
            "Tolerance", "Find what to tighten, and what can be loosened, to meet the limits"
        ),
        has_study,
    ),
    "Tolerance_MonteCarlo": opening(
        MonteCarloPanel,
        translate("Tolerance", "Monte Carlo"),
        translate("Tolerance", "Set how many random assemblies Analyse builds and solves exactly"),
    ),
    "Tolerance_Settings": opening(
        SettingsPanel,
        translate("Tolerance", "Study settings"),
        translate("Tolerance", "Set the study's name, its general tolerances and its table"),
    ),
    "Tolerance_NewStudy": Command(
        translate("Tolerance", "New study"),
        translate("Tolerance", "Start another study of the selected assembly, part or sketch"),
        "study",
        _new_study,
    ),
    "Tolerance_EditTable": Command(
        translate("Tolerance", "Tolerance table"),
        translate("Tolerance", "Edit all the study's tolerances in a spreadsheet"),
        "table",
        _edit_table,
        has_study,
    ),
    "Tolerance_ImportTable": Command(
        translate("Tolerance", "Import tolerances"),
        translate("Tolerance", "Take tolerances from a CSV or xlsx file"),
        "import",
        _import_table,
        has_study,
    ),
    "Tolerance_ExportTable": Command(
        translate("Tolerance", "Export tolerances"),
        translate("Tolerance", "Write the study's tolerances to a CSV or xlsx file"),
        "export",
        _export_table,
        has_study,
    ),
}
