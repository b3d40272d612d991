"""Finds the documents whose drawings and annotations apply: the study's and those of its parts."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import FreeCAD

from ...cad.compat import DocumentObject
from ...cad.paths import dependencies
from ...files.fcstd import saved_objects

_ANNOTATION_MARKERS = (b'type="TechDraw::DrawPage', b'name="IsSemanticPMI"')


def load_annotated_files(source: DocumentObject) -> None:
    """Load in full each partly loaded file of a part that has drawings or annotations.

    FreeCAD itself loads only the linked solids of a part's file, and leaves its drawings out.
    """
    linked = {obj.Document for obj in dependencies(source)}
    files = [d.FileName for d in linked if d.Partial and _is_annotated(Path(d.FileName))]
    if not files:
        return
    active = FreeCAD.ActiveDocument
    untouched = [obj for obj in source.Document.Objects if "Touched" not in obj.State]
    for file in sorted(files):
        FreeCAD.openDocument(file, True)
    # The links were recreated, but to the same solids, so there is nothing to recompute.
    for obj in untouched:
        obj.purgeTouched()
    if active:
        FreeCAD.setActiveDocument(active.Name)


def annotated_documents(source: DocumentObject) -> list[Any]:
    """Return the documents that the source depends on: its own first, then by file name."""
    documents = {obj.Document for obj in dependencies(source)}
    return sorted(documents, key=lambda document: (document != source.Document, document.FileName))


def place(obj: DocumentObject, home: Any) -> str:
    """Return text such as ` in Part.FCStd` that names the file of an object.

    The text is empty for an object in `home`, the study's document.
    """
    return "" if obj.Document == home else f" in {Path(obj.Document.FileName).name}"


def _is_annotated(file: Path) -> bool:
    objects = saved_objects(file)
    return any(marker in objects for marker in _ANNOTATION_MARKERS)
