"""What the launcher's parts share: places on this computer, and how to speak to the user."""

from __future__ import annotations

import os
import sys
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel has inside the package what the repository has beside it; pyproject.toml lists that.
IS_CHECKOUT = not (PACKAGE / "addon").is_dir()
ADDON_ROOT = PACKAGE.parent if IS_CHECKOUT else PACKAGE / "addon"


class LaunchError(Exception):
    """FreeCAD could not be found, set up or started. The message gives the remedy."""


def cache_folder() -> Path:
    """Where the FreeCAD that the launcher sets up is kept."""
    if chosen := os.environ.get("TOLWB_CACHE"):
        return Path(chosen).expanduser().resolve()
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return (Path(base) if base else Path.home() / ".cache").resolve() / "tolworkbench"


def say(message: str) -> None:
    """Progress goes to standard error, so that standard output holds results alone."""
    print(f"tolwb: {message}", file=sys.stderr, flush=True)
