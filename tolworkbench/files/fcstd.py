"""Checks, without FreeCAD, whether a file is an intact FreeCAD document.

FreeCAD opens many damaged files as empty or partial documents, and reports no error.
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
_COMPRESSIONS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_CHILD_TAGS = {"Objects": "Object", "ObjectData": "Object", "Properties": "Property"}


def check_document(path: Path) -> None:
    """Raise an InputError unless the document and the files that it links to are intact.

    FreeCAD opens the linked files together with the document. A missing linked file is not an error
    here, because the analysis reports whether it matters.
    """
    seen, unchecked = {path.resolve()}, _checked_links(path)
    while unchecked:
        linked = unchecked.pop().resolve()
        if linked not in seen and linked.is_file():
            seen.add(linked)
            try:
                unchecked += _checked_links(linked)
            except InputError as error:
                raise InputError(f"{path} links to a file that cannot be opened. {error}") from None


def saved_objects(file: Path) -> bytes:
    """Return the XML of the objects in a file, or empty bytes if it cannot be read."""
    try:
        with zipfile.ZipFile(file) as archive:
            return archive.read(OBJECTS)
    except (OSError, EOFError, KeyError, zipfile.BadZipFile, zlib.error):
        return b""


def mentions(path: Path, text: str) -> bool:
    """Return whether the text occurs in the XML of the document's objects.

    Raise an InputError if the file is not an intact document.
    """
    _checked_links(path)
    return text.encode() in saved_objects(path)


def _checked_links(path: Path) -> list[Path]:
    """Return the files that a document links to. Raise an InputError if it is not intact."""
    if not path.is_file():
        raise InputError(f"There is no file {path}. Give the path of a FreeCAD document.")
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            # FreeCAD reads from the first byte on, and expects the objects in the first member.
            is_in_order = (members[0].filename, members[0].header_offset) == (OBJECTS, 0)
            is_readable = is_in_order and all(m.compress_type in _COMPRESSIONS for m in members)
            if is_readable and archive.testzip() is None:
                with archive.open(OBJECTS) as objects:
                    return [path.resolve().parent / name for name in _DocumentIndex(objects).links]
    except PermissionError:
        raise InputError(f"{path} may not be read. Change its permissions.") from None
    except Exception:  # A damaged archive can fail in zipfile, zlib, expat or the system.
        pass
    with path.open("rb") as stream:
        if stream.read(len(_LFS_POINTER)) == _LFS_POINTER:
            raise InputError(f"{path} is only a Git LFS pointer. Fetch it with `git lfs pull`.")
    raise InputError(f"{path} is damaged or no FreeCAD document. Give an intact .FCStd file.")


class _DocumentIndex:
    """A reader of Document.xml that collects the linked files in `links`.

    The constructor raises ValueError if a section is missing, if an element has fewer children than
    its Count attribute states, or if the XML declares a document type.
    """

    def __init__(self, objects: IO[bytes]) -> None:
        self.links: set[str] = set()
        self._missing_sections = {"Objects", "ObjectData"}
        # This stack holds each open element, with the number of children that are still expected.
        self._open_elements: list[tuple[str, int]] = [("", 0)]
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.StartDoctypeDeclHandler = self._refuse
        parser.ParseFile(objects)
        if self._missing_sections:
            self._refuse()

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        parent, expected_count = self._open_elements[-1]
        if name == _CHILD_TAGS.get(parent):
            self._open_elements[-1] = parent, expected_count - 1
        elif name == "XLink" and attributes.get("file"):
            self.links.add(attributes["file"])
        elif parent == "Document":
            self._missing_sections.discard(name)
        child_count = int(attributes.get("Count", 0)) if name in _CHILD_TAGS else 0
        self._open_elements.append((name, child_count))

    def _end(self, _name: str) -> None:
        if self._open_elements.pop()[1] > 0:
            self._refuse()

    def _refuse(self, *_details: object) -> None:
        raise ValueError
