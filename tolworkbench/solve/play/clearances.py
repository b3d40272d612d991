"""Finds each fit's clearance: from its tolerances, else the model, else the study's default."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...model.dimension import ORIGINS, Tolerance
from ...model.fit import Fit, Guide
from ...model.geometry import Array
from ...model.mate import Position
from ...model.result import JointFit
from ...model.words import listed

NEAR_ZERO = 1e-9
# A modelled gap beyond this share of the size is wider than any fit, or any bolt's clearance hole.
_TOO_LOOSE = {Guide.BOLT: 0.3}
_USUALLY_TOO_LOOSE = 0.05


class Clearance(NamedTuple):
    """The diametral clearance of one fit, in mm. It is negative for interference.

    `origin` is the origin of the fit's tolerances, or else `model` or `default`.
    """

    least: float
    mean: float
    most: float
    origin: str

    @property
    def is_pressed(self) -> bool:
        """Whether the fit interferes, and has no clearance even at its loosest."""
        return self.most <= NEAR_ZERO and self.least < -NEAR_ZERO


class Clearances:
    """The clearances of a model's fits, with one set of tolerances."""

    def __init__(
        self, fits: Sequence[Fit], tolerances: Mapping[str, Tolerance], default: float
    ) -> None:
        self._tolerances, self._default = tolerances, default
        self._fits, self._by_name = fits, {fit.name: self._clearance(fit) for fit in fits}
        # Play depends only on these sizes, so it can be reused until they change.
        self.sizes = [(self.of(fit), self.length_range(fit)) for fit in fits]

    def of(self, fit: Fit) -> Clearance:
        return self._by_name[fit.name]

    def is_tight(self, fit: Fit) -> bool:
        """Return whether a fit is meant to have no clearance, like a press fit or a tapped hole."""
        clearance = self.of(fit)
        return clearance.mean <= NEAR_ZERO and (clearance.least < -NEAR_ZERO or fit.stands_still)

    def nominal(self, fit: Fit) -> float:
        """Return the diametral clearance of a fit with all its sizes at their nominals."""
        means = (rate * self._tolerances[d.name].mean for d, rate in fit.rates.items())
        return self.of(fit).mean - sum(means)

    def length_range(self, fit: Fit) -> float:
        """Return how far the engaged length of a fit can deviate from its nominal."""
        tolerance = self._tolerances[fit.length.name] if fit.length else Tolerance()
        return max(-tolerance.lower, tolerance.upper)

    def free_radial(self, fits: Sequence[Fit], radial_clearances: Array) -> Array:
        """Return these radial clearances, with zero for each fit whose position is prescribed."""
        is_free = [f.engagement.state is None and f.position is not Position.CENTRED for f in fits]
        return radial_clearances * is_free

    def radial(self, fits: Sequence[Fit], which: str) -> Array:
        """Return the radial clearance of each fit: half of its `least`, `mean` or `most`.

        Interference gives zero, because play cannot be negative.
        """
        diametral = np.array([getattr(self.of(fit), which) for fit in fits])
        return np.where(diametral > NEAR_ZERO, diametral / 2, 0.0)

    def working_radial(self, fits: Sequence[Fit]) -> Array:
        """Return the radial clearance of each fit at which the rates of play are taken.

        That is the mean. For a fit that is tight at its mean, it is half of the largest.
        """
        mean = self.radial(fits, "mean")
        return np.where(mean > 0, mean, self.radial(fits, "most") / 2)

    def records(self) -> Iterator[JointFit]:
        """Yield each fit as the result reports it."""
        for fit, clearance in self._entries():
            engagement = fit.engagement
            stated = [self._tolerances[dimension.name].size for dimension in fit.rates]
            hole, pin = stated if len(stated) == 2 and all(stated) else fit.sizes
            yield JointFit(
                name=fit.name,
                joints=tuple(fit.joints),
                kind=engagement.guide.value,
                hole=float(hole) or None,
                pin=float(pin) or None,
                length=round(engagement.length, 9) if math.isfinite(engagement.length) else None,
                middle=tuple(engagement.frame.origin.tolist()),
                axial=engagement.axial,
                clearance=tuple(round(float(value), 9) + 0.0 for value in clearance[:3]),
                origin=clearance.origin,
            )

    def notes(self) -> Iterator[str]:
        """Yield notes on clearances that were assumed, that interfere, or that are too loose."""

        def joints(origin: str) -> str:
            owners = (j for fit, c in self._entries() if c.origin == origin for j in fit.owners)
            return listed(sorted(set(owners)))

        if assumed := joints("default"):
            yield f"These have no fit, so the default clearance of {self._default:g} mm: {assumed}."
        unshared = (fit for fit, c in self._entries() if c.origin == "default" and fit.share == 1)
        counts = Counter(joint for fit in unshared for joint in fit.joints)
        if twice := sorted(joint for joint, count in counts.items() if count > 1):
            yield (
                "Each hole on a modelled pin takes the default clearance, so these have it twice: "
                f"{listed(twice)}. Give them their fits."
            )
        if modelled := joints("model"):
            yield f"These have no fit, so the sizes that are modelled: {modelled}."
        if exact := joints("none"):
            yield f"These have no fit and no modelled gap, and are taken as exact: {exact}."
        tight = [
            fit.name for fit, c in self._entries() if c.least < -NEAR_ZERO and not c.is_pressed
        ]
        if tight:
            yield f"Interference is possible in these, which count as loose: {listed(tight, 4)}."
        for fit, clearance in self._entries():
            sizes = f" ({fit.sizes[1]:g} in {fit.sizes[0]:g})" if all(fit.sizes) else ""
            limit = _TOO_LOOSE.get(fit.engagement.guide, _USUALLY_TOO_LOOSE) * fit.sizes[0]
            if clearance.is_pressed:
                yield (
                    f"{fit.name}{sizes} always interferes, by up to {-clearance.least:.4g} mm, so "
                    "it has no play."
                )
            elif clearance.origin == "model" and not fit.has_walls and fit.gap > max(limit, 0.1):
                yield (
                    f"{fit.name}{sizes} is too loose to be a fit, but its play is counted. If a "
                    "bush or a bearing is missing there, give the joint its fit."
                )

    def _entries(self) -> Iterator[tuple[Fit, Clearance]]:
        return ((fit, self.of(fit)) for fit in self._fits)

    def _clearance(self, fit: Fit) -> Clearance:
        terms = [(rate, self._tolerances[d.name]) for d, rate in fit.rates.items()]
        gap = fit.gap
        if all(tolerance.size for _, tolerance in terms):
            gap += sum(rate * tolerance.size for rate, tolerance in terms)
        origin = min((t.specification.origin for _, t in terms), key=ORIGINS.index, default="none")
        if origin == "none" and abs(gap) > NEAR_ZERO:
            origin = "model"
        elif origin == "none" and not fit.stands_still:
            gap = self._default * fit.share
            origin = "default" if gap else origin
        least, most = (
            gap + sum(end(rate * t.lower, rate * t.upper) for rate, t in terms)
            for end in (min, max)
        )
        return Clearance(least, gap + sum(rate * t.mean for rate, t in terms), most, origin)
