"""Times pylinkage on the four-bar linkage of the benchmark.

The timing uses the launcher's Python, for which numba can be fetched. It runs in a separate
process, which has the version of numpy that numba needs.
"""

from __future__ import annotations

import importlib
import json
import math
import os
import subprocess
import sys
from typing import Any

from . import downloads
from .host import ADDON_ROOT, say
from .timing import medians

_POSES, _ROUNDS = 36, 3


def rates() -> dict[str, float]:
    """Return the poses per second of each pylinkage function, or nothing if it cannot be run."""
    path = os.pathsep.join(map(str, (downloads.obtain(downloads.PEERS), ADDON_ROOT)))
    process = subprocess.run(
        [sys.executable, "-m", __name__],
        env={**os.environ, "PYTHONPATH": path},
        capture_output=True,
        text=True,
        check=False,
    )
    if process.returncode:
        say(f"pylinkage cannot be timed, so its target is missed.\n{process.stderr.strip()}")
        return {}
    return dict(json.loads(process.stdout))


def _module(name: str) -> Any:
    return importlib.import_module(f"pylinkage.{name}")


def _measure_rates() -> dict[str, float]:
    """Build the four-bar in pylinkage, and return the poses per second of each function."""
    np = importlib.import_module("numpy")
    pivots = [_module("components").Ground(x, 0.0, name=f"Pivot{x:.0f}") for x in (0.0, 100.0)]
    crank = _module("actuators").Crank(
        pivots[0], 30.0, angular_velocity=math.tau / _POSES, name="Crank"
    )
    pin = _module("dyads").RRRDyad(crank.output, pivots[1], 90.0, 70.0, name="Pin")
    linkage = _module("simulation").Linkage([*pivots, crank, pin])
    tolerances = dict.fromkeys(("Crank_radius", "Pin_dist1", "Pin_dist2"), 0.1)
    few, many = 1000, 100_000
    sizes = linkage.get_constraints() + np.random.default_rng(0).uniform(-0.1, 0.1, (many, 3))
    starts = np.tile(linkage.get_coords(), (many, 1, 1))
    ensemble = _module("population").Ensemble(linkage, sizes, starts)
    analyze = _module("linkage.sensitivity").analyze_tolerance
    # The first call compiles the code, so it is not timed.
    if not np.isfinite(ensemble.simulate(_POSES, store=False)).all():
        raise RuntimeError("pylinkage did not assemble the four-bar.")
    slow, fast = medians(
        [
            lambda: analyze(linkage, tolerances, iterations=_POSES, n_samples=few, seed=0),
            lambda: ensemble.simulate(_POSES, store=False),
        ],
        _ROUNDS,
    )
    return {"analyze_tolerance": few * _POSES / slow, "Ensemble.simulate": many * _POSES / fast}


if __name__ == "__main__":
    print(json.dumps(_measure_rates()))
