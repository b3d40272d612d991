"""Reads the tolerances of a gear train, which may also be written as zones or clearances."""

from __future__ import annotations

import re

from ..errors import InputError
from ..model.dimension import Dimension, DimensionKind
from .gdt import CHARACTERISTICS
from .tolerance_text import parse_range, parse_tolerance
from .zone_text import characteristic_of, parse_zone

ROUND_ZONES = tuple(c.name for c in CHARACTERISTICS.values() if c.can_locate_axis)


def gear_limits(text: str, name: str, dimension: Dimension) -> tuple[float, float]:
    """Return the lower and the upper deviation that a text gives a dimension of a gear train.

    `name` is the name of the dimension, for error messages.
    """
    refusal = f"The tolerance '{text}' of {name} cannot be used:"
    is_radial = bool(dimension.gearing and dimension.gearing.is_radial)
    if is_radial and characteristic_of(text) in ROUND_ZONES:
        half = parse_zone(text, name).width / 2
        return -half, half
    ends = parse_range(text, dimension.unit) if dimension.kind == DimensionKind.CLEARANCE else None
    if ends and ends[0] >= 0:
        return ends
    lower, upper = parse_tolerance(text, name, dimension.nominal, dimension.unit, dimension.is_hole)
    if dimension.kind == DimensionKind.CLEARANCE and lower < 0:
        raise InputError(f"{refusal} it is a clearance, so write 0.05, or limits as 0.02..0.08.")
    # A bare number could be the width of the zone, or the offset, which is half of that.
    if is_radial and upper and (lower != -upper or not re.search("[±+]", text)):
        raise InputError(
            f"{refusal} write the zone as 'runout 0.02' or 'position ⌀0.02', or the offset of the "
            "axis as ±0.01, which is the same."
        )
    return lower, upper
