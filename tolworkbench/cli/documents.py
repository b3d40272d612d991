"""Opens the documents that a command is given."""

from __future__ import annotations

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import FreeCAD

from ..errors import InputError


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    """The document, closed again afterwards along with those that it links to."""
    _check(path)
    before = set(FreeCAD.listDocuments())
    try:
        try:
            document = FreeCAD.openDocument(str(path.resolve()))
        except Exception as fault:  # FreeCAD raises several unrelated types
            raise InputError(f"FreeCAD cannot open {path}: {fault}. Restore a backup.") from None
        yield document
    finally:
        for name in set(FreeCAD.listDocuments()) - before:
            if name in FreeCAD.listDocuments():
                FreeCAD.closeDocument(name)


def _check(path: Path) -> None:
    """FreeCAD opens a damaged file as an empty or partial document, with no error."""
    if not path.is_file():
        raise InputError(f"There is no file {path}. Give the path of a FreeCAD document.")
    try:
        with zipfile.ZipFile(path) as archive:
            is_sound = "Document.xml" in archive.namelist() and archive.testzip() is None
    except PermissionError:
        raise InputError(f"{path} may not be read. Change its permissions.") from None
    except Exception:  # a damaged archive fails in zipfile, zlib or the system
        is_sound = False
    if not is_sound:
        raise InputError(f"{path} is damaged or no FreeCAD document. Give an intact .FCStd file.")
