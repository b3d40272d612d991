"""Words the assumptions that are made in choosing the mates of a loop."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

from ...model.mechanism import Pair
from ...model.note import warning
from ...model.requirement import Requirement
from ...model.words import listed
from .mate_pairs import Offer
from .uses import MateUse


def shoulder_note(pivot: Pair, nearest: Offer) -> str:
    return (
        f"The parts of {pivot} touch a shoulder on each side. They are taken to lie on the nearer "
        f"one, {nearest.use.name}, and their end play is not counted. If they lie on the other, "
        "switch that mate off."
    )


def measured_seat_note(use: MateUse) -> str:
    return (
        f"Its two faces touch, but the mate {use.name} is not used for it, because the gap would "
        "then be zero by definition."
    )


def wall_notes(on_loop: Sequence[Offer]) -> Iterator[str]:
    """Yield a note if any mate between two walls is taken as a seat on one."""
    snug = [o for o in on_loop if o.use.found.kind.can_have_play and not o.found.kind.can_have_play]
    if snug:
        walls = listed((f"{o.use.name} on {o.found.faces[0][0].title}" for o in snug), 8)
        yield (
            "These mates touch both their walls and have no tolerance on their widths, so each is "
            f"taken to lie on its nearer wall: {walls}. Give a mate a fit to let it float."
        )


def wedge_warning(opened: Pair, wedged: Sequence[Pair]) -> str:
    return warning(
        f"The parts between {listed(dict.fromkeys(pair.title for pair in wedged), 8)} are drawn "
        f"with no room to spare, so they cannot all touch. {opened}, which is farthest from the "
        "measured place, is taken to open. If another one does, switch that mate off."
    )


def start_notes(requirement: Requirement, loop: Sequence[Pair]) -> Iterator[str]:
    """Yield a note if a coordinate of one feature starts at a mate of a grounded part."""
    starts = [f for pair in loop if pair.is_mate for f in pair.features if f.body.grounded]
    if starts and len(requirement.features) == 1:
        yield (
            f"It has only one end, so it is measured from where its loop meets the grounded part "
            f"{starts[0].body}. To count that part's dimensions, measure from one of its faces."
        )


def loop_notes(on_loop: Sequence[Offer]) -> Iterator[str]:
    """Yield the notes that list the mates on a loop, and the screws that are assumed."""
    uses = list(dict.fromkeys(offer.use for offer in on_loop))
    if uses:
        mates = listed((f"{use.name} ({use.found.kind})" for use in uses), 12)
        yield f"These mates locate the parts on its loop: {mates}."
    assumed = sorted((use.screw.name, use.name) for use in uses if use.screw and not use.fit)
    for screw, entries in itertools.groupby(assumed, key=lambda entry: entry[0]):
        yield (
            f"These holes have no screw in the model, and are taken to have one of size "
            f"{screw}: {listed((name for _, name in entries), 8)}. Set another size if that is "
            "wrong."
        )
