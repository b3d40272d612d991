"""Shows messages, and any other text that may hold a user's labels, as plain text."""

from __future__ import annotations

import html

import FreeCADGui
from PySide import QtCore, QtWidgets

from ..errors import ToleranceError

CAUTION, REFUSAL = "#ffe3a3", "#fac2bd"


def show_error(action: str, fault: ToleranceError) -> None:
    show_warning(action, str(fault))


def show_warning(action: str, text: str) -> None:
    """The box does not block, so that the user can look up the objects that it names."""
    box = QtWidgets.QMessageBox(FreeCADGui.getMainWindow())
    box.setIcon(QtWidgets.QMessageBox.Warning)
    box.setWindowTitle(action)
    box.setTextFormat(QtCore.Qt.PlainText)
    box.setText(text)
    box.setAttribute(QtCore.Qt.WA_DeleteOnClose)
    box.setModal(False)
    box.show()


def plain_label(text: str = "") -> QtWidgets.QLabel:
    """Qt would take a part's label such as `<b>` for markup."""
    label = QtWidgets.QLabel(text)
    label.setTextFormat(QtCore.Qt.PlainText)
    label.setWordWrap(True)
    return label


def notice(name: str) -> QtWidgets.QLabel:
    """A label for `notify`."""
    label = plain_label()
    label.setObjectName(name)
    # A long name must not widen its panel.
    label.setMinimumWidth(1)
    label.hide()
    return label


def notify(label: QtWidgets.QLabel, text: str, colour: str) -> None:
    label.setStyleSheet(f"color: black; background: {colour}; padding: 4px")
    label.setText(text)
    label.setVisible(bool(text))


def tooltip(*lines: str) -> str:
    """A tooltip is markup whenever it looks like it, so it is made so for certain."""
    text = "<br>".join(map(html.escape, filter(None, lines)))
    return text and f"<qt>{text}</qt>"
