"""Provides the task panel for the tolerances of dimensions."""

from __future__ import annotations

import re
from contextlib import suppress

from ...cad.compat import DocumentObject
from ...errors import InputError, ToleranceError
from ...model.dimension import DEG, HOLES, MM, PINS, RATIO, DimensionKind
from ...model.result import Contributor
from ...objects.entries.texts import DISTRIBUTION
from ...objects.entries.tolerance import TOLERANCE
from ...standards.tolerance_text import parse_amount, parse_tolerance
from ...study.preview import Toleranced, is_geometric
from .. import macro, selection, units
from ..command_info import CommandInfo, ToolGroup
from ..results import words
from ..text import translate
from ..widgets.fields import Form
from .base import Panel

_ELEMENT = re.compile(r"\.(Face|Edge|Vertex)\d+$")
_WITH_CP = ("normal", "truncated", "half-normal")
_WITH_SHIFT = ("normal", "truncated", "triangular")


class TolerancePanel(Panel):
    """The panel that gives a dimension its tolerance and its distribution."""

    command = CommandInfo(
        "Tolerance_SetTolerance",
        translate("Tolerance", "Set tolerance"),
        translate("Tolerance", "Give a dimension its tolerance and its distribution"),
        "tolerance",
        group=ToolGroup.TOLERANCES,
    )
    most_picks = 2

    @staticmethod
    def edit_action(obj: DocumentObject) -> str:
        if DISTRIBUTION.has(obj):
            return translate("Tolerance", "Edit distribution")
        if not TOLERANCE.has(obj) or (entry := TOLERANCE.read(obj)).joint or is_geometric(entry):
            return ""
        return translate("Tolerance", "Edit tolerance")

    def build(self) -> None:
        self.ask(
            translate(
                "Tolerance",
                "Click a round face, an edge or two features of a part, or choose from the list.",
            ),
            shows_picks=True,
        )
        self._dimension = self.add_choice("", "dimension", {})
        self._dimension.setEditable(True)
        self._dimension.lineEdit().setPlaceholderText(
            translate("Tolerance", "a dimension, such as Pad.Length")
        )
        along = translate("Tolerance", "Along the part's {}")
        between = {
            "": translate("Tolerance", "Distance"),
            ":angle": translate("Tolerance", "Angle"),
        }
        between |= {f":{axis}": along.format(axis.upper()) for axis in "xyz"}
        self._between = self.add_choice(translate("Tolerance", "Measured as"), "component", between)
        self._nominal = self.add_text(translate("Tolerance", "Nominal"), "nominal")
        self._current_tolerance = self.add_text(translate("Tolerance", "Now"), "now")
        self._tolerance = self.add_field(translate("Tolerance", "Tolerance"), "tolerance")
        self._tolerance.setToolTip(
            translate(
                "Tolerance",
                "Equal: ±0.1\nDeviations, upper first: +0.2/-0.1\nLimits, lower first: 9.9..10.1\n"
                "ISO 286: H7",
            )
        )
        self._limits = self.add_text(translate("Tolerance", "Limits"), "limits")
        self._distribution = _DistributionRows(self)
        self._toleranced_by_name: dict[str, Toleranced] = {}
        self._shown: Toleranced | None = None
        self.show_rows([self._between], False)

    def load(self) -> None:
        self._toleranced_by_name = {}

    def recall(self, edited: DocumentObject) -> None:
        self.features = self.highlight(selection.references(edited))
        self._dimension.setEditText(self.preview.tolerance_name(edited.Name, edited.Dimension))
        self.stay_on(self._dimension.currentText(), self._dimension)
        self._load_dimension()

    def follow(self) -> None:
        elements = [feature for feature in self.features if _ELEMENT.search(feature)]
        self.show_rows([self._between], len(elements) == 2)
        self._dimension.clear()
        self._clear_values()
        if elements[2:]:
            raise InputError(
                translate("Tolerance", "Too much is selected. Take one or two features.")
            )
        offers = [",".join(elements)] if elements else self._likely_names()
        geared = self._train_names()
        offers = offers + geared if elements else geared + offers
        self._dimension.offer({name: name for name in offers})

    def show_preview(self) -> None:
        self._clear_values()
        if not self._dimension.currentText().strip():
            return
        toleranced = self._load_dimension()
        if contributor := self._contributors().get(toleranced.name):
            self._current_tolerance.setText(
                f"{words.tolerance(contributor)} ({_source(contributor)})"
            )
        dimension, text = toleranced.dimension, self._typed_tolerance(toleranced)
        if dimension and (dimension.nominal or not dimension.gearing):
            self._nominal.setText(units.short_amount(dimension.nominal, dimension.unit))
        # A shared specification, or a size that is not modelled, has no nominal for the limits.
        if text and dimension and dimension.nominal:
            size, unit = dimension.nominal, dimension.unit
            lower, upper = parse_tolerance(text, toleranced.name, size, unit, dimension.is_hole)
            self._limits.setText(units.span(size + lower, size + upper, unit))
        elif text:
            self._limits.setText(text)
        if contributor and contributor.origin == "table":
            raise InputError(words.table_comes_first(contributor))

    def lines(self) -> list[str]:
        if not self._dimension.currentText().strip():
            raise InputError(translate("Tolerance", "Select a feature, or choose a dimension."))
        toleranced, lines = self._load_dimension(), []
        if (text := self._typed_tolerance(toleranced)) != toleranced.tolerance:
            lines.append(macro.call("set_tolerance", self._dimension_name(), text or None))
        if self._distribution.is_edited():
            distribution = self._distribution.text()
            lines.append(
                macro.call("set_distribution", self._dimension_name(), distribution or None)
            )
        if not (lines or toleranced.tolerance or toleranced.distribution):
            raise InputError(translate("Tolerance", "Give a tolerance, a distribution, or both."))
        return lines

    def _clear_values(self) -> None:
        for label in (self._nominal, self._current_tolerance, self._limits):
            label.setText("\u2013")

    def _dimension_name(self) -> str:
        """Return the dimension's name, with the chosen component if it is between two features."""
        text = self._dimension.currentText().strip()
        is_between = not self._between.isHidden() and text == self._dimension.itemText(0)
        return str(text + self._between.chosen() if is_between else text)

    def _load_dimension(self) -> Toleranced:
        """Return what the chosen name stands for, and fill in the fields from it.

        A field that the user has edited keeps its text.
        """
        name = self._dimension_name()
        if name not in self._toleranced_by_name:
            self._toleranced_by_name[name] = self.preview.toleranced(name)
        toleranced = self._toleranced_by_name[name]
        unit, is_edited = _unit(toleranced), self._distribution.is_edited()
        self._distribution.set_unit(unit)
        examples = f"±{units.example(unit)}"
        if toleranced.is_length:
            examples += ", H7"
        features = self.preview.train_features.values()
        for feature in [f for f in features if toleranced.name in (f.name, *f.shares)][:1]:
            if feature.gearing and feature.gearing.is_radial:
                examples = f"runout {units.example(unit)}"
            elif feature.kind == DimensionKind.CLEARANCE:
                examples = f"0..{units.example(unit)}"
        self._tolerance.setPlaceholderText(translate("Tolerance", "such as {}").format(examples))
        if not self._tolerance.isModified() and toleranced is not self._shown:
            self._tolerance.setText(units.for_user(toleranced.tolerance, unit))
        if not is_edited and toleranced is not self._shown:
            self._distribution.show(toleranced.distribution)
        self._shown = toleranced
        return toleranced

    def _typed_tolerance(self, toleranced: Toleranced) -> str:
        """Return the field's tolerance for the engine, or the stored text if it is unchanged."""
        typed, unit = self._tolerance.text().strip(), _unit(toleranced)
        is_unchanged = typed == units.for_user(toleranced.tolerance, unit)
        return toleranced.tolerance if is_unchanged else units.from_user(typed, unit)

    def _likely_names(self) -> list[str]:
        """Return the parameters of the selected objects, then the contributors, largest first."""
        parts = {feature.partition(".")[0] for feature in self.features}
        contributors = [c for c in self._contributors().values() if not parts or c.owner in parts]
        picked = (pick.chain[-1] for pick in selection.picks() if self.features)
        names = self.preview.likely_names(picked, [c.name for c in contributors])
        shared = (c.specification for c in contributors if c.specification in (HOLES, PINS))
        return list(dict.fromkeys([*names, *shared]))

    def _train_names(self) -> list[str]:
        """Return the names of a gear train's features and of their types.

        If parts are selected, only their features are included.
        """
        parts = {feature.partition(".")[0] for feature in self.features}
        features = [
            d
            for d in self.preview.train_features.values()
            if not parts or parts & {d.owner, d.name.partition(".")[0]}
        ]
        types, names = [name for d in features for name in d.shares], [d.name for d in features]
        return names + types if parts else types + names

    def _contributors(self) -> dict[str, Contributor]:
        """Return the contributors by name, or none if the study cannot be analysed yet."""
        with suppress(ToleranceError):
            return self.preview.contributors
        return {}


