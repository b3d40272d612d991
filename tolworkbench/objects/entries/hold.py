"""Stores a hold: a driver that is kept at its saved position, or swept."""

from __future__ import annotations

from collections.abc import Iterator

from ...cad.compat import DocumentObject
from ...cad.paths import title
from ...errors import ModelError
from ...model.mechanism import Hold
from ..checks import checked_span
from ..claims import Claim, Claims
from ..schema import WITNESS, Property
from .kind import PLACE, EntryKind


def _read(obj: DocumentObject) -> Hold:
    if not (obj.Joint or obj.Dimension):
        raise ModelError(f"The joint of {title(obj)} is gone. Delete that hold from the study.")
    name = obj.Dimension or obj.Joint.Name
    is_of_shaft = obj.Place == _shaft_place(name)
    return Hold(
        name,
        obj.Coordinate.strip().lower(),
        "" if is_of_shaft else obj.Place,
        checked_span(obj.Label, obj.SweepFrom, obj.SweepTo, obj.SweepPoses),
        obj.Speed,
        is_of_shaft,
    )


def _write(obj: DocumentObject, hold: Hold) -> None:
    """Store what is held. The sweep and the speed are stored separately, each by its own edit."""
    if hold.is_of_shaft:
        obj.Dimension, obj.Place = hold.pair, _shaft_place(hold.pair)
    elif hold.place:
        obj.Dimension, obj.Place = hold.pair, hold.place
    else:
        obj.Joint, obj.Coordinate = obj.Document.getObject(hold.pair), hold.coordinate
    obj.Label = f"Hold {obj.Dimension or obj.Joint.Label} {hold.coordinate}".strip()


def _shaft_place(name: str) -> str:
    """Return the value of `Place` that marks a held shaft in the stored format."""
    return f"shaft {name}"


def _references(obj: DocumentObject, claims: Claims) -> Iterator[Claim]:
    yield from claims.of_joint(title(obj), obj.Joint)
    yield from claims.of_subject(title(obj), obj.Dimension, obj.Place)


HOLD: EntryKind[Hold] = EntryKind(
    "Hold",
    (
        Property("Joint", "LinkHidden", "The joint that is kept at its saved position"),
        Property("Coordinate", "String", "angle or travel; empty for all the joint's freedoms"),
        Property("Dimension", "String", "The dimension that drives a sketch, or a held shaft"),
        Property("SweepFrom", "Float", "The first offset from the saved pose, in mm or degrees"),
        Property("SweepTo", "Float", "The last offset from the saved pose, in mm or degrees"),
        Property("SweepPoses", "Integer", "How many poses are analysed; 0 for no sweep"),
        Property("Speed", "Float", "In mm or degrees a second"),
        PLACE,
        WITNESS,
    ),
    icon="hold",
    read=_read,
    write=_write,
    references=_references,
)


def add_hold(study: DocumentObject, hold: Hold) -> DocumentObject:
    """Return the object that stores this hold, which is added only if the study has none."""
    for obj, stored in zip(HOLD.members(study), HOLD.entries(study), strict=True):
        if stored.is_same_driver(hold):
            obj.Witness = ""
            return obj
    return HOLD.add(study, hold)
