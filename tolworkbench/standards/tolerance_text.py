"""Parses tolerances and amounts that are written as text. No other module parses them."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from typing import NamedTuple

from ..errors import InputError
from ..model.dimension import DEG, MM, RATIO
from . import iso286

_UNITS = {
    MM: {"mm": 1.0, "um": 1e-3, "cm": 10.0, "m": 1e3, "in": 25.4, '"': 25.4, "thou": 0.0254},
    DEG: {
        "°": 1.0,
        "deg": 1.0,
        "'": 1 / 60,
        '"': 1 / 3600,
        "rad": 180 / math.pi,
        "mrad": 0.18 / math.pi,
    },
    RATIO: {RATIO: 1.0},
}
_SPELLINGS = (
    ("[\u2212\u2013]", "-"),
    ("[\u00b5\u03bc]", "u"),
    ("[\u2032\u2019]", "'"),
    ("\u2033|\u201d|''", '"'),
    ("\u00ba", "°"),
    ("inch(es)?", "in"),
    (r"\+\s*/?\s*-", "±"),
    ("\u2026", " .. "),
    (r"\s+", " "),
)
_NUMBER = r"(?:[0-9]+(?:[.,][0-9]+)?|[.,][0-9]+)"
_NUMBER_AND_UNIT = re.compile(rf"({_NUMBER})\s*([a-z]+|[°'\"])?")
# Only minutes and seconds may follow a first number, as in 1°30'.
_AMOUNT = rf"{_NUMBER}(?:\s*(?:[a-z]+|[°'\"]))?(?:(?<=[°'])\s*{_NUMBER}\s*['\"]){{0,2}}"
_SYMMETRIC = re.compile(rf"(?:({_AMOUNT})\s*(?=±))?±?\s*({_AMOUNT})")
_DEVIATIONS = re.compile(
    rf"(?:({_AMOUNT})\s*(?=[+-]))??([+-]?)\s*({_AMOUNT})(?:\s*/\s*|\s+|(?=[+-]))([+-]?)\s*({_AMOUNT})"
)
_RANGE = re.compile(rf"([+-]?)\s*({_AMOUNT})\s*\.\.\s*([+-]?)\s*({_AMOUNT})")
_MAX_LENGTH = 100
# This is 1,000 km in mm. Powers of much larger numbers would overflow in the stack-up.
_MAX_NUMBER = 1e9
_OPTION = re.compile(r"(?<![a-z])([a-z]+) ?=", re.I)
_FIT = re.compile(rf"(.*?)\s*({iso286.CLASS})(?:\s*/\s*({iso286.CLASS}))?")
_DIAMETER_SIGNS = "\u2300\u00d8\u00f8\u2205"


class _Unreadable(Exception):
    """An error that carries the remedy up to the function that knows the dimension's name."""


class Classes(NamedTuple):
    """The ISO 286 classes of the hole and the shaft that a text gives. Either may be empty."""

    hole: str
    shaft: str


def parse_tolerance(
    text: str, name: str, nominal: float, unit: str, is_hole: bool | None = None
) -> tuple[float, float]:
    """Return the lower and upper deviation, in `unit`, that `text` gives the dimension `name`.

    `is_hole` chooses between the two classes of a fit such as H7/k6.
    """
    try:
        plain = _normalised(text)
        if fit := fit_in(text):
            lower, upper = _class_deviations(text, fit, nominal, unit, is_hole)
        elif text.strip().startswith(tuple(_DIAMETER_SIGNS)) and re.fullmatch(_AMOUNT, plain):
            raise _Unreadable("that is a size. Add its deviations, as in ⌀10 ±0.1.")
        else:
            lower, upper = _deviations(plain, nominal, unit)
    except _Unreadable as remedy:
        raise InputError(f"The tolerance '{text}' of {name} cannot be used: {remedy}") from None
    if lower > upper:
        raise InputError(
            f"The tolerance '{text}' of {name} has its lower limit above its upper. Write "
            "deviations with the upper first (+0.2/-0.1), or limits with the lower first "
            "(9.9..10.1)."
        )
    return lower + 0.0, upper + 0.0


def fit_in(text: str) -> Classes | None:
    """Return the ISO 286 classes in a text such as `H7` or `10 H7/g6`, or None for other text."""
    match = _FIT.fullmatch(text.strip()) if len(text) <= _MAX_LENGTH else None
    size_pattern = rf"[{_DIAMETER_SIGNS}]*\s*({_NUMBER}\s*(mm)?)?"
    if not match or not re.fullmatch(size_pattern, match[1].lower()):
        return None
    first, second = match[2], match[3] or ""
    return Classes("", first) if first.islower() and not second else Classes(first, second)


