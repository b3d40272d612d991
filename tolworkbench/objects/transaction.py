"""Makes an edit one undo step, which is rolled back completely if it fails."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import FreeCAD

from ..cad.compat import DocumentObject
from . import schema
from .snapshot import SHEET, Snapshot

# For each document that is being edited, this names the objects to remove when the edit ends.
# The value is None if the edit can be undone, so that objects can be removed at once.
_pending_removals: dict[str, list[str] | None] = {}


@contextmanager
def transaction(document: Any, name: str) -> Iterator[None]:
    """Run an edit as one undo step with this name, and roll it back if it raises an exception.

    Inside another transaction, the edit becomes part of that one.
    """
    if document.Name in _pending_removals:
        yield
        return
    is_nested = bool(FreeCAD.getActiveTransaction() or document.HasPendingTransaction)
    key, snapshot = document.Name, Snapshot(_editable(document), is_undone=not is_nested)
    to_remove: list[str] = []
    try:
        _pending_removals[key] = to_remove if is_nested else None
        with _without_undo(document) if is_nested else _with_undo(document, name):
            yield
    except BaseException:
        snapshot.restore(document)
        raise
    else:
        _remove_all(document, to_remove)
    finally:
        _pending_removals.pop(key, None)


def remove(obj: DocumentObject) -> None:
    """Remove an object from its document, in a way that a failed edit can roll back.

    Only undo brings a removed object back. If the edit cannot use undo, the object is taken out of
    its study now and removed when the edit ends.
    """
    to_remove = _pending_removals.get(obj.Document.Name)
    if to_remove is None:
        obj.Document.removeObject(obj.Name)
        return
    to_remove.append(obj.Name)
    obj.Label = obj.Name
    for study in (parent for parent in obj.InList if schema.STUDY.has(parent)):
        study.removeObject(obj)


@contextmanager
def _with_undo(document: Any, name: str) -> Iterator[None]:
    """Run an edit in a FreeCAD transaction, and abort that if the edit fails."""
    undo_mode = document.UndoMode
    try:
        # Undo is off when FreeCAD has no window, and then nothing could be rolled back.
        document.UndoMode = 1
        document.openTransaction(name)
        yield
    except BaseException:
        document.abortTransaction()
        raise
    else:
        document.commitTransaction()
    finally:
        document.UndoMode = undo_mode


@contextmanager
def _without_undo(document: Any) -> Iterator[None]:
    """Run an edit in the caller's transaction, and remove the objects that it added if it fails.

    FreeCAD's transactions do not nest, so aborting would also roll back the caller's own work.
    """
    existing = {obj.Name for obj in document.Objects}
    try:
        yield
    except BaseException:
        added = [obj for obj in reversed(document.Objects) if obj.Name not in existing]
        for sheet in (obj for obj in added if obj.TypeId == SHEET):
            # The sheet is emptied first, or FreeCAD crashes when it rolls back the transaction that
            # created and removed it.
            sheet.clearAll()
            for name in sheet.PropertiesList:
                if sheet.getGroupOfProperty(name) == schema.GROUP:
                    sheet.removeProperty(name)
        _remove_all(document, [obj.Name for obj in added])
        raise


def _remove_all(document: Any, names: list[str]) -> None:
    """Remove the named objects that still exist. Removing one may remove others with it."""
    for name in filter(document.getObject, names):
        document.removeObject(name)


def _editable(document: Any) -> list[DocumentObject]:
    """Return the objects that an edit may change.

    These are the objects of studies, the user's tolerance tables, and the dimensions of drawings,
    which allocation may change.
    """
    objects = [
        obj for obj in document.Objects if schema.kind_of(obj) or hasattr(obj, "OverTolerance")
    ]
    tables = (obj.Table for obj in objects if schema.STUDY.has(obj))
    return list(dict.fromkeys([*objects, *filter(None, tables)]))
