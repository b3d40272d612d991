"""Describes rigid bodies, the features on them, and the pairs between features."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .geometry import Array, Frame
from .words import titled


@dataclass(frozen=True, eq=False)
class Body:
    """One rigid part.

    The rows of `axes` are the part's X, Y and Z axes. An `exact` body has no dimensions.
    """

    name: str
    label: str
    axes: Array
    grounded: bool = False
    exact: bool = False

    def __str__(self) -> str:
        return titled(self.name, self.label)


class Shape(Enum):
    """The geometry that a feature was picked on."""

    POINT = auto()
    LINE = auto()
    CIRCLE = auto()
    CURVE = auto()
    PLANE = auto()
    CYLINDER = auto()
    CONE = auto()
    SPHERE = auto()
    TORUS = auto()
    SURFACE = auto()
    FRAME = auto()


# These shapes define an axis that has a length.
AXIAL = frozenset({Shape.LINE, Shape.CYLINDER, Shape.CONE})


@dataclass(frozen=True, eq=False)
class Feature:
    """A place on a body that a joint or a requirement refers to.

    `name` and `label` are those of the joint. A measured feature is named after its element.
    `element` is its path in the document, and is empty for a frame that is not on any geometry.
    `direction` is the axis or the normal, and `outline` holds points that bound the feature.

    `arc` marks a round shape of less than half a turn, which is dimensioned by its radius.
    `on_round` marks an origin that is the centre of a round shape. `is_hole` is known only for a
    round face.
    """

    name: str
    body: Body
    shape: Shape
    origin: Array
    direction: Array
    element: str = ""
    label: str = ""
    radius: float = 0.0
    arc: bool = False
    on_round: bool = False
    is_hole: bool | None = None
    outline: Array = field(default_factory=lambda: np.empty((0, 3)))

    @cached_property
    def box(self) -> Array:
        """The lowest and the highest corner of the bounding box, in the axes of the body."""
        points = (self.outline if len(self.outline) else self.origin[None]) @ self.body.axes.T
        return np.array([points.min(axis=0), points.max(axis=0)])


class PairKind(Enum):
    """The type of constraint that a pair puts between its two features."""

    FIXED = auto()
    REVOLUTE = auto()
    CYLINDRICAL = auto()
    SLIDER = auto()
    BALL = auto()
    PARALLEL = auto()
    PERPENDICULAR = auto()
    ANGLE = auto()
    PLANE_PLANE = auto()
    PLANE_AXIS = auto()
    PLANE_POINT = auto()
    AXIS_AXIS = auto()
    AXIS_POINT = auto()
    POINT_POINT = auto()
    GEARS = auto()
    RACK_PINION = auto()
    SCREW = auto()
    PIN = auto()
    BOLT = auto()
    WALLS = auto()
    CONE = auto()


class PairOrigin(Enum):
    """Where a pair comes from: a joint, a contact that the user picked, or the solids."""

    JOINT = auto()
    CONTACT = auto()
    MATE = auto()


class Compliance(NamedTuple):
    """The surfaces of a pair that nothing presses together, such as a pin in its hole.

    Their middle is `along` the Z axis of the pair's first frame. `levers` are the lengths over
    which they carry a moment about each axis of that frame.
    """

    levers: tuple[float, float, float]
    along: float = 0.0


@dataclass(frozen=True, eq=False)
class Pair:
    """A joint, a contact or a mate between two features.

    Each frame is fixed to its feature, but may be offset from it. A rack comes before its pinion.

    The meaning of `value` depends on the kind. It is the distance between the surfaces, the angle
    in radians, the pinion's pitch radius, or the screw's lead. For gears it is the first radius
    over the second, and is negative for a belt. `radii` are the radii from which a distance is
    measured.

    `contact_point` is set for a contact of the study, and is where its parts touch. `limits` has
    the limits of the joint's coordinates, in mm and degrees. `open_by` is a gap along the axis of a
    pivot that no motion of the mechanism can close.

    The last four fields are set where the solids locate the parts. `kept` has the indices of the
    equations that remain, if other pairs do the work of the rest. `ideal` has the indices of those
    that no face backs. A pair with a `compliance` takes only the load that seats cannot. A pair
    with `supports` can only push; they are its points of contact, in the X and Y of its first
    frame.
    """

    name: str
    label: str
    kind: PairKind
    features: tuple[Feature, Feature]
    frames: tuple[Frame, Frame]
    value: float = 0.0
    radii: tuple[float, float] = (0.0, 0.0)
    contact_point: Array | None = None
    limits: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    open_by: float = 0.0
    origin: PairOrigin = PairOrigin.JOINT
    kept: tuple[int, ...] | None = None
    ideal: tuple[int, ...] = ()
    compliance: Compliance | None = None
    supports: tuple[tuple[float, float], ...] = ()

    @property
    def is_joint(self) -> bool:
        return self.origin is PairOrigin.JOINT

    @property
    def is_mate(self) -> bool:
        return self.origin is PairOrigin.MATE

    @property
    def is_contact(self) -> bool:
        return self.origin is PairOrigin.CONTACT

    @property
    def is_pin(self) -> bool:
        """Whether this is a contact in which a pin floats in a hole."""
        return self.is_contact and self.kind is PairKind.CYLINDRICAL

    @property
    def bodies(self) -> tuple[Body, Body]:
        return self.features[0].body, self.features[1].body

    @property
    def title(self) -> str:
        """The name by which users know it. A mate may share that with the joint picked on it."""
        return self.label if self.is_mate else self.name

    def __str__(self) -> str:
        return titled(self.title, self.label)


@dataclass(frozen=True, eq=False)
class BrokenPair:
    """A joint that could not be read. `bodies` has the bodies at the ends that are still known."""

    name: str
    bodies: tuple[Body, ...]
    problem: str


class Span(NamedTuple):
    """Evenly spaced offsets of a driver from the saved pose, both ends included."""

    start: float
    stop: float
    poses: int


@dataclass(frozen=True)
class Hold:
    """A joint that the user keeps at its saved position.

    `coordinate` names the one coordinate that is held. If it is empty, all are held. In a sketch,
    the hold is on a dimension, and `place` is the name that the dimension gets from its geometry.
    If `is_of_shaft` is set, `pair` names a shaft of a gear train.

    The driver may be swept over a `span`, and may have a `speed` in its unit per second.
    """

    pair: str
    coordinate: str = ""
    place: str = ""
    span: Span | None = field(default=None, compare=False)
    speed: float = field(default=0.0, compare=False)
    is_of_shaft: bool = False

    def is_same_driver(self, other: Hold) -> bool:
        """Return whether both hold one thing. A sketch's dimension may have been renamed."""
        return self == other or bool(self.place and self.place == other.place)
