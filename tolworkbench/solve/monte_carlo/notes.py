"""Says what exact samples show that a reader of the linear stack-up should know."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...model.geometry import Array
from ...model.result import MonteCarlo, RequirementResult
from ..stackup.notes import MEASURABLE, NOTICEABLE

_OUTSIDE_3_SIGMA = 2700


def sample_notes(
    run: MonteCarlo, exact: Array, linear: Array, result: RequirementResult, has_zones: bool
) -> Iterator[str]:
    """Yield the notes on one requirement's Monte Carlo run.

    `exact` and `linear` are the same samples with centred joints, solved exactly and by the linear
    model. So chance plays no part in their difference.
    """
    if run.failed:
        yield (
            f"{run.failed} of {run.samples} samples cannot be assembled. They count as outside the "
            "limits, and are in no other figure."
        )
    if run.strained:
        yield (
            f"{1 - run.strained / run.samples:.2%} of the samples go together within their "
            "clearances. The others are closed by least squares, and counted as strained."
        )
    is_assembled = np.isfinite(exact)
    worst = 0.0, 0.0, 0.0
    for solved, predicted, kept in zip(exact, linear, is_assembled, strict=True):
        if kept.any():
            solved, predicted = solved[kept], predicted[kept]
            shift = float(solved.mean() - predicted.mean())
            widening = float(solved.std() - predicted.std())
            excess = max(abs(shift), abs(widening)) / max(NOTICEABLE * predicted.std(), MEASURABLE)
            worst = max(worst, (float(excess), shift, widening))
    if worst[0] > 1:
        yield (
            f"With centred joints, Monte Carlo differs from the linear result by up to "
            f"{worst[1]:+.2g} in the mean and {worst[2]:+.2g} in σ. Go by Monte Carlo."
        )
    if result.passed and run.ppm_interval and run.ppm_interval[0] > _OUTSIDE_3_SIGMA:
        yield f"Monte Carlo has {run.ppm:.0f} ppm outside the limits, more than RSS allows to pass."
    if result.play > MEASURABLE:
        yield "Monte Carlo draws the joints' states of contact, so its σ includes their play."
    if has_zones:
        yield (
            "Monte Carlo scatters each point of a zone's feature by the zone's σ, while RSS takes "
            "the zone's extreme as 3σ, which gives more."
        )
