"""Gives every part a complete set of dimensions: the specified ones, filled up with defaults."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...model.callout import Callout, Callouts
from ...model.dimension import HOLES, MM, PINS, UNIT_SIZE, Bound, Dimension, DimensionKind
from ...model.geometry import Array, force
from ...model.location import location_across
from ...model.mechanism import Body, Feature, Pair, Shape
from ...model.requirement import Requirement
from ..joints.roles import Located, called_out, is_same_surface
from ..joints.types import roles
from .basis import Basis
from .datums import Coordinate, DatumScheme, Taken
from .general_zones import general_bounds
from .neighbours import may_meet
from .schemes import Borrowed, PartFeatures, along_loop, from_joints, zones_on
from .specified import Specified
from .zones import datum_frame


class Loop(NamedTuple):
    """The path of the load from one measured feature to the other, which the dimensions follow.

    Attributes:
        features: The features of the pairs that carry the load, in the order of dimensioning.
        minor: Those flats of the features that carry little or none of the load.
        opposite_walls: The other wall of each feature that is one wall of a slot or of a tab.
        sides: The directions of the faces of each part that is located by holes or pins.
        borrowed: The default dimensions of other loops that the user has named.
        taken: The meaning of each name that other loops have given.
    """

    features: Sequence[Feature]
    minor: Sequence[Located] = ()
    opposite_walls: Mapping[Feature, Feature] = {}
    sides: Mapping[Body, Sequence[Array]] = {}
    borrowed: Sequence[Borrowed] = ()
    taken: Mapping[str, Taken] = {}


@dataclass
class Dimensioning:
    """The dimensions of all parts, the bounds of their zones, and the notes for the user.

    `defaults` gives each default dimension, by name, in the form in which others can borrow it.
    """

    dimensions: list[Dimension] = field(default_factory=list)
    bounds: list[Bound] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    defaults: dict[str, Callable[[], Borrowed]] = field(default_factory=dict)

    @property
    def named(self) -> list[Dimension]:
        """All that has a name to give a tolerance by: the dimensions, and then the zones."""
        return [*self.dimensions, *(bound.dimension for bound in self.bounds)]


def dimension_parts(
    pairs: Sequence[Pair],
    requirements: Sequence[Requirement],
    callouts: Callouts,
    floating: Sequence[Feature],
    loop: Loop | None = None,
) -> Dimensioning:
    """Return the dimensions of every part that is not exact.

    `floating` are the holes and pins of fits, for which only the sizes are needed. With no `loop`,
    each part is dimensioned from its first joint.
    """
    parts: defaultdict[Body, PartFeatures] = defaultdict(PartFeatures)
    walls = loop.opposite_walls if loop else {}
    for feature in floating:
        parts[feature.body].floating.append(feature)
    for pair in pairs:
        for feature, role, radius in zip(pair.features, roles(pair), pair.radii, strict=True):
            parts[feature.body].jointed.append((feature, role))
            if feature in walls:
                parts[feature.body].jointed.append((walls[feature], role))
            if radius:
                parts[feature.body].round.append(feature)
            if pair.is_contact and feature.shape is Shape.PLANE:
                parts[feature.body].resting.append(feature)
    for features in (r.features for r in requirements if r.pair is None):
        for body in dict.fromkeys(feature.body for feature in features):
            # Sorting by name makes the result independent of the order of picking.
            on_body = sorted((f for f in features if f.body is body), key=lambda f: f.name)
            parts[body].measured.append(on_body)
    for callout in callouts.dimensions:
        parts[callout.body].callouts.append(callout)
    for zone in callouts.zones:
        parts[zone.feature.body].zones.append(zone)
    for borrowed in loop.borrowed if loop else ():
        parts[borrowed.callout.body].borrowed.append(borrowed)
    on_loop: defaultdict[Body, list[Feature]] = defaultdict(list)
    for feature in loop.features if loop else ():
        on_loop[feature.body] += [feature, walls[feature]] if feature in walls else [feature]
    dimensioning = Dimensioning()
    for body, part in parts.items():
        if not body.exact:
            _dimension_part(body, part, callouts, dimensioning, loop, on_loop[body])
    if walls:
        dimensioning.dimensions = [_with_widths(d, walls) for d in dimensioning.dimensions]
    return dimensioning


def with_fitted_sizes(bounds: Sequence[Bound], sizes: Sequence[Dimension]) -> Iterator[Bound]:
    """Yield each bound, with the size that a fit specifies in place of its face's own size.

    The zone's bonus then follows the size of the fit.
    """
    fitted = [(size, size.surface) for size in sizes if size.surface]
    for bound in bounds:
        faces = bound.size.growth if bound.size else ()
        matches = (
            size
            for size, surface in fitted
            if any(face.body is surface.body and is_same_surface(face, surface) for face in faces)
        )
        yield replace(bound, size=next(matches, bound.size))


def _dimension_part(
    body: Body,
    part: PartFeatures,
    callouts: Callouts,
    dimensioning: Dimensioning,
    loop: Loop | None,
    on_loop: Sequence[Feature],
) -> None:
    """Add the dimensions, bounds and notes of one part to `dimensioning`."""
    borrowed, zones = [entry.callout for entry in part.borrowed], part.zones
    called = part.called
    sized = [*(f for f in called if f.radius), *(f for c in borrowed for f in c.radii)]
    if loop:
        minor = [
            Located(feature, flat)
            for own, flat in loop.minor
            if own.body is body
            for feature in filter(None, [own, loop.opposite_walls.get(own)])
        ]
        sides = loop.sides.get(body, ())
        schemes = list(along_loop(body, part, on_loop, minor, sides, loop.taken))
        loop_features = part.loop_features(on_loop)
        called += [f for callout in borrowed for f in callout.features if f not in loop_features]
        zones = zones_on(loop_features, zones)
    else:
        schemes = list(from_joints(body, part))
    sizes = list(_sizes([*part.floating, *part.round, *sized], part.floating))
    # Each branch includes the base scheme, so the base is needed only if there is no branch.
    dimensions = [*_merged_dimensions(schemes if loop else schemes[1:] or schemes), *sizes]
    coordinates = {c.dimension.name: c for s in schemes for c in s.coordinates if c.dimension}
    for scheme in schemes:
        for coordinate in scheme.coordinates:
            if coordinate.dimension:
                lend = partial(_borrowed_coordinate, scheme, coordinate)
                dimensioning.defaults[coordinate.dimension.name] = lend
    dimensioning.defaults |= {size.name: partial(_borrowed_size, size) for size in sizes}
    parameters = [p for p in callouts.parameters if p.owner == body.name]
    if called or parameters or borrowed:
        features = list(dict.fromkeys(f for scheme in schemes for f in scheme.features))
        basis = Basis(dimensions, coordinates, called)
        specified = Specified(basis, part.callouts, part.zones, callouts.named, features, borrowed)
        specified.add_parameters([(p, _parameter_rates(p, schemes, sizes)) for p in parameters])
        dimensions = specified.dimensions
        dimensioning.bounds += specified.bounds
        dimensioning.notes += specified.notes
        datums = max((zone.datums for zone in zones), key=len, default=())
        if body.grounded and datums:
            follows = datum_frame(datums).follows
            dimensions = [_anchored_to_datums(d, follows, features) for d in dimensions]
            names = ", ".join(feature.name for datum in datums for feature in datum)
            dimensioning.notes.append(
                f"The grounded part {body} is taken to rest on its datums {names}."
            )
    general = callouts.general.get(body.name)
    if general and len(general.text) > 1:
        bounds = list(general_bounds(dimensions, coordinates, callouts))
        zone_of = {name: bound.dimension.name for bound in bounds for name in bound.members}
        dimensions = [
            replace(d, zone=zone_of[d.name]) if d.name in zone_of else d for d in dimensions
        ]
        dimensioning.bounds += bounds
    dimensioning.dimensions += dimensions


def _borrowed_coordinate(scheme: DatumScheme, coordinate: Coordinate) -> Borrowed:
    dimension = coordinate.dimension
    assert dimension
    wrenches = {f: w / UNIT_SIZE[dimension.unit] for f, w in scheme.wrenches_of(coordinate).items()}
    feature_roles = {f: scheme.roles.get(f, called_out(f)) for f in wrenches}
    return Borrowed(Callout(scheme.body, dimension, wrenches), feature_roles)


def _borrowed_size(size: Dimension) -> Borrowed:
    feature, rate = next(iter(size.growth.items()))
    return Borrowed(Callout(feature.body, replace(size, growth={}), radii={feature: 1 / rate}), {})


def _with_widths(dimension: Dimension, opposite_walls: Mapping[Feature, Feature]) -> Dimension:
    """Return the dimension with its change of each half-width, as the growth of the first wall."""
    growth, no_motion = {}, np.zeros(6)
    for wall, opposite in opposite_walls.items():
        if wall in dimension.motions or opposite in dimension.motions:
            apart = wall.direction * np.sign((wall.origin - opposite.origin) @ wall.direction)
            motion = dimension.motions.get(wall, no_motion)
            change = force(apart, wall.origin) @ (
                motion - dimension.motions.get(opposite, no_motion)
            )
            if abs(change) > 1e-9:
                growth[wall] = float(change) / 2
    return replace(dimension, growth={**dimension.growth, **growth}) if growth else dimension


def _merged_dimensions(schemes: Sequence[DatumScheme]) -> list[Dimension]:
    """Return the dimensions of all schemes, merging the motions of those that share a name."""
    dimensions: dict[str, Dimension] = {}
    for scheme in schemes:
        if not scheme.features:
            continue
        for dimension in scheme.dimensions():
            known = dimensions.setdefault(dimension.name, dimension)
            motions = {**dimension.motions, **known.motions}
            dimensions[dimension.name] = replace(known, motions=motions)
    return list(dimensions.values())


def _sizes(features: Sequence[Feature], floating: Sequence[Feature]) -> Iterator[Dimension]:
    """Yield one diameter or radius for each round surface."""
    surfaces: dict[Feature, list[Feature]] = {}
    for feature in features:
        matches = (f for f in may_meet(feature, [*surfaces]) if is_same_surface(f, feature))
        surfaces.setdefault(next(matches, feature), []).append(feature)
    for group in surfaces.values():
        first = group[0]
        kind, rate = (DimensionKind.RADIUS, 1.0) if first.arc else (DimensionKind.DIAMETER, 0.5)
        shared_keys = {HOLES if f.is_hole else PINS for f in group if f in floating}
        yield Dimension(
            f"{first.body.name}.{first.name}.{kind}",
            kind,
            first.body.name,
            first.radius / rate,
            MM,
            f"{kind} at {first.name}",
            growth=dict.fromkeys(group, rate),
            is_hole=next((f.is_hole for f in group if f.is_hole is not None), None),
            shares=tuple(shared_keys),
            location=location_across(group, not first.arc),
        )


def _parameter_rates(
    parameter: Dimension, schemes: Sequence[DatumScheme], sizes: Sequence[Dimension]
) -> dict[str, float]:
    """Return the change of each default dimension per unit of a parameter, by name."""
    changes = {n: c for scheme in schemes for n, c in scheme.changes(parameter.motions).items()}
    for size in sizes:
        feature, rate = next(iter(size.growth.items()))
        changes[size.name] = parameter.growth.get(feature, 0.0) / rate
    return changes


def _anchored_to_datums(
    dimension: Dimension, follows: Mapping[Feature, Array], features: Sequence[Feature]
) -> Dimension:
    """Return the dimension with the whole part moved back, so that its datums do not move."""
    no_motion = np.zeros(6)
    shift = sum((m @ dimension.motions.get(f, no_motion) for f, m in follows.items()), no_motion)
    if np.abs(shift).max() < 1e-10:
        return dimension
    return replace(
        dimension, motions={f: dimension.motions.get(f, no_motion) - shift for f in features}
    )
