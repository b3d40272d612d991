"""Turns joints into candidates, which say what mates may take over from each."""

from __future__ import annotations

from dataclasses import replace

from ...model.geometry import SAME_PLACE
from ...model.mate import MateKind
from ...model.mechanism import Compliance, Feature, Pair, PairKind
from ...solve.joints.roles import rests_on
from ...solve.joints.types import equations, type_of
from ...solve.locating.holding import Candidate
from ..geometry.parts import Seat
from ..mates.rounds import RoundMate
from .features import CalledFaces, surface_of
from .mating import Mating
from .picks import is_picked_on, nearest_first
from .uses import MateUse

_ON_A_PLANE = (PairKind.PLANE_PLANE, PairKind.PLANE_AXIS, PairKind.PLANE_POINT)


class JointPairs:
    """A maker of the candidates of joints and contacts.

    `separate` has the bearings that a joint would stand for, but that have places of their own.
    """

    def __init__(self, mating: Mating, called: CalledFaces) -> None:
        self._mating, self._called = mating, called
        self._uses: dict[Pair, list[MateUse]] = {}
        self._shoulders: dict[Pair, list[MateUse]] = {}
        for use in mating.uses:
            if use.joint:
                self._uses.setdefault(use.joint, []).append(use)
            for pivot in use.pivots if use.is_on else ():
                self._shoulders.setdefault(pivot, []).append(use)
        self.separate = {use for joint in mating.matches for use in self._far_bearings(joint)}

    def own(self, joint: Pair) -> list[MateUse]:
        """Return the mates that a joint stands for, with the nearest first."""
        uses = self._uses.get(joint, [])
        return nearest_first(joint, [use for use in uses if use.is_joints_own])

    def is_left_out(self, joint: Pair) -> bool:
        """Return whether it is a contact that a seat stands in for."""
        return joint.is_contact and joint in self._mating.replaced

    def needs_shoulders(self, pivot: Pair) -> bool:
        """Return whether the faces that hold a pivot along its axis are not where it was picked."""
        uses = self._shoulders.get(pivot, [])
        if pivot.name in self._mating.specified or not uses:
            return False
        (use, *others), found = uses, uses[0].found
        is_own = found.kind is MateKind.SEAT and set(found.bodies) == set(pivot.bodies)
        is_whole = pivot not in self._mating.replaced and not (others or use.pivots[1:])
        return not (is_whole and is_own and is_picked_on(pivot, found))

    def candidate(self, joint: Pair, has_thrust: bool) -> Candidate:
        """Return the candidate of a joint. `has_thrust` says that the load runs along its axis."""
        mating, joint_type, rows = self._mating, type_of(joint), equations(joint)
        every, own = tuple(range(len(rows))), self.own(joint)
        if joint_type.is_coupling or joint.name in mating.specified:
            return Candidate(joint)
        if joint.is_contact and not joint.is_pin:
            can_open = joint.kind in _ON_A_PLANE or not any(f.is_hole for f in joint.features)
            return Candidate(replace(joint, supports=((0.0, 0.0),) if can_open else ()))
        if joint.kind is PairKind.FIXED:
            return self._fixed(joint, every)
        shoulder = tuple(index for index in every if rows[index].is_shoulder)
        is_seated = has_thrust and joint in self._shoulders and not self.needs_shoulders(joint)
        ideal = shoulder if has_thrust and not is_seated else ()
        if joint in mating.replaced:
            # The thrust of a pivot matters only to a requirement that runs along its axis.
            ideal = tuple(index for index in every if index not in shoulder or index in ideal)
            return Candidate(replace(joint, ideal=ideal), optional=every)
        if not (joint_type.is_axial or own or joint.kind is PairKind.BALL):
            ideal = every if joint.kind is PairKind.PLANE_PLANE else ()
            return Candidate(replace(joint, ideal=ideal), optional=every)
        optional = tuple(index for index in every if rows[index].is_key and own)
        if has_thrust and self.needs_shoulders(joint):
            optional += shoulder
        pair = replace(joint, ideal=ideal) if ideal else joint
        if own and isinstance(own[0].found, RoundMate):
            pair = self._on_bearing(pair, own, may_move=not has_thrust or bool(optional))
        return Candidate(pair, optional=optional)

    def _fixed(self, joint: Pair, every: tuple[int, ...]) -> Candidate:
        """Return a Fixed joint. One with a fit of its own stands for a bolt that is not found."""
        mating = self._mating
        has_fit = joint.name in mating.assembly.fit_texts and not mating.has_passed_fit(joint)
        is_named = any(use.pair_name == joint.name for use in self._uses.get(joint, ()))
        name = f"{joint.name}.hold" if is_named and not has_fit else joint.name
        pair = replace(joint, name=name, ideal=every[2:] if has_fit else every)
        return Candidate(pair, optional=every[2:] if has_fit else every)

    def _on_bearing(self, joint: Pair, own: list[MateUse], may_move: bool) -> Pair:
        """Return a joint with the length of its bearing, and with its features on that bearing."""
        frame = joint.frames[0]
        merged = [use.found for use in own if use not in self.separate]
        ends = [
            float((found.frame.origin + end * found.frame.z - frame.origin) @ frame.z)
            for found in merged
            if isinstance(found, RoundMate)
            for end in found.span
        ]
        span = max(ends) - min(ends)
        pair = replace(
            joint, compliance=Compliance((span, span, span), (max(ends) + min(ends)) / 2)
        )
        if not may_move or any(
            r.pair and r.pair.name == joint.name for r in self._mating.assembly.requirements
        ):
            return pair
        first, second = (self._on_surface(feature, own[0]) for feature in joint.features)
        return replace(pair, features=(first, second))

    def _on_surface(self, feature: Feature, use: MateUse) -> Feature:
        """Return a joint's feature, moved to its hole or pin if that has a tolerance of its own.

        The joint may have been picked on any circle about the same axis.
        """
        faces = next(side for side in use.found.faces if side[0].body is feature.body)
        if not any(map(self._called.is_located, faces)):
            return feature
        surface = surface_of(faces, feature.origin)
        if rests_on(feature, surface) and abs(feature.radius - surface.radius) < SAME_PLACE:
            return feature
        moved = replace(
            surface,
            name=feature.name,
            label=feature.label,
            origin=feature.origin,
            direction=feature.direction,
        )
        self._mating.assembly.parts.seats[moved] = Seat(faces[0].target)
        return moved

    def _far_bearings(self, joint: Pair) -> list[MateUse]:
        """Return a joint's further bearings, if any of its bearings has a specified place.

        Otherwise the bores in two walls are one hole, as they are when they are bored in line.
        """
        own = [use for use in self.own(joint) if use.is_on]
        if not own[1:] or not all(isinstance(u.found, RoundMate) and u.found.has_pin for u in own):
            return []
        shared = frozenset.intersection(*(use.found.titles for use in own))
        faces = (face for use in own for side in use.found.faces for face in side)
        is_located = any(
            self._called.is_located(face) for face in faces if face.title not in shared
        )
        return own[1:] if is_located and joint.name not in self._mating.specified else []
