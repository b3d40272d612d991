"""Stores a tolerance: that of a dimension, a geometric tolerance, or the fit of a joint."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...cad.compat import DocumentObject
from ...cad.paths import title
from ...errors import InputError
from ...extract.setup import ToleranceEntry
from ...model.dimension import Specification
from ..claims import Claim, Claims
from ..schema import WITNESS, Property
from ..transaction import remove
from .kind import DIMENSION, FEATURES, PLACE, TWIN1, EntryKind


def study_tolerance(dimension: str, text: str) -> ToleranceEntry:
    """Return an entry whose origin is the study, and not a table or a drawing."""
    return ToleranceEntry(dimension, Specification(text, "study", "the study", dimension))


def _read(obj: DocumentObject) -> ToleranceEntry:
    root, paths = obj.References or (None, [])
    lost = [(None, "")] * (obj.Features - len(paths))
    return replace(
        study_tolerance(obj.Dimension, obj.Tolerance),
        references=(*((root, path) for path in paths), *lost),
        component=obj.Component,
        key=obj.Name,
        place=obj.Place,
    )


def _write(obj: DocumentObject, entry: ToleranceEntry) -> None:
    obj.Dimension, obj.Tolerance = entry.dimension, entry.specification.text
    obj.Component, obj.Features, obj.Place = entry.component, len(entry.references), entry.place
    if entry.references:
        obj.References = entry.references[0][0], [path for _, path in entry.references]
    obj.Label = f"Tolerance of {entry.dimension}"


def _references(obj: DocumentObject, claims: Claims) -> Iterator[Claim]:
    yield from claims.of_links(title(obj), obj)
    if obj.Dimension and not obj.Features:
        yield claims.of_name(title(obj), obj.Dimension)


TOLERANCE: EntryKind[ToleranceEntry] = EntryKind(
    "Tolerance",
    (
        DIMENSION,
        Property("Tolerance", "String", "For example ±0.1, +0.2/-0.1, 9.9..10.1 or H7"),
        FEATURES,
        Property("References", "LinkSubHidden", "The elements that it is on, then any datums"),
        Property("Component", "String", "x, y, z, angle, diameter or radius", hidden=True),
        PLACE,
        WITNESS,
        TWIN1,
    ),
    icon="tolerance",
    read=_read,
    write=_write,
    references=_references,
)


def tolerances(study: DocumentObject) -> list[ToleranceEntry]:
    """Return the study's tolerances. Raise InputError if two on one dimension differ."""
    distinct: dict[str, ToleranceEntry] = {}
    for entry in TOLERANCE.entries(study):
        first = distinct.setdefault(entry.key if entry.references else entry.dimension, entry)
        if first.specification != entry.specification:
            raise InputError(f"{title(study)} has two tolerances on {entry.dimension}. Delete one.")
    return list(distinct.values())


def set_tolerance(
    study: DocumentObject, replaced: Sequence[ToleranceEntry], entry: ToleranceEntry | None
) -> None:
    """Remove the `replaced` tolerances, and store the new one if there is one."""
    for key in {old.key for old in replaced}:
        remove(study.Document.getObject(key))
    if entry is not None:
        TOLERANCE.add(study, entry)
