"""Reads data that is saved in a document's file but that FreeCAD's API does not expose."""

from __future__ import annotations

import html
import re

from .compat import DocumentObject


def linked_file(link: DocumentObject) -> str:
    """Return the file path that a link has stored, even if that file no longer exists.

    The path is empty for a link within one document.
    """
    match = re.search(r'name="LinkedObject"[^>]*>\s*<XLink file="([^"]*)"', link.Content)
    return html.unescape(match[1]) if match else ""
