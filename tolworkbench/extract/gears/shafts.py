"""Sorts an assembly's parts into a housing and shafts, and puts the gears on those."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...model.geometry import SAME_PLACE, ZERO, Array, across, is_parallel, length
from ...model.mechanism import Body, BrokenPair, Pair, PairKind
from ...model.train import (
    FIXED,
    RACK,
    SLIDES,
    TURNS,
    Bearing,
    Coupling,
    Gear,
    Journal,
    Remark,
    Shaft,
    Train,
)
from ...model.words import listed
from ...solve.gears.statics import frame_at
from ...solve.joints.types import type_of
from ...solve.numerics.disjoint_sets import DisjointSets
from ..assembly import conversion
from ..assembly.joints import read_joints
from ..geometry.faces import Faces
from ..geometry.parts import Parts
from ..geometry.solids import Solids
from .bearings import BearingFinder
from .teeth import Toothed

_COUPLING_TYPES = ("Gears", "Belt", "RackPinion")


class Shafting:
    """Parts that are fixed together are one group, which goes by one of them. `None` is the
    housing's. `toothed` has the gears of each part."""

    def __init__(
        self, parts: Parts, solids: Solids, toothed: Mapping[Body, Sequence[Toothed]]
    ) -> None:
        self._parts, self._faces, self._toothed = (
            parts,
            Faces(solids, are_gears=True),
            toothed,
        )
        self._pairs, self._broken, _ = read_joints(parts)
        self._joints: list[Pair | BrokenPair] = [*self._pairs, *self._broken]
        bodies = sorted(parts.bodies.values(), key=lambda body: body.name)
        self._groups = DisjointSets[Body | None]([None, *bodies])
        self._groups.join(None, *(body for body in bodies if body.grounded))
        self._fixed = [p for p in self._pairs if p.kind is PairKind.FIXED or self._is_spline(p)]
        for pair in self._fixed:
            self._groups.join(*pair.bodies)
        self._guides = [pair for pair in self._pairs if _is_guide(pair)]
        self._join_rings()
        self._members = {k: list(filter(None, own)) for k, own in self._groups.members().items()}
        jointed = {body for joint in self._joints for body in joint.bodies}
        self._loose = [b for b in bodies if not (b in jointed or b.grounded or toothed.get(b))]
        self._depth = self._depths()
        self._lines = {g: line for g in self._members if g and (line := self._line(g))}
        self._names: dict[Body | None, str] = {None: ""}
        self._shafts: list[Shaft] = []
        self._bearings: list[Bearing] = []
        self._gears: list[Gear] = []
        self._journals: list[Journal] = []
        self._remarks: list[Remark] = []
        # A host has its name before what it carries needs that.
        for group in sorted(self._lines, key=self._rank):
            self._add_shaft(group)
        for body in self._members[None]:
            self._add_fixed(body)

    def train(self) -> Train:
        couplings = tuple(self._couplings())
        return Train(
            tuple(sorted(self._shafts, key=lambda shaft: shaft.name)),
            tuple(self._bearings),
            tuple(self._gears),
            tuple(self._journals),
            couplings,
            tuple(self._remarks),
        )

    def _ends(self, pair: Pair | BrokenPair) -> list[Body | None]:
        return [self._groups[body] for body in pair.bodies]

    def _is_spline(self, pair: Pair) -> bool:
        """A gear that slides along its own axis turns with what it slides on."""
        line = _shaft("", pair.frames[0].origin, pair.frames[0].z)
        gears = (own for body in pair.bodies for own in self._toothed.get(body, ()))
        is_geared = any(own.gear.form != RACK and _runs_on(own, line) for own in gears)
        return pair.kind is PairKind.SLIDER and is_geared

    def _depths(self) -> dict[Body | None, int]:
        depth: dict[Body | None, int] = {None: 0}
        for group in (queue := [*depth]):
            for pair in (pair for pair in self._guides if group in self._ends(pair)):
                for other in (other for other in self._ends(pair) if other not in depth):
                    depth[other] = depth[group] + 1
                    queue.append(other)
        return depth

    def _join_rings(self) -> None:
        """A bearing that is free to turn on both sides is counted with the outer part."""
        depth = self._depths()
        for body, members in self._groups.members().items():
            own = [pair for pair in self._guides if body in pair.bodies]
            others = {group for pair in own for group in self._ends(pair)} - {body}
            if body and members == [body] and len(others) > 1 and not self._toothed.get(body):
                line = _shaft(body.name, own[0].frames[0].origin, own[0].frames[0].z)
                rounds = self._faces.cylinders(body, frame_at(line, 0.0))
                is_ring = len({r.is_hole for r in rounds}) == 2
                if is_ring and all(_lies_on(pair, line) for pair in own):
                    self._groups.join(body, min(others, key=lambda g: depth.get(g, len(depth))))
        self._guides = [pair for pair in self._guides if len(set(self._ends(pair))) == 2]

    def _rank(self, group: Body | None) -> tuple[int, int, str]:
        """Of two that are as far from the housing, the one less well held is carried."""
        depth = self._depth.get(group, len(self._depth))
        own = (self._ends(pair) for pair in self._guides if group in self._ends(pair))
        held = sum(any(self._depth.get(end, depth) < depth for end in ends) for ends in own)
        return depth, -held, group.name if group else ""

    def _inward(self, group: Body) -> list[Pair]:
        """Its joints that lead towards the housing."""
        own = (pair for pair in self._guides if group in self._ends(pair) and group in self._depth)
        return [pair for pair in own if max(self._ends(pair), key=self._rank) is group]

    def _line(self, group: Body) -> Shaft | None:
        gears = [own for body in self._members[group] for own in self._toothed.get(body, ())]
        lines = [
            _shaft(group.name, p.frames[0].origin, p.frames[0].z, p.kind is PairKind.SLIDER)
            for p in sorted(self._inward(group), key=lambda pair: pair.kind is not PairKind.SLIDER)
        ]
        lines += [_shaft(group.name, own.point, own.axis, own.gear.form == RACK) for own in gears]
        if any(own.gear.form == RACK for own in gears):
            lines = [replace(line, motion=SLIDES) for line in lines]
        true = (line for line in lines[: -len(gears)] if _runs_on(gears[0], line))
        return next(true, lines[0] if lines else None)

    def _add_shaft(self, group: Body) -> None:
        line, bodies = self._lines[group], self._members[group]
        finder, by_host = BearingFinder(self._faces, line, bodies, self._pairs), defaultdict(list)
        for pair in (pair for pair in self._inward(group) if _lies_on(pair, line)):
            by_host[next(end for end in self._ends(pair) if end is not group)].append(pair)
        bearings: list[Bearing] = []
        for host, joints in by_host.items():
            hosts = self._members[host]
            spare = [
                body for body in (*bodies, *hosts, *self._loose) if not self._toothed.get(body)
            ]
            bearings += finder.bearings(self._names.get(host, ""), joints, hosts, spare)
        geared = [body for body in bodies if self._toothed.get(body)]
        body = next(
            b for b in (*finder.carried, *geared, group) if b not in finder.rings or b is group
        )
        joints = [pair for own in by_host.values() for pair in own]
        members: list[Body | Pair] = [*bodies, *joints]
        named = (word for own in members for word in (own.name, own.label))
        shaft = replace(line, name=body.name, aliases=tuple(named))
        self._names[group] = shaft.name
        self._shafts.append(shaft)
        self._bearings += [replace(bearing, shaft=shaft.name) for bearing in bearings]
        gears = []
        for part in geared:
            seat = (
                None
                if part is body or part in finder.carried
                else finder.seat(part, body, self._fixed)
            )
            gears += [replace(gear, seat=seat) for gear in self._placed(part, shaft)]
        self._gears += gears
        if shaft.motion == TURNS and bearings:
            self._journals += finder.journals(body, [*bearings, *gears])
        self._remarks += self._of_joints(group, shaft, joints)
        self._remarks += (Remark((shaft.name,), words) for words in finder.notes)
        lines = (self._lines.get(host) for host in by_host if host)
        if gears and any(
            own and own.motion == TURNS and shaft.is_on(own.origin, own.axis) for own in lines
        ):
            words = (
                f"{shaft.name} turns freely on another shaft, at {listed(joints)}, and passes no "
                "torque to it. If it is keyed there, give it a Fixed joint."
            )
            self._remarks.append(Remark((shaft.name,), words))

    def _add_fixed(self, body: Body) -> None:
        toothed = self._toothed.get(body, ())
        for own, name in zip(toothed, _gear_names(body, toothed), strict=True):
            shaft = replace(_shaft(name, own.point, own.axis), motion=FIXED)
            finder = BearingFinder(self._faces, shaft, self._members[None])
            fixed = [pair for pair in self._fixed if body in pair.bodies]
            others = (other for pair in fixed for other in pair.bodies if other is not body)
            seat = None if body.grounded else finder.seat(body, next(others), fixed)
            self._shafts.append(shaft)
            self._gears.append(
                replace(self._on(own, name, body, shaft), seat=seat and seat._replace(name=name))
            )

    def _placed(self, body: Body, shaft: Shaft) -> Iterator[Gear]:
        toothed = self._toothed[body]
        for own, name in zip(toothed, _gear_names(body, toothed), strict=True):
            if not _runs_on(own, shaft):
                off = length(across(own.point - shaft.origin, shaft.axis))
                words = (
                    f"{name} does not run true on {shaft.name}: it is {off:.4g} mm off that axis, "
                    "or tilted. Solve the assembly, or correct its joints."
                )
                self._remarks.append(Remark((shaft.name,), words, is_fault=True))
            yield self._on(own, name, body, shaft)

    def _on(self, own: Toothed, name: str, body: Body, shaft: Shaft) -> Gear:
        if own.problem:
            words = (
                f"{name} is {own.problem}, which cannot be analysed. Leave it out, by giving it "
                "the type none in the gear layout."
            )
            self._remarks.append(Remark((shaft.name,), words, is_fault=True, subject=name))
        if own.findings:
            words = (
                f"{name} is taken as its solid is, and not as its data say: "
                f"{' and '.join(own.findings)}. The gear layout can correct that."
            )
            self._remarks.append(Remark((shaft.name,), words, subject=name))
        gear, step = own.gear, own.point - shaft.origin
        return replace(
            gear,
            name=name,
            shaft=shaft.name,
            at=float(step @ shaft.axis),
            apex=gear.apex and gear.apex * float(own.axis @ shaft.axis),
            offset=across(step, shaft.axis) if gear.form == RACK else None,
            aliases=(body.name, body.label, *gear.aliases),
        )

    def _of_joints(self, group: Body, shaft: Shaft, used: Sequence[Pair]) -> Iterator[Remark]:
        for joint in (joint for joint in self._broken if group in self._ends(joint)):
            if (
                self._parts.tree.joints[joint.name].JointType not in _COUPLING_TYPES
                or len(joint.bodies) < 2
            ):
                yield Remark((shaft.name,), joint.problem, is_fault=True)
        for pair in (pair for pair in self._inward(group) if pair not in used):
            first, second = pair.frames
            if not _shaft("", first.origin, first.z).is_on(second.origin, second.z):
                words = f"The joint {pair} is open. Solve the assembly in the Assembly workbench."
                yield Remark((shaft.name,), words, is_fault=True)
        others = [
            pair
            for pair in self._pairs
            if self._ends(pair).count(group) == 1
            and pair not in used
            and not type_of(pair).is_coupling
            if not (
                pair in self._guides
                and any(self._is_geared(e) for e in self._ends(pair) if e and e is not group)
            )
        ]
        if others:
            words = f"These joints are no bearings of {shaft.name}, and count for nothing: "
            words += f"{listed(others)}."
            yield Remark((shaft.name,), words)

    def _is_geared(self, group: Body) -> bool:
        return any(self._toothed.get(body) for body in self._members[group])

    def _couplings(self) -> Iterator[Coupling]:
        for pair in self._joints:
            joint = self._parts.tree.joints[pair.name]
            if joint.JointType in _COUPLING_TYPES and len(pair.bodies) == 2:
                radii = conversion.value(joint, "Distance"), conversion.value(joint, "Distance2")
                frames = (
                    pair.frames
                    if isinstance(pair, Pair) and joint.JointType != "RackPinion"
                    else ()
                )
                yield Coupling(
                    pair.name,
                    tuple(map(self._shaft_of, pair.bodies)),
                    radii,
                    tuple(body.name for body in pair.bodies),
                    tuple(own.origin for own in frames),
                    joint.JointType == "Belt",
                )

    def _shaft_of(self, body: Body) -> str:
        """A coupled part with neither teeth nor bearings gets a shaft, so that it can be named."""
        fixed = (gear.shaft for gear in self._gears if gear.part == body.name)
        name = self._names.get(self._groups[body]) or next(fixed, body.name)
        if all(shaft.name != name for shaft in self._shafts):
            motion = TURNS if self._groups[body] else FIXED
            self._shafts.append(Shaft(name, ZERO, body.axes[2], motion, (body.label,)))
        return name


