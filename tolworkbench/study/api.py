"""Provides the macro interface, through which the toolbar and the command line also use a study."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..cad.compat import DocumentObject
from ..cad.object_types import can_be_studied, is_sketch
from ..cad.paths import title
from ..errors import InputError, ModelError, ToleranceError
from ..extract.gears.completing import rows_of
from ..extract.setup import Press, RequirementSpec, ToleranceEntry
from ..extract.sketches.layout import numbering
from ..limits import MOST_SAMPLES
from ..model.allocation import Allocation
from ..model.mate import JOINTS, SOLIDS, Mate
from ..model.result import Result
from ..model.settings import RunOptions
from ..objects import allocations, checks, claims, layout, outputs, references, schema
from ..objects.entries.contact import CONTACT
from ..objects.entries.correlation import CORRELATION, set_correlations
from ..objects.entries.hold import add_hold
from ..objects.entries.press import PRESS
from ..objects.entries.requirement import REQUIREMENT
from ..objects.entries.texts import DISTRIBUTION, PROCESS, set_text
from ..objects.entries.tolerance import set_tolerance, study_tolerance
from ..objects.transaction import transaction
from ..report.export.formats import format_of, write_report
from ..standards.fit_text import ENDING
from ..standards.iso2768 import parse_class
from ..tables.files import read_file, write_file
from ..tables.layout import layout_grid, layout_header, read_layout
from ..tables.rows import as_grid, read_rows
from ..tables.sheets import read_sheet, write_sheet
from .allocation import AllocationRun, allocatable, has_fingerprint, process_of
from .analysis import Analysis
from .mates import find_mate, mates_of, store_mates, with_mate
from .problems import read_train
from .store import StudyStore
from .subjects.choice import checked_requirement, subject_of


def create_study(source: DocumentObject, name: str = "Tolerance study") -> Study:
    """Add a study of an assembly, a sketch or a single part to its document, and return the study.

    For parts that were placed by hand, pass their container, or the document if they have none.
    """
    is_document = getattr(source, "TypeId", "") == "App::Document"
    if not (is_document or can_be_studied(source)):
        description = title(source) if hasattr(source, "InList") else repr(source)
        raise InputError(
            f"{description} is neither an assembly nor a solid part, nor a sketch. Give one of "
            "those, or a container or a document of parts."
        )
    name = _checked_text(name, "A study's name")
    document = source if is_document else source.Document
    with transaction(document, "New tolerance study"):
        obj = schema.STUDY.create(document, "App::DocumentObjectGroupPython", "ToleranceStudy")
        schema.set_name(obj, name)
        obj.General, obj.IsOfDocument, obj.Locating = "m", is_document, SOLIDS
        if not is_document:
            obj.Source = source
            offsets = numbering(document) if is_sketch(source) else {}
            obj.Numbering = {sketch: str(offset) for sketch, offset in offsets.items()}
        obj.purgeTouched()
    return Study(obj)


def studies(document: Any) -> list[Study]:
    """Return the studies that are stored in a document."""
    return [Study(obj) for obj in document.Objects if schema.STUDY.has(obj)]


class Study:
    """A handle on a study in a document. Every change that it makes is one undo step."""

    # With slots, a mistyped setting is an error. Otherwise the study would silently run without it.
    __slots__ = ("object",)

    def __init__(self, obj: DocumentObject) -> None:
        self.object = obj

    @property
    def _store(self) -> StudyStore:
        return StudyStore(self.object)

    @property
    def name(self) -> str:
        return self._store.name

    @property
    def general(self) -> str:
        """The class of ISO 2768 for parts whose drawing specifies none.

        It is f, m, c or v, and may be followed by a geometric class, as in mK.
        """
        return self._store.general

    @general.setter
    def general(self, text: str) -> None:
        letters = parse_class(text)
        with self._store.editing("Set general tolerance"):
            self.object.General = letters[0]
            self.object.GeneralGeometry = letters[1:] or schema.NO_CLASS

    @property
    def locating(self) -> str:
        """What locates the parts: `solids`, by the faces that touch, or `joints`, as picked.

        A study that release 0.1.0 saved has `joints`, and a new one has `solids`.
        """
        return str(self._store.values.Locating)

    @locating.setter
    def locating(self, way: str) -> None:
        if way not in (SOLIDS, JOINTS):
            raise InputError(f"locating must be '{SOLIDS}' or '{JOINTS}', not {way!r}.")
        with self._store.editing(f"Locate parts by their {way}"):
            self.object.Locating = way

    @property
    def inflation(self) -> float:
        """The factor on each requirement's σ, for processes that drift; 1 has no effect."""
        return float(self._store.values.Inflation)

    @inflation.setter
    def inflation(self, factor: float) -> None:
        factor = checks.checked_inflation(factor)
        with self._store.editing("Set inflation factor"):
            self.object.Inflation = factor

    @property
    def clearance(self) -> float:
        """The total diametral clearance, in mm, of joints with no fit and no modelled gap."""
        return float(self._store.values.Clearance)

    @clearance.setter
    def clearance(self, size: float) -> None:
        size = checks.checked_clearance(size)
        with self._store.editing("Set default clearance"):
            self.object.Clearance = size

    @property
    def centred(self) -> bool:
        """Whether every pin is taken to stay in the middle of its hole, with no play."""
        return bool(self._store.values.Centred)

    @centred.setter
    def centred(self, is_centred: bool) -> None:
        is_centred = _checked_bool(is_centred, "centred")
        with self._store.editing("Centre joints"):
            self.object.Centred = is_centred

    @property
    def cpk(self) -> float:
        """The capability with which a requirement passes, and which allocation aims for."""
        return float(self._store.values.Cpk)

    @cpk.setter
    def cpk(self, target: float) -> None:
        target = checks.checked_cpk(target)
        with self._store.editing("Set target Cpk"):
            self.object.Cpk = target

    @property
    def worst_case(self) -> bool:
        """Whether pass or fail, and allocation, are decided by the worst case instead of RSS."""
        return bool(self._store.values.WorstCase)

    @worst_case.setter
    def worst_case(self, is_worst_case: bool) -> None:
        is_worst_case = _checked_bool(is_worst_case, "worst_case")
        with self._store.editing("Judge by worst case"):
            self.object.WorstCase = is_worst_case

    @property
    def samples(self) -> int:
        """The number of assemblies that Monte Carlo builds; 0 for no Monte Carlo."""
        return int(self._store.values.Samples)

    @samples.setter
    def samples(self, count: int) -> None:
        count = checks.checked_samples(count)
        with self._store.editing("Set Monte Carlo samples"):
            self.object.Samples = count

    @property
    def seed(self) -> int:
        """The seed of Monte Carlo, which fixes the samples however the work is divided."""
        return int(self._store.values.Seed)

    @seed.setter
    def seed(self, number: int) -> None:
        number = checks.checked_seed(number)
        with self._store.editing("Set Monte Carlo seed"):
            self.object.Seed = number

    @property
    def stale(self) -> bool:
        """Whether results were written, and the model or the study now gives different results."""
        if not self.object.Written:
            return False
        try:
            return not outputs.matches(self.object, self._store.at_saved_pose())
        except ToleranceError:
            return True

    def add_requirement(
        self,
        spec: str,
        name: str | None = None,
        limits: Sequence[float | None] | None = None,
    ) -> None:
        """Add a requirement on the quantity that `spec` names.

        `spec` is for example `Part.Vertex4:z`, `Lid.Face2,Box.Face8`, `Sketch.Gap` or a joint's
        coordinate. The prefix `speed:` measures its speed, and `ratio:` its ratio to the driver.
        A gear train has `backlash:Wheel`, `flank:Wheel`, `transmission:Wheel`,
        `centre:Pinion,Wheel`, `offset:Input,Output` and `angle:Input,Output`.
        `limits` are the lower and the upper limit, in the requirement's unit. Either may be None.
        """
        spec = _checked_text(spec, "What to measure")
        name = _checked_text(spec if name is None else name, "A requirement's name")
        blank = RequirementSpec("", name, limits=checks.checked_limits(name, limits))
        requirement_spec = checked_requirement(self._store.bare_setup(), spec, blank)
        with self._store.editing("Add requirement"):
            REQUIREMENT.add(self.object, requirement_spec)

    def add_contact(self, first: str, second: str, name: str = "Contact") -> str:
        """Add a contact between two parts at these faces, edges or vertices, and return its name.

        A pin that is drawn in the middle of a hole floats in it.
        """
        ends = [_checked_text(end, "Each end of a contact") for end in (first, second)]
        subject = subject_of(self._store.bare_setup())
        contact = subject.contact(_checked_text(name, "A contact's name"), ends)
        with self._store.editing("Add contact"):
            return str(CONTACT.add(self.object, contact, contact.name).Name)

    def mates(self) -> list[Mate]:
        """Return the mates that are found between the solids, each with the loops that it is on."""
        return mates_of(self._store.setup())

    def set_mate(self, mate: str, setting: str | None) -> None:
        """Correct a mate, which is named as in `mates`. None goes back to what is found.

        `setting` has any of `on` or `off`; `float`, `random`, `centred`, or `seated` and the
        direction in which the mate's second part is pushed, such as `seated -z`; and a screw such
        as `M5` or `1/4` for holes that have none. `set_fit` gives a mate its fit.
        """
        setup = self._store.setup()
        listed = find_mate(setup, _checked_text(mate, "A mate's name"))
        text = "" if setting is None else _checked_text(setting, f"The setting of {mate}")
        entries = with_mate(setup, listed, setting=text)
        with self._store.editing("Set mate"):
            store_mates(self.object, entries)

    def ground(self, part: str) -> None:
        """Ground a part in this study only, as if it had a grounded joint."""
        subject = subject_of(self._store.bare_setup())
        part_object = subject.part(_checked_text(part, "The part to ground"))
        with self._store.editing("Ground part"):
            references.forget(self.object, claims.GROUNDED)
            self.object.Grounded = list(dict.fromkeys([*self.object.Grounded, part_object]))

    def hold(self, joint: str, tolerance: str | None = None, speed: float | None = None) -> None:
        """Hold a joint, a contact or a sketch's dimension at its saved position.

        If a `tolerance` is specified, the held position varies within it. `Cylindrical:angle` and
        `Cylindrical:travel` hold one of that joint's two freedoms. `speed`, in mm or degrees a
        second, is for requirements that are speeds. In a gear train, a shaft or a gear may be
        named: it is held while the lost motion of another is measured.
        """
        speed = None if speed is None else checks.checked_number(f"The speed of {joint}", speed)
        setup = replace(self._store.setup(with_table=False), requirement_specs=(), correlations=())
        subject = subject_of(setup)
        try:
            hold, drivers = subject.hold(_checked_text(joint, "The joint to hold"))
        except ToleranceError:
            may_be_shaft = isinstance(joint, str) and tolerance is None and not speed
            if not (may_be_shaft and (shaft := subject.shaft(joint))):
                raise
            hold, drivers = shaft, []
        entry, reading = None, None
        if speed:
            _check_single_driver(hold.pair, drivers)
        if tolerance is not None:
            if len(drivers) != 1:
                raise InputError(
                    f"{hold.pair} is held in {len(drivers)} freedoms, so one tolerance does not "
                    f"fit. Hold it with none, then give one to {' or '.join(drivers)}."
                )
            entry = replace(_checked_entry(drivers[0], tolerance), place=hold.place)
            reading = Analysis(replace(setup, holds=[*setup.holds, hold], entries=[entry])).reading
        replaced = subject.stored(drivers[0]) if entry else []
        with self._store.editing("Hold joint", reading):
            obj = add_hold(self.object, hold)
            obj.Speed = obj.Speed if speed is None else speed
            set_tolerance(self.object, replaced, entry)

    def sweep(self, driver: str, start: float, stop: float, poses: int) -> None:
        """Hold a driver, and also analyse the mechanism at these offsets from the saved pose.

        Both ends are included. Several drivers make a grid. Zero `poses` removes the sweep.
        """
        span = checks.checked_span(driver, start, stop, poses)
        setup = replace(self._store.setup(with_table=False), requirement_specs=())
        hold, drivers = subject_of(setup).hold(_checked_text(driver, "The driver to sweep"))
        _check_single_driver(hold.pair, drivers)
        with self._store.editing("Sweep driver"):
            obj = add_hold(self.object, hold)
            obj.SweepFrom, obj.SweepTo, obj.SweepPoses = span or (0.0, 0.0, 0)

    def set_tolerance(self, dimension: str, tolerance: str | None) -> None:
        """Set a tolerance such as `+0.1/-0.05` or `H7`. None removes the study's own tolerance.

        `dimension` is a contributor's name, a round face (`Shaft.Face2`), two elements of one part
        (`Shaft.Face1,Shaft.Face3`), or a parameter (`Pad.Length`, `Sketch.Width`, `Sheet.alias`).
        `holes` and `pins` stand for all holes and all pins of pin joints.
        A face also takes a geometric tolerance: `position ⌀0.2 M | Face5 | Face1 | Face3`.
        """
        entry = _checked_entry(dimension, "±0" if tolerance is None else tolerance)
        setup = self._store.setup(with_table=False)
        subject = subject_of(setup)
        replaced, reading = subject.stored(dimension), None
        if tolerance is not None or not replaced:
            entry = subject.entry(entry, [e for e in setup.entries if e not in replaced])
            replaced += subject.stored(entry.dimension)
            kept = [e for e in setup.entries if e not in replaced]
            analysis = Analysis(replace(setup, entries=[*kept, entry]))
            reading = analysis.reading
            if not analysis.has(entry.dimension, is_toleranced=True):
                raise InputError(analysis.why_unknown(dimension))
            if tolerance is None and not replaced:
                raise InputError(
                    f"{self.name} has no tolerance of its own on '{dimension}' to take off. Use "
                    "the name that it was given with, or change its drawing or table."
                )
        with self._store.editing("Set tolerance", reading):
            set_tolerance(self.object, replaced, None if tolerance is None else entry)

    def set_fit(self, joint: str, fit: str | None) -> None:
        """Give a joint or a mate a fit such as `8 H7/g6`, or a total clearance such as `0.1`.

        None removes the fit. The options `length=20 middle=5 axial=0.1 shoulder=16 width=8` may
        follow the fit or stand alone. They override the sizes that are read from the faces.
        """
        subject = subject_of(self._store.setup(with_table=False))
        if "/" not in _checked_text(joint, "The joint"):
            self.set_tolerance(subject.joint(joint) + ENDING, fit)
            return
        setup = self._store.setup()
        listed = find_mate(setup, joint)
        # A fit that is stored as a tolerance would override one in the mate's own entry.
        if listed.joint or subject.stored(listed.mate.name + ENDING):
            self.set_tolerance(listed.mate.name + ENDING, fit)
            return
        text = "" if fit is None else _checked_text(fit, f"The fit of {joint}")
        entries = with_mate(setup, listed, fit=text)
        with self._store.editing("Set fit"):
            store_mates(self.object, entries)

    def press(self, force: str | Sequence[float], at: str | None = None) -> None:
        """Take up the play of the joints with a force at a vertex, an edge or a face.

        The force is in N and in world axes. With no `at`, it is gravity in that direction. A
        direction may be written as `-z`.
        """
        press = Press(checks.checked_force(force))
        where = None if at is None else _checked_text(at, "Where the force acts")
        press = subject_of(self._store.bare_setup()).press(press, where)
        with self._store.editing("Press joints home"):
            PRESS.add(self.object, press)

    def correlate(self, dimensions: str | Sequence[str], coefficient: float | None = 1.0) -> None:
        """Let contributors vary together, as links do that are bored in one stack.

        Each of `dimensions` is a contributor's name, or a `specification` for all that share it.
        With a `coefficient` of 1 they always deviate together. None makes them independent again.
        """
        specified = dimensions if isinstance(dimensions, list | tuple) else [dimensions]
        setup = replace(self._store.setup(), correlations=())
        analysis = Analysis(setup)
        texts = (_checked_text(name, "A dimension's name") for name in specified)
        names = [self._store.lasting_name(name) for name in texts]
        stored = CORRELATION.entries(self.object)
        members = {member for name in names for member in analysis.sharing(name)}
        kept = [
            old
            for old in stored
            if not any(n in names or members.intersection(analysis.sharing(n)) for n in old.names)
        ]
        if coefficient is not None or kept == stored:
            for name in names:
                if not analysis.sharing(name):
                    raise InputError(analysis.why_unknown(name))
        added = []
        if coefficient is not None:
            if len(members) < 2:
                raise InputError(
                    f"{', '.join(names) or 'That'} is not several dimensions. Name two or more, or "
                    "a specification that several share."
                )
            added.append(checks.checked_correlation(names, coefficient))
        with self._store.editing("Correlate dimensions", analysis.reading):
            set_correlations(self.object, kept, added)

    def set_distribution(self, dimension: str, distribution: str | None) -> None:
        """Set the distribution of a contributor, wherever its tolerance comes from.

        Examples are `uniform`, `triangular`, `normal cp=1.33 shift=0.02`, `truncated cp=0.8` and
        `measured 10.02 9.98 10.01`. None makes the distribution normal. `dimension` may also be a
        contributor's `specification`.
        """
        dimension, reading = _checked_text(dimension, "A dimension's name"), None
        if dimension not in dict(DISTRIBUTION.entries(self.object)):
            dimension = self._store.lasting_name(dimension)
        if distribution is not None or dimension not in dict(DISTRIBUTION.entries(self.object)):
            text = (
                "normal"
                if distribution is None
                else _checked_text(distribution, f"The distribution of {dimension}")
            )
            setup = self._store.setup()
            rows = [row._replace(distribution="") for row in setup.rows if row.tolerance]
            analysis = Analysis(replace(setup, distributions={dimension: text}, rows=rows))
            reading = analysis.reading
            if not analysis.has(dimension, is_toleranced=False):
                raise InputError(analysis.why_unknown(dimension))
        with self._store.editing("Set distribution", reading):
            set_text(self.object, DISTRIBUTION, dimension, distribution)

    def set_process(self, dimension: str, process: str | None) -> None:
        """Tell allocation how a contributor, a specification or a whole part is made.

        `locked` keeps its tolerance, as that of a bought part. `min=0.02 max=IT11` limit the whole
        width T, and `a=1 b=0.5 k=2` give its cost a + b / T^k. None goes back to the defaults.
        """
        name = _checked_text(dimension, "A dimension's name")
        stored, reading = dict(PROCESS.entries(self.object)), None
        if process is not None or name not in stored:
            setup = replace(self._store.setup(), processes={})
            name = subject_of(setup).part_name(name) or self._store.lasting_name(name)
            text = "free" if process is None else _checked_text(process, f"The process of {name}")
            rows = [row._replace(process="") for row in setup.rows]
            analysis = Analysis(replace(setup, processes={name: text}, rows=rows))
            allocatable(analysis)
            reading = analysis.reading
        with self._store.editing("Set process", reading):
            set_text(self.object, PROCESS, name, process)

    def import_tolerances(self, table: str | os.PathLike[str] | DocumentObject | None) -> None:
        """Use a table whose tolerances override all others. None stops using the table.

        A spreadsheet of the document is read at each analysis. A CSV or xlsx file is copied to a
        new spreadsheet.
        """
        is_file, reading = isinstance(table, str | os.PathLike), None
        if table is not None:
            name = Path(table).name if is_file else self._store.sheet(table).Label
            grid = read_file(Path(table)) if is_file else read_sheet(table)
            rows = read_rows(grid, name)
            if is_file and not rows:
                raise InputError(f"{name} has no tolerance under its headings. Fill some in.")
            reading = Analysis(replace(self._store.setup(with_table=False), rows=rows)).reading
        with self._store.editing("Import tolerances", reading):
            references.forget(self.object, claims.TABLE, claims.ROW)
            if is_file:
                table = schema.new_table(self.object, name)
                write_sheet(table, grid)
            self.object.Table = table

    def export_tolerances(
        self, table: str | os.PathLike[str] | None = None
    ) -> DocumentObject | None:
        """Write the tolerances in use to a CSV or xlsx file, or else return a new sheet of them."""
        analysis = Analysis(self._store.setup())
        grid = as_grid((d, t, process_of(analysis, d, t)) for d, t in analysis.table())
        if table is not None:
            if not isinstance(table, str | os.PathLike):
                raise InputError(
                    f"export_tolerances takes a file's path or nothing, not {table!r}."
                )
            write_file(Path(table), grid)
            return None
        with transaction(self.object.Document, "Export tolerances"):
            sheet = schema.new_table(self.object, "Tolerance table")
            write_sheet(sheet, grid)
        return sheet

    def lay_out(
        self, rows: Iterable[Mapping[str, Any]] | str | os.PathLike[str] | DocumentObject | None
    ) -> None:
        """Specify the shafts, bearings and gears of a train, or complete those of the assembly.

        `rows` are dictionaries, a CSV or xlsx file, or a spreadsheet of the document. None removes
        the layout. A row such as `{"kind": "gear", "name": "Wheel", "teeth": 60}` that names
        something in the assembly changes only the values that it specifies.
        """
        sheet, grid, name = None, None, "the gear layout"
        if isinstance(rows, str | os.PathLike):
            grid, name = read_file(Path(rows), layout_header), Path(rows).name
        elif hasattr(rows, "TypeId"):
            sheet = self._store.sheet(rows)
            grid, name = read_sheet(sheet), sheet.Label
        elif isinstance(rows, Iterable) and not isinstance(rows, Mapping):
            grid = layout_grid(rows)
        elif rows is not None:
            raise InputError(f"lay_out takes a list of rows, a file or a sheet, not {rows!r}.")
        parsed = read_layout(grid, name) if grid is not None else []
        train = read_train(replace(self._store.bare_setup(with_layout=False), layout=parsed)).train
        with self._store.editing("Lay out gear train"):
            references.forget(self.object, claims.LAYOUT, claims.LAYOUT_ROW)
            layout.store(self.object, sheet, grid)
            layout.draw(self.object, train, parsed)

    def layout(self) -> list[dict[str, Any]]:
        """Return the gear train as it is found and completed, in rows that `lay_out` takes."""
        return list(rows_of(read_train(self._store.bare_setup()).train))

    def analyze(
        self,
        progress: Callable[[float], object] | None = None,
        executor: Executor | None = None,
        chunk: int | None = None,
    ) -> Result:
        """Return the result for the saved pose, any sweep and any samples.

        The document is not changed. `progress` is called with the share that is done, and cancels
        by returning False. Samples run on `executor`, or on threads, about `chunk` at a time.
        Neither of those two changes the result.
        """
        options = _run_options(progress, executor, chunk)
        analysis = self._store.analysis()
        analysis.compare_with_solids()
        return analysis.result(options)

    def allocate(
        self,
        method: str = "least-cost",
        snap: str | None = None,
        samples: int | None = None,
        progress: Callable[[float], object] | None = None,
    ) -> Allocation:
        """Propose tolerances that meet all limits at every pose. The document is not changed.

        `method` may also be `proportional` or `equal-grade`, and `snap` may be `grades` or `round`.
        Monte Carlo checks the proposal with this many `samples`, and 0 skips the check.
        """
        options = _run_options(progress)
        if samples is not None:
            samples = checks.checked_samples(samples)
        return AllocationRun(self._store.setup(), method, snap, samples).run(options)

    def apply(self, allocation: Allocation, to_drawings: bool = False) -> None:
        """Give the study the proposed tolerances, and keep a sheet of what changed.

        With `to_drawings`, a tolerance that came from a TechDraw dimension is written back to it.
        """
        if not isinstance(allocation, Allocation):
            raise InputError(f"apply takes what allocate() returns, not {allocation!r}.")
        to_drawings, analysis = _checked_bool(to_drawings, "to_drawings"), self._store.analysis()
        if not has_fingerprint(analysis, allocation._before):
            raise InputError(f"{self.name} has changed since this was proposed. Allocate again.")
        stored = subject_of(self._store.setup(with_table=False)).stored
        with self._store.editing("Apply allocation", analysis.reading):
            unwritten = allocations.store(
                self.object, allocation, analysis.dimensions, stored, to_drawings
            )
            allocations.record(self.object, allocation, unwritten)
            if not has_fingerprint(self._store.analysis(), allocation._after):
                raise ModelError(
                    f"The proposal cannot be stored in {self.name}: with it, other tolerances "
                    "would change too. Give those their own, and allocate again."
                )

    def write_results(self, result: Result) -> None:
        """Write spreadsheets and 3D labels into the study, in place of the previous ones."""
        _check_result(result, "write_results")
        with self._store.editing("Write tolerance results"):
            self._store.redraw_skeleton()
            outputs.write(self.object, result)
            self._store.check_written()

    def write_pages(self, result: Result) -> None:
        """Write the results, and with them a TechDraw page for each requirement."""
        _check_result(result, "write_pages")
        subject = self._store.report_subject(result, with_display_mesh=True)
        with self._store.editing("Write tolerance pages"):
            self.write_results(result)
            outputs.write_pages(self.object, subject)

    def write_report(
        self,
        result: Result,
        path: str | os.PathLike[str],
        progress: Callable[[float], object] | None = None,
    ) -> None:
        """Write a report as PDF, HTML, xlsx or CSV, by the ending of `path`. It needs no screen.

        `progress` works as in `analyze`. Any earlier file stays until the new one is complete.
        """
        _check_progress(progress)
        _check_result(result, "write_report")
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"write_report takes a file's path, not {path!r}.")
        has_pictures = format_of(Path(path)).has_pictures
        subject = self._store.report_subject(result, has_pictures, has_pictures)
        write_report(Path(path), [subject], tell=RunOptions(progress).report)


