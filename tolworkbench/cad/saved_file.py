"""What a document's file says that FreeCAD does not pass on."""

from __future__ import annotations

import html
import re

from .compat import DocumentObject


def linked_file(link: DocumentObject) -> str:
    """The path that a link has stored, which outlasts the file; empty within one document."""
    found = re.search(r'name="LinkedObject"[^>]*>\s*<XLink file="([^"]*)"', link.Content)
    return html.unescape(found[1]) if found else ""
