"""Saves a copy of a document that was opened without a window."""

from __future__ import annotations

import html
import os
import re
import tempfile
import zipfile
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files.atomic import replacing
from ..files.fcstd import OBJECTS
from ..report.document import view_settings

_VIEWS = "GuiDocument.xml"


def save_copy(document: Any, path: Path) -> None:
    """Save a copy of the document in which the objects keep their appearance.

    A save without a window drops the view data, and the copy would open with every part hidden.
    That data is therefore carried over from the original file.
    """
    for source in document.getDependentDocuments(False):
        if os.path.exists(path) and path.samefile(source.FileName):
            raise InputError(f"{path} is the document or a file of its parts. Choose another name.")
    with replacing(path) as scratch, tempfile.TemporaryDirectory() as folder:
        bare_copy = Path(folder) / f"{path.stem}.FCStd"
        document.saveCopy(str(bare_copy))
        # FreeCAD reports no error when the disk runs full.
        if not zipfile.is_zipfile(bare_copy):
            raise InputError(
                f"{path} cannot be written: FreeCAD's save broke off. Free some space."
            )
        with (
            zipfile.ZipFile(document.FileName) as original,
            zipfile.ZipFile(bare_copy) as saved,
            zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as copy,
        ):
            for name in saved.namelist():
                content = saved.read(name)
                if name == OBJECTS:
                    content = _relinked(content, Path(document.FileName).parent, path.parent)
                copy.writestr(name, content)
            if _VIEWS not in saved.namelist():
                names = original.namelist()
                views = original.read(_VIEWS) if _VIEWS in names else None
                copy.writestr(_VIEWS, view_settings.completed(views, document))
                if views:
                    # FreeCAD reads the archive in order, so the view files follow their index.
                    for name in names[names.index(_VIEWS) + 1 :]:
                        if name not in saved.namelist():
                            copy.writestr(name, original.read(name))


def _relinked(objects: bytes, source: Path, destination: Path) -> bytes:
    """Return the document's XML with the paths of linked files made relative to `destination`.

    FreeCAD leaves those paths relative to `source`, the folder of the original.
    """

    def relink(match: re.Match[str]) -> str:
        target = source / html.unescape(match[1])
        try:
            path = os.path.relpath(target, destination.resolve())
        except ValueError:  # The target is on another drive.
            path = str(target)
        return f'<XLink file="{html.escape(Path(path).as_posix())}"'

    return re.sub(r'<XLink file="([^"]+)"', relink, objects.decode()).encode()
