"""The toolbar's commands."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import FreeCAD
import FreeCADGui

from ..errors import InputError, ToleranceError
from ..objects import outputs
from ..study import studies
from . import macro, selection
from .hold_panel import HoldPanel
from .icons import icon
from .messages import show_error
from .requirement_panel import RequirementPanel


@dataclass
class Command:
    """`act` is given the command's text, which names its undo step."""

    text: str
    tooltip: str
    icon_name: str
    act: Callable[[str], None]
    is_ready: Callable[[], object]

    def GetResources(self) -> dict[str, str]:
        return {"MenuText": self.text, "ToolTip": self.tooltip, "Pixmap": icon(self.icon_name)}

    def IsActive(self) -> bool:
        is_free = FreeCAD.ActiveDocument is not None and not FreeCADGui.Control.activeDialog()
        return bool(is_free and self.is_ready())

    def Activated(self) -> None:
        try:
            self.act(self.text)
        except ToleranceError as fault:
            show_error(self.text, fault)


def _new_study(action: str) -> None:
    macro.run(action, selection.Context(selection.assembly(), None))


def _analyze(action: str) -> None:
    found = studies(FreeCAD.ActiveDocument)
    study = found[0] if len(found) == 1 else selection.context().study
    if study is None:
        raise InputError("This assembly has no study. Add a requirement, or select a study.")
    context = selection.Context(study._source(), study)
    macro.run(action, context, ["study.write_results(study.analyze())"])
    summary, *stack_ups = outputs.summary_and_stack_ups(study.object)
    (stack_ups[0] if len(stack_ups) == 1 else summary).ViewObject.showSheetMdi()


def _has_assembly() -> bool:
    # The type exists only once the Assembly module is loaded, which a document with one causes.
    return any(obj.TypeId == "Assembly::AssemblyObject" for obj in FreeCAD.ActiveDocument.Objects)


COMMANDS = {
    "Tolerance_NewStudy": Command(
        "New study",
        "Start a tolerance study of the selected assembly",
        "study",
        _new_study,
        _has_assembly,
    ),
    "Tolerance_AddRequirement": Command(
        "Add requirement",
        "Ask how much the selected vertex, edge, face or joint varies, or the gap between two",
        "requirement",
        lambda action: RequirementPanel(action).show(),
        _has_assembly,
    ),
    "Tolerance_HoldJoint": Command(
        "Hold joint",
        "Keep the selected joints at their saved positions, as the drivers of the mechanism",
        "hold",
        lambda action: HoldPanel(action).show(),
        _has_assembly,
    ),
    "Tolerance_Analyze": Command(
        "Analyse",
        "Solve the study, and write its stack-ups to spreadsheets",
        "analyze",
        _analyze,
        lambda: studies(FreeCAD.ActiveDocument),
    ),
}
