"""Finds the shaft or the section of a gear train that a user names."""

from __future__ import annotations

import difflib

from ..errors import InputError
from .dimension import MM
from .mechanism import Hold
from .train import CENTRE, OFFSET, Gear, GearRequirement, Named, Shaft, Train


def find(train: Train, text: str, prefers_gears: bool = False) -> Named | None:
    """Return the shaft or section that has this name, or else this alias, or else None.

    A part may be both a shaft and the pinion that is cut on it, and `prefers_gears` chooses between
    them. Raise an InputError if the text is ambiguous.
    """
    gears, shafts = list[Named](train.gears), list[Named](train.shafts)
    items = [
        *(gears + shafts if prefers_gears else shafts + gears),
        *train.bearings,
        *train.journals,
    ]
    lowercase = text.strip().lower()
    for matches in (
        [item for item in items if item.name == text.strip()],
        [item for item in items if item.name.lower() == lowercase],
        [item for item in items if lowercase in (alias.strip().lower() for alias in item.aliases)],
    ):
        if prefers_gears or any(isinstance(m, Gear) and m.name != m.part for m in matches):
            matches = [m for m in matches if isinstance(m, Gear)] or matches
        if len(candidates := [m.name for m in matches if type(m) is type(matches[0])]) > 1:
            raise InputError(f"'{text}' may be any of {', '.join(candidates)}. Name one of those.")
        if matches:
            return matches[0]
    return None


def named(train: Train, requirement: GearRequirement) -> list[Named]:
    """Return the shafts or sections that a requirement names, or raise an InputError."""
    prefers_gears = requirement.kind == CENTRE or (
        requirement.unit == MM and requirement.kind != OFFSET
    )
    item_by_name = {text: find(train, text, prefers_gears) for text in requirement.names}
    for text, item in item_by_name.items():
        if item is None:
            raise InputError(f"'{requirement.name}' cannot be analysed. {why_unknown(train, text)}")
    return [item for text in requirement.names if (item := item_by_name[text])]


def why_unknown(train: Train, text: str) -> str:
    """Return the message for a name that the train does not have, with the closest names."""
    items: list[Named] = [*train.gears, *train.shafts, *train.bearings, *train.journals]
    names = [item.name for item in items]
    if not names:
        return (
            f"No gear train was found, so there is no '{text}'. Lay the train out, or give its "
            "gears their teeth and module in the gear layout."
        )
    close = difflib.get_close_matches(text, dict.fromkeys(names), n=8, cutoff=0.0)
    return f"The gear train has no '{text}'. Name a gear or a shaft, such as {', '.join(close)}."


def held_shaft(train: Train, hold: Hold) -> str:
    """Return the name of the shaft that a hold refers to.

    The name is empty if the hold is on a joint that is not a bearing of the train.
    """
    item = find(train, hold.pair)
    if item is None and hold.is_of_shaft:
        raise InputError(f"A hold has lost its shaft. {why_unknown(train, hold.pair)}")
    return shaft_of(train, item).name if item else ""


def shaft_of(train: Train, item: Named) -> Shaft:
    """Return the shaft that a section is on, or the item itself if it is a shaft."""
    return item if isinstance(item, Shaft) else train.shaft(item.shaft)
