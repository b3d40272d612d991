"""Provides the commands of the Examples menu, which each create a document with a study."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import FreeCAD
import FreeCADGui

from ...cad.object_types import is_sketch
from ...examples import catalogue, excavator
from ...study.api import studies
from ..camera import fit_view
from ..command_info import CommandInfo
from ..selection import Context
from ..text import translate
from .base import Command


def _build(name: str, _action: str) -> None:
    _run_and_show(
        "from tolworkbench.examples import catalogue", f"study = catalogue.build({name!r})"
    )


def _open_excavator(_action: str) -> None:
    """Open FreeCAD's excavator example, and add a study to it.

    The document has no file name, so that Save cannot overwrite FreeCAD's copy.
    """
    path = str(excavator.shipped_file())
    _run_and_show(
        "from tolworkbench.examples import excavator",
        "document = App.newDocument('Excavator')",
        f"document.load({path!r})",
        "document.FileName, document.Label = '', 'Excavator'",
        "study = excavator.add_study(document)",
    )


def _run_and_show(*lines: str) -> None:
    """Run the macro lines that create an example, clear its undo history, and fit the view."""
    for line in lines:
        FreeCADGui.doCommand(line)
    document = FreeCAD.ActiveDocument
    document.clearUndos()
    fit_view(is_isometric=not is_sketch(Context.of(studies(document)[0]).source))


_EXAMPLES: dict[str, tuple[str, Callable[[str], None]]] = {
    "excavator": (
        translate("Tolerance", "The height of a tooth on the excavator that comes with FreeCAD"),
        _open_excavator,
    ),
    **{name: (entry.words, partial(_build, name)) for name, entry in catalogue.EXAMPLES.items()},
}


def _command(example: str, tooltip: str, act: Callable[[str], None]) -> Command:
    name, text = example.title().replace("-", ""), example.replace("-", " ").capitalize()
    return Command(CommandInfo(f"Tolerance_{name}", text, tooltip, "workbench", lambda: True), act)


COMMANDS = [_command(example, tooltip, act) for example, (tooltip, act) in _EXAMPLES.items()]
