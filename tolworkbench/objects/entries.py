"""Stores a study's requirements, holds, contacts and loads, and reads them back."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from numbers import Integral, Real

from FreeCAD import Vector

from ..cad.compat import DocumentObject, Reference
from ..cad.paths import title
from ..errors import InputError, ModelError
from ..extract.setup import Contact, Press, RequirementSpec
from ..limits import MOST_POSES, MOST_SAMPLES
from ..model.mechanism import Hold, Span
from ..model.requirement import RATES, Limits
from . import schema

# The most that a property of FreeCAD holds.
MOST_SEED = 2**31 - 1


def checked_limits(name: str, limits: Sequence[float | None] | None) -> Limits | None:
    if limits is None:
        return None
    sides = list(limits) if isinstance(limits, tuple | list) else []
    if len(sides) != 2 or not all(
        side is None or (isinstance(side, Real) and math.isfinite(side)) for side in sides
    ):
        raise InputError(
            f"The limits of '{name}' must be two numbers, lower and upper, with None for a side "
            f"that has no limit; got {limits!r}."
        )
    lower, upper = (None if side is None else float(side) for side in sides)
    if lower is not None and upper is not None and lower > upper:
        raise InputError(f"The lower limit of '{name}', {lower:g}, is above its upper. Swap them.")
    return None if lower is None and upper is None else (lower, upper)


def add_requirement(study: DocumentObject, requirement_spec: RequirementSpec) -> None:
    obj = schema.add_member(study, schema.REQUIREMENT)
    schema.set_name(obj, requirement_spec.name)
    obj.Features = len(requirement_spec.references)
    _link(obj, requirement_spec.references)
    obj.Subject, obj.Place = requirement_spec.subject, requirement_spec.place
    obj.Joint = study.Document.getObject(requirement_spec.joint) if requirement_spec.joint else None
    obj.Component, obj.Rate = requirement_spec.component, requirement_spec.rate
    obj.Gearing = requirement_spec.gearing
    for side, limit in zip(
        ("Lower", "Upper"), requirement_spec.limits or (None, None), strict=True
    ):
        setattr(obj, f"Has{side}Limit", limit is not None)
        setattr(obj, f"{side}Limit", limit or 0.0)


def requirement_specs(study: DocumentObject) -> list[RequirementSpec]:
    found = []
    for obj in schema.members(study, schema.REQUIREMENT):
        name = schema.name_of(obj)
        if not (obj.Features or obj.Subject or obj.Joint):
            raise ModelError(f"The joint that '{name}' measures is gone. Delete the requirement.")
        limits = (
            obj.LowerLimit if obj.HasLowerLimit else None,
            obj.UpperLimit if obj.HasUpperLimit else None,
        )
        found.append(
            RequirementSpec(
                key=obj.Name,
                name=name,
                references=[_linked(obj, number + 1) for number in range(obj.Features)],
                joint="" if obj.Features or obj.Subject else obj.Joint.Name,
                component=obj.Component.strip().lower(),
                limits=checked_limits(name, limits),
                subject=obj.Subject,
                place=obj.Place,
                rate=_checked_rate(name, obj.Rate),
                gearing=obj.Gearing.strip().lower(),
            )
        )
    return found


def add_hold(study: DocumentObject, hold: Hold) -> DocumentObject:
    """Returns its object, which may have been there before."""
    for obj, stored in zip(schema.members(study, schema.HOLD), holds(study), strict=True):
        if stored == hold or (hold.place and hold.place == stored.place):
            obj.Witness = ""
            return obj
    obj = schema.add_member(study, schema.HOLD)
    if hold.place:
        obj.Dimension, obj.Place = hold.pair, hold.place
    else:
        obj.Joint, obj.Coordinate = study.Document.getObject(hold.pair), hold.coordinate
    obj.Label = f"Hold {obj.Dimension or obj.Joint.Label} {hold.coordinate}".strip()
    return obj


def checked_span(driver: str, start: object, stop: object, poses: object) -> Span | None:
    count = checked_count(f"The number of poses of {driver}", poses, MOST_POSES)
    first, last = (checked_number(f"An end of the sweep of {driver}", end) for end in (start, stop))
    if count == 1 and first != last:
        raise InputError(f"One pose cannot span the sweep of {driver}. Ask for 2 or more.")
    return Span(first, last, count) if count else None


def checked_number(what: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not abs(float(value)) <= 1e6:
        raise InputError(f"{what} must be a number within ±1e6, not {value!r}.")
    return float(value)


def checked_count(what: str, count: object, most: int) -> int:
    if isinstance(count, bool) or not isinstance(count, Integral) or not 0 <= int(count) <= most:
        raise InputError(f"{what} must be a whole number from 0 to {most:,}, not {count!r}.")
    return int(count)


def checked_samples(count: object) -> int:
    return checked_count("The number of samples", count, MOST_SAMPLES)


def checked_seed(number: object) -> int:
    return checked_count("The seed", number, MOST_SEED)


def _checked_rate(name: str, rate: str) -> str:
    if rate.strip().lower() not in ("", *RATES):
        raise InputError(
            f"The Rate of '{name}' is '{rate}'. Write speed or ratio, or leave it empty."
        )
    return rate.strip().lower()


def holds(study: DocumentObject) -> list[Hold]:
    objects = schema.members(study, schema.HOLD)
    for obj in objects:
        if not (obj.Joint or obj.Dimension):
            raise ModelError(f"The joint of {title(obj)} is gone. Delete that hold from the study.")
    return [
        Hold(
            obj.Dimension or obj.Joint.Name,
            obj.Coordinate.strip().lower(),
            obj.Place,
            checked_span(obj.Label, obj.SweepFrom, obj.SweepTo, obj.SweepPoses),
            obj.Speed,
        )
        for obj in objects
    ]


def add_contact(study: DocumentObject, contact: Contact) -> str:
    obj = schema.add_member(study, schema.CONTACT, contact.name)
    _link(obj, contact.references)
    return str(obj.Name)


def contacts(study: DocumentObject) -> list[Contact]:
    objects = schema.members(study, schema.CONTACT)
    return [Contact(obj.Name, obj.Label, (_linked(obj, 1), _linked(obj, 2))) for obj in objects]


def checked_force(force: object) -> tuple[float, ...]:
    """Three numbers, or a direction such as `-z`."""
    if isinstance(force, str) and (match := re.fullmatch(r"([+-]?)([xyz])", force.strip().lower())):
        return tuple(float(f"{match[1]}1") * (letter == match[2]) + 0.0 for letter in "xyz")
    parts = (
        list(force) if isinstance(force, Iterable | Vector) and not isinstance(force, str) else []
    )
    if (
        len(parts) != 3
        or not all(isinstance(p, Real) and math.isfinite(p) for p in parts)
        or not any(parts)
    ):
        raise InputError(
            f"A force is three numbers, not all 0, or a direction such as -z; got {force!r}."
        )
    return tuple(map(float, parts))


def add_press(study: DocumentObject, press: Press) -> None:
    obj = schema.add_member(study, schema.PRESS)
    obj.Force, obj.Features, obj.Subject = press.force, len(press.references), press.subject
    _link(obj, press.references)
    obj.Label = "Gravity" if press.is_gravity else "Force"


def presses(study: DocumentObject) -> list[Press]:
    return [
        Press(checked_force(tuple(obj.Force)), [_linked(obj, 1)] * obj.Features, obj.Subject)
        for obj in schema.members(study, schema.PRESS)
    ]


def _link(obj: DocumentObject, references: Sequence[Reference]) -> None:
    for number, (root, path) in enumerate(references, 1):
        setattr(obj, f"Reference{number}", (root, [path]))


def _linked(obj: DocumentObject, number: int) -> Reference:
    root, paths = getattr(obj, f"Reference{number}") or (None, [])
    return root, paths[0] if paths else ""
