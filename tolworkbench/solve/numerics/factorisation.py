"""Factorises a block's joint equations into free motions, self-stresses and a pseudo-inverse.

A singular value of `threshold` or less counts as zero. Vectors are columns, and several may be
passed side by side. An opening is the amount by which the equation of one row is not met.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Protocol

import numpy as np

from ...libraries import require
from ...model.geometry import Array
from .matrices import Matrix, dense, factorised
from .thresholds import NEGLIGIBLE

_PROBES = 8
_INVERSE_ITERATIONS = 4


class Factors(Protocol):
    """The factorised Jacobian of a block's joint equations.

    Attributes:
        free_motions: Orthonormal columns that span the motions that no row resists.
        redundancy: The number of independent self-stresses.
        weakest: The smallest singular value that does not count as zero, and the forces in the rows
            that belong to it. It is None if there is no such value.
    """

    free_motions: Array
    redundancy: int
    weakest: tuple[float, Array] | None

    @property
    def self_stresses(self) -> Array:
        """Orthonormal columns that span the forces in the rows that balance with no load."""

    def motion(self, openings: Array) -> Array:
        """Return the smallest motion that comes nearest to producing these openings."""

    def reactions(self, loads: Array) -> Array:
        """Return the smallest forces in the rows that balance the loads."""

    def misfit(self, openings: Array) -> Array:
        """Return the part of the openings that no motion can produce."""

    def misfit_sizes(self, openings: Matrix) -> Array:
        """Return the norm of each column's misfit, accurately enough to tell it from round-off."""

    def relieved(self, reactions: Array, rows: Sequence[int]) -> Array | None:
        """Return the smallest forces that balance the same loads with no force in `rows`.

        Return None if there are no such forces.
        """


class DenseFactors:
    """Factors from a singular value decomposition, whose cost is cubic in the block's size."""

    def __init__(self, jacobian: Matrix, threshold: float) -> None:
        left, singular, right = np.linalg.svd(dense(jacobian))
        rank = int((singular > threshold).sum())
        self.free_motions: Array = right[rank:].T
        self.self_stresses: Array = left[:, rank:]
        self.redundancy = len(left) - rank
        self.weakest = (float(singular[rank - 1]), left[:, rank - 1]) if rank else None
        self.inverse: Array = (right[:rank].T / singular[:rank]) @ left[:, :rank].T

    def motion(self, openings: Array) -> Array:
        return self.inverse @ openings

    def reactions(self, loads: Array) -> Array:
        return self.inverse.T @ loads

    def misfit(self, openings: Array) -> Array:
        return self.self_stresses @ (self.self_stresses.T @ openings)

    def misfit_sizes(self, openings: Matrix) -> Array:
        return np.sqrt(((self.self_stresses.T @ openings) ** 2).sum(axis=0))

    def shared(self, reactions: Array, compliance: Array) -> Array:
        """Add the self-stress that minimises the sum of compliance × force² over all rows.

        Only the ratios of the compliances count. Where that leaves a choice, because some rows
        are rigid, the least self-stress is added.
        """
        soft = np.flatnonzero(compliance)
        weights = np.sqrt(compliance[soft] / compliance.max())
        relief = pseudo_inverse(weights[:, None] * self.self_stresses[soft]) * weights
        return reactions - self.self_stresses @ (relief @ reactions[soft])

    def relieved(self, reactions: Array, rows: Sequence[int]) -> Array | None:
        if np.abs(self.self_stresses[rows]).max(initial=0) < NEGLIGIBLE:
            return None
        compliance = np.zeros(len(reactions))
        compliance[rows] = 1.0
        forces = self.shared(reactions, compliance)
        is_relieved = np.abs(forces[rows]).max() <= NEGLIGIBLE * np.abs(reactions).max()
        return forces if is_relieved else None


