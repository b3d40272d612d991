"""Provides the task panel for correlations."""

from __future__ import annotations

from collections import Counter

from ...cad.compat import DocumentObject
from ...errors import InputError
from ...model.dimension import RATIO
from ...objects.entries.correlation import CORRELATION
from .. import macro
from ..command_info import CommandInfo, ToolGroup, has_study
from ..text import translate
from .base import Panel


class CorrelationPanel(Panel):
    """The panel that makes contributors vary together."""

    command = CommandInfo(
        "Tolerance_Correlate",
        translate("Tolerance", "Correlate"),
        translate(
            "Tolerance", "Let dimensions vary together, as links do that are bored in one stack"
        ),
        "correlate",
        has_study,
        group=ToolGroup.TOLERANCES,
    )

    @staticmethod
    def edit_action(obj: DocumentObject) -> str:
        return translate("Tolerance", "Edit correlation") if CORRELATION.has(obj) else ""

    def build(self) -> None:
        self.ask(
            translate(
                "Tolerance",
                "Tick the dimensions that are made together. Click parts to list only theirs.",
            )
        )
        self._names = self.add_checklist("dimensions")
        self._coefficient = self.add_quantity(
            translate("Tolerance", "Coefficient"), "coefficient", RATIO, "1", 0.1
        )
        self._coefficient.set_value(1.0)
        self._coefficient.setToolTip(
            translate("Tolerance", "Above 0, and 1 if they are always off alike")
        )

    def recall(self, edited: DocumentObject) -> None:
        self._coefficient.set_value(edited.Coefficient)
        self._offer(list(map(self.preview.proper_name, edited.Dimensions)))

    def follow(self) -> None:
        self._offer(self._names.ticked())

    def lines(self) -> list[str]:
        removal = [macro.remove(self.edited)] if self.edited else []
        names, coefficient = self._names.ticked(), self._coefficient.value()
        if not names:
            raise InputError(translate("Tolerance", "Tick the dimensions that vary together."))
        return [*removal, macro.call("correlate", names, coefficient=coefficient)]

    def _offer(self, ticked: list[str]) -> None:
        """List the contributors that vary, and the specifications that several of them share.

        If parts are selected, only their contributors are listed. The `ticked` names come first.
        """
        options = {name: name for name in ticked}
        self._names.offer(options, ticked)
        varying = [c for c in self.preview.contributors.values() if c.sigma]
        if not varying:
            raise InputError(
                translate("Tolerance", "Add a requirement first, so that there are contributors.")
            )
        parts = {feature.partition(".")[0] for feature in self.features}
        options |= {c.name: c.name for c in varying if not parts or c.owner in parts}
        text = translate("Tolerance", "All {} with {}")
        counts = Counter(c.specification for c in varying).items()
        groups = {name: text.format(count, name) for name, count in counts if count > 1}
        options |= groups
        order = sorted(options, key=lambda name: (name not in ticked, name in groups, name))
        self._names.offer({name: options[name] for name in order}, ticked)
