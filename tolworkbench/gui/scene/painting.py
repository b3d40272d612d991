"""Paints a picture's strokes and labels as a camera sees them, in front of everything else."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide import QtCore, QtGui

from ...model.geometry import Array, length
from .marks import GREY, INK, SHARES, Key, Label, Stroke
from .spacing import spaced

Qt = QtCore.Qt
_PAD, _WIDEST, _HEAD = 6, 330, 11.0
# FreeCAD's navigation cube stands in the top right corner.
_CUBE = 150
_HALO = QtGui.QColor(255, 255, 255, 215)


class Painting:
    """`boxes` has where each label was last painted. `model` has points all over the parts."""

    def __init__(
        self, strokes: Sequence[Stroke], labels: Sequence[Label], key: Key | None, model: Array
    ) -> None:
        self._strokes, self._key, self._model = strokes, key, model
        self._cards = [_Card(label) for label in labels]
        self.boxes: list[tuple[Label, Array]] = []

    def paint(self, painter: Any, matrix: Array, view: Array) -> None:
        """`matrix` leads from the world, as a row, to a cube of ±1 around what the camera sees."""

        def seen(points: Array) -> Array:
            """NaN behind the camera."""
            own = np.reshape(points, (-1, 3)) @ matrix[:3] + matrix[3]
            depth = np.where(own[:, 3:] > 1e-9, own[:, 3:], np.nan)
            return (own[:, :2] / depth * [1, -1] + 1) * view / 2

        painter.setRenderHint(QtGui.QPainter.Antialiasing)
        for stroke in self._strokes:
            # Qt takes ever longer to dash a line that runs far out of the view.
            if (np.abs(points := seen(stroke.points)) < 1e5).all():
                _stroke(painter, points, stroke)
        taken = [np.array([view[0] - _CUBE, 0, view[0], _CUBE])]
        if self._key:
            taken.append(_key(painter, self._key, view))
        anchors = seen(np.array([card.label.anchor for card in self._cards]))
        shown = np.flatnonzero(((anchors >= 0) & (anchors <= view)).all(axis=1)).tolist()
        sizes = np.array([self._cards[index].size for index in shown])
        boxes = spaced(anchors[shown], sizes, view, taken, seen(self._model))
        placed = [(i, box) for i, box in zip(shown, boxes, strict=True) if box is not None]
        for index, box in placed:
            leader = np.array([anchors[index], np.clip(anchors[index], box[:2], box[2:])])
            _stroke(painter, leader, Stroke(leader, INK, 1.0))
            _stroke(painter, leader[:1], Stroke(leader, self._cards[index].label.colour, 2.0))
        for index, box in placed:
            self._cards[index].paint(painter, _rectangle(box))
        self.boxes = [(self._cards[index].label, box) for index, box in placed]


class _Card:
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
        self._badge = metrics.horizontalAdvance(label.badge) + 2 * _PAD if label.badge else _PAD
        self._step = metrics.height()
        self.size = self._badge + max(widths) + 2 * _PAD + 2, len(widths) * self._step + _PAD + 2

    def paint(self, painter: Any, box: Any) -> None:
        outline, colour = _plate(painter, box), QtGui.QColor(self.label.colour)
        badge = QtGui.QPainterPath()
        badge.addRect(box.x(), box.y(), self._badge, box.height())
        painter.fillPath(outline.intersected(badge), colour)
        painter.setPen(QtGui.QColor(INK if QtGui.qGray(colour.rgb()) > 165 else "white"))
        painter.setFont(_font(is_bold=True))
        painter.drawText(badge.boundingRect(), Qt.AlignCenter, self.label.badge)
        painter.setPen(QtGui.QColor(INK))
        for row, (text, font) in enumerate(self._lines):
            painter.setFont(font)
            top = box.y() + _PAD / 2 + 1 + row * self._step + painter.fontMetrics().ascent()
            painter.drawText(QtCore.QPointF(box.x() + self._badge + _PAD, top), text)


def _font(is_bold: bool = False) -> Any:
    """In pixels, which mean the same on the screen and in an image."""
    font = QtGui.QGuiApplication.font()
    font.setPixelSize(max(QtGui.QFontInfo(font).pixelSize(), 13))
    font.setBold(is_bold)
    return font


def _rectangle(box: Array) -> Any:
    left, top, right, bottom = box.round().tolist()
    return QtCore.QRectF(left + 0.5, top + 0.5, right - left, bottom - top)


def _plate(painter: Any, box: Any) -> Any:
    outline = QtGui.QPainterPath()
    outline.addRoundedRect(box, 4, 4)
    painter.fillPath(outline.translated(1, 2), QtGui.QColor(0, 0, 0, 45))
    painter.fillPath(outline, QtGui.QColor("white"))
    painter.strokePath(outline, QtGui.QPen(QtGui.QColor("#aab1ba"), 1))
    return outline


def _key(painter: Any, key: Key, view: Array) -> Array:
    painter.setFont(_font())
    step = painter.fontMetrics().height()
    width = max(painter.fontMetrics().horizontalAdvance(key.title), 130) + 2 * _PAD
    box = np.array([10, view[1] - 2 * step - 3 * _PAD - 16, 10 + width, view[1] - 10])
    inside = _plate(painter, _rectangle(box)).boundingRect().adjusted(_PAD, 4, -_PAD, -4)
    scale = QtGui.QLinearGradient(inside.topLeft(), inside.topRight())
    for index, colour in enumerate(SHARES):
        scale.setColorAt((index / (len(SHARES) - 1)) ** 2, QtGui.QColor(colour))
    painter.fillRect(inside.adjusted(0, step + 3, 0, -step - 3), scale)
    painter.setPen(QtGui.QColor(INK))
    painter.drawText(inside, Qt.AlignTop, key.title)
    painter.setPen(QtGui.QColor(GREY))
    foot = inside.adjusted(0, inside.height() - step, 0, 0)
    painter.drawText(foot, Qt.AlignLeft, key.low)
    painter.drawText(foot, Qt.AlignRight, key.high)
    return box


def _stroke(painter: Any, points: Array, stroke: Stroke) -> None:
    """On a pale edge, so that it shows against any part and any background."""
    solid, line = QtGui.QPainterPath(), QtGui.QPainterPath()
    if np.ptp(points, axis=0).max() < 2:
        solid.addEllipse(
            QtCore.QPointF(*points[0].tolist()), stroke.width + 1.5, stroke.width + 1.5
        )
    else:
        points = points.copy()
        for own, count in zip((points[::-1], points), stroke.heads, strict=True):
            run = own[-1] - own[-2]
            size = min(_HEAD + stroke.width, length(run) / 2.5)
            for _ in range(count):
                back = run * size / length(run)
                side = back[::-1] * [0.36, -0.36]
                solid.addPolygon(
                    _polygon(own[-1] - np.array([0 * back, back + side, back - side, 0 * back]))
                )
                own[-1] -= 0.8 * back
        line.addPolygon(_polygon(points))
    solid.setFillRule(Qt.WindingFill)
    for colour, more in ((_HALO, 1.8), (QtGui.QColor(stroke.colour), 0.0)):
        pen = QtGui.QPen(colour, stroke.width + more, Qt.SolidLine, Qt.RoundCap, Qt.RoundJoin)
        if stroke.is_dashed:
            pen.setDashPattern([4 / pen.widthF(), 4 / pen.widthF()])
        painter.strokePath(line, pen)
        painter.fillPath(solid, colour)
        if more:
            painter.strokePath(solid, QtGui.QPen(colour, more))


def _polygon(points: Array) -> Any:
    return QtGui.QPolygonF([QtCore.QPointF(x, y) for x, y in points.tolist()])
