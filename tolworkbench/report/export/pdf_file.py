"""A report as a PDF on A4. matplotlib writes it, since Qt's printer would need a screen."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from ...libraries import require
from ...version import VERSION
from ..blocks import HEADING, RULE, Chapter, Plots, Tell, told
from ..contents import WIDTH
from ..figures import plain_settings
from ..lettering import is_truetype, shortened
from ..paper import ASIDE, Font, Sheet, Strip, height_of, set_down, strips, title
from ..text import printable

_PAPER = 210.0, 297.0
_LEFT, _TOP, _ROOM = (_PAPER[0] - WIDTH) / 2, 15.0, 264.0


def write(path: Path, chapters: Sequence[Chapter], tell: Tell) -> None:
    name = printable(chapters[0].title)
    with plain_settings():
        pages = list(_pages(chapters))
        sheets = [Sheet(*_PAPER) for _ in pages]
        for number, (column, sheet) in enumerate(
            zip(pages, told(sheets, tell, end=0.5), strict=True), 1
        ):
            set_down(column, sheet, _LEFT, _TOP)
            foot = _TOP + _ROOM + 4
            sheet.fill(_LEFT, foot, WIDTH, 0.15, RULE)
            sheet.write(_LEFT, foot + 1, [f"Tolerance report: {shortened(name, 60)}"], ASIDE)
            sheet.write(_LEFT + WIDTH, foot + 1, [f"Page {number} of {len(pages)}"], ASIDE, "right")
    texts = (t for sheet in sheets for t in sheet.figure.findobj(require("matplotlib.text").Text))
    # Type 42 can be searched in any script, but cannot hold a font with PostScript outlines.
    is_plain = all(map(is_truetype, {family for t in texts for family in t.get_fontfamily()}))
    about = {"Title": name, "Creator": f"tolworkbench {VERSION}"}
    with (
        plain_settings(pdf_fonttype=42 if is_plain else 3),
        require("matplotlib.backends.backend_pdf").PdfPages(path, metadata=about) as document,
    ):
        for sheet in told(sheets, tell, start=0.5):
            document.savefig(sheet.figure)


def _pages(chapters: Sequence[Chapter]) -> Iterator[list[Strip]]:
    page: list[Strip] = []
    for chapter in chapters:
        if chapter.is_opening and page:
            yield page
            page = []
        tied: list[Strip] = []
        for strip in _strips(chapter):
            tied.append(strip)
            if strip.is_tied and height_of(tied) < _ROOM * 0.7:
                continue
            if height_of([*page, *tied]) > _ROOM and page and strip != Strip(strip.height):
                yield page
                page = list(filter(None, [tied[0].header]))
            page, tied = [*page, *tied], []
        page += tied
    yield page


def _strips(chapter: Chapter) -> Iterator[Strip]:
    if chapter.is_opening:
        yield from title("TOLERANCE REPORT", WIDTH, ASIDE, 0)
        yield from title(chapter.title, WIDTH, Font(19, is_bold=True), 0)
    else:
        yield from title(chapter.title, WIDTH, Font(13, is_bold=True), 4)
        yield Strip(2.2, lambda sheet, x, y: sheet.fill(x, y, WIDTH, 0.5, HEADING), is_tied=True)
    for index, block in enumerate(chapter.blocks):
        # A requirement's name and verdict stay with its picture.
        is_start = any(isinstance(later, Plots) for later in chapter.blocks[index + 1 : 4])
        yield from (s._replace(is_tied=True) if is_start else s for s in strips(block, WIDTH))
