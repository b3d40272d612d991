"""Reads the tolerance of a TechDraw dimension.

Stored deviations take priority over typed text, unless the text is an ISO 286 class.
"""

from __future__ import annotations

import math
import re

from ....cad.compat import DocumentObject
from ....errors import InputError
from ....model.dimension import MM, Dimension
from ....standards.dimension_text import DimensionText, looks_toleranced, read_dimension_text
from ....standards.tolerance_text import as_text, fit_in, parse_amount, parse_tolerance
from ..callouts import Unmatched

_HAS_UNIT = re.compile(r'mm|[uµμ]m|in|"|thou')


class Annotation:
    """A TechDraw dimension with its stored and typed tolerances.

    `title` names the dimension in messages. `typed_beside` is a tolerance that was typed into the
    text of the dimension itself.
    """

    def __init__(self, obj: DocumentObject, title: str) -> None:
        self.object, self.title = obj, title
        self.text: DimensionText = read_dimension_text(obj.FormatSpec, obj.Arbitrary)
        over, under = obj.OverTolerance.Value, obj.UnderTolerance.Value
        self._stored = (-abs(over), abs(over)) if obj.EqualTolerance else (under, over)
        self._typed = self.typed_beside = ""
        if obj.ArbitraryTolerances:
            self._stored = (0.0, 0.0)
            upper, lower = (
                t.strip(" ()") for t in (obj.FormatSpecOverTolerance, obj.FormatSpecUnderTolerance)
            )
            self._typed = (
                upper if obj.EqualTolerance or upper == lower else f"{upper}/{lower}".strip("/")
            )
        rest = self.text.rest
        # "x4" after a size is more often a count than the class of a shaft.
        is_count = re.fullmatch(r"[xX]\d+", rest) and not any(self._stored)
        if is_count:
            self.text = self.text._replace(times=int(rest[1:]), rest="")
        elif looks_toleranced(rest):
            self._typed = self.typed_beside = rest
        self.notes: list[str] = []

    @property
    def is_toleranced(self) -> bool:
        return bool(any(self._stored) or self._typed) and not self.object.TheoreticalExact

    def tolerance(self, dimension: Dimension) -> str:
        """Return the tolerance as text for the parser, empty if the general tolerance applies."""
        lower, upper = self._stored
        if self.object.TheoreticalExact:
            return "±0"
        if lower > upper:
            raise InputError(
                f"{self.title} has a lower deviation, {lower:g}, above its upper, {upper:g}. Swap "
                "its OverTolerance and UnderTolerance."
            )
        stored = as_text(lower, upper) if lower or upper else ""
        if self.object.Arbitrary and not looks_toleranced(self.text.rest) and not stored:
            self._check_typed_size(dimension)
        if not self._typed or (stored and not fit_in(self._typed)):
            return stored
        typed = self._with_unit(self._typed, dimension)
        try:
            limits = parse_tolerance(
                typed, "it", dimension.nominal, dimension.unit, dimension.is_hole
            )
        except InputError as error:
            raise Unmatched(f"its text is not clear. {error}".rstrip(".")) from None
        if stored and as_text(*limits) != stored:
            self.notes.append(
                f"{self.title} stores {stored}, but {typed} is {as_text(*limits)} for its size in "
                "ISO 286, and that is used. Correct the page."
            )
        return typed

    def _with_unit(self, text: str, dimension: Dimension) -> str:
        """Return typed tolerance text, with `in` appended if it is in inches.

        Typed text is in the unit of the page, which is certain only if a size stands beside it.
        """
        if dimension.unit != MM or fit_in(text) or _HAS_UNIT.search(text):
            return text
        if size := re.match(r"\d*\.?\d+", text):
            is_inches = math.isclose(25.4 * float(size[0]), dimension.nominal, rel_tol=0.05)
            return f"{text} in" if is_inches and float(size[0]) else text
        if re.search(r"\b(in|ft)\b", str(self.object.Document.UnitSystem)):
            raise Unmatched(f"its text '{text}' may be in inches or millimetres; add the unit")
        return text

    def _check_typed_size(self, dimension: Dimension) -> None:
        """Raise `Unmatched` unless the typed size is the modelled one, in mm or in inches."""
        try:
            size = parse_amount(self.text.rest, "", dimension.unit)
        except InputError:
            raise Unmatched(f"its text '{self.object.FormatSpec}' is not clear") from None
        if not any(
            math.isclose(size * k, dimension.nominal, rel_tol=2e-3, abs_tol=5e-3) for k in (1, 25.4)
        ):
            raise Unmatched(f"its text says {size:g}, but the model has {dimension.nominal:g}")
