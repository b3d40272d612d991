"""Describes where the parts or the curves would be at a pose of a sweep, or in the worst case."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple, Protocol

from .dimension import Dimension
from .fit import Fit
from .geometry import Array


class DisplacedShape(NamedTuple):
    """The positions of the parts or the sketch curves in a displaced state, in world coordinates.

    `points` are the displaced positions of a requirement's features. `motions` has the 4 × 4 matrix
    that moves each part from the saved pose. `strokes` has the points along each curve of a sketch.
    """

    points: Array
    motions: Mapping[str, Array] = {}
    strokes: Mapping[str, Array] = {}


class Displacement(NamedTuple):
    """The displacement that a set of errors causes in the linear model.

    No joint or measured point moves further than `travel`. `magnified` returns the shape with every
    displacement multiplied by a factor. A factor of 0 gives the saved pose.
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
