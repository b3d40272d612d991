"""Contributors and requirements know where they are. The lengths are checked against the figures,
and the places against FreeCAD's own shapes."""

import math

import FreeCAD
import Part
import pytest

from tolworkbench.examples import catalogue
from tolworkbench.examples import excavator as excavator_example

EXAMPLES = [
    "bearing-housing",
    "four-circles",
    "geometric-block",
    "geometric-block-parts",
    "one-way-clutch",
    "peaucellier",
    "quick-return-sketch",
]


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_length_is_drawn_as_long_as_it_is(name):
    drawn = 0
    for requirement in catalogue.build(name).analyze().requirements:
        assert requirement._location.points
        for own in (requirement, *requirement.contributors):
            assert own._location.middle, own.name
            if len(own._location.points) == 2:
                assert math.dist(*own._location.points) == pytest.approx(abs(own.nominal), abs=1e-3)
                drawn += 1
    assert drawn > 1


def test_the_excavators_dimensions_stand_on_their_elements(excavator):
    (tip,) = excavator_example.add_study(excavator).analyze().requirements
    shape = excavator.Assembly.getSubObject
    assert tip._location.elements == ("Bucket.Vertex41",)
    assert tip._location.middle == pytest.approx(tuple(shape("Bucket.Vertex41").Point))
    lengths = [c for c in tip.contributors if c.kind == "length"]
    assert len(lengths) > 10
    for contributor in lengths:
        location = contributor._location
        boxes = [shape(element).BoundBox for element in location.elements]
        for box in boxes:
            box.enlarge(1e-3)
        for foot in location.feet:
            assert any(box.isInside(FreeCAD.Vector(foot)) for box in boxes), contributor.name
    assert "_site" not in tip.to_dict()["contributors"][0]


def test_a_sketch_is_drawn_where_it_is_placed():
    study = catalogue.build("truss")
    sketch = study.object.Source
    sketch.Placement = FreeCAD.Placement(FreeCAD.Vector(5, -7, 11), FreeCAD.Rotation(0, 0, 90))
    sketch.recompute()
    bars = [c for c in study.analyze().requirements[0].contributors if c.kind == "length"]
    assert bars
    for point in (point for bar in bars for point in bar._location.feet or bar._location.points):
        assert sketch.Shape.distToShape(Part.Vertex(*point))[0] < 1e-6
