"""Finds the outlines of a point's play and variation, from stack-ups in many directions."""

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
_OUTLINE_ACCURACY = 4e-3
_FINEST_ANGLE = math.radians(0.2)


class Plane(NamedTuple):
    """A point's coordinates in one world plane.

    `linear_models` has the models of the two coordinates, by the letters of their axes. `measured`
    is the letter of the requirement's own axis.
    """

    stacker: Stacker
    linear_models: Mapping[str, LinearModel]
    measured: str


def widest_locus(planes: Sequence[Plane]) -> Locus | None:
    """Return the point's locus in the plane in which it varies most, or None if it cannot move.

    Between two faces, each coordinate may be measured at a different point. A plane is left out if
    its two coordinates are not those of one point.
    """

    def extent(plane: Plane) -> float:
        spans = (
            stack_up.rss for stack_up in plane.stacker.stack_ups(list(plane.linear_models.values()))
        )
        return round(sum(high - low for low, high in spans), 9)

    def is_one_point(plane: Plane) -> bool:
        first, second = (model.measured_point for model in plane.linear_models.values())
        return length(first - second) < SAME_PLACE

    # The gaps at redundant supports are not linear in the load, so two models cannot be added.
    if any(m.open_supports(p.stacker.variation) for p in planes for m in p.linear_models.values()):
        return None
    widest = max(filter(is_one_point, planes), key=extent, default=None)
    return _locus(*widest) if widest and extent(widest) else None


def _locus(stacker: Stacker, linear_models: Mapping[str, LinearModel], measured: str) -> Locus:
    """Return the outlines of the play, the RSS range and the worst case in one plane.

    A covariance would be enough for lengths, but zones and fits do not vary within an ellipse.
    """
    (across, first), (up, second) = sorted(linear_models.items())

    def ranges(angle: float) -> Array:
        (stack_up,) = stacker.stack_ups([_model_along(first, second, angle)])
        play = stack_up.mean - stack_up.play, stack_up.mean + stack_up.play
        return np.array([play, stack_up.rss, stack_up.worst_case]) * [-1, 1]

    # For each angle, this holds how far each outline reaches backwards and forwards.
    reaches = {a: ranges(a) for a in np.linspace(0, math.pi, _FIRST_DIRECTIONS + 1).tolist()}
    sizes = np.max([reach.sum(axis=1) for reach in reaches.values()], axis=0) / 2
    intervals = list(itertools.pairwise(reaches))
    while intervals:
        low, high = intervals.pop()
        middle, half = (low + high) / 2, (high - low) / 2
        reaches[middle] = ranges(middle)
        corners = (reaches[low] + reaches[high]) / (2 * math.cos(half))
        trimmed = (corners - reaches[middle]).max(axis=1)
        if half > _FINEST_ANGLE and (trimmed > _OUTLINE_ACCURACY * sizes + 1e-9).any():
            intervals += [(low, middle), (middle, high)]
    outlines = (_outline({a: reach[row] for a, reach in reaches.items()}) for row in range(3))
    return Locus((across, up), int(measured == up), (first.nominal, second.nominal), *outlines)


def _model_along(first: LinearModel, second: LinearModel, angle: float) -> LinearModel:
    """Return the model of the deviation from nominal, in a direction between two coordinates.

    `angle` is measured from the first towards the second. The models can be added, because statics
    is linear in the load.
    """
    cosine, sine = math.cos(angle), math.sin(angle)
    rates = dict.fromkeys([*first.dimensions, *second.dimensions], 0.0)
    for weight, model in ((cosine, first), (sine, second)):
        for dimension, rate in zip(model.dimensions, model.sensitivities.tolist(), strict=True):
            rates[dimension] += weight * rate
    all_false = np.zeros(len(rates), dtype=bool)
    return first._replace(
        nominal=0.0,
        limits=None,
        dimensions=list(rates),
        sensitivities=np.array(list(rates.values())),
        is_acting=all_false,
        is_misfit=all_false,
        at_extremes=None,
        load_cases=[
            a._replace(cases=cosine * a.cases + sine * b.cases)
            for a, b in zip(first.load_cases, second.load_cases, strict=True)
        ],
    )


def _outline(reaches: Mapping[float, Array]) -> Array:
    """Return the corners of the convex polygon that has these reaches.

    A large square is cut off at the backward and the forward reach of each angle.
    """
    size = 2 * float(np.abs(list(reaches.values())).max())
    corners = size * np.array([[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]])
    for angle, both_ways in reaches.items():
        for sense, reach in zip((-1, 1), both_ways.tolist(), strict=True):
            # The margin keeps an outline with no width from being cut away by round-off.
            beyond = sense * corners @ [math.cos(angle), math.sin(angle)] - reach - 1e-6 * size
            kept = []
            for a, b in itertools.pairwise([*range(len(corners)), 0][: 2 * len(corners)]):
                if beyond[a] <= 0:
                    kept.append(corners[a])
                if (beyond[a] <= 0) != (beyond[b] <= 0):
                    share = beyond[a] / (beyond[a] - beyond[b])
                    kept.append(corners[a] + share * (corners[b] - corners[a]))
            corners = np.array(kept).reshape(-1, 2)
    return corners
