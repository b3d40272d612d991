"""Builds callouts on features: a size, a distance or an angle, from any source of tolerances."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...model.callout import Callout, Zone
from ...model.dimension import DEG, MM, Dimension, DimensionKind, Specification
from ...model.geometry import SAME_PLACE, Array, across, force, is_parallel, length, unit
from ...model.location import location_across, location_between, location_of
from ...model.mechanism import AXIAL, Feature, Shape
from ...model.requirement import TRANSLATIONS, Requirement
from ...solve.joints.gauges import GaugeSet
from ...solve.joints.measures import measure
from ...solve.joints.roles import is_same_surface
from ...standards.zone_text import ZoneText
from ..geometry.solids import Solid


class Unmatched(Exception):
    """An error for an annotation that matches no feature of the model. The message says why."""


@dataclass
class SourceTolerances:
    """The callouts, zones and notes that were read from one source of tolerances."""

    callouts: list[Callout] = field(default_factory=list)
    zones: list[Zone] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class End(NamedTuple):
    """One end of a distance: a feature, or the point `side` times its radius from its centre."""

    feature: Feature
    side: float = 0.0


def named(callout: Callout, name: str, specification: Specification) -> Callout:
    """Return a copy of a callout whose dimension has this name and specification."""
    dimension = replace(callout.dimension, name=name, specification=specification)
    return replace(callout, dimension=dimension)


def size(feature: Feature, kind: DimensionKind | None = None) -> Callout:
    """Return the callout of a round feature's size: by default a diameter, or an arc's radius."""
    kind = kind or (DimensionKind.RADIUS if feature.arc else DimensionKind.DIAMETER)
    rate = 2.0 if kind == DimensionKind.DIAMETER else 1.0
    if not feature.radius:
        raise InputError(f"{feature.element} has no size. Pick a round face, or two features.")
    description = f"{kind} of {feature.name}"
    dimension = Dimension(
        "",
        kind,
        feature.body.name,
        rate * feature.radius,
        MM,
        description,
        is_hole=feature.is_hole,
        location=location_across([feature], kind == DimensionKind.DIAMETER),
    )
    return Callout(feature.body, dimension, radii={feature: rate})


def distance(first: End, second: End, direction: Array) -> Callout:
    """Return the callout of the distance between two ends, along `direction`.

    A distance between opposite sides of one round surface is its diameter.
    """
    a, b = first.feature, second.feature
    if is_same_surface(a, b) and first.side * second.side < 0:
        return size(a, DimensionKind.DIAMETER)
    span = b.origin - a.origin
    nominal = float(span @ direction) + second.side * b.radius - first.side * a.radius
    sense = math.copysign(1.0, nominal)
    planes = [feature for feature in (a, b) if feature.shape is Shape.PLANE]
    # With a face at one end, both forces lie on one line, so that rotating the part does no work.
    points = [a.origin, b.origin] if not planes else [(b if planes[0] is a else a).origin] * 2
    wrenches: dict[Feature, Array] = {}
    radii: dict[Feature, float] = {}
    for end, point, sign in zip((first, second), points, (-sense, sense), strict=True):
        wrenches[end.feature] = wrenches.get(end.feature, 0.0) + sign * force(direction, point)
        radii |= {end.feature: sign * end.side} if end.side else {}
    sideways = across(span, direction)
    for axis in (f.direction for f in (a, b) if f.shape not in (Shape.POINT, Shape.SPHERE)):
        sideways = across(sideways, axis)
    # Two faces that point at each other are the walls of a slot, which takes a hole's class.
    is_width = len(planes) == 2 and a.direction @ b.direction < 0
    end_point = b.origin + second.side * b.radius * direction
    if planes and a.shape is not Shape.PLANE:
        end_point = a.origin + (first.side * a.radius + nominal) * direction
    dimension = Dimension(
        "",
        DimensionKind.LENGTH if abs(nominal) > SAME_PLACE else DimensionKind.POSITION,
        a.body.name,
        abs(nominal),
        MM,
        f"{a.name} to {b.name}",
        is_hole=bool(a.direction @ span > 0) if is_width else None,
        location=location_between(a, b, end_point - nominal * direction, end_point),
    )
    is_coordinate = not planes and length(sideways) > SAME_PLACE
    return Callout(a.body, dimension, wrenches, radii, direction if is_coordinate else None)


def angle(wrenches: dict[Feature, Array], radians: float, leg: float) -> Callout:
    """Return the callout of an angle, in degrees.

    `wrenches` give the change of the angle in radians. `leg` is the length of its shorter side.
    """
    first = next(iter(wrenches))
    description = f"angle of {' to '.join(feature.name for feature in wrenches)}"
    dimension = Dimension(
        "",
        DimensionKind.ANGLE,
        first.body.name,
        math.degrees(radians),
        DEG,
        description,
        leg=leg,
        location=location_of(list(wrenches)),
    )
    return Callout(first.body, dimension, {f: np.degrees(w) for f, w in wrenches.items()})


def picked(solid: Solid, features: Sequence[Feature], component: str = "") -> Callout:
    """Return the callout that one or two picked elements define.

    A component x, y or z is along that axis of the part.
    """
    if len(features) == 1 and features[0].shape is Shape.LINE:
        return along(solid, ends_of(solid, features[0]), features[0].direction)
    if len(features) == 1:
        if features[0].shape is Shape.CONE:
            features = [_large_end(solid, features[0])]
        is_size = component in ("radius", "diameter")
        return size(solid.cylinder_at(features[0]), DimensionKind(component) if is_size else None)
    a, b = features
    if component in TRANSLATIONS:
        return along(solid, features, a.body.axes[TRANSLATIONS.index(component)])
    if component not in ("", "angle"):
        raise InputError(
            f"A tolerance between two features takes :x, :y, :z or :angle, not :{component}."
        )
    gauge = measure(Requirement("", f"{a.element},{b.element}", (a, b), component))
    gauges = GaugeSet([gauge.terms])
    (value,), (loads,) = gauges.read()
    if not component:
        return along(solid, features, unit(loads[0][:3]))
    wrenches, radians = dict(zip(gauges.features, loads, strict=True)), gauge.offset + value
    if a.shape is b.shape is Shape.PLANE:  # A drawing gives the included angle of the faces.
        wrenches, radians = {f: -wrench for f, wrench in wrenches.items()}, math.pi - radians
    return angle(wrenches, radians, min(length(np.ptp(f.outline, axis=0)) for f in (a, b)))


def _large_end(solid: Solid, cone: Feature) -> Feature:
    """Return the rim at which a cone's diameter is measured, or the cone if it has no round rim."""
    return next(iter(solid.rims(cone.name.rpartition(".")[2])), cone)


