"""Finding, giving and pressing home the fits of joints. Expected values are closed forms."""

import math

import FreeCAD
import Part
import pytest
import Sketcher
from asking import contributor
from FreeCAD import Vector

import tolworkbench as tw
from tolworkbench.examples import linkages, misfit, pivots
from tolworkbench.examples.building import edge_at, face_at
from tolworkbench.examples.pivots import PivotBuilder, Z

Y = Vector(0, 1, 0)


def tip_of(study):
    return f"Arm.Vertex{len(study.object.Document.Arm.Shape.Vertexes)}"


def first(study):
    return study.analyze().requirements[0]


def arm(document, spec="Arm.Vertex{}:x"):
    """An arm along X on a pivot of 8 by 20 about Y, with a tip at 100."""
    build = PivotBuilder(document)
    build.pivot("Pivot", "Frame", "Arm", Vector(), Y, 8, 20)
    build.add("Arm", Part.makeBox(80, 4, 4, Vector(10, -2, -2)))
    build.add("Arm", Part.Vertex(Vector(100, 0, 0)))
    study = tw.create_study(build.finish())
    study.add_requirement(spec.format(len(document.Arm.Shape.Vertexes)))
    return study


@pytest.mark.parametrize(
    ("fit", "least", "most", "spreads"),
    [
        ("8 H7/g6", 0.005, 0.029, (0.015, 0.009)),
        ("H7/g6", 0.005, 0.029, (0.015, 0.009)),
        ("⌀8mm H7", 0, 0.015, (0.015, 0)),
        ("12 H7/m6", -0.018, 0.011, (0.018, 0.011)),
        ("8..8.02/7.97..7.99", 0.01, 0.05, (0.02, 0.02)),
        ("+0.02/0 | -0.01/-0.03", 0.01, 0.05, (0.02, 0.02)),
        ("8.5 ±0.1 | ±0", 0.4, 0.6, (0.2, 0)),
        ("0,1", 0.1, 0.1, (0, 0)),
        ("50 µm..0.11 mm", 0.05, 0.11, (0.06, 0)),
        ("exact", 0, 0, (0, 0)),
    ],
)
def test_ways_to_give_a_fit(document, fit, least, most, spreads):
    study = arm(document)
    study.clearance = 0.7
    exact = first(study)
    study.set_fit("Pivot", fit)
    result = study.analyze()
    (tip,), mean = result.requirements, (least + most) / 2
    assert result.fits[0].clearance == pytest.approx((least, mean, most))
    assert (exact.play, tip.play, tip.mean) == pytest.approx((0.35, max(mean, 0) / 2, 100))
    assert tip.sigma == pytest.approx(math.hypot(exact.sigma, *(s / 12 for s in spreads)))
    assert tip.worst_case[1] - most / 2 == pytest.approx(exact.worst_case[1] - 0.35)
    study.set_fit("Pivot", None)
    assert first(study).play == pytest.approx(0.35)


@pytest.mark.parametrize(
    ("joint", "fit", "words"),
    [
        ("Pivot", "loose", "Write 8 H7/g6"),
        ("Pivot", "0.2..0.1", "Write 8 H7/g6"),
        ("Pivot", "g6/H7", "hole's class first"),
        ("Pivot", "0.1 lenght=5", "then any of length="),
        ("Pivot", "0.1 length=-5", "a length above 0"),
        ("Pivot", "0.1 length=long", "write a number"),
        ("Pivot", "width=5", "has no width"),
        ("Pivot", 0.1, "must be some text"),
        ("Pivt", "0.1", "nearest: Pivot"),
    ],
)
def test_a_bad_fit(document, joint, fit, words):
    study = arm(document)
    with pytest.raises(tw.InputError, match=words):
        study.set_fit(joint, fit)
    assert len(study.object.Group) == 1


