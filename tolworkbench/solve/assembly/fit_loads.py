"""How the fits of an assembly open its joints, and so what each load puts on them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from ...errors import ModelError
from ...limits import MOST_COUPLING
from ...model.fit import Fit, Load
from ...model.geometry import Array, force, moment
from ...model.mechanism import Body
from ..numerics.disjoint_sets import DisjointSets
from ..numerics.factorisation import pseudo_inverse
from ..numerics.matrices import Matrix, assembled
from ..numerics.thresholds import NEGLIGIBLE
from ..play.assemblability import NO_MISFIT, Misfit
from ..play.fit_group import FitGroup
from ..play.requirement import FitLoadCases
from ..tolerances.variation import Variation
from .notes import misfit_note, straining
from .response import Response
from .structure import Structure
from .topology import Node, node


class FitLoads:
    """The fits of blocks that share some, as the joints of several parts on one pin do.

    A bolt or a round rail does not stop its parts from turning, where other joints do that.
    """

    def __init__(self, structures: Sequence[Structure], fits: Sequence[Fit]) -> None:
        self.structures, self._fits = structures, fits
        self._rows = [row for s in structures for row in s.rows[: s.kinematics.joint_count]]
        ends = np.cumsum([0, *(s.kinematics.joint_count for s in structures)]).tolist()
        self._places = dict(zip(structures, map(slice, ends, ends[1:]), strict=False))
        self._wrenches = self._on_fits()
        unkeyed = {joint for fit in fits for joint in fit.unkeyed}
        self._keys = [
            index
            for index, row in enumerate(self._rows)
            if row.equation.is_key and row.pair.name in unkeyed
        ]
        self._redundancy = sum(structure.kinematics.redundancy for structure in structures)
        self._is_vast = max(len(fits), 1) * self._redundancy**2 > MOST_COUPLING
        self.fit_group = FitGroup(fits, self._tying, self._spins)

    def wrenches(self, reactions: Mapping[Structure, Array]) -> Array:
        """Those on the fits, for reactions of the shape (cases, rows)."""
        own = (self._spread(s, reactions[s].T) for s in self.structures if s in reactions)
        forces = np.sum(list(own), axis=0)
        if self._keys and self._redundancy:
            forces -= (
                self._stresses @ pseudo_inverse(self._stresses[self._keys]) @ forces[self._keys]
            )
        wrenches = self._carried(forces)
        least = 1e-11 * np.abs(wrenches).max(axis=(1, 2), keepdims=True, initial=0)
        return np.where(np.abs(wrenches) < least, 0.0, wrenches)

    def opened(self, twists: Mapping[Fit, Array]) -> dict[Structure, Array]:
        """How far the fits open each structure's rows, with these twists."""
        rows = self._wrenches @ self.fit_group.closed(twists).ravel()
        return {
            s: np.pad(rows[place], (0, len(s.rows) - s.kinematics.joint_count))
            for s, place in self._places.items()
        }

    def misfit(self, variation: Variation) -> Misfit:
        causes = {s: straining(s, *variation.box(s.dimensions)) for s in self.structures}
        dimensions = list(dict.fromkeys(s.dimensions[i] for s, own in causes.items() for i in own))
        if not dimensions:
            return NO_MISFIT
        if self._is_vast:
            return NO_MISFIT._replace(unsearched=self._vast_words(), evenly=self._evenly)
        known = {j for fit in self._fits if fit.engagement.axial for j in fit.joints}
        turning = {
            pair for structure in self.structures for pair in structure.driver_choice.turning
        }
        floating = [
            index
            for index, row in enumerate(self._rows)
            if row.equation.is_shoulder and row.pair in turning and row.pair.name not in known
        ]
        stresses = self._stresses_without([*self._keys, *floating])
        column = {dimension: index for index, dimension in enumerate(dimensions)}
        errors = np.zeros((stresses.shape[1], len(dimensions)))
        for s, own in causes.items():
            opened = s.errors[: s.kinematics.joint_count][:, own]
            errors[:, [column[s.dimensions[i]] for i in own]] += (
                stresses[self._places[s]].T @ opened
            )
        loaded = np.flatnonzero(np.abs(stresses).max(axis=1, initial=0) > NEGLIGIBLE).tolist()
        return Misfit(
            list(dict.fromkeys(self._rows[index].pair.name for index in loaded)),
            FitGroup(self._fits, lambda: self._carried(stresses)),
            errors,
            dimensions,
            stresses.shape[1] < self._stresses_without(self._keys).shape[1],
            self._evenly,
        )

    def _evenly(self, variation: Variation) -> Iterator[str]:
        return (note for own in self.structures for note in misfit_note(own, variation))

    def _tying(self) -> Array:
        if self._is_vast:
            raise ModelError(
                f"{self._vast_words()} to find their play. Take the joints as centred, or study a "
                "smaller part of the assembly."
            )
        return self._carried(self._stresses_without(self._keys))

    def _vast_words(self) -> str:
        return (
            f"The loops of {self._rows[0].pair} have {len(self._fits):,} fits and "
            f"{self._redundancy:,} redundant constraints, which are too many"
        )

    def _spread(self, structure: Structure, own: Array) -> Array:
        """One structure's rows in their place among all, without its holds."""
        spread = np.zeros((len(self._rows), own.shape[1]))
        spread[self._places[structure]] = own[: structure.kinematics.joint_count]
        return spread

    @cached_property
    def _stresses(self) -> Array:
        own = (self._spread(s, s.kinematics.factors.self_stresses) for s in self.structures)
        return np.hstack(list(own))

    def _on_fits(self) -> Matrix:
        """The wrench on each fit, in six columns, of a unit force in each row."""
        loads = np.vstack(
            [s.kinematics.wrenches[: s.kinematics.joint_count] for s in self.structures]
        )
        of_joint = defaultdict(list)
        for index, row in enumerate(self._rows):
            of_joint[row.pair.name].append(index)
        rows, starts, wrenches = [], [], [np.zeros((0, 6))]
        for index, fit in enumerate(self._fits):
            for joint, sign in fit.joints.items():
                rows += of_joint[joint]
                starts += [6 * index] * len(of_joint[joint])
                wrenches.append(sign * fit.engagement.own(loads[of_joint[joint]]))
        places = np.reshape(rows, (-1, 1)), np.add.outer(starts, np.arange(6))
        return assembled(*places, np.vstack(wrenches), (len(self._rows), 6 * len(self._fits)))

    def _carried(self, forces: Array) -> Array:
        """The wrenches on the fits, (cases, fits, 6), of forces of the shape (rows, cases)."""
        return (forces.T @ self._wrenches).reshape(forces.shape[1], len(self._fits), 6)

    def _spins(self) -> Array | None:
        if not (self._keys and self._redundancy):
            return None
        works = self._carried(self._stresses)
        about_axes = works[:, :, 5] * [bool(fit.unkeyed) for fit in self._fits]
        spins = -pseudo_inverse(about_axes) @ works.reshape(len(works), -1)
        return np.where(np.abs(spins) > 1e-12, spins, 0.0)

    def _stresses_without(self, rows: list[int]) -> Array:
        if not (rows and self._redundancy):
            return self._stresses
        _, singular, right = np.linalg.svd(self._stresses[rows])
        return self._stresses @ right[(singular > NEGLIGIBLE).sum() :].T


