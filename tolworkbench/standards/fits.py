"""Says how holes and shafts fit, where both have a tolerance."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from ..model.dimension import Dimension, DimensionKind, Tolerance
from ..model.fit import Fit
from ..model.geometry import SAME_PLACE, across, is_parallel, length
from . import iso286
from .tolerance_text import fit_in

# Sizes that differ by more than this share are not meant to fit each other.
_NEAR = 0.1


def fit_notes(
    dimensions: Sequence[Dimension], tolerances: Mapping[str, Tolerance], fits: Sequence[Fit]
) -> Iterator[str]:
    """Those that are one of `fits` are in the result's table of fits, and have play."""
    fitted = {dimension for own in fits for dimension in own.rates}
    given = [
        d
        for d in dimensions
        if tolerances[d.name].specification.origin in ("table", "study", "drawing")
    ]
    diameters = [d for d in given if d.kind == DimensionKind.DIAMETER and d.growth]
    mated = [(h, s) for h in diameters for s in diameters if h.is_hole and _sits_in(s, h)]
    for hole, shaft in (both for both in mated if not fitted.issuperset(both)):
        outer, inner, gap = (
            tolerances[hole.name],
            tolerances[shaft.name],
            hole.nominal - shaft.nominal,
        )
        least, most = gap + outer.lower - inner.upper, gap + outer.upper - inner.lower
        yield _fit(f"{shaft.name} in {hole.name}", least, most)
    for d in given:
        fit = fit_in(tolerances[d.name].specification.text)
        if fit is None or not d.nominal:
            continue
        outer_limits, inner_limits = (code and iso286.deviations(d.nominal, code) for code in fit)
        if outer_limits and inner_limits:
            if d not in fitted and not any(d in both for both in mated):
                least, most = outer_limits[0] - inner_limits[1], outer_limits[1] - inner_limits[0]
                yield _fit(f"{d.nominal:g} {fit.hole}/{fit.shaft} of {d.name}", least, most)
        elif d.is_hole == bool(fit.shaft):
            actual, meant = ("hole", "shaft") if d.is_hole else ("shaft", "hole")
            yield (
                f"{d.name} is a {actual}, but {''.join(fit)} is a class for a {meant}. It is taken "
                "as written; check its capitals."
            )


def _sits_in(shaft: Dimension, hole: Dimension) -> bool:
    if shaft.is_hole is not False or shaft.owner == hole.owner:
        return False
    a, b = (max(d.growth, key=lambda f: f.is_hole is not None) for d in (shaft, hole))
    spans = [feature.outline @ a.direction for feature in (a, b)]
    return (
        abs(shaft.nominal - hole.nominal) < _NEAR * hole.nominal
        and is_parallel(a.direction, b.direction)
        and length(across(a.origin - b.origin, a.direction)) < _NEAR * hole.nominal
        and max(s.min() for s in spans) < min(s.max() for s in spans) - SAME_PLACE
    )


def _fit(what: str, least: float, most: float) -> str:
    low, high = (f"{round(value, 4) + 0.0:+g}" for value in (least, most))
    verdict = "it always interferes" if most <= 1e-9 else "interference is possible"
    return (
        f"The fit {what} has a clearance of {low} to {high} mm"
        f"{f': {verdict}' if least < -1e-9 else ''}. It is at no joint, so its play is not counted."
    )
