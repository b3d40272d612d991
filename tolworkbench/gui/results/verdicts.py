"""Lists the requirements, each with its verdict and its range drawn against its limits."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from PySide import QtCore, QtGui, QtWidgets

from ...model.result import RequirementResult
from ...model.settings import Settings
from ..messages import CAUTION
from ..scene.marks import BLUE, GREY, VERDICTS
from ..text import translate
from . import words

Qt = QtCore.Qt
_PAD, _BAR, _MOST_LINES = 6, 14, 15
_RSS, _WORST, _LIMIT, _INSIDE = "#3b82c4", "#e69f00", "#e0443e", "#2ecc71"

Interval = tuple[float, float]


class Verdicts(QtWidgets.QListWidget):
    """The list of requirements at the top of the results panel."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("results_requirements")
        self._rows = _Rows(self)
        self.setItemDelegate(self._rows)
        self.setVerticalScrollMode(QtWidgets.QAbstractItemView.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarAlwaysOff)
        self.currentRowChanged.connect(self._fit_height)

    def present(
        self, requirements: Sequence[RequirementResult], settings: Settings, is_stale: bool
    ) -> None:
        """Show the requirements.

        The same requirement stays selected if it is still there. Otherwise the first that fails is
        selected.
        """
        previous_key = self._rows.requirements[self.currentRow()]._key if self.count() else None
        self.blockSignals(True)
        self.clear()
        self._rows.requirements, self._rows.is_stale = requirements, is_stale
        self._rows.settings = settings
        for requirement in requirements:
            verdict = words.verdict(requirement)
            range_text = _heading_range(requirement, settings)
            self.addItem(f"{verdict} {requirement.name} {range_text}".strip())
        ranks = [(r._key != previous_key, r.passed is not False) for r in requirements]
        self.setCurrentRow(ranks.index(min(ranks)))
        self.blockSignals(False)
        self._fit_height()

    def _fit_height(self, *_: Any) -> None:
        self.doItemsLayout()
        height = sum(map(self.sizeHintForRow, range(self.count()))) + 2 * self.frameWidth() + 2
        self.setFixedHeight(min(height, _MOST_LINES * self.fontMetrics().height()))
        self.scrollToItem(self.currentItem())


def _at_cpk(rss: Interval, sigma: float, settings: Settings) -> Interval:
    """Return an RSS range scaled to the target Cpk, or unchanged if the worst case decides."""
    widening = 0.0 if settings.is_worst_case else 3 * (settings.cpk - 1) * sigma
    return rss[0] - widening, rss[1] + widening


def _heading_range(requirement: RequirementResult, settings: Settings) -> str:
    """Return the range at the saved pose, as text for the heading of a row.

    If the requirement has limits, this is the kind of range that decides the verdict. Otherwise it
    is the RSS range.
    """
    decisive = (
        requirement.worst_case
        if settings.is_worst_case
        else _at_cpk(requirement.rss, requirement.sigma, settings)
    )
    return words.about_middle(requirement, decisive if requirement.limits else requirement.rss)


def ranges(requirement: RequirementResult, settings: Settings) -> tuple[Interval, Interval]:
    """Return the RSS range and the worst-case range of a requirement.

    If it has limits, the ranges are those that the verdict uses: at the target Cpk, and over the
    whole of any sweep.
    """
    if not requirement.limits:
        return requirement.rss, requirement.worst_case
    rss = _at_cpk(requirement.rss, requirement.sigma, settings)
    if not requirement.sweep:
        return rss, requirement.worst_case
    poses = zip(requirement.sweep.rss, requirement.sweep.sigma, strict=True)
    swept = [_at_cpk(pose_rss, sigma or 0.0, settings) for pose_rss, sigma in poses if pose_rss]

    def hull(saved: Interval, others: Sequence[Interval | None]) -> Interval:
        ends = [end for interval in (saved, *others) if interval for end in interval]
        return min(ends), max(ends)

    return hull(rss, swept), hull(requirement.worst_case, requirement.sweep.worst_case)


class _Rows(QtWidgets.QStyledItemDelegate):
    """A delegate that paints each requirement's heading and range bars.

    Only the current row also shows the numbers of its ranges.
    """

    requirements: Sequence[RequirementResult] = ()
    settings, is_stale = Settings(), False

    def sizeHint(self, option: Any, index: Any) -> Any:
        lines = 1
        if index.row() == self.parent().currentRow():
            lines = 4 if self.requirements[index.row()].limits else 3
        return QtCore.QSize(200, lines * option.fontMetrics.height() + _BAR + 3 * _PAD)

    def paint(self, painter: Any, option: Any, index: Any) -> None:
        requirement, ink = self.requirements[index.row()], ink_of(self.parent())
        is_current = index.row() == self.parent().currentRow()
        line_height = option.fontMetrics.height()
        painter.save()
        painter.setOpacity(0.4 if self.is_stale else 1.0)
        painter.setRenderHint(QtGui.QPainter.Antialiasing)
        if is_current and len(self.requirements) > 1:
            painter.fillRect(option.rect, faint(BLUE, 40))
        box = QtCore.QRectF(option.rect).adjusted(_PAD, _PAD, -_PAD, -_PAD / 2)
        top = QtCore.QRectF(box.x(), box.y(), box.width(), line_height + 2)
        _paint_heading(
            painter, top, requirement, _heading_range(requirement, self.settings), ink, option.font
        )
        painter.setFont(option.font)
        _paint_ranges(
            painter, box.adjusted(0, line_height + _PAD, 0, 0), requirement, self.settings, ink
        )
        if is_current:
            _paint_legend(painter, box, requirement, self.settings)
        painter.restore()


