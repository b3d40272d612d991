"""Finds how the fits of an assembly open its joints, and so what each load puts on the fits."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, cached_property, partial

import numpy as np

from ...errors import ModelError
from ...limits import MOST_COUPLING
from ...model.dimension import Dimension
from ...model.fit import Fit, Load
from ...model.geometry import Array, force, moment
from ...model.mechanism import Body
from ..numerics.disjoint_sets import DisjointSets
from ..numerics.factorisation import pseudo_inverse
from ..numerics.matrices import Matrix, assembled
from ..numerics.thresholds import NEGLIGIBLE, SLIGHT
from ..play.assemblability import NO_MISFIT, Misfit
from ..play.fit_group import FitGroup, PlayExtreme
from ..play.requirement import FitLoadCases
from ..tolerances.variation import Variation
from .load_sharing import relief, stresses_without
from .notes import misfit_note, straining
from .response import Response
from .structure import Structure
from .topology import Node, node


class FitLoads:
    """The fits of a group of blocks, and the loads on those fits.

    Blocks are in one group if they share a fit, as the joints of several parts on one pin do. A
    bolt or a round rail does not stop its parts from turning where other joints do that.
    """

    def __init__(self, structures: Sequence[Structure], fits: Sequence[Fit]) -> None:
        self.structures, self._fits = structures, fits
        self._rows = [row for s in structures for row in s.rows[: s.kinematics.joint_count]]
        ends = np.cumsum([0, *(s.kinematics.joint_count for s in structures)]).tolist()
        self._places = dict(zip(structures, map(slice, ends, ends[1:]), strict=False))
        self._wrenches = self._unit_wrenches()
        unkeyed = {joint for fit in fits for joint in fit.unkeyed}
        self._unkeyed_rows = [
            index
            for index, row in enumerate(self._rows)
            if row.equation.is_key and row.pair.name in unkeyed
        ]
        self._redundancy = sum(structure.kinematics.redundancy for structure in structures)
        self._is_too_large = max(len(fits), 1) * self._redundancy**2 > MOST_COUPLING
        self._lean_rows = [index for index, row in enumerate(self._rows) if row.equation.is_lean]
        self.has_mates = any(row.pair.is_mate for row in self._rows)
        self._ties: dict[FitGroup, Callable[[], Array]] = {}
        self.fit_group = self._group(lambda: [])
        # In this group, no self-stress passes through the shoulder of a pivot that turns.
        self.floating_group = self._group(lambda: self._floating_rows)

    def _group(self, released: Callable[[], list[int]]) -> FitGroup:
        """Return the fits, as tied by the self-stresses that put no force in the released rows."""
        stresses = cache(lambda: self._tying_stresses(released()))
        group = FitGroup(self._fits, lambda: self._fit_wrenches(stresses()), self._spins)
        self._ties[group] = stresses
        return group

    def contact_stress(self, group: FitGroup, extreme: PlayExtreme) -> dict[Structure, Array]:
        """Return the self-stress that turns the reactions into the contact forces at an extreme.

        Among the joints that have no clearance, the load stays shared as it was.
        """
        assert extreme.relief is not None
        assert extreme.stress_works is not None
        stresses = self._ties[group]()
        forces = -stresses @ extreme.relief[0]
        if any(pair.compliance for s in self.structures for pair in s.block.pairs):
            _, singular, right = np.linalg.svd(extreme.stress_works)
            tight = stresses @ right[(singular > NEGLIGIBLE).sum() :].T
            on_contacts = [self._in_all_rows(s, s.on_contacts.T).T for s in self.structures]
            forces -= tight @ (relief(np.vstack(on_contacts), tight) @ forces)
        return self._by_structure(forces)

    def resharing(self, group: FitGroup, extreme: PlayExtreme) -> dict[Dimension, float]:
        """Return what `contact_stress` adds to the sensitivity to each dimension."""
        changes: defaultdict[Dimension, float] = defaultdict(float)
        for structure, forces in self.contact_stress(group, extreme).items():
            rates = -forces @ structure.errors
            for index in np.flatnonzero(structure.is_misfit & (np.abs(rates) > 1e-9)).tolist():
                changes[structure.dimensions[index]] += float(rates[index])
        return changes

    def _by_structure(self, values: Array) -> dict[Structure, Array]:
        """Return a value for each of all rows as one for each row of each structure."""
        return {
            s: np.pad(values[place], (0, len(s.rows) - s.kinematics.joint_count))
            for s, place in self._places.items()
        }

    @cached_property
    def _floating_rows(self) -> list[int]:
        """The rows of the shoulders of pivots that turn, and that have no specified end play."""
        with_end_play = {j for fit in self._fits if fit.engagement.axial for j in fit.joints}
        turning = {pair for s in self.structures for pair in s.driver_choice.turning}
        return [
            index
            for index, row in enumerate(self._rows)
            if row.equation.is_shoulder
            and row.pair in turning
            and row.pair.name not in with_end_play
        ]

    def wrenches(self, reactions: Mapping[Structure, Array]) -> Array:
        """Return the wrenches on the fits, for reactions with the shape (cases, rows)."""
        per_structure = (
            self._in_all_rows(s, reactions[s].T) for s in self.structures if s in reactions
        )
        forces = np.sum(list(per_structure), axis=0)
        if self._unkeyed_rows and self._redundancy:
            forces -= (
                self._stresses
                @ pseudo_inverse(self._stresses[self._unkeyed_rows])
                @ forces[self._unkeyed_rows]
            )
        wrenches = self._fit_wrenches(forces)
        round_off = 1e-11 * np.abs(wrenches).max(axis=(1, 2), keepdims=True, initial=0)
        return np.where(np.abs(wrenches) < round_off, 0.0, wrenches)

    def opened(self, twists: Mapping[Fit, Array]) -> dict[Structure, Array]:
        """Return how far the fits open the rows of each structure, when they have these twists."""
        return self._by_structure(self._wrenches @ self.fit_group.closed(twists).ravel())

    def misfit(self, variation: Variation) -> Misfit:
        """Return the misfit that the toleranced dimensions can cause in these blocks."""
        causes = {s: straining(s, *variation.box(s.dimensions)) for s in self.structures}
        straining_dimensions = (s.dimensions[i] for s, indices in causes.items() for i in indices)
        dimensions = list(dict.fromkeys(straining_dimensions))
        if not dimensions:
            return NO_MISFIT
        if self._is_too_large:
            return NO_MISFIT._replace(unsearched=self._size_words(), evenly=self._misfit_notes)
        stresses = self._stresses_without([*self._unkeyed_rows, *self._floating_rows])
        floats = stresses.shape[1] < self._stresses_without(self._unkeyed_rows).shape[1]
        stresses = self._not_relieved_by_gaps(stresses)
        column = {dimension: index for index, dimension in enumerate(dimensions)}
        errors = np.zeros((stresses.shape[1], len(dimensions)))
        for s, indices in causes.items():
            opened = s.errors[: s.kinematics.joint_count][:, indices]
            errors[:, [column[s.dimensions[i]] for i in indices]] += (
                stresses[self._places[s]].T @ opened
            )
        loaded = np.flatnonzero(np.abs(stresses).max(axis=1, initial=0) > NEGLIGIBLE).tolist()
        return Misfit(
            list(dict.fromkeys(self._rows[index].pair.name for index in loaded)),
            FitGroup(self._fits, lambda: self._fit_wrenches(stresses)),
            errors,
            dimensions,
            floats,
            self._misfit_notes,
        )

    def _not_relieved_by_gaps(self, stresses: Array) -> Array:
        """Return the self-stresses without those that a gap at a redundant support relieves."""
        relieved = [
            self._in_all_rows(s, seats.stresses)
            for s in self.structures
            for seats in s.supports
            if not seats.states.is_wedged
        ]
        if not (relieved and stresses.size):
            return stresses
        _, singular, right = np.linalg.svd(np.hstack(relieved).T @ stresses)
        return stresses @ right[(singular > NEGLIGIBLE).sum() :].T

    def _misfit_notes(self, variation: Variation) -> Iterator[str]:
        """Yield notes on how far the misfit opens each joint, if the joints share it evenly."""
        strained = (s for s in self.structures if not _only_rests(s))
        return (note for s in strained for note in misfit_note(s, variation))

    def _tying_stresses(self, released: Sequence[int]) -> Array:
        """Return the self-stresses that limit the play. Raise ModelError if there are too many."""
        if self._is_too_large:
            raise ModelError(
                f"{self._size_words()} to find their play. Take the joints as centred, or study a "
                "smaller part of the assembly."
            )
        return self._stresses_without([*self._unkeyed_rows, *self._lean_rows, *released])

    def _size_words(self) -> str:
        return (
            f"The loops of {self._rows[0].pair} have {len(self._fits):,} fits and "
            f"{self._redundancy:,} redundant constraints, which are too many"
        )

    def _in_all_rows(self, structure: Structure, values: Array) -> Array:
        """Return one structure's rows in their place among all rows, without its holds."""
        spread = np.zeros((len(self._rows), values.shape[1]))
        spread[self._places[structure]] = values[: structure.kinematics.joint_count]
        return spread

    @cached_property
    def _stresses(self) -> Array:
        """The self-stresses of all the blocks, with the shape (rows, self-stresses)."""
        per_structure = (
            self._in_all_rows(s, s.kinematics.factors.self_stresses) for s in self.structures
        )
        return np.hstack(list(per_structure))

    def _unit_wrenches(self) -> Matrix:
        """Return the wrench on each fit, in six columns, of a unit force in each row."""
        loads = np.vstack(
            [s.kinematics.wrenches[: s.kinematics.joint_count] for s in self.structures]
        )
        rows_of_joint = defaultdict(list)
        for index, row in enumerate(self._rows):
            rows_of_joint[row.pair.name].append(index)
        rows, starts, wrenches = [], [], [np.zeros((0, 6))]
        for index, fit in enumerate(self._fits):
            for joint, sign in fit.joints.items():
                rows += rows_of_joint[joint]
                starts += [6 * index] * len(rows_of_joint[joint])
                wrenches.append(sign * fit.engagement.local_wrenches(loads[rows_of_joint[joint]]))
        places = np.reshape(rows, (-1, 1)), np.add.outer(starts, np.arange(6))
        return assembled(*places, np.vstack(wrenches), (len(self._rows), 6 * len(self._fits)))

    def _fit_wrenches(self, forces: Array) -> Array:
        """Return the wrenches on the fits, with the shape (cases, fits, 6).

        `forces` has the shape (rows, cases).
        """
        return (forces.T @ self._wrenches).reshape(forces.shape[1], len(self._fits), 6)

    def _spins(self) -> Array | None:
        """Return the matrix of `FitGroup.spins`, or None if no fit has to turn to close a loop."""
        if not (self._unkeyed_rows and self._redundancy):
            return None
        works = self._fit_wrenches(self._stresses)
        about_axes = works[:, :, 5] * [bool(fit.unkeyed) for fit in self._fits]
        spins = -pseudo_inverse(about_axes) @ works.reshape(len(works), -1)
        return np.where(np.abs(spins) > 1e-12, spins, 0.0)

    def _stresses_without(self, rows: list[int]) -> Array:
        """Return a basis of the self-stresses that put no force in these rows."""
        return stresses_without(self._stresses, rows)


