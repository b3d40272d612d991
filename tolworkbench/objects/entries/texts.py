"""Stores the entries that give a dimension one text: its distribution, and its process."""

from __future__ import annotations

from collections.abc import Iterator

from ...cad.compat import DocumentObject
from ...cad.paths import title
from ..claims import Claim, Claims
from ..schema import WITNESS, Property
from ..transaction import remove
from .kind import DIMENSION, EntryKind

TextKind = EntryKind[tuple[str, str]]


def _text_kind(name: str, properties: tuple[Property, ...], icon: str) -> TextKind:
    """Return a kind whose entry is a dimension's name and a text, in the property `name`."""

    def read(obj: DocumentObject) -> tuple[str, str]:
        return obj.Dimension, getattr(obj, name)

    def write(obj: DocumentObject, entry: tuple[str, str]) -> None:
        dimension, text = entry
        obj.Dimension, obj.Label = dimension, f"{name} of {dimension}"
        setattr(obj, name, text)

    return EntryKind(name, properties, icon, read=read, write=write, references=_references)


def _references(obj: DocumentObject, claims: Claims) -> Iterator[Claim]:
    if obj.Dimension:
        yield claims.of_name(title(obj), obj.Dimension)


DISTRIBUTION = _text_kind(
    "Distribution",
    (
        DIMENSION,
        Property("Distribution", "String", "For example uniform, or normal cp=1.33 shift=0.02"),
        WITNESS,
    ),
    icon="workbench",
)
PROCESS = _text_kind(
    "Process",
    (
        Property(
            "Dimension", "String", "A contributor, a specification that some share, or a part"
        ),
        Property("Process", "String", "For allocation: locked, or such as min=0.02 b=0.5 k=2"),
        WITNESS,
    ),
    icon="process",
)


def set_text(study: DocumentObject, kind: TextKind, dimension: str, text: str | None) -> None:
    """Give a dimension this text in place of any that it has. None only removes the old one."""
    for obj in kind.members(study):
        if obj.Dimension == dimension:
            remove(obj)
    if text is not None:
        kind.add(study, (dimension, text))
