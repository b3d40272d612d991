"""How a study's objects look in the tree and in the 3D view."""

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
    """Keeps no state, so that a file which was saved without the workbench loses nothing."""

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
        """A study opens its results, and any other object its panel."""
        if "Tolerance_Results" not in FreeCADGui.listCommands():
            FreeCADGui.activateWorkbench("ToleranceWorkbench")
        if schema.STUDY.has(view.Object):
            FreeCADGui.runCommand("Tolerance_Results")
            return True
        from .panels.registry import edit

        return edit(view.Object)

    def onDelete(self, view: Any, _elements: Any) -> bool:
        """A study takes its own objects with it."""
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
    """Give an object of a study its view provider, unless it has it."""
    view = obj.ViewObject
    if schema.kind_of(obj) in _ICONS and not isinstance(view.Proxy, ViewProvider):
        provider, was_modified = ViewProvider(), view.Document.Modified
        provider.attach(view)
        view.Proxy = provider
        # If it were saved, a FreeCAD without the workbench would report an error for each object.
        view.setPropertyStatus("Proxy", "Transient")
        view.Document.Modified = was_modified
        view.signalChangeIcon()


# Here, since any document with a study loads this, whether or not the workbench is ever chosen.
FreeCAD.addDocumentObserver(PageKeeper())
