"""Evaluates one quantity of a train under its load cases, for any errors and clearances."""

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
from .effects import Effects, Error, Gap, total_magnitude
from .statics import SIDES, Flank

_ZERO = 1e-11
_SEARCH_STEPS = 3


class LoadCase(NamedTuple):
    """The forces of least norm under one load, and the self-stresses that could be added."""

    forces: Array
    stresses: Array


class TrainSamples(NamedTuple):
    """The errors and clearances of some built trains, with one column for each train.

    `errors` has a row for each component of each error. `radial_clearances` has a row for each gap.
    """

    errors: Array
    radial_clearances: Array


class TolerancedTrain:
    """The errors and gaps of a train, together with their tolerances.

    The radial clearance of a gap is half of its clearance. The term is also used for half of an end
    play or of the play of a key. `radial_clearances` has it for each gap, under the keys `nominal`,
    `least`, `mean` and `most`. It is zero for a gap that is not marked in `is_free`. `counts` has
    the number of components of each error.
    """

    def __init__(
        self, effects: Effects, variation: Variation, clearances: Clearances, settings: Settings
    ) -> None:
        self.effects, self.variation, self.settings = effects, variation, settings
        self.tolerances = [variation.tolerances[e.dimension.name] for e in effects.errors]
        self.counts = [len(error.rows) for error in effects.errors]
        gap_clearances = [self._clearance(gap, clearances) for gap in effects.gaps]
        self._nominal = np.array([nominal for nominal, _ in gap_clearances])
        self.is_free = np.array(
            [
                not (clearance.is_pressed or (settings.is_centred and gap.fit is not None))
                for gap, (_, clearance) in zip(effects.gaps, gap_clearances, strict=True)
            ]
        )
        table = np.array([[nominal, *clearance[:3]] for nominal, clearance in gap_clearances]).T
        self.radial_clearances = dict(
            zip(("nominal", "least", "mean", "most"), self._radial_clearances(table), strict=True)
        )

    def typical_train(self, level: str) -> TrainSamples:
        """Return the one train that has every size at this level, which is `nominal` or `mean`."""
        means = [t.mean * (level == "mean") for t in self.tolerances]
        return TrainSamples(
            np.repeat(means, self.counts)[:, None], self.radial_clearances[level][:, None]
        )

    def draw(self, rng: np.random.Generator, count: int) -> TrainSamples:
        """Return `count` random trains."""
        effects = self.effects
        gap_sizes = (d.name for gap in effects.gaps for d in gap.rates)
        names = [*(error.dimension.name for error in effects.errors), *gap_sizes]
        sampler = DeviationSampler(names, self.variation, self.settings.inflation)
        draws = [sampler.draw(rng, count) for _ in range(max(self.counts))]
        row = {name: index for index, name in enumerate(sampler.names)}
        errors = [draws[part][index] for index, n in enumerate(self.counts) for part in range(n)]
        clearance_changes = [
            sum(rate * draws[0][row[d.name]] for d, rate in g.rates.items()) for g in effects.gaps
        ]
        return TrainSamples(
            np.array(errors),
            self._radial_clearances(np.array(clearance_changes).T + self._nominal).T,
        )

    def _radial_clearances(self, clearances: Array) -> Array:
        """Return half of each clearance, or zero where the gap interferes or is not free."""
        return np.maximum(clearances, 0.0) * self.is_free / 2

    def _clearance(self, gap: Gap, clearances: Clearances) -> tuple[float, Clearance]:
        """Return the nominal clearance of a gap, and the range of its clearance."""
        if gap.fit:
            return clearances.nominal(gap.fit), clearances.of(gap.fit)
        (tolerance,) = (self.variation.tolerances[dimension.name] for dimension in gap.rates)
        return 0.0, Clearance(tolerance.lower, tolerance.mean, tolerance.upper, "")


