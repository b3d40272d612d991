"""Works out what a geometric tolerance controls, and how far its feature may move."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...model.callout import Zone
from ...model.dimension import DimensionKind
from ...model.geometry import (
    SAME_DIRECTION,
    Array,
    across,
    cross,
    force,
    is_parallel,
    length,
    moment,
    twists_about,
    unit,
)
from ...model.mechanism import AXIAL, Feature, Shape
from ...standards.gdt import CHARACTERISTICS, DatumRelation
from ..joints.roles import Flat, lies_in, normals

_SLIDES = np.eye(6)[:, :3]


class DatumFrame(NamedTuple):
    """A datum reference frame, which moves as its datum features do.

    The frame's twist is the sum of `follows[feature] @ twist` over the twists of the datum
    features. The columns of `open` are the twists that the datums leave free.
    """

    follows: dict[Feature, Array]
    open: Array


class Control(NamedTuple):
    """The motions of a feature that a zone controls.

    Attributes:
        frame: The zone's datum reference frame.
        points: The wrenches whose work the zone limits, with the shape (points, 1 or 2, 6).
        coordinates: The wrenches whose work does not change as the zone makes its free twists. The
            moments come first.
        free: The twists that the zone is free to make, as columns.
    """

    frame: DatumFrame
    points: Array
    coordinates: Array
    free: Array


def datum_frame(datums: Sequence[Sequence[Feature]]) -> DatumFrame:
    """Return the reference frame of these datums, which are in order of precedence.

    Each datum stops what it can of the motions that the earlier datums leave free.
    """
    features = [feature for datum in datums for feature in datum]
    follows = {feature: np.zeros((6, 6)) for feature in features}
    to_twist, size = _scaled_twists(features)
    free = to_twist
    for datum in datums:
        shifts = [(f, force(_normals(f), f.origin)) for f in datum]
        tilts = [(f, size * moment(normals(Flat.LINE, f.direction))) for f in datum]
        # Two journals give an axis by their centres, and not by their own directions.
        is_common_axis = len(datum) > 1 and datum[0].shape is not Shape.PLANE
        for step in [shifts] if is_common_axis else [tilts, shifts]:
            rows = np.vstack([wrenches for _, wrenches in step])
            left, singular, right = np.linalg.svd(rows @ free)
            rank = int((singular > SAME_DIRECTION).sum())
            gain = free @ (right[:rank].T / singular[:rank]) @ left[:, :rank].T
            follows = {f: matrix - gain @ rows @ matrix for f, matrix in follows.items()}
            for (feature, wrenches), feature_gain in zip(
                step, np.hsplit(gain, len(step)), strict=True
            ):
                follows[feature] += feature_gain @ wrenches
            free = free @ right[rank:].T
    return DatumFrame(follows, free)


def control(zone: Zone) -> Control:
    """Return what a zone controls, or raise `InputError` if the zone is not valid."""
    _check_zone(zone)
    feature, characteristic = zone.feature, CHARACTERISTICS[zone.characteristic]
    frame = datum_frame(zone.datums)
    # A face cannot run out by sliding along the axis.
    is_axial_runout = characteristic.family is DimensionKind.RUNOUT and feature.shape is Shape.PLANE
    free = frame.open
    if is_form(zone):
        free = np.zeros((6, 0))
    elif characteristic.is_orientation or is_axial_runout:
        free = np.hstack([free, _SLIDES])
    is_round = zone.is_round or characteristic.datum_relation is DatumRelation.COAXIAL
    points = limited_points(feature, None if is_round else _zone_directions(zone))

    to_twist, size = _scaled_twists([feature])
    wrenches = np.vstack(
        [
            moment(normals(Flat.LINE, feature.direction)) * size,
            force(_normals(feature), feature.origin),
        ]
    )
    rates = wrenches @ to_twist @ _span(np.linalg.inv(to_twist).astype(float) @ free)
    tilts = _unchanged_combinations(rates[:2])
    tilts = np.hstack([tilts, np.zeros((len(tilts), len(wrenches) - 2))])
    controlled = _unchanged_combinations(rates)
    shifts = _span((controlled - controlled @ tilts.T @ tilts).T).T
    if not len(tilts) + len(shifts):
        raise InputError(f"The datums of {zone.name} hold nothing of its feature. Choose others.")
    return Control(frame, points, np.vstack([tilts @ wrenches / size, shifts @ wrenches]), free)


def is_form(zone: Zone) -> bool:
    """Return whether the zone is a form tolerance, as every zone with no datum is.

    That includes a profile with no datum. A form error adds to the errors of size and position.
    """
    return not zone.datums


def limited_points(feature: Feature, sides: Array | None = None) -> Array:
    """Return the wrenches that measure the points of a feature that must stay within a zone.

    The shape is (points, 1 or 2, 6). For a face, the points are its rim, measured along its normal.
    For an axis they are its two ends, measured radially, or along each of `sides` if it is passed.
    """
    if feature.shape not in AXIAL:
        directions = np.broadcast_to(feature.direction, feature.outline.shape)
        return force(directions, feature.outline)[:, None]
    heights = (feature.outline - feature.origin) @ feature.direction
    ends = [feature.origin + h * feature.direction for h in (heights.min(), heights.max())]
    if sides is None:
        return np.array([force(_normals(feature), end) for end in ends])
    return np.array([[force(side, end)] for end in ends for side in sides])


def bound_rows(points: Array, coordinates: Array, free: Array, members: Array) -> Array:
    """Return the `rows` of a `Bound`.

    `members` has the change of each coordinate per unit of each member of the bound. The other
    arguments are as in `Control`.
    """
    point_rows = points.reshape(-1, 6)
    # In the world's own units, a far origin would make this ill-conditioned.
    gram = coordinates @ np.linalg.pinv(point_rows, rcond=1e-10)
    rows = np.hstack([np.linalg.pinv(gram) @ members, _span(point_rows @ free)])
    return rows.reshape(*points.shape[:2], -1)


def _normals(feature: Feature) -> Array:
    """Return the directions in which the feature's plane or axis can be displaced."""
    return normals(Flat.PLANE if feature.shape is Shape.PLANE else Flat.LINE, feature.direction)


