"""The task panel that lets contributors vary together."""

from __future__ import annotations

from PySide import QtWidgets

from ..errors import InputError
from ..model.dimension import RATIO
from ..standards.tolerance_text import parse_amount
from . import macro, selection
from .panel import Panel


class CorrelationPanel(Panel):
    def __init__(self, action: str) -> None:
        context = selection.context()
        if context.study is None:
            raise InputError("Add a requirement first, so that there are contributors to choose.")
        found = (c for r in context.study._glance().requirements for c in r.contributors)
        names = sorted({c.name for c in found if c.sigma})
        super().__init__(action, "correlate", context)
        self._names = QtWidgets.QListWidget()
        self._names.setObjectName("dimensions")
        self._names.setSelectionMode(QtWidgets.QAbstractItemView.MultiSelection)
        self._names.addItems(names)
        self.rows.addRow("Of", self._names)
        self._coefficient = self.add_field("Coefficient", "coefficient", "1: always off alike")

    def lines(self) -> list[str]:
        names = sorted(item.text() for item in self._names.selectedItems())
        text = self._coefficient.text().strip()
        coefficient = parse_amount(text, "The coefficient", RATIO) if text else None
        return [macro.call("correlate", names, coefficient=coefficient)]
