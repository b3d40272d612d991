"""Builds the general zones of ISO 2768-2, which limit the errors that are nominally zero."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ...model.callout import Callouts
from ...model.dimension import MM, UNIT_SIZE, Bound, Dimension, DimensionKind
from ...model.geometry import SAME_PLACE, across, force, length, unit
from ...model.mechanism import AXIAL, Feature, Shape
from ...standards.gdt import COAXIALITY, PARALLELISM
from ..joints.roles import Flat, normals
from .datums import Coordinate
from .zones import bound_rows, limited_points


def general_bounds(
    dimensions: Sequence[Dimension], coordinates: Mapping[str, Coordinate], callouts: Callouts
) -> Iterator[Bound]:
    """Yield one bound for each feature and general characteristic.

    A dimension that has a specified tolerance gets none. Nor does a frame that stands on no
    geometry, because it has no size from which to take the tolerance.
    """

    def whole(feature: Feature) -> Feature:
        # The tilt of a round edge is limited over its bore, or over its own width if that is more.
        return max(feature, callouts.bores.get(feature, feature), key=_extent)

    groups: defaultdict[tuple[str, str, Feature], list[Dimension]] = defaultdict(list)
    for d in dimensions:
        coordinate = coordinates.get(d.name)
        if (
            coordinate is None
            or not coordinate.characteristic
            or d.specification
            or d.name in callouts.named
            or _extent(coordinate.feature) <= SAME_PLACE
        ):
            continue
        # The longer of two sides is the datum, and the shorter carries the zone.
        surface, other = whole(coordinate.feature), coordinate.side or coordinate.parent
        is_tilt = coordinate.characteristic != COAXIALITY.name
        if is_tilt and other and SAME_PLACE < _extent(whole(other)) < _extent(surface) - SAME_PLACE:
            surface = whole(other)
        groups[d.name.rpartition(".")[0], coordinate.characteristic, surface].append(d)
    counts: Counter[str] = Counter()
    for (stem, characteristic, surface), members in groups.items():
        first = coordinates[members[0].name]
        feature, parent = first.feature, first.parent
        counts[name := f"{stem}.{characteristic}"] += 1
        wrenches = np.array([coordinates[d.name].wrench / UNIT_SIZE[d.unit] for d in members])
        if characteristic == COAXIALITY.name:
            points = force(normals(Flat.LINE, feature.direction), feature.origin)[None]
            free = np.zeros((6, 0))
        else:
            points, free = limited_points(surface), np.eye(6)[:, :3]
        is_parallelism = characteristic == PARALLELISM.name and parent is not None
        yield Bound(
            Dimension(
                name if counts[name] == 1 else f"{stem}_{counts[name]}.{characteristic}",
                members[0].kind,
                members[0].owner,
                0.0,
                MM,
                members[0].description,
                leg=max(_extent(whole(f)) for f in (feature, parent))
                if parent and is_parallelism
                else _extent(surface),
                location=members[0].location,
            ),
            characteristic,
            tuple(d.name for d in members),
            bound_rows(points, wrenches, free, np.eye(len(members))),
            spacing=_spacing(feature, parent, dimensions) if parent and is_parallelism else {},
        )


def _extent(feature: Feature) -> float:
    """Return the length of an axis or the width of a flat feature, or 0 if it has neither."""
    if feature.shape in AXIAL:
        return float(np.ptp(feature.outline @ feature.direction))
    if feature.shape not in (Shape.PLANE, Shape.CIRCLE) or not feature.element:
        return 0.0
    return float(np.ptp(feature.outline @ feature.body.axes.T, axis=0).max())


def _spacing(
    feature: Feature, parent: Feature, dimensions: Sequence[Dimension]
) -> dict[str, float]:
    """Return the rate of the distance between two parallel features with each length, by name."""
    gap = feature.origin - parent.origin
    sideways = across(gap, feature.direction)
    is_axial = feature.shape is not Shape.PLANE and length(sideways) > SAME_PLACE
    wrench = force(unit(sideways) if is_axial else feature.direction, feature.origin)
    no_motion = np.zeros(6)
    return {
        d.name: float(
            wrench @ (d.motions.get(feature, no_motion) - d.motions.get(parent, no_motion))
        )
        for d in dimensions
        if d.kind == DimensionKind.LENGTH
    }
