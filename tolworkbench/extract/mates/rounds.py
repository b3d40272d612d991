"""Finds the mates on a common axis: pins in holes, threads, and holes in line with no screw."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ...model.geometry import SAME_PLACE, Array, Frame, across, length
from ...model.mate import MateKind
from ...solve.numerics.disjoint_sets import DisjointSets
from ..geometry.faces import OVER_HALF_A_TURN, Round, Span, rounds_of
from ..geometry.pins import FitRule, merged, overlap, overlaps, pin_in_hole
from .found import (
    PARALLEL,
    TOUCHING,
    WIDEST_CLEARANCE,
    Alignment,
    Face,
    FacePair,
    FoundMate,
    frame_at,
    sense_of,
)

_FIT_RULE = FitRule(thinnest=0.6, thickest=1.3)
# Holes that belong together are drawn up to this far out of line, in mm.
_OUT_OF_LINE = 0.25
# A pin that is this many times its hole is a thread. Anything less is a press fit.
_THREAD = 1.02
# A pin with more than this share of clearance is only a relief, if it also has a closer fit.
_RELIEF = 0.05


@dataclass(eq=False, kw_only=True)
class RoundMate(FoundMate):
    """A pin in a hole, or two holes in line. The hole comes first.

    The spans of `rounds` are along the Z axis of the frame, and `span` is the engagement. `offset`
    is how far the first is drawn off the axis of the second. `meeting` is the place along the axis
    that is nearest to where the pin enters another part.
    """

    rounds: tuple[Round, Round]
    span: Span
    offset: Array
    meeting: float = 0.0

    @property
    def has_pin(self) -> bool:
        return not self.rounds[1].is_hole


def are_coaxial(first: Face, second: Face) -> bool:
    """Return whether two cylinders may be a pin in a hole, or holes on one screw."""
    a, b = first.indexed, second.indexed
    if abs(a.direction @ b.direction) < 1 - PARALLEL**2 / 2:
        return False
    small, large = sorted((a.surface.Radius, b.surface.Radius))
    if small < 0.45 * large:
        return False
    return length(_off_axis(second, first)) <= large - small + _OUT_OF_LINE


def round_mates(pairs: Sequence[FacePair], alignment: Alignment) -> Iterator[RoundMate]:
    """Yield the mates of all parts, from the pairs of their cylinders that `are_coaxial`."""
    axes = DisjointSets(face for pair in pairs for face in pair)
    for pair in pairs:
        axes.join(*pair)
    for faces in axes.members().values():
        yield from _Axis(faces, alignment).mates()


def _off_axis(face: Face, other: Face) -> Array:
    """Return how far a face's axis is from that of another, at one end of the face."""
    own = face.indexed
    end = own.origin + (own.ends[0] - own.origin) @ own.direction * own.direction
    return across(end - other.indexed.origin, other.indexed.direction)


