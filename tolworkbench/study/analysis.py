"""One run of a study: reads the document, gives each dimension its tolerance, and solves."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from ..cad.object_types import is_sketch
from ..errors import InputError, ToleranceError
from ..extract.measure_spec import nearest
from ..extract.setup import ToleranceEntry
from ..extract.tolerances.entries import displaced_fits, fit_texts
from ..limits import MOST_POSES
from ..model.dimension import MM, Dimension, Tolerance
from ..model.mechanism import Hold
from ..model.requirement import TRANSLATIONS
from ..model.result import Result
from ..model.settings import Plan, RunOptions
from ..solve.assembly.solution import AssemblySolution
from ..solve.evaluate import Motion
from ..solve.gears.problem import stack_train, turns
from ..solve.motion.sweep import OK, SweepPose
from ..solve.sketches.solution import SketchSolution
from ..solve.stackup.linear_model import Solved
from ..solve.stackup.locus import Plane
from ..solve.stackup.stackup import Plays, Stacker
from ..solve.tolerances.variation import Variation
from ..standards.fit_text import ENDING
from ..standards.fits import fit_notes
from ..standards.tolerancing import Tolerancing
from .problems import Reading, Setup, read, refuse_losses


class Analysis:
    """`dimensions` has every dimension and zone that can be given a tolerance, by name."""

    def __init__(self, setup: Setup, reading: Reading | None = None) -> None:
        self.setup, self.reading = setup, (reading := reading or read(setup))
        everything = (*reading.dimensions, *(bound.dimension for bound in reading.bounds))
        self.dimensions = {d.name: d for d in everything if not d.zone}
        distributions = {
            **setup.distributions,
            **{r.dimension: r.distribution for r in setup.rows if r.distribution},
        }
        self._tolerancing = Tolerancing(
            reading.dimensions, reading.bounds, reading.callouts, distributions
        )
        self._tolerancing.complete(reading.fits)
        self.tolerances = self._tolerancing.tolerances
        self._plays: Plays | None = None
        self._motions: dict[bool, Motion] = {}
        self.correlations = self._tolerancing.correlated(setup.correlations)
        for row in setup.rows:
            if (
                (row.tolerance or row.distribution)
                and not row.is_assumed
                and not self.has(row.dimension, is_toleranced=bool(row.tolerance))
            ):
                raise InputError(f"In {row.place}: {self.why_unknown(row.dimension)}")

    def has(self, name: str, is_toleranced: bool) -> bool:
        """Whether the name of a tolerance, or of a distribution, was found in the model."""
        unused = (
            self._tolerancing.unused_tolerances
            if is_toleranced
            else self._tolerancing.unused_distributions
        )
        return name not in unused

    def sharing(self, name: str) -> list[str]:
        return self._tolerancing.sharing(name)

    def why_unknown(self, name: str) -> str:
        others = (
            "a driving dimension such as Sketch.Width, or a variable that sets one"
            if is_sketch(self.setup.source)
            else "elements such as Part.Face1,Part.Face3, or a parameter such as Pad.Length or "
            "Sketch.Width"
        )
        return (
            f"{self.setup.name} has no dimension '{name}'{nearest(name, self.dimensions)}. Use a "
            f"contributor's name, {others}."
        )

    def result(self, options: RunOptions | None = None) -> Result:
        """With no `options`, only the saved pose is analysed, and there are no samples."""
        setup, reading = self.setup, self.reading
        refuse_losses(reading.findings)
        notes = [finding.text for finding in reading.findings]
        notes += [*displaced_fits(setup.given), *self._tolerancing.notes()]
        if reading.geared is None:
            return self._result_of_joints(notes, options)
        if setup.presses or any(hold.span for hold in setup.holds):
            notes.append(
                "Sweeps and loads do not act on gear requirements. Backlash presses its own joints "
                "home, and a transmission error covers a revolution."
            )
        geared = stack_train(
            reading.geared,
            self.variation(),
            setup.settings,
            setup.name,
            [*reading.train_notes, *notes],
            setup.samples if options else 0,
            setup.seed,
            options or RunOptions(),
        )
        if reading.solution is None:
            return replace(geared, _plan=repr((setup.samples, setup.seed, setup.settings)))
        keys = [requirement_spec.key for requirement_spec in setup.requirement_specs]
        return _joined(self._result_of_joints(notes, options), geared, keys)

    @property
    def solution(self) -> Solved:
        assert self.reading.solution, "only gear requirements were asked"
        return self.reading.solution

    def _result_of_joints(self, notes: Sequence[str], options: RunOptions | None) -> Result:
        solution, stacker = self.solution, self.stacker()
        notes = [*fit_notes(solution.dimensions, self.tolerances, solution.fits), *notes]
        if motion := self._motion(is_whole=options is not None):
            requirements = motion.requirements(stacker, options or RunOptions())
            notes += motion.notes()
        else:
            requirements = [
                stacker.result_of(linear_model) for linear_model in solution.linear_models()
            ]
        result = stacker.result(self.setup.name, requirements, notes)
        return replace(result, _plan=repr((self._plan(), self.setup.settings)))

    def _motion(self, is_whole: bool) -> Motion | None:
        """None if the static model of the saved pose is all that it takes."""
        plan = self._plan() if is_whole else self._plan()._replace(spans={}, samples=0)
        if not (plan.is_empty or is_whole in self._motions):
            self._motions[is_whole] = Motion(self.solution, self.stacker(), plan)
        return self._motions.get(is_whole)

    def saved(self) -> SweepPose:
        motion = self._motion(is_whole=True in self._motions)
        return (
            motion.saved
            if motion
            else SweepPose(OK, linear_models=list(self.solution.linear_models()))
        )

    def sweep_poses(self, options: RunOptions) -> list[tuple[str, SweepPose]]:
        """The saved pose and those of the sweep, each with words that say where it is."""
        if self.reading.solution is None:
            return []
        motion = self._motion(is_whole=True)
        return [("", self.saved()), *(motion.along(options.report) if motion else ())]

    def with_tolerances(self, tolerances: Mapping[str, Tolerance]) -> Analysis:
        """The same with these in place of today's. No pose is solved a second time."""
        other = copy.copy(self)
        other.tolerances = {**self.tolerances, **tolerances}
        return other

    def lean(self) -> Analysis:
        """The same without what is exact, for a sweep that is stacked up again and again."""
        other = copy.copy(self)
        other._plays = {}
        if isinstance(solution := self.reading.solution, AssemblySolution):
            stacker = self.stacker()
            solution = solution.without_exact(
                stacker.variation.varying(solution.dimensions), stacker.clearances
            )
            other.reading, other._motions = self.reading._replace(solution=solution), {}
        return other

    def goes_together(self) -> bool | None:
        verdicts = []
        if self.reading.solution:
            verdicts.append(self.stacker().result("", (), ()).goes_together)
        if geared := self.reading.geared:
            verdicts.append(turns(geared, self.variation(), self.setup.settings))
        return _all_known(verdicts)

    def planes(self, key: str) -> list[Plane]:
        """For a coordinate of a point: its axis with each other along which it can be measured."""
        setup, planes = self.setup, []
        asked = next(
            requirement_spec
            for requirement_spec in setup.requirement_specs
            if requirement_spec.key == key
        )
        if asked.rate or asked.component not in TRANSLATIONS:
            return []
        for axis in (axis for axis in TRANSLATIONS if axis != asked.component):
            # The other requirements stay, as their features take part in the dimensioning.
            more = [*setup.requirement_specs, asked._replace(key=axis, component=axis)]
            with suppress(ToleranceError):  # the point is free that way, or lies in a sketch
                wider = Analysis(replace(setup, requirement_specs=more))
                found = {
                    linear_model.key: linear_model
                    for linear_model in wider.solution.linear_models()
                }
                linear_models = {asked.component: found[key], axis: found[axis]}
                planes.append(Plane(wider.stacker(), linear_models, asked.component))
        return planes

    def stacker(self) -> Stacker:
        return Stacker(self.solution, self.variation(), self.setup.settings, self._plays)

    def variation(self) -> Variation:
        return Variation(self.tolerances, self.reading.bounds, self.correlations)

    def detach(self) -> None:
        """Ask FreeCAD's solver now for all that needs it. `result` may then run on any thread."""
        if isinstance(solution := self.reading.solution, SketchSolution):
            _ = solution.differences

    def retoleranced(self, entry: ToleranceEntry) -> Analysis | None:
        """The same with one more tolerance of the study, and without reading the document.

        None if that could change the dimensions themselves, as a zone or a parameter does.
        """
        callouts, dimension = self.reading.callouts, self.dimensions.get(entry.dimension)
        if (
            dimension is None
            or dimension not in self.reading.dimensions
            or (entry.is_zone and not dimension.gearing)
            or entry.dimension.endswith(".default")
            or any(dimension.owner == parameter.owner for parameter in callouts.parameters)
        ):
            return None
        callouts = replace(callouts, named={**callouts.named, entry.dimension: entry.specification})
        return Analysis(self.setup, self.reading._replace(callouts=callouts))

    def _plan(self) -> Plan:
        setup = self.setup.without_train()
        moving = {self._driver(hold): hold for hold in setup.holds if hold.span or hold.speed}
        spans = {name: hold.span for name, hold in moving.items() if hold.span}
        speeds = {name: hold.speed for name, hold in moving.items() if hold.speed}
        if (poses := math.prod(span.poses for span in spans.values())) > MOST_POSES:
            raise InputError(
                f"The sweep of {setup.name} has {poses} poses. Use at most {MOST_POSES}."
            )
        for requirement_spec in (
            requirement_spec
            for requirement_spec in setup.requirement_specs
            if requirement_spec.rate
        ):
            held = [d.name for d in self.solution.dimensions if d.is_held]
            drivers = speeds or spans or [self._driver(hold) for hold in setup.holds] or held
            if requirement_spec.rate == "speed" and not any(hold.speed for hold in setup.holds):
                raise InputError(
                    f"'{requirement_spec.name}' is a speed, but no driver has one. Hold one with "
                    "its speed."
                )
            if requirement_spec.rate == "ratio" and len(drivers) != 1:
                raise InputError(
                    f"'{requirement_spec.name}' is a ratio to one driver, but there are "
                    f"{len(drivers)}. Give a speed to that one alone."
                )
            speeds = speeds or dict.fromkeys(drivers, 1.0)
        return Plan(
            spans, speeds, [q.rate for q in setup.requirement_specs], setup.samples, setup.seed
        )

    def _driver(self, hold: Hold) -> str:
        names = hold.pair, f"{hold.pair}.{hold.coordinate}"
        drivers = [d for d in self.solution.dimensions if d.kind == "driver"]
        found = [d for d in drivers if d.name in names] or [
            d for d in drivers if hold.place in d.aliases
        ]
        if not found:
            raise InputError(
                f"{hold.pair} cannot be moved: it is open, or not connected to the ground, or held "
                "in more than one freedom. Mend it, or hold one of them, as in Cylindrical:angle."
            )
        return found[0].name

    def table(self) -> Iterator[tuple[Dimension, Tolerance]]:
        """The contributors, and whatever else has been specified, by part."""
        refuse_losses(self.reading.findings)
        requirements = self.result().requirements if self.setup.requirement_specs else ()
        listed = {c.name for r in requirements for c in r.contributors}
        for d in sorted(self.dimensions.values(), key=lambda d: (d.owner, d.name)):
            tolerance = self.tolerances[d.name]
            given = tolerance.specification
            is_wanted = (
                d.name in listed
                or bool(d.gearing and not requirements)
                or given.origin not in ("general", "none")
            )
            if is_wanted and not given.key.lower().endswith(ENDING):
                yield d, tolerance
        for text in fit_texts(self.setup.given).values():
            if self.has(name := text.given.key, is_toleranced=True):
                joint = name[: -len(ENDING)]
                yield (
                    Dimension(name, "fit", joint, 0.0, MM, f"fit of {joint}"),
                    Tolerance(specification=text.given),
                )


def _joined(result: Result, geared: Result, keys: Sequence[str]) -> Result:
    """Mobility and redundancy stay those of the joints."""
    found = {own._key: own for own in (*result.requirements, *geared.requirements)}
    return replace(
        result,
        requirements=tuple(found[key] for key in keys),
        held=tuple(sorted({*result.held, *geared.held})),
        notes=tuple(dict.fromkeys([*geared.notes, *result.notes])),
        fits=(*result.fits, *geared.fits),
        goes_together=_all_known([result.goes_together, geared.goes_together]),
    )


def _all_known(verdicts: Sequence[bool | None]) -> bool | None:
    known = [verdict for verdict in verdicts if verdict is not None]
    return all(known) if known else None
