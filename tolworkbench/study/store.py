"""Reads a study from its document into a `Setup`, and wraps each edit of the study.

The workbench's own panels and commands use this for what the public `Study` does not offer.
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
from ..objects.entries.mate import MATE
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
from .mates import mates_on_loops
from .problems import Reading, read_train, refuse_losses
from .subjects.choice import subject_of


class StudyStore:
    """The access to a study's document object.

    It caches nothing: each method reads the document as it is now.
    """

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
        """The class of ISO 2768, such as m or mK."""
        return f"{self.object.General}{self.object.GeneralGeometry}".removesuffix(schema.NO_CLASS)

    def report_subject(
        self, result: Result, with_display_mesh: bool, with_loci: bool = False
    ) -> ReportSubject:
        """Return all that a report of this result needs.

        The pictures show the model as it is now, so InputError is raised if the result is not of
        that model.
        """
        analysis = self.analysis()
        current = analysis.result()
        if not results_agree(result, current):
            raise InputError(
                f"The result is not that of {self.name} as it now stands. Analyse it again."
            )
        # The whole model may have been moved since, which changes locations but no stack-up.
        moved = (
            replace(
                r,
                contributors=now.contributors,
                _location=now._location,
                _measured_point=now._measured_point,
            )
            for r, now in zip(result.requirements, current.requirements, strict=True)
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
        loci = {
            key: cache(partial(widest_locus, requirement_planes))
            for key, requirement_planes in planes.items()
        }
        display_mesh = self._display_mesh() if with_display_mesh else DisplayMesh()
        return ReportSubject(result, facts, display_mesh, loci, mates_on_loops(setup))

    def _display_mesh(self) -> DisplayMesh:
        """Return the display mesh of the model and of any gear skeleton.

        The skeleton is built again, because the stored one may be older than its layout.
        """
        stored = schema.SKELETON.members(self.object)
        skeletons = (skeleton(read_train(self.bare_setup()).train) for _ in stored)
        return read_display_mesh(self.source(), skeletons)

    def locus(self, requirement: RequirementResult) -> Locus | None:
        """Return where the point of a coordinate can be in the current model, for its chart."""
        return widest_locus(self.analysis().planes(requirement._key))

    def redraw_skeleton(self) -> None:
        """Draw the gear skeleton again, because the layout's sheet may have been edited by hand."""
        if (setup := self.bare_setup()).layout:
            layout.draw(self.object, read_train(setup).train, setup.layout)

    def at_saved_pose(self) -> Result:
        """Return the result with no sweep and no samples, which is quick to compute."""
        return self.analysis().result()

    def analysis(self) -> Analysis:
        """Return the study's analysis. Refuse a study with no requirement or a lost reference."""
        setup = self.setup()
        if not setup.requirement_specs:
            raise InputError(f"{self.name} has no requirement. Add one, and analyse again.")
        analysis = Analysis(setup)
        refuse_losses(analysis.reading.findings)
        return analysis

    def source(self) -> DocumentObject:
        """Return the object under study, after checking that it exists and the format is known."""
        migration.check_format(self.object)
        source = schema.source_of(self.object)
        if not can_be_studied(source):
            raise ModelError(
                f"What {self.name} studies is gone. Set its Source to an assembly, a part or a "
                "sketch."
            )
        return source

    def bare_setup(self, with_layout: bool = True) -> Setup:
        """Return the setup without requirements, holds and tolerances, which may have errors."""
        obj, source = self.values, self.source()
        sheet = obj.Layout if with_layout else None
        return Setup(
            self.name,
            source,
            self.general,
            contacts=CONTACT.entries(obj),
            locating=obj.Locating,
            mates=MATE.entries(obj),
            grounded=[part.Name for part in obj.Grounded],
            numbering={sketch: int(offset) for sketch, offset in obj.Numbering.items()},
            layout=read_layout(read_sheet(self.sheet(sheet)), sheet.Label) if sheet else (),
        )

    def setup(self, with_table: bool = True) -> Setup:
        """Return all that the study specifies. `with_table` includes its tolerance table."""
        obj, bare = self.values, self.bare_setup()
        sheet = obj.Table if with_table else None
        return replace(
            bare,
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
        """Return a name for a dimension that stays valid if a sketch's dimension is renamed."""
        setup = self.setup(with_table=False)
        entry = subject_of(setup).entry(study_tolerance(dimension, "±0"), setup.entries)
        return entry.place or entry.dimension

    def sheet(self, table: Any) -> DocumentObject:
        """Return `table`, after checking that it is a spreadsheet in the study's document."""
        is_sheet = getattr(table, "TypeId", "") == "Spreadsheet::Sheet"
        if not is_sheet or table.Document != self.object.Document:
            raise InputError(
                f"The table of {self.name} must be a file, or a spreadsheet in its document."
            )
        return table

    def check_written(self) -> None:
        """Mark the written results as current or out of date, by comparing them with the model.

        If they are current, the reference records are renewed too.
        """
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

        The names of contributors and the rows of the table are recorded only with a `reading`.
        """
        # A study that cannot be read must still be editable, so that the user can fix it.
        with suppress(ToleranceError):
            setup = self.setup() if reading else self.bare_setup()
            dimensions = reading.on_elements if reading else None
            references.References(self.object, setup, dimensions).record(renews)

    @contextmanager
    def editing(self, action: str, reading: Reading | None = None) -> Iterator[None]:
        """Run an edit of the study as one undo step named `action`.

        The study's format is upgraded, its written results are marked as out of date, and its new
        references are recorded. An edit that stores a name passes the `reading` of the study as it
        will be after the edit.
        """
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
