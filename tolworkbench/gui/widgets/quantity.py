"""A field for one quantity, in the user's unit."""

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
    """FreeCAD's spin box, with a text that only the user and `set_value` change.

    Left to itself the box rounds to the user's decimals, reads `0,1` as 1, and gives a bare number
    whatever unit suited the value before: µm, thou or yards. Values are in the engine's `unit`,
    and an empty field has None.
    """

    changed = QtCore.Signal()

    def __init__(self, what: str, unit: str, hint: str = "", step: float = 1.0) -> None:
        super().__init__()
        self._what, self._step, self._text = what, step, ""
        self._exact: float | None = None
        self._box = FreeCADGui.UiLoader().createWidget("Gui::QuantitySpinBox")
        self._box.setProperty("autoNormalize", False)
        self._box.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Fixed)
        self._box.setFocusPolicy(QtCore.Qt.StrongFocus)
        self._box.installEventFilter(self)
        self._box.editingFinished.connect(self._tidy)
        self._line = self._box.findChild(QtWidgets.QLineEdit)
        self._line.setPlaceholderText(hint)
        self._line.textEdited.connect(self._typed)
        self._line.textChanged.connect(self._keep_text)
        row = QtWidgets.QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self._box)
        self.setFocusProxy(self._box)
        self.unit = unit
        self.set_value(None)

    def value(self) -> float | None:
        if self._exact is not None or not self._text.strip():
            return self._exact
        return units.read(self._text.strip(), self._what, self.unit)

    def set_value(self, value: float | None) -> None:
        """`value` returns it with all its digits, until the text is edited."""
        self._exact = value
        self._text = "" if value is None else units.trimmed(value, self.unit, _PLACES)
        self._keep_text()
        self.changed.emit()

    def set_unit(self, unit: str) -> None:
        """A value in another unit means nothing in this one, so it goes."""
        if unit != self.unit:
            self.unit = unit
            self.set_value(None)

    def eventFilter(self, _box: Any, event: Any) -> bool:
        if steps := self._steps(event):
            with suppress(InputError):
                size = units.shown(self.unit).size
                step = self._step * size / 10 ** round(math.log10(size))
                self.set_value(round((self.value() or 0.0) + steps * step, 9))
        return False

    def _steps(self, event: Any) -> int:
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

    def _typed(self, text: str) -> None:
        self._exact, self._text = None, text
        self.changed.emit()

    def _keep_text(self, *_: object) -> None:
        if self._line.text() != self._text:
            self._line.setText(self._text)

    def _tidy(self) -> None:
        """Show the unit that a bare number was given."""
        if self._exact is None:
            with suppress(InputError):
                self.set_value(self.value())
