"""One quantity of a train under its load cases, at any errors and clearances."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...model.dimension import UNIT_SIZE, Dimension
from ...model.geometry import Array, length
from ...model.result import Section
from ...model.settings import Settings
from ..numerics.one_sided import least_work
from ..play.clearances import Clearance, Clearances
from ..tolerances.sampler import DeviationSampler
from ..tolerances.variation import Source, Variation
from .effects import Effects, Error, Gap, sizes
from .statics import SIDES, Flank

_NIL = 1e-11
_SEARCH_STEPS = 3


class LoadCase(NamedTuple):
    """The forces of least norm under one load, and the self-stresses that could be added."""

    forces: Array
    stresses: Array


class TrainSamples(NamedTuple):
    """Some built trains, one a column: each part of each error, and each gap's room."""

    errors: Array
    rooms: Array


class TolerancedTrain:
    """A train's effects with their tolerances. `rooms` has the `nominal`, `least`, `mean` and
    `most` of half of each gap's clearance."""

    def __init__(
        self, effects: Effects, variation: Variation, clearances: Clearances, settings: Settings
    ) -> None:
        self.effects, self.variation, self.settings = effects, variation, settings
        self.tolerances = [variation.tolerances[e.dimension.name] for e in effects.errors]
        self.counts = [len(error.rows) for error in effects.errors]
        own = [self._clearance(gap, clearances) for gap in effects.gaps]
        self._nominal = np.array([nominal for nominal, _ in own])
        self.is_free = np.array(
            [
                not (clearance.is_pressed or (settings.is_centred and gap.fit is not None))
                for gap, (_, clearance) in zip(effects.gaps, own, strict=True)
            ]
        )
        table = np.array([[nominal, *clearance[:3]] for nominal, clearance in own]).T
        self.rooms = dict(zip(("nominal", "least", "mean", "most"), self._room(table), strict=True))

    def usual(self, which: str) -> TrainSamples:
        """The one train that has every size `nominal`, or at its `mean`."""
        means = [t.mean * (which == "mean") for t in self.tolerances]
        return TrainSamples(np.repeat(means, self.counts)[:, None], self.rooms[which][:, None])

    def draw(self, rng: np.random.Generator, count: int) -> TrainSamples:
        effects = self.effects
        sized = (d.name for gap in effects.gaps for d in gap.rates)
        names = [*(error.dimension.name for error in effects.errors), *sized]
        sampler = DeviationSampler(names, self.variation, self.settings.inflation)
        draws = [sampler.draw(rng, count) for _ in range(max(self.counts))]
        row = {name: index for index, name in enumerate(sampler.names)}
        errors = [draws[part][index] for index, n in enumerate(self.counts) for part in range(n)]
        off = [
            sum(rate * draws[0][row[d.name]] for d, rate in g.rates.items()) for g in effects.gaps
        ]
        return TrainSamples(np.array(errors), self._room(np.array(off).T + self._nominal).T)

    def _room(self, clearances: Array) -> Array:
        return np.maximum(clearances, 0.0) * self.is_free / 2

    def _clearance(self, gap: Gap, clearances: Clearances) -> tuple[float, Clearance]:
        if gap.fit:
            return clearances.nominal(gap.fit), clearances.of(gap.fit)
        (own,) = (self.variation.tolerances[dimension.name] for dimension in gap.rates)
        return 0.0, Clearance(own.lower, own.mean, own.upper, "")


