"""Dimensions the features of one part from its datums, as a draughtsman would.

Features are taken in order. Each coordinate of a feature is one of three things:

- shared with an earlier feature (coaxial, coplanar, parallel): an error from it, nominally zero;
- able to stop a rigid motion of the part that is still free: a datum, which does not move;
- otherwise: a length or an angle from the datums.

Every coordinate is a wrench, whose work on the feature's twist is the coordinate's change. Six
for each feature make a square system, and its inverse gives the motion that each dimension causes.
"""

from __future__ import annotations

import copy
import itertools
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...model.callout import Zone
from ...model.dimension import DEG, MM, UNIT_SIZE, Dimension, DimensionKind
from ...model.geometry import (
    SAME_DIRECTION,
    SAME_PLACE,
    Array,
    across,
    cross,
    force,
    is_parallel,
    length,
    moment,
    unit,
)
from ...model.location import location_between, location_of
from ...model.mechanism import AXIAL, Body, Feature, Shape
from ...standards.gdt import COAXIALITY, PARALLELISM, PERPENDICULARITY
from ..joints.roles import (
    Flat,
    Located,
    Role,
    called_out,
    is_same_surface,
    lies_in,
    normals,
    rests_on,
    touches,
)
from ..numerics.matrices import assembled, inverse_columns
from .neighbours import may_lie_with, may_meet, parallel_to

# A face that is less steep than this to a free translation of the part is a poor datum for it. The
# part's thickness would be dimensioned as the position of a distant apex.
_LEAST_STEEPNESS = 0.25


@dataclass(frozen=True)
class Coordinate:
    """One coordinate of a feature: the work of `wrench` on it, less that on its `parent`.

    Attributes:
        feature: The feature that is located.
        wrench: The wrench whose work on the feature's twist is the change of the coordinate.
        parent: The feature from which it is measured, or None if it is measured from the datums.
        dimension: The dimension of the coordinate, or None if it has no error.
        characteristic: The general geometric tolerance that governs it, if any does.
        lever: A face and a moment. The moment acts on the parent, and its opposite on that face.
        side: The datum feature to which the coordinate keeps this one square.
    """

    feature: Feature
    wrench: Array
    parent: Feature | None = None
    dimension: Dimension | None = None
    characteristic: str = ""
    lever: tuple[Feature, Array] | None = None
    side: Feature | None = None

    def wrenches(self) -> list[tuple[Feature, Array]]:
        """Return the wrenches whose work adds up to the coordinate, each with its feature."""
        wrenches = [(self.feature, self.wrench)]
        if self.parent:
            wrenches.append((self.parent, -self.wrench))
        if self.parent and self.lever:
            wrenches += [(self.parent, self.lever[1]), (self.lever[0], -self.lever[1])]
        return wrenches


class Taken(NamedTuple):
    """What a name stands for: a nominal, and the direction or the axis if that is known."""

    nominal: float | None
    direction: Array | None = None

    def allows(self, nominal: float, direction: Array | None) -> bool:
        """Return whether a dimension with this nominal and this direction may have the name."""
        if self.nominal is not None and abs(self.nominal - nominal) > SAME_PLACE:
            return False
        return self.direction is None or direction is None or is_parallel(self.direction, direction)


class _Axis(NamedTuple):
    """A direction to dimension along.

    `words` names it in descriptions. `leg` is the length of the side that it gives an angle. If
    `is_across` is set, the direction lies across the one that `words` names. `feature` is the datum
    that gives it, if one does.
    """

    direction: Array
    words: str
    leg: float
    is_across: bool = False
    feature: Feature | None = None