def _shaft(name: str, point: Array, axis: Array, slides: bool = False) -> Shaft:
    """Its axis points the positive way, and `at` is a world coordinate where the axis is one."""
    axis = axis * np.sign(axis[np.argmax(np.abs(axis) > np.abs(axis).max() - 1e-6)]) + 0.0
    return Shaft(name, across(point, axis), axis, SLIDES if slides else TURNS)


def _is_guide(pair: Pair) -> bool:
    is_coaxial = pair.kind is PairKind.AXIS_AXIS and abs(pair.value + sum(pair.radii)) < SAME_PLACE
    return bool(type_of(pair).is_axial and type_of(pair).coordinates) or is_coaxial


def _lies_on(pair: Pair, shaft: Shaft) -> bool:
    if shaft.motion == SLIDES:
        return all(is_parallel(own.z, shaft.axis) for own in pair.frames)
    return all(shaft.is_on(own.origin, own.z) for own in pair.frames)


def _runs_on(own: Toothed, shaft: Shaft) -> bool:
    if own.gear.form == RACK:
        return is_parallel(own.axis, shaft.axis)
    return shaft.is_on(own.point, own.axis)


def _gear_names(body: Body, toothed: Sequence[Toothed]) -> list[str]:
    if len(toothed) == 1:
        return [body.name]
    names = [f"{body.name}.{own.gear.name}" for own in toothed]
    numbers = (names[: index + 1].count(name) for index, name in enumerate(names))
    return [
        f"{name}.{n}" if names.count(name) > 1 else name
        for name, n in zip(names, numbers, strict=True)
    ]
