"""Describes sketches as plain data.

All sketches lie in one plane, and use the coordinates of the sketch that is studied.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from typing import NamedTuple

import numpy as np

from .dimension import DEG, MM, RATIO
from .geometry import Array
from .requirement import Limits

DIMENSIONS = ("Distance", "DistanceX", "DistanceY", "Angle", "Radius", "Diameter", "SnellsLaw")


class Form(Enum):
    """The type of a curve.

    `OTHER` is a conic or a B-spline, which only FreeCAD's solver can handle.
    """

    POINT = auto()
    LINE = auto()
    CIRCLE = auto()
    ARC = auto()
    OTHER = auto()


class Spot(IntEnum):
    """The part of a curve that is referred to. The first four have Sketcher's numbers."""

    EDGE = 0
    START = 1
    END = 2
    CENTRE = 3
    RADIUS = 4


class Anchor(Enum):
    """The reason, other than constraints, why a curve cannot move."""

    NONE = auto()
    GROUND = auto()
    EXTERNAL = auto()
    BLOCKED = auto()


@dataclass(frozen=True, eq=False)
class Curve:
    """One geometric element of a sketch.

    `name`, such as `Line7`, stays the same when the sketch is edited. `index` is its current index
    in the sketch. `spots` has its points, and its radius as (r, 0). An arc with a `sense` of -1
    runs clockwise. `depth` is the height of its sketch above the plane.
    """

    sketch: str
    name: str
    form: Form
    spots: Mapping[Spot, Array]
    index: int = -1
    sense: float = 1.0
    depth: float = 0.0
    is_construction: bool = False
    is_axis: bool = False
    anchor: Anchor = Anchor.NONE

    @property
    def is_round(self) -> bool:
        return self.form in (Form.CIRCLE, Form.ARC)

    @property
    def ends(self) -> tuple[Pick, Pick]:
        return Pick(self, Spot.START), Pick(self, Spot.END)

    @property
    def centre(self) -> Pick:
        return Pick(self, Spot.CENTRE)

    @property
    def points(self) -> list[Pick]:
        return [Pick(self, spot) for spot in self.spots if spot is not Spot.RADIUS]

    def __str__(self) -> str:
        return f"{self.sketch}.{self.name}"


class Pick(NamedTuple):
    """A reference to a whole curve, to one of its points, or to its radius."""

    curve: Curve
    spot: Spot = Spot.EDGE

    @property
    def at(self) -> Array:
        """The coordinates of the point, or (r, 0) for a radius."""
        return self.curve.spots[self.spot]

    @property
    def is_point(self) -> bool:
        return self.spot not in (Spot.EDGE, Spot.RADIUS)

    @property
    def name(self) -> str:
        if self.curve.is_axis and self.spot is Spot.START:
            return "origin"
        is_whole = self.spot is Spot.EDGE or self.curve.form is Form.POINT
        return self.curve.name if is_whole else f"{self.curve.name}.{self.spot.name.lower()}"

    def __str__(self) -> str:
        return f"{self.curve.sketch}.{self.name}"


@dataclass(frozen=True, eq=False)
class Constraint:
    """One constraint of a sketch.

    `type` is Sketcher's name for the type. For the length or the direction of a line, `picks` has
    the two ends of the line. `value` is in mm or radians. `axis` is the X axis that the constraint
    refers to, and `sense` is -1 if its sketch is seen from behind.

    `name` is its name in results, and `place` is a name that is made from its geometry alone. A
    dimension with neither name is exact. `setter` is the object and the property that hold the
    value, and `expression` is the expression that drives them. In messages, `words` says where the
    constraint is, and `label` says what it is.
    """

    type: str
    picks: tuple[Pick, ...]
    sketch: str
    words: str
    axis: Curve
    sense: float = 1.0
    value: float = 0.0
    name: str = ""
    place: str = ""
    index: int = -1
    is_driving: bool = True
    is_held: bool = False
    setter: tuple[str, str] = ("", "")
    expression: str = ""
    label: str = ""

    @property
    def curves(self) -> list[Curve]:
        return list(dict.fromkeys(pick.curve for pick in self.picks))

    @property
    def unit(self) -> str:
        """The unit in which its value is reported."""
        return {"Angle": DEG, "SnellsLaw": RATIO}.get(self.type, MM)

    def __str__(self) -> str:
        return f"{self.label} ({self.words})" if self.label else self.words


@dataclass(frozen=True, eq=False)
class SketchRequirement:
    """A requirement in a sketch: the value of `constraint`, or a `component` of the `picks`.

    `picks` has one or two entries if there is no constraint.
    """

    key: str
    name: str
    picks: tuple[Pick, ...]
    constraint: Constraint | None = None
    component: str = ""
    limits: Limits | None = None


@dataclass(frozen=True, eq=False)
class Layout:
    """A sketch together with the sketches that it depends on.

    `ground` is a line that does not move. `placement` is the 4 × 4 matrix from the plane to the
    world. `size` is the approximate extent of the geometry.
    """

    name: str
    ground: Curve
    curves: tuple[Curve, ...]
    constraints: tuple[Constraint, ...]
    placement: Array
    size: float
    notes: tuple[str, ...] = ()

    def in_world(self, point: Array) -> Array:
        """Return the world coordinates of a point in the plane."""
        return self.placement[:3] @ np.array([*point, 0.0, 1.0])
