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
from ..model.settings import Plan, Running
from . import evaluation_notes
from .assembly.motion import MovingAssembly
from .assembly.solution import Solution
from .monte_carlo import runner
from .monte_carlo.accumulator import ranges_about
from .monte_carlo.contact_states import Rooms, Seating, Strain, loose_parts
from .monte_carlo.loop_closure import linearise
from .monte_carlo.runner import Job
from .motion.continuation import Follower
from .motion.sweep import OK, Station, Stations
from .motion.system import Moving, Recorder, System
from .sketches.motion import MovingSketch
from .sketches.solution import SketchSolution
from .stackup.sensitivities import Solved
from .stackup.stackup import Figures, Stacker
from .tolerances.sampler import Drawer

_PILOT, _POSES_AT_ONCE = 512, 50
# No block of a study has this number, so the pilot's samples are not among them.
_PILOT_BLOCK = 2**40


class Motion:
    def __init__(self, solution: Solved, stacker: Stacker, plan: Plan) -> None:
        self._solution, self._plan = solution, plan
        self._swept: list[Station] = []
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
        self._stations = Stations(moving, follower, plan.speeds, speeds * seconds, plan.rates)

    def notes(self) -> list[str]:
        return self._moving.notes() if self._plan.spans else []

    @cached_property
    def saved(self) -> Station:
        return self._stations.saved(self._solution)

    def along(self, report: Callable[[float], None]) -> list[tuple[str, Station]]:
        """The poses of the sweep, with where each is. They are solved once."""
        spans = self._plan.spans
        grid = list(itertools.product(*(np.linspace(*span).tolist() for span in spans.values())))
        if spans and not self._swept:
            found = {}
            for place, station in self._stations.along(list(spans.values())):
                found[place] = station
                report(len(found) / len(grid))
            self._swept = [found[place] for place in range(len(grid))]
        places = (zip(spans, offsets, strict=True) for offsets in grid)
        words = (" with " + " and ".join(f"{n} at {x:+.6g}" for n, x in own) for own in places)
        return list(zip(words, self._swept, strict=False))

    def requirements(self, stacker: Stacker, running: Running) -> list[RequirementResult]:
        """The stacker may have other tolerances than the first, but on the same dimensions."""
        plan, saved = self._plan, self.saved
        results = [stacker.stack(answer) for answer in saved.answers]
        if not (plan.spans or plan.samples):
            return results
        half = 0.1 if plan.samples else 0.5
        stations = [own for _, own in self.along(lambda done: running.report(half * done))]
        found, count, share = [], len(stations), 2 * half
        for start in range(0, count, _POSES_AT_ONCE):
            some = stations[start : start + _POSES_AT_ONCE]
            each = iter(stacker.figures([answer for station in some for answer in station.answers]))
            found += [[next(each) for _ in station.answers] for station in some]
            running.report(half + half * len(found) / count)
        usable = [saved, *(station for station in stations if station.status == OK)]
        job, slopes = self._job(stacker, usable)
        results = [self._with_corners(stacker, job, row, own) for row, own in enumerate(results)]
        samples: list[list[MonteCarlo]] = [[] for _ in results]
        if plan.samples:
            samples, notes = self._sample(job, slopes, results, running, share * bool(count))
            results = [
                replace(own, monte_carlo=runs[0], notes=(*own.notes, *more))
                for own, runs, more in zip(results, samples, notes, strict=True)
            ]
        if count:
            for row, own in enumerate(results):
                figures = [own[row] if own else None for own in found]
                sweep = self._sweep(stations, figures, own, samples[row][1:])
                results[row] = evaluation_notes.with_sweep(own, sweep, stations, figures)
        return results

    def _job(self, stacker: Stacker, stations: Sequence[Station]) -> tuple[Job, Array]:
        """With the static model's sensitivities: (poses, requirements, errors)."""
        system, plan = self._system, self._plan
        stations = stations if plan.samples else stations[:1]
        fits, clearances = self._solution.fits, stacker.clearances
        sizes = (d.name for fit in fits for d in (*fit.rates, *filter(None, [fit.length])))
        misfits = (
            d.name for own in self._solution.misfits(stacker.variation) for d in own.dimensions
        )
        names = [*system.errors, *(n for n in (*sizes, *misfits) if n in self._varying)]
        drawer = Drawer(list(dict.fromkeys(names)), stacker.variation, stacker.settings.inflation)
        rooms = Rooms(fits, clearances, drawer.names)
        row = {name: index for index, name in enumerate(drawer.names)}
        slopes = np.zeros((len(stations), len(plan.rates), len(system.errors)))
        seatings, strains = [], []
        for own, station in zip(slopes, stations, strict=True):
            for rates, answer in zip(own, station.answers, strict=True):
                for dimension, rate in zip(answer.dimensions, answer.sensitivities, strict=True):
                    if row.get(dimension.name, len(rates)) < len(rates):
                        rates[row[dimension.name]] = rate
            loadings = {id(x.slack): x for answer in station.answers for x in answer.loadings}
            seatings.append(
                Seating(list(loadings.values()) if system.states else [], clearances, rooms)
            )
            solution = station.solution if plan.samples else None
            blocks = solution.misfits(stacker.variation) if solution else ()
            found = (Strain(own, clearances, rooms, row) for own in blocks if own.dimensions)
            strains.append([strain for strain in found if strain.matters])
        at = linearise(system, [station.pose for station in stations if station.pose], list(slopes))
        return Job(system, at, drawer, rooms, seatings, strains, plan.seed), slopes

    def _with_corners(
        self, stacker: Stacker, job: Job, row: int, result: RequirementResult
    ) -> RequirementResult:
        """Solve the two corners of the linear worst case exactly, with the joints centred."""
        answer, names = self.saved.answers[row], job.drawer.names
        known = dict(zip((d.name for d in answer.dimensions), answer.sensitivities, strict=True))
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
        running: Running,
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
        tally = runner.run(job, ranges, self._plan.samples, running, done)
        found, notes = [], []
        for row, own in enumerate(results):
            poses = [tally.at(ranges, row, pose, bool(own.limits)) for pose in range(len(slopes))]
            found.append([*poses, tally.everywhere(row, poses, bool(own.limits))])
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
        stations: Sequence[Station],
        figures: Sequence[Figures | None],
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
            status=tuple(station.status for station in stations),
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
            _postures=tuple(station.posture for station in stations),
        )


def _moving(solution: Solved, drivers: Sequence[str]) -> Moving:
    if isinstance(solution, Solution):
        return MovingAssembly(solution, drivers)
    if isinstance(solution, SketchSolution) and not solution.needs_fallback:
        return MovingSketch(solution)
    raise InputError(
        "A sweep, a speed or Monte Carlo needs exact equations, and this study has a requirement "
        "that is tied to an ellipse or a B-spline. Draw it with arcs, or leave those out."
    )


def _reach(driver: Dimension, size: float) -> float:
    return math.radians(size) if driver.unit == DEG else 1.0
