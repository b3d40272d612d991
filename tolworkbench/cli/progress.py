"""Shows how far a long analysis has come, on a terminal only."""

from __future__ import annotations

import sys
import time

_QUIET_SECONDS = 0.5


class ProgressLine:
    """One line on the terminal that is rewritten to show the progress."""

    def __init__(self, documents: int) -> None:
        self._documents, self._start, self._shown = documents, time.monotonic(), ""

    def show(self, finished: int, done: float) -> None:
        """Show the number of `finished` documents, and the fraction of the work that is `done`."""
        count = f", {finished} of {self._documents} documents done" if self._documents > 1 else ""
        line = f"Analysing: {int(100 * done):3d} %{count}. Ctrl+C stops it."
        is_due = time.monotonic() - self._start > _QUIET_SECONDS
        if line != self._shown and is_due and sys.stderr.isatty():
            self._shown = line
            print(f"\r{line}", end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        """Erase the line until it is next shown, so that other output starts on a clean line."""
        if self._shown:
            print(f"\r{' ' * len(self._shown)}\r", end="", file=sys.stderr, flush=True)
            self._shown = ""