def grouped(structures: Sequence[Structure], fits: Sequence[Fit]) -> list[FitLoads]:
    home = {pair.name: structure for structure in structures for pair in structure.block.pairs}
    homes = {fit: [home[joint] for joint in fit.joints if joint in home] for fit in fits}
    groups, own = DisjointSets(structures), defaultdict(list)
    for shared in homes.values():
        groups.join(*shared)
    for fit in (fit for fit in fits if homes[fit]):
        own[groups[homes[fit][0]]].append(fit)
    return [FitLoads(members, own[first]) for first, members in groups.members().items()]


def load_cases(
    response: Response, fit_loads: Sequence[FitLoads], pressing: Mapping[Structure, Array] | None
) -> tuple[list[FitLoadCases], list[bool]]:
    """With whether each of the six components is defined: a free motion may change some."""
    at = response.measure.measured_point
    six = np.array([*(force(axis, at) for axis in np.eye(3)), *map(moment, np.eye(3))])
    loads: defaultdict[Node, Array] = defaultdict(lambda: np.zeros((6, 6)))
    for feature, sign in zip(response.requirement.features[::-1], (1, -1), strict=False):
        loads[node(feature.body)] += sign * six
    cases, is_defined = {}, np.ones(6, dtype=bool)
    for structure, reactions in _passed_down(response.path, loads, 6):
        cases[structure] = np.vstack([response.reactions[structure], reactions])
        driver_choice, rows = structure.driver_choice, structure.kinematics.rows
        free = [
            *driver_choice.idle,
            *(row for row in driver_choice.loose if not rows[row].pair.is_pin),
        ]
        sizes = np.abs(reactions)
        carried = sizes[:, [structure.active.index(row) for row in free]].max(axis=1, initial=0)
        is_defined &= carried <= 10 * NEGLIGIBLE * sizes.max(axis=1)
    found = [
        FitLoadCases(
            own.fit_group, own.wrenches(cases), own.wrenches(pressing)[0] if pressing else None
        )
        for own in fit_loads
        if own.fit_group.fits and any(structure in cases for structure in own.structures)
    ]
    return found, is_defined.tolist()


def pressing_reactions(
    structures: Sequence[Structure], bodies: Sequence[Body], loads: Sequence[Load]
) -> dict[Structure, Array]:
    applied: defaultdict[Node, Array] = defaultdict(lambda: np.zeros((1, 6)))
    by_name = {body.name: body for body in bodies}
    for load in loads:
        applied[node(by_name[load.body])] += force(load.force, load.point)
    return dict(_passed_down(structures, applied, 1))


def _passed_down(
    structures: Sequence[Structure], loads: defaultdict[Node, Array], cases: int
) -> Iterator[tuple[Structure, Array]]:
    for structure in reversed(structures):
        applied = np.zeros((cases, len(structure.block.bodies), 6))
        for index, body in enumerate(structure.block.bodies):
            applied[:, index] = loads[body]
        loads[structure.block.root] += applied.sum(axis=1)
        yield structure, structure.reactions(applied)
