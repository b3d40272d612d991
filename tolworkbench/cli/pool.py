"""Distributes documents among separate FreeCAD processes.

A document that makes FreeCAD hang or crash then does not affect the other documents.
"""

from __future__ import annotations

import contextlib
import json
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable, Generator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..launcher.inputs import Input
from ..launcher.main import START, stop_as_on_ctrl_c
from .outcome import Outcome

OUTCOME, PROGRESS = "outcome", "progress"
_LOG = "console"
_LOG_LINES = 15
_POLL_SECONDS = 0.02
_SECONDS_TO_START = 120


def outcomes_of(
    inputs: Sequence[Input],
    job: Mapping[str, Any],
    jobs: int,
    timeout: float,
    show_progress: Callable[[int, float], None],
) -> Generator[Outcome]:
    """Yield the outcome of each document, in the order of `inputs`.

    `jobs` is the largest number of processes, and `timeout` the seconds that each document may
    take. `show_progress` receives the number of finished documents and the fraction of all the work
    that is done. Closing the generator ends every process.
    """
    stop_as_on_ctrl_c()
    if sys.platform != "win32":
        # Unlike Python, FreeCAD would end on writing to a worker that has just crashed.
        signal.signal(signal.SIGPIPE, signal.SIG_IGN)
    finished = {
        index: Outcome(source.file, source.error)
        for index, source in enumerate(inputs)
        if source.error
    }
    waiting = deque(index for index in range(len(inputs)) if index not in finished)
    busy: dict[_Worker, int] = {}
    with contextlib.ExitStack() as stack:
        workers = [_Worker(job, timeout) for _ in range(min(jobs, len(waiting)))]
        for worker in workers:
            stack.callback(worker.stop)
        for index in range(len(inputs)):
            while index not in finished:
                for worker in workers:
                    if worker in busy and (outcome := worker.outcome()):
                        finished[busy.pop(worker)] = outcome
                    if worker not in busy and waiting:
                        busy[worker] = waiting.popleft()
                        worker.begin(inputs[busy[worker]])
                fraction_done = (len(finished) + sum(w.done for w in busy)) / len(inputs)
                show_progress(len(finished), fraction_done)
                time.sleep(_POLL_SECONDS)
            yield finished[index]


class _Worker:
    """A FreeCAD process that analyses one document at a time.

    If a document ends the process, a new one is started for the next document.
    """

    def __init__(self, job: Mapping[str, Any], timeout: float) -> None:
        self._scratch = Path(tempfile.mkdtemp(dir=job["scratch"]))
        self._job = {**job, "scratch": str(self._scratch), "is_worker": True}
        self._timeout = timeout
        self._process: subprocess.Popen[bytes] | None = None

    def begin(self, source: Input) -> None:
        """Send a document to the process, after starting a process if none is running."""
        if self._process is None or self._process.poll() is not None:
            self.stop()
            self._process = self._start_process()
        (self._scratch / PROGRESS).unlink(missing_ok=True)
        (self._scratch / _LOG).write_bytes(b"")
        self.done = 0.0
        self._file, self._has_begun = source.file, False
        self._deadline = time.monotonic() + _SECONDS_TO_START
        assert self._process.stdin
        with contextlib.suppress(OSError):  # If the process has ended, `outcome` reports that.
            self._process.stdin.write(f"{json.dumps(source)}\n".encode())

    def outcome(self) -> Outcome | None:
        """Return the outcome of the current document, or None while the work goes on.

        If the process has crashed or run out of time, it is stopped and the outcome has an error.
        """
        assert self._process
        # The process is polled first, because it may write its outcome and then end.
        exit_code = self._process.poll()
        if (outcome_file := self._scratch / OUTCOME).exists():
            outcome = pickle.loads(outcome_file.read_bytes())
            outcome_file.unlink()
            return outcome
        if (progress_file := self._scratch / PROGRESS).exists():
            self.done = int.from_bytes(progress_file.read_bytes()) / 100
            if not self._has_begun:
                self._has_begun, self._deadline = True, time.monotonic() + self._timeout
        if exit_code is None and time.monotonic() < self._deadline:
            return None
        self.stop()
        log = (self._scratch / _LOG).read_text("utf-8", "replace").split("\n")
        trace = [] if exit_code is None and self._has_begun else log[-_LOG_LINES:]
        return Outcome(self._file, self._failure_message(exit_code), trace="\n".join(trace))

    def stop(self) -> None:
        if self._process is not None:
            # The whole process group is killed, because FreeCAD may have been started by a script,
            # or may have started other processes.
            with contextlib.suppress(OSError):
                if sys.platform != "win32":
                    os.killpg(self._process.pid, signal.SIGKILL)
            self._process.kill()
            self._process.communicate()
            self._process = None

    def _start_process(self) -> subprocess.Popen[bytes]:
        with (self._scratch / _LOG).open("ab") as log:
            return subprocess.Popen(
                [*self._job["console"], "-c", START],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                env={**os.environ, "TOLWB_JOB": json.dumps(self._job)},
                start_new_session=True,
            )

    def _failure_message(self, exit_code: int | None) -> str:
        """Say why the document has no result. `exit_code` is None if the time ran out."""
        if not self._has_begun:
            return "FreeCAD did not start for it. Check that FreeCAD runs, or give fewer --jobs."
        if exit_code is None:
            return (
                f"It was not finished after {self._timeout:g} s, and was stopped. If it opens in "
                "FreeCAD and only needs longer, raise --timeout."
            )
        cause = f"signal {-exit_code}" if exit_code < 0 else f"status {exit_code}"
        return (
            f"FreeCAD crashed on it ({cause}). Check "
            "that it opens in FreeCAD, or restore a backup. If memory ran out, give fewer --jobs."
        )
