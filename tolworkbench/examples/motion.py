"""Mechanisms that are followed through their motion, and sampled exactly.

Each function builds one in a document and returns its study.
"""

from __future__ import annotations

import math
from typing import Any

import Part
from FreeCAD import Placement, Rotation, Vector

import tolworkbench as tw

from .building import AssemblyBuilder
from .pivots import PivotBuilder, Z

FOUR_BAR = {"Frame": 100.0, "Crank": 30.0, "Coupler": 90.0, "Rocker": 70.0}
_X = Vector(1, 0, 0)
_LINKS, _TWISTS = ("Input", "Cross", "Output", "Frame"), (90.0, 90.0, 90.0, 135.0)


def four_bar(document: Any) -> tw.Study:
    """The crank is saved along X, and each length is ±0.1."""
    ground, crank, coupler, rocker = FOUR_BAR.values()
    along = ((ground - crank) ** 2 + coupler**2 - rocker**2) / (2 * (ground - crank))
    pin = Vector(crank + along, math.sqrt(coupler**2 - along**2))
    corners = Vector(), Vector(crank, 0), pin, Vector(ground, 0)
    build, parts = PivotBuilder(document), list(FOUR_BAR)
    joints = "CrankPivot", "CrankPin", "RockerPin", "RockerPivot"
    for index, name in enumerate(joints):
        build.pivot(name, parts[index], parts[(index + 1) % 4], corners[index], Z, 6, 10)
        build.bar(parts[index], corners[index - 1], corners[index], 2)
    study = tw.create_study(build.finish())
    study.add_requirement(f"{build.faces['Rocker', 'RockerPin']}:x", name="Rocker pin x")
    study.sweep("CrankPivot", 0, 350, 36)
    for index, part in enumerate(parts):
        study.set_tolerance(
            f"{part}.{'-'.join(sorted((joints[index - 1], joints[index])))}", "±0.1"
        )
    study.samples = 20_000
    return study


def cardan_joint(document: Any) -> tw.Study:
    """The RCCC loop of Cecchini et al. (2004), with its shafts 45° out of line.

    The joints' frames stand at the centre of the cross, and their journals 1 from it.
    """
    builder = AssemblyBuilder(document)
    links, turn = [], Rotation()
    for name, twist, angle in zip(_LINKS, _TWISTS, (0, 90, -45, 90), strict=True):
        turn = turn * Rotation(Z, angle)
        links.append(builder.part(name, _link(twist)))
        links[-1].Placement = Placement(Vector(), turn)
        turn = turn * Rotation(_X, twist)
    builder.ground(links[-1])
    for index, link in enumerate(links):
        kind = "Cylindrical" if index else "Revolute"
        joint = builder.joint(
            kind, f"Joint{index + 1}", (links[index - 1], "Face1"), (link, _bore(link))
        )
        builder.detach(joint, Placement(Vector(), Rotation(_X, _TWISTS[index - 1])), Placement())
    study = tw.create_study(builder.assembly)
    study.hold("Joint1", speed=90)
    study.sweep("Joint1", 0, 90, 4)
    for rate in ("", "speed:"):
        for coordinate in ("angle", "travel"):
            for number in (2, 3, 4):
                study.add_requirement(f"{rate}Joint{number}:{coordinate}")
    study.import_tolerances(None)
    return study


def _link(twist: float) -> Any:
    """A pin on the next joint's axis, and a sleeve on its own Z. Both are 1 long."""
    axis = Rotation(_X, twist).multVec(Z)
    pin = Part.makeCylinder(0.2, 1, axis * 0.5, axis)
    sleeve = Part.makeCylinder(0.35, 1, Z * 0.5).cut(Part.makeCylinder(0.2, 1, Z * 0.5))
    return Part.makeCompound([pin, sleeve])


def _bore(link: Any) -> str:
    radii = [getattr(face.Surface, "Radius", 0) for face in link.Shape.Faces]
    return f"Face{radii.index(0.2, 1) + 1}"
