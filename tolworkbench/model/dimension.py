"""Dimensions, and the tolerances on them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import NamedTuple

from .distribution import Distribution
from .geometry import Array
from .location import NOWHERE, Location
from .mechanism import Feature

MM = "mm"
DEG = "deg"
RATIO = ""
ARCMIN, MRAD = "arcmin", "mrad"
ANGLES = (DEG, ARCMIN, MRAD)
# The solver works in millimetres and radians; this is one of each user's unit in those.
# Speeds are worked out in the user's units.
UNIT_SIZE = {MM: 1.0, DEG: math.pi / 180, RATIO: 1.0, f"{MM}/s": 1.0, f"{DEG}/s": 1.0}
UNIT_SIZE |= {ARCMIN: math.pi / 180 / 60, MRAD: 1e-3}

# The specifications that all holes, and all pins, of pin joints share.
HOLES, PINS = "holes", "pins"

# Where a tolerance can come from, the first winning.
ORIGINS = ("table", "study", "drawing", "general", "none")


@dataclass(frozen=True)
class Specification:
    """A tolerance as it is written. Without `text`, the part's general class applies.

    `source` says in words where it stands. Dimensions that share one have the same `key`. For one
    that comes from a variable, `sense` is the dimension's rate with that. One that `is_fit` is
    that of a joint, and one that `is_assumed` is the study's general class.
    """

    text: str
    origin: str
    source: str
    key: str = ""
    is_exact: bool = False
    sense: float = 0.0
    is_fit: bool = False
    is_assumed: bool = False


class DimensionKind(StrEnum):
    """What a dimension measures. The values are public, as the `kind` of a contributor."""

    LENGTH = auto()
    ANGLE = auto()
    RADIUS = auto()
    DIAMETER = auto()
    POSITION = auto()
    ORIENTATION = auto()
    RUNOUT = auto()
    FORM = auto()
    WIDTH = auto()
    ENGAGEMENT = auto()
    RATIO = auto()
    DRIVER = auto()
    TOOTH_THICKNESS = auto()
    TOOTH_PROFILE = auto()
    CLEARANCE = auto()
    # A joint's whole fit is a row of an exported table, and never a contributor.
    FIT = auto()


ROUND_SIZES = (DimensionKind.DIAMETER, DimensionKind.RADIUS)
SIZES = (DimensionKind.LENGTH, *ROUND_SIZES)


class Gearing(NamedTuple):
    """Where a dimension stands in a gear train, and what type of feature it is. One that
    `is_radial` is an offset of an axis, in any direction."""

    section: str
    shaft: str
    feature: str
    is_radial: bool = False


@dataclass(frozen=True, eq=False)
class Dimension:
    """A quantity that can be off its nominal.

    `motions` gives the twist of each feature on its body, and `growth` the change of each radius,
    per unit of this dimension while all others keep their values. `leg` is the shorter side of an
    angle, on which its general tolerance depends. `zone` names the geometric tolerance of which
    this is one coordinate. With no tolerance of its own, it takes that of the first name in
    `shares` that has one. It also answers to its `aliases`. A size that a fit gives is that of
    its `surface`, if the hole or pin is modelled. A default dimension `has_lost_name` if a
    specified one took that.
    """

    name: str
    kind: DimensionKind
    owner: str
    nominal: float
    unit: str
    description: str
    motions: Mapping[Feature, Array] = field(default_factory=dict)
    growth: Mapping[Feature, float] = field(default_factory=dict)
    leg: float = 0.0
    specification: Specification | None = None
    is_hole: bool | None = None
    zone: str = ""
    shares: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    location: Location = NOWHERE
    gearing: Gearing | None = None
    is_held: bool = False
    surface: Feature | None = None
    has_lost_name: bool = False

    @property
    def is_of_fit(self) -> bool:
        is_of_train = self.gearing is not None and self.kind == "diameter"
        return is_of_train or HOLES in self.shares or PINS in self.shares


@dataclass(frozen=True)
class Correlation:
    """The errors of any two of these dimensions have this coefficient.

    Those in `opposed` are off alike with the others when their errors have the other sign, as a
    negative coordinate is when it grows.
    """

    names: tuple[str, ...]
    coefficient: float
    opposed: tuple[str, ...] = ()

    def sense(self, name: str) -> float:
        return -1.0 if name in self.opposed else 1.0


@dataclass(frozen=True, eq=False)
class Bound:
    """What a geometric tolerance allows: each of `rows @ x` is no longer than half its width.

    `rows` has the shape (points, 1 or 2, unknowns). The unknowns are the dimensions `members`, and
    then motions that the zone is free to make. `dimension` stands for the zone in a result. With a
    `modifier`, the zone widens as the dimension `size` leaves that condition. A general parallelism
    is at least as wide as the tolerance of the distance, which `spacing` gives as a sum.
    """

    dimension: Dimension
    characteristic: str
    members: tuple[str, ...]
    rows: Array
    modifier: str = ""
    size: Dimension | None = None
    spacing: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Tolerance:
    """Deviations from nominal, with the mean deviation and the standard deviation.

    `size` is the nominal that the text states for a hole or pin that is not drawn. With no
    `scatter`, it is normal.
    """

    lower: float = 0.0
    upper: float = 0.0
    mean: float = 0.0
    sigma: float = 0.0
    specification: Specification = Specification("", "none", "")
    distribution: str = ""
    size: float = 0.0
    scatter: Distribution | None = None
