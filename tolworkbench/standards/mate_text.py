"""Reads what a user sets for a mate, from text such as `off`, `M5 random` or `seated -z`."""

from __future__ import annotations

import re

from ..errors import InputError
from ..model.mate import MateSetting, Position
from .screws import screw_named

_POSITIONS = {position.value: position for position in Position} | {"centered": Position.CENTRED}
_SYNTAX_HELP = (
    "Write on or off; float, random, centred, or seated and a side such as -z; a screw such as M5, "
    "#10 or 1/4; or one of each."
)


def parse_mate_setting(text: str, mate: str) -> MateSetting:
    """Return the setting that a text describes, or raise an InputError that names the mate."""
    refusal = f"The setting '{text[:80]}' of the mate {mate} cannot be used."
    values: dict[str, object] = {}
    for word in text.replace("\u2212", "-").replace(",", " ").split():
        lower = word.lower()
        entry: tuple[str, object]
        if lower in ("on", "off"):
            entry = "is_on", lower == "on"
        elif lower in _POSITIONS:
            entry = "position", _POSITIONS[lower]
        elif side := re.fullmatch(r"([+-]?)([xyz])", lower):
            sign = -1.0 if side[1] == "-" else 1.0
            entry = "side", tuple(sign * (axis == side[2]) for axis in "xyz")
        elif screw := screw_named(word):
            entry = "screw", screw.name
        else:
            raise InputError(f"{refusal} {_SYNTAX_HELP}")
        if entry[0] in values:
            raise InputError(f"{refusal} {_SYNTAX_HELP}")
        values[entry[0]] = entry[1]
    setting = MateSetting(**values)  # type: ignore[arg-type]
    if (setting.position is Position.SEATED) != bool(setting.side):
        raise InputError(
            f"{refusal} Write seated with the direction in which its second part is pushed, as in "
            "'seated -z'."
        )
    return setting
