"""Builds everyday assemblies that have one joint for each part, and that their faces locate.

Each function builds one assembly in a document and returns its study.
"""

from __future__ import annotations

from typing import Any

import Part
from FreeCAD import Vector

import tolworkbench as tw

from .building import AssemblyBuilder, edge_at, face_at


def bolted_bracket(document: Any) -> tw.Study:
    """Build an arm on two M6 screws in clearance holes, whose tip swings far more than they do."""
    builder, screws = AssemblyBuilder(document), [Vector(15, 0), Vector(65, 0)]
    slab = Part.makeBox(220, 70, 12, Vector(-20, -35, -12))
    base = builder.part("Base", slab.cut([_rod(5, -12, 0, at) for at in screws]))
    bar = Part.makeBox(190, 30, 8, Vector(0, -15, 0))
    arm = builder.part("Arm", bar.cut([_rod(6.6, 0, 8, at) for at in screws]))
    builder.ground(base)
    builder.joint(
        "Fixed", "ArmOnBase", (base, edge_at(base, (15, 2.5, 0))), (arm, edge_at(arm, (15, 3.3, 0)))
    )
    for number, at in enumerate(screws, 1):
        screw = builder.part(f"Screw{number}", _rod(6, -10, 8, at).fuse(_rod(10, 8, 14, at)))
        under_head = (screw, edge_at(screw, (at.x, 3, 8)))
        builder.joint("Fixed", f"Head{number}", (arm, edge_at(arm, (at.x, 3.3, 8))), under_head)
    study = tw.create_study(builder.assembly)
    sides = []
    for part, radius, z, corner in ((base, 2.5, -6, (-20, -35)), (arm, 3.3, 4, (0, -15))):
        datums = [face_at(part, p) for p in ((40, 8, 0), (40, corner[1], z), (corner[0], 8, z))]
        sides.append(f"{part.Name}.{datums[1]}")
        for at in screws:
            hole = f"{part.Name}.{face_at(part, (at.x, radius, z))}"
            study.set_tolerance(hole, " | ".join(["position ⌀0.15", *datums]))
    tip = f"Arm.{edge_at(arm, (190, -15, 4))}"
    study.add_requirement(f"{sides[0]},{tip}:y", name="Tip, sideways", limits=(17, 23))
    return study


def shaft_in_two_bearings(document: Any) -> tw.Study:
    """Build an overhung shaft in two bushes, of which only one has a joint to the shaft."""
    builder, walls = AssemblyBuilder(document), (0, 80)
    block = Part.makeBox(60, 75, 92, Vector(-30, -45, 0))
    opening = Part.makeBox(60, 65, 68, Vector(-30, -35, 12))
    housing = builder.part("Housing", block.cut([opening, _rod(22, 0, 92)]))
    builder.ground(housing)
    bushes = []
    for number, z in enumerate(walls, 1):
        bush = builder.part(f"Bush{number}", _rod(22, z, z + 12).cut(_rod(16, z, z + 12)))
        builder.joint(
            "Fixed", f"Press{number}", *((p, edge_at(p, (0, 11, z))) for p in (housing, bush))
        )
        bushes.append(bush)
    shaft = builder.part("Shaft", _rod(16, 0, 150).fuse(_rod(20, -6, 0)))
    builder.joint("Revolute", "Journal", *((p, edge_at(p, (0, 8, 0))) for p in (bushes[0], shaft)))
    study = tw.create_study(builder.assembly)
    foot = f"Housing.{face_at(housing, (0, -45, 40))}"
    study.set_tolerance(f"Shaft.{face_at(shaft, (0, 8, 40))}", "f7")
    for bush, z in zip(bushes, walls, strict=True):
        study.set_tolerance(f"{bush.Name}.{face_at(bush, (0, 8, z + 6))}", "H8")
        study.set_tolerance(f"{foot},Housing.{face_at(housing, (0, 11, z + 6))}", "±0.04")
    end = f"Shaft.{face_at(shaft, (0, 0, 150))}"
    study.add_requirement(f"{foot},{end}:y", name="Height of the end", limits=(44.8, 45.2))
    return study


def _rod(diameter: float, low: float, high: float, at: Any = None) -> Any:
    """Return a cylinder along Z between two heights, about a point of the XY plane."""
    return Part.makeCylinder(diameter / 2, high - low, Vector(0, 0, low) + (at or Vector()))
