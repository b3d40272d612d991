"""A FreeCAD that analyses documents for the pool, and that can be lost without harm.

It is given one document on each line of its standard input, and answers in its scratch folder.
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
    if sys.platform == "linux":
        # A FreeCAD that hangs would otherwise outlive a pool that is killed outright.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
    with open(0, encoding="ascii") as requests:
        for request in requests:
            with (scratch / PROGRESS).open("wb", buffering=0) as progress:

                def tell(done: float) -> None:
                    """In one byte, which cannot be read half written."""
                    progress.seek(0)
                    progress.write(bytes([int(100 * done)]))

                outcome = outcome_of(Input(*json.loads(request)), options, tell)
            unfinished = scratch / f"{OUTCOME}.part"
            unfinished.write_bytes(pickle.dumps(outcome))
            unfinished.replace(scratch / OUTCOME)
    return 0
