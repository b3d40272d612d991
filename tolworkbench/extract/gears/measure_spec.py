"""Reads what to measure in a gear train from text such as `backlash:Wheel:arcmin`."""

from __future__ import annotations

from ...errors import InputError
from ...model.dimension import ANGLES, MM
from ...model.requirement import COMPONENTS
from ...model.train import (
    ANGLE,
    BACKLASH,
    CENTRE,
    FLANK,
    OFFSET,
    RADIAL,
    REVERSE,
    TRANSMISSION,
    GearRequirement,
)
from ..setup import RequirementSpec

# For each kind: how many names it takes, at least and at most, and what may follow them.
KINDS = {
    BACKLASH: (1, 2, (*ANGLES, MM)),
    FLANK: (1, 2, (*ANGLES, MM, REVERSE, RADIAL)),
    TRANSMISSION: (1, 2, (*ANGLES, MM, REVERSE)),
    CENTRE: (2, 2, (MM,)),
    OFFSET: (2, 2, (MM,)),
    ANGLE: (2, 2, ANGLES),
}


def split_kind(text: str) -> tuple[str, str]:
    """The kind of gear requirement if the text starts with one, and the rest.

    A part may be called Offset, so that `Offset:z` is one of its coordinates.
    """
    kind, colon, rest = text.partition(":")
    kind = kind.strip().lower().replace("center", CENTRE)
    is_kind = colon and kind in KINDS and rest.strip().lower() not in COMPONENTS
    return (kind, rest) if is_kind else ("", text)


def gear_requirement(requirement_spec: RequirementSpec) -> GearRequirement:
    """Its `subject` has the names, and its `component` the options with colons between."""
    kind, what = requirement_spec.gearing, f"'{requirement_spec.name}' cannot be analysed."
    if kind not in KINDS or requirement_spec.rate:
        raise InputError(f"{what} Ask for one of {', '.join(KINDS)}, with no speed or ratio.")
    least, most, allowed = KINDS[kind]
    names = tuple(name.strip() for name in requirement_spec.subject.split(","))
    if not (least <= len(names) <= most and all(names)):
        forms = f"{kind}:Pinion,Wheel" if least == 2 else f"{kind}:Output or {kind}:Output,Input"
        raise InputError(f"{what} Write {forms}.")
    options = [own for own in map(str.strip, requirement_spec.component.lower().split(":")) if own]
    units = [option for option in options if option in (*ANGLES, MM)]
    if units[1:] or not set(options) <= set(allowed):
        raise InputError(
            f"{what} After the names, {kind} takes :{', :'.join(allowed)}, with one unit."
        )
    others = tuple(option for option in options if option not in units)
    return GearRequirement(
        requirement_spec.key,
        requirement_spec.name,
        kind,
        names,
        "".join(units),
        others,
        requirement_spec.limits,
    )
