"""Holds a train's input, and finds the force in each mesh under a load on another shaft."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...model.geometry import Array, length
from ...model.train import Shaft
from ..numerics.thresholds import NEGLIGIBLE
from .stack import LoadCase
from .statics import RADIAL_FORCE, SIDES, THRUST, TILT, TORQUE, Flank, TrainStatics


class Ratios:
    """The gear ratios of a train, as the torques that its meshes put on its shafts.

    `torques` has the torque in each shaft's lock, per unit of tangential force in each mesh. Each
    row is divided by its entry in `scales`, which brings it near 1.

    `arms` are the shafts whose rotation would change a centre distance, as that of a tumbler does.
    """

    def __init__(self, statics: TrainStatics) -> None:
        self.statics, self.shafts = statics, [shaft.name for shaft in statics.moving]
        forward, reverse = (
            np.array([statics.locks @ statics.flanks[Flank(m, side)] for m in statics.meshes])
            .reshape(-1, len(self.shafts))
            .T
            for side in SIDES
        )
        self.scales = np.maximum(np.abs(forward).max(axis=1, initial=0), 1.0)
        self.torques = (forward - reverse) / 2 / self.scales[:, None]
        wedged = np.abs(forward + reverse).max(axis=1, initial=0) > 1e-3 * self.scales
        self.arms = [name for name, is_arm in zip(self.shafts, wedged, strict=True) if is_arm]
        self.rank = len(statics.meshes) - len(null_space(self.torques))

    def free(self, held: Sequence[str]) -> list[int]:
        """Return the indices of the shafts that are not held."""
        return [index for index, name in enumerate(self.shafts) if name not in held]

    def motions(self, held: Sequence[str]) -> Array:
        """Return the ways in which the shafts can turn on their carriers, one in each row.

        The rate of each shaft is multiplied by its entry in `scales`.
        """
        of_free_shafts = null_space(self.torques[self.free(held)].T)
        motions = np.zeros((len(of_free_shafts), len(self.shafts)))
        motions[:, self.free(held)] = of_free_shafts
        return motions

    def steps_from(self, shaft: str) -> dict[str, int]:
        """Return the number of meshes between this shaft and each shaft that is geared to it."""
        steps, queue = {shaft: 0}, [shaft]
        for current in queue:
            loaded = np.abs(self.torques[self.shafts.index(current)]) > NEGLIGIBLE
            for name, row in zip(self.shafts, self.torques, strict=True):
                if name not in steps and np.abs(row[loaded]).max(initial=0) > NEGLIGIBLE:
                    steps[name] = steps[current] + 1
                    queue.append(name)
        return steps


class Drive:
    """A unit load on `shaft`, and the path that it takes through the train.

    `tangents` has the tangential force in each mesh. `held` has the shafts that carry the load
    away: first those that were named, and then the `chosen` ones, which were not.

    `ends` has the end journals that were named. The `unkeyed` shafts have several end journals, and
    no single one of them was named.
    """

    def __init__(
        self, ratios: Ratios, shaft: Shaft, named: Sequence[str], ends: Sequence[object] = ()
    ) -> None:
        self.ratios, self.shaft, statics = ratios, shaft, ratios.statics
        train, index = statics.train, ratios.shafts.index(shaft.name)
        steps = ratios.steps_from(shaft.name)
        held = [n for n in dict.fromkeys([*named, *ratios.arms]) if steps.get(n)]
        # Shafts in the housing come before planets, and the far end of the train before the near.
        others = sorted(list(steps)[1:], key=lambda n: (bool(train.carrier(n)), -steps[n], n))
        for name in (name for name in others if name not in held):
            motions = np.abs(ratios.motions(held))
            if motions[:, index].max(initial=0) > NEGLIGIBLE:
                can_turn = motions[:, ratios.shafts.index(name)].max() > NEGLIGIBLE
                if can_turn:
                    held.append(name)
        wrench = statics.driving(shaft)
        self._load = statics.under([(shaft.name, wrench), (train.carrier(shaft.name), -wrench)])
        self._free = free = ratios.free(held)
        torques = statics.locks @ self._load / ratios.scales
        self.tangents: Array = np.linalg.lstsq(ratios.torques[free], -torques[free], NEGLIGIBLE)[0]
        self.tangents *= np.abs(self.tangents) > 1e-9 * np.abs(self.tangents).max()
        lock_torques = torques + ratios.torques @ self.tangents
        is_lock_loaded = np.abs(lock_torques) > 1e-3 * NEGLIGIBLE * length(torques)
        self.held = [name for name in held if is_lock_loaded[ratios.shafts.index(name)]]
        self.chosen = [name for name in self.held if name not in named]
        # A shaft is held or loaded at its end journal, so the torque passes through the key there.
        self._keys: list[tuple[Array, Array]] = []
        self.unkeyed = []
        for name in (shaft.name, *self.held):
            journals = [journal for journal in train.journals if journal.shaft == name]
            journals = [journal for journal in journals if journal in ends] or journals
            if journals[1:]:
                self.unkeyed.append(name)
            elif journals and name == shaft.name:
                self._load = self._load + statics.rows(journals[0], TORQUE)[0]
            elif journals:
                lock, key = (
                    statics.rows(slot, TORQUE) for slot in (train.shaft(name), journals[0])
                )
                self._keys.append((lock, key))

    def case(self, sense: float, is_radial: bool = False) -> LoadCase:
        """Return the load case for the unit load in this sense, which is 1 or -1.

        With `is_radial`, each gear is left with only the force that separates its meshes.
        """
        statics, loaded = self.ratios.statics, np.flatnonzero(self.tangents)
        flanks = np.array([forces for _, forces in self.flanks(sense)])
        if is_radial:
            for flank_forces, index in zip(flanks, loaded.tolist(), strict=True):
                mesh = statics.meshes[index]
                gear_rows = np.vstack(
                    [
                        statics.rows(g, part)
                        for g in mesh.gears
                        for part in (RADIAL_FORCE, THRUST, TILT)
                    ]
                )
                flank_forces += (statics.wedge(mesh) / 2 - flank_forces) @ gear_rows.T @ gear_rows
        torques = self.ratios.torques[self._free][:, loaded] * np.sign(self.tangents[loaded])
        forces = sense * self._load + np.abs(self.tangents[loaded]) @ flanks
        vectors = np.vstack([forces, statics.stresses, null_space(torques) @ flanks])
        for lock, key in self._keys:
            vectors += vectors @ lock.T @ key
        return LoadCase(vectors[0], vectors[1:])

    def flanks(self, sense: float) -> Iterator[tuple[Flank, Array]]:
        """Yield each flank that carries the load, with the forces under a unit force on it."""
        statics = self.ratios.statics
        for mesh, tangent in zip(statics.meshes, self.tangents.tolist(), strict=True):
            if tangent:
                flank = Flank(mesh, 1 if sense * tangent > 0 else -1)
                yield flank, statics.flanks[flank]

    def rates(self) -> Array:
        """Return how fast each shaft turns on its carrier while the first held shaft drives.

        The rate of the loaded shaft is 1.
        """
        ratios = self.ratios
        motions = ratios.motions(self.held[1:])
        of_loaded_shaft = motions[:, ratios.shafts.index(self.shaft.name)]
        rates = of_loaded_shaft @ motions / ratios.scales
        return rates / rates[ratios.shafts.index(self.shaft.name)]


def null_space(matrix: Array) -> Array:
    """Return an orthonormal basis of the null space of a matrix, one vector in each row."""
    if not matrix.size:
        return np.eye(matrix.shape[1])
    _, singular, right = np.linalg.svd(matrix)
    return right[(singular > NEGLIGIBLE).sum() :]
