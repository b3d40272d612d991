"""Chooses the pairs that locate the parts for one requirement, and finds its loop."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...model.callout import Callouts
from ...model.dimension import MM
from ...model.geometry import Array, across, length
from ...model.mate import MateKind
from ...model.mechanism import Body, Feature, Pair, PairKind, Shape
from ...model.note import warning
from ...model.requirement import Requirement
from ...solve.assembly.solution import AssemblySolution
from ...solve.assembly.topology import Block, Topology
from ...solve.joints.equations import centre
from ...solve.joints.gauges import GaugeSet
from ...solve.joints.measures import Measure, measure
from ...solve.joints.roles import Located
from ...solve.joints.types import type_of
from ...solve.locating.holding import Candidate, holding_pairs
from ...solve.locating.loop import (
    carriers,
    minor_flats,
    pair_loads,
    place_of,
    wedged_seats,
    with_fasteners,
)
from ...solve.numerics.thresholds import SLIGHT
from ..mates.flats import FlatMate
from ..mates.found import PARALLEL, TOUCHING
from .features import CalledFaces
from .joint_pairs import JointPairs
from .mate_pairs import MatePairs, Offer, nearer_wall
from .mating import Mating
from .notes import (
    loop_notes,
    measured_seat_note,
    shoulder_note,
    start_notes,
    wall_notes,
    wedge_warning,
)
from .uses import MateUse

# A part stays in the model if it carries this share of the load.
_LEAST_LOAD = 1e-4


@dataclass
class Holding:
    """The pairs that hold the parts for some requirements, and the loop that those share.

    Attributes:
        requirements: The requirements, on the joints as these hold the parts.
        pairs: The pairs, in order of name.
        bodies: The bodies that the pairs hold, and those that nothing connects to the ground.
        riders: The name of the body that each part that is left out moves with.
        offers: The mate that each pair stands for, by the name of the pair.
        loop: The pairs that carry the load, in the order in which their features are dimensioned.
        minor: The flats of their features that carry little or none of the load.
        uses: The mates on the loop.
        notes: The notes on each requirement, by its key.
    """

    requirements: list[Requirement]
    pairs: list[Pair]
    bodies: list[Body]
    riders: dict[str, str]
    offers: dict[str, Offer]
    loop: list[Pair]
    minor: list[Located]
    uses: list[MateUse]
    notes: dict[str, tuple[str, ...]]


class Locator:
    """A finder of the pairs for each requirement. Requirements share a pair wherever they can."""

    def __init__(self, mating: Mating, callouts: Callouts) -> None:
        self.mating, self.called = mating, CalledFaces(callouts)
        self._mate_pairs = MatePairs(mating.assembly, self.called)
        self.joint_pairs = JointPairs(mating, self.called)
        self._offers: dict[tuple[MateUse, int, bool], list[Offer]] = {}
        self._joints: dict[tuple[Pair, bool], Candidate] = {}
        self._held: dict[tuple[Candidate, ...], list[Pair]] = {}
        self._skeleton = mating.assembly.skeleton()
        self._always_kept = self._bodies_always_kept()

    def locate(self, requirements: Sequence[Requirement]) -> Holding:
        """Return the pairs for the first requirement, with a loop that is that of all of them."""
        measured = measure(requirements[0])
        thrust = _force_of(measured)
        offers = list(self._mate_offers(requirements[0], measured, thrust))
        joints = [
            self._joint(pair, thrust)
            for pair in self._skeleton.pairs
            if not self.joint_pairs.is_left_out(pair)
        ]
        grounded = [body for body in self._skeleton.bodies if body.grounded]
        seats = (use for use in self.mating.uses if use.is_on and use.found.kind is MateKind.SEAT)
        notes = [
            measured_seat_note(use)
            for use in seats
            if _measured_facing(use, requirements[0], thrust) is not None
        ]
        offers, shoulder_notes = self._on_one_shoulder(offers, measured.measured_point)
        while True:
            candidates = {c.pair: c for c in (*joints, *(offer.candidate for offer in offers))}
            topology = Topology(replace(self._skeleton, pairs=tuple(candidates)))
            ends = [
                feature.body for requirement in requirements for feature in requirement.features
            ]
            path = topology.load_path(filter(topology.is_connected, ends))
            pairs = [pair for block in path for pair in self._pairs_of(block, candidates)]
            moved = [_on_pairs(requirement, pairs) for requirement in requirements]
            model = replace(self._skeleton, pairs=tuple(pairs), requirements=tuple(moved))
            responses = AssemblySolution(model).responses
            if not (wedged := wedged_seats(responses[0])):
                break
            farthest = max(wedged, key=lambda seat: _distance(seat, measured.measured_point))
            offers = [offer for offer in offers if offer.candidate.pair.name != farthest.name]
            if max(pair_loads(responses[0]).get(seat, 0.0) for seat in wedged) > SLIGHT:
                notes.append(wedge_warning(farthest, wedged))
        loads: dict[Pair, float] = {}
        for pair, load in (entry for r in responses for entry in pair_loads(r).items()):
            loads[pair] = max(loads.get(pair, 0.0), load)
        by_name = {offer.candidate.pair.name: offer for offer in offers}
        loop = [pair for pair in pairs if loads.get(pair, 0.0) > SLIGHT]
        loop.sort(
            key=lambda pair: _dimensioning_order(pair, by_name, loads, measured.measured_point)
        )
        loaded = {
            *ends,
            *(b for pair, load in loads.items() if load > _LEAST_LOAD for b in pair.bodies),
        }
        kept, pairs = self._kept(topology, candidates, loaded)
        # Holes that only may have a screw are no reason to doubt that the parts go together.
        idle = {n for n, offer in by_name.items() if offer.use.is_last_resort}
        idle -= {pair.name for pair in loop}
        if idle and set(
            carriers(fewer := [p for p in pairs if p.name not in idle], grounded)
        ) >= kept - set(grounded):
            pairs = fewer
        bodies = [b for b in self._skeleton.bodies if b in kept or not topology.is_connected(b)]
        on_loop = [by_name[pair.name] for pair in loop if pair.is_mate]
        notes += (note for offer, note in shoulder_notes if offer in on_loop)
        notes += wall_notes(on_loop)
        own = (use for pair in loop if not pair.is_mate for use in self._own_uses(pair))
        return Holding(
            moved,
            sorted(pairs, key=lambda pair: pair.name),
            bodies,
            _riders(list(candidates), [body for body in bodies if body in kept]),
            {pair.name: by_name[pair.name] for pair in pairs if pair.is_mate},
            loop,
            minor_flats(responses, loop),
            list(dict.fromkeys([*own, *(offer.use for offer in on_loop)])),
            {r.key: (*notes, *loop_notes(on_loop), *start_notes(r, loop)) for r in requirements},
        )

    def _on_one_shoulder(
        self, offers: list[Offer], point: Array
    ) -> tuple[list[Offer], list[tuple[Offer, str]]]:
        """Return the offers without the farther of opposed shoulders, and a note for the nearer.

        A part that turns cannot be clamped between two shoulders, although it is often drawn so.
        """
        shoulders, notes = defaultdict(list), []
        for offer in offers:
            if offer.use.pivots and offer.found.kind is MateKind.SEAT:
                shoulders[offer.use.pivots[0]].append(offer)
        for pivot, own in shoulders.items():
            nearest = min(own, key=lambda offer: _distance(offer.candidate.pair, point))
            senses = {offer: self.mating.thrust_sense(pivot, offer.found) for offer in own}
            if opposed := [offer for offer in own if senses[offer] != senses[nearest]]:
                offers = [offer for offer in offers if offer not in opposed]
                text = shoulder_note(pivot, nearest)
                faces = (face for offer in own for side in offer.found.faces for face in side)
                is_toleranced = any(map(self.called.is_located, faces))
                notes.append((nearest, warning(text) if is_toleranced else text))
        return offers, notes

    def _own_uses(self, pair: Pair) -> list[MateUse]:
        joint = next((joint for joint in self._skeleton.pairs if joint.name == pair.name), None)
        return [use for use in self.joint_pairs.own(joint) if use.is_on] if joint else []

    def _joint(self, joint: Pair, thrust: Array) -> Candidate:
        key = joint, _has_thrust(joint, thrust)
        if key not in self._joints:
            self._joints[key] = self.joint_pairs.candidate(*key)
        return self._joints[key]

    def _mate_offers(
        self, requirement: Requirement, measured: Measure, thrust: Array
    ) -> Iterator[Offer]:
        """Yield the candidates of the mates that are on.

        Two faces whose gap is measured are never a seat. As walls they hold only what nothing else
        does, because they would hide an interference.
        """
        for use in self.mating.uses:
            if not use.is_on or (use.is_joints_own and use not in self.joint_pairs.separate):
                continue
            if use.pivots and not any(
                _has_thrust(pivot, thrust) and self.joint_pairs.needs_shoulders(pivot)
                for pivot in use.pivots
            ):
                continue
            gap, wall = (
                _measured_facing(use, requirement, thrust),
                nearer_wall(use.found, measured.measured_point),
            )
            if gap is not None:
                if use.found.kind is MateKind.SEAT:
                    continue
                wall = gap if self._mate_pairs.floats(use) else 1 - gap
            key = use, wall, gap is not None and self._mate_pairs.floats(use)
            if key not in self._offers:
                offers = self._mate_pairs.offers(use, wall)
                self._offers[key] = [
                    replace(o, candidate=replace(o.candidate, is_last_resort=True)) if key[2] else o
                    for o in offers
                ]
            yield from self._offers[key]

    def _pairs_of(self, block: Block, candidates: dict[Pair, Candidate]) -> list[Pair]:
        """Return the pairs that hold a block. Joints with no mate among them stay as they are."""
        key = tuple(candidates[pair] for pair in block.pairs)
        if key not in self._held:
            if block.bodies and any(pair.is_mate for pair in block.pairs):
                self._held[key] = holding_pairs(block, key)
            else:
                in_line = self._bearings_in_line(block.pairs)
                self._held[key] = [
                    replace(pair, compliance=None)
                    if pair.compliance and pair not in in_line
                    else pair
                    for pair in block.pairs
                ]
        return self._held[key]

    def _bearings_in_line(self, pairs: Sequence[Pair]) -> set[Pair]:
        """Return the joints that carry one shaft together, if the block has no other joints."""
        if not pairs[1:]:
            return set()
        first = pairs[0]
        is_one_shaft = all(
            pair.compliance
            and length(across(centre(pair) - centre(first), first.frames[0].z)) < TOUCHING
            and self.mating.moves_as(first, pair.bodies)
            for pair in pairs
        )
        return set(pairs) if is_one_shaft else set()

    def _bodies_always_kept(self) -> set[Body]:
        """Return the parts that matter even off the loop.

        They are those of the mechanism, those that the user has set something for, and those that
        several joints hold, which may not go together.
        """
        mating, assembly = self.mating, self.mating.assembly
        if assembly.setup.presses:
            return set(self._skeleton.bodies)
        solution = mating.joint_solution
        redundant = [
            b for b, structure in solution.structures.items() if structure.kinematics.redundancy
        ]
        joints = [
            *(joint for block in (*redundant, *solution.block_errors) for joint in block.joints),
            *(
                p
                for p in assembly.pairs
                if p.kind is not PairKind.FIXED or p.name in assembly.fit_texts
            ),
            *(pair for pair in assembly.pairs if pair.name in mating.specified),
        ]
        found = (use.found for use in mating.uses if use.is_on and (use.fit or use.setting_text))
        return {body for each in (*joints, *found) for body in each.bodies}

    def _kept(
        self, topology: Topology, candidates: dict[Pair, Candidate], loaded: set[Body]
    ) -> tuple[set[Body], list[Pair]]:
        """Return the bodies and the pairs that stay in the model.

        A block that has a moving joint stays whole, and so do those that carry it, because other
        poses load other parts.
        """
        wanted = [body for body in (*loaded, *self._always_kept) if topology.is_connected(body)]
        blocks = [*topology.load_path(wanted), *(b for b in topology.blocks if not b.bodies)]
        pairs = [pair for block in blocks for pair in self._pairs_of(block, candidates)]
        moving = [b for b in blocks if any(type_of(pair).coordinates for pair in b.pairs)]
        whole = topology.load_path(body for block in moving for body in block.bodies)
        grounded = [body for body in self._skeleton.bodies if body.grounded]
        kept = with_fasteners(set(wanted), pairs) | {b for block in whole for b in block.bodies}
        reached_from = carriers(pairs, grounded)
        for body in list(kept):
            while body in reached_from and (body := reached_from[body]) not in kept:
                kept.add(body)
        kept.update(grounded)
        return kept, [pair for pair in pairs if kept.issuperset(pair.bodies)]


def _force_of(measured: Measure) -> Array:
    """Return the direction of the unit load of a length, or zero for an angle."""
    if measured.unit != MM:
        return np.zeros(3)
    return GaugeSet([measured.terms]).read()[1][0, 0, :3]


def _has_thrust(joint: Pair, force: Array) -> bool:
    return type_of(joint).is_pivot and bool(abs(joint.frames[0].z @ force) > SLIGHT)


def _measured_facing(use: MateUse, requirement: Requirement, force: Array) -> int | None:
    """Return the index of the pad or the wall of a mate whose gap is measured, or None."""
    found, features = use.found, requirement.features
    is_gap = len(features) == 2 and all(feature.shape is Shape.PLANE for feature in features)
    if not (is_gap and isinstance(found, FlatMate) and requirement.pair is None):
        return None
    if {f.body for f in features} != set(found.bodies) or abs(force @ found.frame.z) < 0.5:
        return None

    def is_in_plane(feature: Feature, facing_index: int) -> bool:
        facing = found.facings[facing_index]
        face = (facing.plane if facing.plane.body is feature.body else facing.other).indexed
        is_alike = facing.is_flat and face.direction @ feature.direction > 1 - PARALLEL**2
        return bool(
            is_alike and abs((feature.origin - face.origin) @ face.direction) < TOUCHING / 10
        )

    indices = range(len(found.facings))
    return next((i for i in indices if all(is_in_plane(feature, i) for feature in features)), None)


def _on_pairs(requirement: Requirement, pairs: Sequence[Pair]) -> Requirement:
    """Return a requirement on a joint's coordinate, with that joint as it is among these pairs."""
    if requirement.pair is None:
        return requirement
    pair = next((p for p in pairs if p.name == requirement.pair.name), requirement.pair)
    return replace(requirement, pair=pair, features=pair.features)