def test_the_length_and_its_middle_can_be_corrected(document):
    """Across the arm, the tip tilts by 100 × c / L, and has no axial play until it is given."""
    study = arm(document, "Arm.Vertex{}:y")
    study.clearance = 0.1
    assert first(study).play == pytest.approx(100 * 0.1 / 20)
    assert "no known shoulder" in " ".join(first(study).notes)
    study.set_fit("Pivot", "length=40 axial=0.3")
    assert first(study).play == pytest.approx(100 * 0.1 / 40 + 0.15)
    study.set_fit("Pivot", "length=40, middle=60")
    assert first(study).play_components["x"] == pytest.approx(60 * 0.1 / 40)
    study.set_fit("Pivot", "length=planar")
    assert first(study).play == 0


def test_a_joint_with_no_known_length_says_so(builder):
    base, lever = (builder.part(name, Part.makeBox(50, 10, 10)) for name in ("Base", "Lever"))
    builder.ground(base)
    builder.joint("Revolute", "Pivot", (base, "Vertex2"), (lever, "Vertex2"))
    study = tw.create_study(builder.assembly)
    study.add_requirement("Lever.Vertex6:z")
    study.set_fit("Pivot", "0.1")
    result = study.analyze()
    assert (result.fits[0].length, result.requirements[0].play) == (None, 0)
    assert any("no known length" in n and "Pivot" in n for n in result.requirements[0].notes)
    with pytest.raises(tw.InputError, match="write it too"):
        study.set_fit("Pivot", "H7/g6")
    study.set_fit("Pivot", "0.1 length=10")
    assert first(study).play == pytest.approx(50 * 0.1 / 10)


def ring(diameter, start, end):
    outer = Part.makeCylinder(12, end - start, Z * start)
    return outer.cut(Part.makeCylinder(diameter / 2, end - start, Z * start))


def three_on_a_pin(builder, with_pin=False):
    """A fork with lands of 5 at ±10, then a fork inside it, then an eye in the middle."""
    spans = {"Fork": (10, 15), "Inner": (5, 10)}
    parts = [
        builder.part(name, Part.makeCompound([ring(8, low, high), ring(8, -high, -low)]))
        for name, (low, high) in spans.items()
    ]
    parts.append(builder.part("Eye", ring(8, -5, 5)))
    builder.ground(parts[0])
    for name, index, height in (("First", 0, 10), ("Second", 1, 5)):
        rims = ((part, edge_at(part, (0, 4, height))) for part in parts[index : index + 2])
        builder.joint("Revolute", name, *rims)
    if with_pin:
        pin = builder.part("Pin", Part.makeCylinder(4, 30, Z * -15))
        builder.joint(
            "Fixed", "Seat", *((part, edge_at(part, (0, 4, 15))) for part in (parts[0], pin))
        )
    study = tw.create_study(builder.assembly)
    study.add_requirement(f"Eye.{face_at(parts[2], (0, 4, 0))}:x")
    return study


def test_several_parts_on_one_loose_pin(builder):
    """The part between them moves on the pin too, but that does not move the eye."""
    study = three_on_a_pin(builder)
    study.clearance = 0.1
    (eye,) = study.analyze().requirements
    assert eye.play == pytest.approx(0.05)
    assert math.radians(eye.play_components["rx"]) == pytest.approx(0.05 / 30 + 0.05 / 10)
    for joint in ("First", "Second"):
        study.set_fit(joint, "8 H8/f7")
    eye = first(study)
    assert eye.play == pytest.approx(0.011 + 0.0205)
    assert contributor(eye, "First.pin").sensitivity == pytest.approx(-1)
    with pytest.raises(tw.InputError, match="give one pin two tolerances"):
        study.set_fit("Second", "8 H8/h6")


def test_a_pin_that_is_fixed_in_the_fork(builder):
    study = three_on_a_pin(builder, with_pin=True)
    study.clearance = 0.1
    assert math.radians(first(study).play_components["rx"]) == pytest.approx(0.1 / 10)
    study.set_tolerance("Pin.Face1", "-0.02/-0.02")
    assert first(study).play == pytest.approx(0.02)


