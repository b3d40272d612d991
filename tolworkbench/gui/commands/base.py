"""Defines a toolbar command, and finds the study that a command acts on."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import FreeCAD
import FreeCADGui

from ...errors import InputError, ToleranceError
from ...study.api import Study, studies
from .. import selection
from ..command_info import CommandInfo
from ..icons import icon
from ..messages import show_error
from ..text import translate


@dataclass
class Command:
    """A command in the form that FreeCAD registers.

    `act` receives the command's text, which names its undo step.
    """

    info: CommandInfo
    act: Callable[[str], None]

    def GetResources(self) -> dict[str, str]:
        info = self.info
        return {"MenuText": info.text, "ToolTip": info.tooltip, "Pixmap": icon(info.icon_name)}

    def IsActive(self) -> bool:
        return bool(not FreeCADGui.Control.activeDialog() and self.info.is_ready())

    def Activated(self) -> None:
        try:
            self.act(self.info.text)
        except ToleranceError as error:
            show_error(self.info.text, error)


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
    """Return the only study of the active document, or else the study of the selection."""
    all_studies = studies(FreeCAD.ActiveDocument)
    study = all_studies[0] if len(all_studies) == 1 else selection.context().study
    if study is None:
        raise InputError(
            translate(
                "Tolerance", "What is selected has no study. Add a requirement, or select a study."
            )
        )
    return study
