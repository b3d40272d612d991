"""Fetches the libraries that only the tests and the benchmark need, which FreeCAD's builds lack."""

from __future__ import annotations

import hashlib
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from .host import cache_folder, say

# These are imported by FreeCAD's Python, so they must work in a version other than the host's.
FOR_TESTS = ("pytest>=8", "pressfit==0.1.0", "openpyxl>=3.1", "distributed>=2024.1")
PEERS = ("pylinkage==1.3.*", "numba")


def obtain(requirements: Sequence[str]) -> Path:
    """Return a cached folder that has these libraries, and fetch them with pip if necessary.

    The folder does not exist if pip failed.
    """
    key = hashlib.sha256(" ".join([sys.version, *requirements]).encode()).hexdigest()[:12]
    folder = cache_folder() / "libraries" / key
    if folder.exists():
        return folder
    say(f"fetching {', '.join(requirements)} with pip into {folder}.")
    folder.parent.mkdir(parents=True, exist_ok=True)
    unfinished = Path(tempfile.mkdtemp(dir=folder.parent))
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--target", str(unfinished)]
    process = subprocess.run([*pip, *requirements], capture_output=True, text=True, check=False)
    if process.returncode:
        say(f"pip failed, so what needs them will fail too.\n{process.stderr.strip()}")
    elif not folder.exists():
        unfinished.rename(folder)
    shutil.rmtree(unfinished, ignore_errors=True)
    return folder
