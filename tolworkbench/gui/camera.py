"""Points the camera at what has just been made."""

from __future__ import annotations

import FreeCADGui


def fit_view(is_isometric: bool = True) -> None:
    for view in FreeCADGui.ActiveDocument.mdiViewsOfType("Gui::View3DInventor")[:1]:
        # A view that is still turning would be fitted as it was.
        is_animated = view.isAnimationEnabled()
        view.setAnimationEnabled(False)
        if is_isometric:
            view.viewIsometric()
        view.fitAll()
        view.setAnimationEnabled(is_animated)
