"""Adds what is known once all requirements are solved: unused tolerances, and other answers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from ..model.dimension import Tolerance
from ..model.result import RequirementResult, Result
from ..model.words import listed
from ..standards.fit_text import fit_joint
from .problems import Reading

_SPECIFIED = ("table", "study", "drawing")
# Two stack-ups differ if an end of their ranges does by this share of the wider range.
_DIFFERENT = 0.02
SWITCH_TO_SOLIDS = "Let the study locate parts by their solids."


def with_unused(
    result: Result, reading: Reading, tolerances: Mapping[str, Tolerance], others: Iterable[str]
) -> Result:
    """Return the result with the specified tolerances that act on none of its requirements.

    A specification that several dimensions share is used if any of them is. `others` are the keys
    of specifications that may be on no dimension at all.
    """
    if not result.requirements:
        return result
    acting = {c.name for r in result.requirements for c in r.contributors if c.sensitivity}
    acting |= {
        name
        for r in result.requirements
        if r.sweep
        for name, rates in r.sweep.sensitivities.items()
        if any(rates)
    }
    acting |= {
        b.size.name for b in reading.bounds if b.modifier and b.size and b.dimension.name in acting
    }
    with_play = {joint.lower() for r in result.requirements for joint in r.play_shares}
    called = {c.dimension.name: c.dimension.specification for c in reading.callouts.dimensions}
    specified = called | {name: tolerance.specification for name, tolerance in tolerances.items()}
    names, used = {key: key for key in others}, set()
    for name, spec in specified.items():
        if spec and spec.text and spec.origin in _SPECIFIED and not spec.is_exact:
            key = spec.key or name
            is_shared = spec.is_fit or spec.sense or key in reading.callouts.named
            names.setdefault(key, key if is_shared and spec.origin != "drawing" else name)
            used |= {key} if name in acting else set()
    unused = [
        name
        for key, name in names.items()
        if key not in used and fit_joint(key).lower() not in with_play
    ]
    if not unused:
        return result
    note = f"These tolerances act on no requirement: {listed(sorted(set(unused)), 20)}."
    return replace(result, unused=tuple(sorted(set(unused))), notes=(*result.notes, note))


def with_other_answers(result: Result, by_solids: Result) -> Result:
    """Return a result by the joints, with a warning wherever the solids give another answer."""
    others = {requirement._key: requirement for requirement in by_solids.requirements}
    compared = (
        _compared(requirement, others[requirement._key]) for requirement in result.requirements
    )
    return replace(result, requirements=tuple(compared))


def _compared(by_joints: RequirementResult, by_solids: RequirementResult) -> RequirementResult:
    ends = [(*each.worst_case, *each.rss) for each in (by_joints, by_solids)]
    widest = max(each[1] - each[0] for each in ends)
    if max(abs(a - b) for a, b in zip(*ends, strict=True)) <= _DIFFERENT * widest + 1e-6:
        return by_joints
    low, high = by_solids.worst_case
    text = (
        "This study takes each joint as the place where its parts are located. With the faces that "
        f"really touch, the worst case is {low:.6g} to {high:.6g} {by_solids.unit}. "
        f"{SWITCH_TO_SOLIDS}"
    )
    return replace(by_joints, notes=(text, *by_joints.notes), warnings=(text, *by_joints.warnings))
