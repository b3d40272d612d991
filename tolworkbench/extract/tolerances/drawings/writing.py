"""Writes a tolerance to the TechDraw dimension that it was read from."""

from __future__ import annotations

import re
from typing import Any

from ....standards.tolerance_text import fit_in
from .dimensions import dimension_title, is_dimension
from .tolerances import Annotation


def write_tolerance(document: Any, title: str, text: str, limits: tuple[float, float]) -> bool:
    """False if the document has no such dimension, or if its text is the user's own.

    A class stays a class. Deviations are stored, and shown with all their digits.
    """
    found = filter(is_dimension, document.Objects)
    obj = next((own for own in found if dimension_title(own, document) == title), None)
    if obj is None or obj.TheoreticalExact:
        return False
    typed, shown = Annotation(obj, title).typed_beside, obj.FormatSpec
    classes = fit_in(typed) if typed else None
    if (typed and shown.count(typed) != 1) or (classes and all(classes)):
        return False
    code = text if fit_in(text) else ""
    obj.FormatSpec = shown.replace(typed, code).rstrip() if typed else f"{shown} {code}".rstrip()
    lower, upper = (0.0, 0.0) if code else limits
    # FreeCAD copies the upper deviation and its format to the lower while they are equal.
    obj.ArbitraryTolerances, obj.EqualTolerance = False, False
    obj.OverTolerance, obj.UnderTolerance = upper, lower
    places = max(len(re.sub(r".*\.|0+$", "", f"{end:.9f}")) for end in (lower, upper))
    obj.FormatSpecOverTolerance = obj.FormatSpecUnderTolerance = f"%+.{places + 2}w"
    obj.EqualTolerance = lower == -upper
    obj.recompute()
    return True
