"""The task panel that gives a dimension its tolerance and its distribution."""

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
        self._now = self.add_text(translate("Tolerance", "Now"), "now")
        self._tolerance = self.add_field(translate("Tolerance", "Tolerance"), "tolerance")
        self._tolerance.setToolTip(
            translate(
                "Tolerance",
                "Equal: ±0.1\nDeviations, upper first: +0.2/-0.1\nLimits, lower first: 9.9..10.1\n"
                "ISO 286: H7",
            )
        )
        self._limits = self.add_text(translate("Tolerance", "Limits"), "limits")
        self._distribution = _Distribution(self)
        self._found: dict[str, Toleranced] = {}
        self._shown: Toleranced | None = None
        self.show_rows([self._between], False)

    def load(self) -> None:
        self._found = {}

    def recall(self, edited: DocumentObject) -> None:
        self.features = self.highlight(selection.references(edited))
        self._dimension.setEditText(self.preview.tolerance_name(edited.Name, edited.Dimension))
        self.stay_on(self._dimension.currentText(), self._dimension)
        self._toleranced()

    def follow(self) -> None:
        elements = [feature for feature in self.features if _ELEMENT.search(feature)]
        self.show_rows([self._between], len(elements) == 2)
        self._dimension.clear()
        self._forget_figures()
        if elements[2:]:
            raise InputError(
                translate("Tolerance", "Too much is selected. Take one or two features.")
            )
        offers = [",".join(elements)] if elements else self._offers()
        geared = self._of_train()
        offers = offers + geared if elements else geared + offers
        self._dimension.offer({name: name for name in offers})

    def show_preview(self) -> None:
        self._forget_figures()
        if not self._dimension.currentText().strip():
            return
        found = self._toleranced()
        if contributor := self._contributors().get(found.name):
            self._now.setText(f"{words.tolerance(contributor)} ({_source(contributor)})")
        dimension, text = found.dimension, self._typed(found)
        if dimension and (dimension.nominal or not dimension.gearing):
            self._nominal.setText(units.trimmed(dimension.nominal, dimension.unit))
        # What is shared, or is not drawn, has no one size to count from.
        if text and dimension and dimension.nominal:
            size, unit = dimension.nominal, dimension.unit
            lower, upper = parse_tolerance(text, found.name, size, unit, dimension.is_hole)
            self._limits.setText(units.span(size + lower, size + upper, unit))
        elif text:
            self._limits.setText(text)
        if contributor and contributor.origin == "table":
            raise InputError(words.table_comes_first(contributor))

    def lines(self) -> list[str]:
        if not self._dimension.currentText().strip():
            raise InputError(translate("Tolerance", "Select a feature, or choose a dimension."))
        found, lines = self._toleranced(), []
        if (text := self._typed(found)) != found.tolerance:
            lines.append(macro.call("set_tolerance", self._name(), text or None))
        if self._distribution.is_edited():
            scatter = self._distribution.text()
            lines.append(macro.call("set_distribution", self._name(), scatter or None))
        if not (lines or found.tolerance or found.distribution):
            raise InputError(translate("Tolerance", "Give a tolerance, a distribution, or both."))
        return lines

    def _forget_figures(self) -> None:
        for label in (self._nominal, self._now, self._limits):
            label.setText("\u2013")

    def _name(self) -> str:
        text = self._dimension.currentText().strip()
        is_between = not self._between.isHidden() and text == self._dimension.itemText(0)
        return str(text + self._between.chosen() * is_between)

    def _toleranced(self) -> Toleranced:
        """Also fills the fields in. What the user has edited stays."""
        name = self._name()
        if name not in self._found:
            self._found[name] = self.preview.toleranced(name)
        found = self._found[name]
        unit, is_edited = _unit(found), self._distribution.is_edited()
        self._distribution.set_unit(unit)
        examples = f"±{units.example(unit)}" + ", H7" * found.is_length
        features = self.preview.train_features.values()
        for d in [d for d in features if found.name in (d.name, *d.shares)][:1]:
            if d.gearing and d.gearing.is_radial:
                examples = f"runout {units.example(unit)}"
            elif d.kind == DimensionKind.CLEARANCE:
                examples = f"0..{units.example(unit)}"
        self._tolerance.setPlaceholderText(translate("Tolerance", "such as {}").format(examples))
        if not self._tolerance.isModified() and found is not self._shown:
            self._tolerance.setText(units.for_user(found.tolerance, unit))
        if not is_edited and found is not self._shown:
            self._distribution.show(found.distribution)
        self._shown = found
        return found

    def _typed(self, found: Toleranced) -> str:
        typed, unit = self._tolerance.text().strip(), _unit(found)
        is_kept = typed == units.for_user(found.tolerance, unit)
        return found.tolerance if is_kept else units.from_user(typed, unit)

    def _offers(self) -> list[str]:
        """The parameters of what is selected, then the contributors, with the largest first."""
        parts = {feature.partition(".")[0] for feature in self.features}
        found = [c for c in self._contributors().values() if not parts or c.owner in parts]
        picked = (pick.chain[-1] for pick in selection.picks() if self.features)
        names = self.preview.likely_names(picked, [c.name for c in found])
        shared = (c.specification for c in found if c.specification in (HOLES, PINS))
        return list(dict.fromkeys([*names, *shared]))

    def _of_train(self) -> list[str]:
        """A train's features and their types: those of the selected parts, or else all."""
        parts = {feature.partition(".")[0] for feature in self.features}
        found = [
            d
            for d in self.preview.train_features.values()
            if not parts or parts & {d.owner, d.name.partition(".")[0]}
        ]
        types, names = [name for d in found for name in d.shares], [d.name for d in found]
        return names + types if parts else types + names

    def _contributors(self) -> dict[str, Contributor]:
        """A study that cannot be analysed yet has none."""
        with suppress(ToleranceError):
            return self.preview.contributors
        return {}


class _Distribution:
    """The rows for a distribution."""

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
        """Empty for the default."""
        shape, found = self._shape.chosen(), []
        if shape == "measured":
            sizes = filter(None, re.split(r"[,;]?\s+|;", self._values.text()))
            found = [units.from_user(size, self._shift.unit).replace(" ", "") for size in sizes]
        for key, field, shapes in (("cp", self._cp, _WITH_CP), ("shift", self._shift, _WITH_SHIFT)):
            if shape in shapes and (value := field.value()) is not None:
                found.append(f"{key}={units.stored(value)}")
        return " ".join([shape, *found]) if found or shape != "normal" else ""

    def _show_rows(self) -> None:
        shape = self._shape.chosen()
        self._form.show_rows([self._cp], shape in _WITH_CP)
        self._form.show_rows([self._shift], shape in _WITH_SHIFT)
        self._form.show_rows([self._values], shape == "measured")


def _unit(found: Toleranced) -> str:
    return MM if found.is_length else found.dimension.unit if found.dimension else DEG


def _source(contributor: Contributor) -> str:
    assumed = words.is_assumed(contributor)
    return translate("Tolerance", "assumed") if assumed else contributor.source
