"""Stores what the user has set for a mate, which is known by a face of each of its parts."""

from __future__ import annotations

from collections.abc import Iterator

from ...cad.compat import DocumentObject
from ...cad.paths import title
from ...extract.setup import MateEntry
from ..claims import Claim, Claims
from ..schema import WITNESS, Property
from .kind import TWIN1, TWIN2, EntryKind, link, linked


def _read(obj: DocumentObject) -> MateEntry:
    return MateEntry(obj.Mate, (linked(obj, 1), linked(obj, 2)), obj.Setting, obj.Fit, obj.Name)


def _write(obj: DocumentObject, entry: MateEntry) -> None:
    link(obj, entry.references)
    obj.Mate, obj.Setting, obj.Fit = entry.name, entry.setting, entry.fit
    obj.Label = f"Mate {entry.name}"


def _references(obj: DocumentObject, claims: Claims) -> Iterator[Claim]:
    return claims.of_links(title(obj), obj)


MATE: EntryKind[MateEntry] = EntryKind(
    "Mate",
    (
        Property("Mate", "String", "The name that the mate had when it was set", hidden=True),
        Property("Reference1", "LinkSubHidden", "A face of the mate on one part"),
        Property("Reference2", "LinkSubHidden", "A face of the mate on the other part"),
        Property("Setting", "String", "For example off, M5, random, centred or seated -z"),
        Property("Fit", "String", "For example H7/g6, or a total clearance"),
        WITNESS,
        TWIN1,
        TWIN2,
    ),
    icon="mates",
    read=_read,
    write=_write,
    references=_references,
)
