"""Dimensions the features of one part from its datums, as a draughtsman would.

Features are taken in order. Each coordinate of a feature is one of three things:

- shared with an earlier feature (coaxial, coplanar, parallel): a nominally nil error from it;
- able to stop a rigid motion of the part that is still open: a datum, which stays put;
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
    touches,
)
from ..numerics.matrices import assembled, inverse_columns
from .neighbours import may_lie_with, may_meet, parallel_to

# A face that is less steep than this to an open slide of the part makes a poor datum for it: its
# thickness would be told as the place of a far-away apex.
_STEEP = 0.25


@dataclass(frozen=True)
class Coordinate:
    """`wrench` on `feature`, less the same on `parent`. With no dimension, it has no error.

    `characteristic` is the general geometric tolerance that governs it, if any does. A `lever`
    is a moment on the parent, less the same on the face that it names.
    """

    feature: Feature
    wrench: Array
    parent: Feature | None = None
    dimension: Dimension | None = None
    characteristic: str = ""
    lever: tuple[Feature, Array] | None = None

    def wrenches(self) -> list[tuple[Feature, Array]]:
        found = [(self.feature, self.wrench)]
        if self.parent:
            found.append((self.parent, -self.wrench))
        if self.parent and self.lever:
            found += [(self.parent, self.lever[1]), (self.lever[0], -self.lever[1])]
        return found


class _Axis(NamedTuple):
    """A direction to dimension along, and the length of the side that it gives an angle."""

    direction: Array
    words: str
    leg: float
    is_across: bool = False


class DatumScheme:
    """The coordinates of the features of one body, as far as they have been added.

    `leading` are the features and directions that a drawing measures along. They set the part's
    axes, so that the default dimensions lie as the drawing's do and can give way to them.
    """

    def __init__(
        self,
        body: Body,
        jointed: Sequence[tuple[Feature, Role]],
        leading: Sequence[Feature | Array] = (),
    ) -> None:
        self.body = body
        self.coordinates: list[Coordinate] = []
        self.features: list[Feature] = []
        self._located: list[Located] = []
        self._directions: dict[Feature, Array] = {}
        # The flat face that each round feature's tilt is told from.
        self._square_to: dict[Feature, Feature] = {}
        self._axes: list[_Axis] = []
        self._anchors: list[tuple[Array, Feature]] = []
        self._titles: dict[Feature, str] = {}
        self._names: set[str] = set()
        self._centre = jointed[0][0].origin if jointed else np.zeros(3)
        self._size = max([1.0, *(length(f.origin - self._centre) for f, _ in jointed)])
        # The rigid motions that no datum stops yet: orthonormal rows of (velocity at the centre,
        # rotation times size).
        self._open: Array = np.eye(6)

        for entry in leading:
            self._lead(entry)
        postponed = []
        for feature, role in jointed:
            self._orient(feature, role)
            # Flat keyed joints fix the part's turn at once. Round ones leave it to the next hole.
            if role.keyed and not feature.on_round:
                self._key(feature)
            for flat in role.flats:
                if self._is_poor_datum(feature, flat):
                    postponed.append((feature, flat))
                else:
                    self._locate(feature, flat)
        for feature, flat in [*((f, flat) for f, r in jointed for flat in r.late), *postponed]:
            self._locate(feature, flat)
        for feature, role in jointed:
            if role.keyed and feature.on_round:
                self._key(feature)
            elif role.flats == (Flat.PLANE,) and not feature.on_round:
                self._stop(self._open[:, 3:] @ feature.direction[:, None])

    def branch(self) -> DatumScheme:
        """A copy to add one requirement's features to, so that requirements do not interact."""
        other = copy.copy(self)
        for name, value in vars(self).items():
            setattr(
                other, name, copy.copy(value) if isinstance(value, list | dict | set) else value
            )
        return other

    def add(self, feature: Feature, role: Role, title: str) -> bool:
        """Add a measured feature, named `title`. Return whether it became a datum."""
        before = len(self._open)
        self._titles[feature] = title
        self._orient(feature, role)
        for flat in role.flats:
            self._locate(feature, flat)
        return len(self._open) < before

    def dimensions(self) -> list[Dimension]:
        coordinates = [*self.coordinates]
        located = defaultdict(list)
        for coordinate in coordinates:
            located[coordinate.feature].append(coordinate.wrench)
        for feature in self.features:
            rest = _unlocated(feature, np.array(located[feature]))
            coordinates += [Coordinate(feature, wrench) for wrench in rest]
        start = {feature: 6 * index for index, feature in enumerate(self.features)}
        entries = ((n, start[f], w) for n, c in enumerate(coordinates) for f, w in c.wrenches())
        rows, starts, wrenches = map(np.array, zip(*entries, strict=True))
        shape = len(coordinates), len(coordinates)
        system = assembled(rows[:, None], starts[:, None] + np.arange(6), wrenches, shape)
        wanted = {n: c.dimension for n, c in enumerate(coordinates) if c.dimension}
        dimensions = []
        for dimension, mode in zip(
            wanted.values(), inverse_columns(system, [*wanted]), strict=True
        ):
            twists = mode.reshape(-1, 6) * UNIT_SIZE[dimension.unit]
            moved = np.flatnonzero(np.abs(twists).max(axis=1) > 1e-10)
            motions = {self.features[index]: twists[index] for index in moved}
            dimensions.append(replace(dimension, motions=motions))
        return dimensions

    def changes(self, motions: Mapping[Feature, Array]) -> dict[str, float]:
        """How much each dimension changes when the features move so, the datums perhaps too."""
        still = np.zeros(6)
        datums = [c for c in self.coordinates if not c.parent and not c.dimension]
        wrenches = np.array([c.wrench for c in datums]).reshape(-1, 6)
        moved = np.array([c.wrench @ motions.get(c.feature, still) for c in datums])
        rigid = np.linalg.lstsq(wrenches, moved, rcond=None)[0]
        return {
            c.dimension.name: float(
                sum(wrench @ (motions.get(f, still) - rigid) for f, wrench in c.wrenches())
            )
            / UNIT_SIZE[c.dimension.unit]
            for c in self.coordinates
            if c.dimension
        }

    def _lead(self, entry: Feature | Array) -> None:
        if isinstance(entry, Feature):
            self._orient(entry, called_out(entry))
        elif len(self._stop(self._open[:, 3:] @ normals(Flat.LINE, entry).T)[0]):
            axes = zip(self.body.axes, "XYZ", strict=True)
            words = next((f"the part's {n}" for a, n in axes if is_parallel(a, entry)), "the view")
            self._axes.append(_Axis(entry, words, math.inf))

    def _orient(self, feature: Feature, role: Role) -> None:
        if feature in self.features:
            return
        self.features.append(feature)
        if not role.directed:
            return
        parallel = parallel_to(feature.direction, self._directions)
        # Round-off in a parallel face must not pass for a slope that could serve as a datum.
        direction = self._directions[parallel[0]] if parallel else feature.direction
        self._directions[feature] = direction
        tilts = normals(Flat.LINE, direction)
        if parallel:
            flat = (*role.flats, *role.late, Flat.LINE)[0]
            near = may_lie_with(feature, flat, [Located(f, flat) for f in parallel])
            level = (f for f, _ in _nearest_first(feature, near) if lies_in(feature, flat, f, flat))
            parent = next(level, None)
            same = parent is not None and is_same_surface(parent, feature)
            parent = parent or parallel[0]
            face = parent if parent.shape is Shape.PLANE else self._square_to.get(parent)
            if face and feature.shape is not Shape.PLANE:
                self._square_to[feature] = face
            for axis in self._basis(tilts):
                words = f"parallelism of {_words(feature)} to {_words(parent)}"
                error = None if same else self._tilt(feature, axis.direction, 0.0, words, parent)
                wrench = moment(axis.direction)
                self.coordinates.append(
                    Coordinate(feature, wrench, parent, error, PARALLELISM.name)
                )
            return
        held, free = self._stop(self._open[:, 3:] @ tilts.T)
        self.coordinates += [Coordinate(feature, moment(axis)) for axis in held @ tilts]
        if len(free):
            self._slope(feature, tilts, both=len(free) == 2)
        if len(held):
            leg = _leg(feature, None)
            self._axes.append(_Axis(direction, f"the Z of {_words(feature)}", leg or math.inf))

    def _slope(self, feature: Feature, tilts: Array, both: bool) -> None:
        """A direction by its angle to the first datum axis and, if `both`, its bearing about it."""
        direction, title = self._directions[feature], _words(feature)
        pole = self._candidates()[0]
        if is_parallel(pole.direction, direction):
            angles = [(axis.direction, 0.0, pole) for axis in self._basis(tilts)]
        else:
            hinge = cross(pole.direction, direction)
            angles = [(unit(hinge), math.atan2(length(hinge), pole.direction @ direction), pole)]
            if both:
                zero = self._basis(normals(Flat.LINE, pole.direction))[0]
                bearing = math.atan2(hinge @ -zero.direction, direction @ zero.direction)
                angles.append((cross(direction, hinge) / (hinge @ hinge), bearing, zero))
        for gradient, angle, reference in angles:
            sense = math.copysign(1, math.sin(angle) * math.cos(angle))
            acute = math.acos(min(abs(math.cos(angle)), 1.0))
            oblique = SAME_DIRECTION < acute < math.pi / 2 - SAME_DIRECTION
            words = f"{'angle' if oblique else 'squareness'} of {title} to {reference.words}"
            error = self._tilt(feature, gradient, acute if oblique else 0.0, words)
            if oblique:
                gradient = sense * gradient
                error = replace(error, leg=min(_leg(feature, unit(gradient)), reference.leg))
            characteristic = "" if oblique else PERPENDICULARITY.name
            self.coordinates.append(
                Coordinate(feature, moment(gradient), None, error, characteristic)
            )

    def _key(self, feature: Feature) -> None:
        direction = self._directions[feature]
        held, _ = self._stop(self._open[:, 3:] @ direction[:, None])
        words = f"turn of {_words(feature)} about its own axis"
        error = None if len(held) else self._tilt(feature, direction, 0.0, words)
        self.coordinates.append(Coordinate(feature, moment(direction), None, error))

    def _is_poor_datum(self, feature: Feature, flat: Flat) -> bool:
        if flat is not Flat.PLANE:
            return False
        steepness = length(self._velocities(feature.origin) @ self._directions[feature])
        return SAME_DIRECTION < steepness < _STEEP and feature.shape is Shape.PLANE

    def _locate(self, feature: Feature, flat: Flat) -> None:
        space = normals(flat, self._directions.get(feature, feature.direction))
        space = self._follow(feature, flat, space)
        self._located.append(Located(feature, flat))
        if not len(space):
            return
        held, free = self._stop(self._velocities(feature.origin) @ space.T)
        datums = held @ space
        self.coordinates += [Coordinate(feature, force(d, feature.origin)) for d in datums]
        for axis in self._basis(free @ space):
            nominal = self._add_length(feature, flat, axis)
            if len(held) and not any(is_parallel(a.direction, axis.direction) for a in self._axes):
                words = f"the line to {_words(feature)}"
                self._axes.append(_Axis(axis.direction, words, nominal))
        for direction in datums:
            known = np.array([*(anchor for anchor, _ in self._anchors), direction])
            if np.linalg.matrix_rank(known, SAME_DIRECTION) == len(known):
                self._anchors.append((direction, feature))

    def _follow(self, feature: Feature, flat: Flat, space: Array) -> Array:
        """Tie a flat to earlier ones that it lies in or contains; return the directions left."""
        earlier = [entry for entry in self._located if entry.feature is not feature]
        # Where a line and a plane are both located, so is the point where they meet.
        planes = {other for other, kind in earlier if kind is Flat.PLANE and not other.on_round}
        points = [
            Located(f, Flat.POINT) for f, kind in earlier if kind is Flat.LINE and f in planes
        ]
        earlier = [
            entry
            for own in (earlier, points)
            for entry in _nearest_first(feature, may_lie_with(feature, flat, own))
        ]
        for parent, kind in earlier:
            if not len(space):
                break
            (inner, small), (outer, large) = sorted(
                [(feature, flat), (parent, kind)], key=lambda entry: entry[1]
            )
            if not lies_in(inner, small, outer, large):
                continue
            shared = normals(large, self._directions.get(outer, outer.direction))
            for axis in self._basis(shared):
                part = space @ axis.direction
                if length(part) < _STEEP:
                    continue
                space = np.linalg.svd(part[None])[2][1:] @ space
                error = None
                if not is_same_surface(parent, feature):
                    words = f"position of {_words(feature)} on {_words(parent)}"
                    name = self._name(parent, feature, axis.direction)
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
                is_coaxial = flat is kind is Flat.LINE and feature.on_round and parent.on_round
                characteristic = COAXIALITY.name if is_coaxial else ""
                lever = None
                if outer is parent and kind is Flat.PLANE and parent in self._square_to:
                    # A bore that leans does not take along the face on which its rim lies.
                    lever = self._square_to[parent], wrench - force(axis.direction, parent.origin)
                found = Coordinate(feature, wrench, parent, error, characteristic, lever)
                self.coordinates.append(found)
        return space

    def _add_length(self, feature: Feature, flat: Flat, axis: _Axis) -> float:
        direction, parent = axis.direction, None
        known = np.array([anchor for anchor, _ in self._anchors])
        weights = np.linalg.lstsq(known.T, direction, rcond=None)[0]
        sources = [f for w, (_, f) in zip(weights, self._anchors, strict=True) if abs(w) > 1e-3]
        nominal = float(weights @ [a @ (feature.origin - f.origin) for a, f in self._anchors])
        if flat is Flat.PLANE and not any(
            is_parallel(direction, known.direction) for known in self._candidates()
        ):
            # An oblique slab is given its thickness, not two distances from a corner.
            planes = (f for f, kind in self._located if kind is Flat.PLANE and f is not feature)
            parent = next((f for f in planes if is_parallel(f.direction, direction)), None)
        if parent:
            sources, nominal = [parent], float(direction @ (feature.origin - parent.origin))
        source, is_nil = sources[0], abs(nominal) < SAME_PLACE
        if nominal < 0 and not is_nil:
            direction, nominal = -direction, -nominal
        is_distance = not is_nil and self._spans_the_gap(source, feature, flat, direction)
        words = f"{_words(source)} to {_words(feature)}"
        if axis.words and not is_distance:
            words += f", {'across' if axis.is_across else 'along'} {axis.words}"
        dimension = Dimension(
            self._name(source, feature, None if is_distance else direction),
            DimensionKind.POSITION if is_nil else DimensionKind.LENGTH,
            self.body.name,
            0.0 if is_nil else nominal,
            MM,
            words,
            location=location_between(
                source, feature, feature.origin - direction * nominal, feature.origin
            ),
        )
        wrench = force(direction, feature.origin)
        self.coordinates.append(Coordinate(feature, wrench, parent, dimension))
        return nominal

    def _spans_the_gap(self, source: Feature, feature: Feature, flat: Flat, along: Array) -> bool:
        """Whether a coordinate is the whole distance between two like, parallel flats."""
        span = feature.origin - source.origin
        if flat is Flat.POINT:
            return length(across(span, along)) < SAME_PLACE
        if source not in self._directions or not is_parallel(source.direction, feature.direction):
            return False
        if flat is Flat.PLANE:
            return feature.shape is source.shape is Shape.PLANE and not feature.on_round
        return length(across(across(span, feature.direction), along)) < SAME_PLACE

    def _tilt(
        self, feature: Feature, axis: Array, angle: float, words: str, parent: Feature | None = None
    ) -> Dimension:
        name = self._name(parent, feature, axis, "r")
        kind = DimensionKind.ANGLE if angle else DimensionKind.ORIENTATION
        location = location_of((parent or feature, feature))
        return Dimension(
            name, kind, self.body.name, math.degrees(angle), DEG, words, location=location
        )

    def _velocities(self, point: Array) -> Array:
        """The velocity of a point in each open motion."""
        return self._open[:, :3] + cross(self._open[:, 3:], (point - self._centre) / self._size)

    def _stop(self, rates: Array) -> tuple[Array, Array]:
        """Make datums of the coordinates that open motions change, at the given rates.

        Returns the combinations of coordinates that became datums, and those that did not.
        """
        if not len(self._open):
            return np.empty((0, rates.shape[1])), np.eye(rates.shape[1])
        left, singular, right = np.linalg.svd(rates)
        count = int((singular > SAME_DIRECTION).sum())
        self._open = left[:, count:].T @ self._open
        return right[:count], right[count:]

    def _candidates(self) -> list[_Axis]:
        own = zip(self.body.axes, "XYZ", strict=True)
        return [*self._axes, *(_Axis(a, f"the part's {letter}", math.inf) for a, letter in own)]

    def _basis(self, space: Array) -> list[_Axis]:
        """Directions that span a space: those of the datums if they lie in it, then the part's."""
        basis: list[_Axis] = []
        projector = space.T @ space
        candidates = self._candidates()
        if len(self._axes) > 1:
            first, second = self._axes[:2]
            third = unit(cross(first.direction, second.direction))
            candidates.insert(2, second._replace(direction=third, is_across=True))
        for _ in space:
            parts = [projector @ candidate.direction for candidate in candidates]
            sizes = [length(part) for part in parts]
            inside = [i for i, size in enumerate(sizes) if size > 1 - 1e-9]
            index = inside[0] if inside else next(i for i, size in enumerate(sizes) if size > 0.5)
            direction = parts[index] / sizes[index]
            words = candidates[index].words if inside else ""
            basis.append(candidates[index]._replace(direction=direction, words=words))
            projector = projector - np.outer(direction, direction)
        return basis

    def _name(
        self, source: Feature | None, feature: Feature, direction: Array | None, prefix: str = ""
    ) -> str:
        """`Part.From-To`, and for a coordinate the nearest of the part's axes not yet used."""
        ends = "-".join(self._titles.get(end, end.name) for end in (source, feature) if end)
        names = [f"{self.body.name}.{ends}"]
        if direction is not None:
            nearness = np.round(np.abs(self.body.axes @ direction), 6)
            order = np.argsort(-nearness, kind="stable")
            names = [f"{names[0]}.{prefix}{'xyz'[index]}" for index in order]
        spare = (f"{names[0]}_{count}" for count in itertools.count(2))
        name = next(name for name in itertools.chain(names, spare) if name not in self._names)
        self._names.add(name)
        return name