def _distance(seat: Pair, point: Array) -> tuple[float, object]:
    """Return the key that sorts seats by how far their planes are from a point."""
    return round(abs(float((point - seat.frames[0].origin) @ seat.frames[0].z)), 3), place_of(seat)


def _dimensioning_order(
    pair: Pair, offers: dict[str, Offer], loads: dict[Pair, float], point: Array
) -> tuple[int, float, float, float, object]:
    """Return the key that puts the pairs first whose features make the best datums.

    Joints come first, by name. Of mates, the closest fits come first, then the most loaded ones,
    and then those nearest to the measured point. What a joint only holds as drawn comes last.
    """
    if not pair.is_mate:
        return (3 if pair.kept is not None and pair.ideal else 0), 0.0, 0.0, 0.0, pair.name
    offer = offers[pair.name]
    clearance = max(offer.found.clearance, 0.0)
    if offer.use.screw:
        clearance = max(offer.found.size, offer.use.screw.diameter) / 10
    if pair.supports:
        return 1, 0.0, 0.0, 0.0, place_of(pair)
    distance = round(length(centre(pair) - point), 2)
    return 2, round(clearance, 3), -round(loads[pair], 3), distance, place_of(pair)


def _riders(pairs: Sequence[Pair], kept: Sequence[Body]) -> dict[str, str]:
    """Return the name of the kept body that each other connected body moves with."""
    riders: dict[str, str] = {}
    for body, carrier in carriers(sorted(pairs, key=lambda pair: pair.is_mate), kept).items():
        riders[body.name] = riders.get(carrier.name, carrier.name)
    return riders
