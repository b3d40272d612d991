"""Reads and writes the cells of a CSV or xlsx file."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..libraries import require
from ..report.files import replacing, set_text, write_csv
from .rows import Grid, Header, header_row

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A file does not name its code page, so the first that finds a ± in it is taken. ±, ° and µ have
# the same bytes in all the European Windows ones.
_CODE_PAGES = ("cp1252", "utf-8", "cp932", "gbk", "cp949", "cp950", "cp850")


def read_file(path: Path, header: Header = header_row) -> Grid:
    """`header` finds the row of headings, by which the delimiter or the sheet is chosen."""
    try:
        content = path.read_bytes()
    except OSError as fault:
        raise InputError(
            f"The table {path} cannot be read: {fault.strerror}. Check its path."
        ) from None
    if content.startswith(b"PK"):
        return _read_workbook(content, path, header)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old Excel file. Save it as .xlsx or .csv.")
    text = _decoded(content).rstrip("\x1a\x00")
    grids = []
    for delimiter in ",;\t|":
        reader = csv.reader(
            io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True
        )
        try:
            grids.append(list(reader))
        except csv.Error as fault:
            raise InputError(
                f"Line {reader.line_num} of {path} is not CSV: {fault}. Save it again."
            ) from None
    grid = next((grid for grid in grids if header(grid) is not None), grids[0])
    for number, cells in enumerate(grid, 1):
        if any("\n" in cell for cell in cells) and text.count('"') % 2:
            raise InputError(
                f"Row {number} of {path} opens a quote that is never closed. Close it."
            )
    return grid


def write_file(path: Path, grid: Sequence[Sequence[str | float]]) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"The table {path} must have the ending .csv or .xlsx.")
    with replacing(path) as scratch:
        (_write_workbook if path.suffix.lower() == ".xlsx" else write_csv)(scratch, grid)


def _decoded(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, "replace")
    if content.count(0) > len(content) / 4:
        is_little = content[1::2].count(0) > content[::2].count(0)
        return content.decode("utf-16-le" if is_little else "utf-16-be", "replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        readings = [content.decode(page, "replace") for page in _CODE_PAGES]
        return next((t for t in readings if re.search(r"[ -~\t]±", t)), readings[0])


def _read_workbook(content: bytes, path: Path, header: Header) -> Grid:
    load = require("openpyxl").load_workbook
    try:
        typed, computed = (load(io.BytesIO(content), data_only=flag) for flag in (False, True))
    except Exception:  # a damaged workbook fails in zipfile, the XML parser or openpyxl
        raise InputError(f"{path} is damaged or no xlsx file. Save it as .xlsx or .csv.") from None
    grids = [
        [
            [_cell_text(cell, computed[sheet.title][cell.coordinate].value) for cell in cells]
            for cells in sheet.iter_rows(min_row=1)
        ]
        for sheet in typed.worksheets
    ]
    tables = [grid for grid in grids if header(grid) is not None]
    if len(tables) > 1:
        raise InputError(f"{path} has tolerance tables on {len(tables)} sheets. Keep one.")
    return tables[0] if tables else []


def _cell_text(cell: Any, value: object) -> str:
    if cell.data_type == "f":
        # Excel makes a formula of +0.2/-0.1, and computes -2.
        if re.fullmatch(r"=[+\-\d./\s]*/[+\-\d./\s]*", str(cell.value)):
            return str(cell.value)[1:]
        if value is None:
            return str(cell.value)
    if isinstance(value, float):
        return f"{value:.12f}".rstrip("0").rstrip(".") + "%" * ("%" in cell.number_format)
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
                # The text format also keeps what is typed over it as text.
                cell.number_format = "@"
            else:
                cell.value = value
            cell.font = openpyxl.styles.Font(bold=row == 1)
    for cells in sheet.columns:
        widest = max(len(str(cell.value)) for cell in cells)
        sheet.column_dimensions[cells[0].column_letter].width = min(widest + 3, 60)
    workbook.save(path)
