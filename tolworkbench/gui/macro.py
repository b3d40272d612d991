"""Runs the toolbar's edits as lines of a macro, which the Python console shows and records."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import FreeCAD
import FreeCADGui

from ..extract.compat import DocumentObject
from ..extract.sources import TopLevel
from ..model.result import Result
from ..objects.transaction import transaction
from ..stored import Stored
from ..study import Study
from . import preferences
from .selection import Context


def run(
    action: str,
    context: Context,
    lines: Sequence[str] = (),
    computed: Mapping[str, object] | None = None,
) -> None:
    """One undo step, in which `study` is the context's study, or a new one if it has none.

    A step that fails is taken back and not recorded, so a recorded macro does not fail. A line that
    sets one of the `computed` variables is recorded, and not run a second time.
    """
    opening = _opening(context)
    names: dict[str, Any] = {"App": FreeCAD, "tolworkbench": sys.modules["tolworkbench"]}
    names |= computed or {}
    needed = [line for line in lines if line.partition(" = ")[0] not in (computed or {})]
    with _undo_step(action, context):
        exec("\n".join([*opening, *needed]), names)
        # A line that sets a property leaves it touched, and a recompute would solve the assembly.
        study = names["study"].object
        for obj in (*study.Group, study):
            if obj.TypeId.endswith("Python"):
                obj.purgeTouched()
    record(names["study"], [*opening, *lines], computed)


def write_results(action: str, study: Study, result: Result) -> None:
    """Records the line that analyses and writes, for a result that is already there."""
    with step(action, Context(Stored(study.object).source(), study)):
        study.write_results(result)
        record(study, ["study.write_results(study.analyze())"])


@contextmanager
def step(action: str, context: Context) -> Iterator[None]:
    """One undo step on a study that exists, which is `study` in the console."""
    FreeCADGui.addModule("tolworkbench")
    FreeCADGui.doCommand(*_opening(context))
    with _undo_step(action, context):
        yield


def _undo_step(action: str, context: Context) -> AbstractContextManager[None]:
    # Activating an assembly leaves a transaction open, which this edit must not become part of.
    FreeCAD.closeActiveTransaction()
    return transaction(context.source.Document, action)


def _opening(context: Context) -> list[str]:
    """The preferences are written out, so that the macro gives anyone the same study."""
    if context.study:
        return [f"study = tolworkbench.Study({reference(context.study.object)})"]
    preferred = preferences.OF_NEW_STUDIES.items()
    return [
        f"study = tolworkbench.create_study({reference(context.source)})",
        *(assign(name, own.get()) for name, own in preferred if own.get() != own.default),
    ]


class _Inert:
    """Stands in for anything in a line, and does nothing."""

    def __getattr__(self, _name: str) -> _Inert:
        return self

    def __call__(self, *_arguments: object, **_options: object) -> _Inert:
        return self


def record(
    study: Study, lines: Sequence[str], computed: Mapping[str, object] | None = None
) -> None:
    """FreeCAD 1.0 cannot record a line without running it, so it runs on stand-ins."""
    FreeCADGui.addModule("tolworkbench")
    console = vars(sys.modules["__main__"])
    real = {"App": FreeCAD, "tolworkbench": sys.modules["tolworkbench"], "study": study}
    real |= computed or {}
    console |= dict.fromkeys(real, _Inert())
    try:
        for line in lines:
            FreeCADGui.doCommand(line)
    finally:
        console |= real


def call(method: str, *arguments: object, **options: object) -> str:
    """A line that calls a method of the study. Options that are None are left out."""
    words = [*map(repr, arguments), *(f"{k}={v!r}" for k, v in options.items() if v is not None)]
    return f"study.{method}({', '.join(words)})"


def assign(name: str, value: object, owner: str = "study") -> str:
    return f"{owner}.{name} = {value!r}"


def remove(obj: DocumentObject) -> str:
    return f"App.getDocument({obj.Document.Name!r}).removeObject({obj.Name!r})"


def reference(obj: DocumentObject) -> str:
    document = f"App.getDocument({obj.Document.Name!r})"
    return document if isinstance(obj, TopLevel) else f"{document}.getObject({obj.Name!r})"
