"""Makes callouts of features: a size, a distance or an angle, whoever specified it."""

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
    """An annotation belongs to no feature of the model. Carries the reason."""


@dataclass
class Found:
    """What one source of tolerances gives."""

    callouts: list[Callout] = field(default_factory=list)
    zones: list[Zone] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class End(NamedTuple):
    """Where a distance ends: at a feature, or at `side` times its radius from its centre."""

    feature: Feature
    side: float = 0.0


def named(callout: Callout, name: str, specification: Specification) -> Callout:
    dimension = replace(callout.dimension, name=name, specification=specification)
    return replace(callout, dimension=dimension)


def size(feature: Feature, kind: DimensionKind | None = None) -> Callout:
    kind = kind or (DimensionKind.RADIUS if feature.arc else DimensionKind.DIAMETER)
    rate = 2.0 if kind == DimensionKind.DIAMETER else 1.0
    if not feature.radius:
        raise InputError(f"{feature.element} has no size. Pick a round face, or two features.")
    words = f"{kind} of {feature.name}"
    dimension = Dimension(
        "",
        kind,
        feature.body.name,
        rate * feature.radius,
        MM,
        words,
        is_hole=feature.is_hole,
        location=location_across([feature], kind == DimensionKind.DIAMETER),
    )
    return Callout(feature.body, dimension, radii={feature: rate})


def distance(first: End, second: End, direction: Array) -> Callout:
    a, b = first.feature, second.feature
    if is_same_surface(a, b) and first.side * second.side < 0:
        return size(a, DimensionKind.DIAMETER)
    span = b.origin - a.origin
    nominal = float(span @ direction) + second.side * b.radius - first.side * a.radius
    sense = math.copysign(1.0, nominal)
    planes = [feature for feature in (a, b) if feature.shape is Shape.PLANE]
    # With a face at one end, both forces lie on one line, so that turning the part does no work.
    points = [a.origin, b.origin] if not planes else [(b if planes[0] is a else a).origin] * 2
    wrenches: dict[Feature, Array] = {}
    radii: dict[Feature, float] = {}
    for end, point, sign in zip((first, second), points, (-sense, sense), strict=True):
        wrenches[end.feature] = wrenches.get(end.feature, 0.0) + sign * force(direction, point)
        radii |= {end.feature: sign * end.side} if end.side else {}
    sideways = across(span, direction)
    for axis in (f.direction for f in (a, b) if f.shape not in (Shape.POINT, Shape.SPHERE)):
        sideways = across(sideways, axis)
    # Two faces that look at each other are the walls of a slot, which takes a hole's class.
    is_width = len(planes) == 2 and a.direction @ b.direction < 0
    stop = b.origin + second.side * b.radius * direction
    if planes and a.shape is not Shape.PLANE:
        stop = a.origin + (first.side * a.radius + nominal) * direction
    dimension = Dimension(
        "",
        DimensionKind.LENGTH if abs(nominal) > SAME_PLACE else DimensionKind.POSITION,
        a.body.name,
        abs(nominal),
        MM,
        f"{a.name} to {b.name}",
        is_hole=bool(a.direction @ span > 0) if is_width else None,
        location=location_between(a, b, stop - nominal * direction, stop),
    )
    is_coordinate = not planes and length(sideways) > SAME_PLACE
    return Callout(a.body, dimension, wrenches, radii, direction if is_coordinate else None)


def angle(wrenches: dict[Feature, Array], radians: float, leg: float) -> Callout:
    """`wrenches` give the change in radians."""
    first = next(iter(wrenches))
    words = f"angle of {' to '.join(feature.name for feature in wrenches)}"
    dimension = Dimension(
        "",
        DimensionKind.ANGLE,
        first.body.name,
        math.degrees(radians),
        DEG,
        words,
        leg=leg,
        location=location_of(list(wrenches)),
    )
    return Callout(first.body, dimension, {f: np.degrees(w) for f, w in wrenches.items()})


def picked(solid: Solid, features: Sequence[Feature], component: str = "") -> Callout:
    """What one or two picked elements mean. A component x, y or z is along the part's own axis."""
    if len(features) == 1 and features[0].shape is Shape.LINE:
        return along(solid, ends_of(solid, features[0]), features[0].direction)
    if len(features) == 1:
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
    if a.shape is b.shape is Shape.PLANE:  # a drawing gives the angle that the faces include
        wrenches, radians = {f: -wrench for f, wrench in wrenches.items()}, math.pi - radians
    return angle(wrenches, radians, min(length(np.ptp(f.outline, axis=0)) for f in (a, b)))


def along(solid: Solid, features: Sequence[Feature], direction: Array) -> Callout:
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
    frame: ZoneText,
    origin: Specification,
) -> Zone:
    """The name and the text of its specification are made from the features."""

    def surface(picked: Feature) -> Feature:
        found = solid.cylinder_at(picked)
        if found.shape not in (Shape.PLANE, Shape.CYLINDER, Shape.CONE):
            raise InputError(
                f"{picked.element} cannot have or be a datum of a zone. Pick a flat or round face."
            )
        return found

    feature = surface(feature)
    faces = tuple(tuple(map(surface, datum)) for datum in datums)
    text = str(frame._replace(datums=tuple(tuple(f.name for f in datum) for datum in faces)))
    name = f"{feature.body.name}.{feature.name}.{frame.characteristic}"
    specification = replace(origin, text=text)
    return Zone(
        name, frame.characteristic, feature, faces, frame.is_round, frame.modifier, specification
    )


def ends_of(solid: Solid, line: Feature) -> list[Feature]:
    vertices = solid.all("Vertex", Shape.POINT)
    return [min(vertices, key=lambda vertex: length(vertex.origin - end)) for end in line.outline]