def ink_of(widget: Any) -> Any:
    """Return the text colour of a widget.

    A style sheet sets this colour only in the palette of the widget itself.
    """
    return widget.palette().color(QtGui.QPalette.Text)


def faint(colour: Any, alpha: int) -> Any:
    """Return a colour with this opacity, from 0 to 255."""
    translucent = QtGui.QColor(colour)
    translucent.setAlpha(alpha)
    return translucent


def _paint_heading(
    painter: Any, box: Any, requirement: RequirementResult, range_text: str, ink: Any, font: Any
) -> None:
    """Paint the first line of a row: the verdict, any warning mark, the name and the range."""
    painter.setFont(font)
    painter.setPen(ink)
    painter.drawText(box, Qt.AlignRight, range_text)
    box.setRight(box.right() - painter.fontMetrics().horizontalAdvance(range_text) - _PAD)
    bold = QtGui.QFont(font)
    bold.setBold(True)
    painter.setFont(bold)
    if verdict := words.verdict(requirement):
        _paint_badge(painter, box, verdict, "white", VERDICTS[requirement.passed])
    if requirement.warnings:
        _paint_badge(painter, box, "!", "black", CAUTION)
    painter.setPen(ink)
    name = painter.fontMetrics().elidedText(
        " ".join(requirement.name.split()), Qt.ElideRight, int(box.width())
    )
    painter.drawText(box, Qt.AlignLeft, name)


def _paint_badge(painter: Any, box: Any, text: str, ink: str, colour: str) -> None:
    """Paint a short text on a colour at the left of `box`, and take that space off the box."""
    width = painter.fontMetrics().horizontalAdvance(text) + 12
    badge = QtCore.QRectF(box.x(), box.y() - 1, width, box.height())
    outline = QtGui.QPainterPath()
    outline.addRoundedRect(badge, 3, 3)
    painter.fillPath(outline, QtGui.QColor(colour))
    painter.setPen(QtGui.QColor(ink))
    painter.drawText(badge, Qt.AlignCenter, text)
    box.setLeft(badge.right() + _PAD)


def _paint_ranges(
    painter: Any, box: Any, requirement: RequirementResult, settings: Settings, ink: Any
) -> None:
    """Paint the RSS and worst-case ranges as bars against the limits.

    The values of the limits are written below, if the box is high enough.
    """
    (rss, worst), (lower, upper) = ranges(requirement, settings), requirement.limits or (None, None)
    limits = [limit for limit in (lower, upper) if limit is not None]
    low, high = min(*rss, *worst, *limits), max(*rss, *worst, *limits)
    margin = (high - low) * 0.05 or 1.0

    def x_of(value: float) -> float:
        return box.x() + box.width() * (value - low + margin) / (high - low + 2 * margin)

    def bar(start: float, end: float, height: float, colour: Any) -> None:
        width = max(end - start, 2)
        left, top = (start + end - width) / 2, box.y() + (_BAR - height) / 2
        painter.fillRect(QtCore.QRectF(left, top, width, height), QtGui.QColor(colour))

    start = box.left() if lower is None else x_of(lower)
    end = box.right() if upper is None else x_of(upper)
    bar(box.left(), box.right(), _BAR, faint(GREY, 45))
    if limits:
        bar(start, end, _BAR, faint(_INSIDE, 70))
    bar(x_of(worst[0]), x_of(worst[1]), 2, _WORST)
    for x in map(x_of, worst):
        bar(x, x, 8, _WORST)
    bar(x_of(rss[0]), x_of(rss[1]), 8, _RSS)
    for x in map(x_of, limits):
        bar(x, x, _BAR + 4, _LIMIT)
    painter.setPen(ink)
    if box.height() <= 2 * _BAR:
        return
    for side, limit in enumerate((lower, upper)):
        if limit is not None:
            text, metrics = words.brief(limit, requirement.unit), painter.fontMetrics()
            width = metrics.horizontalAdvance(text) + 4
            # Two limits that lie close together are written outward, so they cannot overlap.
            shift = 0.5 if end - start > 2 * width else 1 - side
            left = min(max(x_of(limit) - shift * width, box.left()), box.right() - width)
            text_box = QtCore.QRectF(left, box.y() + _BAR + 2, width, metrics.height())
            painter.drawText(text_box, Qt.AlignCenter, text)


def _paint_legend(
    painter: Any, box: Any, requirement: RequirementResult, settings: Settings
) -> None:
    """Paint the names and numbers of the two ranges at the bottom of the box."""
    titles = [translate("Tolerance", "RSS"), translate("Tolerance", "Worst case")]
    if requirement.limits:
        if settings.cpk != 1 and not settings.is_worst_case:
            titles[0] = translate("Tolerance", "RSS at Cpk {:g}").format(settings.cpk)
        decisive = int(settings.is_worst_case)
        titles[decisive] = translate("Tolerance", "{} (decides)").format(titles[decisive])
    line_height = painter.fontMetrics().height()
    entries = zip(titles, ranges(requirement, settings), (_RSS, _WORST), (8, 2), strict=True)
    for row, (title, interval, colour, height) in enumerate(entries):
        line = QtCore.QRectF(
            box.x(), box.bottom() - (2 - row) * line_height, box.width(), line_height
        )
        swatch = QtCore.QRectF(line.x(), line.center().y() - height / 2, 16, height)
        painter.fillRect(swatch, QtGui.QColor(colour))
        if requirement.sweep and requirement.limits:
            title = translate("Tolerance", "{}, whole sweep").format(title)
        painter.drawText(line.adjusted(22, 0, 0, 0), Qt.AlignLeft, title)
        painter.drawText(line, Qt.AlignRight, words.span(requirement, interval))
