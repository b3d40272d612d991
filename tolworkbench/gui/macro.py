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
    """Run macro lines as one undo step, and then record them.

    In the lines, `study` is the context's study, or a new study if the context has none. A step
    that fails is rolled back and not recorded, so that a recorded macro does not fail. A line that
    sets one of the `computed` variables is recorded, but is not run a second time.
    """
    opening_lines, computed = _opening_lines(context), computed or {}
    namespace: dict[str, Any] = {**MODULES, **computed}
    lines_to_run = [line for line in lines if line.partition(" = ")[0] not in computed]
    with _undo_step(action, context):
        if context.study:
            migration.upgrade(context.study.object)
        exec("\n".join([*opening_lines, *lines_to_run]), namespace)
        study = namespace["study"].object
        StudyStore(study).record_references()
        # A line that sets a property leaves it touched, and a recompute would solve the assembly.
        for obj in (*study.Group, study):
            if obj.TypeId.endswith("Python"):
                obj.purgeTouched()
    record([*opening_lines, *lines], {"study": namespace["study"], **computed})


@contextmanager
def step(action: str, study: Study, line: str) -> Iterator[None]:
    """Open an undo step for an edit that the caller makes with a result that it already has.

    `line` is the macro line that would make the same edit. It is recorded, but not run.
    """
    context = Context.of(study)
    with _undo_step(action, context):
        yield
    record([*_opening_lines(context), line], {"study": study})


def _undo_step(action: str, context: Context) -> AbstractContextManager[None]:
    # Activating an assembly leaves a transaction open, which this edit must not become part of.
    FreeCAD.closeActiveTransaction()
    return transaction(context.source.Document, action)


def _opening_lines(context: Context) -> list[str]:
    """Return the macro lines that set `study` to the context's study, or create a new study.

    The preferences for a new study are written out, so that the macro gives every user the same
    study.
    """
    if context.study:
        return [f"study = tolworkbench.Study({reference(context.study.object)})"]
    defaults = preferences.OF_NEW_STUDIES.items()
    return [
        f"study = tolworkbench.create_study({reference(context.source)})",
        *(assign(name, pref.get()) for name, pref in defaults if pref.get() != pref.default),
    ]


def call(method: str, *arguments: object, **options: object) -> str:
    """Return a macro line that calls a method of the study.

    Options that are None are left out.
    """
    words = [*map(repr, arguments), *(f"{k}={v!r}" for k, v in options.items() if v is not None)]
    return f"study.{method}({', '.join(words)})"


def assign(name: str, value: object, owner: str = "study") -> str:
    """Return a macro line that sets an attribute of `owner`."""
    return f"{owner}.{name} = {value!r}"


def remove(obj: DocumentObject) -> str:
    """Return a macro line that deletes an object from its document."""
    return f"App.getDocument({obj.Document.Name!r}).removeObject({obj.Name!r})"


def reference(obj: DocumentObject) -> str:
    """Return the expression by which a macro refers to an object, or to a whole document."""
    document = f"App.getDocument({obj.Document.Name!r})"
    return document if isinstance(obj, TopLevel) else f"{document}.getObject({obj.Name!r})"
