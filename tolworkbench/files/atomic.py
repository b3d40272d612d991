"""Writes output files so that a failure never leaves a partly written file."""

from __future__ import annotations

import csv
import os
import re
import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..errors import InputError


def check_writable(path: Path) -> None:
    """Raise an InputError unless a file can safely be written at the path.

    Devices such as /dev/null and read-only files are refused, because `replacing` would replace
    them.
    """
    is_device = str(path.parent) in ("/dev", "/dev/fd")
    is_not_a_file = os.path.exists(path) and not os.path.isfile(path)
    if is_device or is_not_a_file or not os.path.isdir(path.parent):
        raise InputError(f"{path} cannot be written. Name a file in a folder that exists.")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise InputError(f"{path} is read-only. Change its permissions, or choose another name.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path beside `path`, and move that file to `path` if no error occurs.

    A symbolic link is followed, and the permissions of an existing file are kept.
    """
    check_writable(path)
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".tolwb-{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        temporary.touch()
        if target.exists():
            with suppress(OSError):  # Some shared drives have no permissions to set.
                shutil.copymode(target, temporary)
        yield temporary
        # Without this, a power cut could leave an empty file under the new name.
        with temporary.open("r+b") as written:
            os.fsync(written.fileno())
        temporary.replace(target)
    except OSError as error:
        reason = error.strerror or error
        raise InputError(f"{path} cannot be written: {reason}. Choose another place.") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_csv(path: Path, grid: Sequence[Sequence[str | float]]) -> None:
    # Without the byte order mark, Excel shows ± as two other characters.
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as stream:
        csv.writer(stream).writerows([map(_escaped, cells) for cells in grid])


def set_text(cell: Any, text: str) -> None:
    """Store text in a cell of an openpyxl workbook.

    The cell is marked as text, because openpyxl would treat `=1+1` as a formula. Characters that
    XML cannot hold become spaces.
    """
    cell.value = re.sub(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)
    cell.data_type = "s"


def _escaped(cell: str | float) -> str | float:
    """Return the cell, with an apostrophe before any text that a spreadsheet program would convert.

    Such a program would compute +0.2/-0.1 and 0/-0.1, or read them as dates.
    """
    return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@'\d]|[\t\r]", cell) else cell
