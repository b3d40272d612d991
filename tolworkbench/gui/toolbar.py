"""The order of the commands, in the toolbar and in the menu."""

from __future__ import annotations

from typing import Any

import FreeCADGui

from .commands import examples, reports, results, setup
from .commands.base import Group
from .icons import ICONS
from .preferences_page import PreferencesPage
from .text import QT_TRANSLATE_NOOP, translate

_SEPARATOR = "Separator"
# From a question to a report, and then what refines the answer. Each of those is one button.
_FIRST = ("AddRequirement", "Analyze", "Results", "Allocate", "Report", "Pages")
_GROUPS = {
    "Tolerances": (
        translate("Tolerance", "Tolerances"),
        (
            "SetTolerance",
            "GeometricTolerance",
            "Correlate",
            "EditTable",
            "ImportTable",
            "ExportTable",
        ),
    ),
    "Play": (translate("Tolerance", "Fits and play"), ("SetFit", "Clearances", "Press")),
    "Mechanism": (
        translate("Tolerance", "Mechanism"),
        ("HoldJoint", "AddContact", "Ground", "GearLayout"),
    ),
    "Study": (translate("Tolerance", "Study"), ("Settings", "MonteCarlo", "NewStudy")),
}


def install(workbench: Any) -> None:
    tools = setup.COMMANDS | results.COMMANDS | reports.COMMANDS
    groups = {
        f"Tolerance_{name}Group": Group(text, {own: tools[own] for own in _named(members)})
        for name, (text, members) in _GROUPS.items()
    }
    for name, command in (tools | examples.COMMANDS | groups).items():
        FreeCADGui.addCommand(name, command)
    first, menu = _named(_FIRST), QT_TRANSLATE_NOOP("Workbench", "T&olerance")
    workbench.appendToolbar(
        QT_TRANSLATE_NOOP("Workbench", "Tolerance"), [*first, _SEPARATOR, *groups]
    )
    listed = [name for group in groups.values() for name in (*group.commands, _SEPARATOR)]
    workbench.appendMenu(menu, [*first, _SEPARATOR, *listed])
    workbench.appendMenu(
        [menu, QT_TRANSLATE_NOOP("Workbench", "Examples")], list(examples.COMMANDS)
    )
    # FreeCAD finds the page's icon by its name, preferences-tolerance.
    FreeCADGui.addIconPath(str(ICONS))
    FreeCADGui.addPreferencePage(PreferencesPage, QT_TRANSLATE_NOOP("QObject", "Tolerance"))


def _named(names: tuple[str, ...]) -> list[str]:
    return [f"Tolerance_{name}" for name in names]
