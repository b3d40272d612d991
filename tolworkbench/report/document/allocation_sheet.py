"""Writes an allocation into a spreadsheet, as a record of what was applied."""

from __future__ import annotations

from typing import Any

from ...model.allocation import Allocation
from ...tables.sheet_writer import BAD, GOOD, Quantity, SheetWriter, fill
from .. import allocation_words as words


def write_allocation(sheet: Any, allocation: Allocation) -> None:
    writer = SheetWriter(sheet, (330, 190, 210, 210, 120, 120, 130, 100, 260))
    writer.line(f"Allocation by {allocation.method}, as it was applied", bold=True)
    writer.add()
    writer.add("Cost before", allocation.cost_before, aliases=["cost_before"])
    writer.add("Cost after", allocation.cost_after, aliases=["cost_after"])
    writer.add()
    writer.heading(*words.OUTLOOK_HEADINGS)
    for outlook in allocation.requirements:
        writer.add(*words.outlook_row(outlook))
    writer.add()
    writer.heading(
        *("Dimension", "Nominal", "Before", "After", "Cost before", "Cost after", "Change"),
        *("Status", "Specification"),
    )
    for proposal in allocation.proposals:
        costs, change = (proposal.cost_before, proposal.cost_after), words.change(proposal)
        writer.add(
            proposal.name,
            Quantity(proposal.nominal, proposal.unit),
            proposal.before,
            proposal.after,
            *costs,
            change,
            proposal.status,
            proposal.specification,
        )
        if change:
            colour = BAD if proposal.cost_after > proposal.cost_before else GOOD
            fill(sheet, writer.address(6), colour)
    writer.add()
    writer.heading("Notes")
    for note in words.notes(allocation):
        writer.paragraph(note)
    writer.finish()
