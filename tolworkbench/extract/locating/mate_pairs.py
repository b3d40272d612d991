"""Turns found mates into pairs that may hold their parts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...model.geometry import SAME_PLACE, Array, Frame, across, cross, length
from ...model.mate import MateKind
from ...model.mechanism import Compliance, Feature, Pair, PairKind, PairOrigin, Shape
from ...solve.locating.holding import Candidate
from ..assembly.contacts import CONTACT_KINDS
from ..assembly.reader import JointedAssembly
from ..geometry.parts import Seat
from ..mates.curved import ConeMate
from ..mates.flats import FlatMate, between_walls, seat_on
from ..mates.found import Face, FoundMate, frame_at
from ..mates.rounds import RoundMate
from .features import CalledFaces, mate_feature
from .uses import MateUse

# A screw carries no moment, which is as if it had this short a lever, in mm.
_NO_LEVER = 0.01
_AT_THE_MIDDLE = ((0.0, 0.0),)


@dataclass(frozen=True, eq=False)
class Offer:
    """A candidate that stands for a mate, or for one pad or one wall of it.

    `found` is the mate as it is used. Between walls, `opposite` has the other wall of each feature,
    and `has_own_clearance` says that their widths give the clearance, and not the study's default.
    """

    use: MateUse
    found: FoundMate
    candidate: Candidate
    opposite: tuple[tuple[Feature, Feature], ...] = ()
    has_own_clearance: bool = True


class MatePairs:
    """A maker of the candidates of mates."""

    def __init__(self, assembly: JointedAssembly, called: CalledFaces) -> None:
        self._parts, self._called = assembly.parts, called
        self._has_default_clearance = assembly.setup.settings.clearance > 0

    def offers(self, use: MateUse, wall: int = 0) -> list[Offer]:
        """Return the candidates of a mate. Between walls, `wall` is the index of the nearer one."""
        found = use.found
        if isinstance(found, RoundMate):
            return [Offer(use, found, self._round(use, found))]
        if isinstance(found, ConeMate):
            return [Offer(use, found, candidate) for candidate in self._cone(use, found)]
        if not isinstance(found, FlatMate):
            return [Offer(use, found, self._curved(use))]
        if not found.kind.can_have_play:
            return list(self._seats(use, found))
        if self.floats(use):
            return [self._walls(use, _from_other_wall(found) if wall else found)]
        return [self._wall_as_seat(use, _seat_at(found, wall))]

    def floats(self, use: MateUse) -> bool:
        """Return whether what lies between two walls has clearance, of its own or by default."""
        is_slideway = use.is_moving and not use.pivots
        return self._has_own_clearance(use) or (is_slideway and self._has_default_clearance)

    def _has_own_clearance(self, use: MateUse) -> bool:
        if use.found.clearance > 2 * SAME_PLACE or use.fit or use.screw:
            return True
        return any(map(self._called.has_width, use.found.faces))

    def _pair(
        self, use: MateUse, kind: PairKind, found: FoundMate, frames: tuple[Frame, Frame]
    ) -> Pair:
        first, second = (
            mate_feature(self._parts, self._located_first(faces), found.frame.origin, use.joint)
            for faces in found.faces
        )
        return Pair(use.pair_name, use.name, kind, (first, second), frames, origin=PairOrigin.MATE)

    def _located_first(self, faces: Sequence[Face]) -> list[Face]:
        """Return the pieces of one surface, or only the one whose place is specified."""
        located = [face for face in faces if self._called.is_located(face)] if faces[1:] else []
        is_flat = faces[0].indexed.shape is Shape.PLANE
        return located[:1] if located and is_flat else list(dict.fromkeys([*located, *faces]))

    def _round(self, use: MateUse, found: RoundMate) -> Candidate:
        """Return a pin in a hole, or a screw. A screw pushes only where its parts meet."""
        frame, span = found.frame, found.span[1] - found.span[0]
        pin = replace(
            self._pair(use, PairKind.PIN, found, (frame, frame)),
            compliance=Compliance((span, span, span)),
        )
        if use.is_moving or (found.has_pin and not found.is_loose):
            return Candidate(pin)
        meeting = replace(frame, origin=frame.origin + found.meeting * frame.z)
        compliance = Compliance((_NO_LEVER,) * 3)
        screw = replace(pin, kind=PairKind.BOLT, frames=(meeting, meeting), compliance=compliance)
        if found.has_pin:
            return Candidate(screw, is_loose=True, if_leaning=pin)
        return Candidate(screw, is_loose=True, is_last_resort=use.is_last_resort)

    def _cone(self, use: MateUse, found: ConeMate) -> Iterator[Candidate]:
        """Yield a cone in its socket, if each has a round rim at which to measure its diameter."""
        features = []
        for faces in found.faces:
            rims = [(face, rim) for face in faces for rim in face.solid.rims(face.element)]
            if not rims:
                return
            face, rim = min(rims, key=lambda entry: not self._called.is_referred_to(entry[1]))
            picked = use.joint.features if use.joint else ()
            name = next((f.name for f in picked if f.element == rim.element), rim.name)
            features.append(replace(rim, name=name, arc=False))
            element = rim.name.rpartition(".")[2]
            self._parts.seats[features[-1]] = Seat(replace(face.target, element=element))
        lever = max(found.length, found.size * min(found.slope, 1.0))
        pair = Pair(
            use.pair_name,
            use.name,
            PairKind.CONE,
            (features[0], features[1]),
            (found.frame, found.frame),
            found.slope,
            (features[0].radius, features[1].radius),
            origin=PairOrigin.MATE,
            compliance=Compliance((lever, lever, lever)),
            supports=_AT_THE_MIDDLE,
        )
        yield Candidate(pair)

    def _curved(self, use: MateUse) -> Candidate:
        """Return a ball in its socket, or two round faces that touch."""
        found, contact = use.found, use.found.frame
        pair = self._pair(use, PairKind.BALL, found, (contact, contact))
        if found.kind is MateKind.BALL:
            return Candidate(pair)
        a, b = pair.features
        axis = contact.x * (a.shape is Shape.CYLINDER)
        centres = [contact.origin - across(contact.origin - f.origin, axis) for f in (a, b)]
        if b.shape is Shape.SPHERE:
            centres[1] = b.origin
        first, second = (frame_at(centre, contact.x, contact.z) for centre in centres)
        is_line = b.shape is Shape.CYLINDER
        pair = replace(
            pair,
            kind=CONTACT_KINDS[a.shape, b.shape],
            frames=(first, second),
            value=length(centres[1] - centres[0]) - a.radius - b.radius,
            radii=(a.radius, b.radius),
            contact_point=contact.origin,
            kept=(0, 1) if is_line else None,
            supports=() if a.is_hole or b.is_hole else _AT_THE_MIDDLE,
        )
        return Candidate(pair)

    def _seats(self, use: MateUse, found: FlatMate) -> Iterator[Offer]:
        """Yield a seat, or each of its pads if they have tolerances of their own."""
        located = (
            [f for f in side if self._called.is_located(f)] for side in found.faces if side[1:]
        )
        if use.pivots or not any(faces[1:] for faces in located):
            yield Offer(use, found, self._seat(use, found))
            return
        for number, facing in enumerate(found.facings, 1):
            seat = self._seat(use, pad := seat_on([facing]))
            pair = replace(seat.pair, name=f"{use.pair_name}.{number}")
            yield Offer(use, pad, replace(seat, pair=pair))

    def _seat(self, use: MateUse, found: FlatMate) -> Candidate:
        frame, other = found.frame, found.faces[1][0].indexed
        kind = CONTACT_KINDS[Shape.PLANE, other.shape]
        radius = 0.0 if other.shape is Shape.PLANE else float(other.surface.Radius)
        gap = found.facings[0].gap
        origin = frame.origin + (gap + radius) * frame.z
        second = frame_at(origin, frame.x) if radius else replace(frame, origin=origin)
        pair = replace(
            self._pair(use, kind, found, (frame, second)),
            value=gap,
            radii=(0.0, radius),
            contact_point=frame.origin,
            supports=_AT_THE_MIDDLE,
        )
        if use.pivots:
            # Parts that turn are not clamped together, so their shoulder holds no tilt.
            return Candidate(replace(pair, kept=(0,)))
        return Candidate(pair, None if kind is PairKind.PLANE_POINT else found.limits)

    def _wall_as_seat(self, use: MateUse, found: FlatMate) -> Offer:
        """Return one of two walls that both touch. Nothing presses on it, and it cannot open."""
        seat = self._seat(use, found)
        x, y = np.maximum(np.ptp(found.limits, axis=0), _NO_LEVER).tolist()
        pair = replace(seat.pair, supports=(), compliance=Compliance((y, x, x)))
        return Offer(use, found, replace(seat, pair=pair))

    def _walls(self, use: MateUse, found: FlatMate) -> Offer:
        """Return what floats between two walls, with X of its frames across them."""
        frame, is_flat = found.frame, found.kind is MateKind.WALLS
        (wall, other_wall), inner = found.faces
        near = frame.origin
        slot, opposite = (
            mate_feature(self._parts, [f], near, use.joint) for f in (wall, other_wall)
        )
        tab = mate_feature(self._parts, inner[:1] if is_flat else inner, near, use.joint)
        walls = [(slot, opposite)]
        if is_flat:
            walls.append((tab, mate_feature(self._parts, inner[1:], near, use.joint)))
        first = Frame(near, frame.z, cross(frame.x, frame.z), frame.x)
        second = replace(first, origin=near + (found.facings[0].gap + tab.radius) * frame.z)
        along, deep = np.maximum(np.ptp(found.limits, axis=0), _NO_LEVER).tolist()
        pair = Pair(
            use.pair_name,
            use.name,
            PairKind.WALLS,
            (slot, tab),
            (first, second),
            contact_point=near,
            origin=PairOrigin.MATE,
            kept=(0,) if use.pivots or use.screw else None if is_flat else (0, 1),
            compliance=Compliance((along, along, deep)),
        )
        is_loose = bool(use.screw) or (found.is_loose and not use.is_moving)
        candidate = Candidate(pair, is_loose=is_loose)
        return Offer(use, found, candidate, tuple(walls), self._has_own_clearance(use))


def _from_other_wall(found: FlatMate) -> FlatMate:
    other = between_walls(found.facings[1], found.facings[0])
    other.move_to(found.frame, 0.5)
    return other


def _seat_at(found: FlatMate, wall: int) -> FlatMate:
    seat = seat_on([found.facings[wall]])
    if found.kind is MateKind.WALLS:
        seat.move_to(found.frame, 0.15)
    return seat


def nearer_wall(found: FoundMate, point: Array) -> int:
    """Return the index of the one of two walls that is nearer to a point, or else 0."""
    if not (isinstance(found, FlatMate) and found.kind.can_have_play):
        return 0
    first, second = (abs((point - f.frame.origin) @ f.normal - f.gap / 2) for f in found.facings)
    return int(second < first - SAME_PLACE)