def along(solid: Solid, features: Sequence[Feature], direction: Array) -> Callout:
    """Return the callout of the distance between two features, along `direction`.

    A vertex or an edge stands for the face that it bounds, if that is perpendicular to `direction`.
    """
    ends = [End(solid.face_at(feature, direction)) for feature in features]
    for feature, _ in ends:
        is_axial = feature.shape in AXIAL
        if (feature.shape is Shape.PLANE and not is_parallel(feature.direction, direction)) or (
            is_axial and abs(feature.direction @ direction) > 1e-4
        ):
            raise InputError(
                f"{feature.element} has no one place in that direction. Pick a face that is square "
                "to it, or a vertex."
            )
    return distance(ends[0], ends[1], direction)


def zone(
    solid: Solid,
    feature: Feature,
    datums: Sequence[Sequence[Feature]],
    zone_text: ZoneText,
    origin: Specification,
) -> Zone:
    """Return the geometric tolerance that `zone_text` puts on a feature, with these datums.

    The name of the zone and the text of its specification are built from the features. The rest of
    the specification is copied from `origin`.
    """

    def surface(picked: Feature) -> Feature:
        face = solid.cylinder_at(picked)
        if face.shape not in (Shape.PLANE, Shape.CYLINDER, Shape.CONE):
            raise InputError(
                f"{picked.element} cannot have or be a datum of a zone. Pick a flat or round face."
            )
        return face

    feature = surface(feature)
    faces = tuple(tuple(map(surface, datum)) for datum in datums)
    text = str(zone_text._replace(datums=tuple(tuple(f.name for f in datum) for datum in faces)))
    name = f"{feature.body.name}.{feature.name}.{zone_text.characteristic}"
    specification = replace(origin, text=text)
    return Zone(
        name,
        zone_text.characteristic,
        feature,
        faces,
        zone_text.is_round,
        zone_text.modifier,
        specification,
    )


def ends_of(solid: Solid, line: Feature) -> list[Feature]:
    """Return the vertices at the ends of a straight edge."""
    vertices = solid.all("Vertex", Shape.POINT)
    return [min(vertices, key=lambda vertex: length(vertex.origin - end)) for end in line.outline]
