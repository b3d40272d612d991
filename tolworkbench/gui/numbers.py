"""Reads the numbers that are typed in a panel. An empty field gives None."""

from __future__ import annotations

from ..errors import InputError
from ..standards.tolerance_text import parse_amount


def amount(text: str, what: str, unit: str) -> float | None:
    """A speed may be typed as `90`, `90°/s` or `1.5 rad/s`."""
    text = text.strip()
    if unit.endswith("/s"):
        text, unit = text.removesuffix("/s") or text, unit.removesuffix("/s")
    return parse_amount(text, what, unit) if text else None


def count(text: str, what: str) -> int | None:
    digits = "".join(text.split())
    if digits and not digits.isdecimal():
        raise InputError(f"{what} '{text}' cannot be used: write a whole number, such as 100.")
    return int(digits) if digits else None
