"""What a toolbar command is, and which study it acts on."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import FreeCAD
import FreeCADGui

from ..errors import InputError, ToleranceError
from ..study import Study, studies
from . import selection
from .icons import icon
from .messages import show_error


@dataclass
class Command:
    """`act` is given the command's text, which names its undo step."""

    text: str
    tooltip: str
    icon_name: str
    act: Callable[[str], None]
    is_ready: Callable[[], object] = lambda: FreeCAD.ActiveDocument

    def GetResources(self) -> dict[str, str]:
        return {"MenuText": self.text, "ToolTip": self.tooltip, "Pixmap": icon(self.icon_name)}

    def IsActive(self) -> bool:
        return bool(not FreeCADGui.Control.activeDialog() and self.is_ready())

    def Activated(self) -> None:
        try:
            self.act(self.text)
        except ToleranceError as fault:
            show_error(self.text, fault)


def active_study() -> Study:
    found = studies(FreeCAD.ActiveDocument)
    study = found[0] if len(found) == 1 else selection.context().study
    if study is None:
        raise InputError("What is selected has no study. Add a requirement, or select a study.")
    return study


def has_study() -> object:
    return FreeCAD.ActiveDocument and studies(FreeCAD.ActiveDocument)
