"""Reads what to measure in a gear train from text such as `backlash:Wheel:arcmin`."""

from __future__ import annotations

from ...errors import InputError
from ...model.dimension import ANGLES, MM
from ...model.requirement import COMPONENTS
from ...model.train import CENTRE, REQUIREMENT_FORMS, GearRequirement
from ..setup import RequirementSpec


def split_kind(text: str) -> tuple[str, str]:
    """Return the kind of gear requirement that the text starts with, and the rest of the text.

    If the text starts with no kind, the kind is empty and the rest is the whole text. A part may be
    called Offset, so `Offset:z` is a coordinate of that part and not a gear requirement.
    """
    kind, colon, rest = text.partition(":")
    kind = kind.strip().lower().replace("center", CENTRE)
    is_kind = colon and kind in REQUIREMENT_FORMS and rest.strip().lower() not in COMPONENTS
    return (kind, rest) if is_kind else ("", text)


def gear_requirement(spec: RequirementSpec) -> GearRequirement:
    """Return the gear requirement that a spec describes, or raise InputError if it is malformed.

    The spec's `subject` has the names, separated by commas. Its `component` has the options,
    separated by colons.
    """
    kind, refusal = spec.gearing, f"'{spec.name}' cannot be analysed."
    if kind not in REQUIREMENT_FORMS or spec.rate:
        raise InputError(
            f"{refusal} Ask for one of {', '.join(REQUIREMENT_FORMS)}, with no speed or ratio."
        )
    least, most, allowed = REQUIREMENT_FORMS[kind]
    names = tuple(name.strip() for name in spec.subject.split(","))
    if not (least <= len(names) <= most and all(names)):
        forms = f"{kind}:Pinion,Wheel" if least == 2 else f"{kind}:Output or {kind}:Output,Input"
        raise InputError(f"{refusal} Write {forms}.")
    options = [word for word in map(str.strip, spec.component.lower().split(":")) if word]
    units = [option for option in options if option in (*ANGLES, MM)]
    if units[1:] or not set(options) <= set(allowed):
        raise InputError(
            f"{refusal} After the names, {kind} takes :{', :'.join(allowed)}, with one unit."
        )
    other_options = tuple(option for option in options if option not in units)
    return GearRequirement(
        spec.key, spec.name, kind, names, "".join(units), other_options, spec.limits
    )
