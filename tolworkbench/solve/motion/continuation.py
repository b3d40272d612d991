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
_LONGEST_STEP, _SHORTEST_STEP = 0.3, 1e-7
_ITERATIONS = 12


class Pose(NamedTuple):
    """One exactly solved pose of the nominal mechanism.

    `inverse` maps residuals to the change of the unknowns, in their own units, that closes them.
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
    """The values of the residuals or the outputs at one pose, and their derivatives.

    The derivatives are with respect to the `unknowns`, the `drivers`, and the `inputs`, which are
    the errors and then the fits' states.
    """

    values: Array
    unknowns: Array
    drivers: Array
    inputs: Array


def slopes(system: System, pose: Pose, group: int, with_inputs: bool = False) -> Slopes:
    """Return the values and derivatives of a group, by a complex step in every input at once."""
    counts = [len(pose.unknowns), len(pose.offsets)]
    if with_inputs:
        counts += [len(system.errors), len(system.states)]
    ends = np.cumsum(counts)
    unknowns, drivers, *inputs = np.split(
        1j * IMAGINARY * np.eye(ends[-1], ends[-1] + 1), ends[:-1]
    )
    errors, states = inputs or (np.zeros(len(system.errors)), np.zeros(len(system.states)))
    program = system.program
    with np.errstate(all="ignore"):
        pose_inputs = [*(drivers + pose.offsets[:, None]), *pose.phases, *states]
        posed = program.posed(program.sampled(list(errors)), pose_inputs)
        stepped = program.read(posed, group, unknowns + pose.unknowns[:, None])
    rates = stepped.imag[:, :-1] / IMAGINARY
    return Slopes(stepped[:, -1].real, *np.split(rates, ends[:2], axis=1))


def read(system: System, pose: Pose, group: int) -> Any:
    """Return the values of a group at a pose, with no errors and with the fits centred."""
    program = system.program
    pose_inputs = [*pose.offsets, *pose.phases, *[0.0] * len(system.states)]
    posed = program.posed(program.sampled([0.0] * len(system.errors)), pose_inputs)
    return program.read(posed, group, pose.unknowns)


class Follower:
    """Moves the nominal mechanism from pose to pose.

    `saved` is the pose of the document. The rank of the equations at that pose is taken as their
    true rank.
    """

    def __init__(self, system: System, reaches: Array) -> None:
        """Close the loops at the saved pose.

        `reaches` is about how far, in mm, one unit of each driver moves the mechanism.
        """
        self._system, self._reaches, self._rank = system, reaches, -1
        zeros = np.zeros((len(system.start), len(reaches)))
        start = Pose(np.zeros(len(reaches)), system.phases, system.start, zeros, zeros)
        saved = self._closed(start)
        if saved is None:
            raise ModelError(
                "The loops cannot be closed exactly at the saved pose: it is at a dead centre, or "
                "its contacts contradict each other. Move it off this pose."
            )
        self.saved = saved

    def move(self, start: Pose, offsets: Array) -> Pose | None:
        """Return the pose with these driver offsets, or None if it cannot be reached."""
        size, pose, stride = self._system.size, start, 1.0
        while (to_go := offsets - pose.offsets).any():
            moves = np.append(pose.slope @ to_go * self._system.reaches, to_go * self._reaches)
            share = min(1.0, stride * _LONGEST_STEP * size / np.abs(moves).max())
            target = offsets if share == 1 else pose.offsets + share * to_go
            guess = pose.unknowns + pose.slope @ (target - pose.offsets)
            closed = self._closed(pose._replace(offsets=target, unknowns=guess))
            # A step that lands far from its guess may have jumped to another branch.
            miss = 0
            if closed:
                miss = np.abs((closed.unknowns - guess) * self._system.reaches).max(initial=0)
            if closed and miss <= 0.2 * share * np.abs(moves).max():
                pose, stride = closed, min(2 * stride, 1.0)
            elif share * np.abs(to_go * self._reaches).max() < _SHORTEST_STEP * size:
                return None
            else:
                stride = share * np.abs(moves).max() / (2 * _LONGEST_STEP * size)
        return pose

    def outputs(self, pose: Pose) -> Array:
        return read(self._system, pose, OUTPUTS)

    def posture(self, pose: Pose) -> Array:
        return read(self._system, pose, POSTURE)[len(pose.phases) :]

    def _closed(self, pose: Pose) -> Pose | None:
        """Return the pose with its loops closed by Newton's method, or None if that fails."""
        system, unknowns = self._system, pose.unknowns
        for _ in range(_ITERATIONS):
            residuals = slopes(system, pose._replace(unknowns=unknowns), RESIDUALS)
            if not np.isfinite(residuals.unknowns).all():
                return None
            left, singular, right = np.linalg.svd(
                residuals.unknowns / system.reaches, full_matrices=False
            )
            rank = int((singular > NEGLIGIBLE).sum())
            rank = rank if self._rank < 0 else min(rank, self._rank)
            inverse = (
                (right[:rank].T / singular[:rank]) @ left[:, :rank].T / system.reaches[:, None]
            )
            step = inverse @ residuals.values
            unknowns = unknowns - step
            # Newton's next step would be the square of this one.
            if length(step * system.reaches) < 1e-7 * system.size:
                break
        else:
            return None
        if np.abs(residuals.values - residuals.unknowns @ step).max(initial=0) > OPEN_LENGTH:
            return None
        self._rank = max(self._rank, rank)
        pose = pose._replace(unknowns=unknowns)
        phases = (
            read(system, pose, POSTURE)[: len(pose.phases)] if len(pose.phases) else pose.phases
        )
        if rank < self._rank or (
            rank and singular[rank - 1] < 100 * NEGLIGIBLE and pose.offsets.any()
        ):
            # The old slope is kept, so that the mechanism leaves a dead centre as it arrived.
            return pose._replace(phases=phases, is_singular=True)
        is_crossed = bool(
            pose.offsets.any() and orientation(pose.inverse, residuals.unknowns, system.reaches) < 0
        )
        slope = -inverse @ residuals.drivers
        return Pose(
            pose.offsets, phases, unknowns, inverse, slope, False, pose.crossings + is_crossed
        )


def orientation(inverse: Array, jacobian: Array, reaches: Array) -> Any:
    """Return a number that is negative if a dead centre lies between two poses.

    `inverse` is the inverted Jacobian of one pose, and `jacobian` is the Jacobian of the other.
    """
    basis = solved_motions(inverse, reaches)
    return np.linalg.det(basis.T * reaches @ inverse @ jacobian @ (basis / reaches[:, None]))


def solved_motions(inverse: Array, reaches: Array) -> Array:
    """Return orthonormal columns that span the motions, in mm, which the equations determine."""
    left, singular, _ = np.linalg.svd(inverse * reaches[:, None], full_matrices=False)
    return left[:, singular > 1e-9]
