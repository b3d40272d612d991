"""Makes a user's text safe for matplotlib to letter, in whatever script it is written."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

from ..libraries import require
from .text import printable

BOLD, REGULAR = 700, 400
_FAMILY = "DejaVu Sans"
_RIGHT_TO_LEFT = re.compile(r"(?:(?!\d)[\u0590-\u08ff](?: +(?=[\u0590-\u08ff]))?)+")


def lettered(text: str, is_bold: bool = False) -> tuple[str, list[str]]:
    """The text to give matplotlib, and the font families that it needs.

    A character that no installed font has is written as its code, such as <U+4E2D>.
    """
    lines = [printable(line) for line in text.split("\n")]
    families = {letter: _family_of(letter, is_bold) for line in lines for letter in line}
    text = "\n".join(
        "".join(letter if families[letter] else _code(letter) for letter in line) for line in lines
    )
    if require("matplotlib").__version_info__ < (3, 11):  # which sets all text left to right
        text = _RIGHT_TO_LEFT.sub(lambda run: run[0][::-1], text)
    # Between two dollar signs, text would be read as a formula.
    return text.replace("$", r"\$"), list(
        dict.fromkeys([_FAMILY, *filter(None, families.values())])
    )


def letter(artist: Any) -> Any:
    """Treat a matplotlib Text that holds a user's words. Do it once for each."""
    text, families = lettered(artist.get_text(), artist.get_fontweight() == BOLD)
    artist.set(text=text, fontfamily=families, usetex=False, parse_math=True)
    return artist


def shortened(text: str, most: int) -> str:
    """From the middle, because the names of dimensions differ at both ends."""
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - (most + 1) // 2 :]}"


def advance(text: str, is_bold: bool) -> float:
    """Its width, in units of the font's size."""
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
    wanted = manager.FontProperties(family=[family], weight=BOLD if is_bold else REGULAR)
    return manager.get_font(manager.findfont(wanted))


@cache
def _family_of(character: str, is_bold: bool) -> str:
    manager = require("matplotlib.font_manager")
    if ord(character) in _characters(_FAMILY, is_bold):
        return _FAMILY
    # The last resort has a box for every character, and the TeX fonts have codes of their own.
    names = {
        font.name
        for font in manager.fontManager.ttflist
        if font.style == "normal" and not re.match(r"Last ?Resort|cm\w+10|STIXNon", font.name)
    }
    ranked = sorted(names, key=lambda name: ("Sans" not in name, name))
    return next((name for name in ranked if ord(character) in _characters(name, is_bold)), "")


@cache
def _characters(family: str, is_bold: bool) -> frozenset[int]:
    try:
        font = _font(family, is_bold)
        return frozenset(font.get_charmap() if font.scalable else ())
    except (OSError, RuntimeError):  # a font that was removed or cannot be read
        return frozenset()
