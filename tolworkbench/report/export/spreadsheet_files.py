"""A report as a workbook with a sheet for each chapter, or as one CSV file."""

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
    Table,
    Tell,
    Verdict,
    told,
)
from ..figures import MM_AN_INCH, drawn, image, plain_settings
from ..lettering import shortened
from ..text import printable

# Widths are in characters, of which Excel has about 7 pixels; a row is 20 pixels, or 15 points.
_LINE, _WIDEST, _CHARACTER, _ROW = 125, 60, 7, 20
_MANY_COLUMNS = 12
_PIXELS_A_MM = 1.25 * 96 / MM_AN_INCH


def write_text(path: Path, chapters: Sequence[Chapter], tell: Tell) -> None:
    rows: list[Sequence[Cell]] = []
    for chapter in told(chapters, tell):
        rows += [[chapter.title], *(row for block in chapter.blocks for row in _rows(block)), []]
    write_csv(
        path, [[c.value if isinstance(c, Number) else printable(str(c)) for c in r] for r in rows]
    )


def _rows(block: Block) -> Iterator[Sequence[Cell]]:
    if isinstance(block, Table):
        yield from ([], *filter(None, [block.headings]), *block.rows, [])
    elif isinstance(block, Bullets):
        yield from ([item] for item in block.items)
    elif not isinstance(block, Plots):
        yield [block.text]


def write_workbook(path: Path, chapters: Sequence[Chapter], tell: Tell) -> None:
    workbook = require("openpyxl").Workbook()
    workbook.remove(workbook.active)
    workbook.properties.creator = "tolworkbench"
    for chapter in told(chapters, tell):
        name = "Summary" if chapter.is_opening else chapter.title
        sheet = _Worksheet(workbook.create_sheet(_sheet_name(name, workbook.sheetnames)), chapter)
        for block in chapter.blocks:
            sheet.add(block)
    workbook.save(path)


def _sheet_name(title: str, taken: Sequence[str]) -> str:
    """Excel allows 31 characters, and not every one."""
    plain = re.sub(r"[\[\]:*?/\\'\ud800-\udfff\ufffe-\U0010ffff]", " ", printable(title))
    plain = plain.strip() or "Sheet"
    endings = itertools.chain([""], (f" ({number})" for number in itertools.count(2)))
    names = (shortened(plain, 31 - len(ending)) + ending for ending in endings)
    return next(name for name in names if name.lower() not in (*map(str.lower, taken), "history"))


class _Worksheet:
    def __init__(self, sheet: Any, chapter: Chapter) -> None:
        self._sheet, self._row, self._styles = sheet, 0, require("openpyxl.styles")
        tables = [block for block in chapter.blocks if isinstance(block, Table)]
        self._is_list = len(tables) == 1 and len(tables[0].headings) > _MANY_COLUMNS
        # A table with no headings is a list of facts, whose values run over several columns.
        rows = [r if t.headings else r[:1] for t in tables for r in (t.headings, *t.rows)]
        columns = itertools.zip_longest(*rows, fillvalue="")
        widths = [min(max(len(str(cell)) for cell in own) * 1.1 + 4, _WIDEST) for own in columns]
        widths += [12.0] * math.ceil(max(_LINE - sum(widths), 0) / 12)
        for column, width in enumerate(widths, 1):
            sheet.column_dimensions[_letter(column)].width = width
        self._ends = list(itertools.accumulate(widths))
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
        sides = [
            self._styles.Alignment("right" if own else "left", indent=int(not own))
            for own in table.is_numeric
        ]
        for index, cells in enumerate([table.headings, *table.rows]):
            self._row += 1
            for column, (cell, side) in enumerate(zip(cells, sides, strict=True), 1):
                look: dict[str, Any] = {} if index else {"fill": HEADING, "bold": True}
                if isinstance(cell, Verdict):
                    look = dict(zip(("colour", "fill"), VERDICTS[cell.passed], strict=True))
                self._put(column, cell, **look).alignment = side
        if self._is_list:
            top = self._row - len(table.rows)
            self._sheet.freeze_panes = f"A{top + 1}"
            self._sheet.auto_filter.ref = f"A{top}:{_letter(len(sides))}{self._row}"

    def _plots(self, block: Plots) -> None:
        from openpyxl.drawing import spreadsheet_drawing, xdr

        left, emu = 0.0, 9525
        for plot in block.plots:
            with plain_settings():
                data = io.BytesIO(image(drawn(plot), "png"))
            width, height = (side * _PIXELS_A_MM for side in plot.size)
            starts = [0, *(end * _CHARACTER for end in self._ends)]
            column = sum(start <= left for start in starts) - 1
            corner = spreadsheet_drawing.AnchorMarker(
                col=column, colOff=round((left - starts[column]) * emu), row=self._row
            )
            size = xdr.XDRPositiveSize2D(round(width * emu), round(height * emu))
            picture = require("openpyxl.drawing.image").Image(data)
            self._sheet.add_image(picture, spreadsheet_drawing.OneCellAnchor(corner, size))
            left += width + _ROW
        for _ in range(math.ceil(height / _ROW)):
            self._row += 1
            self._sheet.row_dimensions[self._row].height = 15
        for plot in block.plots:
            self._line(plot.caption, colour=MUTED)

    def _line(self, text: str, start: int = 1, **look: Any) -> None:
        """Excel does not fit the height of merged cells to their text."""
        self._row += 1
        last = max(sum(end < _LINE for end in self._ends) + 1, start)
        room = self._ends[min(last, len(self._ends)) - 1] - [0, *self._ends][start - 1]
        cell = self._put(start, text, **look)
        cell.alignment = self._styles.Alignment(wrap_text=True, vertical="top")
        self._sheet.merge_cells(f"{cell.coordinate}:{_letter(last)}{self._row}")
        scale = look.get("size", 11) / 11
        lines = max(math.ceil(len(text) * scale / room), 1)
        self._sheet.row_dimensions[self._row].height = min(15 * scale * lines + 1, 400)

    def _put(self, column: int, value: Cell, colour: str = INK, fill: str = "", **font: Any) -> Any:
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


def _letter(column: int) -> str:
    return require("openpyxl.utils").get_column_letter(column)
