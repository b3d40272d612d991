"""Defines the workbench, and registers it with FreeCAD.

This module loads at every start of FreeCAD, so it imports little.
"""

from __future__ import annotations

import FreeCAD
import FreeCADGui

from ..errors import SetupError
from ..libraries import require
from .icons import ICONS, icon
from .text import QT_TRANSLATE_NOOP
from .watcher import Watcher


class ToleranceWorkbench(FreeCADGui.Workbench):
    """The Tolerance workbench, which loads its commands when it is first activated."""

    MenuText = QT_TRANSLATE_NOOP("Workbench", "Tolerance")
    ToolTip = QT_TRANSLATE_NOOP(
        "Workbench", "How much a gap or position varies, and which dimensions are to blame"
    )
    Icon = icon("workbench")

    def Initialize(self) -> None:
        try:
            require("numpy")
        except SetupError as error:
            from .messages import show_error

            show_error(self.MenuText, error)
            return
        FreeCADGui.addLanguagePath(str(ICONS.parent / "translations"))
        FreeCADGui.updateLocale()
        # The commands' texts are translated as they are imported.
        from .toolbar import install

        install(self)

    def GetClassName(self) -> str:
        return "Gui::PythonWorkbench"


def register() -> None:
    """Add the workbench to FreeCAD, and start to watch the open documents."""
    FreeCADGui.addWorkbench(ToleranceWorkbench())
    FreeCAD.addDocumentObserver(Watcher())
