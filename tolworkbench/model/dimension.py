"""Dimensions, and the tolerances on them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from .geometry import Array
from .mechanism import Feature

MM = "mm"
DEG = "deg"
# The solver works in millimetres and radians; this is one of each user's unit in those.
UNIT_SIZE = {MM: 1.0, DEG: math.pi / 180}


@dataclass(frozen=True, eq=False)
class Dimension:
    """A quantity that can be off its nominal.

    `motions` gives the twist of each feature on its body, and `growth` the change of each radius,
    per unit of this dimension while all others keep their values. `leg` is the shorter side of an
    angle, on which its general tolerance depends.
    """

    name: str
    kind: str
    owner: str
    nominal: float
    unit: str
    description: str
    motions: Mapping[Feature, Array] = field(default_factory=dict)
    growth: Mapping[Feature, float] = field(default_factory=dict)
    leg: float = 0.0


@dataclass(frozen=True)
class Tolerance:
    """Deviations from nominal. The scatter is normal and centred, with the limits at ±3σ."""

    lower: float = 0.0
    upper: float = 0.0
    origin: str = "none"
