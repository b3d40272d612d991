"""Shows one of a requirement's charts at a time, in the colours of the window."""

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
    """A list of a requirement's charts, above the chart that is chosen.

    The chart is drawn as an image, because matplotlib's widget may choose a different Qt than
    FreeCAD uses.
    """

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
        # Drawing is slow. The delay lets the numbers appear first, and a resize draws only once.
        self._timer = QtCore.QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._timer.timeout.connect(self._draw)
        self._choice.currentIndexChanged.connect(self._draw)

    def present(
        self, requirement: RequirementResult, locus: Callable[[], Locus | None] | None
    ) -> None:
        """Offer the charts of a requirement, and draw the chosen one.

        The locus of a point is slow to compute, so `locus` is called only when its chart is chosen.
        """
        self._requirement, self._locus = requirement, locus
        titles = {
            "band": translate("Tolerance", "Error band along the sweep"),
            "histogram": translate("Tolerance", "Distribution against the limits"),
            "pareto": translate("Tolerance", "Pareto of the contributors"),
            "sensitivities": translate("Tolerance", "Sensitivities along the sweep"),
        }
        available = {chart.name for chart in charts.charts_of(requirement)}
        options = {name: title for name, title in titles.items() if name in available}
        if locus:
            options[_LOCUS] = (
                translate("Tolerance", "Play outline")
                if requirement.play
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
        requirement, name = self._requirement, self._choice.currentData()
        if not (requirement and self.isVisible()):
            return
        try:
            locus = self._locus() if self._locus and name == _LOCUS else None
            available = charts.charts_of(requirement, locus)
            if chart := next((c for c in available if c.name == name), None):
                self._image.setPixmap(self._rendered(chart))
            else:
                self._image.setText(translate("Tolerance", "This point has no outline in a plane."))
        except ToleranceError as error:
            self._image.setText(str(error))

    def _rendered(self, chart: charts.Chart) -> Any:
        """Return a chart as a pixmap of the size of the view."""
        label, dpi = self._image, self.logicalDpiX()
        figure = charts.new_figure(label.width() / dpi, label.height() / dpi)
        figure.set(dpi=dpi * self.devicePixelRatioF(), facecolor="none")
        ink = label.palette().color(label.foregroundRole()).name()
        font_size = 0.85 * QtGui.QFontInfo(self.font()).pointSizeF()
        chart.draw(figure, charts.Style(ink, font_size, units.shown(MM)))
        canvas = require("matplotlib.backends.backend_agg").FigureCanvasAgg(figure)
        pixels, (width, height) = canvas.print_to_buffer()
        image = QtGui.QImage(pixels, width, height, QtGui.QImage.Format_RGBA8888).copy()
        image.setDevicePixelRatio(self.devicePixelRatioF())
        return QtGui.QPixmap.fromImage(image)
