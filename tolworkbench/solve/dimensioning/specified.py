"""Replaces the default dimensions of one part by its specified dimensions and zones."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...model.callout import Callout, Zone
from ...model.dimension import (
    DEG,
    MM,
    ORIGINS,
    ROUND_SIZES,
    SIZES,
    UNIT_SIZE,
    Bound,
    Dimension,
    DimensionKind,
    Specification,
)
from ...model.geometry import SAME_PLACE, Array, is_parallel, unit
from ...model.location import location_of
from ...model.mechanism import Feature, Shape
from ...standards.gdt import CHARACTERISTICS, PROFILE
from ..joints.roles import Flat, is_same_surface, lies_in, touches
from .basis import Basis, combined
from .zones import bound_rows, control, is_form

# ISO 2768 starts at this length in mm. A smaller remainder is round-off in a sum of parameters.
_LEAST_REMAINDER = 0.5


class Specified:
    """The dimensions of one part, after its specifications have replaced the defaults.

    `dimensions` is again a complete set. `bounds` limit the dimensions that belong to zones, and
    `notes` report the specifications that were set aside.
    """

    def __init__(
        self,
        basis: Basis,
        callouts: Sequence[Callout],
        zones: Sequence[Zone],
        named: Mapping[str, Specification],
        features: Sequence[Feature],
        borrowed: Sequence[Callout] = (),
    ) -> None:
        """Replace the defaults. `borrowed` are defaults of other loops that the user has named."""
        self._basis, self._named, self._features = basis, named, features
        self.notes: list[str] = []
        self.bounds: list[Bound] = []
        self._form_errors: list[Dimension] = []
        called = {callout.dimension.name for callout in callouts}
        steps: list[tuple[Dimension, int, Callable[[], None]]] = [
            (d, 0, partial(self._adopt, d, row, d.unit == DEG))
            for d, row in zip(basis.defaults, np.eye(len(basis.defaults)), strict=True)
            if d.name in named and d.name not in called
        ]
        steps += [(c.dimension, 0, partial(self._add_callout, c)) for c in callouts]
        steps += [(c.dimension, 1, partial(self._add_borrowed, c)) for c in borrowed]
        # A joint that sits on both a bore and a face follows the bore, so the zones of bores come
        # first. A zone of orientation only refines the others, so it comes last.
        steps += [
            (
                _zone_dimension(zone),
                2
                + (zone.feature.shape is Shape.PLANE)
                + 2 * CHARACTERISTICS[zone.characteristic].is_orientation,
                partial(self._add_zone, zone, zones),
            )
            for zone in zones
        ]
        for _, _, step in sorted(steps, key=lambda s: (self._precedence(s[0]), s[1], s[0].name)):
            step()
        self._complete = basis.finished()
        self._remainders: dict[str, Dimension | None] = {}
        self._parameters: list[Dimension] = []
        self.bounds = [self._with_size(bound, zones) for bound in self.bounds]

    @property
    def dimensions(self) -> list[Dimension]:
        """The complete set of dimensions, followed by the form errors and the parameters.

        A default is renamed if a specified dimension has taken its name.
        """
        flagged = zip(self._complete, self._basis.is_default, strict=True)
        specified_names = {d.name for d, is_default in flagged if not is_default}
        kept = (
            replace(d, name=f"{d.name}.default", has_lost_name=True)
            if is_default and d.name in specified_names
            else d
            for d, is_default in zip(self._complete, self._basis.is_default, strict=True)
        )
        return [
            *filter(None, (self._remainders.get(d.name, d) for d in kept)),
            *self._form_errors,
            *self._parameters,
        ]

    def add_parameters(self, parameters: Sequence[tuple[Dimension, Mapping[str, float]]]) -> None:
        """Add the toleranced parameters of the CAD model as dimensions.

        Each parameter comes with the change that it makes in every default dimension. A dimension
        that has its own tolerance overrides the parameter.

        A length is the sum of the model's lengths, each times its rate (Euler's theorem). The part
        of it that the toleranced parameters do not explain is its remainder. Other parameters set
        the remainder, so it keeps its general tolerance.
        """
        dimensions = self._complete
        is_toleranced = np.array([self._is_toleranced(d) for d in dimensions], dtype=bool)
        explained, moved, turned = np.zeros((3, len(dimensions)))
        for parameter, changes in parameters:
            rates = self._basis.changes(changes)
            rates[np.abs(rates) < 1e-5] = 0.0
            if overriding := [dimensions[i] for i in np.flatnonzero(rates * is_toleranced)]:
                is_whole = not (rates * ~is_toleranced).any()
                self.notes.append(
                    f"The tolerance of the parameter {parameter.name} gives way "
                    f"{'' if is_whole else 'in part '}to that of {_listed_names(overriding)}."
                )
                if is_whole:
                    continue
            weights = np.append(1.0, -rates * is_toleranced)
            self._parameters.append(combined(parameter, [parameter, *dimensions], weights))
            if parameter.unit == MM:
                explained += rates * parameter.nominal
                moved += np.abs(rates)
            else:
                turned += np.abs(rates)
        for index in np.flatnonzero((moved + turned) * ~is_toleranced):
            d = dimensions[index]
            remainder = abs(d.nominal - float(explained[index]))
            if d.kind == DimensionKind.ANGLE:
                # Scaling all lengths alike changes no angle, so their terms then add up to zero.
                if turned[index] or abs(explained[index]) < 1e-3:
                    self._remainders[d.name] = None
            elif d.kind in SIZES and moved[index]:
                description = f"what no toleranced parameter sets of {d.description}"
                remaining = replace(
                    d, name=f"{d.name}.rest", nominal=remainder, description=description
                )
                self._remainders[d.name] = remaining if remainder >= _LEAST_REMAINDER else None
        if self._remainders:
            self._merge_remainders(explained, (moved == 0) | ~is_toleranced)

    def _merge_remainders(self, explained: Array, is_usable: Array) -> None:
        """Merge each remainder into another length that has the same two ends.

        For example, with a toleranced pitch the second hole is located from the first, and has no
        error of its own from the datum.
        """
        earlier: list[tuple[Dimension, Array, Array]] = []
        for index in np.argsort(np.abs(explained), kind="stable").tolist():
            d = self._complete[index]
            is_length = (
                d.kind == DimensionKind.LENGTH and not d.zone and len(d.location.points) == 2
            )
            if not (is_length and is_usable[index] and self._remainders.get(d.name, d)):
                continue
            start, end = np.array(d.location.points)
            along = unit(end - start)
            ends = np.array([start, end - along * explained[index]])
            matches = (
                (other, float(along @ direction))
                for other, direction, span in earlier
                if is_parallel(along, direction)
                and np.abs((ends - span) @ along).max() < SAME_PLACE
            )
            other, sense = next(matches, (None, 0.0))
            if other and abs(explained[index]) >= _LEAST_REMAINDER:
                base = self._remainders.get(other.name) or other
                self._remainders[other.name] = combined(base, [base, d], np.array([1.0, sense]))
                self._remainders[d.name] = None
            else:
                earlier.append((d, along, ends))

    def _specification(self, dimension: Dimension) -> Specification | None:
        """Return the dimension's specification of highest precedence, or None if it has none."""
        candidates = filter(None, (self._named.get(dimension.name), dimension.specification))
        return min(candidates, key=lambda spec: ORIGINS.index(spec.origin), default=None)

    def _is_toleranced(self, dimension: Dimension) -> bool:
        """Return whether the dimension is in a zone, or has a specified tolerance of its own."""
        spec = self._specification(dimension)
        return bool(dimension.zone or (spec and spec.origin != "general" and not spec.is_exact))

    def _precedence(self, dimension: Dimension) -> tuple[int, bool]:
        """Return the key that sorts dimensions by the precedence of their specifications."""
        spec = self._specification(dimension)
        return (ORIGINS.index(spec.origin), spec.is_exact) if spec else (len(ORIGINS), False)

    def _add_callout(self, callout: Callout) -> None:
        gradient = self._basis.gradient(callout.wrenches, callout.radii)
        is_turn = not callout.radii and not any(w[:3].any() for w in callout.wrenches.values())
        self._adopt(callout.dimension, gradient, is_turn)

    def _add_borrowed(self, callout: Callout) -> None:
        """Adopt a dimension of another loop, unless those of this loop already settle it."""
        gradient = self._basis.gradient(callout.wrenches, callout.radii)
        self._basis.adopt(callout.dimension, gradient, callout.dimension.unit == DEG)

    def _adopt(self, dimension: Dimension, gradient: Array, is_turn: bool) -> None:
        """Put a dimension into the basis, or note why its tolerance is set aside."""
        chain = self._basis.adopt(dimension, gradient, is_turn)
        spec = self._specification(dimension)
        if chain is None or spec is None or spec.is_exact:
            return
        title = f"{dimension.name} ({', '.join(filter(None, [spec.text, spec.source]))})"
        if not chain:
            self.notes.append(f"{title} is set aside: its ends are one surface.")
        elif spec.text or len(chain) > 1:
            self.notes.append(
                f"{title} is set aside: it closes a chain with {_listed_names(chain)}."
            )

    def _add_zone(self, zone: Zone, zones: Sequence[Zone]) -> None:
        """Add a dimension for each coordinate that a zone controls, and a bound on them.

        The errors of a form tolerance are added to the set. Those of other zones replace defaults.
        """
        frame, points, coordinates, free = control(zone)
        whole = _zone_dimension(zone)
        members = [
            Dimension(f"{zone.name}#{n}", whole.kind, whole.owner, 0.0, units, "", zone=zone.name)
            for n, units in enumerate(MM if wrench[:3].any() else DEG for wrench in coordinates)
        ]
        coordinates = coordinates / np.array([[UNIT_SIZE[member.unit]] for member in members])
        if is_form(zone):
            if any(_contains_form(other, zone) for other in zones):
                self.notes.append(f"{zone.name} adds nothing, as the face's profile includes it.")
                return
            on_face = [f for f in self._features if _lies_on(f, zone.feature)]
            twists = (
                np.linalg.pinv(points[:, 0], rcond=1e-10)
                @ bound_rows(points, coordinates, free, np.eye(len(members)))[:, 0]
            )
            self._form_errors += [
                replace(member, motions=dict.fromkeys(on_face, twist))
                for member, twist in zip(members, twists.T, strict=True)
            ]
            rates = np.eye(len(members))
        else:
            gradients = []
            overriding: list[Dimension] = []
            for member, wrench in zip(members, coordinates, strict=True):
                wrenches = {f: -wrench @ matrix for f, matrix in frame.follows.items()}
                wrenches[zone.feature] = wrenches.get(zone.feature, 0.0) + wrench
                gradients.append(self._basis.gradient(wrenches, {}))
                chain = self._basis.adopt(member, gradients[-1], member.unit == DEG, zone.feature)
                overriding += [d for d in chain or () if not d.zone]
            if overriding:
                self.notes.append(
                    f"{zone.name} gives way to {_listed_names(overriding)} where they overlap."
                )
            rates = np.array([self._basis.rates(gradient) for gradient in gradients])
            columns = [
                i for i, d in enumerate(self._basis.dimensions) if d.zone and rates[:, i].any()
            ]
            members, rates = [self._basis.dimensions[i] for i in columns], rates[:, columns]
        if members:
            rows = bound_rows(points, coordinates, free, rates)
            names = tuple(member.name for member in members)
            self.bounds.append(Bound(whole, zone.characteristic, names, rows, zone.modifier))

    def _with_size(self, bound: Bound, zones: Sequence[Zone]) -> Bound:
        """Return the bound with the diameter or radius of its feature, which can give a bonus."""
        feature = next(zone.feature for zone in zones if zone.name == bound.dimension.name)
        sizes = (d for d in self._complete if d.kind in ROUND_SIZES)
        return replace(bound, size=next((d for d in sizes if feature in d.growth), None))


