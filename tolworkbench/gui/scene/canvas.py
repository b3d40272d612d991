"""Provides a scene graph node that lays a painting over the 3D view."""

from __future__ import annotations

from typing import Any

import FreeCADGui
import numpy as np
from pivy import coin
from PySide import QtCore, QtGui

from ...model.geometry import Array
from .painting import Painting


class Canvas:
    """A flat image in front of the view, which is repainted when the camera or view size changes.

    The image is switched on only during rendering, so that it cannot be picked and Fit all ignores
    it.
    """

    def __init__(self) -> None:
        self.painting: Painting | None = None
        self._painted_view = b""
        self._hook, self._switch, self._image = coin.SoCallback(), coin.SoSwitch(), coin.SoImage()
        self._image.horAlignment, self._image.vertAlignment = coin.SoImage.CENTER, coin.SoImage.HALF
        self._switch.addChild(coin.SoOrthographicCamera())
        self._switch[0].position = 0, 0, 2
        self._switch.addChild(self._image)
        # The switch changes during rendering, and that must not trigger another rendering.
        self._switch.enableNotify(False)
        self.node = coin.SoAnnotation()
        self.node.boundingBoxCaching = self.node.renderCaching = coin.SoSeparator.OFF
        self.node.addChild(self._hook)
        self.node.addChild(self._switch)
        self._hook.setCallback(self._visit)

    def show(self, painting: Painting) -> None:
        self.painting, self._painted_view = painting, b""
        self.node.touch()

    def _visit(self, _data: Any, action: Any) -> None:
        """Switch the image on for a render action only, and repaint it if the view has changed."""
        is_rendering = action.isOfType(coin.SoGLRenderAction.getClassTypeId())
        self._switch.whichChild = coin.SO_SWITCH_ALL if is_rendering else coin.SO_SWITCH_NONE
        if is_rendering and self.painting:
            state = action.getState()
            pixels = coin.SoViewportRegionElement.get(state).getViewportSizePixels()
            matrix = np.array(coin.SoViewVolumeElement.get(state).getMatrix().getValue())
            size = np.array([pixels[0], pixels[1]])
            # Depth is left out: the clipping planes move between frames, but do not affect this.
            view_key = matrix[:, [0, 1, 3]].tobytes() + size.tobytes()
            if view_key != self._painted_view:
                self._painted_view = view_key
                self._paint(self.painting, matrix, size)

    def _paint(self, painting: Painting, matrix: Array, size: Array) -> None:
        """Paint into the image. `size` is the width and height of the view, in device pixels."""
        width, height = size.tolist()
        pixel_ratio = FreeCADGui.getMainWindow().devicePixelRatioF()
        image = QtGui.QImage(width, height, QtGui.QImage.Format_ARGB32_Premultiplied)
        image.fill(QtCore.Qt.transparent)
        painter = QtGui.QPainter(image)
        try:
            painter.scale(pixel_ratio, pixel_ratio)
            painting.paint(painter, matrix, size / pixel_ratio)
        finally:
            painter.end()
        # OpenGL counts rows from the bottom.
        image = image.convertToFormat(QtGui.QImage.Format_RGBA8888)
        rows = np.frombuffer(image.constBits(), np.uint8, 4 * width * height).reshape(height, -1)
        self._image.image.setValue(coin.SbVec2s(width, height), 4, rows[::-1].tobytes())
