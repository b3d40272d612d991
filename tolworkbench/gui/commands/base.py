"""What a toolbar command is, and which study it acts on."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import FreeCAD
import FreeCADGui

from ...errors import InputError, ToleranceError
from ...objects import schema
from ...study.api import Study, studies
from .. import selection
from ..icons import icon
from ..messages import show_error
from ..text import translate


def has_model() -> object:
    """FreeCAD asks several times a second, so the objects are sifted in C++."""
    document = FreeCAD.ActiveDocument
    return document and any(map(document.findObjects, ("Part::Feature", "App::Link")))


def has_study() -> object:
    document = FreeCAD.ActiveDocument
    groups = document.findObjects("App::DocumentObjectGroupPython") if document else ()
    return any(schema.kind_of(group) == schema.STUDY for group in groups)


@dataclass
class Command:
    """`act` is given the command's text, which names its undo step."""

    text: str
    tooltip: str
    icon_name: str
    act: Callable[[str], None]
    is_ready: Callable[[], object] = has_model

    def GetResources(self) -> dict[str, str]:
        return {"MenuText": self.text, "ToolTip": self.tooltip, "Pixmap": icon(self.icon_name)}

    def IsActive(self) -> bool:
        return bool(not FreeCADGui.Control.activeDialog() and self.is_ready())

    def Activated(self) -> None:
        try:
            self.act(self.text)
        except ToleranceError as fault:
            show_error(self.text, fault)


@dataclass
class Group:
    """One button of the toolbar, with a list of related commands."""

    text: str
    commands: Mapping[str, Command]

    def GetResources(self) -> dict[str, str]:
        return {"MenuText": self.text, "ToolTip": self.text}

    def GetCommands(self) -> tuple[str, ...]:
        return tuple(self.commands)

    def IsActive(self) -> bool:
        return any(command.IsActive() for command in self.commands.values())


def active_study() -> Study:
    found = studies(FreeCAD.ActiveDocument)
    study = found[0] if len(found) == 1 else selection.context().study
    if study is None:
        raise InputError(
            translate(
                "Tolerance", "What is selected has no study. Add a requirement, or select a study."
            )
        )
    return study
