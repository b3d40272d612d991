"""Makes the features on which mates sit, and tells which faces have a specified location."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...model.callout import Callout, Callouts
from ...model.geometry import SAME_PLACE, Array, across, length
from ...model.mechanism import Body, Feature, Pair, Shape
from ...solve.joints.roles import is_same_surface, rests_on
from ...standards.tolerance_text import parse_tolerance
from ..geometry.parts import Parts, Seat
from ..mates.found import Face


def surface_of(faces: Sequence[Face], near: Array) -> Feature:
    """Return faces that lie on one surface as a feature, which is named after the first.

    The origin of a plane is its point nearest to `near`. That of a cylinder is halfway along it.
    """
    face = faces[0]
    indexed = face.indexed
    feature = Feature(
        face.name, face.body, indexed.shape, indexed.origin, indexed.direction, face.title
    )
    if indexed.shape is Shape.PLANE:
        height = (near - indexed.origin) @ indexed.direction
        outline = np.vstack([each.indexed.chords[:, 0] for each in faces])
        return replace(feature, origin=near - height * indexed.direction, outline=outline)
    diameter, is_hole = indexed.size
    is_arc = sum(each.indexed.turn for each in faces) < np.pi - 1e-3
    feature = replace(feature, radius=diameter / 2, arc=is_arc, on_round=True, is_hole=is_hole)
    if indexed.shape is Shape.SPHERE:
        return feature
    heights = np.array([each.indexed.ends - indexed.origin for each in faces]) @ indexed.direction
    ends = indexed.origin + np.outer([heights.min(), heights.max()], indexed.direction)
    axes = face.body.axes
    rim = diameter / 2 * np.array([across(axis, indexed.direction) for axis in (*axes, *-axes)])
    return replace(feature, origin=ends.mean(axis=0), outline=(ends[:, None] + rim).reshape(-1, 3))


def mate_feature(parts: Parts, faces: Sequence[Face], near: Array, joint: Pair | None) -> Feature:
    """Return the feature of one side of a mate, and record its seat in `parts`.

    If the mate's joint was picked on that surface, the feature has the name of the joint. The
    dimensions between such features then keep the names that they have between the joints.
    """
    picked = [f for f in joint.features if f.body is faces[0].body] if joint else []
    elements = {feature.element for feature in picked}
    faces = sorted(faces, key=lambda face: face.title not in elements)
    feature = surface_of(faces, near)
    if picked and rests_on(picked[0], feature):
        on_round = feature.on_round or picked[0].on_round
        feature = replace(feature, name=picked[0].name, label=picked[0].label, on_round=on_round)
    parts.seats[feature] = Seat(faces[0].target)
    return feature


def sides_of(face: Face) -> list[Array]:
    """Return the normals of the flat faces of a face's solid, along which holes are dimensioned.

    The axes of the part come first, and then the directions that the most faces have.
    """
    normals = np.array([plane.direction for plane in face.solid.face_index.planes]).reshape(-1, 3)
    sides: list[tuple[bool, int, Array]] = []
    while len(normals):
        is_along = np.abs(normals @ normals[0]) > 1 - 1e-8
        axis = face.body.axes[np.abs(face.body.axes @ normals[0]).argmax()]
        is_axis = length(across(axis, normals[0])) < 1e-4
        sides.append((not is_axis, -int(is_along.sum()), axis if is_axis else normals[0]))
        normals = normals[~is_along]
    return [side for *_, side in sorted(sides, key=lambda side: side[:2])]


class CalledFaces:
    """The features that drawings, zones and entries refer to, by part."""

    def __init__(self, callouts: Callouts) -> None:
        self._located: defaultdict[Body, list[Feature]] = defaultdict(list)
        self._callouts: defaultdict[Body, list[Callout]] = defaultdict(list)
        self._zoned: defaultdict[Body, list[Feature]] = defaultdict(list)
        for callout in callouts.dimensions:
            self._located[callout.body] += callout.wrenches
            self._callouts[callout.body].append(callout)
        for zone in callouts.zones:
            self._located[zone.feature.body].append(zone.feature)
            self._zoned[zone.feature.body].append(zone.feature)
        self._bodies = {*self._callouts, *self._zoned}

    def has_any(self, body: Body) -> bool:
        return body in self._bodies

    def is_located(self, face: Face) -> bool:
        """Return whether a specified dimension or a zone places a face, or one of its edges."""
        if not (called := self._located.get(face.body)):
            return False
        surface = surface_of([face], face.indexed.origin)
        return any(_is_on(feature, surface) for feature in called)

    def is_referred_to(self, feature: Feature) -> bool:
        """Return whether any specified size or distance is on the surface of a feature."""
        callouts = self._callouts.get(feature.body, ())
        return any(is_same_surface(f, feature) for callout in callouts for f in callout.features)

    def has_width(self, faces: Sequence[Face]) -> bool:
        """Return whether a tolerance lets a pin's diameter, or the width of two walls, vary."""
        if not self.has_any(body := faces[0].body):
            return False
        surfaces = [surface_of([face], face.indexed.origin) for face in faces]
        varying = [callout for callout in self._callouts[body] if _can_vary(callout)]
        if surfaces[0].shape is not Shape.PLANE:
            return any(
                is_same_surface(f, surfaces[0]) for callout in varying for f in callout.radii
            )
        ends = [*self._zoned[body], *(f for callout in varying for f in callout.wrenches)]
        return all(any(_is_on(end, wall) for end in ends) for wall in surfaces)


def _is_on(feature: Feature, surface: Feature) -> bool:
    """Return whether a feature is a face, or an edge or a vertex of it but not only near it."""
    is_other_size = surface.radius and abs(feature.radius - surface.radius) > SAME_PLACE
    return rests_on(feature, surface) and not is_other_size


def _can_vary(callout: Callout) -> bool:
    """Return whether a callout has a tolerance of its own, other than zero."""
    d = callout.dimension
    if not (d.specification and d.specification.text):
        return False
    try:
        return any(parse_tolerance(d.specification.text, d.name, d.nominal, d.unit, d.is_hole))
    except InputError:
        return True  # The text is refused later, with the name of its source.
