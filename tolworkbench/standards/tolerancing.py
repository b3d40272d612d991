"""Gives every dimension its tolerance: the one specified, else the general one, else none."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from ..model.dimension import Dimension, Tolerance
from .iso2768 import angle_tolerance, length_tolerance
from .tolerance_text import parse_tolerance

_SIZES = ("length", "diameter", "radius")
_NONE = Tolerance()


def assign_tolerances(
    dimensions: Iterable[Dimension], specified: Mapping[str, str], general: str
) -> tuple[dict[str, Tolerance], list[str]]:
    """The tolerance of each dimension by name, and notes on what was assumed or left over.

    `specified` maps a dimension's name to the study's tolerance text.
    """
    tolerances = {}
    for dimension in dimensions:
        name = dimension.name
        if name in specified:
            limits = parse_tolerance(specified[name], name, dimension.nominal, dimension.unit)
            tolerances[name] = Tolerance(*limits, "study")
        elif half := _general_tolerance(dimension, general):
            tolerances[name] = Tolerance(-half, half, "general")
        else:
            tolerances[name] = _NONE
    notes = [
        f"Lengths and angles with no tolerance of their own are assumed to be ISO 2768-{general}, "
        "dimensioned from each part's first jointed feature. Errors that are nominally zero, such "
        "as parallelism, have no tolerance until they are given one.",
        "Each dimension varies independently and normally, with its limits at ±3σ.",
    ]
    unused = [name for name in specified if name not in tolerances]
    notes += [
        f"The tolerance {specified[name]} on {name} is not used: the model has no such dimension "
        "now. Give it to the dimension that took its place, or delete it."
        for name in unused
    ]
    return tolerances, notes


def _general_tolerance(dimension: Dimension, general: str) -> float | None:
    if dimension.kind in _SIZES:
        return length_tolerance(dimension.nominal, general)
    return angle_tolerance(dimension.leg, general) if dimension.kind == "angle" else None
