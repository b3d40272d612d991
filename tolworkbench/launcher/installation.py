"""Finds a FreeCAD that is new enough, or sets one up."""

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

_CONSOLE_PROGRAMS = ("freecadcmd", "FreeCADCmd", "freecadcmd-daily", "freecad.cmd")
_GUI_PROGRAMS = ("freecad", "FreeCAD", "freecad-daily")
_SUBFOLDERS = (".", "bin", "Library/bin", "usr/bin", "Contents/Resources/bin", "Contents/MacOS")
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
    """The commands that start one FreeCAD without a window and with a window.

    If `tree` is set, they run inside that Debian tree.
    """

    console: tuple[str, ...]
    window: tuple[str, ...]
    tree: Path | None = None

    def command(self, words: Sequence[str]) -> list[str]:
        """Return the command line that runs `words` where this FreeCAD is installed."""
        return chroot.enter(self.tree, words) if self.tree else list(words)

    def path(self, argument: str | Path) -> str:
        """Return a path, or an argument that may hold one, in the form that this FreeCAD needs."""
        return chroot.path_inside(self.tree, str(argument)) if self.tree else str(argument)


def obtain() -> Installation:
    """Return the FreeCAD to use, and set one up if none is found.

    TOLWB_FREECAD may choose a series or a path. An installed FreeCAD is preferred to a cached one.
    """
    wanted = os.environ.get("TOLWB_FREECAD", "").strip()
    if wanted and wanted not in debian.SUITES:
        return _from_setting(wanted)
    for installation in _on_this_computer():
        if (series := _series(installation)) and wanted in ("", series):
            return installation
    for series in [wanted] if wanted else debian.SUITES:
        if cached := _cached(series):
            return cached
    return _provision(wanted or "1.0")


def _from_setting(path: str) -> Installation:
    """Return the FreeCAD at the path that TOLWB_FREECAD gives, or raise a LaunchError."""
    installation = _installation_at(Path(shutil.which(path) or path).expanduser())
    if installation is None or not _series(installation):
        raise LaunchError(
            f"TOLWB_FREECAD is '{path}', which is no FreeCAD 1.0 or later. Set it to "
            f"{' or '.join(debian.SUITES)}, or to the path of freecadcmd or of FreeCAD's folder."
        )
    return installation


def _on_this_computer() -> Iterator[Installation]:
    """Return the installations in the conda environment, on the PATH and in the usual places."""
    places = [os.environ.get("CONDA_PREFIX"), *map(shutil.which, _CONSOLE_PROGRAMS)]
    for pattern in _USUAL_PLACES:
        places += sorted(glob(os.path.expandvars(os.path.expanduser(pattern))), reverse=True)
    return filter(None, (_installation_at(Path(place)) for place in places if place))


def _installation_at(place: Path) -> Installation | None:
    """Return the FreeCAD that a program, an AppImage or a folder belongs to, or None."""
    if place.suffix == ".AppImage":
        return Installation((str(place), "freecadcmd"), (str(place),))
    folders = [place / name for name in _SUBFOLDERS] if place.is_dir() else [place.parent]
    for folder in folders:
        is_console = place.is_file() and "cmd" in place.name.lower()
        console = str(place) if is_console else _program(_CONSOLE_PROGRAMS, folder)
        if console and place.exists():
            return Installation((console,), (_program(_GUI_PROGRAMS, folder) or "freecad",))
    return None


def _program(names: Sequence[str], folder: Path) -> str | None:
    """Return the path of the first of these programs that is in the folder, or None."""
    return next(filter(None, (shutil.which(name, path=str(folder)) for name in names)), None)


def _series(installation: Installation) -> str | None:
    """Return the series of an installation, such as `1.0` or `1.1`.

    Return None if it does not start, or if it is too old to have assemblies.
    """
    try:
        command = installation.command([*installation.console, "--version"])
        output = subprocess.run(command, capture_output=True, timeout=60, check=False).stdout
    except (OSError, subprocess.TimeoutExpired):
        return None
    match = re.search(rb"FreeCAD ([1-9]\d*\.\d+)", output)
    return match[1].decode() if match else None


def _cached(series: str) -> Installation | None:
    """Return the FreeCAD of this series that the launcher set up earlier, or None."""
    if conda.is_ready(series):
        return _installation_at(conda.prefix(series))
    if debian.is_ready(series):
        return Installation(("freecadcmd",), ("freecad",), debian.tree_folder(series))
    return None


def _provision(series: str) -> Installation:
    """Set up a FreeCAD with conda, or else with Debian's packages, and check that it starts."""
    if tool := conda.manager():
        try:
            conda.build(series, tool)
        except LaunchError as error:
            if not debian.can_build():
                raise
            say(f"{error} Trying Debian's packages.")
    if not conda.is_ready(series):
        if not debian.can_build():
            raise LaunchError(
                "No FreeCAD 1.0 or later was found, and there is neither conda nor apt to fetch "
                "one with. Install FreeCAD, and if need be name it in TOLWB_FREECAD."
            )
        debian.build(series)
    installation = _cached(series)
    actual = _series(installation) if installation else None
    if installation is None or actual is None:
        raise LaunchError(
            "The FreeCAD that was set up does not start. Delete the folder named above and try "
            "again, or install FreeCAD and name it in TOLWB_FREECAD."
        )
    say(f"FreeCAD {actual} is ready." if actual == series else f"asked for {series}, got {actual}.")
    return installation
