"""Provides the widgets of the task panels and the preferences page, and the form for them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, TypeVar

from PySide import QtCore, QtWidgets

from ..messages import plain_label
from .quantity import QuantityField

Widget = TypeVar("Widget", bound=QtWidgets.QWidget)

_KEY = QtCore.Qt.UserRole
_MOST_ROWS, _MOST_TALL_ROWS = 9, 6


class Choice(QtWidgets.QComboBox):
    """A drop-down list that is never wider than its panel."""

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumContentsLength(8)
        self.setSizeAdjustPolicy(QtWidgets.QComboBox.AdjustToMinimumContentsLengthWithIcon)

    def offer(self, options: Mapping[str, str]) -> None:
        """Replace the list with `options`, which maps each value to its text.

        The chosen value stays chosen if it is still in the list.
        """
        chosen, was_blocked = self.currentData(), self.blockSignals(True)
        self.clear()
        for value, words in options.items():
            self.addItem(words, value)
        self.choose(chosen)
        self.blockSignals(was_blocked)

    def choose(self, value: str) -> None:
        """Choose the item with this value, or the first item if there is none."""
        self.setCurrentIndex(max(self.findData(value), 0))

    def chosen(self) -> str:
        """Return the value of the chosen item, or an empty text if there is none."""
        return str(self.currentData() or "")

    def showPopup(self) -> None:
        view = self.view()
        view.setMinimumWidth(view.sizeHintForColumn(0) + 3 * self.fontMetrics().height())
        super().showPopup()


class Checklist(QtWidgets.QListWidget):
    """A list of rows that the user ticks or unticks by a click anywhere on the row.

    `changed` is emitted each time that the user does so.
    """

    changed = QtCore.Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setSelectionMode(QtWidgets.QAbstractItemView.NoSelection)
        self.setHorizontalScrollBarPolicy(QtCore.Qt.ScrollBarAlwaysOff)
        self.setTextElideMode(QtCore.Qt.ElideMiddle)
        self.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Fixed)
        self.itemChanged.connect(lambda _item: self.changed.emit())
        self.itemClicked.connect(self._toggle)

    def offer(self, options: Mapping[str, str], ticked: Collection[str]) -> None:
        """Replace the rows with `options`, which maps each key to its text, and tick `ticked`."""
        self.blockSignals(True)
        self.clear()
        for key, words in options.items():
            item = QtWidgets.QListWidgetItem(words, self)
            item.setData(_KEY, key)
            item.setFlags(QtCore.Qt.ItemIsEnabled)
            item.setCheckState(QtCore.Qt.Checked if key in ticked else QtCore.Qt.Unchecked)
        self.blockSignals(False)
        _fit_rows(self, self.count())
        self._scroll_to_ticked()

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self._scroll_to_ticked()

    def ticked(self) -> list[str]:
        """Return the keys of the ticked rows."""
        return [item.data(_KEY) for item in self._ticked_items()]

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == QtCore.Qt.Key_Space and self.currentRow() >= 0:
            self._toggle(self.currentItem())
        else:
            super().keyPressEvent(event)

    def _toggle(self, item: QtWidgets.QListWidgetItem) -> None:
        was_ticked = item.checkState() == QtCore.Qt.Checked
        item.setCheckState(QtCore.Qt.Unchecked if was_ticked else QtCore.Qt.Checked)

    def _ticked_items(self) -> list[QtWidgets.QListWidgetItem]:
        items = map(self.item, range(self.count()))
        return [item for item in items if item.checkState() == QtCore.Qt.Checked]

    def _scroll_to_ticked(self) -> None:
        for item in self._ticked_items()[:1]:
            self.scrollToItem(item, QtWidgets.QAbstractItemView.PositionAtCenter)

    def event(self, event: Any) -> bool:
        return keeps_delete(event) or bool(super().event(event))


class Table(QtWidgets.QTreeWidget):
    """A table that is never wider than its panel.

    The first column takes the width that the other columns leave.
    """

    def __init__(self, *headings: str) -> None:
        super().__init__(rootIsDecorated=False, indentation=0, uniformRowHeights=True)
        self.setHeaderLabels(list(headings))
        self.setTextElideMode(QtCore.Qt.ElideMiddle)
        self.setHorizontalScrollBarPolicy(QtCore.Qt.ScrollBarAlwaysOff)
        self.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Fixed)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(QtWidgets.QHeaderView.ResizeToContents)
        self.header().setSectionResizeMode(0, QtWidgets.QHeaderView.Stretch)

    def fit(self) -> None:
        """Set the table's height to fit its rows."""
        _fit_rows(self, self.topLevelItemCount(), self.header().sizeHint().height())

    def event(self, event: Any) -> bool:
        return keeps_delete(event) or bool(super().event(event))


