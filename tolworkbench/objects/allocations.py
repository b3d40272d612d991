"""Stores each proposed tolerance where the current one is: in the table, study or drawing."""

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
    """Store the proposed tolerances, and return the drawing dimensions that could not be written.

    `stored` returns the study's own entries for the name of a dimension. Drawings are written only
    with `to_drawings`.
    """
    limits = {proposal.name: proposal.deviations_after for proposal in allocation.proposals}
    rows: dict[str, str] = {}
    unwritten = []
    for edit in allocation._edits:
        name, text = next(iter(edit.texts.items()))
        has_one_text = len(set(edit.texts.values())) == 1
        if to_drawings and edit.drawn:
            if has_one_text and write_tolerance(study.Document, edit.drawn, text, limits[name]):
                continue
            unwritten.append(edit.drawn)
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
    # A distribution that was specified for the general class would be lost when a dimension gets
    # a tolerance of its own, so it is stored under the dimension's name.
    for edit in (edit for edit in allocation._edits if edit.origin == "general"):
        for name, text in edit.distributions.items():
            set_text(study, DISTRIBUTION, name, text)
    return list(dict.fromkeys(unwritten))


def record(study: DocumentObject, allocation: Allocation, unwritten: Sequence[str]) -> None:
    """Write the allocation to its sheet, with a note on any `unwritten` drawing dimensions."""
    sheet = next(iter(schema.ALLOCATION.members(study)), None)
    if sheet is None:
        sheet = schema.ALLOCATION.create(study.Document, "Spreadsheet::Sheet", "Allocation")
        study.addObject(sheet)
    note = (
        "These dimensions of drawings still show the old tolerances, as they are in other files, "
        f"or have text of their own. The study has the new ones: {'; '.join(unwritten)}."
    )
    notes = (note, *allocation.notes) if unwritten else allocation.notes
    write_allocation(sheet, replace(allocation, notes=notes))