class GearStack:
    """The sum of how far the train yields in each case, with its gaps pressed home.

    If it `is_clamped`, a gear stays where it was put on its seat, as it does when the load turns.
    `forces` are those of each case, shared among redundant paths as the clearances allow.
    """

    def __init__(
        self, toleranced: TolerancedTrain, cases: Sequence[LoadCase], is_clamped: bool = False
    ) -> None:
        self.toleranced, self.cases, self._effects = toleranced, cases, toleranced.effects
        gaps = toleranced.effects.gaps
        self._is_clamped = np.array([is_clamped and gap.is_seat for gap in gaps])
        self._owners = np.repeat(range(len(gaps)), [len(gap.terms) for gap in gaps])
        self._terms = np.concatenate([gap.terms for gap in gaps])
        self.forces = np.array([case.forces for case in cases])
        self.rows = np.vstack(
            [leaning(e, self.forces.sum(axis=0)) for e in toleranced.effects.errors]
        )
        self.is_redundant = any(len(case.stresses) for case in cases)
        if self.is_redundant:
            # Paths that differ by much less than the scatter are equally likely to touch first.
            state, blur = toleranced.usual("mean"), 0.3 * self.sigma()
            self.forces = self._balanced(state.rooms, self._costs(state, self.forces, 1.0), blur)[
                0
            ][0]

    def parts(self, forces: Array | None = None) -> list[Array]:
        """The work on each part of each error."""
        total = (self.forces if forces is None else forces).sum(axis=0)
        return np.split(self.rows @ total, np.cumsum(self.toleranced.counts)[:-1])

    def loads(self, forces: Array | None = None) -> Array:
        """The work on each gap's room."""
        forces = self.forces if forces is None else forces
        return np.array(
            [
                sizes(gap.terms, forces.sum(axis=0))
                if is_clamped
                else sum(sizes(gap.terms, own) for own in forces)
                for gap, is_clamped in zip(self._effects.gaps, self._is_clamped, strict=True)
            ]
        )

    def rates(self) -> Iterator[tuple[Dimension, float]]:
        """Those of the errors, and then those of the sizes that make the gaps."""
        for error, own in zip(self._effects.errors, self.parts(), strict=True):
            yield error.dimension, float(own[0]) if len(own) == 1 else length(own)
        for gap, load in zip(
            self._effects.gaps, self.loads() * self.toleranced.is_free, strict=True
        ):
            yield from ((d, rate * float(load) / 2) for d, rate in gap.rates.items())

    def sigma(self) -> float:
        variation = self.toleranced.variation
        sources = [Source(d, variation.tolerances[d.name], rate, []) for d, rate in self.rates()]
        variance = sum(variation.variances(sources, self.directions()))
        return self.toleranced.settings.inflation * math.sqrt(variance)

    def directions(self) -> Mapping[str, complex]:
        return {
            error.dimension.name: complex(*own) / length(own)
            for error, own in zip(self._effects.errors, self.parts(), strict=True)
            if error.is_radial and length(own) > _NIL
        }

    def sections(self, unit_size: float) -> Iterator[Section]:
        for place in self._effects.places:
            cases = self.forces if place.is_loose else [self.forces.sum(axis=0)]
            load = sum(sizes(place.terms, own) for own in cases) * UNIT_SIZE[place.unit]
            if load > _NIL or place.kind in ("bearing", "gear", "journal", "pitch point"):
                rate = load / unit_size * (load > _NIL)
                yield Section(place.name, place.kind, place.shaft, rate, place.unit)

    def values(self, state: TrainSamples, sense: float = 1.0) -> tuple[Array, Array]:
        """With which trains are strained. A clamped gear is off centre towards a greater value, or
        with a `sense` of -1 towards a lesser."""
        if not self.is_redundant:
            values = self._linear(state, self.forces, sense)
            return values, np.zeros(len(values), dtype=bool)
        return self._balanced(state.rooms, self._costs(state, self.forces, sense))[1:]

    def highest(self) -> float:
        """No forces that balance do less work than the true ones, so each set gives a bound."""
        sets = [self.forces]
        if self.is_redundant:
            sets += [np.array([case.forces for case in self.cases]), *self._at_corners(sets, 1.0)]
        return min(self._bound(forces, 1.0) for forces in sets)

    def lowest(self) -> float:
        """With redundancy, the least that is found from each path's touching first."""
        sets, statics = [self.forces], self._effects.statics
        if self.is_redundant:
            stresses = np.vstack([case.stresses for case in self.cases])
            picks = [sum(statics.rows(Flank(m, side))[0] for side in SIDES) for m in statics.meshes]
            if tight := [pick for pick in picks if np.abs(stresses @ pick).max() > _NIL]:
                state = self.toleranced.usual("mean")
                costs = self._costs(state, self.forces, -1.0) - np.array(tight)
                sets += list(self._balanced(state.rooms.repeat(len(tight), axis=1), costs)[0])
            for _ in range(_SEARCH_STEPS):
                sets = self._at_corners(sets, -1.0)
        return min(self._bound(forces, -1.0) for forces in sets)

    def clamped_work(self) -> float:
        """What the gears' standing off centre adds to the mean."""
        return float((self.loads() * self._is_clamped) @ self.toleranced.rooms["mean"])

    def _linear(self, state: TrainSamples, forces: Array, sense: float) -> Array:
        total, signs = forces.sum(axis=0), np.where(self._is_clamped, sense, 1.0)
        gaps = (signs * self.loads(forces)) @ state.rooms
        return self._effects.drawn @ total + self.rows @ total @ state.errors + gaps

    def _corner(self, forces: Array, sense: float) -> TrainSamples:
        errors = []
        for error, t, own in zip(
            self._effects.errors, self.toleranced.tolerances, self.parts(forces), strict=True
        ):
            if error.is_radial:
                errors.append(sense * t.upper * own / max(length(own), _NIL))
            else:
                errors.append(np.where(sense * own > 0, t.upper, t.lower))
        rooms = self.toleranced.rooms
        chosen = np.where(self._is_clamped | (sense > 0), rooms["most"], rooms["least"])
        return TrainSamples(np.concatenate(errors)[:, None], chosen[:, None])

    def _bound(self, forces: Array, sense: float) -> float:
        return float(self._linear(self._corner(forces, sense), forces, sense)[0])

    def _at_corners(self, sets: Sequence[Array], sense: float) -> list[Array]:
        """The true forces in the train that is worst for each set of forces."""
        states = [self._corner(forces, sense) for forces in sets]
        costs = [self._costs(state, own, sense) for state, own in zip(states, sets, strict=True)]
        rooms = np.hstack([state.rooms for state in states])
        found, _, is_strained = self._balanced(rooms, np.vstack(costs))
        return [
            old if failed else new
            for old, new, failed in zip(sets, found, is_strained, strict=True)
        ]

    def _costs(self, state: TrainSamples, forces: Array, sense: float) -> Array:
        """Each train's work per unit of each force. Clamped gears are off along these forces."""
        offsets = np.zeros((len(self._is_clamped), forces.shape[1]))
        for index in np.flatnonzero(self._is_clamped).tolist():
            (rows,) = self._effects.gaps[index].terms
            pull = rows @ forces.sum(axis=0)
            offsets[index] = sense * pull @ rows / max(length(pull), _NIL)
        return self._effects.drawn + state.errors.T @ self.rows + state.rooms.T @ offsets

    def _balanced(
        self, rooms: Array, costs: Array, blur: float = 0.0
    ) -> tuple[Array, Array, Array]:
        """The true forces (trains, cases, forces), the values, and which trains are strained."""
        statics = self._effects.statics
        rooms = (rooms.T * ~self._is_clamped)[:, self._owners]
        flanks = np.array([statics.rows(flank)[0] for flank in statics.flanks])
        flanks = flanks.reshape(-1, statics.size)
        # A flank cannot pull: that costs more than any difference between two paths.
        dear = 10 * (np.abs(costs).max(axis=1, keepdims=True) + rooms.max()) + 1e-6
        terms = np.concatenate([self._terms, np.stack([flanks, 0 * flanks], axis=1)])
        widths = np.hstack([rooms, dear.repeat(len(flanks), axis=1)])
        found, values, is_strained = [], np.zeros(len(costs)), np.zeros(len(costs), dtype=bool)
        for forces, stresses in self.cases:
            own = np.repeat(forces[None], len(costs), axis=0)
            if len(stresses):
                size = np.abs(terms @ forces).max()
                stresses = stresses * size / np.abs(terms @ stresses.T).max(axis=(0, 1))[:, None]
                used = np.abs(terms @ stresses.T).max(axis=(1, 2)) > _NIL * size
                used &= widths.any(axis=0)
                aims = np.maximum(blur, 1e-8 * size * dear[:, 0])
                weights, failed = least_work(
                    (terms @ forces)[used],
                    (terms @ stresses.T)[used],
                    widths[:, used],
                    (costs - dear * flanks.sum(axis=0)) @ stresses.T,
                    aims,
                )
                own += weights @ stresses
                is_strained |= failed
            taken = np.hypot(*(own @ self._terms.swapaxes(0, 1).swapaxes(1, 2)))
            values += (costs * own).sum(axis=1) + (rooms * taken).sum(axis=1)
            found.append(own)
        return np.stack(found, axis=1), values, is_strained


def leaning(error: Error, forces: Array) -> Array:
    """The error's rows with the tilt that goes with it, taken to lean the way that adds most."""
    radial = length(error.rows @ forces)
    if error.tilt is None or radial < _NIL:
        return error.rows
    return error.rows * (1 + length(error.tilt @ forces) / radial)
