"""Defines what allocation can change: groups of tolerances that are scaled together.

It also writes the text of each scaled tolerance.
"""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...model.allocation import GRADES, Edit
from ...model.dimension import (
    DEG,
    MM,
    Correlation,
    Dimension,
    DimensionKind,
    Tolerance,
)
from ...standards import iso286
from ...standards.distributions import parse_distribution
from ...standards.iso286_tables import UNDERSIZE
from ...standards.processes import (
    COARSEST_GRADE,
    FINEST_GRADE,
    Process,
    grade_width,
    read_process,
)
from ...standards.tolerance_text import as_text, fit_in
from ...standards.zone_text import characteristic_of, parse_zone
from ..numerics.disjoint_sets import DisjointSets

_DIGITS = 5
_ROUND_VALUES = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
# These sizes in mm set the cost where a dimension has none of its own. The first is the leg of an
# angle, and the second is for other dimensions, such as a position.
_DEFAULT_LEG, _DEFAULT_SIZE = 100.0, 30.0
_TOOTH_KINDS = (DimensionKind.TOOTH_THICKNESS, DimensionKind.TOOTH_PROFILE)
_BEARING_FEATURES = ("ring", "eccentricity", "clearance")


class Member(NamedTuple):
    """A dimension with its current tolerance, as allocation sees it.

    Attributes:
        size: The size in mm for which grades and costs are taken.
        anchor: The deviation that stays the same when the tolerance is scaled.
        letter: The letter of its tolerance class of ISO 286, or empty if it has no class.
        process: The cost and the limits of its tolerance, or None if it is locked.
        why: The reason why it is locked, in words for a note. It is empty if the user locked it.
    """

    dimension: Dimension
    tolerance: Tolerance
    size: float
    anchor: float
    letter: str
    process: Process | None
    why: str

    @property
    def key(self) -> str:
        """The key of the specification that this member shares with others.

        A general class does not count as shared, because any of its dimensions may get a tolerance
        of its own.
        """
        d, spec = self.dimension, self.tolerance.specification
        if spec.origin != "general" or spec.key in d.shares:
            return spec.key
        return d.specification.key if d.specification and d.specification.key else d.name

    @property
    def width(self) -> float:
        return self.tolerance.upper - self.tolerance.lower

    def scaled(self, scale: float, grade: int | None = None) -> Tolerance:
        """Return the tolerance scaled about the anchor, with its new text.

        With a `grade`, a class of ISO 286 keeps its letter and takes that grade.
        """
        t, d, anchor = self.tolerance, self.dimension, self.anchor
        lower, upper = (
            round(anchor + scale * (end - anchor), 9) + 0.0 for end in (t.lower, t.upper)
        )
        text = as_text(lower, upper)
        if characteristic_of(t.specification.text):
            text = str(parse_zone(t.specification.text, d.name)._replace(width=2 * upper))
        elif grade and self.letter:
            text = f"{self.letter}{grade}"
            lower, upper = iso286.deviations(self.size, text) or (lower, upper)
        elif d.kind == DimensionKind.CLEARANCE:
            text = "..".join(f"{end:.9f}".rstrip("0").rstrip(".") for end in (lower, upper))
        # A size that is not drawn is known only from its tolerance's text.
        text = f"{t.size:.9g} {text}" if t.size else text
        distribution = parse_distribution(t.distribution, d.name, d.nominal, d.unit, lower, upper)
        spec = replace(t.specification, text=text)
        return Tolerance(
            lower, upper, *distribution.moments(), spec, t.distribution, t.size, distribution
        )


class Step(NamedTuple):
    """A scale that can be written on a drawing, with its grade of ISO 286 if it has one."""

    scale: float
    grade: int | None = None


