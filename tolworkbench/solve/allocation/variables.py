"""What allocation can change: groups of tolerances that are scaled together, and their texts."""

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
from ...standards.distributions import scatter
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
_ROUND = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
# The size that is costed where a dimension has none of its own: an angle's leg, and a position.
_LEG, _SIZE = 100.0, 30.0
_OF_TEETH = (DimensionKind.TOOTH_THICKNESS, DimensionKind.TOOTH_PROFILE)
_BOUGHT = ("ring", "eccentricity", "clearance")


class Member(NamedTuple):
    """A dimension with today's tolerance, which is scaled about the deviation `anchor`.

    With no `process` it is locked, for the reason `why`. `letter` is that of its class of ISO 286.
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
        """A general class is no shared specification: any of its dimensions may leave it."""
        d, given = self.dimension, self.tolerance.specification
        if given.origin != "general" or given.key in d.shares:
            return given.key
        return d.specification.key if d.specification and d.specification.key else d.name

    @property
    def width(self) -> float:
        return self.tolerance.upper - self.tolerance.lower

    def scaled(self, scale: float, grade: int | None = None) -> Tolerance:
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
        shape = scatter(t.distribution, d.name, d.nominal, d.unit, lower, upper)
        given = replace(t.specification, text=text)
        return Tolerance(lower, upper, *shape.moments(), given, t.distribution, t.size, shape)


class Step(NamedTuple):
    """A scale that can be written down, with its grade of ISO 286 if it is one."""

    scale: float
    grade: int | None = None


class Variable:
    """Tolerances that keep their proportions. Today's have the scale 1."""

    def __init__(self, members: Sequence[Member], may_loosen: bool) -> None:
        self.members = members
        self.processes = [own.process for own in members if own.process]
        self.is_locked = len(self.processes) < len(members)
        self.least = self.most = 1.0
        if not self.is_locked:
            pairs = list(zip(self.processes, members, strict=True))
            self.least = max(process.min / own.width for process, own in pairs)
            most = min(process.max / own.width for process, own in pairs)
            may_loosen = may_loosen and not any(map(_would_tighten_its_fit, members))
            self.most = max(most if may_loosen else min(most, 1.0), self.least)

    def steps(self, snap: str) -> list[Step]:
        """In rising order, and within the limits. With none there, it is left at its finest."""
        if self.is_locked:
            return [Step(1.0)]
        if snap == GRADES:
            found = list(filter(None, map(self._graded, range(FINEST_GRADE, COARSEST_GRADE + 1))))
        else:
            stack_up = (figure * 10.0**power for power in range(-4, 3) for figure in _ROUND)
            found = [Step(figure / self._written) for figure in stack_up]
        margin = 1 + 1e-9
        return [s for s in found if self.least / margin <= s.scale <= self.most * margin] or [
            Step(self.least)
        ]

    def nearest(self, steps: Sequence[Step], grade: int) -> Step:
        """Of its steps in grades, the coarsest that is within this grade, or the finest."""
        wanted = self._scale_of(grade)
        return next((s for s in reversed(steps) if s.scale <= wanted * (1 + 1e-9)), steps[0])

    def rounded(self, scale: float) -> Step:
        """Down to a few digits, unless it stays as it is or is at its finest."""
        if abs(scale - 1) < 1e-9 or scale <= self.least * (1 + 1e-9):
            return Step(1.0 if abs(scale - 1) < 1e-9 else self.least)
        figure = scale * self._written
        unit = max(10.0 ** (math.floor(math.log10(figure)) + 1 - _DIGITS), 1e-8)
        return Step(max(math.floor(figure / unit + 1e-6) * unit / self._written, self.least))

    def tolerances(self, step: Step) -> dict[str, Tolerance]:
        """Those that change."""
        if abs(step.scale - 1) < 1e-9:
            return {}
        return {own.dimension.name: own.scaled(*step) for own in self.members}

    def edits(self, step: Step) -> Iterator[Edit]:
        """Tolerances that share a specification go on sharing it, where one text can say them."""
        new, by_key = self.tolerances(step), dict[str, list[Member]]()
        for own in self.members if new else ():
            by_key.setdefault(own.key, []).append(own)
        for key, members in by_key.items():
            texts = {
                own.dimension.name: new[own.dimension.name].specification.text for own in members
            }
            d, given = members[0].dimension, members[0].tolerance.specification
            alike = {_for_its_variable(new[name]) for name in texts}
            is_named = given.origin in ("table", "study") or key in d.shares
            is_shared = len(alike) == 1 and is_named and not given.is_fit
            drawn = (
                d.specification.key
                if d.specification and given.origin in ("drawing", "general")
                else ""
            )
            kept = {
                own.dimension.name: own.tolerance.distribution
                for own in members
                if own.tolerance.distribution
            }
            yield Edit(key, alike.pop() * is_shared, texts, given.origin, drawn, kept)

    @property
    def _written(self) -> float:
        """The figure that a drawing shows: that after ±, or else the whole width."""
        first = self.members[0]
        t, sense = first.tolerance, abs(first.tolerance.specification.sense) or 1.0
        is_halved = t.lower < 0 < t.upper and not characteristic_of(t.specification.text)
        return first.width / sense / (2 if is_halved else 1)

    def _scale_of(self, grade: int) -> float:
        """Classes each take the grade for their own size. Others keep one width, the narrowest."""
        scales = [grade_width(m.size, m.dimension.unit, grade) / m.width for m in self.members]
        return max(scales) if all(own.letter for own in self.members) else min(scales)

    def _graded(self, grade: int) -> Step | None:
        scale = self._scale_of(grade)
        if not all(own.letter for own in self.members):
            return self.rounded(scale) if self.members[0].dimension.unit == DEG else Step(scale)
        exists = all(iso286.deviations(own.size, f"{own.letter}{grade}") for own in self.members)
        return Step(scale, grade) if exists else None


