"""What cannot be answered gives a message with the object and the remedy, and changes nothing."""

import blocks
import FreeCAD
import Part
import pytest
from asking import analyze, snapshot, suppress
from blocks import BOTTOM, LEFT, TOP, box
from FreeCAD import Vector

import tolworkbench as tw


@pytest.fixture
def study(builder):
    blocks.stack(builder)
    study = tw.create_study(builder.assembly)
    study.add_requirement(f"B.{TOP}:z", name="Height")
    return study


def refused(study, action, error, pattern):
    before = snapshot(study.object.Document)
    with pytest.raises(error, match=pattern):
        action()
    assert snapshot(study.object.Document) == before


def test_an_open_joint(study, document):
    document.B.Placement.Base = Vector(0, 0, 0.01)
    refused(study, study.analyze, tw.ModelError, r"Height.*OnA is open by 0\.0100 mm.*Solve the")


def test_an_open_joint_in_a_loop_with_the_path(excavator):
    study = tw.create_study(excavator.Assembly)
    study.add_requirement("Boom.Vertex1:z")
    excavator.BoomCylinderOuter.Placement.move(Vector(0.5, 0, 0))
    refused(study, study.analyze, tw.ModelError, "Revolute002.* is open by")


def test_an_open_joint_off_the_path_is_a_note(study, document):
    document.C.Placement.Base = Vector(0, 0, 3)
    result = study.analyze()
    assert result.requirements[0].worst_case == pytest.approx((29.8, 30.2))
    assert any("OnB is open by 3.0000 mm" in note for note in result.notes)


def test_contradictory_joints_that_freecad_calls_solved(builder):
    pivots = {"JA": (0, 0, 0), "JB": (50, 0, 0)}
    blocks.linkage(builder, pivots, {"Frame": ["JA", "JB"], "Bar": ["JA", "JB"]})
    rims = [Part.makeCircle(2, Vector(x, 0, 0)) for x in (0, 58)]
    builder.document.Bar.Shape = Part.makeCompound(rims)
    builder.document.recompute()
    with pytest.raises(tw.ModelError, match=r"is open by.*contradict"):
        analyze(builder.assembly, "Bar.Edge2:x")


def test_a_joint_whose_face_is_gone(study, document):
    document.A.Shape = Part.makeCylinder(10, 10)
    refused(study, study.analyze, tw.ModelError, r"OnA has a broken reference: A\.Face6.*pick its")


def test_a_joint_that_was_not_recomputed(study, document):
    document.A.Shape = Part.makeBox(40, 30, 12)
    refused(study, study.analyze, tw.ModelError, r"OnA .*no longer sits on A\.Face6.*Recompute")


def test_a_joint_whose_part_is_deleted(study, document):
    document.removeObject("A")
    document.GroundedJoint.ObjectToGround = document.C
    document.removeObject("OnB")
    refused(study, study.analyze, tw.ModelError, "OnA has a broken reference")
    study.locating = "joints"
    refused(study, study.analyze, tw.ModelError, r"connects B to the ground.*OnA has a broken")


def test_a_measured_part_that_is_not_connected(study, document):
    suppress(document.OnA)
    document.A.Placement.Base = Vector(0, 0, -1)
    refused(study, study.analyze, tw.ModelError, "connects B to the ground. Joint it")


def test_nothing_grounded(study, document):
    document.removeObject("GroundedJoint")
    refused(study, study.analyze, tw.ModelError, "Nothing is grounded in Assembly.*Ground a part")


def test_a_measured_part_that_is_deleted(study, document):
    study.add_requirement(f"C.{TOP}:z", name="Top")
    document.removeObject("OnB")
    document.removeObject("C")
    refused(study, study.analyze, tw.ModelError, "'Top' has lost what it measures.*add it again")


