"""Runs one analysis: reads the document, gives each dimension its tolerance, and evaluates."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from ..cad.names import nearest
from ..cad.object_types import is_sketch
from ..errors import InputError, ToleranceError
from ..extract.setup import Setup, ToleranceEntry
from ..extract.tolerances.entries import fit_texts, overridden_fit_notes
from ..model.dimension import MM, Dimension, DimensionKind, Tolerance
from ..model.displaced_shape import DisplacedShapes, Displacement
from ..model.mate import JOINTS, SOLIDS
from ..model.requirement import TRANSLATIONS
from ..model.result import Result
from ..model.settings import RunOptions
from ..objects.written import plan_text, train_plan_text
from ..solve.allocation.budget import PoseStackUp
from ..solve.evaluate import Evaluator
from ..solve.motion.sweep import SweepPose
from ..solve.problem import Problem
from ..solve.stackup.linear_model import LinearModel
from ..solve.stackup.locus import Plane
from ..solve.stackup.stackup import Plays, Stacker
from ..solve.stackup.worst_case import worst_case_displacement
from ..solve.tolerances.variation import Variation
from ..standards.tolerancing import Tolerancing
from .plans import plan_for
from .problems import Reading, StudyProblem, read, read_by_loops, refuse_losses
from .remarks import with_other_answers, with_unused


class Analysis:
    """A study's problems with their tolerances.

    `dimensions` has every dimension and zone that can be given a tolerance, by name.
    """

    def __init__(self, setup: Setup, reading: Reading | None = None) -> None:
        self.setup, self.reading = setup, (reading := reading or read(setup))
        everything = (*reading.dimensions, *(bound.dimension for bound in reading.bounds))
        self.dimensions = {d.name: d for d in everything if not d.zone}
        distributions = {
            **setup.distributions,
            **{row.dimension: row.distribution for row in setup.rows if row.distribution},
        }
        self._tolerancing = Tolerancing(
            reading.dimensions, reading.bounds, reading.callouts, distributions
        )
        self._tolerancing.complete(reading.fits)
        self.tolerances = self._tolerancing.tolerances
        self.correlations = self._tolerancing.correlated(setup.correlations)
        self._plays: Plays | None = None
        self._by_solids: Result | None = None
        # The key is a problem, and whether its evaluator has the sweep and the samples.
        self._evaluators: dict[tuple[Problem, bool], Evaluator] = {}
        for row in setup.rows:
            if (
                (row.tolerance or row.distribution)
                and not row.is_assumed
                and not self.has(row.dimension, is_toleranced=bool(row.tolerance))
            ):
                raise InputError(f"In {row.place}: {self.why_unknown(row.dimension)}")

    def has(self, name: str, is_toleranced: bool) -> bool:
        """Return whether the name of a tolerance, or of a distribution, is in the model."""
        unused = (
            self._tolerancing.unused_tolerances
            if is_toleranced
            else self._tolerancing.unused_distributions
        )
        return name not in unused

    def sharing(self, name: str) -> list[str]:
        """Return the dimensions that a contributor's name or a specification stands for."""
        return self._tolerancing.sharing(name)

    def why_unknown(self, name: str) -> str:
        """Return the message for a name that is not a dimension of the study."""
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
        """Evaluate every problem. With no `options`, there is no sweep and no Monte Carlo."""
        refuse_losses(self.reading.findings)
        setup, notes, results = self.setup, self._notes(), []
        problems = self.reading.problems
        for index, study_problem in enumerate(problems):
            evaluator = self._evaluator(study_problem, is_whole=options is not None)
            share = _share_of(options or RunOptions(), index, len(problems))
            results.append(
                evaluator.evaluate(self._stacker(study_problem), share, setup.name, notes)
            )
        keys = [spec.key for spec in setup.requirement_specs]
        result = _joined(results, keys, problems[-1].setup.has_gear_requirements)
        fits = (fit.specification.key for fit in fit_texts(setup.specified_entries).values())
        unplaced = [*self._tolerancing.unused_tolerances, *fits]
        result = with_unused(result, self.reading, self.tolerances, unplaced)
        if self._by_solids:
            result = with_other_answers(result, self._by_solids)
        return replace(result, _plan=self._plan_text())

    def compare_with_solids(self) -> None:
        """Let `result` warn where the solids give another answer than the joints do."""
        setup = self.setup
        has_parts = any(not spec.gearing for spec in setup.requirement_specs)
        if setup.locating == JOINTS and has_parts and not is_sketch(setup.source):
            with suppress(ToleranceError):
                self._by_solids = Analysis(replace(setup, locating=SOLIDS, examine=None)).result()

    def _plan_text(self) -> str:
        """Return the text of the plan, which is the same however many loops there are."""
        problem, own, _ = self.reading.problems[0]
        if own.has_gear_requirements:
            return train_plan_text(plan_for(problem, own), self.setup.settings)
        specs = [spec for spec in self.setup.requirement_specs if not spec.gearing]
        plan = plan_for(problem, replace(own, requirement_specs=specs))
        return plan_text(plan, self.setup.settings)

    def poses(self, options: RunOptions) -> Iterator[tuple[str, SweepPose]]:
        """Yield the poses of the sweep, each after words that say where it is."""
        for study_problem in self.reading.problems:
            evaluator = self._evaluator(study_problem, is_whole=True)
            yield from evaluator.swept_poses(self._stacker(study_problem), options)

    def stack_ups(self, with_sweep: bool) -> Iterator[PoseStackUp]:
        """Yield the stack-up of each requirement at the saved pose, and maybe along the sweep."""
        for study_problem in self.reading.problems:
            # The saved pose need not be solved again if it has been solved for a sweep.
            is_whole = with_sweep or (study_problem.problem, True) in self._evaluators
            evaluator = self._evaluator(study_problem, is_whole)
            stacker = self._stacker(study_problem)
            poses = [("", evaluator.saved_pose(stacker))]
            if with_sweep:
                poses += evaluator.swept_poses(stacker, RunOptions())
            placed = [(model, where) for where, pose in poses for model in pose.linear_models]
            stack_ups = stacker.stack_ups([model for model, _ in placed])
            for (model, where), stack_up in zip(placed, stack_ups, strict=True):
                yield PoseStackUp(model, stack_up, where)

    def may_not_assemble(self) -> bool:
        """Return whether a check finds that the parts may fail to assemble, or may jam."""
        checks = (p.problem.assembles(self._stacker(p)) for p in self.reading.problems)
        return any(check.goes_together is False for check in checks)

    def with_tolerances(self, tolerances: Mapping[str, Tolerance]) -> Analysis:
        """Return a copy in which these tolerances replace the current ones.

        The copy shares the solved poses.
        """
        other = copy.copy(self)
        other.tolerances = {**self.tolerances, **tolerances}
        return other

    def without_exact(self) -> Analysis:
        """Return a copy that is quicker to stack up again and again, as allocation does."""
        problems = [
            p._replace(problem=p.problem.without_exact(self._stacker(p)))
            for p in self.reading.problems
        ]
        other = copy.copy(self)
        other.reading = self.reading._replace(problems=problems)
        other._plays, other._evaluators = {}, {}
        return other

    def planes(self, key: str) -> list[Plane]:
        """Pair the axis of a point's coordinate with each other axis that can be measured."""
        setup, planes = self.setup, []
        spec = next(spec for spec in setup.requirement_specs if spec.key == key)
        if spec.rate or spec.component not in TRANSLATIONS:
            return []
        for axis in (axis for axis in TRANSLATIONS if axis != spec.component):
            both = replace(setup, requirement_specs=[spec, spec._replace(key=axis, component=axis)])
            # An axis cannot be measured if the point is free along it, or if it leaves a sketch.
            with suppress(ToleranceError):
                analysis = Analysis(both, self._read_together(both))
                stacker, models = analysis._linear_models(key)
                by_axis = {spec.component: models[key], axis: models[axis]}
                planes.append(Plane(stacker, by_axis, spec.component))
        return planes

    def _read_together(self, both: Setup) -> Reading:
        """Read a study's requirement and another coordinate of its point into one problem."""
        if both.locating == SOLIDS and not is_sketch(both.source):
            train_names = {d.name for d in self.reading.dimensions if d.gearing}
            entries = [entry for entry in both.specified_entries if entry.dimension in train_names]
            return read_by_loops(both.without_train(entries), is_one_loop=True)
        # The other requirements stay, as their features take part in the dimensioning.
        specs = [*self.setup.requirement_specs, both.requirement_specs[1]]
        return read(replace(both, requirement_specs=specs))

    def displaced_shapes(self, key: str) -> DisplacedShapes | None:
        """Return the shapes that the 3D view can show for the requirement with this key."""
        return self._problem_of(key).problem.displaced_shapes(key)

    def worst_case(
        self, shapes: DisplacedShapes, key: str, sense: float
    ) -> tuple[float, Displacement]:
        """Return a requirement's value and displacement at its highest (1) or lowest (-1)."""
        stacker, models = self._linear_models(key)
        return worst_case_displacement(shapes, stacker, models[key], sense)

    def detach(self) -> None:
        """Do now all work that needs FreeCAD. `result` may then run on any thread."""
        for study_problem in self.reading.problems:
            study_problem.problem.detach()

    def retoleranced(self, entry: ToleranceEntry) -> Analysis | None:
        """Return a copy with one more tolerance of the study, without reading the document.

        Return None if the tolerance could change the dimensions, as a zone or a parameter does.
        """
        callouts, dimension = self.reading.callouts, self.dimensions.get(entry.dimension)
        if (
            dimension is None
            # The answer of the solids can only be renewed from the document.
            or self._by_solids
            or dimension not in self.reading.dimensions
            or (entry.is_zone and not dimension.gearing)
            # The position of a bearing takes the place of a general centre distance.
            or (dimension.gearing and dimension.kind == DimensionKind.POSITION)
            or dimension.has_lost_name
            or not self._is_alike_on_all_loops(dimension)
            or any(dimension.owner == parameter.owner for parameter in callouts.parameters)
        ):
            return None
        callouts = replace(callouts, named={**callouts.named, entry.dimension: entry.specification})
        return Analysis(self.setup, self.reading._replace(callouts=callouts))

    def _is_alike_on_all_loops(self, dimension: Dimension) -> bool:
        """Return whether all loops have a dimension. A tolerance would add it to the others."""
        if self.setup.locating == JOINTS or is_sketch(self.setup.source) or dimension.gearing:
            return True
        problems = [p.problem for p in self.reading.problems if not p.setup.has_gear_requirements]
        return all(any(d.name == dimension.name for d in each.dimensions) for each in problems)

    def table(self) -> Iterator[tuple[Dimension, Tolerance]]:
        """Yield the contributors and all other specified dimensions by part, and then the fits."""
        refuse_losses(self.reading.findings)
        requirements = self.result().requirements if self.setup.requirement_specs else ()
        contributors = {c.name for r in requirements for c in r.contributors}
        for dimension in sorted(self.dimensions.values(), key=lambda d: (d.owner, d.name)):
            tolerance = self.tolerances[dimension.name]
            is_wanted = (
                dimension.name in contributors
                or bool(dimension.gearing and not requirements)
                or tolerance.specification.origin not in ("general", "none")
            )
            if is_wanted and not tolerance.specification.is_fit:
                yield dimension, tolerance
        for fit in fit_texts(self.setup.specified_entries).values():
            name = fit.specification.key
            if self.has(name, is_toleranced=True) and name not in self.dimensions:
                yield (
                    Dimension(name, DimensionKind.FIT, fit.joint, 0.0, MM, f"fit of {fit.joint}"),
                    Tolerance(specification=fit.specification),
                )

    def _notes(self) -> list[str]:
        setup = self.setup
        notes = [finding.text for finding in self.reading.findings]
        notes += [*overridden_fit_notes(setup.specified_entries), *self._tolerancing.notes()]
        if setup.has_gear_requirements and (setup.presses or any(h.span for h in setup.holds)):
            notes.append(
                "Sweeps and loads do not act on gear requirements. Backlash presses its own joints "
                "home, and a transmission error covers a revolution."
            )
        return notes

    def _evaluator(self, study_problem: StudyProblem, is_whole: bool) -> Evaluator:
        """Return the problem's cached evaluator. `is_whole` includes the sweep and the samples."""
        key = study_problem.problem, is_whole
        if key not in self._evaluators:
            plan = plan_for(study_problem.problem, study_problem.setup)
            self._evaluators[key] = Evaluator(
                study_problem.problem, plan if is_whole else plan.at_saved_pose
            )
        return self._evaluators[key]

    def _stacker(self, study_problem: StudyProblem) -> Stacker:
        variation = Variation(self.tolerances, study_problem.bounds, self.correlations)
        return Stacker(study_problem.problem.fits, variation, self.setup.settings, self._plays)

    def _problem_of(self, key: str) -> StudyProblem:
        return next(
            study_problem
            for study_problem in self.reading.problems
            if any(spec.key == key for spec in study_problem.setup.requirement_specs)
        )

    def _linear_models(self, key: str) -> tuple[Stacker, dict[str, LinearModel]]:
        """Return the stacker and the linear models of the problem that has this requirement."""
        study_problem = self._problem_of(key)
        stacker = self._stacker(study_problem)
        return stacker, {m.key: m for m in study_problem.problem.linear_models(stacker)}


