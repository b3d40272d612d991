"""Lets a study that an earlier release saved be read, and brings it up to date when it is edited.

Reading changes nothing: `Kind.readable` gives a property that is newer than the file its default.
The first edit adds those properties and raises the study's format, in the same undo step.
"""

from __future__ import annotations

from collections.abc import Iterator

from ..cad.compat import DocumentObject
from ..cad.paths import title
from ..errors import ModelError
from . import schema
from .registry import KINDS


def check_format(study: DocumentObject) -> None:
    """Refuse a study of a later format, or one that lacks a property of its own format."""
    saved_format = getattr(study, "Format", schema.FORMAT)
    if saved_format > schema.FORMAT:
        raise ModelError(
            f"{title(study)} was saved by a later tolworkbench (format {saved_format}). Update "
            "the workbench to use it."
        )
    for obj, definition in _missing(study):
        if definition.since <= max(saved_format, 1):
            raise ModelError(
                f"{title(obj)} has no property {definition.name}: that was removed, or no release "
                f"of tolworkbench made it. Delete {title(study)}, and make the study again."
            )


def upgrade(study: DocumentObject) -> None:
    """Add the properties of later formats, with their defaults. Call this inside a transaction."""
    if getattr(study, "Format", schema.FORMAT) < schema.FORMAT:
        for obj, definition in list(_missing(study)):
            if definition.since > study.Format:
                definition.add_to(obj)
        study.Format = schema.FORMAT


def _missing(study: DocumentObject) -> Iterator[tuple[DocumentObject, schema.Property]]:
    """Yield each object of the study with each property of its kind that it lacks."""
    for obj in (study, *study.Group):
        if kind := KINDS.get(schema.kind_of(obj)):
            yield from ((obj, d) for d in kind.properties if not hasattr(obj, d.name))
