"""A node of the scene graph that lays a painting over the view, anew for each camera."""

from __future__ import annotations

from typing import Any

import FreeCADGui
import numpy as np
from pivy import coin
from PySide import QtCore, QtGui

from ...model.geometry import Array
from .painting import Painting


class Canvas:
    """It exists only for drawing, so that it is neither picked nor counted by Fit all."""

    def __init__(self) -> None:
        self.painting: Painting | None = None
        self._seen = b""
        self._hook, self._switch, self._image = coin.SoCallback(), coin.SoSwitch(), coin.SoImage()
        self._image.horAlignment, self._image.vertAlignment = coin.SoImage.CENTER, coin.SoImage.HALF
        self._switch.addChild(coin.SoOrthographicCamera())
        self._switch[0].position = 0, 0, 2
        self._switch.addChild(self._image)
        # It is changed while the view is drawn, which must not ask for another drawing.
        self._switch.enableNotify(False)
        self.node = coin.SoAnnotation()
        self.node.boundingBoxCaching = self.node.renderCaching = coin.SoSeparator.OFF
        self.node.addChild(self._hook)
        self.node.addChild(self._switch)
        self._hook.setCallback(self._visit)

    def show(self, painting: Painting) -> None:
        self.painting, self._seen = painting, b""
        self.node.touch()

    def _visit(self, _data: Any, action: Any) -> None:
        is_drawing = action.isOfType(coin.SoGLRenderAction.getClassTypeId())
        self._switch.whichChild = coin.SO_SWITCH_ALL if is_drawing else coin.SO_SWITCH_NONE
        if is_drawing and self.painting:
            state = action.getState()
            pixels = coin.SoViewportRegionElement.get(state).getViewportSizePixels()
            matrix = np.array(coin.SoViewVolumeElement.get(state).getMatrix().getValue())
            size = np.array([pixels[0], pixels[1]])
            # The clipping planes shift from one drawing to the next, and change nothing here.
            seen = matrix[:, [0, 1, 3]].tobytes() + size.tobytes()
            if seen != self._seen:
                self._seen = seen
                self._paint(self.painting, matrix, size)

    def _paint(self, painting: Painting, matrix: Array, size: Array) -> None:
        width, height = size.tolist()
        ratio = FreeCADGui.getMainWindow().devicePixelRatioF()
        image = QtGui.QImage(width, height, QtGui.QImage.Format_ARGB32_Premultiplied)
        image.fill(QtCore.Qt.transparent)
        painter = QtGui.QPainter(image)
        try:
            painter.scale(ratio, ratio)
            painting.paint(painter, matrix, size / ratio)
        finally:
            painter.end()
        # OpenGL counts rows from the bottom.
        image = image.convertToFormat(QtGui.QImage.Format_RGBA8888)
        rows = np.frombuffer(image.constBits(), np.uint8, 4 * width * height).reshape(height, -1)
        self._image.image.setValue(coin.SbVec2s(width, height), 4, rows[::-1].tobytes())
