"""Finds the seats of a block that are redundant, so that some of them can open."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...model.dimension import Dimension
from ...model.geometry import Array, force
from ...model.mechanism import Pair
from ..numerics.disjoint_sets import DisjointSets
from ..numerics.matrices import Matrix
from ..play.resting import RestingStates
from .kinematics import Kinematics
from .load_sharing import contact_forces, is_compliant, seat_stresses
from .topology import Node, node

# Faces are found to be parallel to about this angle, so a smaller force in a self-stress is noise.
_NOISE = 1e-4
# Two forces are on one line if they miss each other by less than this share of the block.
_IN_LINE = 0.02


class RedundantSeats(NamedTuple):
    """One group of seats that self-stresses tie together.

    `openings` has how far a unit gap at each support opens the block's rows. `gaps` has gaps that
    would close the loops, per unit of each of `dimensions`. The columns of `stresses` span the
    self-stresses that the gaps relieve.
    """

    pairs: Sequence[Pair]
    states: RestingStates
    openings: Array
    dimensions: Sequence[Dimension]
    gaps: Array
    stresses: Array


def redundant_seats(
    kinematics: Kinematics,
    errors: Matrix,
    dimensions: Sequence[Dimension],
    depth: Mapping[Node, int],
) -> Iterator[RedundantSeats]:
    """Yield the groups of a block. `errors` has how far each dimension opens each row."""
    if not (kinematics.redundancy and any(pair.supports for pair in kinematics.block.pairs)):
        return
    rows = kinematics.rows[: kinematics.joint_count]
    stresses = seat_stresses(contact_forces(kinematics), kinematics.factors.self_stresses)
    is_stressed = np.abs(stresses).max(axis=1, initial=0) > _NOISE
    rows_of_pair = defaultdict(list)
    for index, row in enumerate(rows):
        if row.pair.supports and not is_compliant(row):
            rows_of_pair[row.pair].append(index)
    # Of seats in series, the one that is farthest from the ground opens, so it comes first.
    seats = sorted(
        (pair for pair, indices in rows_of_pair.items() if is_stressed[indices].any()),
        key=lambda pair: (-sum(depth[node(body)] for body in pair.bodies), pair.name),
    )
    if not seats:
        return
    each = [_seat_supports(kinematics, p, rows_of_pair[p], is_stressed) for p in seats]
    owners = [pair for pair, (opens, _) in zip(seats, each, strict=True) for _ in opens.T]
    openings = np.hstack([opens for opens, _ in each])
    flatness, start = [], 0
    for opens, warps in each:
        after = len(owners) - start - opens.shape[1]
        flatness.append(np.pad(warps, ((0, 0), (start, after))))
        start += opens.shape[1]
    ties = np.vstack([stresses.T @ openings, *flatness])
    misfit = np.pad((errors.T @ stresses).T, ((0, len(ties) - stresses.shape[1]), (0, 0)))
    pushes = openings.T @ kinematics.wrenches[: len(rows)] @ kinematics.to_twist
    for members in _groups(ties):
        kept = _without_series(ties, pushes, members)
        left, singular, right = np.linalg.svd(ties[:, kept])
        rank = int((singular > _NOISE).sum())
        gaps = (right[:rank].T / singular[:rank]) @ left[:, :rank].T @ misfit
        acting = np.flatnonzero(np.abs(gaps).max(axis=0, initial=0) > _NOISE)
        weights = np.array([1 / owners.count(owners[index]) for index in kept])
        yield RedundantSeats(
            list(dict.fromkeys(owners[index] for index in members)),
            RestingStates(right[rank:].T, weights),
            openings[:, kept],
            [dimensions[index] for index in acting.tolist()],
            gaps[:, acting],
            stresses @ ties[: stresses.shape[1], kept],
        )


def _seat_supports(
    kinematics: Kinematics, pair: Pair, rows: Sequence[int], is_stressed: Array
) -> tuple[Array, Array]:
    """Return how far a gap at each support of a seat opens the rows, and the ties among the gaps.

    A seat that carries a redundant moment can rock on its corners, whose gaps must lie in a plane.
    Any other seat opens as a whole.
    """
    if len(pair.supports) == 1 or not is_stressed[list(rows[1:])].any():
        return np.eye(kinematics.joint_count)[:, [rows[0]]], np.zeros((0, 1))
    frame = pair.frames[0]
    points = frame.origin + np.array(pair.supports) @ np.array([frame.x, frame.y])
    pushes = force(np.broadcast_to(frame.z, points.shape), points)
    to_gaps = np.linalg.lstsq(kinematics.wrenches[list(rows)].T, pushes.T, rcond=None)[0].T
    openings = np.zeros((kinematics.joint_count, len(points)))
    openings[list(rows)] = np.linalg.pinv(to_gaps)
    return openings, np.linalg.svd(to_gaps)[0][:, len(rows) :].T


def _groups(ties: Array) -> list[list[int]]:
    """Return the supports in groups, such that no self-stress needs two of the groups."""
    _, singular, right = np.linalg.svd(ties, full_matrices=False)
    basis = right[singular > _NOISE]
    is_tied = np.abs(basis.T @ basis) > _NOISE
    groups = DisjointSets(np.flatnonzero(is_tied.diagonal()).tolist())
    for row in is_tied[is_tied.diagonal()]:
        groups.join(*np.flatnonzero(row & is_tied.diagonal()).tolist())
    return [sorted(members) for members in groups.members().values()]


def _without_series(ties: Array, pushes: Array, members: Sequence[int]) -> list[int]:
    """Return the supports without those that are in series with an earlier one.

    Such supports carry one force on one line, as the two ends of a post do. `pushes` has the
    wrench of a unit gap at each support.
    """
    kept: list[int] = []
    for index in members:
        is_alike = np.abs(ties[:, kept] - ties[:, [index]]).max(axis=0, initial=0) < _NOISE
        misses = (
            np.abs(pushes[kept] - sign * pushes[index]).max(axis=1, initial=0) for sign in (1, -1)
        )
        if not (is_alike & (np.minimum(*misses) < _IN_LINE)).any():
            kept.append(index)
    return kept
