"""Builds planar linkages with pins that float in their holes: the cases of Armillotta (2015).

Each function draws one linkage in a document and returns its study.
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

# Each link of the Peaucellier linkage is named after its two joints. Links of the same length are
# made to one drawing.
_LINKS = {1000.0: ("13",), 3000.0: ("24", "25"), 1500.0: ("34", "35", "46", "56")}
_BASE, _BORE, _EYE, _THICKNESS = 1000.0, 20.0, 50.0, 20.0


def truss(document: Any) -> tw.Study:
    """Sketch a truss of three bars with fits at their pins, and study the position of its apex."""
    draw = SketchBuilder(document)
    joints = {"1": (400, 300), "2": (0, 0), "3": (400, 0)}
    links, ends = _draw_links(draw, joints, ["23", "13", "12"])
    for name, link, length in zip("ABC", links.values(), (400, 300, 500), strict=True):
        draw.constrain("Distance", link, value=length, name=f"Link{name}")
    draw.join(ends["2"], ORIGIN)
    draw.constrain("PointOnObject", ends["3"], X_AXIS)
    draw.refer("DistanceX", ends["1"], value=400, name="Apex")
    study = tw.create_study(draw.finish())
    study.add_requirement(f"{draw.sketch.Name}.Apex", name="Apex")
    study.set_tolerance("holes", "10 H8")
    study.set_tolerance("pins", "10 f7")
    return study


def crank_slider(document: Any, degrees: float = 60) -> tw.Study:
    """Sketch a crank and a slider, with the crank at `degrees`, and study the slider's position."""
    draw = SketchBuilder(document)
    angle = math.radians(degrees)
    pin = 50 * math.cos(angle), 50 * math.sin(angle)
    reach = pin[0] + math.sqrt(150**2 - pin[1] ** 2)
    links, ends = _draw_links(draw, {"1": (0, 0), "2": pin, "3": (reach, 0)}, ["12", "23"])
    draw.join(ends["1"], ORIGIN)
    draw.constrain("PointOnObject", ends["3"], X_AXIS)
    draw.constrain("Distance", links["12"], value=50, name="Crank")
    draw.constrain("Distance", links["23"], value=150, name="Rod")
    draw.constrain("Angle", links["12"], value=angle, name="Beta")
    draw.refer("DistanceX", ends["3"], value=reach, name="Slider")
    study = tw.create_study(draw.finish())
    study.add_requirement(f"{draw.sketch.Name}.Slider", name="Slider position")
    study.hold(f"{draw.sketch.Name}.Beta", tolerance="±0.1°")
    return study


def peaucellier(document: Any, degrees: float = 30) -> tw.Study:
    """Sketch a Peaucellier straight-line linkage, and study the position of its tracer point.

    The lengths have the general tolerance, ISO 2768-m.
    """
    draw = SketchBuilder(document)
    links, ends = _draw_links(
        draw, _peaucellier_joints(degrees), [name for row in _LINKS.values() for name in row]
    )
    draw.join(ends["1"], ORIGIN)
    draw.constrain("PointOnObject", ends["2"], X_AXIS)
    draw.constrain("Distance", ends["2"], ORIGIN, value=_BASE, name="L12")
    for length, (first, *others) in _LINKS.items():
        draw.constrain("Distance", links[first], value=length, name=f"L{first}")
        for other in others:
            draw.constrain("Equal", links[first], links[other], name=f"L{other}")
    draw.constrain("Angle", links["13"], value=math.radians(degrees), name="Alpha")
    sketch = draw.finish()
    study = tw.create_study(sketch)
    study.hold(f"{sketch.Name}.Alpha", tolerance="±1 mrad")
    study.set_tolerance(f"{sketch.Name}.L12", "±0.8")
    study.set_tolerance(f"{sketch.Name}.L13", "±0.8")
    return _add_tracer_requirements(study, f"{sketch.Name}.Line{links['46'] + 1}.end")


def peaucellier_parts(document: Any, degrees: float = 30) -> tw.Study:
    """Build the Peaucellier linkage as a frame, seven links and six pins.

    Each pin has a contact with each of its holes. Each link is two plates, one on each side of the
    middle plane, so that no load tilts a pin.
    """
    joints = _peaucellier_joints(degrees)
    container = document.addObject("App::Part", "Peaucellier")
    names = ["12", *(name for row in _LINKS.values() for name in row)]
    holes = {}
    for level, name in enumerate(names):
        start, end = (Vector(*joints[joint]) for joint in name)
        part = container.newObject("Part::Feature", f"Link{name}" if level else "Frame")
        part.Shape = _forked_link((end - start).Length, level * _THICKNESS)
        heading = math.degrees(math.atan2(end.y - start.y, end.x - start.x))
        part.Placement = Placement(start, Rotation(Vector(0, 0, 1), heading))
        for joint, centre in zip(name, (start, end), strict=True):
            wall = tuple(centre + Vector(_BORE, 0, (level + 0.5) * _THICKNESS))
            holes[part.Name, joint] = f"{part.Name}.{face_at(part, wall)}"
    reach = len(names) * _THICKNESS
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
    return _add_tracer_requirements(study, "Pin6.Face1")


def _add_tracer_requirements(study: tw.Study, point: str) -> tw.Study:
    """Add the x and y of the tracer point as requirements, and tolerance the holes and pins."""
    for letter in "xy":
        study.add_requirement(f"{point}:{letter}", name=f"Tracer {letter}")
    study.set_tolerance("holes", "±0.2")
    study.set_tolerance("pins", "±0.2")
    return study


def _draw_links(
    draw: SketchBuilder, joints: Mapping[str, XY], names: Sequence[str]
) -> tuple[dict[str, int], dict[str, tuple[int, int]]]:
    """Draw a line for each link, and join the lines that meet. A link's name is its two joints.

    Return the index of each link's line, and the end of one line at each joint.
    """
    links = {name: draw.line(joints[name[0]], joints[name[1]]) for name in names}
    ends = defaultdict(list)
    for name, link in links.items():
        ends[name[0]].append((link, START))
        ends[name[1]].append((link, END))
    for joint_ends in ends.values():
        draw.join(*joint_ends)
    return links, {joint: joint_ends[0] for joint, joint_ends in ends.items()}


def _peaucellier_joints(degrees: float) -> dict[str, XY]:
    """Return the position of each joint, with the crank at this angle."""
    crank, long, short = _LINKS
    pivot = complex(-_BASE, 0)
    pin = crank * complex(math.cos(math.radians(degrees)), math.sin(math.radians(degrees)))
    # The tracer is the crank pin's inverse in a circle about the pivot.
    tracer = pivot + (long**2 - short**2) / (pin - pivot).conjugate()
    half = (tracer - pin) / 2
    side = 1j * half / abs(half) * math.sqrt(short**2 - abs(half) ** 2)
    points = 0j, pivot, pin, pin + half + side, pin + half - side, tracer
    return {str(number): (point.real, point.imag) for number, point in enumerate(points, 1)}


def _forked_link(length: float, height: float) -> Any:
    """Return a link of two plates, each at the distance `height` from the middle plane."""
    plate = Part.makeBox(length + 2 * _EYE, 2 * _EYE, _THICKNESS, Vector(-_EYE, -_EYE, 0))
    plate = plate.cut([Part.makeCylinder(_BORE, _THICKNESS, Vector(x, 0, 0)) for x in (0, length)])
    return Part.makeCompound([plate.translated((0, 0, z)) for z in (height, -height - _THICKNESS)])
