"""Finds the errors and the contact states that put a requirement at its worst case."""

from __future__ import annotations

import numpy as np

from ...model.dimension import UNIT_SIZE
from ...model.displaced_shape import DisplacedShapes, Displacement
from ..play.requirement import Play
from .linear_model import LinearModel
from .stackup import Stacker


def worst_case_displacement(
    displaced_shapes: DisplacedShapes, stacker: Stacker, linear_model: LinearModel, sense: float
) -> tuple[float, Displacement]:
    """Return the requirement's value at one end of its worst case, and the displacement there.

    A `sense` of 1 selects the upper end, and -1 the lower end.
    """
    (linear_model,) = stacker.reshared([linear_model])
    dimensions, rates = linear_model.dimensions, linear_model.sensitivities
    (errors,) = stacker.variation.maximising_deviations(dimensions, sense * rates[None], {})
    # A dimension with no effect has no worse limit, and its error would only clutter the picture.
    errors[(rates == 0) & np.array([not d.zone for d in dimensions], dtype=bool)] = 0.0
    load_cases = [] if stacker.settings.is_centred else linear_model.load_cases
    play = Play(
        [loads._replace(cases=sense * loads.cases[:1]) for loads in load_cases], stacker.clearances
    )
    twists = {fit: twist + np.pad(fit.centring, (0, 4)) for fit, twist in play.twists.items()}
    work = sum(
        float(wrench @ twists[fit])
        for loads in load_cases
        for fit, wrench in zip(loads.fit_group.fits, loads.cases[0], strict=True)
    )
    value = linear_model.nominal + float(rates @ errors) + work / UNIT_SIZE[linear_model.unit]
    deviations = dict(zip(dimensions, errors.tolist(), strict=True))
    return value, displaced_shapes.displaced(deviations, twists)
