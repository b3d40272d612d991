"""The task panel that gives joints their fit, and shows what was found on their faces."""

from __future__ import annotations

from ..errors import InputError, ToleranceError
from ..extract.sources import is_sketch
from ..model.dimension import MM
from ..model.result import JointFit
from ..objects.specifications import tolerances
from ..report import wording
from ..standards.fit_text import split_fit
from ..standards.tolerance_text import parse_amount
from . import macro, selection
from .messages import plain_label
from .panel import Panel

_OPTIONS = {
    "length": ("Length", "as found"),
    "middle": ("Middle, along Z", "as found"),
    "axial": ("End float", "none"),
    "shoulder": ("Shoulder ⌀", "none"),
    "width": ("Square width", "as found"),
}
_OF_TYPE = {
    "Revolute": ("length", "middle", "axial", "shoulder"),
    "Cylindrical": ("length", "middle"),
    "Slider": ("length", "middle", "width"),
    "Fixed": ("length", "middle"),
}


class FitPanel(Panel):
    """With no joint selected, it sets what holds for all of them."""

    def __init__(self, action: str) -> None:
        context, joints = selection.context(), selection.joints()
        points = selection.features(context.source) if is_sketch(context.source) else []
        super().__init__(action, "fit", context)
        self._joints = [joint.Name for joint in joints] or points
        if not self._joints:
            self._add_defaults()
            return
        self.rows.addRow("Joints", plain_label(", ".join(self._joints)))
        if found := "\n".join(map(_words, self._found())):
            self.rows.addRow("Now", plain_label(found))
        self._fit = self.add_field("Fit", "fit", "8 H7/g6, or 0.1")
        allowed = [_OF_TYPE.get(selection.joint_type(joint), ()) for joint in joints]
        self._options = {
            key: self.add_field(label, key, hint)
            for key, (label, hint) in _OPTIONS.items()
            if allowed and all(key in own for own in allowed)
        }
        self._show_given()

    def lines(self) -> list[str]:
        if not self._joints:
            size = parse_amount(self._clearance.text().strip() or "0", "The clearance", MM)
            is_centred = self._seating.currentData() == "centred"
            return [f"study.clearance = {size!r}", f"study.centred = {is_centred}"]
        options = ((key, field.text().strip()) for key, field in self._options.items())
        text = " ".join([self._fit.text(), *(f"{key}={size}" for key, size in options if size)])
        if not text.strip():
            raise InputError("Give a fit, a clearance or a length.")
        return [macro.call("set_fit", joint, text.strip()) for joint in self._joints]

    def _add_defaults(self) -> None:
        self._clearance = self.add_field("Default clearance", "clearance", "none")
        self._clearance.setToolTip("The total diametral play, in mm, of joints with no fit")
        choices = {"free": "Free in their holes", "centred": "Centred"}
        self._seating = self.add_choice("Pins are", "seating", choices)
        if study := self.context.study:
            self._clearance.setText(f"{study.clearance:g}" if study.clearance else "")
            self._seating.setCurrentIndex(int(study.centred))

    def _show_given(self) -> None:
        """OK replaces the whole fit, so the panel starts from the one that the joint has."""
        stored = tolerances(self.context.study.object) if self.context.study else []
        for entry in (
            entry for entry in stored if [entry.joint] == [j.lower() for j in self._joints]
        ):
            sizes, options = split_fit(entry.specification.text)
            self._fit.setText(sizes)
            for key, words in (option for option in options if option[0] in self._options):
                self._options[key].setText(words)

    def _found(self) -> list[JointFit]:
        """A study that cannot be analysed yet shows none."""
        try:
            fits = self.context.study._glance().fits if self.context.study else ()
        except ToleranceError:
            return []
        return [fit for fit in fits if set(fit.joints) & set(self._joints)]


def _words(fit: JointFit) -> str:
    sizes = f"{fit.pin:g} in {fit.hole:g}" if fit.pin and fit.hole else "size unknown"
    length = f"{fit.length:.4g} long" if fit.length else "length unknown"
    return f"{fit.name}: {sizes}, {length}, clearance {wording.clearance(fit)}"
