"""Shows how far a long analysis has come, on a terminal only."""

from __future__ import annotations

import sys
import time

from ..model.result import Result
from ..study import Study

_QUIET_SECONDS = 0.5
_LINE = "Analysing: {:3d} %. Ctrl+C stops it."


def analyzed(study: Study) -> Result:
    """The line is wiped at the end, so that the report or an error starts on a clean one."""
    if not sys.stderr.isatty():
        return study.analyze()
    start, shown = time.monotonic(), ""

    def show(done: float) -> None:
        nonlocal shown
        line = _LINE.format(int(100 * done))
        if line != shown and time.monotonic() - start > _QUIET_SECONDS:
            shown = line
            print(f"\r{line}", end="", file=sys.stderr, flush=True)

    try:
        return study.analyze(show)
    finally:
        if shown:
            print(f"\r{' ' * len(shown)}\r", end="", file=sys.stderr, flush=True)
