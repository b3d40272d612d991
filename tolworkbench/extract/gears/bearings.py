"""Finds a shaft's bearings, gear seats and end journals on the round faces along its axis."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...model.geometry import SAME_PLACE
from ...model.mechanism import Body, Pair, PairKind
from ...model.train import Bearing, Gear, GearSeat, Journal, Shaft, Surface
from ...model.words import listed
from ...solve.gears.statics import frame_at
from ...solve.joints.equations import centre
from ..geometry.faces import Faces, Round
from ..geometry.pins import FitRule, PinInHole, mates, overlap

# A pin is a fit from 20 % of clearance to just under 2 % of interference.
_FIT = FitRule(0.8, math.nextafter(1.02, 0.0))
# A cover or a seal stands this much further off the shaft than its bearings do, in mm.
_COVER_GAP = 0.1
# If a shaft needs a second bearing, a bore with up to this share of clearance is taken as one.
_LOOSE_FIT = 0.05
_NOT_A_BEARING = re.compile("seal|o.?ring|circlip|washer|shim|spacer|cover", re.I)


class BearingFinder:
    """A search for the bearings, gear seats and journals of one shaft, whose parts are `bodies`.

    `rings` collects the parts that are found to be bearing rings, and `carried` the parts of the
    shaft that the bearings carry.
    """

    def __init__(
        self, faces: Faces, shaft: Shaft, bodies: Sequence[Body], pairs: Sequence[Pair] = ()
    ) -> None:
        self._faces, self._shaft, self._bodies, self._pairs = faces, shaft, bodies, pairs
        self.notes: list[str] = []
        self._axis = frame_at(shaft, 0.0)
        self.rings: list[Body] = []
        self.carried: list[Body] = []

    def bearings(
        self,
        host: str,
        joints: Sequence[Pair],
        hosts: Sequence[Body],
        possible_rings: Sequence[Body],
    ) -> list[Bearing]:
        """Return the shaft's bearings in the parts `hosts`, which `joints` lead to.

        Any part in `possible_rings` may itself be a bearing. Such parts are looked for first, and
        then plain bores. A joint with neither near it may count as a bearing of zero width.
        """
        bearings = list(self._ring_bearings(host, joints, hosts, possible_rings))
        shaft_parts, host_parts = (
            [b for b in side if b not in self.rings] for side in (self._bodies, hosts)
        )
        candidates = [*self._mates(host_parts, shaft_parts), *self._mates(shaft_parts, host_parts)]
        for mate in self._plain_mates(candidates, len(bearings)):
            is_inverted = mate.hole.body in shaft_parts
            self.carried.append((mate.hole if is_inverted else mate.pin).body)
            carrying = _surface(mate, mate.pin if is_inverted else mate.hole)
            bearings.append(self._bearing("", host, mate, carrying, False, is_inverted))
        positions = {
            pair: float((centre(pair) - self._shaft.origin) @ self._shaft.axis) for pair in joints
        }
        for pair in sorted(
            joints, key=lambda pair: min([0.0, *(-abs(b.at - positions[pair]) for b in bearings)])
        ):
            is_apart = all(abs(b.at - positions[pair]) > b.width + SAME_PLACE for b in bearings)
            if is_apart and (len(bearings) < 2 or not any(b.width for b in bearings)):
                shaft_part, host_part = (
                    pair.bodies if pair.bodies[0] in self._bodies else pair.bodies[::-1]
                )
                self.carried.append(shaft_part)
                hole, pin = Surface(host_part.name), Surface(shaft_part.name)
                bearings.append(
                    Bearing("", "", positions[pair], hole, pin, hole, host, is_rolling=False)
                )
        bearings = list(
            _with_joints(sorted(bearings, key=lambda bearing: bearing.at), positions, self.rings)
        )
        bearings = [replace(b, mounts=self._mounts(b.carrying, hosts)) for b in bearings]
        if len(bearings) > 2:
            self.notes.append(
                f"All of {listed(b.name for b in bearings)} are taken as bearings of one shaft. "
                "If one is a seal or a cover, give it the type none in the gear layout."
            )
        return bearings

    def _mounts(self, carrying: Surface, hosts: Sequence[Body]) -> tuple[Surface, ...]:
        """Return `carrying`, and then each bore on the axis that holds the part before it."""
        mounts = [carrying]
        for mount in mounts:
            inner = [body for body in hosts if body.name == mount.part]
            outer = [body for body in hosts if all(body.name != m.part for m in mounts)]
            if mate := min(self._mates(outer, inner), key=lambda m: m.gap, default=None):
                mounts.append(_surface(mate, mate.hole))
        return tuple(mounts)

    def _plain_mates(self, candidates: Sequence[PinInHole], ring_count: int) -> list[PinInHole]:
        """Return the candidates that are plain bearings, and note the others as covers.

        `ring_count` is the number of bearings that are parts of their own. With two or more of
        those, every bore is that of a cover. Otherwise the tightest bores carry the shaft.
        """
        kept: list[PinInHole] = []
        if ring_count < 2:
            for mate in sorted(candidates, key=lambda m: m.gap):
                is_as_tight = mate.gap <= max(kept[0].gap if kept else 0.0, 0.0) + _COVER_GAP
                is_needed = (
                    ring_count + len(kept) < 2 and mate.gap < _LOOSE_FIT * mate.hole.diameter
                )
                if is_as_tight or is_needed or not (kept or ring_count):
                    kept.append(mate)
        if covers := [mate for mate in candidates if not any(mate is other for other in kept)]:
            faces = listed(_surface(mate, mate.hole).elements[0] for mate in covers)
            self.notes.append(
                f"These bores are taken as covers, which carry nothing: {faces}. If one is a "
                "bearing, add it in the gear layout."
            )
        return kept

    def seat(self, body: Body, shaft: Body, joints: Sequence[Pair]) -> GearSeat:
        """Return the seat on which a part with gears is fixed to the other parts of its shaft."""
        others = [other for other in self._bodies if other is not body and other not in self.rings]
        names = tuple(pair.name for pair in joints if body in pair.bodies)
        candidates = [*self._mates([body], others), *self._mates(others, [body])]
        if not candidates:
            return GearSeat(
                body.name, Surface(body.name), Surface(shaft.name), Surface(shaft.name), names
            )
        mate = max(candidates, key=lambda m: m.span[1] - m.span[0])
        hole, pin = _surface(mate, mate.hole), _surface(mate, mate.pin)
        return GearSeat(body.name, hole, pin, pin if mate.hole.body is body else hole, names)

    def journals(self, body: Body, sections: Sequence[Bearing | Gear]) -> list[Journal]:
        """Return the ends of the shaft that stand well clear of its last bearing or gear."""
        journals = []
        for side, sense in enumerate((-1, 1)):
            last = max((sense * s.at + s.width / 2 for s in sections), default=0.0)
            ends = [
                (sense * r.span[side], r)
                for r in self._faces.cylinders(body, self._axis)
                if not r.is_hole
            ]
            reach, cylinder = max(ends, key=lambda end: end[0], default=(last, None))
            if cylinder and reach - last > cylinder.diameter / 2:
                land = max(cylinder.lands, key=lambda land: sense * land.span[side])
                surface = Surface(body.name, cylinder.diameter, (land.target.title,))
                journals.append(Journal(f"{body.name}.end", body.name, sense * reach, surface))
        numbered = [replace(j, name=f"{j.name}{n}") for n, j in enumerate(journals, 1)]
        return numbered if journals[1:] else journals

    def _mates(self, outer: Sequence[Body], inner: Sequence[Body]) -> Iterator[PinInHole]:
        """Yield each stretch of the axis where a pin of `inner` is in a hole of `outer`."""
        for mate in mates(self._faces, outer, inner, _FIT, self._axis):
            yield from mate.each_span()

    def _ring_bearings(
        self,
        host: str,
        joints: Sequence[Pair],
        hosts: Sequence[Body],
        possible_rings: Sequence[Body],
    ) -> Iterator[Bearing]:
        """Yield the bearings that are parts of their own: rolling bearings and bushes.

        A candidate is the mate at a ring's bore, the mate at its rim, and whether the host is on
        the inside.
        """
        candidates = []
        for ring, is_inverted in itertools.product(possible_rings, (False, True)):
            inside, outside = (hosts, self._bodies) if is_inverted else (self._bodies, hosts)
            mate_pairs = itertools.product(
                self._mates([ring], inside), self._mates(outside, [ring])
            )
            fitting = [
                (a, b)
                for a, b in mate_pairs
                if overlap(a.span, b.span) and b.gap < 2 * _COVER_GAP + 0.01 * b.pin.diameter
            ]
            if fitting:
                candidates.append((*min(fitting, key=lambda fits: fits[0].gap), is_inverted))
        for pair, is_inverted in itertools.product(joints, (False, True)):
            # The two rings of a bearing may be separate parts, with the joint between them.
            inside, outside = (hosts, self._bodies) if is_inverted else (self._bodies, hosts)
            inner, outer = pair.bodies if pair.bodies[0] in inside else pair.bodies[::-1]
            if {inner, outer} <= set(possible_rings) and not any(self._mates([outer], [inner])):
                mate_pairs = itertools.product(
                    self._mates([inner], inside), self._mates(outside, [outer])
                )
                engaged = [(a, b, is_inverted) for a, b in mate_pairs if overlap(a.span, b.span)]
                candidates += engaged[:1]
        # A sleeve or a cap round a bearing looks like one too, so the innermost come first.
        for bore, rim, is_inverted in sorted(candidates, key=lambda c: c[0].hole.diameter):
            ring = rim.pin.body
            if bore.pin.body in self.rings or ring in self.rings or bore.gap > 5 * _COVER_GAP:
                continue
            self.rings += {bore.hole.body, ring}
            if _NOT_A_BEARING.search(ring.label) and "bearing" not in ring.label.lower():
                self.notes.append(f"{ring} is taken, by its name, to be no bearing.")
                continue
            self.carried.append((rim.hole if is_inverted else bore.pin).body)
            carrying = _surface(bore, bore.pin) if is_inverted else _surface(rim, rim.hole)
            runs_inside = any({ring, bore.pin.body} == set(pair.bodies) for pair in joints)
            is_bush = runs_inside and bore.gap > SAME_PLACE
            bearing = self._bearing(
                ring.name, host, bore if is_bush else rim, carrying, not is_bush, is_inverted
            )
            loose, tight = (
                tuple(
                    p.name for p in self._pairs if set(p.bodies) == {mate.hole.body, mate.pin.body}
                )
                for mate in ((bore, rim) if is_bush else (rim, bore))
            )
            yield replace(bearing, aliases=(ring.label,), joints=loose, tight_joints=tight)

    def _bearing(
        self,
        name: str,
        host: str,
        mate: PinInHole,
        carrying: Surface,
        is_rolling: bool,
        is_inverted: bool,
    ) -> Bearing:
        (low, high), hole, pin = mate.span, _surface(mate, mate.hole), _surface(mate, mate.pin)
        at, width = (low + high) / 2, high - low
        return Bearing(
            name, "", at, hole, pin, carrying, host, width, is_rolling, False, is_inverted
        )


def _with_joints(
    bearings: Sequence[Bearing], positions: dict[Pair, float], rings: Sequence[Body]
) -> Iterator[Bearing]:
    """Yield each bearing with its joints, its name, and whether it locates the shaft.

    A bearing belongs to its nearest joint, and takes that joint's name unless it is a part of its
    own. `positions` has the position of each joint along the shaft.
    """
    joints = [min(positions, key=lambda pair: abs(positions[pair] - b.at)) for b in bearings]
    nearest_bearings = {
        pair: min(bearings, key=lambda b: abs(at - b.at)) for pair, at in positions.items()
    }
    for index, (bearing, pair) in enumerate(zip(bearings, joints, strict=True)):
        number = f".{joints[: index + 1].count(pair)}" if joints.count(pair) > 1 else ""
        nearby = [other for other in positions if nearest_bearings[other] is bearing]
        direct = (other.name for other in (pair, *nearby) if not set(other.bodies) & set(rings))
        yield replace(
            bearing,
            name=bearing.name or f"{pair.name}{number}",
            joints=tuple(dict.fromkeys([*bearing.joints, *direct])),
            is_locating=any(other.kind is PairKind.REVOLUTE for other in nearby),
        )


def _surface(mate: PinInHole, side: Round) -> Surface:
    """Return the faces of the mate's hole or pin that lie where the two are engaged."""
    lands = (land for land in side.lands if overlap(land.span, mate.span))
    return Surface(side.body.name, side.diameter, tuple(land.target.title for land in lands))
