"""The words and figures of an allocation that its forms share."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ..model.allocation import Allocation, Outlook, Proposal, centring_words
from . import wording

OUTLOOK_HEADINGS = (
    *("Requirement", "Limits", "Before", "After"),
    *("Yield before", "Yield after", "Monte Carlo"),
)


def outlook_row(own: Outlook) -> tuple[str, ...]:
    spread = own.after[1] - own.after[0]
    places = min(max(3, 2 - math.floor(math.log10(spread or 1))), 6)
    ranges = (
        " to ".join(wording.figure(end, places) for end in ends) + wording.unit_suffix(own.unit)
        for ends in (own.before, own.after)
    )
    yields = per_cent(own.yield_before), per_cent(own.yield_after), sampled(own)
    return own.name, wording.limits(own), *ranges, *yields


def sampled(own: Outlook) -> str:
    run = own.monte_carlo
    return "" if run is None or run.ppm is None else per_cent(100 - run.ppm / 1e4)


def per_cent(share: float) -> str:
    """Rounded down, so that only a whole yield reads as 100."""
    return f"{math.floor(share * 1000 + 1e-6) / 1000:.3f} %"


def change(proposal: Proposal) -> str:
    before, after = (
        high - low for low, high in (proposal.deviations_before, proposal.deviations_after)
    )
    if math.isclose(before, after):
        return ""
    return f"{'tighter' if after < before else 'looser'}, ×{after / before:.2f}"


def notes(allocation: Allocation) -> Iterator[str]:
    for own in allocation.requirements:
        if own.centring:
            yield centring_words(own.name, own.unit, own.centring)
    if counts := [own.monte_carlo.samples for own in allocation.requirements if own.monte_carlo]:
        yield f"Monte Carlo checks the proposal with {counts[0]:,} samples, each at every pose."
    yield from allocation.notes
