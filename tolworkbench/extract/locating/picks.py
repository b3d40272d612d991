"""Tells which mates a joint was picked on, and so whether the joint or the mates hold its parts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from ...model.geometry import SAME_PLACE, across, length
from ...model.mate import MateKind
from ...model.mechanism import Body, Feature, Pair, PairKind
from ...solve.joints.roles import is_same_surface
from ...solve.joints.types import type_of
from ...solve.locating.mechanism import are_locked
from ..assembly.fit_matching import Match
from ..mates.flats import FlatMate
from ..mates.found import PARALLEL, TOUCHING, FoundMate
from ..mates.rounds import RoundMate
from .features import surface_of
from .uses import MateUse

# A joint that was picked on several mates lends its name to the first of these kinds.
_NAMING_ORDER = (
    *(MateKind.PIN, MateKind.THREAD, MateKind.SCREW, MateKind.BALL, MateKind.CONE),
    *(MateKind.WALLS, MateKind.SLOT, MateKind.SEAT, MateKind.ROLLING),
)


def is_on_axis(joint: Pair, found: FoundMate) -> bool:
    """Return whether a joint's Z axis is that of a pin, a screw or a cone."""
    if not (isinstance(found, RoundMate) or found.kind is MateKind.CONE):
        return False
    frame, axis = joint.frames[0], found.frame
    reach = TOUCHING + (length(found.offset) if isinstance(found, RoundMate) else 0.0)
    is_along = length(across(frame.z, axis.z)) < PARALLEL
    return is_along and length(across(frame.origin - axis.origin, axis.z)) < reach


def nearest_first(joint: Pair, uses: Sequence[MateUse]) -> list[MateUse]:
    """Return mates in the order in which they take a joint's name."""

    def order(use: MateUse) -> tuple[int, float, float]:
        found, apart = use.found, joint.frames[0].origin - use.found.frame.origin
        distance = length(apart)
        if isinstance(found, RoundMate):
            along = float(apart @ found.frame.z)
            distance = max(found.span[0] - along, along - found.span[1], 0.0)
        # A thread and a pin are equally good, so the nearer is taken.
        return max(_NAMING_ORDER.index(found.kind), 1), round(distance, 3), found.clearance

    return sorted(uses, key=order)


def is_picked_on(joint: Pair, found: FoundMate) -> bool:
    """Return whether a joint or a contact between the parts of a mate was picked on that mate."""
    if joint.kind is PairKind.BALL:
        return (
            found.kind is MateKind.BALL
            and length(joint.frames[0].origin - found.frame.origin) < TOUCHING
        )
    if not type_of(joint).is_axial:
        is_zero = joint.is_contact or abs(joint.value) < TOUCHING or found.kind is MateKind.ROLLING
        on_faces = all(_is_on_mate(feature, found) for feature in joint.features)
        is_flat = joint.kind is PairKind.PLANE_PLANE and found.kind is MateKind.SEAT
        return is_zero and (on_faces or (is_flat and _is_in_plane(joint, found)))
    if joint.kind is PairKind.SLIDER and isinstance(found, FlatMate):
        return bool(abs(joint.frames[0].z @ found.frame.z) < PARALLEL)
    return is_on_axis(joint, found) or _is_in_plane(joint, found)


def own_mates(match: Match | None, uses: Sequence[MateUse]) -> list[MateUse]:
    """Return the mates that are on the faces which a joint's own fit would have."""
    if match is None:
        return []
    holes = frozenset().union(*(hole.key for hole in match.holes))
    return [
        use
        for use in uses
        if isinstance(use.found, RoundMate) and use.found.has_pin == bool(match.pin)
        if any(face.title in holes for face in use.found.faces[0])
        if not match.pin or any(face.title in match.pin.key for face in use.found.faces[1])
    ]


def locked_joints(joints: Sequence[Pair], specified: Collection[str]) -> set[Pair]:
    """Return the joints that, with the others between the same two parts, allow no motion.

    Two Revolutes on two bolts are such joints, and mean no more than a Fixed joint does.
    """
    direct: Mapping[frozenset[Body], list[Pair]] = defaultdict(list)
    for joint in joints:
        if not type_of(joint).is_coupling:
            direct[frozenset(joint.bodies)].append(joint)
    return {
        joint
        for pairs in direct.values()
        if any(pair.kind is PairKind.FIXED for pair in pairs) or (pairs[1:] and are_locked(pairs))
        for joint in pairs
        if joint.name not in specified
    }


def _is_on_mate(feature: Feature, found: FoundMate) -> bool:
    """Return whether a feature is a face of a mate, or another piece of its round surface."""
    faces = next(side for side in found.faces if side[0].body is feature.body)
    is_round = feature.radius and faces[0].indexed.shape is feature.shape
    return feature.element in found.titles or bool(
        is_round and is_same_surface(feature, surface_of(faces, feature.origin))
    )


def _is_in_plane(joint: Pair, found: FoundMate) -> bool:
    """Return whether both features of a joint lie in the plane of a seat or of one of two walls."""
    if not isinstance(found, FlatMate):
        return False
    return any(
        all(
            abs((f.origin - facing.frame.origin) @ facing.normal)
            < facing.gap + TOUCHING + SAME_PLACE
            for f in joint.features
        )
        for facing in found.facings
    )
