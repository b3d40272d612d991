"""Stores a proposal's tolerances where today's stand: in the table, the study or a drawing."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from ..cad.compat import DocumentObject
from ..extract.setup import ToleranceEntry
from ..extract.tolerances.drawings.writing import write_tolerance
from ..model.allocation import Allocation
from ..model.dimension import Dimension
from ..report.document.allocation_sheet import write_allocation
from ..tables.sheets import set_tolerances
from . import schema
from .entries.texts import DISTRIBUTION, set_text
from .entries.tolerance import set_tolerance, study_tolerance


def store(
    study: DocumentObject,
    allocation: Allocation,
    dimensions: Mapping[str, Dimension],
    stored: Callable[[str], Sequence[ToleranceEntry]],
    to_drawings: bool,
) -> list[str]:
    """`stored` gives the study's own entries of a name. Returns the drawings' dimensions that were
    to be written and could not be."""
    limits = {own.name: own.deviations_after for own in allocation.proposals}
    rows: dict[str, str] = {}
    left = []
    for edit in allocation._edits:
        (name, text), is_one = next(iter(edit.texts.items())), len(set(edit.texts.values())) == 1
        if to_drawings and edit.drawn:
            if is_one and write_tolerance(study.Document, edit.drawn, text, limits[name]):
                continue
            left.append(edit.drawn)
        texts = {edit.key: edit.shared} if edit.shared else edit.texts
        if edit.origin == "table":
            rows |= texts
            continue
        for name, text in texts.items():
            for old in (entries := stored(name)):
                study.Document.getObject(old.key).Tolerance = text
            if not entries:
                place = next(iter(dimensions[name].aliases), "") if name in dimensions else ""
                entry = replace(study_tolerance(name, text), place=place)
                set_tolerance(study, (), entry)
    if rows:
        set_tolerances(study.Table, rows)
    # A distribution that went by the general class would be lost with that.
    for edit in (edit for edit in allocation._edits if edit.origin == "general"):
        for name, text in edit.distributions.items():
            set_text(study, DISTRIBUTION, name, text)
    return list(dict.fromkeys(left))


def record(study: DocumentObject, allocation: Allocation, left: Sequence[str]) -> None:
    sheet = next(iter(schema.ALLOCATION.members(study)), None)
    if sheet is None:
        sheet = schema.ALLOCATION.create(study.Document, "Spreadsheet::Sheet", "Allocation")
        study.addObject(sheet)
    words = (
        "These dimensions of drawings still show the old tolerances, as they are in other files, "
        f"or have text of their own. The study has the new ones: {'; '.join(left)}."
    )
    write_allocation(sheet, replace(allocation, notes=(*[words] * bool(left), *allocation.notes)))
