"""The task panel that holds the selected joints, or a dimension of a sketch."""

from __future__ import annotations

from ..errors import InputError
from ..extract.paths import title
from ..extract.sources import is_sketch
from . import macro, selection
from .messages import plain_label
from .panel import Panel

_FREEDOMS = {"": "Angle and travel", ":angle": "Angle only", ":travel": "Travel only"}


class HoldPanel(Panel):
    def __init__(self, action: str) -> None:
        context, self._joints = selection.context(), selection.joints()
        dimensions = selection.sketch_dimensions(context) if is_sketch(context.source) else []
        if not (self._joints or dimensions):
            raise InputError("Select the joints that drive the assembly, under Joints in the tree.")
        super().__init__(action, "hold", context)
        self._choice = None
        if dimensions:
            dimensions.sort(key=lambda constraint: constraint.type != "Angle")
            choices = {c.name: selection.dimension_words(c) for c in dimensions}
            self._joints, self._choice = [], self.add_choice("Hold", "dimension", choices)
        else:
            self.rows.addRow("Joints", plain_label(", ".join(map(title, self._joints))))
            if all(selection.joint_type(joint) == "Cylindrical" for joint in self._joints):
                self._choice = self.add_choice("Hold", "freedom", _FREEDOMS)
        self._tolerance = self.add_field("Tolerance", "tolerance", "exact, or such as ±0.1")

    def lines(self) -> list[str]:
        choice = self._choice.currentData() if self._choice else ""
        tolerance = self._tolerance.text().strip() or None
        names = [joint.Name + choice for joint in self._joints] or [choice]
        return [macro.call("hold", name, tolerance=tolerance) for name in names]
