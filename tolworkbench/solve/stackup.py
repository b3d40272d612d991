"""Adds tolerances up: worst case, root sum square, shares, capability."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence

from ..model.requirement import Limits
from ..model.result import Contributor, RequirementResult, Result
from .cautions import misfit_note, requirement_notes
from .response import Response
from .solution import Solution
from .variation import Source, Variation

# A stack that meets its limit exactly must not fail on round-off.
_SLACK = 1e-9


def stack_up(
    name: str, solution: Solution, variation: Variation, inflation: float, notes: Iterable[str]
) -> Result:
    """`inflation` multiplies each requirement's σ."""
    misfits = (
        misfit_note(structure, *variation.box(structure.dimensions))
        for structure in solution.structures.values()
    )
    inflated = [f"Each σ, and so RSS, Cpk and ppm, is inflated by {inflation:g}."] * (
        inflation != 1
    )
    return Result(
        name=name,
        mobility=solution.mobility,
        redundancy=solution.redundancy,
        held=tuple(solution.held),
        notes=(*solution.notes(), *filter(None, misfits), *solution.model.notes, *notes, *inflated),
        requirements=tuple(_stack(r, variation, inflation) for r in solution.responses),
    )


def capability(mean: float, sigma: float, limits: Limits) -> tuple[float | None, float]:
    """Cpk, and the parts per million outside the limits, of a normal distribution."""
    margins = _margins(mean, limits)
    if sigma == 0:
        return None, 0.0 if min(margins) >= -_SLACK else 1e6
    tails = (math.erfc(margin / (sigma * math.sqrt(2))) / 2 for margin in margins)
    return min(margins) / (3 * sigma), 1e6 * sum(tails)


def _margins(mean: float, limits: Limits) -> list[float]:
    sides = zip(limits, (1, -1), strict=True)
    return [sense * (mean - limit) for limit, sense in sides if limit is not None]


def _stack(response: Response, variation: Variation, inflation: float) -> RequirementResult:
    sources = list(variation.sources(response.dimensions, response.sensitivities))
    mean = response.nominal + sum(s.sensitivity * s.tolerance.mean for s in sources)
    variance = sum((s.sensitivity * s.tolerance.sigma) ** 2 for s in sources)
    sigma = inflation * math.sqrt(variance)
    low, high = variation.extremes(response.dimensions, response.sensitivities)
    limits = response.requirement.limits
    cpk, ppm = capability(mean, sigma, limits) if limits else (None, None)
    # Rounded, so that round-off does not reorder equals from one run to the next.
    contributors = sorted(
        _contributors(response, sources, variance),
        key=lambda c: (
            -round(c.percent, 9),
            c.kind != "driver",
            -round(abs(c.sensitivity), 6),
            c.name,
        ),
    )
    return RequirementResult(
        name=response.requirement.name,
        description=response.measure.description,
        unit=response.measure.unit,
        nominal=response.nominal,
        mean=mean,
        sigma=sigma,
        play=0.0,
        worst_case=(response.nominal + low, response.nominal + high),
        rss=(mean - 3 * sigma, mean + 3 * sigma),
        limits=limits,
        cpk=cpk,
        ppm=ppm,
        passed=min(_margins(mean, limits)) >= 3 * sigma - _SLACK if limits else None,
        notes=tuple(requirement_notes(response, variation, contributors)),
        contributors=tuple(contributors),
        _key=response.requirement.key,
        _location=tuple(response.measure.location.tolist()),
    )


def _contributors(
    response: Response, sources: Sequence[Source], variance: float
) -> Iterator[Contributor]:
    """Those that matter, and those on the load path that a reader would look for."""
    for dimension, tolerance, sensitivity, columns in sources:
        given = tolerance.specification
        misfit = bool(response.is_misfit[columns].any())
        is_expected = given.origin != "none" or dimension.kind == "driver"
        if sensitivity or misfit or (is_expected and response.is_acting[columns].any()):
            yield Contributor(
                name=dimension.name,
                kind=dimension.kind,
                owner=dimension.owner,
                nominal=dimension.nominal,
                lower=tolerance.lower,
                upper=tolerance.upper,
                unit=dimension.unit,
                origin=given.origin,
                sensitivity=sensitivity,
                percent=100 * (sensitivity * tolerance.sigma) ** 2 / variance if variance else 0.0,
                misfit=misfit,
                description=dimension.description,
                tolerance=given.text,
                distribution=tolerance.distribution or "normal",
                sigma=tolerance.sigma,
                source=given.source,
                specification=given.key,
            )