class DatumScheme:
    """The coordinates of the features of one body, as far as they have been added.

    `zones` are the part's geometric tolerances. A feature that has one moves within it, so other
    features are not dimensioned from that feature. `taken` has the meaning of each name that
    other schemes have given, which is not used for a different dimension. Only a scheme that
    follows a loop has it.
    """

    def __init__(
        self,
        body: Body,
        jointed: Sequence[tuple[Feature, Role]],
        zones: Sequence[Zone] = (),
        taken: Mapping[str, Taken] | None = None,
    ) -> None:
        """Start an empty scheme, which is scaled for the `jointed` features."""
        self.body = body
        self.coordinates: list[Coordinate] = []
        self.features: list[Feature] = []
        self.roles: dict[Feature, Role] = {}
        self._located: list[Located] = []
        self._directions: dict[Feature, Array] = {}
        # This maps each round feature to the flat face from which its tilt is measured.
        self._square_to: dict[Feature, Feature] = {}
        self._axes: list[_Axis] = []
        # Each entry is a direction, and the datum feature from which lengths along it start.
        self._origins: list[tuple[Array, Feature]] = []
        self._titles: dict[Feature, str] = {}
        self._names: set[str] = set()
        self._taken, self._follows_loop = taken or {}, taken is not None
        self._zone_faces = [zone.feature for zone in zones if zone.datums]
        self._datum_faces = list({f: None for z in zones for datum in z.datums for f in datum})
        self._zoned: set[Feature] = set()
        self._centre = jointed[0][0].origin if jointed else np.zeros(3)
        self._size = max([1.0, *(length(f.origin - self._centre) for f, _ in jointed)])
        # These are the rigid motions that no datum stops yet, as orthonormal rows of (velocity at
        # the centre, rotation times size).
        self._free_motions: Array = np.eye(6)

    def lead_with(self, references: Sequence[Feature | Array], words: str = "the view") -> None:
        """Let features and directions set those axes of the part that are still free.

        Default dimensions then lie as those of a drawing do, and can be replaced by them. `words`
        name a direction that is no axis of the part.
        """
        for reference in references:
            if isinstance(reference, Feature):
                self._orient(reference, called_out(reference))
                continue
            rates = self._free_motions[:, 3:] @ normals(Flat.LINE, reference).T
            if len(self._make_datums(rates)[0]):
                axes = zip(self.body.axes, "XYZ", strict=True)
                names = (f"the part's {n}" for a, n in axes if is_parallel(a, reference))
                self._axes.append(_Axis(reference, next(names, words), math.inf))

    def add_jointed(
        self, jointed: Sequence[tuple[Feature, Role]], last: Sequence[Located] = ()
    ) -> None:
        """Add the features of pairs together, so that the best of them become the datums.

        The flats in `last` are located after all others, in that order.
        """
        jointed = [(feature, role) for feature, role in jointed if feature not in self.roles]
        self.roles |= dict(jointed)
        postponed = []
        for feature, role in jointed:
            self._orient(feature, role)
            # A flat keyed joint stops the part's rotation at once. A round one leaves that to the
            # next hole.
            if role.keyed and not feature.on_round:
                self._add_key(feature)
            for flat in (flat for flat in role.flats if (feature, flat) not in last):
                if self._is_poor_datum(feature, flat):
                    postponed.append((feature, flat))
                else:
                    self._locate(feature, flat)
        late = [(f, flat) for f, r in jointed for flat in r.late if (f, flat) not in last]
        for feature, flat in [*late, *postponed, *last]:
            self._locate(feature, flat)
        for feature, role in jointed:
            if role.keyed and feature.on_round:
                self._add_key(feature)
            elif role.flats == (Flat.PLANE,) and role.late and not feature.on_round:
                self._make_datums(self._free_motions[:, 3:] @ feature.direction[:, None])

    def branch(self) -> DatumScheme:
        """Return a copy for the features of one requirement, so requirements do not interact."""
        other = copy.copy(self)
        for name, value in vars(self).items():
            setattr(
                other, name, copy.copy(value) if isinstance(value, list | dict | set) else value
            )
        return other

    def add(self, feature: Feature, role: Role, title: str) -> bool:
        """Add a measured feature, named `title`. Return whether it became a datum."""
        free_before = len(self._free_motions)
        if feature in self.roles:
            return False
        self._titles[feature], self.roles[feature] = title, role
        self._orient(feature, role)
        for flat in role.flats:
            self._locate(feature, flat)
        return len(self._free_motions) < free_before

    def dimensions(self) -> list[Dimension]:
        """Return the scheme's dimensions, each with the motions that it causes."""
        coordinates = [*self.coordinates]
        located = defaultdict(list)
        for coordinate in coordinates:
            located[coordinate.feature].append(coordinate.wrench)
        for feature in self.features:
            remaining = _missing_wrenches(feature, np.array(located[feature]))
            coordinates += [Coordinate(feature, wrench) for wrench in remaining]
        start = {feature: 6 * index for index, feature in enumerate(self.features)}
        entries = ((n, start[f], w) for n, c in enumerate(coordinates) for f, w in c.wrenches())
        rows, starts, wrenches = map(np.array, zip(*entries, strict=True))
        shape = len(coordinates), len(coordinates)
        system = assembled(rows[:, None], starts[:, None] + np.arange(6), wrenches, shape)
        by_row = {n: c.dimension for n, c in enumerate(coordinates) if c.dimension}
        dimensions = []
        for dimension, mode in zip(
            by_row.values(), inverse_columns(system, [*by_row]), strict=True
        ):
            twists = mode.reshape(-1, 6) * UNIT_SIZE[dimension.unit]
            moved = np.flatnonzero(np.abs(twists).max(axis=1) > 1e-10)
            motions = {self.features[index]: twists[index] for index in moved}
            dimensions.append(replace(dimension, motions=motions))
        return dimensions

    def changes(self, motions: Mapping[Feature, Array]) -> dict[str, float]:
        """Return the change of each dimension when the features make these motions, by name.

        The datums may move too. The rigid motion that they make is subtracted.
        """
        no_motion = np.zeros(6)
        datums = [c for c in self.coordinates if not c.parent and not c.dimension]
        wrenches = np.array([c.wrench for c in datums]).reshape(-1, 6)
        datum_changes = np.array([c.wrench @ motions.get(c.feature, no_motion) for c in datums])
        rigid = np.linalg.lstsq(wrenches, datum_changes, rcond=None)[0]
        return {
            c.dimension.name: float(
                sum(wrench @ (motions.get(f, no_motion) - rigid) for f, wrench in c.wrenches())
            )
            / UNIT_SIZE[c.dimension.unit]
            for c in self.coordinates
            if c.dimension
        }

    def wrenches_of(self, coordinate: Coordinate) -> dict[Feature, Array]:
        """Return wrenches whose work is a coordinate's change, however the whole part moves."""
        wrenches: defaultdict[Feature, Array] = defaultdict(lambda: np.zeros(6))
        for feature, wrench in coordinate.wrenches():
            wrenches[feature] += wrench
        datums = [c for c in self.coordinates if not c.parent and not c.dimension]
        on_datums = np.array([c.wrench for c in datums]).reshape(-1, 6)
        shares = np.linalg.lstsq(on_datums.T, np.sum([*wrenches.values()], axis=0), rcond=None)[0]
        for datum, share in zip(datums, shares.tolist(), strict=True):
            if abs(share) > 1e-9:
                wrenches[datum.feature] -= share * datum.wrench
        return dict(wrenches)

    def _is_foreign_zone(self, parent: Feature, feature: Feature) -> bool:
        """Return whether `parent` moves within a zone that has nothing to do with `feature`."""
        return parent in self._zoned and not (
            is_same_surface(parent, feature)
            or rests_on(feature, parent)
            or any(rests_on(feature, f) and rests_on(parent, f) for f in self._zone_faces)
        )

    def _parents(self, feature: Feature, others: Sequence[Located]) -> list[Located]:
        """Return the flats from which a feature may be located, with the best first.

        Only a round feature, an edge or a vertex falls back on one that has a zone, as a
        counterbore follows its hole.
        """
        nearest = _nearest_first(feature, others)
        if not self._zoned:
            return nearest
        foreign = [entry for entry in nearest if self._is_foreign_zone(entry.feature, feature)]
        own = [entry for entry in nearest if entry not in foreign]
        return own if feature.shape is Shape.PLANE else [*own, *foreign]

    def _parallel_parent(
        self, feature: Feature, flat: Flat, parallel: Sequence[Feature]
    ) -> tuple[Feature | None, bool]:
        """Return the feature that orients this one, and whether they are one surface."""
        near = may_lie_with(feature, flat, [Located(f, flat) for f in parallel])
        for parent, _ in self._parents(feature, near):
            if lies_in(feature, flat, parent, flat):
                return parent, is_same_surface(parent, feature)
        steady = (
            f
            for f in parallel
            if f not in self._zoned or any(is_same_surface(f, d) for d in self._datum_faces)
        )
        return next(steady, None), False

    def _orient(self, feature: Feature, role: Role) -> None:
        """Add a feature if it is new, with the two coordinates of its direction if it has one.

        A feature that is parallel to an earlier one gets errors of parallelism to it. Otherwise
        each tilt becomes a datum if it can, and an angle from the datums if it cannot.
        """
        if feature in self.features:
            return
        self.features.append(feature)
        is_datum = any(is_same_surface(feature, datum) for datum in self._datum_faces)
        if any((is_same_surface if is_datum else rests_on)(feature, f) for f in self._zone_faces):
            self._zoned.add(feature)
        if not role.directed:
            return
        parallel = parallel_to(feature.direction, self._directions)
        # Round-off in a parallel face must not pass for a slope that could serve as a datum.
        direction = self._directions[parallel[0]] if parallel else feature.direction
        self._directions[feature] = direction
        tilts = normals(Flat.LINE, direction)
        flat = (*role.flats, *role.late, Flat.LINE)[0]
        parent, is_same = self._parallel_parent(feature, flat, parallel)
        if parent:
            face = parent if parent.shape is Shape.PLANE else self._square_to.get(parent)
            if face and feature.shape is not Shape.PLANE:
                self._square_to[feature] = face
            for axis in self._spanning_axes(tilts):
                words = f"parallelism of {_label(feature)} to {_label(parent)}"
                error = (
                    None
                    if is_same
                    else self._tilt_dimension(feature, axis.direction, 0.0, words, parent)
                )
                wrench = moment(axis.direction)
                self.coordinates.append(
                    Coordinate(feature, wrench, parent, error, PARALLELISM.name)
                )
            return
        held, free = self._make_datums(self._free_motions[:, 3:] @ tilts.T)
        self.coordinates += [Coordinate(feature, moment(axis)) for axis in held @ tilts]
        if len(free):
            self._add_angles(feature, tilts, with_azimuth=len(free) == 2)
        if len(held):
            leg = _leg(feature, None)
            words = f"the Z of {_label(feature)}"
            self._axes.append(_Axis(direction, words, leg or math.inf, feature=feature))

    def _add_angles(self, feature: Feature, tilts: Array, with_azimuth: bool) -> None:
        """Dimension a feature's direction by its angle to the first datum axis.

        If `with_azimuth` is set, also dimension its azimuth about that axis.
        """
        direction, title = self._directions[feature], _label(feature)
        pole = self._candidate_axes()[0]
        if is_parallel(pole.direction, direction):
            angles = [(axis.direction, 0.0, pole) for axis in self._spanning_axes(tilts)]
        else:
            hinge = cross(pole.direction, direction)
            angles = [(unit(hinge), math.atan2(length(hinge), pole.direction @ direction), pole)]
            if with_azimuth:
                zero = self._spanning_axes(normals(Flat.LINE, pole.direction))[0]
                azimuth = math.atan2(hinge @ -zero.direction, direction @ zero.direction)
                angles.append((cross(direction, hinge) / (hinge @ hinge), azimuth, zero))
        for gradient, angle, reference in angles:
            sense = math.copysign(1, math.sin(angle) * math.cos(angle))
            acute = math.acos(min(abs(math.cos(angle)), 1.0))
            oblique = SAME_DIRECTION < acute < math.pi / 2 - SAME_DIRECTION
            words = f"{'angle' if oblique else 'squareness'} of {title} to {reference.words}"
            error = self._tilt_dimension(feature, gradient, acute if oblique else 0.0, words)
            if oblique:
                gradient = sense * gradient
                error = replace(error, leg=min(_leg(feature, unit(gradient)), reference.leg))
            characteristic = "" if oblique else PERPENDICULARITY.name
            self.coordinates.append(
                Coordinate(
                    feature, moment(gradient), None, error, characteristic, side=reference.feature
                )
            )

    def _add_key(self, feature: Feature) -> None:
        """Add the coordinate for a feature's rotation about its own direction."""
        direction = self._directions[feature]
        held, _ = self._make_datums(self._free_motions[:, 3:] @ direction[:, None])
        words = f"turn of {_label(feature)} about its own axis"
        error = None if len(held) else self._tilt_dimension(feature, direction, 0.0, words)
        self.coordinates.append(Coordinate(feature, moment(direction), None, error))

    def _is_poor_datum(self, feature: Feature, flat: Flat) -> bool:
        """Return whether a flat is a face that slopes only slightly to the part's free motions."""
        if flat is not Flat.PLANE:
            return False
        steepness = length(self._velocities(feature.origin) @ self._directions[feature])
        return SAME_DIRECTION < steepness < _LEAST_STEEPNESS and feature.shape is Shape.PLANE

    def _locate(self, feature: Feature, flat: Flat) -> None:
        """Add the coordinates that locate one flat of a feature.

        They are shared with earlier flats where possible. The others become datums or lengths.
        """
        space = normals(flat, self._directions.get(feature, feature.direction))
        space = self._locate_from_earlier(feature, flat, space)
        self._located.append(Located(feature, flat))
        if not len(space):
            return
        held, free = self._make_datums(self._velocities(feature.origin) @ space.T)
        datums = held @ space
        self.coordinates += [Coordinate(feature, force(d, feature.origin)) for d in datums]
        for axis in self._spanning_axes(free @ space):
            nominal = self._add_length(feature, flat, axis)
            if len(held) and not any(is_parallel(a.direction, axis.direction) for a in self._axes):
                words = f"the line to {_label(feature)}"
                self._axes.append(_Axis(axis.direction, words, nominal))
        for direction in datums:
            directions = np.array([*(along for along, _ in self._origins), direction])
            if np.linalg.matrix_rank(directions, SAME_DIRECTION) == len(directions):
                self._origins.append((direction, feature))

    def _locate_from_earlier(self, feature: Feature, flat: Flat, space: Array) -> Array:
        """Locate a flat from the earlier flats that it lies in or contains.

        The rows of `space` are the directions that must be located. Return those that remain.
        """
        earlier = [entry for entry in self._located if entry.feature is not feature]
        # Where a line and a plane are both located, so is the point where they meet.
        planes = {
            other
            for other, parent_flat in earlier
            if parent_flat is Flat.PLANE and not other.on_round
        }
        points = [
            Located(f, Flat.POINT)
            for f, parent_flat in earlier
            if parent_flat is Flat.LINE and f in planes
        ]
        earlier = [
            entry
            for candidates in (earlier, points)
            for entry in self._parents(feature, may_lie_with(feature, flat, candidates))
        ]
        for parent, parent_flat in earlier:
            if not len(space):
                break
            (inner, inner_flat), (outer, outer_flat) = sorted(
                [(feature, flat), (parent, parent_flat)], key=lambda entry: entry[1]
            )
            if not lies_in(inner, inner_flat, outer, outer_flat):
                continue
            shared = normals(outer_flat, self._directions.get(outer, outer.direction))
            for axis in self._spanning_axes(shared):
                component = space @ axis.direction
                if length(component) < _LEAST_STEEPNESS:
                    continue
                space = np.linalg.svd(component[None])[2][1:] @ space
                error = None
                if not is_same_surface(parent, feature):
                    words = f"position of {_label(feature)} on {_label(parent)}"
                    name = self._unique_name(parent, feature, axis.direction)
                    location = location_of((parent, feature))
                    error = Dimension(
                        name,
                        DimensionKind.POSITION,
                        self.body.name,
                        0.0,
                        MM,
                        words,
                        location=location,
                    )
                wrench = force(axis.direction, inner.origin)
                is_coaxial = (
                    flat is parent_flat is Flat.LINE and feature.on_round and parent.on_round
                )
                characteristic = COAXIALITY.name if is_coaxial else ""
                lever = None
                if outer is parent and parent_flat is Flat.PLANE and parent in self._square_to:
                    # When a bore tilts, the face on which its rim lies does not tilt with it.
                    lever = self._square_to[parent], wrench - force(axis.direction, parent.origin)
                coordinate = Coordinate(feature, wrench, parent, error, characteristic, lever)
                self.coordinates.append(coordinate)
        return space

    def _add_length(self, feature: Feature, flat: Flat, axis: _Axis) -> float:
        """Add the dimension that locates a flat along an axis, and return its nominal."""
        direction, parent = axis.direction, None
        datum_directions = np.array([along for along, _ in self._origins])
        weights = np.linalg.lstsq(datum_directions.T, direction, rcond=None)[0]
        sources = [f for w, (_, f) in zip(weights, self._origins, strict=True) if abs(w) > 1e-3]
        nominal = float(weights @ [a @ (feature.origin - f.origin) for a, f in self._origins])
        if flat is Flat.PLANE and not any(
            is_parallel(direction, candidate.direction) for candidate in self._candidate_axes()
        ):
            # An oblique slab is dimensioned by its thickness, not by two distances from a corner.
            planes = (f for f, kind in self._located if kind is Flat.PLANE and f is not feature)
            parent = next((f for f in planes if is_parallel(f.direction, direction)), None)
        if parent:
            sources, nominal = [parent], float(direction @ (feature.origin - parent.origin))
        source, is_zero = sources[0], abs(nominal) < SAME_PLACE
        if nominal < 0 and not is_zero:
            direction, nominal = -direction, -nominal
        is_distance = not is_zero and self._is_whole_distance(source, feature, flat, direction)
        words = f"{_label(source)} to {_label(feature)}"
        if axis.words and not is_distance:
            words += f", {'across' if axis.is_across else 'along'} {axis.words}"
        ends = [source, feature]
        if is_distance and flat is Flat.PLANE and self._follows_loop and all(f.label for f in ends):
            # Between the faces of two joints, it has the name that a study of joints gives it.
            ends.sort(key=lambda end: end.name)
        dimension = Dimension(
            self._unique_name(
                ends[0], ends[1], None if is_distance else direction, nominal=nominal
            ),
            DimensionKind.POSITION if is_zero else DimensionKind.LENGTH,
            self.body.name,
            0.0 if is_zero else nominal,
            MM,
            words,
            location=location_between(
                source, feature, feature.origin - direction * nominal, feature.origin
            ),
        )
        wrench = force(direction, feature.origin)
        self.coordinates.append(Coordinate(feature, wrench, parent, dimension))
        return nominal

    def _is_whole_distance(
        self, source: Feature, feature: Feature, flat: Flat, along: Array
    ) -> bool:
        """Return whether a coordinate is the whole distance between two like, parallel flats."""
        span = feature.origin - source.origin
        if flat is Flat.POINT:
            return length(across(span, along)) < SAME_PLACE
        if source not in self._directions or not is_parallel(source.direction, feature.direction):
            return False
        if flat is Flat.PLANE:
            return feature.shape is source.shape is Shape.PLANE and not feature.on_round
        return length(across(across(span, feature.direction), along)) < SAME_PLACE

    def _tilt_dimension(
        self, feature: Feature, axis: Array, angle: float, words: str, parent: Feature | None = None
    ) -> Dimension:
        """Return the dimension for a rotation about `axis`, whose nominal is `angle` radians."""
        name = self._unique_name(parent, feature, axis, "r")
        kind = DimensionKind.ANGLE if angle else DimensionKind.ORIENTATION
        location = location_of((parent or feature, feature))
        return Dimension(
            name, kind, self.body.name, math.degrees(angle), DEG, words, location=location
        )

    def _velocities(self, point: Array) -> Array:
        """Return the velocity of a point in each rigid motion that is still free."""
        arm = (point - self._centre) / self._size
        return self._free_motions[:, :3] + cross(self._free_motions[:, 3:], arm)

    def _make_datums(self, rates: Array) -> tuple[Array, Array]:
        """Make datums of the coordinates that the free motions change, and stop those motions.

        `rates` has a row for each free motion and a column for each coordinate. Return the
        combinations of coordinates that became datums, and those that did not.
        """
        if not len(self._free_motions):
            return np.empty((0, rates.shape[1])), np.eye(rates.shape[1])
        left, singular, right = np.linalg.svd(rates)
        count = int((singular > SAME_DIRECTION).sum())
        self._free_motions = left[:, count:].T @ self._free_motions
        return right[:count], right[count:]

    def _candidate_axes(self) -> list[_Axis]:
        """Return the directions to dimension along: those of the datums, then the part's axes."""
        part_axes = zip(self.body.axes, "XYZ", strict=True)
        return [
            *self._axes,
            *(_Axis(a, f"the part's {letter}", math.inf) for a, letter in part_axes),
        ]

    def _spanning_axes(self, space: Array) -> list[_Axis]:
        """Return orthonormal directions that span the rows of `space`.

        The directions of the datums are preferred if they lie in the space, and then the part's
        axes.
        """
        basis: list[_Axis] = []
        projector = space.T @ space
        candidates = self._candidate_axes()
        if len(self._axes) > 1:
            first, second = self._axes[:2]
            third = unit(cross(first.direction, second.direction))
            candidates.insert(2, second._replace(direction=third, is_across=True, feature=None))
        for _ in space:
            projections = [projector @ candidate.direction for candidate in candidates]
            sizes = [length(projection) for projection in projections]
            inside = [i for i, size in enumerate(sizes) if size > 1 - 1e-9]
            index = inside[0] if inside else next(i for i, size in enumerate(sizes) if size > 0.5)
            direction = projections[index] / sizes[index]
            words = candidates[index].words if inside else ""
            basis.append(candidates[index]._replace(direction=direction, words=words))
            projector = projector - np.outer(direction, direction)
        return basis

    def _unique_name(
        self,
        source: Feature | None,
        feature: Feature,
        direction: Array | None,
        prefix: str = "",
        nominal: float = 0.0,
    ) -> str:
        """Return and reserve a unique name for a dimension, of the form `Part.From-To`.

        With a `direction`, the name ends in `prefix` and the letter of the nearest of the part's
        axes that is not yet used.
        """
        ends = "-".join(self._titles.get(end, end.name) for end in (source, feature) if end)
        names = [f"{self.body.name}.{ends}"]
        if direction is not None:
            nearness = np.round(np.abs(self.body.axes @ direction), 6)
            order = np.argsort(-nearness, kind="stable")
            names = [f"{names[0]}.{prefix}{'xyz'[index]}" for index in order]
        numbered = (f"{names[0]}_{count}" for count in itertools.count(2))
        name = next(
            name
            for name in itertools.chain(names, numbered)
            if name not in self._names
            if name not in self._taken or self._taken[name].allows(nominal, direction)
        )
        self._names.add(name)
        return name


