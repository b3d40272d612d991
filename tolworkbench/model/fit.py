"""Describes the clearance in joints: which hole sits on which pin, and how it can move there."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum

import numpy as np

from .dimension import Dimension
from .geometry import Array, Frame, cross
from .mate import Position


class Guide(Enum):
    """The form of the surfaces that guide the parts of a fit.

    A bolt is a journal whose parts are clamped flat together. A slot is a prism with only two
    walls.
    """

    JOURNAL = "journal"
    BOLT = "bolt"
    BALL = "ball"
    PRISM = "prism"
    SLOT = "slot"


@dataclass(frozen=True, eq=False)
class Engagement:
    """The geometry of the region in which a hole and its pin engage.

    `frame` is at the middle of the region, with Z along it. If `length` is infinite, the fit cannot
    tilt.

    `axial` is the total end play of a journal, between shoulders of the diameter `shoulder`. A
    prism has `widths` along X and Y, and its clearance along Y exceeds that along X by `looser`. A
    slot can roll only if it has a `depth` along Y. `state` prescribes the contact state of a
    journal, as the angles ξ and β in degrees.
    """

    guide: Guide
    frame: Frame
    length: float = math.inf
    axial: float = 0.0
    shoulder: float = 0.0
    widths: tuple[float, float] = (0.0, 0.0)
    looser: float = 0.0
    state: tuple[float, float] | None = None
    depth: float = 0.0

    @property
    def axes(self) -> Array:
        """The X, Y and Z axes of the frame, as the rows of a matrix."""
        return np.array([self.frame.x, self.frame.y, self.frame.z])

    def local_wrenches(self, wrenches: Array) -> Array:
        """Return world wrenches in the axes of the engagement, with moments about its middle."""
        forces = wrenches[..., :3]
        moments = wrenches[..., 3:] - cross(self.frame.origin, forces)
        return np.concatenate([forces @ self.axes.T, moments @ self.axes.T], -1)


@dataclass(frozen=True, eq=False)
class Fit:
    """A hole on its pin.

    The nominal diametral clearance is `gap`. `rates` gives its change per unit of each dimension.
    `joints` has the sign with which a motion in the fit opens each joint. The fit has the fraction
    `share` of a joint's total clearance, which is a half if another hole sits on the same loose
    pin.

    `sizes` are the sizes of the hole and the pin, or 0 if unknown. The engagement moves with the
    body `carrier`. `length` is the dimension that takes a tolerance on the engaged length. `owner`
    is the joint that sets the clearance, if the other joints only pass through the fit. The joints
    in `unkeyed` are free to turn in the fit.

    `position` says where the parts stand in the clearance. `centring` is the shift, along X and Y
    of the engagement, from where they are drawn to its middle. The parts of a fit that `is_clamped`
    do not run in it. One that `has_walls` takes its clearance from widths that also place its
    middle.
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
    position: Position = Position.FLOAT
    centring: tuple[float, float] = (0.0, 0.0)
    is_clamped: bool = False
    has_walls: bool = False

    @property
    def stands_still(self) -> bool:
        """Whether the parts are fixed together, so that the fit needs no running clearance."""
        return self.is_clamped or self.engagement.guide is Guide.BOLT

    @property
    def owners(self) -> list[str]:
        """The names of the joints that set the clearance of this fit."""
        return [self.owner] if self.owner else list(self.joints)


@dataclass(frozen=True, eq=False)
class Load:
    """A force on the named body, which presses the joints to one side of their clearance."""

    body: str
    force: Array
    point: Array