def _checked_entry(dimension: str, tolerance: str) -> ToleranceEntry:
    name = _checked_text(dimension, "A dimension's name")
    return study_tolerance(name, _checked_text(tolerance, f"The tolerance of {name}"))


def _check_progress(progress: object) -> None:
    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be a function of one number, not {progress!r}.")


def _check_result(result: object, method: str) -> None:
    if not isinstance(result, Result):
        raise InputError(f"{method} takes what analyze() returns, not {result!r}.")


def _check_single_driver(joint: str, drivers: Sequence[str]) -> None:
    if len(drivers) != 1:
        raise InputError(
            f"{joint} has {len(drivers)} freedoms, and only one can be moved. Write {joint}:angle "
            f"or {joint}:travel for a Cylindrical, or choose a Revolute or a Slider."
        )


def _checked_bool(value: object, what: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{what} must be True or False, not {value!r}.")
    return value


def _run_options(progress: Any, executor: Any = None, chunk: object = None) -> RunOptions:
    _check_progress(progress)
    if not (executor is None or hasattr(executor, "submit")):
        raise InputError(f"executor must be one of concurrent.futures, not {executor!r}.")
    count = None if chunk is None else checks.checked_count("chunk", chunk, MOST_SAMPLES)
    return RunOptions(progress, executor, count)


def _checked_text(value: object, what: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{what} must be some text, not {value!r}.")
    return value
