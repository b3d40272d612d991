"""Prepares a user's text so that matplotlib can draw it safely, in any writing system."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

from ..libraries import require
from .text import printable

BOLD, REGULAR = 700, 400
_FAMILY = "DejaVu Sans"
_RIGHT_TO_LEFT = re.compile(r"(?:(?!\d)[\u0590-\u08ff](?: +(?=[\u0590-\u08ff]))?)+")


def safe_text(text: str, is_bold: bool = False) -> tuple[str, list[str]]:
    """Return the text to pass to matplotlib, and the font families that it needs.

    A character that no installed font has is written as its code, such as <U+4E2D>.
    """
    lines = [printable(line) for line in text.split("\n")]
    families = {character: _family_of(character, is_bold) for line in lines for character in line}
    text = "\n".join(
        "".join(character if families[character] else _code(character) for character in line)
        for line in lines
    )
    # Before version 3.11, matplotlib draws all text from left to right.
    if require("matplotlib").__version_info__ < (3, 11):
        text = _RIGHT_TO_LEFT.sub(lambda run: run[0][::-1], text)
    needed_families = list(dict.fromkeys([_FAMILY, *filter(None, families.values())]))
    # Between two dollar signs, text would be read as a formula.
    return text.replace("$", r"\$"), needed_families


def prepare_artist(artist: Any) -> Any:
    """Apply `safe_text` to a matplotlib Text that holds a user's words, and return that Text.

    Call this only once for each Text, because a second call would escape its text again.
    """
    text, families = safe_text(artist.get_text(), artist.get_fontweight() == BOLD)
    artist.set(text=text, fontfamily=families, usetex=False, parse_math=True)
    return artist


def shortened(text: str, max_length: int) -> str:
    """Return the text cut to `max_length` characters, with an ellipsis in the middle.

    The middle is removed because the names of dimensions differ at both ends.
    """
    if len(text) <= max_length:
        return text
    return f"{text[: max_length // 2]}…{text[1 - (max_length + 1) // 2 :]}"


def advance(text: str, is_bold: bool) -> float:
    """Return the width of the text, as a multiple of the font size."""
    return sum(_advance(character, is_bold) for character in text)


def is_truetype(family: str) -> bool:
    return str(_font(family).fname).lower().endswith(".ttf")


@cache
def _advance(character: str, is_bold: bool) -> float:
    if not (family := _family_of(character, is_bold)):
        return advance(_code(character), is_bold)
    font = _font(family, is_bold)
    font.set_size(100, 72)
    return float(font.load_char(ord(character)).linearHoriAdvance) / 65536 / 100


def _code(character: str) -> str:
    return f"<U+{ord(character):04X}>"


def _font(family: str, is_bold: bool = False) -> Any:
    manager = require("matplotlib.font_manager")
    properties = manager.FontProperties(family=[family], weight=BOLD if is_bold else REGULAR)
    return manager.get_font(manager.findfont(properties))


@cache
def _family_of(character: str, is_bold: bool) -> str:
    """Return an installed font family that has the character, or an empty string if none has."""
    manager = require("matplotlib.font_manager")
    if ord(character) in _characters(_FAMILY, is_bold):
        return _FAMILY
    # The Last Resort font draws a box for every character, and the TeX fonts use other codes.
    names = {
        font.name
        for font in manager.fontManager.ttflist
        if font.style == "normal" and not re.match(r"Last ?Resort|cm\w+10|STIXNon", font.name)
    }
    ranked = sorted(names, key=lambda name: ("Sans" not in name, name))
    return next((name for name in ranked if ord(character) in _characters(name, is_bold)), "")


@cache
def _characters(family: str, is_bold: bool) -> frozenset[int]:
    """Return the code points that a font family can draw."""
    try:
        font = _font(family, is_bold)
        return frozenset(font.get_charmap() if font.scalable else ())
    except (OSError, RuntimeError):  # The font was removed, or cannot be read.
        return frozenset()
