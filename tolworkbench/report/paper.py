"""Lays out blocks on sheets of paper. Each sheet is a matplotlib figure.

Positions are in mm from the top left corner.
"""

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
from .figures import MM_PER_INCH, STYLE, drawn
from .lettering import BOLD, REGULAR, advance, prepare_artist
from .text import printable

_MM_PER_POINT = MM_PER_INCH / 72
_PAD, _GAP = 1.3, 2.2
# A table with no more rows than this is not split between sheets.
_FEW_ROWS = 9


class Font(NamedTuple):
    """The size, colour and weight of text. `size` is in points."""

    size: float = 8.5
    colour: str = INK
    is_bold: bool = False

    @property
    def leading(self) -> float:
        """The distance from one line to the next, in mm."""
        return 1.4 * self.size * _MM_PER_POINT

    def width(self, text: str) -> float:
        """Return the width of the text, in mm."""
        return advance(text, self.is_bold) * self.size * _MM_PER_POINT

    def wrapped(self, text: str, width: float) -> list[str]:
        """Break the text into lines that are at most `width` mm wide.

        Lines break between words. A word that is too long breaks after a dot or a hyphen. If that
        is not enough, it breaks anywhere.
        """
        pieces = re.findall(r"\S+(?: %\S*)?\s*", printable(text))
        for pattern in (r"[^.-]+[.-]*|[.-]+", r"."):
            pieces = [
                part
                for piece in pieces
                for part in (
                    re.findall(pattern, piece) if self._overflows(piece, width) else [piece]
                )
            ]
        lines = [""]
        for piece in pieces:
            if lines[-1] and self._overflows(lines[-1] + piece, width):
                lines.append("")
            lines[-1] += piece
        return [line.strip() for line in lines]

    def _overflows(self, text: str, width: float) -> bool:
        return self.width(text.rstrip()) > width + 1e-6


BODY, ASIDE, _CELL = Font(), Font(7.0, MUTED), Font(7.2)