def _only_rests(structure: Structure) -> bool:
    """Return whether all redundancy of a structure is that of supports which can open."""
    relieved = [seats.stresses for seats in structure.supports if not seats.states.is_wedged]
    rank = np.linalg.matrix_rank(np.hstack(relieved), SLIGHT) if relieved else -1
    return bool(rank == structure.kinematics.redundancy)


def grouped(structures: Sequence[Structure], fits: Sequence[Fit]) -> list[FitLoads]:
    """Return the fit loads of each group of structures that share fits."""
    structure_of = {pair.name: s for s in structures for pair in s.block.pairs}
    structures_of = {
        fit: [structure_of[joint] for joint in fit.joints if joint in structure_of] for fit in fits
    }
    groups, fits_of_group = DisjointSets(structures), defaultdict(list)
    for shared in structures_of.values():
        groups.join(*shared)
    for fit in fits:
        if structures_of[fit]:
            fits_of_group[groups[structures_of[fit][0]]].append(fit)
    return [FitLoads(members, fits_of_group[first]) for first, members in groups.members().items()]


def load_cases(
    response: Response, fit_loads: Sequence[FitLoads], pressing: Mapping[Structure, Array] | None
) -> tuple[list[FitLoadCases], list[bool]]:
    """Return the load cases on a requirement's fits, and which of its components are defined.

    One of the six components is undefined if a free motion can change it.
    """
    point = response.measure.measured_point
    unit_loads = np.array([*(force(axis, point) for axis in np.eye(3)), *map(moment, np.eye(3))])
    loads: defaultdict[Node, Array] = defaultdict(lambda: np.zeros((6, 6)))
    for feature, sign in zip(response.requirement.features[::-1], (1, -1), strict=False):
        loads[node(feature.body)] += sign * unit_loads
    cases, is_defined = {}, np.ones(6, dtype=bool)
    for structure, reactions in _passed_down(response.path, loads, 6):
        cases[structure] = np.vstack([response.reactions[structure], reactions])
        choice, rows = structure.driver_choice, structure.kinematics.rows
        free = [*choice.idle, *(row for row in choice.loose if not rows[row].pair.is_pin)]
        sizes = np.abs(reactions)
        carried = sizes[:, [structure.active.index(row) for row in free]].max(axis=1, initial=0)
        is_defined &= carried <= 10 * NEGLIGIBLE * sizes.max(axis=1)
    per_group = [
        _load_cases_of(group, response, cases, pressing)
        for group in fit_loads
        if group.fit_group.fits and any(structure in cases for structure in group.structures)
    ]
    return per_group, is_defined.tolist()


