"""The runner takes any source of samples. The expected statistics are numpy's of those."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import pytest

from tolworkbench.model.settings import RunOptions
from tolworkbench.solve.monte_carlo.accumulator import ranges_about
from tolworkbench.solve.monte_carlo.runner import BLOCK, SampleBlock, run

SAMPLES, LIMITS = 2 * BLOCK + 100, (8.0, 13.0)


def draws(number, count):
    """Return one requirement at two poses, whose means are 10 and 11."""
    return np.random.default_rng([5, number]).normal([[10], [11]], 1, (1, 2, count))


class Normal(NamedTuple):
    chunk: int = BLOCK

    def block(self, number, count):
        values = draws(number, count)
        for pose in (slice(0, 1), slice(1, 2)):
            yield SampleBlock(pose, values[:, pose], values[0, pose] > 12)


def statistics(options):
    ranges = ranges_about(draws(99, 512), [LIMITS])
    accumulator = run(Normal(), ranges, SAMPLES, options, 0.0)
    at_poses = [accumulator.at(ranges, 0, pose, True) for pose in (0, 1)]
    return at_poses, accumulator.everywhere(0, at_poses, True)


def test_the_statistics_are_those_of_the_samples():
    (values,) = np.concatenate([draws(0, BLOCK), draws(1, BLOCK), draws(2, 100)], axis=2)
    is_outside = (values < LIMITS[0]) | (values > LIMITS[1])
    at_poses, everywhere = statistics(RunOptions())
    for found, at_pose, outside in zip(at_poses, values, is_outside, strict=True):
        assert (found.mean, found.sigma) == pytest.approx((at_pose.mean(), at_pose.std(ddof=1)))
        assert found.ppm == pytest.approx(1e6 * outside.mean())
        assert found.strained == (at_pose > 12).sum()
    assert everywhere.ppm == pytest.approx(1e6 * is_outside.any(axis=0).mean())
    assert everywhere.strained == (values > 12).any(axis=0).sum()


def test_the_result_does_not_depend_on_the_chunks():
    with ThreadPoolExecutor(3) as executor:
        assert statistics(RunOptions(None, executor, 2 * BLOCK)) == statistics(RunOptions())
