"""The task panel that holds the selected joints."""

from __future__ import annotations

from ..errors import InputError
from ..extract.paths import title
from . import macro, selection
from .messages import plain_label
from .panel import Panel

_FREEDOMS = {"": "Angle and travel", ":angle": "Angle only", ":travel": "Travel only"}


class HoldPanel(Panel):
    def __init__(self, action: str) -> None:
        self._joints = selection.joints()
        if not self._joints:
            raise InputError("Select the joints that drive the assembly, under Joints in the tree.")
        super().__init__(action, "hold", selection.context())
        self.rows.addRow("Joints", plain_label(", ".join(map(title, self._joints))))
        self._freedom = None
        if all(joint.JointType == "Cylindrical" for joint in self._joints):
            self._freedom = self.add_choice("Hold", "freedom", _FREEDOMS)
        self._tolerance = self.add_field("Tolerance", "tolerance", "exact, or such as ±0.1")

    def lines(self) -> list[str]:
        ending = self._freedom.currentData() if self._freedom else ""
        tolerance = self._tolerance.text().strip() or None
        return [macro.call("hold", j.Name + ending, tolerance=tolerance) for j in self._joints]
