"""Reads what to measure in a gear train from text such as `backlash:Wheel:arcmin`."""

from __future__ import annotations

from ...errors import InputError
from ...model.dimension import ANGLES, MM
from ...model.requirement import COMPONENTS
from ...model.train import (
    CENTRE,
    REQUIREMENT_FORMS,
    GearRequirement,
)
from ..setup import RequirementSpec


def split_kind(text: str) -> tuple[str, str]:
    """The kind of gear requirement if the text starts with one, and the rest.

    A part may be called Offset, so that `Offset:z` is one of its coordinates.
    """
    kind, colon, rest = text.partition(":")
    kind = kind.strip().lower().replace("center", CENTRE)
    is_kind = colon and kind in REQUIREMENT_FORMS and rest.strip().lower() not in COMPONENTS
    return (kind, rest) if is_kind else ("", text)


def gear_requirement(requirement_spec: RequirementSpec) -> GearRequirement:
    """Its `subject` has the names, and its `component` the options with colons between."""
    kind, what = requirement_spec.gearing, f"'{requirement_spec.name}' cannot be analysed."
    if kind not in REQUIREMENT_FORMS or requirement_spec.rate:
        raise InputError(
            f"{what} Ask for one of {', '.join(REQUIREMENT_FORMS)}, with no speed or ratio."
        )
    least, most, allowed = REQUIREMENT_FORMS[kind]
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
