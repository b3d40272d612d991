"""How messages name things."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable


def titled(name: str, label: str) -> str:
    """An object as messages give it: commands take the name, but the tree shows the label."""
    return name if label == name else f'{name} ("{label}")'


def listed(items: Iterable[object], most: int = 50, between: str = ", ") -> str:
    """A note that named every one of a thousand parts would be read by nobody."""
    names = list(map(str, items))
    return between.join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def breadth(text: str) -> int:
    """In Latin letters. A Chinese character or an emoji takes two, and an accent none."""
    spacing = (own for own in text if unicodedata.category(own) not in ("Mn", "Me", "Cf"))
    return sum(1 + (unicodedata.east_asian_width(own) in "WF") for own in spacing)


def vector_words(vector: Iterable[float]) -> str:
    return f"({', '.join(f'{part:g}' for part in vector)})"