def stated_size(text: str, name: str) -> float:
    """Return the size in mm that `10 H7`, `10 ±0.1` or `9.9..10.1` states, or 0 if it has none.

    A class without a size raises an InputError, in which `name` names the dimension.
    """
    try:
        plain = _normalised(text)
        if fit_in(text):
            if digits := re.match(_NUMBER, plain):
                return _number(digits[0])
            raise _Unreadable(f"the size is not drawn, so write it too, as in 10 {text.strip()}.")
        if match := _RANGE.fullmatch(plain):
            return sum(_signed(match.group(1, 3), match.group(2, 4), MM)) / 2
        match = _SYMMETRIC.fullmatch(plain) or _DEVIATIONS.fullmatch(plain)
        if not (match and match[1]):
            return 0.0
        size, deviation = match[1], match.groups()[-1]
        if deviation.endswith("thou") and size[-1].isdigit():
            raise _Unreadable("give the size its unit too, as in 0.5 in ±2 thou.")
        # In 10 +15/0 µm, the unit is that of the deviations alone.
        return _amounts([size] if deviation.endswith("um") else [size, deviation], MM)[0]
    except _Unreadable as remedy:
        raise InputError(f"The tolerance '{text}' of {name} cannot be used: {remedy}") from None


def as_text(lower: float, upper: float) -> str:
    """Return the text that `parse_tolerance` reads as these deviations."""
    low, high = (
        f"{round(value, 9) + 0.0:+.9f}".rstrip("0").rstrip(".") for value in (lower, upper)
    )
    if low[1:] == high[1:] and lower <= 0 <= upper:
        return f"±{high[1:]}"
    return "/".join("0" if side == "+0" else side for side in (high, low))


def parse_amount(text: str, what: str, unit: str) -> float:
    """Return the signed number in a text, converted to `unit`.

    The text needs a unit only if that differs from `unit`. `what` names the value in an error
    message.
    """
    try:
        if match := re.fullmatch(rf"([+-]?)\s*({_AMOUNT})", _normalised(text)):
            return _signed((match[1],), (match[2],), unit)[0]
        raise _Unreadable("write a number, such as 12.5.")
    except _Unreadable as remedy:
        raise InputError(f"{what} '{text}' cannot be used: {remedy}") from None


def parse_range(text: str, unit: str) -> tuple[float, float] | None:
    """Return the two ends of a range such as `0.05..0.1`, or a single amount twice.

    Return None for any other text, and for a range whose first end is above its second.
    """
    with suppress(InputError):
        ends = [parse_amount(end, "", unit) for end in text.split("..", 1)]
        if ends[0] <= ends[-1] and "..." not in text:
            return ends[0], ends[-1]
    return None


def split_options(text: str) -> tuple[str, list[tuple[str, str]]]:
    """Return the text before the first `key=value`, and each lower-case key with its value."""
    head, *rest = (piece.strip(" ,;") for piece in _OPTION.split(" ".join(text.split())))
    return head, list(zip(map(str.lower, rest[::2]), rest[1::2], strict=True))


def _class_deviations(
    text: str, classes: Classes, nominal: float, unit: str, is_hole: bool | None
) -> tuple[float, float]:
    """Return the deviations of the ISO 286 class that applies to this hole or shaft."""
    if unit != MM:
        raise _Unreadable("a class of ISO 286 is for a size, and this is none.")
    if size := re.match(_NUMBER, _normalised(text)):
        _check_size(size[0], "0", nominal, unit)
    if all(classes):
        if not (classes.hole[0].isupper() and classes.shaft.islower()):
            raise _Unreadable("write a fit with the hole's class first and in capitals: H7/k6.")
        if is_hole is None:
            raise _Unreadable("it is neither a hole nor a shaft. Give just one of the two classes.")
    for code in filter(None, classes):
        if iso286.deviations(nominal, code) is None:
            raise _Unreadable(f"ISO 286 has no {code} for {nominal:g} mm. Give the deviations.")
    code = classes.hole if classes.hole and (is_hole or not classes.shaft) else classes.shaft
    return iso286.deviations(nominal, code) or (0.0, 0.0)


