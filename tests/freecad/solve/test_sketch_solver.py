"""Sketches against five-point differences through FreeCAD's own sketch solver."""

import math
import random

import FreeCAD
import numpy as np
import Part
import pytest
from asking import ask, snapshot
from drawn_sketches import ellipse_with_a_tangent
from FreeCAD import Vector
from random_sketches import DIMENSIONAL, GEOMETRIC, RandomSketch
from sketch_differences import difference, name_dimensions, settled_difference, together

import tolworkbench as tw
from tolworkbench.examples.sketching import CENTRE, END, ORIGIN, START, X_AXIS, SketchBuilder

SPOTS = {START: "start", END: "end", CENTRE: "centre"}


def agreements(drawn, rng):
    """Ours and FreeCAD's sensitivities, of every point and of a few reference dimensions."""
    sketch = drawn.sketch
    dimensions, references = name_dimensions(sketch), drawn.refer(rng.sample(DIMENSIONAL, 6))
    sketch.Document.recompute()
    study = tw.create_study(sketch)
    points = drawn.of["P"][:-1]
    for curve, spot in points:
        word = next(w for w in ("Line", "Circle", "Arc") if curve in drawn.of[w[0]])
        for letter in "xy":
            study.add_requirement(
                f"Sketch.{word}{sketch.getGeometryId(curve)}.{SPOTS[spot]}:{letter}"
            )
    for index in references:
        study.add_requirement(f"Sketch.Constraint{index + 1}")
    requirements = study.analyze().requirements
    assert not any("FreeCAD's solver" in note for r in requirements for note in r.notes)

    def read():
        constraints = sketch.Constraints
        values = [constraints[index] for index in references]
        values = [math.degrees(c.Value) if c.Type == "Angle" else c.Value for c in values]
        return [*(x for point in points for x in tuple(sketch.getPoint(*point))[:2]), *values]

    assert [r.nominal for r in requirements] == pytest.approx(read(), abs=1e-6)
    for name, index in dimensions.items():
        yield [together(r, name) for r in requirements], settled_difference(sketch, index, read)


def test_random_sketches_with_every_constraint():
    covered, settled = set(), []
    for seed in range(16):
        rng = random.Random(seed)
        missing = [form for form in (*GEOMETRIC, *DIMENSIONAL) if form not in covered]
        drawn = RandomSketch(FreeCAD.newDocument(), rng, [*missing[:3], *rng.sample(GEOMETRIC, 2)])
        assert drawn.sketch.DoF == 0
        try:
            found = list(agreements(drawn, rng))
        except ValueError:  # FreeCAD cannot change some dimension of it
            continue
        for ours, theirs in found:
            known = np.isfinite(theirs)
            settled += known.tolist()
            assert np.compress(known, ours) == pytest.approx(theirs[known], rel=1e-5, abs=1e-5), (
                seed
            )
        covered |= set(drawn.forms.values())
    assert np.mean(settled) > 0.95
    assert covered == {*GEOMETRIC, *DIMENSIONAL}


def assert_agrees(sketch, spec, read):
    dimensions = name_dimensions(sketch)
    sketch.Document.recompute()
    found = ask(sketch, spec)
    theirs = [difference(sketch, index, read) for index in dimensions.values()]
    assert np.abs(theirs).max() > 0.1
    assert [together(found, name) for name in dimensions] == pytest.approx(
        theirs, rel=1e-5, abs=1e-5
    )
    return found


@pytest.mark.parametrize("is_round", [False, True])
@pytest.mark.parametrize("is_reversed", [False, True])
def test_snells_law(document, is_round, is_reversed):
    draw = SketchBuilder(document)
    entering = draw.line((-10, 10), (0, 0))
    leaving = draw.line(*[(0, 0), (5, -9)][:: -1 if is_reversed else 1])
    near, far = (END, START) if is_reversed else (START, END)
    if is_round:
        boundary = draw.circle((0, -20), 20)
        draw.constrain("DistanceX", (boundary, CENTRE), value=1)
        draw.constrain("Radius", boundary, value=20)
        draw.constrain("PointOnObject", ORIGIN, boundary)
    draw.join((entering, END), (leaving, near), ORIGIN)
    draw.constrain("DistanceX", (entering, START), value=-10)
    draw.constrain("DistanceY", (entering, START), value=10)
    draw.constrain("Distance", leaving, value=10)
    rays = (entering, END), (leaving, near)
    draw.constrain("SnellsLaw", *rays, boundary if is_round else X_AXIS, value=1.5, name="Index")
    sketch = draw.finish()
    found = assert_agrees(sketch, f"Sketch.Line2.{SPOTS[far]}:x", lambda: sketch.getPoint(1, far).x)
    if not is_round:
        assert found.nominal == pytest.approx(10 * math.sin(math.pi / 4) / 1.5)


