"""The displaced shapes of the 3D view: at the poses of a sweep, and in the worst case."""

import math

import numpy as np
import pytest
from FreeCAD import Units

from tolworkbench.examples import catalogue, linkages, slider_crank
from tolworkbench.examples import excavator as excavator_example
from tolworkbench.model.settings import RunOptions
from tolworkbench.study.store import StudyStore


def posed(study):
    analysis = StudyStore(study.object).analysis()
    (r,) = analysis.result(RunOptions()).requirements
    displaced_shapes = analysis.displaced_shapes(r._key)
    return zip(r.sweep.values, map(displaced_shapes.posed, r.sweep._postures), strict=True)


def worst(study, sense):
    analysis = StudyStore(study.object).analysis()
    key = analysis.setup.requirement_specs[0].key
    return analysis.worst_case(analysis.displaced_shapes(key), key, sense)


def joints(crank, rod, degrees):
    """The closed form of an in-line slider-crank: its crank pin and its wrist pin."""
    x, y = crank * math.cos(math.radians(degrees)), crank * math.sin(math.radians(degrees))
    return np.array([[x, y, 0], [x + math.sqrt(rod**2 - y**2), 0, 0]])


def moved(motion, points):
    return points @ motion[:3, :3].T + motion[:3, 3]


def test_parts_follow_a_sweep_as_the_closed_form_does(document):
    study = slider_crank.add_study(slider_crank.build(document, degrees=60))
    study.sweep("Axle", -100, 200, 7)
    saved = joints(30, 100, 60)
    for offset, displaced_shape in posed(study):
        wanted = joints(30, 100, 60 + offset)
        assert moved(displaced_shape.motions["Rod"], saved) == pytest.approx(wanted, abs=1e-6)
        assert moved(displaced_shape.motions["Crank"], saved[0]) == pytest.approx(
            wanted[0], abs=1e-6
        )
        assert displaced_shape.motions["Frame"] == pytest.approx(np.eye(4))
        assert displaced_shape.points[0, 0] == pytest.approx(wanted[1, 0])


def test_a_sketch_follows_a_sweep_as_the_closed_form_does(document):
    study = linkages.crank_slider(document)
    study.sweep("Sketch.Beta", -50, 250, 7)
    for offset, displaced_shape in posed(study):
        wanted = joints(50, 150, 60 + offset)
        assert displaced_shape.strokes["Sketch.Line2"] == pytest.approx(wanted, abs=1e-6)


@pytest.mark.parametrize("sense", [1, -1])
def test_the_worst_case_of_parts_is_the_derivative_of_the_closed_form(document, sense):
    """At 20° a longer crank and rod, and a smaller angle, push the piston out."""
    study = slider_crank.add_study(slider_crank.build(document, degrees=20))
    study.hold("Axle", tolerance="±0.5°")
    displaced_shape, saved, step = (
        worst(study, sense)[1].magnified(50),
        joints(30, 100, 20),
        1e-6 * sense,
    )
    rates = (joints(30 + 0.1 * step, 100 + 0.1 * step, 20 - 0.5 * step) - saved) / 1e-6
    # A displaced part is rigid, and is placed by its first joint.
    for part, joint in (("Rod", 0), ("Piston", 1)):
        shift = moved(displaced_shape.motions[part], saved[joint]) - saved[joint]
        assert shift == pytest.approx(50 * rates[joint], abs=1e-4)


def test_the_worst_case_of_a_sketch_is_where_freecad_solves_it_to(document):
    study = catalogue.EXAMPLES["geometric-block"].build(document)
    sketch, share = study.object.Source, 1e-3
    displaced, saved = (worst(study, 1)[1].magnified(factor).strokes for factor in (share, 0))
    for c in (c for c in study.analyze().requirements[0].contributors if c.sensitivity):
        value = c.nominal + share * (c.upper if c.sensitivity > 0 else c.lower)
        sketch.setDatum(c.name.partition(".")[2], Units.Quantity(value, Units.Length))
    travel = 0.0
    for facade in sketch.GeometryFacadeList:
        own = facade.Geometry
        if hasattr(own, "Radius"):
            name, points = f"Sketch.Circle{facade.Id}", own.discretize(49)
        elif hasattr(own, "StartPoint"):
            name, points = f"Sketch.Line{facade.Id}", (own.StartPoint, own.EndPoint)
        assert displaced[name] == pytest.approx(np.array([tuple(p) for p in points]), abs=1e-6)
        travel = max(travel, np.abs(displaced[name] - saved[name]).max())
    assert travel > 3e-4


@pytest.mark.parametrize("name", ["excavator", "quick-return", "quick-return-sketch", "pressed"])
def test_the_measured_point_goes_to_the_worst_case_with_its_play(name, request):
    """The figures come from forces, and the ghosts from displacements."""
    if name in catalogue.EXAMPLES:
        study = catalogue.build(name)
    else:
        study = excavator_example.add_study(request.getfixturevalue("excavator"))
        study.clearance = 0.1
    if name == "pressed":
        study.set_fit("Revolute001", "14 H8/f7")
        study.press("-z")
    r = study.analyze().requirements[0]
    axis = 0 if name in catalogue.EXAMPLES else 2
    assert r.play or name == "pressed"
    for sense, end in zip((-1, 1), r.worst_case, strict=True):
        value, displaced = worst(study, sense)
        shift = displaced.magnified(10).points[-1] - displaced.magnified(0).points[-1]
        assert (value, r.nominal + shift[axis] / 10) == pytest.approx((end, end), abs=1e-4)
