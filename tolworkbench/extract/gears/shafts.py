"""Sorts an assembly's parts into a housing and shafts, and puts the gears on the shafts."""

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
    """The housing and the shafts of an assembly, with their bearings, gears and journals.

    Parts that are fixed together form one group, and one of those parts stands for the group.
    `None` stands for the housing. `toothed` has the gears of each part.
    """

    def __init__(
        self, parts: Parts, solids: Solids, toothed: Mapping[Body, Sequence[Toothed]]
    ) -> None:
        self._parts, self._faces, self._toothed = parts, Faces(solids, are_gears=True), toothed
        self._pairs, self._broken, _ = read_joints(parts)
        self._joints: list[Pair | BrokenPair] = [*self._pairs, *self._broken]
        bodies = sorted(parts.bodies.values(), key=lambda body: body.name)
        self._groups = DisjointSets[Body | None]([None, *bodies])
        self._groups.join(None, *(body for body in bodies if body.grounded))
        self._fixed_joints = [
            p for p in self._pairs if p.kind is PairKind.FIXED or self._is_spline(p)
        ]
        for pair in self._fixed_joints:
            self._groups.join(*pair.bodies)
        self._guides = [pair for pair in self._pairs if _is_guide(pair)]
        self._join_rings()
        self._members = {
            group: list(filter(None, members)) for group, members in self._groups.members().items()
        }
        jointed = {body for joint in self._joints for body in joint.bodies}
        self._loose_parts = [
            b for b in bodies if not (b in jointed or b.grounded or toothed.get(b))
        ]
        self._depth = self._depths()
        self._centre_lines = {
            g: line for g in self._members if g and (line := self._centre_line(g))
        }
        self._shaft_names: dict[Body | None, str] = {None: ""}
        self._shafts: list[Shaft] = []
        self._bearings: list[Bearing] = []
        self._gears: list[Gear] = []
        self._journals: list[Journal] = []
        self._remarks: list[Remark] = []
        # Hosts come first, because the bearings of a shaft need the name of their host.
        for group in sorted(self._centre_lines, key=self._rank):
            self._add_shaft(group)
        for body in self._members[None]:
            self._add_fixed_gears(body)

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

    def _groups_of(self, pair: Pair | BrokenPair) -> list[Body | None]:
        """Return the group of each part that the joint connects."""
        return [self._groups[body] for body in pair.bodies]

    def _is_spline(self, pair: Pair) -> bool:
        """Return whether the joint is a slider along the axis of a gear on one of its parts.

        A gear that slides along its own axis turns with the part that it slides on.
        """
        line = _shaft_through("", pair.frames[0].origin, pair.frames[0].z)
        gears = (toothed for body in pair.bodies for toothed in self._toothed.get(body, ()))
        is_geared = any(toothed.gear.form != RACK and _runs_on(toothed, line) for toothed in gears)
        return pair.kind is PairKind.SLIDER and is_geared

    def _depths(self) -> dict[Body | None, int]:
        """Return the least number of guiding joints between each group and the housing.

        A group that is not connected to the housing is left out.
        """
        depth: dict[Body | None, int] = {None: 0}
        for group in (queue := [*depth]):
            for pair in (pair for pair in self._guides if group in self._groups_of(pair)):
                for other in (other for other in self._groups_of(pair) if other not in depth):
                    depth[other] = depth[group] + 1
                    queue.append(other)
        return depth

    def _join_rings(self) -> None:
        """Join each bearing that is free to turn on both sides to the group of its outer part.

        The outer part is taken to be the one that is nearest to the housing.
        """
        depth = self._depths()
        for body, members in self._groups.members().items():
            joints = [pair for pair in self._guides if body in pair.bodies]
            neighbours = {group for pair in joints for group in self._groups_of(pair)} - {body}
            if body and members == [body] and len(neighbours) > 1 and not self._toothed.get(body):
                line = _shaft_through(body.name, joints[0].frames[0].origin, joints[0].frames[0].z)
                cylinders = self._faces.cylinders(body, frame_at(line, 0.0))
                is_ring = len({r.is_hole for r in cylinders}) == 2
                if is_ring and all(_lies_on(pair, line) for pair in joints):
                    self._groups.join(body, min(neighbours, key=lambda g: depth.get(g, len(depth))))
        self._guides = [pair for pair in self._guides if len(set(self._groups_of(pair))) == 2]

    def _rank(self, group: Body | None) -> tuple[int, int, str]:
        """Return a sort key that puts a host before the groups that it carries.

        Of two groups that are equally far from the housing, the one with fewer joints towards the
        housing is the one that is carried.
        """
        depth = self._depth.get(group, len(self._depth))
        joint_ends = (
            self._groups_of(pair) for pair in self._guides if group in self._groups_of(pair)
        )
        inward_count = sum(
            any(self._depth.get(end, depth) < depth for end in ends) for ends in joint_ends
        )
        return depth, -inward_count, group.name if group else ""

    def _inward_joints(self, group: Body) -> list[Pair]:
        """Return the group's guiding joints that lead towards the housing."""
        joints = (
            pair for pair in self._guides if group in self._groups_of(pair) and group in self._depth
        )
        return [pair for pair in joints if max(self._groups_of(pair), key=self._rank) is group]

    def _centre_line(self, group: Body) -> Shaft | None:
        """Return the line about which the group turns or along which it slides, as a shaft.

        The line of a joint on which the first gear runs true is preferred. Otherwise it is the line
        of the first joint or gear. The result is None if the group has neither.
        """
        gears = [t for body in self._members[group] for t in self._toothed.get(body, ())]
        lines = [
            _shaft_through(group.name, p.frames[0].origin, p.frames[0].z, p.kind is PairKind.SLIDER)
            for p in sorted(
                self._inward_joints(group), key=lambda pair: pair.kind is not PairKind.SLIDER
            )
        ]
        lines += [_shaft_through(group.name, t.point, t.axis, t.gear.form == RACK) for t in gears]
        if any(t.gear.form == RACK for t in gears):
            lines = [replace(line, motion=SLIDES) for line in lines]
        running_true = (line for line in lines[: -len(gears)] if _runs_on(gears[0], line))
        return next(running_true, lines[0] if lines else None)

    def _add_shaft(self, group: Body) -> None:
        """Add the group as a shaft, with its bearings, gears, journals and remarks."""
        line, bodies = self._centre_lines[group], self._members[group]
        finder, by_host = BearingFinder(self._faces, line, bodies, self._pairs), defaultdict(list)
        for pair in (pair for pair in self._inward_joints(group) if _lies_on(pair, line)):
            by_host[next(end for end in self._groups_of(pair) if end is not group)].append(pair)
        bearings: list[Bearing] = []
        for host, joints in by_host.items():
            hosts = self._members[host]
            possible_rings = [
                b for b in (*bodies, *hosts, *self._loose_parts) if not self._toothed.get(b)
            ]
            bearings += finder.bearings(
                self._shaft_names.get(host, ""), joints, hosts, possible_rings
            )
        geared = [b for b in bodies if self._toothed.get(b)]
        main_part = next(
            b for b in (*finder.carried, *geared, group) if b not in finder.rings or b is group
        )
        joints = [pair for host_joints in by_host.values() for pair in host_joints]
        members: list[Body | Pair] = [*bodies, *joints]
        aliases = (word for member in members for word in (member.name, member.label))
        shaft = replace(line, name=main_part.name, aliases=tuple(aliases))
        self._shaft_names[group] = shaft.name
        self._shafts.append(shaft)
        self._bearings += [replace(bearing, shaft=shaft.name) for bearing in bearings]
        gears = []
        for part in geared:
            seat = (
                None
                if part is main_part or part in finder.carried
                else finder.seat(part, main_part, self._fixed_joints)
            )
            gears += [replace(gear, seat=seat) for gear in self._placed_gears(part, shaft)]
        self._gears += gears
        if shaft.motion == TURNS and bearings:
            self._journals += finder.journals(main_part, [*bearings, *gears])
        self._remarks += self._joint_remarks(group, shaft, joints)
        self._remarks += (Remark((shaft.name,), text) for text in finder.notes)
        host_lines = (self._centre_lines.get(host) for host in by_host if host)
        if gears and any(
            other and other.motion == TURNS and shaft.is_on(other.origin, other.axis)
            for other in host_lines
        ):
            text = (
                f"{shaft.name} turns freely on another shaft, at {listed(joints)}, and passes no "
                "torque to it. If it is keyed there, give it a Fixed joint."
            )
            self._remarks.append(Remark((shaft.name,), text))

    def _add_fixed_gears(self, body: Body) -> None:
        """Add each gear on a part of the housing, with a fixed shaft of its own."""
        gears = self._toothed.get(body, ())
        for toothed, name in zip(gears, _gear_names(body, gears), strict=True):
            shaft = replace(_shaft_through(name, toothed.point, toothed.axis), motion=FIXED)
            finder = BearingFinder(self._faces, shaft, self._members[None])
            joints = [pair for pair in self._fixed_joints if body in pair.bodies]
            others = (other for pair in joints for other in pair.bodies if other is not body)
            seat = None if body.grounded else finder.seat(body, next(others), joints)
            self._shafts.append(shaft)
            gear = self._gear_on_shaft(toothed, name, body, shaft)
            self._gears.append(replace(gear, seat=seat and seat._replace(name=name)))

    def _placed_gears(self, body: Body, shaft: Shaft) -> Iterator[Gear]:
        """Yield the part's gears on the shaft, and record an error for any that is off its axis."""
        gears = self._toothed[body]
        for toothed, name in zip(gears, _gear_names(body, gears), strict=True):
            if not _runs_on(toothed, shaft):
                eccentricity = length(across(toothed.point - shaft.origin, shaft.axis))
                text = (
                    f"{name} does not run true on {shaft.name}: it is {eccentricity:.4g} mm off "
                    "that axis, or tilted. Solve the assembly, or correct its joints."
                )
                self._remarks.append(Remark((shaft.name,), text, is_error=True))
            yield self._gear_on_shaft(toothed, name, body, shaft)

    def _gear_on_shaft(self, toothed: Toothed, name: str, body: Body, shaft: Shaft) -> Gear:
        """Return the gear in the shaft's coordinates, and record the remarks on its teeth."""
        if toothed.problem:
            text = (
                f"{name} is {toothed.problem}, which cannot be analysed. Leave it out, by giving "
                "it the type none in the gear layout."
            )
            self._remarks.append(Remark((shaft.name,), text, is_error=True, subject=name))
        if toothed.findings:
            text = (
                f"{name} is taken as its solid is, and not as its data say: "
                f"{' and '.join(toothed.findings)}. The gear layout can correct that."
            )
            self._remarks.append(Remark((shaft.name,), text, subject=name))
        gear, step = toothed.gear, toothed.point - shaft.origin
        return replace(
            gear,
            name=name,
            shaft=shaft.name,
            at=float(step @ shaft.axis),
            apex=gear.apex and gear.apex * float(toothed.axis @ shaft.axis),
            offset=across(step, shaft.axis) if gear.form == RACK else None,
            aliases=(body.name, body.label, *gear.aliases),
        )

    def _joint_remarks(
        self, group: Body, shaft: Shaft, bearing_joints: Sequence[Pair]
    ) -> Iterator[Remark]:
        """Yield remarks on the group's joints that are broken, open, or not used as bearings."""
        for joint in (joint for joint in self._broken if group in self._groups_of(joint)):
            if (
                self._parts.tree.joints[joint.name].JointType not in _COUPLING_TYPES
                or len(joint.bodies) < 2
            ):
                yield Remark((shaft.name,), joint.problem, is_error=True)
        for pair in (pair for pair in self._inward_joints(group) if pair not in bearing_joints):
            first, second = pair.frames
            if not _shaft_through("", first.origin, first.z).is_on(second.origin, second.z):
                text = f"The joint {pair} is open. Solve the assembly in the Assembly workbench."
                yield Remark((shaft.name,), text, is_error=True)
        ignored = [
            pair
            for pair in self._pairs
            if self._groups_of(pair).count(group) == 1
            and pair not in bearing_joints
            and not type_of(pair).is_coupling
            if not (
                pair in self._guides
                and any(self._is_geared(e) for e in self._groups_of(pair) if e and e is not group)
            )
        ]
        if ignored:
            text = f"These joints are no bearings of {shaft.name}, and count for nothing: "
            text += f"{listed(ignored)}."
            yield Remark((shaft.name,), text)

    def _is_geared(self, group: Body) -> bool:
        return any(self._toothed.get(body) for body in self._members[group])

    def _couplings(self) -> Iterator[Coupling]:
        """Yield a coupling for each Gears, Belt or RackPinion joint between two parts."""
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
                    tuple(frame.origin for frame in frames),
                    joint.JointType == "Belt",
                )

    def _shaft_of(self, body: Body) -> str:
        """Return the name of the shaft that a coupled part belongs to.

        A part with neither teeth nor bearings gets a new shaft, so that it can be named.
        """
        gear_shafts = (gear.shaft for gear in self._gears if gear.part == body.name)
        name = self._shaft_names.get(self._groups[body]) or next(gear_shafts, body.name)
        if all(shaft.name != name for shaft in self._shafts):
            motion = TURNS if self._groups[body] else FIXED
            self._shafts.append(Shaft(name, ZERO, body.axes[2], motion, (body.label,)))
        return name


