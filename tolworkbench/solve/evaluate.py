"""Adds to a study's stack-ups their sweep, their Monte Carlo, and the exact check of both."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..errors import InputError
from ..model.dimension import DEG, Dimension
from ..model.geometry import Array
from ..model.result import MonteCarlo, RequirementResult, Sweep
from ..model.settings import Plan, RunOptions
from . import evaluation_notes
from .assembly.motion import MovingAssembly
from .assembly.solution import AssemblySolution
from .monte_carlo import runner
from .monte_carlo.accumulator import ranges_about
from .monte_carlo.contact_states import ContactStates, RadialClearances, Strain, loose_parts
from .monte_carlo.loop_closure import linearise
from .monte_carlo.runner import Job
from .motion.continuation import Follower
from .motion.sweep import OK, SweepPose, SweepSolver
from .motion.system import Moving, Recorder, System
from .sketches.motion import MovingSketch
from .sketches.solution import SketchSolution
from .stackup.linear_model import Solved
from .stackup.stackup import Stacker, StackUp
from .tolerances.sampler import DeviationSampler

_PILOT, _POSES_AT_ONCE = 512, 50
# No block of a study has this number, so the pilot's samples are not among them.
_PILOT_BLOCK = 2**40


class Motion:
    def __init__(self, solution: Solved, stacker: Stacker, plan: Plan) -> None:
        self._solution, self._plan = solution, plan
        self._swept: list[SweepPose] = []
        dimensions = {dimension.name: dimension for dimension in solution.dimensions}
        self._varying = stacker.variation.varying(list(dimensions.values()))
        drivers = list(dict.fromkeys([*plan.spans, *plan.speeds]))
        self._moving = moving = _moving(solution, drivers)
        reaches = np.array([_reach(dimensions[name], moving.size) for name in drivers])
        speeds = np.array([plan.speeds.get(name, 0.0) for name in drivers])
        # Speeds are solved for per this time, which makes them about as large as the mechanism.
        seconds = moving.size / (np.abs(speeds * reaches).max(initial=0) or 1.0)
        fastest = max(plan.speeds.values(), key=abs, default=1.0)
        factors = [{"speed": 1, "ratio": 1 / fastest}.get(rate, 0) / seconds for rate in plan.rates]
        is_loose = plan.samples and not stacker.settings.is_centred
        loose = loose_parts(solution, stacker.clearances) if is_loose else {}
        is_exact = plan.samples or plan.spans
        recorder = Recorder(list(self._varying) if is_exact else [], drivers, loose)
        self._system = System(
            moving, recorder, dict(zip(drivers, (speeds * seconds).tolist(), strict=True)), factors
        )
        follower = Follower(self._system, reaches)
        self._sweep_solver = SweepSolver(
            moving, follower, plan.speeds, speeds * seconds, plan.rates
        )

    def notes(self) -> list[str]:
        return self._moving.notes() if self._plan.spans else []

    @cached_property
    def saved(self) -> SweepPose:
        return self._sweep_solver.saved(self._solution)

    def along(self, report: Callable[[float], None]) -> list[tuple[str, SweepPose]]:
        """The poses of the sweep, with where each is. They are solved once."""
        spans = self._plan.spans
        grid = list(itertools.product(*(np.linspace(*span).tolist() for span in spans.values())))
        if spans and not self._swept:
            found = {}
            for place, sweep_pose in self._sweep_solver.along(list(spans.values())):
                found[place] = sweep_pose
                report(len(found) / len(grid))
            self._swept = [found[place] for place in range(len(grid))]
        places = (zip(spans, offsets, strict=True) for offsets in grid)
        words = (" with " + " and ".join(f"{n} at {x:+.6g}" for n, x in own) for own in places)
        return list(zip(words, self._swept, strict=False))

    def requirements(self, stacker: Stacker, options: RunOptions) -> list[RequirementResult]:
        """The stacker may have other tolerances than the first, but on the same dimensions."""
        plan, saved = self._plan, self.saved
        results = [stacker.result_of(linear_model) for linear_model in saved.linear_models]
        if not (plan.spans or plan.samples):
            return results
        half = 0.1 if plan.samples else 0.5
        sweep_poses = [own for _, own in self.along(lambda done: options.report(half * done))]
        found, count, share = [], len(sweep_poses), 2 * half
        for start in range(0, count, _POSES_AT_ONCE):
            some = sweep_poses[start : start + _POSES_AT_ONCE]
            each = iter(
                stacker.stack_ups(
                    [
                        linear_model
                        for sweep_pose in some
                        for linear_model in sweep_pose.linear_models
                    ]
                )
            )
            found += [[next(each) for _ in sweep_pose.linear_models] for sweep_pose in some]
            options.report(half + half * len(found) / count)
        usable = [saved, *(sweep_pose for sweep_pose in sweep_poses if sweep_pose.status == OK)]
        job, slopes = self._job(stacker, usable)
        results = [self._with_corners(stacker, job, row, own) for row, own in enumerate(results)]
        samples: list[list[MonteCarlo]] = [[] for _ in results]
        if plan.samples:
            samples, notes = self._sample(job, slopes, results, options, share * bool(count))
            results = [
                replace(own, monte_carlo=runs[0], notes=(*own.notes, *more))
                for own, runs, more in zip(results, samples, notes, strict=True)
            ]
        if count:
            for row, own in enumerate(results):
                figures = [own[row] if own else None for own in found]
                sweep = self._sweep(sweep_poses, figures, own, samples[row][1:])
                results[row] = evaluation_notes.with_sweep(own, sweep, sweep_poses, figures)
        return results

    def _job(self, stacker: Stacker, sweep_poses: Sequence[SweepPose]) -> tuple[Job, Array]:
        """With the static model's sensitivities: (poses, requirements, errors)."""
        system, plan = self._system, self._plan
        sweep_poses = sweep_poses if plan.samples else sweep_poses[:1]
        fits, clearances = self._solution.fits, stacker.clearances
        sizes = (d.name for fit in fits for d in (*fit.rates, *filter(None, [fit.length])))
        misfits = (
            d.name for own in self._solution.misfits(stacker.variation) for d in own.dimensions
        )
        names = [*system.errors, *(n for n in (*sizes, *misfits) if n in self._varying)]
        sampler = DeviationSampler(
            list(dict.fromkeys(names)), stacker.variation, stacker.settings.inflation
        )
        rooms = RadialClearances(fits, clearances, sampler.names)
        row = {name: index for index, name in enumerate(sampler.names)}
        slopes = np.zeros((len(sweep_poses), len(plan.rates), len(system.errors)))
        seatings, strains = [], []
        for own, sweep_pose in zip(slopes, sweep_poses, strict=True):
            for rates, linear_model in zip(own, sweep_pose.linear_models, strict=True):
                for dimension, rate in zip(
                    linear_model.dimensions, linear_model.sensitivities, strict=True
                ):
                    if row.get(dimension.name, len(rates)) < len(rates):
                        rates[row[dimension.name]] = rate
            load_cases = {
                id(x.fit_group): x
                for linear_model in sweep_pose.linear_models
                for x in linear_model.load_cases
            }
            seatings.append(
                ContactStates(list(load_cases.values()) if system.states else [], clearances, rooms)
            )
            solution = sweep_pose.solution if plan.samples else None
            blocks = solution.misfits(stacker.variation) if solution else ()
            found = (Strain(own, clearances, rooms, row) for own in blocks if own.dimensions)
            strains.append([strain for strain in found if strain.matters])
        at = linearise(
            system, [sweep_pose.pose for sweep_pose in sweep_poses if sweep_pose.pose], list(slopes)
        )
        return Job(system, at, sampler, rooms, seatings, strains, plan.seed), slopes

    def _with_corners(
        self, stacker: Stacker, job: Job, row: int, result: RequirementResult
    ) -> RequirementResult:
        """Solve the two corners of the linear worst case exactly, with the joints centred."""
        linear_model, names = self.saved.linear_models[row], job.sampler.names
        known = dict(
            zip((d.name for d in linear_model.dimensions), linear_model.sensitivities, strict=True)
        )
        rates = np.array([known.get(name, 0.0) for name in names])
        dimensions = [
            self._varying.get(name) or Dimension(name, "", "", 0, "", "") for name in names
        ]
        corners = stacker.variation.farthest(dimensions, np.array([-rates, rates]), {})
        # What has no effect to the first order has no worse limit either.
        lower, upper = stacker.variation.box(dimensions)
        is_idle = (rates == 0) & np.array([not d.zone for d in dimensions], dtype=bool)
        corners[:, is_idle] = ((lower + upper) / 2)[is_idle]
        _, outputs = next(job._replace(at=job.at.part(slice(1))).outputs(corners.T, None))
        misses = outputs[row, 0] - result.nominal - corners @ rates
        return evaluation_notes.with_corners(result, misses.tolist())

    def _sample(
        self,
        job: Job,
        slopes: Array,
        results: Sequence[RequirementResult],
        options: RunOptions,
        done: float,
    ) -> tuple[list[list[MonteCarlo]], list[list[str]]]:
        """For each requirement: the saved pose, each pose that has a model, and all together."""
        errors, outputs = job.block(_PILOT_BLOCK, _PILOT)
        pilot = centred = np.concatenate([values for _, values in outputs], axis=1)
        if job.system.states:
            centred = np.concatenate([values for _, values in job.outputs(errors, None)], axis=1)
        nominal = job.at.nominal.T
        linear = (slopes @ errors[: slopes.shape[2]]).swapaxes(0, 1) + nominal[:, :, None]
        pilot = np.where(np.isnan(pilot), linear, pilot)
        ranges = ranges_about(pilot, [own.limits for own in results])
        accumulator = runner.run(job, ranges, self._plan.samples, options, done)
        found, notes = [], []
        for row, own in enumerate(results):
            poses = [
                accumulator.at(ranges, row, pose, bool(own.limits)) for pose in range(len(slopes))
            ]
            found.append([*poses, accumulator.everywhere(row, poses, bool(own.limits))])
            has_zones = any(self._varying[n].zone for n in job.system.errors)
            notes.append(
                list(
                    evaluation_notes.sample_notes(
                        found[-1][-1], centred[row], linear[row], own, has_zones
                    )
                )
            )
        return found, notes

    def _sweep(
        self,
        sweep_poses: Sequence[SweepPose],
        figures: Sequence[StackUp | None],
        result: RequirementResult,
        samples: Sequence[MonteCarlo],
    ) -> Sweep:
        spans = self._plan.spans
        grid = itertools.product(*(np.linspace(*span).tolist() for span in spans.values()))
        names = dict.fromkeys(c.name for c in result.contributors)
        names |= dict.fromkeys(n for own in filter(None, figures) for n in own.sensitivities)
        runs: Iterator[MonteCarlo] = iter(samples)
        return Sweep(
            driver=",".join(spans),
            values=tuple(own if len(own) > 1 else own[0] for own in grid),
            status=tuple(sweep_pose.status for sweep_pose in sweep_poses),
            nominal=tuple(own and own.nominal for own in figures),
            mean=tuple(own and own.mean for own in figures),
            sigma=tuple(own and own.sigma for own in figures),
            play=tuple(own and own.play for own in figures),
            worst_case=tuple(own and own.worst_case for own in figures),
            rss=tuple(own and own.rss for own in figures),
            sensitivities={
                name: tuple(own and own.sensitivities.get(name, 0.0) for own in figures)
                for name in names
            },
            worst_pose=evaluation_notes.worst_pose(figures, result),
            monte_carlo=tuple(own and next(runs) for own in figures) if samples else None,
            everywhere=samples[-1] if samples else None,
            _passed=tuple(own.passed if own and result.limits else None for own in figures),
            _postures=tuple(sweep_pose.posture for sweep_pose in sweep_poses),
        )


def _moving(solution: Solved, drivers: Sequence[str]) -> Moving:
    if isinstance(solution, AssemblySolution):
        return MovingAssembly(solution, drivers)
    if isinstance(solution, SketchSolution) and not solution.needs_fallback:
        return MovingSketch(solution)
    raise InputError(
        "A sweep, a speed or Monte Carlo needs exact equations, and this study has a requirement "
        "that is tied to an ellipse or a B-spline. Draw it with arcs, or leave those out."
    )


def _reach(driver: Dimension, size: float) -> float:
    return math.radians(size) if driver.unit == DEG else 1.0
