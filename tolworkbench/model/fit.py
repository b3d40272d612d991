"""The clearance in joints: which hole sits on which pin, and how it can move there."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum

import numpy as np

from .dimension import Dimension
from .geometry import Array, Frame, cross


class Guide(Enum):
    """A bolt is a journal whose parts are clamped flat. A slot is a prism with only two walls."""

    JOURNAL = "journal"
    BOLT = "bolt"
    BALL = "ball"
    PRISM = "prism"
    SLOT = "slot"


@dataclass(frozen=True, eq=False)
class Engagement:
    """`frame` stands at its middle, with Z along it. With no end to its `length` it cannot tilt.

    `axial` is a journal's whole end float, between shoulders of the diameter `shoulder`. A prism
    has `widths` along X and Y, and along Y is `looser` than along X. `state` prescribes a
    journal's contact, as the angles ξ and β in degrees.
    """

    guide: Guide
    frame: Frame
    length: float = math.inf
    axial: float = 0.0
    shoulder: float = 0.0
    widths: tuple[float, float] = (0.0, 0.0)
    looser: float = 0.0
    state: tuple[float, float] | None = None

    @property
    def axes(self) -> Array:
        return np.array([self.frame.x, self.frame.y, self.frame.z])

    def own(self, wrenches: Array) -> Array:
        """World wrenches, about its middle and in its axes."""
        forces = wrenches[..., :3]
        moments = wrenches[..., 3:] - cross(self.frame.origin, forces)
        return np.concatenate([forces @ self.axes.T, moments @ self.axes.T], -1)


@dataclass(frozen=True, eq=False)
class Fit:
    """A hole on its pin. Their diametral clearance is `gap`, and grows with each of `rates`.

    `joints` has the sign with which its motion opens each joint. It has `share` of a joint's total
    clearance: a half, where another hole sits on the same loose pin. `sizes` are those of the hole
    and the pin, 0 if unknown. The engagement moves with the body `carrier`, and `length` is the
    dimension that takes a tolerance on its length. `owner` is the joint that sets its clearance,
    where the others only pass through it. The joints in `unkeyed` are free to turn in it.
    """

    name: str
    joints: Mapping[str, float]
    engagement: Engagement
    gap: float
    rates: Mapping[Dimension, float]
    share: float = 1.0
    sizes: tuple[float, float] = (0.0, 0.0)
    carrier: str = ""
    length: Dimension | None = None
    owner: str = ""
    unkeyed: tuple[str, ...] = ()

    @property
    def owners(self) -> list[str]:
        return [self.owner] if self.owner else list(self.joints)


@dataclass(frozen=True, eq=False)
class Load:
    """A force that presses the joints home, on the body of this name."""

    body: str
    force: Array
    point: Array
