"""Runs one command of `tolwb` inside FreeCAD, and passes its exit status on."""

from __future__ import annotations

import argparse
import contextlib
import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from ..errors import InputError
from ..files.fcstd import check_document
from . import addon, arguments, downloads, peers
from .host import IS_CHECKOUT, LaunchError, say
from .installation import Installation, obtain

NOT_DONE = 2
_SECONDS_TO_STOP = 5

# The job is passed in the environment, because freecadcmd would act on arguments itself.
START = (
    "import json, os, sys; job = json.loads(os.environ.pop('TOLWB_JOB')); "
    "sys.path.insert(0, job['root']); from tolworkbench.cli.main import main; main(job)"
)


def main(words: Sequence[str] | None = None) -> int:
    """Run the command line `words`, or else that of this process, and return the exit status."""
    words = sys.argv[1:] if words is None else words
    options = arguments.parse(words)
    try:
        _check(options)
        freecad = obtain()
        with tempfile.TemporaryDirectory(prefix="tolwb-") as folder:
            root = addon.folder(Path(folder), freecad.path)
            if options.command == "gui":
                paths = map(freecad.path, [root, *options.files])
                return subprocess.call(freecad.command([*freecad.window, "-M", *paths]))
            return _in_freecad(freecad, words, root, Path(folder))
    except (LaunchError, InputError, OSError) as error:
        say(str(error))
        return NOT_DONE
    except KeyboardInterrupt:
        return 130


def _check(options: argparse.Namespace) -> None:
    """Refuse, before FreeCAD starts, a command that this copy cannot run or a damaged document."""
    if options.command in ("test", "bench") and not IS_CHECKOUT:
        raise LaunchError(
            f"`tolwb {options.command}` needs the repository, and this copy was installed by pip. "
            f"Clone the repository, and run ./tolwb {options.command} there."
        )
    if options.command == "gui":
        for path in map(Path, options.files):
            if path.suffix.lower() == ".fcstd":
                check_document(path)


def stop_as_on_ctrl_c() -> None:
    """Make SIGTERM and SIGHUP act like Ctrl+C.

    A cancelled CI job or a closed terminal then cleans up too. A signal that is ignored, as under
    `nohup`, stays ignored.
    """
    for name in ("SIGTERM", "SIGHUP"):
        if (number := getattr(signal, name, None)) and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.default_int_handler)


def _call(command: Sequence[str], environment: dict[str, str]) -> int:
    """Run a command, and return its exit status.

    After an interrupt, FreeCAD gets time to end the processes that it has started.
    """
    stop_as_on_ctrl_c()
    with subprocess.Popen(command, env=environment) as process:
        try:
            return process.wait()
        except KeyboardInterrupt:
            process.terminate()
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(_SECONDS_TO_STOP)
            raise
        finally:
            process.kill()


def _in_freecad(freecad: Installation, words: Sequence[str], root: Path, scratch: Path) -> int:
    """Run the command line in FreeCAD without a window, and return the status that it reports."""
    job: dict[str, object] = {
        "root": freecad.path(root),
        "scratch": freecad.path(scratch),
        "arguments": [freecad.path(word) for word in words],
        "console": freecad.console,
        "window": freecad.window,
    }
    environment = dict(os.environ)
    if words[0] == "test":
        job["libraries"] = freecad.path(downloads.obtain(downloads.FOR_TESTS))
    if words[0] == "bench":
        job["peers"] = peers.rates()
    if words[0] in ("test", "bench"):
        # The user's preferences and addons must not affect the run, or be changed by it.
        environment["FREECAD_USER_HOME"] = freecad.path(scratch)
    environment["TOLWB_JOB"] = json.dumps(job)
    code = _call(freecad.command([*freecad.console, "-c", START]), environment)
    # The status is read from a file, because FreeCAD exits with 1 when it crashes, and 1 means
    # that a requirement is outside its limits.
    if (scratch / "status").exists():
        return int((scratch / "status").read_text())
    log = scratch / "console"
    tail = log.read_text(errors="replace").splitlines()[-15:] if log.exists() else []
    raise LaunchError("\n".join([f"FreeCAD ended before the work was done ({code}).", *tail]))
