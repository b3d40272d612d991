"""Reads the text around a dimension on a drawing, which may give a count, a fit or a tolerance."""

from __future__ import annotations

import re
from typing import NamedTuple

from . import iso286

# The patterns are slow on much longer text, which the tolerance parser refuses anyway.
_MAX_LENGTH = 300
_PLACEHOLDER = re.compile(r"%[-+ 0#]*\d*\.?\d*[a-zA-Z]")
_COUNT_BEFORE = re.compile(r"\s*\(?(\d+)\s*[xX×]\)?\s*(?=\S)")
_COUNT_AFTER = re.compile(
    r"\(?(?:(?<![\w.,])(\d+)\s*(?:[xX×]|places|plcs?|pl)|×\s*(\d+))\)?\.?\s*$", re.I
)
_SIGN = re.compile(r"\s*(?:S?[⌀Øø∅R]|□)?\s*")
_REMARK = re.compile(r"\b(?:thru|through|all|typ|typical|equispaced)\b\.?|Ⓔ", re.I)
_LOOKS_TOLERANCED = re.compile(
    rf"[±+]|-\s*[\d.]|\.\.|\b(?:min|max)\b|(?<![A-Za-z]){iso286.CLASS}\b"
)


class DimensionText(NamedTuple):
    """The parts of the text of a dimension on a drawing.

    `times` is the count, as in 4x. `rest` is what remains without the count, a sign such as ⌀, and
    the measured value. It is a tolerance, a size that was typed, or empty. `is_information` marks a
    reference dimension or a thread, which specifies no size.
    """

    times: int
    rest: str
    is_information: bool


def read_dimension_text(text: str, is_literal: bool) -> DimensionText:
    """Split the text of a dimension into its parts.

    Unless `is_literal` is set, `text` has a placeholder such as %.2f for the measured value.
    """
    if len(text) > _MAX_LENGTH:
        return DimensionText(1, text, False)
    count = 1
    text = _REMARK.sub("", text).strip()
    before = _COUNT_BEFORE.match(text)
    # In "2 x 45°" the 2 is a chamfer's width.
    if before and not re.fullmatch(r"\d+\s*°", text[before.end() :]):
        count, text = int(before[1]), text[before.end() :]
    elif after := _COUNT_AFTER.search(text):
        count, text = int(after[1] or after[2]), text[: after.start()].strip()
    is_information = bool(re.fullmatch(r"\(.*\)|.*\bREF\.?|M\s*[%\d].*", text))
    text = _SIGN.sub("", re.sub(r"^\((.*)\)$", r"\1", text), count=1)
    if not is_literal and (value := _PLACEHOLDER.search(text)):
        text = re.sub(r"^\s*(?:°|mm\b)", "", text[value.end() :])
    return DimensionText(max(count, 1), text.strip(), is_information)


def looks_toleranced(text: str) -> bool:
    return bool(_LOOKS_TOLERANCED.search(text.replace("\u2212", "-")))