class _DistributionRows:
    """The rows that specify a distribution: its shape, Cp, shift and measured sizes."""

    def __init__(self, form: Form) -> None:
        shapes = {
            "normal": translate("Tolerance", "Normal"),
            "truncated": translate("Tolerance", "Normal, cut at the limits"),
            "half-normal": translate("Tolerance", "Half-normal"),
            "uniform": translate("Tolerance", "Uniform"),
            "triangular": translate("Tolerance", "Triangular"),
            "measured": translate("Tolerance", "Measured sizes"),
        }
        self._form = form
        self._shape = form.add_choice(
            translate("Tolerance", "Distribution"), "distribution", shapes
        )
        self._cp = form.add_quantity("Cp", "cp", RATIO, "1", 0.1)
        self._cp.setToolTip(translate("Tolerance", "The distance between the limits, over 6σ"))
        self._shift = form.add_quantity(translate("Tolerance", "Shift"), "shift", MM, "0", 0.01)
        self._shift.setToolTip(translate("Tolerance", "Of the peak, from the middle of the limits"))
        self._values = form.add_field(
            translate("Tolerance", "Sizes"), "values", translate("Tolerance", "with spaces between")
        )
        self._shape.currentIndexChanged.connect(lambda _index: self._show_rows())
        self.show("")

    def set_unit(self, unit: str) -> None:
        self._shift.set_unit(unit)

    def show(self, text: str) -> None:
        """Fill in the rows from the stored text of a distribution."""
        unit, text = self._shift.unit, re.sub(r"\s*=\s*", "=", text.lower())
        shape, *rest = [word for word in re.split(r"[,:;]?\s+|;", text) if word] or ["normal"]
        options = dict(word.partition("=")[::2] for word in rest)
        self._shape.choose(shape)
        for key, field in (("cp", self._cp), ("shift", self._shift)):
            field.set_value(parse_amount(options[key], key, field.unit) if key in options else None)
        sizes = (units.for_user(size, unit).replace(" ", "") for size in rest)
        self._values.setText(" ".join(sizes) if shape == "measured" else "")
        self._show_rows()
        self._shown = self.text()

    def is_edited(self) -> bool:
        return self.text() != self._shown

    def text(self) -> str:
        """Return the distribution as text to store, which is empty for the default."""
        shape, arguments = self._shape.chosen(), []
        if shape == "measured":
            sizes = filter(None, re.split(r"[,;]?\s+|;", self._values.text()))
            arguments = [units.from_user(size, self._shift.unit).replace(" ", "") for size in sizes]
        for key, field, shapes in (("cp", self._cp, _WITH_CP), ("shift", self._shift, _WITH_SHIFT)):
            if shape in shapes and (value := field.value()) is not None:
                arguments.append(f"{key}={units.stored(value)}")
        return " ".join([shape, *arguments]) if arguments or shape != "normal" else ""

    def _show_rows(self) -> None:
        shape = self._shape.chosen()
        self._form.show_rows([self._cp], shape in _WITH_CP)
        self._form.show_rows([self._shift], shape in _WITH_SHIFT)
        self._form.show_rows([self._values], shape == "measured")


def _unit(toleranced: Toleranced) -> str:
    if toleranced.is_length:
        return MM
    return toleranced.dimension.unit if toleranced.dimension else DEG


def _source(contributor: Contributor) -> str:
    """Return the text that says where a contributor's tolerance comes from."""
    assumed = words.is_assumed(contributor)
    return translate("Tolerance", "assumed") if assumed else contributor.source
