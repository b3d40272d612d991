"""The smallest study with a closed form: the hypotenuse of a right-angled triangle."""

import math

import FreeCAD

import tolworkbench as tw
from tolworkbench.examples.sketching import END, ORIGIN, START, SketchBuilder


def triangle(document, base=30, tolerance="±0.1", limits=(49.8, 50.2), name="Slope"):
    """With a rise of 40 ±0.1. The sensitivities are each leg over the hypotenuse."""
    builder = SketchBuilder(document)
    bottom, side, slope = builder.outline([(0, 0), (base, 0), (base, 40)])
    builder.join((bottom, START), ORIGIN)
    builder.constrain("Horizontal", bottom)
    builder.constrain("Vertical", side)
    builder.constrain("Distance", bottom, value=base, name="Base")
    builder.constrain("Distance", side, value=40, name="Rise")
    ends = (slope, START), (slope, END)
    builder.refer("Distance", *ends, value=math.hypot(base, 40), name="Slope")
    study = tw.create_study(builder.finish())
    study.add_requirement("Sketch.Slope", name, limits)
    study.set_tolerance("Sketch.Base", tolerance)
    study.set_tolerance("Sketch.Rise", "±0.1")
    return study


def save(path, build=triangle, **settings):
    path.parent.mkdir(parents=True, exist_ok=True)
    document = FreeCAD.newDocument("Saved")
    build(document, **settings)
    document.saveAs(str(path))
    FreeCAD.closeDocument(document.Name)
    return path


def plain_part(document):
    document.addObject("Part::Box", "Box")
    document.recompute()
