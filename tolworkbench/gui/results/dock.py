"""The one dock that holds the results panel, and ties it to the life of its document."""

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
# After a change of one of these, a tint may be where its part no longer is.
_SHAPING = ("Placement", "Shape", "Geometry", "Visibility")


class Dock(QtWidgets.QDockWidget):
    """Closed, it keeps its `panel`, so that a long run need not be repeated to see it again."""

    def __init__(self) -> None:
        super().__init__(FreeCADGui.getMainWindow())
        self.setObjectName("Tolerance results")
        self.panel: ResultsPanel | None = None
        self._is_open = False
        FreeCADGui.getMainWindow().addDockWidget(QtCore.Qt.RightDockWidgetArea, self)
        # Only the Results command opens it, as it must have something to show.
        self.toggleViewAction().setVisible(False)
        self.hide()
        FreeCAD.addDocumentObserver(_Observer(self))

    def panel_of(self, study: Study) -> ResultsPanel | None:
        return self.panel if self.panel and self.panel.study.object == study.object else None

    def present(self, study: Study, run: Run) -> None:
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
        self.close()
        if self.panel:
            self.panel.hide()
            self.panel.deleteLater()
        self.panel = None

    def follow(self, document: Any) -> None:
        """It shows only beside its own document, on which its buttons act."""
        if self.panel and self._is_open:
            self.setVisible(document == self.panel.study.object.Document)

    def closeEvent(self, event: Any) -> None:
        self._is_open, listeners[:] = False, []
        if self.panel:
            self.panel.scene.withdraw()
        super().closeEvent(event)

    def _compare(self, glance: Result | None) -> None:
        if self.panel:
            self.panel.compare(glance)


class _Observer:
    def __init__(self, dock: Dock) -> None:
        self._dock = dock

    def slotChangedObject(self, obj: Any, name: str) -> None:
        is_shaping = name in _SHAPING and not (schema.kind_of(obj) or obj.Document.Temporary)
        if is_shaping and self._dock.panel:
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
    return Dock()
