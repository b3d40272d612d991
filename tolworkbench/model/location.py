"""Describes where a dimension or a requirement is, so that it can be drawn."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from .geometry import Array, across, length, perpendicular
from .mechanism import Feature

Point = tuple[float, ...]


class Location(NamedTuple):
    """The elements and the points at which a dimension or a requirement is drawn.

    `elements` are paths as a study takes them: `Boom.Face3`, `Sketch.Line7`, `Sketch.Line7.end`.

    `points` are in world coordinates, at the saved pose. They are either the two ends of a length,
    which lie its nominal apart, or the one place to point at. If an end lies beside its feature, as
    the end of a coordinate does, `feet` has the positions of the two features themselves. Any of
    the three fields may be empty.
    """

    elements: tuple[str, ...] = ()
    points: tuple[Point, ...] = ()
    feet: tuple[Point, ...] = ()

    @property
    def middle(self) -> Point | None:
        """The mean of the points, or None if there are none."""
        return tuple(sum(values) / len(values) for values in zip(*self.points, strict=True)) or None


NOWHERE = Location()


def location_of(features: Sequence[Feature], *points: Array) -> Location:
    """Return the location of features at these points, or else at the last feature's origin."""
    return Location(
        tuple({feature.element: None for feature in features if feature.element}),
        tuple([tuple(point.tolist()) for point in points or [features[-1].origin]]),
    )


def location_between(first: Feature, second: Feature, start: Array, end: Array) -> Location:
    """Return the location of a length from `start` to `end` between two features."""
    feet = tuple(first.origin.tolist()), tuple(second.origin.tolist())
    return location_of((first, second), start, end)._replace(feet=feet)


def location_across(features: Sequence[Feature], is_diameter: bool) -> Location:
    """Return the location of the radius or the diameter of the first feature.

    If the feature is an arc, the dimension line passes through the arc.
    """
    first = features[0]
    rim = across(first.outline[:1] - first.origin, first.direction).sum(axis=0)
    outward = rim / length(rim) if length(rim) > first.radius / 2 else None
    arm = first.radius * (perpendicular(first.direction) if outward is None else outward)
    return location_of(features, first.origin - arm * is_diameter, first.origin + arm)
