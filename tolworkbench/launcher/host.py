"""Provides the folders, the error class and the messages that the launcher's modules share."""

from __future__ import annotations

import os
import sys
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
# The addon's files are beside the package in the repository, but inside the package in a wheel.
# pyproject.toml lists them.
IS_CHECKOUT = not (PACKAGE / "addon").is_dir()
ADDON_ROOT = PACKAGE.parent if IS_CHECKOUT else PACKAGE / "addon"


class LaunchError(Exception):
    """FreeCAD could not be found, set up or started. The message gives the remedy."""


def cache_folder() -> Path:
    """Return the folder in which the launcher keeps the FreeCAD that it sets up."""
    if chosen := os.environ.get("TOLWB_CACHE"):
        return Path(chosen).expanduser().resolve()
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return (Path(base) if base else Path.home() / ".cache").resolve() / "tolworkbench"


def say(message: str) -> None:
    """Print a message to standard error, so that standard output holds only results."""
    print(f"tolwb: {message}", file=sys.stderr, flush=True)
