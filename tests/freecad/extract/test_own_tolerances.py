"""The study's tolerances on picked features, fits, distributions and shares. Values are by hand."""

import math

import blocks
import FreeCAD
import Part
import pytest
from asking import analyze, ask, contributor, snapshot
from blocks import BOTTOM, TOP
from drafts import acting, faces, half_range, journal, plate_shape, shoulder, solid, stepped_shaft
from FreeCAD import Vector

import tolworkbench as tw
from tolworkbench.examples.building import face_at


@pytest.fixture
def study(builder):
    """Blocks of 10 ±0.3 and 20 ±0.4."""
    blocks.stack(builder, (10, 20))
    study = tw.create_study(builder.assembly)
    study.add_requirement(f"A.{BOTTOM},B.{TOP}:z", limits=(29, 31))
    study.set_tolerance(f"A.{BOTTOM},A.{TOP}", "10 ±0.3")
    study.set_tolerance(f"B.{TOP},B.{BOTTOM}", "20 ±0.4")
    return study


def test_root_sum_square(study):
    (height,) = study.analyze().requirements
    assert height.rss == pytest.approx((29.5, 30.5))
    assert acting(height) == pytest.approx({"A.Face5-Face6": 1, "B.Face5-Face6": 1})


def test_each_distribution_has_its_own_sigma(study):
    study.set_distribution("A.Face5-Face6", "uniform")
    study.set_distribution("B.Face5-Face6", "normal cp=2 shift=0.1")
    (height,) = study.analyze().requirements
    assert (height.mean, height.sigma) == pytest.approx((30.1, math.hypot(0.3 / 3**0.5, 0.4 / 6)))
    assert height.worst_case == pytest.approx((29.3, 30.7))
    assert any("dominates and is not normal" in note for note in height.notes)
    study.set_distribution("A.Face5-Face6", None)
    study.set_distribution("B.Face5-Face6", "measured 20.1 20.3 20.5")
    result = study.analyze()
    assert (result.requirements[0].mean, result.requirements[0].sigma) == pytest.approx(
        (30.3, math.hypot(0.1, 0.2))
    )
    assert any("outside its limits" in note for note in result.notes)


def test_inflation(study):
    study.inflation = 1.5
    result = study.analyze()
    assert result.requirements[0].rss == pytest.approx((29.25, 30.75))
    assert result.requirements[0].cpk == pytest.approx(1 / 0.75)
    assert any("inflated by 1.5" in note for note in result.notes)


def test_shares(study):
    (height,) = study.analyze().requirements
    assert height.shares("part") == pytest.approx({"B": 64, "A": 36})
    assert height.to_dict()["shares"]["kind"] == pytest.approx({"length": 100})
    with pytest.raises(tw.InputError, match="Use part, kind, specification"):
        height.shares("colour")


@pytest.mark.parametrize(
    ("limits", "ppm", "cpk"), [((0.2, 0.7), 24_100, 0.667), ((0.2, None), 1350, 1)]
)
def test_a_normal_gap(document, limits, ppm, cpk):
    """Tables of the normal distribution, for a mean of 0.5 and σ = 0.1."""
    fork = solid(
        document, "Fork", Part.makeBox(9, 9, 9).cut(Part.makeBox(0.5, 9, 5, Vector(4, 0, 4)))
    )
    spec = ",".join(f"Fork.{face_at(fork, (x, 4, 7))}" for x in (4, 4.5))
    gap = ask(fork, spec, tolerances={spec: "±0.3"}, limits=limits)
    assert (gap.mean, gap.sigma) == pytest.approx((0.5, 0.1))
    assert (round(gap.ppm), round(gap.cpk, 3)) == (ppm, cpk)


def test_a_tolerance_is_replaced_and_taken_off_by_either_name(study):
    study.set_tolerance("A.Face5-Face6", "±0.1")
    study.set_tolerance(f"B.{BOTTOM},B.{TOP}", "±0.05")
    assert half_range(study.analyze().requirements[0]) == pytest.approx(0.15)
    study.set_tolerance("A.Face5-Face6", None)
    study.set_tolerance(f"B.{BOTTOM},B.{TOP}", None)
    assert half_range(study.analyze().requirements[0]) == pytest.approx(0.4)
    assert len(study.object.Group) == 1


def test_a_chain_through_a_face_that_nothing_else_touches(document):
    """Edges and vertices stand for the faces that they bound."""
    shaft = stepped_shaft(document)
    rims = [f"Shaft.{n}" for n in (f"Edge{i}" for i in range(1, 10))]
    rim = next(
        r
        for r in rims
        if shaft.getSubObject(r[6:]).BoundBox.XMin
        == pytest.approx(20)
        == shaft.getSubObject(r[6:]).BoundBox.XMax
    )
    tolerances = {
        f"{shoulder(shaft, 0)},{rim}": "±0.01",
        f"{shoulder(shaft, 20)},{shoulder(shaft, 90)}": "±0.02",
    }
    found = ask(shaft, f"{shoulder(shaft, 0)},{shoulder(shaft, 90)}:x", tolerances=tolerances)
    assert half_range(found) == pytest.approx(0.03)


def test_coordinates_between_holes_go_by_the_parts_own_axes(document):
    plate = solid(document, "Plate", plate_shape())
    name = faces(plate)
    plate.Placement.Rotation = FreeCAD.Rotation(Vector(0, 0, 1), 90)
    pair = f"Plate.{name[0]},Plate.{name[3]}"
    found = ask(plate, f"{pair}:y", tolerances={f"{pair}:x": "±0.01", f"{pair}:y": "±0.07"})
    assert half_range(found) == pytest.approx(0.01)