def _load_cases_of(
    group: FitLoads,
    response: Response,
    cases: Mapping[Structure, Array],
    pressing: Mapping[Structure, Array] | None,
) -> FitLoadCases:
    """Return the load cases on one group of fits.

    A linkage whose pivots have end float is redundant only out of its plane, so its clearances
    decide nothing, unless mates such as second bearings were found in it.
    """
    floats = any(structure in response.floating for structure in group.structures)
    fit_group = group.floating_group if floats and group.has_mates else group.fit_group
    is_redundant = any(structure.kinematics.redundancy for structure in group.structures)
    is_reshared = is_redundant and (group.has_mates or not floats)
    return FitLoadCases(
        fit_group,
        group.wrenches(cases),
        group.wrenches(pressing)[0] if pressing else None,
        resharing=partial(group.resharing, fit_group) if is_reshared else None,
    )


def pressing_reactions(
    structures: Sequence[Structure], bodies: Sequence[Body], loads: Sequence[Load]
) -> dict[Structure, Array]:
    """Return the reactions in each structure to the study's loads."""
    applied: defaultdict[Node, Array] = defaultdict(lambda: np.zeros((1, 6)))
    by_name = {body.name: body for body in bodies}
    for load in loads:
        applied[node(by_name[load.body])] += force(load.force, load.point)
    return dict(_passed_down(structures, applied, 1))


def _passed_down(
    structures: Sequence[Structure], loads: defaultdict[Node, Array], cases: int
) -> Iterator[tuple[Structure, Array]]:
    """Yield each structure with its reactions, from the outermost one down to the ground.

    The loads on each structure are added to those on its root, so `loads` is changed.
    """
    for structure in reversed(structures):
        applied = np.zeros((cases, len(structure.block.bodies), 6))
        for index, body in enumerate(structure.block.bodies):
            applied[:, index] = loads[body]
        loads[structure.block.root] += applied.sum(axis=1)
        yield structure, structure.reactions(applied)
