"""Fetches the pure-Python libraries that only the tests need, which FreeCAD's builds lack."""

from __future__ import annotations

import shutil
import subprocess
import sys
from pathlib import Path

from .host import cache_folder, say

REQUIREMENTS = ("pytest>=8", "pressfit==0.1.0", "openpyxl>=3.1")


def obtain() -> Path:
    """The folder that has them. FreeCAD's own copy of any of them comes first."""
    folder = cache_folder() / "test-libraries"
    marker = folder / ".tolwb-ready"
    if marker.exists() and marker.read_text().split() == list(REQUIREMENTS):
        return folder
    say(f"fetching {', '.join(REQUIREMENTS)} with pip into {folder}.")
    shutil.rmtree(folder, ignore_errors=True)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--target", str(folder)]
    attempt = subprocess.run([*pip, *REQUIREMENTS], capture_output=True, text=True, check=False)
    if attempt.returncode:
        say(f"pip failed, so the tests have only what FreeCAD has.\n{attempt.stderr.strip()}")
    else:
        marker.write_text("\n".join(REQUIREMENTS))
    return folder
