"""Mends what TechDraw gets wrong when a whole page is deleted, or brought back by an undo."""

from __future__ import annotations

from typing import Any

from ..objects import outputs, schema

# FreeCAD's status bit User2. While Visibility has it, `hide` leaves that property alone.
_KEEPS_ITS_VALUE = 29


class PageKeeper:
    """A document observer."""

    def __init__(self) -> None:
        self._has_new_balloon = False

    def slotCreatedObject(self, obj: Any) -> None:
        is_balloon = obj.TypeId == "TechDraw::DrawViewBalloon"
        self._has_new_balloon |= is_balloon and obj.Document.Transacting

    def slotDeletedObject(self, obj: Any) -> None:
        """A page that goes with its study would leave its tab open, and 1.0 may crash on that."""
        if schema.PAGE.has(obj):
            _close_tab(obj.ViewObject)
            if not obj.Document.Transacting:
                outputs.remove_strays(obj.Document)

    def slotRedoDocument(self, document: Any) -> None:
        """A balloon is drawn before its link to the view is restored, and so lands in the page's
        corner. A page that is opened again is drawn anew."""
        for page in document.Objects if self._has_new_balloon else ():
            if schema.PAGE.has(page) and page.ViewObject.Visibility:
                page.ViewObject.hide()
                page.ViewObject.show()
        self._has_new_balloon = False

    def slotUndoDocument(self, document: Any) -> None:
        self.slotRedoDocument(document)


def _close_tab(view: Any) -> None:
    """Its Visibility must not change. That would be part of the undo step, and Undo would fail to
    show the page, whose template comes back later."""
    view.setPropertyStatus("Visibility", _KEEPS_ITS_VALUE)
    view.hide()
    view.setPropertyStatus("Visibility", -_KEEPS_ITS_VALUE)
