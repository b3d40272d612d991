"""A study whose joints, parts, tables and sketches change under the names that it stores.

Expected values are the sizes that are drawn, with the tolerances that are given.
"""

import Part
import pytest
from ageing import doubts, later_fixture, refusal, undoubted
from asking import contributor
from blocks import BOTTOM, TOP, box, four_bar, stack
from drafts import solid
from drawn_sketches import chain
from FreeCAD import Vector
from gear_solids import extruded, on_a_plate

import tolworkbench as tw
from tolworkbench.examples.building import not_solving
from tolworkbench.examples.sketching import END, START

later = later_fixture()
HEIGHT = "B.OnA-OnB"


@pytest.fixture
def study(builder):
    stack(builder)
    study = tw.create_study(builder.assembly)
    study.add_requirement(f"C.{TOP}:z", name="Top", limits=(34, 36))
    return study


def table(study, folder, *rows):
    (folder / "table.csv").write_text("\n".join(["dimension,tolerance", *rows]), encoding="utf-8")
    study.import_tolerances(folder / "table.csv")


GIVEN = {
    "tolerance": lambda study, name, _: study.set_tolerance(name, "±0.01"),
    "distribution": lambda study, name, _: study.set_distribution(name, "uniform"),
    "process": lambda study, name, _: study.set_process(name, "locked"),
    "correlation": lambda study, name, _: study.correlate([name, "Crank.JA-JB"]),
    "row": lambda study, name, folder: table(study, folder, f"{name},±0.01"),
}


@pytest.mark.parametrize("what", GIVEN)
def test_a_name_that_comes_to_mean_another_dimension(builder, document, later, tmp_path, what):
    """A lever has holes at 30 and at 50 from its pivot. Its joint is made anew in the other."""
    pivots = {"Frame": [0], "Crank": [0, 10], "Lever": [10, 40, 60], "Tip": [40, 60]}
    frame, crank, lever, tip = (
        builder.part(name, Part.makeCompound([Part.makeCircle(2, Vector(x, 0, 0)) for x in own]))
        for name, own in pivots.items()
    )
    builder.ground(frame)
    builder.joint("Revolute", "JA", (frame, "Edge1"), (crank, "Edge1"))
    builder.joint("Revolute", "JB", (crank, "Edge2"), (lever, "Edge1"))
    builder.joint("Revolute", "JC", (lever, "Edge2"), (tip, "Edge1"))
    study = tw.create_study(builder.assembly)
    study.add_requirement("Tip.Edge2:x")
    GIVEN[what](study, "Lever.JB-JC", tmp_path)
    assert contributor(undoubted(study), "Lever.JB-JC").nominal == pytest.approx(30)
    document.removeObject("JC")
    builder.joint("Revolute", "JC", (lever, "Edge3"), (tip, "Edge2"))
    study = later(document)
    assert "has lost its place: it was on a round edge ⌀4 at (40, 0, 0)" in refusal(study)
    GIVEN[what](study, "Lever.JB-JC", tmp_path)
    assert contributor(undoubted(study), "Lever.JB-JC").nominal == pytest.approx(50)


def test_a_name_outlasts_new_labels_new_sizes_and_a_joint_made_anew(
    study, builder, document, later
):
    study.set_tolerance(HEIGHT, "±0.01")
    document.B.Label, document.OnA.Label = "Spacer", "OnB"
    document.removeObject("OnB")
    document.B.Shape = Part.makeBox(40, 30, 22, Vector(0, 0, 10))
    document.C.Placement.Base.z = 2
    builder.joint("Fixed", "OnB", (document.B, TOP), (document.C, BOTTOM))
    own = contributor(undoubted(later(document)), HEIGHT)
    assert (own.nominal, own.upper) == pytest.approx((22, 0.01))


def test_a_dimension_that_gets_another_name_is_named(study, builder, document, later):
    study.set_tolerance(HEIGHT, "±0.01")
    document.removeObject("OnB")
    builder.joint("Fixed", "Glue", (document.B, TOP), (document.C, BOTTOM))
    study = later(document)
    assert f"{HEIGHT} is called B.Glue-OnA now" in refusal(study)
    study.object.Document.Tolerance.Dimension = "B.Glue-OnA"
    assert contributor(undoubted(study), "B.Glue-OnA").upper == pytest.approx(0.01)


def test_a_dimension_that_goes_with_its_joint_is_reported(study, document, later):
    study.set_tolerance(HEIGHT, "±0.01")
    study.add_requirement(f"A.{TOP}:z")
    for name in ("Requirement", "OnB", "C"):
        document.removeObject(name)
    assert any(f"±0.01 on {HEIGHT} is not used" in n for n in later(document).analyze().notes)