class GearStack:
    """The sum over load cases of how far a train yields, with its gaps pressed home.

    With `is_clamped`, a gear stays where it was put on its seat, as it does when the load reverses.
    `forces` has the forces of each case, shared among redundant paths as the clearances allow.
    """

    def __init__(
        self, toleranced: TolerancedTrain, cases: Sequence[LoadCase], is_clamped: bool = False
    ) -> None:
        self.toleranced, self.cases, self._effects = toleranced, cases, toleranced.effects
        gaps = toleranced.effects.gaps
        self._is_clamped = np.array([is_clamped and gap.is_seat for gap in gaps])
        self._gap_of_term = np.repeat(range(len(gaps)), [len(gap.terms) for gap in gaps])
        self._terms = np.concatenate([gap.terms for gap in gaps])
        self.forces = np.array([case.forces for case in cases])
        self.rows = np.vstack(
            [rows_with_tilt(e, self.forces.sum(axis=0)) for e in toleranced.effects.errors]
        )
        self.is_redundant = any(len(case.stresses) for case in cases)
        if self.is_redundant:
            # Paths that differ by much less than the variation are equally likely to touch first.
            mean_train, blur = toleranced.typical_train("mean"), 0.3 * self.sigma()
            costs = self._costs(mean_train, self.forces, 1.0)
            self.forces = self._solve_contacts(mean_train.radial_clearances, costs, blur)[0][0]

    def parts(self, forces: Array | None = None) -> list[Array]:
        """Return, for each error, the work of the forces per unit of each of its components."""
        total = (self.forces if forces is None else forces).sum(axis=0)
        return np.split(self.rows @ total, np.cumsum(self.toleranced.counts)[:-1])

    def loads(self, forces: Array | None = None) -> Array:
        """Return the work of the forces per unit of each gap's radial clearance."""
        forces = self.forces if forces is None else forces
        return np.array(
            [
                total_magnitude(gap.terms, forces.sum(axis=0))
                if is_clamped
                else sum(total_magnitude(gap.terms, case_forces) for case_forces in forces)
                for gap, is_clamped in zip(self._effects.gaps, self._is_clamped, strict=True)
            ]
        )

    def rates(self) -> Iterator[tuple[Dimension, float]]:
        """Yield the sensitivity to each error, and then to each size that makes a gap."""
        for error, works in zip(self._effects.errors, self.parts(), strict=True):
            yield error.dimension, float(works[0]) if len(works) == 1 else length(works)
        for gap, load in zip(
            self._effects.gaps, self.loads() * self.toleranced.is_free, strict=True
        ):
            yield from ((d, rate * float(load) / 2) for d, rate in gap.rates.items())

    def sigma(self) -> float:
        """Return the standard deviation of the linear model, including the study's inflation."""
        variation = self.toleranced.variation
        sources = [Source(d, variation.tolerances[d.name], rate, []) for d, rate in self.rates()]
        variance = sum(variation.variances(sources, self.directions()))
        return self.toleranced.settings.inflation * math.sqrt(variance)

    def directions(self) -> Mapping[str, complex]:
        """Return the direction of the force on each loaded radial error, as a complex number."""
        return {
            error.dimension.name: complex(*works) / length(works)
            for error, works in zip(self._effects.errors, self.parts(), strict=True)
            if error.is_radial and length(works) > _ZERO
        }

    def sections(self, unit_size: float) -> Iterator[Section]:
        """Yield the sensitivity of each section, leaving out minor sections that have no load."""
        for place in self._effects.places:
            cases = self.forces if place.is_loose else [self.forces.sum(axis=0)]
            load = sum(total_magnitude(place.terms, f) for f in cases) * UNIT_SIZE[place.unit]
            if load > _ZERO or place.kind in ("bearing", "gear", "journal", "pitch point"):
                rate = load / unit_size * (load > _ZERO)
                yield Section(place.name, place.kind, place.shaft, rate, place.unit)

    def values(self, trains: TrainSamples, sense: float = 1.0) -> tuple[Array, Array]:
        """Return the value in each train, and which trains are strained.

        A clamped gear is off centre in the direction that increases the value, or with a `sense` of
        -1 in the direction that decreases it.
        """
        if not self.is_redundant:
            values = self._work(trains, self.forces, sense)
            return values, np.zeros(len(values), dtype=bool)
        costs = self._costs(trains, self.forces, sense)
        return self._solve_contacts(trains.radial_clearances, costs)[1:]

    def highest(self) -> float:
        """Return an upper bound of the value within the tolerances.

        No forces that balance the load do less work than the true forces, so each set of them gives
        a bound.
        """
        force_sets = [self.forces]
        if self.is_redundant:
            force_sets += [
                np.array([case.forces for case in self.cases]),
                *self._forces_in_worst_trains(force_sets, 1.0),
            ]
        return min(self._worst_work(forces, 1.0) for forces in force_sets)

    def lowest(self) -> float:
        """Return the lowest value within the tolerances.

        In a redundant train this is the lowest value that a search finds. The search starts from
        each path in turn touching first.
        """
        force_sets, statics = [self.forces], self._effects.statics
        if self.is_redundant:
            stresses = np.vstack([case.stresses for case in self.cases])
            mesh_rows = [
                sum(statics.rows(Flank(m, side))[0] for side in SIDES) for m in statics.meshes
            ]
            if redundant_rows := [row for row in mesh_rows if np.abs(stresses @ row).max() > _ZERO]:
                mean_train = self.toleranced.typical_train("mean")
                costs = self._costs(mean_train, self.forces, -1.0) - np.array(redundant_rows)
                radial_clearances = mean_train.radial_clearances.repeat(len(redundant_rows), axis=1)
                force_sets += list(self._solve_contacts(radial_clearances, costs)[0])
            for _ in range(_SEARCH_STEPS):
                force_sets = self._forces_in_worst_trains(force_sets, -1.0)
        return min(self._worst_work(forces, -1.0) for forces in force_sets)

    def clamped_work(self) -> float:
        """Return how much the mean increases because clamped gears stand off centre."""
        return float((self.loads() * self._is_clamped) @ self.toleranced.radial_clearances["mean"])

    def _work(self, trains: TrainSamples, forces: Array, sense: float) -> Array:
        """Return the work of these forces on the backlash, errors and gaps of each train."""
        total, signs = forces.sum(axis=0), np.where(self._is_clamped, sense, 1.0)
        gap_work = (signs * self.loads(forces)) @ trains.radial_clearances
        return self._effects.nominal_backlash @ total + self.rows @ total @ trains.errors + gap_work

    def _worst_train(self, forces: Array, sense: float) -> TrainSamples:
        """Return the train in which these forces do most work, or least with a `sense` of -1."""
        errors = []
        for error, tolerance, works in zip(
            self._effects.errors, self.toleranced.tolerances, self.parts(forces), strict=True
        ):
            if error.is_radial:
                errors.append(sense * tolerance.upper * works / max(length(works), _ZERO))
            else:
                errors.append(np.where(sense * works > 0, tolerance.upper, tolerance.lower))
        radial_clearances = self.toleranced.radial_clearances
        chosen = np.where(
            self._is_clamped | (sense > 0), radial_clearances["most"], radial_clearances["least"]
        )
        return TrainSamples(np.concatenate(errors)[:, None], chosen[:, None])

    def _worst_work(self, forces: Array, sense: float) -> float:
        """Return the work of these forces in the train that is worst for them."""
        return float(self._work(self._worst_train(forces, sense), forces, sense)[0])

    def _forces_in_worst_trains(self, force_sets: Sequence[Array], sense: float) -> list[Array]:
        """Return, for each set of forces, the true forces in the train that is worst for that set.

        A set is returned unchanged if that train is strained.
        """
        trains = [self._worst_train(forces, sense) for forces in force_sets]
        costs = [
            self._costs(train, forces, sense)
            for train, forces in zip(trains, force_sets, strict=True)
        ]
        radial_clearances = np.hstack([train.radial_clearances for train in trains])
        true_forces, _, is_strained = self._solve_contacts(radial_clearances, np.vstack(costs))
        return [
            old if failed else new
            for old, new, failed in zip(force_sets, true_forces, is_strained, strict=True)
        ]

    def _costs(self, trains: TrainSamples, forces: Array, sense: float) -> Array:
        """Return the work in each train per unit of each force.

        Clamped gears are taken to be off centre along `forces`.
        """
        offsets = np.zeros((len(self._is_clamped), forces.shape[1]))
        for index in np.flatnonzero(self._is_clamped).tolist():
            (rows,) = self._effects.gaps[index].terms
            pull = rows @ forces.sum(axis=0)
            offsets[index] = sense * pull @ rows / max(length(pull), _ZERO)
        return (
            self._effects.nominal_backlash
            + trains.errors.T @ self.rows
            + trains.radial_clearances.T @ offsets
        )

    def _solve_contacts(
        self, radial_clearances: Array, costs: Array, blur: float = 0.0
    ) -> tuple[Array, Array, Array]:
        """Return the true forces, the value in each train, and which trains are strained.

        The forces have the shape (trains, cases, forces). Paths whose work differs by less than
        `blur` share the load.
        """
        statics = self._effects.statics
        term_clearances = (radial_clearances.T * ~self._is_clamped)[:, self._gap_of_term]
        flanks = np.array([statics.rows(flank)[0] for flank in statics.flanks])
        flanks = flanks.reshape(-1, statics.size)
        # A flank cannot pull, so pulling is made to cost more than any difference between paths.
        penalty = 10 * (np.abs(costs).max(axis=1, keepdims=True) + term_clearances.max()) + 1e-6
        terms = np.concatenate([self._terms, np.stack([flanks, 0 * flanks], axis=1)])
        widths = np.hstack([term_clearances, penalty.repeat(len(flanks), axis=1)])
        true_forces = []
        values, is_strained = np.zeros(len(costs)), np.zeros(len(costs), dtype=bool)
        for forces, stresses in self.cases:
            case_forces = np.repeat(forces[None], len(costs), axis=0)
            if len(stresses):
                size = np.abs(terms @ forces).max()
                stresses = stresses * size / np.abs(terms @ stresses.T).max(axis=(0, 1))[:, None]
                used = np.abs(terms @ stresses.T).max(axis=(1, 2)) > _ZERO * size
                used &= widths.any(axis=0)
                resolutions = np.maximum(blur, 1e-8 * size * penalty[:, 0])
                weights, failed = least_work(
                    (terms @ forces)[used],
                    (terms @ stresses.T)[used],
                    widths[:, used],
                    (costs - penalty * flanks.sum(axis=0)) @ stresses.T,
                    resolutions,
                )
                case_forces += weights @ stresses
                is_strained |= failed
            magnitudes = np.hypot(*(case_forces @ self._terms.swapaxes(0, 1).swapaxes(1, 2)))
            values += (costs * case_forces).sum(axis=1) + (term_clearances * magnitudes).sum(axis=1)
            true_forces.append(case_forces)
        return np.stack(true_forces, axis=1), values, is_strained


def rows_with_tilt(error: Error, forces: Array) -> Array:
    """Return the rows of an error, increased by the tilt that goes with the error.

    The tilt is taken in the direction that adds most work.
    """
    radial = length(error.rows @ forces)
    if error.tilt is None or radial < _ZERO:
        return error.rows
    return error.rows * (1 + length(error.tilt @ forces) / radial)