def test_a_linked_file_that_is_missing(builder, tmp_path):
    library = FreeCAD.newDocument("Library")
    source = library.addObject("Part::Box", "Box")
    library.recompute()
    library.saveAs(str(tmp_path / "library.FCStd"))
    builder.document.saveAs(str(tmp_path / "main.FCStd"))
    base, link = box(builder, "Base", (10, 10, 5), (0, 0, -5)), builder.link("Cube", source)
    builder.ground(base)
    builder.joint("Fixed", "Seat", (base, TOP), (link, BOTTOM))
    tw.create_study(builder.assembly).add_requirement(f"Cube.{TOP}:z")
    builder.document.save()
    for name in list(FreeCAD.listDocuments()):
        FreeCAD.closeDocument(name)
    (tmp_path / "library.FCStd").unlink()
    (study,) = tw.studies(FreeCAD.openDocument(str(tmp_path / "main.FCStd")))
    refused(study, study.analyze, tw.ModelError, "Cube.* links to is missing")


def test_a_straight_toggle(builder):
    blocks.four_bar(builder, b=(30, 0, 0), c=(70, 0, 0))
    with pytest.raises(tw.ModelError, match=r"JA, JB, JC, JD stand at a dead centre"):
        analyze(builder.assembly, "Coupler.Edge2:y")


def test_two_holds_on_one_freedom(builder):
    blocks.four_bar(builder)
    study = tw.create_study(builder.assembly)
    study.hold("JA")
    refused(study, lambda: study.hold("JD"), tw.ModelError, "JD cannot be held as well as JA")


@pytest.mark.parametrize(
    ("spec", "pattern"),
    [
        ("Bb.Face6:z", r"no part 'Bb' \(nearest: B"),
        ("B.Face60:z", r"B\.Face60 does not exist"),
        ("B.Face0:z", r"B\.Face0 does not exist"),
        ("B.Side:z", r"B\.Side does not exist"),
        ("B.Face6", "does not say what to measure"),
        ("B.Face6:w", "must end in one of"),
        ("B.Face6:angle", "does not say what to measure"),
        ("A.Face6,B.Face1", "not parallel"),
        ("A.Face6,B.Face6:angle", "use :rx, :ry or :rz"),
        ("A.Vertex1,B.Vertex2", "nominally zero.*add :x"),
        ("A.Vertex1,B.Face6:angle", r"A\.Vertex1 has no direction"),
        ("A.Face1,B.Face1,C.Face1", "cannot be measured"),
        ("OnA", "OnA has no angle or travel"),
        ("", "must be some text"),
        (None, "must be some text"),
    ],
)
def test_a_bad_spec(study, spec, pattern):
    refused(study, lambda: study.add_requirement(spec), tw.InputError, pattern)


@pytest.mark.parametrize("limits", [(2, 1), (1,), "12", 5, (1, "2"), (float("nan"), 1)])
def test_bad_limits(study, limits):
    def action():
        study.add_requirement(f"B.{LEFT}:x", name="Side", limits=limits)

    refused(study, action, tw.InputError, "of 'Side'")


def test_bad_holds_and_tolerances(builder):
    blocks.four_bar(builder)
    study = tw.create_study(builder.assembly)
    for action, pattern in [
        (lambda: study.hold("J"), r"no joint 'J' \(nearest: J"),
        (lambda: study.hold("JA:travel"), "JA has no travel"),
        (lambda: study.hold("JA", tolerance="±1 mm"), "'±1 mm' of JA.*an angle"),
        (lambda: study.set_tolerance("Crank.JA-JC", "±1"), r"nearest: Crank\.JA-JB"),
        (lambda: study.set_tolerance("Crank.JA-JB", "-0.1/+0.2"), r"Crank\.JA-JB has its lower"),
        (lambda: study.set_tolerance("Crank.JA-JB", 0.1), "must be some text"),
        (lambda: setattr(study, "general", "x"), "Use f, m, c or v"),
        (lambda: tw.create_study(builder.document.JA), "JA is neither an assembly"),
        (lambda: tw.create_study(None), "None is neither an assembly"),
        (lambda: study.write_results("result"), "takes what analyze"),
        (study.analyze, "has no requirement"),
    ]:
        refused(study, action, tw.InputError, pattern)
