"""Reads a geometric tolerance from text such as `position ⌀0.2 M | Face5 | Face1`.

The text has the same order as a feature control frame.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from ..errors import InputError
from ..model.dimension import MM
from .gdt import CHARACTERISTICS
from .tolerance_text import parse_amount

_SYMBOLS = {symbol: c.name for c in CHARACTERISTICS.values() for symbol in c.symbols}
_MODIFIERS = {"m": "MMC", "ⓜ": "MMC", "mmc": "MMC", "l": "LMC", "ⓛ": "LMC", "lmc": "LMC"}
_WIDTH = re.compile(r"(⌀|ø|∅|dia\.?)?\s*(.*?)\s*(?:\(?(?<![a-zµμ])(mmc|lmc|m|l|ⓜ|ⓛ)\)?)?")
_EXAMPLE = "Write it as 'position ⌀0.2 M | Face5 | Face1 | Face3'."


class ZoneText(NamedTuple):
    """A geometric tolerance, as it is written.

    Each entry of `datums` has the name of one element, or two names for a common datum. `modifier`
    is MMC, LMC or empty.
    """

    characteristic: str
    width: float
    is_round: bool = False
    modifier: str = ""
    datums: tuple[tuple[str, ...], ...] = ()

    def __str__(self) -> str:
        width = f"{self.width:.9f}".rstrip("0").rstrip(".")
        sign = "⌀" if self.is_round else ""
        frame = f"{self.characteristic} {sign}{width} {self.modifier[:1]}".strip()
        return " | ".join([frame, *map("-".join, self.datums)])


def characteristic_of(text: str) -> str | None:
    """Return the characteristic whose name or symbol starts the text, or None."""
    word = re.match(r"\s*([A-Za-z]+|\S)", text)
    name = _SYMBOLS.get(word[1], word[1].lower()) if word else None
    return name if name in CHARACTERISTICS else None


def parse_zone(text: str, name: str) -> ZoneText:
    """Return the geometric tolerance that a text specifies, or raise an InputError.

    `name` is the feature or the dimension that has the tolerance, for error messages.
    """
    characteristic = characteristic_of(text)
    if characteristic is None:
        raise InputError(
            f"The tolerance '{text}' of {name} must start with one of "
            f"{', '.join(CHARACTERISTICS)}. {_EXAMPLE}"
        )
    size, *datums = re.sub(r"^\s*([A-Za-z]+|\S)\s*\|?", "", text).split("|")
    match = _WIDTH.fullmatch(" ".join(size.lower().split()))
    sign, amount, modifier = match.groups() if match else ("", size, "")
    if re.search(r"[0-9] ?m$", amount):
        raise InputError(f"The tolerance '{text}' of {name} can have one modifier. {_EXAMPLE}")
    width = parse_amount(amount, f"The width of the {characteristic} zone of {name}", MM)
    if width < 0 or (round(width, 9) == 0 and not modifier):
        raise InputError(f"The {characteristic} zone of {name} must be wider than 0. {_EXAMPLE}")
    cells = [tuple(part.strip() for part in cell.split("-")) for cell in datums if cell.strip()]
    if len(cells) > 3 or not all(all(cell) for cell in cells):
        raise InputError(f"The tolerance '{text}' of {name} can have up to 3 datums. {_EXAMPLE}")
    return ZoneText(characteristic, width, bool(sign), _MODIFIERS.get(modifier, ""), tuple(cells))
