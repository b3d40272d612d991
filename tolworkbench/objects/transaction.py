"""Makes an edit one undo step, which is taken back whole if it fails."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import FreeCAD

from ..cad.compat import DocumentObject
from . import schema
from .snapshot import SHEET, Snapshot

# For each document that is being edited, the objects whose removal waits; None if it need not.
_editing: dict[str, list[str] | None] = {}


@contextmanager
def transaction(document: Any, name: str) -> Iterator[None]:
    """Inside another transaction, the edit becomes part of that one."""
    if document.Name in _editing:
        yield
        return
    is_inside = bool(FreeCAD.getActiveTransaction() or document.HasPendingTransaction)
    key, snapshot = document.Name, Snapshot(_editable(document), is_undone=not is_inside)
    waiting: list[str] = []
    try:
        _editing[key] = waiting if is_inside else None
        with _without_undo(document) if is_inside else _by_undo(document, name):
            yield
    except BaseException:
        snapshot.restore(document)
        raise
    else:
        _remove_all(document, waiting)
    finally:
        _editing.pop(key, None)


def remove(obj: DocumentObject) -> None:
    """Only undo brings a removed object back. Without it, one is set aside until the edit ends."""
    waiting = _editing.get(obj.Document.Name)
    if waiting is None:
        obj.Document.removeObject(obj.Name)
        return
    waiting.append(obj.Name)
    obj.Label = obj.Name
    for study in (own for own in obj.InList if schema.STUDY.has(own)):
        study.removeObject(obj)


@contextmanager
def _by_undo(document: Any, name: str) -> Iterator[None]:
    undo_mode = document.UndoMode
    try:
        # Without a window undo is off, and nothing could be taken back.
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
    """Transactions do not nest: to abort the caller's would take back the caller's own work."""
    known = {obj.Name for obj in document.Objects}
    try:
        yield
    except BaseException:
        added = [obj for obj in reversed(document.Objects) if obj.Name not in known]
        for sheet in (obj for obj in added if obj.TypeId == SHEET):
            # Or FreeCAD crashes when the transaction that made and removed it is taken back.
            sheet.clearAll()
            for name in sheet.PropertiesList:
                if sheet.getGroupOfProperty(name) == schema.GROUP:
                    sheet.removeProperty(name)
        _remove_all(document, [obj.Name for obj in added])
        raise


def _remove_all(document: Any, names: list[str]) -> None:
    """Some take others with them."""
    for name in filter(document.getObject, names):
        document.removeObject(name)


def _editable(document: Any) -> list[DocumentObject]:
    """The objects of studies, the user's tables, and what allocation may change of drawings."""
    own = [obj for obj in document.Objects if schema.kind_of(obj) or hasattr(obj, "OverTolerance")]
    tables = (obj.Table for obj in own if schema.STUDY.has(obj))
    return list(dict.fromkeys([*own, *filter(None, tables)]))
