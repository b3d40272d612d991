"""Finds which gears mesh, and the line of action and the nominal backlash of each mesh."""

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

# Backlash is often made by a small change of the centre distance. A change of more than this many
# modules is too large to have that purpose.
_MAX_OFFSET_MODULES = 0.2
# Two gears with no other mates were probably meant to mesh if their distance differs from their
# centre distance by less than this fraction.
_CLOSE_FRACTION = 0.2
_FORM_ORDER = (EXTERNAL, BEVEL, INTERNAL, RACK)


@dataclass(frozen=True, eq=False)
class Mesh:
    """Two gears in mesh, with their line of action and their nominal backlash.

    Under a unit tangential force, the second gear is pushed by ± `drive` + `spread` at `point`.
    `scales` convert a length on each gear's pitch circle into a length at that point. `backlash` is
    also taken at that point, at nominal sizes and before any thinning. `extra_distance` is how far
    the gears stand from where they would have no backlash; it is positive if the mesh is looser.
    `centres` are the end points of the centre distance, or None for bevel gears.
    """

    gears: tuple[Gear, Gear]
    point: Array
    drive: Array
    spread: Array
    scales: tuple[float, float]
    backlash: float
    extra_distance: float
    centres: tuple[Array, Array] | None

    def __str__(self) -> str:
        return f"{self.gears[0].name} and {self.gears[1].name}"

    @property
    def shafts(self) -> tuple[str, str]:
        return self.gears[0].shaft, self.gears[1].shaft

    @property
    def modelled_backlash(self) -> float:
        """The backlash as it is drawn, including the thinning of the teeth, in mm."""
        thinning = (g.thinning * scale for g, scale in zip(self.gears, self.scales, strict=True))
        return self.backlash + sum(thinning)


class _Mismatch(Exception):
    """The reason why two gears cannot run together.

    `is_near` is set if their teeth would meet, and `is_close` if they only look as if they were
    meant to mesh.
    """

    def __init__(self, reason: str, is_near: bool = False, is_close: bool = False) -> None:
        super().__init__(reason)
        self.is_near, self.is_close = is_near, is_close


def find_meshes(train: Train) -> tuple[list[Mesh], list[Remark]]:
    """Return the meshes of a train, and the remarks on them.

    Gears mesh where their teeth meet. The remarks include an error for gears that should mesh but
    do not, and for gears that collide.
    """
    meshes, remarks = [], []
    ordered = sorted(train.gears, key=lambda gear: (_FORM_ORDER.index(gear.form), gear.name))
    misses: dict[frozenset[str], list[Remark]] = {}
    close_misses: list[tuple[Gear, Gear, Remark]] = []
    for a, b in itertools.combinations(ordered, 2):
        is_specified = a.name in b.mates or b.name in a.mates
        if a.shaft == b.shaft and not is_specified:
            continue
        try:
            meshes.append(_mesh(train, a, b, is_specified))
        except _Mismatch as why:
            error = Remark((a.shaft, b.shaft), f"{a.name} and {b.name} cannot mesh: {why}", True)
            if is_specified or why.is_near:
                remarks.append(error)
            else:
                misses.setdefault(frozenset(error.shafts), []).append(error)
                if why.is_close:
                    close_misses.append((a, b, error))
    meshed = {gear for mesh in meshes for gear in mesh.gears}
    remarks += (error for a, b, error in close_misses if not meshed & {a, b})
    for coupling in train.couplings:
        joint_meshes = [mesh for mesh in meshes if set(mesh.shafts) == set(coupling.shafts)]
        if joint_meshes:
            remarks += _radii_remarks(coupling.joint, coupling.shafts, coupling.radii, joint_meshes)
        elif not any(set(r.shafts) == set(coupling.shafts) for r in remarks):
            reasons = " ".join(r.text for r in misses.get(frozenset(coupling.shafts), []))
            remarks.append(
                Remark(
                    coupling.shafts,
                    _no_mesh_message(train, coupling.joint, coupling.shafts, reasons),
                    True,
                )
            )
    return meshes, [*remarks, *_distance_remarks(meshes)]


def _no_mesh_message(train: Train, joint: str, shafts: Sequence[str], reasons: str) -> str:
    """Return the error message for a joint that couples two shafts whose gears do not mesh."""
    if toothless := [s for s in shafts if not any(gear.shaft == s for gear in train.gears)]:
        reasons = (
            f"No teeth are known on {' or '.join(toothless)}, and the joint alone does not say "
            "enough. Give the teeth and the module in the gear layout."
        )
    return f"The joint {joint} couples {' and '.join(shafts)}. {reasons}"


