"""A study as its document stores it: what it asks of the model, and the editing of it.

This is what the workbench's own panels and commands need beyond the public `Study`.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from functools import cache, partial
from pathlib import Path
from typing import Any

from ..cad.compat import DocumentObject
from ..cad.object_types import can_be_studied
from ..cad.paths import title
from ..errors import InputError, ModelError, ToleranceError
from ..extract.display_mesh import read_display_mesh
from ..extract.setup import Setup
from ..model.display_mesh import DisplayMesh
from ..model.locus import Locus
from ..model.result import RequirementResult, Result
from ..model.settings import Settings
from ..objects import checks, layout, migration, outputs, references, schema
from ..objects.entries.contact import CONTACT
from ..objects.entries.correlation import CORRELATION
from ..objects.entries.hold import HOLD
from ..objects.entries.press import PRESS
from ..objects.entries.requirement import REQUIREMENT
from ..objects.entries.texts import DISTRIBUTION, PROCESS
from ..objects.entries.tolerance import study_tolerance, tolerances
from ..objects.gear_skeleton import skeleton
from ..objects.transaction import transaction
from ..objects.written import results_agree
from ..report.contents import ReportSubject
from ..solve.stackup.locus import widest_locus
from ..tables.layout import read_layout
from ..tables.rows import read_rows
from ..tables.sheets import read_sheet
from .analysis import Analysis
from .problems import Reading, read_train, refuse_losses
from .subjects.choice import subject_of


class StudyStore:
    """Keeps nothing: each method reads the document as it stands."""

    def __init__(self, obj: DocumentObject) -> None:
        self.object = obj

    @property
    def values(self) -> DocumentObject:
        """The study's object for reading, with defaults for properties newer than its file."""
        return schema.STUDY.readable(self.object)

    @property
    def name(self) -> str:
        return schema.name_of(self.object)

    @property
    def general(self) -> str:
        return f"{self.object.General}{self.object.GeneralGeometry}".removesuffix(schema.NO_CLASS)

    def report_subject(
        self, result: Result, with_display_mesh: bool, with_loci: bool = False
    ) -> ReportSubject:
        """The pictures are of the model as it stands, so the result must be of that too."""
        analysis = self.analysis()
        glance = analysis.result()
        if not results_agree(result, glance):
            raise InputError(
                f"The result is not that of {self.name} as it now stands. Analyse it again."
            )
        # The whole model may have been moved since, which changes no figure.
        moved = (
            replace(
                r,
                contributors=now.contributors,
                _location=now._location,
                _measured_point=now._measured_point,
            )
            for r, now in zip(result.requirements, glance.requirements, strict=True)
        )
        result = replace(result, requirements=tuple(moved))
        source, document, setup = self.source(), self.object.Document, analysis.setup
        facts = {
            "Document": Path(document.FileName).name or document.Label,
            "Analysed": title(source),
            "General tolerances": f"ISO 2768-{self.general}, where a part has no class of its own",
            **(
                {"Monte Carlo": f"{setup.samples:,} samples, seed {setup.seed}"}
                if setup.samples
                else {}
            ),
            "Date": datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %Z"),
        }
        planes = {r._key: analysis.planes(r._key) for r in result.requirements if with_loci}
        loci = {key: cache(partial(widest_locus, own)) for key, own in planes.items()}
        return ReportSubject(
            result, facts, self._display_mesh() if with_display_mesh else DisplayMesh(), loci
        )

    def _display_mesh(self) -> DisplayMesh:
        """A stored skeleton may be older than its layout."""
        stored = schema.SKELETON.members(self.object)
        skeletons = (skeleton(read_train(self.bare_setup()).train) for _ in stored)
        return read_display_mesh(self.source(), skeletons)

    def locus(self, requirement: RequirementResult) -> Locus | None:
        """Where the point of a coordinate can be, as the model now stands; for its chart."""
        return widest_locus(self.analysis().planes(requirement._key))

    def redraw_skeleton(self) -> None:
        """The layout's sheet may have been edited by hand."""
        if (basis := self.bare_setup()).layout:
            layout.draw(self.object, read_train(basis).train, basis.layout)

    def at_saved_pose(self) -> Result:
        """With no sweep and no samples, which is quick."""
        return self.analysis().result()

    def analysis(self) -> Analysis:
        setup = self.setup()
        if not setup.requirement_specs:
            raise InputError(f"{self.name} has no requirement. Add one, and analyse again.")
        analysis = Analysis(setup)
        refuse_losses(analysis.reading.findings)
        return analysis

    def source(self) -> DocumentObject:
        migration.check_format(self.object)
        source = schema.source_of(self.object)
        if not can_be_studied(source):
            raise ModelError(
                f"What {self.name} studies is gone. Set its Source to an assembly, a part or a "
                "sketch."
            )
        return source

    def bare_setup(self, with_layout: bool = True) -> Setup:
        """What is studied, without requirements, holds and tolerances, which may be at fault."""
        obj, source = self.values, self.source()
        sheet = obj.Layout if with_layout else None
        return Setup(
            self.name,
            source,
            self.general,
            contacts=CONTACT.entries(obj),
            grounded=[part.Name for part in obj.Grounded],
            numbering={sketch: int(offset) for sketch, offset in obj.Numbering.items()},
            layout=read_layout(read_sheet(self.sheet(sheet)), sheet.Label) if sheet else (),
        )

    def setup(self, with_table: bool = True) -> Setup:
        obj, basis = self.values, self.bare_setup()
        sheet = obj.Table if with_table else None
        return replace(
            basis,
            settings=Settings(
                checks.checked_inflation(obj.Inflation),
                checks.checked_clearance(obj.Clearance),
                obj.Centred,
                checks.checked_cpk(obj.Cpk),
                obj.WorstCase,
            ),
            samples=checks.checked_samples(obj.Samples),
            seed=checks.checked_seed(obj.Seed),
            presses=PRESS.entries(obj),
            requirement_specs=REQUIREMENT.entries(obj),
            holds=HOLD.entries(obj),
            entries=tolerances(obj),
            distributions=dict(DISTRIBUTION.entries(obj)),
            rows=read_rows(read_sheet(self.sheet(sheet)), sheet.Label) if sheet else (),
            correlations=CORRELATION.entries(obj),
            processes=dict(PROCESS.entries(obj)),
            examine=partial(references.examine, self.object),
        )

    def lasting_name(self, dimension: str) -> str:
        """One that outlasts the renaming of a sketch's dimension."""
        setup = self.setup(with_table=False)
        entry = subject_of(setup).entry(study_tolerance(dimension, "±0"), setup.entries)
        return entry.place or entry.dimension

    def sheet(self, table: Any) -> DocumentObject:
        is_sheet = getattr(table, "TypeId", "") == "Spreadsheet::Sheet"
        if not is_sheet or table.Document != self.object.Document:
            raise InputError(
                f"The table of {self.name} must be a file, or a spreadsheet in its document."
            )
        return table

    def check_written(self) -> None:
        """Mark the written results if they are not those of the model, else renew the witnesses."""
        try:
            analysis = self.analysis()
            is_current = outputs.matches(self.object, analysis.result())
        except ToleranceError:
            is_current = False
        outputs.mark(self.object, not is_current)
        if is_current:
            self.record_references(analysis.reading, renews=True)

    def record_references(self, reading: Reading | None = None, renews: bool = False) -> None:
        """Record what the study refers to, where that is new or was picked again.

        Only with a `reading` are the names of contributors, and the rows of the table, recorded.
        """
        # A study that cannot be read may still be edited, and so be mended.
        with suppress(ToleranceError):
            setup = self.setup() if reading else self.bare_setup()
            dimensions = reading.on_elements if reading else None
            references.References(self.object, setup, dimensions).record(renews)

    @contextmanager
    def editing(self, action: str, reading: Reading | None = None) -> Iterator[None]:
        """`reading` is that of the study as it will be, for an edit that stores a name."""
        migration.check_format(self.object)
        with transaction(self.object.Document, action):
            migration.upgrade(self.object)
            outputs.mark(self.object, stale=True)
            yield
            self.record_references(reading)
            # There is nothing to recompute, and a recompute would solve the assembly.
            for obj in (*self.object.Group, self.object):
                if not schema.TABLE.has(obj):
                    obj.purgeTouched()