def test_the_tolerances_of_the_faces_make_the_fit(document):
    study = arm(document)
    study.set_tolerance(f"Frame.{face_at(document.Frame, (4, 0, 0))}", "H7")
    study.set_tolerance("Arm.Face1", "g6")
    result = study.analyze()
    assert (result.fits[0].clearance, result.fits[0].origin) == ((0.005, 0.017, 0.029), "study")
    assert not any("not counted" in note for note in result.notes)


def test_a_fit_goes_through_a_table_and_a_saved_file(document, tmp_path):
    study = arm(document)
    study.set_fit("Pivot", "10 H8/f7 length=30")
    study.press((0, 0, -5), tip_of(study))
    study.clearance = 0.2
    before = study.analyze()
    study.export_tolerances(tmp_path / "table.csv")
    study.set_fit("Pivot", None)
    study.import_tolerances(tmp_path / "table.csv")
    study.write_results(study.analyze())
    document.saveAs(str(tmp_path / "arm.FCStd"))
    FreeCAD.closeDocument(document.Name)
    (study,) = tw.studies(FreeCAD.openDocument(str(tmp_path / "arm.FCStd")))
    after = study.analyze()
    assert (after.fits[0].origin, after.fits[0].length, study.clearance) == ("table", 30, 0.2)
    assert after.fits[0].clearance == before.fits[0].clearance
    assert after.requirements[0].rss == pytest.approx(before.requirements[0].rss)
    assert not study.stale


def test_a_tables_fit_says_what_it_displaces(document, tmp_path):
    """The play is half of the table's clearance."""
    study = arm(document)
    (tmp_path / "table.csv").write_text("dimension,tolerance\nPivot.fit,0.2\n")
    study.import_tolerances(tmp_path / "table.csv")
    study.set_fit("Pivot", "0.5")
    result = study.analyze()
    assert result.requirements[0].play == pytest.approx(0.1)
    assert any("Pivot.fit has 0.2 from" in n and "in place of 0.5" in n for n in result.notes)


@pytest.mark.parametrize(
    ("fit", "is_off"),
    [("80 H7/g6", True), ("6 H7/g6", True), ("±0 | 7 ±0", True), ("8 H7/g6", False), ("2", False)],
)
def test_a_fit_of_another_size_than_the_models(document, fit, is_off):
    study = arm(document)
    study.set_fit("Pivot", fit)
    assert any("but the model has 8 in 8" in note for note in study.analyze().notes) is is_off


def test_a_force_can_be_a_vector(document):
    """It moves the arm by half the clearance."""
    study = arm(document)
    study.clearance = 0.1
    study.press(Vector(5, 0, 0), tip_of(study))
    assert first(study).mean == pytest.approx(100.05)


def test_a_slot_is_the_planar_prismatic_pair(builder):
    """A slider of 30 between two walls that are 0.2 too far apart: ε max(|F|, 2 |M| / L)."""
    walls = [Part.makeBox(200, 5, 10, Vector(-100, y, -5)) for y in (-10.1, 5.1)]
    marker = Part.makeCylinder(0.5, 1, Vector(120, 0, 0), Vector(1, 0, 0))
    guide = builder.part("Guide", Part.makeCompound([marker, *walls]))
    block = Part.makeBox(30, 10, 10, Vector(-15, -5, -5))
    slider = builder.part("Slider", Part.makeCompound([block, Part.Vertex(Vector(60, 0, 0))]))
    builder.ground(guide)
    builder.joint("Slider", "Way", (guide, "Face2"), (slider, "Face2"))
    study = tw.create_study(builder.assembly)
    study.add_requirement("Slider.Vertex9:y")
    study.add_requirement("Slider.Face6:y")
    for study.locating, origin in (("solids", "general"), ("joints", "model")):
        result = study.analyze()
        assert (result.fits[0].kind, result.fits[0].origin) == ("slot", origin)
        assert [r.play for r in result.requirements] == pytest.approx([0.1 * 2 * 60 / 30, 0.1])


