"""The documents whose drawings and annotations count: the study's own, and those of its parts."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import FreeCAD

from ...cad.compat import DocumentObject
from ...cad.paths import dependencies
from ...files.fcstd import saved_objects

_MARKS = (b'type="TechDraw::DrawPage', b'name="IsSemanticPMI"')


def load_whole(source: DocumentObject) -> None:
    """FreeCAD loads only the linked solids of a part's file, and leaves its drawings out."""
    linked = {obj.Document for obj in dependencies(source)}
    files = [d.FileName for d in linked if d.Partial and _is_annotated(Path(d.FileName))]
    if not files:
        return
    active = FreeCAD.ActiveDocument
    untouched = [obj for obj in source.Document.Objects if "Touched" not in obj.State]
    for file in sorted(files):
        FreeCAD.openDocument(file, True)
    # The links were made anew, but to the same solids, so there is nothing to recompute.
    for obj in untouched:
        obj.purgeTouched()
    if active:
        FreeCAD.setActiveDocument(active.Name)


def annotated_documents(source: DocumentObject) -> list[Any]:
    documents = {obj.Document for obj in dependencies(source)}
    return sorted(documents, key=lambda document: (document != source.Document, document.FileName))


def place(obj: DocumentObject, home: Any) -> str:
    """Words that say in which file an object is, unless that is the study's own."""
    return "" if obj.Document == home else f" in {Path(obj.Document.FileName).name}"


def _is_annotated(file: Path) -> bool:
    objects = saved_objects(file)
    return any(mark in objects for mark in _MARKS)