def test_a_circle_inside_another(document):
    draw = SketchBuilder(document)
    outer, inner = draw.circle((0, 0), 30), draw.circle((12, 5), 8)
    draw.join((outer, CENTRE), ORIGIN)
    draw.constrain("Radius", outer, value=30)
    draw.constrain("Diameter", inner, value=16)
    draw.constrain("Distance", outer, inner, value=9)
    draw.constrain("DistanceY", (inner, CENTRE), value=5)
    sketch = draw.finish()
    assert_agrees(sketch, "Sketch.Circle2:x", lambda: sketch.getPoint(1, CENTRE).x)


@pytest.mark.parametrize("spec", ["Sketch.Top", "Sketch.Line6.end:y"])
def test_an_ellipse_is_left_to_freecad_on_a_copy(document, spec):
    """The tangent from (x, 0) meets the Y axis at b x / √(x² - a²)."""
    sketch = ellipse_with_a_tangent(document)[0].finish()
    study = tw.create_study(sketch)
    study.add_requirement(spec)
    before, documents = snapshot(document), list(FreeCAD.listDocuments())
    (top,) = study.analyze().requirements
    assert (snapshot(document), list(FreeCAD.listDocuments())) == (before, documents)
    a, b, x = 30, 20, 50
    root = math.sqrt(x**2 - a**2)
    rates = [together(top, f"Sketch.{name}") for name in ("Major", "Minor", "Foot")]
    assert top.nominal == pytest.approx(b * x / root)
    assert rates == pytest.approx(
        [a * b * x / root**3 / 2, x / root / 2, -b * a**2 / root**3], abs=1e-5
    )
    assert any("FreeCAD's solver, on a copy" in note for note in top.notes)


def test_a_free_motion_beside_an_ellipse_is_named(document):
    draw, foot = ellipse_with_a_tangent(document)
    draw.sketch.setDriving(foot, False)
    study = tw.create_study(draw.finish())
    study.add_requirement("Sketch.Top")
    with pytest.raises(tw.ModelError, match=r"free motion of .*Sketch\.Line6"):
        study.analyze()
    study.hold("Sketch.Foot")
    assert together(study.analyze().requirements[0], "Sketch.Foot") == pytest.approx(
        -0.28125, abs=1e-5
    )


def test_equal_sizes_stay_apart_beside_a_spline(document):
    draw = SketchBuilder(document)
    first, second = draw.outline([(0, 0), (10, 0), (20, 0)], is_closed=False)
    draw.join((first, START), ORIGIN)
    for line in (first, second):
        draw.constrain("Horizontal", line)
    draw.constrain("Distance", first, value=10, name="Step")
    draw.constrain("Equal", first, second)
    spline = Part.BSplineCurve([Vector(20, 0), Vector(25, 9), Vector(31, 4), Vector(40, 8)])
    index = draw.add(spline)
    sketch = draw.finish()
    result = tw.create_study(sketch)
    result.add_requirement("Sketch.Line2.end:x")
    native = result.analyze()
    assert any("B-splines" in note for note in native.notes)
    draw.join((second, END), (index, START))
    draw.finish()
    (differenced,) = result.analyze().requirements
    assert any("FreeCAD's solver" in note for note in differenced.notes)
    for end in (native.requirements[0], differenced):
        found = {c.name: c.sensitivity for c in end.contributors}
        assert found == pytest.approx({"Sketch.Step": 1, "Sketch.Line2.length": 1}, abs=1e-5)
