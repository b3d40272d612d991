"""Makes gears for a Gears joint whose parts have no teeth, if its radii are true pitch radii."""

from __future__ import annotations

from dataclasses import replace

from ...model.geometry import SAME_PLACE, across, is_parallel, length
from ...model.train import EXTERNAL, Coupling, Gear, Remark, Train
from ...solve.gears.meshes import find_meshes


def with_blanks(train: Train) -> Train:
    """Return the train with a blank gear on each toothless part that a Gears joint couples.

    A belt is kept only if it stands for a mesh, as it does for an internal gear. Any other belt is
    removed, with a remark.
    """
    meshed = [set(mesh.shafts) for mesh in find_meshes(train)[0]]
    for coupling in (c for c in train.couplings if set(c.shafts) not in meshed):
        if coupling.is_belt:
            text = f"The belt {coupling.joint} is no mesh, so nothing is followed through it."
            remark = Remark(coupling.shafts, text)
            couplings = tuple(c for c in train.couplings if c is not coupling)
            train = replace(train, couplings=couplings, remarks=(*train.remarks, remark))
        elif blanks := _blanks(train, coupling):
            text = (
                f"No teeth are known on {' or '.join(gear.name for gear in blanks)}, so the radii "
                f"of {coupling.joint} are taken as pitch radii, with a pressure angle of "
                f"{blanks[0].pressure_angle:g}°. Give the teeth in the gear layout."
            )
            remarks = *train.remarks, Remark(coupling.shafts, text)
            train = replace(train, gears=(*train.gears, *blanks), remarks=remarks)
    return train


def _blanks(train: Train, coupling: Coupling) -> list[Gear]:
    """Return a blank gear for each end of the coupling that has no gear of the joint's radius.

    The list is empty unless the shafts are parallel and the radii add up to their distance. It is
    also empty if one of the parts has teeth of another radius.
    """
    first, second = shafts = [train.shaft(name) for name in coupling.shafts]
    distance = length(across(second.origin - first.origin, first.axis))
    if not (coupling.points and is_parallel(first.axis, second.axis)):
        return []
    if min(coupling.radii) <= 0 or abs(sum(coupling.radii) - distance) > SAME_PLACE:
        return []
    ends = list(zip(coupling.parts, coupling.radii, shafts, strict=True))
    existing = {
        part: gear
        for part, radius, shaft in ends
        for gear in train.gears
        if gear.shaft == shaft.name and abs(gear.radius - radius) < SAME_PLACE
        if gear.teeth or gear.part == part
    }
    toothed_parts = {gear.part for gear in train.gears if gear.teeth}
    if any(part in toothed_parts and part not in existing for part in coupling.parts):
        return []
    mate = next(iter(existing.values()), Gear("", "", 0.0, "", EXTERNAL))
    point = train.point(mate) if existing else (coupling.points[0] + coupling.points[1]) / 2
    used_names = {gear.name for gear in train.gears}
    return [
        Gear(
            f"{part}.{coupling.joint}" if part in used_names else part,
            shaft.name,
            float((point - shaft.origin) @ shaft.axis),
            part,
            pressure_angle=mate.pressure_angle,
            helix=-mate.helix + 0.0,
            is_double=mate.is_double,
            blank=radius,
        )
        for part, radius, shaft in ends
        if part not in existing
    ]
