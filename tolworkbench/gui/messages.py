"""Tells the user what went wrong."""

from __future__ import annotations

import FreeCADGui
from PySide import QtCore, QtWidgets

from ..errors import ToleranceError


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
