"""The order of the commands, in the toolbar and in the menu."""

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
# From a question to a report, and then what refines the answer. Each of those is one button.
_FIRST = ("AddRequirement", "Analyze", "Results", "Allocate", "Report", "Pages")
_GROUPS = {
    ToolGroup.TOLERANCES: translate("Tolerance", "Tolerances"),
    ToolGroup.PLAY: translate("Tolerance", "Fits and play"),
    ToolGroup.MECHANISM: translate("Tolerance", "Mechanism"),
    ToolGroup.STUDY: translate("Tolerance", "Study"),
}


def install(workbench: Any) -> None:
    tools = _by_name([*setup.COMMANDS, *results.COMMANDS, *reports.COMMANDS])
    of_examples = _by_name(examples.COMMANDS)
    groups = {
        f"Tolerance_{group.value}Group": Group(
            text, {name: tool for name, tool in tools.items() if tool.info.group is group}
        )
        for group, text in _GROUPS.items()
    }
    for name, command in (tools | of_examples | groups).items():
        FreeCADGui.addCommand(name, command)
    first, menu = (
        [f"Tolerance_{name}" for name in _FIRST],
        QT_TRANSLATE_NOOP("Workbench", "T&olerance"),
    )
    workbench.appendToolbar(
        QT_TRANSLATE_NOOP("Workbench", "Tolerance"), [*first, _SEPARATOR, *groups]
    )
    listed = [name for group in groups.values() for name in (*group.commands, _SEPARATOR)]
    workbench.appendMenu(menu, [*first, _SEPARATOR, *listed])
    workbench.appendMenu([menu, QT_TRANSLATE_NOOP("Workbench", "Examples")], list(of_examples))
    # FreeCAD finds the page's icon by its name, preferences-tolerance.
    FreeCADGui.addIconPath(str(ICONS))
    FreeCADGui.addPreferencePage(PreferencesPage, QT_TRANSLATE_NOOP("QObject", "Tolerance"))


def _by_name(commands: list[Command]) -> dict[str, Command]:
    return {command.info.name: command for command in commands}
