"""Finds the shaft or the section that a user names."""

from __future__ import annotations

import difflib

from ..errors import InputError
from .dimension import MM
from .mechanism import Hold
from .train import CENTRE, OFFSET, Gear, GearRequirement, Named, Shaft, Train


def find(train: Train, text: str, prefers_gears: bool = False) -> Named | None:
    """By name, else by alias. A part may be both a shaft and the pinion that is cut on it."""
    gears, shafts = list[Named](train.gears), list[Named](train.shafts)
    known = [
        *(gears + shafts if prefers_gears else shafts + gears),
        *train.bearings,
        *train.journals,
    ]
    folded = text.strip().lower()
    for matches in (
        [own for own in known if own.name == text.strip()],
        [own for own in known if own.name.lower() == folded],
        [own for own in known if folded in (alias.strip().lower() for alias in own.aliases)],
    ):
        if prefers_gears or any(isinstance(own, Gear) and own.name != own.part for own in matches):
            matches = [own for own in matches if isinstance(own, Gear)] or matches
        if len(alike := [own.name for own in matches if type(own) is type(matches[0])]) > 1:
            raise InputError(f"'{text}' may be any of {', '.join(alike)}. Name one of those.")
        if matches:
            return matches[0]
    return None


def named(train: Train, requirement: GearRequirement) -> list[Named]:
    prefers_gears = requirement.kind == CENTRE or (
        requirement.unit == MM and requirement.kind != OFFSET
    )
    found = {text: find(train, text, prefers_gears) for text in requirement.names}
    for text in (text for text, own in found.items() if own is None):
        raise InputError(f"'{requirement.name}' cannot be analysed. {why_unknown(train, text)}")
    return [own for text in requirement.names if (own := found[text])]


def why_unknown(train: Train, text: str) -> str:
    known: list[Named] = [*train.gears, *train.shafts, *train.bearings, *train.journals]
    names = [own.name for own in known]
    if not names:
        return (
            f"No gear train was found, so there is no '{text}'. Lay the train out, or give its "
            "gears their teeth and module in the gear layout."
        )
    close = difflib.get_close_matches(text, dict.fromkeys(names), n=8, cutoff=0.0)
    return f"The gear train has no '{text}'. Name a gear or a shaft, such as {', '.join(close)}."


def held_shaft(train: Train, hold: Hold) -> str:
    """Empty for a joint that is no bearing of the train."""
    own = find(train, hold.pair)
    if own is None and hold.is_of_shaft:
        raise InputError(f"A hold has lost its shaft. {why_unknown(train, hold.pair)}")
    return shaft_of(train, own).name if own else ""


def shaft_of(train: Train, own: Named) -> Shaft:
    return own if isinstance(own, Shaft) else train.shaft(own.shaft)
