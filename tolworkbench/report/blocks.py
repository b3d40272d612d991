"""The pieces that a report is made of, whatever kind of file it becomes."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from . import wording
from .charts import Figure, Style

INK, MUTED, RULE, HEADING = Style().ink, "#5b6673", "#d3d9e0", "#e4ebf4"
# The text and the fill for a requirement that passes, fails, or has no limits.
VERDICTS = {True: ("#14632e", "#dcf3e1"), False: ("#a11d18", "#fce0de"), None: (INK, HEADING)}


# Is given the share of a report that is written.
Tell = Callable[[float], None]
Item = TypeVar("Item")


def told(items: Sequence[Item], tell: Tell, start: float = 0.0, end: float = 1.0) -> Iterator[Item]:
    for index, item in enumerate(items):
        tell(start + (end - start) * index / len(items))
        yield item


class Number(NamedTuple):
    """A spreadsheet gets the whole `value`, and a reader so many `places`."""

    value: float
    places: int

    def __str__(self) -> str:
        return wording.figure(self.value, self.places)


class Verdict(NamedTuple):
    """A banner, or a cell of a table."""

    passed: bool | None
    text: str

    def __str__(self) -> str:
        return self.text


Cell = str | Number | Verdict


class Heading(NamedTuple):
    text: str


class Paragraph(NamedTuple):
    text: str
    is_aside: bool = False


class Bullets(NamedTuple):
    items: Sequence[str]


class Table(NamedTuple):
    """With no `headings`, the first cell of each row names it."""

    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    @property
    def is_numeric(self) -> list[bool]:
        """For each column."""
        columns = zip(*filter(None, [self.headings]), *self.rows, strict=True)
        return [any(isinstance(cell, Number) for cell in column) for column in columns]


class Plot(NamedTuple):
    """`size` is in mm."""

    caption: str
    size: tuple[float, float]
    draw: Callable[[Figure, Style], None]


class Plots(NamedTuple):
    """Side by side."""

    plots: Sequence[Plot]


Block = Heading | Paragraph | Bullets | Verdict | Table | Plots


class Chapter(NamedTuple):
    """In a workbook, it is a sheet. The first of a study `is_opening`."""

    title: str
    blocks: Sequence[Block]
    is_opening: bool = False
