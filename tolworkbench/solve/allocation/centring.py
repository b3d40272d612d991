"""Finds the change of one nominal that puts a requirement in the middle of its limits."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...model.allocation import Centring
from ...model.dimension import DimensionKind
from ...model.geometry import Array
from .budget import PoseStackUp
from .variables import Variable

_SIZES = (
    DimensionKind.LENGTH,
    DimensionKind.ANGLE,
    DimensionKind.RADIUS,
    DimensionKind.DIAMETER,
    DimensionKind.TOOTH_THICKNESS,
)
# An offset of less than this share of the distance between the limits is not worth a change.
_LEAST_OFFSET = 0.005


def centring(
    key: str, stacks: Sequence[PoseStackUp], variables: Sequence[Variable], slopes: Array
) -> Centring | None:
    """Return the change that centres the requirement `key`, or None if it needs no change.

    `slopes` has the sensitivity of each stack-up to each member. A requirement that has only one
    limit is moved just far enough to meet it.
    """
    is_target = np.array([stack.linear_model.key == key for stack in stacks])
    margins = np.array([stack.stack_up.margins for stack in stacks])
    below, above = margins[is_target].min(axis=0).tolist()
    limits = next(s.linear_model.limits for s in stacks if s.linear_model.key == key)
    lower, upper = limits or (None, None)
    if lower is not None and upper is not None:
        offset = (above - below) / 2 * (abs(above - below) / 2 > _LEAST_OFFSET * (upper - lower))
    else:
        offset = min(above, 0.0) - min(below, 0.0)
    if abs(offset) < 1e-9:
        return None
    best, start = (0.0, 0.0, "", 0.0, ""), 0
    for variable in variables:
        members, first = variable.members, variable.members[0]
        senses = np.array(
            [
                m.tolerance.specification.sense or math.copysign(1, m.dimension.nominal)
                for m in members
            ]
        )
        rates = slopes[:, start : (start := start + len(members))] @ (senses / senses[0])
        median_rate = float(np.median(rates[is_target]))
        nominals = {
            round(abs(m.dimension.nominal / s), 6) for m, s in zip(members, senses, strict=True)
        }
        if (
            variable.is_locked
            or first.dimension.kind not in _SIZES
            or abs(median_rate) < 1e-6
            or len(nominals) != 1
        ):
            continue
        change = offset / median_rate
        new_margins = (margins + np.outer(rates * change, [1, -1])).min(axis=1)
        is_harmless = (new_margins >= np.minimum(margins.min(axis=1), 0.0) - 1e-9)[~is_target].all()
        gain = round((new_margins[is_target].min() - min(below, above)) / abs(offset), 2)
        if is_harmless and abs(change) < 0.2 * abs(first.dimension.nominal):
            name = first.dimension.name
            best = max(
                best,
                (gain, -abs(change / first.dimension.nominal), name, change, first.dimension.unit),
            )
    gain, _, name, change, unit = best
    return Centring(offset, name, change, unit) if gain > 0 else Centring(offset, None, None, "")
