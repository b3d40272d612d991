"""Writes a tolerance to the TechDraw dimension that it was read from."""

from __future__ import annotations

import re
from typing import Any

from ....standards.tolerance_text import fit_in
from .dimensions import dimension_title, is_dimension
from .tolerances import Annotation


def write_tolerance(document: Any, title: str, text: str, limits: tuple[float, float]) -> bool:
    """Write a tolerance to the dimension with this title, and return whether it was written.

    Nothing is written if the document has no such dimension, if the dimension is theoretically
    exact, or if its text is the user's own and cannot be replaced safely. A tolerance class is
    written as a class. Deviations are stored as numbers, and shown with all their digits.
    """
    dimensions = filter(is_dimension, document.Objects)
    obj = next((d for d in dimensions if dimension_title(d, document) == title), None)
    if obj is None or obj.TheoreticalExact:
        return False
    typed, format_spec = Annotation(obj, title).typed_beside, obj.FormatSpec
    classes = fit_in(typed) if typed else None
    if (typed and format_spec.count(typed) != 1) or (classes and all(classes)):
        return False
    class_text = text if fit_in(text) else ""
    obj.FormatSpec = (
        format_spec.replace(typed, class_text).rstrip()
        if typed
        else f"{format_spec} {class_text}".rstrip()
    )
    lower, upper = (0.0, 0.0) if class_text else limits
    # FreeCAD copies the upper deviation and its format to the lower while they are equal.
    obj.ArbitraryTolerances, obj.EqualTolerance = False, False
    obj.OverTolerance, obj.UnderTolerance = upper, lower
    decimals = max(len(re.sub(r".*\.|0+$", "", f"{end:.9f}")) for end in (lower, upper))
    obj.FormatSpecOverTolerance = obj.FormatSpecUnderTolerance = f"%+.{decimals + 2}w"
    obj.EqualTolerance = lower == -upper
    obj.recompute()
    return True
