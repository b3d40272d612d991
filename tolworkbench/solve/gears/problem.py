"""Stacks up the requirements of a gear train, and samples them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ...model.result import MonteCarlo, Result
from ...model.settings import Running, Settings
from ..monte_carlo.accumulator import Tally, ranges_about
from ..monte_carlo.runner import BLOCK
from ..stackup.sensitivities import Answer
from ..stackup.stackup import Figures, Stacker
from ..tolerances.variation import Variation
from .answers import Asked, ask
from .driving import Drive
from .jamming import Jamming
from .solution import TrainSolution
from .stack import Made

_PILOT = 512


def stack_train(
    solution: TrainSolution,
    variation: Variation,
    settings: Settings,
    name: str,
    notes: Iterable[str],
    samples: int,
    seed: int,
    running: Running,
) -> Result:
    stacker, made = _made(solution, variation, settings)
    asked = [ask(made, *own) for own in solution.asked]
    requirements = [stacker.stack(own.answer) for own in asked]
    jamming = _jamming(solution, made)
    jams = list(jamming.notes())
    if samples:
        runs = _sample(made, asked, jamming, samples, seed, running)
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
) -> list[tuple[Answer, Figures]]:
    stacker, made = _made(solution, variation, settings)
    answers = [ask(made, *own).answer for own in solution.asked]
    return list(zip(answers, stacker.figures(answers), strict=True))


def turns(solution: TrainSolution, variation: Variation, settings: Settings) -> bool:
    """Whether no check finds that it jams."""
    return not any(_jamming(solution, _made(solution, variation, settings)[1]).notes())


def _made(
    solution: TrainSolution, variation: Variation, settings: Settings
) -> tuple[Stacker, Made]:
    stacker = Stacker(solution, variation, settings)
    return stacker, Made(solution.effects, variation, stacker.clearances, settings)


def _jamming(solution: TrainSolution, made: Made) -> Jamming:
    return Jamming(made, (load for _, _, load in solution.asked if isinstance(load, Drive)))


def _sample(
    made: Made, asked: Sequence[Asked], jamming: Jamming, samples: int, seed: int, running: Running
) -> list[MonteCarlo]:
    rng = np.random.default_rng(seed)
    state = made.draw(rng, _PILOT)
    pilot = np.array([own.sample(state, rng)[0] for own in asked])[:, None]
    ranges = ranges_about(pilot, [own.answer.limits for own in asked])
    total = Tally(ranges)
    for number, start in enumerate(range(0, samples, BLOCK)):
        rng, tally = np.random.default_rng([seed, number + 1]), Tally(ranges)
        state = made.draw(rng, count := min(BLOCK, samples - start))
        values, is_strained = zip(*(own.sample(state, rng) for own in asked), strict=True)
        tally.start_block(count)
        tally.add(ranges, slice(0, 1), np.array(values)[:, None])
        tally.strained += np.any([jamming.of(state), *is_strained], axis=0).sum()
        total.merge(tally)
        running.report(total.samples / samples)
    return [total.at(ranges, row, 0, bool(own.answer.limits)) for row, own in enumerate(asked)]


def _jammed(run: MonteCarlo) -> list[str]:
    words = (
        f"{run.strained:,} of {run.samples:,} sampled trains jam or bind, and count as strained."
    )
    return [words] * bool(run.strained)
