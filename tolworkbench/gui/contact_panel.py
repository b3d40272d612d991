"""The task panel that says that two selected elements touch."""

from __future__ import annotations

from ..errors import InputError
from . import macro, selection
from .messages import plain_label
from .panel import Panel


class ContactPanel(Panel):
    def __init__(self, action: str) -> None:
        context = selection.context()
        self._ends = selection.features(context.source)
        if len(self._ends) != 2:
            raise InputError(
                "Select the two faces, edges or vertices that touch, one on each part."
            )
        super().__init__(action, "contact", context)
        self.rows.addRow("Between", plain_label(" and ".join(self._ends)))
        self._name = self.add_field("Name", "name", "Contact")

    def lines(self) -> list[str]:
        return [macro.call("add_contact", *self._ends, name=self._name.text().strip() or None)]
