"""The outlines of a point's play and scatter, from stack-ups in many directions."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...model.geometry import SAME_PLACE, Array, length
from ...model.locus import Locus
from .linear_model import LinearModel
from .stackup import Stacker

_FIRST_DIRECTIONS = 8
# Directions are added until a new one trims no outline by more than this share of its size.
_CLOSE = 4e-3
_FINEST = math.radians(0.2)


class Plane(NamedTuple):
    """`linear_models` are a point's coordinates along two world axes, by their letters."""

    stacker: Stacker
    linear_models: Mapping[str, LinearModel]
    measured: str


def widest_locus(planes: Sequence[Plane]) -> Locus | None:
    """None if the point stays put. Between two faces, each axis may be taken at another point."""

    def extent(plane: Plane) -> float:
        spans = (own.rss for own in plane.stacker.stack_ups(list(plane.linear_models.values())))
        return round(sum(high - low for low, high in spans), 9)

    def is_one_point(plane: Plane) -> bool:
        first, second = (
            linear_model.measured_point for linear_model in plane.linear_models.values()
        )
        return length(first - second) < SAME_PLACE

    widest = max(filter(is_one_point, planes), key=extent, default=None)
    return _locus(*widest) if widest and extent(widest) else None


def _locus(stacker: Stacker, linear_models: Mapping[str, LinearModel], measured: str) -> Locus:
    """A covariance would do for lengths, but zones and fits do not scatter as an ellipse."""
    (across, first), (up, second) = sorted(linear_models.items())

    def ranges(angle: float) -> Array:
        (found,) = stacker.stack_ups([_towards(first, second, angle)])
        play = found.mean - found.play, found.mean + found.play
        return np.array([play, found.rss, found.worst_case]) * [-1, 1]

    # For each angle and outline: how far it reaches backwards and forwards.
    reaches = {a: ranges(a) for a in np.linspace(0, math.pi, _FIRST_DIRECTIONS + 1).tolist()}
    sizes = np.max([own.sum(axis=1) for own in reaches.values()], axis=0) / 2
    gaps = list(itertools.pairwise(reaches))
    while gaps:
        low, high = gaps.pop()
        middle, half = (low + high) / 2, (high - low) / 2
        reaches[middle] = ranges(middle)
        corners = (reaches[low] + reaches[high]) / (2 * math.cos(half))
        trimmed = (corners - reaches[middle]).max(axis=1)
        if half > _FINEST and (trimmed > _CLOSE * sizes + 1e-9).any():
            gaps += [(low, middle), (middle, high)]
    outlines = (_within({a: own[row] for a, own in reaches.items()}) for row in range(3))
    return Locus((across, up), int(measured == up), (first.nominal, second.nominal), *outlines)


def _towards(first: LinearModel, second: LinearModel, angle: float) -> LinearModel:
    """The deviation from nominal in a direction between two. Statics is linear in the load."""
    cosine, sine = math.cos(angle), math.sin(angle)
    rates = dict.fromkeys([*first.dimensions, *second.dimensions], 0.0)
    for weight, linear_model in ((cosine, first), (sine, second)):
        for dimension, rate in zip(
            linear_model.dimensions, linear_model.sensitivities.tolist(), strict=True
        ):
            rates[dimension] += weight * rate
    nil = np.zeros(len(rates), dtype=bool)
    return first._replace(
        nominal=0.0,
        limits=None,
        dimensions=list(rates),
        sensitivities=np.array(list(rates.values())),
        is_acting=nil,
        is_misfit=nil,
        load_cases=[
            a._replace(cases=cosine * a.cases + sine * b.cases)
            for a, b in zip(first.load_cases, second.load_cases, strict=True)
        ],
    )


def _within(reaches: Mapping[float, Array]) -> Array:
    """What is left of a large square when it is cut off at each reach."""
    size = 2 * float(np.abs(list(reaches.values())).max())
    corners = size * np.array([[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]])
    for angle, own in reaches.items():
        for sense, reach in zip((-1, 1), own.tolist(), strict=True):
            # The margin keeps an outline with no width from being cut away by round-off.
            beyond = sense * corners @ [math.cos(angle), math.sin(angle)] - reach - 1e-6 * size
            kept = []
            for a, b in itertools.pairwise([*range(len(corners)), 0][: 2 * len(corners)]):
                kept += [corners[a]] * bool(beyond[a] <= 0)
                if (beyond[a] <= 0) != (beyond[b] <= 0):
                    share = beyond[a] / (beyond[a] - beyond[b])
                    kept.append(corners[a] + share * (corners[b] - corners[a]))
            corners = np.array(kept).reshape(-1, 2)
    return corners
