"""Runs a command of `tolwb` in this FreeCAD, which saves starting two others.

A test of the launcher, of signals or of the worker processes uses `processes.tolwb` instead.
"""

import contextlib
import io
import pickle
import sys
from subprocess import CompletedProcess

import pytest
from layouts import close_all

from tolworkbench.cli import analyze, batch, main
from tolworkbench.launcher import arguments


def run_command(words):
    """Run the command, and return its exit status."""

    def outcomes_of(inputs, *_):
        for given in inputs:
            # A worker hands its outcome over as a pickle.
            yield pickle.loads(pickle.dumps(analyze.outcome_of(given, options, lambda _: None)))

    options = arguments.parse(words)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batch, "outcomes_of", outcomes_of)
        patch.setattr(sys, "argv", [])
        patch.setattr(sys, "path", list(sys.path))
        return main.exit_status(options, {})


def tolwb_here(*words, cwd="."):
    """Return what `processes.tolwb` would. Documents are closed first, so their files are read."""
    close_all()
    with (
        contextlib.chdir(cwd),
        contextlib.redirect_stdout(io.StringIO()) as stdout,
        contextlib.redirect_stderr(io.StringIO()) as stderr,
    ):
        status = run_command(list(map(str, words)))
    return CompletedProcess(words, status, stdout.getvalue(), stderr.getvalue())
