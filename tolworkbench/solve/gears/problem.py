"""Stacks up the requirements of a gear train, and samples them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ...model.result import MonteCarlo, Result
from ...model.settings import RunOptions, Settings
from ..monte_carlo.accumulator import Accumulator, ranges_about
from ..monte_carlo.runner import BLOCK
from ..stackup.linear_model import LinearModel
from ..stackup.stackup import Stacker, StackUp
from ..tolerances.variation import Variation
from .driving import Drive
from .jamming import Jamming
from .requirements import Asked, ask
from .solution import TrainSolution
from .stack import TolerancedTrain

_PILOT = 512


def stack_train(
    solution: TrainSolution,
    variation: Variation,
    settings: Settings,
    name: str,
    notes: Iterable[str],
    samples: int,
    seed: int,
    options: RunOptions,
) -> Result:
    stacker, toleranced = _toleranced(solution, variation, settings)
    asked = [ask(toleranced, *own) for own in solution.asked]
    requirements = [stacker.result_of(own.linear_model) for own in asked]
    jamming = _jamming(solution, toleranced)
    jams = list(jamming.notes())
    if samples:
        runs = _sample(toleranced, asked, jamming, samples, seed, options)
        requirements = [
            replace(own, monte_carlo=run, notes=(*own.notes, *_jammed(run)))
            for own, run in zip(requirements, runs, strict=True)
        ]
    result = stacker.result(name, requirements, notes)
    # With four bearings or more, the check of their binding can miss the worst.
    is_sure = bool(jams) or not len(solution.statics.stresses)
    return replace(
        result, notes=(*jams, *result.notes), goes_together=not jams if is_sure else None
    )


def stack_ups(
    solution: TrainSolution, variation: Variation, settings: Settings
) -> list[tuple[LinearModel, StackUp]]:
    stacker, toleranced = _toleranced(solution, variation, settings)
    linear_models = [ask(toleranced, *own).linear_model for own in solution.asked]
    return list(zip(linear_models, stacker.stack_ups(linear_models), strict=True))


def turns(solution: TrainSolution, variation: Variation, settings: Settings) -> bool:
    """Whether no check finds that it jams."""
    return not any(_jamming(solution, _toleranced(solution, variation, settings)[1]).notes())


def _toleranced(
    solution: TrainSolution, variation: Variation, settings: Settings
) -> tuple[Stacker, TolerancedTrain]:
    stacker = Stacker(solution, variation, settings)
    return stacker, TolerancedTrain(solution.effects, variation, stacker.clearances, settings)


def _jamming(solution: TrainSolution, toleranced: TolerancedTrain) -> Jamming:
    return Jamming(toleranced, (load for _, _, load in solution.asked if isinstance(load, Drive)))


def _sample(
    toleranced: TolerancedTrain,
    asked: Sequence[Asked],
    jamming: Jamming,
    samples: int,
    seed: int,
    options: RunOptions,
) -> list[MonteCarlo]:
    rng = np.random.default_rng(seed)
    state = toleranced.draw(rng, _PILOT)
    pilot = np.array([own.sample(state, rng)[0] for own in asked])[:, None]
    ranges = ranges_about(pilot, [own.linear_model.limits for own in asked])
    total = Accumulator(ranges)
    for number, start in enumerate(range(0, samples, BLOCK)):
        rng, accumulator = np.random.default_rng([seed, number + 1]), Accumulator(ranges)
        state = toleranced.draw(rng, count := min(BLOCK, samples - start))
        values, is_strained = zip(*(own.sample(state, rng) for own in asked), strict=True)
        accumulator.start_block(count)
        accumulator.add(ranges, slice(0, 1), np.array(values)[:, None])
        accumulator.strained += np.any([jamming.of(state), *is_strained], axis=0).sum()
        total.merge(accumulator)
        options.report(total.samples / samples)
    return [
        total.at(ranges, row, 0, bool(own.linear_model.limits)) for row, own in enumerate(asked)
    ]


def _jammed(run: MonteCarlo) -> list[str]:
    words = (
        f"{run.strained:,} of {run.samples:,} sampled trains jam or bind, and count as strained."
    )
    return [words] * bool(run.strained)
