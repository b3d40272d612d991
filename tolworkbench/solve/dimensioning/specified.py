"""Puts what is specified for one part in the place of its default dimensions."""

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

# ISO 2768 starts here, and less than this is round-off in a sum of parameters.
_LEAST_REST = 0.5


class Specified:
    """`dimensions` is again a complete set, and `bounds` limit those that belong to zones."""

    def __init__(
        self,
        basis: Basis,
        callouts: Sequence[Callout],
        zones: Sequence[Zone],
        named: Mapping[str, Specification],
        features: Sequence[Feature],
    ) -> None:
        self._basis, self._named, self._features = basis, named, features
        self.notes: list[str] = []
        self.bounds: list[Bound] = []
        self._forms: list[Dimension] = []
        called = {callout.dimension.name for callout in callouts}
        steps: list[tuple[Dimension, int, Callable[[], None]]] = [
            (d, 0, partial(self._adopt, d, row, d.unit == DEG))
            for d, row in zip(basis.defaults, np.eye(len(basis.defaults)), strict=True)
            if d.name in named and d.name not in called
        ]
        steps += [(c.dimension, 0, partial(self._add_callout, c)) for c in callouts]
        # Where a joint sits on both, a bore guides it before a face does; a refinement comes last.
        steps += [
            (
                _stand_in(zone),
                1
                + (zone.feature.shape is Shape.PLANE)
                + 2 * CHARACTERISTICS[zone.characteristic].is_orientation,
                partial(self._add_zone, zone, zones),
            )
            for zone in zones
        ]
        for _, _, step in sorted(steps, key=lambda s: (self._rank(s[0]), s[1], s[0].name)):
            step()
        self._complete = basis.finished()
        self._rests: dict[str, Dimension | None] = {}
        self._parameters: list[Dimension] = []
        self.bounds = [self._with_size(bound, zones) for bound in self.bounds]

    @property
    def dimensions(self) -> list[Dimension]:
        taken = zip(self._complete, self._basis.is_default, strict=True)
        names = {d.name for d, is_default in taken if not is_default}
        kept = (
            replace(d, name=f"{d.name}.default", has_lost_name=True)
            if is_default and d.name in names
            else d
            for d, is_default in zip(self._complete, self._basis.is_default, strict=True)
        )
        return [
            *filter(None, (self._rests.get(d.name, d) for d in kept)),
            *self._forms,
            *self._parameters,
        ]

    def add_parameters(self, parameters: Sequence[tuple[Dimension, Mapping[str, float]]]) -> None:
        """Each comes with the change that it makes in every default dimension.

        A length is the sum of the model's lengths, each times its rate (Euler's theorem). What the
        toleranced ones leave of it is set by others, and keeps its general tolerance.
        """
        dimensions = self._complete
        is_taken = np.array([self._is_toleranced(d) for d in dimensions], dtype=bool)
        explained, moved, turned = np.zeros((3, len(dimensions)))
        for parameter, changes in parameters:
            rates = self._basis.changes(changes)
            rates[np.abs(rates) < 1e-5] = 0.0
            if rivals := [dimensions[i] for i in np.flatnonzero(rates * is_taken)]:
                is_whole = not (rates * ~is_taken).any()
                self.notes.append(
                    f"The tolerance of the parameter {parameter.name} gives way "
                    f"{'' if is_whole else 'in part '}to that of {_titles(rivals)}."
                )
                if is_whole:
                    continue
            weights = np.append(1.0, -rates * is_taken)
            self._parameters.append(combined(parameter, [parameter, *dimensions], weights))
            if parameter.unit == MM:
                explained += rates * parameter.nominal
                moved += np.abs(rates)
            else:
                turned += np.abs(rates)
        for index in np.flatnonzero((moved + turned) * ~is_taken):
            d = dimensions[index]
            rest = abs(d.nominal - float(explained[index]))
            if d.kind == DimensionKind.ANGLE:
                # Scaling all lengths alike changes no angle, so their terms then add up to nil.
                if turned[index] or abs(explained[index]) < 1e-3:
                    self._rests[d.name] = None
            elif d.kind in SIZES and moved[index]:
                words = f"what no toleranced parameter sets of {d.description}"
                left = replace(d, name=f"{d.name}.rest", nominal=rest, description=words)
                self._rests[d.name] = left if rest >= _LEAST_REST else None
        if self._rests:
            self._join_rests(explained, (moved == 0) | ~is_taken)

    def _join_rests(self, explained: Array, is_usable: Array) -> None:
        """A rest that ends where another length does is that length: with a toleranced pitch, the
        second hole is placed from the first, and has no error of its own from the datum."""
        known: list[tuple[Dimension, Array, Array]] = []
        for index in np.argsort(np.abs(explained), kind="stable").tolist():
            d = self._complete[index]
            is_length = (
                d.kind == DimensionKind.LENGTH and not d.zone and len(d.location.points) == 2
            )
            if not (is_length and is_usable[index] and self._rests.get(d.name, d)):
                continue
            start, end = np.array(d.location.points)
            along = unit(end - start)
            ends = np.array([start, end - along * explained[index]])
            same = (
                (other, float(along @ way))
                for other, way, span in known
                if is_parallel(along, way) and np.abs((ends - span) @ along).max() < SAME_PLACE
            )
            other, sense = next(same, (None, 0.0))
            if other and abs(explained[index]) >= _LEAST_REST:
                base = self._rests.get(other.name) or other
                self._rests[other.name] = combined(base, [base, d], np.array([1.0, sense]))
                self._rests[d.name] = None
            else:
                known.append((d, along, ends))

    def _specification(self, dimension: Dimension) -> Specification | None:
        both = filter(None, (self._named.get(dimension.name), dimension.specification))
        return min(both, key=lambda given: ORIGINS.index(given.origin), default=None)

    def _is_toleranced(self, dimension: Dimension) -> bool:
        given = self._specification(dimension)
        return bool(dimension.zone or (given and given.origin != "general" and not given.is_exact))

    def _rank(self, dimension: Dimension) -> tuple[int, bool]:
        given = self._specification(dimension)
        return (ORIGINS.index(given.origin), given.is_exact) if given else (len(ORIGINS), False)

    def _add_callout(self, callout: Callout) -> None:
        gradient = self._basis.gradient(callout.wrenches, callout.radii)
        is_turn = not callout.radii and not any(w[:3].any() for w in callout.wrenches.values())
        self._adopt(callout.dimension, gradient, is_turn)

    def _adopt(self, dimension: Dimension, gradient: Array, is_turn: bool) -> None:
        chain = self._basis.adopt(dimension, gradient, is_turn)
        given = self._specification(dimension)
        if chain is None or given is None or given.is_exact:
            return
        what = f"{dimension.name} ({', '.join(filter(None, [given.text, given.source]))})"
        if not chain:
            self.notes.append(f"{what} is set aside: its ends are one surface.")
        elif given.text or len(chain) > 1:
            self.notes.append(f"{what} is set aside: it closes a chain with {_titles(chain)}.")

    def _add_zone(self, zone: Zone, others: Sequence[Zone]) -> None:
        frame, points, coordinates, free = control(zone)
        stand_in = _stand_in(zone)
        members = [
            Dimension(
                f"{zone.name}#{n}", stand_in.kind, stand_in.owner, 0.0, own, "", zone=zone.name
            )
            for n, own in enumerate(MM if wrench[:3].any() else DEG for wrench in coordinates)
        ]
        coordinates = coordinates / np.array([[UNIT_SIZE[member.unit]] for member in members])
        if is_form(zone):
            if any(_contains_form(other, zone) for other in others):
                self.notes.append(f"{zone.name} adds nothing, as the face's profile includes it.")
                return
            same = [f for f in self._features if _lies_on(f, zone.feature)]
            twists = (
                np.linalg.pinv(points[:, 0], rcond=1e-10)
                @ bound_rows(points, coordinates, free, np.eye(len(members)))[:, 0]
            )
            self._forms += [
                replace(member, motions=dict.fromkeys(same, twist))
                for member, twist in zip(members, twists.T, strict=True)
            ]
            rates = np.eye(len(members))
        else:
            gradients = []
            rivals: list[Dimension] = []
            for member, wrench in zip(members, coordinates, strict=True):
                wrenches = {f: -wrench @ matrix for f, matrix in frame.follows.items()}
                wrenches[zone.feature] = wrenches.get(zone.feature, 0.0) + wrench
                gradients.append(self._basis.gradient(wrenches, {}))
                chain = self._basis.adopt(member, gradients[-1], member.unit == DEG)
                rivals += [d for d in chain or () if not d.zone]
            if rivals:
                self.notes.append(f"{zone.name} gives way to {_titles(rivals)} where they overlap.")
            rates = np.array([self._basis.rates(gradient) for gradient in gradients])
            own = [i for i, d in enumerate(self._basis.dimensions) if d.zone and rates[:, i].any()]
            members, rates = [self._basis.dimensions[i] for i in own], rates[:, own]
        if members:
            rows = bound_rows(points, coordinates, free, rates)
            names = tuple(member.name for member in members)
            self.bounds.append(Bound(stand_in, zone.characteristic, names, rows, zone.modifier))

    def _with_size(self, bound: Bound, zones: Sequence[Zone]) -> Bound:
        feature = next(zone.feature for zone in zones if zone.name == bound.dimension.name)
        sizes = (d for d in self._complete if d.kind in ROUND_SIZES)
        return replace(bound, size=next((d for d in sizes if feature in d.growth), None))