def _share_of(options: RunOptions, index: int, count: int) -> RunOptions:
    """Return options whose progress is that of one of `count` equal parts of the work."""
    if options.progress is None or count == 1:
        return options
    progress = options.progress
    return options._replace(progress=lambda done: progress((index + done) / count))


def _joined(results: Sequence[Result], keys: Sequence[str], has_train: bool) -> Result:
    """Join the results of several problems. Mobility and redundancy stay those of the first."""
    if len(results) == 1:
        return results[0]
    requirements = {r._key: r for result in results for r in result.requirements}
    verdicts = [result.goes_together for result in results if result.goes_together is not None]
    of_parts = results[:-1] if has_train else results
    needs = [result.least_clearance for result in of_parts if result.goes_together is not None]
    fits = {fit.name: fit for result in of_parts[::-1] for fit in result.fits}
    # A train's notes come first, as they say whether it jams.
    in_order = [*results[len(of_parts) :], *of_parts]
    return replace(
        results[0],
        requirements=tuple(requirements[key] for key in keys),
        held=tuple(sorted({name for result in results for name in result.held})),
        notes=tuple(dict.fromkeys(note for result in in_order for note in result.notes)),
        fits=(*(fit for _, fit in sorted(fits.items())), *(results[-1].fits if has_train else ())),
        goes_together=all(verdicts) if verdicts else None,
        least_clearance=None
        if None in needs
        else max(filter(None, needs), default=0.0 if needs else None),
    )
