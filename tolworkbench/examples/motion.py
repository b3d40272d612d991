"""Builds mechanisms that are swept through their motion and sampled on their exact geometry."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import Part
from FreeCAD import Placement, Rotation, Vector

import tolworkbench as tw

from .building import AssemblyBuilder, detach, face_at
from .pivots import PivotBuilder, Z

FOUR_BAR = {"Frame": 100.0, "Crank": 30.0, "Coupler": 90.0, "Rocker": 70.0}
_PIVOTS = "CrankPivot", "CrankPin", "RockerPin", "RockerPivot"
_X = Vector(1, 0, 0)
_LINKS, _TWISTS = ("Input", "Cross", "Output", "Frame"), (90.0, 90.0, 90.0, 135.0)
# Each row names the dimensions of one link: the twist and the distance between its axes, and the
# positions of its two joints along those axes.
CARDAN_LINKS = (
    ("Input.Joint2.rx", *(f"Input.Joint1-Joint2.{axis}" for axis in "xyz")),
    ("Cross.Joint3.rx", "Cross.Joint2-Joint3.x", "Cross.Joint2-Joint3.y", "Cross.Joint3-Joint2.z"),
    (
        "Output.Joint4.rx",
        "Output.Joint3-Joint4.x",
        "Output.Joint3-Joint4.y",
        "Output.Joint4-Joint3.z",
    ),
    ("Frame.Joint4.rx", *(f"Frame.Joint1-Joint4.{axis}" for axis in "xyz")),
)
_RADIUS_SHARES = (*[(1, 1)] * 3, (0.5**0.5, 1 + 0.5**0.5))


def four_bar(document: Any) -> tw.Study:
    """Build a four-bar linkage, and return a study of the rocker pin over a turn of the crank.

    The crank is saved along X, and each length has a tolerance of ±0.1 mm.
    """
    assembly, pin = four_bar_parts(document)
    study = tw.create_study(assembly)
    study.add_requirement(f"{pin}:x", name="Rocker pin x")
    study.sweep("CrankPivot", 0, 350, 36)
    for index, part in enumerate(FOUR_BAR):
        ends = sorted((_PIVOTS[index - 1], _PIVOTS[index]))
        study.set_tolerance(f"{part}.{'-'.join(ends)}", "±0.1")
    study.samples = 20_000
    return study


def four_bar_parts(
    document: Any, lengths: Iterable[float] = FOUR_BAR.values(), angle: float = 0
) -> tuple[Any, str]:
    """Build the four-bar with its crank at `angle`, in degrees.

    Return the assembly, and the path of the rocker's face at its pin.
    """
    ground, crank, coupler, rocker = lengths
    start, end = Rotation(Z, angle).multVec(_X * crank), _X * ground
    span = end - start
    along = (span.dot(span) + coupler**2 - rocker**2) / (2 * span.dot(span))
    pin = start + span * along + Z.cross(span) * math.sqrt(coupler**2 / span.dot(span) - along**2)
    corners = Vector(), start, pin, end
    build, parts = PivotBuilder(document), list(FOUR_BAR)
    for index, name in enumerate(_PIVOTS):
        build.pivot(name, parts[index], parts[(index + 1) % 4], corners[index], Z, 6, 10)
        build.bar(parts[index], corners[index - 1], corners[index], 2)
    return build.finish(), build.faces["Rocker", "RockerPin"]


def cardan_joint(document: Any) -> tw.Study:
    """Return the study of the RCCC loop with the tolerances of Cecchini et al. (2004), table 1."""
    study = cardan_loop(document)
    for (twist, offset, *lengths), shares in zip(CARDAN_LINKS, _RADIUS_SHARES, strict=True):
        study.set_tolerance(twist, "±0.1°")
        study.set_tolerance(offset, "±0.1")
        # One error of the distance from the centre moves both joints of a link.
        for name, share in zip(lengths, shares, strict=True):
            study.set_tolerance(name, f"±{0.1 * share:.6f}")
        study.correlate(lengths)
    for number, link in enumerate(_LINKS[1:], 2):
        study.set_fit(f"Joint{number}", "0..0.12")
        study.set_distribution(f"{link}.Joint{number}.diameter", "half-normal")
        study.set_tolerance(f"Joint{number}.length", "±0.1")
    study.samples = 20_000
    return study


def cardan_loop(document: Any) -> tw.Study:
    """Build a Cardan joint as an RCCC loop, and return a study of its joints' motion.

    The shafts are 45° out of line, and the joints are 1 mm from the centre of the cross.
    """
    builder = AssemblyBuilder(document)
    links, orientation = [], Rotation()
    for name, twist, angle in zip(_LINKS, _TWISTS, (0, 90, -45, 90), strict=True):
        orientation = orientation * Rotation(Z, angle)
        links.append(builder.part(name, _link(twist)))
        links[-1].Placement = Placement(Vector(), orientation)
        orientation = orientation * Rotation(_X, twist)
    builder.ground(links[-1])
    for index, link in enumerate(links):
        kind = "Cylindrical" if index else "Revolute"
        joint = builder.joint(
            kind, f"Joint{index + 1}", (links[index - 1], "Face1"), (link, _bore_face(link))
        )
        twist = Rotation(_X, _TWISTS[index - 1])
        detach(joint, Placement(twist.multVec(Z), twist), Placement(Z, Rotation()))
    study = tw.create_study(builder.assembly)
    study.set_fit("Joint1", "exact")
    study.hold("Joint1", speed=90)
    study.sweep("Joint1", 0, 90, 4)
    for rate in ("", "speed:"):
        for coordinate in ("angle", "travel"):
            for number in (2, 3, 4):
                study.add_requirement(f"{rate}Joint{number}:{coordinate}")
    return study


def _link(twist: float) -> Any:
    """Return a link's shape: a pin on the next joint's axis, and a sleeve on the link's Z axis.

    Both are 1 mm long.
    """
    axis = Rotation(_X, twist).multVec(Z)
    pin = Part.makeCylinder(0.2, 1, axis * 0.5, axis)
    sleeve = Part.makeCylinder(0.35, 1, Z * 0.5).cut(Part.makeCylinder(0.2, 1, Z * 0.5))
    return Part.makeCompound([pin, sleeve])


def _bore_face(link: Any) -> str:
    return face_at(link, (0.2, 0, 1))