def _nearest_first(feature: Feature, others: Sequence[Located]) -> list[Located]:
    """Those on the feature's own surface, then those that touch it, then the rest."""
    if len(others) < 2:
        return list(others)
    near = may_meet(feature, [other for other, _ in others])
    ranks = {f: (not is_same_surface(f, feature), not touches(f, feature)) for f in near}
    return sorted(others, key=lambda entry: ranks.get(entry.feature, (True, True)))


def _words(feature: Feature) -> str:
    return feature.label or feature.name


def _unlocated(feature: Feature, wrenches: Array) -> list[Array]:
    """Forces through a feature's origin and moments that complete its wrenches to six."""
    wrenches = wrenches.reshape(-1, 6)
    is_force = np.abs(wrenches[:, :3]).sum(axis=1) > 0
    forces, moments = wrenches[is_force, :3], wrenches[~is_force, 3:]
    return [
        *(force(direction, feature.origin) for direction in _complement(forces)),
        *(moment(direction) for direction in _complement(moments)),
    ]


def _complement(vectors: Array) -> Array:
    return np.linalg.svd(np.vstack([vectors, np.zeros(3)]))[2][len(vectors) :]


def _leg(feature: Feature, hinge: Array | None) -> float:
    """The length of the side that a feature gives an angle, or 0 if it has none."""
    if feature.shape in AXIAL:
        return float(np.ptp(feature.outline @ feature.direction))
    if feature.shape is not Shape.PLANE:
        return 0.0
    sides = feature.body.axes if hinge is None else cross(hinge, feature.direction)[None]
    return float(np.ptp(feature.outline @ sides.T, axis=0).max())
