"""Builds the linear model of a speed or a ratio, as the rate of a requirement's linear model."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...model.dimension import RATIO, UNIT_SIZE
from ..stackup.linear_model import LinearModel


def rate_model(
    rate: str,
    here: LinearModel,
    behind: LinearModel,
    ahead: LinearModel,
    seconds: float,
    speeds: Mapping[str, float],
) -> LinearModel:
    """Return the linear model of a requirement's `speed` or `ratio`, by central differences.

    `behind` and `ahead` are the linear models at `seconds` before and after `here`. A ratio is per
    unit of the only driver.
    """
    driver, speed = next(iter(speeds.items()))
    factor = 1 / speed if rate == "ratio" else 1.0
    before, now, after = (
        dict(zip((d.name for d in model.dimensions), model.sensitivities.tolist(), strict=True))
        for model in (behind, here, ahead)
    )
    rates = np.array([after.get(name, 0.0) - before.get(name, 0.0) for name in now])
    rates[np.abs(rates) < 1e-9] = 0.0
    scale = factor / (2 * seconds)
    load_cases = [
        load_case._replace(cases=(later.cases - earlier.cases) * scale / UNIT_SIZE[here.unit])
        for load_case, earlier, later in zip(
            here.load_cases, behind.load_cases, ahead.load_cases, strict=True
        )
    ]
    prefix = f"ratio to {driver} of" if rate == "ratio" else "speed of"
    return here._replace(
        description=f"{prefix} {here.description}",
        unit=RATIO if rate == "ratio" else f"{here.unit}/s",
        nominal=factor * sum(now.get(name, 0.0) * value for name, value in speeds.items()),
        sensitivities=rates * scale,
        load_cases=load_cases,
        is_defined=(False,) * 6,
        forces=tuple,
        notes=lambda _variation: (),
        supports=tuple,
        at_extremes=None,
    )
