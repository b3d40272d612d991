"""Finds the transmission error: how far the output strays from its ratio in one revolution.

Each runout is a vector that turns with its part, past a force that turns with its mesh's carrier.
"""

from __future__ import annotations

import math
from collections import defaultdict
from functools import partial

import numpy as np

from ...model.dimension import Dimension
from ...model.geometry import Array
from ...model.train import SLIDES, TURNS
from .driving import Drive
from .meshes import Mesh
from .stack import TolerancedTrain, TrainSamples, rows_with_tilt

_POINTS_PER_CYCLE = 64
# A wave with more cycles than this peaks near enough to every peak of the slower ones.
_MOST_CYCLES = 16
_BATCH_SIZE = 2048


class Revolution:
    """The transmission error over one revolution of the loaded shaft, as a sum of sine waves.

    For each number of cycles in that revolution, `waves` has the complex amplitude per unit of each
    error, and then per unit of each gap's radial clearance.
    """

    def __init__(
        self, toleranced: TolerancedTrain, drive: Drive, sense: float, load: float
    ) -> None:
        self._toleranced, effects = toleranced, toleranced.effects
        self._train = train = effects.statics.train
        rates = dict(zip(drive.ratios.shafts, drive.rates().tolist(), strict=True))
        self._rates = {n: rate * (train.shaft(n).motion == TURNS) for n, rate in rates.items()}
        if drive.shaft.motion == SLIDES:
            # A rack has no revolution, so one revolution of its pinion is used.
            pinions = (
                m.gears[0].shaft
                for m, _ in (f for f, _ in drive.flanks(1))
                if drive.shaft.name in m.shafts
            )
            pinion_rate = abs(self._rates.get(next(pinions), 0.0)) or 1.0
            self._rates = {name: rate / pinion_rate for name, rate in self._rates.items()}
        tangents = np.abs(drive.tangents[drive.tangents != 0]) * load
        meshes = [
            (f.mesh, t * forces)
            for (f, forces), t in zip(drive.flanks(sense), tangents, strict=True)
        ]
        total = np.sum([forces for _, forces in meshes], axis=0)
        turning = [
            (rows_with_tilt(e, total), e.body, e.dimension, e.is_radial) for e in effects.errors
        ]
        turning += [(g.terms[0], g.body, next(iter(g.rates)), g.is_seat) for g in effects.gaps]
        self.waves: defaultdict[float, Array] = defaultdict(
            partial(np.zeros, len(turning), dtype=complex)
        )
        for index, (rows, body, dimension, is_radial) in enumerate(turning):
            if is_radial and dimension.gearing:
                for mesh, forces in meshes:
                    work = complex(*(rows @ forces))
                    cycles = round(self._cycles(body, mesh, dimension), 9)
                    if cycles and abs(work) > 1e-11:
                        self.waves[cycles][index] += work.conjugate()

    def _cycles(self, body: str, mesh: Mesh, dimension: Dimension) -> float:
        """Return how often an error on `body` passes the force of a mesh in one revolution.

        The cycles are signed, and are counted about the axis of the error's shaft.
        """
        train = self._train
        carriers = [train.carrier(shaft) for shaft in mesh.shafts]
        frame = max(carriers, key=lambda name: len(self._carrier_chain(name)))
        spin = self._angular_velocity(body) - self._angular_velocity(frame)
        return float(spin @ train.shaft(dimension.gearing.shaft).axis) if dimension.gearing else 0.0

    def _carrier_chain(self, shaft: str) -> list[str]:
        """Return the shaft, its carrier, the carrier of that, and so on."""
        return [shaft, *self._carrier_chain(self._train.carrier(shaft))] if shaft else []

    def _angular_velocity(self, shaft: str) -> Array:
        """Return a shaft's angular velocity relative to the housing, as a vector."""
        velocities = (
            self._rates.get(n, 0.0) * self._train.shaft(n).axis for n in self._carrier_chain(shaft)
        )
        return np.sum([np.zeros(3), *velocities], axis=0)

    def spans(self) -> tuple[Array, Array]:
        """Return the most, peak to peak, per unit of each error and of each radial clearance."""
        count = len(self._toleranced.effects.errors)
        total = np.zeros(count + len(self._toleranced.effects.gaps))
        for cycles, wave in self.waves.items():
            total += np.abs(wave) * 2 * math.sin(math.pi * min(abs(cycles), 0.5))
        return total[:count], total[count:]

    def values(self, trains: TrainSamples, rng: np.random.Generator) -> Array:
        """Return the peak-to-peak transmission error of each train.

        A gear stands off centre on its seat in a random direction.
        """
        starts = np.cumsum([0, *self._toleranced.counts[:-1]])
        seconds = np.minimum(starts + 1, len(trains.errors) - 1)
        phases = np.exp(2j * np.pi * rng.random(trains.radial_clearances.shape))
        vectors = np.vstack(
            [trains.errors[starts] + 1j * trains.errors[seconds], trains.radial_clearances * phases]
        )
        # A wave that turns backwards is the mirror image of one that turns forwards.
        amplitudes: defaultdict[float, Array] = defaultdict(
            lambda: np.zeros(vectors.shape[1], complex)
        )
        for cycles, wave in self.waves.items():
            amplitude = wave @ vectors
            amplitudes[abs(cycles)] += amplitude if cycles > 0 else amplitude.conjugate()
        peak_to_peak = np.zeros(vectors.shape[1])
        for cycles in [cycles for cycles in amplitudes if cycles > _MOST_CYCLES]:
            peak_to_peak += 2 * np.abs(amplitudes.pop(cycles))
        if amplitudes:
            points = _POINTS_PER_CYCLE * math.ceil(max(*amplitudes, 2.0))
            angles = np.outer(list(amplitudes), np.linspace(0, math.tau, points + 1))
            slow = np.array(list(amplitudes.values())).T
            coefficients = np.hstack([slow.real, -slow.imag])
            harmonics = np.vstack([np.cos(angles), np.sin(angles)])
            for start in range(0, len(peak_to_peak), _BATCH_SIZE):
                batch = slice(start, start + _BATCH_SIZE)
                peak_to_peak[batch] += np.ptp(coefficients[batch] @ harmonics, axis=1)
        return peak_to_peak
