"""Provides the task panel for grounded parts."""

from __future__ import annotations

from ...cad.object_types import is_sketch
from ...cad.paths import Tree, is_datum, title
from ...errors import InputError
from .. import macro
from ..command_info import CommandInfo, ToolGroup
from ..text import translate
from .base import Panel


class GroundPanel(Panel):
    """The panel that chooses the parts that do not move in the study."""

    command = CommandInfo(
        "Tolerance_Ground",
        translate("Tolerance", "Ground parts"),
        translate("Tolerance", "Let parts stay put in the study"),
        "ground",
        group=ToolGroup.MECHANISM,
    )

    def build(self) -> None:
        self.ask(
            translate(
                "Tolerance",
                "Click or tick the parts that stay put, besides any with a grounded joint.",
            )
        )
        self._parts = self.add_checklist("parts")
        self._unticked: set[str] = set()
        self._parts.changed.connect(lambda: self._on_ticked())

    def follow(self) -> None:
        if is_sketch(self.context.source):
            raise InputError(
                translate("Tolerance", "A sketch's axes are its ground. Select parts.")
            )
        parts = [part for part, _ in Tree(self.context.source).parts.values() if not is_datum(part)]
        picked = (feature.partition(".")[0] for feature in self.features)
        ticked = {*self._parts.ticked(), *(set(self._stored_parts()) - self._unticked), *picked}
        self._parts.offer({part.Name: title(part) for part in parts}, ticked)

    def lines(self) -> list[str]:
        stored, ticked = self._stored_parts(), self._parts.ticked()
        if not (stored or ticked):
            raise InputError(translate("Tolerance", "Select the parts that stay put."))
        lines = [macro.call("ground", name) for name in ticked if name not in stored]
        if (kept := [name for name in stored if name in ticked]) != stored:
            parts = map(self.context.source.Document.getObject, kept)
            lines.insert(0, f"study.object.Grounded = [{', '.join(map(macro.reference, parts))}]")
        return lines

    def _stored_parts(self) -> list[str]:
        study = self.context.study
        return [part.Name for part in study.object.Grounded] if study else []

    def _on_ticked(self) -> None:
        """Clear the selection, and remember the grounded parts that the user has unticked."""
        self.highlight([])
        self._unticked = set(self._stored_parts()) - set(self._parts.ticked())
