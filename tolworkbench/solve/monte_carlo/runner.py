"""Runs the samples of a Monte Carlo study, in chunks, on any executor.

Samples come in blocks of a fixed size, and each block has its own stream of random numbers. So
the result of a seed does not depend on how the blocks are dealt out.
"""

from __future__ import annotations

import itertools
import os
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np

from ...model.geometry import Array
from ...model.settings import RunOptions
from ..motion.system import System
from ..tolerances.sampler import DeviationSampler
from .accumulator import Accumulator, Ranges
from .contact_states import ContactStates, RadialClearances, Strain, free_twists
from .loop_closure import Linearised, close

BLOCK = 8192
# Poses are batched into arrays this long. On shorter ones, threads mostly wait for Python's lock.
_ARRAY = 4 * BLOCK
_POSES_A_CHUNK = 100_000
_IN_FLIGHT = 8


class Job(NamedTuple):
    """Plain data. The first rows of a draw are the system's errors."""

    system: System
    at: Linearised
    sampler: DeviationSampler
    rooms: RadialClearances
    seatings: Sequence[ContactStates]
    strains: Sequence[Sequence[Strain]]
    seed: int

    def block(self, number: int, count: int) -> tuple[Array, Iterator[tuple[slice, Array]]]:
        """Its errors, and its outputs at a few poses at a time."""
        rng = np.random.default_rng([self.seed, number])
        errors = self.sampler.draw(rng, count)
        return errors, self.outputs(errors, rng)

    def outputs(
        self, errors: Array, rng: np.random.Generator | None
    ) -> Iterator[tuple[slice, Array]]:
        """With no random numbers, the joints are centred."""
        system, count = self.system, errors.shape[1]
        own = errors[: len(system.errors)]
        with np.errstate(all="ignore"):
            sampled = system.program.sampled(list(own))
        fits = [self.rooms.index[name] for name, _ in system.states]
        parts = [part for _, part in system.states]
        sizes, total, step = self.rooms.of(errors), len(self.at.inputs), _ARRAY // count
        for start in range(0, total, step):
            poses = slice(start, min(start + step, total))
            states = np.zeros((len(fits), poses.stop - start, count))
            if rng and fits:
                for place, seating in enumerate(self.seatings[poses]):
                    twists = free_twists(self.rooms, list(dict.fromkeys(fits)), sizes, rng)
                    seating.settle(twists, sizes[0])
                    states[:, place] = twists[fits, parts]
            yield poses, close(system, self.at.part(poses), own, sampled, states)


def run_chunk(job: Job, ranges: Ranges, blocks: range, samples: int) -> Accumulator:
    accumulator = Accumulator(ranges)
    for number in blocks:
        count = min(BLOCK, samples - number * BLOCK)
        errors, outputs = job.block(number, count)
        accumulator.start_block(count)
        anywhere = np.zeros((3, len(ranges.middles), count), dtype=bool)
        for poses, values in outputs:
            failed, outside = accumulator.add(ranges, poses, values)
            anywhere[0] |= failed
            anywhere[1] |= outside
        rooms = job.rooms.of(errors)[0]
        for pose, strains in enumerate(job.strains):
            if strains:
                strained = np.any([strain.of(errors, rooms) for strain in strains], axis=0)
                accumulator.strained[:, pose] += strained.sum()
                anywhere[2] |= strained
        accumulator.anywhere += anywhere.sum(axis=2)
    return accumulator


def run(job: Job, ranges: Ranges, samples: int, options: RunOptions, done: float) -> Accumulator:
    """`done` is the share of the whole analysis that came before."""
    blocks = -(-samples // BLOCK)
    step = -(-(options.chunk or _POSES_A_CHUNK // len(job.at.inputs)) // BLOCK)
    chunks = (range(start, min(start + step, blocks)) for start in range(0, blocks, step))
    total = Accumulator(ranges)
    waiting: deque[Future[Accumulator]] = deque()
    with ExitStack() as stack:
        executor = options.executor or stack.enter_context(ThreadPoolExecutor(_threads()))
        stack.callback(lambda: [future.cancel() for future in waiting])
        while True:
            for own in itertools.islice(chunks, _IN_FLIGHT - len(waiting)):
                waiting.append(executor.submit(run_chunk, job, ranges, own, samples))
            if not waiting:
                return total
            total.merge(waiting.popleft().result())
            options.report(done + (1 - done) * total.samples / samples)


def _threads() -> int:
    """Each array operation is short, so that more than a few would only wait for Python's lock."""
    return min(os.cpu_count() or 1, 4)
