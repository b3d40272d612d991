"""What a document's file says that FreeCAD does not pass on."""

from __future__ import annotations

import html
import re
import zipfile
import zlib
from pathlib import Path

from .compat import DocumentObject


def saved_objects(file: Path) -> bytes:
    """The XML of the objects in a file; nothing if it cannot be read."""
    try:
        with zipfile.ZipFile(file) as archive:
            return archive.read("Document.xml")
    except (OSError, EOFError, KeyError, zipfile.BadZipFile, zlib.error):
        return b""


def linked_file(link: DocumentObject) -> str:
    """The path that a link has stored, which outlasts the file; empty within one document."""
    found = re.search(r'name="LinkedObject"[^>]*>\s*<XLink file="([^"]*)"', link.Content)
    return html.unescape(found[1]) if found else ""
