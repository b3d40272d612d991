"""Shows and reads the engine's millimetres and degrees in the user's unit system.

FreeCAD changes the unit with the size of a value, which would put µm beside m in one stack-up. Here
every length is in inches under an imperial system, and in millimetres under any other.
"""

from __future__ import annotations

import math
import re
from contextlib import suppress
from typing import Any, NamedTuple

import FreeCAD

from ..errors import InputError
from ..model.dimension import ARCMIN, DEG, MM, MRAD, RATIO
from ..report import wording
from ..standards.tolerance_text import fit_in, parse_amount
from .text import translate

INCH, NEWTON = "in", "N"
_MM_PER_INCH, _NEWTONS_PER_POUND = 25.4, 4.4482216152605
# A word is matched only so that the digits in `H7` or `Face5` do not pass for a number.
_AMOUNT = re.compile(
    r"""\.\.|[a-z_]\w*|(\d+(?:[.,]\d+)?|[.,]\d+)"""
    r"""(?:\s*((?:mm|[uµμ]m|cm|(?-i:m)|in(?:ch(?:es)?)?|thou)\b|["\u2033\u201d]|''))?""",
    re.I,
)
# FreeCAD's parser is given one unit at a time: a sum of unlike ones throws through Python.
_TYPED = re.compile(r"([\d\s.,+\-*/()e]*[\d.)])\s*((?:[^\W\d]+|[°'\"\u2032\u2033])(?:/[a-z]+)?)?")
_PROCESS_LIMIT = re.compile(r"(m(?:in|ax)\s*=\s*)([\d.].*?)(?=[\s,;]+[a-z]+\s*=|$)", re.I)
_THOUSANDS = re.compile(r"(?<![\d.])[1-9]\d{0,2},\d{3}(?!\d)")
# FreeCAD would subtract, where 1-1/2 is meant as one and a half.
_MIXED_FRACTION = re.compile(r"\d-\d+/\d")
_UNKNOWN_TO_FREECAD = {ARCMIN: "1 \u2032", MRAD: "0.001 rad"}
_OF_ARC = {"'": "\u2032", '"': "\u2033"}


class Unit(NamedTuple):
    """`size` is one of it in the engine's unit."""

    symbol: str
    size: float = 1.0

    @property
    def suffix(self) -> str:
        return wording.unit_suffix(self.symbol)


def is_imperial() -> bool:
    size = FreeCAD.Units.Quantity(100.0, FreeCAD.Units.Length).getUserPreferred()[1]
    return any(math.isclose(size, inches * _MM_PER_INCH) for inches in (1, 12))


def shown(unit: str) -> Unit:
    """The user's unit for a result's `unit`, such as `mm`, `deg` or `mm/s`."""
    if unit.partition("/")[0] == MM and is_imperial():
        return Unit(unit.replace(MM, INCH), _MM_PER_INCH)
    if unit == NEWTON and is_imperial():
        return Unit("lbf", _NEWTONS_PER_POUND)
    return Unit(unit.replace(DEG, "°"))


def figure(value: float, unit: str, places: int = 3) -> str:
    """The number alone, at least as fine as `places` decimals of the engine's unit."""
    size = shown(unit).size
    return wording.figure(value / size, places + math.ceil(math.log10(size)))


def amount(value: float, unit: str, places: int = 3) -> str:
    return figure(value, unit, places) + shown(unit).suffix


def short_figure(value: float, unit: str, places: int = 4) -> str:
    """As `figure`, less the zeros that end it."""
    return figure(value, unit, places).rstrip("0").rstrip(".")


def trimmed(value: float, unit: str, places: int = 4) -> str:
    return short_figure(value, unit, places) + shown(unit).suffix


def span(low: float, high: float, unit: str) -> str:
    first, last = short_figure(low, unit), short_figure(high, unit)
    text = last if first == last else translate("Tolerance", "{} to {}").format(first, last)
    return text + shown(unit).suffix