def test_one_bolt_shifts_and_does_not_tilt(builder):
    base = builder.part("Base", Part.makeCylinder(3, 10).fuse(Part.makeCylinder(12, 5, Z * -5)))
    washer = builder.part("Washer", ring(6.6, 0, 2))
    builder.ground(base)
    builder.joint(
        "Fixed", "Bolt", (base, edge_at(base, (0, 3, 0))), (washer, edge_at(washer, (0, 3.3, 0)))
    )
    study = tw.create_study(builder.assembly)
    study.add_requirement("Washer.Vertex1:y")
    result = study.analyze()
    assert list(result.requirements[0].play_components.values()) == pytest.approx(
        [0.3, 0.3, 0, 0, 0, 0]
    )
    assert not any("too loose" in note for note in result.notes)


def test_gravity_takes_up_the_play(document):
    study = arm(document, "Arm.Vertex{}:z")
    study.add_requirement(f"{tip_of(study)}:x")
    study.add_requirement(f"{tip_of(study)}:y")
    study.set_fit("Pivot", "0.08..0.14 axial=0.3")
    free = study.analyze().requirements
    study.press("-z")
    z, x, y = study.analyze().requirements
    assert (z.nominal, z.mean, z.play) == pytest.approx((0, -0.055, 0), abs=1e-6)
    assert contributor(z, "Frame.Pivot.diameter").sensitivity == pytest.approx(-0.5)
    assert z.worst_case == pytest.approx((-0.07, -0.04), abs=1e-6)
    assert (x.mean, x.play) == pytest.approx((100, 0), abs=1e-6)
    assert (y.mean, y.play) == pytest.approx((0, 0.15), abs=1e-4)
    assert free[2].play == pytest.approx(0.15 + 100 * 0.11 / 20)
    assert any("holds these off centre" in note for note in z.notes)


def test_a_force_leaves_the_play_of_what_it_does_not_load(document):
    """A vertical force at the truss's apex goes down link B alone; link C still rattles."""
    study = linkages.truss(document)
    free = first(study)
    study.press((0, -50, 0), "Sketch.Line2.start")
    apex = first(study)
    room = 0.0315 / 2
    assert (apex.mean - 400, apex.play) == pytest.approx(
        (3 * 0.75 * room, 3 * 1.25 * room), abs=1e-6
    )
    assert free.play == pytest.approx(6 * room)
    with pytest.raises(tw.InputError, match="has no weight"):
        study.press("-y")


def test_a_door_sags_on_its_two_knuckles(document):
    """Its weight pries the pins to opposite sides at their far ends, 92 apart."""
    study = misfit.hinge(document)
    study.press("-z")
    sag = first(study)
    assert (sag.mean, sag.play) == pytest.approx((-65 * 0.06 / 92, 0), abs=1e-5)


def test_centred_joints_have_no_play(document):
    study = arm(document)
    exact = first(study)
    study.set_fit("Pivot", "8 H11/c11")
    study.centred = True
    result = study.analyze()
    assert result.requirements[0].rss == pytest.approx(exact.rss)
    assert any("taken as centred" in note for note in result.notes)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda study: study.press((0, 0, 0)), "not all 0"),
        (lambda study: study.press("down"), "such as -z"),
        (lambda study: study.press((0, math.nan, 1)), "three numbers"),
        (lambda study: study.press("-z", "Arm.Vertex99"), "No force can act"),
        (lambda study: study.press("-z", "Pivot"), "'Pivot' is a joint, not a part. Name a vertex"),
        (lambda study: setattr(study, "clearance", -0.1), "from 0 to 10"),
        (lambda study: setattr(study, "centred", "no"), "True or False"),
    ],
)
def test_bad_loads_and_settings(document, edit, words):
    with pytest.raises(tw.InputError, match=words):
        edit(arm(document))


@pytest.mark.parametrize(("has_studs", "rule"), [(False, 1), (True, 2)])
@pytest.mark.parametrize("spare", [0, -0.01])
def test_the_floating_and_the_fixed_fastener_rule(document, has_studs, rule, spare):
    """A hole of F + T takes a loose bolt, and one of F + 2T a stud (ASME Y14.5, appendix B)."""
    result = misfit.bolt_pattern(document, 6 + rule * 0.2 + spare, 0.2, has_studs).analyze()
    assert result.goes_together is (spare == 0)
    assert result.least_clearance == pytest.approx(0.4, rel=1e-4)


