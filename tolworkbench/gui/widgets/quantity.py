"""Provides a field for one quantity, in the user's unit."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

import FreeCADGui
from PySide import QtCore, QtWidgets

from ...errors import InputError
from .. import units

_PLACES = 6


class QuantityField(QtWidgets.QWidget):
    """FreeCAD's spin box, with a text that only the user and `set_value` can change.

    The plain spin box rounds to the user's decimals and reads `0,1` as 1. It also gives a bare
    number whichever unit suited the previous value, such as µm, thou or yards.

    Values are in the engine's `unit`. The value of an empty field is None.
    """

    changed = QtCore.Signal()

    def __init__(self, field_name: str, unit: str, hint: str = "", step: float = 1.0) -> None:
        super().__init__()
        self._field_name, self._step, self._text = field_name, step, ""
        self._exact_value: float | None = None
        self._box = FreeCADGui.UiLoader().createWidget("Gui::QuantitySpinBox")
        self._box.setProperty("autoNormalize", False)
        self._box.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Fixed)
        self._box.setFocusPolicy(QtCore.Qt.StrongFocus)
        self._box.installEventFilter(self)
        self._box.editingFinished.connect(self._show_unit)
        self._line = self._box.findChild(QtWidgets.QLineEdit)
        self._line.setPlaceholderText(hint)
        self._line.textEdited.connect(self._store_typed_text)
        self._line.textChanged.connect(self._restore_text)
        row = QtWidgets.QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self._box)
        self.setFocusProxy(self._box)
        self.unit = unit
        self.set_value(None)

    def value(self) -> float | None:
        if self._exact_value is not None or not self._text.strip():
            return self._exact_value
        return units.read(self._text.strip(), self._field_name, self.unit)

    def set_value(self, value: float | None) -> None:
        """Show a value, which `value` then returns with all its digits until the text is edited."""
        self._exact_value = value
        self._text = "" if value is None else units.short_amount(value, self.unit, _PLACES)
        self._restore_text()
        self.changed.emit()

    def set_unit(self, unit: str) -> None:
        """Set the engine's unit. If it changes, clear the value, which would have no meaning."""
        if unit != self.unit:
            self.unit = unit
            self.set_value(None)

    def eventFilter(self, _box: Any, event: Any) -> bool:
        """Step the value when the user presses an arrow key or clicks an arrow of the box."""
        if direction := self._step_direction(event):
            with suppress(InputError):
                size = units.shown(self.unit).size
                step = self._step * size / 10 ** round(math.log10(size))
                self.set_value(round((self.value() or 0.0) + direction * step, 9))
        return False

    def _step_direction(self, event: Any) -> int:
        """Return 1 if the event steps the value up, -1 if it steps it down, and otherwise 0."""
        kind, style = event.type(), QtWidgets.QStyle
        if kind == QtCore.QEvent.KeyPress:
            return int(event.key() == QtCore.Qt.Key_Up) - int(event.key() == QtCore.Qt.Key_Down)
        if kind not in (QtCore.QEvent.MouseButtonPress, QtCore.QEvent.MouseButtonDblClick):
            return 0
        option = QtWidgets.QStyleOptionSpinBox()
        option.initFrom(self._box)
        up, down = (
            self._box.style().subControlRect(style.CC_SpinBox, option, arrow, self._box)
            for arrow in (style.SC_SpinBoxUp, style.SC_SpinBoxDown)
        )
        return int(up.contains(event.pos())) - int(down.contains(event.pos()))

    def _store_typed_text(self, text: str) -> None:
        self._exact_value, self._text = None, text
        self.changed.emit()

    def _restore_text(self, *_: object) -> None:
        """Undo any change that the spin box has made to the text."""
        if self._line.text() != self._text:
            self._line.setText(self._text)

    def _show_unit(self) -> None:
        """Rewrite the typed text, so that it shows the unit in which a bare number was read."""
        if self._exact_value is None:
            with suppress(InputError):
                self.set_value(self.value())
