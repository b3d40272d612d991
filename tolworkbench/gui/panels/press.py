"""Provides the task panel for the loads that take up play."""

from __future__ import annotations

from ...cad.compat import DocumentObject
from ...errors import InputError
from ...model.requirement import TRANSLATIONS
from ...model.words import vector_words
from ...objects.checks import checked_force
from ...objects.entries.press import PRESS
from .. import macro, units
from ..command_info import CommandInfo, ToolGroup
from ..text import translate
from .base import Panel

_AS_STORED = "stored"


class PressPanel(Panel):
    """The panel that presses the joints home with a force, or with gravity."""

    command = CommandInfo(
        "Tolerance_Press",
        translate("Tolerance", "Press home"),
        translate("Tolerance", "Take up the play with a force, or with gravity"),
        "press",
        group=ToolGroup.PLAY,
    )
    most_picks = 1

    @staticmethod
    def edit_action(obj: DocumentObject) -> str:
        return translate("Tolerance", "Edit load") if PRESS.has(obj) else ""

    def build(self) -> None:
        self.ask(
            translate("Tolerance", "Click where a force acts, or nothing for gravity."),
            shows_picks=True,
        )
        self._directions = {
            f"{sign}{axis}": translate("Tolerance", "World {}").format(sign + axis.upper())
            for axis in "zyx"
            for sign in "-+"
        }
        self._direction = self.add_choice(
            translate("Tolerance", "Gravity along"), "direction", self._directions
        )
        label = translate("Tolerance", "Force along {}")
        self._force = [
            self.add_quantity(label.format(axis.upper()), axis, units.NEWTON, "0", 10)
            for axis in TRANSLATIONS
        ]
        self._show_load_rows()

    def recall(self, edited: DocumentObject) -> None:
        force = tuple(edited.Force)
        if edited.Features or edited.Subject:
            for field, component in zip(self._force, force, strict=True):
                field.set_value(component)
            self.features = [edited.Subject] if edited.Subject else []
        elif matching := [key for key in self._directions if checked_force(key) == force]:
            self._direction.choose(matching[0])
        else:
            self._direction.offer({_AS_STORED: vector_words(force)} | self._directions)
            self._direction.choose(_AS_STORED)
        if edited.Features:
            self.recall_picks(edited)
        self._show_load_rows()

    def follow(self) -> None:
        self._show_load_rows()

    def lines(self) -> list[str]:
        removal, points = [macro.remove(self.edited)] if self.edited else [], self._points()
        if points[1:]:
            raise InputError(translate("Tolerance", "A force acts at one place. Select only that."))
        if points:
            force = tuple(field.value() or 0.0 for field in self._force)
            return [*removal, macro.call("press", force, at=points[0])]
        direction = self._direction.chosen()
        return [] if direction == _AS_STORED else [*removal, macro.call("press", direction)]

    def _points(self) -> list[str]:
        """Return the selected elements, without whole parts, as a force needs a place to act."""
        return [feature for feature in self.features if "." in feature]

    def _show_load_rows(self) -> None:
        """Show the force fields if an element is selected, or else the direction of gravity."""
        self.show_rows([self._direction], not self._points())
        self.show_rows(self._force, self._points())
