"""Formats names, lists and vectors for messages."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable


def titled(name: str, label: str) -> str:
    """Return the name of an object, followed by its label if that differs.

    Messages give both, because commands take the name but the tree view shows the label.
    """
    return name if label == name else f'{name} ("{label}")'


def listed(items: Iterable[object], most: int = 50, between: str = ", ") -> str:
    """Return the first `most` items as one text, followed by the number of those left out.

    Nobody would read a note that named every one of a thousand parts.
    """
    names = list(map(str, items))
    remainder = f" and {len(names) - most:,} more" if len(names) > most else ""
    return between.join(names[:most]) + remainder


def display_width(text: str) -> int:
    """Return the display width of a text, counted in Latin letters.

    A Chinese character or an emoji counts as two, and a combining accent as zero.
    """
    visible = (char for char in text if unicodedata.category(char) not in ("Mn", "Me", "Cf"))
    return sum(1 + (unicodedata.east_asian_width(char) in "WF") for char in visible)


def vector_words(vector: Iterable[float]) -> str:
    return f"({', '.join(f'{part:g}' for part in vector)})"
