"""Opens a document for a command or a macro, and leaves FreeCAD as it was."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import FreeCAD

from ..errors import InputError
from ..files.fcstd import check_document


@contextmanager
def open_document(path: str | os.PathLike[str]) -> Iterator[Any]:
    """Open a document for a `with` statement, and close it and its linked documents afterwards.

    A damaged file is refused before FreeCAD reads it. A document that is already open is used in
    its current state, and stays open.
    """
    path = Path(path)
    already_open, active = FreeCAD.listDocuments(), FreeCAD.ActiveDocument
    active_name = active.Name if active else ""
    # Opening a document twice would make FreeCAD forget that it has unsaved changes.
    loaded = (doc for doc in already_open.values() if doc.FileName and not doc.Partial)
    document = next((doc for doc in loaded if Path(doc.FileName).resolve() == path.resolve()), None)
    try:
        yield document or _open_checked(path)
    finally:
        for name in set(FreeCAD.listDocuments()) - set(already_open):
            if name in FreeCAD.listDocuments():
                FreeCAD.closeDocument(name)
        if active_name in FreeCAD.listDocuments():
            FreeCAD.setActiveDocument(active_name)


def _open_checked(path: Path) -> Any:
    """Check the file, and return it as a newly opened document that is hidden in the GUI."""
    check_document(path)
    try:
        return FreeCAD.openDocument(str(path.resolve()), True)
    except Exception as error:  # FreeCAD raises several unrelated exception types.
        raise InputError(f"FreeCAD cannot open {path}: {error}. Restore a backup.") from None