def test_the_included_angle_of_two_faces(document):
    block = solid(document, "Block", Part.makeBox(9, 9, 9))
    found = ask(
        block, "Block.Face1,Block.Face6:angle", tolerances={"Block.Face1,Block.Face6:angle": "+1/0"}
    )
    assert found.worst_case == pytest.approx((89, 90))


@pytest.mark.parametrize(
    ("size", "fit", "words"),
    [
        (20, "H7/p6", "-0.035 to -0.001 mm: it always interferes"),
        (30, "H7/k6", "-0.015 to +0.019 mm: interference is possible"),
        (25, "H7/g6", "+0.007 to +0.041 mm."),
    ],
)
@pytest.mark.parametrize("is_at_a_joint", [False, True])
def test_fits(builder, size, fit, words, is_at_a_joint):
    """ISO 286-2."""
    pin = builder.part("Pin", Part.makeCylinder(size / 2, 10))
    ring = builder.part("Ring", Part.makeCylinder(30, 10).cut(pin.Shape))
    bore = f"Ring.{face_at(ring, (0, size / 2, 5))}"
    builder.ground(pin)
    if is_at_a_joint:
        builder.joint("Revolute", "Seat", (pin, "Face1"), (ring, bore[5:]))
    else:
        builder.joint("Distance", "Seat", (pin, "Face2"), (ring, face_at(ring, (0, 25, 10))))
    hole, shaft = fit.split("/")
    for tolerances in ({bore: f"{size} {fit}"}, {bore: hole, "Pin.Face1": shaft}):
        result = analyze(builder.assembly, f"{bore}:x", tolerances=tolerances)
        told = sum(f"has a clearance of {words}" in note for note in result.notes)
        assert (told, len(result.fits)) == (0, 1)
        for least, _, most in (own.clearance for own in result.fits):
            assert words.startswith(f"{least:+g} to {most:+g} mm")
        result = analyze(builder.assembly, f"{bore}:x", tolerances=tolerances, locating="joints")
        told = sum(f"has a clearance of {words}" in note for note in result.notes)
        assert (told, len(result.fits)) == (not is_at_a_joint, is_at_a_joint)


def test_a_holes_class_on_a_shaft_is_pointed_out(document):
    shaft = stepped_shaft(document)
    result = analyze(shaft, "Shaft.Vertex1:x", tolerances={journal(shaft, 10): "H7"})
    assert any("is a shaft, but H7 is a class for a hole" in note for note in result.notes)


def test_everything_survives_saving(study, document, tmp_path):
    study.set_tolerance(f"B.{TOP}", "flatness 0.1")
    study.set_distribution("A.Face5-Face6", "triangular")
    study.general, study.inflation = "cK", 1.2
    study.import_tolerances(study.export_tolerances())
    before = study.analyze().requirements[0]
    document.saveAs(str(tmp_path / "saved.FCStd"))
    FreeCAD.closeDocument(document.Name)
    (again,) = tw.studies(FreeCAD.openDocument(str(tmp_path / "saved.FCStd")))
    after = again.analyze().requirements[0]
    assert (again.general, again.inflation) == ("cK", 1.2)
    assert (after.sigma, *after.worst_case) == pytest.approx((before.sigma, *before.worst_case))
    assert contributor(after, "A.Face5-Face6").distribution == "triangular"


def test_refusals(study, document):
    before = snapshot(document)
    for action, pattern in [
        (lambda: study.set_tolerance("A.Face5,B.Face6", "±1"), "on different parts"),
        (lambda: study.set_tolerance("A.Face5", "±1"), r"A\.Face5 has no size"),
        (lambda: study.set_tolerance("A.Face5,A.Face1", "±1"), "not parallel"),
        (lambda: study.set_tolerance("A.Face5,A.Face6:x", "±1"), "no one place in that direction"),
        (lambda: study.set_tolerance("A.Face50", "±1"), r"A\.Face50 does not exist"),
        (
            lambda: study.set_tolerance("A.Face5-Face6", "-0.1/+0.1"),
            r"A\.Face5-Face6 has its lower",
        ),
        (lambda: study.set_tolerance("A.Face1,A.Face2", None), "no tolerance of its own"),
        (lambda: study.set_tolerance("A.Nothing", None), "has no dimension"),
        (lambda: study.set_distribution("A.Face5_Face6", "uniform"), r"nearest: A\.Face5-Face6"),
        (lambda: study.set_distribution("A.Face5-Face6", "odd"), r"'odd' of A\.Face5-Face6"),
        (lambda: setattr(study, "inflation", 0.5), "from 1 to 10"),
    ]:
        with pytest.raises(tw.InputError, match=pattern):
            action()
    assert snapshot(document) == before


def test_a_tolerance_whose_part_is_gone_stops_the_analysis(builder):
    blocks.stack(builder)
    study = tw.create_study(builder.assembly)
    study.add_requirement(f"B.{TOP}:z")
    study.set_tolerance(f"C.{BOTTOM},C.{TOP}", "±0.1")
    builder.document.removeObject("OnB")
    builder.document.removeObject("C")
    with pytest.raises(tw.ModelError, match=r"C\.Face5-Face6 has lost its place"):
        study.analyze()
    study.set_tolerance("C.Face5-Face6", None)
    assert half_range(study.analyze().requirements[0]) == pytest.approx(0.2)
