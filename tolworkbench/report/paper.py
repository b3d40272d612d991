"""Sets blocks on sheets of paper, each a matplotlib figure. Places are in mm from the top left."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..libraries import require
from .blocks import (
    HEADING,
    INK,
    MUTED,
    RULE,
    VERDICTS,
    Block,
    Bullets,
    Cell,
    Heading,
    Paragraph,
    Plot,
    Plots,
    Table,
    Verdict,
)
from .charts import Figure
from .figures import MM_AN_INCH, STYLE, drawn
from .lettering import BOLD, REGULAR, advance, letter
from .text import printable

_MM_A_POINT = MM_AN_INCH / 72
_PAD, _GAP = 1.3, 2.2
# A table of no more rows than this is not parted.
_FEW_ROWS = 9


class Font(NamedTuple):
    """`size` is in points."""

    size: float = 8.5
    colour: str = INK
    is_bold: bool = False

    @property
    def leading(self) -> float:
        return 1.4 * self.size * _MM_A_POINT

    def width(self, text: str) -> float:
        return advance(text, self.is_bold) * self.size * _MM_A_POINT

    def wrapped(self, text: str, width: float) -> list[str]:
        """Between words, else within a long name after a dot or a hyphen, else anywhere."""
        pieces = re.findall(r"\S+(?: %\S*)?\s*", printable(text))
        for pattern in (r"[^.-]+[.-]*|[.-]+", r"."):
            pieces = [
                part
                for piece in pieces
                for part in (re.findall(pattern, piece) if self._over(piece, width) else [piece])
            ]
        lines = [""]
        for piece in pieces:
            lines += [""] * bool(lines[-1] and self._over(lines[-1] + piece, width))
            lines[-1] += piece
        return [line.strip() for line in lines]

    def _over(self, text: str, width: float) -> bool:
        return self.width(text.rstrip()) > width + 1e-6


BODY, ASIDE, _CELL = Font(), Font(7.0, MUTED), Font(7.2)


class Sheet:
    def __init__(self, width: float, height: float) -> None:
        self.size = width, height
        inches = width / MM_AN_INCH, height / MM_AN_INCH
        self.figure: Figure = require("matplotlib.figure").Figure(inches)

    def write(
        self, x: float, y: float, lines: Sequence[str], font: Font, side: str = "left"
    ) -> None:
        look = {
            "size": font.size,
            "color": font.colour,
            "weight": BOLD if font.is_bold else REGULAR,
        }
        for row, line in enumerate(lines):
            if line:
                place = self._share(x, y + (row + 0.75) * font.leading)
                letter(self.figure.text(*place, line, ha=side, **look))

    def fill(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        size = width / self.size[0], height / self.size[1]
        box = require("matplotlib.patches").Rectangle(self._share(x, y + height), *size)
        box.set(color=colour, linewidth=0)
        self.figure.add_artist(box)

    def plot(self, x: float, y: float, plot: Plot) -> None:
        """A layout engine would arrange the whole sheet, so it is run on the plot alone."""
        (width, height), alone = plot.size, drawn(plot)
        alone.get_layout_engine().execute(alone)
        grid = self.figure.add_gridspec(
            3,
            3,
            width_ratios=(x, width, max(self.size[0] - x - width, 0)),
            height_ratios=(y, height, max(self.size[1] - y - height, 0)),
        )
        part = self.figure.add_subfigure(grid[1, 1], frameon=False)
        plot.draw(part, STYLE)
        for axes, arranged in zip(part.axes, alone.axes, strict=True):
            axes.set_position(arranged.get_position(original=True))

    def _share(self, x: float, y: float) -> tuple[float, float]:
        return x / self.size[0], 1 - y / self.size[1]


class Strip(NamedTuple):
    """A piece of a column that is never parted. `draw` takes a sheet, and the left and the top.

    One that `is_tied` stays with the next. At the top of a sheet, its `header` comes first.
    """

    height: float
    draw: Callable[[Sheet, float, float], Any] = lambda *_: None
    is_tied: bool = False
    header: Strip | None = None


def strips(block: Block, width: float) -> Iterator[Strip]:
    match block:
        case Heading(text):
            yield from title(text, width, Font(10, is_bold=True), 2.5)
            return
        case Paragraph(text, is_aside):
            yield from lines_of(text, width, ASIDE if is_aside else BODY)
        case Verdict():
            yield _banner(block, width)
        case Bullets(items):
            for item in items:
                yield from bullet(item, width, BODY)
        case Table():
            yield from _table(block, width)
        case Plots(plots):
            yield _plots(plots, width)
    yield Strip(_GAP)


def title(text: str, width: float, font: Font, above: float) -> Iterator[Strip]:
    for strip in (Strip(above), *lines_of(text, width, font), Strip(1.2)):
        yield strip._replace(is_tied=True)


def lines_of(text: str, width: float, font: Font, indent: float = 0.0) -> Iterator[Strip]:
    def draw(line: str, sheet: Sheet, x: float, y: float) -> None:
        sheet.write(x + indent, y, [line], font)

    for line in font.wrapped(text, width - indent) if text else ():
        yield Strip(font.leading, partial(draw, line))


def bullet(text: str, width: float, font: Font) -> Iterator[Strip]:
    yield Strip(0.0, lambda sheet, x, y: sheet.write(x + 0.8, y, ["•"], font), is_tied=True)
    yield from lines_of(text, width, font, 4.0)
    yield Strip(0.8)


def set_down(column: Sequence[Strip], sheet: Sheet, x: float, y: float) -> None:
    for strip in column:
        strip.draw(sheet, x, y)
        y += strip.height


def height_of(column: Sequence[Strip]) -> float:
    return sum(strip.height for strip in column)


def _banner(verdict: Verdict, width: float) -> Strip:
    ink, colour = VERDICTS[verdict.passed]
    font = Font(9.5, ink, True)
    lines = font.wrapped(verdict.text, width - 7)
    height = len(lines) * font.leading + 4

    def draw(sheet: Sheet, x: float, y: float) -> None:
        sheet.fill(x, y, width, height, colour)
        sheet.fill(x, y, 1.2, height, ink)
        sheet.write(x + 4, y + 2, lines, font)

    return Strip(height, draw)


def _plots(plots: Sequence[Plot], width: float) -> Strip:
    captions = [ASIDE.wrapped(plot.caption, plot.size[0]) for plot in plots]

    def draw(sheet: Sheet, x: float, y: float) -> None:
        for index, (plot, caption) in enumerate(zip(plots, captions, strict=True)):
            left = x + index * (width - plot.size[0])
            sheet.plot(left, y + 1, plot)
            sheet.write(left, y + 1.5 + plot.size[1], caption, ASIDE)

    return Strip(plots[0].size[1] + 2.5 + max(map(len, captions)) * ASIDE.leading, draw)


def _table(table: Table, width: float) -> Iterator[Strip]:
    bold, is_numeric = _CELL._replace(is_bold=True), table.is_numeric
    rows = [[(cell, _font(table, n, cell)) for n, cell in enumerate(row)] for row in table.rows]
    headings = [(heading, bold) for heading in table.headings]
    widths = _widths([*rows, *[headings] * bool(headings)], width, is_even=bool(headings))

    def strip(cells: Sequence[tuple[Cell, Font]], colour: str = "") -> Strip:
        texts = [f.wrapped(str(c), w - 2 * _PAD) for (c, f), w in zip(cells, widths, strict=True)]
        height = max(map(len, texts)) * _CELL.leading + 1.4

        def draw(sheet: Sheet, x: float, y: float) -> None:
            sheet.fill(
                x,
                y + (not colour) * (height - 0.15),
                width,
                height if colour else 0.15,
                colour or RULE,
            )
            for (cell, font), lines, own, is_right in zip(
                cells, texts, widths, is_numeric, strict=True
            ):
                if isinstance(cell, Verdict):
                    sheet.fill(x, y, own, height - 0.15, VERDICTS[cell.passed][1])
                place, side = (x + own - _PAD, "right") if is_right else (x + _PAD, "left")
                sheet.write(place, y + 0.7, lines, font, side)
                x += own

        return Strip(height, draw)

    header = strip(headings, HEADING)._replace(is_tied=True) if headings else None
    yield from filter(None, [header])
    for index, row in enumerate(rows, 1):
        is_tied = index < len(rows) and (len(rows) <= _FEW_ROWS or index in (1, 2, len(rows) - 1))
        yield strip(row)._replace(is_tied=is_tied, header=header)


def _font(table: Table, column: int, cell: Cell) -> Font:
    if isinstance(cell, Verdict):
        return Font(_CELL.size, VERDICTS[cell.passed][0], True)
    return _CELL if column or table.headings else _CELL._replace(colour=MUTED)


def _widths(
    rows: Sequence[Sequence[tuple[Cell, Font]]], width: float, is_even: bool
) -> list[float]:
    """Room to spare is shared, or goes to the last column. Where it lacks, the widest give way."""
    needs = np.max([[font.width(str(cell)) for cell, font in row] for row in rows], 0) + 2 * _PAD
    if (spare := width - needs.sum()) >= 0:
        shares = needs + 10 if is_even else np.array([1.0] * (len(needs) - 1) + [20.0])
        return list(needs + spare * shares / shares.sum())
    caps = np.sort(np.append(needs, 0))
    cap = np.interp(width, [np.minimum(needs, own).sum() for own in caps], caps)
    return list(np.minimum(needs, cap))
