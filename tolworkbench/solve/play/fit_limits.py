"""Describes the motions that one fit allows, and finds the most work of a wrench on them.

Wrenches and twists are taken about the middle of the engagement, and in its axes. `radial` is the
radial clearance, which is half the diametral one. The closed forms are those of Venanzi's pair
models.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...model.fit import Engagement, Guide
from ...model.geometry import Array, length

_GOLDEN = (math.sqrt(5) - 1) / 2


class Stop(NamedTuple):
    """One limit on the twist of a fit: the vector `rows @ twist` may not be longer than `limit`.

    That vector has three components. At a shoulder, its length is taken as the length of the first
    two components plus the absolute value of the third.
    """

    rows: Array
    limit: float
    is_shoulder: bool = False


def stops(engagement: Engagement, radial: float) -> list[Stop]:
    """Return the stops of a fit. A motion that appears in no stop is not allowed at all."""
    t_x, t_y, t_z, r_x, r_y, r_z = np.eye(6)
    zero, half_length = np.zeros(6), engagement.length / 2
    if engagement.guide is Guide.BALL:
        return [Stop(np.array([t_x, t_y, t_z]), radial)]
    ends = [half_length, -half_length] if can_tilt(engagement) else [0.0]
    if engagement.guide in (Guide.JOURNAL, Guide.BOLT):
        journal_stops = [Stop(np.array([t_x + z * r_y, t_y - z * r_x, zero]), radial) for z in ends]
        rim = engagement.shoulder / 2 * can_tilt(engagement)
        if engagement.axial or rim:
            journal_stops.append(
                Stop(np.array([rim * r_x, rim * r_y, t_z]), engagement.axial / 2, True)
            )
        return journal_stops
    if engagement.guide is Guide.SLOT:
        sides = [engagement.depth / 2, -engagement.depth / 2] if engagement.depth else [0.0]
        return [
            Stop(np.array([t_x + z * r_y + y * r_z, zero, zero]), radial)
            for z in ends
            for y in sides
        ]
    wide, high = engagement.widths
    return [
        Stop(np.array([side + z * tilt + sign * width / 2 * r_z, zero, zero]), limit)
        for side, tilt, width, limit in (
            (t_x, r_y, high, radial),
            (t_y, r_x, wide, radial + engagement.looser / 2),
        )
        for z in ends
        for sign in (1, -1)
    ]


def can_tilt(engagement: Engagement) -> bool:
    return engagement.guide is not Guide.BOLT and math.isfinite(engagement.length)


def farthest(engagement: Engagement, radial: float, wrench: Array) -> Array:
    """Return the twist, of all that the fit allows, on which the wrench does the most work."""
    if engagement.guide is Guide.BALL:
        force = wrench[:3]
        return np.append(force * (radial / (length(force) or 1.0)), np.zeros(3))
    if engagement.guide in (Guide.PRISM, Guide.SLOT):
        return _in_prism(engagement, radial, wrench.tolist())
    return _in_journal(engagement, radial, wrench.tolist())


def touching(
    engagement: Engagement, radial: Any, length: Any, xi: Any, beta: Any, side: Any
) -> Array:
    """Return the twist of a journal whose pin touches its bore at both ends.

    The contacts are at the angles ξ ± β / 2, as in the model of Cecchini et al. Shoulders limit the
    tilt, and `side` says which shoulder touches. Angles are in degrees. Every argument except the
    engagement may be an array.
    """
    half_beta, rim = np.radians(beta) / 2, engagement.shoulder / 2
    lean = radial * np.sin(half_beta) * can_tilt(engagement)
    if rim and can_tilt(engagement):
        most_lean = engagement.axial / 2 * length / 2 / rim
        lean = np.clip(lean, -most_lean, most_lean)
    offset = np.copysign(np.sqrt(np.maximum(radial**2 - lean**2, 0.0)), np.cos(half_beta))
    tilt = np.arctan(2 * lean / length)
    cos, sin = np.cos(np.radians(xi)), np.sin(np.radians(xi))
    lift = side * (engagement.axial / 2 - np.abs(tilt) * rim)
    return -np.array([offset * cos, offset * sin, -lift, tilt * cos, tilt * sin, 0 * tilt])


def _unit(vector: complex) -> complex:
    return vector / abs(vector) if vector else 0j


def _in_journal(engagement: Engagement, radial: float, wrench: list[float]) -> Array:
    """Return the twist of a journal or a bolt on which the wrench does the most work.

    The ends of the pin are displaced by `shift` ± `lean`. `force` does work on the shift, and `pry`
    on the lean. All four are complex numbers in the plane across the axis.
    """
    f_x, f_y, f_z, m_x, m_y, _ = wrench
    half, axial = engagement.length / 2, engagement.axial / 2
    force, pry, rim = complex(f_x, f_y), complex(m_y, -m_x) / half, engagement.shoulder / 2
    if not can_tilt(engagement):
        shift, lean = radial * _unit(force), 0j
    elif rim:
        shift, lean = _between_shoulders(
            radial, axial * half / rim, force, pry, abs(f_z) * rim / half
        )
    else:
        near, far = radial * _unit(force + pry), radial * _unit(force - pry)
        shift, lean = (near + far) / 2, (near - far) / 2
    lift = math.copysign(axial - abs(lean) * rim / half, f_z) if f_z else 0.0
    return np.array([shift.real, shift.imag, lift, -lean.imag / half, lean.real / half, 0.0])


def _between_shoulders(
    radial: float, most_lean: float, force: complex, pry: complex, cost: float
) -> tuple[complex, complex]:
    """Return the shift and the lean that take the most work, for a pin between shoulders.

    Each unit of lean, up to `most_lean`, takes `cost` from the work of the thrust. The best lean is
    found by a golden-section search.
    """
    sense = math.copysign(1, (force.conjugate() * pry).real)
    pry *= sense

    def state(lean: float) -> tuple[complex, complex]:
        if lean * abs(force) * abs(pry - force) < radial * (force.conjugate() * (pry - force)).real:
            tilt = lean * _unit(pry - force)
            return radial * _unit(force) - tilt, tilt
        # Both rims touch, so the shift is perpendicular to the lean.
        shift = math.sqrt(max(radial**2 - lean**2, 0.0))
        quarter = max((1j, -1j), key=lambda turn: abs(shift * force + lean * turn * pry))
        direction = _unit(shift * force + lean * quarter * pry)
        return shift * direction, lean * direction / quarter

    def work(lean: float) -> float:
        shift, tilt = state(lean)
        return (force.conjugate() * shift + pry.conjugate() * tilt).real - cost * lean

    low, high = ends = 0.0, min(radial, most_lean)
    while high - low > 1e-9 * ends[1]:
        step = _GOLDEN * (high - low)
        low, high = (
            (low, low + step) if work(high - step) > work(low + step) else (high - step, high)
        )
    # The best lean is often an end of its range, which the search only approaches.
    shift, tilt = state(max((*ends, low), key=work))
    return shift, sense * tilt


def _in_prism(engagement: Engagement, radial: float, wrench: list[float]) -> Array:
    """Return the twist of a prism or a slot on which the wrench does the most work.

    Between each pair of walls, the part either shifts or tilts. A roll uses up the clearance of
    both pairs.
    """
    half, (wide, high) = engagement.length / 2, engagement.widths
    is_boxed = engagement.guide is Guide.PRISM
    clearances = radial, (radial + engagement.looser / 2) * is_boxed
    walls = [(0, 4, high / 2), (1, 3, wide / 2)]
    rates = [max(abs(wrench[shift]), abs(wrench[tilt]) / half) for shift, tilt, _ in walls]
    twist, roll = np.zeros(6), 0.0
    if is_boxed and abs(wrench[5]) > rates[0] * high / 2 + rates[1] * wide / 2:
        roll = min(2 * clearances[0] / high, 2 * clearances[1] / wide)
    elif engagement.depth and abs(wrench[5]) > rates[0] * engagement.depth / 2:
        return np.eye(6)[5] * math.copysign(2 * radial / engagement.depth, wrench[5])
    twist[5] = math.copysign(roll, wrench[5])
    for (shift, tilt, arm), clearance in zip(walls, clearances, strict=True):
        remaining = clearance - roll * arm
        if abs(wrench[shift]) >= abs(wrench[tilt]) / half:
            twist[shift] = np.sign(wrench[shift]) * remaining
        else:
            twist[tilt] = math.copysign(remaining / half, wrench[tilt])
    return twist
