"""One of a requirement's charts at a time, in the colours of the window."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from PySide import QtCore, QtGui, QtWidgets

from ...errors import ToleranceError
from ...libraries import require
from ...model.dimension import MM
from ...model.locus import Locus
from ...model.result import RequirementResult
from ...report import charts
from .. import units
from ..text import translate
from ..widgets.fields import Choice

_LOCUS = "locus"
_PAUSE_MS = 60


class ChartView(QtWidgets.QWidget):
    """It is drawn as an image, since matplotlib's own widget may choose another Qt than FreeCAD."""

    def __init__(self) -> None:
        super().__init__()
        self._requirement: RequirementResult | None = None
        self._locus: Callable[[], Locus | None] | None = None
        self._choice, self._image = Choice(), QtWidgets.QLabel()
        self._choice.setObjectName("results_charts")
        self._image.setObjectName("results_chart")
        self._image.setTextFormat(QtCore.Qt.PlainText)
        self._image.setWordWrap(True)
        self._image.setAlignment(QtCore.Qt.AlignCenter)
        self._image.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Ignored)
        self._image.setMinimumHeight(150)
        self._image.installEventFilter(self)
        column = QtWidgets.QVBoxLayout(self)
        column.setContentsMargins(4, 4, 4, 4)
        column.addWidget(self._choice)
        column.addWidget(self._image, 1)
        # Drawing takes a moment, so the figures come first, and a resize draws only once.
        self._timer = QtCore.QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._timer.timeout.connect(self._draw)
        self._choice.currentIndexChanged.connect(self._draw)

    def present(self, r: RequirementResult, locus: Callable[[], Locus | None] | None) -> None:
        """The `locus` of a point takes long to find, and is asked for only when it is chosen."""
        self._requirement, self._locus = r, locus
        titles = {
            "band": translate("Tolerance", "Error band along the sweep"),
            "histogram": translate("Tolerance", "Distribution against the limits"),
            "pareto": translate("Tolerance", "Pareto of the contributors"),
            "sensitivities": translate("Tolerance", "Sensitivities along the sweep"),
        }
        possible = {chart.name for chart in charts.charts_of(r)}
        options = {name: title for name, title in titles.items() if name in possible}
        if locus:
            options[_LOCUS] = (
                translate("Tolerance", "Play outline")
                if r.play
                else translate("Tolerance", "Error ellipse")
            )
        self._choice.offer(options)
        self._image.clear()
        self._timer.start()

    def eventFilter(self, _watched: Any, event: Any) -> bool:
        if event.type() in (QtCore.QEvent.Resize, QtCore.QEvent.Show, QtCore.QEvent.PaletteChange):
            self._timer.start()
        return False

    def _draw(self, *_: Any) -> None:
        r, name = self._requirement, self._choice.currentData()
        if not (r and self.isVisible()):
            return
        try:
            locus = self._locus() if self._locus and name == _LOCUS else None
            if chart := next((c for c in charts.charts_of(r, locus) if c.name == name), None):
                self._image.setPixmap(self._rendered(chart))
            else:
                self._image.setText(translate("Tolerance", "This point has no outline in a plane."))
        except ToleranceError as fault:
            self._image.setText(str(fault))

    def _rendered(self, chart: charts.Chart) -> Any:
        image, dots = self._image, self.logicalDpiX()
        figure = charts.new_figure(image.width() / dots, image.height() / dots)
        figure.set(dpi=dots * self.devicePixelRatioF(), facecolor="none")
        ink = image.palette().color(image.foregroundRole()).name()
        size = 0.85 * QtGui.QFontInfo(self.font()).pointSizeF()
        chart.draw(figure, charts.Style(ink, size, units.shown(MM)))
        canvas = require("matplotlib.backends.backend_agg").FigureCanvasAgg(figure)
        pixels, (width, height) = canvas.print_to_buffer()
        found = QtGui.QImage(pixels, width, height, QtGui.QImage.Format_RGBA8888).copy()
        found.setDevicePixelRatio(self.devicePixelRatioF())
        return QtGui.QPixmap.fromImage(found)
