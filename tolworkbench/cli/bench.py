"""Implements `tolwb bench`, which prints each measured figure beside its target."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence

import FreeCAD

from ..bench import mates, sampling, scale, startup, statics
from ..bench.figures import FASTER


def run(peers: Mapping[str, float], window: Sequence[str]) -> int:
    """Run every benchmark. Return 1 if a target is missed or `peers` is empty, and otherwise 0.

    `peers` has the poses per second of pylinkage's functions. `window` is the command that starts
    FreeCAD's window.
    """
    print(f"FreeCAD {'.'.join(FreeCAD.Version()[:3])}")
    missed = not peers
    # Memory comes first, as only the peak of the whole process can be read.
    for figure in itertools.chain(
        scale.figures(),
        sampling.memory(),
        statics.figures(),
        sampling.speeds(peers),
        mates.figures(),
        startup.figures(window),
    ):
        missed |= not figure.is_met
        bound = "at least" if figure.unit == FASTER else "under"
        verdict = f"  {bound} {figure.target}: {'met' if figure.is_met else 'MISSED'}"
        print(
            f"  {figure.words:38}{1000 * figure.seconds:8.1f} ms  {figure.value:9.3f} {figure.unit}"
            f"{'' if figure.target is None else verdict}"
        )
    return int(missed)
