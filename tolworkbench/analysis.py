"""One run of a study: reads the document, gives each dimension its tolerance, and solves."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .errors import InputError, ToleranceError
from .extract.assembly import Question, read_assembly
from .extract.compat import DocumentObject
from .extract.contacts import Contact
from .extract.given import Entry, displaced_fits, fit_texts
from .extract.loads import Press
from .extract.sketches.differences import by_differences
from .extract.sketches.layout import Sketches
from .extract.sketches.specifications import sketch_callouts
from .extract.sketches.specs import requirement
from .extract.sources import is_sketch
from .extract.specs import nearest
from .model.callout import Callouts
from .model.dimension import MM, Bound, Correlation, Dimension, Specification, Tolerance
from .model.locus import Locus
from .model.mechanism import Hold
from .model.requirement import TRANSLATIONS, Model
from .model.result import Result
from .solve.answer import Solved
from .solve.locus import Plane, widest_locus
from .solve.motion.sampling import Running
from .solve.motion.study import Motion, Plan
from .solve.sketches.solution import SketchSolution
from .solve.solution import Solution
from .solve.stackup import Settings, Stacker
from .solve.variation import Variation
from .standards.fit_text import ENDING
from .standards.fits import fit_notes
from .standards.tolerancing import Tolerancing
from .tables.rows import Row

MOST_POSES = 5000


@dataclass(frozen=True)
class Setup:
    """All that a study asks and specifies. `rows` are those of its tolerance table.

    `numbering` is what to take off the ids of each sketch's geometry.
    """

    name: str
    source: DocumentObject
    general: str
    settings: Settings = field(default_factory=Settings)
    questions: Sequence[Question] = ()
    holds: Sequence[Hold] = ()
    entries: Sequence[Entry] = ()
    distributions: Mapping[str, str] = field(default_factory=dict)
    rows: Sequence[Row] = ()
    correlations: Sequence[Correlation] = ()
    contacts: Sequence[Contact] = ()
    grounded: Sequence[str] = ()
    presses: Sequence[Press] = ()
    samples: int = 0
    seed: int = 0
    numbering: Mapping[str, int] = field(default_factory=dict)

    @property
    def given(self) -> list[Entry]:
        return [*self.entries, *(_entry(row) for row in self.rows if row.tolerance)]

    def read_assembly(self) -> Model:
        asked = self.questions, self.holds, self.given
        return read_assembly(
            self.source, *asked, self.general, self.contacts, self.grounded, self.presses
        )

    def read_sketches(self) -> Sketches:
        return Sketches(self.source, self.numbering)

    def solve_sketches(self, sketches: Sketches) -> SketchSolution:
        requirements = [requirement(sketches, question) for question in self.questions]
        fallback = partial(by_differences, sketches)
        points = [Question("", f"the force {p.words}", subject=p.subject) for p in self.presses]
        presses = [
            (requirement(sketches, point), np.array(press.force))
            for point, press in zip(points, self.presses, strict=True)
        ]
        layout, texts = sketches.layout(self.holds), fit_texts(self.given)
        return SketchSolution(layout, requirements, fallback, texts, presses)


class _Reading(NamedTuple):
    solution: Solved
    callouts: Callouts
    bounds: Sequence[Bound] = ()


class Analysis:
    """`dimensions` has every dimension and zone that can be given a tolerance, by name."""

    def __init__(self, setup: Setup, reading: _Reading | None = None) -> None:
        self._setup, self._reading = setup, reading or _read(setup)
        self._solution, callouts, self._bounds = self._reading
        everything = (*self._solution.dimensions, *(bound.dimension for bound in self._bounds))
        self.dimensions = {d.name: d for d in everything if not d.zone}
        distributions = {
            **setup.distributions,
            **{r.dimension: r.distribution for r in setup.rows if r.distribution},
        }
        self._tolerancing = Tolerancing(
            self._solution.dimensions, self._bounds, callouts, distributions
        )
        self._tolerancing.complete(self._solution.fits)
        self._correlations = self._tolerancing.correlated(setup.correlations)
        for row in setup.rows:
            if not row.is_assumed and not self.has(
                row.dimension, is_toleranced=bool(row.tolerance)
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
            if is_sketch(self._setup.source)
            else "elements such as Part.Face1,Part.Face3, or a parameter such as Pad.Length or "
            "Sketch.Width"
        )
        return (
            f"{self._setup.name} has no dimension '{name}'{nearest(name, self.dimensions)}. Use a "
            f"contributor's name, {others}."
        )

    def result(self, running: Running | None = None) -> Result:
        """With no `running`, only the saved pose is analysed, and there are no samples."""
        solution, tolerances, plan = self._solution, self._tolerancing.tolerances, self._plan()
        notes = [
            *fit_notes(solution.dimensions, tolerances, solution.fits),
            *displaced_fits(self._setup.given),
            *self._tolerancing.notes(),
        ]
        stacker = self._stacker()
        wanted = plan if running else plan._replace(spans={}, samples=0)
        if wanted.is_empty:
            requirements = [stacker.stack(answer) for answer in solution.answers()]
        else:
            motion = Motion(solution, stacker, wanted)
            requirements, notes = (
                motion.requirements(running or Running()),
                [*notes, *motion.notes()],
            )
        return replace(stacker.result(self._setup.name, requirements, notes), _plan=repr(plan))

    def _locus(self, key: str) -> Locus | None:
        """For a coordinate of a point: in the plane of that axis and of the next widest."""
        setup, planes = self._setup, []
        asked = next(question for question in setup.questions if question.key == key)
        if asked.rate or asked.component not in TRANSLATIONS:
            return None
        for axis in (axis for axis in TRANSLATIONS if axis != asked.component):
            # The other requirements stay, as their features take part in the dimensioning.
            more = [*setup.questions, asked._replace(key=axis, component=axis)]
            with suppress(ToleranceError):  # the point is free that way, or lies in a sketch
                wider = Analysis(replace(setup, questions=more))
                found = {answer.key: answer for answer in wider._solution.answers()}
                tolerances = wider._tolerancing.tolerances
                variation = Variation(tolerances, wider._bounds, wider._correlations)
                stacker = Stacker(wider._solution, variation, setup.settings)
                planes.append(Plane(stacker, {asked.component: found[key], axis: found[axis]}))
        return widest_locus(planes, asked.component)

    def _stacker(self) -> Stacker:
        variation = Variation(self._tolerancing.tolerances, self._bounds, self._correlations)
        return Stacker(self._solution, variation, self._setup.settings)

    def _detach(self) -> None:
        """Ask FreeCAD's solver now for all that needs it. `result` may then run on any thread."""
        if isinstance(self._solution, SketchSolution):
            _ = self._solution.differences

    def _retoleranced(self, entry: Entry) -> Analysis | None:
        """The same with one more tolerance of the study, and without reading the document.

        None if that could change the dimensions themselves, as a zone or a parameter does.
        """
        solution, callouts, bounds = self._reading
        dimension = self.dimensions.get(entry.dimension)
        if (
            dimension not in solution.dimensions
            or entry.is_zone
            or entry.dimension.endswith(".default")
            or any(dimension.owner == parameter.owner for parameter in callouts.parameters)
        ):
            return None
        callouts = replace(callouts, named={**callouts.named, entry.dimension: entry.specification})
        return Analysis(self._setup, _Reading(solution, callouts, bounds))

    def _plan(self) -> Plan:
        setup = self._setup
        moving = {self._driver(hold): hold for hold in setup.holds if hold.span or hold.speed}
        spans = {name: hold.span for name, hold in moving.items() if hold.span}
        speeds = {name: hold.speed for name, hold in moving.items() if hold.speed}
        if (poses := math.prod(span.poses for span in spans.values())) > MOST_POSES:
            raise InputError(
                f"The sweep of {setup.name} has {poses} poses. Use at most {MOST_POSES}."
            )
        for question in (question for question in setup.questions if question.rate):
            held = [d.name for d in self._solution.dimensions if d.description.endswith(", held")]
            drivers = speeds or spans or [self._driver(hold) for hold in setup.holds] or held
            if question.rate == "speed" and not any(hold.speed for hold in setup.holds):
                raise InputError(
                    f"'{question.name}' is a speed, but no driver has one. Hold one with its speed."
                )
            if question.rate == "ratio" and len(drivers) != 1:
                raise InputError(
                    f"'{question.name}' is a ratio to one driver, but there are {len(drivers)}. "
                    "Give a speed to that one alone."
                )
            speeds = speeds or dict.fromkeys(drivers, 1.0)
        return Plan(spans, speeds, [q.rate for q in setup.questions], setup.samples, setup.seed)

    def _driver(self, hold: Hold) -> str:
        names = hold.pair, f"{hold.pair}.{hold.coordinate}"
        drivers = [d for d in self._solution.dimensions if d.kind == "driver"]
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
        listed = {c.name for r in self.result().requirements for c in r.contributors}
        for d in sorted(self.dimensions.values(), key=lambda d: (d.owner, d.name)):
            tolerance = self._tolerancing.tolerances[d.name]
            given = tolerance.specification
            is_wanted = d.name in listed or given.origin not in ("general", "none")
            if is_wanted and not given.key.lower().endswith(ENDING):
                yield d, tolerance
        for text in fit_texts(self._setup.given).values():
            if self.has(name := text.given.key, is_toleranced=True):
                joint = name[: -len(ENDING)]
                yield (
                    Dimension(name, "fit", joint, 0.0, MM, f"fit of {joint}"),
                    Tolerance(specification=text.given),
                )


def _read(setup: Setup) -> _Reading:
    if not is_sketch(setup.source):
        model = setup.read_assembly()
        return _Reading(Solution(model), model.callouts, model.bounds)
    solution = setup.solve_sketches(setup.read_sketches())
    entries = [entry for entry in setup.given if entry.joint not in solution.openings.names]
    given = solution.dimensions, entries, setup.general
    return _Reading(solution, sketch_callouts(setup.source, solution.layout, *given))


def _entry(row: Row) -> Entry:
    origin = "general" if row.is_assumed else "table"
    source = f"{row.place}, left as assumed" if row.is_assumed else row.place
    return Entry(row.dimension, Specification(row.tolerance, origin, source, row.dimension))
