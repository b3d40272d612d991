"""Stores a requirement: what to measure, and its limits."""

from __future__ import annotations

from collections.abc import Iterator

from ...cad.compat import DocumentObject
from ...errors import InputError, ModelError
from ...extract.setup import RequirementSpec
from ...model.requirement import RATES
from .. import schema
from ..checks import checked_limits
from ..claims import Claim, Claims
from ..schema import TITLE, WITNESS, Property
from .kind import FEATURES, PLACE, TWIN1, TWIN2, EntryKind, link, linked


def _read(obj: DocumentObject) -> RequirementSpec:
    name = schema.name_of(obj)
    if not (obj.Features or obj.Subject or obj.Joint):
        raise ModelError(f"The joint that '{name}' measures is gone. Delete the requirement.")
    limits = (
        obj.LowerLimit if obj.HasLowerLimit else None,
        obj.UpperLimit if obj.HasUpperLimit else None,
    )
    return RequirementSpec(
        key=obj.Name,
        name=name,
        references=[linked(obj, number + 1) for number in range(obj.Features)],
        joint="" if obj.Features or obj.Subject else obj.Joint.Name,
        component=obj.Component.strip().lower(),
        limits=checked_limits(name, limits),
        subject=obj.Subject,
        place=obj.Place,
        rate=_checked_rate(name, obj.Rate),
        gearing=obj.Gearing.strip().lower(),
    )


def _checked_rate(name: str, rate: str) -> str:
    if rate.strip().lower() not in ("", *RATES):
        raise InputError(
            f"The Rate of '{name}' is '{rate}'. Write speed or ratio, or leave it empty."
        )
    return rate.strip().lower()


def _write(obj: DocumentObject, spec: RequirementSpec) -> None:
    schema.set_name(obj, spec.name)
    obj.Features = len(spec.references)
    link(obj, spec.references)
    obj.Subject, obj.Place = spec.subject, spec.place
    obj.Joint = obj.Document.getObject(spec.joint) if spec.joint else None
    obj.Component, obj.Rate, obj.Gearing = spec.component, spec.rate, spec.gearing
    for side, limit in zip(("Lower", "Upper"), spec.limits or (None, None), strict=True):
        setattr(obj, f"Has{side}Limit", limit is not None)
        setattr(obj, f"{side}Limit", limit or 0.0)


def _references(obj: DocumentObject, claims: Claims) -> Iterator[Claim]:
    label = f"'{schema.name_of(obj)}'"
    yield from claims.of_links(label, obj)
    yield from claims.of_joint(label, obj.Joint)
    yield from claims.of_subject(label, obj.Subject, obj.Place)


REQUIREMENT: EntryKind[RequirementSpec] = EntryKind(
    "Requirement",
    (
        *TITLE,
        FEATURES,
        Property("Reference1", "LinkSubHidden", "The feature that is measured, or measured from"),
        Property("Reference2", "LinkSubHidden", "The feature that is measured to"),
        Property("Joint", "LinkHidden", "The joint whose angle or travel is measured"),
        Property("Subject", "String", "What is measured in a sketch or a gear train"),
        Property("Gearing", "String", "backlash, flank, transmission, centre, offset or angle"),
        PLACE,
        Property("Component", "String", "x, y, z, rx, ry, rz, angle, travel; empty for a distance"),
        Property("Rate", "String", "speed, or ratio to the driver; empty for the value itself"),
        Property("HasLowerLimit", "Bool", "Whether the lower limit applies"),
        Property("LowerLimit", "Float", "The least value allowed, in mm or degrees"),
        Property("HasUpperLimit", "Bool", "Whether the upper limit applies"),
        Property("UpperLimit", "Float", "The greatest value allowed, in mm or degrees"),
        WITNESS,
        TWIN1,
        TWIN2,
    ),
    icon="requirement",
    read=_read,
    write=_write,
    references=_references,
)
