"""Evaluates any problem: its stack-ups, its sweep and its Monte Carlo."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..model.result import MonteCarlo, RequirementResult, Result, Sweep
from ..model.settings import Plan, RunOptions
from . import evaluation_notes
from .monte_carlo import runner
from .monte_carlo.accumulator import ranges_about
from .monte_carlo.exact_samples import ExactModel
from .motion.poses import Poses
from .motion.sweep import OK, SweepPose
from .problem import Problem
from .stackup.stackup import Stacker, StackUp

_POSES_AT_ONCE = 50
# With samples to follow, solving the sweep and stacking it up take this share of the progress.
_SWEEP_SHARE = 0.2


class Evaluator:
    """Carries out a plan on a problem.

    It keeps the poses that it has solved, so it can be called again with other tolerances on the
    same dimensions, as allocation does.
    """

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem, self._plan = problem, plan
        self._poses: Poses | None = None

    def evaluate(
        self, stacker: Stacker, options: RunOptions, name: str, notes: Sequence[str] = ()
    ) -> Result:
        """Return the result with this name. `notes` are those that arose in reading the model."""
        problem, clearances = self._problem, stacker.clearances
        requirements = self._requirements(stacker, options)
        check = problem.assembles(stacker)
        return Result(
            name=name,
            requirements=tuple(map(evaluation_notes.finished, requirements)),
            mobility=problem.mobility,
            redundancy=problem.redundancy,
            held=tuple(problem.held),
            notes=(
                *check.notes,
                *clearances.notes(),
                *problem.notes(stacker.variation),
                *notes,
                *(self._poses.moving.notes() if self._poses and self._plan.spans else ()),
                *stacker.settings.notes(),
            ),
            fits=tuple(sorted(clearances.records(), key=lambda fit: fit.name)),
            goes_together=check.goes_together,
            least_clearance=check.least_clearance,
        )

    def saved_pose(self, stacker: Stacker) -> SweepPose:
        """Return the pose in which the document was saved, with its linear models."""
        if poses := self._solved_poses(stacker):
            return poses.saved
        return SweepPose(OK, linear_models=self._problem.linear_models(stacker))

    def swept_poses(self, stacker: Stacker, options: RunOptions) -> Iterator[tuple[str, SweepPose]]:
        """Yield each pose of the sweep, after words that say where it is."""
        if poses := self._solved_poses(stacker):
            for index, pose in enumerate(poses.swept(options.report)):
                yield poses.describe(index), pose

    def _solved_poses(self, stacker: Stacker) -> Poses | None:
        """Return the exactly solved poses, which are made on the first call.

        Return None if the plan needs no exact equations, or the problem has none.
        """
        if self._poses is None and not self._plan.is_empty:
            moving = self._problem.motion(self._plan.drivers)
            self._poses = Poses(moving, stacker, self._plan) if moving else None
        return self._poses

    def _requirements(self, stacker: Stacker, options: RunOptions) -> list[RequirementResult]:
        """Return the result of each requirement, with the sweep and samples of the plan."""
        plan = self._plan
        results = [stacker.result_of(model) for model in self.saved_pose(stacker).linear_models]
        if self._poses and (plan.spans or plan.samples):
            return _solved_exactly(results, self._poses, stacker, options)
        if plan.samples and (sampling := self._problem.linear_samples(stacker, plan.seed)):
            return _sampled(results, sampling, plan.samples, options, 0.0)[0]
        return results


def _solved_exactly(
    results: list[RequirementResult], poses: Poses, stacker: Stacker, options: RunOptions
) -> list[RequirementResult]:
    """Add the exact worst case, the samples and the sweep to the results of the saved pose."""
    samples, saved = poses.plan.samples, poses.saved
    share = _SWEEP_SHARE if samples else 1.0
    swept, stack_ups = _stacked_sweep(poses, stacker, options, share)
    sampled = [pose for pose in swept if samples and pose.status == OK]
    exact = ExactModel(poses, stacker, [saved, *sampled])
    results = [
        evaluation_notes.with_corners(result, exact.corner_misses(index, model))
        for index, (result, model) in enumerate(zip(results, exact.saved_models, strict=True))
    ]
    runs: list[list[MonteCarlo]] = [[] for _ in results]
    if samples:
        done = share if swept else 0.0
        results, runs = _sampled(results, exact.sampling(), samples, options, done)
    if swept:
        for index, result in enumerate(results):
            along_sweep = [at_pose[index] if at_pose else None for at_pose in stack_ups]
            sweep = _sweep(poses, swept, along_sweep, result, runs[index][1:])
            results[index] = evaluation_notes.with_sweep(result, sweep, swept, along_sweep)
    return results


def _stacked_sweep(
    poses: Poses, stacker: Stacker, options: RunOptions, share: float
) -> tuple[list[SweepPose], list[list[StackUp]]]:
    """Return the poses of the sweep, and the stack-ups at each. This is `share` of the progress."""
    half = share / 2
    swept = poses.swept(lambda done: options.report(half * done))
    stack_ups: list[list[StackUp]] = []
    for start in range(0, len(swept), _POSES_AT_ONCE):
        batch = swept[start : start + _POSES_AT_ONCE]
        models = [model for pose in batch for model in pose.linear_models]
        in_order = iter(stacker.stack_ups(models))
        stack_ups += [[next(in_order) for _ in pose.linear_models] for pose in batch]
        options.report(half + half * len(stack_ups) / len(swept))
    return swept, stack_ups


def _sampled(
    results: Sequence[RequirementResult],
    sampling: runner.Sampling,
    samples: int,
    options: RunOptions,
    done: float,
) -> tuple[list[RequirementResult], list[list[MonteCarlo]]]:
    """Run Monte Carlo, and return the results with the statistics of the saved pose.

    Also return for each requirement its statistics at each sampled pose, and then over all poses.
    """
    ranges = ranges_about(sampling.pilot, [result.limits for result in results])
    accumulator = runner.run(sampling.source, ranges, samples, options, done)
    with_samples, runs = [], []
    for index, result in enumerate(results):
        has_limits, poses = bool(result.limits), range(sampling.pilot.shape[1])
        at_poses = [accumulator.at(ranges, index, pose, has_limits) for pose in poses]
        everywhere = accumulator.everywhere(index, at_poses, has_limits)
        notes = (*result.notes, *sampling.notes(index, result, everywhere))
        with_samples.append(replace(result, monte_carlo=at_poses[0], notes=notes))
        runs.append([*at_poses, everywhere])
    return with_samples, runs


def _sweep(
    poses: Poses,
    swept: Sequence[SweepPose],
    stack_ups: Sequence[StackUp | None],
    result: RequirementResult,
    runs: Sequence[MonteCarlo],
) -> Sweep:
    """Tabulate one requirement over the poses of the sweep.

    `runs` has the Monte Carlo statistics at each pose with a stack-up, and then over all poses.
    """
    rates = [stack_up and stack_up.sensitivities for stack_up in stack_ups]
    names = dict.fromkeys(contributor.name for contributor in result.contributors)
    names |= dict.fromkeys(name for at_pose in rates for name in at_pose or ())
    each_run = iter(runs)
    return Sweep(
        driver=",".join(poses.plan.spans),
        values=tuple(offsets if len(offsets) > 1 else offsets[0] for offsets in poses.offsets),
        status=tuple(pose.status for pose in swept),
        nominal=tuple(stack_up and stack_up.nominal for stack_up in stack_ups),
        mean=tuple(stack_up and stack_up.mean for stack_up in stack_ups),
        sigma=tuple(stack_up and stack_up.sigma for stack_up in stack_ups),
        play=tuple(stack_up and stack_up.play for stack_up in stack_ups),
        worst_case=tuple(stack_up and stack_up.worst_case for stack_up in stack_ups),
        rss=tuple(stack_up and stack_up.rss for stack_up in stack_ups),
        sensitivities={
            name: tuple(None if at_pose is None else at_pose.get(name, 0.0) for at_pose in rates)
            for name in names
        },
        worst_pose=evaluation_notes.worst_pose(stack_ups, result),
        monte_carlo=tuple(stack_up and next(each_run) for stack_up in stack_ups) if runs else None,
        everywhere=runs[-1] if runs else None,
        _passed=tuple(s.passed if s and result.limits else None for s in stack_ups),
        _postures=tuple(pose.posture for pose in swept),
    )
