"""Runs the samples of any Monte Carlo study, in chunks, on any executor.

Samples come in blocks of a fixed size, and each block has its own stream of random numbers. So
the result of a seed does not depend on how the blocks are shared among workers.
"""

from __future__ import annotations

import itertools
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ...model.geometry import Array
from ...model.result import MonteCarlo, RequirementResult
from ...model.settings import RunOptions
from .accumulator import Accumulator, Ranges

BLOCK = 8192
# This many first samples set the range of each histogram.
PILOT = 512
_IN_FLIGHT = 8


class SampleBlock(NamedTuple):
    """One block of samples at some of the poses.

    `values` has the shape (requirements, poses, samples), and is NaN where a sample cannot be
    assembled. `strained` has the shape (poses, samples), or is None if no sample can be strained.
    """

    poses: slice
    values: Array
    strained: NDArray[np.bool_] | None


class SampleSource(Protocol):
    """Builds random assemblies. A source can be pickled, and owns its random streams."""

    @property
    def chunk(self) -> int:
        """The number of samples that a worker takes at once, unless the caller chooses one."""

    def block(self, number: int, count: int) -> Iterator[SampleBlock]:
        """Yield `count` samples of the block with this number, until all poses are covered."""


class Sampling(NamedTuple):
    """A source of samples, with what stays in the calling process.

    `pilot` has some first values, with the shape (requirements, poses, samples). `notes` takes a
    requirement's index, its stack-up and its statistics over all poses.
    """

    source: SampleSource
    pilot: Array
    notes: Callable[[int, RequirementResult, MonteCarlo], Iterable[str]]


def run(
    source: SampleSource, ranges: Ranges, samples: int, options: RunOptions, done: float
) -> Accumulator:
    """Accumulate all samples. `done` is the share of the whole analysis that came before."""
    blocks = -(-samples // BLOCK)
    step = -(-(options.chunk or source.chunk) // BLOCK)
    chunks = (range(start, min(start + step, blocks)) for start in range(0, blocks, step))
    total = Accumulator(ranges)
    waiting: deque[Future[Accumulator]] = deque()
    with ExitStack() as stack:
        executor = options.executor or stack.enter_context(ThreadPoolExecutor(_threads()))
        stack.callback(lambda: [future.cancel() for future in waiting])
        while True:
            for chunk in itertools.islice(chunks, _IN_FLIGHT - len(waiting)):
                waiting.append(executor.submit(_run_chunk, source, ranges, chunk, samples))
            if not waiting:
                return total
            total.merge(waiting.popleft().result())
            options.report(done + (1 - done) * total.samples / samples)


def _run_chunk(source: SampleSource, ranges: Ranges, blocks: range, samples: int) -> Accumulator:
    """Accumulate these blocks on one worker. `samples` is the total for the whole study."""
    accumulator = Accumulator(ranges)
    for number in blocks:
        count = min(BLOCK, samples - number * BLOCK)
        accumulator.start_block(count)
        anywhere = np.zeros((3, len(ranges.middles), count), dtype=bool)
        for poses, values, strained in source.block(number, count):
            failed, outside = accumulator.add(ranges, poses, values)
            anywhere[0] |= failed
            anywhere[1] |= outside
            if strained is not None:
                accumulator.strained[:, poses] += strained.sum(axis=1)
                anywhere[2] |= strained.any(axis=0)
        accumulator.anywhere += anywhere.sum(axis=2)
    return accumulator


def _threads() -> int:
    """Return a small number: array operations are short, so more would wait for Python's lock."""
    return min(os.cpu_count() or 1, 4)
