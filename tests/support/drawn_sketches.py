"""Builds small sketches that the tests of several layers use."""

import Part
from FreeCAD import Vector

from tolworkbench.examples.sketching import CENTRE, END, ORIGIN, START, X_AXIS, SketchBuilder


def ellipse_with_a_tangent(document):
    """A line that leans on an upright ellipse of semi-axes 30 and 20, from a point on X."""
    draw = SketchBuilder(document)
    ellipse = draw.add(Part.Ellipse(Vector(), 30, 20))
    draw.sketch.exposeInternalGeometry(ellipse)
    draw.join((ellipse, CENTRE), ORIGIN)
    draw.constrain("Horizontal", 1)
    draw.constrain("Distance", 1, value=60, name="Major")
    draw.constrain("Distance", 2, value=40, name="Minor")
    line = draw.line((50, 0), (0, 25))
    draw.constrain("PointOnObject", (line, START), X_AXIS)
    draw.constrain("PointOnObject", (line, END), -2)
    foot = draw.constrain("DistanceX", (line, START), value=50, name="Foot")
    draw.constrain("Tangent", line, ellipse)
    draw.refer("DistanceY", (line, END), value=25, name="Top")
    return draw, foot


def chain(document, *sizes, name="Sketch"):
    """Lines end to end along X, each with an unnamed length unless its size is negative."""
    draw = SketchBuilder(document, name)
    stops = [sum(map(abs, sizes[:count])) for count in range(len(sizes) + 1)]
    lines = draw.outline([(x, 0) for x in stops], is_closed=False)
    draw.join((lines[0], START), ORIGIN)
    for line in lines:
        draw.constrain("Horizontal", line)
    draw.lengths = [
        draw.constrain("Distance", line, value=size)
        for line, size in zip(lines, sizes, strict=True)
        if size > 0
    ]
    draw.finish()
    return draw
