"""Analyses documents for the pool, in a FreeCAD process that can crash without harm to the run.

The process receives one document on each line of its standard input. It writes its progress and
each outcome to files in its scratch folder.
"""

from __future__ import annotations

import argparse
import ctypes
import json
import pickle
import signal
import sys
from pathlib import Path

from ..launcher.inputs import Input
from .analyze import outcome_of
from .pool import OUTCOME, PROGRESS

_PR_SET_PDEATHSIG = 1


def serve(options: argparse.Namespace, scratch: Path) -> int:
    """Analyse each document that arrives on the standard input, until that input is closed."""
    if sys.platform == "linux":
        # A FreeCAD that hangs would otherwise outlive a pool that is killed outright.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
    with open(0, encoding="ascii") as requests:
        for request in requests:
            with (scratch / PROGRESS).open("wb", buffering=0) as progress:

                def write_progress(done: float) -> None:
                    """Write the percentage as a single byte, which cannot be read half written."""
                    progress.seek(0)
                    progress.write(bytes([int(100 * done)]))

                outcome = outcome_of(Input(*json.loads(request)), options, write_progress)
            unfinished = scratch / f"{OUTCOME}.part"
            unfinished.write_bytes(pickle.dumps(outcome))
            unfinished.replace(scratch / OUTCOME)
    return 0
