"""Creates a conda environment with FreeCAD from environment.yml."""

from __future__ import annotations

import re
import shutil
import subprocess
import sys
from pathlib import Path

from .host import ADDON_ROOT, LaunchError, cache_folder, say

# This marker is written last, so that an unfinished environment is rebuilt and never used.
_READY = ".tolwb-ready"


def prefix(series: str) -> Path:
    """Return the folder of the environment for a FreeCAD series, such as 1.0."""
    return cache_folder() / f"conda-{series}"


def is_ready(series: str) -> bool:
    return (prefix(series) / _READY).exists()


def manager() -> str | None:
    """Return the path of mamba, micromamba or conda, or None if none is installed."""
    return next(filter(None, map(shutil.which, ("mamba", "micromamba", "conda"))), None)


def build(series: str, tool: str) -> None:
    """Create the environment for a FreeCAD series with the package manager `tool`."""
    folder = prefix(series)
    say(
        f"no FreeCAD {series} found. Fetching it from conda-forge with {Path(tool).name} "
        f"(a few GB) into {folder}."
    )
    shutil.rmtree(folder, ignore_errors=True)
    folder.parent.mkdir(parents=True, exist_ok=True)
    recipe = folder.with_name(f"{folder.name}.yml")
    template = (ADDON_ROOT / "environment.yml").read_text(encoding="utf-8")
    recipe.write_text(re.sub(r"- freecad.*", f"- freecad={series}", template), encoding="utf-8")
    verb = ["create", "--yes"] if "micromamba" in Path(tool).name else ["env", "create"]
    if subprocess.call([tool, *verb, "--prefix", folder, "--file", recipe], stdout=sys.stderr):
        raise LaunchError(f"{Path(tool).name} could not create the environment {folder}.")
    (folder / _READY).touch()
