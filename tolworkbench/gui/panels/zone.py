"""Provides the task panel for geometric tolerances."""

from __future__ import annotations

from ...cad.compat import DocumentObject
from ...errors import InputError
from ...model.dimension import MM
from ...objects.entries.tolerance import TOLERANCE
from ...standards.gdt import CHARACTERISTICS
from ...standards.zone_text import ZoneText, parse_zone
from ...study.preview import is_geometric
from .. import macro, units
from ..command_info import CommandInfo, ToolGroup
from ..text import translate
from .base import Panel


class ZonePanel(Panel):
    """The panel that gives a face a tolerance zone and its datums."""

    command = CommandInfo(
        "Tolerance_GeometricTolerance",
        translate("Tolerance", "Geometric tolerance"),
        translate("Tolerance", "Give a face a zone, such as position or flatness, and its datums"),
        "zone",
        group=ToolGroup.TOLERANCES,
    )

    @staticmethod
    def edit_action(obj: DocumentObject) -> str:
        is_zone = TOLERANCE.has(obj) and is_geometric(TOLERANCE.read(obj))
        return translate("Tolerance", "Edit geometric tolerance") if is_zone else ""

    def build(self) -> None:
        self.ask(
            translate(
                "Tolerance", "Click the face, and then up to three datum faces in their order."
            ),
            shows_picks=True,
        )
        names = {
            "position": translate("Tolerance", "Position"),
            "coaxiality": translate("Tolerance", "Coaxiality"),
            "runout": translate("Tolerance", "Run-out"),
            "parallelism": translate("Tolerance", "Parallelism"),
            "perpendicularity": translate("Tolerance", "Perpendicularity"),
            "angularity": translate("Tolerance", "Angularity"),
            "profile": translate("Tolerance", "Profile"),
            "flatness": translate("Tolerance", "Flatness"),
        }
        self._characteristic = self.add_choice(
            translate("Tolerance", "Type"),
            "characteristic",
            {name: names.get(name, name.capitalize()) for name in CHARACTERISTICS},
        )
        hint = translate("Tolerance", "such as {}").format(units.example(MM))
        self._width = self.add_quantity(translate("Tolerance", "Width"), "width", MM, hint, 0.01)
        self._is_round = self.add_tick(translate("Tolerance", "The zone is round (⌀)"), "round")
        modifiers = {
            "": translate("Tolerance", "None"),
            "MMC": translate("Tolerance", "Maximum material"),
            "LMC": translate("Tolerance", "Least material"),
        }
        self._modifier = self.add_choice(translate("Tolerance", "Bonus"), "modifier", modifiers)
        self.add_heading(translate("Tolerance", "Datums"))
        ranks = {
            "primary": translate("Tolerance", "Primary"),
            "secondary": translate("Tolerance", "Secondary"),
            "tertiary": translate("Tolerance", "Tertiary"),
        }
        none = translate("Tolerance", "none")
        self._datums = [self.add_field(label, name, none) for name, label in ranks.items()]
        for field in self._datums:
            field.setToolTip(translate("Tolerance", "For a common datum, write Face2-Face6"))

    def recall(self, edited: DocumentObject) -> None:
        zone = parse_zone(edited.Tolerance, edited.Dimension)
        self._characteristic.choose(zone.characteristic)
        self._width.set_value(zone.width)
        self._is_round.setChecked(zone.is_round)
        self._modifier.choose(zone.modifier)
        self.recall_picks(edited)
        # The faces may have been renumbered since the text was written.
        faces = iter(self._datum_faces())
        self._show_datums(["-".join(next(faces, "") for _ in datum) for datum in zone.datums])

    def follow(self) -> None:
        self._show_datums(self._datum_faces())
        if len(self._datum_faces()) > len(self._datums):
            raise InputError(translate("Tolerance", "Only the first three datums are taken."))

    def lines(self) -> list[str]:
        if not self.features:
            raise InputError(translate("Tolerance", "Select the face that has the zone."))
        if (width := self._width.value()) is None:
            raise InputError(translate("Tolerance", "Give the width of the zone."))
        cells = filter(None, (field.text().strip() for field in self._datums))
        zone = ZoneText(
            self._characteristic.chosen(),
            width,
            self._is_round.isChecked(),
            self._modifier.chosen(),
            tuple((cell,) for cell in cells),
        )
        removal = [macro.remove(self.edited)] if self.edited else []
        return [*removal, macro.call("set_tolerance", self.features[0], str(zone))]

    def _datum_faces(self) -> list[str]:
        """Return the selected datum faces, without the path that they share with the first face."""
        path = "".join(self.features[:1]).rpartition(".")[0]
        return [feature.removeprefix(f"{path}.") for feature in self.features[1:]]

    def _show_datums(self, cells: list[str]) -> None:
        for field, cell in zip(self._datums, [*cells, "", "", ""], strict=False):
            field.setText(cell)
