"""Adds tolerances up to the worst case, the root sum square, the shares and the capability."""

from __future__ import annotations

import copy
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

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
from ..play.requirement import FitLoadCases, Play, with_known_extremes
from ..tolerances.variation import Source, Variation
from .contact_effects import assembly_shifts, resting_change, with_contact_forces, worst_deviations
from .linear_model import LinearModel
from .notes import contributor_notes, resting_note

# A stack-up that meets its limit exactly must not fail on round-off.
_ROUND_OFF = 1e-9


class StackUp(NamedTuple):
    """The numbers of one stack-up, which are all that a pose of a sweep needs.

    Attributes:
        play: The half-width of the play at the mean sizes.
        variances: The part of the variance that comes from each of `sources`.
        play_rates: The part of each source's sensitivity that only widens the play, by name.
        spares: The margins by which the judged range stays inside the lower and the upper limit. A
            margin is infinite where there is no limit.
        resting: The mean and the σ of parts that rest on the highest of their redundant supports.
    """

    nominal: float
    mean: float
    sigma: float
    play: float
    worst_case: tuple[float, float]
    sources: list[Source]
    variances: list[float]
    play_rates: Mapping[str, float]
    margins: tuple[float, float] = (math.inf, math.inf)
    resting: tuple[float, float] | None = None

    @property
    def rss(self) -> tuple[float, float]:
        """The range of the mean ± (play + 3σ)."""
        return self.mean - self.play - 3 * self.sigma, self.mean + self.play + 3 * self.sigma

    def judged(self, settings: Settings) -> tuple[float, float]:
        """Return the range that must lie within the limits for the requirement to pass."""
        if settings.is_worst_case:
            return self.worst_case
        figures = filter(None, [(self.mean, self.sigma), self.resting])
        ends = [
            mean + side * (self.play + 3 * settings.cpk * sigma)
            for mean, sigma in figures
            for side in (-1, 1)
        ]
        return min(ends), max(ends)

    @property
    def passed(self) -> bool:
        return min(self.margins) >= -_ROUND_OFF

    @property
    def sensitivities(self) -> dict[str, float]:
        """The sensitivities that are not zero, by the contributor's name."""
        return {s.dimension.name: s.sensitivity for s in self.sources if s.sensitivity}


# This cache maps the id of a linear model to that model, the sizes of the clearances, and the play.
# The model is kept so that no other object can take its id.
Plays = dict[int, tuple[LinearModel, object, Play]]


