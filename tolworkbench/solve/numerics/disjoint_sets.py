"""Sorts things into groups, as pairs of them are found to belong together."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Generic, TypeVar

T = TypeVar("T", bound=Hashable)


class DisjointSets(Generic[T]):
    """A group is known by the first of its members in `items`."""

    def __init__(self, items: Iterable[T]) -> None:
        self._order = {item: place for place, item in enumerate(dict.fromkeys(items))}
        self._leader = {item: item for item in self._order}

    def __getitem__(self, item: T) -> T:
        while (leader := self._leader[item]) != item:
            self._leader[item] = self._leader[leader]
            item = self._leader[leader]
        return item

    def __contains__(self, item: object) -> bool:
        return item in self._order

    def join(self, *items: T) -> bool:
        """Return whether any of them were apart."""
        leaders = sorted({self[item] for item in items}, key=self._order.__getitem__)
        for leader in leaders[1:]:
            self._leader[leader] = leaders[0]
        return len(leaders) > 1

    def members(self) -> dict[T, list[T]]:
        found: dict[T, list[T]] = {}
        for item in self._order:
            found.setdefault(self[item], []).append(item)
        return found
