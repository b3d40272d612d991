"""Where any stack-up is less sure than it looks, says so in words."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence

import numpy as np

from ...model.dimension import SIZES, DimensionKind
from ...model.geometry import Array
from ...model.note import Note, NoteCode
from ...model.result import Contributor
from ...model.words import listed

# An effect that the linear model leaves out is reported from this share of its half-range.
NOTICEABLE = 0.05
# ... and from this size, in mm or degrees, where that half-range is nil.
MEASURABLE = 1e-4
NONLINEAR = "It is not linear over these tolerances"


def noticeable(sensitivities: Array, lower: Array, upper: Array) -> float:
    return max(NOTICEABLE * float(np.abs(sensitivities) @ (upper - lower) / 2), MEASURABLE)


def contributor_notes(
    contributors: Sequence[Contributor], of_fits: Collection[str], has_limits: bool
) -> Iterator[str]:
    exact = [c for c in contributors if c.sensitivity and c.origin == "none" and not c.sigma]
    if geared := [c for c in exact if c.feature]:
        kinds = sorted({c.specification for c in geared})
        yield (
            f"It depends on {len(geared)} features of the train that have no tolerance, and are "
            f"taken as exact. Give them one by name, or all of a type at once: {listed(kinds)}."
        )
    exact = [c for c in exact if not c.feature]
    if drivers := [d.name for d in exact if d.kind == DimensionKind.DRIVER]:
        yield f"It depends on joint values that are taken as exact: {listed(sorted(drivers))}."
    sizes = [d.name for d in exact if d.kind in SIZES]
    if others := [name for name in sizes if name not in of_fits]:
        yield (
            "It depends on sizes that have no tolerance, such as those outside the range of "
            f"ISO 2768: {listed(others)}."
        )
    if count := len(sizes) - len(others):
        yield (
            f"It depends on {count} holes and pins that have no tolerance. Give their joints fits, "
            "or give a tolerance to 'holes' and one to 'pins'."
        )
    if not any(c.sensitivity * c.sigma for c in contributors):
        yield "No toleranced dimension acts on it, so no scatter is shown. Give some a tolerance."
    for leading in contributors[:has_limits]:
        if leading.percent > 50 and not leading.distribution.lower().startswith("normal"):
            yield (
                f"{leading.name} dominates and is not normal, but Cpk and ppm assume that the "
                "result is. Take them as rough."
            )


def curvature_note(
    change: Callable[[Array], float], sensitivities: Array, lower: Array, upper: Array, unit: str
) -> Iterator[str]:
    """`change` gives that of the requirement with some deviations, right to the second order."""
    sense = (sensitivities >= 0) == (sensitivities @ (upper + lower) >= 0)
    corner = np.where(sense, upper, lower)
    with np.errstate(invalid="ignore", divide="ignore"):  # a vast error may degenerate a joint
        error = abs(change(corner) - sensitivities @ corner)
    if not error <= noticeable(sensitivities, lower, upper):
        yield Note(
            f"{NONLINEAR}, as happens near a dead centre: the worst "
            f"case is off by about {error:.2g} {unit}.",
            NoteCode.NONLINEAR,
        )
