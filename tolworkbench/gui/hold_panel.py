"""The task panel that holds the selected joints, or a dimension of a sketch, and sweeps them."""

from __future__ import annotations

from ..errors import InputError
from ..extract.paths import title
from ..extract.sources import is_sketch
from ..model.dimension import DEG, MM, RATIO
from ..model.mechanism import Hold
from ..objects.entries import holds
from ..solve.sketches.dimensioning import unit_of
from . import macro, numbers, selection
from .messages import plain_label
from .panel import Panel

_FREEDOMS = {"": "Angle and travel", ":angle": "Angle only", ":travel": "Travel only"}
_UNITS = {"Revolute": DEG, "Slider": MM, ":angle": DEG, ":travel": MM}
_MOTION = {
    "start": ("Sweep from", "0"),
    "stop": ("Sweep to", "no sweep"),
    "poses": ("Poses", "no sweep"),
    "speed": ("Speed", "none"),
}


class HoldPanel(Panel):
    """It starts from the stored sweep and speed, and changes only what is edited."""

    def __init__(self, action: str) -> None:
        context, self._joints = selection.context(), selection.joints()
        dimensions = selection.sketch_dimensions(context) if is_sketch(context.source) else []
        if not (self._joints or dimensions):
            raise InputError("Select the joints that drive the assembly, under Joints in the tree.")
        super().__init__(action, "hold", context)
        self._dimensions = {c.name: c for c in dimensions}
        self._holds = holds(context.study.object) if context.study else []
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
        self._motion = {
            key: self.add_field(label, key, hint) for key, (label, hint) in _MOTION.items()
        }
        self.rows.addRow(plain_label("A sweep is counted from the saved pose."))
        self._shown = dict.fromkeys(_MOTION, "")
        if self._choice:
            options = map(self._choice.itemData, range(self._choice.count()))
            moving = (i for i, option in enumerate(options) if any(self._stored(option).values()))
            self._choice.setCurrentIndex(next(moving, 0))
            self._choice.currentIndexChanged.connect(lambda _index: self._show_stored())
        self._show_stored()

    def lines(self) -> list[str]:
        texts = {key: field.text().strip() for key, field in self._motion.items()}
        edited = {key for key in texts if texts[key] != self._shown[key]}
        tolerance, unit = self._tolerance.text().strip() or None, self._unit()
        speed = None
        if "speed" in edited:
            speed = numbers.amount(texts["speed"], "The speed", f"{unit}/s") or 0.0
        names = [joint.Name + self._chosen() for joint in self._joints] or [self._chosen()]
        lines = [macro.call("hold", name, tolerance=tolerance, speed=speed) for name in names]
        if edited - {"speed"}:
            span = _span(texts, unit, "poses" in edited)
            lines += [macro.call("sweep", name, *span) for name in names]
        return lines

    def _chosen(self) -> str:
        return str(self._choice.currentData()) if self._choice else ""

    def _unit(self) -> str:
        """Joints of different units take bare numbers."""
        if not self._joints:
            return unit_of(self._dimensions[self._chosen()])
        kinds = (self._chosen() or selection.joint_type(joint) for joint in self._joints)
        units = {_UNITS.get(kind, RATIO) for kind in kinds}
        return units.pop() if len(units) == 1 else RATIO

    def _stored(self, choice: str) -> dict[str, str]:
        """The fields' texts, which are empty where the selected joints differ."""
        if self._joints:
            wanted = [Hold(joint.Name, choice.lstrip(":")) for joint in self._joints]
            found = [next((hold for hold in self._holds if hold == own), own) for own in wanted]
        else:
            place = self._dimensions[choice].place
            found = [hold for hold in self._holds if hold.place == place]
        spans, speeds = {hold.span for hold in found}, {hold.speed or None for hold in found}
        span = spans.pop() if len(spans) == 1 else None
        speed = speeds.pop() if len(speeds) == 1 else None
        values = (*(span or (None, None, None)), speed)
        return {k: "" if v is None else f"{v:.10g}" for k, v in zip(_MOTION, values, strict=True)}

    def _show_stored(self) -> None:
        stored, unit = self._stored(self._chosen()), self._unit().replace(DEG, "°")
        for key, field in self._motion.items():
            if field.text() == self._shown[key]:
                field.setText(stored[key])
            suffix = "" if key == "poses" or not unit else f" ({unit}{'/s' * (key == 'speed')})"
            self.rows.labelForField(field).setText(_MOTION[key][0] + suffix)
        self._shown = stored


def _span(texts: dict[str, str], unit: str, may_end: bool) -> tuple[float, float, int]:
    """Emptying the poses ends a sweep."""
    poses = numbers.count(texts["poses"], "The number of poses")
    start, stop = (numbers.amount(texts[k], "An end of the sweep", unit) for k in ("start", "stop"))
    if not poses and may_end:
        return 0.0, 0.0, 0
    if not poses or stop is None:
        raise InputError("A sweep needs an end and a number of poses. Fill in Sweep to and Poses.")
    return start or 0.0, stop, poses
