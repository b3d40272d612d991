"""Puts the features of one part in the order in which they are dimensioned.

The first features become the datums, so the order decides which default dimensions there are.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...model.callout import Callout, Zone
from ...model.geometry import Array
from ...model.mechanism import Body, Feature, Shape
from ...standards.gdt import CHARACTERISTICS
from ..joints.roles import Located, Role, called_out, measured, rests_on
from .datums import DatumScheme, Taken


class Borrowed(NamedTuple):
    """A default dimension of one scheme as a callout, so that another scheme can adopt it.

    `roles` has what the dimension needs to have located of each of its features.
    """

    callout: Callout
    roles: Mapping[Feature, Role]


@dataclass
class PartFeatures:
    """The features and callouts of one body that have to be dimensioned.

    Attributes:
        jointed: The features of pairs, each with its role.
        round: The features of pairs whose distance is measured from a radius.
        floating: The holes and pins of fits.
        resting: The flat faces that have contacts.
        measured: One list of features for each requirement that touches the body.
        callouts: The specified sizes, distances and angles.
        zones: The geometric tolerances.
        borrowed: The default dimensions of other loops that the user has named.
    """

    jointed: list[tuple[Feature, Role]] = field(default_factory=list)
    round: list[Feature] = field(default_factory=list)
    floating: list[Feature] = field(default_factory=list)
    resting: list[Feature] = field(default_factory=list)
    measured: list[list[Feature]] = field(default_factory=list)
    callouts: list[Callout] = field(default_factory=list)
    zones: list[Zone] = field(default_factory=list)
    borrowed: list[Borrowed] = field(default_factory=list)

    @property
    def called(self) -> list[Feature]:
        """The features that the part's zones and callouts refer to, datums first."""
        others = [*(z.feature for z in self.zones), *(f for c in self.callouts for f in c.features)]
        return list(dict.fromkeys([*datum_features(self.zones), *others]))

    def has_one_end(self, on_loop: Sequence[Feature]) -> bool:
        """Return whether the loop is nothing but a coordinate of one feature of a grounded part."""
        return not on_loop and bool(self.measured) and all(len(m) == 1 for m in self.measured)

    def loop_features(self, on_loop: Sequence[Feature]) -> list[Feature]:
        """Return the features on the loop. One with a single end starts where the drawing does."""
        own = [*on_loop, *(feature for each in self.measured for feature in each)]
        return [*own, *self.called] if self.has_one_end(on_loop) else own


def datum_features(zones: Sequence[Zone]) -> list[Feature]:
    return [feature for zone in zones for datum in zone.datums for feature in datum]


def from_joints(body: Body, part: PartFeatures) -> Iterator[DatumScheme]:
    """Yield the scheme that starts at the part's first joint, and a branch for each requirement."""
    base = DatumScheme(body, part.jointed, part.zones)
    base.lead_with([*_drawing_references(part.zones, part.callouts), *part.resting])
    base.add_jointed(part.jointed)
    _add_called(base, part.called)
    yield base
    for features in part.measured:
        yield _with_measured(base, features)


def along_loop(
    body: Body,
    part: PartFeatures,
    on_loop: Sequence[Feature],
    minor: Sequence[Located],
    sides: Sequence[Array],
    taken: Mapping[str, Taken],
) -> Iterator[DatumScheme]:
    """Yield a scheme for each requirement, which starts from the features on the loop.

    All else comes last, so that it changes no dimension between those features. Of the loop, the
    `minor` flats come last. `sides` are the directions of the part's faces, along which holes are
    dimensioned.
    """
    role_of = dict(part.jointed)
    jointed = [(feature, role_of[feature]) for feature in on_loop]
    features = part.loop_features(on_loop)
    zones = zones_on(features, part.zones)
    callouts = [
        callout
        for callout in part.callouts
        if any(rests_on(f, end) or rests_on(end, f) for end in callout.wrenches for f in features)
    ]
    base = DatumScheme(body, jointed, part.zones, taken)
    base.lead_with(_drawing_references(zones, callouts))
    base.lead_with([f for f in on_loop if f in part.resting or (sides and f.shape is Shape.PLANE)])
    base.lead_with(sides, "a side of the part")
    locating = [zone for zone in zones if not CHARACTERISTICS[zone.characteristic].is_orientation]
    _add_called(base, datum_features(locating))
    base.add_jointed(jointed, minor)
    if part.has_one_end(on_loop):
        _add_called(base, part.called)
    for of_requirement in part.measured or [[]]:
        scheme = _with_measured(base, of_requirement)
        scheme.add_jointed(part.jointed)
        _add_called(scheme, part.called)
        scheme.add_jointed(list({f: r for b in part.borrowed for f, r in b.roles.items()}.items()))
        yield scheme


def zones_on(features: Sequence[Feature], zones: Sequence[Zone]) -> list[Zone]:
    """Return the zones that move any of these features, or that move the datums of such zones."""
    faces, found = list(features), []
    for face in faces:
        for zone in zones:
            if zone not in found and rests_on(face, zone.feature):
                found.append(zone)
                faces += datum_features([zone])
    return [zone for zone in zones if zone in found]


def _drawing_references(
    zones: Sequence[Zone], callouts: Sequence[Callout]
) -> list[Feature | Array]:
    """Return the features and directions that a drawing measures along, in order of priority.

    The datums of zones come first. Next are the faces and directions from which it locates a hole.
    """
    leading: list[Feature | Array] = [*datum_features(zones)]
    for callout in callouts:
        planes = [feature for feature in callout.wrenches if feature.shape is Shape.PLANE]
        if len(planes) < len(callout.wrenches):
            leading += planes
    return [*leading, *(c.direction for c in callouts if c.direction is not None)]


def _add_called(scheme: DatumScheme, features: Sequence[Feature]) -> None:
    for feature in features:
        scheme.add(feature, called_out(feature), feature.name)


def _with_measured(base: DatumScheme, features: Sequence[Feature]) -> DatumScheme:
    """Return a branch of the scheme with the features of one requirement."""
    scheme, qualifier = base.branch(), ""
    for feature in features:
        if scheme.add(feature, measured(feature), feature.name + qualifier):
            # The next feature's coordinates depend on this one, and are not those that it would
            # have in another requirement.
            qualifier = f"@{feature.name}"
    return scheme
