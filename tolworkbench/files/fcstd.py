"""Tells, without FreeCAD, whether a file is a sound FreeCAD document.

FreeCAD opens many damaged files as empty or partial documents, with no error.
"""

from __future__ import annotations

import zipfile
import zlib
from pathlib import Path
from typing import IO
from xml.parsers import expat

from ..errors import InputError

OBJECTS = "Document.xml"
_LFS_POINTER = b"version https://git-lfs"
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_MEMBERS = {"Objects": "Object", "ObjectData": "Object", "Properties": "Property"}


def check_document(path: Path) -> None:
    """The files that it links to are checked too, as FreeCAD opens those with it.

    One that is missing is no fault here: the analysis says whether it matters.
    """
    seen, waiting = {path.resolve()}, _links_of(path)
    while waiting:
        linked = waiting.pop().resolve()
        if linked not in seen and linked.is_file():
            seen.add(linked)
            try:
                waiting += _links_of(linked)
            except InputError as fault:
                raise InputError(f"{path} links to a file that cannot be opened. {fault}") from None


def saved_objects(file: Path) -> bytes:
    """The XML of the objects in a file; nothing if it cannot be read."""
    try:
        with zipfile.ZipFile(file) as archive:
            return archive.read(OBJECTS)
    except (OSError, EOFError, KeyError, zipfile.BadZipFile, zlib.error):
        return b""


def mentions(path: Path, text: str) -> bool:
    """Whether the text is anywhere in the document's objects."""
    _links_of(path)
    return text.encode() in saved_objects(path)


def _links_of(path: Path) -> list[Path]:
    """Raises unless the file is sound."""
    if not path.is_file():
        raise InputError(f"There is no file {path}. Give the path of a FreeCAD document.")
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            # FreeCAD reads from the first byte on, and takes the first member for the objects.
            is_in_order = (members[0].filename, members[0].header_offset) == (OBJECTS, 0)
            is_readable = is_in_order and all(own.compress_type in _METHODS for own in members)
            if is_readable and archive.testzip() is None:
                with archive.open(OBJECTS) as objects:
                    return [path.resolve().parent / name for name in _Index(objects).links]
    except PermissionError:
        raise InputError(f"{path} may not be read. Change its permissions.") from None
    except Exception:  # a damaged archive fails in zipfile, zlib, expat or the system
        pass
    with path.open("rb") as stream:
        if stream.read(len(_LFS_POINTER)) == _LFS_POINTER:
            raise InputError(f"{path} is only a Git LFS pointer. Fetch it with `git lfs pull`.")
    raise InputError(f"{path} is damaged or no FreeCAD document. Give an intact .FCStd file.")


class _Index:
    """Reads Document.xml, and raises ValueError unless it has all that it announces."""

    def __init__(self, objects: IO[bytes]) -> None:
        self.links: set[str] = set()
        self._lacking = {"Objects", "ObjectData"}
        # Each element that is open, with how many members it has yet to show.
        self._open: list[tuple[str, int]] = [("", 0)]
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.StartDoctypeDeclHandler = self._refuse
        parser.ParseFile(objects)
        if self._lacking:
            self._refuse()

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        outer, due = self._open[-1]
        if name == _MEMBERS.get(outer):
            self._open[-1] = outer, due - 1
        elif name == "XLink" and attributes.get("file"):
            self.links.add(attributes["file"])
        elif outer == "Document":
            self._lacking.discard(name)
        self._open.append((name, int(attributes.get("Count", 0)) if name in _MEMBERS else 0))

    def _end(self, _name: str) -> None:
        if self._open.pop()[1] > 0:
            self._refuse()

    def _refuse(self, *_details: object) -> None:
        raise ValueError
