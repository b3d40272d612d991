"""Measures how time and memory grow with the number of parts.

Each run has a separate process, because only the peak memory of a whole process can be read, and
because FreeCAD's solver cannot be interrupted.
"""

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
_TIMEOUT_FACTOR = 3


def figures() -> Iterator[Figure]:
    """Yield the growth of time and memory, and our speed relative to FreeCAD's solver."""
    if sys.platform == "win32":
        return
    for label, build in (("A chain", assemblies.chain), ("Lazy tongs", assemblies.tongs)):
        with tempfile.TemporaryDirectory() as folder:
            paths = {parts: Path(folder, f"parts{parts}.FCStd") for parts in (_FEW, _MANY)}
            for parts, path in paths.items():
                _run_forked(partial(_save, build, parts, path))
            jobs = [partial(_measure_analysis, path) for path in paths.values()]
            rounds = [[_run_forked(job) for job in jobs] for _ in range(_ROUNDS)]
            (few_time, few_memory), (many_time, many_memory) = (
                map(statistics.median, zip(*runs, strict=True))
                for runs in zip(*rounds, strict=True)
            )
            timeout = _TIMEOUT_FACTOR * many_time
            solver_time = _run_forked(partial(_time_solver, paths[_MANY]), timeout)
        print(f"{label} of {_MANY} parts against {_FEW}, medians of {_ROUNDS} rounds")
        yield Figure("Opening and analysing", many_time, many_time / few_time, 20, GROWTH)
        label = f"Memory, {many_memory:.0f} MB against {few_memory:.1f}"
        yield Figure(label, many_time, many_memory / few_memory, 20, GROWTH)
        reference = solver_time or timeout
        label = f"Opening and solving{'' if solver_time else ', cut short'}"
        yield Figure(label, reference, reference / many_time, 1, FASTER)


def _save(build: Callable[[Any, int], Study], parts: int, path: Path) -> None:
    build(FreeCAD.newDocument(), parts).object.Document.saveAs(str(path))


def _measure_analysis(path: Path) -> tuple[float, float]:
    """Return the seconds and megabytes that it takes to open and analyse the document.

    A small analysis runs first, so that the costs that occur only once are not counted.
    """
    require("scipy.sparse.linalg")
    assemblies.tongs(FreeCAD.newDocument(), 4).analyze()
    start, idle = time.perf_counter(), peak_megabytes()
    (study,) = studies(FreeCAD.openDocument(str(path)))
    study.analyze()
    return time.perf_counter() - start, peak_megabytes() - idle


def _time_solver(path: Path) -> float:
    """Return the seconds that FreeCAD takes to open the document and solve its assembly."""
    start = time.perf_counter()
    FreeCAD.openDocument(str(path)).Assembly.solve()
    return time.perf_counter() - start


def _run_forked(job: Callable[[], Any], timeout: float | None = None) -> Any:
    """Run the job in a fork of this process. Return its result, or None after `timeout` seconds."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=lambda: sender.send(job()))
    process.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(timeout) else None
    except EOFError:
        raise SetupError("A run of the benchmark failed; see above.") from None
    finally:
        process.kill()
        process.join()
