"""Deals documents out to other FreeCADs, so that one that hangs or crashes costs only itself."""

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
    show: Callable[[int, float], None],
) -> Generator[Outcome]:
    """In the order of `inputs`. Closing the generator ends every process.

    `show` is given how many documents are finished, and the share of all the work.
    """
    stop_as_on_ctrl_c()
    if sys.platform != "win32":
        # Unlike Python, FreeCAD would end on writing to a worker that has just crashed.
        signal.signal(signal.SIGPIPE, signal.SIG_IGN)
    finished = {i: Outcome(own.file, own.error) for i, own in enumerate(inputs) if own.error}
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
                show(len(finished), (len(finished) + sum(w.done for w in busy)) / len(inputs))
                time.sleep(_POLL_SECONDS)
            yield finished[index]


class _Worker:
    """One FreeCAD after another: each serves until a document ends it."""

    def __init__(self, job: Mapping[str, Any], timeout: float) -> None:
        self._scratch = Path(tempfile.mkdtemp(dir=job["scratch"]))
        self._job = {**job, "scratch": str(self._scratch), "is_worker": True}
        self._timeout = timeout
        self._process: subprocess.Popen[bytes] | None = None

    def begin(self, given: Input) -> None:
        if self._process is None or self._process.poll() is not None:
            self.stop()
            self._process = self._started()
        (self._scratch / PROGRESS).unlink(missing_ok=True)
        (self._scratch / _LOG).write_bytes(b"")
        self.done = 0.0
        self._file, self._has_begun = given.file, False
        self._deadline = time.monotonic() + _SECONDS_TO_START
        assert self._process.stdin
        with contextlib.suppress(OSError):  # `outcome` reports a FreeCAD that has gone
            self._process.stdin.write(f"{json.dumps(given)}\n".encode())

    def outcome(self) -> Outcome | None:
        """None while the work goes on."""
        assert self._process
        # Asked first, as it may answer and then end.
        code = self._process.poll()
        if (answer := self._scratch / OUTCOME).exists():
            outcome = pickle.loads(answer.read_bytes())
            answer.unlink()
            return outcome
        if (progress := self._scratch / PROGRESS).exists():
            self.done = int.from_bytes(progress.read_bytes()) / 100
            if not self._has_begun:
                self._has_begun, self._deadline = True, time.monotonic() + self._timeout
        if code is None and time.monotonic() < self._deadline:
            return None
        self.stop()
        log = (self._scratch / _LOG).read_text("utf-8", "replace").split("\n")
        trace = [] if code is None and self._has_begun else log[-_LOG_LINES:]
        return Outcome(self._file, self._fault(code), trace="\n".join(trace))

    def stop(self) -> None:
        if self._process is not None:
            # The whole group, as FreeCAD may have been started by a script, or have started others.
            with contextlib.suppress(OSError):
                if sys.platform != "win32":
                    os.killpg(self._process.pid, signal.SIGKILL)
            self._process.kill()
            self._process.communicate()
            self._process = None

    def _started(self) -> subprocess.Popen[bytes]:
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

    def _fault(self, code: int | None) -> str:
        if not self._has_begun:
            return "FreeCAD did not start for it. Check that FreeCAD runs, or give fewer --jobs."
        if code is None:
            return (
                f"It was not finished after {self._timeout:g} s, and was stopped. If it opens in "
                "FreeCAD and only needs longer, raise --timeout."
            )
        return (
            f"FreeCAD crashed on it ({f'signal {-code}' if code < 0 else f'status {code}'}). Check "
            "that it opens in FreeCAD, or restore a backup. If memory ran out, give fewer --jobs."
        )
