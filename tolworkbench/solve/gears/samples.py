"""Builds random gear trains, and gives the value of each requirement in them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...model.geometry import Array
from ...model.result import MonteCarlo, RequirementResult
from ..monte_carlo.runner import BLOCK, PILOT, SampleBlock, Sampling
from .jamming import Jamming
from .stack import GearStack, TolerancedTrain, TrainSamples
from .transmission import Revolution

# A sampler returns the value of a requirement in each train, and whether each train is strained.
RequirementSampler = Callable[[TrainSamples, np.random.Generator], tuple[Array, Array]]


def sample_position(
    stack: GearStack,
    nominal: float,
    unit_size: float,
    trains: TrainSamples,
    rng: np.random.Generator,
) -> tuple[Array, Array]:
    """Return the centre distance, offset or angle in each train, and which trains are strained."""
    # Each fit touches in a random direction, and only the part along its force counts.
    shifts = trains.radial_clearances * np.cos(
        2 * np.pi * rng.random(trains.radial_clearances.shape)
    )
    values, is_strained = stack.values(trains._replace(radial_clearances=shifts))
    return nominal + values / unit_size, is_strained


def sample_backlash(
    stack: GearStack, unit_size: float, trains: TrainSamples, _rng: np.random.Generator
) -> tuple[Array, Array]:
    """Return the backlash of each train, and which trains are strained."""
    values, is_strained = stack.values(trains)
    return values / unit_size, is_strained


def sample_transmission(
    revolution: Revolution, unit_size: float, trains: TrainSamples, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Return the transmission error of each train, and flags that mark no train as strained."""
    values = revolution.values(trains, rng) / unit_size
    return values, np.zeros(len(values), dtype=bool)


class _TrainSource(NamedTuple):
    """The `SampleSource` of a train. A train that jams counts as strained."""

    toleranced: TolerancedTrain
    samplers: Sequence[RequirementSampler]
    jamming: Jamming
    seed: int
    # A block of a redundant train is slow, and a run can be cancelled only between chunks.
    chunk: int = BLOCK

    def block(self, number: int, count: int) -> Iterator[SampleBlock]:
        # Stream 0 of a seed is the pilot's.
        rng = np.random.default_rng([self.seed, number + 1])
        trains = self.toleranced.draw(rng, count)
        values, is_strained = zip(*(sample(trains, rng) for sample in self.samplers), strict=True)
        strained = np.array([self.jamming.is_jammed(trains), *is_strained]).any(
            axis=0, keepdims=True
        )
        yield SampleBlock(slice(0, 1), np.array(values)[:, None], np.asarray(strained))


def train_sampling(
    toleranced: TolerancedTrain, samplers: Sequence[RequirementSampler], jamming: Jamming, seed: int
) -> Sampling:
    """Return the Monte Carlo sampling of a train, with its pilot samples already drawn."""
    rng = np.random.default_rng(seed)
    trains = toleranced.draw(rng, PILOT)
    pilot = np.array([sample(trains, rng)[0] for sample in samplers])[:, None]
    return Sampling(_TrainSource(toleranced, samplers, jamming, seed), pilot, _jam_notes)


def _jam_notes(_index: int, _result: RequirementResult, run: MonteCarlo) -> Iterator[str]:
    if run.strained:
        yield (
            f"{run.strained:,} of {run.samples:,} sampled trains jam or bind, and count as "
            "strained."
        )
