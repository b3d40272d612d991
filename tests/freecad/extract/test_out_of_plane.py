"""Loops that FreeCAD cannot close because their parts do not stack up along the pivots.

The slider of a crank r and a rod l is at x = r cos θ + √(l² - r² sin² θ).
"""

import math

import blocks
import Part
import pytest
from asking import analyze, contributor, snapshot
from FreeCAD import Placement, Rotation, Vector

import tolworkbench as tw

CRANK, ROD, ANGLE, STEP = 15.0, 50.0, math.radians(60), 2.0


def slider_at(angle, crank=CRANK, rod=ROD):
    return crank * math.cos(angle) + math.sqrt(rod**2 - (crank * math.sin(angle)) ** 2)


def rims(builder, name, *circles):
    return builder.part(name, Part.makeCompound([Part.makeCircle(2, *c) for c in circles]))


def slider_crank(builder, is_askew):
    """The guide, 100 from the pivot, lies `STEP` above the plane of the links.

    Askew, all the moving parts lean up to it, as FreeCAD's solver leaves them.
    """
    along, origin = Vector(1, 0, 0), Vector()
    pin, wrist = Vector(math.cos(ANGLE), math.sin(ANGLE), 0) * CRANK, along * slider_at(ANGLE)
    base = rims(builder, "Base", [origin], [Vector(100, 0, STEP), along])
    crank, rod = rims(builder, "Crank", [origin], [pin]), rims(builder, "Rod", [pin], [wrist])
    slider = rims(builder, "Slider", [wrist], [wrist, along])
    flag = rims(builder, "Flag", [wrist], [wrist + Vector(0, 0, 40)])
    builder.ground(base)
    builder.joint("Revolute", "Main", (base, "Edge1"), (crank, "Edge1"))
    builder.joint("Revolute", "Pin", (crank, "Edge2"), (rod, "Edge1"))
    builder.joint("Revolute", "Wrist", (rod, "Edge2"), (slider, "Edge1"))
    builder.joint("Slider", "Guide", (slider, "Edge2"), (base, "Edge2"))
    builder.joint("Fixed", "Mast", (slider, "Edge1"), (flag, "Edge1"))
    lean = Placement(origin, Rotation(Vector(0, -1, 0), math.degrees(math.atan(STEP / 100))))
    for part in (crank, rod, slider, flag) if is_askew else (slider, flag):
        part.Placement = lean if is_askew else Placement(Vector(0, 0, STEP), Rotation())


@pytest.mark.parametrize("is_askew", [True, False])
def test_a_slider_crank_whose_guide_is_too_high(builder, is_askew):
    slider_crank(builder, is_askew)
    study = tw.create_study(builder.assembly)
    study.add_requirement("Flag.Edge2:x")
    study.sweep("Main", -60, 60, 3)
    before = snapshot(builder.document)
    result = study.analyze()
    assert snapshot(builder.document) == before
    assert (result.mobility, result.redundancy) == (1, 3)
    (flag,) = result.requirements
    # Read askew, the crank's angle is off by up to the square of the tilt.
    angles = (ANGLE + math.radians(offset) for offset in (-60, 0, 60))
    assert flag.sweep.nominal == pytest.approx([*map(slider_at, angles)], abs=CRANK * 0.02**2)
    rate = ROD / math.sqrt(ROD**2 - (CRANK * math.sin(ANGLE)) ** 2)
    assert contributor(flag, "Rod.Pin-Wrist").sensitivity == pytest.approx(rate, rel=1e-4)
    (note,) = (note for note in result.notes if "contradict" in note)
    assert "2.0000 mm at Wrist" in note
    assert ("1.1458° askew" in note) == is_askew


@pytest.mark.parametrize("part", ["Crank", "Rod"])
def test_a_place_along_the_pivots_is_refused(builder, part):
    slider_crank(builder, is_askew=True)
    with pytest.raises(tw.ModelError, match=r"Wrist is open by 2.0000 mm along its axis"):
        analyze(builder.assembly, f"{part}.Edge2:z")


def test_a_linkage_that_is_also_unsolved_is_refused(builder):
    slider_crank(builder, is_askew=False)
    builder.document.Rod.Placement.move(Vector(5, 0, 0))
    with pytest.raises(tw.ModelError, match=r"Pin is open by 5.0000 mm"):
        analyze(builder.assembly, "Slider.Edge1:x")


def test_a_linkage_that_solving_would_close_is_refused(builder):
    blocks.four_bar(builder)
    builder.document.Coupler.Placement.move(Vector(0, 0, 1))
    with pytest.raises(tw.ModelError, match=r"JB is open by 1.0000 mm.*Solve"):
        analyze(builder.assembly, "Coupler.Edge2:y")


def test_a_shaft_whose_shoulders_are_further_apart_than_its_bearings(builder):
    housing = rims(builder, "Housing", [Vector()], [Vector(0, 0, 60)])
    shaft = rims(builder, "Shaft", [Vector()], [Vector(0, 0, 60.5)])
    builder.ground(housing)
    for name, edge in (("Near", "Edge1"), ("Far", "Edge2")):
        builder.joint("Revolute", name, (housing, edge), (shaft, edge))
    with pytest.raises(tw.ModelError, match=r"Far is open by 0.5000 mm"):
        analyze(builder.assembly, "Shaft.Edge2:z")


def test_a_plate_on_unequal_spacers_is_refused(builder):
    """The spacers can spin, but the plate stands still, so it has no end float."""
    places = [Vector(x, 0, 0) for x in (0, 50)]
    base = rims(builder, "Base", *([place] for place in places))
    plate = rims(builder, "Plate", *([place + Vector(0, 0, 10)] for place in places))
    builder.ground(base)
    for number, (place, height) in enumerate(zip(places, (10, 9), strict=True), 1):
        spacer = rims(builder, f"Spacer{number}", [place], [place + Vector(0, 0, height)])
        builder.joint("Revolute", f"Foot{number}", (base, f"Edge{number}"), (spacer, "Edge1"))
        builder.joint("Revolute", f"Head{number}", (spacer, "Edge2"), (plate, f"Edge{number}"))
    with pytest.raises(tw.ModelError, match=r"Head2 is open by 1.0000 mm"):
        analyze(builder.assembly, "Plate.Edge1:z")
