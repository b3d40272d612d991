"""Finds the feature of a solid that a point in a view shows.

A view has no depth, so several features may lie at the point. They must then be in one plane or on
one axis, so that they move together.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ....model.geometry import Array, across, cross, is_parallel, length
from ....model.mechanism import Feature, Shape
from ....solve.joints.roles import Flat, lies_in
from ...geometry.solids import distinct
from ..callouts import End, Unmatched
from .views import Sight

# Hidden-line removal leaves errors of a few ten-thousandths.
NEAR = 2e-3
NOTHING_THERE = (
    "no face, axis or edge of the part lies there; recompute the page, or if it ends on a centre "
    "line, give the tolerance between two features in the study"
)


def end_at(sight: Sight, point: Array, direction: Array, anywhere: bool = False) -> End:
    """Return the feature on which a distance along `direction` ends at `point`.

    With `anywhere`, the feature may lie anywhere at the same level along `direction`. Raise
    `Unmatched` if there is no such feature, or if there are several on different axes.
    """
    side = cross(sight.z, direction)

    def level(feature: Feature) -> float:
        return float((point - feature.origin) @ direction)

    def spans(feature: Feature) -> bool:
        offsets = (np.vstack([feature.outline, feature.origin]) - point) @ side
        # An outline may miss the very widest place of a round rim by a little.
        margin = NEAR + 1e-4 * np.ptp(offsets)
        return anywhere or bool(offsets.min() - margin < 0 < offsets.max() + margin)

    def is_perpendicular(feature: Feature) -> bool:
        return feature.shape is Shape.SPHERE or bool(abs(feature.direction @ direction) < 1e-4)

    def is_in_line(feature: Feature) -> bool:
        is_end_on = feature.shape is Shape.SPHERE or is_parallel(feature.direction, sight.z)
        if not is_end_on:
            return spans(feature)
        return anywhere or bool(abs((point - feature.origin) @ side) < NEAR)

    def candidates() -> Iterator[list[End]]:
        solid = sight.solid
        rounds = solid.all("Face", Shape.CYLINDER, Shape.SPHERE)
        rounds = [f for f in rounds if is_perpendicular(f) and is_in_line(f)]
        centres = [End(f) for f in rounds if abs(level(f)) < NEAR and not anywhere]
        yield [end for end in centres if is_parallel(end.feature.direction, sight.z)]
        yield _flat_ends(solid.all("Face", Shape.PLANE), direction, level, spans)
        yield [End(f, np.sign(level(f))) for f in rounds if abs(abs(level(f)) - f.radius) < NEAR]
        yield centres
        yield _flat_ends(solid.all("Edge", Shape.CIRCLE), direction, level, spans)
        edges = (f for f in solid.all("Edge", Shape.LINE) if is_parallel(f.direction, sight.z))
        yield [End(f) for f in edges if abs(level(f)) < NEAR and is_in_line(f)]

    for ends in filter(None, candidates()):
        first = ends[0].feature
        if first.shape in (Shape.PLANE, Shape.CIRCLE):
            return ends[0]
        if sight.cut is not None:
            ends = [e for e in ends if abs((e.feature.origin - sight.cut) @ sight.z) < NEAR] or ends
        if not all(lies_in(end.feature, Flat.LINE, ends[0].feature, Flat.LINE) for end in ends):
            names = ", ".join(f.name for f in distinct([end.feature for end in ends]))
            raise Unmatched(f"it could mean any of {names}, which lie behind each other")
        return ends[0]
    raise Unmatched(NOTHING_THERE)


def rounds_at(sight: Sight, centre: Array, radius: float) -> list[Feature]:
    """Return the round surfaces that a circle shows. A bore through two lugs has two."""
    for kind, shape in (("Face", Shape.CYLINDER), ("Face", Shape.SPHERE), ("Edge", Shape.CIRCLE)):
        features = [
            feature
            for feature in sight.solid.all(kind, shape)
            if abs(feature.radius - radius) < NEAR
            and length(across(feature.origin - centre, sight.z)) < NEAR
            and (shape is Shape.SPHERE or is_parallel(feature.direction, sight.z))
        ]
        if features:
            return distinct(features)
    raise Unmatched("no cylinder, sphere or round edge of the part lies there; recompute the page")


def _flat_ends(
    features: list[Feature],
    direction: Array,
    level: Callable[[Feature], float],
    spans: Callable[[Feature], bool],
) -> list[End]:
    """Return an end for each flat feature at the point that is perpendicular to `direction`."""
    perpendicular = (f for f in features if is_parallel(f.direction, direction))
    return [End(f) for f in perpendicular if abs(level(f)) < NEAR and spans(f)]