def _radii_remarks(
    joint: str, shafts: Sequence[str], radii: Sequence[float], meshes: Sequence[Mesh]
) -> Iterator[Remark]:
    """Yield a remark if the radii of a joint agree with none of the meshes between its shafts."""
    for mesh in meshes:
        first, second = mesh.gears if mesh.shafts[0] == shafts[0] else mesh.gears[::-1]
        if RACK in (first.form, second.form):
            agrees = math.isclose(abs(radii[0]), mesh.gears[0].radius, rel_tol=1e-4)
            of_joint = f"a radius of {abs(radii[0]):g}"
            of_gears = f"one of {mesh.gears[0].radius:.6g}"
        else:
            products = radii[0] * second.radius, radii[1] * first.radius
            agrees = all(radii) and math.isclose(*products, rel_tol=1e-4)
            of_joint = f"radii of {radii[0]:g} and {radii[1]:g}"
            of_gears = f"{first.radius:.6g} and {second.radius:.6g}"
        if agrees:
            return
    yield Remark(
        tuple(shafts),
        f"The joint {joint} has {of_joint}, but {first.name} and {second.name} have "
        f"{of_gears}. The gears are believed. Correct the joint, or the assembly turns at another "
        "ratio than they do.",
    )


def _distance_remarks(meshes: Sequence[Mesh]) -> Iterator[Remark]:
    """Yield a remark for each mesh whose gears are not at their centre distance."""
    for mesh in meshes:
        if abs(mesh.extra_distance) > SAME_PLACE:
            yield Remark(
                mesh.shafts,
                f"{mesh} are not at their centre distance: they stand "
                f"{abs(mesh.extra_distance):.4g} mm "
                f"{'looser' if mesh.extra_distance > 0 else 'tighter'} than unthinned teeth "
                f"would. The backlash of {mesh.backlash:+.4g} mm that this makes is counted.",
            )


def _mesh(train: Train, a: Gear, b: Gear, is_specified: bool) -> Mesh:
    """Return the mesh of two gears, or raise `_Mismatch`.

    The gears must be in the order of `_FORM_ORDER`. `is_specified` means that one of them names the
    other as its mate.
    """
    if a.shaft == b.shaft:
        raise _Mismatch(f"both are on {a.shaft}. Put one on another shaft.")
    if a.form == b.form == BEVEL:
        return _bevel_mesh(train, a, b)
    if a.form == EXTERNAL and b.form == RACK:
        return _rack_mesh(train, a, b, is_specified)
    if a.form == EXTERNAL and b.form != BEVEL:
        return _parallel_mesh(train, a, b)
    raise _Mismatch(f"one is {a.form} and the other {b.form}. Correct their types.")


def _typical_module(a: Gear, b: Gear) -> float:
    """Return the module, or an estimate of it, as the scale by which nearness is judged."""
    return max(a.module, b.module) or min(a.radius, b.radius or a.radius) / 10


def _check_teeth(a: Gear, b: Gear) -> None:
    """Raise `_Mismatch` unless the modules, pressure angles and helix angles match."""
    if a.module and b.module and not math.isclose(a.module, b.module, rel_tol=1e-4):
        raise _Mismatch(
            f"their modules are {a.module:.5g} and {b.module:.5g}. Make them one.", True
        )
    if abs(a.pressure_angle - b.pressure_angle) > 0.01:
        angles = f"{a.pressure_angle:.4g}° and {b.pressure_angle:.4g}°"
        raise _Mismatch(f"their pressure angles are {angles}. Make them one.", True)
    required_helix = a.helix if b.form == INTERNAL else -a.helix
    # Which half of a double helix comes first depends on which way up it is drawn.
    helix_error = abs(b.helix) - abs(required_helix) if a.is_double else b.helix - required_helix
    if a.is_double != b.is_double or abs(helix_error) > 0.01:
        hands = "the same hand" if b.form == INTERNAL else "opposite hands"
        raise _Mismatch(
            f"their helix angles are {a.helix:.4g}° and {b.helix:.4g}°. They need one size and "
            f"kind, and {hands}.",
            True,
        )


