"""Defines how a study's objects look in the tree and in the 3D view."""

from __future__ import annotations

from typing import Any

import FreeCAD
import FreeCADGui

from ..cad.compat import DocumentObject
from ..objects import schema
from ..objects.registry import KINDS
from .icons import icon
from .page_keeper import PageKeeper

_ICONS = {name: kind.icon for name, kind in KINDS.items() if kind.icon}


class ViewProvider:
    """The view provider of a study and of each of its objects.

    It saves no state, so that a file loses nothing if it is saved without the workbench.
    """

    def __init__(self) -> None:
        self._icon = icon("study")

    def attach(self, view: Any) -> None:
        self._icon = _icon_of(view.Object)

    def updateData(self, obj: DocumentObject, name: str) -> None:
        if name == "Stale":
            self._icon = _icon_of(obj)
            obj.ViewObject.signalChangeIcon()

    def getIcon(self) -> str:
        return self._icon

    def doubleClicked(self, view: Any) -> bool:
        """Open the results of a study, or the task panel of any other object."""
        if "Tolerance_Results" not in FreeCADGui.listCommands():
            FreeCADGui.activateWorkbench("ToleranceWorkbench")
        if schema.STUDY.has(view.Object):
            FreeCADGui.runCommand("Tolerance_Results")
            return True
        from .panels.registry import edit

        return edit(view.Object)

    def onDelete(self, view: Any, _elements: Any) -> bool:
        """Delete a study's objects together with the study."""
        if schema.STUDY.has(view.Object):
            for member in filter(schema.kind_of, view.Object.Group):
                member.Document.removeObject(member.Name)
        return True

    def dumps(self) -> None:
        return None

    def loads(self, _state: Any) -> None:
        self._icon = icon("study")


def _icon_of(obj: DocumentObject) -> str:
    is_stale = getattr(obj, "Stale", False)
    return icon("study-stale" if is_stale else _ICONS.get(schema.kind_of(obj), "study"))


def attach(obj: DocumentObject) -> None:
    """Give an object of a study its view provider, unless it already has one."""
    view = obj.ViewObject
    if schema.kind_of(obj) in _ICONS and not isinstance(view.Proxy, ViewProvider):
        provider, was_modified = ViewProvider(), view.Document.Modified
        provider.attach(view)
        view.Proxy = provider
        # A saved proxy would make a FreeCAD without the workbench report an error for each object.
        view.setPropertyStatus("Proxy", "Transient")
        view.Document.Modified = was_modified
        view.signalChangeIcon()


# The observer is added here because any document with a study loads this module, even if the
# workbench is never activated.
FreeCAD.addDocumentObserver(PageKeeper())
