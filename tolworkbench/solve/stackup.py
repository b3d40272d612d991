"""Adds tolerances up: worst case, root sum square, shares, capability."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence

from ..model.dimension import UNIT_SIZE
from ..model.requirement import Limits
from ..model.result import Contributor, Force, RequirementResult, Result
from .answer import Answer, Solved
from .cautions import contributor_notes
from .play import Play
from .variation import Source, Variation

# A stack that meets its limit exactly must not fail on round-off.
_SLACK = 1e-9


def stack_up(
    name: str, solution: Solved, variation: Variation, inflation: float, notes: Iterable[str]
) -> Result:
    """`inflation` multiplies each requirement's σ."""
    requirements = tuple(_stack(answer, variation, inflation) for answer in solution.answers())
    inflated = f"Each σ, and so RSS, Cpk and ppm, is inflated by {inflation:g}."
    return Result(
        name=name,
        mobility=solution.mobility,
        redundancy=solution.redundancy,
        held=tuple(solution.held),
        notes=(*solution.notes(variation), *notes, *[inflated] * (inflation != 1)),
        requirements=requirements,
    )


def capability(
    mean: float, sigma: float, limits: Limits, play: float = 0.0
) -> tuple[float | None, float]:
    """Cpk, and the parts per million outside, of a normal distribution shifted to each limit."""
    margins = _margins(mean, limits, play)
    if sigma == 0:
        return None, 0.0 if min(margins) >= -_SLACK else 1e6
    tails = (math.erfc(margin / (sigma * math.sqrt(2))) / 2 for margin in margins)
    return min(margins) / (3 * sigma), 1e6 * min(sum(tails), 1.0)


def _margins(mean: float, limits: Limits, play: float) -> list[float]:
    sides = zip(limits, (1, -1), strict=True)
    return [sense * (mean - limit) - play for limit, sense in sides if limit is not None]


def _stack(answer: Answer, variation: Variation, inflation: float) -> RequirementResult:
    sources = list(variation.sources(answer.dimensions, answer.sensitivities))
    mean = answer.nominal + sum(s.sensitivity * s.tolerance.mean for s in sources)
    members = list(_members(answer, sources))
    unit_size = UNIT_SIZE[answer.unit]
    play = Play([(fit, force / unit_size) for fit, force in answer.fits], variation.tolerances)
    sources = _with_fits(sources, play, variation)
    variances = variation.variances(sources)
    sigma = inflation * math.sqrt(sum(variances))
    low, high = variation.extremes(answer.dimensions, answer.sensitivities)
    limits = answer.limits
    cpk, ppm = capability(mean, sigma, limits, play.mean) if limits else (None, None)
    # Rounded, so that round-off does not reorder equals from one run to the next.
    contributors = sorted(
        _contributors(answer, sources, variances),
        key=lambda c: (
            -round(c.percent, 9),
            c.kind != "driver",
            -round(abs(c.sensitivity), 6),
            c.name,
        ),
    )
    of_fits = {dimension.name for dimension in play.rates}
    return RequirementResult(
        name=answer.name,
        description=answer.description,
        unit=answer.unit,
        nominal=answer.nominal,
        mean=mean,
        sigma=sigma,
        play=play.mean,
        worst_case=(answer.nominal + low - play.worst, answer.nominal + high + play.worst),
        rss=(mean - play.mean - 3 * sigma, mean + play.mean + 3 * sigma),
        limits=limits,
        cpk=cpk,
        ppm=ppm,
        passed=min(_margins(mean, limits, play.mean)) >= 3 * sigma - _SLACK if limits else None,
        notes=(
            *contributor_notes(contributors, of_fits, bool(limits)),
            *play.notes(),
            *answer.notes(variation),
        ),
        contributors=tuple(contributors),
        free_body=(
            *sorted(answer.forces, key=lambda f: (f.kind != "load", f.on, f.name)),
            *members,
        ),
        _key=answer.key,
        _location=tuple(answer.location.tolist()),
    )


def _members(answer: Answer, sources: Sequence[Source]) -> Iterator[Force]:
    for d, _, sensitivity, _ in sorted(sources, key=lambda source: source.dimension.name):
        if d.kind == "length" and sensitivity:
            tension = sensitivity * UNIT_SIZE[answer.unit] * math.copysign(1, d.nominal)
            yield Force(d.name, "member", d.owner, tension)


def _with_fits(sources: Sequence[Source], play: Play, variation: Variation) -> list[Source]:
    """A diameter may also act directly, on a contact. Then the worse limit of play counts."""
    found = {source.dimension: source for source in sources}
    for dimension, rate in play.rates.items():
        known = found.get(dimension, Source(dimension, variation.tolerances[dimension.name], 0, []))
        total = math.copysign(abs(rate) + abs(known.sensitivity), known.sensitivity or rate)
        found[dimension] = known._replace(sensitivity=total)
    return list(found.values())


def _contributors(
    answer: Answer, sources: Sequence[Source], variances: Sequence[float]
) -> Iterator[Contributor]:
    """Those that matter, and those on the load path that a reader would look for."""
    total = sum(variances)
    for (dimension, tolerance, sensitivity, columns), variance in zip(
        sources, variances, strict=True
    ):
        given = tolerance.specification
        misfit = bool(answer.is_misfit[columns].any())
        is_expected = given.origin != "none" or dimension.kind == "driver"
        if sensitivity or misfit or (is_expected and answer.is_acting[columns].any()):
            yield Contributor(
                name=dimension.name,
                kind=dimension.kind,
                owner=dimension.owner,
                nominal=tolerance.size or dimension.nominal,
                lower=tolerance.lower,
                upper=tolerance.upper,
                unit=dimension.unit,
                origin=given.origin,
                sensitivity=sensitivity,
                percent=100 * variance / total if total else 0.0,
                misfit=misfit,
                description=dimension.description,
                tolerance=given.text,
                distribution=tolerance.distribution or "normal",
                sigma=tolerance.sigma,
                source=given.source,
                specification=given.key,
            )
