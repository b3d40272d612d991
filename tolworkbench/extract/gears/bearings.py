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
from ..geometry.mates import FitRule, Mate, mates, overlap

# A pin is a fit from 20 % of clearance to just under 2 % of interference.
_FIT = FitRule(0.8, math.nextafter(1.02, 0.0))
# A cover or a seal stands this much further off the shaft than its bearings do, in mm.
_CLEAR = 0.1
# A shaft that needs a second bearing finds it in a bore of up to this share of clearance.
_LOOSE_FIT = 0.05
_NO_BEARING = re.compile("seal|o.?ring|circlip|washer|shim|spacer|cover", re.I)


class BearingFinder:
    """`rings` are the parts that were found to be bearings, and `carried` those that they carry."""

    def __init__(
        self, faces: Faces, shaft: Shaft, bodies: Sequence[Body], pairs: Sequence[Pair] = ()
    ) -> None:
        self._faces, self._shaft, self._bodies, self._pairs = faces, shaft, bodies, pairs
        self.notes: list[str] = []
        self._axis = frame_at(shaft, 0.0)
        self.rings: list[Body] = []
        self.carried: list[Body] = []

    def bearings(
        self, host: str, joints: Sequence[Pair], hosts: Sequence[Body], spare: Sequence[Body]
    ) -> list[Bearing]:
        """Those in the parts `hosts`, which `joints` lead to. Any of `spare` may be a bearing."""
        found = list(self._rolling(host, joints, hosts, spare))
        own, others = ([b for b in side if b not in self.rings] for side in (self._bodies, hosts))
        for mate in self._plain([*self._mates(others, own), *self._mates(own, others)], len(found)):
            is_inverted = mate.hole.body in own
            self.carried.append((mate.hole if is_inverted else mate.pin).body)
            carrying = _surface(mate, mate.pin if is_inverted else mate.hole)
            found.append(self._bearing("", host, mate, carrying, False, is_inverted))
        places = {
            pair: float((centre(pair) - self._shaft.origin) @ self._shaft.axis) for pair in joints
        }
        for pair in sorted(
            joints, key=lambda pair: min([0.0, *(-abs(b.at - places[pair]) for b in found)])
        ):
            is_apart = all(abs(b.at - places[pair]) > b.width + SAME_PLACE for b in found)
            if is_apart and (len(found) < 2 or not any(b.width for b in found)):
                mine, theirs = pair.bodies if pair.bodies[0] in self._bodies else pair.bodies[::-1]
                self.carried.append(mine)
                hole, pin = Surface(theirs.name), Surface(mine.name)
                found.append(Bearing("", "", places[pair], hole, pin, hole, host, is_rolling=False))
        found = list(_named(sorted(found, key=lambda bearing: bearing.at), places, self.rings))
        if len(found) > 2:
            self.notes.append(
                f"All of {listed(own.name for own in found)} are taken as bearings of one shaft. "
                "If one is a seal or a cover, give it the type none in the gear layout."
            )
        return found

    def _plain(self, candidates: Sequence[Mate], rolling: int) -> list[Mate]:
        """Beside two rolling bearings, a bore is a cover's. Otherwise the tightest ones carry."""
        kept: list[Mate] = []
        for mate in sorted(candidates, key=lambda own: own.gap) if rolling < 2 else ():
            is_as_tight = mate.gap <= max(kept[0].gap if kept else 0.0, 0.0) + _CLEAR
            is_needed = rolling + len(kept) < 2 and mate.gap < _LOOSE_FIT * mate.hole.diameter
            kept += [mate] * bool(is_as_tight or is_needed or not (kept or rolling))
        if left := [mate for mate in candidates if not any(mate is own for own in kept)]:
            faces = listed(_surface(mate, mate.hole).elements[0] for mate in left)
            self.notes.append(
                f"These bores are taken as covers, which carry nothing: {faces}. If one is a "
                "bearing, add it in the gear layout."
            )
        return kept

    def seat(self, body: Body, shaft: Body, joints: Sequence[Pair]) -> GearSeat:
        """How a part with gears is fixed to the others."""
        others = [other for other in self._bodies if other is not body and other not in self.rings]
        names = tuple(pair.name for pair in joints if body in pair.bodies)
        candidates = [*self._mates([body], others), *self._mates(others, [body])]
        if not candidates:
            return GearSeat(
                body.name, Surface(body.name), Surface(shaft.name), Surface(shaft.name), names
            )
        mate = max(candidates, key=lambda own: own.span[1] - own.span[0])
        hole, pin = _surface(mate, mate.hole), _surface(mate, mate.pin)
        return GearSeat(body.name, hole, pin, pin if mate.hole.body is body else hole, names)

    def journals(self, body: Body, sections: Sequence[Bearing | Gear]) -> list[Journal]:
        """The ends of the shaft that stand well clear of its last bearing or gear."""
        found = []
        for side, sense in enumerate((-1, 1)):
            last = max((sense * own.at + own.width / 2 for own in sections), default=0.0)
            ends = [
                (sense * r.span[side], r)
                for r in self._faces.cylinders(body, self._axis)
                if not r.is_hole
            ]
            reach, own = max(ends, key=lambda end: end[0], default=(last, None))
            if own and reach - last > own.diameter / 2:
                land = max(own.lands, key=lambda land: sense * land.span[side])
                surface = Surface(body.name, own.diameter, (land.target.title,))
                found.append(Journal(f"{body.name}.end", body.name, sense * reach, surface))
        numbered = [replace(own, name=f"{own.name}{n}") for n, own in enumerate(found, 1)]
        return numbered if found[1:] else found

    def _mates(self, outer: Sequence[Body], inner: Sequence[Body]) -> Iterator[Mate]:
        for mate in mates(self._faces, outer, inner, _FIT, self._axis):
            yield from mate.each_span()

    def _rolling(
        self, host: str, joints: Sequence[Pair], hosts: Sequence[Body], spare: Sequence[Body]
    ) -> Iterator[Bearing]:
        found = []
        for ring, is_inverted in itertools.product(spare, (False, True)):
            inside, outside = (hosts, self._bodies) if is_inverted else (self._bodies, hosts)
            both = itertools.product(self._mates([ring], inside), self._mates(outside, [ring]))
            fitting = [
                (a, b)
                for a, b in both
                if overlap(a.span, b.span) and b.gap < 2 * _CLEAR + 0.01 * b.pin.diameter
            ]
            if fitting:
                found.append((*min(fitting, key=lambda own: own[0].gap), is_inverted))
        for pair, is_inverted in itertools.product(joints, (False, True)):
            # Two rings that are parts of their own, with the joint between them.
            inside, outside = (hosts, self._bodies) if is_inverted else (self._bodies, hosts)
            inner, outer = pair.bodies if pair.bodies[0] in inside else pair.bodies[::-1]
            if {inner, outer} <= set(spare) and not any(self._mates([outer], [inner])):
                both = itertools.product(
                    self._mates([inner], inside), self._mates(outside, [outer])
                )
                found += [(a, b, is_inverted) for a, b in both if overlap(a.span, b.span)][:1]
        # A sleeve or a cap round a bearing looks like one too, so the innermost come first.
        for bore, rim, is_inverted in sorted(found, key=lambda own: own[0].hole.diameter):
            ring = rim.pin.body
            if bore.pin.body in self.rings or ring in self.rings or bore.gap > 5 * _CLEAR:
                continue
            self.rings += {bore.hole.body, ring}
            if _NO_BEARING.search(ring.label) and "bearing" not in ring.label.lower():
                self.notes.append(f"{ring} is taken, by its name, to be no bearing.")
                continue
            self.carried.append((rim.hole if is_inverted else bore.pin).body)
            carrying = _surface(bore, bore.pin) if is_inverted else _surface(rim, rim.hole)
            runs_inside = any({ring, bore.pin.body} == set(pair.bodies) for pair in joints)
            is_bush = runs_inside and bore.gap > SAME_PLACE
            own = self._bearing(
                ring.name, host, bore if is_bush else rim, carrying, not is_bush, is_inverted
            )
            loose, tight = (
                tuple(
                    p.name for p in self._pairs if set(p.bodies) == {mate.hole.body, mate.pin.body}
                )
                for mate in ((bore, rim) if is_bush else (rim, bore))
            )
            yield replace(own, aliases=(ring.label,), joints=loose, tight_joints=tight)

    def _bearing(
        self,
        name: str,
        host: str,
        mate: Mate,
        carrying: Surface,
        is_rolling: bool,
        is_inverted: bool,
    ) -> Bearing:
        (low, high), hole, pin = mate.span, _surface(mate, mate.hole), _surface(mate, mate.pin)
        at, width = (low + high) / 2, high - low
        return Bearing(
            name, "", at, hole, pin, carrying, host, width, is_rolling, False, is_inverted
        )


