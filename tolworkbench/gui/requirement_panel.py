"""The task panel that makes a requirement of the selection."""

from __future__ import annotations

from ..errors import InputError
from ..extract.paths import title
from ..model.dimension import DEG, MM
from ..model.requirement import ROTATIONS, TRANSLATIONS
from ..standards.tolerance_text import parse_amount
from . import macro, selection
from .messages import plain_label
from .panel import Panel

_ALONG = {letter: f"Along world {letter.upper()} (mm)" for letter in TRANSLATIONS}
_ABOUT = {name: f"Rotation about world {name[1].upper()} (°)" for name in ROTATIONS}
_BETWEEN = {"": "Distance (mm)", "angle": "Angle (°)"}
_OWN = {"angle": "Angle (°)", "travel": "Travel (mm)"}
JOINT_COORDINATES = {
    "Revolute": {"angle": _OWN["angle"]},
    "Slider": {"travel": _OWN["travel"]},
    "Cylindrical": _OWN,
}


class RequirementPanel(Panel):
    def __init__(self, action: str) -> None:
        context = selection.context()
        joints = selection.joints()
        if len(joints) == 1:
            self._subject = joints[0].Name
            components = JOINT_COORDINATES.get(joints[0].JointType)
            if components is None:
                raise InputError(
                    f"{title(joints[0])} has no angle or travel of its own. Select a Revolute, a "
                    "Slider or a Cylindrical, or one or two features."
                )
        else:
            features = [] if joints else selection.features(context.source)
            if len(features) not in (1, 2):
                raise InputError("Select one or two vertices, edges or faces, or one joint.")
            self._subject = ",".join(features)
            components = (_BETWEEN if len(features) == 2 else {}) | _ALONG | _ABOUT
        super().__init__(action, "requirement", context)
        self.rows.addRow("Of", plain_label(self._subject.replace(",", " to ")))
        self._component = self.add_choice("Measure", "component", components)
        self._name = self.add_field("Name", "name", "optional")
        self._lower = self.add_field("Lower limit", "lower", "none")
        self._upper = self.add_field("Upper limit", "upper", "none")

    def lines(self) -> list[str]:
        spec = ":".join(filter(None, [self._subject, self._component.currentData()]))
        unit = DEG if self._component.currentData() in ("angle", *ROTATIONS) else MM
        limits = tuple(
            parse_amount(field.text(), f"The {side} limit", unit) if field.text().strip() else None
            for side, field in (("lower", self._lower), ("upper", self._upper))
        )
        name = self._name.text().strip() or None
        given = None if limits == (None, None) else limits
        return [macro.call("add_requirement", spec, name=name, limits=given)]
