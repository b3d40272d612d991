"""Writes notes on how holes and shafts fit, where both have a tolerance."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from ..model.dimension import Dimension, DimensionKind, Tolerance
from ..model.fit import Fit
from ..model.geometry import SAME_PLACE, across, is_parallel, length
from . import iso286
from .tolerance_text import fit_in

# A hole and a shaft do not mate if their sizes or axes differ by this fraction of the size.
_MATING_FRACTION = 0.1


def fit_notes(
    dimensions: Sequence[Dimension], tolerances: Mapping[str, Tolerance], fits: Sequence[Fit]
) -> Iterator[str]:
    """Yield a note on each toleranced hole and shaft that fit each other but are at no joint.

    Those that belong to one of `fits` get no such note, because they have play and appear in the
    result's table of fits. A hole with a shaft's class, or a shaft with a hole's, also gets a note.
    """
    at_joints = {dimension for joint_fit in fits for dimension in joint_fit.rates}
    specified = [
        d
        for d in dimensions
        if tolerances[d.name].specification.origin in ("table", "study", "drawing")
    ]
    diameters = [d for d in specified if d.kind == DimensionKind.DIAMETER and d.growth]
    mated = [(h, s) for h in diameters for s in diameters if h.is_hole and _sits_in(s, h)]
    for hole, shaft in mated:
        if at_joints.issuperset((hole, shaft)):
            continue
        outer, inner = tolerances[hole.name], tolerances[shaft.name]
        gap = hole.nominal - shaft.nominal
        least, most = gap + outer.lower - inner.upper, gap + outer.upper - inner.lower
        yield _clearance_note(f"{shaft.name} in {hole.name}", least, most)
    for d in specified:
        fit = fit_in(tolerances[d.name].specification.text)
        if fit is None or not d.nominal:
            continue
        hole_limits, shaft_limits = (code and iso286.deviations(d.nominal, code) for code in fit)
        if hole_limits and shaft_limits:
            if d not in at_joints and not any(d in pair for pair in mated):
                least, most = hole_limits[0] - shaft_limits[1], hole_limits[1] - shaft_limits[0]
                yield _clearance_note(
                    f"{d.nominal:g} {fit.hole}/{fit.shaft} of {d.name}", least, most
                )
        elif d.is_hole == bool(fit.shaft):
            actual, meant = ("hole", "shaft") if d.is_hole else ("shaft", "hole")
            yield (
                f"{d.name} is a {actual}, but {''.join(fit)} is a class for a {meant}. It is taken "
                "as written; check its capitals."
            )


def _sits_in(shaft: Dimension, hole: Dimension) -> bool:
    """Return whether a shaft lies inside a hole of another part, coaxial and of similar size."""
    if shaft.is_hole is not False or shaft.owner == hole.owner:
        return False
    a, b = (max(d.growth, key=lambda f: f.is_hole is not None) for d in (shaft, hole))
    spans = [feature.outline @ a.direction for feature in (a, b)]
    return (
        abs(shaft.nominal - hole.nominal) < _MATING_FRACTION * hole.nominal
        and is_parallel(a.direction, b.direction)
        and length(across(a.origin - b.origin, a.direction)) < _MATING_FRACTION * hole.nominal
        and max(s.min() for s in spans) < min(s.max() for s in spans) - SAME_PLACE
    )


def _clearance_note(subject: str, least: float, most: float) -> str:
    """Return the note on a fit whose clearance ranges from `least` to `most`."""
    low, high = (f"{round(value, 4) + 0.0:+g}" for value in (least, most))
    verdict = "it always interferes" if most <= 1e-9 else "interference is possible"
    return (
        f"The fit {subject} has a clearance of {low} to {high} mm"
        f"{f': {verdict}' if least < -1e-9 else ''}. It is at no joint, so its play is not counted."
    )
