"""The poses of a sweep, each with its static model, or with why it has none."""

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
_GLANCE = 3e-4


class SweepPose(NamedTuple):
    """`cause` names the joints that are beyond their limits."""

    status: str
    pose: Pose | None = None
    solution: StaticModel | None = None
    linear_models: Sequence[LinearModel] = ()
    cause: str = ""
    posture: Array | None = None


class SweepSolver:
    """`rates` has `speed`, `ratio` or nothing for each requirement."""

    def __init__(
        self,
        moving: Moving,
        follower: Follower,
        speeds: Mapping[str, float],
        pace: Array,
        rates: Sequence[str],
    ) -> None:
        """`pace` is the drivers' offsets after a time in which things move by the whole size."""
        self._moving, self._follower = moving, follower
        self._speeds, self._pace, self._rates = speeds, pace, rates

    def saved(self, solution: StaticModel) -> SweepPose:
        pose = self._follower.saved
        return SweepPose(OK, pose, solution, self._linear_models(pose, solution))

    def along(self, spans: Sequence[Span]) -> Iterator[tuple[int, SweepPose]]:
        """Each pose with its place in the grid, outward from the one nearest to the saved pose."""
        axes = [np.linspace(*span) for span in spans]
        shape = [len(axis) for axis in axes]
        nearest = [int(np.abs(axis).argmin()) for axis in axes]
        reached: dict[tuple[int, ...], Pose | None] = {}
        places = itertools.product(*map(range, shape))
        for place in sorted(places, key=lambda own: np.abs(np.subtract(own, nearest)).sum()):
            offsets = np.zeros(len(self._pace))
            offsets[: len(axes)] = [axis[index] for axis, index in zip(axes, place, strict=True)]
            steps = np.vstack([own := np.eye(len(axes), dtype=int), -own])
            beside = (reached.get(tuple((place + step).tolist())) for step in steps)
            starts = filter(None, beside) if reached else [self._follower.saved]
            reached[place] = next(
                filter(None, (self._follower.move(s, offsets) for s in starts)), None
            )
            yield int(np.ravel_multi_index(place, shape)), self._sweep_pose(reached[place])

    def _sweep_pose(self, pose: Pose | None) -> SweepPose:
        if pose is None:
            return SweepPose(UNREACHABLE)
        posture = self._follower.posture(pose)
        return self._judged(pose, posture)._replace(posture=posture)

    def _judged(self, pose: Pose, posture: Array) -> SweepPose:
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
        linear_models = list(solution.respond())
        if any(self._rates):
            seconds = _GLANCE * float(
                np.abs(self._pace).max() / max(map(abs, self._speeds.values()))
            )
            behind, ahead = (self._beside(pose, sign * _GLANCE * self._pace) for sign in (-1, 1))
            linear_models = [
                rate_model(rate, here, before, after, seconds, self._speeds) if rate else here
                for rate, here, before, after in zip(
                    self._rates, linear_models, behind, ahead, strict=True
                )
            ]
        # An angle goes on counting beyond half a turn.
        nominals = self._follower.outputs(pose).tolist()
        return [a._replace(nominal=n) for a, n in zip(linear_models, nominals, strict=True)]

    def _beside(self, pose: Pose, step: Array) -> list[LinearModel]:
        near = self._follower.move(pose, pose.offsets + step)
        if near is None:
            raise ModelError("It stands at a dead centre, where speeds have no limit. Move it off.")
        return list(self._moving.at(self._follower.posture(near)).respond())
