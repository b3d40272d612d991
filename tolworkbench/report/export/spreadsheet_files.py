"""Writes a report as a workbook with a sheet for each chapter, or as one CSV file."""

from __future__ import annotations

import io
import itertools
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ...files.atomic import set_text, write_csv
from ...libraries import require
from ..blocks import (
    HEADING,
    INK,
    MUTED,
    VERDICTS,
    Block,
    Bullets,
    Cell,
    Chapter,
    Heading,
    Number,
    Paragraph,
    Plots,
    Progress,
    Table,
    Verdict,
    with_progress,
)
from ..figures import MM_PER_INCH, drawn, image, plain_settings
from ..lettering import shortened
from ..text import printable

# Widths are in characters, of which Excel has about 7 pixels; a row is 20 pixels, or 15 points.
_LINE_WIDTH, _WIDEST_COLUMN, _CHARACTER_PIXELS, _ROW_PIXELS = 125, 60, 7, 20
_MANY_COLUMNS = 12
_PIXELS_PER_MM = 1.25 * 96 / MM_PER_INCH


def write_text(path: Path, chapters: Sequence[Chapter], progress: Progress) -> None:
    """Write the chapters one after another into a CSV file. Plots are left out."""
    rows: list[Sequence[Cell]] = []
    for chapter in with_progress(chapters, progress):
        rows += [[chapter.title], *(row for block in chapter.blocks for row in _rows(block)), []]
    values = [
        [cell.value if isinstance(cell, Number) else printable(str(cell)) for cell in row]
        for row in rows
    ]
    write_csv(path, values)


def _rows(block: Block) -> Iterator[Sequence[Cell]]:
    if isinstance(block, Table):
        yield from ([], *filter(None, [block.headings]), *block.rows, [])
    elif isinstance(block, Bullets):
        yield from ([item] for item in block.items)
    elif not isinstance(block, Plots):
        yield [block.text]


def write_workbook(path: Path, chapters: Sequence[Chapter], progress: Progress) -> None:
    workbook = require("openpyxl").Workbook()
    workbook.remove(workbook.active)
    workbook.properties.creator = "tolworkbench"
    for chapter in with_progress(chapters, progress):
        name = "Summary" if chapter.is_opening else chapter.title
        sheet = _Worksheet(workbook.create_sheet(_sheet_name(name, workbook.sheetnames)), chapter)
        for block in chapter.blocks:
            sheet.add(block)
    workbook.save(path)


def _sheet_name(title: str, taken: Sequence[str]) -> str:
    """Return a name for a sheet that Excel accepts and that is not yet taken.

    Excel allows at most 31 characters, and forbids some characters.
    """
    cleaned = re.sub(r"[\[\]:*?/\\'\ud800-\udfff\ufffe-\U0010ffff]", " ", printable(title))
    cleaned = cleaned.strip() or "Sheet"
    endings = itertools.chain([""], (f" ({number})" for number in itertools.count(2)))
    names = (shortened(cleaned, 31 - len(ending)) + ending for ending in endings)
    return next(name for name in names if name.lower() not in (*map(str.lower, taken), "history"))


