"""How the fits of an assembly open its joints, and so what each load puts on them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..model.fit import Fit, Load
from ..model.geometry import Array, force, moment
from ..model.mechanism import Body
from .assembly_cautions import misfit_note
from .groups import Groups
from .kinematics import NEGLIGIBLE, pseudo_inverse
from .play.assembling import Misfit
from .play.requirement import Loading
from .play.slack import Slack
from .response import Response
from .structure import Structure
from .topology import Node, node


class Openings:
    """The fits of blocks that share some, as the joints of several parts on one pin do.

    A bolt or a round rail does not stop its parts from turning, where other joints do that.
    """

    def __init__(self, structures: Sequence[Structure], fits: Sequence[Fit]) -> None:
        self.structures, self._fits = structures, fits
        self._rows = [row for s in structures for row in s.rows[: s.kinematics.joint_count]]
        ends = np.cumsum([0, *(s.kinematics.joint_count for s in structures)]).tolist()
        self._places = dict(zip(structures, map(slice, ends, ends[1:]), strict=False))
        loads = np.vstack([_on_second_ends(structure) for structure in structures])
        # The wrench on each fit of a unit force in each row.
        self._wrenches = np.zeros((len(self._rows), len(fits), 6))
        for index, fit in enumerate(fits):
            signs = np.array([fit.joints.get(row.pair.name, 0.0) for row in self._rows])
            self._wrenches[:, index] = fit.engagement.own(loads) * signs[:, None]
        self._stresses = np.hstack(
            [self._spread(s, s.kinematics.self_stresses) for s in structures]
        )
        unkeyed = {joint for fit in fits for joint in fit.unkeyed}
        self._keys = [
            index
            for index, row in enumerate(self._rows)
            if row.equation.is_key and row.pair.name in unkeyed
        ]
        self.slack = self._slack(self._stresses_without(self._keys))._replace(spins=self._spins())

    def wrenches(self, reactions: Mapping[Structure, Array]) -> Array:
        """Those on the fits, for reactions of the shape (cases, rows)."""
        own = (self._spread(s, reactions[s].T) for s in self.structures if s in reactions)
        forces = np.sum(list(own), axis=0)
        if self._keys and self._stresses.size:
            forces -= (
                self._stresses @ pseudo_inverse(self._stresses[self._keys]) @ forces[self._keys]
            )
        wrenches = np.tensordot(forces.T, self._wrenches, 1)
        least = 1e-11 * np.abs(wrenches).max(axis=(1, 2), keepdims=True, initial=0)
        return np.where(np.abs(wrenches) < least, 0.0, wrenches)

    def opened(self, twists: Mapping[Fit, Array]) -> dict[Structure, Array]:
        """How far the fits open each structure's rows, with these twists."""
        rows = np.tensordot(self._wrenches, self.slack.closed(twists), 2)
        return {
            s: np.pad(rows[place], (0, len(s.rows) - s.kinematics.joint_count))
            for s, place in self._places.items()
        }

    def misfit(self) -> Misfit:
        known = {j for fit in self._fits if fit.engagement.axial for j in fit.joints}
        turning = {pair for structure in self.structures for pair in structure.holding.turning}
        floating = [
            index
            for index, row in enumerate(self._rows)
            if row.equation.is_shoulder and row.pair in turning and row.pair.name not in known
        ]
        stresses = self._stresses_without([*self._keys, *floating])
        dimensions = list(dict.fromkeys(d for s in self.structures for d in s.dimensions))
        column = {dimension: index for index, dimension in enumerate(dimensions)}
        errors = np.zeros((len(self._rows), len(dimensions)))
        for s in self.structures:
            errors[:, [column[d] for d in s.dimensions]] += self._spread(s, s.errors * s.is_misfit)
        loaded = np.flatnonzero(np.abs(stresses).max(axis=1, initial=0) > NEGLIGIBLE).tolist()
        return Misfit(
            list(dict.fromkeys(self._rows[index].pair.name for index in loaded)),
            self._slack(stresses),
            stresses.T @ errors,
            dimensions,
            stresses.shape[1] < len(self.slack.stresses),
            lambda variation: (n for s in self.structures for n in misfit_note(s, variation)),
        )

    def _spread(self, structure: Structure, own: Array) -> Array:
        """One structure's rows in their place among all, without its holds."""
        spread = np.zeros((len(self._rows), own.shape[1]))
        spread[self._places[structure]] = own[: structure.kinematics.joint_count]
        return spread

    def _slack(self, stresses: Array) -> Slack:
        return Slack(self._fits, np.tensordot(stresses.T, self._wrenches, 1))

    def _spins(self) -> Array | None:
        if not (self._keys and self._stresses.size):
            return None
        works = self._slack(self._stresses).stresses
        about_axes = works[:, :, 5] * [bool(fit.unkeyed) for fit in self._fits]
        spins = -pseudo_inverse(about_axes) @ works.reshape(len(works), -1)
        return np.where(np.abs(spins) > 1e-12, spins, 0.0)

    def _stresses_without(self, rows: list[int]) -> Array:
        if not (rows and self._stresses.size):
            return self._stresses
        _, singular, right = np.linalg.svd(self._stresses[rows])
        return self._stresses @ right[(singular > NEGLIGIBLE).sum() :].T


