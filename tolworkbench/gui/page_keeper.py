"""Fixes TechDraw's errors when a whole page is deleted, or is restored by Undo or Redo."""

from __future__ import annotations

from typing import Any

from ..objects import outputs, schema

# This is FreeCAD's status bit User2. While it is set on Visibility, `hide` does not change that
# property.
_KEEPS_ITS_VALUE = 29


class PageKeeper:
    """A document observer that closes the tabs of deleted pages, and redraws restored pages."""

    def __init__(self) -> None:
        self._has_new_balloon = False

    def slotCreatedObject(self, obj: Any) -> None:
        is_balloon = obj.TypeId == "TechDraw::DrawViewBalloon"
        self._has_new_balloon |= is_balloon and obj.Document.Transacting

    def slotDeletedObject(self, obj: Any) -> None:
        """Close the tab of a study's page that is deleted.

        A page that is deleted with its study would leave its tab open, which can crash FreeCAD 1.0.
        """
        if schema.PAGE.has(obj):
            _close_tab(obj.ViewObject)
            if not obj.Document.Transacting:
                outputs.remove_strays(obj.Document)

    def slotRedoDocument(self, document: Any) -> None:
        """Reopen the visible pages of studies if Undo or Redo has restored a balloon.

        A balloon is drawn before its link to the view is restored, and so appears in the corner of
        the page. Opening the page again redraws it.
        """
        if self._has_new_balloon:
            for page in document.Objects:
                if schema.PAGE.has(page) and page.ViewObject.Visibility:
                    page.ViewObject.hide()
                    page.ViewObject.show()
        self._has_new_balloon = False

    def slotUndoDocument(self, document: Any) -> None:
        self.slotRedoDocument(document)


def _close_tab(view: Any) -> None:
    """Close a page's tab without changing its Visibility.

    A change of Visibility would be part of the undo step. Undo would then fail to show the page,
    because the page's template is restored later.
    """
    view.setPropertyStatus("Visibility", _KEEPS_ITS_VALUE)
    view.hide()
    view.setPropertyStatus("Visibility", -_KEEPS_ITS_VALUE)