def example(unit: str) -> str:
    """A usual tolerance, for the hint in an empty field."""
    return ("0.1" if shown(unit).size == 1 else "0.005") + shown(unit).suffix


def stored(value: float) -> str:
    """A number in the engine's unit, as the text of a fit or a distribution takes it."""
    return f"{value:.9f}".rstrip("0").rstrip(".")


def from_user(text: str, unit: str) -> str:
    """A typed tolerance, as the engine must be given it: `±0.002` may become `±0.002 in`."""
    if unit != MM or not is_imperial():
        return text
    if not fit_in(text):
        return _spelled_out(text, INCH)
    if any(match[1] and not match[2] for match in _AMOUNT.finditer(text)):
        refusal = translate(
            "Tolerance", "The size in '{}' has no unit. ISO 286 is metric: write it as in 12 mm H7."
        )
        raise InputError(refusal.format(text))
    return text


def for_user(text: str, unit: str) -> str:
    """A stored tolerance, as a field must show it: `±0.1` may become `±0.1 mm`."""
    return _spelled_out(text, MM) if unit == MM and is_imperial() else text


def process_from_user(text: str, unit: str) -> str:
    """Of a process, only the limits are lengths."""
    return _with_limits_in(text, INCH) if unit == MM and is_imperial() else text


def process_for_user(text: str, unit: str) -> str:
    return _with_limits_in(text, MM) if unit == MM and is_imperial() else text


def _with_limits_in(text: str, symbol: str) -> str:
    return _PROCESS_LIMIT.sub(lambda match: match[1] + _spelled_out(match[2], symbol), text)


def _spelled_out(text: str, symbol: str) -> str:
    """Each bare number but 0 gets the unit that is written last, or else `symbol`."""
    symbol = [symbol, *(match[2] for match in _AMOUNT.finditer(text) if match[2])][-1]

    def spelled(match: re.Match[str]) -> str:
        is_bare = match[1] and not match[2] and match[1].strip("0.,")
        return f"{match[0]} {symbol}" if is_bare else match[0]

    return _AMOUNT.sub(spelled, text)


def read(text: str, what: str, unit: str) -> float:
    """A typed amount, such as `1/8` or `0.2 kN`, in the engine's unit. `what` names it."""
    match = _TYPED.fullmatch(text.replace("\u2212", "-"))
    if not match and unit == DEG:
        return parse_amount(text, what, DEG)
    if _THOUSANDS.search(text):
        refusal = translate("Tolerance", "{}: the comma in '{}' is unclear. Use a point, or none.")
        raise InputError(refusal.format(what, text))
    if match and not _MIXED_FRACTION.search(text):
        with suppress(ValueError):
            value = FreeCAD.Units.Quantity(match[1]).Value * _size(match[2], unit)
            if math.isfinite(value):
                # 0.004 in is to be 0.1016 in the macro, and not 0.10159999999999999.
                short = float(f"{value:.12g}")
                return short if math.isclose(short, value, rel_tol=1e-15) else value
    refusal = translate("Tolerance", "{}: '{}' cannot be used. Write it as in {}.")
    raise InputError(refusal.format(what, text, "1.5" + shown(unit).suffix))


def _size(symbol: str | None, unit: str) -> float:
    """One of a typed unit in the engine's, or NaN if they are not alike."""
    if not symbol:
        return shown(unit).size
    if unit == RATIO:
        return math.nan
    own = _one(unit)
    is_angle = own.Unit == FreeCAD.Units.Angle
    typed = _one(_OF_ARC.get(symbol, symbol) if is_angle else symbol)
    return typed.Value / own.Value if typed.Unit == own.Unit else math.nan


def _one(symbol: str) -> Any:
    return FreeCAD.Units.Quantity(_UNKNOWN_TO_FREECAD.get(symbol, f"1 {symbol}"))
