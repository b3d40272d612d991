"""Writes a report as a PDF file on A4 paper.

The file is written by matplotlib, because Qt's printer would need a screen.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from ...libraries import require
from ...version import VERSION
from ..blocks import HEADING, RULE, Chapter, Plots, Progress, with_progress
from ..contents import WIDTH
from ..figures import plain_settings
from ..lettering import is_truetype, shortened
from ..paper import ASIDE, Font, Sheet, Strip, draw_column, height_of, strips, title
from ..text import printable

_PAPER = 210.0, 297.0
_LEFT, _TOP, _BODY_HEIGHT = (_PAPER[0] - WIDTH) / 2, 15.0, 264.0


def write(path: Path, chapters: Sequence[Chapter], progress: Progress) -> None:
    name = printable(chapters[0].title)
    with plain_settings():
        pages = list(_pages(chapters))
        sheets = [Sheet(*_PAPER) for _ in pages]
        columns_and_sheets = zip(pages, with_progress(sheets, progress, end=0.5), strict=True)
        for number, (column, sheet) in enumerate(columns_and_sheets, 1):
            draw_column(column, sheet, _LEFT, _TOP)
            footer_top = _TOP + _BODY_HEIGHT + 4
            sheet.fill(_LEFT, footer_top, WIDTH, 0.15, RULE)
            sheet.write(_LEFT, footer_top + 1, [f"Tolerance report: {shortened(name, 60)}"], ASIDE)
            page_number = f"Page {number} of {len(pages)}"
            sheet.write(_LEFT + WIDTH, footer_top + 1, [page_number], ASIDE, "right")
    texts = (t for sheet in sheets for t in sheet.figure.findobj(require("matplotlib.text").Text))
    # Type 42 can be searched in any script, but cannot hold a font with PostScript outlines.
    all_truetype = all(map(is_truetype, {family for t in texts for family in t.get_fontfamily()}))
    metadata = {"Title": name, "Creator": f"tolworkbench {VERSION}"}
    with (
        plain_settings(pdf_fonttype=42 if all_truetype else 3),
        require("matplotlib.backends.backend_pdf").PdfPages(path, metadata=metadata) as document,
    ):
        for sheet in with_progress(sheets, progress, start=0.5):
            document.savefig(sheet.figure)


def _pages(chapters: Sequence[Chapter]) -> Iterator[list[Strip]]:
    """Yield the strips of each page.

    An opening chapter starts a new page. Tied strips stay together, unless they would fill most of
    a page.
    """
    page: list[Strip] = []
    for chapter in chapters:
        if chapter.is_opening and page:
            yield page
            page = []
        tied: list[Strip] = []
        for strip in _strips(chapter):
            tied.append(strip)
            if strip.is_tied and height_of(tied) < _BODY_HEIGHT * 0.7:
                continue
            if height_of([*page, *tied]) > _BODY_HEIGHT and page and strip != Strip(strip.height):
                yield page
                page = list(filter(None, [tied[0].header]))
            page, tied = [*page, *tied], []
        page += tied
    yield page


def _strips(chapter: Chapter) -> Iterator[Strip]:
    """Yield the strips of a chapter's title and of its blocks."""
    if chapter.is_opening:
        yield from title("TOLERANCE REPORT", WIDTH, ASIDE, 0)
        yield from title(chapter.title, WIDTH, Font(19, is_bold=True), 0)
    else:
        yield from title(chapter.title, WIDTH, Font(13, is_bold=True), 4)
        yield Strip(2.2, lambda sheet, x, y: sheet.fill(x, y, WIDTH, 0.5, HEADING), is_tied=True)
    for index, block in enumerate(chapter.blocks):
        # A requirement's name and verdict stay with its picture.
        precedes_picture = any(isinstance(later, Plots) for later in chapter.blocks[index + 1 : 4])
        yield from (
            s._replace(is_tied=True) if precedes_picture else s for s in strips(block, WIDTH)
        )
