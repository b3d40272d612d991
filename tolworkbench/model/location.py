"""Where a dimension or a requirement is, for whatever draws it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from .geometry import Array, across, length, perpendicular
from .mechanism import Feature

Point = tuple[float, ...]


class Location(NamedTuple):
    """`elements` are paths as a study takes them: `Boom.Face3`, `Sketch.Line7`, `Sketch.Line7.end`.

    `points` are in the world, at the saved pose: the two ends of a length, which lie its nominal
    apart, or else the one place to point at. Where an end is beside its feature, as that of a
    coordinate is, `feet` has the two features' own places. Any of them may be empty.
    """

    elements: tuple[str, ...] = ()
    points: tuple[Point, ...] = ()
    feet: tuple[Point, ...] = ()

    @property
    def middle(self) -> Point | None:
        return tuple(sum(own) / len(own) for own in zip(*self.points, strict=True)) or None


NOWHERE = Location()


def location_of(features: Sequence[Feature], *points: Array) -> Location:
    """With no points, it is at the last feature."""
    return Location(
        tuple({feature.element: None for feature in features if feature.element}),
        tuple([tuple(point.tolist()) for point in points or [features[-1].origin]]),
    )


def location_between(first: Feature, second: Feature, start: Array, end: Array) -> Location:
    feet = tuple(first.origin.tolist()), tuple(second.origin.tolist())
    return location_of((first, second), start, end)._replace(feet=feet)


def location_across(features: Sequence[Feature], is_diameter: bool) -> Location:
    """The `radius` or the `diameter` of the first, which passes through its rim if it is an arc."""
    first = features[0]
    rim = across(first.outline[:1] - first.origin, first.direction).sum(axis=0)
    outward = rim / length(rim) if length(rim) > first.radius / 2 else None
    arm = first.radius * (perpendicular(first.direction) if outward is None else outward)
    return location_of(features, first.origin - arm * is_diameter, first.origin + arm)
