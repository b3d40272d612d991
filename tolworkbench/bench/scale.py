"""How time and memory grow with the parts. Each run has a process of its own, as only the peak of
a whole process can be read, and as FreeCAD's solver cannot be interrupted."""

from __future__ import annotations

import multiprocessing
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import FreeCAD

from ..errors import SetupError
from ..libraries import require
from ..study.api import Study, studies
from . import assemblies
from .figures import FASTER, GROWTH, Figure, peak_megabytes

_FEW, _MANY, _ROUNDS = 50, 500, 3
# FreeCAD's solver would take many minutes, so it is stopped at this many times our time.
_PATIENCE = 3


def figures() -> Iterator[Figure]:
    if sys.platform == "win32":
        return
    for words, build in (("A chain", assemblies.chain), ("Lazy tongs", assemblies.tongs)):
        with tempfile.TemporaryDirectory() as folder:
            paths = {parts: Path(folder, f"parts{parts}.FCStd") for parts in (_FEW, _MANY)}
            for parts, path in paths.items():
                _apart(partial(_save, build, parts, path))
            rounds = [[_apart(partial(_ours, p)) for p in paths.values()] for _ in range(_ROUNDS)]
            (short, small), (long, large) = (
                map(statistics.median, zip(*runs, strict=True))
                for runs in zip(*rounds, strict=True)
            )
            theirs = _apart(partial(_theirs, paths[_MANY]), _PATIENCE * long)
        print(f"{words} of {_MANY} parts against {_FEW}, medians of {_ROUNDS} rounds")
        yield Figure("Opening and analysing", long, long / short, 20, GROWTH)
        yield Figure(f"Memory, {large:.0f} MB against {small:.1f}", long, large / small, 20, GROWTH)
        reference = theirs or _PATIENCE * long
        words = f"Opening and solving{'' if theirs else ', cut short'}"
        yield Figure(words, reference, reference / long, 1, FASTER)


def _save(build: Callable[[Any, int], Study], parts: int, path: Path) -> None:
    build(FreeCAD.newDocument(), parts).object.Document.saveAs(str(path))


def _ours(path: Path) -> tuple[float, float]:
    """Seconds and megabytes, less what any analysis costs the first time."""
    require("scipy.sparse.linalg")
    assemblies.tongs(FreeCAD.newDocument(), 4).analyze()
    start, idle = time.perf_counter(), peak_megabytes()
    (study,) = studies(FreeCAD.openDocument(str(path)))
    study.analyze()
    return time.perf_counter() - start, peak_megabytes() - idle


def _theirs(path: Path) -> float:
    start = time.perf_counter()
    FreeCAD.openDocument(str(path)).Assembly.solve()
    return time.perf_counter() - start


def _apart(job: Callable[[], Any], seconds: float | None = None) -> Any:
    """What the job returns in a copy of this process; None if it is not done in time."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=lambda: theirs.send(job()))
    process.start()
    theirs.close()
    try:
        return ours.recv() if ours.poll(seconds) else None
    except EOFError:
        raise SetupError("A run of the benchmark failed; see above.") from None
    finally:
        process.kill()
        process.join()
