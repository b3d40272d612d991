"""Adds to a linear model what its contacts do: the play of fits, and the gaps at supports."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ...model.dimension import MM, UNIT_SIZE, Dimension, DimensionKind, Specification, Tolerance
from ...model.geometry import Array
from ...model.location import Location
from ..play.clearances import Clearances
from ..play.requirement import Play
from ..play.resting import Supports, highest
from ..tolerances.sampler import DeviationSampler
from ..tolerances.variation import Source, Variation
from .linear_model import LinearModel

# The programme of play gives its forces to about this share of the load.
_FORCE_ACCURACY = 2e-5
_RESTING_SAMPLES = 16_384


def with_contact_forces(model: LinearModel, play: Play, variation: Variation) -> LinearModel:
    """Return the model with the sensitivities that the contacts of its fits give.

    Clearances decide which of several joints carry the load. The even sharing stays if that changes
    the sensitivity of nothing that varies, since the contacts at one extreme are then of no
    interest. The diameters of a joint that a load presses into contact act as any dimension does.
    """
    named = (*play.direct, *play.reshared, *play.worst_reshared, *play.width_rates)
    if not named:
        return model
    dimensions = list(dict.fromkeys([*model.dimensions, *named]))
    padding = np.zeros(len(dimensions) - len(model.dimensions), dtype=bool)
    model = model._replace(
        dimensions=dimensions,
        sensitivities=np.append(model.sensitivities, padding),
        is_acting=np.append(model.is_acting, padding),
        is_misfit=np.append(model.is_misfit, padding),
    )
    is_reshared = bool(variation.varying([*play.reshared, *play.worst_reshared]))
    if is_reshared and model.at_extremes:
        moved = model.at_extremes(play.extremes)
        model = model._replace(forces=moved.forces, notes=moved.notes, supports=moved.supports)
    rates = model.sensitivities + _rates(model, play.direct)
    if is_reshared and play.reshared:
        change = _rates(model, play.reshared)
        noise = _FORCE_ACCURACY * np.abs([rates, change]).max()
        rates = np.where((change != 0) & (np.abs(rates + change) < noise), 0.0, rates + change)
    return model._replace(sensitivities=rates)


def worst_deviations(model: LinearModel, play: Play, variation: Variation) -> tuple[float, float]:
    """Return the least and the greatest deviation that the errors and the play can cause.

    `model` comes from `with_contact_forces`.
    """
    rates, dimensions = model.sensitivities, model.dimensions
    if play.worst_reshared != play.reshared:
        rates = rates + _rates(model, play.worst_reshared) - _rates(model, play.reshared)
    other_play = (play.worst - play.of_widths) / UNIT_SIZE[model.unit]
    supports = model.open_supports(variation)
    if not (supports or play.width_rates):
        low, high = variation.extremes(dimensions, rates)
        return low - other_play, high + other_play

    def reach(sense: float) -> float:
        sum_rates = sense * rates + _rates(model, play.width_rates)
        if supports:
            return highest(supports, sense, dimensions, sum_rates, variation) + other_play
        return variation.extremes(dimensions, sum_rates)[1] + other_play

    return -reach(-1.0), reach(1.0)


def resting_change(
    model: LinearModel, supports: Sequence[Supports], variation: Variation
) -> tuple[float, float]:
    """Return what resting on the highest supports adds to the mean, and to the variance.

    Both come from samples of the linear model, with a fixed seed.
    """
    rates = dict(zip((d.name for d in model.dimensions), model.sensitivities.tolist(), strict=True))
    sampler = DeviationSampler(sorted(variation.varying(model.dimensions)), variation, 1.0)
    errors = sampler.draw(np.random.default_rng(0), _RESTING_SAMPLES)
    linear = np.array([rates.get(name, 0.0) for name in sampler.names]) @ errors
    lifts = np.sum(
        [g.states.lifts(g.effects, g.gaps_by(sampler.names) @ errors) for g in supports], axis=0
    )
    return float(lifts.mean()), float((linear + lifts).var() - linear.var())


def assembly_shifts(play: Play, clearances: Clearances, unit: str) -> Iterator[Source]:
    """Yield a contributor for each fit whose position is random, with its clearance at ±3σ."""
    for fit, share in play.random.items():
        radial = clearances.of(fit).mean / 2
        if radial <= 0:
            continue
        dimension = Dimension(
            f"{fit.name}.shift",
            DimensionKind.CLEARANCE,
            fit.owners[0],
            0.0,
            MM,
            f"assembly shift in {fit.name}",
            location=Location(points=(tuple(fit.engagement.frame.origin.tolist()),)),
        )
        origin = Specification(f"±{radial:.4g}", "study", "random position", dimension.name)
        tolerance = Tolerance(-radial, radial, 0.0, radial / 3, origin)
        yield Source(dimension, tolerance, share / radial / UNIT_SIZE[unit], [])


def _rates(model: LinearModel, by_dimension: Mapping[Dimension, float]) -> Array:
    """Return rates in mm or radians as an array like the model's sensitivities."""
    rates = np.array([by_dimension.get(dimension, 0.0) for dimension in model.dimensions])
    return rates / UNIT_SIZE[model.unit]
