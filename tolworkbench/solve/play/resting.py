"""Finds how parts rest on more supports than they need: on the highest ones.

The parts are pressed on evenly, as by a weight at the middle of the supports. They then take the
state in which the gaps at the supports add up to the least. That is a linear programme whose
feasible bases do not depend on the errors, so they are listed once and shared by all samples.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...libraries import require
from ...model.dimension import Dimension
from ...model.geometry import Array
from ..tolerances.variation import Variation

_MOST_ENTRIES = 20_000_000
_MOST_COMBINATIONS = 5000
# A part that can rock, as on two diagonal supports, tips to either side. Its load is moved by this
# share of a support's, in this many ways, to choose the side.
_TIPPING, _TIPS = 1e-3, 16


class RestingStates:
    """The states in which parts can rest on one group of supports.

    The columns of `motions` are the gaps that rigid motions of the parts open at the supports.
    `weights` has each support's share of the pressing load. A state is a set of supports that
    touch and that carry this load with no tension.
    """

    def __init__(self, motions: Array, weights: Array) -> None:
        self._motions, self._weights = motions, weights

    @cached_property
    def is_wedged(self) -> bool:
        """Whether no motion lifts the parts off all supports, so that they could be too large."""
        motions = self._motions
        if not motions.size:
            return True
        if (motions @ (motions.T @ self._weights)).min() > 1e-3:
            return False
        costs, least = np.zeros(motions.shape[1]), -np.ones(len(motions))
        programme = require("scipy.optimize").linprog(costs, -motions, least, bounds=(-1e3, 1e3))
        return bool(programme.status)

    @property
    def is_solvable(self) -> bool:
        count, freedoms = self._motions.shape
        entries = math.comb(count, freedoms) * freedoms**2
        return entries <= _MOST_ENTRIES and not self.is_wedged

    @cached_property
    def closing(self) -> Array:
        """For each state, the matrix that gives the gaps from any gaps that close the loops."""
        motions, (count, freedoms) = self._motions, self._motions.shape
        touching = np.array(list(itertools.combinations(range(count), freedoms)))
        touching = touching[np.abs(np.linalg.det(motions[touching])) > 1e-9]
        inverses = np.linalg.inv(motions[touching])
        is_stable = (self._weights @ motions @ inverses).min(axis=1) > -10 * _TIPPING
        touching, lowering = touching[is_stable], motions @ inverses[is_stable]
        closing = np.tile(np.eye(count), (len(touching), 1, 1))
        closing[np.arange(len(touching))[:, None], :, touching] -= lowering.swapaxes(1, 2)
        return closing

    @cached_property
    def _tipped(self) -> list[tuple[Array, Array]]:
        """For each way of tipping, its stable states and the work of the load in each."""
        shifts = np.random.default_rng(0).uniform(-1, 1, (_TIPS // 2, len(self._weights)))
        tipped = []
        for weights in self._weights * (1 + _TIPPING * np.vstack([shifts, -shifts])):
            works = weights @ self.closing
            least_forces = (weights - works).min(axis=1)
            is_stable = least_forces >= min(least_forces.max(), 0.0) - 1e-12
            tipped.append((self.closing[is_stable], works[is_stable]))
        return tipped

    def lifts(self, effects: Array, gaps: Array) -> Array:
        """Return the sum of `effects` times the gaps at rest, for each column of `gaps`.

        The columns are random, so each way of tipping may take an equal run of them.
        """
        lifts = []
        runs = np.array_split(gaps, len(self._tipped), axis=1)
        for (closing, works), run in zip(self._tipped, runs, strict=True):
            states = (works @ run).argmax(axis=0)
            lifts.append(np.einsum("sg,gs->s", (effects @ closing)[states], run))
        return np.concatenate(lifts)


class Supports(NamedTuple):
    """One group of redundant supports under one requirement.

    `gaps` has gaps at the supports that would close the loops, per unit of each of `dimensions`.
    `effects` has the change of the requirement per unit of each gap.
    """

    names: Sequence[str]
    states: RestingStates
    dimensions: Sequence[Dimension]
    gaps: Array
    effects: Array

    def can_open(self, variation: Variation) -> bool:
        """Return whether the tolerances can leave a gap at any support."""
        lower, upper = variation.box(self.dimensions)
        return bool((np.abs(self.gaps) @ np.maximum(-lower, upper)).max() > 1e-6)

    def gaps_by(self, names: Sequence[str]) -> Array:
        """Return `gaps` with a column for each of these names."""
        columns = dict(zip((d.name for d in self.dimensions), self.gaps.T, strict=True))
        none = np.zeros(len(self.gaps))
        return np.array([columns.get(name, none) for name in names]).reshape(-1, len(none)).T


def highest(
    supports: Sequence[Supports],
    sense: float,
    dimensions: Sequence[Dimension],
    rates: Array,
    variation: Variation,
) -> float:
    """Return the greatest value of a weighted sum plus `sense` times the effect of the gaps.

    Each state gives a linear sum, which holds only for the errors that leave no gap negative.
    """
    names = [dimension.name for dimension in dimensions]
    gaps = [group.states.closing @ group.gaps_by(names) for group in supports]
    changes = [sense * group.effects @ each for group, each in zip(supports, gaps, strict=True)]

    def greatest(sum_rates: Array) -> float:
        return variation.extremes(dimensions, sum_rates)[1]

    if math.prod(map(len, changes)) > _MOST_COMBINATIONS:
        return greatest(rates) + sum(max(map(greatest, of_group)) for of_group in changes)
    lower, upper = variation.box(dimensions)
    candidates = []
    for states in itertools.product(*(range(len(of_group)) for of_group in changes)):
        sum_rates = rates + sum(changes[group][state] for group, state in enumerate(states))
        candidates.append(
            (np.maximum(sum_rates * lower, sum_rates * upper).sum(), states, sum_rates)
        )
    best = -math.inf
    for ceiling, states, sum_rates in sorted(candidates, key=lambda candidate: -candidate[0]):
        if ceiling <= best + 1e-9:
            break
        open_gaps = np.vstack([gaps[group][state] for group, state in enumerate(states)])
        programme = require("scipy.optimize").linprog(
            -sum_rates, -open_gaps, np.zeros(len(open_gaps)), bounds=np.c_[lower, upper]
        )
        if programme.status == 2:
            continue  # No errors within the tolerances lead to this state.
        # The programme knows only a box round each zone, but any multipliers give a true bound.
        multipliers = 0.0 * open_gaps[:, 0] if programme.status else -programme.ineqlin.marginals
        best = max(best, min(greatest(sum_rates), greatest(sum_rates + multipliers @ open_gaps)))
    return best if math.isfinite(best) else greatest(rates)
