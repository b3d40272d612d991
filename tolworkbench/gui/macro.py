"""Runs the toolbar's edits as lines of a macro, which the Python console shows and records."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import FreeCAD

from ..cad.compat import DocumentObject
from ..cad.object_types import TopLevel
from ..objects import migration
from ..objects.transaction import transaction
from ..study.api import Study
from ..study.store import StudyStore
from . import preferences
from .recorder import MODULES, record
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
    opening, computed = _opening(context), computed or {}
    names: dict[str, Any] = {**MODULES, **computed}
    needed = [line for line in lines if line.partition(" = ")[0] not in computed]
    with _undo_step(action, context):
        if context.study:
            migration.upgrade(context.study.object)
        exec("\n".join([*opening, *needed]), names)
        study = names["study"].object
        StudyStore(study).record_references()
        # A line that sets a property leaves it touched, and a recompute would solve the assembly.
        for obj in (*study.Group, study):
            if obj.TypeId.endswith("Python"):
                obj.purgeTouched()
    record([*opening, *lines], {"study": names["study"], **computed})


@contextmanager
def step(action: str, study: Study, line: str) -> Iterator[None]:
    """One undo step that the caller carries out, with a result that it already has. `line` is
    recorded as what would do the same."""
    context = Context.of(study)
    with _undo_step(action, context):
        yield
    record([*_opening(context), line], {"study": study})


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
