"""Sketches as plain data. All lie in one plane, and in the coordinates of the one under study."""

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
    """`OTHER` is a conic or a B-spline, which only FreeCAD's solver can follow."""

    POINT = auto()
    LINE = auto()
    CIRCLE = auto()
    ARC = auto()
    OTHER = auto()


class Spot(IntEnum):
    """What of a curve is meant. The first four are numbered as Sketcher does."""

    EDGE = 0
    START = 1
    END = 2
    CENTRE = 3
    RADIUS = 4


class Anchor(Enum):
    """Why a curve stays where it is, other than by constraints."""

    NONE = auto()
    GROUND = auto()
    EXTERNAL = auto()
    BLOCKED = auto()


@dataclass(frozen=True, eq=False)
class Curve:
    """`name`, such as `Line7`, outlasts edits of the sketch; `index` is its place there now.

    `spots` has its points, and its radius as (r, 0). An arc with a `sense` of -1 runs clockwise.
    `depth` is the height of its sketch above the plane.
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
    curve: Curve
    spot: Spot = Spot.EDGE

    @property
    def at(self) -> Array:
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
    """`type` is Sketcher's. A line's length or direction is given by its two ends as `picks`.

    `name` is the one in results, and `place` one made of its geometry alone; a dimension with
    neither is exact. `value` is in mm or radians. `axis` is the X axis that it goes by, and `sense`
    is -1 where its sketch is seen from behind. `setter` is the object and the property that hold
    the value, and `expression` what drives them. `words` say where it is, and `label` what.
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
    """The value of `constraint`, or else `component` of one or two `picks`."""

    key: str
    name: str
    picks: tuple[Pick, ...]
    constraint: Constraint | None = None
    component: str = ""
    limits: Limits | None = None


@dataclass(frozen=True, eq=False)
class Layout:
    """A sketch and those that it builds on. `ground` is a line that stays put.

    `placement` is the 4 × 4 matrix from the plane to the world. `size` is about its extent.
    """

    name: str
    ground: Curve
    curves: tuple[Curve, ...]
    constraints: tuple[Constraint, ...]
    placement: Array
    size: float
    notes: tuple[str, ...] = ()

    def in_world(self, point: Array) -> Array:
        return self.placement[:3] @ np.array([*point, 0.0, 1.0])
