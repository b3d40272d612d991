"""Adds tolerances up: worst case, root sum square, shares, capability."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..model.dimension import DEG, MM, UNIT_SIZE
from ..model.requirement import ROTATIONS, TRANSLATIONS, Limits
from ..model.result import Contributor, Force, RequirementResult, Result
from .answer import Answer, Solved
from .cautions import contributor_notes
from .play.assembling import assess
from .play.clearances import Clearances
from .play.requirement import Play
from .variation import Source, Variation

# A stack that meets its limit exactly must not fail on round-off.
_SLACK = 1e-9


class Settings(NamedTuple):
    """`inflation` multiplies each σ. `clearance` is for joints with no fit, and `is_centred` says
    that every pin stays in the middle of its hole."""

    inflation: float = 1.0
    clearance: float = 0.0
    is_centred: bool = False

    def notes(self) -> Iterator[str]:
        if self.inflation != 1:
            yield f"Each σ, and so RSS, Cpk and ppm, is inflated by {self.inflation:g}."
        if self.is_centred:
            yield "The joints are taken as centred, so their clearances give no play."


def stack_up(
    name: str, solution: Solved, variation: Variation, settings: Settings, notes: Iterable[str]
) -> Result:
    clearances = Clearances(solution.fits, variation.tolerances, settings.clearance)
    requirements = tuple(
        _stack(
            answer,
            variation,
            Play(() if settings.is_centred else answer.loadings, clearances),
            settings,
        )
        for answer in solution.answers()
    )
    verdicts = [assess(misfit, variation, clearances) for misfit in solution.misfits()]
    needs = [verdict.least for verdict in verdicts if verdict.least is not None]
    return Result(
        name=name,
        mobility=solution.mobility,
        redundancy=solution.redundancy,
        held=tuple(solution.held),
        notes=(
            *(note for verdict in verdicts for note in verdict.notes),
            *clearances.notes(),
            *solution.notes(),
            *notes,
            *settings.notes(),
        ),
        requirements=requirements,
        fits=tuple(sorted(clearances.records(), key=lambda fit: fit.name)),
        goes_together=all(verdict.goes_together for verdict in verdicts) if verdicts else None,
        least_clearance=max(needs) if needs and len(needs) == len(verdicts) else None,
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


def _stack(
    answer: Answer, variation: Variation, play: Play, settings: Settings
) -> RequirementResult:
    unit_size = UNIT_SIZE[answer.unit]
    members = list(_members(answer))
    answer = _pressed(answer, play, unit_size)
    sources = list(variation.sources(answer.dimensions, answer.sensitivities))
    # The shift is at the mean sizes, and the limits count from the nominal ones.
    sizes = sum(rate * variation.tolerances[d.name].mean for d, rate in play.direct.items())
    seated = answer.nominal + (play.shift - sizes) / unit_size
    mean = seated + sum(s.sensitivity * s.tolerance.mean for s in sources)
    half, worst = float(play.halves[0]) / unit_size, play.worst / unit_size
    sources = _with_fits(sources, play, variation, unit_size)
    variances = variation.variances(sources)
    sigma = settings.inflation * math.sqrt(sum(variances))
    low, high = variation.extremes(answer.dimensions, answer.sensitivities)
    limits = answer.limits
    cpk, ppm = capability(mean, sigma, limits, half) if limits else (None, None)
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
    of_fits = {dimension.name for dimension in (*play.rates, *play.direct)}
    return RequirementResult(
        name=answer.name,
        description=answer.description,
        unit=answer.unit,
        nominal=answer.nominal,
        mean=mean,
        sigma=sigma,
        play=half,
        worst_case=(seated + low - worst, seated + high + worst),
        rss=(mean - half - 3 * sigma, mean + half + 3 * sigma),
        limits=limits,
        cpk=cpk,
        ppm=ppm,
        passed=min(_margins(mean, limits, half)) >= 3 * sigma - _SLACK if limits else None,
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
        play_shares=play.shares(unit_size),
        play_components=dict(_components(answer, play)),
        contact_state=tuple(sorted(play.states, key=lambda state: state.fit)),
        _key=answer.key,
        _location=tuple(answer.location.tolist()),
    )


def _components(answer: Answer, play: Play) -> Iterator[tuple[str, float | None]]:
    halves = play.halves[1:].tolist()
    for name, half, is_defined in zip(
        (*TRANSLATIONS, *ROTATIONS), halves, answer.is_defined, strict=True
    ):
        yield name, half / UNIT_SIZE[DEG if name in ROTATIONS else MM] if is_defined else None


def _pressed(answer: Answer, play: Play, unit_size: float) -> Answer:
    """The diameters of joints that are pressed home act as any other dimension does."""
    more = [dimension for dimension in play.direct if dimension not in answer.dimensions]
    dimensions, nil = [*answer.dimensions, *more], np.zeros(len(more), dtype=bool)
    direct = np.array([play.direct.get(dimension, 0.0) for dimension in dimensions]) / unit_size
    return answer._replace(
        dimensions=dimensions,
        sensitivities=np.append(answer.sensitivities, nil) + direct,
        is_acting=np.append(answer.is_acting, nil),
        is_misfit=np.append(answer.is_misfit, nil),
    )


def _members(answer: Answer) -> Iterator[Force]:
    rates = zip(answer.dimensions, answer.sensitivities.tolist(), strict=True)
    for d, sensitivity in sorted(rates, key=lambda entry: entry[0].name):
        if d.kind == "length" and sensitivity and not d.zone:
            tension = sensitivity * UNIT_SIZE[answer.unit] * math.copysign(1, d.nominal)
            yield Force(d.name, "member", d.owner, tension)


def _with_fits(
    sources: Sequence[Source], play: Play, variation: Variation, unit_size: float
) -> list[Source]:
    """A diameter may also act directly, on a contact. Then the worse limit of play counts."""
    found = {source.dimension: source for source in sources}
    for dimension, rate in play.rates.items():
        known = found.get(dimension, Source(dimension, variation.tolerances[dimension.name], 0, []))
        total = math.copysign(
            abs(rate) / unit_size + abs(known.sensitivity), known.sensitivity or rate
        )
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
        if dimension.kind == "width" and given.origin == "none":
            continue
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
