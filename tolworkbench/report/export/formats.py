"""The kinds of file that a report can be, each known by its ending."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError
from ...files.atomic import replacing
from ...libraries import require
from ..blocks import Chapter, Tell, told
from ..contents import ReportSubject, chapters
from . import html_file, pdf_file, spreadsheet_files


class Format(NamedTuple):
    write: Callable[[Path, Sequence[Chapter], Tell], None]
    libraries: tuple[str, ...]
    is_spreadsheet: bool = False

    @property
    def has_pictures(self) -> bool:
        return "matplotlib" in self.libraries


# About how much of the time goes on the outlines of points.
_LOCI_SHARE = 0.3
_FORMATS = {
    ".pdf": Format(pdf_file.write, ("matplotlib",)),
    ".html": Format(html_file.write, ("matplotlib",)),
    ".xlsx": Format(spreadsheet_files.write_workbook, ("matplotlib", "openpyxl"), True),
    ".csv": Format(spreadsheet_files.write_text, (), True),
}


def format_of(path: Path) -> Format:
    """Raises, before any long work is done, if that kind of report cannot be written."""
    found = _FORMATS.get(path.suffix.lower())
    if found is None:
        raise InputError(f"The report {path} must have one of the endings {', '.join(_FORMATS)}.")
    for library in found.libraries:
        require(library)
    return found


def write_report(
    path: Path,
    subjects: Sequence[ReportSubject],
    faults: Sequence[str] = (),
    tell: Tell = lambda _done: None,
) -> None:
    """`faults` say what else the report should have had."""
    kind = format_of(path)
    loci = [locus for subject in subjects for locus in subject.loci.values()]
    for locus in told(loci, tell, end=_LOCI_SHARE):
        locus()
    start = _LOCI_SHARE * bool(loci)
    with replacing(path) as scratch:
        written = chapters(subjects, faults, kind.is_spreadsheet)
        kind.write(scratch, written, lambda done: tell(start + (1 - start) * done))
        tell(1.0)
