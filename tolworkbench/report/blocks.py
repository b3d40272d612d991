"""Defines the blocks that a report is made of, whatever kind of file it is written to."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from . import wording
from .charts import Figure, Style

INK, MUTED, RULE, HEADING = Style().ink, "#5b6673", "#d3d9e0", "#e4ebf4"
# These are the text and fill colours for a requirement that passes, fails, or has no verdict.
VERDICTS = {True: ("#14632e", "#dcf3e1"), False: ("#a11d18", "#fce0de"), None: (INK, HEADING)}


# The callback receives the fraction of the report that has been written, from 0 to 1.
Progress = Callable[[float], None]
Item = TypeVar("Item")


def with_progress(
    items: Sequence[Item], progress: Progress, start: float = 0.0, end: float = 1.0
) -> Iterator[Item]:
    """Yield the items, and before each one report a progress that runs from `start` to `end`."""
    for index, item in enumerate(items):
        progress(start + (end - start) * index / len(items))
        yield item


class Number(NamedTuple):
    """A number in a table.

    A spreadsheet stores the full `value`. A reader sees it rounded to `places` decimals.
    """

    value: float
    places: int

    def __str__(self) -> str:
        return wording.figure(self.value, self.places)


class Verdict(NamedTuple):
    """A text that is coloured by its verdict, shown as a banner or as a cell of a table."""

    passed: bool | None
    text: str

    def __str__(self) -> str:
        return self.text


Cell = str | Number | Verdict


class Heading(NamedTuple):
    """A heading within a chapter."""

    text: str


class Paragraph(NamedTuple):
    """A paragraph of text. If `is_aside` is true, it is a side remark and is shown in grey."""

    text: str
    is_aside: bool = False


class Bullets(NamedTuple):
    """A bulleted list."""

    items: Sequence[str]


class Table(NamedTuple):
    """A table of cells. If it has no `headings`, the first cell of each row names that row."""

    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    @property
    def is_numeric(self) -> list[bool]:
        """A flag for each column that says whether the column contains a number."""
        columns = zip(*filter(None, [self.headings]), *self.rows, strict=True)
        return [any(isinstance(cell, Number) for cell in column) for column in columns]


class Plot(NamedTuple):
    """A chart or a picture with its caption. `size` is its width and height, in mm."""

    caption: str
    size: tuple[float, float]
    draw: Callable[[Figure, Style], None]


class Plots(NamedTuple):
    """A row of plots that are shown side by side."""

    plots: Sequence[Plot]


Block = Heading | Paragraph | Bullets | Verdict | Table | Plots


class Chapter(NamedTuple):
    """A titled part of a report. In a workbook, each chapter is one sheet.

    `is_opening` is true for the first chapter of each study.
    """

    title: str
    blocks: Sequence[Block]
    is_opening: bool = False
