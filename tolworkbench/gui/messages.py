"""Shows messages, and any other text that may hold a user's labels, as plain text."""

from __future__ import annotations

import html

import FreeCADGui
from PySide import QtCore, QtWidgets

from ..errors import ToleranceError

CAUTION, REFUSAL = "#ffe3a3", "#fac2bd"


def show_error(action: str, error: ToleranceError) -> None:
    show_warning(action, str(error))


def show_warning(action: str, text: str) -> None:
    """Show a warning in a message box.

    The box is not modal, so that the user can look up the objects that it names.
    """
    box = QtWidgets.QMessageBox(FreeCADGui.getMainWindow())
    box.setIcon(QtWidgets.QMessageBox.Warning)
    box.setWindowTitle(action)
    box.setTextFormat(QtCore.Qt.PlainText)
    box.setText(text)
    box.setAttribute(QtCore.Qt.WA_DeleteOnClose)
    box.setModal(False)
    box.show()


def plain_label(text: str = "") -> QtWidgets.QLabel:
    """Return a label that wraps its text and never reads it as markup.

    Qt would otherwise read a part's label such as `<b>` as markup.
    """
    label = QtWidgets.QLabel(text)
    label.setTextFormat(QtCore.Qt.PlainText)
    label.setWordWrap(True)
    return label


def notice(name: str) -> QtWidgets.QLabel:
    """Return a hidden label with this object name, for use with `notify`."""
    label = plain_label()
    label.setObjectName(name)
    # A long name must not widen its panel.
    label.setMinimumWidth(1)
    label.hide()
    return label


def notify(label: QtWidgets.QLabel, text: str, colour: str) -> None:
    """Show text in a notice on a background colour, or hide the notice if the text is empty."""
    label.setStyleSheet(f"color: black; background: {colour}; padding: 4px")
    label.setText(text)
    label.setVisible(bool(text))


def tooltip(*lines: str) -> str:
    """Return the lines that are not empty as the escaped markup of a tooltip.

    Qt reads a tooltip as markup whenever it looks like markup. Always using markup removes that
    guess.
    """
    text = "<br>".join(map(html.escape, filter(None, lines)))
    return text and f"<qt>{text}</qt>"
