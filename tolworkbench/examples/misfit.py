"""Redundant assemblies, and whether their clearances let them go together.

Each function builds one in a document and returns its study.
"""

from __future__ import annotations

from typing import Any

import Part
from FreeCAD import Vector

import tolworkbench as tw

from .building import AssemblyBuilder, edge_at, face_at
from .pivots import PivotBuilder, Z

_CORNERS = [(x, y) for x in (20, 80) for y in (20, 60)]


def bolt_pattern(
    document: Any, hole: float = 6.6, zone: float = 0.25, has_studs: bool = False
) -> tw.Study:
    """Two plates with four M6 bolts, or with studs that stand in the lower one."""
    builder = AssemblyBuilder(document)
    drills = [Part.makeCylinder(hole / 2, 20, Vector(*corner, -10)) for corner in _CORNERS]
    studs = [Part.makeCylinder(3, 10, Vector(*corner)) for corner in _CORNERS]
    slab = Part.makeBox(100, 80, 10, Vector(0, 0, -10))
    base = builder.part("Base", slab.fuse(studs) if has_studs else slab.cut(drills))
    plate = builder.part("Plate", Part.makeBox(100, 80, 10).cut(drills))
    builder.ground(base)
    radii = {base: 3 if has_studs else hole / 2, plate: hole / 2}
    for number, (x, y) in enumerate(_CORNERS, 1):
        rims = ((part, edge_at(part, (x, y + radius, 0))) for part, radius in radii.items())
        builder.joint("Fixed", f"Bolt{number}", *rims)
    study = tw.create_study(builder.assembly)
    sides = {}
    for part, radius in radii.items():
        height = 5 if part is plate or has_studs else -5
        level = 5 if part is plate else -5
        datums = [face_at(part, point) for point in ((50, 40, 0), (0, 40, level), (50, 0, level))]
        sides[part] = f"{part.Name}.{datums[1]}"
        for x, y in _CORNERS:
            face = f"{part.Name}.{face_at(part, (x, y + radius, height))}"
            study.set_tolerance(face, " | ".join([f"position ⌀{zone}", *datums]))
    for number in range(1, 5) if not has_studs else ():
        study.set_fit(f"Bolt{number}", "±0 | 6 ±0")
    study.add_requirement(f"{sides[base]},{sides[plate]}:x", name="Step at the edge")
    return study


def hinge(document: Any) -> tw.Study:
    """A leaf on two knuckles, each 12 long and 80 apart, whose axes may be out of line."""
    build = PivotBuilder(document)
    build.add("Post", Part.makeBox(20, 4, 92, Vector(-25, -2, -46)))
    edge = build.add("Leaf", Part.makeBox(60, 4, 92, Vector(5, -2, -46)), 1)
    for name, height in (("Lower", -40), ("Upper", 40)):
        build.pivot(name, "Leaf", "Post", Z * height, Z, 6, 12)
    study = tw.create_study(build.finish())
    study.add_requirement(f"Leaf.{edge}:z", name="Sag")
    for name in ("Lower", "Upper"):
        study.set_fit(name, "6 H9/d9")
    for part in ("Post", "Leaf"):
        study.set_tolerance(
            build.faces[part, "Upper"], f"position ⌀0.05 | {build.faces[part, 'Lower']}"
        )
    return study


def tilted_four_bar(document: Any, tilt: float = 0.05) -> tw.Study:
    """The rocker's pivot in the frame may lean by `tilt` degrees, either way about X and Y."""
    build = PivotBuilder(document)
    corners = Vector(0, 0), Vector(0, 30), Vector(100, 30), Vector(100, 0)
    parts = "Frame", "Crank", "Coupler", "Rocker"
    for index, name in enumerate(("CrankPivot", "CrankPin", "RockerPin", "RockerPivot")):
        build.pivot(name, parts[index], parts[(index + 1) % 4], corners[index], Z, 6, 20)
        build.bar(parts[index], corners[index - 1], corners[index], 2)
    study = tw.create_study(build.finish())
    study.hold("CrankPivot")
    study.clearance = 0.02
    study.add_requirement("RockerPivot", name="Rocker angle")
    for axis in "xy":
        study.set_tolerance(f"Frame.CrankPivot-RockerPivot.r{axis}", f"±{tilt}")
    return study