def members_of(
    dimensions: Sequence[Dimension],
    tolerances: Mapping[str, Tolerance],
    processes: Mapping[str, str],
) -> list[Member]:
    """Those that have a tolerance. `processes` are by any name that a dimension answers to."""
    found = []
    for d in (d for d in dimensions if tolerances[d.name].upper > tolerances[d.name].lower):
        t = tolerances[d.name]
        given = given_process(d, t, processes)
        size, letter = _size(d, t), _letter(d, t)
        why = _must_stay(d, t) or ("" if given else _should_stay(d))
        is_fit = d.is_of_fit or bool(letter) or d.gearing is not None
        process = read_process(given, d.name, size, d.unit, t.upper - t.lower, is_fit)
        found.append(
            Member(d, t, size, _anchor(d, t, letter), letter, None if why else process, why)
        )
    return found


def given_process(d: Dimension, t: Tolerance, processes: Mapping[str, str]) -> str:
    texts = {name.lower(): text for name, text in processes.items()}
    return next(filter(None, map(texts.get, names_of(d, t))), "")


def names_of(d: Dimension, t: Tolerance) -> list[str]:
    """All that a process may be given to for this dimension, its own first and its part last."""
    keys = (given.key for given in (t.specification, d.specification) if given)
    return [name.lower() for name in (d.name, *d.aliases, *keys, *d.shares, d.owner)]


def grouped(
    members: Sequence[Member], correlations: Sequence[Correlation], definitions: Mapping[str, str]
) -> list[list[Member]]:
    """Those that share a specification or a correlation, or are one dimension of like parts.

    `definitions` has, for each part, what it is an instance of.
    """
    by_name = {own.dimension.name: own for own in members}
    groups = DisjointSets(by_name)
    firsts: dict[Hashable, str] = {}
    for name, own in by_name.items():
        d, key = own.dimension, own.key
        groups.join(
            name, firsts.setdefault((key, own.tolerance.specification.is_fit and d.is_hole), name)
        )
        if d.location.elements and d.owner in definitions and not d.gearing:
            elements = frozenset(element.partition(".")[2] for element in d.location.elements)
            text = own.tolerance.specification.text
            same = definitions[d.owner], elements, d.kind, round(abs(d.nominal), 6), text
            if by_name[first := firsts.setdefault(same, name)].dimension.owner != d.owner:
                groups.join(name, first)
    for correlation in correlations:
        if names := [name for name in correlation.names if name in by_name]:
            groups.join(*names)
    return [[by_name[name] for name in own] for own in groups.members().values()]


def _for_its_variable(tolerance: Tolerance) -> str:
    sense = tolerance.specification.sense
    if not sense or abs(sense - 1) < 1e-6:
        return tolerance.specification.text
    return as_text(*sorted(round(end / sense, 8) for end in (tolerance.lower, tolerance.upper)))


def _size(d: Dimension, t: Tolerance) -> float:
    if d.unit == DEG:
        return d.leg or _LEG
    return (0.0 if d.kind in _OF_TEETH else t.size or abs(d.nominal)) or d.leg or _SIZE


def _letter(d: Dimension, t: Tolerance) -> str:
    fit = fit_in(t.specification.text)
    code = (
        "" if fit is None else fit.hole if fit.hole and (d.is_hole or not fit.shaft) else fit.shaft
    )
    return re.sub(r"\d", "", code)


def _anchor(d: Dimension, t: Tolerance, letter: str) -> float:
    """A class keeps its fundamental deviation, and a one-sided clearance its least."""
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
    d, t = member.dimension, member.tolerance
    is_fit = d.is_of_fit or bool(member.letter) or d.kind == DimensionKind.TOOTH_THICKNESS
    is_hole = member.letter.isupper() if member.letter else d.is_hole
    return is_fit and member.anchor != (t.lower if is_hole else t.upper)


def _must_stay(d: Dimension, t: Tolerance) -> str:
    if t.scatter and (t.scatter.values or t.scatter.peak):
        return "have measured values or a shift"
    if t.specification.sense and t.specification.source.count(";"):
        return "are set by several toleranced parameters"
    return "" if d.unit in (MM, DEG) else "are ratios"


def _should_stay(d: Dimension) -> str:
    if d.gearing and d.name.rpartition(".")[2] in _BOUGHT:
        return "are of rolling bearings, which are bought"
    return "are drivers or joints' values" if d.kind == DimensionKind.DRIVER else ""
