"""How a dimension scatters between its limits: from text to a mean and a standard deviation."""

from __future__ import annotations

import math
import re
import statistics
from collections.abc import Callable
from typing import NamedTuple

from ..errors import InputError
from .tolerance_text import parse_amount

_OPTIONS = {
    "normal": ("cp", "shift"),
    "truncated": ("cp", "shift"),
    "uniform": (),
    "triangular": ("shift",),
    "measured": (),
}
_FORMS = (
    "Write normal, truncated, uniform or triangular, with cp=1.33 or shift=0.02 where they apply, "
    "or measured and its values."
)


class Scatter(NamedTuple):
    """`mean` is a deviation from nominal. `outside` counts measured values beyond the limits."""

    mean: float
    sigma: float
    outside: int = 0


def scatter(text: str, name: str, nominal: float, unit: str, lower: float, upper: float) -> Scatter:
    """`shift` moves the peak from the middle of the limits, and `cp` is their distance over 6σ."""
    if not text:
        return Scatter((upper + lower) / 2, (upper - lower) / 6)
    what = f"The distribution '{text[:60]}' of {name}"
    words = re.sub(r"\s*=\s*", "=", text.lower().replace("truncated normal", "truncated"))
    shape, *rest = [word for word in re.split(r"[,:;]?\s+|;", words.strip()) if word] or ["normal"]
    if shape not in _OPTIONS:
        raise InputError(f"{what} cannot be used. {_FORMS}")

    def amount(word: str) -> float:
        return parse_amount(word, f"In the distribution of {name},", unit)

    if shape == "measured":
        return _measured([amount(word) - nominal for word in rest], what, nominal, lower, upper)
    options = dict(word.partition("=")[::2] for word in rest)
    if len(options) < len(rest) or not set(options) <= set(_OPTIONS[shape]):
        raise InputError(f"{what} cannot be used. {_FORMS}")
    cp, shift = amount(options.get("cp", "1")), amount(options.get("shift", "0"))
    middle, half = (upper + lower) / 2, (upper - lower) / 2
    if cp < 0.01 or abs(shift) > half * (1 + 1e-9):
        raise InputError(f"{what} needs a cp above 0, and a shift of at most ±{half:g} {unit}.")
    mean, sigma = _SHAPES[shape](shift / half, cp) if half else (0.0, 0.0)
    return Scatter(middle + half * mean, half * sigma)


def _truncated(peak: float, cp: float) -> tuple[float, float]:
    """A process of this Cp, after the parts outside the limits have been sorted out."""
    unit, sigma = statistics.NormalDist(), 1 / (3 * cp)
    low, high = (-1 - peak) / sigma, (1 - peak) / sigma
    kept = unit.cdf(high) - unit.cdf(low)
    lean = (unit.pdf(low) - unit.pdf(high)) / kept
    variance = 1 + (low * unit.pdf(low) - high * unit.pdf(high)) / kept - lean**2
    return peak + sigma * lean, sigma * math.sqrt(variance)


# Each gives the mean and σ between the limits -1 and 1, from the place of its peak and its Cp.
_SHAPES: dict[str, Callable[[float, float], tuple[float, float]]] = {
    "normal": lambda peak, cp: (peak, 1 / (3 * cp)),
    "truncated": _truncated,
    "uniform": lambda _peak, _cp: (0.0, 1 / math.sqrt(3)),
    "triangular": lambda peak, _cp: (peak / 3, math.sqrt((3 + peak**2) / 18)),
}


def _measured(
    errors: list[float], what: str, nominal: float, lower: float, upper: float
) -> Scatter:
    if len(errors) < 2:
        raise InputError(f"{what} needs at least two values, with spaces between them.")
    if max(map(abs, errors)) > max(0.1 * abs(nominal), 10 * (upper - lower)) > 0:
        raise InputError(f"{what} has values far from {nominal:g}. Give sizes, not deviations.")
    outside = sum(not lower - 1e-9 <= error <= upper + 1e-9 for error in errors)
    return Scatter(statistics.fmean(errors), statistics.stdev(errors), outside)