class _Worksheet:
    """A writer that adds the blocks of one chapter to a sheet, from the top down."""

    def __init__(self, sheet: Any, chapter: Chapter) -> None:
        self._sheet, self._row, self._styles = sheet, 0, require("openpyxl.styles")
        tables = [block for block in chapter.blocks if isinstance(block, Table)]
        self._is_one_wide_table = len(tables) == 1 and len(tables[0].headings) > _MANY_COLUMNS
        # A table with no headings is a list of facts, whose values run over several columns.
        rows = [r if t.headings else r[:1] for t in tables for r in (t.headings, *t.rows)]
        columns = itertools.zip_longest(*rows, fillvalue="")
        widths = [
            min(max(len(str(cell)) for cell in cells) * 1.1 + 4, _WIDEST_COLUMN)
            for cells in columns
        ]
        widths += [12.0] * math.ceil(max(_LINE_WIDTH - sum(widths), 0) / 12)
        for column, width in enumerate(widths, 1):
            sheet.column_dimensions[_column_letter(column)].width = width
        self._column_ends = list(itertools.accumulate(widths))
        sheet.sheet_view.showGridLines = False
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        self._line(chapter.title, size=15, bold=True)

    def add(self, block: Block) -> None:
        match block:
            case Heading(text):
                self._line(text, size=12, bold=True)
            case Paragraph(text, is_aside):
                self._line(text, colour=MUTED if is_aside else INK)
            case Verdict(passed, text):
                self._line(text, colour=VERDICTS[passed][0], fill=VERDICTS[passed][1], bold=True)
            case Bullets(items):
                for item in items:
                    self._line(f"• {item}")
            case Table():
                self._table(block)
            case Plots():
                self._plots(block)
        self._row += not isinstance(block, Heading)

    def _table(self, table: Table) -> None:
        if not table.headings:
            for name, value in table.rows:
                self._line(str(value), start=2)
                self._put(1, name, colour=MUTED)
            return
        alignments = [
            self._styles.Alignment("right" if is_numeric else "left", indent=int(not is_numeric))
            for is_numeric in table.is_numeric
        ]
        for index, cells in enumerate([table.headings, *table.rows]):
            self._row += 1
            for column, (cell, alignment) in enumerate(zip(cells, alignments, strict=True), 1):
                style: dict[str, Any] = {} if index else {"fill": HEADING, "bold": True}
                if isinstance(cell, Verdict):
                    style = dict(zip(("colour", "fill"), VERDICTS[cell.passed], strict=True))
                self._put(column, cell, **style).alignment = alignment
        if self._is_one_wide_table:
            top = self._row - len(table.rows)
            self._sheet.freeze_panes = f"A{top + 1}"
            self._sheet.auto_filter.ref = f"A{top}:{_column_letter(len(alignments))}{self._row}"

    def _plots(self, block: Plots) -> None:
        from openpyxl.drawing import spreadsheet_drawing, xdr

        left, emu_per_pixel = 0.0, 9525
        for plot in block.plots:
            with plain_settings():
                data = io.BytesIO(image(drawn(plot), "png"))
            width, height = (side * _PIXELS_PER_MM for side in plot.size)
            starts = [0, *(end * _CHARACTER_PIXELS for end in self._column_ends)]
            column = sum(start <= left for start in starts) - 1
            corner = spreadsheet_drawing.AnchorMarker(
                col=column, colOff=round((left - starts[column]) * emu_per_pixel), row=self._row
            )
            size = xdr.XDRPositiveSize2D(
                round(width * emu_per_pixel), round(height * emu_per_pixel)
            )
            picture = require("openpyxl.drawing.image").Image(data)
            self._sheet.add_image(picture, spreadsheet_drawing.OneCellAnchor(corner, size))
            left += width + _ROW_PIXELS
        for _ in range(math.ceil(height / _ROW_PIXELS)):
            self._row += 1
            self._sheet.row_dimensions[self._row].height = 15
        for plot in block.plots:
            self._line(plot.caption, colour=MUTED)

    def _line(self, text: str, start: int = 1, **style: Any) -> None:
        """Write text on the next row, in merged cells from the column `start` onwards.

        The row's height is set here, because Excel does not fit merged cells to their text.
        """
        self._row += 1
        last = max(sum(end < _LINE_WIDTH for end in self._column_ends) + 1, start)
        ends = self._column_ends
        width = ends[min(last, len(ends)) - 1] - [0, *ends][start - 1]
        cell = self._put(start, text, **style)
        cell.alignment = self._styles.Alignment(wrap_text=True, vertical="top")
        self._sheet.merge_cells(f"{cell.coordinate}:{_column_letter(last)}{self._row}")
        scale = style.get("size", 11) / 11
        lines = max(math.ceil(len(text) * scale / width), 1)
        self._sheet.row_dimensions[self._row].height = min(15 * scale * lines + 1, 400)

    def _put(self, column: int, value: Cell, colour: str = INK, fill: str = "", **font: Any) -> Any:
        """Write a value into a column of the current row, and return the cell."""
        cell = self._sheet.cell(self._row, column)
        if isinstance(value, Number):
            cell.value, cell.number_format = value.value, f"{0:.{value.places}f}"
        elif value != "":
            set_text(cell, str(value))
            cell.quotePrefix = True
        if font or colour != INK:
            cell.font = self._styles.Font("Calibri", color=colour[1:], **{"size": 11, **font})
        if fill:
            cell.fill = self._styles.PatternFill("solid", fgColor=fill[1:])
        return cell


def _column_letter(column: int) -> str:
    return require("openpyxl.utils").get_column_letter(column)