def test_a_bonus_is_paid_for_by_its_own_clearance(document):
    study = misfit.bolt_pattern(document, 6.4, 0.2, has_studs=True)
    for obj in list(study.object.Group):
        if getattr(obj, "Dimension", "").startswith("Plate"):
            face = obj.Dimension.removesuffix(".position")
            study.set_tolerance(face, obj.Tolerance.replace("0.2", "0.2 M"))
            study.set_tolerance(face, "+0.3/0")
    result = study.analyze()
    assert result.goes_together
    assert result.least_clearance == pytest.approx(0.4, rel=1e-4)


def test_the_hinge(document):
    """The upper pin can lean by ±0.05 at its ends. The best line through the four ends of the
    knuckles, at ±34 and ±46, then misses three of them by 0.05 (1 + 80 / 92) / 2."""
    study = misfit.hinge(document)
    result = study.analyze()
    assert not result.goes_together
    assert result.least_clearance == pytest.approx(0.05 * (1 + 80 / 92), rel=1e-4)
    for joint in ("Lower", "Upper"):
        study.set_fit(joint, "0.095")
    assert study.analyze().goes_together
    for joint in ("Lower", "Upper"):
        study.set_fit(joint, "0.095 axial=0.1")
    assert not study.analyze().goes_together


@pytest.mark.parametrize(("tilt", "fits"), [(0.05, True), (0.2, False)])
def test_the_four_bar_with_a_tilted_bore(document, tilt, fits):
    """Its four journals of length 20 each take a quarter of the tilt."""
    result = misfit.tilted_four_bar(document, tilt).analyze()
    assert result.goes_together is fits
    assert result.least_clearance == pytest.approx(
        20 * math.radians(tilt) * math.sqrt(2) / 4, rel=1e-4
    )


def test_a_redundant_sketch(document):
    """Two equal links side by side hold one pin. With ±0.2 each, they can differ by 0.4, which
    their four holes must take up; the play is that of either link alone, and of the guide."""
    linkages.truss(document)
    sketch = document.Sketch
    twin = sketch.addGeometry(Part.LineSegment(Vector(400, 300), Vector(400, 0)))
    for end in (1, 2):
        sketch.addConstraint(Sketcher.Constraint("Coincident", twin, end, 1, end))
    sketch.addConstraint(Sketcher.Constraint("Equal", twin, 1))
    study = tw.create_study(sketch)
    study.add_requirement("Sketch.Apex")
    study.set_tolerance("Sketch.LinkB", "±0.2")
    study.clearance = 0.1
    result = study.analyze()
    assert result.requirements[0].play == pytest.approx(6 * 0.025 + 0.75 * 0.05, rel=1e-5)
    assert (result.goes_together, result.least_clearance) == (False, pytest.approx(0.4, rel=1e-4))


@pytest.mark.parametrize("by_fit", [False, True])
def test_a_bonus_is_that_of_the_size_which_the_fit_gives(document, by_fit):
    """10 H7 is +0.015/0 (ISO 286), so the zone is at most 0.115 wide."""
    builder = pivots.PivotBuilder(document)
    builder.add("Base", Part.makeBox(40, 40, 10, Vector(-50, -20, -5)))
    builder.pivot("Pin", "Base", "Arm", Vector(), pivots.Z, 10, 10)
    study, hole = tw.create_study(builder.finish()), builder.faces["Base", "Pin"]
    study.add_requirement(builder.faces["Arm", "Pin"] + ":x")
    if by_fit:
        study.set_fit("Pin", "10 H7/g6")
    else:
        study.set_tolerance(hole, "H7")
    study.set_tolerance(hole, "position ⌀0.1 M | Face5 | Face1 | Face3")
    study.samples = 100
    (found,) = study.analyze().requirements
    assert contributor(found, f"{hole}.position").upper == pytest.approx(0.0575)
    assert found.worst_case[0] <= found.monte_carlo.mean <= found.worst_case[1]
