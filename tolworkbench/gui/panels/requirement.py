"""Provides the task panel for requirements."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import FreeCADGui
from PySide import QtCore, QtGui, QtWidgets

from ...cad.compat import DocumentObject
from ...cad.paths import title
from ...errors import InputError, ToleranceError
from ...model.dimension import DEG, MM, RATIO
from ...model.requirement import ROTATIONS, TRANSLATIONS
from ...model.train import Train
from ...objects import checks, schema
from ...objects.entries.requirement import REQUIREMENT
from .. import macro, selection
from ..command_info import CommandInfo
from ..icons import icon
from ..results import words
from ..text import translate
from ..widgets.gear_measures import GearMeasures
from .base import Panel, variable_words

_GEAR_PREFIX = "gears:"


class Measure(NamedTuple):
    """One entry of the Measure list.

    The entry stays chosen while the selection offers one with the same `key`. An entry for a gear
    train has only its `gearing`, and other rows complete its SPEC.
    """

    key: str
    spec: str
    words: str
    unit: str
    gearing: str = ""
    is_of_joint: bool = False


class RequirementPanel(Panel):
    """The panel that makes a requirement from the selection, and previews its stack-up."""

    command = CommandInfo(
        "Tolerance_AddRequirement",
        translate("Tolerance", "Add requirement"),
        translate("Tolerance", "Start here: ask how much a position, a gap or an angle varies"),
        "requirement",
    )
    most_picks = 2

    @staticmethod
    def edit_action(obj: DocumentObject) -> str:
        return translate("Tolerance", "Edit requirement") if REQUIREMENT.has(obj) else ""

    def build(self) -> None:
        self.ask(
            translate("Tolerance", "Click one or two vertices, edges or faces, or a joint."),
            shows_picks=True,
        )
        self._measures: dict[str, Measure] = {}
        self._wanted_key: str | None = None
        self._stored_spec = self._previewed_spec = ""
        self._component = self.add_choice(translate("Tolerance", "Measure"), "component", {})
        self._component.currentIndexChanged.connect(lambda _index: self._on_chosen())
        self._gears = GearMeasures(self, self._show_unit)
        rates = {
            "": translate("Tolerance", "Value"),
            "speed": translate("Tolerance", "Speed"),
            "ratio": translate("Tolerance", "Ratio to the driver (of mm and °)"),
        }
        self._rate = self.add_choice(translate("Tolerance", "As"), "rate", rates)
        self._rate.currentIndexChanged.connect(lambda _index: self._show_unit())
        self._name = self.add_field(
            translate("Tolerance", "Name"), "name", translate("Tolerance", "optional")
        )
        none = translate("Tolerance", "none")
        self._lower = self.add_quantity(translate("Tolerance", "Lower limit"), "lower", MM, none)
        self._upper = self.add_quantity(translate("Tolerance", "Upper limit"), "upper", MM, none)
        self._nominal = self.add_text(translate("Tolerance", "Nominal"), "nominal")
        self._nominal.setStyleSheet("font-weight: bold")
        self._range = self.add_text(translate("Tolerance", "Likely range"), "range")
        self._range.setToolTip(translate("Tolerance", "The mean ± (play + 3σ), at the saved pose"))
        self._largest_share = self.add_text(translate("Tolerance", "Largest share"), "leader")
        self._clear_stack_up()
        text = translate("Tolerance", "OK and analyse")
        button = QtWidgets.QPushButton(QtGui.QIcon(icon("analyze")), text, objectName="analyze")
        button.clicked.connect(lambda: self._accept_and_analyze())
        self.column.addWidget(button)

    def load(self) -> None:
        if self._train().shafts:
            text = translate(
                "Tolerance", "Click gears, shafts or features, or choose from the lists."
            )
            self.ask(text, shows_picks=True)

    def recall(self, edited: DocumentObject) -> None:
        self._name.setText(schema.name_of(edited))
        self._rate.choose(edited.Rate.strip().lower())
        self._wanted_key = edited.Component.strip().lower()
        if edited.Gearing:
            self.highlight([])
            self._wanted_key = _GEAR_PREFIX + edited.Gearing.strip().lower()
        elif edited.Joint:
            self.highlight([])
            self.joints, self._wanted_key = [edited.Joint], self._wanted_key or None
        elif edited.Place:
            dimensions = self.subject.measures()
            self._wanted_key = next(
                (d.name for d in dimensions if d.hold.place == edited.Place), "?"
            )
        elif edited.Subject:
            self.features = edited.Subject.split(",")
        try:
            if edited.Features:
                self.recall_picks(edited)
            self.follow()
            if edited.Gearing:
                self._gears.recall(edited.Subject, edited.Component)
        finally:
            self._lower.set_value(edited.LowerLimit if edited.HasLowerLimit else None)
            self._upper.set_value(edited.UpperLimit if edited.HasUpperLimit else None)
        if self._wanted_key not in (None, self._component.chosen()):
            self._component.setCurrentIndex(-1)
        self._stored_spec = self._spec()

    def follow(self) -> None:
        self._clear_stack_up()
        self._measures = {}
        try:
            kinds = {} if self.joints else self._gears.kinds(self._train(), self.features)
            geared = [
                Measure(_GEAR_PREFIX + kind, "", text, "", kind) for kind, text in kinds.items()
            ]
            others = [m for source in MEASURES for m in source(self)]
            # A face may be picked to select its part, but a vertex or an edge is meant as itself.
            has_vertex_or_edge = any(
                re.search(r"\.(Vertex|Edge)\d+$", name) for name in self.features
            )
            measures = others + geared if has_vertex_or_edge else geared + others
            self._measures = {m.key: m for m in measures}
        finally:
            self._component.offer({key: m.words for key, m in self._measures.items()})
        self._component.blockSignals(True)
        self._component.setCurrentIndex(self._index_of_wanted())
        self._component.blockSignals(False)
        self._show_unit()

    def show_preview(self) -> None:
        if self._chosen_measure() and self._spec() != self._previewed_spec:
            self._clear_stack_up()
            result = self.preview.requirement(self._spec(), self.edited.Name if self.edited else "")
            self._previewed_spec = self._spec()
            self._nominal.setText(words.amount(result, result.nominal))
            self._range.setText(words.span(result, result.rss))
            if result.contributors and (largest := result.contributors[0]).percent:
                self._largest_share.setText(f"{words.share(largest.percent)}, {largest.name}")
        self._limits()

    def lines(self) -> list[str]:
        spec, limits, name = self._spec(), self._limits(), self._name.text().strip() or None
        if not (self.edited and spec == self._stored_spec):
            removal = [macro.remove(self.edited)] if self.edited else []
            return [*removal, macro.call("add_requirement", spec, name=name, limits=limits)]
        # Editing the object in place keeps its sheets, which the user's expressions may refer to.
        values: dict[str, object] = {}
        if (name or spec) != schema.name_of(self.edited):
            values["Label"] = name or spec
        for side, limit in zip(("Lower", "Upper"), limits or (None, None), strict=True):
            values |= {f"Has{side}Limit": limit is not None, f"{side}Limit": limit or 0.0}
        changed = (key for key, value in values.items() if getattr(self.edited, key) != value)
        return [macro.assign(key, values[key], macro.reference(self.edited)) for key in changed]

    def _train(self) -> Train:
        """Return the study's gear train, or an empty train if the study cannot be read.

        The user may be here to fix such a study, by editing the requirement that causes the error.
        """
        with suppress(ToleranceError):
            return self.preview.train
        return Train()

    def _chosen_measure(self) -> Measure | None:
        is_chosen = self._component.currentIndex() >= 0
        return self._measures.get(self._component.chosen()) if is_chosen else None

    def _spec(self) -> str:
        """Return the SPEC that the panel describes."""
        if not (measure := self._chosen_measure()):
            raise InputError(
                translate("Tolerance", "Select what to measure, or choose it under Measure.")
            )
        if measure.gearing:
            return self._gears.spec()
        return ":".join(filter(None, [self._rate.chosen(), measure.spec]))

    def _limits(self) -> tuple[float | None, float | None] | None:
        lower, upper = self._lower.value(), self._upper.value()
        if lower is not None and upper is not None and lower > upper:
            raise InputError(
                translate("Tolerance", "The lower limit is above the upper. Swap them.")
            )
        return checks.checked_limits(self._name.text(), (lower, upper))

    def _index_of_wanted(self) -> int:
        """Return the index of the measure to choose, or -1 for none.

        With nothing selected, the joints of an assembly are listed, but none is chosen.
        """
        if self._wanted_key in self._measures:
            return int(self._component.findData(self._wanted_key))
        has_no_joints = not any(measure.is_of_joint for measure in self._measures.values())
        return 0 if self.features or self.joints or has_no_joints else -1

    def _on_chosen(self) -> None:
        self._wanted_key = self._component.chosen()
        self._show_unit()

    def _show_unit(self) -> None:
        """Show the rows that the chosen measure needs, and set the unit of the limits."""
        self._clear_stack_up()
        measure = self._chosen_measure()
        self._gears.show(measure.gearing if measure else "")
        self.show_rows([self._rate], not self._gears.kind)
        if self._gears.kind:
            for field in (self._lower, self._upper):
                field.set_unit(self._gears.unit())
        elif measure:
            unit_by_rate = {"": measure.unit, "speed": f"{measure.unit}/s", "ratio": RATIO}
            for field in (self._lower, self._upper):
                field.set_unit(unit_by_rate[self._rate.chosen()])

    def _clear_stack_up(self) -> None:
        self._previewed_spec = ""
        for label in (self._nominal, self._range, self._largest_share):
            label.setText("\u2013")

    def _accept_and_analyze(self) -> None:
        def analyze() -> None:
            FreeCADGui.Control.closeDialog()
            if study := self.context.study or selection.newest_study(self.context.source):
                FreeCADGui.Selection.addSelection(study.object)
                FreeCADGui.runCommand("Tolerance_Analyze")
                FreeCADGui.Selection.clearSelection()

        if self.accept():
            # The button cannot be deleted while it is being clicked.
            QtCore.QTimer.singleShot(0, analyze)


def _feature_measures(panel: Panel) -> Iterator[Measure]:
    """Yield the measures of the one or two selected features."""
    features, options = panel.features, {}
    if len(features) > 2 or (features and panel.joints) or panel.joints[1:]:
        raise InputError(
            translate("Tolerance", "Too much is selected. Take one or two features, or one joint.")
        )
    if not features:
        return
    if features[1:]:
        options[""] = translate("Tolerance", "Distance"), MM
        options["angle"] = translate("Tolerance", "Angle"), DEG
    for axis in TRANSLATIONS:
        options[axis] = translate("Tolerance", "Along world {}").format(axis.upper()), MM
    if len(features) == 1 and panel.subject.is_curve(features[0]):
        options[""] = translate("Tolerance", "Length"), MM
        options["angle"] = translate("Tolerance", "Angle from the X axis"), DEG
    for name in ROTATIONS:
        options[name] = translate("Tolerance", "Turn about world {}").format(name[1].upper()), DEG
    for key, (text, unit) in options.items():
        yield Measure(key, f"{','.join(features)}:{key}".rstrip(":"), text, unit)


def _joint_measures(panel: Panel) -> Iterator[Measure]:
    """Yield the measures of the selected joint, or of every joint while nothing is selected."""
    texts = {
        "angle": translate("Tolerance", "Angle of {}"),
        "travel": translate("Tolerance", "Travel of {}"),
    }
    if panel.features:
        return
    joints = {joint.name: joint for joint in panel.subject.measures() if joint.value is None}
    for picked in panel.joints:
        if picked.Name in joints and not joints[picked.Name].units:
            refusal = translate(
                "Tolerance",
                "{} has no angle or travel of its own. Select a Revolute, a Slider or a "
                "Cylindrical, or one or two features.",
            )
            raise InputError(refusal.format(title(picked)))
    selected = {picked.Name for picked in panel.joints}
    for joint in joints.values():
        if selected and joint.name not in selected:
            continue
        for name, unit in joint.units.items():
            spec, text = f"{joint.name}:{name}", texts[name].format(joint.title)
            yield Measure(name if selected else spec, spec, text, unit, is_of_joint=True)


def _dimension_measures(panel: Panel) -> Iterator[Measure]:
    """Yield a sketch's reference dimensions, while none of its elements is selected."""
    edited_place = panel.edited.Place if panel.edited else ""
    if panel.features:
        return
    for dimension in panel.subject.measures():
        if not dimension.is_driving or (edited_place and edited_place == dimension.hold.place):
            name = dimension.name
            yield Measure(name, name, variable_words(dimension), dimension.units[""])


# Each function yields its measures for the panel's selection. The list shows them in this order.
MEASURES = [_feature_measures, _joint_measures, _dimension_measures]
