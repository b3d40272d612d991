"""Gives FreeCAD an addon folder for a package that pip has installed."""

from __future__ import annotations

import shutil
from collections.abc import Callable
from pathlib import Path

from .host import ADDON_ROOT, IS_CHECKOUT, PACKAGE

_MARKER = ".made-by-tolwb"


def folder(scratch: Path, spelled: Callable[[Path], str]) -> Path:
    """The folder to put on FreeCAD's path. `spelled` gives a path as FreeCAD sees it."""
    return ADDON_ROOT if IS_CHECKOUT else gather(scratch / "tolworkbench", spelled)


def gather(place: Path, spelled: Callable[[Path], str] = str) -> Path:
    """Link the addon's files and the package into a new folder, and nothing else.

    The folder that pip installed into will not do: its numpy would come before FreeCAD's own.
    """
    place.mkdir(parents=True)
    (place / _MARKER).touch()
    for source in (PACKAGE, *ADDON_ROOT.iterdir()):
        if source.name != "__pycache__":
            try:
                (place / source.name).symlink_to(spelled(source), source.is_dir())
            except OSError:  # Windows allows links only in developer mode
                (shutil.copytree if source.is_dir() else shutil.copy2)(source, place / source.name)
    return place


def is_gathered(place: Path) -> bool:
    return (place / _MARKER).is_file()