def _nearest_first(feature: Feature, others: Sequence[Located]) -> list[Located]:
    """Sort flats: first those on the feature's surface, then those that touch it, then the rest."""
    if len(others) < 2:
        return list(others)
    near = may_meet(feature, [other for other, _ in others])
    ranks = {f: (not is_same_surface(f, feature), not touches(f, feature)) for f in near}
    return sorted(others, key=lambda entry: ranks.get(entry.feature, (True, True)))


def _label(feature: Feature) -> str:
    return feature.label or feature.name


def _missing_wrenches(feature: Feature, wrenches: Array) -> list[Array]:
    """Return the wrenches that complete those of a feature to six independent ones.

    They are forces through the feature's origin, and pure moments.
    """
    wrenches = wrenches.reshape(-1, 6)
    is_force = np.abs(wrenches[:, :3]).sum(axis=1) > 0
    forces, moments = wrenches[is_force, :3], wrenches[~is_force, 3:]
    return [
        *(force(direction, feature.origin) for direction in _complement(forces)),
        *(moment(direction) for direction in _complement(moments)),
    ]


def _complement(vectors: Array) -> Array:
    """Return orthonormal rows that span the directions perpendicular to independent `vectors`."""
    return np.linalg.svd(np.vstack([vectors, np.zeros(3)]))[2][len(vectors) :]


def _leg(feature: Feature, hinge: Array | None) -> float:
    """Return the length of the side that a feature gives an angle, or 0 if it has none."""
    if feature.shape in AXIAL:
        return float(np.ptp(feature.outline @ feature.direction))
    if feature.shape is not Shape.PLANE:
        return 0.0
    sides = feature.body.axes if hinge is None else cross(hinge, feature.direction)[None]
    return float(np.ptp(feature.outline @ sides.T, axis=0).max())
