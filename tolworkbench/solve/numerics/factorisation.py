"""The joints' equations of a block, factorised: its free motions, self-stresses and pseudo-inverse.

A singular value of `least` or less counts as nil. Vectors are columns, alone or side by side.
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
_SWEEPS = 4


class Factors(Protocol):
    """`free_motions` and `self_stresses` are orthonormal. `weakest` is the least singular value
    that counts, with the forces in the rows that go with it."""

    free_motions: Array
    redundancy: int
    weakest: tuple[float, Array] | None

    @property
    def self_stresses(self) -> Array: ...

    def motion(self, openings: Array) -> Array:
        """The least motion that comes nearest to opening the rows so."""

    def reactions(self, loads: Array) -> Array:
        """The least forces in the rows that balance the loads."""

    def misfit(self, openings: Array) -> Array:
        """The part of the openings that no motion gives."""

    def misfit_sizes(self, openings: Matrix) -> Array:
        """The length of each one's misfit, well enough to tell it from round-off."""

    def relieved(self, reactions: Array, rows: Sequence[int]) -> Array | None:
        """The least forces that balance the same loads with none in these rows, if any do."""


class DenseFactors:
    """By singular values, whose cost grows with the cube of the block."""

    def __init__(self, jacobian: Matrix, least: float) -> None:
        left, singular, right = np.linalg.svd(dense(jacobian))
        rank = int((singular > least).sum())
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
        found = self.shared(reactions, compliance)
        return found if np.abs(found[rows]).max() <= NEGLIGIBLE * np.abs(reactions).max() else None


class SparseFactors:
    """By a sparse LU, whose cost grows about as the block does.

    scipy has no sparse factorisation that tells the rank. So the equations are damped by `least`,
    which makes them regular, and inverse iteration then finds the motions that they barely resist.
    """

    def __init__(self, jacobian: Matrix, least: float) -> None:
        self._jacobian = jacobian = require("scipy.sparse").csr_array(jacobian)
        self._least, self._system = least, _Damped(jacobian, least)
        self._rng = np.random.default_rng(0)
        singular, motions = self._softest()
        free = int((singular <= least).sum())
        self.free_motions: Array = motions[:, :free]
        self.redundancy = jacobian.shape[0] - jacobian.shape[1] + free
        self.weakest, self._steps = None, 1
        if free < len(singular):
            weakest = float(singular[free])
            self.weakest = weakest, jacobian @ motions[:, free] / weakest
            # Each step leaves 1 / (1 + (weakest / least)²) of what the damping did.
            self._steps += math.ceil(math.log(1e14) / math.log1p((weakest / least) ** 2))

    @cached_property
    def self_stresses(self) -> Array:
        """These are dense, so only play and the search for the worst misfit ask for them."""
        rows, count = self._jacobian.shape[0], self.redundancy
        found = self._rng.standard_normal((rows, count))
        # The second round takes off the round-off that an ill-conditioned draw has magnified.
        for _ in range(2):
            for start in range(0, count, 64):
                found[:, start : start + 64] = self.misfit(found[:, start : start + 64])
            found = np.linalg.qr(found)[0]
        return found

    def motion(self, openings: Array) -> Array:
        nil = np.zeros((self._jacobian.shape[1], *openings.shape[1:]))
        return self._system.refined(openings, nil, self.free_motions, self._steps)[1]

    def reactions(self, loads: Array) -> Array:
        nil = np.zeros((self._jacobian.shape[0], *loads.shape[1:]))
        return self._system.refined(nil, loads, self.free_motions, self._steps)[0]

    def misfit(self, openings: Array) -> Array:
        return openings - self._jacobian @ self.motion(openings)

    def misfit_sizes(self, openings: Matrix) -> Array:
        """A random self-stress does work on each in proportion to its misfit."""
        probes = self.misfit(self._rng.standard_normal((self._jacobian.shape[0], _PROBES)))
        return np.sqrt(((openings.T @ probes) ** 2).mean(axis=1))

    def relieved(self, reactions: Array, rows: Sequence[int]) -> Array | None:
        unit = np.zeros(len(reactions))
        unit[rows] = self._rng.standard_normal(len(rows))
        if np.abs(self.misfit(unit)).max() < NEGLIGIBLE:
            return None
        kept = np.setdiff1d(np.arange(len(reactions)), rows)
        rest, loads = self._jacobian[kept], self._jacobian.T @ reactions
        found = np.zeros(reactions.shape)
        found[kept], _ = _Damped(rest, self._least).refined(
            found[kept], loads, self.free_motions, self._steps + 1
        )
        uncarried = self.reactions(loads - self._jacobian.T @ found)
        return found if np.abs(uncarried).max() <= NEGLIGIBLE * np.abs(reactions).max() else None

    def _softest(self) -> tuple[Array, Array]:
        """The least singular values in rising order, to well beyond `least`, and their motions."""
        rows, columns = self._jacobian.shape
        count = max(columns - rows, 0) + _PROBES
        while True:
            motions = self._rng.standard_normal((columns, count := min(count, columns)))
            for _ in range(_SWEEPS):
                motions = np.linalg.qr(self._system.solve(np.zeros((rows, count)), motions)[1])[0]
            opened = np.vstack([self._jacobian @ motions, np.zeros((max(count - rows, 0), count))])
            _, singular, right = np.linalg.svd(opened, full_matrices=False)
            if count == columns or singular[_PROBES // 4] > 100 * self._least:
                return singular[::-1], motions @ right[::-1].T
            count *= 2


def pseudo_inverse(matrix: Array) -> Array:
    """For rows of orthonormal columns. Unlike numpy's, it takes a matrix of round-off for nil."""
    left, singular, right = np.linalg.svd(matrix, full_matrices=False)
    kept = singular > NEGLIGIBLE
    return (right[kept].T / singular[kept]) @ left[:, kept].T


class _Damped:
    """The system d f + J x = openings, Jᵀ f - d x = loads, in the forces f and the motion x.

    Unlike the normal equations, it does not square the condition of J.
    """

    def __init__(self, jacobian: Matrix, damping: float) -> None:
        sparse, (rows, columns) = require("scipy.sparse"), jacobian.shape
        self._jacobian, self._damping = jacobian, damping
        give, drag = damping * sparse.identity(rows), -damping * sparse.identity(columns)
        self._lu = factorised(sparse.bmat([[give, jacobian], [jacobian.T, drag]]))

    def solve(self, openings: Array, loads: Array) -> tuple[Array, Array]:
        both = self._lu.solve(np.concatenate([openings, loads]))
        return both[: len(openings)], both[len(openings) :]

    def refined(
        self, openings: Array, loads: Array, free: Array, steps: int
    ) -> tuple[Array, Array]:
        """Without the term d x, and with no part of x or of the loads along the `free` motions."""
        forces, motion = np.zeros(openings.shape), np.zeros(loads.shape)
        for _ in range(steps):
            unbalanced = loads - self._jacobian.T @ forces
            more, further = self.solve(
                openings - self._damping * forces - self._jacobian @ motion,
                unbalanced - free @ (free.T @ unbalanced),
            )
            forces += more
            motion += further - free @ (free.T @ further)
        return forces, motion
