"""What the clearance between pins and holes does to a requirement."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ..model.dimension import Dimension, Fit, Tolerance
from .kinematics import listed

_NIL = 1e-9


class Play:
    """A hole can shift on its pin by half their clearance, and does work with its whole force.

    `mean` is the largest displacement at mean sizes and `worst` at the loosest, either way from
    the centre. `rates` are those of that limit with each diameter.
    """

    def __init__(self, fits: Sequence[tuple[Fit, float]], tolerances: Mapping[str, Tolerance]):
        self.mean = self.worst = 0.0
        self.rates: defaultdict[Dimension, float] = defaultdict(float)
        self._pressed: list[str] = []
        self._tight: list[str] = []
        for fit, force in (entry for entry in fits if entry[1] > _NIL):
            own = [(rate, tolerances[d.name]) for d, rate in fit.rates.items()]
            nominal = fit.clearance
            if all(tolerance.size for _, tolerance in own):
                nominal += sum(rate * tolerance.size for rate, tolerance in own)
            least, most = (
                nominal + sum(end(rate * t.lower, rate * t.upper) for rate, t in own)
                for end in (min, max)
            )
            if most <= _NIL and least < -_NIL:
                self._pressed.append(fit.name)
                continue
            self._tight += [fit.name] * bool(least < -_NIL)
            self.mean += force * max(nominal + sum(rate * t.mean for rate, t in own), 0.0) / 2
            self.worst += force * most / 2
            for dimension, rate in fit.rates.items():
                self.rates[dimension] += force * rate / 2

    def notes(self) -> Iterator[str]:
        if self._pressed:
            yield f"Press fits, whose diameters change nothing: {_some(self._pressed)}."
        if self._tight:
            yield f"These can interfere, but are taken as loose: {_some(self._tight)}."
        if self.worst:
            yield (
                "Holes and pins do not move the mean. They set the play, which is added to 3σ at "
                "their mean sizes, and to the worst case at their loosest."
            )


def _some(names: Sequence[str]) -> str:
    return listed(names[:4]) + f" and {len(names) - 4} more" * (len(names) > 4)