def _zone_dimension(zone: Zone) -> Dimension:
    """Return the dimension that stands for a whole zone in a result."""
    datums = ", ".join("-".join(f.name for f in datum) for datum in zone.datums)
    description = f"{zone.characteristic} of {zone.feature.name}{f' to {datums}' if datums else ''}"
    kind = DimensionKind.FORM if is_form(zone) else CHARACTERISTICS[zone.characteristic].family
    owner = zone.feature.body.name
    location = location_of([*(feature for datum in zone.datums for feature in datum), zone.feature])
    return Dimension(
        zone.name,
        kind,
        owner,
        0.0,
        MM,
        description,
        specification=zone.specification,
        location=location,
    )


def _contains_form(other: Zone, form: Zone) -> bool:
    """Return whether `other` is a profile with datums, and so includes this form tolerance."""
    is_profile = other.characteristic == PROFILE.name and not is_form(other)
    return is_profile and is_same_surface(other.feature, form.feature)


def _lies_on(feature: Feature, face: Feature) -> bool:
    """Return whether a point, face or circle lies in the plane of `face`, and touches it."""
    flat = Flat.POINT if feature.shape is Shape.POINT else Flat.PLANE
    is_flat = feature.shape in (Shape.POINT, Shape.PLANE, Shape.CIRCLE)
    return is_flat and lies_in(feature, flat, face, Flat.PLANE) and touches(feature, face)


def _listed_names(dimensions: Sequence[Dimension]) -> str:
    """Return the dimensions' names as text. Members of a zone are listed as that zone."""
    return ", ".join(sorted({d.zone or d.name for d in dimensions}))