def _named(
    bearings: Sequence[Bearing], places: dict[Pair, float], rings: Sequence[Body]
) -> Iterator[Bearing]:
    """Each belongs to its nearest joint, and one that is no part of its own takes that name."""
    joints = [min(places, key=lambda pair: abs(places[pair] - b.at)) for b in bearings]
    nearest = {pair: min(bearings, key=lambda b: abs(at - b.at)) for pair, at in places.items()}
    for index, (bearing, pair) in enumerate(zip(bearings, joints, strict=True)):
        number = f".{joints[: index + 1].count(pair)}" if joints.count(pair) > 1 else ""
        own = [other for other in places if nearest[other] is bearing]
        direct = (other.name for other in (pair, *own) if not set(other.bodies) & set(rings))
        yield replace(
            bearing,
            name=bearing.name or f"{pair.name}{number}",
            joints=tuple(dict.fromkeys([*bearing.joints, *direct])),
            is_locating=any(other.kind is PairKind.REVOLUTE for other in own),
        )


def _surface(mate: Mate, side: Round) -> Surface:
    """Return the faces of the mate's hole or pin that lie where the two are engaged."""
    lands = (land for land in side.lands if overlap(land.span, mate.span))
    return Surface(side.body.name, side.diameter, tuple(land.target.title for land in lands))
