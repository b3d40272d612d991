"""Builds the cases of Venanzi (2004), in which the clearance of joints causes play.

Each function builds one mechanism in a document and returns its study.
"""

from __future__ import annotations

import math
from typing import Any

import Part
from FreeCAD import Placement, Rotation, Vector

import tolworkbench as tw

from .pivots import PivotBuilder, Z
from .sketching import END, ORIGIN, START, Y_AXIS, SketchBuilder

_CRANK, _LEVER, _ROD, _DROP, _RISE, _CRANK_ANGLE = 10.0, 40.0, 10.0, 25.0, 20.0, 7 * math.pi / 8
_SLIDER_LENGTH, _CLEARANCE = 3.0, 0.2


def quick_return(document: Any) -> tw.Study:
    """Build a quick-return mechanism as an assembly.

    Each slider is a square sleeve that is 3 mm long, on a bar with sides of 1 mm.
    """
    o, a, b, c, d = _quick_return_joints()
    build = PivotBuilder(document)
    for name, outer, inner, centre in (
        ("CrankPivot", "Frame", "Crank", o),
        ("LeverPivot", "Frame", "Lever", a),
        ("CrankPin", "Block", "Crank", b),
        ("LeverPin", "Rod", "Lever", c),
        ("RamPin", "Rod", "Ram", d),
    ):
        build.pivot(name, outer, inner, centre, Z, 0.6, 2.4)
    for part, start, end in (("Crank", o, b), ("Rod", c, d), ("Frame", a, o)):
        build.bar(part, start, end, 0.25)
    for name, guide, slider, centre, along, reach in (
        ("BlockGuide", "Lever", "Block", b, c - a, ((b - a).Length - 0.6, (c - b).Length - 0.6)),
        ("RamGuide", "Frame", "Ram", d, Vector(1, 0, 0), (10, 10)),
    ):
        placement = Placement(centre, Rotation(Z, math.degrees(math.atan2(along.y, along.x))))
        bar = Part.makeBox(sum(reach), 1, 1, Vector(-reach[0], -0.5, -0.5))
        sleeve = Part.makeBox(_SLIDER_LENGTH, 2, 2, Vector(-_SLIDER_LENGTH / 2, -1, -1)).cut(bar)
        # The joint is on an end face of each, whose centre lies on the bar's axis.
        ends = [
            (part, build.add(part, shape.transformed(placement.toMatrix())))
            for part, shape in ((guide, bar), (slider, sleeve))
        ]
        build.joint("Slider", name, ends)
    study = tw.create_study(build.finish())
    study.hold("CrankPivot")
    study.clearance = _CLEARANCE
    study.add_requirement(f"{build.faces['Ram', 'RamPin']}:x", name="Ram position")
    return study


def quick_return_sketch(document: Any) -> tw.Study:
    """Draw the quick-return mechanism as a sketch.

    Each slider is a line with both ends on its guide, and with its pin in the middle.
    """
    o, a, b, c, d = _quick_return_joints()
    draw = SketchBuilder(document)

    def line(start: Any, end: Any) -> int:
        return draw.line((start.x, start.y), (end.x, end.y))

    crank, lever, rod = line(o, b), line(a, c), line(c, d)
    guide = line(Vector(-15, _RISE), Vector(0, _RISE))
    draw.join((crank, START), ORIGIN)
    draw.join((lever, END), (rod, START))
    draw.constrain("Horizontal", guide)
    for point, name, height in (((lever, START), "Drop", -_DROP), ((guide, END), "Rise", _RISE)):
        draw.constrain("PointOnObject", point, Y_AXIS)
        draw.constrain("DistanceY", point, value=height, name=name)
    lengths = {
        "Crank": (crank, _CRANK),
        "Lever": (lever, _LEVER),
        "Rod": (rod, _ROD),
        "Way": (guide, 15.0),
    }
    for name, pin, centre, guide_line, along in (
        ("Block", crank, b, lever, c - a),
        ("Ram", rod, d, guide, Vector(1, 0)),
    ):
        half = along.normalize() * (_SLIDER_LENGTH / 2)
        slider = line(centre - half, centre + half)
        lengths[name] = slider, _SLIDER_LENGTH
        for end in (START, END):
            draw.constrain("PointOnObject", (slider, end), guide_line)
        draw.constrain("Symmetric", (slider, START), (slider, END), (pin, END))
    for name, (index, size) in lengths.items():
        draw.constrain("Distance", index, value=size, name=name)
    draw.constrain("Angle", crank, value=_CRANK_ANGLE, name="Theta")
    study = tw.create_study(sketch := draw.finish())
    study.hold(f"{sketch.Name}.Theta")
    study.clearance = _CLEARANCE
    study.add_requirement(f"{sketch.Name}.Line{slider + 1}:x", name="Ram position")
    return study


def tsai_manipulator(document: Any) -> tw.Study:
    """Build Tsai's 3-UPU parallel manipulator.

    Each leg is locked, so it is one part. It has a universal joint of two journals at each end.
    """
    build, middle = PivotBuilder(document), Vector(87, -37, 85)
    build.add("Base", Part.makeCylinder(195, 2, Vector(0, 0, -6)))
    centre = build.add("Platform", Part.makeCylinder(95, 2, middle - Z))
    joints = []
    for leg, degrees in enumerate((90, 330, 210), 1):
        outward = Vector(math.cos(math.radians(degrees)), math.sin(math.radians(degrees)))
        foot, head, tangent = outward * 200, middle + outward * 100, Z.cross(outward)
        across = tangent.cross(head - foot).normalize()
        build.bar(f"Leg{leg}", foot, head, 1.5)
        for number, (outer, cross, position, axis) in enumerate(
            (
                ("Base", "Foot", foot, tangent),
                (f"Leg{leg}", "Foot", foot, across),
                (f"Leg{leg}", "Head", head, across),
                ("Platform", "Head", head, tangent),
            ),
            1,
        ):
            joints.append(f"Leg{leg}Pair{number}")
            build.pivot(joints[-1], outer, f"{cross}{leg}", position, axis, 1, 5)
    study = tw.create_study(build.finish())
    for joint in joints:
        study.set_fit(joint, "0.02 axial=0.02 shoulder=2")
    study.add_requirement(f"Platform.{centre}:z", name="Platform height")
    return study


def _quick_return_joints() -> tuple[Any, ...]:
    """Return the centres of the crank pivot, lever pivot, crank pin, lever pin and ram pin."""
    a, b = Vector(0, -_DROP), Vector(math.cos(_CRANK_ANGLE), math.sin(_CRANK_ANGLE)) * _CRANK
    c = a + (b - a).normalize() * _LEVER
    return Vector(), a, b, c, Vector(c.x + math.sqrt(_ROD**2 - (_RISE - c.y) ** 2), _RISE)
