"""The task panel that presses the joints home with a force, or with gravity."""

from __future__ import annotations

from ..errors import InputError
from ..model.dimension import RATIO
from ..standards.tolerance_text import parse_amount
from . import macro, selection
from .messages import plain_label
from .panel import Panel

_DIRECTIONS = {f"{sign}{axis}": f"World {sign}{axis.upper()}" for axis in "zyx" for sign in "-+"}


class PressPanel(Panel):
    def __init__(self, action: str) -> None:
        context = selection.context()
        self._points = [point for point in selection.features(context.source) if "." in point]
        if len(self._points) > 1:
            raise InputError("Select where the force acts, or nothing for gravity.")
        super().__init__(action, "press", context)
        if self._points:
            self.rows.addRow("Force at", plain_label(self._points[0]))
            self._parts = [self.add_field(f"{axis.upper()} (N)", axis, "0") for axis in "xyz"]
        else:
            self._direction = self.add_choice("Gravity along", "direction", _DIRECTIONS)

    def lines(self) -> list[str]:
        if not self._points:
            return [macro.call("press", self._direction.currentData())]
        texts = (field.text().strip() or "0" for field in self._parts)
        force = tuple(parse_amount(text, "The force", RATIO) for text in texts)
        return [macro.call("press", force, at=self._points[0])]
