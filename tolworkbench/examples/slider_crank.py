"""Builds an in-line slider-crank, to show how each link affects the position of the piston."""

from __future__ import annotations

import math
from typing import Any

import Part
from FreeCAD import Vector

import tolworkbench as tw

from .building import AssemblyBuilder, edge_at, face_at

_THICKNESS = 4.0
_BORE = 3.0


def build(document: Any, crank: float = 30, rod: float = 100, degrees: float = 90) -> Any:
    """Build the slider-crank, and return its assembly.

    The crank turns about world Z, and the piston slides along X.
    """
    axle = Vector()
    pin = Vector(math.cos(math.radians(degrees)), math.sin(math.radians(degrees))) * crank
    wrist = Vector(pin.x + math.sqrt(rod**2 - pin.y**2), 0)
    builder = AssemblyBuilder(document)

    guide = Part.makeCylinder(2, 150, Vector(10, 0, -_THICKNESS / 2), Vector(1, 0, 0))
    block = Part.makeBox(20, 20, _THICKNESS, Vector(-10, -10, -_THICKNESS)).cut(_bore(axle))
    frame = builder.part("Frame", block.fuse(guide))
    crank_part = builder.part("Crank", _link(axle, pin, 0))
    rod_part = builder.part("Rod", _link(pin, wrist, _THICKNESS))
    body = Part.makeBox(20, 16, 10, wrist + Vector(-10, -8, -6))
    seat = Part.makeCylinder(_BORE, 3, wrist + Vector(0, 0, 1))
    piston = builder.part("Piston", body.cut(seat).cut(guide))

    def rim(part: Any, centre: Any, height: float) -> tuple[Any, str]:
        return part, edge_at(part, (centre.x, centre.y + _BORE, height))

    builder.ground(frame)
    builder.joint("Revolute", "Axle", rim(frame, axle, 0), rim(crank_part, axle, 0))
    builder.joint(
        "Revolute", "CrankPin", rim(crank_part, pin, _THICKNESS), rim(rod_part, pin, _THICKNESS)
    )
    builder.joint(
        "Revolute", "Gudgeon", rim(rod_part, wrist, _THICKNESS), rim(piston, wrist, _THICKNESS)
    )
    guide_faces = [(part, face_at(part, (wrist.x, 2, -_THICKNESS / 2))) for part in (frame, piston)]
    builder.joint("Slider", "Guide", *guide_faces)
    return builder.assembly


def add_study(assembly: Any) -> tw.Study:
    study = tw.create_study(assembly)
    _, (rim, _) = assembly.Document.Gudgeon.Reference2
    study.add_requirement(f"Piston.{rim.rpartition('.')[2]}:x", name="Piston position")
    study.hold("Axle")
    study.set_tolerance("Crank.Axle-CrankPin", "±0.1")
    study.set_tolerance("Rod.CrankPin-Gudgeon", "±0.1")
    return study


def _bore(centre: Any) -> Any:
    return Part.makeCylinder(_BORE, 40, centre - Vector(0, 0, 20))


def _link(start: Any, end: Any, height: float) -> Any:
    """Return the shape of a link with a bore at each end, whose underside is at `height`."""
    lift, side = Vector(0, 0, height), Vector(0, 0, 1).cross(end - start).normalize() * 6
    corners = [start + side, end + side, end - side, start - side, start + side]
    bar = Part.Face(Part.makePolygon([c + lift for c in corners])).extrude(Vector(0, 0, _THICKNESS))
    eyes = [Part.makeCylinder(6, _THICKNESS, centre + lift) for centre in (start, end)]
    return bar.fuse(eyes).removeSplitter().cut([_bore(start), _bore(end)])
