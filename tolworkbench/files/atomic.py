"""Writes output files whole or not at all."""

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
    """A device such as /dev/null would itself be replaced, and so would a read-only file."""
    is_device = str(path.parent) in ("/dev", "/dev/fd")
    is_other = os.path.exists(path) and not os.path.isfile(path)
    if is_device or is_other or not os.path.isdir(path.parent):
        raise InputError(f"{path} cannot be written. Name a file in a folder that exists.")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise InputError(f"{path} is read-only. Change its permissions, or choose another name.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path beside `path`, which takes its place if nothing goes wrong.

    A link is followed, and an earlier file's permissions are kept.
    """
    check_writable(path)
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".tolwb-{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        scratch.touch()
        if target.exists():
            with suppress(OSError):  # some shared drives have no permissions to set
                shutil.copymode(target, scratch)
        yield scratch
        # After a power cut the new name could otherwise lead to an empty file.
        with scratch.open("r+b") as written:
            os.fsync(written.fileno())
        scratch.replace(target)
    except OSError as fault:
        reason = fault.strerror or fault
        raise InputError(f"{path} cannot be written: {reason}. Choose another place.") from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_csv(path: Path, grid: Sequence[Sequence[str | float]]) -> None:
    # Without the byte order mark, Excel takes ± for two other characters.
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as stream:
        csv.writer(stream).writerows([map(_guarded, cells) for cells in grid])


def set_text(cell: Any, text: str) -> None:
    """Of a workbook. openpyxl would take `=1+1` for a formula, and XML cannot hold every code."""
    cell.value = re.sub(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)
    cell.data_type = "s"


def _guarded(cell: str | float) -> str | float:
    """A spreadsheet program would compute +0.2/-0.1 and 0/-0.1, or take them for dates."""
    return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@'\d]|[\t\r]", cell) else cell
