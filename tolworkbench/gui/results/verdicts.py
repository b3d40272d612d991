"""The list of requirements, each with its verdict and its range drawn against its limits."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from PySide import QtCore, QtGui, QtWidgets

from ...model.result import RequirementResult
from ...model.settings import Settings
from ..scene.marks import BLUE, GREY, VERDICTS
from ..text import translate
from . import words

Qt = QtCore.Qt
_PAD, _BAR, _MOST_LINES = 6, 14, 15
_RSS, _WORST, _LIMIT, _INSIDE = "#3b82c4", "#e69f00", "#e0443e", "#2ecc71"

Interval = tuple[float, float]


class Verdicts(QtWidgets.QListWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("results_requirements")
        self._rows = _Rows(self)
        self.setItemDelegate(self._rows)
        self.setVerticalScrollMode(QtWidgets.QAbstractItemView.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarAlwaysOff)
        self.currentRowChanged.connect(self._fit)

    def present(
        self, requirements: Sequence[RequirementResult], settings: Settings, is_stale: bool
    ) -> None:
        """It stays on the same requirement, or else starts on the first that fails."""
        before = self._rows.requirements[self.currentRow()]._key if self.count() else None
        self.blockSignals(True)
        self.clear()
        self._rows.requirements, self._rows.is_stale = requirements, is_stale
        self._rows.settings = settings
        for r in requirements:
            self.addItem(f"{words.verdict(r.passed)} {r.name} {_judged(r, settings)}".strip())
        ranks = [(r._key != before, r.passed is not False) for r in requirements]
        self.setCurrentRow(ranks.index(min(ranks)))
        self.blockSignals(False)
        self._fit()

    def _fit(self, *_: Any) -> None:
        self.doItemsLayout()
        height = sum(map(self.sizeHintForRow, range(self.count()))) + 2 * self.frameWidth() + 2
        self.setFixedHeight(min(height, _MOST_LINES * self.fontMetrics().height()))
        self.scrollToItem(self.currentItem())


def _at_cpk(rss: Interval, sigma: float, settings: Settings) -> Interval:
    more = 0.0 if settings.is_worst_case else 3 * (settings.cpk - 1) * sigma
    return rss[0] - more, rss[1] + more


def _judged(r: RequirementResult, settings: Settings) -> str:
    """The range of the saved pose. Beside a verdict, it is of the kind that decides."""
    decisive = r.worst_case if settings.is_worst_case else _at_cpk(r.rss, r.sigma, settings)
    return words.about_middle(r, decisive if r.limits else r.rss)


def ranges(r: RequirementResult, settings: Settings) -> tuple[Interval, Interval]:
    """RSS and worst case. With limits they are as the verdict has them: at the target Cpk, and over
    any sweep."""
    if not r.limits:
        return r.rss, r.worst_case
    rss = _at_cpk(r.rss, r.sigma, settings)
    if not r.sweep:
        return rss, r.worst_case
    poses = zip(r.sweep.rss, r.sweep.sigma, strict=True)
    swept = [_at_cpk(own, sigma or 0.0, settings) for own, sigma in poses if own]

    def hull(saved: Interval, others: Sequence[Interval | None]) -> Interval:
        ends = [end for own in (saved, *others) if own for end in own]
        return min(ends), max(ends)

    return hull(rss, swept), hull(r.worst_case, r.sweep.worst_case)


class _Rows(QtWidgets.QStyledItemDelegate):
    """Only the current row has the figures of its ranges."""

    requirements: Sequence[RequirementResult] = ()
    settings, is_stale = Settings(), False

    def sizeHint(self, option: Any, index: Any) -> Any:
        lines = 1
        if index.row() == self.parent().currentRow():
            lines = 4 if self.requirements[index.row()].limits else 3
        return QtCore.QSize(200, lines * option.fontMetrics.height() + _BAR + 3 * _PAD)

    def paint(self, painter: Any, option: Any, index: Any) -> None:
        r, ink = self.requirements[index.row()], ink_of(self.parent())
        is_current, step = index.row() == self.parent().currentRow(), option.fontMetrics.height()
        painter.save()
        painter.setOpacity(0.4 if self.is_stale else 1.0)
        painter.setRenderHint(QtGui.QPainter.Antialiasing)
        if is_current and len(self.requirements) > 1:
            painter.fillRect(option.rect, faint(BLUE, 40))
        box = QtCore.QRectF(option.rect).adjusted(_PAD, _PAD, -_PAD, -_PAD / 2)
        top = QtCore.QRectF(box.x(), box.y(), box.width(), step + 2)
        _heading(painter, top, r, _judged(r, self.settings), ink, option.font)
        painter.setFont(option.font)
        _range(painter, box.adjusted(0, step + _PAD, 0, 0), r, self.settings, ink)
        if is_current:
            _legend(painter, box, r, self.settings)
        painter.restore()


def ink_of(widget: Any) -> Any:
    """The colour of text. A style sheet sets it only in the widget's own palette."""
    return widget.palette().color(QtGui.QPalette.Text)