def _normalised(text: str) -> str:
    """Return the text in lower case, with no diameter sign and one spelling for each symbol."""
    if len(text) > _MAX_LENGTH:
        raise _Unreadable("it is too long. Write it as ±0.1, +0.2/-0.1 or 9.9..10.1.")
    if "..." in text:
        raise _Unreadable("three points in a row are unclear. Write limits as 0.5..1.5.")
    if re.search(r"[0-9]\s*M\s*$", text):
        raise _Unreadable("M belongs to a zone, as in position ⌀0.2 M | Face5. Metres are m.")
    text = text.strip().lstrip(_DIAMETER_SIGNS).strip().lower()
    for pattern, spelling in _SPELLINGS:
        text = re.sub(pattern, spelling, text)
    return text


def _deviations(text: str, nominal: float, unit: str) -> tuple[float, float]:
    """Return the deviations from normalised text such as `±0.1`, `9.9..10.1` or `+0.2/-0.1`."""
    if match := _SYMMETRIC.fullmatch(text):
        size, amount = match.groups()
        half = _amounts([size or amount, amount], unit)[1]
        _check_size(size, amount, nominal, unit)
        return -half, half
    if match := _RANGE.fullmatch(text):
        low, high = _signed(match.group(1, 3), match.group(2, 4), unit)
        _check_limits(low, high, nominal, unit)
        return low - nominal, high - nominal
    if match := _DEVIATIONS.fullmatch(text):
        signs = match.group(2, 4)
        _, upper, lower = _signed(("", *signs), (match[1] or match[3], *match.group(3, 5)), unit)
        if any(value and not sign for value, sign in zip((upper, lower), signs, strict=True)):
            raise _Unreadable("give each deviation its sign (+0.2/-0.1), or limits as 9.9..10.1.")
        _check_size(match[1], match[5], nominal, unit)
        return lower, upper
    raise _Unreadable("write it as ±0.1, +0.2/-0.1, 9.9..10.1 or H7, with a unit if need be.")


def _check_size(size: str | None, deviation: str, nominal: float, unit: str) -> None:
    """Check that a size written before the deviations equals the nominal, apart from rounding."""
    if size is None:
        return
    readings = (_amounts([size], unit)[0], _amounts([size, deviation], unit)[0])
    if not any(math.isclose(value, nominal, rel_tol=1e-3, abs_tol=5e-3) for value in readings):
        raise _Unreadable(
            f"the model has {nominal:g} {unit} there. Change the model, or leave the size out."
        )


def _check_limits(low: float, high: float, nominal: float, unit: str) -> None:
    """Refuse limits of size that are far from the nominal.

    On a length of 30, `-0.1..0.1` is meant as deviations. Read as limits, it would shift the mean
    by 30.
    """
    if low <= high and max(low - nominal, nominal - high) > max(0.1 * abs(nominal), high - low):
        raise _Unreadable(
            f"those limits are far from the model's {nominal:g} {unit}. Give limits of size, or "
            "deviations as +0.2/-0.1."
        )


def _signed(signs: tuple[str, ...], amounts: tuple[str, ...], unit: str) -> list[float]:
    """Return the value of each amount in `unit`, with its sign applied."""
    values = _amounts(list(amounts), unit)
    return [-value if sign == "-" else value for sign, value in zip(signs, values, strict=True)]


def _amounts(texts: list[str], unit: str) -> list[float]:
    """Return the value of each text in `unit`.

    A unit that is written once also applies to the amounts that have none.
    """
    pieces = [_NUMBER_AND_UNIT.findall(text) for text in texts]
    shared_unit = next((amount[0][1] for amount in reversed(pieces) if amount[0][1]), unit)
    return [
        sum(_number(digits) * _factor(symbol or shared_unit, unit) for digits, symbol in amount)
        for amount in pieces
    ]


def _number(digits: str) -> float:
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", digits):
        raise _Unreadable(f"the comma in {digits} may mark thousands or decimals. Use a point.")
    if (number := float(digits.replace(",", "."))) > _MAX_NUMBER:
        raise _Unreadable(f"{number:g} is too large. Check its digits.")
    return number


def _factor(symbol: str, unit: str) -> float:
    """Return the factor that converts from the unit `symbol` to `unit`."""
    if symbol not in _UNITS[unit]:
        if unit == RATIO:
            raise _Unreadable("it is a ratio, so give no unit.")
        quantity = "a length" if unit == MM else "an angle"
        raise _Unreadable(f"it is {quantity}, so use one of {' '.join(_UNITS[unit])}.")
    return _UNITS[unit][symbol]
