"""Describes a gear train: its shafts, and the bearings, gears and end journals along them.

Angles are in degrees. A section is a bearing, a gear or a journal. Its `at` is its distance along
the axis of its shaft, from the origin of the shaft.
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
    """A group of parts that turn or slide together.

    `aliases` are other names by which it can be addressed, such as the names of its joints.
    """

    name: str
    origin: Array
    axis: Array
    motion: str = TURNS
    aliases: tuple[str, ...] = ()

    def point(self, at: float) -> Array:
        """Return the point on the axis at the distance `at` from the origin."""
        return self.origin + at * self.axis

    def is_on(self, origin: Array, axis: Array) -> bool:
        """Return whether the shaft's axis lies on the line through `origin` along `axis`."""
        distance = length(across(origin - self.origin, self.axis))
        return is_parallel(self.axis, axis) and distance < SAME_PLACE


@dataclass(frozen=True, eq=False)
class Bearing:
    """A bearing that supports `shaft` in the shaft `host`, or in the housing if `host` is empty.

    `hole` and `pin` form the loose fit, which in a rolling bearing is the fit of the outer ring. If
    `is_inverted` is set, the hole is in the shaft, as in a planet gear. `carrying` is the face of
    the host that carries the bearing.

    A fit that is specified on one of `joints` applies to the loose fit. The `tight_joints` are at a
    ring that is assumed to be tight.

    `mounts` starts with `carrying`, and goes outward through each bore that holds the part before
    it, as from a sleeve to the housing. It is empty if the shaft is only laid out.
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
    mounts: tuple[Surface, ...] = ()


class GearSeat(NamedTuple):
    """The seat on which a part with gears is clamped to its shaft.

    `carrying` is the face of the shaft that carries the part.
    """

    name: str
    hole: Surface
    pin: Surface
    carrying: Surface
    joints: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Gear:
    """A gear or a rack on a shaft.

    `module` and `pressure_angle` are in the normal plane, and a right-hand `helix` is positive. A
    positive `shift` moves the profile outward, also on an internal gear. `thinning` is the
    reduction of the tooth thickness that is part of the nominal design. If only the pitch radius of
    a gear is known, `blank` holds it.

    A bevel gear is located at its outer pitch circle. If it is modelled, `apex` is the distance
    from there to its apex, along the axis. The pitch line of a rack is at `offset` from the axis of
    its shaft, or touches its pinion if `offset` is None. `mates` are the gears with which it is
    specified to mesh.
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
        """The pitch radius, in mm."""
        return self.teeth * self.transverse_module / 2 or self.blank

    @property
    def slope(self) -> float:
        """The tangent of the transverse pressure angle."""
        return math.tan(math.radians(self.pressure_angle)) / math.cos(math.radians(self.helix))

    @property
    def thickness(self) -> float:
        """The thickness of a tooth along the pitch circle, in mm."""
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
    """A joint that says that two shafts drive each other.

    `radii` are the radii that the joint specifies. `parts` and `points` are the parts and the
    positions of its ends, if those are known. A belt may represent an internal mesh.
    """

    joint: str
    shafts: tuple[str, ...]
    radii: tuple[float, ...]
    parts: tuple[str, ...] = ()
    points: tuple[Array, ...] = ()
    is_belt: bool = False


class Remark(NamedTuple):
    """A note or an error message about some shafts.

    If `is_error` is set, the requirements that depend on one of the shafts cannot be analysed. A
    remark that has a gear as its `subject` is dropped when that gear is left out.
    """

    shafts: tuple[str, ...]
    text: str
    is_error: bool = False
    subject: str = ""


@dataclass(frozen=True, eq=False)
class Train:
    """A gear train, with the remarks that were made while it was read."""

    shafts: tuple[Shaft, ...] = ()
    bearings: tuple[Bearing, ...] = ()
    gears: tuple[Gear, ...] = ()
    journals: tuple[Journal, ...] = ()
    couplings: tuple[Coupling, ...] = ()
    remarks: tuple[Remark, ...] = ()

    def shaft(self, name: str) -> Shaft:
        return next(shaft for shaft in self.shafts if shaft.name == name)

    def point(self, section: Bearing | Gear | Journal) -> Array:
        """Return the position of a section on the axis of its shaft."""
        return self.shaft(section.shaft).point(section.at)

    def bearings_of(self, shaft: str) -> list[Bearing]:
        """Return the bearings of a shaft, in order along its axis."""
        return sorted((b for b in self.bearings if b.shaft == shaft), key=lambda b: b.at)

    def locating(self, shaft: str) -> Bearing | None:
        """Return the bearing that takes the shaft's thrust, or None if the shaft has no bearing."""
        return min(self.bearings_of(shaft), key=lambda b: not b.is_locating, default=None)

    def carrier(self, name: str) -> str:
        """Return the name of the shaft that moves this shaft's axis, as a planet carrier does.

        The name is empty if the axis stands still.
        """
        shaft, seen = self.shaft(name), {name}
        hosts = [bearing.host for bearing in self.bearings_of(name)]
        for host in hosts:
            if host and host not in seen and (outer := self.shaft(host)).motion != FIXED:
                if outer.motion == SLIDES or not shaft.is_on(outer.origin, outer.axis):
                    return host
                seen.add(host)
                hosts += [bearing.host for bearing in self.bearings_of(host)]
        return ""


class GearRequirement(NamedTuple):
    """A requirement of a gear train.

    `names` are the names of sections or shafts. If `unit` is empty, the default unit of the
    quantity applies.
    """

    key: str
    name: str
    kind: str
    names: tuple[str, ...]
    unit: str = ""
    options: tuple[str, ...] = ()
    limits: Limits | None = None


Named = Shaft | Bearing | Gear | Journal


# Each kind takes a minimum and a maximum number of names, which these words may follow.
REQUIREMENT_FORMS = {
    BACKLASH: (1, 2, (*ANGLES, MM)),
    FLANK: (1, 2, (*ANGLES, MM, REVERSE, RADIAL)),
    TRANSMISSION: (1, 2, (*ANGLES, MM, REVERSE)),
    CENTRE: (2, 2, (MM,)),
    OFFSET: (2, 2, (MM,)),
    ANGLE: (2, 2, ANGLES),
}
