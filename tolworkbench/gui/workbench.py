"""The workbench. This module loads at every start of FreeCAD, so it imports little."""

from __future__ import annotations

import FreeCAD
import FreeCADGui

from ..errors import SetupError
from ..libraries import require
from .icons import icon
from .watcher import Watcher


class ToleranceWorkbench(FreeCADGui.Workbench):
    MenuText = "Tolerance"
    ToolTip = "How much a gap or position varies, and which dimensions are to blame"
    Icon = icon("workbench")

    def Initialize(self) -> None:
        try:
            require("numpy")
        except SetupError as fault:
            from .messages import show_error

            show_error(self.MenuText, fault)
            return
        from . import commands, result_commands

        tools, examples = commands.COMMANDS | result_commands.COMMANDS, commands.EXAMPLES

        for name, command in (tools | examples).items():
            FreeCADGui.addCommand(name, command)
        self.appendToolbar("Tolerance", list(tools))
        self.appendMenu("T&olerance", [*tools, "Separator"])
        self.appendMenu(["T&olerance", "Examples"], list(examples))

    def GetClassName(self) -> str:
        return "Gui::PythonWorkbench"


def register() -> None:
    FreeCADGui.addWorkbench(ToleranceWorkbench())
    FreeCAD.addDocumentObserver(Watcher())