class Variable:
    """A group of tolerances that are scaled together, and so keep their proportions.

    The current tolerances have the scale 1. `least` and `most` are the limits of the scale. The
    variable is locked if any of its members is.
    """

    def __init__(self, members: Sequence[Member], may_loosen: bool) -> None:
        self.members = members
        self.processes = [m.process for m in members if m.process]
        self.is_locked = len(self.processes) < len(members)
        self.least = self.most = 1.0
        if not self.is_locked:
            pairs = list(zip(self.processes, members, strict=True))
            self.least = max(process.min / m.width for process, m in pairs)
            most = min(process.max / m.width for process, m in pairs)
            may_loosen = may_loosen and not any(map(_would_tighten_its_fit, members))
            self.most = max(most if may_loosen else min(most, 1.0), self.least)

    def steps(self, snap: str) -> list[Step]:
        """Return the grades or the round values within the variable's limits, in rising order.

        If none is within the limits, the only step is the finest scale.
        """
        if self.is_locked:
            return [Step(1.0)]
        if snap == GRADES:
            steps = list(
                filter(None, map(self._step_of_grade, range(FINEST_GRADE, COARSEST_GRADE + 1)))
            )
        else:
            values = (digits * 10.0**power for power in range(-4, 3) for digits in _ROUND_VALUES)
            steps = [Step(value / self._written_value) for value in values]
        margin = 1 + 1e-9
        allowed = [s for s in steps if self.least / margin <= s.scale <= self.most * margin]
        return allowed or [Step(self.least)]

    def nearest(self, steps: Sequence[Step], grade: int) -> Step:
        """Return the coarsest of `steps` that is within this grade, or else the finest."""
        wanted = self._scale_of(grade)
        return next((s for s in reversed(steps) if s.scale <= wanted * (1 + 1e-9)), steps[0])

    def rounded(self, scale: float) -> Step:
        """Return the step for a scale, with its written value rounded down to a few digits.

        A scale of 1 and the finest scale are not rounded.
        """
        if abs(scale - 1) < 1e-9 or scale <= self.least * (1 + 1e-9):
            return Step(1.0 if abs(scale - 1) < 1e-9 else self.least)
        value = scale * self._written_value
        last_digit = max(10.0 ** (math.floor(math.log10(value)) + 1 - _DIGITS), 1e-8)
        return Step(
            max(
                math.floor(value / last_digit + 1e-6) * last_digit / self._written_value, self.least
            )
        )

    def tolerances(self, step: Step) -> dict[str, Tolerance]:
        """Return the tolerances that this step changes, by name."""
        if abs(step.scale - 1) < 1e-9:
            return {}
        return {m.dimension.name: m.scaled(*step) for m in self.members}

    def edits(self, step: Step) -> Iterator[Edit]:
        """Yield the edits that store this step, one for each specification.

        Tolerances that share a specification go on sharing it, if one text can state them all.
        """
        changed, by_key = self.tolerances(step), dict[str, list[Member]]()
        if not changed:
            return
        for member in self.members:
            by_key.setdefault(member.key, []).append(member)
        for key, members in by_key.items():
            texts = {
                m.dimension.name: changed[m.dimension.name].specification.text for m in members
            }
            d, spec = members[0].dimension, members[0].tolerance.specification
            distinct_texts = {_text_for_cad_variable(changed[name]) for name in texts}
            is_named = spec.origin in ("table", "study") or key in d.shares
            is_shared = len(distinct_texts) == 1 and is_named and not spec.is_fit
            drawn = (
                d.specification.key
                if d.specification and spec.origin in ("drawing", "general")
                else ""
            )
            distributions = {
                m.dimension.name: m.tolerance.distribution
                for m in members
                if m.tolerance.distribution
            }
            shared = distinct_texts.pop() if is_shared else ""
            yield Edit(key, shared, texts, spec.origin, drawn, distributions)

    @property
    def _written_value(self) -> float:
        """The value that a drawing shows, which is the number after ±, or else the whole width."""
        first = self.members[0]
        t, sense = first.tolerance, abs(first.tolerance.specification.sense) or 1.0
        is_halved = t.lower < 0 < t.upper and not characteristic_of(t.specification.text)
        return first.width / sense / (2 if is_halved else 1)

    def _scale_of(self, grade: int) -> float:
        """Return the scale that gives this grade of ISO 286.

        If all members have tolerance classes, each takes the grade for its own size, and the
        largest scale is returned. Otherwise they keep their proportions, and the smallest scale is
        returned.
        """
        scales = [grade_width(m.size, m.dimension.unit, grade) / m.width for m in self.members]
        return max(scales) if all(m.letter for m in self.members) else min(scales)

    def _step_of_grade(self, grade: int) -> Step | None:
        """Return the step for a grade, or None if ISO 286 has no such class for some member."""
        scale = self._scale_of(grade)
        if not all(m.letter for m in self.members):
            return self.rounded(scale) if self.members[0].dimension.unit == DEG else Step(scale)
        exists = all(iso286.deviations(m.size, f"{m.letter}{grade}") for m in self.members)
        return Step(scale, grade) if exists else None


def members_of(
    dimensions: Sequence[Dimension],
    tolerances: Mapping[str, Tolerance],
    processes: Mapping[str, str],
) -> list[Member]:
    """Return a member for each dimension that has a tolerance.

    `processes` has the text of each process, by any of the names that `names_of` returns.
    """
    members = []
    for d in (d for d in dimensions if tolerances[d.name].upper > tolerances[d.name].lower):
        t = tolerances[d.name]
        process_text = given_process(d, t, processes)
        size, letter = _costing_size(d, t), _class_letter(d, t)
        lock_reason = _why_always_locked(d, t) or (
            "" if process_text else _why_locked_by_default(d)
        )
        is_fit = d.is_of_fit or bool(letter) or d.gearing is not None
        process = read_process(process_text, d.name, size, d.unit, t.upper - t.lower, is_fit)
        members.append(
            Member(
                d,
                t,
                size,
                _anchor(d, t, letter),
                letter,
                None if lock_reason else process,
                lock_reason,
            )
        )
    return members


def given_process(d: Dimension, t: Tolerance, processes: Mapping[str, str]) -> str:
    """Return the text of the process that is specified for a dimension, or an empty text."""
    texts = {name.lower(): text for name, text in processes.items()}
    return next(filter(None, map(texts.get, names_of(d, t))), "")


