"""Solves the poses of a sweep. Each gets its static model, or the reason why it has none."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import ModelError
from ...model.geometry import Array
from ...model.mechanism import Span
from ...model.words import listed
from ..stackup.linear_model import LinearModel
from .continuation import Follower, Pose
from .moving import Moving, StaticModel
from .rates import rate_model

OK, DEAD_CENTRE, UNREACHABLE, BEYOND_LIMITS = "ok", "dead centre", "unreachable", "beyond limits"
# Rates are differences over this share of the mechanism's size.
_RATE_STEP = 3e-4


class SweepPose(NamedTuple):
    """One pose of a sweep, with its static model if its `status` is OK.

    `cause` names the joints that are beyond their limits.
    """

    status: str
    pose: Pose | None = None
    solution: StaticModel | None = None
    linear_models: Sequence[LinearModel] = ()
    cause: str = ""
    posture: Array | None = None


class SweepSolver:
    """Moves a mechanism to each pose of a sweep, and finds the linear models there.

    `rates` has `speed`, `ratio` or an empty string for each requirement. `pace` has the drivers'
    offsets after the time in which the mechanism moves by its whole size.
    """

    def __init__(
        self,
        moving: Moving,
        follower: Follower,
        speeds: Mapping[str, float],
        pace: Array,
        rates: Sequence[str],
    ) -> None:
        self._moving, self._follower = moving, follower
        self._speeds, self._pace, self._rates = speeds, pace, rates

    def saved(self, solution: StaticModel) -> SweepPose:
        pose = self._follower.saved
        return SweepPose(OK, pose, solution, self._linear_models(pose, solution))

    def along(self, spans: Sequence[Span]) -> Iterator[tuple[int, SweepPose]]:
        """Yield the flat index of each pose in the grid, and the pose.

        The order is outward from the pose that is nearest to the saved one.
        """
        axes = [np.linspace(*span) for span in spans]
        shape = [len(axis) for axis in axes]
        nearest = [int(np.abs(axis).argmin()) for axis in axes]
        reached: dict[tuple[int, ...], Pose | None] = {}
        places = itertools.product(*map(range, shape))
        for place in sorted(places, key=lambda place: np.abs(np.subtract(place, nearest)).sum()):
            offsets = np.zeros(len(self._pace))
            offsets[: len(axes)] = [axis[index] for axis, index in zip(axes, place, strict=True)]
            steps = np.vstack([forward := np.eye(len(axes), dtype=int), -forward])
            neighbours = (reached.get(tuple((place + step).tolist())) for step in steps)
            starts = filter(None, neighbours) if reached else [self._follower.saved]
            reached[place] = next(
                filter(None, (self._follower.move(s, offsets) for s in starts)), None
            )
            yield int(np.ravel_multi_index(place, shape)), self._sweep_pose(reached[place])

    def _sweep_pose(self, pose: Pose | None) -> SweepPose:
        if pose is None:
            return SweepPose(UNREACHABLE)
        posture = self._follower.posture(pose)
        return self._with_status(pose, posture)._replace(posture=posture)

    def _with_status(self, pose: Pose, posture: Array) -> SweepPose:
        """Return a reached pose with its status, and with its linear models if it is OK."""
        if joints := self._moving.beyond_limits(posture):
            return SweepPose(BEYOND_LIMITS, pose, cause=listed(joints))
        if pose.is_singular:
            return SweepPose(DEAD_CENTRE, pose)
        try:
            solution = self._moving.at(posture)
            return SweepPose(OK, pose, solution, self._linear_models(pose, solution))
        except ModelError:
            return SweepPose(DEAD_CENTRE, pose)

    def _linear_models(self, pose: Pose, solution: StaticModel) -> list[LinearModel]:
        """Return the linear model of each requirement at a pose, with its exact nominal."""
        models = list(solution.respond())
        if any(self._rates):
            fastest = max(map(abs, self._speeds.values()))
            seconds = _RATE_STEP * float(np.abs(self._pace).max() / fastest)
            behind, ahead = (
                self._models_beside(pose, sign * _RATE_STEP * self._pace) for sign in (-1, 1)
            )
            models = [
                rate_model(rate, here, before, after, seconds, self._speeds) if rate else here
                for rate, here, before, after in zip(
                    self._rates, models, behind, ahead, strict=True
                )
            ]
        # An angle goes on counting beyond half a turn.
        nominals = self._follower.outputs(pose).tolist()
        return [a._replace(nominal=n) for a, n in zip(models, nominals, strict=True)]

    def _models_beside(self, pose: Pose, step: Array) -> list[LinearModel]:
        """Return the static linear models with the drivers moved by `step` from this pose."""
        near = self._follower.move(pose, pose.offsets + step)
        if near is None:
            raise ModelError("It stands at a dead centre, where speeds have no limit. Move it off.")
        return list(self._moving.at(self._follower.posture(near)).respond())
