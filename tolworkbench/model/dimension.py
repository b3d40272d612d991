"""Describes dimensions and their tolerances."""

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
# The solver works in mm and radians, and this table gives the size of each user unit in those.
# Speeds are computed in the user's units, so their size is 1.
UNIT_SIZE = {MM: 1.0, DEG: math.pi / 180, RATIO: 1.0, f"{MM}/s": 1.0, f"{DEG}/s": 1.0}
UNIT_SIZE |= {ARCMIN: math.pi / 180 / 60, MRAD: 1e-3}

# All holes of pin joints share one specification, and all their pins share another.
HOLES, PINS = "holes", "pins"

# A tolerance comes from one of these origins. An earlier origin overrides a later one.
ORIGINS = ("table", "study", "drawing", "general", "none")


@dataclass(frozen=True)
class Specification:
    """A tolerance as it is written.

    If `text` is empty, the general class of the part applies. `source` says in words where it is
    written. Dimensions that share a specification have the same `key`. `is_exact` marks a
    theoretically exact dimension.

    If the tolerance comes from a variable, `sense` is the change of the dimension per unit of that
    variable. `is_fit` marks the fit of a joint, and `is_assumed` marks the study's general class.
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
    """The place of a dimension in a gear train, and the type of its feature.

    `is_radial` marks the offset of an axis, which may be in any direction.
    """

    section: str
    shaft: str
    feature: str
    is_radial: bool = False


@dataclass(frozen=True, eq=False)
class Dimension:
    """A quantity that can deviate from its nominal.

    `motions` gives the twist of each feature on its body, and `growth` the change of each radius.
    Both are per unit of this dimension, while all other dimensions keep their values.

    `leg` is the length of the shorter side of an angle, on which its general tolerance depends.
    `zone` names the geometric tolerance of which this dimension is one coordinate. A dimension
    without a tolerance takes that of the first name in `shares` that has one. `aliases` are other
    names by which it can be addressed.

    For a size that comes from a fit, `surface` is the hole or the pin, if that is modelled.
    `has_lost_name` marks a default dimension whose name was taken by a specified dimension.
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
        """Whether this is the size of a hole or a pin in a joint, or a diameter in a gear train."""
        is_train_diameter = self.gearing is not None and self.kind == "diameter"
        return is_train_diameter or HOLES in self.shares or PINS in self.shares


@dataclass(frozen=True)
class Correlation:
    """A group of dimensions in which the errors of any two have the same correlation coefficient.

    The errors of the dimensions in `opposed` count with the opposite sign. For example, a negative
    coordinate grows in size when its error is negative.
    """

    names: tuple[str, ...]
    coefficient: float
    opposed: tuple[str, ...] = ()

    def sense(self, name: str) -> float:
        """Return -1 for an opposed dimension, and 1 for any other."""
        return -1.0 if name in self.opposed else 1.0


@dataclass(frozen=True, eq=False)
class Bound:
    """The limit that a geometric tolerance puts on the errors of its feature.

    For the unknowns x, each vector of `rows @ x` must be no longer than half the width of the zone.
    `rows` has the shape (points, 1 or 2, unknowns). The unknowns are the dimensions in `members`,
    followed by the motions that the zone is free to make.

    `dimension` represents the zone in a result. With a `modifier`, the zone gains a bonus as the
    dimension `size` departs from that material condition. A general parallelism is at least as wide
    as the tolerance of the distance, which `spacing` gives as a weighted sum of dimensions.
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
    """The lower and upper deviation of a dimension, with its mean deviation and its σ.

    `size` is the nominal that the text states for a hole or a pin that is not modelled.
    `distribution` is the text of the distribution, and `parsed_distribution` is what that means.
    If that is None, the distribution is normal.
    """

    lower: float = 0.0
    upper: float = 0.0
    mean: float = 0.0
    sigma: float = 0.0
    specification: Specification = Specification("", "none", "")
    distribution: str = ""
    size: float = 0.0
    parsed_distribution: Distribution | None = None
