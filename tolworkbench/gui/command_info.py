"""Describes a command: its texts, its place in the toolbar, and when it can be used."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum
from typing import NamedTuple

import FreeCAD

from ..objects import schema


def has_model() -> object:
    """Return a true value if the active document has a shape or a link.

    FreeCAD calls this several times a second, so `findObjects` filters the objects in C++.
    """
    document = FreeCAD.ActiveDocument
    return document and any(map(document.findObjects, ("Part::Feature", "App::Link")))


def has_study() -> object:
    document = FreeCAD.ActiveDocument
    groups = document.findObjects("App::DocumentObjectGroupPython") if document else ()
    return any(schema.STUDY.has(group) for group in groups)


class ToolGroup(Enum):
    """A toolbar button that lists related commands.

    The value is part of the button's command name.
    """

    TOLERANCES = "Tolerances"
    PLAY = "Play"
    MECHANISM = "Mechanism"
    STUDY = "Study"


class CommandInfo(NamedTuple):
    """The texts, icon and toolbar group of a command, and the test of whether it can be used.

    `name` is public, because macros can run a command by its name.
    """

    name: str
    text: str
    tooltip: str
    icon_name: str
    is_ready: Callable[[], object] = has_model
    group: ToolGroup | None = None