class Sheet:
    """A sheet of paper to draw on, with its width and height in mm."""

    def __init__(self, width: float, height: float) -> None:
        self.size = width, height
        inches = width / MM_PER_INCH, height / MM_PER_INCH
        self.figure: Figure = require("matplotlib.figure").Figure(inches)

    def write(
        self, x: float, y: float, lines: Sequence[str], font: Font, side: str = "left"
    ) -> None:
        """Write lines of text downwards from `y`. `side` says which end of each line is at `x`."""
        text_style = {
            "size": font.size,
            "color": font.colour,
            "weight": BOLD if font.is_bold else REGULAR,
        }
        for row, line in enumerate(lines):
            if line:
                position = self._figure_coordinates(x, y + (row + 0.75) * font.leading)
                prepare_artist(self.figure.text(*position, line, ha=side, **text_style))

    def fill(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        """Fill the rectangle whose top left corner is at `x`, `y`."""
        size = width / self.size[0], height / self.size[1]
        corner = self._figure_coordinates(x, y + height)
        box = require("matplotlib.patches").Rectangle(corner, *size)
        box.set(color=colour, linewidth=0)
        self.figure.add_artist(box)

    def plot(self, x: float, y: float, plot: Plot) -> None:
        """Draw a plot with its top left corner at `x`, `y`.

        A layout engine would arrange the whole sheet. It is therefore run on a separate figure that
        holds only this plot, and the positions of the axes are copied from there.
        """
        (width, height), standalone = plot.size, drawn(plot)
        standalone.get_layout_engine().execute(standalone)
        grid = self.figure.add_gridspec(
            3,
            3,
            width_ratios=(x, width, max(self.size[0] - x - width, 0)),
            height_ratios=(y, height, max(self.size[1] - y - height, 0)),
        )
        subfigure = self.figure.add_subfigure(grid[1, 1], frameon=False)
        plot.draw(subfigure, STYLE)
        for axes, arranged in zip(subfigure.axes, standalone.axes, strict=True):
            axes.set_position(arranged.get_position(original=True))

    def _figure_coordinates(self, x: float, y: float) -> tuple[float, float]:
        """Convert a position in mm to fractions of the figure, measured from its lower left."""
        return x / self.size[0], 1 - y / self.size[1]


class Strip(NamedTuple):
    """A piece of a column that is never split between sheets, such as a line or a table row.

    Attributes:
        height: Its height in mm.
        draw: Draws it. The arguments are the sheet, and the left and top of the strip.
        is_tied: Whether it stays on the same sheet as the next strip.
        header: The strip that is repeated above it when it is the first on a sheet.
    """

    height: float
    draw: Callable[[Sheet, float, float], Any] = lambda *_: None
    is_tied: bool = False
    header: Strip | None = None


def strips(block: Block, width: float) -> Iterator[Strip]:
    """Yield the strips of a block, for a column that is `width` mm wide."""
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


def title(text: str, width: float, font: Font, space_above: float) -> Iterator[Strip]:
    """Yield the strips of a title, which stay on the same sheet as the strip that follows."""
    for strip in (Strip(space_above), *lines_of(text, width, font), Strip(1.2)):
        yield strip._replace(is_tied=True)


def lines_of(text: str, width: float, font: Font, indent: float = 0.0) -> Iterator[Strip]:
    """Yield a strip for each line of the wrapped text."""

    def draw(line: str, sheet: Sheet, x: float, y: float) -> None:
        sheet.write(x + indent, y, [line], font)

    if text:
        for line in font.wrapped(text, width - indent):
            yield Strip(font.leading, partial(draw, line))


def bullet(text: str, width: float, font: Font) -> Iterator[Strip]:
    """Yield the strips of one item of a bulleted list."""
    yield Strip(0.0, lambda sheet, x, y: sheet.write(x + 0.8, y, ["•"], font), is_tied=True)
    yield from lines_of(text, width, font, 4.0)
    yield Strip(0.8)


def draw_column(column: Sequence[Strip], sheet: Sheet, x: float, y: float) -> None:
    """Draw the strips one below the other, starting at `x`, `y`."""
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
    """Yield a strip for the headings of a table, and one for each row."""
    bold, is_numeric = _CELL._replace(is_bold=True), table.is_numeric
    rows = [
        [(cell, _cell_font(table, n, cell)) for n, cell in enumerate(row)] for row in table.rows
    ]
    headings = [(heading, bold) for heading in table.headings]
    widths = _column_widths([*rows, headings] if headings else rows, width, is_even=bool(headings))

    def strip(cells: Sequence[tuple[Cell, Font]], colour: str = "") -> Strip:
        texts = [f.wrapped(str(c), w - 2 * _PAD) for (c, f), w in zip(cells, widths, strict=True)]
        height = max(map(len, texts)) * _CELL.leading + 1.4

        def draw(sheet: Sheet, x: float, y: float) -> None:
            if colour:
                sheet.fill(x, y, width, height, colour)
            else:
                sheet.fill(x, y + (height - 0.15), width, 0.15, RULE)
            for (cell, font), lines, cell_width, is_right in zip(
                cells, texts, widths, is_numeric, strict=True
            ):
                if isinstance(cell, Verdict):
                    sheet.fill(x, y, cell_width, height - 0.15, VERDICTS[cell.passed][1])
                anchor, side = (x + cell_width - _PAD, "right") if is_right else (x + _PAD, "left")
                sheet.write(anchor, y + 0.7, lines, font, side)
                x += cell_width

        return Strip(height, draw)

    header = strip(headings, HEADING)._replace(is_tied=True) if headings else None
    yield from filter(None, [header])
    for index, row in enumerate(rows, 1):
        is_tied = index < len(rows) and (len(rows) <= _FEW_ROWS or index in (1, 2, len(rows) - 1))
        yield strip(row)._replace(is_tied=is_tied, header=header)


def _cell_font(table: Table, column: int, cell: Cell) -> Font:
    if isinstance(cell, Verdict):
        return Font(_CELL.size, VERDICTS[cell.passed][0], True)
    return _CELL if column or table.headings else _CELL._replace(colour=MUTED)


def _column_widths(
    rows: Sequence[Sequence[tuple[Cell, Font]]], width: float, is_even: bool
) -> list[float]:
    """Return the width of each column, so that the columns together fill `width`.

    Spare width is shared among the columns if `is_even` is true. Otherwise most of it goes to the
    last column. If the contents are too wide, the widest columns are narrowed.
    """
    needed = np.max([[font.width(str(cell)) for cell, font in row] for row in rows], 0) + 2 * _PAD
    if (spare := width - needed.sum()) >= 0:
        shares = needed + 10 if is_even else np.array([1.0] * (len(needed) - 1) + [20.0])
        return list(needed + spare * shares / shares.sum())
    caps = np.sort(np.append(needed, 0))
    cap = np.interp(width, [np.minimum(needed, limit).sum() for limit in caps], caps)
    return list(np.minimum(needed, cap))
