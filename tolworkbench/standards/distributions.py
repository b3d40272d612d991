"""Reads from text how a dimension scatters between its limits."""

from __future__ import annotations

import re

from ..errors import InputError
from ..model.dimension import RATIO
from ..model.distribution import Distribution
from .tolerance_text import parse_amount

_OPTIONS = {
    "normal": ("cp", "shift"),
    "truncated": ("cp", "shift"),
    "half-normal": ("cp",),
    "uniform": (),
    "triangular": ("shift",),
    "measured": (),
}
_FORMS = (
    "Write normal, truncated, half-normal, uniform or triangular, with cp=1.33 or shift=0.02 "
    "where they apply, or measured and its values."
)


def scatter(
    text: str, name: str, nominal: float, unit: str, lower: float, upper: float
) -> Distribution:
    """`shift` moves the peak from the middle of the limits, and `cp` is their distance over 6σ."""
    if not text:
        return Distribution("normal", (upper + lower) / 2, (upper - lower) / 2)
    what = f"The distribution '{text[:60]}' of {name}"
    words = " ".join(text.lower().split()).replace("truncated normal", "truncated")
    words = re.sub(" ?= ?", "=", words)
    shape, *rest = [word for word in re.split(r"[,:;]?\s+|;", words.strip()) if word] or ["normal"]
    if shape not in _OPTIONS:
        raise InputError(f"{what} cannot be used. {_FORMS}")

    def amount(word: str, unit: str = unit) -> float:
        return parse_amount(word, f"In the distribution of {name},", unit)

    if shape == "measured":
        return _measured([amount(word) - nominal for word in rest], what, nominal, lower, upper)
    options = dict(word.partition("=")[::2] for word in rest)
    if len(options) < len(rest) or not set(options) <= set(_OPTIONS[shape]):
        raise InputError(f"{what} cannot be used. {_FORMS}")
    cp, shift = amount(options.get("cp", "1"), RATIO), amount(options.get("shift", "0"))
    middle, half = (upper + lower) / 2, (upper - lower) / 2
    if cp < 0.01 or abs(shift) > half * (1 + 1e-9):
        raise InputError(f"{what} needs a cp above 0, and a shift of at most ±{half:g} {unit}.")
    return Distribution(shape, middle, half, shift / half if half else 0.0, cp)


def _measured(
    errors: list[float], what: str, nominal: float, lower: float, upper: float
) -> Distribution:
    if len(errors) < 2:
        raise InputError(f"{what} needs at least two values, with spaces between them.")
    if max(map(abs, errors)) > max(0.1 * abs(nominal), 10 * (upper - lower)) > 0:
        raise InputError(f"{what} has values far from {nominal:g}. Give sizes, not deviations.")
    return Distribution("measured", 0.0, 0.0, values=tuple(errors))
