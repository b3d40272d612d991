"""Translates what the window shows.

Write `translate("Tolerance", "Add requirement")`, with both texts as literals, or Qt's `lupdate`
will not find it. Put values in afterwards: `translate("Tolerance", "Of {}").format(name)`.
"""

from __future__ import annotations

from PySide import QtCore


def translate(context: str, text: str) -> str:
    return str(QtCore.QCoreApplication.translate(context, text))


def QT_TRANSLATE_NOOP(_context: str, text: str) -> str:
    """Mark a text that FreeCAD translates itself, and return it unchanged."""
    return text