def names_of(d: Dimension, t: Tolerance) -> list[str]:
    """Return all the names under which a process can be specified for a dimension.

    They are in lower case. The dimension's own name comes first, and that of its part last.
    """
    keys = (spec.key for spec in (t.specification, d.specification) if spec)
    return [name.lower() for name in (d.name, *d.aliases, *keys, *d.shares, d.owner)]


def grouped(
    members: Sequence[Member], correlations: Sequence[Correlation], definitions: Mapping[str, str]
) -> list[list[Member]]:
    """Return the members in groups that must be scaled together.

    Members are grouped if they share a specification or a correlation, or are the same dimension of
    identical parts. `definitions` says, for each part, what it is an instance of.
    """
    by_name = {member.dimension.name: member for member in members}
    groups = DisjointSets(by_name)
    firsts: dict[Hashable, str] = {}
    for name, member in by_name.items():
        d, key = member.dimension, member.key
        groups.join(
            name,
            firsts.setdefault((key, member.tolerance.specification.is_fit and d.is_hole), name),
        )
        if d.location.elements and d.owner in definitions and not d.gearing:
            elements = frozenset(element.partition(".")[2] for element in d.location.elements)
            text = member.tolerance.specification.text
            identity = definitions[d.owner], elements, d.kind, round(abs(d.nominal), 6), text
            if by_name[first := firsts.setdefault(identity, name)].dimension.owner != d.owner:
                groups.join(name, first)
    for correlation in correlations:
        if names := [name for name in correlation.names if name in by_name]:
            groups.join(*names)
    return [[by_name[name] for name in group] for group in groups.members().values()]


def _text_for_cad_variable(tolerance: Tolerance) -> str:
    """Return the tolerance's text, converted to the CAD variable that sets it if there is one."""
    sense = tolerance.specification.sense
    if not sense or abs(sense - 1) < 1e-6:
        return tolerance.specification.text
    return as_text(*sorted(round(end / sense, 8) for end in (tolerance.lower, tolerance.upper)))


def _costing_size(d: Dimension, t: Tolerance) -> float:
    """Return the size in mm for which the dimension's grade and cost are taken."""
    if d.unit == DEG:
        return d.leg or _DEFAULT_LEG
    return (0.0 if d.kind in _TOOTH_KINDS else t.size or abs(d.nominal)) or d.leg or _DEFAULT_SIZE


def _class_letter(d: Dimension, t: Tolerance) -> str:
    """Return the letter of the dimension's class of ISO 286, or an empty text if it has none."""
    fit = fit_in(t.specification.text)
    code = (
        "" if fit is None else fit.hole if fit.hole and (d.is_hole or not fit.shaft) else fit.shaft
    )
    return re.sub(r"\d", "", code)


def _anchor(d: Dimension, t: Tolerance, letter: str) -> float:
    """Return the deviation that stays the same when the tolerance is scaled.

    A class of ISO 286 keeps its fundamental deviation. A clearance, or a one-sided size of a fit or
    a tooth, keeps the limit that gives the least clearance. Any other tolerance keeps its middle.
    """
    if letter.lower() in ("js", "j"):
        return (t.lower + t.upper) / 2
    if letter:
        return t.upper if letter.islower() == (letter.lower() in UNDERSIZE) else t.lower
    is_one_sided = t.lower >= 0 or t.upper <= 0
    if d.kind == DimensionKind.CLEARANCE or (d.is_of_fit and d.is_hole and is_one_sided):
        return t.lower
    if (d.is_of_fit or d.kind == DimensionKind.TOOTH_THICKNESS) and is_one_sided:
        return t.upper
    return (t.lower + t.upper) / 2


def _would_tighten_its_fit(member: Member) -> bool:
    """Return whether a wider tolerance on this member would reduce the least clearance of a fit."""
    d, t = member.dimension, member.tolerance
    is_fit = d.is_of_fit or bool(member.letter) or d.kind == DimensionKind.TOOTH_THICKNESS
    is_hole = member.letter.isupper() if member.letter else d.is_hole
    return is_fit and member.anchor != (t.lower if is_hole else t.upper)


def _why_always_locked(d: Dimension, t: Tolerance) -> str:
    """Return the reason why a tolerance can never be scaled, or an empty text if it can be."""
    if t.parsed_distribution and (t.parsed_distribution.values or t.parsed_distribution.peak):
        return "have measured values or a shift"
    if t.specification.sense and t.specification.source.count(";"):
        return "are set by several toleranced parameters"
    return "" if d.unit in (MM, DEG) else "are ratios"


def _why_locked_by_default(d: Dimension) -> str:
    """Return the reason why a tolerance is locked unless it has a process, or an empty text."""
    if d.gearing and d.name.rpartition(".")[2] in _BEARING_FEATURES:
        return "are of rolling bearings, which are bought"
    return "are drivers or joints' values" if d.kind == DimensionKind.DRIVER else ""
