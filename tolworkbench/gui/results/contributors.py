"""Provides the table of a requirement's contributors, in which their tolerances can be edited."""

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
    """The table of contributors, with the tolerance, sensitivity and share of each.

    `edit` is called with a contributor and the text that was typed for it. The table never changes
    its contents by itself.
    """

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
        """The selected contributor, or None if no row is selected."""
        return next((self.rows[index.row()] for index in self.selectedIndexes()), None)

    def present(self, requirement: RequirementResult, keep: bool) -> None:
        """Show the contributors of a requirement.

        With `keep`, the scroll position stays, and the same contributor stays selected.
        """
        previous = self.picked if keep else None
        scroll = self.verticalScrollBar().value() if keep else 0
        self.blockSignals(True)
        self.clear()
        self.rows = requirement.contributors
        for contributor in self.rows:
            self.addTopLevelItem(item := self._item(requirement, contributor))
            if previous and contributor.name == previous.name:
                item.setSelected(True)
        self.doItemsLayout()
        self.verticalScrollBar().setValue(scroll)
        self.blockSignals(False)

    def _item(self, requirement: RequirementResult, contributor: Contributor) -> Any:
        """Return a contributor's row, with its tolerance in italics if assumed, else bold."""
        sensitivity = (
            f"{words.sensitivity(requirement, contributor):+.3g}"
            if contributor.sensitivity
            else "0"
        )
        item = QtWidgets.QTreeWidgetItem(
            [
                contributor.name,
                words.tolerance(contributor),
                sensitivity,
                words.share(contributor.percent),
            ]
        )
        item.setFlags(item.flags() | Qt.ItemIsEditable)
        font = QtGui.QFont(self.font())
        (font.setItalic if words.is_assumed(contributor) else font.setBold)(True)
        item.setFont(TOLERANCE, font)
        source = contributor.source or translate("Tolerance", "Taken as exact")
        tips = (
            [
                contributor.name,
                contributor.description,
                units.amount(contributor.nominal, contributor.unit),
            ],
            [
                words.tolerance(contributor),
                f"{source}; {contributor.distribution}",
                translate("Tolerance", "Double-click to change it"),
            ],
            [f"{sensitivity} {words.per(requirement, contributor)}"],
            [translate("Tolerance", "Its share of the variance")],
        )
        for column, lines in enumerate(tips):
            item.setToolTip(column, tooltip(*lines))
        for column in (SENSITIVITY, SHARE):
            item.setTextAlignment(column, Qt.AlignRight | Qt.AlignVCenter)
        return item


class _Cells(QtWidgets.QStyledItemDelegate):
    """A delegate that draws each share as a bar, and edits the tolerances."""

    def sizeHint(self, option: Any, index: Any) -> Any:
        size, line_height = super().sizeHint(option, index), option.fontMetrics.height()
        least_width = {SHARE: 4 * line_height, TOLERANCE: 5 * line_height}.get(index.column(), 0)
        return QtCore.QSize(min(max(size.width(), least_width), 9 * line_height), line_height + 8)

    def initStyleOption(self, option: Any, index: Any) -> None:
        """Shorten a long name in the middle, and any other text at its end.

        Names differ at both ends, whereas a zone has its width at the start.
        """
        super().initStyleOption(option, index)
        option.textElideMode = Qt.ElideMiddle if index.column() == NAME else Qt.ElideRight

    def paint(self, painter: Any, option: Any, index: Any) -> None:
        super().paint(painter, option, index)
        rows = self.parent().rows
        contributor = rows[index.row()]
        if index.column() == SHARE and contributor.percent:
            bar = QtCore.QRectF(option.rect).adjusted(2, 3, -2, -3)
            bar.setWidth(bar.width() * contributor.percent / rows[0].percent)
            colour = _ASSUMED if words.is_assumed(contributor) else _SPECIFIED
            painter.fillRect(bar, faint(colour, 100))
        elif index.column() == TOLERANCE:
            # A frame like that of a field shows that the cell can be edited.
            painter.save()
            painter.setPen(faint(ink_of(self.parent()), 45))
            painter.drawRect(option.rect.adjusted(0, 1, -2, -2))
            painter.restore()

    def setEditorData(self, editor: Any, index: Any) -> None:
        contributor = self.parent().rows[index.row()]
        editor.setObjectName("results_tolerance")
        editor.setText(words.tolerance(contributor) if contributor.tolerance else "")
        editor.selectAll()

    def updateEditorGeometry(self, editor: Any, option: Any, _index: Any) -> None:
        editor.setGeometry(option.rect.adjusted(0, 0, option.rect.width(), 0))

    def setModelData(self, editor: Any, _model: Any, index: Any) -> None:
        table = self.parent()
        contributor, text = table.rows[index.row()], editor.text().strip()
        if editor.isModified():
            editor.setModified(False)
            # The edit refills the table, which must wait until Qt has closed the field.
            QtCore.QTimer.singleShot(0, lambda: table.edited(contributor, text))