def keeps_delete(event: Any) -> bool:
    """Accept the event if it offers the Delete key as a shortcut, and return whether it did.

    In a list, the Delete key must not reach FreeCAD, which would delete the selected objects.
    """
    if event.type() == QtCore.QEvent.ShortcutOverride and event.key() == QtCore.Qt.Key_Delete:
        event.accept()
        return True
    return False


def _fit_rows(view: QtWidgets.QAbstractItemView, count: int, extra_height: int = 0) -> None:
    """Make a list as high as its rows plus `extra_height` pixels. A long list scrolls."""
    view.ensurePolished()
    line_height = view.fontMetrics().height()
    row_height = max(view.sizeHintForRow(0), line_height)
    most_rows = _MOST_ROWS if row_height < 2 * line_height else _MOST_TALL_ROWS
    view.setFixedHeight(
        row_height * min(max(count, 1), most_rows) + 2 * view.frameWidth() + 2 + extra_height
    )


class Form:
    """A grid of labelled fields.

    `changed` is called after each edit. The `name` that each `add_` method takes is the Qt object
    name of the field.
    """

    def __init__(self, changed: Callable[[], object] = lambda: None) -> None:
        # In Qt 5 a form layout keeps the spacing of its hidden rows.
        self.rows = QtWidgets.QGridLayout()
        self.rows.setColumnStretch(1, 1)
        self._labels: dict[QtWidgets.QWidget, QtWidgets.QLabel] = {}
        self._changed = changed

    def add_row(self, label: str, name: str, widget: Widget, signal: Any = None) -> Widget:
        """Add a widget in a new row, and return it.

        With no label, the widget is as wide as the form. Its `signal` reports an edit.
        """
        widget.setObjectName(name)
        row = self.rows.rowCount()
        if label:
            self._labels[widget] = QtWidgets.QLabel(label)
            self.rows.addWidget(self._labels[widget], row, 0)
            self.rows.addWidget(widget, row, 1)
        else:
            self.rows.addWidget(widget, row, 0, 1, 2)
        if signal is not None:
            signal.connect(lambda *_: self._changed())
        return widget

    def add_text(self, label: str, name: str, text: str = "") -> QtWidgets.QLabel:
        """Add a row of text that the user cannot edit."""
        text_label = plain_label(text)
        # A long name must not widen the panel.
        text_label.setMinimumWidth(1)
        self.add_row(label, name, text_label)
        if label:
            self._labels[text_label].setAlignment(QtCore.Qt.AlignTop)
        return text_label

    def add_heading(self, text: str) -> QtWidgets.QLabel:
        heading = self.add_text("", "heading", text)
        heading.setStyleSheet("font-weight: bold; padding-top: 6px")
        heading.setIndent(0)
        return heading

    def add_field(self, label: str, name: str, hint: str = "") -> QtWidgets.QLineEdit:
        field = QtWidgets.QLineEdit(placeholderText=hint)
        return self.add_row(label, name, field, field.textChanged)

    def add_quantity(
        self, label: str, name: str, unit: str, hint: str = "", step: float = 1.0
    ) -> QuantityField:
        field = QuantityField(label, unit, hint, step)
        return self.add_row(label, name, field, field.changed)

    def add_count(self, label: str, name: str, least: int, most: int) -> QtWidgets.QSpinBox:
        count = QtWidgets.QSpinBox(minimum=least, maximum=most)
        count.setGroupSeparatorShown(True)
        return self.add_row(label, name, count, count.valueChanged)

    def add_tick(self, text: str, name: str) -> QtWidgets.QCheckBox:
        tick = QtWidgets.QCheckBox(text)
        return self.add_row("", name, tick, tick.toggled)

    def add_choice(self, label: str, name: str, options: Mapping[str, str]) -> Choice:
        choice = Choice()
        choice.offer(options)
        return self.add_row(label, name, choice, choice.currentTextChanged)

    def add_checklist(self, name: str) -> Checklist:
        checklist = Checklist()
        return self.add_row("", name, checklist, checklist.changed)

    def show_rows(self, widgets: Sequence[QtWidgets.QWidget], are_shown: object) -> None:
        """Show or hide widgets together with their labels."""
        for widget in widgets:
            for part in (widget, self._labels.get(widget, widget)):
                part.setVisible(bool(are_shown))

    def tell(self, label: QtWidgets.QLabel, text: str) -> None:
        """Set the text of a row, and hide the row while its text is empty."""
        label.setText(text)
        self.show_rows([label], text)
