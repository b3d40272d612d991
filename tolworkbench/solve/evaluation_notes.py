"""What the exact solutions show that a reader of the linear stack-up should know."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..model.note import NoteCode, has_code
from ..model.result import RequirementResult, Sweep
from .motion.sweep import BEYOND_LIMITS, DEAD_CENTRE, OK, UNREACHABLE, SweepPose
from .stackup.notes import MEASURABLE, NONLINEAR, NOTICEABLE
from .stackup.stackup import StackUp

_WORDS = {
    DEAD_CENTRE: "It stands at a dead centre, where a small error can send it either way or jam it",
    UNREACHABLE: "It cannot get there, as a dead centre ends its motion before",
    BEYOND_LIMITS: "The joints {} would be beyond their limits",
}


def with_corners(result: RequirementResult, misses: Sequence[float]) -> RequirementResult:
    """`misses` are the exact corners less the linear ones; NaN if one cannot be built."""
    low, high = (end + miss for end, miss in zip(result.worst_case, misses, strict=True))
    notes = [note for note in result.notes if not has_code(note, NoteCode.NONLINEAR)]
    half = (result.worst_case[1] - result.worst_case[0]) / 2
    if math.isnan(low + high):
        notes.append("With its dimensions at the limits of the worst case, it cannot be assembled.")
    elif max(map(abs, misses)) > max(NOTICEABLE * half, MEASURABLE):
        notes.append(f"{NONLINEAR}: solved exactly, the worst case is {low:.6g} to {high:.6g}.")
    exact = tuple(None if math.isnan(end) else end for end in (low, high))
    return replace(result, exact_worst_case=exact, notes=tuple(notes))


def worst_pose(figures: Sequence[StackUp | None], result: RequirementResult) -> int | None:
    """The nearest to failing, or with no limits, the one that varies most."""

    def badness(own: StackUp) -> float:
        return round(-min(own.spares) if result.limits else own.rss[1] - own.mean, 9)

    known = {index: badness(own) for index, own in enumerate(figures) if own}
    return max(known, key=known.__getitem__, default=None)


def with_sweep(
    result: RequirementResult,
    sweep: Sweep,
    sweep_poses: Sequence[SweepPose],
    figures: Sequence[StackUp | None],
) -> RequirementResult:
    """It passes only if it is seen to at every pose that the joints' limits allow."""
    passed = result.passed and all(
        own.passed if own else sweep_pose.status == BEYOND_LIMITS
        for own, sweep_pose in zip(figures, sweep_poses, strict=True)
    )
    return replace(
        result, sweep=sweep, passed=passed, notes=(*result.notes, *_gaps(sweep, sweep_poses))
    )


def _gaps(sweep: Sweep, sweep_poses: Sequence[SweepPose]) -> Iterator[str]:
    def words(index: int) -> str:
        return "/".join(f"{value:+.6g}" for value in np.atleast_1d(sweep.values[index]))

    spans: dict[str, list[str]] = {}
    for (status, cause), own in itertools.groupby(
        range(len(sweep_poses)), lambda index: (sweep_poses[index].status, sweep_poses[index].cause)
    ):
        first, *rest = own
        if status != OK:
            span = words(first) + (f" to {words(rest[-1])}" if rest else "")
            spans.setdefault(_WORDS[status].format(cause), []).append(span)
    for reason, own_spans in spans.items():
        more = ", and more" * (len(own_spans) > 6)
        places = ", ".join(own_spans[:6]) + more
        yield f"There are no figures with {sweep.driver} at {places}. {reason}."
    crossed = [
        index
        for index, (a, b) in enumerate(itertools.pairwise(sweep_poses))
        if a.status == b.status == OK and a.pose and b.pose and a.pose.crossings != b.pose.crossings
    ]
    if crossed:
        yield (
            f"It passes a dead centre between {words(crossed[0])} and {words(crossed[0] + 1)} of "
            f"{sweep.driver}. It is taken to keep its course there, but a small error can turn or "
            "jam it."
        )
