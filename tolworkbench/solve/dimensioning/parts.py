"""Gives every part a complete set of dimensions: the specified ones, filled up with defaults."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...model.callout import Callout, Callouts, Zone
from ...model.dimension import HOLES, MM, PINS, Bound, Dimension, DimensionKind
from ...model.geometry import Array
from ...model.location import location_across
from ...model.mechanism import Body, Feature, Pair, Shape
from ...model.requirement import Requirement
from ..joints.roles import Role, called_out, is_same_surface, measured
from ..joints.types import type_of
from .basis import Basis
from .datums import DatumScheme
from .general_zones import general_bounds
from .neighbours import may_meet
from .specified import Specified
from .zones import datum_frame


@dataclass
class Dimensioning:
    """The dimensions of all parts, the bounds of their zones, and the notes for the user."""

    dimensions: list[Dimension] = field(default_factory=list)
    bounds: list[Bound] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass
class _Part:
    """The features and callouts of one body that have to be dimensioned.

    Attributes:
        jointed: The features of pairs, each with its role.
        round: The features of pairs whose distance is measured from a radius.
        floating: The holes and pins of fits.
        resting: The flat faces that have contacts.
        measured: One list of features for each requirement that touches the body.
        callouts: The specified sizes, distances and angles.
        zones: The geometric tolerances.
    """

    jointed: list[tuple[Feature, Role]] = field(default_factory=list)
    round: list[Feature] = field(default_factory=list)
    floating: list[Feature] = field(default_factory=list)
    resting: list[Feature] = field(default_factory=list)
    measured: list[list[Feature]] = field(default_factory=list)
    callouts: list[Callout] = field(default_factory=list)
    zones: list[Zone] = field(default_factory=list)


def dimension_parts(
    pairs: Sequence[Pair],
    requirements: Sequence[Requirement],
    callouts: Callouts,
    floating: Sequence[Feature],
) -> Dimensioning:
    """Return the dimensions of every part that is not exact.

    `floating` are the holes and pins of fits, for which only the sizes are needed.
    """
    parts: defaultdict[Body, _Part] = defaultdict(_Part)
    for feature in floating:
        parts[feature.body].floating.append(feature)
    for pair in pairs:
        for feature, role, radius in zip(
            pair.features, type_of(pair).roles, pair.radii, strict=True
        ):
            parts[feature.body].jointed.append((feature, role))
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
    dimensioning = Dimensioning()
    for body, part in parts.items():
        if not body.exact:
            _dimension_part(body, part, callouts, dimensioning)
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
    body: Body, part: _Part, callouts: Callouts, dimensioning: Dimensioning
) -> None:
    """Add the dimensions, bounds and notes of one part to `dimensioning`."""
    called = _called_features(part)
    schemes = list(_schemes(body, part, called))
    sizes = list(
        _sizes([*part.floating, *part.round, *(f for f in called if f.radius)], part.floating)
    )
    dimensions = [*_merged_dimensions(schemes), *sizes]
    coordinates = {c.dimension.name: c for s in schemes for c in s.coordinates if c.dimension}
    parameters = [p for p in callouts.parameters if p.owner == body.name]
    if called or parameters:
        features = list(dict.fromkeys(f for scheme in schemes for f in scheme.features))
        basis = Basis(dimensions, coordinates, called)
        specified = Specified(basis, part.callouts, part.zones, callouts.named, features)
        specified.add_parameters([(p, _parameter_rates(p, schemes, sizes)) for p in parameters])
        dimensions = specified.dimensions
        dimensioning.bounds += specified.bounds
        dimensioning.notes += specified.notes
        datums = max((zone.datums for zone in part.zones), key=len, default=())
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
        zones = {name: bound.dimension.name for bound in bounds for name in bound.members}
        dimensions = [replace(d, zone=zones[d.name]) if d.name in zones else d for d in dimensions]
        dimensioning.bounds += bounds
    dimensioning.dimensions += dimensions


def _called_features(part: _Part) -> list[Feature]:
    """Return the features that the part's zones and callouts refer to, datums first."""
    datums = [feature for zone in part.zones for datum in zone.datums for feature in datum]
    others = [*(z.feature for z in part.zones), *(f for c in part.callouts for f in c.features)]
    return list(dict.fromkeys([*datums, *others]))


def _leading_references(part: _Part) -> list[Feature | Array]:
    """Return the features and directions that set the part's axes, in order of priority.

    The datums of zones come first. Next are the faces and directions from which a drawing locates a
    hole. Last are the faces that have contacts, because the line between two corners would make
    poor axes.
    """
    leading: list[Feature | Array] = [f for z in part.zones for datum in z.datums for f in datum]
    for callout in part.callouts:
        planes = [feature for feature in callout.wrenches if feature.shape is Shape.PLANE]
        if len(planes) < len(callout.wrenches):
            leading += planes
    directions = (c.direction for c in part.callouts if c.direction is not None)
    return [*leading, *directions, *part.resting]


def _schemes(body: Body, part: _Part, called: Sequence[Feature]) -> Iterator[DatumScheme]:
    """Yield the datum scheme of the joints and callouts, then a branch for each requirement."""
    base = DatumScheme(body, part.jointed, _leading_references(part))
    for feature in called:
        base.add(feature, called_out(feature), feature.name)
    yield base
    for features in part.measured:
        scheme, qualifier = base.branch(), ""
        for feature in features:
            if scheme.add(feature, measured(feature), feature.name + qualifier):
                # The next feature's coordinates depend on this one, and are not those that it
                # would have in another requirement.
                qualifier = f"@{feature.name}"
        yield scheme


def _merged_dimensions(schemes: Sequence[DatumScheme]) -> list[Dimension]:
    """Return the dimensions of all schemes, merging the motions of those that share a name."""
    dimensions: dict[str, Dimension] = {}
    # Each branch includes the base scheme, so the base is needed only if there is no branch.
    for scheme in schemes[1:] or schemes:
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