def faint(colour: Any, alpha: int) -> Any:
    found = QtGui.QColor(colour)
    found.setAlpha(alpha)
    return found


def _heading(
    painter: Any, box: Any, r: RequirementResult, figures: str, ink: Any, font: Any
) -> None:
    painter.setFont(font)
    painter.setPen(ink)
    painter.drawText(box, Qt.AlignRight, figures)
    box.setRight(box.right() - painter.fontMetrics().horizontalAdvance(figures) - _PAD)
    bold = QtGui.QFont(font)
    bold.setBold(True)
    painter.setFont(bold)
    if verdict := words.verdict(r.passed):
        chip = QtCore.QRectF(
            box.x(),
            box.y() - 1,
            painter.fontMetrics().horizontalAdvance(verdict) + 12,
            box.height(),
        )
        outline = QtGui.QPainterPath()
        outline.addRoundedRect(chip, 3, 3)
        painter.fillPath(outline, QtGui.QColor(VERDICTS[r.passed]))
        painter.setPen(QtGui.QColor("white"))
        painter.drawText(chip, Qt.AlignCenter, verdict)
        box.setLeft(chip.right() + _PAD)
    painter.setPen(ink)
    name = painter.fontMetrics().elidedText(
        " ".join(r.name.split()), Qt.ElideRight, int(box.width())
    )
    painter.drawText(box, Qt.AlignLeft, name)


def _range(painter: Any, box: Any, r: RequirementResult, settings: Settings, ink: Any) -> None:
    """The limits have their figures below, if the box has room."""
    (rss, worst), (lower, upper) = ranges(r, settings), r.limits or (None, None)
    limits = [limit for limit in (lower, upper) if limit is not None]
    low, high = min(*rss, *worst, *limits), max(*rss, *worst, *limits)
    margin = (high - low) * 0.05 or 1.0

    def place(value: float) -> float:
        return box.x() + box.width() * (value - low + margin) / (high - low + 2 * margin)

    def bar(start: float, end: float, height: float, colour: Any) -> None:
        width = max(end - start, 2)
        left, top = (start + end - width) / 2, box.y() + (_BAR - height) / 2
        painter.fillRect(QtCore.QRectF(left, top, width, height), QtGui.QColor(colour))

    start = box.left() if lower is None else place(lower)
    end = box.right() if upper is None else place(upper)
    bar(box.left(), box.right(), _BAR, faint(GREY, 45))
    if limits:
        bar(start, end, _BAR, faint(_INSIDE, 70))
    bar(place(worst[0]), place(worst[1]), 2, _WORST)
    for x in map(place, worst):
        bar(x, x, 8, _WORST)
    bar(place(rss[0]), place(rss[1]), 8, _RSS)
    for x in map(place, limits):
        bar(x, x, _BAR + 4, _LIMIT)
    painter.setPen(ink)
    for side, limit in enumerate((lower, upper) if box.height() > 2 * _BAR else ()):
        if limit is not None:
            text, metrics = words.brief(limit, r.unit), painter.fontMetrics()
            width = metrics.horizontalAdvance(text) + 4
            # Two limits that lie close together are written outward, so that they cannot meet.
            shift = 0.5 if end - start > 2 * width else 1 - side
            left = min(max(place(limit) - shift * width, box.left()), box.right() - width)
            foot = QtCore.QRectF(left, box.y() + _BAR + 2, width, metrics.height())
            painter.drawText(foot, Qt.AlignCenter, text)


def _legend(painter: Any, box: Any, r: RequirementResult, settings: Settings) -> None:
    titles = [translate("Tolerance", "RSS"), translate("Tolerance", "Worst case")]
    if r.limits:
        if settings.cpk != 1 and not settings.is_worst_case:
            titles[0] = translate("Tolerance", "RSS at Cpk {:g}").format(settings.cpk)
        decisive = int(settings.is_worst_case)
        titles[decisive] = translate("Tolerance", "{} (decides)").format(titles[decisive])
    step = painter.fontMetrics().height()
    looks = zip(titles, ranges(r, settings), (_RSS, _WORST), (8, 2), strict=True)
    for row, (title, interval, colour, height) in enumerate(looks):
        line = QtCore.QRectF(box.x(), box.bottom() - (2 - row) * step, box.width(), step)
        swatch = QtCore.QRectF(line.x(), line.center().y() - height / 2, 16, height)
        painter.fillRect(swatch, QtGui.QColor(colour))
        if r.sweep and r.limits:
            title = translate("Tolerance", "{}, whole sweep").format(title)
        painter.drawText(line.adjusted(22, 0, 0, 0), Qt.AlignLeft, title)
        painter.drawText(line, Qt.AlignRight, words.span(r, interval))
