"""Creates a conda environment with FreeCAD from environment.yml."""

from __future__ import annotations

import re
import shutil
import subprocess
import sys
from pathlib import Path

from .host import ADDON_ROOT, LaunchError, cache_folder, say

# Written last, so that an interrupted environment is made again and never used.
_READY = ".tolwb-ready"


def prefix(series: str) -> Path:
    return cache_folder() / f"conda-{series}"


def is_ready(series: str) -> bool:
    return (prefix(series) / _READY).exists()


def manager() -> str | None:
    return next(filter(None, map(shutil.which, ("mamba", "micromamba", "conda"))), None)


def build(series: str, tool: str) -> None:
    folder = prefix(series)
    say(
        f"no FreeCAD {series} found. Fetching it from conda-forge with {Path(tool).name} "
        f"(a few GB) into {folder}."
    )
    shutil.rmtree(folder, ignore_errors=True)
    folder.parent.mkdir(parents=True, exist_ok=True)
    recipe = folder.with_name(f"{folder.name}.yml")
    wanted = (ADDON_ROOT / "environment.yml").read_text(encoding="utf-8")
    recipe.write_text(re.sub(r"- freecad.*", f"- freecad={series}", wanted), encoding="utf-8")
    verb = ["create", "--yes"] if "micromamba" in Path(tool).name else ["env", "create"]
    if subprocess.call([tool, *verb, "--prefix", folder, "--file", recipe], stdout=sys.stderr):
        raise LaunchError(f"{Path(tool).name} could not create the environment {folder}.")
    (folder / _READY).touch()