class _Axis:
    """The holes and pins of all parts on one axis."""

    def __init__(self, faces: Sequence[Face], alignment: Alignment) -> None:
        self._alignment = alignment
        direction = alignment.direction(faces[0].indexed.direction)
        self._frame = frame_at(faces[0].indexed.origin, direction * sense_of(direction))
        self._faces = {face.title: face for face in faces}
        groups: list[list[Face]] = []
        for face in sorted(faces, key=lambda face: (face.body.name, face.indexed.number)):
            on_same_line = (
                group
                for group in groups
                if group[0].body is face.body and length(_off_axis(face, group[0])) < TOUCHING
            )
            if (group := next(on_same_line, None)) is None:
                groups.append([face])
            else:
                group.append(face)
        rounds = [r for g in groups for r in rounds_of(g[0].body, self._frame, g, math.pi - 1e-3)]
        self._rounds = [r for r in rounds if r.turn > OVER_HALF_A_TURN or _is_split(r, rounds)]

    def mates(self) -> Iterator[RoundMate]:
        holes = [r for r in self._rounds if r.is_hole]
        pins = [(pin, pin.span) for pin in self._rounds if not pin.is_hole]
        engaged = [
            (hole, pin, span)
            for (hole, (low, high)), (pin, ends) in itertools.product(
                [(hole, hole.span) for hole in holes], pins
            )
            if ends[0] < high and low < ends[1]
            if hole.body is not pin.body and (match := pin_in_hole(hole, pin, _FIT_RULE))
            for span in _without_grooves(match.spans, pin.diameter)
            if not self._is_shielded(hole, pin, span)
        ]
        tightest: defaultdict[frozenset[object], float] = defaultdict(lambda: math.inf)
        for hole, pin, _ in engaged:
            parts = frozenset([hole.body, pin.body])
            tightest[parts] = min(tightest[parts], hole.diameter - pin.diameter)
        for hole, pin, span in engaged:
            gap = hole.diameter - pin.diameter
            closest = tightest[frozenset([hole.body, pin.body])]
            if gap <= max(_RELIEF * hole.diameter, closest + SAME_PLACE):
                others = [
                    s for h, p, s in engaged if p.body is pin.body and h.body is not hole.body
                ]
                kind = MateKind.THREAD if pin.diameter > _THREAD * hole.diameter else MateKind.PIN
                if mate := self._mate(kind, (hole, pin), (span, span), _meeting(span, others)):
                    yield mate
        yield from self._holes_in_line(holes, engaged)

    def _is_shielded(self, hole: Round, pin: Round, span: Span) -> bool:
        """Return whether a third part, such as a bush, lies between a pin and a hole."""
        return any(
            other.body not in (hole.body, pin.body)
            and pin.diameter - SAME_PLACE < other.diameter < hole.diameter + SAME_PLACE
            and abs(other.diameter - (hole if other.is_hole else pin).diameter) > SAME_PLACE
            and _covered([land.span for land in other.lands], span) > (span[1] - span[0]) / 4
            for other in self._rounds
        )

    def _holes_in_line(
        self, holes: Sequence[Round], engaged: Sequence[tuple[Round, Round, Span]]
    ) -> Iterator[RoundMate]:
        """Yield a mate for each two empty holes of different parts that follow each other."""
        stretches = [
            (hole, span)
            for hole in holes
            for span in _without_grooves(merged([land.span for land in hole.lands]), hole.diameter)
        ]
        filled = {
            hole.body: None
            for hole, span in stretches
            if any(other is hole and overlap(span, within) for other, _, within in engaged)
        }
        # Of a hole and its counterbore, only the narrower guides the screw.
        narrowest = {
            hole.body: hole.diameter for hole in sorted(holes, key=lambda hole: -hole.diameter)
        }
        empty = sorted(
            (
                s
                for s in stretches
                if s[0].body not in filled and s[0].diameter == narrowest[s[0].body]
            ),
            key=lambda stretch: stretch[1],
        )
        chain: list[float] = []
        for (first, below), (second, above) in itertools.pairwise(empty):
            is_next = -TOUCHING <= above[0] - below[1] <= WIDEST_CLEARANCE
            mate = None
            if is_next and first.body is not second.body:
                meeting = (below[1] + above[0]) / 2
                mate = self._mate(MateKind.SCREW, (first, second), (below, above), meeting)
            if mate is None:
                chain = []
                continue
            chain += [second.diameter] if chain else [first.diameter, second.diameter]
            mate.chain = chain
            yield mate

    def _mate(
        self, kind: MateKind, rounds: tuple[Round, Round], spans: tuple[Span, Span], meeting: float
    ) -> RoundMate | None:
        """Return the mate of two rounds over these spans, or None if they are out of line."""
        is_screw = kind is MateKind.SCREW
        middle = meeting if is_screw else sum(spans[0]) / 2
        first, second = (_around(r, span, middle) for r, span in zip(rounds, spans, strict=True))
        faces = [tuple(self._faces[land.target.title] for land in r.lands) for r in (first, second)]
        z = self._frame.z
        level = self._frame.origin @ z + middle
        centres = [
            own.origin + own.direction * (level - own.origin @ z) / (own.direction @ z)
            for own in (side[0].indexed for side in faces)
        ]
        offset, gap = centres[0] - centres[1], first.diameter - second.diameter
        if length(offset) > (abs(gap) if is_screw else max(gap, 0.0)) / 2 + _OUT_OF_LINE:
            return None
        frame: Frame = replace(self._frame, origin=self._alignment.on_axis(centres[1], z))
        return RoundMate(
            kind,
            (faces[0], faces[1]),
            frame,
            0.0 if is_screw else round(gap, 6) + 0.0,
            first.diameter,
            rounds=(first, second),
            span=(spans[0][0] - middle, spans[1][1] - middle),
            offset=offset,
            meeting=meeting - middle,
        )


def _is_split(half: Round, rounds: Sequence[Round]) -> bool:
    """Return whether half a hole has its other half in another part, as under a bearing's cap.

    The end of a slot has not.
    """
    return half.is_hole and any(
        other.is_hole
        and other.body is not half.body
        and other.turn <= OVER_HALF_A_TURN
        and abs(other.diameter - half.diameter) < TOUCHING
        and overlaps(half, other)
        for other in rounds
    )


def _without_grooves(spans: Sequence[Span], diameter: float) -> list[Span]:
    """Return the spans, with those that only a groove separates joined into one."""
    margin = diameter / 8
    widened = merged([(low - margin, high + margin) for low, high in spans])
    return [(low + margin, high - margin) for low, high in widened]


def _covered(spans: Sequence[Span], span: Span) -> float:
    shared = filter(None, (overlap(each, span) for each in merged(spans)))
    return sum(high - low for low, high in shared)


def _meeting(span: Span, others: Sequence[Span]) -> float:
    """Return the place in a span that is nearest to others, or its middle if they surround it."""
    middle = sum(span) / 2
    sides = {sum(other) / 2 > middle for other in others}
    return span[sides.pop()] if len(sides) == 1 else middle


def _around(whole: Round, span: Span, middle: float) -> Round:
    """Return a round with only its lands in a span, largest first and measured from `middle`."""
    lands = sorted(
        (land for land in whole.lands if overlap(land.span, span)),
        key=lambda land: -round(land.turn * (land.span[1] - land.span[0]), 6),
    )
    moved = (land._replace(span=(land.span[0] - middle, land.span[1] - middle)) for land in lands)
    return whole._replace(lands=tuple(moved))
