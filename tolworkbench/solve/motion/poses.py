"""Records a mechanism's exact equations, and solves the poses that a plan asks for."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...model.dimension import DEG, Dimension
from ...model.settings import Plan
from ..play.clearances import Clearances
from ..play.fit_limits import stops
from ..stackup.stackup import Stacker
from .continuation import Follower
from .moving import Moving, StaticModel
from .recorder import Recorder
from .sweep import SweepPose, SweepSolver
from .system import System


class Poses:
    """The saved pose and the poses of the sweep, each solved once.

    `varying` has the dimensions that have a tolerance, by name. `offsets` has the offset of each
    swept driver at each pose of the sweep.
    """

    def __init__(self, moving: Moving, stacker: Stacker, plan: Plan) -> None:
        self.moving, self.plan, drivers = moving, plan, plan.drivers
        dimensions = {dimension.name: dimension for dimension in moving.saved.dimensions}
        self.varying = stacker.variation.varying(list(dimensions.values()))
        axes = [np.linspace(*span).tolist() for span in plan.spans.values()]
        self.offsets: list[tuple[float, ...]] = list(itertools.product(*axes)) if axes else []
        self._swept: list[SweepPose] = []

        reaches = np.array([_reach(dimensions[name], moving.size) for name in drivers])
        speeds = np.array([plan.speeds.get(name, 0.0) for name in drivers])
        # Speeds are solved for per this time, which makes them about as large as the mechanism.
        seconds = moving.size / (np.abs(speeds * reaches).max(initial=0) or 1.0)
        pace, fastest = speeds * seconds, max(plan.speeds.values(), key=abs, default=1.0)
        factors = [{"speed": 1, "ratio": 1 / fastest}.get(rate, 0) / seconds for rate in plan.rates]
        has_play = plan.samples and not stacker.settings.is_centred
        loose = _loose_components(moving.saved, stacker.clearances) if has_play else {}
        errors = list(self.varying) if plan.samples or plan.spans else []
        paces = dict(zip(drivers, pace.tolist(), strict=True))
        self.system = System(moving, Recorder(errors, drivers, loose), paces, factors)
        follower = Follower(self.system, reaches)
        self._solver = SweepSolver(moving, follower, plan.speeds, pace, plan.rates)

    @cached_property
    def saved(self) -> SweepPose:
        return self._solver.saved(self.moving.saved)

    def swept(self, report: Callable[[float], None]) -> list[SweepPose]:
        """Return the poses of the sweep. `report` is given the share that has been solved."""
        if self.offsets and not self._swept:
            solved = {}
            for index, pose in self._solver.along(list(self.plan.spans.values())):
                solved[index] = pose
                report(len(solved) / len(self.offsets))
            self._swept = [solved[index] for index in range(len(self.offsets))]
        return self._swept

    def describe(self, index: int) -> str:
        """Return words that say where a pose of the sweep is, such as " with Crank at +30"."""
        offsets = zip(self.plan.spans, self.offsets[index], strict=True)
        return " with " + " and ".join(f"{driver} at {offset:+.6g}" for driver, offset in offsets)


def _reach(driver: Dimension, size: float) -> float:
    """Return about how far, in mm, one unit of a driver moves a mechanism of this size."""
    return math.radians(size) if driver.unit == DEG else 1.0


def _loose_components(solution: StaticModel, clearances: Clearances) -> dict[str, list[int]]:
    """Return the components of each fit's twist that can be other than zero, by the fit's name."""
    components: dict[str, list[int]] = {}
    fits = solution.fits
    for fit, radial_clearance in zip(fits, clearances.radial(fits, "most").tolist(), strict=True):
        rows = [stop.rows for stop in stops(fit.engagement, radial_clearance) if stop.limit]
        if rows:
            components[fit.name] = np.flatnonzero(np.vstack(rows).any(axis=0)).tolist()
    for group in solution.fit_groups():
        if any(fit.name in components for fit in group.fits) and group.spins is not None:
            for index in np.flatnonzero(group.spins.any(axis=1)).tolist():
                fit = group.fits[index]
                components[fit.name] = sorted({*components.get(fit.name, ()), 5})
    return components
