"""Analyse every document in a folder into one spreadsheet, with a row for each requirement.

In FreeCAD it asks for the folder, and opens the spreadsheet in a new document. Without a window:

    ./tolwb run macros/folder_to_sheet.py FOLDER SHEET.xlsx
"""

from __future__ import annotations

import argparse
import importlib.util
import re
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import FreeCAD

import tolworkbench as tw

Row = dict[str, str | float | None]
COLUMNS = (
    *("Document", "Study", "Requirement", "Verdict", "Unit", "Nominal", "RSS low", "RSS high"),
    *("Worst low", "Worst high", "At least", "At most", "Cpk", "Largest contributor", "Remark"),
)


def verdict_of(requirement: tw.RequirementResult) -> str:
    if requirement.passed is None:
        return "no verdict" if requirement.limits else "no limits"
    return "PASS" if requirement.passed else "FAIL"


def rows_of_folder(folder: Path) -> list[Row]:
    rows: list[Row] = []
    for file in sorted(path.relative_to(folder) for path in folder.rglob("*")):
        if file.suffix.lower() == ".fcstd" and not any(p.startswith(".") for p in file.parts):
            rows += ({"Document": file.as_posix(), **row} for row in rows_of_file(folder / file))
    if not rows:
        raise tw.InputError(f"No document in {folder} has a tolerance study. Check the folder.")
    return rows


def rows_of_file(path: Path) -> Iterator[Row]:
    """Yield the rows of every study in a file, or a row with the error if it cannot be analysed.

    A document that the user has open is analysed in its current state, and stays open.
    """
    try:
        with tw.open_document(path) as document:
            for study in tw.studies(document):
                yield from ({"Study": study.name, **row} for row in rows_of_study(study))
    except Exception as error:  # An error in one document must not stop the others.
        yield {"Verdict": "ERROR", "Remark": str(error)}


def rows_of_study(study: tw.Study) -> Iterator[Row]:
    try:
        result = study.analyze()
    except tw.ToleranceError as error:
        yield {"Verdict": "ERROR", "Remark": str(error)}
        return
    for requirement in result.requirements:
        shares = (f"{c.name} ({c.percent:.0f} %)" for c in requirement.contributors if c.percent)
        largest = next(shares, None)
        remarks = [f"Warning: {warning}" for warning in requirement.warnings]
        if requirement.sweep:
            remarks.append("The verdict covers a sweep; the figures are of the saved pose.")
        if result.unused:
            remarks.append(f"Unused tolerances: {', '.join(result.unused)}.")
        remarks += [note for note in requirement.notes if note not in requirement.warnings]
        cells = (
            *(requirement.name, verdict_of(requirement), requirement.unit),
            *(requirement.nominal, *requirement.rss, *requirement.worst_case),
            *(*(requirement.limits or (None, None)), requirement.cpk, largest),
            " ".join([*remarks, *result.notes]),
        )
        yield dict(zip(COLUMNS[2:], cells, strict=True))


def cells_of(rows: list[Row]) -> Iterator[tuple[str, int, str | float]]:
    """Yield the column letter, row number and value of each filled cell, headings included."""
    headings: Row = {name: name for name in COLUMNS}
    for number, row in enumerate([headings, *rows], 1):
        for index, name in enumerate(COLUMNS):
            value = row.get(name)
            if isinstance(value, str):
                value = re.sub(r"[\x00-\x1f]", " ", value)
            if value is not None and value != "":
                yield chr(ord("A") + index), number, value


def widths_of(rows: list[Row]) -> dict[str, int]:
    """Return the width of each column in characters, by the column's letter."""
    widths: dict[str, int] = {}
    for column, _, value in cells_of(rows):
        width = len(value) + 3 if isinstance(value, str) else 11
        widths[column] = min(max(width, widths.get(column, 0)), 100)
    return widths


def new_sheet(rows: list[Row]) -> Any:
    """Return a spreadsheet that holds the rows, in a new FreeCAD document."""
    sheet = FreeCAD.newDocument("StackUps").addObject("Spreadsheet::Sheet", "StackUps")
    for column, number, value in cells_of(rows):
        # The apostrophe keeps a name such as =A1 from being computed.
        sheet.set(
            f"{column}{number}", f"'{value}" if isinstance(value, str) else repr(float(value))
        )
    for column, width in widths_of(rows).items():
        sheet.setColumnWidth(column, 8 * width)
        sheet.setStyle(f"{column}1", "bold")
    sheet.Document.recompute()
    return sheet


def write_workbook(rows: list[Row], path: Path) -> None:
    import openpyxl

    workbook = openpyxl.Workbook()
    sheet = workbook.active
    sheet.title, sheet.freeze_panes = "Stack-ups", "A2"
    for column, number, value in cells_of(rows):
        cell = sheet[f"{column}{number}"]
        cell.value = value
        if isinstance(value, str):
            cell.data_type = "s"  # Otherwise a name such as =A1 would be computed.
        else:
            cell.number_format = "0.0000"
    for column, width in widths_of(rows).items():
        sheet.column_dimensions[column].width = width
        sheet[f"{column}1"].font = openpyxl.styles.Font(bold=True)
    workbook.save(path)


def in_window() -> None:
    import FreeCADGui
    from PySide import QtWidgets

    # FreeCAD traces every line of a macro, which makes it many times slower.
    sys.settrace(None)
    window = FreeCADGui.getMainWindow()
    if folder := QtWidgets.QFileDialog.getExistingDirectory(window, "Folder to analyse"):
        new_sheet(rows_of_folder(Path(folder))).ViewObject.doubleClicked()


def without_window() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("sheet", type=Path, help="an .xlsx file, or a new .FCStd document")
    options = parser.parse_args()
    path = options.sheet
    is_workbook = path.suffix.lower() == ".xlsx"
    if not is_workbook and (path.suffix != ".FCStd" or path.exists()):
        parser.error(f"{path} must end in .xlsx, or be a .FCStd document that does not exist yet")
    if not path.parent.is_dir():
        parser.error(f"there is no folder {path.parent} to write to")
    if is_workbook and not importlib.util.find_spec("openpyxl"):
        parser.error("an .xlsx file needs openpyxl; install that, or name a .FCStd document")
    rows = rows_of_folder(options.folder)
    # The file is written nearby and then moved, so that a failure leaves an earlier file intact.
    with tempfile.TemporaryDirectory(prefix=".", dir=path.resolve().parent) as folder:
        scratch = Path(folder, path.name)
        if is_workbook:
            write_workbook(rows, scratch)
        else:
            new_sheet(rows).Document.saveAs(str(scratch))
            # FreeCAD reports no error when the disk runs full.
            if not zipfile.is_zipfile(scratch):
                raise tw.InputError(f"{path} cannot be written whole. Free some space.")
        scratch.replace(path.resolve())
    errors = sum(row["Verdict"] == "ERROR" for row in rows)
    undecided = sum(row["Verdict"] == "no verdict" for row in rows)
    remark = f", of which {undecided} with no verdict" if undecided else ""
    print(f"Written to {path}. Requirements: {len(rows) - errors}{remark}. Errors: {errors}.")


if __name__ == "__main__":
    try:
        in_window() if FreeCAD.GuiUp else without_window()
    except (tw.ToleranceError, OSError) as error:
        print(error, file=sys.stderr)
        if not FreeCAD.GuiUp:
            sys.exit(2)
