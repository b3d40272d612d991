"""Lists the file formats of a report, and chooses one by the ending of the file's name."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError
from ...files.atomic import replacing
from ...libraries import require
from ..blocks import Chapter, Progress, with_progress
from ..contents import ReportSubject, chapters
from . import html_file, pdf_file, spreadsheet_files


class Format(NamedTuple):
    """A file format, with the function that writes it and the libraries that it needs."""

    write: Callable[[Path, Sequence[Chapter], Progress], None]
    libraries: tuple[str, ...]
    is_spreadsheet: bool = False

    @property
    def has_pictures(self) -> bool:
        return "matplotlib" in self.libraries


# Computing the loci takes about this fraction of the time that a report takes.
_LOCI_SHARE = 0.3
_FORMATS = {
    ".pdf": Format(pdf_file.write, ("matplotlib",)),
    ".html": Format(html_file.write, ("matplotlib",)),
    ".xlsx": Format(spreadsheet_files.write_workbook, ("matplotlib", "openpyxl"), True),
    ".csv": Format(spreadsheet_files.write_text, (), True),
}


def format_of(path: Path) -> Format:
    """Return the format that the path's ending names, or raise an error if it cannot be written.

    Call this before any long work, so that an unknown ending or a missing library is reported
    early.
    """
    file_format = _FORMATS.get(path.suffix.lower())
    if file_format is None:
        raise InputError(f"The report {path} must have one of the endings {', '.join(_FORMATS)}.")
    for library in file_format.libraries:
        require(library)
    return file_format


def write_report(
    path: Path,
    subjects: Sequence[ReportSubject],
    errors: Sequence[str] = (),
    tell: Progress = lambda _done: None,
) -> None:
    """Write a report on the subjects, in the format that the path's ending names.

    `errors` say what is missing from the report because it could not be analysed. `tell` receives
    the progress, from 0 to 1.
    """
    file_format = format_of(path)
    loci = [locus for subject in subjects for locus in subject.loci.values()]
    for locus in with_progress(loci, tell, end=_LOCI_SHARE):
        locus()
    start = _LOCI_SHARE if loci else 0.0
    with replacing(path) as scratch:
        contents = chapters(subjects, errors, file_format.is_spreadsheet)
        file_format.write(scratch, contents, lambda done: tell(start + (1 - start) * done))
        tell(1.0)
