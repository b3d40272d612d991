"""Reads and writes the cells of a CSV or xlsx file."""

from __future__ import annotations

import codecs
import csv
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files.atomic import replacing, set_text, write_csv
from ..libraries import require
from ..limits import MOST_TABLE_BYTES, MOST_UNPACKED_BYTES
from .bounds import bounded
from .rows import Grid, Header, header_row

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A file does not name its code page, so the first code page that gives a ± in the text is used.
# ±, ° and µ have the same bytes in all European Windows code pages.
_CODE_PAGES = ("cp1252", "utf-8", "cp932", "gbk", "cp949", "cp950", "cp850")
_SIZE_REMEDY = "Copy just the table to a new file."


def read_file(path: Path, header: Header = header_row) -> Grid:
    """Return the cells of a CSV or xlsx file, or an empty grid if it has no row of headings.

    `header` finds the row of headings, which decides the delimiter or the sheet to use.
    """
    try:
        with path.open("rb") as stream:
            content = stream.read(MOST_TABLE_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"The table {path} cannot be read: {error.strerror}. Check its path."
        ) from None
    if len(content) > MOST_TABLE_BYTES:
        raise InputError(f"{path} is larger than {MOST_TABLE_BYTES / 1e6:g} MB. {_SIZE_REMEDY}")
    if content.startswith(b"PK"):
        return _read_workbook(content, path, header)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old Excel file. Save it as .xlsx or .csv.")
    return _read_text(_decoded(content).rstrip("\x1a\x00"), path, header)


def write_file(path: Path, grid: Sequence[Sequence[str | float]]) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"The table {path} must have the ending .csv or .xlsx.")
    with replacing(path) as scratch:
        (_write_workbook if path.suffix.lower() == ".xlsx" else write_csv)(scratch, grid)


def _read_text(text: str, path: Path, header: Header) -> Grid:
    """Return the cells of CSV text, using the first delimiter that gives a row of headings."""
    size_errors = []
    for delimiter in ",;\t|":
        reader = csv.reader(
            io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True
        )
        try:
            grid = bounded(reader, str(path))
        except csv.Error as error:
            raise InputError(
                f"Line {reader.line_num} of {path} is not CSV: {error}. Save it again."
            ) from None
        except InputError as error:
            # The wrong delimiter can split one list of measured values into too many columns.
            size_errors.append(error)
            continue
        if header(grid) is not None:
            if text.count('"') % 2:
                _check_quotes(grid, path)
            return grid
    if size_errors:
        raise size_errors[0]
    return []


def _check_quotes(grid: Grid, path: Path) -> None:
    """Raise an InputError for the first cell with a line break, which an unclosed quote causes."""
    for number, cells in enumerate(grid, 1):
        if any("\n" in cell for cell in cells):
            raise InputError(
                f"Row {number} of {path} opens a quote that is never closed. Close it."
            )


def _decoded(content: bytes) -> str:
    """Return the content as text, guessing the encoding if there is no byte order mark."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return content.decode(encoding, "replace")
    if content.count(0) > len(content) / 4:
        is_little_endian = content[1::2].count(0) > content[::2].count(0)
        return content.decode("utf-16-le" if is_little_endian else "utf-16-be", "replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        readings = [content.decode(page, "replace") for page in _CODE_PAGES]
        return next((t for t in readings if re.search(r"[ -~\t]±", t)), readings[0])


def _read_workbook(content: bytes, path: Path, header: Header) -> Grid:
    """Return the cells of the one sheet that has a row of headings, or an empty grid."""
    load = require("openpyxl").load_workbook
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile unpacks no more of a member than the size that it states.
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise InputError(
                    f"{path} unpacks to more than {MOST_UNPACKED_BYTES / 1e6:g} MB. {_SIZE_REMEDY}"
                )
        # Without read_only, openpyxl creates every cell of a merged range, and every cell up to the
        # farthest one that is used.
        typed, computed = (
            load(io.BytesIO(content), read_only=True, data_only=flag) for flag in (False, True)
        )
        grids = [
            bounded(_sheet_rows(sheet, computed[sheet.title]), f"The sheet {sheet.title} of {path}")
            for sheet in typed.worksheets
        ]
    except InputError:
        raise
    except Exception:  # A damaged workbook can fail in zipfile, the XML parser or openpyxl.
        raise InputError(f"{path} is damaged or no xlsx file. Save it as .xlsx or .csv.") from None
    tables = [grid for grid in grids if header(grid) is not None]
    if len(tables) > 1:
        raise InputError(f"{path} has tolerance tables on {len(tables)} sheets. Keep one.")
    return tables[0] if tables else []


def _sheet_rows(typed: Any, computed: Any) -> Iterator[list[str]]:
    """Yield the texts of each row, from a sheet's formulas and from its computed values."""
    # Some programs state a wrong size, at which the reading would stop.
    typed.reset_dimensions()
    computed.reset_dimensions()
    for cells, values in zip(typed.rows, computed.values, strict=True):
        yield list(map(_cell_text, cells, values))


def _cell_text(cell: Any, value: object) -> str:
    """Return the text of a workbook's cell, whose computed value is `value`."""
    if cell.data_type == "f":
        # Excel turns +0.2/-0.1 into a formula, and computes -2.
        if re.fullmatch(r"=[+\-\d./\s]*/[+\-\d./\s]*", str(cell.value)):
            return str(cell.value)[1:]
        if value is None:
            return str(cell.value)
    if isinstance(value, float):
        digits = f"{value:.12f}".rstrip("0").rstrip(".")
        return digits + "%" if "%" in cell.number_format else digits
    return "" if value is None else str(value)


def _write_workbook(path: Path, grid: Sequence[Sequence[str | float]]) -> None:
    openpyxl = require("openpyxl")
    workbook = openpyxl.Workbook()
    sheet = workbook.active
    sheet.title, sheet.freeze_panes = "Tolerances", "B2"
    for row, cells in enumerate(grid, 1):
        for column, value in enumerate(cells, 1):
            cell = sheet.cell(row, column)
            if isinstance(value, str):
                set_text(cell, value)
                # With the text format, whatever the user types here later also stays text.
                cell.number_format = "@"
            else:
                cell.value = value
            cell.font = openpyxl.styles.Font(bold=row == 1)
    for cells in sheet.columns:
        widest = max(len(str(cell.value)) for cell in cells)
        sheet.column_dimensions[cells[0].column_letter].width = min(widest + 3, 60)
    workbook.save(path)
