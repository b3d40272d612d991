"""Finds the distances between the bores of meshing shafts, and how each one moves the bores."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...model.dimension import MM, Dimension, DimensionKind, Gearing
from ...model.geometry import Array, length, unit
from ...model.location import Location
from ...model.train import FIXED, SLIDES, Bearing, Shaft, Train
from ...solve.gears.features import BORES, CENTRE_DISTANCE
from ...solve.gears.meshes import Mesh, find_meshes

# The rows and motions here are of the order of 1, so a singular value below this is zero.
RANK_TOLERANCE = 1e-5


@dataclass(frozen=True, eq=False)
class BoreLine:
    """The bores that one part has on one axis. They are machined in line, and move as one.

    `axis` is the first of the shafts on that axis, and `host` is that of the `bearings`.
    """

    part: str
    axis: Shaft
    host: str
    bearings: Sequence[Bearing]


class BoreDistance(NamedTuple):
    """The distance between the bores of two meshing shafts, with the bore lines at each end.

    `direction` points from the first end to the second. An end has no bore lines if it is a fixed
    gear, or the axis of the carrier that holds the other end. `is_split` means that no one part has
    both ends.
    """

    dimension: Dimension
    shafts: tuple[Shaft, Shaft]
    ends: tuple[Sequence[BoreLine], Sequence[BoreLine]]
    direction: Array
    is_split: bool


class BoreDistances:
    """The bore lines of a train that was read from an assembly, and the distances between them.

    A motion of the bores is a vector with three components for each of `lines`.
    """

    def __init__(self, train: Train) -> None:
        self._train = train
        self.lines = list(self._bore_lines())
        by_place: dict[tuple[str, frozenset[Shaft]], BoreDistance] = {}
        meshes = find_meshes(train)[0] if self.lines else []
        for mesh in sorted(meshes, key=lambda mesh: sorted(mesh.shafts)):
            for distance in self._distances_of(mesh):
                # Meshes between the same two axes, as in a reverted train, have one distance.
                axes = frozenset(map(self._axis_of, distance.shafts))
                by_place.setdefault((distance.dimension.owner, axes), distance)
        self.distances = list(by_place.values())

    def row(self, distance: BoreDistance) -> Array:
        """Return the row that gives the change of a distance under a motion of the bores."""
        return np.asarray(distance.direction @ self._relative_motion(*distance.ends))

    def components(self, line: BoreLine) -> Array:
        """Return the three rows that pick the motion of one bore line."""
        return np.eye(3, 3 * len(self.lines), 3 * self.lines.index(line))

    def as_vector(self, moves: Mapping[str, Array]) -> Array:
        """Return the motion of the bores that has these motions of the bearings, by name."""
        return np.ravel(
            [
                np.mean([moves.get(b.name, np.zeros(3)) for b in line.bearings], axis=0)
                for line in self.lines
            ]
        )

    def as_moves(self, motion: Array) -> dict[str, Array]:
        """Return the motion of each bearing under a motion of the bores, by name."""
        lines = zip(self.lines, motion.reshape(-1, 3), strict=True)
        return {bearing.name: move for line, move in lines for bearing in line.bearings}

    def motions(self, distances: Sequence[BoreDistance]) -> dict[Dimension, Array]:
        """Return, for each distance, the motion that adds 1 to it while the others stay the same.

        A distance that follows from the earlier ones is left out. Distances alone do not fix the
        bores, so the motion is the one that least turns the lines of centres and tilts the shafts.
        In an open chain, all that lies beyond the distance then moves along its line of centres.
        """
        fixed_axes = {self._axis_of(s) for s in self._train.shafts if s.motion == FIXED}
        # A fixed gear cannot follow the bores that are on its axis, so those stay where they are.
        is_free = np.repeat([bool(n.host) or n.axis not in fixed_axes for n in self.lines], 3)
        rows: dict[Dimension, Array] = {}
        for distance in distances:
            row = self.row(distance) * is_free
            if np.linalg.matrix_rank(np.array([*rows.values(), row]), RANK_TOLERANCE) > len(rows):
                rows[distance.dimension] = row
        if not rows:
            return {}
        distortions = [
            (np.eye(3) - np.outer(d.direction, d.direction)) @ self._relative_motion(*d.ends)
            for d in distances
        ]
        distortions += [
            self._relative_motion([a], [b])
            for a, b in itertools.combinations(self.lines, 2)
            if (a.axis, a.host) == (b.axis, b.host)
        ]
        distortion, matrix = np.vstack(distortions) * is_free, np.array(list(rows.values()))
        least = np.linalg.pinv(matrix)
        keeping = np.eye(len(is_free)) - least @ matrix
        motions = least - pseudo_inverse(distortion @ keeping) @ distortion @ least
        return dict(zip(rows, motions.T, strict=True))

    def _relative_motion(self, first: Sequence[BoreLine], second: Sequence[BoreLine]) -> Array:
        """Return the rows that give the mean motion of `second`, less that of `first`."""
        rows = np.zeros((3, 3 * len(self.lines)))
        for sign, lines in ((-1, first), (1, second)):
            for line in lines:
                rows += sign * self.components(line) / len(lines)
        return rows

    def _axis_of(self, shaft: Shaft) -> Shaft:
        """Return the first shaft that is on the same axis as this one."""
        return next(s for s in self._train.shafts if s.is_on(shaft.origin, shaft.axis))

    def _bore_lines(self) -> Iterator[BoreLine]:
        """Yield the bore lines of the bearings that were read from the assembly.

        A bearing counts to the innermost of its mounts that also holds another axis. That passes
        over a sleeve, a cap or a stub axle, and stops at a cover that has the bores of two shafts.
        """
        axes = {
            b: self._axis_of(self._train.shaft(b.shaft)) for b in self._train.bearings if b.mounts
        }
        axes_in: defaultdict[str, set[Shaft]] = defaultdict(set)
        for bearing, axis in axes.items():
            for mount in bearing.mounts:
                axes_in[mount.part].add(axis)
        grouped: defaultdict[tuple[str, Shaft, str], list[Bearing]] = defaultdict(list)
        for bearing, axis in axes.items():
            holder = next((m for m in bearing.mounts if len(axes_in[m.part]) > 1), None)
            grouped[(holder or bearing.mounts[-1]).part, axis, bearing.host].append(bearing)
        return (BoreLine(*key, bearings) for key, bearings in grouped.items())

    def _lines_of(self, shaft: Shaft) -> list[BoreLine]:
        """Return the bore lines that locate a shaft's axis.

        If it turns on another shaft on the same axis, those are the bore lines of that shaft.
        """
        shafts, bearings = [shaft], []
        for carried in shafts:
            for bearing in self._train.bearings_of(carried.name):
                host = self._train.shaft(bearing.host) if bearing.host else None
                if not host or host.motion == SLIDES or not shaft.is_on(host.origin, host.axis):
                    bearings.append(bearing)
                elif host not in shafts:
                    shafts.append(host)
        return [line for line in self.lines if any(b in bearings for b in line.bearings)]

    def _distances_of(self, mesh: Mesh) -> Iterator[BoreDistance]:
        """Yield the distance of a mesh in each part that has one. Bevel gears have none."""
        if mesh.centres is None:
            return
        train = self._train
        shafts = [train.shaft(name) for name in mesh.shafts]
        ends = [self._lines_of(shaft) for shaft in shafts]
        depths = [self._carrier_count(shaft) for shaft in shafts]
        # A planet is located in its carrier, which knows nothing of the bores of the sun.
        held = [i for i in (0, 1) if shafts[i].motion != FIXED and depths[i] == max(depths)]
        if len(held) == 1:
            other = mesh.gears[1 - held[0]]
            other_parts = {other.part, other.seat.carrying.part if other.seat else ""}
            for line in ends[held[0]]:
                carrier = train.shaft(line.host) if line.host else None
                is_radius = carrier and train.shaft(other.shaft).is_on(carrier.origin, carrier.axis)
                is_split = not is_radius and line.part not in other_parts
                first, second = ([line], []) if held[0] == 0 else ([], [line])
                yield self._distance(mesh, line.part, (first, second), is_split)
        elif held and all(ends):
            common = [(a, b) for a, b in itertools.product(*ends) if a.part == b.part]
            for a, b in common:
                yield self._distance(mesh, a.part, ([a], [b]), is_split=False)
            if not common:
                owner = min(line.part for end in ends for line in end)
                yield self._distance(mesh, owner, (ends[0], ends[1]), is_split=True)

    def _carrier_count(self, shaft: Shaft) -> int:
        """Return the number of carriers between a shaft and the housing."""
        carrier = self._train.carrier(shaft.name)
        return 1 + self._carrier_count(self._train.shaft(carrier)) if carrier else 0

    def _distance(
        self,
        mesh: Mesh,
        part: str,
        ends: tuple[Sequence[BoreLine], Sequence[BoreLine]],
        is_split: bool,
    ) -> BoreDistance:
        """Return the distance of a mesh that `part` owns, drawn at one of that part's bores."""
        assert mesh.centres is not None
        start, end = mesh.centres
        lines = [*ends[0], *ends[1]]
        drawn_at = next(line for line in lines if line.part == part)
        axis = self._train.shaft(mesh.shafts[0]).axis
        shift = axis * ((self._train.point(drawn_at.bearings[0]) - start) @ axis)
        elements = (
            element
            for line in lines
            for bearing in line.bearings
            for mount in bearing.mounts
            if mount.part == line.part
            for element in mount.elements
        )
        first, second = sorted(mesh.shafts)
        dimension = Dimension(
            f"{part}.{first}-{second}.{CENTRE_DISTANCE}",
            DimensionKind.LENGTH,
            part,
            length(end - start),
            MM,
            f"centre distance between the bores of {first} and {second}",
            shares=(f"gears.{CENTRE_DISTANCE}",),
            location=Location(
                tuple(dict.fromkeys(elements)),
                tuple(tuple((point + shift).tolist()) for point in (start, end)),
            ),
            gearing=Gearing("", part, BORES),
        )
        shafts = self._train.shaft(mesh.shafts[0]), self._train.shaft(mesh.shafts[1])
        return BoreDistance(dimension, shafts, ends, unit(end - start), is_split)


def pseudo_inverse(matrix: Array) -> Array:
    """Return the pseudo-inverse, with an absolute threshold, as the matrix may be all round-off."""
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    is_kept = values > RANK_TOLERANCE
    return np.asarray((right[is_kept].T / values[is_kept]) @ left[:, is_kept].T)