def _check_distance(
    a: Gear, b: Gear, distance: float, centre_distance: float, is_near: bool
) -> None:
    """Raise `_Mismatch` if the gears are too far from their centre distance.

    The teeth of gears that are near or close to it are checked first.
    """
    is_close = abs(distance - centre_distance) < _CLOSE_FRACTION * centre_distance
    try:
        if is_near or is_close:
            _check_teeth(a, b)
    except _Mismatch as why:
        raise _Mismatch(str(why), is_near, is_close) from None
    extra_distance = (distance - centre_distance) * (-1 if b.form == INTERNAL else 1)
    max_offset = _MAX_OFFSET_MODULES * _typical_module(a, b)
    # The lower limit allows for thinned teeth, which let the gears stand closer.
    if (
        not -max_offset - max(a.thinning + b.thinning, 0.0) / 2 / a.slope
        <= extra_distance
        <= max_offset
    ):
        is_inside = b.form == EXTERNAL and abs(distance - abs(a.radius - b.radius)) < max_offset
        remedy = "Move one, or correct its teeth, module or shift."
        raise _Mismatch(
            f"they stand {distance:.6g} mm apart, and their centre distance is "
            f"{centre_distance:.6g} mm. "
            + ("If the larger is a ring, give it the type internal." if is_inside else remedy),
            is_near,
            is_close,
        )


def _overlap_middle(a: Gear, b: Gear, axial_offset: float) -> float:
    """Return the middle of the overlap of two faces, along the axis from the first gear's middle.

    The middle of the second gear is at `axial_offset`.
    """
    low = max(-a.width / 2, axial_offset - b.width / 2)
    high = min(a.width / 2, axial_offset + b.width / 2)
    if high - low < (SAME_PLACE if a.width and b.width else -SAME_PLACE):
        raise _Mismatch(
            f"they are {abs(axial_offset):.6g} mm out of one plane. Move one along its axis."
        )
    return (low + high) / 2


def involute(angle: float) -> float:
    return math.tan(angle) - angle


def _parallel_mesh(train: Train, a: Gear, b: Gear) -> Mesh:
    """Return the mesh of an external gear with an external or internal gear on a parallel axis."""
    axis, line = train.shaft(a.shaft).axis, train.point(b) - train.point(a)
    if not is_parallel(axis, train.shaft(b.shaft).axis):
        raise _Mismatch(
            "their axes are not parallel. Worms and crossed helical gears are not known."
        )
    centre = train.point(a) + axis * _overlap_middle(a, b, float(line @ axis))
    line, side = across(line, axis), -1 if b.form == INTERNAL else 1
    distance, reference, angle = length(line), b.radius + side * a.radius, math.atan(a.slope)
    if distance < SAME_PLACE or reference < SAME_PLACE:
        raise _Mismatch(
            "they have one axis, or the ring is too small. Check their places and teeth."
        )
    shifts = b.shift * b.module + side * a.shift * a.module
    tight_angle, tight_involute = angle, max(involute(angle) + shifts * a.slope / reference, 1e-6)
    for _ in range(30):
        tight_angle = min(
            tight_angle - (involute(tight_angle) - tight_involute) / math.tan(tight_angle) ** 2, 1.5
        )
    base = reference * math.cos(angle)
    centre_distance = base / math.cos(tight_angle)
    extra_distance = side * (distance - centre_distance)
    is_near = extra_distance < (a.module + b.module or _MAX_OFFSET_MODULES * _typical_module(a, b))
    _check_distance(a, b, distance, centre_distance, is_near and (side > 0 or distance < b.radius))
    if distance <= base:
        raise _Mismatch("their base circles overlap. Correct the centre distance.", True)
    working_angle = math.acos(base / distance)
    scale = distance / reference
    outward = side * unit(line)
    backlash = side * 2 * distance * (involute(working_angle) - involute(tight_angle))
    return Mesh(
        (a, b),
        centre + a.radius * scale * outward,
        _driving_force(a, axis, outward, scale),
        math.tan(working_angle) * outward,
        (scale, scale),
        backlash,
        extra_distance,
        (centre, centre + line),
    )


def _driving_force(gear: Gear, axis: Array, outward: Array, scale: float = 1.0) -> Array:
    """Return the tangential and axial force on a gear's mate, per unit of tangential force."""
    lead = math.tan(math.radians(gear.helix)) * scale * gear.has_thrust
    return cross(axis, outward) - lead * axis


