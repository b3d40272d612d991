"""Stores a press: a force, or gravity, that takes up the play of the joints."""

from __future__ import annotations

from collections.abc import Iterator

from ...cad.compat import DocumentObject
from ...cad.paths import title
from ...extract.setup import Press
from ..checks import checked_force
from ..claims import Claim, Claims
from ..schema import WITNESS, Property
from .kind import FEATURES, TWIN1, EntryKind, link, linked


def _read(obj: DocumentObject) -> Press:
    references = [linked(obj, 1) for _ in range(obj.Features)]
    return Press(checked_force(tuple(obj.Force)), references, obj.Subject)


def _write(obj: DocumentObject, press: Press) -> None:
    obj.Force, obj.Features, obj.Subject = press.force, len(press.references), press.subject
    link(obj, press.references)
    obj.Label = "Gravity" if press.is_gravity else "Force"


def _references(obj: DocumentObject, claims: Claims) -> Iterator[Claim]:
    yield from claims.of_links(title(obj), obj)
    yield from claims.of_subject(title(obj), obj.Subject)


PRESS: EntryKind[Press] = EntryKind(
    "Press",
    (
        Property("Force", "Vector", "In N and world axes; for gravity, its direction"),
        FEATURES,
        Property("Reference1", "LinkSubHidden", "Where the force acts"),
        Property("Subject", "String", "Where it acts in a sketch"),
        WITNESS,
        TWIN1,
    ),
    icon="press",
    read=_read,
    write=_write,
    references=_references,
)
