"""Checks the values that a study stores, whether they come from a macro or from a property."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from numbers import Integral, Real

from FreeCAD import Vector

from ..errors import InputError
from ..limits import MOST_POSES, MOST_SAMPLES
from ..model.dimension import Correlation
from ..model.mechanism import Span
from ..model.requirement import Limits

# This is the greatest integer that a property of FreeCAD can hold.
MOST_SEED = 2**31 - 1


def checked_limits(name: str, limits: Sequence[float | None] | None) -> Limits | None:
    """Return the lower and the upper limit of a requirement, or None if it has neither."""
    if limits is None:
        return None
    sides = list(limits) if isinstance(limits, tuple | list) else []
    if len(sides) != 2 or not all(
        side is None or (isinstance(side, Real) and math.isfinite(side)) for side in sides
    ):
        raise InputError(
            f"The limits of '{name}' must be two numbers, lower and upper, with None for a side "
            f"that has no limit; got {limits!r}."
        )
    lower, upper = (None if side is None else float(side) for side in sides)
    if lower is not None and upper is not None and lower > upper:
        raise InputError(f"The lower limit of '{name}', {lower:g}, is above its upper. Swap them.")
    return None if lower is None and upper is None else (lower, upper)


def checked_span(driver: str, start: object, stop: object, poses: object) -> Span | None:
    """Return the span of a driver's sweep, or None if it has zero poses."""
    count = checked_count(f"The number of poses of {driver}", poses, MOST_POSES)
    first, last = (checked_number(f"An end of the sweep of {driver}", end) for end in (start, stop))
    if count == 1 and first != last:
        raise InputError(f"One pose cannot span the sweep of {driver}. Ask for 2 or more.")
    return Span(first, last, count) if count else None


def checked_number(what: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not abs(float(value)) <= 1e6:
        raise InputError(f"{what} must be a number within ±1e6, not {value!r}.")
    return float(value)


def checked_count(what: str, count: object, most: int) -> int:
    if isinstance(count, bool) or not isinstance(count, Integral) or not 0 <= int(count) <= most:
        raise InputError(f"{what} must be a whole number from 0 to {most:,}, not {count!r}.")
    return int(count)


def checked_samples(count: object) -> int:
    return checked_count("The number of samples", count, MOST_SAMPLES)


def checked_seed(number: object) -> int:
    return checked_count("The seed", number, MOST_SEED)


def checked_force(force: object) -> tuple[float, ...]:
    """Return a force as three numbers, from three numbers or from a direction such as `-z`."""
    if isinstance(force, str) and (match := re.fullmatch(r"([+-]?)([xyz])", force.strip().lower())):
        return tuple(float(f"{match[1]}1") * (letter == match[2]) + 0.0 for letter in "xyz")
    components = (
        list(force) if isinstance(force, Iterable | Vector) and not isinstance(force, str) else []
    )
    if (
        len(components) != 3
        or not all(isinstance(p, Real) and math.isfinite(p) for p in components)
        or not any(components)
    ):
        raise InputError(
            f"A force is three numbers, not all 0, or a direction such as -z; got {force!r}."
        )
    return tuple(map(float, components))


def checked_correlation(names: Sequence[str], coefficient: object) -> Correlation:
    if (
        isinstance(coefficient, bool)
        or not isinstance(coefficient, Real)
        or not 0 < float(coefficient) <= 1
    ):
        raise InputError(
            f"The correlation of {', '.join(names)} must be a number above 0 and at most 1, not "
            f"{coefficient!r}."
        )
    return Correlation(tuple(names), float(coefficient))


def checked_clearance(size: object) -> float:
    if isinstance(size, bool) or not isinstance(size, Real) or not 0 <= float(size) <= 10:
        raise InputError(f"The default clearance must be a number from 0 to 10 mm, not {size!r}.")
    return float(size)


def checked_cpk(cpk: object) -> float:
    if isinstance(cpk, bool) or not isinstance(cpk, Real) or not 0.1 <= float(cpk) <= 10:
        raise InputError(f"The target Cpk must be a number from 0.1 to 10, not {cpk!r}.")
    return float(cpk)


def checked_inflation(factor: object) -> float:
    if isinstance(factor, bool) or not isinstance(factor, Real) or not 1 <= float(factor) <= 10:
        raise InputError(f"The inflation factor must be a number from 1 to 10, not {factor!r}.")
    return float(factor)
