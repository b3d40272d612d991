"""Gives FreeCAD an addon folder for a package that pip has installed."""

from __future__ import annotations

import shutil
from collections.abc import Callable
from pathlib import Path

from .host import ADDON_ROOT, IS_CHECKOUT, PACKAGE

_MARKER = ".made-by-tolwb"


def folder(scratch: Path, freecad_path: Callable[[Path], str]) -> Path:
    """Return the addon folder to put on FreeCAD's path.

    `freecad_path` converts a path to the form that FreeCAD needs.
    """
    return ADDON_ROOT if IS_CHECKOUT else gather(scratch / "tolworkbench", freecad_path)


def gather(destination: Path, freecad_path: Callable[[Path], str] = str) -> Path:
    """Create a folder that has only links to the addon's files and the package, and return it.

    The folder that pip installed into cannot be used, because its numpy would hide FreeCAD's own.
    """
    destination.mkdir(parents=True)
    (destination / _MARKER).touch()
    for source in (PACKAGE, *ADDON_ROOT.iterdir()):
        if source.name != "__pycache__":
            try:
                (destination / source.name).symlink_to(freecad_path(source), source.is_dir())
            except OSError:  # Windows allows links only in developer mode.
                copy = shutil.copytree if source.is_dir() else shutil.copy2
                copy(source, destination / source.name)
    return destination


def is_gathered(path: Path) -> bool:
    """Return whether `gather` created this folder."""
    return (path / _MARKER).is_file()
