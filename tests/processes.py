"""Starts the command line, or a FreeCAD window, as a process of its own."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
COMMANDS = json.loads(os.environ["TOLWB_COMMANDS"])


def python():
    """Inside FreeCAD, `sys.executable` may be FreeCAD itself."""
    beside = shutil.which("python3", path=str(Path(sys.prefix) / "bin"))
    return beside or shutil.which("python3") or shutil.which("python")


def tolwb(*arguments, cwd=None, **variables):
    environment = {**os.environ, "TOLWB_FREECAD": COMMANDS["console"][0], **variables}
    command = [python(), str(ROOT / "tolwb"), *map(str, arguments)]
    return subprocess.run(
        command, env=environment, cwd=cwd, capture_output=True, encoding="utf-8", timeout=240
    )


def in_window(scenario, folder, with_addon=True):
    """Run `tests/window/<scenario>.py` in a FreeCAD window. It works in `folder`."""
    if sys.platform == "linux" and shutil.which("xvfb-run"):
        # Two runs side by side would otherwise race for the same first display.
        screen = [
            "xvfb-run",
            "-n",
            str(100 + os.getpid() % 800),
            "-a",
            "-s",
            "-screen 0 1600x1000x24",
        ]
    elif sys.platform != "linux" or os.environ.get("DISPLAY"):
        screen = []
    else:
        pytest.fail("The window tests need a display. Install xvfb and xauth.")
    home = folder / "home"
    home.mkdir(exist_ok=True)
    outcome = folder / "outcome.txt"
    outcome.unlink(missing_ok=True)
    environment = {**os.environ, "FREECAD_USER_HOME": str(home), "TOLWB_SCENARIO": scenario}
    environment |= {"XDG_CACHE_HOME": str(home), "TMPDIR": str(home)}
    addon = ["-M", str(ROOT)] if with_addon else []
    command = [*screen, *COMMANDS["window"], *addon, str(ROOT / "tests/window/start.py")]
    done = subprocess.run(command, env=environment, cwd=folder, capture_output=True, timeout=240)
    (folder / f"{scenario}.log").write_bytes(done.stdout + done.stderr)
    log = (done.stdout + done.stderr).decode(errors="replace")[-3000:]
    return outcome.read_text("utf-8") if outcome.exists() else f"FreeCAD ended early:\n{log}"
