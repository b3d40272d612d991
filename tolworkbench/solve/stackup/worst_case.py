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
    """At the high end for a `sense` of 1, and at the low for -1; with the requirement's value."""
    dimensions, rates = linear_model.dimensions, linear_model.sensitivities
    (errors,) = stacker.variation.farthest(dimensions, sense * rates[None], {})
    # What has no effect has no worse limit, and would only clutter the picture.
    errors[(rates == 0) & np.array([not d.zone for d in dimensions], dtype=bool)] = 0.0
    load_cases = [] if stacker.settings.is_centred else linear_model.load_cases
    fits = Play(
        [own._replace(cases=sense * own.cases[:1]) for own in load_cases], stacker.clearances
    )
    work = sum(
        float(wrench @ fits.twists[fit])
        for own in load_cases
        for fit, wrench in zip(own.fit_group.fits, own.cases[0], strict=True)
    )
    value = linear_model.nominal + float(rates @ errors) + work / UNIT_SIZE[linear_model.unit]
    own = dict(zip(dimensions, errors.tolist(), strict=True))
    return value, displaced_shapes.displaced(own, fits.twists)
