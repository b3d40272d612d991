"""Describes where the parts or the curves would be at a pose of a sweep, or in the worst case."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple, Protocol

from .dimension import Dimension
from .fit import Fit
from .geometry import Array


class DisplacedShape(NamedTuple):
    """`points` are where a requirement's features go. `motions` has each part's 4 × 4 matrix from
    the saved pose, and `strokes` the points along each curve of a sketch. All are in the world."""

    points: Array
    motions: Mapping[str, Array] = {}
    strokes: Mapping[str, Array] = {}


class Displacement(NamedTuple):
    """The linear model with some errors. No joint or measured point moves further than `travel`.

    `magnified` gives it with every displacement times a factor; 0 is the saved pose.
    """

    travel: float
    magnified: Callable[[float], DisplacedShape]


class DisplacedShapes(Protocol):
    """Moves the parts of an assembly, or the curves of a sketch, for one requirement."""

    def posed(self, posture: Array) -> DisplacedShape:
        """Return the shape at a pose of a sweep."""

    def displaced(
        self, errors: Mapping[Dimension, float], fits: Mapping[Fit, Array]
    ) -> Displacement:
        """Return the displacement that these errors, and these twists in the fits, cause."""
