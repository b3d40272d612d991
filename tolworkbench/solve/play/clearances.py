"""How loose each fit is: by its tolerances, else by the model, else by the study's default."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...model.dimension import ORIGINS, Tolerance
from ...model.fit import Fit, Guide
from ...model.geometry import Array
from ...model.result import JointFit
from ...model.words import listed

NIL = 1e-9
# A modelled gap beyond this share of the size is wider than any fit, or any bolt's clearance hole.
_TOO_LOOSE = {Guide.BOLT: 0.3}
_USUALLY_TOO_LOOSE = 0.05


class Clearance(NamedTuple):
    """Diametral, and negative for interference. `origin` may also be `model` or `default`."""

    least: float
    mean: float
    most: float
    origin: str

    @property
    def is_pressed(self) -> bool:
        return self.most <= NIL and self.least < -NIL


class Clearances:
    def __init__(
        self, fits: Sequence[Fit], tolerances: Mapping[str, Tolerance], default: float
    ) -> None:
        self._tolerances, self._default = tolerances, default
        self._fits, self._of = fits, {fit.name: self._clearance(fit) for fit in fits}
        # All that play depends on.
        self.sizes = [(self.of(fit), self.length_range(fit)) for fit in fits]

    def of(self, fit: Fit) -> Clearance:
        return self._of[fit.name]

    def is_tight(self, fit: Fit) -> bool:
        """Whether it is meant to have no clearance, as a press fit or a tapped hole is."""
        own = self.of(fit)
        return own.mean <= NIL and (own.least < -NIL or fit.engagement.guide is Guide.BOLT)

    def nominal(self, fit: Fit) -> float:
        """The clearance with no size off its nominal."""
        means = (rate * self._tolerances[d.name].mean for d, rate in fit.rates.items())
        return self.of(fit).mean - sum(means)

    def length_range(self, fit: Fit) -> float:
        """How far its engaged length can be off."""
        own = self._tolerances[fit.length.name] if fit.length else Tolerance()
        return max(-own.lower, own.upper)

    def free_rooms(self, fits: Sequence[Fit], rooms: Array) -> Array:
        """A fit whose contact is prescribed has none."""
        return rooms * [fit.engagement.state is None for fit in fits]

    def rooms(self, fits: Sequence[Fit], which: str) -> Array:
        """Half of the `least`, `mean` or `most` clearance. Interference gives no negative play."""
        sizes = np.array([getattr(self.of(fit), which) for fit in fits])
        return np.where(sizes > NIL, sizes / 2, 0.0)

    def working_rooms(self, fits: Sequence[Fit]) -> Array:
        """Where to take the rates: at the mean, or for a fit that is tight there, half loose."""
        mean = self.rooms(fits, "mean")
        return np.where(mean > 0, mean, self.rooms(fits, "most") / 2)

    def records(self) -> Iterator[JointFit]:
        for fit, clearance in self._entries():
            e = fit.engagement
            stated = [self._tolerances[dimension.name].size for dimension in fit.rates]
            hole, pin = stated if len(stated) == 2 and all(stated) else fit.sizes
            yield JointFit(
                name=fit.name,
                joints=tuple(fit.joints),
                kind=e.guide.value,
                hole=float(hole) or None,
                pin=float(pin) or None,
                length=round(e.length, 9) if math.isfinite(e.length) else None,
                middle=tuple(e.frame.origin.tolist()),
                axial=e.axial,
                clearance=tuple(round(float(value), 9) + 0.0 for value in clearance[:3]),
                origin=clearance.origin,
            )

    def notes(self) -> Iterator[str]:
        def joints(origin: str) -> str:
            own = (j for fit, c in self._entries() if c.origin == origin for j in fit.owners)
            return listed(sorted(set(own)))

        if assumed := joints("default"):
            yield f"These have no fit, so the default clearance of {self._default:g} mm: {assumed}."
        whole = (fit for fit, c in self._entries() if c.origin == "default" and fit.share == 1)
        counts = Counter(joint for fit in whole for joint in fit.joints)
        if twice := sorted(joint for joint, count in counts.items() if count > 1):
            yield (
                "Each hole on a modelled pin takes the default clearance, so these have it twice: "
                f"{listed(twice)}. Give them their fits."
            )
        if modelled := joints("model"):
            yield f"These have no fit, so the sizes that are modelled: {modelled}."
        if exact := joints("none"):
            yield f"These have no fit and no modelled gap, and are taken as exact: {exact}."
        tight = [fit.name for fit, c in self._entries() if c.least < -NIL and not c.is_pressed]
        if tight:
            yield f"Interference is possible in these, which count as loose: {listed(tight, 4)}."
        for fit, clearance in self._entries():
            sizes = f" ({fit.sizes[1]:g} in {fit.sizes[0]:g})" * all(fit.sizes)
            limit = _TOO_LOOSE.get(fit.engagement.guide, _USUALLY_TOO_LOOSE) * fit.sizes[0]
            if clearance.is_pressed:
                yield (
                    f"{fit.name}{sizes} always interferes, by up to {-clearance.least:.4g} mm, so "
                    "it has no play."
                )
            elif clearance.origin == "model" and fit.gap > max(limit, 0.1):
                yield (
                    f"{fit.name}{sizes} is too loose to be a fit, but its play is counted. If a "
                    "bush or a bearing is missing there, give the joint its fit."
                )

    def _entries(self) -> Iterator[tuple[Fit, Clearance]]:
        return ((fit, self.of(fit)) for fit in self._fits)

    def _clearance(self, fit: Fit) -> Clearance:
        own = [(rate, self._tolerances[d.name]) for d, rate in fit.rates.items()]
        gap = fit.gap
        if all(tolerance.size for _, tolerance in own):
            gap += sum(rate * tolerance.size for rate, tolerance in own)
        origin = min((t.specification.origin for _, t in own), key=ORIGINS.index, default="none")
        if origin == "none" and abs(gap) > NIL:
            origin = "model"
        elif origin == "none" and fit.engagement.guide is not Guide.BOLT:
            gap = self._default * fit.share
            origin = "default" if gap else origin
        least, most = (
            gap + sum(end(rate * t.lower, rate * t.upper) for rate, t in own) for end in (min, max)
        )
        return Clearance(least, gap + sum(rate * t.mean for rate, t in own), most, origin)
