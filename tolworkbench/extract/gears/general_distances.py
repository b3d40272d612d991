"""Gives a train the centre distances of those bores that have no location tolerance."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from ...model.dimension import Dimension
from ...model.geometry import Array, length
from ...model.mechanism import Feature, Shape
from ...model.train import Shaft
from ...model.words import listed
from ...solve.gears.effects import Distances
from .bore_distances import RANK_TOLERANCE, BoreDistance, BoreDistances, BoreLine, pseudo_inverse

ROUND_SHAPES = (Shape.CYLINDER, Shape.CIRCLE, Shape.CONE)
# A drawing's dimension may be this far off the line of centres, in radians, and still set it.
_ALONG_THE_LINE = 1e-3


class GeneralDistances:
    """The distances of a train: the specified ones, and the centre distances that those leave open.

    `specified` are the dimensions and parameters that move bearings, and `parameters` says which
    are the latter. `positions` has the datums of each bearing whose position has a tolerance, by
    the bearing's name. A centre distance in `named` has a tolerance of its own, so it always
    counts.
    """

    def __init__(
        self,
        bores: BoreDistances,
        specified: Distances,
        parameters: Collection[str],
        positions: Mapping[str, Sequence[Feature]],
        named: Collection[str],
    ) -> None:
        self._bores, self._specified, self._parameters = bores, specified, parameters
        self._motions = {d: bores.as_vector(moves) for d, moves in specified.items()}
        self._datums = {line: list(_locating_datums(line, positions)) for line in bores.lines}
        self._own_motions = self._projector()
        self.notes: list[str] = []
        given = [d for d in bores.distances if d.dimension.name in named]
        others = [d for d in bores.distances if d.dimension.name not in named]
        located = [d for d in others if self._is_located(d)]
        general = [d for d in others if all(d is not other for other in located)]
        # In a closed chain the longest distance is the one that follows from the others.
        general.sort(key=lambda d: round(d.dimension.nominal, 6))
        motions = bores.motions([*given, *located, *general])
        added = [d for d in (*given, *general) if d.dimension in motions]
        self.distances = {d: self._keeping(d, added, motions) for d in specified}
        self.distances |= {d.dimension: bores.as_moves(motions[d.dimension]) for d in added}
        for distance in (*given, *general):
            self.notes += self._notes_on(distance, distance.dimension in motions)

    def _projector(self) -> Array:
        """Return the projection on those motions of the bores that their own tolerances limit."""
        bores = self._bores
        rows = [np.zeros((1, 3 * len(bores.lines)))]
        rows += [bores.components(line) for line in bores.lines if self._datums[line]]
        for dimension, motion in self._motions.items():
            if dimension.name not in self._parameters:
                # A dimension of a sleeve does not say where that sleeve is in the housing.
                rows.append(motion * np.repeat([n.part == dimension.owner for n in bores.lines], 3))
        matrix = np.vstack(rows)
        return pseudo_inverse(matrix) @ matrix

    def _is_located(self, distance: BoreDistance) -> bool:
        """Return whether the bores' own tolerances limit a distance.

        A note is added if only the bores at one end have a position.
        """
        row = self._bores.row(distance)
        if length(row - self._own_motions @ row) < _ALONG_THE_LINE:
            return True
        by_parameters = (m for d, m in self._motions.items() if d.name in self._parameters)
        if any(abs(row @ motion) > _ALONG_THE_LINE for motion in by_parameters):
            return True
        frames = [[f for line in end for f in self._datums[line]] for end in distance.ends]
        if all(frames):
            return True
        for own, shaft, other in zip(frames, distance.shafts, distance.shafts[::-1], strict=True):
            if any(_is_on(datum, other) for datums in own for datum in datums):
                return True
            if not all(own):
                self.notes.append(
                    f"In {distance.dimension.owner}, a bore of {shaft.name} has a position "
                    f"tolerance and those of {other.name} have none. They are taken as its datum, "
                    "so their centre distance has no general tolerance."
                )
                return True
            if own:
                self.notes.append(
                    f"In {distance.dimension.owner}, no tolerance locates the bores of "
                    f"{other.name}, so {distance.dimension.name} counts as well as the position of "
                    f"those of {shaft.name}. Give both a position, or make one the other's datum."
                )
        return False

    def _keeping(
        self,
        dimension: Dimension,
        added: Sequence[BoreDistance],
        motions: Mapping[Dimension, Array],
    ) -> dict[str, Array]:
        """Return the motion of a specified distance while the added ones keep their values.

        A note is added if it then changes no centre distance.
        """
        bores, motion = self._bores, self._motions[dimension]
        moves = dict(self._specified[dimension])
        changed = [d for d in added if abs(bores.row(d) @ motion) > RANK_TOLERANCE]
        if not changed:
            return moves
        correction = -np.sum([(bores.row(d) @ motion) * motions[d.dimension] for d in changed], 0)
        if all(abs(bores.row(d) @ (motion + correction)) < RANK_TOLERANCE for d in bores.distances):
            self.notes.append(
                f"{dimension.name} changes no centre distance, because the bores are located from "
                f"each other by {listed(d.dimension.name for d in changed)}."
            )
        return moves | {n: moves.get(n, 0.0) + m for n, m in bores.as_moves(correction).items()}

    def _notes_on(self, distance: BoreDistance, is_added: bool) -> Iterator[str]:
        name = distance.dimension.name
        if not is_added:
            yield f"{name} follows from the other centre distances, so it is not a contributor."
        elif distance.is_split:
            first, second = sorted(shaft.name for shaft in distance.shafts)
            yield (
                f"{first} and {second} are not held by one part. {name} stands for the whole "
                "stack-up between them, which may be more than a general tolerance. Its tolerance "
                "should be that of the stack-up."
            )


def _locating_datums(
    line: BoreLine, positions: Mapping[str, Sequence[Feature]]
) -> Iterator[Sequence[Feature]]:
    """Yield the datums of each position tolerance that locates a bore line.

    A tolerance with a datum on the line itself, such as a coaxiality, only aligns its bores.
    """
    for bearing in line.bearings:
        datums = positions.get(bearing.name)
        if datums is not None and not any(_is_on(datum, line.axis) for datum in datums):
            yield datums


def _is_on(feature: Feature, shaft: Shaft) -> bool:
    """Return whether a feature is round, and on the axis of a shaft."""
    return feature.shape in ROUND_SHAPES and shaft.is_on(feature.origin, feature.direction)
