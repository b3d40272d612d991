"""Planar linkages with pins that float in their holes: the cases of Armillotta (2015).

Each function draws one in a document and returns its study.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import Part
from FreeCAD import Placement, Rotation, Vector

import tolworkbench as tw

from .building import face_at
from .sketching import END, ORIGIN, START, X_AXIS, XY, SketchBuilder

# The Peaucellier's links, by the joints that they join. Those in one row are made to one drawing.
_LINKS = {1000.0: ("13",), 3000.0: ("24", "25"), 1500.0: ("34", "35", "46", "56")}
_BASE, _BORE, _EYE, _THICK = 1000.0, 20.0, 50.0, 20.0


def truss(document: Any) -> tw.Study:
    draw = SketchBuilder(document)
    joints = {"1": (400, 300), "2": (0, 0), "3": (400, 0)}
    links, ends = _draw_links(draw, joints, ["23", "13", "12"])
    for name, link, size in zip("ABC", links.values(), (400, 300, 500), strict=True):
        draw.constrain("Distance", link, value=size, name=f"Link{name}")
    draw.join(ends["2"], ORIGIN)
    draw.constrain("PointOnObject", ends["3"], X_AXIS)
    draw.refer("DistanceX", ends["1"], value=400, name="Apex")
    study = tw.create_study(draw.finish())
    study.add_requirement(f"{draw.sketch.Name}.Apex", name="Apex")
    study.set_tolerance("holes", "10 H8")
    study.set_tolerance("pins", "10 f7")
    return study


def crank_slider(document: Any, degrees: float = 60) -> tw.Study:
    draw = SketchBuilder(document)
    turn = math.radians(degrees)
    pin = 50 * math.cos(turn), 50 * math.sin(turn)
    reach = pin[0] + math.sqrt(150**2 - pin[1] ** 2)
    links, ends = _draw_links(draw, {"1": (0, 0), "2": pin, "3": (reach, 0)}, ["12", "23"])
    draw.join(ends["1"], ORIGIN)
    draw.constrain("PointOnObject", ends["3"], X_AXIS)
    draw.constrain("Distance", links["12"], value=50, name="Crank")
    draw.constrain("Distance", links["23"], value=150, name="Rod")
    draw.constrain("Angle", links["12"], value=turn, name="Beta")
    draw.refer("DistanceX", ends["3"], value=reach, name="Slider")
    study = tw.create_study(draw.finish())
    study.add_requirement(f"{draw.sketch.Name}.Slider", name="Slider position")
    study.hold(f"{draw.sketch.Name}.Beta", tolerance="±0.1°")
    return study


def peaucellier(document: Any, degrees: float = 30) -> tw.Study:
    """The lengths have the general tolerance, ISO 2768-m."""
    draw = SketchBuilder(document)
    links, ends = _draw_links(
        draw, _peaucellier_joints(degrees), [name for row in _LINKS.values() for name in row]
    )
    draw.join(ends["1"], ORIGIN)
    draw.constrain("PointOnObject", ends["2"], X_AXIS)
    draw.constrain("Distance", ends["2"], ORIGIN, value=_BASE, name="L12")
    for size, (first, *others) in _LINKS.items():
        draw.constrain("Distance", links[first], value=size, name=f"L{first}")
        for other in others:
            draw.constrain("Equal", links[first], links[other], name=f"L{other}")
    draw.constrain("Angle", links["13"], value=math.radians(degrees), name="Alpha")
    sketch = draw.finish()
    study = tw.create_study(sketch)
    study.hold(f"{sketch.Name}.Alpha", tolerance="±1 mrad")
    study.set_tolerance(f"{sketch.Name}.L12", "±0.8")
    study.set_tolerance(f"{sketch.Name}.L13", "±0.8")
    return _traced(study, f"{sketch.Name}.Line{links['46'] + 1}.end")


def peaucellier_parts(document: Any, degrees: float = 30) -> tw.Study:
    """The same as a frame, seven links and six pins, with each pin in each hole as a contact.

    Each link is two plates, one on each side of the middle plane, so that no load tilts a pin.
    """
    joints = _peaucellier_joints(degrees)
    container = document.addObject("App::Part", "Peaucellier")
    names = ["12", *(name for row in _LINKS.values() for name in row)]
    holes = {}
    for level, name in enumerate(names):
        start, end = (Vector(*joints[joint]) for joint in name)
        part = container.newObject("Part::Feature", f"Link{name}" if level else "Frame")
        part.Shape = _fork((end - start).Length, level * _THICK)
        heading = math.degrees(math.atan2(end.y - start.y, end.x - start.x))
        part.Placement = Placement(start, Rotation(Vector(0, 0, 1), heading))
        for joint, centre in zip(name, (start, end), strict=True):
            wall = tuple(centre + Vector(_BORE, 0, (level + 0.5) * _THICK))
            holes[part.Name, joint] = f"{part.Name}.{face_at(part, wall)}"
    reach = len(names) * _THICK
    for joint, centre in joints.items():
        pin = container.newObject("Part::Feature", f"Pin{joint}")
        pin.Shape = Part.makeCylinder(_BORE, 2 * reach, Vector(0, 0, -reach))
        pin.Placement.Base = Vector(*centre)
    document.recompute()

    study = tw.create_study(container)
    study.ground("Frame")
    for (part, joint), hole in holes.items():
        study.add_contact(f"Pin{joint}.Face1", hole, f"{part}At{joint}")
    # The crank is turned through its pin.
    study.hold("FrameAt1:angle")
    study.hold("Link13At1:angle", tolerance="±1 mrad")
    return _traced(study, "Pin6.Face1")


def _traced(study: tw.Study, point: str) -> tw.Study:
    for letter in "xy":
        study.add_requirement(f"{point}:{letter}", name=f"Tracer {letter}")
    study.set_tolerance("holes", "±0.2")
    study.set_tolerance("pins", "±0.2")
    return study


def _draw_links(
    draw: SketchBuilder, joints: Mapping[str, XY], names: Sequence[str]
) -> tuple[dict[str, int], dict[str, tuple[int, int]]]:
    """A line for each pair of joints; returns those, and one end at each joint."""
    links = {name: draw.line(joints[name[0]], joints[name[1]]) for name in names}
    ends = defaultdict(list)
    for name, link in links.items():
        ends[name[0]].append((link, START))
        ends[name[1]].append((link, END))
    for meeting in ends.values():
        draw.join(*meeting)
    return links, {joint: meeting[0] for joint, meeting in ends.items()}


def _peaucellier_joints(degrees: float) -> dict[str, XY]:
    crank, long, short = _LINKS
    pivot = complex(-_BASE, 0)
    pin = crank * complex(math.cos(math.radians(degrees)), math.sin(math.radians(degrees)))
    # The tracer is the crank pin's inverse in a circle about the pivot.
    tracer = pivot + (long**2 - short**2) / (pin - pivot).conjugate()
    half = (tracer - pin) / 2
    side = 1j * half / abs(half) * math.sqrt(short**2 - abs(half) ** 2)
    points = 0j, pivot, pin, pin + half + side, pin + half - side, tracer
    return {str(number): (point.real, point.imag) for number, point in enumerate(points, 1)}


def _fork(size: float, height: float) -> Any:
    plate = Part.makeBox(size + 2 * _EYE, 2 * _EYE, _THICK, Vector(-_EYE, -_EYE, 0))
    plate = plate.cut([Part.makeCylinder(_BORE, _THICK, Vector(x, 0, 0)) for x in (0, size)])
    return Part.makeCompound([plate.translated((0, 0, z)) for z in (height, -height - _THICK)])
