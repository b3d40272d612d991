"""Runs the toolbar's edits as lines of a macro, which the Python console shows and records."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import SimpleNamespace

import FreeCAD
import FreeCADGui

from ..extract.compat import DocumentObject
from ..extract.sources import TopLevel
from ..model.result import Result
from ..objects.transaction import transaction
from ..study import Study
from .selection import Context


def run(action: str, context: Context, lines: Sequence[str] = ()) -> None:
    with _step(action, context):
        for line in lines:
            FreeCADGui.doCommand(line)


def write_results(action: str, study: Study, result: Result) -> None:
    """Records the line that analyses and writes, for a result that is already there.

    FreeCAD 1.0 cannot record a line without running it, so it runs on a stand-in for the study.
    """
    console = vars(sys.modules["__main__"])
    with _step(action, Context(study._source(), study)):
        console["study"] = SimpleNamespace(
            analyze=lambda: result, write_results=study.write_results
        )
        try:
            FreeCADGui.doCommand("study.write_results(study.analyze())")
        finally:
            console["study"] = study


@contextmanager
def _step(action: str, context: Context) -> Iterator[None]:
    """One undo step, in which `study` is the context's study, or a new one if it has none."""
    if context.study:
        opening = f"study = tolworkbench.Study({_reference(context.study.object)})"
    else:
        opening = f"study = tolworkbench.create_study({_reference(context.source)})"
    # Activating an assembly leaves a transaction open, which this edit must not become part of.
    FreeCAD.closeActiveTransaction()
    FreeCADGui.addModule("tolworkbench")
    with transaction(context.source.Document, action):
        FreeCADGui.doCommand(opening)
        yield


def call(method: str, *arguments: object, **options: object) -> str:
    """A line that calls a method of the study. Options that are None are left out."""
    words = [*map(repr, arguments), *(f"{k}={v!r}" for k, v in options.items() if v is not None)]
    return f"study.{method}({', '.join(words)})"


def _reference(obj: DocumentObject) -> str:
    document = f"App.getDocument({obj.Document.Name!r})"
    return document if isinstance(obj, TopLevel) else f"{document}.getObject({obj.Name!r})"
