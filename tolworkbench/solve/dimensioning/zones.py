"""What a geometric tolerance controls, and how far it lets its feature go."""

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
from ...standards.gdt import CHARACTERISTICS, Lie
from ..joints.roles import Flat, lies_in, normals

_SLIDES = np.eye(6)[:, :3]


class DatumFrame(NamedTuple):
    """The frame's twist is the sum of `follows[feature] @ twist`. The columns of `open` are the
    twists that its datums leave free."""

    follows: dict[Feature, Array]
    open: Array


class Control(NamedTuple):
    """`points` are the wrenches, (points, 1 or 2, 6), whose work the zone limits. `coordinates` are
    the wrenches that remain fixed as the zone makes the `free` twists: moments first."""

    frame: DatumFrame
    points: Array
    coordinates: Array
    free: Array


def datum_frame(datums: Sequence[Sequence[Feature]]) -> DatumFrame:
    """Each datum stops what it can of the motions that those before it leave open."""
    features = [feature for datum in datums for feature in datum]
    follows = {feature: np.zeros((6, 6)) for feature in features}
    to_twist, size = _about(features)
    free = to_twist
    for datum in datums:
        pushes = [(f, force(_normals(f), f.origin)) for f in datum]
        tilts = [(f, size * moment(normals(Flat.LINE, f.direction))) for f in datum]
        # Two journals give an axis by their centres, and not by their own directions.
        is_span = len(datum) > 1 and datum[0].shape is not Shape.PLANE
        for step in [pushes] if is_span else [tilts, pushes]:
            rows = np.vstack([wrenches for _, wrenches in step])
            left, singular, right = np.linalg.svd(rows @ free)
            rank = int((singular > SAME_DIRECTION).sum())
            gain = free @ (right[:rank].T / singular[:rank]) @ left[:, :rank].T
            follows = {f: matrix - gain @ rows @ matrix for f, matrix in follows.items()}
            for (feature, wrenches), own in zip(step, np.hsplit(gain, len(step)), strict=True):
                follows[feature] += own @ wrenches
            free = free @ right[rank:].T
    return DatumFrame(follows, free)


def control(zone: Zone) -> Control:
    _check(zone)
    feature, characteristic = zone.feature, CHARACTERISTICS[zone.characteristic]
    frame = datum_frame(zone.datums)
    # A face cannot run out by sliding along the axis.
    is_wobble = characteristic.family is DimensionKind.RUNOUT and feature.shape is Shape.PLANE
    free = frame.open
    if is_form(zone):
        free = np.zeros((6, 0))
    elif characteristic.is_orientation or is_wobble:
        free = np.hstack([free, _SLIDES])
    is_round = zone.is_round or characteristic.lie is Lie.COAXIAL
    points = limited_points(feature, None if is_round else _sides(zone))

    to_twist, size = _about([feature])
    own = np.vstack(
        [
            moment(normals(Flat.LINE, feature.direction)) * size,
            force(_normals(feature), feature.origin),
        ]
    )
    rates = own @ to_twist @ _span(np.linalg.inv(to_twist).astype(float) @ free)
    tilts = _unmoved(rates[:2])
    tilts = np.hstack([tilts, np.zeros((len(tilts), len(own) - 2))])
    both = _unmoved(rates)
    shifts = _span((both - both @ tilts.T @ tilts).T).T
    if not len(tilts) + len(shifts):
        raise InputError(f"The datums of {zone.name} hold nothing of its feature. Choose others.")
    return Control(frame, points, np.vstack([tilts @ own / size, shifts @ own]), free)


def is_form(zone: Zone) -> bool:
    """A form error adds to those of size and place. A profile with no datum is one."""
    return not zone.datums


def limited_points(feature: Feature, sides: Array | None = None) -> Array:
    """A face's rim along its normal, or an axis' ends: across it, or along each of `sides`."""
    if feature.shape not in AXIAL:
        return force(np.broadcast_to(feature.direction, feature.outline.shape), feature.outline)[
            :, None
        ]
    heights = (feature.outline - feature.origin) @ feature.direction
    ends = [feature.origin + h * feature.direction for h in (heights.min(), heights.max())]
    if sides is None:
        return np.array([force(_normals(feature), end) for end in ends])
    return np.array([[force(side, end)] for end in ends for side in sides])


