"""The macro interface. The toolbar and the command line use nothing else to run a study."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from .errors import InputError, ModelError, ToleranceError
from .extract.assembly import Question, read_assembly
from .extract.compat import DocumentObject
from .extract.paths import Tree, is_assembly, title
from .extract.specs import find_joint, nearest, parse_spec, split_component
from .model.dimension import Dimension
from .model.mechanism import Hold
from .model.requirement import Model
from .model.result import Result
from .objects import entries, outputs, schema
from .objects.transaction import transaction
from .solve.measures import measure
from .solve.solution import Solution
from .solve.stackup import stack_up
from .standards.iso2768 import parse_class
from .standards.tolerance_text import parse_tolerance
from .standards.tolerancing import assign_tolerances


def create_study(source: DocumentObject, name: str = "Tolerance study") -> Study:
    """Add a study of an assembly to the assembly's document."""
    if not (hasattr(source, "isDerivedFrom") and hasattr(source, "Label") and is_assembly(source)):
        given = title(source) if hasattr(source, "InList") else repr(source)
        raise InputError(f"{given} is not an assembly. Give one made in the Assembly workbench.")
    with transaction(source.Document, "New tolerance study"):
        group = "App::DocumentObjectGroupPython"
        obj = schema.create(source.Document, schema.STUDY, group, "ToleranceStudy")
        schema.set_name(obj, _text(name, "A study's name"))
        obj.Source, obj.General = source, "m"
        obj.purgeTouched()
    return Study(obj)


def studies(document: Any) -> list[Study]:
    """The studies that are stored in a document."""
    return [Study(obj) for obj in document.Objects if schema.kind_of(obj) == schema.STUDY]


class Study:
    """A handle on a study in a document. Every change that it makes is one undo step."""

    def __init__(self, obj: DocumentObject) -> None:
        self.object = obj

    @property
    def name(self) -> str:
        return schema.name_of(self.object)

    @property
    def general(self) -> str:
        """The class of ISO 2768-1 for sizes that have no tolerance of their own: f, m, c or v."""
        return str(self.object.General)

    @general.setter
    def general(self, text: str) -> None:
        letter = parse_class(text)
        with self._editing("Set general tolerance"):
            self.object.General = letter

    @property
    def stale(self) -> bool:
        """Whether results were written, and the model or the study now gives others."""
        if not self.object.Written:
            return False
        try:
            return not outputs.matches(self.object, self.analyze())
        except ToleranceError:
            return True

    def add_requirement(
        self,
        spec: str,
        name: str | None = None,
        limits: Sequence[float | None] | None = None,
    ) -> None:
        """Ask for `Part.Vertex4:z`, `Lid.Face2,Box.Face8` or a joint's coordinate.

        `limits` are the lower and the upper, in mm or degrees; either may be None.
        """
        source = self._source()
        parsed = parse_spec(Tree(source), _text(spec, "What to measure"))
        name = _text(spec if name is None else name, "A requirement's name")
        question = Question(
            key="",
            name=name,
            references=[(source, target.path) for target in parsed.targets],
            joint=parsed.joint.Name if parsed.joint else "",
            component=parsed.component,
            limits=entries.checked_limits(name, limits),
        )
        measure(read_assembly(source, [question]).requirements[0])
        with self._editing("Add requirement"):
            entries.add_requirement(self.object, question)

    def hold(self, joint: str, tolerance: str | None = None) -> None:
        """Keep a joint at its saved position, within `tolerance` if one is given.

        `Cylindrical:angle` and `Cylindrical:travel` hold one of that joint's two freedoms.
        """
        source = self._source()
        text, coordinate = split_component(_text(joint, "The joint to hold"))
        found = find_joint(Tree(source), text)
        hold = Hold(found.Name, coordinate)
        model = read_assembly(source, holds=[*entries.holds(self.object), hold])
        drivers = Solution(model).drivers(found.Name)
        driver = None if tolerance is None else _one_driver(found, coordinate, drivers)
        if driver:
            _check_tolerance(tolerance, driver)
        with self._editing("Hold joint"):
            entries.add_hold(self.object, found, coordinate)
            if driver:
                entries.set_tolerance(self.object, driver.name, tolerance)

    def set_tolerance(self, dimension: str, tolerance: str | None) -> None:
        """Give the contributor of this name a tolerance such as `+0.1/-0.05`; None takes it off."""
        if tolerance is not None or dimension not in entries.tolerances(self.object):
            known = {d.name: d for d in Solution(self._model()).dimensions}
            if dimension not in known:
                raise InputError(
                    f"{self.name} has no dimension '{dimension}'{nearest(str(dimension), known)}. "
                    "Use a contributor's name from the results."
                )
            if tolerance is not None:
                _check_tolerance(tolerance, known[dimension])
        with self._editing("Set tolerance"):
            entries.set_tolerance(self.object, dimension, tolerance)

    def analyze(self) -> Result:
        """Solve for the saved pose. The document is not changed."""
        model = self._model()
        if not model.requirements:
            raise InputError(f"{self.name} has no requirement. Add one, and analyse again.")
        solution = Solution(model)
        specified = entries.tolerances(self.object)
        tolerances, notes = assign_tolerances(solution.dimensions, specified, self.general)
        return stack_up(self.name, solution, tolerances, notes)

    def write_results(self, result: Result) -> None:
        """Write spreadsheets and 3D labels into the study, in place of the previous ones."""
        if not isinstance(result, Result):
            raise InputError(f"write_results takes what analyze() returns, not {result!r}.")
        with self._editing("Write tolerance results"):
            outputs.write(self.object, result)
        outputs.mark(self.object, self.stale)

    def _source(self) -> DocumentObject:
        schema.check_format(self.object)
        if self.object.Source is None or not is_assembly(self.object.Source):
            raise ModelError(f"The assembly of {self.name} is gone. Set the study's Source to one.")
        return self.object.Source

    def _model(self) -> Model:
        source = self._source()
        return read_assembly(source, entries.questions(self.object), entries.holds(self.object))

    @contextmanager
    def _editing(self, action: str) -> Iterator[None]:
        schema.check_format(self.object)
        with transaction(self.object.Document, action):
            outputs.mark(self.object, stale=True)
            yield
            # There is nothing to recompute, and a recompute would solve the assembly.
            for obj in (*self.object.Group, self.object):
                obj.purgeTouched()


def _one_driver(joint: DocumentObject, coordinate: str, drivers: list[Dimension]) -> Dimension:
    drivers = [d for d in drivers if d.name.endswith(f".{coordinate}")] or drivers
    if len(drivers) != 1:
        raise InputError(
            f"{title(joint)} is held in {len(drivers)} freedoms, so one tolerance does not fit. "
            f"Hold it with none, then give one to {' or '.join(d.name for d in drivers)}."
        )
    return drivers[0]


def _check_tolerance(tolerance: object, dimension: Dimension) -> None:
    text = _text(tolerance, f"The tolerance of {dimension.name}")
    parse_tolerance(text, dimension.name, dimension.nominal, dimension.unit)


def _text(value: object, what: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{what} must be some text, not {value!r}.")
    return value