class Stacker:
    """A calculator of the stack-ups of one problem, at any of its poses.

    Stackers that share the cache `plays` find the play of a pose only once, as long as their fits
    have the same sizes.
    """

    def __init__(
        self,
        fits: Sequence[Fit],
        variation: Variation,
        settings: Settings,
        plays: Plays | None = None,
    ) -> None:
        self._plays = {} if plays is None else plays
        self.variation, self.settings = variation, settings
        self.clearances = Clearances(fits, variation.tolerances, settings.clearance)

    def stack_ups(self, linear_models: Sequence[LinearModel]) -> list[StackUp]:
        """Return the stack-up of each linear model."""
        with_play = zip(linear_models, self._plays_of(linear_models), strict=True)
        return [
            self._stack_up(with_contact_forces(model, play, self.variation), play)
            for model, play in with_play
        ]

    def reshared(self, linear_models: Sequence[LinearModel]) -> list[LinearModel]:
        """Return the models with the loads shared as the clearances of redundant fits decide."""
        models = list(linear_models)
        for index, model in enumerate(models):
            if any(load_case.resharing for load_case in model.load_cases):
                (play,) = self._plays_of([model])
                # The exact equations move pressed joints themselves.
                play = copy.copy(play)
                play.direct = defaultdict(float)
                models[index] = with_contact_forces(model, play, self.variation)
        return models

    def _plays_of(self, linear_models: Sequence[LinearModel]) -> list[Play]:
        """Return the play of each model, without the six components that would double the cost."""
        sizes, plays = self.clearances.sizes, self._plays
        fresh = [m for m in linear_models if id(m) not in plays or plays[id(m)][1] != sizes]
        load_cases = [() if self.settings.is_centred else model.load_cases for model in fresh]
        for model, cases in zip(
            fresh, with_known_extremes(load_cases, self.clearances), strict=True
        ):
            plays[id(model)] = model, sizes, self._play(cases)
        return [plays[id(model)][2] for model in linear_models]

    def result_of(self, linear_model: LinearModel) -> RequirementResult:
        """Return the full result of a requirement, with its contributors, notes and forces."""
        play = self._play(linear_model.load_cases)
        linear_model = with_contact_forces(linear_model, play, self.variation)
        member_forces = list(_member_forces(linear_model))
        stack_up, limits = self._stack_up(linear_model, play), linear_model.limits
        cpk, ppm = (
            capability(stack_up.mean, stack_up.sigma, limits, stack_up.play)
            if limits
            else (None, None)
        )
        # The keys are rounded, so that round-off does not reorder equal contributors between runs.
        contributors = sorted(
            _contributors(linear_model, stack_up.sources, stack_up.variances, play),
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
            nominal=stack_up.nominal,
            mean=stack_up.mean,
            sigma=stack_up.sigma,
            play=stack_up.play,
            worst_case=stack_up.worst_case,
            rss=stack_up.rss,
            limits=limits,
            cpk=cpk,
            ppm=ppm,
            passed=stack_up.passed if limits else None,
            notes=(
                *contributor_notes(contributors, of_fits, bool(limits)),
                *resting_note(linear_model.open_supports(self.variation), stack_up.resting),
                *play.notes(),
                *linear_model.notes(self.variation),
            ),
            contributors=tuple(contributors),
            free_body=(*forces, *member_forces) if linear_model.unit in (MM, *ANGLES) else (),
            play_shares=play.shares(UNIT_SIZE[linear_model.unit]),
            play_components=dict(_component_plays(linear_model, play)),
            contact_state=tuple(sorted(play.states, key=lambda state: state.fit)),
            _key=linear_model.key,
            _measured_point=tuple(linear_model.measured_point.tolist()),
            sections=tuple(linear_model.sections),
            _settings=self.settings,
            _location=linear_model.location,
        )

    def _play(self, load_cases: Sequence[FitLoadCases]) -> Play:
        return Play(() if self.settings.is_centred else load_cases, self.clearances)

    def _stack_up(self, model: LinearModel, play: Play) -> StackUp:
        variation, unit_size, limits = self.variation, UNIT_SIZE[model.unit], model.limits
        sources = list(variation.sources(model.dimensions, model.sensitivities))
        # The shift is found at the mean sizes, but deviations count from the nominal sizes.
        shift_of_means = sum(
            rate * variation.tolerances[d.name].mean for d, rate in play.direct.items()
        )
        seated = model.nominal + (play.shift - shift_of_means) / unit_size
        mean = seated + sum(s.sensitivity * s.tolerance.mean for s in sources)
        mean_play = float(play.halves[0]) / unit_size
        sources = _with_fit_diameters(sources, play, variation, unit_size)
        sources += assembly_shifts(play, self.clearances, model.unit)
        variances = variation.variances(sources, model.directions or {})
        sigma = self.settings.inflation * math.sqrt(sum(variances))
        low, high = worst_deviations(model, play, variation)
        worst_case = seated + low, seated + high
        if nonlinear := model.nonlinear:
            mean, worst_case = nonlinear.mean, nonlinear.worst_case
            sigma = sigma if nonlinear.sigma is None else nonlinear.sigma
        rates = {dimension.name: rate / unit_size for dimension, rate in play.rates.items()}
        stack_up = StackUp(
            model.nominal, mean, sigma, mean_play, worst_case, sources, variances, rates
        )
        if supports := model.open_supports(variation):
            lift, spread = resting_change(model, supports, variation)
            at_rest = self.settings.inflation * math.sqrt(max(sum(variances) + spread, 0.0))
            stack_up = stack_up._replace(resting=(mean + lift, at_rest))
        (low, high), (lower, upper) = stack_up.judged(self.settings), limits or (None, None)
        lower_margin = math.inf if lower is None else low - lower
        return stack_up._replace(
            margins=(lower_margin, math.inf if upper is None else upper - high)
        )


