"""Paints a picture's strokes and labels as a camera sees them, in front of everything else."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide import QtCore, QtGui

from ...model.geometry import Array, length
from .marks import GREY, INK, SHARES, Key, Label, Stroke
from .spacing import place_labels

Qt = QtCore.Qt
_PAD, _WIDEST, _ARROWHEAD = 6, 330, 11.0
# Labels avoid a square of this size in the top right corner, where FreeCAD's navigation cube is.
_NAVIGATION_CUBE = 150
_HALO = QtGui.QColor(255, 255, 255, 215)


class Painting:
    """The strokes, labels and legend of a picture, ready to be painted for any camera.

    `boxes` holds the place where each label was last painted. `model_points` are spread over the
    parts, so that the labels can avoid them.
    """

    def __init__(
        self,
        strokes: Sequence[Stroke],
        labels: Sequence[Label],
        key: Key | None,
        model_points: Array,
    ) -> None:
        self._strokes, self._key, self._model_points = strokes, key, model_points
        self._cards = [_Card(label) for label in labels]
        self.boxes: list[tuple[Label, Array]] = []

    def paint(self, painter: Any, matrix: Array, view_size: Array) -> None:
        """Paint everything into a view whose width and height are `view_size`.

        `matrix` maps a world point, as a row vector, to the cube of ±1 that the camera sees.
        """

        def to_pixels(points: Array) -> Array:
            """Return the pixel coordinates of world points, with NaN for any behind the camera."""
            projected = np.reshape(points, (-1, 3)) @ matrix[:3] + matrix[3]
            depth = np.where(projected[:, 3:] > 1e-9, projected[:, 3:], np.nan)
            return (projected[:, :2] / depth * [1, -1] + 1) * view_size / 2

        painter.setRenderHint(QtGui.QPainter.Antialiasing)
        for stroke in self._strokes:
            # Qt is very slow to dash a line that runs far outside the view.
            if (np.abs(points := to_pixels(stroke.points)) < 1e5).all():
                _paint_stroke(painter, points, stroke)
        occupied = [np.array([view_size[0] - _NAVIGATION_CUBE, 0, view_size[0], _NAVIGATION_CUBE])]
        if self._key:
            occupied.append(_paint_key(painter, self._key, view_size))
        anchors = to_pixels(np.array([card.label.anchor for card in self._cards]))
        visible = np.flatnonzero(((anchors >= 0) & (anchors <= view_size)).all(axis=1)).tolist()
        sizes = np.array([self._cards[index].size for index in visible])
        boxes = place_labels(
            anchors[visible], sizes, view_size, occupied, to_pixels(self._model_points)
        )
        placed = [(i, box) for i, box in zip(visible, boxes, strict=True) if box is not None]
        for index, box in placed:
            leader = np.array([anchors[index], np.clip(anchors[index], box[:2], box[2:])])
            _paint_stroke(painter, leader, Stroke(leader, INK, 1.0))
            _paint_stroke(painter, leader[:1], Stroke(leader, self._cards[index].label.colour, 2.0))
        for index, box in placed:
            self._cards[index].paint(painter, _rectangle(box))
        self.boxes = [(self._cards[index].label, box) for index, box in placed]


class _Card:
    """The box of one label, with its text shortened to fit and its `size` in pixels."""

    def __init__(self, label: Label) -> None:
        self.label, bold, plain = label, _font(is_bold=True), _font()
        self._lines, widths = [], []
        for text, font in ((label.title, bold), *((line, plain) for line in label.lines)):
            metrics = QtGui.QFontMetrics(font)
            widest = _WIDEST if font is bold else 2 * _WIDEST
            text = metrics.elidedText(" ".join(text.split()), Qt.ElideMiddle, widest)
            self._lines.append((text, font))
            widths.append(metrics.horizontalAdvance(text))
        metrics = QtGui.QFontMetrics(bold)
        self._badge_width = (
            metrics.horizontalAdvance(label.badge) + 2 * _PAD if label.badge else _PAD
        )
        self._line_height = metrics.height()
        self.size = (
            self._badge_width + max(widths) + 2 * _PAD + 2,
            len(widths) * self._line_height + _PAD + 2,
        )

    def paint(self, painter: Any, box: Any) -> None:
        outline, colour = _paint_background(painter, box), QtGui.QColor(self.label.colour)
        badge = QtGui.QPainterPath()
        badge.addRect(box.x(), box.y(), self._badge_width, box.height())
        painter.fillPath(outline.intersected(badge), colour)
        painter.setPen(QtGui.QColor(INK if QtGui.qGray(colour.rgb()) > 165 else "white"))
        painter.setFont(_font(is_bold=True))
        painter.drawText(badge.boundingRect(), Qt.AlignCenter, self.label.badge)
        painter.setPen(QtGui.QColor(INK))
        for row, (text, font) in enumerate(self._lines):
            painter.setFont(font)
            baseline = (
                box.y() + _PAD / 2 + 1 + row * self._line_height + painter.fontMetrics().ascent()
            )
            painter.drawText(QtCore.QPointF(box.x() + self._badge_width + _PAD, baseline), text)


def _font(is_bold: bool = False) -> Any:
    """Return the application's font with its size in pixels.

    A size in pixels means the same on the screen and in an image.
    """
    font = QtGui.QGuiApplication.font()
    font.setPixelSize(max(QtGui.QFontInfo(font).pixelSize(), 13))
    font.setBold(is_bold)
    return font


def _rectangle(box: Array) -> Any:
    left, top, right, bottom = box.round().tolist()
    return QtCore.QRectF(left + 0.5, top + 0.5, right - left, bottom - top)


def _paint_background(painter: Any, box: Any) -> Any:
    """Paint a white rounded box with a shadow, and return its outline."""
    outline = QtGui.QPainterPath()
    outline.addRoundedRect(box, 4, 4)
    painter.fillPath(outline.translated(1, 2), QtGui.QColor(0, 0, 0, 45))
    painter.fillPath(outline, QtGui.QColor("white"))
    painter.strokePath(outline, QtGui.QPen(QtGui.QColor("#aab1ba"), 1))
    return outline


def _paint_key(painter: Any, key: Key, view_size: Array) -> Array:
    """Paint the legend in the bottom left corner of the view, and return its box."""
    painter.setFont(_font())
    line_height = painter.fontMetrics().height()
    width = max(painter.fontMetrics().horizontalAdvance(key.title), 130) + 2 * _PAD
    box = np.array(
        [10, view_size[1] - 2 * line_height - 3 * _PAD - 16, 10 + width, view_size[1] - 10]
    )
    inside = _paint_background(painter, _rectangle(box)).boundingRect().adjusted(_PAD, 4, -_PAD, -4)
    gradient = QtGui.QLinearGradient(inside.topLeft(), inside.topRight())
    for index, colour in enumerate(SHARES):
        gradient.setColorAt((index / (len(SHARES) - 1)) ** 2, QtGui.QColor(colour))
    painter.fillRect(inside.adjusted(0, line_height + 3, 0, -line_height - 3), gradient)
    painter.setPen(QtGui.QColor(INK))
    painter.drawText(inside, Qt.AlignTop, key.title)
    painter.setPen(QtGui.QColor(GREY))
    bottom_line = inside.adjusted(0, inside.height() - line_height, 0, 0)
    painter.drawText(bottom_line, Qt.AlignLeft, key.low)
    painter.drawText(bottom_line, Qt.AlignRight, key.high)
    return box


def _paint_stroke(painter: Any, points: Array, stroke: Stroke) -> None:
    """Paint a stroke through `points`, which are in pixels.

    The stroke has a pale outline, so that it shows against any part and any background.
    """
    filled, line = QtGui.QPainterPath(), QtGui.QPainterPath()
    if np.ptp(points, axis=0).max() < 2:
        filled.addEllipse(
            QtCore.QPointF(*points[0].tolist()), stroke.width + 1.5, stroke.width + 1.5
        )
    else:
        points = points.copy()
        for towards_tip, count in zip((points[::-1], points), stroke.heads, strict=True):
            last_segment = towards_tip[-1] - towards_tip[-2]
            size = min(_ARROWHEAD + stroke.width, length(last_segment) / 2.5)
            for _ in range(count):
                back = last_segment * size / length(last_segment)
                side = back[::-1] * [0.36, -0.36]
                corners = towards_tip[-1] - np.array([0 * back, back + side, back - side, 0 * back])
                filled.addPolygon(_polygon(corners))
                towards_tip[-1] -= 0.8 * back
        line.addPolygon(_polygon(points))
    filled.setFillRule(Qt.WindingFill)
    for colour, extra_width in ((_HALO, 1.8), (QtGui.QColor(stroke.colour), 0.0)):
        pen = QtGui.QPen(
            colour, stroke.width + extra_width, Qt.SolidLine, Qt.RoundCap, Qt.RoundJoin
        )
        if stroke.is_dashed:
            pen.setDashPattern([4 / pen.widthF(), 4 / pen.widthF()])
        painter.strokePath(line, pen)
        painter.fillPath(filled, colour)
        if extra_width:
            painter.strokePath(filled, QtGui.QPen(colour, extra_width))


def _polygon(points: Array) -> Any:
    return QtGui.QPolygonF([QtCore.QPointF(x, y) for x, y in points.tolist()])
