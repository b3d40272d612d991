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
    """`torques` has that in each shaft's lock, per unit of tangential force in each mesh. Each row
    is divided by its entry in `scales`, which brings it near 1.

    `arms` are the shafts whose turning would change a centre distance, as a tumbler's does.
    """

    def __init__(self, statics: TrainStatics) -> None:
        self.statics, self.shafts = statics, [shaft.name for shaft in statics.moving]
        ahead, back = (
            np.array([statics.locks @ statics.flanks[Flank(m, side)] for m in statics.meshes])
            .reshape(-1, len(self.shafts))
            .T
            for side in SIDES
        )
        self.scales = np.maximum(np.abs(ahead).max(axis=1, initial=0), 1.0)
        self.torques = (ahead - back) / 2 / self.scales[:, None]
        wedged = np.abs(ahead + back).max(axis=1, initial=0) > 1e-3 * self.scales
        self.arms = [name for name, is_arm in zip(self.shafts, wedged, strict=True) if is_arm]
        self.rank = len(statics.meshes) - len(null_space(self.torques))

    def free(self, held: Sequence[str]) -> list[int]:
        return [index for index, name in enumerate(self.shafts) if name not in held]

    def motions(self, held: Sequence[str]) -> Array:
        """The ways in which the shafts can turn on their carriers, in rows, and scaled."""
        own = null_space(self.torques[self.free(held)].T)
        found = np.zeros((len(own), len(self.shafts)))
        found[:, self.free(held)] = own
        return found

    def steps_from(self, shaft: str) -> dict[str, int]:
        """How many meshes lie between it and each shaft that it is geared to."""
        steps, queue = {shaft: 0}, [shaft]
        for current in queue:
            loaded = np.abs(self.torques[self.shafts.index(current)]) > NEGLIGIBLE
            for name, row in zip(self.shafts, self.torques, strict=True):
                if name not in steps and np.abs(row[loaded]).max(initial=0) > NEGLIGIBLE:
                    steps[name] = steps[current] + 1
                    queue.append(name)
        return steps


class Drive:
    """A unit load on `shaft`. `tangents` has the force in each mesh, and `held` the shafts that
    carry the load away: those that were named, and then the `chosen` ones.

    `ends` has the end journals that were named. The `unkeyed` shafts have several, and none is.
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
                held += [name] * bool(motions[:, ratios.shafts.index(name)].max() > NEGLIGIBLE)
        wrench = statics.driving(shaft)
        self._load = statics.under([(shaft.name, wrench), (train.carrier(shaft.name), -wrench)])
        self._free = free = ratios.free(held)
        torques = statics.locks @ self._load / ratios.scales
        self.tangents: Array = np.linalg.lstsq(ratios.torques[free], -torques[free], NEGLIGIBLE)[0]
        self.tangents *= np.abs(self.tangents) > 1e-9 * np.abs(self.tangents).max()
        left = np.abs(torques + ratios.torques @ self.tangents) > 1e-3 * NEGLIGIBLE * length(
            torques
        )
        self.held = [name for name in held if left[ratios.shafts.index(name)]]
        self.chosen = [name for name in self.held if name not in named]
        # What is coupled to the end of a held shaft holds it there, and the load comes in likewise.
        self._keys: list[tuple[Array, Array]] = []
        self.unkeyed = []
        for name in (shaft.name, *self.held):
            own = [journal for journal in train.journals if journal.shaft == name]
            own = [journal for journal in own if journal in ends] or own
            if own[1:]:
                self.unkeyed.append(name)
            elif own and name == shaft.name:
                self._load = self._load + statics.rows(own[0], TORQUE)[0]
            elif own:
                lock, key = (statics.rows(slot, TORQUE) for slot in (train.shaft(name), own[0]))
                self._keys.append((lock, key))

    def case(self, sense: float, is_radial: bool = False) -> LoadCase:
        """`is_radial` leaves at each gear only the force that parts the meshes."""
        statics, loaded = self.ratios.statics, np.flatnonzero(self.tangents)
        flanks = np.array([own for _, own in self.flanks(sense)])
        for own, index in zip(flanks, loaded.tolist(), strict=True) if is_radial else ():
            mesh = statics.meshes[index]
            picks = np.vstack(
                [statics.rows(g, part) for g in mesh.gears for part in (RADIAL_FORCE, THRUST, TILT)]
            )
            own += (statics.wedge(mesh) / 2 - own) @ picks.T @ picks
        torques = self.ratios.torques[self._free][:, loaded] * np.sign(self.tangents[loaded])
        forces = sense * self._load + np.abs(self.tangents[loaded]) @ flanks
        found = np.vstack([forces, statics.stresses, null_space(torques) @ flanks])
        for lock, key in self._keys:
            found += found @ lock.T @ key
        return LoadCase(found[0], found[1:])

    def flanks(self, sense: float) -> Iterator[tuple[Flank, Array]]:
        """Those that carry the load, each with the forces under its unit load."""
        statics = self.ratios.statics
        for mesh, tangent in zip(statics.meshes, self.tangents.tolist(), strict=True):
            if tangent:
                flank = Flank(mesh, 1 if sense * tangent > 0 else -1)
                yield flank, statics.flanks[flank]

    def rates(self) -> Array:
        """How fast each shaft turns on its carrier as the first held one drives; 1 for this one."""
        ratios = self.ratios
        motions = ratios.motions(self.held[1:])
        own = motions[:, ratios.shafts.index(self.shaft.name)]
        rates = own @ motions / ratios.scales
        return rates / rates[ratios.shafts.index(self.shaft.name)]


def null_space(matrix: Array) -> Array:
    """In rows."""
    if not matrix.size:
        return np.eye(matrix.shape[1])
    _, singular, right = np.linalg.svd(matrix)
    return right[(singular > NEGLIGIBLE).sum() :]