def _rack_mesh(train: Train, a: Gear, b: Gear, is_specified: bool) -> Mesh:
    """Return the mesh of the pinion `a` with the rack `b`."""
    axis, travel = train.shaft(a.shaft).axis, train.shaft(b.shaft).axis
    if abs(axis @ travel) > SAME_DIRECTION:
        raise _Mismatch("the rack does not slide square to the pinion's axis. Turn one.")
    line = across(
        train.point(b) + (ZERO if b.offset is None else b.offset) - train.point(a), travel
    )
    axial_offset, line = float(line @ axis), across(line, axis)
    if length(line) < SAME_PLACE or (b.offset is None and not is_specified):
        raise _Mismatch("the rack's pitch line is not known. Say which pinion it meshes with.")
    centre_distance, outward = a.radius + a.shift * a.module + b.shift * b.module, unit(line)
    centre = train.point(a) + (
        ZERO if b.offset is None else axis * _overlap_middle(a, b, axial_offset)
    )
    distance = centre_distance if b.offset is None else length(line)
    _check_distance(
        a, b, distance, centre_distance, abs(distance - centre_distance) < 2 * _typical_module(a, b)
    )
    return Mesh(
        (a, b),
        centre + a.radius * outward,
        _driving_force(a, axis, outward),
        a.slope * outward,
        (1.0, 1.0),
        2 * a.slope * (distance - centre_distance),
        distance - centre_distance,
        (centre, centre + distance * outward),
    )


def _bevel_mesh(train: Train, a: Gear, b: Gear) -> Mesh:
    """Return the mesh of two bevel gears, whose force acts half way along the teeth."""
    axes, centres = [train.shaft(g.shaft).axis for g in (a, b)], [train.point(g) for g in (a, b)]
    normal, line = cross(*axes), centres[1] - centres[0]
    if is_parallel(*axes):
        raise _Mismatch("their axes are parallel, and those of bevel gears must meet. Turn one.")
    skew = abs(float(line @ unit(normal)))
    apex = centres[0] + axes[0] * (cross(line, axes[1]) @ normal) / (normal @ normal)
    backs = [u if (c - apex) @ u >= 0 else -u for u, c in zip(axes, centres, strict=True)]
    sides = [unit(across(backs[1], backs[0])), unit(across(backs[0], backs[1]))]
    gap = centres[1] + b.radius * sides[1] - centres[0] - a.radius * sides[0]
    is_near = length(gap) < 2 * _typical_module(a, b)
    if is_near:
        _check_teeth(a, b)
    if skew > SAME_PLACE:
        raise _Mismatch(f"their axes miss each other by {skew:.4g} mm. Let them meet.", is_near)
    tips = (c + g.apex * u for g, c, u in zip((a, b), centres, axes, strict=True) if g.apex)
    miss = max([length(gap), *(length(tip - apex) for tip in tips)])
    if miss > _MAX_OFFSET_MODULES * _typical_module(a, b):
        raise _Mismatch(
            f"their pitch cones are {miss:.4g} mm from rolling on each other. Move them along "
            "their axes, or correct their pitch angles.",
            is_near,
        )
    cone_angle = math.atan2(length(normal), b.radius / a.radius + backs[0] @ backs[1])
    outward = math.cos(cone_angle) * sides[0] - math.sin(cone_angle) * backs[0]
    along = math.cos(cone_angle) * backs[0] + math.sin(cone_angle) * sides[0]
    cone_distance = a.radius / math.sin(cone_angle)
    scale = 1 - min(a.width, b.width) / 2 / cone_distance
    if scale <= 0.5:
        raise _Mismatch("their teeth are longer than their cones. Correct their widths.", True)
    extra_distance = float(gap @ outward) - a.shift * a.module - b.shift * b.module
    return Mesh(
        (a, b),
        apex + scale * cone_distance * along,
        cross(backs[0], sides[0]),
        a.slope * outward,
        (scale, scale),
        2 * a.slope * extra_distance,
        extra_distance,
        None,
    )


def nearest_miss(train: Train, gear: Gear) -> str:
    """Return why a gear does not mesh with the gear that comes nearest to meshing with it."""
    others = [other for other in train.gears if other.shaft != gear.shaft]
    if not others:
        return "Add its mate to the gear layout."

    def miss(other: Gear) -> float:
        return abs(length(train.point(gear) - train.point(other)) - gear.radius - other.radius)

    a, b = sorted((gear, min(others, key=miss)), key=lambda g: _FORM_ORDER.index(g.form))
    try:
        _mesh(train, a, b, is_specified=False)
    except _Mismatch as why:
        return f"{a.name} and {b.name} come nearest, but {why}"
    return ""
