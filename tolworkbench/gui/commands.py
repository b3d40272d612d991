"""The commands that set a study up."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import FreeCAD
import FreeCADGui
from PySide import QtWidgets

from ..errors import InputError
from ..examples import catalogue
from . import macro, selection
from .command import Command, active_study, has_study
from .contact_panel import ContactPanel
from .correlation_panel import CorrelationPanel
from .fit_panel import FitPanel
from .hold_panel import HoldPanel
from .monte_carlo_panel import MonteCarloPanel
from .press_panel import PressPanel
from .requirement_panel import RequirementPanel
from .tolerance_panel import TolerancePanel
from .zone_panel import ZonePanel


def _new_study(action: str) -> None:
    macro.run(action, selection.Context(selection.source(is_new=True), None))


def _edit_table(action: str) -> None:
    study = active_study()
    if study.object.Table is None:
        _run_on_study(action, ["study.import_tolerances(study.export_tolerances())"])
    study.object.Table.ViewObject.showSheetMdi()


def _import_table(action: str) -> None:
    if path := _choose_file(action, QtWidgets.QFileDialog.AcceptOpen):
        _run_on_study(action, [macro.call("import_tolerances", path)])


def _export_table(action: str) -> None:
    if path := _choose_file(action, QtWidgets.QFileDialog.AcceptSave):
        _run_on_study(action, [macro.call("export_tolerances", path)])


def _choose_file(action: str, mode: object) -> str:
    folder = str(Path(FreeCAD.ActiveDocument.FileName).parent)
    dialog = QtWidgets.QFileDialog(
        FreeCADGui.getMainWindow(), action, folder, "Tables (*.csv *.xlsx)"
    )
    dialog.setAcceptMode(mode)
    dialog.setDefaultSuffix("csv")
    return str(dialog.selectedFiles()[0]) if dialog.exec_() else ""


def _run_on_study(action: str, lines: list[str]) -> None:
    study = active_study()
    macro.run(action, selection.Context(study._source(), study), lines)


def _ground(action: str) -> None:
    context = selection.context()
    parts = dict.fromkeys(path.partition(".")[0] for path in selection.features(context.source))
    if not parts:
        raise InputError("Select the parts that stay put.")
    macro.run(action, context, [macro.call("ground", part) for part in parts])


def _open_example(name: str, _action: str) -> None:
    FreeCADGui.doCommand("from tolworkbench.examples import catalogue")
    FreeCADGui.doCommand(f"study = catalogue.build({name!r})")
    FreeCADGui.SendMsgToActiveView("ViewFit")


COMMANDS = {
    "Tolerance_NewStudy": Command(
        "New study",
        "Start a tolerance study of the selected assembly, part or sketch",
        "study",
        _new_study,
    ),
    "Tolerance_AddRequirement": Command(
        "Add requirement",
        "Ask how much the selected vertex, edge, face or joint varies, or the gap between two",
        "requirement",
        lambda action: RequirementPanel(action).show(),
    ),
    "Tolerance_AddContact": Command(
        "Add contact",
        "Say that two parts touch at the selected faces, edges or vertices",
        "contact",
        lambda action: ContactPanel(action).show(),
    ),
    "Tolerance_Ground": Command(
        "Ground part",
        "Let the selected parts stay put in the study",
        "ground",
        _ground,
    ),
    "Tolerance_HoldJoint": Command(
        "Hold driver",
        "Make the selected joints, or a sketch's dimension, the drivers, with a sweep or a speed",
        "hold",
        lambda action: HoldPanel(action).show(),
    ),
    "Tolerance_SetTolerance": Command(
        "Set tolerance",
        "Give a tolerance or fit to the selected face, two features, parameter, or a contributor",
        "tolerance",
        lambda action: TolerancePanel(action).show(),
    ),
    "Tolerance_GeometricTolerance": Command(
        "Geometric tolerance",
        "Give the first selected face a zone, with the other selected faces as its datums",
        "zone",
        lambda action: ZonePanel(action).show(),
    ),
    "Tolerance_SetFit": Command(
        "Set fit",
        "Give the selected joints a fit or a clearance, or set that of all joints with none",
        "fit",
        lambda action: FitPanel(action).show(),
    ),
    "Tolerance_Press": Command(
        "Press home",
        "Take up the play with a force at the selected point, or with gravity",
        "press",
        lambda action: PressPanel(action).show(),
    ),
    "Tolerance_Correlate": Command(
        "Correlate",
        "Let contributors vary together, such as links that are bored in one stack",
        "correlate",
        lambda action: CorrelationPanel(action).show(),
        has_study,
    ),
    "Tolerance_EditTable": Command(
        "Tolerance table",
        "Edit all the study's tolerances in a spreadsheet",
        "table",
        _edit_table,
        has_study,
    ),
    "Tolerance_ImportTable": Command(
        "Import tolerances",
        "Take tolerances from a CSV or xlsx file",
        "import",
        _import_table,
        has_study,
    ),
    "Tolerance_ExportTable": Command(
        "Export tolerances",
        "Write the study's tolerances to a CSV or xlsx file",
        "export",
        _export_table,
        has_study,
    ),
    "Tolerance_MonteCarlo": Command(
        "Monte Carlo",
        "Set how many random assemblies Analyse builds and solves exactly",
        "monte-carlo",
        lambda action: MonteCarloPanel(action).show(),
    ),
}
EXAMPLES = {
    f"Tolerance_{name.title().replace('-', '')}": Command(
        name.replace("-", " ").capitalize(),
        example.words,
        "workbench",
        partial(_open_example, name),
        lambda: True,
    )
    for name, example in catalogue.EXAMPLES.items()
}
