"""Runs the toolbar's edits as lines of a macro, which the Python console shows and records."""

from __future__ import annotations

from collections.abc import Sequence

import FreeCAD
import FreeCADGui

from ..extract.compat import DocumentObject
from ..extract.sources import TopLevel
from ..objects.transaction import transaction
from .selection import Context


def run(action: str, context: Context, lines: Sequence[str] = ()) -> None:
    """One undo step, in which `study` is the context's study, or a new one if it has none."""
    if context.study:
        opening = f"study = tolworkbench.Study({_reference(context.study.object)})"
    else:
        opening = f"study = tolworkbench.create_study({_reference(context.source)})"
    # Activating an assembly leaves a transaction open, which this edit must not become part of.
    FreeCAD.closeActiveTransaction()
    FreeCADGui.addModule("tolworkbench")
    with transaction(context.source.Document, action):
        for line in (opening, *lines):
            FreeCADGui.doCommand(line)


def call(method: str, *arguments: object, **options: object) -> str:
    """A line that calls a method of the study. Options that are None are left out."""
    words = [*map(repr, arguments), *(f"{k}={v!r}" for k, v in options.items() if v is not None)]
    return f"study.{method}({', '.join(words)})"


def _reference(obj: DocumentObject) -> str:
    document = f"App.getDocument({obj.Document.Name!r})"
    return document if isinstance(obj, TopLevel) else f"{document}.getObject({obj.Name!r})"
