"""Reads the cost and the achievable range of a tolerance from text such as `min=0.02 b=0.5 k=2`."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from ..errors import InputError
from ..model.dimension import DEG, MM, RATIO
from . import iso286
from .tolerance_text import parse_amount, split_options

FINEST_GRADE, COARSEST_GRADE = 4, 16
# Above this grade, a hole on a pin, or a gear, no longer works as a fit.
_COARSEST_FIT_GRADE = 11
# At this grade, holding the tolerance costs as much as making the feature at all.
_COSTING_GRADE = 9
_SYNTAX_HELP = "Write locked, free, or any of min=, max=, a=, b= and k=, as in min=0.02 b=0.5."


class Process(NamedTuple):
    """The cost model and the achievable range of a manufacturing process.

    A tolerance of the total width T costs `a` + `b` / T^`k`. T must lie between `min` and `max`.
    """

    a: float
    b: float
    k: float
    min: float
    max: float

    def cost(self, width: float) -> float:
        return float(self.a + self.b / width**self.k)


def grade_width(size: float, unit: str, grade: int) -> float:
    """Return the standard tolerance of ISO 286 for a size and a grade, in mm or degrees.

    For an angle, `size` is the length of its leg, and the tolerance applies across the end of the
    leg.
    """
    size = min(max(size, 1.001), 3150.0)
    width = (iso286.standard_tolerance(size, str(grade)) or math.nan) / 1000
    return math.degrees(width / size) if unit == DEG else width


def read_process(
    text: str, name: str, size: float, unit: str, width: float, is_fit: bool
) -> Process | None:
    """Return the process that a text specifies, or None if the tolerance is locked.

    Unless the text specifies `min` or `max`, the range includes the current `width`.
    """
    subject = f"The process '{text[:60]}' of {name}"
    if text.strip().lower() == "locked":
        return None
    head, options = split_options(text)
    option_texts = dict(options)
    is_known = head.lower() in ("", "free") and set(option_texts) <= set(Process._fields)
    if not is_known or len(option_texts) < len(options):
        raise InputError(f"{subject} cannot be used. {_SYNTAX_HELP}")
    values = {}
    for key, value in option_texts.items():
        if key in ("min", "max") and (grade := re.fullmatch(r"(?i)IT\s*(1[0-8]|[1-9])", value)):
            values[key] = grade_width(size, unit, int(grade[1]))
        else:
            values[key] = parse_amount(
                value, f"In the process of {name},", unit if key in ("min", "max") else RATIO
            )
    k = values.get("k", 1.0)
    coarsest = grade_width(size, unit, _COARSEST_FIT_GRADE if is_fit else COARSEST_GRADE)
    finest = min(grade_width(size, unit, FINEST_GRADE), width, values.get("max", math.inf))
    least = values.get("min", finest)
    most = values.get("max", max(coarsest, width, least))
    if not (0 < least <= most and 0.1 <= k <= 5 and values.get("b", 1) > 0 <= values.get("a", 1)):
        raise InputError(f"{subject} needs 0 < min ≤ max, a ≥ 0, b > 0, and a k from 0.1 to 5.")
    b = values.get("b", grade_width(size, unit or MM, _COSTING_GRADE) ** k)
    return Process(values.get("a", 1.0), b, k, least, most)