def _shaft_through(name: str, point: Array, axis: Array, slides: bool = False) -> Shaft:
    """Return a shaft on the line through `point` along `axis`.

    The shaft's axis points the positive way. If it is parallel to a world axis, `at` along the
    shaft is that world coordinate.
    """
    axis = axis * np.sign(axis[np.argmax(np.abs(axis) > np.abs(axis).max() - 1e-6)]) + 0.0
    return Shaft(name, across(point, axis), axis, SLIDES if slides else TURNS)


def _is_guide(pair: Pair) -> bool:
    """Return whether the joint lets a part turn about an axis or slide along it."""
    is_coaxial = pair.kind is PairKind.AXIS_AXIS and abs(pair.value + sum(pair.radii)) < SAME_PLACE
    return bool(type_of(pair).is_axial and type_of(pair).coordinates) or is_coaxial


def _lies_on(pair: Pair, shaft: Shaft) -> bool:
    """Return whether the joint is on the shaft's axis, or parallel to it if the shaft slides."""
    if shaft.motion == SLIDES:
        return all(is_parallel(frame.z, shaft.axis) for frame in pair.frames)
    return all(shaft.is_on(frame.origin, frame.z) for frame in pair.frames)


def _runs_on(toothed: Toothed, shaft: Shaft) -> bool:
    """Return whether the gear is on the shaft's axis, or parallel to it if the gear is a rack."""
    if toothed.gear.form == RACK:
        return is_parallel(toothed.axis, shaft.axis)
    return shaft.is_on(toothed.point, toothed.axis)


def _gear_names(body: Body, toothed: Sequence[Toothed]) -> list[str]:
    """Return a distinct name for each gear of a part. An only gear takes the part's name."""
    if len(toothed) == 1:
        return [body.name]
    names = [f"{body.name}.{t.gear.name}" for t in toothed]
    numbers = (names[: index + 1].count(name) for index, name in enumerate(names))
    return [
        f"{name}.{n}" if names.count(name) > 1 else name
        for name, n in zip(names, numbers, strict=True)
    ]
