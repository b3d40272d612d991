"""Sorts things into groups, as pairs of them are found to belong together."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Generic, TypeVar

T = TypeVar("T", bound=Hashable)


class DisjointSets(Generic[T]):
    """A partition of items into groups, which can be joined.

    `sets[item]` is the leader of the item's group, which is the member that comes first in `items`.
    """

    def __init__(self, items: Iterable[T]) -> None:
        self._order = {item: index for index, item in enumerate(dict.fromkeys(items))}
        self._leader = {item: item for item in self._order}

    def __getitem__(self, item: T) -> T:
        while (leader := self._leader[item]) != item:
            self._leader[item] = self._leader[leader]
            item = self._leader[leader]
        return item

    def __contains__(self, item: object) -> bool:
        return item in self._order

    def join(self, *items: T) -> bool:
        """Merge the groups of these items, and return whether any were in different groups."""
        leaders = sorted({self[item] for item in items}, key=self._order.__getitem__)
        for leader in leaders[1:]:
            self._leader[leader] = leaders[0]
        return len(leaders) > 1

    def members(self) -> dict[T, list[T]]:
        """Return the members of each group, by its leader."""
        groups: dict[T, list[T]] = {}
        for item in self._order:
            groups.setdefault(self[item], []).append(item)
        return groups
