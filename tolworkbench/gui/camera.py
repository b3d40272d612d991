"""Fits the 3D view to a model that has just been created."""

from __future__ import annotations

import FreeCADGui


def fit_view(is_isometric: bool = True) -> None:
    """Fit the model into the first 3D view of the active document, without animation."""
    for view in FreeCADGui.ActiveDocument.mdiViewsOfType("Gui::View3DInventor")[:1]:
        # An animated view would be fitted before it has finished turning.
        was_animated = view.isAnimationEnabled()
        view.setAnimationEnabled(False)
        if is_isometric:
            view.viewIsometric()
        view.fitAll()
        view.setAnimationEnabled(was_animated)
