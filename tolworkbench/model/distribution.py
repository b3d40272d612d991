"""Describes how a dimension varies between its limits."""

from __future__ import annotations

import math
import statistics
from typing import NamedTuple

import numpy as np

from ..libraries import require
from .geometry import Array


class Distribution(NamedTuple):
    """The distribution of the deviations of a dimension.

    A deviation is `middle` plus `half` times a variate whose limits are -1 and 1. The variate has
    its mode at `peak`, and its limits are 6 × `cp` × σ apart. For the shape `measured`, `values`
    holds the deviations themselves.
    """

    shape: str
    middle: float
    half: float
    peak: float = 0.0
    cp: float = 1.0
    values: tuple[float, ...] = ()

    def moments(self) -> tuple[float, float]:
        """Return the mean deviation and the standard deviation."""
        if self.values:
            return statistics.fmean(self.values), statistics.stdev(self.values)
        peak, sigma = self.peak, 1 / (3 * self.cp)
        if self.shape == "truncated":
            normal, (low, high) = statistics.NormalDist(), self._truncation_limits()
            mass = normal.cdf(high) - normal.cdf(low)
            mean_shift = (normal.pdf(low) - normal.pdf(high)) / mass
            variance = 1 + (low * normal.pdf(low) - high * normal.pdf(high)) / mass - mean_shift**2
            peak, sigma = peak + sigma * mean_shift, sigma * math.sqrt(variance)
        elif self.shape == "half-normal":
            peak, sigma = (
                2 * sigma * math.sqrt(2 / math.pi) - 1,
                2 * sigma * math.sqrt(1 - 2 / math.pi),
            )
        elif self.shape == "uniform":
            sigma = 1 / math.sqrt(3)
        elif self.shape == "triangular":
            peak, sigma = peak / 3, math.sqrt((3 + peak**2) / 18)
        return self.middle + self.half * peak, self.half * sigma

    def draw(self, normals: Array) -> Array:
        """Return the deviations at the same quantiles as these standard normal numbers."""
        special, peak, sigma = require("scipy.special"), self.peak, 1 / (3 * self.cp)
        probabilities = special.ndtr(normals)
        if self.values:
            # The values are spread slightly, so that the draws have the sample standard deviation
            # (divisor n - 1) that `moments` reports.
            mean, count = statistics.fmean(self.values), len(self.values)
            drawn = np.sort(self.values)[np.minimum((probabilities * count).astype(int), count - 1)]
            return mean + (drawn - mean) * math.sqrt(count / (count - 1))
        if self.shape == "truncated":
            low, high = special.ndtr(self._truncation_limits())
            variate = peak + sigma * special.ndtri(low + probabilities * (high - low))
        elif self.shape == "half-normal":
            variate = -2 * sigma * special.ndtri(special.ndtr(-normals) / 2) - 1
        elif self.shape == "uniform":
            variate = 2 * probabilities - 1
        elif self.shape == "triangular":
            rising = np.sqrt(2 * probabilities * (1 + peak))
            falling = np.sqrt(2 * (1 - probabilities) * (1 - peak))
            variate = np.where(2 * probabilities < 1 + peak, rising - 1, 1 - falling)
        else:
            variate = peak + sigma * normals
        return self.middle + self.half * variate

    def _truncation_limits(self) -> tuple[float, float]:
        """Return the limits of a truncated normal, measured from its peak in σ of the process."""
        return (-1 - self.peak) * 3 * self.cp, (1 - self.peak) * 3 * self.cp
