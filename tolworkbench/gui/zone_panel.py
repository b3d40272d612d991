"""The task panel that gives a face a geometric tolerance."""

from __future__ import annotations

from ..errors import InputError
from ..standards.zone_text import CHARACTERISTICS
from . import macro, selection
from .messages import plain_label
from .panel import Panel

_SHAPES = {"": "Between planes", "⌀": "Round (⌀)"}
_MODIFIERS = {"": "None", "M": "Maximum material", "L": "Least material"}
_RANKS = ("Primary", "Secondary", "Tertiary")


class ZonePanel(Panel):
    def __init__(self, action: str) -> None:
        context = selection.context()
        features = selection.features(context.source)
        if not 1 <= len(features) <= 1 + len(_RANKS):
            raise InputError("Select the face, and then up to three datum faces in their order.")
        super().__init__(action, "zone", context)
        self._feature, *datums = features
        self.rows.addRow("Of", plain_label(self._feature))
        names = {name: name.capitalize() for name in CHARACTERISTICS}
        self._characteristic = self.add_choice("Characteristic", "characteristic", names)
        self._width = self.add_field("Width", "width", "such as 0.1")
        self._shape = self.add_choice("Zone", "shape", _SHAPES)
        self._modifier = self.add_choice("Bonus", "modifier", _MODIFIERS)
        self._datums = [self.add_field(f"{rank} datum", rank.lower(), "none") for rank in _RANKS]
        self._datums[0].setToolTip("For a common datum, join two faces with a hyphen")
        for field, datum in zip(self._datums, datums, strict=False):
            field.setText(datum)

    def lines(self) -> list[str]:
        width = f"{self._shape.currentData()}{self._width.text().strip()}"
        frame = f"{self._characteristic.currentData()} {width} {self._modifier.currentData()}"
        cells = filter(None, (text.strip() for text in (frame, *(f.text() for f in self._datums))))
        return [macro.call("set_tolerance", self._feature, " | ".join(cells))]
