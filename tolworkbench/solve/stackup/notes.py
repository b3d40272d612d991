"""Writes the notes that warn where a stack-up is less certain than it looks."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence

import numpy as np

from ...model.dimension import SIZES, DimensionKind
from ...model.geometry import Array
from ...model.note import Note, NoteCode, warning
from ...model.result import Contributor
from ...model.words import listed
from ..play.resting import Supports

# An effect that the linear model leaves out is reported from this share of its half-range.
NOTICEABLE = 0.05
# The effect must also reach this size in mm or degrees, because the half-range can be zero.
MEASURABLE = 1e-4
NONLINEAR = "It is not linear over these tolerances"


def least_noticeable_effect(sensitivities: Array, lower: Array, upper: Array) -> float:
    """Return the smallest neglected effect that is worth a note, in the requirement's unit."""
    return max(NOTICEABLE * float(np.abs(sensitivities) @ (upper - lower) / 2), MEASURABLE)


def contributor_notes(
    contributors: Sequence[Contributor], of_fits: Collection[str], has_limits: bool
) -> Iterator[str]:
    """Yield notes on contributors that have no tolerance, or that dominate and are not normal.

    `contributors` are sorted with the largest first. `of_fits` has the names of the sizes of fits.
    """
    exact = [c for c in contributors if c.sensitivity and c.origin == "none" and not c.sigma]
    if of_train := [c for c in exact if c.feature]:
        kinds = sorted({c.specification for c in of_train})
        yield (
            f"It depends on {len(of_train)} features of the train that have no tolerance, and are "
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
    if has_limits and contributors:
        leading = contributors[0]
        if leading.percent > 50 and not leading.distribution.lower().startswith("normal"):
            yield (
                f"{leading.name} dominates and is not normal, but Cpk and ppm assume that the "
                "result is. Take them as rough."
            )


def resting_note(
    supports: Sequence[Supports], resting: tuple[float, float] | None
) -> Iterator[str]:
    """Yield a warning with the sampled mean and σ, if parts rest on redundant supports."""
    if resting:
        yield warning(
            "The parts have more supports than they need, and rest on the highest of "
            f"{listed((name for group in supports for name in group.names), 8)}. The worst case "
            "and the verdict allow for that, but the linear mean and σ do not. Use the sampled "
            f"mean of {resting[0]:.6g} and σ of {resting[1]:.2g} in their place, or run Monte "
            "Carlo."
        )


def curvature_note(
    change: Callable[[Array], float], sensitivities: Array, lower: Array, upper: Array, unit: str
) -> Iterator[str]:
    """Yield a note if the linear model is noticeably wrong at the worst case.

    `change` gives the change of the requirement for some deviations, correct to the second order.
    """
    takes_upper = (sensitivities >= 0) == (sensitivities @ (upper + lower) >= 0)
    corner = np.where(takes_upper, upper, lower)
    # A very large deviation may make a joint degenerate.
    with np.errstate(invalid="ignore", divide="ignore"):
        error = abs(change(corner) - sensitivities @ corner)
    if not error <= least_noticeable_effect(sensitivities, lower, upper):
        yield Note(
            f"{NONLINEAR}, as happens near a dead centre: the worst "
            f"case is off by about {error:.2g} {unit}.",
            NoteCode.NONLINEAR,
        )