def _zone_directions(zone: Zone) -> Array:
    """Return the two directions in which a zone without ⌀ limits an axis.

    The axis lies between two pairs of planes, which are square to the datums or else to the part.
    """
    axis = zone.feature.direction
    directions = [*(datum[0].direction for datum in zone.datums), *zone.feature.body.axes]
    first = unit(next(v for d in directions if length(v := across(d, axis)) > 0.5))
    return np.array([first, cross(axis, first)])


def _scaled_twists(features: Sequence[Feature]) -> tuple[Array, float]:
    """Return the matrix that gives a twist from well-scaled coordinates, and the features' size.

    The coordinates are the velocity at the middle of the features, and the rotation times their
    size.
    """
    points = np.vstack([np.zeros((1, 3))] if not features else [f.outline for f in features])
    size = max(length(np.ptp(points, axis=0)), 1.0)
    return twists_about(points.mean(axis=0), size), size


def _span(columns: Array) -> Array:
    """Return orthonormal columns that span the same space as these columns."""
    if not columns.size:
        return np.zeros((len(columns), 0))
    left, singular, _ = np.linalg.svd(columns, full_matrices=False)
    return left[:, singular > 1e-6]


def _unchanged_combinations(rates: Array) -> Array:
    """Return the combinations of the rows of `rates` that no column changes."""
    moved = _span(rates)
    return _span(np.eye(len(rates)) - moved @ moved.T).T


def _check_zone(zone: Zone) -> None:
    """Raise `InputError` if the zone does not suit its feature or its datums."""
    feature, characteristic = zone.feature, CHARACTERISTICS[zone.characteristic]
    is_plane = feature.shape is Shape.PLANE
    datum = zone.datums[0][0] if zone.datums else None
    problem = ""
    if not (is_plane or characteristic.suits_round_faces):
        problem = "is for a flat face. Give a round one a position and a diameter."
    elif is_plane and (not characteristic.suits_flat_faces or zone.is_round or zone.modifier):
        problem = "is on a flat face, which has no axis and no size. Leave out ⌀, M and L."
    elif zone.modifier and not (characteristic.allows_modifier and feature.shape is Shape.CYLINDER):
        problem = "cannot have a bonus. Leave out M and L."
    elif datum and not characteristic.allows_datum:
        problem = "takes no datum. Leave it out, or use parallelism."
    elif datum is None:
        problem = "needs a datum. Add one after a |." if characteristic.needs_datum else ""
    elif any(f.element == feature.element for d in zone.datums if len(d) == 1 for f in d):
        problem = "has its own feature as a datum. Choose another."
    elif not all(_form_common_datum(features) for features in zone.datums):
        problem = "has a common datum whose faces are not coaxial or coplanar. Choose others."
    elif not _lies_as_required(characteristic.datum_relation, feature, datum):
        problem = f"does not suit the way that its feature lies to {datum.element}. Choose another."
    if problem:
        raise InputError(f"The tolerance {zone.name} {problem}")


def _form_common_datum(features: Sequence[Feature]) -> bool:
    """Return whether the features are all coaxial or all coplanar, as in a common datum."""
    flats = {Flat.PLANE if f.shape is Shape.PLANE else Flat.LINE for f in features}
    flat = flats.pop()
    return not flats and all(lies_in(f, flat, features[0], flat) for f in features)


def _lies_as_required(datum_relation: DatumRelation, feature: Feature, datum: Feature) -> bool:
    """Return whether a feature lies to its primary datum as the characteristic requires."""
    is_alike = (feature.shape is Shape.PLANE) == (datum.shape is Shape.PLANE)
    is_along = is_parallel(feature.direction, datum.direction)
    is_square = bool(abs(feature.direction @ datum.direction) < SAME_DIRECTION)
    if datum_relation is DatumRelation.COAXIAL:
        on_axis = feature.shape is Shape.PLANE or lies_in(feature, Flat.LINE, datum, Flat.LINE)
        return datum.shape is not Shape.PLANE and is_along and on_axis
    return datum_relation is DatumRelation.ANY or (
        is_along if is_alike == (datum_relation is DatumRelation.PARALLEL) else is_square
    )
