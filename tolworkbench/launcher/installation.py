"""Finds a FreeCAD that is new enough, or has one set up."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from glob import glob
from pathlib import Path

from . import chroot, conda, debian
from .host import LaunchError, say

_CONSOLES = ("freecadcmd", "FreeCADCmd", "freecadcmd-daily", "freecad.cmd")
_WINDOWS = ("freecad", "FreeCAD", "freecad-daily")
_FOLDERS = (".", "bin", "Library/bin", "usr/bin", "Contents/Resources/bin", "Contents/MacOS")
_USUAL_PLACES = (
    "/Applications/FreeCAD*.app",
    "~/Applications/FreeCAD*",
    "~/FreeCAD*.AppImage",
    "~/Downloads/FreeCAD*.AppImage",
    "/opt/[Ff]ree[Cc][Aa][Dd]*",
    "/usr/lib/freecad",
    "$ProgramFiles/FreeCAD*",
    "$LOCALAPPDATA/Programs/FreeCAD*",
)


@dataclass(frozen=True)
class Installation:
    """The commands that start FreeCAD without and with a window, inside `tree` if there is one."""

    console: tuple[str, ...]
    window: tuple[str, ...]
    tree: Path | None = None

    def command(self, words: Sequence[str]) -> list[str]:
        return chroot.enter(self.tree, words) if self.tree else list(words)

    def path(self, argument: str | Path) -> str:
        """A path, or an argument that may hold one, as this FreeCAD must be given it."""
        return chroot.path_inside(self.tree, str(argument)) if self.tree else str(argument)


def obtain() -> Installation:
    wanted = os.environ.get("TOLWB_FREECAD", "").strip()
    if wanted and wanted not in debian.SUITES:
        return _named(wanted)
    for installation in _on_this_computer():
        if (series := _series(installation)) and wanted in ("", series):
            return installation
    for series in [wanted] if wanted else debian.SUITES:
        if cached := _cached(series):
            return cached
    return _provision(wanted or "1.0")


def _named(path: str) -> Installation:
    installation = _at(Path(shutil.which(path) or path).expanduser())
    if installation is None or not _series(installation):
        raise LaunchError(
            f"TOLWB_FREECAD is '{path}', which is no FreeCAD 1.0 or later. Set it to "
            f"{' or '.join(debian.SUITES)}, or to the path of freecadcmd or of FreeCAD's folder."
        )
    return installation


def _on_this_computer() -> Iterator[Installation]:
    places = [os.environ.get("CONDA_PREFIX"), *map(shutil.which, _CONSOLES)]
    for pattern in _USUAL_PLACES:
        places += sorted(glob(os.path.expandvars(os.path.expanduser(pattern))), reverse=True)
    return filter(None, (_at(Path(place)) for place in places if place))


def _at(place: Path) -> Installation | None:
    """The FreeCAD that a program, an AppImage or a folder belongs to."""
    if place.suffix == ".AppImage":
        return Installation((str(place), "freecadcmd"), (str(place),))
    folders = [place / name for name in _FOLDERS] if place.is_dir() else [place.parent]
    for folder in folders:
        is_console = place.is_file() and "cmd" in place.name.lower()
        console = str(place) if is_console else _program(_CONSOLES, folder)
        if console and place.exists():
            return Installation((console,), (_program(_WINDOWS, folder) or "freecad",))
    return None


def _program(names: Sequence[str], folder: Path) -> str | None:
    return next(filter(None, (shutil.which(name, path=str(folder)) for name in names)), None)


def _series(installation: Installation) -> str | None:
    """`1.0`, `1.1` and so on; None if it does not start or is too old to have assemblies."""
    try:
        command = installation.command([*installation.console, "--version"])
        answer = subprocess.run(command, capture_output=True, timeout=60, check=False).stdout
    except (OSError, subprocess.TimeoutExpired):
        return None
    match = re.search(rb"FreeCAD ([1-9]\d*\.\d+)", answer)
    return match[1].decode() if match else None


def _cached(series: str) -> Installation | None:
    if conda.is_ready(series):
        return _at(conda.prefix(series))
    if debian.is_ready(series):
        return Installation(("freecadcmd",), ("freecad",), debian.tree_folder(series))
    return None


def _provision(series: str) -> Installation:
    if tool := conda.manager():
        try:
            conda.build(series, tool)
        except LaunchError as fault:
            if not debian.can_build():
                raise
            say(f"{fault} Trying Debian's packages.")
    if not conda.is_ready(series):
        if not debian.can_build():
            raise LaunchError(
                "No FreeCAD 1.0 or later was found, and there is neither conda nor apt to fetch "
                "one with. Install FreeCAD, and if need be name it in TOLWB_FREECAD."
            )
        debian.build(series)
    installation = _cached(series)
    found = _series(installation) if installation else None
    if installation is None or found is None:
        raise LaunchError(
            "The FreeCAD that was set up does not start. Delete the folder named above and try "
            "again, or install FreeCAD and name it in TOLWB_FREECAD."
        )
    say(f"FreeCAD {found} is ready." if found == series else f"asked for {series}, got {found}.")
    return installation
