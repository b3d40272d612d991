"""Starts the command line, or a FreeCAD window, as a process of its own."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
# `./tolwb test` sets this. The tests of the engine also run without it.
COMMANDS = json.loads(os.environ.get("TOLWB_COMMANDS", "{}"))
_SCENARIOS = ROOT / "tests/window/scenarios"
# Seconds. It only ends a process that hangs, so it is far above what a busy machine needs.
_LONGEST = 1200


def python():
    """Inside FreeCAD, `sys.executable` may be FreeCAD itself."""
    beside = shutil.which("python3", path=str(Path(sys.prefix) / "bin"))
    return beside or shutil.which("python3") or shutil.which("python")


def tolwb(*arguments, cwd=None, **variables):
    environment = {**os.environ, "TOLWB_FREECAD": COMMANDS["console"][0], **variables}
    command = [python(), str(ROOT / "tolwb"), *map(str, arguments)]
    return subprocess.run(
        command, env=environment, cwd=cwd, capture_output=True, encoding="utf-8", timeout=_LONGEST
    )


@contextmanager
def screen():
    """The variables that name a display. Xvfb finds a free one by binding it, so that two runs side
    by side cannot take the same."""
    if sys.platform != "linux" or (os.environ.get("DISPLAY") and not shutil.which("Xvfb")):
        yield {}
        return
    if not shutil.which("Xvfb"):
        pytest.fail("The window tests need a display. Install xvfb.")
    # A server that resets when its last client leaves refuses the next one meanwhile.
    command = "Xvfb -displayfd 1 -noreset -nolisten tcp -screen 0 1600x1000x24"
    with subprocess.Popen(command.split(), stdout=subprocess.PIPE, text=True) as server:
        try:
            number = server.stdout.readline().strip()
            assert number, "Xvfb did not start"
            yield {"DISPLAY": f":{number}", "QT_QPA_PLATFORM": "xcb"}
        finally:
            server.terminate()


def _shared_caches(folder):
    """Return the variables with which the windows of one run share fonts and compiled shaders."""
    return {
        "MPLCONFIGDIR": str(folder / "matplotlib"),
        "MESA_SHADER_CACHE_DIR": str(folder / "shaders"),
        # Handing each frame to other threads costs more than it saves while both cores are busy.
        "LP_NUM_THREADS": "0",
    }


def in_window(scenario, folder, with_addon=True):
    """Run `tests/window/scenarios/<scenario>.py` in a FreeCAD window. It works in `folder`."""
    home = folder / "home"
    home.mkdir(exist_ok=True)
    outcome = folder / "outcome.txt"
    outcome.unlink(missing_ok=True)
    environment = {**os.environ, "FREECAD_USER_HOME": str(home), "TOLWB_SCENARIO": scenario}
    environment |= {"XDG_CACHE_HOME": str(home), "TMPDIR": str(home)}
    environment |= _shared_caches(folder.parent)
    preferences = shutil.copy(_SCENARIOS / "user.cfg", home)
    addon = ["-M", str(ROOT)] if with_addon else []
    command = [*COMMANDS["window"], *addon, "-u", preferences, str(_SCENARIOS / "start.py")]
    with screen() as display:
        done = subprocess.run(
            command, env=environment | display, cwd=folder, capture_output=True, timeout=_LONGEST
        )
    (folder / f"{scenario}.log").write_bytes(done.stdout + done.stderr)
    log = (done.stdout + done.stderr).decode(errors="replace")[-3000:]
    return outcome.read_text("utf-8") if outcome.exists() else f"FreeCAD ended early:\n{log}"
