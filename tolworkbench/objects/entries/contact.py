"""Stores a contact: two elements that the user says touch."""

from __future__ import annotations

from collections.abc import Iterator

from ...cad.compat import DocumentObject
from ...cad.paths import title
from ...extract.setup import Contact
from ..claims import Claim, Claims
from ..schema import WITNESS, Property
from .kind import TWIN1, TWIN2, EntryKind, link, linked


def _read(obj: DocumentObject) -> Contact:
    return Contact(obj.Name, obj.Label, (linked(obj, 1), linked(obj, 2)))


def _write(obj: DocumentObject, contact: Contact) -> None:
    link(obj, contact.references)


def _references(obj: DocumentObject, claims: Claims) -> Iterator[Claim]:
    return claims.of_links(title(obj), obj)


CONTACT: EntryKind[Contact] = EntryKind(
    "Contact",
    (
        Property("Reference1", "LinkSubHidden", "A face, an edge or a vertex of one part"),
        Property("Reference2", "LinkSubHidden", "What it touches on another"),
        WITNESS,
        TWIN1,
        TWIN2,
    ),
    icon="contact",
    read=_read,
    write=_write,
    references=_references,
)
