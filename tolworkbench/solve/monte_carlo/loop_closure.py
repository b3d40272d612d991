"""Closes the loops of many samples at once, from the nominal solution at each pose."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...model.geometry import Array
from ..motion.continuation import IMAGINARY, Pose, slopes, solved_motions
from ..motion.program import Slots
from ..motion.system import OUTPUTS, RESIDUALS, System

# A loop counts as closed when the solver's step is less than this share of the mechanism's size.
CLOSED = 1e-9
_CHORD_STEPS, _NEWTON_STEPS = 24, 30


class Linearised(NamedTuple):
    """All that the samples need of the nominal mechanism. The first axis of each field is the pose.

    `inverse` gives the change of the unknowns from the residuals, and `guess` gives it from the
    errors and the fits' states. `relief` is what each output would lose if the remaining residuals
    were shared as the static model shares misfit.
    """

    inputs: Array
    unknowns: Array
    inverse: Array
    guess: Array
    relief: Array
    nominal: Array

    def part(self, poses: slice) -> Linearised:
        """Return the linearisation at some of the poses."""
        return Linearised(*(field[poses] for field in self))


def linearise(system: System, poses: Sequence[Pose], sensitivities: Sequence[Array]) -> Linearised:
    """Linearise the exact equations at each pose.

    `sensitivities` has those of the static model at each pose, with the shape (outputs, errors).
    """
    per_pose = []
    for pose, static_rates in zip(poses, sensitivities, strict=True):
        residuals, outputs = (slopes(system, pose, group, True) for group in (RESIDUALS, OUTPUTS))
        guess = -pose.inverse @ residuals.inputs
        count = len(system.errors)
        unclosed = (residuals.inputs + residuals.unknowns @ guess)[:, :count]
        excess = (outputs.inputs + outputs.unknowns @ guess)[:, :count] - static_rates
        relief = np.zeros((len(static_rates), len(unclosed)))
        if np.abs(unclosed).max(initial=0) > 1e-5:
            relief = excess @ np.linalg.pinv(unclosed, 1e-5 / np.abs(unclosed).max())
            relief *= np.abs(relief) > 1e-9
        inputs = np.append(pose.offsets, pose.phases)
        per_pose.append((inputs, pose.unknowns, pose.inverse, guess, relief, outputs.values))
    return Linearised(*map(np.array, zip(*per_pose, strict=True)))


def close(system: System, at: Linearised, errors: Array, sampled: Slots, states: Array) -> Array:
    """Close the loops of each sample at each pose, and return the outputs.

    The outputs have the shape (outputs, poses, samples), and are NaN where a sample cannot be
    assembled. `errors` has the shape (errors, samples), and `sampled` has the slots that were
    filled from it. `states` has the shape (states, poses, samples).

    Steps with the nominal Jacobian close nearly all samples. Newton's method takes the rest.
    """
    program, count = system.program, len(errors)
    with np.errstate(all="ignore"):
        posed = program.posed(sampled, [*at.inputs.T[:, :, None], *states])
        unknowns = at.guess[:, :, :count] @ errors + at.unknowns[:, :, None]
        if len(states):
            unknowns += at.guess[:, :, count:] @ states.swapaxes(0, 1)
        is_open, residuals = _by_chords(system, at, posed, unknowns)
        if is_open is not None:
            for pose in np.flatnonzero(is_open.any(axis=1)).tolist():
                is_left_open = is_open[pose]
                inputs = errors[:, is_left_open], [*at.inputs[pose], *states[:, pose, is_left_open]]
                solved = _by_newton(system, at.part(slice(pose, pose + 1)), *inputs)
                unknowns[pose][:, is_left_open], residuals[pose][:, is_left_open] = solved
        outputs = program.read(posed, OUTPUTS, unknowns.swapaxes(0, 1))
        if at.relief.any():
            outputs -= (at.relief @ residuals).swapaxes(0, 1)
        if is_open is not None:
            outputs[:, ~np.isfinite(unknowns).all(axis=1)] = np.nan
    return outputs


def _by_chords(system: System, at: Linearised, posed: Slots, unknowns: Array) -> tuple[Any, Array]:
    """Correct `unknowns` in place, by steps with the nominal Jacobian.

    Return which samples are still open, or None if all are closed, and the residuals.
    """
    reaches, tolerance = system.reaches[:, None], CLOSED * system.size
    last_size = np.inf
    for count in range(_CHORD_STEPS):
        residuals = system.program.read(posed, RESIDUALS, unknowns.swapaxes(0, 1)).swapaxes(0, 1)
        step = at.inverse @ residuals
        unknowns -= step
        np.abs(step, out=step)
        size = float((step.max(axis=2, initial=0) * system.reaches).max(initial=0))
        # The steps shrink in a fixed ratio, so the last two tell how much is left.
        if size < tolerance or (
            count and 4 * size * size < tolerance * last_size and not at.relief.any()
        ):
            return None, residuals
        if not size < 0.7 * last_size and count > 3:
            break
        last_size = size
    return ~((step * reaches).max(axis=1, initial=0) < tolerance), residuals


def _by_newton(
    system: System, at: Linearised, errors: Array, inputs: list[Any]
) -> tuple[Array, Array]:
    """Close some samples at one pose by Newton's method, and return their unknowns and residuals.

    The unknowns are NaN for a sample that does not converge. They are also NaN for one that ends
    beyond a dead centre, because it is then on another branch.
    """
    program, reaches, count = system.program, system.reaches[:, None], errors.shape[1]
    basis = solved_motions(at.inverse[0], system.reaches)
    motions, reduced = basis / reaches, basis.T * system.reaches @ at.inverse[0]
    posed = program.posed(program.sampled(list(errors)), inputs)
    unknowns = np.repeat(at.unknowns.T, count, axis=1)
    for _ in range(_NEWTON_STEPS):
        stepped = program.read(
            posed, RESIDUALS, unknowns[:, None] + 1j * IMAGINARY * motions[:, :, None]
        )
        jacobians = np.tensordot(reduced, stepped.imag / IMAGINARY, 1).transpose(2, 0, 1)
        is_on_branch = np.linalg.det(np.nan_to_num(jacobians)) > 1e-12
        jacobians[~is_on_branch] = np.eye(len(reduced))
        step = np.linalg.solve(jacobians, (reduced @ stepped[:, 0].real).T[:, :, None])[:, :, 0].T
        sizes = np.where(is_on_branch, np.linalg.norm(step, axis=0), np.nan)
        unknowns -= motions @ (step * np.minimum(1, 0.1 * system.size / sizes))
        if not (sizes > CLOSED * system.size).any():
            break
    unknowns[:, ~(sizes <= CLOSED * system.size)] = np.nan
    return unknowns, stepped[:, 0].real
