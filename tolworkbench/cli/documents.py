"""Opens the documents that a command is given."""

from __future__ import annotations

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.parsers import expat

import FreeCAD

from ..errors import InputError
from ..objects import schema

_LFS_POINTER = b"version https://git-lfs"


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


def may_hold_study(path: Path) -> bool:
    """Found without FreeCAD, as most files of a project are parts that are slow to open."""
    _check(path)
    with zipfile.ZipFile(path) as archive:
        return schema.MARKER.encode() in archive.read("Document.xml")


def _check(path: Path) -> None:
    """FreeCAD opens a damaged file as an empty or partial document, with no error."""
    if not path.is_file():
        raise InputError(f"There is no file {path}. Give the path of a FreeCAD document.")
    try:
        with zipfile.ZipFile(path) as archive:
            is_sound = archive.testzip() is None
            expat.ParserCreate().Parse(archive.read("Document.xml"), True)
    except PermissionError:
        raise InputError(f"{path} may not be read. Change its permissions.") from None
    except Exception:  # a damaged archive fails in zipfile, zlib, expat or the system
        is_sound = False
    if not is_sound:
        with path.open("rb") as stream:
            if stream.read(len(_LFS_POINTER)) == _LFS_POINTER:
                raise InputError(f"{path} is only a Git LFS pointer. Fetch it with `git lfs pull`.")
        raise InputError(f"{path} is damaged or no FreeCAD document. Give an intact .FCStd file.")
