"""The static model of a speed or a ratio: the rate of that of its requirement along the motion."""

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
    """`behind` and `ahead` are that many seconds away. A ratio is per unit of the one driver."""
    driver, speed = next(iter(speeds.items()))
    factor = 1 / speed if rate == "ratio" else 1.0
    before, now, after = (
        dict(zip((d.name for d in own.dimensions), own.sensitivities.tolist(), strict=True))
        for own in (behind, here, ahead)
    )
    rates = np.array([after.get(name, 0.0) - before.get(name, 0.0) for name in now])
    rates[np.abs(rates) < 1e-9] = 0.0
    per = factor / (2 * seconds)
    load_cases = [
        own._replace(cases=(later.cases - earlier.cases) * per / UNIT_SIZE[here.unit])
        for own, earlier, later in zip(
            here.load_cases, behind.load_cases, ahead.load_cases, strict=True
        )
    ]
    words = f"ratio to {driver} of" if rate == "ratio" else "speed of"
    return here._replace(
        description=f"{words} {here.description}",
        unit=RATIO if rate == "ratio" else f"{here.unit}/s",
        nominal=factor * sum(now.get(name, 0.0) * own for name, own in speeds.items()),
        sensitivities=rates * per,
        load_cases=load_cases,
        is_defined=(False,) * 6,
        forces=tuple,
        notes=lambda _variation: (),
    )
