"""Provides the task panel for contacts."""

from __future__ import annotations

from ...cad.compat import DocumentObject
from ...errors import InputError
from ...objects.entries.contact import CONTACT
from .. import macro
from ..command_info import CommandInfo, ToolGroup
from ..text import translate
from .base import Panel


class ContactPanel(Panel):
    """The panel that states that two selected elements touch."""

    command = CommandInfo(
        "Tolerance_AddContact",
        translate("Tolerance", "Add contact"),
        translate("Tolerance", "Say where two parts touch, if no joint does"),
        "contact",
        group=ToolGroup.MECHANISM,
    )
    most_picks = 2

    @staticmethod
    def edit_action(obj: DocumentObject) -> str:
        return translate("Tolerance", "Edit contact") if CONTACT.has(obj) else ""

    def build(self) -> None:
        self.ask(
            translate(
                "Tolerance", "Click the faces, edges or vertices that touch, one on each part."
            ),
            shows_picks=True,
        )
        self._name = self.add_field(translate("Tolerance", "Name"), "name", "Contact")
        self._verdict = self.add_text("", "verdict")
        self._stored_features: list[str] = []

    def recall(self, edited: DocumentObject) -> None:
        self._name.setText(edited.Label)
        self.recall_picks(edited)
        self._stored_features = self.features

    def follow(self) -> None:
        self.tell(self._verdict, "")

    def show_preview(self) -> None:
        if self.features[1:]:
            self.preview.subject.contact(self._label(), self._ends())
            self.tell(self._verdict, translate("Tolerance", "These make a contact."))

    def lines(self) -> list[str]:
        if not self.edited:
            return [
                macro.call("add_contact", *self._ends(), name=self._name.text().strip() or None)
            ]
        # The object is edited in place, because holds, fits and requirements refer to it.
        contact = self.preview.subject.contact(self._label(), self._ends())
        owner = macro.reference(self.edited)
        lines = [
            f"{owner}.Reference{number} = {macro.reference(root)}, {[path]!r}"
            for number, (root, path) in enumerate(contact.references, 1)
            if self.features != self._stored_features
        ]
        if self._label() != self.edited.Label:
            lines.append(macro.assign("Label", self._label(), owner))
        return lines

    def _label(self) -> str:
        return str(self._name.text().strip() or "Contact")

    def _ends(self) -> list[str]:
        """Return the two selected features, or raise `InputError` if there are not exactly two."""
        if len(self.features) != 2:
            raise InputError(
                translate("Tolerance", "Select two faces, edges or vertices, one on each part.")
            )
        return self.features
