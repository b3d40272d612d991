"""The motions that one fit allows, and the most work that a wrench can do on them.

Wrenches and twists are about the middle of the engagement and in its axes. `room` is half the
diametral clearance. The closed forms are those of Venanzi's pair models.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...model.fit import Engagement, Guide
from ...model.geometry import Array, length

_GOLDEN = (math.sqrt(5) - 1) / 2


class Stop(NamedTuple):
    """`rows @ twist` has three parts, and may not be longer than `room`.

    At a shoulder, its length is that of its first two parts plus the size of its third.
    """

    rows: Array
    room: float
    is_shoulder: bool = False


def stops(engagement: Engagement, room: float) -> list[Stop]:
    """A motion that no stop sees is not allowed at all."""
    t_x, t_y, t_z, r_x, r_y, r_z = np.eye(6)
    nil, half = np.zeros(6), engagement.length / 2
    if engagement.guide is Guide.BALL:
        return [Stop(np.array([t_x, t_y, t_z]), room)]
    ends = [half, -half] if can_tilt(engagement) else [0.0]
    if engagement.guide in (Guide.JOURNAL, Guide.BOLT):
        found = [Stop(np.array([t_x + z * r_y, t_y - z * r_x, nil]), room) for z in ends]
        rim = engagement.shoulder / 2 * can_tilt(engagement)
        if engagement.axial or rim:
            found.append(Stop(np.array([rim * r_x, rim * r_y, t_z]), engagement.axial / 2, True))
        return found
    if engagement.guide is Guide.SLOT:
        return [Stop(np.array([t_x + z * r_y, nil, nil]), room) for z in ends]
    wide, high = engagement.widths
    return [
        Stop(np.array([side + z * tilt + sign * reach / 2 * r_z, nil, nil]), own)
        for side, tilt, reach, own in (
            (t_x, r_y, high, room),
            (t_y, r_x, wide, room + engagement.looser / 2),
        )
        for z in ends
        for sign in (1, -1)
    ]


def can_tilt(engagement: Engagement) -> bool:
    return engagement.guide is not Guide.BOLT and math.isfinite(engagement.length)


def farthest(engagement: Engagement, room: float, wrench: Array) -> Array:
    """The twist on which the wrench does the most work."""
    if engagement.guide is Guide.BALL:
        force = wrench[:3]
        return np.append(force * (room / (length(force) or 1.0)), np.zeros(3))
    if engagement.guide in (Guide.PRISM, Guide.SLOT):
        return _in_prism(engagement, room, wrench.tolist())
    return _in_journal(engagement, room, wrench.tolist())


def touching(
    engagement: Engagement, room: Any, length: Any, xi: Any, beta: Any, side: Any
) -> Array:
    """The twist of a journal whose pin touches its bore at both ends, at the angles ξ ± β / 2.

    This is the model of Cecchini et al. Shoulders limit the tilt, and `side` says which of them
    touches. Angles are in degrees, and any argument may be an array.
    """
    half, rim = np.radians(beta) / 2, engagement.shoulder / 2
    lean = room * np.sin(half) * can_tilt(engagement)
    if rim and can_tilt(engagement):
        most = engagement.axial / 2 * length / 2 / rim
        lean = np.clip(lean, -most, most)
    offset = np.copysign(np.sqrt(np.maximum(room**2 - lean**2, 0.0)), np.cos(half))
    tilt, (cos, sin) = (
        np.arctan(2 * lean / length),
        (np.cos(np.radians(xi)), np.sin(np.radians(xi))),
    )
    lift = side * (engagement.axial / 2 - np.abs(tilt) * rim)
    return -np.array([offset * cos, offset * sin, -lift, tilt * cos, tilt * sin, 0 * tilt])


def _towards(vector: complex) -> complex:
    return vector / abs(vector) if vector else 0j


def _in_journal(engagement: Engagement, room: float, wrench: list[float]) -> Array:
    """The ends of the pin are displaced by `shift` ± `lean`, on which `force` and `pry` work."""
    f_x, f_y, f_z, m_x, m_y, _ = wrench
    half, axial = engagement.length / 2, engagement.axial / 2
    force, pry, rim = complex(f_x, f_y), complex(m_y, -m_x) / half, engagement.shoulder / 2
    if not can_tilt(engagement):
        shift, lean = room * _towards(force), 0j
    elif rim:
        shift, lean = _between_shoulders(
            room, axial * half / rim, force, pry, abs(f_z) * rim / half
        )
    else:
        near, far = room * _towards(force + pry), room * _towards(force - pry)
        shift, lean = (near + far) / 2, (near - far) / 2
    lift = math.copysign(axial - abs(lean) * rim / half, f_z) if f_z else 0.0
    return np.array([shift.real, shift.imag, lift, -lean.imag / half, lean.real / half, 0.0])


def _between_shoulders(
    room: float, most: float, force: complex, pry: complex, cost: float
) -> tuple[complex, complex]:
    """Each unit of lean, up to `most`, takes `cost` from the work of the thrust."""
    sense = math.copysign(1, (force.conjugate() * pry).real)
    pry *= sense

    def state(lean: float) -> tuple[complex, complex]:
        if lean * abs(force) * abs(pry - force) < room * (force.conjugate() * (pry - force)).real:
            tilt = lean * _towards(pry - force)
            return room * _towards(force) - tilt, tilt
        # Both rims touch, so the shift is square to the lean.
        shift = math.sqrt(max(room**2 - lean**2, 0.0))
        quarter = max((1j, -1j), key=lambda turn: abs(shift * force + lean * turn * pry))
        direction = _towards(shift * force + lean * quarter * pry)
        return shift * direction, lean * direction / quarter

    def work(lean: float) -> float:
        shift, tilt = state(lean)
        return (force.conjugate() * shift + pry.conjugate() * tilt).real - cost * lean

    low, high = ends = 0.0, min(room, most)
    while high - low > 1e-9 * ends[1]:
        step = _GOLDEN * (high - low)
        low, high = (
            (low, low + step) if work(high - step) > work(low + step) else (high - step, high)
        )
    # The best is often a corner, which a search only comes near to.
    shift, tilt = state(max((*ends, low), key=work))
    return shift, sense * tilt


def _in_prism(engagement: Engagement, room: float, wrench: list[float]) -> Array:
    """Each pair of walls either shifts or tilts; a roll uses up the room of both."""
    half, (wide, high) = engagement.length / 2, engagement.widths
    is_boxed = engagement.guide is Guide.PRISM
    rooms = room, (room + engagement.looser / 2) * is_boxed
    walls = [(0, 4, high / 2), (1, 3, wide / 2)]
    rates = [max(abs(wrench[shift]), abs(wrench[tilt]) / half) for shift, tilt, _ in walls]
    twist, roll = np.zeros(6), 0.0
    if is_boxed and abs(wrench[5]) > rates[0] * high / 2 + rates[1] * wide / 2:
        roll = min(2 * rooms[0] / high, 2 * rooms[1] / wide)
    twist[5] = math.copysign(roll, wrench[5])
    for (shift, tilt, reach), own in zip(walls, rooms, strict=True):
        left = own - roll * reach
        if abs(wrench[shift]) >= abs(wrench[tilt]) / half:
            twist[shift] = np.sign(wrench[shift]) * left
        else:
            twist[tilt] = math.copysign(left / half, wrench[tilt])
    return twist
