"""Closes the loops of many samples at once, from the nominal solution at each pose."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...model.geometry import Array
from ..motion.continuation import IMAGINARY, Pose, slopes, solved_motions
from ..motion.program import Slots
from ..motion.system import OUTPUTS, RESIDUALS, System

# Of the mechanism's size.
CLOSED = 1e-9
_CHORD_STEPS, _NEWTON_STEPS = 24, 30


class Linearised(NamedTuple):
    """All that the samples need of the nominal mechanism. The first axis of each is the pose.

    `inverse` and `guess` give the unknowns from the residuals, and from the errors and states.
    `relief` is what each output would lose if the residuals that are left were shared as the static
    model shares misfit.
    """

    inputs: Array
    unknowns: Array
    inverse: Array
    guess: Array
    relief: Array
    nominal: Array

    def part(self, poses: slice) -> Linearised:
        return Linearised(*(own[poses] for own in self))


def linearise(system: System, poses: Sequence[Pose], sensitivities: Sequence[Array]) -> Linearised:
    """`sensitivities` are the static model's at each pose, with the shape (outputs, errors)."""
    found = []
    for pose, wanted in zip(poses, sensitivities, strict=True):
        residuals, outputs = (slopes(system, pose, group, True) for group in (RESIDUALS, OUTPUTS))
        guess = -pose.inverse @ residuals.inputs
        count = len(system.errors)
        left = (residuals.inputs + residuals.unknowns @ guess)[:, :count]
        excess = (outputs.inputs + outputs.unknowns @ guess)[:, :count] - wanted
        relief = np.zeros((len(wanted), len(left)))
        if np.abs(left).max(initial=0) > 1e-5:
            relief = excess @ np.linalg.pinv(left, 1e-5 / np.abs(left).max())
            relief *= np.abs(relief) > 1e-9
        inputs = np.append(pose.offsets, pose.phases)
        found.append((inputs, pose.unknowns, pose.inverse, guess, relief, outputs.values))
    return Linearised(*map(np.array, zip(*found, strict=True)))


def close(system: System, at: Linearised, errors: Array, sampled: Slots, states: Array) -> Array:
    """The outputs, with the shape (outputs, poses, samples); NaN where a sample cannot be built.

    `errors` has the shape (errors, samples) and has filled `sampled`; `states` has the shape
    (states, poses, samples). Steps with the nominal Jacobian do for nearly all samples.
    """
    program, count = system.program, len(errors)
    with np.errstate(all="ignore"):
        posed = program.posed(sampled, [*at.inputs.T[:, :, None], *states])
        unknowns = at.guess[:, :, :count] @ errors + at.unknowns[:, :, None]
        if len(states):
            unknowns += at.guess[:, :, count:] @ states.swapaxes(0, 1)
        is_open, residuals = _by_chords(system, at, posed, unknowns)
        for pose in np.flatnonzero(is_open.any(axis=1)).tolist() if is_open is not None else ():
            own = is_open[pose]
            given = errors[:, own], [*at.inputs[pose], *states[:, pose, own]]
            found = _by_newton(system, at.part(slice(pose, pose + 1)), *given)
            unknowns[pose][:, own], residuals[pose][:, own] = found
        outputs = program.read(posed, OUTPUTS, unknowns.swapaxes(0, 1))
        if at.relief.any():
            outputs -= (at.relief @ residuals).swapaxes(0, 1)
        if is_open is not None:
            outputs[:, ~np.isfinite(unknowns).all(axis=1)] = np.nan
    return outputs


def _by_chords(system: System, at: Linearised, posed: Slots, unknowns: Array) -> tuple[Any, Array]:
    """Corrects `unknowns`. Returns which samples are still open, or None, and their residuals."""
    reaches, enough = system.reaches[:, None], CLOSED * system.size
    before = np.inf
    for count in range(_CHORD_STEPS):
        residuals = system.program.read(posed, RESIDUALS, unknowns.swapaxes(0, 1)).swapaxes(0, 1)
        step = at.inverse @ residuals
        unknowns -= step
        np.abs(step, out=step)
        size = float((step.max(axis=2, initial=0) * system.reaches).max(initial=0))
        # The steps shrink in a fixed ratio, so the last two tell how much is left.
        if size < enough or (count and 4 * size * size < enough * before and not at.relief.any()):
            return None, residuals
        if not size < 0.7 * before and count > 3:
            break
        before = size
    return ~((step * reaches).max(axis=1, initial=0) < enough), residuals


def _by_newton(
    system: System, at: Linearised, errors: Array, inputs: list[Any]
) -> tuple[Array, Array]:
    """For some samples at one pose. One that ends beyond a dead centre is on another branch."""
    program, reaches, count = system.program, system.reaches[:, None], errors.shape[1]
    basis = solved_motions(at.inverse[0], system.reaches)
    motions, reduced = basis / reaches, basis.T * system.reaches @ at.inverse[0]
    posed = program.posed(program.sampled(list(errors)), inputs)
    unknowns = np.repeat(at.unknowns.T, count, axis=1)
    for _ in range(_NEWTON_STEPS):
        found = program.read(
            posed, RESIDUALS, unknowns[:, None] + 1j * IMAGINARY * motions[:, :, None]
        )
        jacobians = np.tensordot(reduced, found.imag / IMAGINARY, 1).transpose(2, 0, 1)
        is_sound = np.linalg.det(np.nan_to_num(jacobians)) > 1e-12
        jacobians[~is_sound] = np.eye(len(reduced))
        step = np.linalg.solve(jacobians, (reduced @ found[:, 0].real).T[:, :, None])[:, :, 0].T
        sizes = np.where(is_sound, np.linalg.norm(step, axis=0), np.nan)
        unknowns -= motions @ (step * np.minimum(1, 0.1 * system.size / sizes))
        if not (sizes > CLOSED * system.size).any():
            break
    unknowns[:, ~(sizes <= CLOSED * system.size)] = np.nan
    return unknowns, found[:, 0].real
