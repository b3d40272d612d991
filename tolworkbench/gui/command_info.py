"""Describes a command: its texts, its place in the toolbar, and when it can be used."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum
from typing import NamedTuple

import FreeCAD

from ..objects import schema


def has_model() -> object:
    """FreeCAD asks several times a second, so the objects are sifted in C++."""
    document = FreeCAD.ActiveDocument
    return document and any(map(document.findObjects, ("Part::Feature", "App::Link")))


def has_study() -> object:
    document = FreeCAD.ActiveDocument
    groups = document.findObjects("App::DocumentObjectGroupPython") if document else ()
    return any(schema.STUDY.has(group) for group in groups)


class ToolGroup(Enum):
    """A button of the toolbar that lists related commands. The value is part of its name."""

    TOLERANCES = "Tolerances"
    PLAY = "Play"
    MECHANISM = "Mechanism"
    STUDY = "Study"


class CommandInfo(NamedTuple):
    """What FreeCAD shows of a command. `name` is public, as macros can run a command by it."""

    name: str
    text: str
    tooltip: str
    icon_name: str
    is_ready: Callable[[], object] = has_model
    group: ToolGroup | None = None
