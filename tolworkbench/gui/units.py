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
# Words are matched only so that the digits in `H7` or `Face5` are not read as a number.
_AMOUNT = re.compile(
    r"""\.\.|[a-z_]\w*|(\d+(?:[.,]\d+)?|[.,]\d+)"""
    r"""(?:\s*((?:mm|[uµμ]m|cm|(?-i:m)|in(?:ch(?:es)?)?|thou)\b|["\u2033\u201d]|''))?""",
    re.I,
)
# FreeCAD's parser gets one unit at a time, because a sum of incompatible units throws a C++
# exception through Python.
_NUMBER_AND_UNIT = re.compile(
    r"([\d\s.,+\-*/()e]*[\d.)])\s*((?:[^\W\d]+|[°'\"\u2032\u2033])(?:/[a-z]+)?)?"
)
_PROCESS_LIMIT = re.compile(r"(m(?:in|ax)\s*=\s*)([\d.].*?)(?=[\s,;]+[a-z]+\s*=|$)", re.I)
_THOUSANDS = re.compile(r"(?<![\d.])[1-9]\d{0,2},\d{3}(?!\d)")
# FreeCAD would read 1-1/2 as a subtraction, although the user means one and a half.
_MIXED_FRACTION = re.compile(r"\d-\d+/\d")
_UNKNOWN_TO_FREECAD = {ARCMIN: "1 \u2032", MRAD: "0.001 rad"}
_ARC_SYMBOLS = {"'": "\u2032", '"': "\u2033"}


class Unit(NamedTuple):
    """A unit in which values are shown.

    `size` is the value of one such unit in the engine's unit, such as 25.4 for the inch.
    """

    symbol: str
    size: float = 1.0

    @property
    def suffix(self) -> str:
        """The text that follows a number in this unit."""
        return wording.unit_suffix(self.symbol)


def is_imperial() -> bool:
    """Return whether FreeCAD's unit system shows lengths in inches or feet."""
    size = FreeCAD.Units.Quantity(100.0, FreeCAD.Units.Length).getUserPreferred()[1]
    return any(math.isclose(size, inches * _MM_PER_INCH) for inches in (1, 12))


def shown(unit: str) -> Unit:
    """Return the user's unit for a result's `unit`, such as `mm`, `deg` or `mm/s`."""
    if unit.partition("/")[0] == MM and is_imperial():
        return Unit(unit.replace(MM, INCH), _MM_PER_INCH)
    if unit == NEWTON and is_imperial():
        return Unit("lbf", _NEWTONS_PER_POUND)
    return Unit(unit.replace(DEG, "°"))


def figure(value: float, unit: str, places: int = 3) -> str:
    """Return a value as a number in the user's unit, without the unit's symbol.

    Its resolution is at least that of `places` decimals in the engine's unit.
    """
    size = shown(unit).size
    return wording.figure(value / size, places + math.ceil(math.log10(size)))


def amount(value: float, unit: str, places: int = 3) -> str:
    """Return the text of `figure`, followed by the user's unit."""
    return figure(value, unit, places) + shown(unit).suffix


def short_figure(value: float, unit: str, places: int = 4) -> str:
    """Return the text of `figure` without trailing zeros."""
    return figure(value, unit, places).rstrip("0").rstrip(".")


def short_amount(value: float, unit: str, places: int = 4) -> str:
    """Return the text of `short_figure`, followed by the user's unit."""
    return short_figure(value, unit, places) + shown(unit).suffix


def span(low: float, high: float, unit: str) -> str:
    """Return a range as text in the user's unit, or one value if both ends read the same."""
    first, last = short_figure(low, unit), short_figure(high, unit)
    text = last if first == last else translate("Tolerance", "{} to {}").format(first, last)
    return text + shown(unit).suffix


def example(unit: str) -> str:
    """Return a typical tolerance, for the hint in an empty field."""
    return ("0.1" if shown(unit).size == 1 else "0.005") + shown(unit).suffix


def stored(value: float) -> str:
    """Return a number in the engine's unit, written for the text of a fit or a distribution."""
    return f"{value:.9f}".rstrip("0").rstrip(".")