def _stand_in(zone: Zone) -> Dimension:
    datums = ", ".join("-".join(f.name for f in datum) for datum in zone.datums)
    words = f"{zone.characteristic} of {zone.feature.name}{f' to {datums}' if datums else ''}"
    kind = DimensionKind.FORM if is_form(zone) else CHARACTERISTICS[zone.characteristic].family
    owner = zone.feature.body.name
    location = location_of([*(feature for datum in zone.datums for feature in datum), zone.feature])
    return Dimension(
        zone.name, kind, owner, 0.0, MM, words, specification=zone.specification, location=location
    )


def _contains_form(other: Zone, form: Zone) -> bool:
    is_profile = other.characteristic == PROFILE.name and not is_form(other)
    return is_profile and is_same_surface(other.feature, form.feature)


def _lies_on(feature: Feature, face: Feature) -> bool:
    flat = Flat.POINT if feature.shape is Shape.POINT else Flat.PLANE
    is_flat = feature.shape in (Shape.POINT, Shape.PLANE, Shape.CIRCLE)
    return is_flat and lies_in(feature, flat, face, Flat.PLANE) and touches(feature, face)


def _titles(dimensions: Sequence[Dimension]) -> str:
    return ", ".join(dict.fromkeys(d.zone or d.name for d in dimensions))
