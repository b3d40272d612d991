"""Adds what the exact solutions show to a linear stack-up, with notes for its reader."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..model.note import Note, NoteCode, has_code, warning
from ..model.result import RequirementResult, Sweep
from .motion.sweep import BEYOND_LIMITS, DEAD_CENTRE, OK, UNREACHABLE, SweepPose
from .stackup.notes import MEASURABLE, NONLINEAR, NOTICEABLE
from .stackup.stackup import StackUp

_REASON_OF_STATUS = {
    DEAD_CENTRE: "It stands at a dead centre, where a small error can send it either way or jam it",
    UNREACHABLE: "It cannot get there, as a dead centre ends its motion before",
    BEYOND_LIMITS: "The joints {} would be beyond their limits",
}


def finished(result: RequirementResult) -> RequirementResult:
    """Return the result with its warnings listed, and with no PASS if nothing can vary it."""
    ranges = [(result.nominal, result.worst_case)]
    if result.sweep:
        at_poses = zip(result.sweep.nominal, result.sweep.worst_case, strict=True)
        ranges += [(nominal, ends) for nominal, ends in at_poses if nominal is not None and ends]
    varies = result.sigma or any(abs(e - nominal) > 1e-9 for nominal, ends in ranges for e in ends)
    notes, passed = result.notes, result.passed
    if passed and not varies:
        text = "It has no verdict: its nominal is within the limits, but no tolerance acts on it."
        notes, passed = (warning(text), *notes), None
    return replace(
        result,
        passed=passed,
        notes=tuple(map(str, notes)),
        warnings=tuple(str(note) for note in notes if isinstance(note, Note)),
    )


def with_corners(result: RequirementResult, misses: Sequence[float]) -> RequirementResult:
    """Return the result with its exact worst case, and a note if that is not the linear one.

    `misses` has the exact value less the linear one at each of the two corners of the worst case.
    It is NaN for a corner that cannot be assembled.
    """
    low, high = (end + miss for end, miss in zip(result.worst_case, misses, strict=True))
    notes = [note for note in result.notes if not has_code(note, NoteCode.NONLINEAR)]
    half_range = (result.worst_case[1] - result.worst_case[0]) / 2
    if math.isnan(low + high):
        notes.append(
            warning("With its dimensions at the limits of the worst case, it cannot be assembled.")
        )
    elif max(map(abs, misses)) > max(NOTICEABLE * half_range, MEASURABLE):
        notes.append(
            warning(f"{NONLINEAR}: solved exactly, the worst case is {low:.6g} to {high:.6g}.")
        )
    exact = tuple(None if math.isnan(end) else end for end in (low, high))
    return replace(result, exact_worst_case=exact, notes=tuple(notes))


def worst_pose(stack_ups: Sequence[StackUp | None], result: RequirementResult) -> int | None:
    """Return the index of the pose that is nearest to failing, or None if none has a stack-up.

    For a requirement with no limits, the worst pose is the one that varies most.
    """

    def severity(stack_up: StackUp) -> float:
        return round(
            -min(stack_up.margins) if result.limits else stack_up.rss[1] - stack_up.mean, 9
        )

    severities = {index: severity(stack_up) for index, stack_up in enumerate(stack_ups) if stack_up}
    return max(severities, key=severities.__getitem__, default=None)


def with_sweep(
    result: RequirementResult,
    sweep: Sweep,
    poses: Sequence[SweepPose],
    stack_ups: Sequence[StackUp | None],
) -> RequirementResult:
    """Return the result with its sweep, and with the notes on that sweep.

    The requirement passes only if it is shown to pass at every pose that the joints' limits allow.
    """
    passed = result.passed and all(
        stack_up.passed if stack_up else pose.status == BEYOND_LIMITS
        for stack_up, pose in zip(stack_ups, poses, strict=True)
    )
    return replace(
        result, sweep=sweep, passed=passed, notes=(*result.notes, *_sweep_notes(sweep, poses))
    )


def _sweep_notes(sweep: Sweep, poses: Sequence[SweepPose]) -> Iterator[str]:
    """Yield notes on the poses that have no stack-up, and on the first dead centre passed."""

    def offsets_text(index: int) -> str:
        return "/".join(f"{value:+.6g}" for value in np.atleast_1d(sweep.values[index]))

    spans: dict[str, list[str]] = {}
    for (status, cause), indices in itertools.groupby(
        range(len(poses)), lambda index: (poses[index].status, poses[index].cause)
    ):
        first, *rest = indices
        if status != OK:
            span = offsets_text(first) + (f" to {offsets_text(rest[-1])}" if rest else "")
            spans.setdefault(_REASON_OF_STATUS[status].format(cause), []).append(span)
    for reason, reason_spans in spans.items():
        more = ", and more" if len(reason_spans) > 6 else ""
        places = ", ".join(reason_spans[:6]) + more
        yield f"There are no figures with {sweep.driver} at {places}. {reason}."
    crossed = [
        index
        for index, (a, b) in enumerate(itertools.pairwise(poses))
        if a.status == b.status == OK and a.pose and b.pose and a.pose.crossings != b.pose.crossings
    ]
    if crossed:
        before, after = offsets_text(crossed[0]), offsets_text(crossed[0] + 1)
        yield (
            f"It passes a dead centre between {before} and {after} of "
            f"{sweep.driver}. It is taken to keep its course there, but a small error can turn or "
            "jam it."
        )
