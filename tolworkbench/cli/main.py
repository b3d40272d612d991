"""Takes a job from the launcher, runs it, and leaves the exit status for the launcher to find."""

from __future__ import annotations

import argparse
import contextlib
import json
import os
import runpy
import sys
import traceback
from pathlib import Path
from typing import Any

from ..errors import ToleranceError
from ..launcher.arguments import parse
from ..launcher.host import ADDON_ROOT
from ..launcher.main import NOT_DONE
from ..libraries import require


def main(job: dict[str, Any]) -> None:
    """Run the job, write its exit status to the scratch folder, and end the process."""
    scratch = Path(job["scratch"])
    options = parse(job["arguments"])
    # A macro may well print through FreeCAD's console, and pytest captures output itself.
    keeps_console = options.command in ("run", "test")
    _open_streams(None if keeps_console else scratch / "console")
    status = exit_status(options, job)
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, ValueError):  # The reader of a pipe may have closed it.
            stream.flush()
    (scratch / "status").write_text(str(status))
    # FreeCAD's own shut-down would write the user's preferences, and sometimes crashes.
    os._exit(0)


def exit_status(options: argparse.Namespace, job: dict[str, Any]) -> int:
    """Run the command, report any error, and return the exit status."""
    try:
        return _dispatch(options, job)
    except ToleranceError as error:
        print(f"tolwb: {error}", file=sys.stderr)
        return NOT_DONE
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        return NOT_DONE
    except Exception:
        traceback.print_exc()
        return NOT_DONE


def _open_streams(log: Path | None) -> None:
    """Connect Python's stdout and stderr to the terminal.

    If `log` is specified, what FreeCAD itself writes to the descriptors 1 and 2 goes to that file.
    """
    for name, descriptor in (("stdout", 1), ("stderr", 2)):
        terminal = os.dup(descriptor) if log else descriptor
        stream = os.fdopen(terminal, "w", 1, encoding="utf-8", errors="replace", closefd=False)
        setattr(sys, name, stream)
        if log:
            os.dup2(os.open(log, os.O_WRONLY | os.O_CREAT | os.O_APPEND), descriptor)


def _dispatch(options: argparse.Namespace, job: dict[str, Any]) -> int:
    """Run the command that the options name, and return its exit status."""
    if options.command == "run":
        return _run_macro(options.rest)
    if options.command == "test":
        return _run_tests(options.rest, job)
    if options.command == "install":
        from .install import install

        return install()
    require("numpy")
    if job.get("is_worker"):
        from .worker import serve

        return serve(options, Path(job["scratch"]))
    if options.command == "analyze":
        from . import batch

        return batch.run(options, job)
    from . import bench, demo

    if options.command == "bench":
        return bench.run(job["peers"], job["window"])
    return demo.run(options)


def _run_macro(arguments: list[str]) -> int:
    """Run a script as `__main__` with its arguments, and return its exit status."""
    script = arguments[0]
    if not Path(script).is_file():
        print(f"tolwb: there is no script {script}.", file=sys.stderr)
        return NOT_DONE
    sys.argv = arguments
    sys.path.insert(0, str(Path(script).resolve().parent))
    freecad = require("FreeCAD")
    try:
        runpy.run_path(script, {"App": freecad, "FreeCAD": freecad}, "__main__")
    except SystemExit as exit_request:
        if exit_request.code is None or isinstance(exit_request.code, int):
            return int(exit_request.code or 0)
        print(exit_request.code, file=sys.stderr)
        return 1
    except Exception:
        traceback.print_exc()
        return 1
    return 0


def _run_tests(arguments: list[str], job: dict[str, Any]) -> int:
    sys.path.append(job["libraries"])
    # Tests of the launcher and of the window start this same FreeCAD again.
    os.environ["TOLWB_COMMANDS"] = json.dumps({key: job[key] for key in ("console", "window")})
    names_a_path = any(Path(argument.partition("::")[0]).exists() for argument in arguments)
    with contextlib.nullcontext() if names_a_path else contextlib.chdir(ADDON_ROOT):
        return int(require("pytest").main(arguments))
