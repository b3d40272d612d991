"""Follows the nominal mechanism from pose to pose, in steps short enough to stay on its branch."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...errors import ModelError
from ...model.geometry import Array, length
from ..numerics.thresholds import NEGLIGIBLE, OPEN_LENGTH
from .system import OUTPUTS, POSTURE, RESIDUALS, System

IMAGINARY = 1e-30
# No step moves anything by more than this share of the mechanism's size.
_LONGEST, _SHORTEST = 0.3, 1e-7
_ITERATIONS = 12


class Pose(NamedTuple):
    """`inverse` gives the change of the unknowns, in their own units, that closes residuals.

    `slope` is the rate of the unknowns with the drivers. `crossings` counts the dead centres that
    were passed on the way from the saved pose.
    """

    offsets: Array
    phases: Array
    unknowns: Array
    inverse: Array
    slope: Array
    is_singular: bool = False
    crossings: int = 0


class Slopes(NamedTuple):
    """Of residuals or outputs, with the unknowns, the drivers, and the errors and states."""

    values: Array
    unknowns: Array
    drivers: Array
    inputs: Array


def slopes(system: System, pose: Pose, group: int, with_inputs: bool = False) -> Slopes:
    """By a complex step in every input at once."""
    counts = [len(pose.unknowns), len(pose.offsets)]
    counts += [len(system.errors), len(system.states)] if with_inputs else []
    ends = np.cumsum(counts)
    unknowns, drivers, *inputs = np.split(
        1j * IMAGINARY * np.eye(ends[-1], ends[-1] + 1), ends[:-1]
    )
    errors, states = inputs or (np.zeros(len(system.errors)), np.zeros(len(system.states)))
    program = system.program
    with np.errstate(all="ignore"):
        of_pose = [*(drivers + pose.offsets[:, None]), *pose.phases, *states]
        posed = program.posed(program.sampled(list(errors)), of_pose)
        found = program.read(posed, group, unknowns + pose.unknowns[:, None])
    rates = found.imag[:, :-1] / IMAGINARY
    return Slopes(found[:, -1].real, *np.split(rates, ends[:2], axis=1))


def read(system: System, pose: Pose, group: int) -> Any:
    program = system.program
    of_pose = [*pose.offsets, *pose.phases, *[0.0] * len(system.states)]
    posed = program.posed(program.sampled([0.0] * len(system.errors)), of_pose)
    return program.read(posed, group, pose.unknowns)


class Follower:
    """`saved` is the pose of the document. The rank of the equations there is taken as theirs."""

    def __init__(self, system: System, reaches: Array) -> None:
        """`reaches` is about how far, in mm, one unit of each driver moves the mechanism."""
        self._system, self._reaches, self._rank = system, reaches, -1
        nothing = np.zeros((len(system.start), len(reaches)))
        start = Pose(np.zeros(len(reaches)), system.phases, system.start, nothing, nothing)
        saved = self._closed(start)
        if saved is None:
            raise ModelError(
                "The loops cannot be closed exactly at the saved pose: it is at a dead centre, or "
                "its contacts contradict each other. Move it off this pose."
            )
        self.saved = saved

    def move(self, start: Pose, offsets: Array) -> Pose | None:
        """None if the mechanism cannot get there."""
        size, pose, stride = self._system.size, start, 1.0
        while (left := offsets - pose.offsets).any():
            moves = np.append(pose.slope @ left * self._system.reaches, left * self._reaches)
            share = min(1.0, stride * _LONGEST * size / np.abs(moves).max())
            target = offsets if share == 1 else pose.offsets + share * left
            guess = pose.unknowns + pose.slope @ (target - pose.offsets)
            found = self._closed(pose._replace(offsets=target, unknowns=guess))
            # A step that lands far from its guess may have jumped to another branch.
            miss = (
                np.abs((found.unknowns - guess) * self._system.reaches).max(initial=0)
                if found
                else 0
            )
            if found and miss <= 0.2 * share * np.abs(moves).max():
                pose, stride = found, min(2 * stride, 1.0)
            elif share * np.abs(left * self._reaches).max() < _SHORTEST * size:
                return None
            else:
                stride = share * np.abs(moves).max() / (2 * _LONGEST * size)
        return pose

    def outputs(self, pose: Pose) -> Array:
        return read(self._system, pose, OUTPUTS)

    def posture(self, pose: Pose) -> Array:
        return read(self._system, pose, POSTURE)[len(pose.phases) :]

    def _closed(self, pose: Pose) -> Pose | None:
        system, unknowns = self._system, pose.unknowns
        for _ in range(_ITERATIONS):
            found = slopes(system, pose._replace(unknowns=unknowns), RESIDUALS)
            if not np.isfinite(found.unknowns).all():
                return None
            left, singular, right = np.linalg.svd(
                found.unknowns / system.reaches, full_matrices=False
            )
            rank = int((singular > NEGLIGIBLE).sum())
            rank = rank if self._rank < 0 else min(rank, self._rank)
            inverse = (
                (right[:rank].T / singular[:rank]) @ left[:, :rank].T / system.reaches[:, None]
            )
            step = inverse @ found.values
            unknowns = unknowns - step
            # Newton's next step would be the square of this one.
            if length(step * system.reaches) < 1e-7 * system.size:
                break
        else:
            return None
        if np.abs(found.values - found.unknowns @ step).max(initial=0) > OPEN_LENGTH:
            return None
        self._rank = max(self._rank, rank)
        pose = pose._replace(unknowns=unknowns)
        phases = (
            read(system, pose, POSTURE)[: len(pose.phases)] if len(pose.phases) else pose.phases
        )
        if rank < self._rank or (
            rank and singular[rank - 1] < 100 * NEGLIGIBLE and pose.offsets.any()
        ):
            # The way on from a dead centre is the way by which it was reached.
            return pose._replace(phases=phases, is_singular=True)
        is_crossed = bool(
            pose.offsets.any() and orientation(pose.inverse, found.unknowns, system.reaches) < 0
        )
        slope = -inverse @ found.drivers
        return Pose(
            pose.offsets, phases, unknowns, inverse, slope, False, pose.crossings + is_crossed
        )


def orientation(inverse: Array, jacobian: Array, reaches: Array) -> Any:
    """Negative if a Jacobian is on the other side of a dead centre from the one inverted."""
    basis = solved_motions(inverse, reaches)
    return np.linalg.det(basis.T * reaches @ inverse @ jacobian @ (basis / reaches[:, None]))


def solved_motions(inverse: Array, reaches: Array) -> Array:
    """Orthonormal columns that span the motions, in mm, which the equations fix."""
    left, singular, _ = np.linalg.svd(inverse * reaches[:, None], full_matrices=False)
    return left[:, singular > 1e-9]
