"""Adds tolerances up: worst case, root sum square, shares, capability."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...model.dimension import (
    ANGLES,
    DEG,
    MM,
    UNIT_SIZE,
    DimensionKind,
    Gearing,
)
from ...model.fit import Fit
from ...model.requirement import ROTATIONS, TRANSLATIONS, Limits
from ...model.result import Contributor, Force, RequirementResult
from ...model.settings import Settings
from ..play.clearances import Clearances
from ..play.requirement import FitLoadCases, Play, prepared
from ..tolerances.variation import Source, Variation
from .linear_model import LinearModel
from .notes import contributor_notes

# A stack that meets its limit exactly must not fail on round-off.
_SLACK = 1e-9


class StackUp(NamedTuple):
    """The numbers of one stack-up, which are all that a pose of a sweep needs.

    `variances` are those of the `sources`. `play_rates` are the parts of their sensitivities that
    only widen the play. `spares` are how far it stays inside each limit, as it is judged.
    """

    nominal: float
    mean: float
    sigma: float
    play: float
    worst_case: tuple[float, float]
    sources: list[Source]
    variances: list[float]
    play_rates: Mapping[str, float]
    spares: tuple[float, float] = (math.inf, math.inf)

    @property
    def rss(self) -> tuple[float, float]:
        return self.mean - self.play - 3 * self.sigma, self.mean + self.play + 3 * self.sigma

    def judged(self, settings: Settings) -> tuple[float, float]:
        """Return the range that must lie within the limits for the requirement to pass."""
        if settings.is_worst_case:
            return self.worst_case
        half = self.play + 3 * settings.cpk * self.sigma
        return self.mean - half, self.mean + half

    @property
    def passed(self) -> bool:
        return min(self.spares) >= -_SLACK

    @property
    def sensitivities(self) -> dict[str, float]:
        return {s.dimension.name: s.sensitivity for s in self.sources if s.sensitivity}


# By the id of an answer, which is kept so that no other takes its id: the clearances and the play.
Plays = dict[int, tuple[LinearModel, object, Play]]


class Stacker:
    """Stacks up the answers of one model, at any of its poses.

    Stackers that share `plays` find the play of a pose once, while their fits are alike.
    """

    def __init__(
        self,
        fits: Sequence[Fit],
        variation: Variation,
        settings: Settings,
        plays: Plays | None = None,
    ) -> None:
        self._plays = plays
        self.variation, self.settings = variation, settings
        self.clearances = Clearances(fits, variation.tolerances, settings.clearance)

    def stack_ups(self, linear_models: Sequence[LinearModel]) -> list[StackUp]:
        """Without the play of their components, which costs as much again."""
        sizes, plays = self.clearances.sizes, {} if self._plays is None else self._plays
        fresh = [own for own in linear_models if id(own) not in plays or plays[id(own)][1] != sizes]
        load_cases = [() if self.settings.is_centred else own.load_cases for own in fresh]
        for linear_model, own in zip(fresh, prepared(load_cases, self.clearances), strict=True):
            plays[id(linear_model)] = linear_model, sizes, self._play(own)
        found = ((linear_model, plays[id(linear_model)][2]) for linear_model in linear_models)
        return [self._stack_up(_pressed(linear_model, play), play) for linear_model, play in found]

    def result_of(self, linear_model: LinearModel) -> RequirementResult:
        play, members = self._play(linear_model.load_cases), list(_members(linear_model))
        linear_model = _pressed(linear_model, play)
        found, limits = self._stack_up(linear_model, play), linear_model.limits
        cpk, ppm = (
            capability(found.mean, found.sigma, limits, found.play) if limits else (None, None)
        )
        # Rounded, so that round-off does not reorder equals from one run to the next.
        contributors = sorted(
            _contributors(linear_model, found.sources, found.variances),
            key=lambda c: (
                -round(c.percent, 9),
                c.kind != DimensionKind.DRIVER,
                -round(abs(c.sensitivity), 6),
                c.name,
            ),
        )
        of_fits = {dimension.name for dimension in (*play.rates, *play.direct)}
        forces = sorted(linear_model.forces(), key=lambda f: (f.kind != "load", f.on, f.name))
        return RequirementResult(
            name=linear_model.name,
            description=linear_model.description,
            unit=linear_model.unit,
            nominal=found.nominal,
            mean=found.mean,
            sigma=found.sigma,
            play=found.play,
            worst_case=found.worst_case,
            rss=found.rss,
            limits=limits,
            cpk=cpk,
            ppm=ppm,
            passed=found.passed if limits else None,
            notes=(
                *contributor_notes(contributors, of_fits, bool(limits)),
                *play.notes(),
                *linear_model.notes(self.variation),
            ),
            contributors=tuple(contributors),
            free_body=(*forces, *members) if linear_model.unit in (MM, *ANGLES) else (),
            play_shares=play.shares(UNIT_SIZE[linear_model.unit]),
            play_components=dict(_components(linear_model, play)),
            contact_state=tuple(sorted(play.states, key=lambda state: state.fit)),
            _key=linear_model.key,
            _measured_point=tuple(linear_model.measured_point.tolist()),
            sections=tuple(linear_model.sections),
            _settings=self.settings,
            _location=linear_model.location,
        )

    def _play(self, load_cases: Sequence[FitLoadCases]) -> Play:
        return Play(() if self.settings.is_centred else load_cases, self.clearances)

    def _stack_up(self, linear_model: LinearModel, play: Play) -> StackUp:
        variation, unit_size, limits = (
            self.variation,
            UNIT_SIZE[linear_model.unit],
            linear_model.limits,
        )
        sources = list(variation.sources(linear_model.dimensions, linear_model.sensitivities))
        # The shift is at the mean sizes, and the limits count from the nominal ones.
        sizes = sum(rate * variation.tolerances[d.name].mean for d, rate in play.direct.items())
        seated = linear_model.nominal + (play.shift - sizes) / unit_size
        mean = seated + sum(s.sensitivity * s.tolerance.mean for s in sources)
        half, worst = float(play.halves[0]) / unit_size, play.worst / unit_size
        sources = _with_fits(sources, play, variation, unit_size)
        variances = variation.variances(sources, linear_model.directions or {})
        sigma = self.settings.inflation * math.sqrt(sum(variances))
        low, high = variation.extremes(linear_model.dimensions, linear_model.sensitivities)
        worst_case = seated + low - worst, seated + high + worst
        if nonlinear := linear_model.nonlinear:
            mean, worst_case = nonlinear.mean, nonlinear.worst_case
            sigma = sigma if nonlinear.sigma is None else nonlinear.sigma
        rates = {dimension.name: rate / unit_size for dimension, rate in play.rates.items()}
        found = StackUp(
            linear_model.nominal, mean, sigma, half, worst_case, sources, variances, rates
        )
        (low, high), (lower, upper) = found.judged(self.settings), limits or (None, None)
        below = math.inf if lower is None else low - lower
        return found._replace(spares=(below, math.inf if upper is None else upper - high))


def capability(
    mean: float, sigma: float, limits: Limits, play: float = 0.0
) -> tuple[float | None, float]:
    """Cpk, and the parts per million outside, of a normal distribution shifted to each limit."""
    own = _margins(mean, limits, play)
    if sigma == 0:
        return None, 0.0 if min(own) >= -_SLACK else 1e6
    tails = (math.erfc(margin / (sigma * math.sqrt(2))) / 2 for margin in own)
    return min(own) / (3 * sigma), 1e6 * min(sum(tails), 1.0)


def _margins(mean: float, limits: Limits, play: float) -> list[float]:
    sides = zip(limits, (1, -1), strict=True)
    return [sense * (mean - limit) - play for limit, sense in sides if limit is not None]


def _components(linear_model: LinearModel, play: Play) -> Iterator[tuple[str, float | None]]:
    halves = play.halves[1:].tolist()
    for name, half, is_defined in zip(
        (*TRANSLATIONS, *ROTATIONS), halves, linear_model.is_defined, strict=True
    ):
        yield name, half / UNIT_SIZE[DEG if name in ROTATIONS else MM] if is_defined else None


def _pressed(linear_model: LinearModel, play: Play) -> LinearModel:
    """The diameters of joints that are pressed home act as any other dimension does."""
    more = [dimension for dimension in play.direct if dimension not in linear_model.dimensions]
    dimensions, nil = [*linear_model.dimensions, *more], np.zeros(len(more), dtype=bool)
    direct = np.array([play.direct.get(dimension, 0.0) for dimension in dimensions])
    return linear_model._replace(
        dimensions=dimensions,
        sensitivities=np.append(linear_model.sensitivities, nil)
        + direct / UNIT_SIZE[linear_model.unit],
        is_acting=np.append(linear_model.is_acting, nil),
        is_misfit=np.append(linear_model.is_misfit, nil),
    )


def _members(linear_model: LinearModel) -> Iterator[Force]:
    rates = zip(linear_model.dimensions, linear_model.sensitivities.tolist(), strict=True)
    for d, sensitivity in sorted(rates, key=lambda entry: entry[0].name):
        if d.kind == DimensionKind.LENGTH and sensitivity and not d.zone:
            tension = sensitivity * UNIT_SIZE[linear_model.unit] * math.copysign(1, d.nominal)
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
    linear_model: LinearModel, sources: Sequence[Source], variances: Sequence[float]
) -> Iterator[Contributor]:
    """Those that matter, and those on the load path that a reader would look for."""
    total, sections = sum(variances), {own.name: own.sensitivity for own in linear_model.sections}
    for (dimension, tolerance, sensitivity, columns), variance in zip(
        sources, variances, strict=True
    ):
        given = tolerance.specification
        misfit = bool(linear_model.is_misfit[columns].any())
        is_expected = given.origin != "none" or dimension.kind == DimensionKind.DRIVER
        if (
            dimension.kind in (DimensionKind.WIDTH, DimensionKind.ENGAGEMENT)
            and given.origin == "none"
        ):
            continue
        if sensitivity or misfit or (is_expected and linear_model.is_acting[columns].any()):
            gearing = dimension.gearing or Gearing("", "", "")
            composite = sections.get(gearing.section)
            yield Contributor(
                name=dimension.name,
                kind=dimension.kind.value,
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
                feature=gearing.feature,
                shaft=gearing.shaft,
                section=gearing.section,
                factor=sensitivity / composite if composite else None,
                _location=dimension.location,
                _is_assumed=given.is_assumed,
            )