def grouped(structures: Sequence[Structure], fits: Sequence[Fit]) -> list[Openings]:
    home = {pair.name: structure for structure in structures for pair in structure.block.pairs}
    homes = {fit: [home[joint] for joint in fit.joints if joint in home] for fit in fits}
    groups, own = Groups(structures), defaultdict(list)
    for shared in homes.values():
        groups.join(*shared)
    for fit in (fit for fit in fits if homes[fit]):
        own[groups[homes[fit][0]]].append(fit)
    return [Openings(members, own[first]) for first, members in groups.members().items()]


def loadings(
    response: Response, openings: Sequence[Openings], pressing: Mapping[Structure, Array] | None
) -> tuple[list[Loading], list[bool]]:
    """With whether each of the six components is defined: a free motion may change some."""
    at = response.measure.location
    six = np.array([*(force(axis, at) for axis in np.eye(3)), *map(moment, np.eye(3))])
    loads: defaultdict[Node, Array] = defaultdict(lambda: np.zeros((6, 6)))
    for feature, sign in zip(response.requirement.features[::-1], (1, -1), strict=False):
        loads[node(feature.body)] += sign * six
    cases, is_defined = {}, np.ones(6, dtype=bool)
    for structure, reactions in _passed_down(response.path, loads, 6):
        cases[structure] = np.vstack([response.reactions[structure], reactions])
        holding, rows = structure.holding, structure.kinematics.rows
        free = [*holding.idle, *(row for row in holding.loose if not rows[row].pair.is_pin)]
        sizes = np.abs(reactions)
        carried = sizes[:, [structure.active.index(row) for row in free]].max(axis=1, initial=0)
        is_defined &= carried <= 10 * NEGLIGIBLE * sizes.max(axis=1)
    found = [
        Loading(own.slack, own.wrenches(cases), own.wrenches(pressing)[0] if pressing else None)
        for own in openings
        if own.slack.fits and any(structure in cases for structure in own.structures)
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


def _on_second_ends(structure: Structure) -> Array:
    """The wrench of each joint equation on its second feature."""
    kinematics = structure.kinematics
    place = {feature: index for index, feature in enumerate(kinematics.gauges.features)}
    seconds = [place[row.pair.features[1]] for row in kinematics.rows[: kinematics.joint_count]]
    return kinematics.loads[range(len(seconds)), seconds]


def _passed_down(
    structures: Sequence[Structure], loads: defaultdict[Node, Array], cases: int
) -> Iterator[tuple[Structure, Array]]:
    for structure in reversed(structures):
        applied = np.zeros((cases, len(structure.block.bodies), 6))
        for index, body in enumerate(structure.block.bodies):
            applied[:, index] = loads[body]
        loads[structure.block.root] += applied.sum(axis=1)
        yield structure, structure.reactions(applied)
