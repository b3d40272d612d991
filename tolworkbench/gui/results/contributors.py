"""The table of a requirement's contributors, in which their tolerances can be edited."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from PySide import QtCore, QtGui, QtWidgets

from ...model.result import Contributor, RequirementResult
from .. import units
from ..messages import tooltip
from ..text import translate
from . import words
from .verdicts import faint, ink_of

Qt = QtCore.Qt
NAME, TOLERANCE, SENSITIVITY, SHARE = range(4)
_SPECIFIED, _ASSUMED = "#3b82c4", "#e69f00"


class Contributors(QtWidgets.QTreeWidget):
    """`edit` is given a contributor and what was typed for it. The table never changes itself."""

    def __init__(self, edit: Callable[[Contributor, str], None]) -> None:
        super().__init__()
        self.setObjectName("results_contributors")
        self.edited = edit
        self.rows: tuple[Contributor, ...] = ()
        self.setHeaderLabels(
            [
                translate("Tolerance", "Contributor"),
                translate("Tolerance", "Tolerance"),
                translate("Tolerance", "Sensitivity"),
                translate("Tolerance", "Share"),
            ]
        )
        self.setRootIsDecorated(False)
        self.setIndentation(0)
        self.setUniformRowHeights(True)
        self.setItemDelegate(_Cells(self))
        self.setEditTriggers(QtWidgets.QAbstractItemView.NoEditTriggers)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(QtWidgets.QHeaderView.ResizeToContents)
        self.header().setSectionResizeMode(NAME, QtWidgets.QHeaderView.Stretch)
        self.itemActivated.connect(lambda item, _column: self.editItem(item, TOLERANCE))

    @property
    def picked(self) -> Contributor | None:
        return next((self.rows[index.row()] for index in self.selectedIndexes()), None)

    def present(self, r: RequirementResult, keep: bool) -> None:
        """With `keep`, it is not scrolled, and the same contributor stays selected."""
        before, scroll = self.picked if keep else None, self.verticalScrollBar().value() * keep
        self.blockSignals(True)
        self.clear()
        self.rows = r.contributors
        for c in self.rows:
            self.addTopLevelItem(item := self._item(r, c))
            if before and c.name == before.name:
                item.setSelected(True)
        self.doItemsLayout()
        self.verticalScrollBar().setValue(scroll)
        self.blockSignals(False)

    def _item(self, r: RequirementResult, c: Contributor) -> Any:
        rate = f"{words.sensitivity(r, c):+.3g}" if c.sensitivity else "0"
        item = QtWidgets.QTreeWidgetItem([c.name, words.tolerance(c), rate, words.share(c.percent)])
        item.setFlags(item.flags() | Qt.ItemIsEditable)
        font = QtGui.QFont(self.font())
        (font.setItalic if words.is_assumed(c) else font.setBold)(True)
        item.setFont(TOLERANCE, font)
        source = c.source or translate("Tolerance", "Taken as exact")
        tips = (
            [c.name, c.description, units.amount(c.nominal, c.unit)],
            [
                words.tolerance(c),
                f"{source}; {c.distribution}",
                translate("Tolerance", "Double-click to change it"),
            ],
            [f"{rate} {words.per(r, c)}"],
            [translate("Tolerance", "Its share of the variance")],
        )
        for column, lines in enumerate(tips):
            item.setToolTip(column, tooltip(*lines))
        for column in (SENSITIVITY, SHARE):
            item.setTextAlignment(column, Qt.AlignRight | Qt.AlignVCenter)
        return item


class _Cells(QtWidgets.QStyledItemDelegate):
    def sizeHint(self, option: Any, index: Any) -> Any:
        size, step = super().sizeHint(option, index), option.fontMetrics.height()
        least = {SHARE: 4 * step, TOLERANCE: 5 * step}.get(index.column(), 0)
        return QtCore.QSize(min(max(size.width(), least), 9 * step), step + 8)

    def initStyleOption(self, option: Any, index: Any) -> None:
        """Names differ at both ends, and a zone has its width at the start."""
        super().initStyleOption(option, index)
        option.textElideMode = Qt.ElideMiddle if index.column() == NAME else Qt.ElideRight

    def paint(self, painter: Any, option: Any, index: Any) -> None:
        super().paint(painter, option, index)
        rows = self.parent().rows
        c = rows[index.row()]
        if index.column() == SHARE and c.percent:
            bar = QtCore.QRectF(option.rect).adjusted(2, 3, -2, -3)
            bar.setWidth(bar.width() * c.percent / rows[0].percent)
            painter.fillRect(bar, faint(_ASSUMED if words.is_assumed(c) else _SPECIFIED, 100))
        elif index.column() == TOLERANCE:
            # A frame, as of a field, says that it can be edited.
            painter.save()
            painter.setPen(faint(ink_of(self.parent()), 45))
            painter.drawRect(option.rect.adjusted(0, 1, -2, -2))
            painter.restore()

    def setEditorData(self, editor: Any, index: Any) -> None:
        c = self.parent().rows[index.row()]
        editor.setObjectName("results_tolerance")
        editor.setText(words.tolerance(c) if c.tolerance else "")
        editor.selectAll()

    def updateEditorGeometry(self, editor: Any, option: Any, _index: Any) -> None:
        editor.setGeometry(option.rect.adjusted(0, 0, option.rect.width(), 0))

    def setModelData(self, editor: Any, _model: Any, index: Any) -> None:
        table = self.parent()
        c, text = table.rows[index.row()], editor.text().strip()
        if editor.isModified():
            editor.setModified(False)
            # The edit refills the table, which must wait until Qt has closed the field.
            QtCore.QTimer.singleShot(0, lambda: table.edited(c, text))