class SparseFactors:
    """Factors from a sparse LU decomposition, whose cost is about linear in the block's size.

    scipy has no sparse factorisation that reveals the rank. The equations are therefore damped by
    `threshold`, which makes them regular. Inverse iteration then finds the motions that they barely
    resist.
    """

    def __init__(self, jacobian: Matrix, threshold: float) -> None:
        self._jacobian = jacobian = require("scipy.sparse").csr_array(jacobian)
        self._threshold, self._system = threshold, _DampedSystem(jacobian, threshold)
        self._rng = np.random.default_rng(0)
        singular, motions = self._softest_motions()
        free = int((singular <= threshold).sum())
        self.free_motions: Array = motions[:, :free]
        self.redundancy = jacobian.shape[0] - jacobian.shape[1] + free
        self.weakest, self._refinements = None, 1
        if free < len(singular):
            weakest = float(singular[free])
            self.weakest = weakest, jacobian @ motions[:, free] / weakest
            # Each step leaves 1 / (1 + (weakest / threshold)²) of the error due to the damping.
            self._refinements += math.ceil(math.log(1e14) / math.log1p((weakest / threshold) ** 2))

    @cached_property
    def self_stresses(self) -> Array:
        """The orthonormal self-stresses, computed on first use.

        They form a dense matrix, so only play and the search for the worst misfit ask for them.
        """
        rows, count = self._jacobian.shape[0], self.redundancy
        stresses = self._rng.standard_normal((rows, count))
        # The second pass removes the round-off that an ill-conditioned draw has magnified.
        for _ in range(2):
            for start in range(0, count, 64):
                stresses[:, start : start + 64] = self.misfit(stresses[:, start : start + 64])
            stresses = np.linalg.qr(stresses)[0]
        return stresses

    def motion(self, openings: Array) -> Array:
        no_loads = np.zeros((self._jacobian.shape[1], *openings.shape[1:]))
        return self._system.refined(openings, no_loads, self.free_motions, self._refinements)[1]

    def reactions(self, loads: Array) -> Array:
        no_openings = np.zeros((self._jacobian.shape[0], *loads.shape[1:]))
        return self._system.refined(no_openings, loads, self.free_motions, self._refinements)[0]

    def misfit(self, openings: Array) -> Array:
        return openings - self._jacobian @ self.motion(openings)

    def misfit_sizes(self, openings: Matrix) -> Array:
        """Estimate the norm of each column's misfit from a few random self-stresses.

        A random self-stress does work on a column in proportion to that column's misfit.
        """
        probes = self.misfit(self._rng.standard_normal((self._jacobian.shape[0], _PROBES)))
        return np.sqrt(((openings.T @ probes) ** 2).mean(axis=1))

    def relieved(self, reactions: Array, rows: Sequence[int]) -> Array | None:
        probe = np.zeros(len(reactions))
        probe[rows] = self._rng.standard_normal(len(rows))
        if np.abs(self.misfit(probe)).max() < NEGLIGIBLE:
            return None
        kept = np.setdiff1d(np.arange(len(reactions)), rows)
        kept_jacobian, loads = self._jacobian[kept], self._jacobian.T @ reactions
        forces = np.zeros(reactions.shape)
        forces[kept], _ = _DampedSystem(kept_jacobian, self._threshold).refined(
            forces[kept], loads, self.free_motions, self._refinements + 1
        )
        uncarried = self.reactions(loads - self._jacobian.T @ forces)
        return forces if np.abs(uncarried).max() <= NEGLIGIBLE * np.abs(reactions).max() else None

    def _softest_motions(self) -> tuple[Array, Array]:
        """Return the smallest singular values in rising order, and their motions.

        The values reach well beyond the threshold.
        """
        rows, columns = self._jacobian.shape
        count = max(columns - rows, 0) + _PROBES
        while True:
            motions = self._rng.standard_normal((columns, count := min(count, columns)))
            for _ in range(_INVERSE_ITERATIONS):
                motions = np.linalg.qr(self._system.solve(np.zeros((rows, count)), motions)[1])[0]
            opened = np.vstack([self._jacobian @ motions, np.zeros((max(count - rows, 0), count))])
            _, singular, right = np.linalg.svd(opened, full_matrices=False)
            if count == columns or singular[_PROBES // 4] > 100 * self._threshold:
                return singular[::-1], motions @ right[::-1].T
            count *= 2


def pseudo_inverse(matrix: Array) -> Array:
    """Return the pseudo-inverse of some rows of a matrix that has orthonormal columns.

    The cut-off is absolute, unlike numpy's, so a matrix that holds only round-off counts as zero.
    """
    left, singular, right = np.linalg.svd(matrix, full_matrices=False)
    kept = singular > NEGLIGIBLE
    return (right[kept].T / singular[kept]) @ left[:, kept].T


class _DampedSystem:
    """The damped system d f + J x = openings, Jᵀ f - d x = loads.

    Its unknowns are the forces f and the motion x, and d is the damping. Unlike the normal
    equations, it does not square the condition number of J.
    """

    def __init__(self, jacobian: Matrix, damping: float) -> None:
        sparse, (rows, columns) = require("scipy.sparse"), jacobian.shape
        self._jacobian, self._damping = jacobian, damping
        on_forces, on_motion = damping * sparse.identity(rows), -damping * sparse.identity(columns)
        self._lu = factorised(sparse.bmat([[on_forces, jacobian], [jacobian.T, on_motion]]))

    def solve(self, openings: Array, loads: Array) -> tuple[Array, Array]:
        """Return the forces and the motion that solve the damped system."""
        solution = self._lu.solve(np.concatenate([openings, loads]))
        return solution[: len(openings)], solution[len(openings) :]

    def refined(
        self, openings: Array, loads: Array, free: Array, steps: int
    ) -> tuple[Array, Array]:
        """Return the forces and the motion without the term d x, by iterative refinement.

        Any part of the motion or of the loads that lies along the `free` motions is removed.
        """
        forces, motion = np.zeros(openings.shape), np.zeros(loads.shape)
        for _ in range(steps):
            unbalanced = loads - self._jacobian.T @ forces
            force_step, motion_step = self.solve(
                openings - self._damping * forces - self._jacobian @ motion,
                unbalanced - free @ (free.T @ unbalanced),
            )
            forces += force_step
            motion += motion_step - free @ (free.T @ motion_step)
        return forces, motion
