"""Provides the task panel for the settings of a whole study."""

from __future__ import annotations

from typing import Any

from ...cad.object_types import is_sketch
from ...model.dimension import RATIO
from ...model.mate import JOINTS, SOLIDS
from ...objects import schema
from ...objects.checks import checked_cpk, checked_inflation
from ...standards.iso2768 import CLASSES, GEOMETRIC_CLASSES
from .. import macro
from ..command_info import CommandInfo, ToolGroup
from ..text import translate
from ..widgets.fields import Form
from .base import Panel


class Assumptions:
    """The rows for the general class and the inflation factor."""

    def __init__(self, form: Form) -> None:
        names = (
            translate("Tolerance", "fine"),
            translate("Tolerance", "medium"),
            translate("Tolerance", "coarse"),
            translate("Tolerance", "very coarse"),
        )
        sizes = {
            letter: f"ISO 2768-{letter}, {name}"
            for letter, name in zip(CLASSES, names, strict=True)
        }
        self._sizes = form.add_choice(translate("Tolerance", "Sizes"), "general", sizes)
        self._sizes.setToolTip(
            translate("Tolerance", "For lengths and angles that have no tolerance of their own")
        )
        zones = {"": translate("Tolerance", "Exact")} | {
            letter: f"ISO 2768-{letter}" for letter in GEOMETRIC_CLASSES
        }
        self._zones = form.add_choice(translate("Tolerance", "Geometry"), "geometry", zones)
        self._zones.setToolTip(translate("Tolerance", "For parallelism, squareness and coaxiality"))
        self._inflation = form.add_quantity(
            translate("Tolerance", "Factor on σ"), "inflation", RATIO, "1", 0.1
        )
        self._inflation.setToolTip(
            translate("Tolerance", "From 1 to 10. For processes that drift, 1.5 is usual")
        )

    def show(self, general: str, inflation: float) -> None:
        self._sizes.choose(general[:1])
        self._zones.choose(general[1:])
        self._inflation.set_value(inflation)

    def general(self) -> str:
        """Return the ISO 2768 class, such as `m` or `mK`."""
        return self._sizes.chosen() + self._zones.chosen()

    def inflation(self) -> float:
        factor = self._inflation.value()
        return checked_inflation(1.0 if factor is None else factor)


class Criterion:
    """The rows that choose which range must stay within a requirement's limits."""

    def __init__(self, form: Form) -> None:
        bases = {"": translate("Tolerance", "RSS"), "worst": translate("Tolerance", "Worst case")}
        self._basis = form.add_choice(translate("Tolerance", "Pass by"), "basis", bases)
        self._cpk = form.add_quantity(translate("Tolerance", "Target Cpk"), "cpk", RATIO, "1", 0.1)
        self._cpk.setToolTip(
            translate("Tolerance", "The mean ± (play + 3σ × Cpk) must keep within the limits")
        )
        self._basis.currentIndexChanged.connect(lambda index: self._cpk.setEnabled(not index))

    def show(self, cpk: float, is_worst_case: bool) -> None:
        self._basis.choose("worst" if is_worst_case else "")
        self._cpk.set_value(cpk)

    def settings(self) -> dict[str, Any]:
        """Return the chosen settings, by their names in `Study`."""
        cpk = self._cpk.value()
        cpk = checked_cpk(1.0 if cpk is None else cpk)
        return {"cpk": cpk, "worst_case": bool(self._basis.chosen())}


class SettingsPanel(Panel):
    """The panel that sets a study's name, table, pass criterion and assumptions."""

    command = CommandInfo(
        "Tolerance_Settings",
        translate("Tolerance", "Study settings"),
        translate("Tolerance", "Set the study's name, its general tolerances and its table"),
        "settings",
        group=ToolGroup.STUDY,
    )

    def build(self) -> None:
        self._name = self.add_field(translate("Tolerance", "Name"), "name")
        self._table = self.add_choice(translate("Tolerance", "Table"), "table", {})
        self._table.setToolTip(
            translate("Tolerance", "A spreadsheet of tolerances, which come before all others")
        )
        self._criterion = Criterion(self)
        self.add_heading(translate("Tolerance", "What is assumed"))
        ways = {
            SOLIDS: translate("Tolerance", "Solids that touch"),
            JOINTS: translate("Tolerance", "Joints, as picked"),
        }
        self._locating = self.add_choice(translate("Tolerance", "Locate by"), "locating", ways)
        self._locating.setToolTip(
            translate("Tolerance", "Real parts sit on their faces, pins and screws, not on joints")
        )
        self._assumptions = Assumptions(self)

    def load(self) -> None:
        source, study = self.context
        self._name.setText(study.name if study else "")
        sheets = source.Document.findObjects("Spreadsheet::Sheet")
        tables = {s.Name: s.Label for s in sheets if schema.kind_of(s) in ("", schema.TABLE)}
        self._table.offer({"": translate("Tolerance", "None")} | tables)
        self._table.choose(self._stored_table())
        self._criterion.show(self.setting("cpk"), self.setting("worst_case"))
        self._locating.choose(self.setting("locating"))
        self.show_rows([self._locating], not is_sketch(source))
        self._assumptions.show(self.setting("general"), self.setting("inflation"))

    def lines(self) -> list[str]:
        (source, study), assumptions = self.context, self._assumptions
        lines = self.changes(general=assumptions.general(), inflation=assumptions.inflation())
        lines += self.changes(**self._criterion.settings(), locating=self._locating.chosen())
        if (name := self._name.text().strip()) and not (study and name == study.name):
            lines.append(macro.assign("Label", name, "study.object"))
        if (table := self._table.chosen()) != self._stored_table():
            sheet = macro.reference(source.Document.getObject(table)) if table else None
            lines.append(f"study.import_tolerances({sheet})")
        return lines

    def _stored_table(self) -> str:
        study = self.context.study
        return str(study.object.Table.Name) if study and study.object.Table else ""
