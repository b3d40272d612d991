"""The task panel that makes a requirement of the selection."""

from __future__ import annotations

from ..errors import InputError
from ..extract.compat import DocumentObject
from ..extract.paths import title
from ..extract.sources import is_sketch
from ..model.dimension import DEG, MM, RATIO
from ..model.requirement import ROTATIONS, TRANSLATIONS
from . import macro, numbers, selection
from .messages import plain_label
from .panel import Panel

_ALONG = {letter: f"Along world {letter.upper()} (mm)" for letter in TRANSLATIONS}
_ABOUT = {name: f"Rotation about world {name[1].upper()} (°)" for name in ROTATIONS}
_BETWEEN = {"": "Distance (mm)", "angle": "Angle (°)"}
_OWN = {"angle": "Angle (°)", "travel": "Travel (mm)"}
_OF_LINE = {"": "Length (mm)", "angle": "Angle from the X axis (°)"}
_RATES = {"": "Position", "speed": "Speed, per second", "ratio": "Ratio to the driver"}
_JOINT_COORDINATES = {
    "Revolute": {"angle": _OWN["angle"]},
    "Slider": {"travel": _OWN["travel"]},
    "Cylindrical": _OWN,
}


class RequirementPanel(Panel):
    def __init__(self, action: str) -> None:
        context = selection.context()
        joints = selection.joints()
        features = [] if joints else selection.features(context.source)
        is_of_dimension = is_sketch(context.source) and not features
        subject, choices = (
            ("", _references(context))
            if is_of_dimension
            else _of_joint(joints[0])
            if len(joints) == 1
            else _of_features(features, is_sketch(context.source))
        )
        super().__init__(action, "requirement", context)
        self._subject, self._choices = subject, choices
        self.rows.addRow("Of", plain_label(subject.replace(",", " to ") or title(context.source)))
        self._component = self.add_choice("Measure", "component", choices)
        self._rate = self.add_choice("As", "rate", _RATES)
        self._name = self.add_field("Name", "name", "optional")
        self._lower = self.add_field("Lower limit", "lower", "none")
        self._upper = self.add_field("Upper limit", "upper", "none")

    def lines(self) -> list[str]:
        rate, choice = self._rate.currentData(), self._component.currentData()
        spec = ":".join(filter(None, [rate, self._subject, choice]))
        unit = DEG if self._choices[choice].endswith("°)") else MM
        unit = {"": unit, "speed": f"{unit}/s", "ratio": RATIO}[rate]
        limits = tuple(
            numbers.amount(field.text(), f"The {side} limit", unit)
            for side, field in (("lower", self._lower), ("upper", self._upper))
        )
        name = self._name.text().strip() or None
        given = None if limits == (None, None) else limits
        return [macro.call("add_requirement", spec, name=name, limits=given)]


def _of_joint(joint: DocumentObject) -> tuple[str, dict[str, str]]:
    components = _JOINT_COORDINATES.get(selection.joint_type(joint))
    if components is None:
        raise InputError(
            f"{title(joint)} has no angle or travel of its own. Select a Revolute, a Slider or a "
            "Cylindrical, or one or two features."
        )
    return joint.Name, components


def _of_features(features: list[str], is_sketched: bool) -> tuple[str, dict[str, str]]:
    if len(features) not in (1, 2):
        raise InputError("Select one or two vertices, edges or faces, or one joint.")
    own = _BETWEEN if len(features) == 2 else {}
    of_line = _OF_LINE if is_sketched and not own and ".Edge" in features[0] else {}
    return ",".join(features), own | _ALONG | of_line | _ABOUT


def _references(context: selection.Context) -> dict[str, str]:
    found = [c for c in selection.sketch_dimensions(context) if not c.is_driving]
    if not found:
        raise InputError(
            f"Select one or two vertices or edges of {title(context.source)}, or give it a "
            "reference dimension."
        )
    return {c.name: selection.dimension_words(c) for c in found}
