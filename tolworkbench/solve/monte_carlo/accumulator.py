"""Accumulates the statistics of samples in a fixed amount of memory."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...model.geometry import Array
from ...model.requirement import Limits
from ...model.result import MonteCarlo

BINS = 1024
_PERCENTILES = ("0.135", "1", "5", "50", "95", "99", "99.865")
_BARS = 40
# The two-sided 95 % point of the normal distribution.
_CONFIDENCE = 1.959964


class Ranges(NamedTuple):
    """The histogram's middle and bin width, and the limits, for each requirement and pose."""

    middles: Array
    bins: Array
    lower: Array
    upper: Array


def ranges_about(pilot: Array, limits: Sequence[Limits | None]) -> Ranges:
    """Return histogram ranges that are twice as wide as the range of some first samples.

    `pilot` has those samples, with the shape (requirements, poses, samples).
    """
    least, most = pilot.min(axis=2), pilot.max(axis=2)
    pairs = [pair or (None, None) for pair in limits]
    lower, upper = (
        np.array([[end if p[side] is None else p[side]] for p in pairs]) + margin + 0 * least
        for side, end, margin in ((0, -np.inf, -1e-9), (1, np.inf, 1e-9))
    )
    return Ranges((least + most) / 2, 2 * np.maximum(most - least, 1e-9) / BINS, lower, upper)


