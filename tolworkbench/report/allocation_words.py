"""Provides the words and figures that every presentation of an allocation shares."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ..model.allocation import Allocation, Outlook, Proposal, centring_words
from . import wording

OUTLOOK_HEADINGS = (
    *("Requirement", "Limits", "Before", "After"),
    *("Yield before", "Yield after", "Monte Carlo"),
)


def outlook_row(outlook: Outlook) -> tuple[str, ...]:
    """Return the cells of a requirement's row, in the order of `OUTLOOK_HEADINGS`."""
    range_width = outlook.after[1] - outlook.after[0]
    places = min(max(3, 2 - math.floor(math.log10(range_width or 1))), 6)
    ranges = (
        " to ".join(wording.figure(end, places) for end in ends) + wording.unit_suffix(outlook.unit)
        for ends in (outlook.before, outlook.after)
    )
    yields = per_cent(outlook.yield_before), per_cent(outlook.yield_after), sampled_yield(outlook)
    return outlook.name, wording.limits(outlook), *ranges, *yields


def sampled_yield(outlook: Outlook) -> str:
    """Return the yield from Monte Carlo as text, or an empty string if there is none."""
    run = outlook.monte_carlo
    return "" if run is None or run.ppm is None else per_cent(100 - run.ppm / 1e4)


def per_cent(share: float) -> str:
    """Format a yield in per cent. It is rounded down, so that only a full yield reads as 100 %."""
    return f"{math.floor(share * 1000 + 1e-6) / 1000:.3f} %"


def change(proposal: Proposal) -> str:
    """Say whether a tolerance becomes tighter or looser, and by what factor.

    The text is empty if the width of the tolerance does not change.
    """
    before, after = (
        high - low for low, high in (proposal.deviations_before, proposal.deviations_after)
    )
    if math.isclose(before, after):
        return ""
    return f"{'tighter' if after < before else 'looser'}, ×{after / before:.2f}"


def notes(allocation: Allocation) -> Iterator[str]:
    """Yield the notes on centring and on the Monte Carlo check, and then the allocation's notes."""
    for outlook in allocation.requirements:
        if outlook.centring:
            yield centring_words(outlook.name, outlook.unit, outlook.centring)
    if counts := [o.monte_carlo.samples for o in allocation.requirements if o.monte_carlo]:
        yield f"Monte Carlo checks the proposal with {counts[0]:,} samples, each at every pose."
    yield from allocation.notes
