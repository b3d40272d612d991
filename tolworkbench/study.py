"""The macro interface. The toolbar and the command line edit and run a study only through it."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from .analysis import Analysis, Setup
from .errors import InputError, ModelError, ToleranceError
from .extract.assembly import Question, read_assembly
from .extract.compat import DocumentObject
from .extract.given import Entry, current_name, with_references
from .extract.paths import Tree, is_assembly, is_solid_part, title
from .extract.specs import find_joint, parse_spec, split_component
from .model.dimension import Dimension
from .model.mechanism import Hold
from .model.result import Result
from .objects import entries, outputs, schema, specifications
from .objects.transaction import transaction
from .solve.measures import measure
from .standards.iso2768 import parse_class
from .tables.files import read_file, write_file
from .tables.rows import as_grid, read_rows
from .tables.sheets import read_sheet, write_sheet


def create_study(source: DocumentObject, name: str = "Tolerance study") -> Study:
    """Add a study of an assembly, or of a single part, to its document."""
    if not _can_be_studied(source):
        given = title(source) if hasattr(source, "InList") else repr(source)
        raise InputError(
            f"{given} is neither an assembly nor a solid part. Give an assembly of the Assembly "
            "workbench, a body or a solid."
        )
    name = _text(name, "A study's name")
    with transaction(source.Document, "New tolerance study"):
        group = "App::DocumentObjectGroupPython"
        obj = schema.create(source.Document, schema.STUDY, group, "ToleranceStudy")
        schema.set_name(obj, name)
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
        """The class of ISO 2768 for parts whose drawing gives none: f, m, c or v, or such as mK."""
        return f"{self.object.General}{self.object.GeneralGeometry}".removesuffix(schema.NO_CLASS)

    @general.setter
    def general(self, text: str) -> None:
        letters = parse_class(text)
        with self._editing("Set general tolerance"):
            self.object.General = letters[0]
            self.object.GeneralGeometry = letters[1:] or schema.NO_CLASS

    @property
    def inflation(self) -> float:
        """The factor on each requirement's σ, for processes that drift; 1 leaves it as it is."""
        return float(self.object.Inflation)

    @inflation.setter
    def inflation(self, factor: float) -> None:
        factor = specifications.checked_inflation(factor)
        with self._editing("Set inflation factor"):
            self.object.Inflation = factor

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
        text, coordinate = split_component(_text(joint, "The joint to hold"))
        found = find_joint(Tree(self._source()), text)
        holds = [*entries.holds(self.object), Hold(found.Name, coordinate)]
        setup = replace(self._setup(with_table=False), holds=holds, questions=(), entries=())
        drivers = Analysis(setup).solution.drivers(found.Name)
        entry = None
        if tolerance is not None:
            entry = _entry(_one_driver(found, coordinate, drivers).name, tolerance)
            Analysis(replace(setup, entries=[entry]))
        with self._editing("Hold joint"):
            entries.add_hold(self.object, found, coordinate)
            if entry:
                specifications.set_tolerance(self.object, self._stored(entry.dimension), entry)

    def set_tolerance(self, dimension: str, tolerance: str | None) -> None:
        """Give a tolerance such as `+0.1/-0.05` or `H7`; None takes the study's own off again.

        `dimension` is a contributor's name, a round face (`Shaft.Face2`), two elements of one part
        (`Shaft.Face1,Shaft.Face3`), or a parameter (`Pad.Length`, `Sketch.Width`, `Sheet.alias`).
        A face also takes a geometric tolerance: `position ⌀0.2 M | Face5 | Face1 | Face3`.
        """
        entry = _entry(dimension, "±0" if tolerance is None else tolerance)
        setup = self._setup(with_table=False)
        replaced = self._stored(dimension)
        if tolerance is not None or not replaced:
            setup = replace(setup, entries=[e for e in setup.entries if e not in replaced])
            if entry.is_zone or dimension not in Analysis(setup).dimensions:
                entry = with_references(entry, Tree(setup.source)) or entry
            if entry.references:
                entry = replace(entry, dimension=current_name(entry, setup.source))
                replaced += self._stored(entry.dimension)
            trial = Analysis(
                replace(setup, entries=[*(e for e in setup.entries if e not in replaced), entry])
            )
            if not trial.has(entry.dimension, is_toleranced=True):
                raise InputError(trial.why_unknown(dimension))
            if tolerance is None and not replaced:
                raise InputError(
                    f"{self.name} has no tolerance of its own on '{dimension}' to take off. Use "
                    "the name that it was given with, or change its drawing or table."
                )
        with self._editing("Set tolerance"):
            specifications.set_tolerance(
                self.object, replaced, None if tolerance is None else entry
            )

    def set_distribution(self, dimension: str, distribution: str | None) -> None:
        """Say how a contributor scatters, wherever its tolerance is from; None makes it normal.

        For example `uniform`, `triangular`, `normal cp=1.33 shift=0.02`, `truncated cp=0.8` or
        `measured 10.02 9.98 10.01`. `dimension` may also be a contributor's `specification`.
        """
        dimension = _text(dimension, "A dimension's name")
        if dimension not in specifications.distributions(self.object):
            dimension = self._contributor_name(dimension)
        if distribution is not None or dimension not in specifications.distributions(self.object):
            text = (
                "normal"
                if distribution is None
                else _text(distribution, f"The distribution of {dimension}")
            )
            setup = self._setup()
            rows = [row._replace(distribution="") for row in setup.rows if row.tolerance]
            trial = Analysis(replace(setup, distributions={dimension: text}, rows=rows))
            if not trial.has(dimension, is_toleranced=False):
                raise InputError(trial.why_unknown(dimension))
        with self._editing("Set distribution"):
            specifications.set_distribution(self.object, dimension, distribution)

    def import_tolerances(self, table: str | os.PathLike[str] | DocumentObject | None) -> None:
        """Use a table, whose tolerances come before all others; None stops using it.

        A spreadsheet of the document is read at each analysis. A CSV or xlsx file is copied to one.
        """
        is_file = isinstance(table, str | os.PathLike)
        if table is not None:
            name = Path(table).name if is_file else self._sheet(table).Label
            grid = read_file(Path(table)) if is_file else read_sheet(table)
            rows = read_rows(grid, name)
            if is_file and not rows:
                raise InputError(f"{name} has no tolerance under its headings. Fill some in.")
            Analysis(replace(self._setup(with_table=False), rows=rows))
        with self._editing("Import tolerances"):
            if is_file:
                table = specifications.new_table(self.object, name)
                write_sheet(table, grid)
            self.object.Table = table

    def export_tolerances(
        self, table: str | os.PathLike[str] | None = None
    ) -> DocumentObject | None:
        """Write the tolerances in use to a CSV or xlsx file, or else return a new sheet of them."""
        grid = as_grid(Analysis(self._setup()).table())
        if table is not None:
            if not isinstance(table, str | os.PathLike):
                raise InputError(
                    f"export_tolerances takes a file's path or nothing, not {table!r}."
                )
            write_file(Path(table), grid)
            return None
        with transaction(self.object.Document, "Export tolerances"):
            sheet = specifications.new_table(self.object, "Tolerance table")
            write_sheet(sheet, grid)
        return sheet

    def analyze(self) -> Result:
        """Solve for the saved pose. The document is not changed."""
        setup = self._setup()
        if not setup.questions:
            raise InputError(f"{self.name} has no requirement. Add one, and analyse again.")
        return Analysis(setup).result()

    def write_results(self, result: Result) -> None:
        """Write spreadsheets and 3D labels into the study, in place of the previous ones."""
        if not isinstance(result, Result):
            raise InputError(f"write_results takes what analyze() returns, not {result!r}.")
        with self._editing("Write tolerance results"):
            outputs.write(self.object, result)
            outputs.mark(self.object, self.stale)

    def _source(self) -> DocumentObject:
        schema.check_format(self.object)
        if not _can_be_studied(self.object.Source):
            raise ModelError(
                f"What {self.name} studies is gone. Set its Source to an assembly or a part."
            )
        return self.object.Source

    def _setup(self, with_table: bool = True) -> Setup:
        obj, source = self.object, self._source()
        sheet = obj.Table if with_table else None
        return Setup(
            self.name,
            source,
            self.general,
            specifications.checked_inflation(self.inflation),
            entries.questions(obj),
            entries.holds(obj),
            specifications.tolerances(obj),
            specifications.distributions(obj),
            read_rows(read_sheet(self._sheet(sheet)), sheet.Label) if sheet else (),
        )

    def _contributor_name(self, dimension: str) -> str:
        """Elements that were picked go by the name of the dimension that they make."""
        setup = self._setup(with_table=False)
        is_known = dimension in Analysis(replace(setup, distributions={})).dimensions
        picked = None if is_known else with_references(_entry(dimension, "±0"), Tree(setup.source))
        return current_name(picked, setup.source) if picked else dimension

    def _stored(self, name: str) -> list[Entry]:
        stored = specifications.tolerances(self.object)
        return [
            e
            for e in stored
            if name.lower() == current_name(e, self._source(), e.dimension).lower()
        ]

    def _sheet(self, table: Any) -> DocumentObject:
        is_sheet = getattr(table, "TypeId", "") == "Spreadsheet::Sheet"
        if not is_sheet or table.Document != self.object.Document:
            raise InputError(
                f"The table of {self.name} must be a file, or a spreadsheet in its document."
            )
        return table

    @contextmanager
    def _editing(self, action: str) -> Iterator[None]:
        schema.check_format(self.object)
        with transaction(self.object.Document, action):
            outputs.mark(self.object, stale=True)
            yield
            # There is nothing to recompute, and a recompute would solve the assembly.
            for obj in (*self.object.Group, self.object):
                if schema.kind_of(obj) != schema.TABLE:
                    obj.purgeTouched()


def _can_be_studied(source: Any) -> bool:
    return hasattr(source, "InList") and (is_assembly(source) or is_solid_part(source))


def _entry(dimension: str, tolerance: str) -> Entry:
    name = _text(dimension, "A dimension's name")
    return specifications.own_entry(name, _text(tolerance, f"The tolerance of {name}"))


def _one_driver(joint: DocumentObject, coordinate: str, drivers: list[Dimension]) -> Dimension:
    drivers = [d for d in drivers if d.name.endswith(f".{coordinate}")] or drivers
    if len(drivers) != 1:
        raise InputError(
            f"{title(joint)} is held in {len(drivers)} freedoms, so one tolerance does not fit. "
            f"Hold it with none, then give one to {' or '.join(d.name for d in drivers)}."
        )
    return drivers[0]


def _text(value: object, what: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{what} must be some text, not {value!r}.")
    return value
