"""An allocation as a spreadsheet: a record of what was applied."""

from __future__ import annotations

from typing import Any

from ...model.allocation import Allocation
from ...tables.sheet_writer import BAD, GOOD, Quantity, SheetWriter, fill
from .. import allocation_words as words


def write_allocation(sheet: Any, allocation: Allocation) -> None:
    out = SheetWriter(sheet, (330, 190, 210, 210, 120, 120, 130, 100, 260))
    out.line(f"Allocation by {allocation.method}, as it was applied", bold=True)
    out.add()
    out.add("Cost before", allocation.cost_before, aliases=["cost_before"])
    out.add("Cost after", allocation.cost_after, aliases=["cost_after"])
    out.add()
    out.heading(*words.OUTLOOK_HEADINGS)
    for own in allocation.requirements:
        out.add(*words.outlook_row(own))
    out.add()
    out.heading(
        *("Dimension", "Nominal", "Before", "After", "Cost before", "Cost after", "Change"),
        *("Status", "Specification"),
    )
    for p in allocation.proposals:
        costs, change = (p.cost_before, p.cost_after), words.change(p)
        out.add(
            p.name,
            Quantity(p.nominal, p.unit),
            p.before,
            p.after,
            *costs,
            change,
            p.status,
            p.specification,
        )
        if change:
            fill(sheet, out.address(6), BAD if p.cost_after > p.cost_before else GOOD)
    out.add()
    out.heading("Notes")
    for note in words.notes(allocation):
        out.paragraph(note)
    out.finish()
