"""Arranges the commands in the toolbar and in the menu."""

from __future__ import annotations

from typing import Any

import FreeCADGui

from .command_info import ToolGroup
from .commands import examples, reports, results, setup
from .commands.base import Command, Group
from .icons import ICONS
from .preferences_page import PreferencesPage
from .text import QT_TRANSLATE_NOOP, translate

_SEPARATOR = "Separator"
# The main commands lead from a requirement to a report. The commands that refine the study follow
# them, with one button for each group.
_MAIN_COMMANDS = ("AddRequirement", "Analyze", "Results", "Allocate", "Report", "Pages")
_GROUPS = {
    ToolGroup.TOLERANCES: translate("Tolerance", "Tolerances"),
    ToolGroup.PLAY: translate("Tolerance", "Fits and play"),
    ToolGroup.MECHANISM: translate("Tolerance", "Mechanism"),
    ToolGroup.STUDY: translate("Tolerance", "Study"),
}


def install(workbench: Any) -> None:
    """Register the commands, and add the toolbar, the menu and the preferences page."""
    tools = _by_name([*setup.COMMANDS, *results.COMMANDS, *reports.COMMANDS])
    example_commands = _by_name(examples.COMMANDS)
    groups = {
        f"Tolerance_{group.value}Group": Group(
            text, {name: tool for name, tool in tools.items() if tool.info.group is group}
        )
        for group, text in _GROUPS.items()
    }
    for name, command in (tools | example_commands | groups).items():
        FreeCADGui.addCommand(name, command)
    main_names = [f"Tolerance_{name}" for name in _MAIN_COMMANDS]
    menu = QT_TRANSLATE_NOOP("Workbench", "T&olerance")
    workbench.appendToolbar(
        QT_TRANSLATE_NOOP("Workbench", "Tolerance"), [*main_names, _SEPARATOR, *groups]
    )
    grouped_names = [name for group in groups.values() for name in (*group.commands, _SEPARATOR)]
    workbench.appendMenu(menu, [*main_names, _SEPARATOR, *grouped_names])
    workbench.appendMenu([menu, QT_TRANSLATE_NOOP("Workbench", "Examples")], list(example_commands))
    # FreeCAD finds the page's icon by its name, preferences-tolerance.
    FreeCADGui.addIconPath(str(ICONS))
    FreeCADGui.addPreferencePage(PreferencesPage, QT_TRANSLATE_NOOP("QObject", "Tolerance"))


def _by_name(commands: list[Command]) -> dict[str, Command]:
    return {command.info.name: command for command in commands}