def test_a_row_that_is_added_to_the_sheet_is_witnessed_with_the_results(document, tmp_path):
    block = solid(document, "Block", Part.makeBox(10, 20, 30))
    study = tw.create_study(block)
    study.add_requirement(f"Block.{BOTTOM},Block.{TOP}")
    table(study, tmp_path, "Block.Face5-Face6,±0.02")
    document.ToleranceTable.set("A3", "'Block.Face1-Face2")
    document.ToleranceTable.set("B3", "'±0.01")
    study.write_results(study.analyze())
    block.Shape = block.Shape.mirror(Vector(), Vector(1, -1, 0))
    assert "Block.Face1-Face2 in row 3 of table.csv has lost its place" in refusal(study)


def test_a_parameter_whose_label_goes_to_another_object(document, later):
    part = document.addObject("Part::Box", "Box")
    sheets = [document.addObject("Spreadsheet::Sheet", name) for name in ("First", "Second")]
    for sheet, name in zip(sheets, ("Height", "Width"), strict=True):
        sheet.set("A1", "10")
        sheet.setAlias("A1", "size")
        part.setExpression(name, f"{sheet.Name}.size")
    sheets[0].Label = "Sizes"
    document.recompute()
    study = tw.create_study(part)
    study.add_requirement(f"Box.{BOTTOM},Box.{TOP}")
    study.set_tolerance("Sizes.size", "±0.01")
    sheets[0].Label, sheets[1].Label = "Old", "Sizes"
    assert 'given for First ("Sizes"), and Second ("Sizes") is another' in refusal(later(document))


@pytest.fixture
def linkage(builder):
    four_bar(builder)
    study = tw.create_study(builder.assembly)
    study.add_requirement("Coupler.Edge2:x")
    return study


@pytest.mark.parametrize(
    "give",
    [
        lambda study: study.hold("JA"),
        lambda study: study.add_requirement("JA"),
        lambda study: study.set_fit("JA", "0.1"),
    ],
    ids=["hold", "requirement", "fit"],
)
def test_a_joint_that_becomes_another_kind(linkage, document, later, give):
    give(linkage)
    with not_solving():
        document.JA.JointType = "Slider"
    message = refusal(later(document))
    assert "JA was a joint of type Revolute between Crank and Frame, and is now" in message


def test_holding_a_changed_joint_again_accepts_it(linkage, document):
    linkage.hold("JA")
    with not_solving():
        document.JA.JointType = "Cylindrical"
    refusal(linkage)
    linkage.hold("JA")
    assert undoubted(linkage).nominal == pytest.approx(80)


def test_a_hold_does_not_pass_to_a_new_joint_of_that_name(linkage, builder, document, later):
    linkage.hold("JA")
    document.removeObject("JA")
    builder.joint("Revolute", "JA", (document.Frame, "Edge1"), (document.Crank, "Edge1"))
    assert "The joint of Hold" in refusal(later(document))


def test_a_fit_on_a_joint_that_is_made_anew(linkage, builder, document, later):
    linkage.set_fit("JA", "0.1")
    document.removeObject("JA")
    document.removeObject("JD")
    builder.joint("Revolute", "JA", (document.Frame, "Edge1"), (document.Crank, "Edge1"))
    builder.joint("Revolute", "JD", (document.Frame, "Edge2"), (document.Rocker, "Edge2"))
    assert "the joint JA was deleted and made anew" in doubts(linkage)[0]
    document.removeObject("JA")
    document.removeObject("JD")
    builder.joint("Revolute", "JD", (document.Frame, "Edge1"), (document.Crank, "Edge1"))
    builder.joint("Revolute", "JA", (document.Frame, "Edge2"), (document.Rocker, "Edge2"))
    assert "is now a joint of type Revolute between Frame and Rocker" in refusal(later(document))


def test_a_grounded_part_that_is_deleted(study, builder, document, later):
    study.ground(box(builder, "Stop", (5, 5, 5), (90, 0, 0)).Name)
    document.removeObject("Stop")
    box(builder, "Stop", (5, 5, 5), (90, 0, 0))
    study = later(document)
    assert doubts(study)[0].startswith("The grounded part Stop was deleted")
    study.ground("Stop")
    assert undoubted(study).nominal == pytest.approx(35)


