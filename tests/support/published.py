"""Builds and reads the published cases that both their own tests and the validation page use."""

import math

import Part
from asking import contributor, sensitivities
from FreeCAD import Vector
from involutes import gear, shaft

import tolworkbench as tw
from tolworkbench.examples.pivots import PivotBuilder, Z


def helical_shaft(document, hand, option=""):
    """One flank at the output, and the sensitivities by the publication's names, in radians."""
    module = 2 * math.cos(math.radians(15))
    rows = [
        *shaft("In", (0, 0, 0), (0, 1, 0), (0, 120)),
        *shaft("Mid", (84, 0, 0), (0, 1, 0), (0, 300)),
        *shaft("Out", (0, 0, 0), (0, 1, 0), (160, 300)),
        *gear("C", "In", 40, 24, module, helix=15 * hand, width=20),
        *gear("G2", "Mid", 40, 60, module, helix=-15 * hand, width=20),
        *gear("G3", "Mid", 200, 36),
        *gear("G4", "Out", 200, 48),
    ]
    study = tw.create_study(document)
    study.lay_out(rows)
    study.add_requirement(f"flank:Out:mrad{option}")
    (flank,) = study.analyze().requirements
    rates = {s.name: s.sensitivity / 1e3 for s in flank.sections}
    return flank, {
        **{"A": rates["In1"], "B": rates["In2"], "C": rates["C"], "1": rates["C.pitch"]},
        **{"C2": math.degrees(rates["C.tilt"]), "axial": rates["In1.axial"]},
        "runout": contributor(flank, "C.runout").sensitivity / 1e3,
    }


def named(requirement, *names):
    found = sensitivities(requirement)
    return [found.get(f"Sketch.{name}", 0.0) for name in names]


def half_width(interval):
    return (interval[1] - interval[0]) / 2


PAIRS = {
    "spherical": ("Ball", "0.02"),
    "cylindrical": ("Cylindrical", "0.02"),
    "prismatic": ("Slider", "0.02"),
    "long": ("Revolute", "0.02 axial=0.02 shoulder=2"),
    "wide": ("Revolute", "0.02 axial=0.008 shoulder=8"),
}


def one_pair(document, kind, fit, marks):
    """A pair of length 5 at the origin, along Z. A slider is square, of side 2.

    The inner part's first vertices are at `marks`.
    """
    build = PivotBuilder(document)
    for mark in marks:
        build.add("Outer", Part.Vertex(mark))
        build.add("Inner", Part.Vertex(mark))
    if kind == "Ball":
        inner = Part.makeSphere(1)
        outer = Part.makeBox(4, 4, 4, Vector(-2, -2, -2)).cut(inner)
    elif kind == "Slider":
        inner = Part.makeBox(2, 2, 5, Vector(-1, -1, -2.5))
        outer = Part.makeBox(4, 4, 5, Vector(-2, -2, -2.5)).cut(inner)
    else:
        inner = Part.makeCylinder(1, 5, Z * -2.5)
        outer = Part.makeCylinder(2, 5, Z * -2.5).cut(inner)

    def seat(shape):
        heights = [(face.CenterOfMass - Z * 2.5 * (kind != "Ball")).Length for face in shape.Faces]
        return heights.index(min(heights))

    build.joint(
        kind,
        "Pair",
        [(n, build.add(n, s, seat(s))) for n, s in (("Outer", outer), ("Inner", inner))],
    )
    study = tw.create_study(build.finish())
    study.hold("Pair")
    study.set_fit("Pair", fit)
    return study
