"""Reads the distribution of a dimension from text."""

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
_SYNTAX_HELP = (
    "Write normal, truncated, half-normal, uniform or triangular, with cp=1.33 or shift=0.02 "
    "where they apply, or measured and its values."
)


def parse_distribution(
    text: str, name: str, nominal: float, unit: str, lower: float, upper: float
) -> Distribution:
    """Return the distribution that a text specifies, or a normal one if the text is empty.

    In the text, `shift` moves the peak away from the middle of the limits, and `cp` is the distance
    between the limits divided by 6σ. `name` is the name of the dimension, for error messages.
    """
    if not text:
        return Distribution("normal", (upper + lower) / 2, (upper - lower) / 2)
    subject = f"The distribution '{text[:60]}' of {name}"
    words = " ".join(text.lower().split()).replace("truncated normal", "truncated")
    words = re.sub(" ?= ?", "=", words)
    tokens = [word for word in re.split(r"[,:;]?\s+|;", words.strip()) if word]
    shape, *arguments = tokens or ["normal"]
    if shape not in _OPTIONS:
        raise InputError(f"{subject} cannot be used. {_SYNTAX_HELP}")

    def amount(word: str, unit: str = unit) -> float:
        return parse_amount(word, f"In the distribution of {name},", unit)

    if shape == "measured":
        deviations = [amount(word) - nominal for word in arguments]
        return _measured(deviations, subject, nominal, lower, upper)
    options = dict(word.partition("=")[::2] for word in arguments)
    if len(options) < len(arguments) or not set(options) <= set(_OPTIONS[shape]):
        raise InputError(f"{subject} cannot be used. {_SYNTAX_HELP}")
    cp, shift = amount(options.get("cp", "1"), RATIO), amount(options.get("shift", "0"))
    middle, half = (upper + lower) / 2, (upper - lower) / 2
    if cp < 0.01 or abs(shift) > half * (1 + 1e-9):
        raise InputError(f"{subject} needs a cp above 0, and a shift of at most ±{half:g} {unit}.")
    return Distribution(shape, middle, half, shift / half if half else 0.0, cp)


def _measured(
    deviations: list[float], subject: str, nominal: float, lower: float, upper: float
) -> Distribution:
    """Return the distribution of measured deviations, after checking that they are plausible."""
    if len(deviations) < 2:
        raise InputError(f"{subject} needs at least two values, with spaces between them.")
    if max(map(abs, deviations)) > max(0.1 * abs(nominal), 10 * (upper - lower)) > 0:
        raise InputError(f"{subject} has values far from {nominal:g}. Give sizes, not deviations.")
    return Distribution("measured", 0.0, 0.0, values=tuple(deviations))
