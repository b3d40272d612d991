"""Adds tolerances up: worst case, root sum square, shares, capability."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ..model.dimension import Dimension, Tolerance
from ..model.geometry import Array, length
from ..model.requirement import Limits
from ..model.result import Contributor, RequirementResult, Result
from .cautions import misfit_note, requirement_notes
from .response import Response
from .solution import Solution

# A stack that meets its limit exactly must not fail on round-off.
_SLACK = 1e-9


def stack_up(
    name: str, solution: Solution, tolerances: Mapping[str, Tolerance], notes: Iterable[str] = ()
) -> Result:
    """`tolerances` has an entry for each of the solution's dimensions."""
    misfits = (
        misfit_note(structure, *_deviations(structure.dimensions, tolerances))
        for structure in solution.structures.values()
    )
    return Result(
        name=name,
        mobility=solution.mobility,
        redundancy=solution.redundancy,
        held=tuple(solution.held),
        notes=(*solution.notes(), *filter(None, misfits), *notes, *solution.model.notes),
        requirements=tuple(_stack(response, tolerances) for response in solution.responses),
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


def _deviations(
    dimensions: Sequence[Dimension], tolerances: Mapping[str, Tolerance]
) -> tuple[Array, Array]:
    own = [tolerances[dimension.name] for dimension in dimensions]
    return np.array([t.lower for t in own]), np.array([t.upper for t in own])


def _stack(response: Response, tolerances: Mapping[str, Tolerance]) -> RequirementResult:
    lower, upper = _deviations(response.dimensions, tolerances)
    mean = response.nominal + float(response.sensitivities @ (upper + lower)) / 2
    spreads = np.abs(response.sensitivities) * (upper - lower) / 2
    worst, sigma = float(spreads.sum()), length(spreads) / 3
    shares = 100 * (spreads / (3 * sigma)) ** 2 if sigma else spreads
    limits = response.requirement.limits
    cpk, ppm = capability(mean, sigma, limits) if limits else (None, None)
    return RequirementResult(
        name=response.requirement.name,
        description=response.measure.description,
        unit=response.measure.unit,
        nominal=response.nominal,
        mean=mean,
        sigma=sigma,
        play=0.0,
        worst_case=(mean - worst, mean + worst),
        rss=(mean - 3 * sigma, mean + 3 * sigma),
        limits=limits,
        cpk=cpk,
        ppm=ppm,
        passed=min(_margins(mean, limits)) >= 3 * sigma - _SLACK if limits else None,
        notes=tuple(requirement_notes(response, lower, upper)),
        contributors=_contributors(response, tolerances, shares),
        _key=response.requirement.key,
        _location=tuple(response.measure.location.tolist()),
    )


def _contributors(
    response: Response, tolerances: Mapping[str, Tolerance], shares: Array
) -> tuple[Contributor, ...]:
    """Those that matter, and those on the load path that a reader would look for."""
    contributors = []
    for dimension, sensitivity, share, misfit, acting in zip(
        response.dimensions,
        response.sensitivities.tolist(),
        shares.tolist(),
        response.is_misfit.tolist(),
        response.is_acting.tolist(),
        strict=True,
    ):
        tolerance = tolerances[dimension.name]
        expected = acting and (tolerance.origin != "none" or dimension.kind == "driver")
        if sensitivity or misfit or expected:
            contributors.append(
                Contributor(
                    name=dimension.name,
                    kind=dimension.kind,
                    owner=dimension.owner,
                    nominal=dimension.nominal,
                    lower=tolerance.lower,
                    upper=tolerance.upper,
                    unit=dimension.unit,
                    origin=tolerance.origin,
                    sensitivity=sensitivity,
                    percent=share,
                    misfit=misfit,
                    description=dimension.description,
                )
            )
    # Rounded, so that round-off does not reorder equals from one run to the next.
    contributors.sort(
        key=lambda c: (
            -round(c.percent, 9),
            c.kind != "driver",
            -round(abs(c.sensitivity), 6),
            c.name,
        )
    )
    return tuple(contributors)
