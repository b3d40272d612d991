"""What every task panel does on OK and Cancel."""

from __future__ import annotations

from abc import ABC, abstractmethod

import FreeCADGui
from PySide import QtGui, QtWidgets

from ..errors import ToleranceError
from . import macro
from .icons import icon
from .messages import plain_label
from .selection import Context


class Panel(ABC):
    """Nothing is changed before OK. A refusal is shown in the panel, which keeps what was typed."""

    def __init__(self, action: str, icon_name: str, context: Context) -> None:
        self._action, self.context = action, context
        self.form = QtWidgets.QWidget()
        self.form.setWindowTitle(action)
        self.form.setWindowIcon(QtGui.QIcon(icon(icon_name)))
        self.rows = QtWidgets.QFormLayout()
        self._refusal = plain_label()
        self._refusal.setObjectName("refusal")
        self._refusal.setStyleSheet("color: black; background: #fac2bd; padding: 4px")
        self._refusal.hide()
        column = QtWidgets.QVBoxLayout(self.form)
        column.addLayout(self.rows)
        column.addWidget(self._refusal)
        if context.study:
            self.rows.addRow("Study", plain_label(context.study.name))

    @abstractmethod
    def lines(self) -> list[str]:
        """The macro lines that do what the panel now says."""

    def add_field(self, label: str, name: str, hint: str) -> QtWidgets.QLineEdit:
        field = QtWidgets.QLineEdit()
        field.setObjectName(name)
        field.setPlaceholderText(hint)
        self.rows.addRow(label, field)
        return field

    def add_choice(self, label: str, name: str, options: dict[str, str]) -> QtWidgets.QComboBox:
        """`options` maps each value to the words that are shown for it."""
        choice = QtWidgets.QComboBox()
        choice.setObjectName(name)
        for value, words in options.items():
            choice.addItem(words, value)
        self.rows.addRow(label, choice)
        return choice

    def add_offer(self, label: str, name: str, offers: list[str], hint: str) -> QtWidgets.QComboBox:
        """A field with a list of likely entries."""
        offer = self.add_choice(label, name, {text: text for text in offers})
        offer.setEditable(True)
        offer.setMinimumContentsLength(16)
        offer.setSizeAdjustPolicy(QtWidgets.QComboBox.AdjustToMinimumContentsLengthWithIcon)
        offer.lineEdit().setPlaceholderText(hint)
        return offer

    def show(self) -> None:
        # FreeCAD 1.1 hides its task panel while a spreadsheet is in front.
        FreeCADGui.activateView("Gui::View3DInventor", True)
        dialog = FreeCADGui.Control.showDialog(self)
        dialog.setDocumentName(self.context.source.Document.Name)
        dialog.setAutoCloseOnDeletedDocument(True)

    def accept(self) -> bool:
        try:
            macro.run(self._action, self.context, self.lines())
        except ToleranceError as fault:
            self._refusal.setText(str(fault))
            self._refusal.show()
            return False
        FreeCADGui.Selection.clearSelection()
        return True

    def reject(self) -> bool:
        return True
