"""Transmission error: how far the output strays from its true ratio, over one of its revolutions.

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
from .stack import TolerancedTrain, TrainSamples, leaning

_POINTS_A_CYCLE = 64
# A wave with more cycles than this peaks near enough to every peak of the slower ones.
_MOST_CYCLES = 16
_AT_ONCE = 2048


class Revolution:
    """`waves` has, for each number of cycles, the complex amplitude per unit of each error and then
    of each gap's room."""

    def __init__(
        self, toleranced: TolerancedTrain, drive: Drive, sense: float, load: float
    ) -> None:
        self._toleranced, effects = toleranced, toleranced.effects
        self._train = train = effects.statics.train
        rates = dict(zip(drive.ratios.shafts, drive.rates().tolist(), strict=True))
        self._rates = {n: rate * (train.shaft(n).motion == TURNS) for n, rate in rates.items()}
        if drive.shaft.motion == SLIDES:  # a rack has no revolution, so that of its pinion counts
            pinions = (
                m.gears[0].shaft
                for m, _ in (f for f, _ in drive.flanks(1))
                if drive.shaft.name in m.shafts
            )
            turn = abs(self._rates.get(next(pinions), 0.0)) or 1.0
            self._rates = {name: rate / turn for name, rate in self._rates.items()}
        tangents = np.abs(drive.tangents[drive.tangents != 0]) * load
        meshes = [
            (f.mesh, t * own) for (f, own), t in zip(drive.flanks(sense), tangents, strict=True)
        ]
        total = np.sum([own for _, own in meshes], axis=0)
        turning = [(leaning(e, total), e.body, e.dimension, e.is_radial) for e in effects.errors]
        turning += [(g.terms[0], g.body, next(iter(g.rates)), g.is_seat) for g in effects.gaps]
        self.waves: defaultdict[float, Array] = defaultdict(
            partial(np.zeros, len(turning), dtype=complex)
        )
        for index, (rows, body, dimension, is_radial) in enumerate(turning):
            for mesh, forces in meshes if is_radial and dimension.gearing else ():
                work = complex(*(rows @ forces))
                cycles = round(self._cycles(body, mesh, dimension), 9)
                if cycles and abs(work) > 1e-11:
                    self.waves[cycles][index] += work.conjugate()

    def _cycles(self, body: str, mesh: Mesh, dimension: Dimension) -> float:
        """Of an error on this body, past the mesh's force, about the axis of the error's shaft."""
        train = self._train
        carriers = [train.carrier(shaft) for shaft in mesh.shafts]
        frame = max(carriers, key=lambda name: len(self._chain(name)))
        spin = self._spin(body) - self._spin(frame)
        return float(spin @ train.shaft(dimension.gearing.shaft).axis) if dimension.gearing else 0.0

    def _chain(self, shaft: str) -> list[str]:
        return [shaft, *self._chain(self._train.carrier(shaft))] if shaft else []

    def _spin(self, shaft: str) -> Array:
        own = (self._rates.get(n, 0.0) * self._train.shaft(n).axis for n in self._chain(shaft))
        return np.sum([np.zeros(3), *own], axis=0)

    def spans(self) -> tuple[Array, Array]:
        """The most, peak to peak, that a unit of each error can make, and of each gap's room."""
        count = len(self._toleranced.effects.errors)
        total = np.zeros(count + len(self._toleranced.effects.gaps))
        for cycles, wave in self.waves.items():
            total += np.abs(wave) * 2 * math.sin(math.pi * min(abs(cycles), 0.5))
        return total[:count], total[count:]

    def values(self, state: TrainSamples, rng: np.random.Generator) -> Array:
        """Peak to peak. A gear stands off centre on its seat in a random direction."""
        starts = np.cumsum([0, *self._toleranced.counts[:-1]])
        seconds = np.minimum(starts + 1, len(state.errors) - 1)
        phases = np.exp(2j * np.pi * rng.random(state.rooms.shape))
        vectors = np.vstack(
            [state.errors[starts] + 1j * state.errors[seconds], state.rooms * phases]
        )
        # A wave that turns backwards is the mirror image of one that turns forwards.
        amplitudes: defaultdict[float, Array] = defaultdict(
            lambda: np.zeros(vectors.shape[1], complex)
        )
        for cycles, wave in self.waves.items():
            own = wave @ vectors
            amplitudes[abs(cycles)] += own if cycles > 0 else own.conjugate()
        found = np.zeros(vectors.shape[1])
        for cycles in [cycles for cycles in amplitudes if cycles > _MOST_CYCLES]:
            found += 2 * np.abs(amplitudes.pop(cycles))
        if amplitudes:
            points = _POINTS_A_CYCLE * math.ceil(max(*amplitudes, 2.0))
            angles = np.outer(list(amplitudes), np.linspace(0, math.tau, points + 1))
            slow = np.array(list(amplitudes.values())).T
            parts, shapes = (
                np.hstack([slow.real, -slow.imag]),
                np.vstack([np.cos(angles), np.sin(angles)]),
            )
            for start in range(0, len(found), _AT_ONCE):
                own = slice(start, start + _AT_ONCE)
                found[own] += np.ptp(parts[own] @ shapes, axis=1)
        return found