def test_a_table_that_is_deleted(study, document, later, tmp_path):
    table(study, tmp_path, f"{HEIGHT},±0.01")
    document.removeObject("ToleranceTable")
    study = later(document)
    study.write_results(study.analyze())
    assert "was deleted, so none of its rows is used" in doubts(study)[0]
    study.import_tolerances(None)
    assert contributor(undoubted(study), HEIGHT).origin == "general"


def test_a_table_that_is_unlinked_by_hand_is_no_loss(study, tmp_path):
    table(study, tmp_path, f"{HEIGHT},±0.01")
    study.object.Table = None
    assert contributor(undoubted(study), HEIGHT).origin == "general"


def test_a_layout_does_not_bring_a_deleted_gear_back(builder, document, later):
    study = on_a_plate(builder, extruded(document, 10), extruded(document, 14))
    study.lay_out(study.layout())
    study.add_requirement("centre:Pinion,Wheel")
    assert undoubted(study).nominal == pytest.approx(24)
    document.removeObject("WheelAxle")
    document.removeObject("Wheel")
    assert "of Gear layout has lost its place: Wheel was deleted" in refusal(later(document))


def test_a_layout_that_is_deleted(builder, document, later):
    study = on_a_plate(builder, extruded(document, 10), extruded(document, 14))
    study.lay_out([{"kind": "gear", "name": "Wheel", "thinning": 0.1}])
    study.add_requirement("centre:Pinion,Wheel")
    document.removeObject("GearLayout")
    assert doubts(later(document))[0].startswith("The gear layout GearLayout")


def test_a_source_that_is_deleted(document, later):
    tw.create_study(solid(document, "Block", Part.makeBox(1, 2, 3))).add_requirement(
        "Block.Face6:z"
    )
    document.removeObject("Block")
    solid(document, "Block", Part.makeBox(1, 2, 4))
    assert "studies is gone" in refusal(later(document))


def test_a_point_of_a_sketch_outlasts_new_sizes_and_other_geometry(document, later):
    draw = chain(document, 10, 20, 5)
    study = tw.create_study(draw.sketch)
    study.add_requirement("Sketch.Line2.end:x")
    study.set_tolerance("Sketch.Edge2", "±0.01")
    draw.sketch.setDatum(draw.lengths[1], 25.0)
    draw.circle((0, 40), 3)
    draw.finish()
    end = undoubted(later(document))
    assert (end.nominal, contributor(end, "Sketch.Line2.length").upper) == pytest.approx((35, 0.01))


def test_a_new_line_that_takes_the_id_of_a_deleted_one(document, later):
    """Only after reopening does FreeCAD give the id out again."""
    draw = chain(document, 10, 20)
    tw.create_study(draw.sketch).add_requirement("Sketch.Line2:angle")
    draw.sketch.delGeometry(1)
    draw.finish()
    study = later(document)
    draw.sketch = study.object.Source
    line = draw.line((0, 30), (10, 40))
    draw.constrain("Block", line)
    draw.finish()
    is_reused = draw.sketch.GeometryFacadeList[line].Id == 2
    assert ("no longer meets Sketch.Line1" if is_reused else "no longer in") in refusal(study)


def test_a_corner_that_is_filleted_away(document, later):
    draw = chain(document, -10)
    upright = draw.line((10, 0), (10, 20))
    draw.join((0, END), (upright, START))
    tw.create_study(draw.finish()).add_requirement("Sketch.Line1.end:y")
    draw.sketch.fillet(0, END, 3.0)
    draw.finish()
    assert "Sketch.Line1.end has moved, and no longer meets Sketch.Line2" in refusal(
        later(document)
    )


@pytest.mark.parametrize(
    "give",
    [
        lambda study, _: study.add_requirement("Sketch.Width"),
        lambda study, _: study.hold("Sketch.Width"),
        lambda study, _: study.set_tolerance("Sketch.Width", "±0.01"),
        lambda study, folder: table(study, folder, "Sketch.Width,±0.01"),
    ],
    ids=["requirement", "hold", "tolerance", "row"],
)
def test_a_name_that_is_given_to_another_constraint(document, later, tmp_path, give):
    draw = chain(document, 10, 20)
    draw.sketch.renameConstraint(draw.lengths[0], "Width")
    study = tw.create_study(draw.sketch)
    study.add_requirement("Sketch.Line2.end:x")
    give(study, tmp_path)
    draw.sketch.renameConstraint(draw.lengths[0], "Depth")
    draw.sketch.renameConstraint(draw.lengths[1], "Width")
    assert "What it was on is Sketch.Depth now" in refusal(later(document))
