"""Which gears mesh, and the line of action and the nominal backlash of each mesh."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...model.geometry import (
    SAME_DIRECTION,
    SAME_PLACE,
    ZERO,
    Array,
    across,
    cross,
    is_parallel,
    length,
    unit,
)
from ...model.train import BEVEL, EXTERNAL, INTERNAL, RACK, Gear, Remark, Train

# Backlash is often made by a small step off the centre distance. This many modules is no such step.
_FARTHEST = 0.2
# Two gears that have no other mates were meant for each other within this share of their distance.
_CLOSE = 0.2
_FORMS = (EXTERNAL, BEVEL, INTERNAL, RACK)


@dataclass(frozen=True, eq=False)
class Mesh:
    """Under a unit tangential force, the second gear is pushed by ± `drive` + `spread` at `point`.

    `scales` turn a length on each gear's pitch circle into one at the point. `backlash` is there
    too, at nominal sizes and before any thinning. `off` is how far the gears stand from where they
    would have none. `centres` are the points between which the centre distance runs.
    """

    gears: tuple[Gear, Gear]
    point: Array
    drive: Array
    spread: Array
    scales: tuple[float, float]
    backlash: float
    off: float
    centres: tuple[Array, Array] | None

    def __str__(self) -> str:
        return f"{self.gears[0].name} and {self.gears[1].name}"

    @property
    def shafts(self) -> tuple[str, str]:
        return self.gears[0].shaft, self.gears[1].shaft

    @property
    def gap(self) -> float:
        """The backlash as it is drawn."""
        thinning = (g.thinning * scale for g, scale in zip(self.gears, self.scales, strict=True))
        return self.backlash + sum(thinning)


class _Mismatch(Exception):
    """Why two gears cannot run together. They are `is_near` if their teeth would meet, and
    `is_close` if they only look as if they were meant to."""

    def __init__(self, reason: str, is_near: bool = False, is_close: bool = False) -> None:
        super().__init__(reason)
        self.is_near, self.is_close = is_near, is_close


def find_meshes(train: Train) -> tuple[list[Mesh], list[Remark]]:
    """Gears mesh where their teeth meet. Those that should, or that collide, are faults."""
    meshes, remarks = [], []
    ordered = sorted(train.gears, key=lambda gear: (_FORMS.index(gear.form), gear.name))
    misses: dict[frozenset[str], list[Remark]] = {}
    close: list[tuple[Gear, Gear, Remark]] = []
    for a, b in itertools.combinations(ordered, 2):
        is_meant = a.name in b.mates or b.name in a.mates
        if a.shaft == b.shaft and not is_meant:
            continue
        try:
            meshes.append(_mesh(train, a, b, is_meant))
        except _Mismatch as why:
            fault = Remark((a.shaft, b.shaft), f"{a.name} and {b.name} cannot mesh: {why}", True)
            if is_meant or why.is_near:
                remarks.append(fault)
            else:
                misses.setdefault(frozenset(fault.shafts), []).append(fault)
                close += [(a, b, fault)] * why.is_close
    meshed = {gear for mesh in meshes for gear in mesh.gears}
    remarks += (fault for a, b, fault in close if not meshed & {a, b})
    for coupling in train.couplings:
        own = [mesh for mesh in meshes if set(mesh.shafts) == set(coupling.shafts)]
        if own:
            remarks += _disagreement(coupling.joint, coupling.shafts, coupling.radii, own)
        elif not any(set(r.shafts) == set(coupling.shafts) for r in remarks):
            reasons = " ".join(r.text for r in misses.get(frozenset(coupling.shafts), []))
            remarks.append(
                Remark(
                    coupling.shafts, _unmet(train, coupling.joint, coupling.shafts, reasons), True
                )
            )
    return meshes, [*remarks, *_steps(meshes)]


def _unmet(train: Train, joint: str, shafts: Sequence[str], reasons: str) -> str:
    if bare := [s for s in shafts if not any(gear.shaft == s for gear in train.gears)]:
        reasons = (
            f"No teeth are known on {' or '.join(bare)}, and the joint alone does not say enough. "
            "Give the teeth and the module in the gear layout."
        )
    return f"The joint {joint} couples {' and '.join(shafts)}. {reasons}"


def _disagreement(
    joint: str, shafts: Sequence[str], radii: Sequence[float], meshes: Sequence[Mesh]
) -> Iterator[Remark]:
    for mesh in meshes:
        first, second = mesh.gears if mesh.shafts[0] == shafts[0] else mesh.gears[::-1]
        if RACK in (first.form, second.form):
            agrees = math.isclose(abs(radii[0]), mesh.gears[0].radius, rel_tol=1e-4)
            said, found = f"a radius of {abs(radii[0]):g}", f"one of {mesh.gears[0].radius:.6g}"
        else:
            products = radii[0] * second.radius, radii[1] * first.radius
            agrees = all(radii) and math.isclose(*products, rel_tol=1e-4)
            said = f"radii of {radii[0]:g} and {radii[1]:g}"
            found = f"{first.radius:.6g} and {second.radius:.6g}"
        if agrees:
            return
    yield Remark(
        tuple(shafts),
        f"The joint {joint} has {said}, but {first.name} and {second.name} have {found}. The gears "
        "are believed. Correct the joint, or the assembly turns at another ratio than they do.",
    )


def _steps(meshes: Sequence[Mesh]) -> Iterator[Remark]:
    for mesh in meshes:
        if abs(mesh.off) > SAME_PLACE:
            yield Remark(
                mesh.shafts,
                f"{mesh} are not at their centre distance: they stand {abs(mesh.off):.4g} mm "
                f"{'looser' if mesh.off > 0 else 'tighter'} than unthinned teeth would. The "
                f"backlash of {mesh.backlash:+.4g} mm that this makes is counted.",
            )


def _mesh(train: Train, a: Gear, b: Gear, is_meant: bool) -> Mesh:
    if a.shaft == b.shaft:
        raise _Mismatch(f"both are on {a.shaft}. Put one on another shaft.")
    if a.form == b.form == BEVEL:
        return _bevel(train, a, b)
    if a.form == EXTERNAL and b.form == RACK:
        return _rack(train, a, b, is_meant)
    if a.form == EXTERNAL and b.form != BEVEL:
        return _parallel(train, a, b)
    raise _Mismatch(f"one is {a.form} and the other {b.form}. Correct their types.")


def _size(a: Gear, b: Gear) -> float:
    """The module, or a likely one, by which nearness is judged."""
    return max(a.module, b.module) or min(a.radius, b.radius or a.radius) / 10


def _check_teeth(a: Gear, b: Gear) -> None:
    if a.module and b.module and not math.isclose(a.module, b.module, rel_tol=1e-4):
        raise _Mismatch(
            f"their modules are {a.module:.5g} and {b.module:.5g}. Make them one.", True
        )
    if abs(a.pressure_angle - b.pressure_angle) > 0.01:
        angles = f"{a.pressure_angle:.4g}° and {b.pressure_angle:.4g}°"
        raise _Mismatch(f"their pressure angles are {angles}. Make them one.", True)
    wanted = a.helix if b.form == INTERNAL else -a.helix
    # Which half of a double helix comes first depends on which way up it is drawn.
    miss = abs(b.helix) - abs(wanted) if a.is_double else b.helix - wanted
    if a.is_double != b.is_double or abs(miss) > 0.01:
        hands = "the same hand" if b.form == INTERNAL else "opposite hands"
        raise _Mismatch(
            f"their helix angles are {a.helix:.4g}° and {b.helix:.4g}°. They need one size and "
            f"kind, and {hands}.",
            True,
        )


def _check_distance(a: Gear, b: Gear, distance: float, wanted: float, is_near: bool) -> None:
    is_close = abs(distance - wanted) < _CLOSE * wanted
    try:
        if is_near or is_close:
            _check_teeth(a, b)
    except _Mismatch as why:
        raise _Mismatch(str(why), is_near, is_close) from None
    # Thinned teeth may stand that much closer.
    off, room = (distance - wanted) * (-1 if b.form == INTERNAL else 1), _FARTHEST * _size(a, b)
    if not -room - max(a.thinning + b.thinning, 0.0) / 2 / a.slope <= off <= room:
        is_inside = b.form == EXTERNAL and abs(distance - abs(a.radius - b.radius)) < room
        remedy = "Move one, or correct its teeth, module or shift."
        raise _Mismatch(
            f"they stand {distance:.6g} mm apart, and their centre distance is {wanted:.6g} mm. "
            + ("If the larger is a ring, give it the type internal." if is_inside else remedy),
            is_near,
            is_close,
        )


def _shared_plane(a: Gear, b: Gear, step: float) -> float:
    """The middle of both faces' overlap, from the first gear's, if the second is `step` along."""
    low, high = max(-a.width / 2, step - b.width / 2), min(a.width / 2, step + b.width / 2)
    if high - low < (SAME_PLACE if a.width and b.width else -SAME_PLACE):
        raise _Mismatch(f"they are {abs(step):.6g} mm out of one plane. Move one along its axis.")
    return (low + high) / 2


def involute(angle: float) -> float:
    return math.tan(angle) - angle


def _parallel(train: Train, a: Gear, b: Gear) -> Mesh:
    axis, line = train.shaft(a.shaft).axis, train.point(b) - train.point(a)
    if not is_parallel(axis, train.shaft(b.shaft).axis):
        raise _Mismatch(
            "their axes are not parallel. Worms and crossed helical gears are not known."
        )
    centre = train.point(a) + axis * _shared_plane(a, b, float(line @ axis))
    line, side = across(line, axis), -1 if b.form == INTERNAL else 1
    distance, reference, angle = length(line), b.radius + side * a.radius, math.atan(a.slope)
    if distance < SAME_PLACE or reference < SAME_PLACE:
        raise _Mismatch(
            "they have one axis, or the ring is too small. Check their places and teeth."
        )
    shifts = b.shift * b.module + side * a.shift * a.module
    tight, goal = angle, max(involute(angle) + shifts * a.slope / reference, 1e-6)
    for _ in range(30):
        tight = min(tight - (involute(tight) - goal) / math.tan(tight) ** 2, 1.5)
    base = reference * math.cos(angle)
    wanted = base / math.cos(tight)
    off = side * (distance - wanted)
    is_near = off < (a.module + b.module or _FARTHEST * _size(a, b))
    _check_distance(a, b, distance, wanted, is_near and (side > 0 or distance < b.radius))
    if distance <= base:
        raise _Mismatch("their base circles overlap. Correct the centre distance.", True)
    working, scale, outward = math.acos(base / distance), distance / reference, side * unit(line)
    backlash = side * 2 * distance * (involute(working) - involute(tight))
    return Mesh(
        (a, b),
        centre + a.radius * scale * outward,
        _drive(a, axis, outward, scale),
        math.tan(working) * outward,
        (scale, scale),
        backlash,
        off,
        (centre, centre + line),
    )


def _drive(gear: Gear, axis: Array, outward: Array, scale: float = 1.0) -> Array:
    lead = math.tan(math.radians(gear.helix)) * scale * gear.has_thrust
    return cross(axis, outward) - lead * axis


def _rack(train: Train, a: Gear, b: Gear, is_meant: bool) -> Mesh:
    axis, travel = train.shaft(a.shaft).axis, train.shaft(b.shaft).axis
    if abs(axis @ travel) > SAME_DIRECTION:
        raise _Mismatch("the rack does not slide square to the pinion's axis. Turn one.")
    line = across(
        train.point(b) + (ZERO if b.offset is None else b.offset) - train.point(a), travel
    )
    step, line = float(line @ axis), across(line, axis)
    if length(line) < SAME_PLACE or (b.offset is None and not is_meant):
        raise _Mismatch("the rack's pitch line is not known. Say which pinion it meshes with.")
    wanted, outward = a.radius + a.shift * a.module + b.shift * b.module, unit(line)
    centre = train.point(a) + (ZERO if b.offset is None else axis * _shared_plane(a, b, step))
    distance = wanted if b.offset is None else length(line)
    _check_distance(a, b, distance, wanted, abs(distance - wanted) < 2 * _size(a, b))
    return Mesh(
        (a, b),
        centre + a.radius * outward,
        _drive(a, axis, outward),
        a.slope * outward,
        (1.0, 1.0),
        2 * a.slope * (distance - wanted),
        distance - wanted,
        (centre, centre + distance * outward),
    )


def _bevel(train: Train, a: Gear, b: Gear) -> Mesh:
    """The force acts half way along the teeth."""
    axes, centres = [train.shaft(g.shaft).axis for g in (a, b)], [train.point(g) for g in (a, b)]
    normal, line = cross(*axes), centres[1] - centres[0]
    if is_parallel(*axes):
        raise _Mismatch("their axes are parallel, and those of bevel gears must meet. Turn one.")
    skew = abs(float(line @ unit(normal)))
    apex = centres[0] + axes[0] * (cross(line, axes[1]) @ normal) / (normal @ normal)
    backs = [u if (c - apex) @ u >= 0 else -u for u, c in zip(axes, centres, strict=True)]
    sides = [unit(across(backs[1], backs[0])), unit(across(backs[0], backs[1]))]
    gap = centres[1] + b.radius * sides[1] - centres[0] - a.radius * sides[0]
    is_near = length(gap) < 2 * _size(a, b)
    if is_near:
        _check_teeth(a, b)
    if skew > SAME_PLACE:
        raise _Mismatch(f"their axes miss each other by {skew:.4g} mm. Let them meet.", is_near)
    tips = (c + g.apex * u for g, c, u in zip((a, b), centres, axes, strict=True) if g.apex)
    miss = max([length(gap), *(length(tip - apex) for tip in tips)])
    if miss > _FARTHEST * _size(a, b):
        raise _Mismatch(
            f"their pitch cones are {miss:.4g} mm from rolling on each other. Move them along "
            "their axes, or correct their pitch angles.",
            is_near,
        )
    cone = math.atan2(length(normal), b.radius / a.radius + backs[0] @ backs[1])
    outward = math.cos(cone) * sides[0] - math.sin(cone) * backs[0]
    along = math.cos(cone) * backs[0] + math.sin(cone) * sides[0]
    outer = a.radius / math.sin(cone)
    scale = 1 - min(a.width, b.width) / 2 / outer
    if scale <= 0.5:
        raise _Mismatch("their teeth are longer than their cones. Correct their widths.", True)
    off = float(gap @ outward) - a.shift * a.module - b.shift * b.module
    return Mesh(
        (a, b),
        apex + scale * outer * along,
        cross(backs[0], sides[0]),
        a.slope * outward,
        (scale, scale),
        2 * a.slope * off,
        off,
        None,
    )


def nearest_miss(train: Train, gear: Gear) -> str:
    """Why a gear does not mesh with the one that comes nearest to that."""
    others = [other for other in train.gears if other.shaft != gear.shaft]
    if not others:
        return "Add its mate to the gear layout."

    def miss(other: Gear) -> float:
        return abs(length(train.point(gear) - train.point(other)) - gear.radius - other.radius)

    a, b = sorted((gear, min(others, key=miss)), key=lambda own: _FORMS.index(own.form))
    try:
        _mesh(train, a, b, is_meant=False)
    except _Mismatch as why:
        return f"{a.name} and {b.name} come nearest, but {why}"
    return ""