def capability(
    mean: float, sigma: float, limits: Limits, play: float = 0.0
) -> tuple[float | None, float]:
    """Return the Cpk of a normal distribution, and its parts per million outside the limits.

    The mean is shifted by `play` towards one limit, the worse one. The Cpk is None if σ is zero.
    """
    margins = _margins(mean, limits, play)
    if sigma == 0:
        return None, 0.0 if min(margins) >= -_ROUND_OFF else 1e6
    outside = max(
        sum(math.erfc(margin / (sigma * math.sqrt(2))) / 2 for margin in _margins(at, limits, 0.0))
        for at in (mean - play, mean + play)
    )
    return min(margins) / (3 * sigma), 1e6 * outside


def _margins(mean: float, limits: Limits, play: float) -> list[float]:
    """Return the distance from the mean to each limit that is set, less the play."""
    sides = zip(limits, (1, -1), strict=True)
    return [sense * (mean - limit) - play for limit, sense in sides if limit is not None]


def _component_plays(model: LinearModel, play: Play) -> Iterator[tuple[str, float | None]]:
    """Yield the name and the play of each component, or None where it is not defined."""
    halves = play.halves[1:].tolist()
    for name, half, is_defined in zip(
        (*TRANSLATIONS, *ROTATIONS), halves, model.is_defined, strict=True
    ):
        yield name, half / UNIT_SIZE[DEG if name in ROTATIONS else MM] if is_defined else None


def _member_forces(model: LinearModel) -> Iterator[Force]:
    """Yield each length as a member of the free-body diagram, with its tension."""
    rates = zip(model.dimensions, model.sensitivities.tolist(), strict=True)
    for d, sensitivity in sorted(rates, key=lambda entry: entry[0].name):
        if d.kind == DimensionKind.LENGTH and sensitivity and not d.zone:
            tension = sensitivity * UNIT_SIZE[model.unit] * math.copysign(1, d.nominal)
            yield Force(d.name, "member", d.owner, tension)


def _with_fit_diameters(
    sources: Sequence[Source], play: Play, variation: Variation, unit_size: float
) -> list[Source]:
    """Return the sources with the diameters that widen the play added.

    A diameter may also act directly, on a contact. The worse limit of the play then counts, so the
    magnitudes of its two rates are added.
    """
    by_dimension = {source.dimension: source for source in sources}
    for dimension, rate in play.rates.items():
        if dimension.zone:
            continue
        direct = by_dimension.get(
            dimension, Source(dimension, variation.tolerances[dimension.name], 0, [])
        )
        total = math.copysign(
            abs(rate) / unit_size + abs(direct.sensitivity), direct.sensitivity or rate
        )
        by_dimension[dimension] = direct._replace(sensitivity=total)
    return list(by_dimension.values())


def _contributors(
    model: LinearModel, sources: Sequence[Source], variances: Sequence[float], play: Play
) -> Iterator[Contributor]:
    """Yield the contributors that have an effect or cause a misfit.

    A toleranced dimension or a driver on the load path is yielded even if it has no effect, because
    a reader would look for it.
    """
    total, sections = sum(variances), {s.name: s.sensitivity for s in model.sections}
    for (dimension, tolerance, sensitivity, columns), variance in zip(
        sources, variances, strict=True
    ):
        spec = tolerance.specification
        if dimension in play.width_rates and columns:
            sensitivity = float(model.sensitivities[columns[0]]) or sensitivity
        misfit = bool(model.is_misfit[columns].any())
        is_expected = spec.origin != "none" or dimension.kind == DimensionKind.DRIVER
        if (
            dimension.kind in (DimensionKind.WIDTH, DimensionKind.ENGAGEMENT)
            and spec.origin == "none"
        ):
            continue
        if sensitivity or misfit or (is_expected and model.is_acting[columns].any()):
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
                origin=spec.origin,
                sensitivity=sensitivity,
                percent=100 * variance / total if total else 0.0,
                misfit=misfit,
                description=dimension.description,
                tolerance=spec.text,
                distribution=tolerance.distribution or "normal",
                sigma=tolerance.sigma,
                source=spec.source,
                specification=spec.key,
                feature=gearing.feature,
                shaft=gearing.shaft,
                section=gearing.section,
                factor=sensitivity / composite if composite else None,
                _location=dimension.location,
                _is_assumed=spec.is_assumed,
            )
