"""Builds overconstrained assemblies, to check whether their clearances let them be assembled.

Each function builds one assembly in a document and returns its study.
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
    """Build two plates that are joined by four M6 bolts, or by studs in the lower plate."""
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
        hole_z = 5 if part is plate or has_studs else -5
        side_z = 5 if part is plate else -5
        datums = [face_at(part, point) for point in ((50, 40, 0), (0, 40, side_z), (50, 0, side_z))]
        sides[part] = f"{part.Name}.{datums[1]}"
        for x, y in _CORNERS:
            face = f"{part.Name}.{face_at(part, (x, y + radius, hole_z))}"
            study.set_tolerance(face, " | ".join([f"position ⌀{zone}", *datums]))
    if not has_studs:
        for number in range(1, 5):
            study.set_fit(f"Bolt{number}", "±0 | 6 ±0")
    study.add_requirement(f"{sides[base]},{sides[plate]}:x", name="Step at the edge")
    return study


def hinge(document: Any) -> tw.Study:
    """Build a leaf on two knuckles whose axes may be out of line.

    The knuckles are 12 mm long and 80 mm apart.
    """
    build = PivotBuilder(document)
    build.add("Post", Part.makeBox(20, 4, 92, Vector(-25, -2, -46)))
    outer_face = build.add("Leaf", Part.makeBox(60, 4, 92, Vector(5, -2, -46)), 1)
    for name, height in (("Lower", -40), ("Upper", 40)):
        build.pivot(name, "Leaf", "Post", Z * height, Z, 6, 12)
    study = tw.create_study(build.finish())
    study.add_requirement(f"Leaf.{outer_face}:z", name="Sag")
    for name in ("Lower", "Upper"):
        study.set_fit(name, "6 H9/d9")
    for part in ("Post", "Leaf"):
        study.set_tolerance(
            build.faces[part, "Upper"], f"position ⌀0.05 | {build.faces[part, 'Lower']}"
        )
    return study


def tilted_four_bar(document: Any, tilt: float = 0.05) -> tw.Study:
    """Build a four-bar linkage in which the rocker's pivot in the frame may be tilted.

    The tilt is up to `tilt` degrees in either direction, about X and about Y.
    """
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