def from_user(text: str, unit: str) -> str:
    """Return a typed tolerance in the form that the engine needs.

    Under an imperial unit system, `±0.002` becomes `±0.002 in`.
    """
    if unit != MM or not is_imperial():
        return text
    if not fit_in(text):
        return _with_explicit_units(text, INCH)
    if any(match[1] and not match[2] for match in _AMOUNT.finditer(text)):
        refusal = translate(
            "Tolerance", "The size in '{}' has no unit. ISO 286 is metric: write it as in 12 mm H7."
        )
        raise InputError(refusal.format(text))
    return text


def for_user(text: str, unit: str) -> str:
    """Return a stored tolerance in the form that a field must show.

    Under an imperial unit system, `±0.1` becomes `±0.1 mm`.
    """
    return _with_explicit_units(text, MM) if unit == MM and is_imperial() else text


def process_from_user(text: str, unit: str) -> str:
    """Return a typed process in the form that the engine needs.

    Only the limits of a process are lengths, so only they get a unit.
    """
    return _with_limits_in(text, INCH) if unit == MM and is_imperial() else text


def process_for_user(text: str, unit: str) -> str:
    """Return a stored process in the form that a field must show."""
    return _with_limits_in(text, MM) if unit == MM and is_imperial() else text


def _with_limits_in(text: str, symbol: str) -> str:
    """Return a process with a unit after each bare number in its `min` and `max`."""
    return _PROCESS_LIMIT.sub(lambda match: match[1] + _with_explicit_units(match[2], symbol), text)


def _with_explicit_units(text: str, symbol: str) -> str:
    """Return the text with a unit after each bare number other than 0.

    The unit is the last one written in the text, or `symbol` if the text has none.
    """
    symbol = [symbol, *(match[2] for match in _AMOUNT.finditer(text) if match[2])][-1]

    def with_unit(match: re.Match[str]) -> str:
        is_bare = match[1] and not match[2] and match[1].strip("0.,")
        return f"{match[0]} {symbol}" if is_bare else match[0]

    return _AMOUNT.sub(with_unit, text)


def read(text: str, field_name: str, unit: str) -> float:
    """Return a typed amount, such as `1/8` or `0.2 kN`, in the engine's unit.

    `field_name` names the amount in an error message.
    """
    match = _NUMBER_AND_UNIT.fullmatch(text.replace("\u2212", "-"))
    if not match and unit == DEG:
        return parse_amount(text, field_name, DEG)
    if _THOUSANDS.search(text):
        refusal = translate("Tolerance", "{}: the comma in '{}' is unclear. Use a point, or none.")
        raise InputError(refusal.format(field_name, text))
    if match and not _MIXED_FRACTION.search(text):
        with suppress(ValueError):
            value = FreeCAD.Units.Quantity(match[1]).Value * _size_in_engine_units(match[2], unit)
            if math.isfinite(value):
                # The macro should show 0.004 in as 0.1016, and not as 0.10159999999999999.
                rounded = float(f"{value:.12g}")
                return rounded if math.isclose(rounded, value, rel_tol=1e-15) else value
    refusal = translate("Tolerance", "{}: '{}' cannot be used. Write it as in {}.")
    raise InputError(refusal.format(field_name, text, "1.5" + shown(unit).suffix))


def _size_in_engine_units(symbol: str | None, unit: str) -> float:
    """Return the size of a typed unit in the engine's `unit`, or NaN if they are incompatible.

    With no `symbol`, the user's unit is assumed.
    """
    if not symbol:
        return shown(unit).size
    if unit == RATIO:
        return math.nan
    engine_unit = _unit_quantity(unit)
    is_angle = engine_unit.Unit == FreeCAD.Units.Angle
    typed_unit = _unit_quantity(_ARC_SYMBOLS.get(symbol, symbol) if is_angle else symbol)
    return typed_unit.Value / engine_unit.Value if typed_unit.Unit == engine_unit.Unit else math.nan


def _unit_quantity(symbol: str) -> Any:
    """Return one of the named unit, as a FreeCAD quantity."""
    return FreeCAD.Units.Quantity(_UNKNOWN_TO_FREECAD.get(symbol, f"1 {symbol}"))
