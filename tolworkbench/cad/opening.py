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
    """For a `with` statement: the document, which is then closed with those that it links to.

    A damaged file is refused before FreeCAD sees it. A document that is already open is given as
    it stands, and stays open.
    """
    path = Path(path)
    before, active = FreeCAD.listDocuments(), FreeCAD.ActiveDocument
    active_name = active.Name if active else ""
    # To open a document twice would make FreeCAD forget that it has unsaved changes.
    whole = (own for own in before.values() if own.FileName and not own.Partial)
    document = next((own for own in whole if Path(own.FileName).resolve() == path.resolve()), None)
    try:
        yield document or _opened(path)
    finally:
        for name in set(FreeCAD.listDocuments()) - set(before):
            if name in FreeCAD.listDocuments():
                FreeCAD.closeDocument(name)
        if active_name in FreeCAD.listDocuments():
            FreeCAD.setActiveDocument(active_name)


def _opened(path: Path) -> Any:
    check_document(path)
    try:
        return FreeCAD.openDocument(str(path.resolve()), True)
    except Exception as fault:  # FreeCAD raises several unrelated types
        raise InputError(f"FreeCAD cannot open {path}: {fault}. Restore a backup.") from None
