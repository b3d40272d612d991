"""Recognises gear generators by their properties, so that no addon needs to be installed."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from ...cad.compat import DocumentObject, number
from ...cad.paths import dependencies
from ...model.train import BEVEL, EXTERNAL, INTERNAL, RACK, Gear
from .gauging import twisted


class GearGenerator(NamedTuple):
    """A document object that makes gear teeth.

    `gear` has the gear data, with `at` and `apex` along the object's own Z axis. The gear cannot be
    analysed if there is a `problem`. `placement` is where the object probably stands in the world.
    """

    obj: DocumentObject
    gear: Gear
    problem: str = ""
    placement: Any = None


def has_generators(source: DocumentObject) -> bool:
    return any(map(read_generator, dependencies(source)[1:]))


def generators_in(definition: DocumentObject, placement: Any) -> Iterator[GearGenerator]:
    """Yield the gear generators that a solid is made from, the nearest first."""
    queue, seen = [(definition, placement)], {definition}
    for obj, in_world in queue:
        if generator := read_generator(obj):
            yield generator._replace(placement=in_world)
        replaces_placement = obj.TypeId == "App::Link" and not obj.LinkTransform
        # A feature's sketches and base stand in the coordinates of its body.
        parent = (
            in_world * obj.Placement.inverse()
            if obj.isDerivedFrom("PartDesign::Feature")
            else in_world
        )
        for child in (child for child in obj.OutList if hasattr(child, "Placement")):
            if child not in seen:
                seen.add(child)
                queue.append((child, in_world if replaces_placement else parent * child.Placement))


def read_generator(obj: DocumentObject) -> GearGenerator | None:
    """Return the object as a gear generator, or None if it does not have the properties of one."""
    # A link shows the properties of what it links to.
    names = set() if obj.TypeId == "App::Link" else set(obj.PropertiesList)

    def value(*spellings: str) -> float:
        return next((number(getattr(obj, name)) for name in spellings if name in names), 0.0)

    if {"NumberOfTeeth", "Modules", "PressureAngle"} <= names:
        form = EXTERNAL if getattr(obj, "ExternalGear", True) else INTERNAL
        sizes = int(obj.NumberOfTeeth), value("Modules"), value("PressureAngle")
        shift = value("ProfileShiftCoefficient")
        return GearGenerator(obj, Gear(obj.Name, "", 0.0, "", form, *sizes, shift=shift))
    if "module" not in names or not names & {"num_teeth", "teeth"}:
        return None
    teeth, module, height = int(value("num_teeth", "teeth")), value("module"), value("height")
    angle, helix = value("pressure_angle"), value("helix_angle", "beta")
    thinning = value("backlash") * (-1 if getattr(obj, "reversed_backlash", False) else 1)
    if "pitch_angle" in names:
        gear = Gear(obj.Name, "", 0.0, "", BEVEL, teeth, module, angle, thinning=thinning)
        generator = _bevel(obj, gear, math.radians(value("pitch_angle")), height)
        return generator._replace(problem="a spiral bevel gear" if helix else "")
    form = RACK if "add_endings" in names else INTERNAL if "outside_diameter" in names else EXTERNAL
    gear = Gear(obj.Name, "", height / 2, "", form, teeth, module, angle, shift=value("shift"))
    # The addon's module and pressure angle are the transverse ones, unless they are the tool's.
    # In both cases the addon thickens a tooth by its shift in transverse modules.
    helical = twisted(gear, helix)
    if getattr(obj, "properties_from_tool", False):
        helical = replace(helical, module=module, pressure_angle=angle)
    is_double = bool(helix and getattr(obj, "double_helix", False))
    gear = replace(helical if helix else gear, width=height, thinning=thinning, is_double=is_double)
    is_involute = "pressure_angle" in names and not names & {"diameter", "other_teeth"}
    return GearGenerator(obj, gear, "" if is_involute else "a worm, crown, cycloid or lantern gear")


def _bevel(obj: DocumentObject, gear: Gear, cone: float, height: float) -> GearGenerator:
    """Return the generator of a bevel gear whose pitch cone angle is `cone`, in radians.

    The addon's earliest versions, which have no property `version`, put the pitch circle at half
    the height.
    """
    apex = gear.radius / math.tan(cone)
    pitch_height = 0.0 if hasattr(obj, "version") else height / 2
    at, apex = (pitch_height, apex) if getattr(obj, "reset_origin", True) else (apex, -apex)
    width = height / math.cos(cone)
    return GearGenerator(obj, replace(gear, at=at, apex=apex, width=width))
