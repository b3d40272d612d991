"""Checks the studies of open documents after each edit, in whichever workbench it is made."""

from __future__ import annotations

from typing import Any

import FreeCAD
import FreeCADGui
from PySide import QtCore, QtWidgets

from .listeners import listeners

# Checking a study costs an analysis, so it waits until the user pauses.
_PAUSE_MS = 700
# This repeats `schema.MARKER`, so that the schema is not imported at every start of FreeCAD.
_MARKER = "TolworkbenchType"


class Watcher:
    """A document observer that marks results stale, and gives objects their view providers."""

    def __init__(self) -> None:
        self._timer = QtCore.QTimer(QtWidgets.QApplication.instance())
        self._timer.setObjectName("tolerance watcher")
        self._timer.setSingleShot(True)
        self._timer.setInterval(_PAUSE_MS)
        self._timer.timeout.connect(self._check)
        self._is_checking = False

    def _changed(self, *_: Any) -> None:
        if not self._is_checking:
            self._timer.start()

    def slotChangedObject(self, obj: Any, name: str) -> None:
        document = obj.Document
        is_new = name == _MARKER and not (document.Restoring or document.Transacting)
        if is_new and getattr(obj, name) and obj.ViewObject:
            from .view_providers import attach

            attach(obj)
        self._changed()

    slotDeletedObject = slotUndoDocument = slotRedoDocument = _changed  # noqa: N815
    # The results panel follows the document's unit system.
    slotChangedDocument = _changed  # noqa: N815

    def _check(self) -> None:
        """Refresh every document that has a study, or try again later if an edit is in progress."""
        documents = FreeCAD.listDocuments().values()
        # During an edit, the model is not yet in the state that the user intends.
        is_editing = FreeCADGui.Control.activeDialog() or QtWidgets.QApplication.activeModalWidget()
        if is_editing or any(map(_is_busy, documents)):
            self._timer.start()
            return
        self._is_checking = True
        try:
            # A part may be linked from another document, so every study is checked.
            for document in documents:
                if any(hasattr(obj, _MARKER) for obj in document.Objects):
                    _refresh(document)
        finally:
            self._is_checking = False


def _is_busy(document: Any) -> bool:
    return bool(document.Restoring or document.Recomputing or document.Transacting)


def _refresh(document: Any) -> None:
    """Update the reference records, stale marks, listeners and icons of a document's studies."""
    from ..errors import ToleranceError
    from ..objects import outputs
    from ..study.api import studies
    from ..study.store import StudyStore
    from .view_providers import attach

    for study in studies(document):
        # A link may have been picked again in the property editor.
        StudyStore(study.object).record_references()
        callbacks = [callback for obj, callback in listeners if obj == study.object]
        try:
            is_needed = callbacks or study.object.Written
            saved_pose_result = StudyStore(study.object).at_saved_pose() if is_needed else None
        except ToleranceError:
            saved_pose_result = None
        if study.object.Written:
            is_current = saved_pose_result and outputs.matches(study.object, saved_pose_result)
            outputs.mark(study.object, not is_current)
        for callback in callbacks:
            callback(saved_pose_result)
        for obj in (study.object, *study.object.Group):
            attach(obj)
