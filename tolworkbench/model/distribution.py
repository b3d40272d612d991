"""How a dimension scatters between its limits."""

from __future__ import annotations

import math
import statistics
from typing import NamedTuple

import numpy as np

from ..libraries import require
from .geometry import Array


class Distribution(NamedTuple):
    """Deviations are `middle` plus `half` times a variate whose limits are -1 and 1.

    That has its mode at `peak`, and its limits 6 `cp` σ apart. A `measured` one has `values`, which
    are the deviations themselves.
    """

    shape: str
    middle: float
    half: float
    peak: float = 0.0
    cp: float = 1.0
    values: tuple[float, ...] = ()

    def moments(self) -> tuple[float, float]:
        """The mean deviation, and σ."""
        if self.values:
            return statistics.fmean(self.values), statistics.stdev(self.values)
        peak, sigma = self.peak, 1 / (3 * self.cp)
        if self.shape == "truncated":
            unit, (low, high) = statistics.NormalDist(), self._cuts()
            kept = unit.cdf(high) - unit.cdf(low)
            lean = (unit.pdf(low) - unit.pdf(high)) / kept
            variance = 1 + (low * unit.pdf(low) - high * unit.pdf(high)) / kept - lean**2
            peak, sigma = peak + sigma * lean, sigma * math.sqrt(variance)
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
        """The deviations at the same quantiles as these standard normal numbers."""
        special, peak, sigma = require("scipy.special"), self.peak, 1 / (3 * self.cp)
        below = special.ndtr(normals)
        if self.values:
            # Spread a little, so that σ is that of the sample and not of its few values.
            mean, count = statistics.fmean(self.values), len(self.values)
            drawn = np.sort(self.values)[np.minimum((below * count).astype(int), count - 1)]
            return mean + (drawn - mean) * math.sqrt(count / (count - 1))
        if self.shape == "truncated":
            low, high = special.ndtr(self._cuts())
            variate = peak + sigma * special.ndtri(low + below * (high - low))
        elif self.shape == "half-normal":
            variate = -2 * sigma * special.ndtri(special.ndtr(-normals) / 2) - 1
        elif self.shape == "uniform":
            variate = 2 * below - 1
        elif self.shape == "triangular":
            rising, falling = np.sqrt(2 * below * (1 + peak)), np.sqrt(2 * (1 - below) * (1 - peak))
            variate = np.where(2 * below < 1 + peak, rising - 1, 1 - falling)
        else:
            variate = peak + sigma * normals
        return self.middle + self.half * variate

    def _cuts(self) -> tuple[float, float]:
        """The limits of a truncated process, in its own σ from its peak."""
        return (-1 - self.peak) * 3 * self.cp, (1 - self.peak) * 3 * self.cp
