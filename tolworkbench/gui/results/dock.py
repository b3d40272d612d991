"""Provides the one dock that holds the results panel, and closes it with its document."""

from __future__ import annotations

from functools import cache
from typing import Any

import FreeCAD
import FreeCADGui
from PySide import QtCore, QtWidgets

from ...model.result import Result
from ...objects import schema
from ...study.api import Study
from ..listeners import listeners
from ..text import translate
from .panel import ResultsPanel
from .run import Run

_LINES_WIDE = 32
# After one of these properties changes, a tint may no longer match its part.
_SHAPE_PROPERTIES = ("Placement", "Shape", "Geometry", "Visibility")


class Dock(QtWidgets.QDockWidget):
    """The dock widget that holds the results panel of one study.

    A closed dock keeps its `panel`, so that the user can see a long run again without repeating it.
    """

    def __init__(self) -> None:
        super().__init__(FreeCADGui.getMainWindow())
        self.setObjectName("Tolerance results")
        self.panel: ResultsPanel | None = None
        self._is_open = False
        FreeCADGui.getMainWindow().addDockWidget(QtCore.Qt.RightDockWidgetArea, self)
        # The dock needs results to show, so only the workbench's commands can open it.
        self.toggleViewAction().setVisible(False)
        self.hide()
        FreeCAD.addDocumentObserver(_Observer(self))

    def panel_of(self, study: Study) -> ResultsPanel | None:
        """Return the panel if it shows this study, and otherwise None."""
        return self.panel if self.panel and self.panel.study.object == study.object else None

    def present(self, study: Study, run: Run) -> None:
        """Open the dock, and show a run of a study in it."""
        panel = self.panel_of(study)
        if not panel:
            self.discard()
            self.panel = panel = ResultsPanel(study, run)
            self.setWidget(panel)
        title = translate("Tolerance", "Results of {}").format(study.name)
        self.setWindowTitle(title.replace("&", "&&"))
        FreeCADGui.activateView("Gui::View3DInventor", True)
        if self.isHidden():
            self.show()
            width = max(self.width(), _LINES_WIDE * self.fontMetrics().height())
            FreeCADGui.getMainWindow().resizeDocks([self], [width], QtCore.Qt.Horizontal)
        self.raise_()
        self._is_open, listeners[:] = True, [(study.object, self._compare)]
        panel.scene.withdraw()
        panel.present(run)

    def discard(self) -> None:
        """Close the dock and delete its panel, with the runs that the panel has kept."""
        self.close()
        if self.panel:
            self.panel.hide()
            self.panel.deleteLater()
        self.panel = None

    def follow(self, document: Any) -> None:
        """Show the open dock only if `document` is the study's, because its buttons act on that."""
        if self.panel and self._is_open:
            self.setVisible(document == self.panel.study.object.Document)

    def lend_view(self, is_lent: bool) -> None:
        """Take the picture off the 3D view while a task panel draws there, or put it back."""
        if self.panel and is_lent:
            self.panel.scene.withdraw()
        elif self.panel and self._is_open and not self.panel.is_stale:
            self.panel.scene.resume()

    def closeEvent(self, event: Any) -> None:
        self._is_open, listeners[:] = False, []
        if self.panel:
            self.panel.scene.withdraw()
        super().closeEvent(event)

    def _compare(self, saved_pose_result: Result | None) -> None:
        if self.panel:
            self.panel.compare(saved_pose_result)


class _Observer:
    """A document observer that hides the overlay or the dock when either no longer applies."""

    def __init__(self, dock: Dock) -> None:
        self._dock = dock

    def slotChangedObject(self, obj: Any, name: str) -> None:
        affects_shape = name in _SHAPE_PROPERTIES and not (
            schema.kind_of(obj) or obj.Document.Temporary
        )
        if affects_shape and self._dock.panel:
            self._dock.panel.scene.withdraw()

    def slotDeletedObject(self, obj: Any) -> None:
        if self._dock.panel_of(Study(obj)):
            self._dock.discard()

    def slotDeletedDocument(self, document: Any) -> None:
        if self._dock.panel and self._dock.panel.study.object.Document == document:
            self._dock.discard()

    def slotActivateDocument(self, document: Any) -> None:
        if not document.Temporary:
            self._dock.follow(document)


@cache
def dock() -> Dock:
    """Return the one dock, which is created on first use."""
    return Dock()