class Accumulator:
    """The counts, extremes, moments and histograms of the samples so far.

    Arrays have the shape (requirements, poses). `moments` are kept block by block, so that their
    sum does not depend on how the blocks were shared among workers.
    """

    def __init__(self, ranges: Ranges) -> None:
        shape = ranges.middles.shape
        self.samples = 0
        self.moments: list[Array] = []
        self.least, self.most = np.full(shape, np.inf), np.full(shape, -np.inf)
        self.counts = np.zeros((*shape, BINS), dtype=np.int64)
        self.failed, self.outside, self.strained = np.zeros((3, *shape), dtype=np.int64)
        # The three rows count the samples that fail, are outside, or are strained at any pose.
        self.anywhere = np.zeros((3, shape[0]), dtype=np.int64)

    def start_block(self, samples: int) -> None:
        self.samples += samples
        self.moments.append(np.zeros((2, *self.least.shape)))

    def add(self, ranges: Ranges, poses: slice, values: Array) -> tuple[Any, Any]:
        """Add the values of the current block at some poses.

        Return which samples failed, and which lie outside each requirement's limits. Either is a
        plain False if there are none.
        """
        least, most = values.min(axis=2), values.max(axis=2)
        is_failed: Any = False
        is_outside: Any = False
        lower, upper = ranges.lower[:, poses, None], ranges.upper[:, poses, None]
        if not ((least >= lower[..., 0]) & (most <= upper[..., 0])).all():
            outside = ~((values >= lower) & (values <= upper))
            self.outside[:, poses] += outside.sum(axis=2)
            is_outside = outside.any(axis=1)
        values = values - ranges.middles[:, poses, None]
        if np.isnan(least).any():
            failed = np.isnan(values).any(axis=0)
            least, most = (
                ranges.middles[:, poses] + pick.reduce(values, axis=2)
                for pick in (np.fmin, np.fmax)
            )
            values[:, failed], is_failed = 0.0, failed.any(axis=0)
            self.failed[:, poses] += failed.sum(axis=1)
            self.counts[:, poses, BINS // 2] -= failed.sum(axis=1)
        self.least[:, poses] = np.fmin(self.least[:, poses], least)
        self.most[:, poses] = np.fmax(self.most[:, poses], most)
        self.moments[-1][:, :, poses] = values.sum(axis=2), np.einsum("rps,rps->rp", values, values)
        values *= 1 / ranges.bins[:, poses, None]
        starts = BINS * np.arange(least.size).reshape(*least.shape, 1) + BINS // 2
        places = (np.clip(values, -BINS // 2, BINS // 2 - 1, out=values) + starts).astype(np.intp)
        counts = np.bincount(places.ravel(), minlength=least.size * BINS)
        self.counts[:, poses] += counts.reshape(*least.shape, BINS)
        return is_failed, is_outside

    def merge(self, other: Accumulator) -> None:
        self.samples += other.samples
        self.moments = [sum([*self.moments, *other.moments], np.zeros((2, *self.least.shape)))]
        self.least, self.most = np.fmin(self.least, other.least), np.fmax(self.most, other.most)
        for name in ("counts", "failed", "outside", "strained", "anywhere"):
            setattr(self, name, getattr(self, name) + getattr(other, name))

    def at(self, ranges: Ranges, row: int, pose: int, has_limits: bool) -> MonteCarlo:
        """Return the statistics of the requirement in this row at one pose."""
        failed, strained = int(self.failed[row, pose]), int(self.strained[row, pose])
        ppm, interval = self._ppm(int(self.outside[row, pose]), has_limits)
        assembled = self.samples - failed
        if not assembled:
            return MonteCarlo(self.samples, failed, strained, ppm=ppm, ppm_interval=interval)
        mean_offset, mean_square = (self.moments[0][:, row, pose] / assembled).tolist()
        middle, least, most = (float(a[row, pose]) for a in (ranges.middles, self.least, self.most))
        edges = middle + ranges.bins[row, pose] * (np.arange(BINS + 1) - BINS // 2)
        # The outermost bins hold all that lies beyond them.
        edges = np.clip(np.concatenate([[least], edges[1:-1], [most]]), least, most)
        below = np.append(0, self.counts[row, pose].cumsum())
        used = np.flatnonzero(self.counts[row, pose])
        bars = np.unique(
            np.append(
                np.arange(used[0], used[-1] + 1, math.ceil((used[-1] + 1 - used[0]) / _BARS)),
                used[-1] + 1,
            )
        )
        return MonteCarlo(
            self.samples,
            failed,
            strained,
            middle + mean_offset,
            math.sqrt(max(mean_square - mean_offset**2, 0.0) * assembled / max(assembled - 1, 1)),
            least,
            most,
            ppm,
            interval,
            {p: _percentile(float(p) / 100 * assembled, below, edges) for p in _PERCENTILES},
            {"edges": tuple(edges[bars].tolist()), "counts": tuple(np.diff(below[bars]).tolist())},
        )

    def everywhere(self, row: int, poses: Sequence[MonteCarlo], has_limits: bool) -> MonteCarlo:
        """Return the statistics of the requirement in this row over all poses."""
        failed, outside, strained = self.anywhere[:, row].tolist()
        ppm, interval = self._ppm(outside, has_limits)
        ends = [end for at_pose in poses for end in (at_pose.min, at_pose.max) if end is not None]
        least, most = (min(ends), max(ends)) if ends else (None, None)
        return MonteCarlo(self.samples, failed, strained, None, None, least, most, ppm, interval)

    def _ppm(self, count: int, has_limits: bool) -> tuple[float | None, tuple[float, float] | None]:
        """Return the count in ppm and its confidence interval, or two Nones with no limits.

        The interval is Wilson's, which also holds for a count of zero.
        """
        if not has_limits:
            return None, None
        square, total = _CONFIDENCE**2, self.samples
        half = _CONFIDENCE * math.sqrt(count * (total - count) / total + square / 4)
        low, high = (1e6 * (count + square / 2 + side) / (total + square) for side in (-half, half))
        return 1e6 * count / total, (max(low, 0.0), min(high, 1e6))


def _percentile(rank: float, below: Array, edges: Array) -> float:
    """Return the value of the sample of this rank. `below` counts the samples below each edge."""
    index = int(np.searchsorted(below, rank))
    return float(np.interp(rank, below[index - 1 : index + 1], edges[index - 1 : index + 1]))
