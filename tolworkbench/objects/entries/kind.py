"""Defines what a kind of entry is, and the properties that several kinds share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from ...cad.compat import DocumentObject, Reference
from ..claims import Claim, Claims
from ..schema import Kind, Property

E = TypeVar("E")

PLACE = Property("Place", "String", "A sketch's dimension, named by its geometry", hidden=True)
FEATURES = Property("Features", "Integer", "How many references it was made with", hidden=True)
DIMENSION = Property("Dimension", "String", "The contributor's name, as the results give it")
TWIN1, TWIN2 = (
    Property(f"Witnessed{number}", "LinkSubHidden", "The link as it was witnessed", hidden=True)
    for number in (1, 2)
)


@dataclass(eq=False, kw_only=True)
class EntryKind(Kind, Generic[E]):
    """A kind of object that holds one thing which the user has entered, as plain data of type E.

    `references` lists what an object refers to in the model, so that a change there is noticed.
    """

    read: Callable[[DocumentObject], E]
    write: Callable[[DocumentObject, E], None]
    references: Callable[[DocumentObject, Claims], Iterable[Claim]]

    def entries(self, study: DocumentObject) -> list[E]:
        """Return the study's entries of this kind, in their order."""
        return [self.read(self.readable(obj)) for obj in self.members(study)]

    def add(self, study: DocumentObject, entry: E, name: str = "") -> DocumentObject:
        """Store an entry in a new object of the study, and return that object."""
        obj = self.create(study.Document, "App::FeaturePython", name or self.name)
        study.addObject(obj)
        self.write(obj, entry)
        return obj


def link(obj: DocumentObject, references: Sequence[Reference]) -> None:
    """Store references in the properties `Reference1`, `Reference2` and so on."""
    for number, (root, path) in enumerate(references, 1):
        setattr(obj, f"Reference{number}", (root, [path]))


def linked(obj: DocumentObject, number: int) -> Reference:
    """Return the reference in the property `Reference<number>`. An empty link gives (None, "")."""
    root, paths = getattr(obj, f"Reference{number}") or (None, [])
    return root, paths[0] if paths else ""
