"""Builds parts that rest on each other in a plane: the cases of Armillotta (2014), and a clutch.

Each function draws one case in a document and returns its study.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import Part
from FreeCAD import Vector

import tolworkbench as tw

from .building import edge_at, face_at
from .sketching import CENTRE, END, ORIGIN, START, X_AXIS, XY, Y_AXIS, SketchBuilder

# In the geometric block, a is the disc's radius, b the block's thickness, and c to f are the steps
# of the frame.
_BLOCK = {"a": 6.62, "b": 6.805, "c": 10.675, "d": 4.06, "e": 24.22, "f": 3.905}
_BLOCK_TOLERANCES = {"a": 0.2, "b": 0.075, "c": 0.125, "d": 0.15, "e": 0.35, "f": 0.125}
_BLOCK_LENGTH, _FRAME_WIDTH, _FRAME_HEIGHT, _DEPTH = 35.0, 40.0, 30.0, 10.0


def two_circles(
    document: Any, height: float = 80, width: float = 50, radii: XY = (20, 20)
) -> tw.Study:
    """Sketch two discs in a box, and study the gap under the lid."""
    draw = SketchBuilder(document)
    floor, right, lid, left = _box(draw, width, height)
    r1, r2 = radii
    rise = math.sqrt(2 * width * (r1 + r2) - width**2)
    first, second = _disc(draw, (r1, r1), r1, "r1"), _disc(draw, (width - r2, r1 + rise), r2, "r2")
    for pair in ((first, floor), (first, left), (second, first), (second, right)):
        draw.constrain("Tangent", *pair)
    draw.refer("Distance", second, lid, value=height - r1 - r2 - rise, name="Gap")
    return _study(draw, "Gap", {"Height": 0.2, "Width": 0.2, "r1": 0.05, "r2": 0.05})


def four_circles(document: Any) -> tw.Study:
    """Sketch four discs in a box, and study the gap under the lid."""
    draw = SketchBuilder(document)
    floor, right, lid, left = _box(draw, 75, 90)
    # The solver of FreeCAD 1.0 does not correct an error of a millionth, so these have more digits.
    centres = (10, 73.1191729060), (15, 15), (26.4925813413, 48.0593492694), (55, 20)
    top, corner, middle, other = (
        _disc(draw, centre, radius, f"r{number}")
        for number, (centre, radius) in enumerate(zip(centres, (10, 15, 20, 20), strict=True), 1)
    )
    resting = {corner: (floor, left), other: (floor, right), middle: (corner, other)}
    for disc, supports in (resting | {top: (middle, left)}).items():
        for support in supports:
            draw.constrain("Tangent", disc, support)
    draw.refer("Distance", top, lid, value=6.8808270940, name="Gap")
    return _study(draw, "Gap", {})


def geometric_block(document: Any) -> tw.Study:
    """Sketch a disc on a block that rests on two steps, and study the height of the disc."""
    draw = SketchBuilder(document)
    steps, block, centre = _block_shapes()
    frame = draw.outline([(0, _FRAME_HEIGHT), (0, 0), *steps], is_closed=False)
    wall, floor, low_riser, low_tread, high_riser, high_tread = frame
    draw.join((wall, END), ORIGIN)
    for number, line in enumerate(frame):
        draw.constrain("Horizontal" if number % 2 else "Vertical", line)
    draw.constrain("Distance", wall, value=_FRAME_HEIGHT, name="Wall")
    draw.constrain("DistanceX", (high_tread, END), value=_FRAME_WIDTH, name="Base")
    for name, kind, slots in (
        ("f", "Distance", [floor]),
        ("d", "Distance", [low_riser]),
        ("e", "Distance", [low_tread]),
        ("c", "DistanceY", [(high_riser, END)]),
    ):
        draw.constrain(kind, *slots, value=_BLOCK[name], name=name)

    under, far, top, near = draw.outline(block)
    for pair in ((under, far), (far, top), (top, near)):
        draw.constrain("Perpendicular", *pair)
    draw.constrain("Distance", near, value=_BLOCK["b"], name="b")
    draw.constrain("Distance", under, value=_BLOCK_LENGTH, name="Length")
    for corner, face in (((low_riser, END), under), ((high_riser, END), under), ((top, END), wall)):
        draw.constrain("PointOnObject", corner, face)
    disc = _disc(draw, centre, _BLOCK["a"], "a")
    draw.constrain("Tangent", disc, top)
    draw.constrain("Tangent", disc, wall)
    draw.refer("DistanceY", (disc, CENTRE), value=centre[1], name="Height")
    return _study(draw, "Height", _BLOCK_TOLERANCES)


def geometric_block_parts(document: Any) -> tw.Study:
    """Build the geometric block as three solids placed by hand, with the contacts in the study."""
    steps, outline, centre = _block_shapes()
    a, _, c, d, e, f = _BLOCK.values()
    back = [(_FRAME_WIDTH, -5), (-5, -5), (-5, _FRAME_HEIGHT), (0, _FRAME_HEIGHT), (0, 0)]
    shapes = {
        "Frame": _prism([*steps, *back]),
        "Block": _prism(outline),
        "Disc": Part.makeCylinder(a, _DEPTH, Vector(*centre)),
    }
    for name, shape in shapes.items():
        document.addObject("Part::Feature", name).Shape = shape
    document.recompute()

    def face(part: str, *corners: XY) -> str:
        x, y = (sum(coordinates) / len(corners) for coordinates in zip(*corners, strict=True))
        return f"{part}.{face_at(document.getObject(part), (x, y, _DEPTH / 2))}"

    def corner(part: str, point: XY) -> str:
        return f"{part}.{edge_at(document.getObject(part), (point[0], point[1], _DEPTH / 2))}"

    wall, floor, disc = face("Frame", (0, 20)), face("Frame", (f / 2, 0)), "Disc.Face1"
    low_riser, low_tread, high_riser, high_tread = (
        face("Frame", *steps[n : n + 2]) for n in range(4)
    )
    under, top = face("Block", *outline[:2]), face("Block", *outline[2:])
    study = tw.create_study(document)
    study.ground("Frame")
    study.add_contact(corner("Frame", (f, d)), under, "LowStep")
    study.add_contact(corner("Frame", (f + e, c)), under, "HighStep")
    study.add_contact(wall, corner("Block", outline[3]), "BlockOnWall")
    study.add_contact(top, disc, "DiscOnBlock")
    study.add_contact(wall, disc, "DiscOnWall")
    study.add_requirement(f"{floor},{disc}", name="Height")
    dimensions = {
        "a": f"{disc}:radius",
        "b": f"{under},{top}",
        "c": f"{floor},{high_tread}",
        "d": f"{floor},{low_tread}",
        "e": f"{low_riser},{high_riser}",
        "f": f"{wall},{low_riser}",
    }
    for letter, dimension in dimensions.items():
        study.set_tolerance(dimension, f"±{_BLOCK_TOLERANCES[letter]}")
    return study


def pin_in_two_holes(document: Any) -> tw.Study:
    """Sketch the holes of two links on one pin, and study the shift between the holes.

    The links are pulled apart, so the pin touches one hole on each side.
    """
    draw = SketchBuilder(document)
    circles = []
    for name, x, diameter in (("D1", 0, 10.2), ("d", 0.1, 10), ("D2", 0.25, 10.3)):
        circles.append(draw.circle((x, 0), diameter / 2))
        draw.constrain("Diameter", circles[-1], value=diameter, name=name)
    first, pin, second = circles
    draw.join((first, CENTRE), ORIGIN)
    for hole, moving in ((first, pin), (second, second)):
        draw.constrain("PointOnObject", (moving, CENTRE), X_AXIS)
        draw.constrain("Tangent", hole, pin)
    draw.refer("DistanceX", (first, CENTRE), (second, CENTRE), value=0.25, name="Shift")
    return _study(draw, "Shift", {"D1": 0.02, "d": 0.01, "D2": 0.02})


def one_way_clutch(document: Any) -> tw.Study:
    """Sketch the roller of a one-way clutch, and study its wedge angle and its position."""
    draw = SketchBuilder(document)
    a, c, e = 27.645, 11.43, 50.8
    wedge = math.acos((a + c) / (e - c))
    centre = (e - c) * math.sin(wedge), a + c
    ring, roller = _disc(draw, (0, 0), e, "e"), _disc(draw, centre, c, "c")
    flat, ray = draw.line((-20, a), (20, a)), draw.line((0, 0), centre, is_construction=True)
    draw.join((ring, CENTRE), ORIGIN, (ray, START))
    draw.join((roller, CENTRE), (ray, END))
    draw.constrain("Symmetric", (flat, START), (flat, END), Y_AXIS)
    draw.constrain("Distance", flat, value=40, name="Flat")
    draw.constrain("DistanceY", (flat, START), value=a, name="a")
    draw.constrain("Tangent", roller, flat)
    draw.constrain("Tangent", roller, ring)
    draw.refer("Angle", ray, Y_AXIS, value=wedge, name="Wedge")
    draw.refer("DistanceX", (roller, CENTRE), value=centre[0], name="b")
    study = _study(draw, "Wedge", {"a": 0.0125, "c": 0.01, "e": 0.05})
    study.add_requirement(f"{draw.sketch.Name}.b", name="Roller position")
    return study


def _box(draw: SketchBuilder, width: float, height: float) -> list[int]:
    """Draw a dimensioned box, and return its floor, right side, lid and left side."""
    sides = draw.outline([(0, 0), (width, 0), (width, height), (0, height)])
    draw.join((sides[0], START), ORIGIN)
    for number, side in enumerate(sides):
        draw.constrain("Vertical" if number % 2 else "Horizontal", side)
    draw.constrain("Distance", sides[0], value=width, name="Width")
    draw.constrain("Distance", sides[1], value=height, name="Height")
    return sides


def _disc(draw: SketchBuilder, centre: XY, radius: float, name: str) -> int:
    circle = draw.circle(centre, radius)
    draw.constrain("Radius", circle, value=radius, name=name)
    return circle


def _study(draw: SketchBuilder, reference: str, tolerances: Mapping[str, float]) -> tw.Study:
    """Return a study of the sketch's `reference` dimension, with these ± tolerances."""
    sketch = draw.finish()
    study = tw.create_study(sketch)
    study.add_requirement(f"{sketch.Name}.{reference}", name=reference)
    for name, half_range in tolerances.items():
        study.set_tolerance(f"{sketch.Name}.{name}", f"±{half_range}")
    return study


def _block_shapes() -> tuple[list[XY], list[XY], XY]:
    """Return the frame's steps, the block's corners from the lower left, and the disc's centre."""
    a, b, c, d, e, f = _BLOCK.values()
    slope = math.atan2(c - d, e)
    cos, sin, tan = math.cos(slope), math.sin(slope), math.tan(slope)
    upper = 0.0, d - f * tan + b / cos
    lower = b * sin, upper[1] - b * cos
    far = [(x + _BLOCK_LENGTH * cos, y + _BLOCK_LENGTH * sin) for x, y in (lower, upper)]
    steps: list[XY] = [(f, 0), (f, d), (f + e, d), (f + e, c), (_FRAME_WIDTH, c)]
    return steps, [lower, *far, upper], (a, upper[1] + a * tan + a / cos)


def _prism(corners: list[XY]) -> Any:
    outline = Part.makePolygon([Vector(*corner) for corner in (*corners, corners[0])])
    return Part.Face(outline).extrude(Vector(0, 0, _DEPTH))
