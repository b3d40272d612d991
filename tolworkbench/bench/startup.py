"""Measures the time that the workbench adds to the start of FreeCAD's window."""

from __future__ import annotations

import os
import statistics
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..errors import SetupError
from ..launcher.host import ADDON_ROOT
from .figures import Figure

_ROUNDS = 5
_TARGET_MS = 50
# FreeCAD runs this in the place of our own InitGui.py, with only its own workbenches loaded.
_STOPWATCH = """
import os, sys, time
import FreeCAD
sys.path.insert(0, {root!r})
start = time.perf_counter()
FreeCAD.Metadata(os.path.join({root!r}, "package.xml"))
for name in ("Init.py", "InitGui.py"):
    with open(os.path.join({root!r}, name), encoding="utf-8") as script:
        exec(script.read(), {{}})
seconds = time.perf_counter() - start
with open({times!r}, "a") as times:
    times.write(f"{{seconds}}\\n")
os._exit(0)
"""


def figures(window: Sequence[str]) -> Iterator[Figure]:
    """Yield the time that the workbench takes to load. `window` is the command to start FreeCAD."""
    with tempfile.TemporaryDirectory() as folder:
        addon, times = Path(folder, "Stopwatch"), Path(folder, "times")
        addon.mkdir()
        script = _STOPWATCH.format(root=str(ADDON_ROOT), times=str(times))
        (addon / "InitGui.py").write_text(script, "utf-8")
        homes = dict.fromkeys(("FREECAD_USER_HOME", "XDG_CACHE_HOME", "TMPDIR"), folder)
        environment = {**os.environ, **homes, "QT_QPA_PLATFORM": "offscreen"}
        for _ in range(_ROUNDS):
            process = subprocess.run(
                [*window, "-M", str(addon)], env=environment, capture_output=True, timeout=120
            )
            if not times.exists():
                log = process.stderr.decode(errors="replace")[-1000:]
                raise SetupError(f"FreeCAD's window did not load the workbench.\n{log}")
        seconds = statistics.median(map(float, times.read_text().split()))
    print(f"The start of FreeCAD's window, median of {_ROUNDS} rounds")
    yield Figure("Loading the workbench", seconds, 1000 * seconds, _TARGET_MS, "ms")
