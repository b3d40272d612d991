"""A gear train: shafts, and the bearings, gears and end journals along them.

Angles are in degrees. A section's `at` runs along its shaft's axis, from the shaft's origin.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

from .dimension import ANGLES, MM
from .geometry import SAME_PLACE, Array, across, is_parallel, length
from .requirement import Limits

HOUSING = "housing"
TURNS, SLIDES, FIXED = "turns", "slides", "fixed"
EXTERNAL, INTERNAL, BEVEL, RACK = "external", "internal", "bevel", "rack"

BACKLASH, FLANK, TRANSMISSION = "backlash", "flank", "transmission"
CENTRE, OFFSET, ANGLE = "centre", "offset", "angle"
REVERSE, RADIAL = "reverse", "radial"


class Surface(NamedTuple):
    """A round face of a part: its diameter, 0 if unknown, and its elements in the document."""

    part: str
    diameter: float = 0.0
    elements: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Shaft:
    """All that turns or slides as one. It also answers to its `aliases`, such as its joints."""

    name: str
    origin: Array
    axis: Array
    motion: str = TURNS
    aliases: tuple[str, ...] = ()

    def point(self, at: float) -> Array:
        return self.origin + at * self.axis

    def is_on(self, origin: Array, axis: Array) -> bool:
        off = length(across(origin - self.origin, self.axis))
        return is_parallel(self.axis, axis) and off < SAME_PLACE


@dataclass(frozen=True, eq=False)
class Bearing:
    """It sits in the shaft `host`, or in the housing if that is empty.

    `hole` and `pin` are the loose fit, which in a rolling bearing is that of its outer ring. If it
    `is_inverted`, the hole is in the shaft, as in a planet. `carrying` is the host's own face.
    A fit on one of `joints` is that fit. The `tight_joints` are at a ring that is taken as tight.
    """

    name: str
    shaft: str
    at: float
    hole: Surface
    pin: Surface
    carrying: Surface
    host: str = ""
    width: float = 0.0
    is_rolling: bool = True
    is_locating: bool = False
    is_inverted: bool = False
    joints: tuple[str, ...] = ()
    tight_joints: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()


class GearSeat(NamedTuple):
    """How a part with gears is clamped on its shaft. `carrying` is the shaft's own face."""

    name: str
    hole: Surface
    pin: Surface
    carrying: Surface
    joints: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Gear:
    """`module` and `pressure_angle` are normal ones, and a right-hand `helix` is positive.

    A positive `shift` moves the profile outward, on an internal gear too. `thinning` is drawn into
    the teeth. One that is known only by its pitch radius has that as `blank`. A bevel gear stands
    at its outer pitch circle, and a modelled one has its `apex` that far along the axis. A rack's
    pitch line is `offset` from its shaft's axis, or touches its pinion if that is None. `mates` are
    the gears that it is said to mesh with.
    """

    name: str
    shaft: str
    at: float
    part: str
    form: str = EXTERNAL
    teeth: int = 0
    module: float = 0.0
    pressure_angle: float = 20.0
    helix: float = 0.0
    shift: float = 0.0
    width: float = 0.0
    thinning: float = 0.0
    is_double: bool = False
    blank: float = 0.0
    apex: float | None = None
    offset: Array | None = None
    seat: GearSeat | None = None
    mates: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    elements: tuple[str, ...] = ()

    @property
    def transverse_module(self) -> float:
        return self.module / math.cos(math.radians(self.helix))

    @property
    def radius(self) -> float:
        return self.teeth * self.transverse_module / 2 or self.blank

    @property
    def slope(self) -> float:
        """The tangent of the transverse pressure angle."""
        return math.tan(math.radians(self.pressure_angle)) / math.cos(math.radians(self.helix))

    @property
    def thickness(self) -> float:
        """Of a tooth, along the pitch circle."""
        shifted = 2 * self.shift * self.module * self.slope * (-1 if self.form == INTERNAL else 1)
        return math.pi * self.transverse_module / 2 + shifted - self.thinning

    @property
    def has_thrust(self) -> bool:
        return self.form == BEVEL or (bool(self.helix) and not self.is_double)


@dataclass(frozen=True, eq=False)
class Journal:
    """The end of a shaft, to which something outside the train is coupled."""

    name: str
    shaft: str
    at: float
    surface: Surface
    aliases: tuple[str, ...] = ()


class Coupling(NamedTuple):
    """A joint that says two shafts drive each other: the radii that it gives, and the parts and
    places of its ends, where those are known. A belt may stand for an internal mesh."""

    joint: str
    shafts: tuple[str, ...]
    radii: tuple[float, ...]
    parts: tuple[str, ...] = ()
    points: tuple[Array, ...] = ()
    is_belt: bool = False


class Remark(NamedTuple):
    """Words about some shafts. A fault stops the requirements that depend on one of them.

    One that has a gear as its `subject` goes when that gear is left out.
    """

    shafts: tuple[str, ...]
    text: str
    is_fault: bool = False
    subject: str = ""


@dataclass(frozen=True, eq=False)
class Train:
    shafts: tuple[Shaft, ...] = ()
    bearings: tuple[Bearing, ...] = ()
    gears: tuple[Gear, ...] = ()
    journals: tuple[Journal, ...] = ()
    couplings: tuple[Coupling, ...] = ()
    remarks: tuple[Remark, ...] = ()

    def shaft(self, name: str) -> Shaft:
        return next(shaft for shaft in self.shafts if shaft.name == name)

    def point(self, section: Bearing | Gear | Journal) -> Array:
        return self.shaft(section.shaft).point(section.at)

    def bearings_of(self, shaft: str) -> list[Bearing]:
        return sorted((b for b in self.bearings if b.shaft == shaft), key=lambda b: b.at)

    def locating(self, shaft: str) -> Bearing | None:
        """The bearing that takes the shaft's thrust."""
        return min(self.bearings_of(shaft), key=lambda b: not b.is_locating, default=None)

    def carrier(self, name: str) -> str:
        """The shaft that carries this one's axis round, or empty if that stands still."""
        shaft, seen = self.shaft(name), {name}
        hosts = [bearing.host for bearing in self.bearings_of(name)]
        for host in hosts:
            if host and host not in seen and (own := self.shaft(host)).motion != FIXED:
                if own.motion == SLIDES or not shaft.is_on(own.origin, own.axis):
                    return host
                seen.add(host)
                hosts += [bearing.host for bearing in self.bearings_of(host)]
        return ""


class GearRequirement(NamedTuple):
    """`names` are those of sections or shafts. An empty `unit` is that of the quantity."""

    key: str
    name: str
    kind: str
    names: tuple[str, ...]
    unit: str = ""
    options: tuple[str, ...] = ()
    limits: Limits | None = None


Named = Shaft | Bearing | Gear | Journal


# For each kind: how many names it takes, at least and at most, and what may follow them.
REQUIREMENT_FORMS = {
    BACKLASH: (1, 2, (*ANGLES, MM)),
    FLANK: (1, 2, (*ANGLES, MM, REVERSE, RADIAL)),
    TRANSMISSION: (1, 2, (*ANGLES, MM, REVERSE)),
    CENTRE: (2, 2, (MM,)),
    OFFSET: (2, 2, (MM,)),
    ANGLE: (2, 2, ANGLES),
}
