"""How a study's objects look in the tree and in the 3D view."""

from __future__ import annotations

from typing import Any

from ..extract.compat import DocumentObject
from ..objects import schema
from .icons import icon

_ICONS = {
    schema.STUDY: "study",
    schema.REQUIREMENT: "requirement",
    schema.HOLD: "hold",
    schema.TOLERANCE: "tolerance",
    schema.CONTACT: "contact",
    schema.CORRELATION: "correlate",
    schema.PRESS: "press",
    schema.DISTRIBUTION: "workbench",
}


class ViewProvider:
    """Keeps no state, so that a file which was saved without the workbench loses nothing."""

    def __init__(self) -> None:
        self._icon = icon("study")

    def attach(self, view: Any) -> None:
        self._icon = icon(_ICONS.get(schema.kind_of(view.Object), "study"))

    def getIcon(self) -> str:
        return self._icon

    def onDelete(self, view: Any, _elements: Any) -> bool:
        """A study takes its own objects with it."""
        if schema.kind_of(view.Object) == schema.STUDY:
            for member in filter(schema.kind_of, view.Object.Group):
                member.Document.removeObject(member.Name)
        return True

    def dumps(self) -> None:
        return None

    def loads(self, _state: Any) -> None:
        self._icon = icon("study")


def attach(obj: DocumentObject) -> None:
    """Give an object of a study its view provider, unless it has it."""
    view = obj.ViewObject
    if schema.kind_of(obj) in _ICONS and not isinstance(view.Proxy, ViewProvider):
        provider = ViewProvider()
        provider.attach(view)
        view.Proxy = provider
        view.signalChangeIcon()
