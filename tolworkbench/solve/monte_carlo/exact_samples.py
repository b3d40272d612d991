"""Samples an assembly or a sketch by closing its loops exactly for each set of random errors."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.dimension import Dimension, DimensionKind
from ...model.geometry import Array
from ...model.result import MonteCarlo, RequirementResult
from ..motion.poses import Poses
from ..motion.sweep import SweepPose
from ..motion.system import System
from ..play.resting import RestingStates
from ..stackup.linear_model import LinearModel
from ..stackup.stackup import Stacker
from ..tolerances.sampler import DeviationSampler
from .contact_states import ContactStates, RadialClearances, Strain, free_twists
from .loop_closure import Linearised, close, linearise
from .notes import sample_notes
from .runner import BLOCK, PILOT, SampleBlock, Sampling

# Poses are batched into arrays this long. On shorter ones, threads mostly wait for Python's lock.
_ARRAY = 4 * BLOCK
_POSES_A_CHUNK = 100_000
# No block of a study has this number, so the pilot's samples are not among them.
_PILOT_BLOCK = 2**40


class _Rest(NamedTuple):
    """One group of redundant supports under the requirement with this index."""

    requirement: int
    states: RestingStates
    effects: Array
    gaps: Array


class ExactSamples(NamedTuple):
    """The `SampleSource` of a mechanism. The first rows of a draw are the system's errors.

    `at`, `contact_states`, `strains` and `supports` have an entry for each pose.
    """

    system: System
    at: Linearised
    sampler: DeviationSampler
    clearances: RadialClearances
    contact_states: Sequence[ContactStates]
    strains: Sequence[Sequence[Strain]]
    supports: Sequence[Sequence[_Rest]]
    seed: int

    @property
    def chunk(self) -> int:
        return _POSES_A_CHUNK // len(self.at.inputs)

    def block(self, number: int, count: int) -> Iterator[SampleBlock]:
        errors, outputs = self.draw(number, count)
        radial = self.clearances.of(errors)[0] if any(self.strains) else None
        for poses, values in outputs:
            strained = None if radial is None else self._strained(poses, errors, radial)
            yield SampleBlock(poses, values, strained)

    def draw(self, number: int, count: int) -> tuple[Array, Iterator[tuple[slice, Array]]]:
        """Return the errors of a block, and its requirements at a few poses at a time."""
        rng = np.random.default_rng([self.seed, number])
        errors = self.sampler.draw(rng, count)
        return errors, self.outputs(errors, rng)

    def outputs(
        self, errors: Array, rng: np.random.Generator | None
    ) -> Iterator[tuple[slice, Array]]:
        """Yield the requirements for these errors.

        With no `rng`, the joints are centred, and redundant supports share their misfit evenly.
        """
        system, count = self.system, errors.shape[1]
        acting = errors[: len(system.errors)]
        with np.errstate(all="ignore"):
            sampled = system.program.sampled(list(acting))
        fits = [self.clearances.index[name] for name, _ in system.states]
        parts = [part for _, part in system.states]
        sizes, total, step = self.clearances.of(errors), len(self.at.inputs), _ARRAY // count
        for start in range(0, total, step):
            poses = slice(start, min(start + step, total))
            states = np.zeros((len(fits), poses.stop - start, count))
            if rng and fits:
                for place, contact_states in enumerate(self.contact_states[poses]):
                    twists = free_twists(self.clearances, list(dict.fromkeys(fits)), sizes, rng)
                    contact_states.settle(twists, sizes[0])
                    twists[:, :2] += self.clearances.centring
                    states[:, place] = twists[fits, parts]
            outputs = close(system, self.at.part(poses), acting, sampled, states)
            for place, rests in enumerate(self.supports[poses] if rng else ()):
                for index, resting, effects, gaps in rests:
                    outputs[index, place] += resting.lifts(effects, gaps @ errors)
            yield poses, outputs

    def _strained(self, poses: slice, errors: Array, radial: Array) -> NDArray[np.bool_]:
        """Return whether each sample is strained, with the shape (poses, samples)."""
        strained = np.zeros((poses.stop - poses.start, errors.shape[1]), dtype=bool)
        for at_pose, strains in zip(strained, self.strains[poses], strict=True):
            for strain in strains:
                at_pose |= strain.of(errors, radial)
        return strained


class ExactModel:
    """A mechanism with its tolerances, ready to be solved exactly at the `sampled` poses.

    The first of those is the saved pose. The tolerances of `stacker` may differ from those with
    which `poses` was made, but they must be on the same dimensions.
    """

    def __init__(self, poses: Poses, stacker: Stacker, sampled: Sequence[SweepPose]) -> None:
        self._varying, self._variation = poses.varying, stacker.variation
        system, plan = poses.system, poses.plan
        sampler = _sampler(poses, stacker)
        radial = RadialClearances(poses.moving.saved.fits, stacker.clearances, sampler.names)
        row = {name: index for index, name in enumerate(sampler.names)}
        models = [stacker.reshared(pose.linear_models) for pose in sampled]
        self.saved_models = models[0]
        self._sensitivities = _sensitivities(models, system.errors)
        supports = [
            [
                _Rest(index, group.states, group.effects, group.gaps_by(sampler.names))
                for index, model in enumerate(at_pose)
                for group in model.open_supports(stacker.variation)
            ]
            for at_pose in models
        ]
        contact_states, strains = [], []
        for pose in sampled:
            by_group = {
                id(load_case.fit_group): load_case
                for linear_model in pose.linear_models
                if system.states
                for load_case in linear_model.load_cases
            }
            contact_states.append(ContactStates([*by_group.values()], stacker.clearances, radial))
            solution = pose.solution if plan.samples else None
            misfits = solution.misfits(stacker.variation) if solution else ()
            possible = (Strain(m, stacker.clearances, radial, row) for m in misfits if m.dimensions)
            strains.append([strain for strain in possible if strain.matters])
        solved = [pose.pose for pose in sampled if pose.pose]
        at = linearise(system, solved, list(self._sensitivities))
        self._source = ExactSamples(
            system, at, sampler, radial, contact_states, strains, supports, plan.seed
        )

    def corner_misses(self, index: int, linear_model: LinearModel) -> list[float]:
        """Solve the two corners of a requirement's linear worst case, with the joints centred.

        Return the exact values less the linear ones, or NaN for a corner that cannot be built.
        """
        source, variation, names = self._source, self._variation, self._source.sampler.names
        dimension_names = (dimension.name for dimension in linear_model.dimensions)
        rate_of = dict(zip(dimension_names, linear_model.sensitivities, strict=True))
        rates = np.array([rate_of.get(name, 0.0) for name in names])
        # A dimension that does not vary is needed only by its name.
        dimensions = [
            self._varying.get(name) or Dimension(name, DimensionKind.LENGTH, "", 0, "", "")
            for name in names
        ]
        corners = variation.maximising_deviations(dimensions, np.array([-rates, rates]), {})
        # A dimension with no effect to the first order has no worse limit either.
        lower, upper = variation.box(dimensions)
        is_idle = (rates == 0) & np.array([not d.zone for d in dimensions], dtype=bool)
        corners[:, is_idle] = ((lower + upper) / 2)[is_idle]
        _, outputs = next(source._replace(at=source.at.part(slice(1))).outputs(corners.T, None))
        return (outputs[index, 0] - linear_model.nominal - corners @ rates).tolist()

    def sampling(self) -> Sampling:
        """Run the pilot. It also shows how far exact samples are from the linear model."""
        source, sensitivities = self._source, self._sensitivities
        errors, outputs = source.draw(_PILOT_BLOCK, PILOT)
        pilot = centred = np.concatenate([values for _, values in outputs], axis=1)
        if source.system.states:
            centred = np.concatenate([values for _, values in source.outputs(errors, None)], axis=1)
        deviations = (sensitivities @ errors[: sensitivities.shape[2]]).swapaxes(0, 1)
        linear = deviations + source.at.nominal.T[:, :, None]
        has_zones = any(self._varying[name].zone for name in source.system.errors)

        def notes(index: int, result: RequirementResult, run: MonteCarlo) -> Iterator[str]:
            return sample_notes(run, centred[index], linear[index], result, has_zones)

        return Sampling(source, np.where(np.isnan(pilot), linear, pilot), notes)


def _sampler(poses: Poses, stacker: Stacker) -> DeviationSampler:
    """Return a sampler of the system's errors, and then of the sizes that act on fits alone."""
    saved, variation = poses.moving.saved, stacker.variation
    sizes = (d.name for fit in saved.fits for d in (*fit.rates, *filter(None, [fit.length])))
    misfits = (d.name for misfit in saved.misfits(variation) for d in misfit.dimensions)
    names = [*poses.system.errors, *(name for name in (*sizes, *misfits) if name in poses.varying)]
    return DeviationSampler(list(dict.fromkeys(names)), variation, stacker.settings.inflation)


def _sensitivities(models: Sequence[Sequence[LinearModel]], errors: Sequence[str]) -> Array:
    """Return the static sensitivities, with the shape (poses, requirements, errors)."""
    column = {name: index for index, name in enumerate(errors)}
    table = np.zeros((len(models), len(models[0]), len(errors)))
    for at_pose, models_at_pose in zip(table, models, strict=True):
        for rates, model in zip(at_pose, models_at_pose, strict=True):
            for dimension, rate in zip(model.dimensions, model.sensitivities, strict=True):
                if dimension.name in column:
                    rates[column[dimension.name]] = rate
    return table
