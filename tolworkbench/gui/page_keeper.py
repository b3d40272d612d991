"""Keeps a page's balloons on their view when an undo or a redo brings them back.

TechDraw draws such a balloon before its link to the view is restored, and then leaves it in the
page's corner. Taken off the page and put on again, it is drawn anew.
"""

from __future__ import annotations

from typing import Any

from ..objects import schema

_BALLOON = "TechDraw::DrawViewBalloon"


class PageKeeper:
    """A document observer."""

    def __init__(self) -> None:
        self._has_new_balloon = False

    def slotCreatedObject(self, obj: Any) -> None:
        self._has_new_balloon |= obj.TypeId == _BALLOON and obj.Document.Transacting

    def slotRedoDocument(self, document: Any) -> None:
        for page in document.Objects if self._has_new_balloon else ():
            if schema.kind_of(page) == schema.PAGE:
                views = page.Views
                page.Views = [view for view in views if view.TypeId != _BALLOON]
                page.Views = views
                page.purgeTouched()
        self._has_new_balloon = False

    def slotUndoDocument(self, document: Any) -> None:
        self.slotRedoDocument(document)