def bound_rows(points: Array, coordinates: Array, free: Array, members: Array) -> Array:
    """The rows of a `Bound`, where `members` gives each coordinate per unit of each member."""
    flat = points.reshape(-1, 6)
    # In the world's own units, a far origin would make this ill-conditioned.
    gram = coordinates @ np.linalg.pinv(flat, rcond=1e-10)
    rows = np.hstack([np.linalg.pinv(gram) @ members, _span(flat @ free)])
    return rows.reshape(*points.shape[:2], -1)


def _normals(feature: Feature) -> Array:
    return normals(Flat.PLANE if feature.shape is Shape.PLANE else Flat.LINE, feature.direction)


def _sides(zone: Zone) -> Array:
    """Without ⌀, an axis lies between two pairs of planes, square to the datums or the part."""
    axis = zone.feature.direction
    directions = [*(datum[0].direction for datum in zone.datums), *zone.feature.body.axes]
    first = unit(next(v for d in directions if length(v := across(d, axis)) > 0.5))
    return np.array([first, cross(axis, first)])


def _about(features: Sequence[Feature]) -> tuple[Array, float]:
    """Twists from velocities at the features' middle and rotations times their size."""
    points = np.vstack([np.zeros((1, 3))] if not features else [f.outline for f in features])
    size = max(length(np.ptp(points, axis=0)), 1.0)
    return twists_about(points.mean(axis=0), size), size


def _span(columns: Array) -> Array:
    if not columns.size:
        return np.zeros((len(columns), 0))
    left, singular, _ = np.linalg.svd(columns, full_matrices=False)
    return left[:, singular > 1e-6]


def _unmoved(rates: Array) -> Array:
    """The combinations of rows that no column changes."""
    moved = _span(rates)
    return _span(np.eye(len(rates)) - moved @ moved.T).T


def _check(zone: Zone) -> None:
    feature, characteristic = zone.feature, CHARACTERISTICS[zone.characteristic]
    is_plane = feature.shape is Shape.PLANE
    datum = zone.datums[0][0] if zone.datums else None
    fault = ""
    if not (is_plane or characteristic.suits_round_faces):
        fault = "is for a flat face. Give a round one a position and a diameter."
    elif is_plane and (not characteristic.suits_flat_faces or zone.is_round or zone.modifier):
        fault = "is on a flat face, which has no axis and no size. Leave out ⌀, M and L."
    elif zone.modifier and not (characteristic.allows_modifier and feature.shape is Shape.CYLINDER):
        fault = "cannot have a bonus. Leave out M and L."
    elif datum and not characteristic.allows_datum:
        fault = "takes no datum. Leave it out, or use parallelism."
    elif datum is None:
        fault = "needs a datum. Add one after a |." if characteristic.needs_datum else ""
    elif any(f.element == feature.element for d in zone.datums if len(d) == 1 for f in d):
        fault = "has its own feature as a datum. Choose another."
    elif not all(_are_common(own) for own in zone.datums):
        fault = "has a common datum whose faces are not coaxial or coplanar. Choose others."
    elif not _suits(characteristic.lie, feature, datum):
        fault = f"does not suit the way that its feature lies to {datum.element}. Choose another."
    if fault:
        raise InputError(f"The tolerance {zone.name} {fault}")


def _are_common(features: Sequence[Feature]) -> bool:
    flats = {Flat.PLANE if f.shape is Shape.PLANE else Flat.LINE for f in features}
    flat = flats.pop()
    return not flats and all(lies_in(f, flat, features[0], flat) for f in features)


def _suits(lie: Lie, feature: Feature, datum: Feature) -> bool:
    is_alike = (feature.shape is Shape.PLANE) == (datum.shape is Shape.PLANE)
    along = is_parallel(feature.direction, datum.direction)
    square = bool(abs(feature.direction @ datum.direction) < SAME_DIRECTION)
    if lie is Lie.COAXIAL:
        on_axis = feature.shape is Shape.PLANE or lies_in(feature, Flat.LINE, datum, Flat.LINE)
        return datum.shape is not Shape.PLANE and along and on_axis
    return lie is Lie.ANY or (along if is_alike == (lie is Lie.PARALLEL) else square)
