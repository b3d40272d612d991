"""Contacts that a study adds between solids. Expected values are closed forms."""

import math

import FreeCAD
import Part
import pytest
from asking import contributor, snapshot
from FreeCAD import Vector

import tolworkbench as tw
from tolworkbench.examples.building import edge_at, face_at

RISE = math.sqrt(2 * 50 * 35 - 50**2)


def solid(holder, name, shape):
    add = holder.addObject if holder.TypeId == "App::Document" else holder.newObject
    part = add("Part::Feature", name)
    part.Shape = shape
    return part


def face(part, *point):
    return f"{part.Name}.{face_at(part, point)}"


def rates(requirement):
    return sorted(c.sensitivity for c in requirement.contributors if c.percent)


def discs_in_a_box(holder, lift=0.0):
    """Armillotta's two circles, of radii 20 and 15 in a box of 50 by 70. Returns the contacts."""
    shell = Part.makeBox(60, 80, 10, Vector(-5, -5, 0)).cut(Part.makeBox(50, 70, 10))
    box = solid(holder, "Box", shell)
    solid(holder, "Lower", Part.makeCylinder(20, 10, Vector(20, 20, 0)))
    solid(holder, "Upper", Part.makeCylinder(15, 10, Vector(35, 20 + RISE + lift, 0)))
    floor, left, right, lid = (face(box, *xy, 5) for xy in ((25, 0), (0, 35), (50, 35), (25, 70)))
    lower, upper = "Lower.Face1", "Upper.Face1"
    return [(floor, lower), (left, lower), (lower, upper), (upper, right)], f"{lid},{upper}"


def study_of(source, contacts, spec):
    study = tw.create_study(source)
    for contact in contacts:
        study.add_contact(*contact)
    study.add_requirement(spec)
    return study


def assert_two_circles(result):
    (gap,) = result.requirements
    assert gap.nominal == pytest.approx(70 - 20 - RISE, abs=1e-5)
    # The gap runs to the upper disc's axis, so that its radius counts once less.
    assert rates(gap) == pytest.approx([(-1 - 50 / RISE) / 2, -25 / RISE, 15 / RISE, 1], abs=2e-3)
    assert result.held == ()


@pytest.mark.parametrize("where", ["document", "container", "assembly"])
def test_parts_that_are_placed_by_hand(document, builder, where):
    holder = {"document": document, "assembly": builder.assembly}.get(where)
    holder = holder or document.addObject("App::Part", "Model")
    study = study_of(holder, *discs_in_a_box(holder))
    before = snapshot(document)
    result = study.analyze()
    assert snapshot(document) == before
    assert_two_circles(result)
    assert rates(result.requirements[0])[2] == pytest.approx(15 / RISE)
    assert "Nothing is grounded, so Box is taken to stay put." in result.notes
    on_upper = [
        f for f in result.requirements[0].free_body if f.on == "Upper" and f.kind == "contact"
    ]
    assert [f.value for f in on_upper] == pytest.approx([35 / RISE, 15 / RISE])
    assert on_upper[0].point[:2] == pytest.approx((20 + 15 * 20 / 35, 20 + RISE * 20 / 35))


def test_a_small_gap_is_closed_and_told(document):
    result = study_of(document, *discs_in_a_box(document, lift=0.04)).analyze()
    assert result.requirements[0].nominal == pytest.approx(70 - 20 - RISE, abs=1e-5)
    assert any("Contact002 by 0.036" in note for note in result.notes)


def test_a_study_of_a_document_is_saved_with_its_contacts(document, tmp_path):
    study = study_of(document, *discs_in_a_box(document))
    study.ground("Lower")
    study.set_tolerance("Upper.Face1", "h7")
    study.write_results(expected := study.analyze())
    document.saveAs(str(tmp_path / "loose.FCStd"))
    FreeCAD.closeDocument(document.Name)
    (study,) = tw.studies(FreeCAD.openDocument(str(tmp_path / "loose.FCStd")))
    assert not study.stale
    assert study.analyze().notes == expected.notes
    assert_two_circles(study.analyze())


def test_a2plus_says_which_part_is_fixed(document):
    contacts, _ = discs_in_a_box(document)
    document.Box.addProperty("App::PropertyBool", "fixedPosition").fixedPosition = True
    result = study_of(document, [contact[::-1] for contact in contacts], "Upper.Face1:y").analyze()
    assert not any("Nothing is grounded" in note for note in result.notes)
    assert contributor(
        result.requirements[0], "Lower.Contact.diameter"
    ).sensitivity == pytest.approx((1 + 50 / RISE) / 2)


def test_a_missing_contact_is_found_from_the_solids_or_else_named(document):
    contacts, spec = discs_in_a_box(document)
    whole = study_of(document, contacts, spec).analyze().requirements[0].worst_case
    for count, message in (
        (3, r"moves freely on .* Add the contact that stops it"),
        (2, "connects Upper to the ground"),
    ):
        study = study_of(document, contacts[:count], spec)
        assert study.analyze().requirements[0].worst_case == pytest.approx(whole)
        study.locating = "joints"
        with pytest.raises(tw.ModelError, match=message):
            study.analyze()


def test_a_part_that_is_moved_or_deleted_breaks_its_contacts(document):
    study = study_of(document, *discs_in_a_box(document))
    document.Upper.Placement.Base = Vector(0, 1, 0)
    with pytest.raises(tw.ModelError, match=r"Contact002 is open: Lower\.Face1 and Upper\.Face1"):
        study.analyze()
    document.Upper.Placement.Base = Vector()
    document.removeObject("Lower")
    with pytest.raises(tw.ModelError, match="Contact has lost its place"):
        study.analyze()


def test_blocks_face_on_face_and_a_ball_on_top(document):
    base = solid(document, "Base", Part.makeBox(40, 40, 10))
    block = solid(document, "Block", Part.makeBox(20, 20, 35, Vector(5, 5, 10)))
    solid(document, "Ball", Part.makeSphere(4, Vector(15, 15, 49)))
    contacts = [
        (face(base, 30, 30, 10), face(block, 9, 9, 10)),
        (face(block, 9, 9, 45), "Ball.Face1"),
    ]
    (height,) = (
        study_of(document, contacts, f"{face(base, 9, 9, 0)},Ball.Face1").analyze().requirements
    )
    found = {c.nominal: c.sensitivity for c in height.contributors if c.percent}
    assert (height.nominal, found) == (pytest.approx(-49), pytest.approx({10: -1, 35: -1, 8: -0.5}))


def eye(holder, name, diameter, x, z):
    ring = Part.makeCylinder(9, 4, Vector(x, 0, z))
    part = solid(holder, name, ring.cut(Part.makeCylinder(diameter / 2, 4, Vector(x, 0, z))))
    return face(part, x + diameter / 2, 0, z + 2)


def test_a_pin_that_is_pulled_against_two_holes(document):
    first, second = eye(document, "First", 10.2, 0, 0), eye(document, "Second", 10.3, 0.25, 4)
    solid(document, "Pin", Part.makeCylinder(5, 8, Vector(0.1, 0, 0)))
    study = study_of(document, [(first, "Pin.Face1"), ("Pin.Face1", second)], f"{first},{second}")
    result = study.analyze()
    (shift,) = result.requirements
    found = {round(c.nominal, 6): c.sensitivity for c in shift.contributors if c.percent}
    assert (shift.nominal, found) == (
        pytest.approx(0.25),
        pytest.approx({10.2: 0.5, 10: -1, 10.3: 0.5}),
    )
    assert any("cylinder in cylinder: Contact, Contact001" in note for note in result.notes)


def test_a_pin_that_floats_in_two_holes(document):
    first, second = eye(document, "First", 10.2, 0, 0), eye(document, "Second", 10.3, 0, 4)
    solid(document, "Pin", Part.makeCylinder(5, 8))
    study = study_of(document, [(first, "Pin.Face1"), ("Pin.Face1", second)], f"{second}:x")
    study.set_tolerance("Pin.Face1", "0/-0.06")
    # The eyes lie on each other, so only the shifts count.
    assert study.analyze().requirements[0].play == pytest.approx(0.115 + 0.165)
    study.locating = "joints"
    (shift,) = study.analyze().requirements
    # The pin tilts in the first hole, which doubles its room at the middle of the second.
    assert (shift.mean, shift.play, shift.sigma) == pytest.approx((0, 0.23 + 0.165, 0.015))
    assert shift.worst_case == pytest.approx((-0.44, 0.44))


def test_a_cam_follower_with_joints_and_a_contact(builder):
    """An eccentric disc lifts a flat follower by its radius plus e sin θ."""
    frame = builder.part(
        "Frame",
        Part.makeCylinder(3, 5, Vector(0, 0, -5)).fuse(
            Part.makeCylinder(2, 40, Vector(0, 30, 2), Vector(0, 1, 0))
        ),
    )
    centre = Vector(8 * math.cos(0.5), 8 * math.sin(0.5), 0)
    cam = builder.part("Cam", Part.makeCylinder(20, 5, centre).cut(Part.makeCylinder(3, 5)))
    level = 20 + centre.y
    block = Part.makeBox(30, 40, 10, Vector(-15, level, -3))
    follower = builder.part(
        "Follower", block.cut(Part.makeCylinder(2, 40, Vector(0, 30, 2), Vector(0, 1, 0)))
    )
    builder.ground(frame)
    builder.joint("Revolute", "Axle", *((part, edge_at(part, (0, -3, 0))) for part in (frame, cam)))
    builder.joint("Slider", "Guide", *((p, face_at(p, (2, 50, 2))) for p in (frame, follower)))
    foot = face(follower, 10, level, 0)
    study = study_of(builder.assembly, [(foot, face(cam, centre.x + 20, centre.y, 2))], f"{foot}:y")
    result = study.analyze()
    found = {c.name: c.sensitivity for c in result.requirements[0].contributors}
    assert result.held == ("Axle",)
    assert abs(found["Axle"]) == pytest.approx(math.radians(centre.x))
    assert [found["Cam.Axle-Contact"], found["Cam.Contact.diameter"]] == pytest.approx(
        [math.sin(0.5), 0.5]
    )


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        ("Lower.Face1", "Lower.Face2", "both ends on Lower"),
        ("Lower.Edge1", "Upper.Face1", "cannot be on Lower.Edge1"),
        ("Lower", "Upper.Face1", "cannot be on Lower"),
        ("Lower.Vertex1", "Upper.Vertex1", "two corners"),
        ("Lower.Face2", "Upper.Face1", "90° from lying on each other"),
        ("Lower.Face2", "Upper.Face2", "180° from lying on each other"),
        ("Lower.Face1", "Uper.Face1", "nearest: Upper"),
        ("Lower.Face1", "", "must be some text"),
    ],
)
def test_what_makes_no_contact(document, first, second, words):
    discs_in_a_box(document)
    study = tw.create_study(document)
    with pytest.raises(tw.InputError, match=words):
        study.add_contact(first, second)
    assert not study.object.Group


def test_a_corner_beyond_the_face_does_not_touch_it(document):
    base = solid(document, "Base", Part.makeBox(10, 10, 10))
    other = solid(document, "Other", Part.makeBox(10, 10, 10, Vector(13, 0, 10)))
    with pytest.raises(tw.InputError, match="are 3 mm apart"):
        tw.create_study(document).add_contact(
            face(base, 5, 5, 10), f"Other.{edge_at(other, (13, 5, 10))}"
        )


@pytest.mark.parametrize("is_contained", [False, True])
def test_a_link_array_that_is_moved(document, is_contained):
    washer = solid(document, "Washer", Part.makeBox(10, 10, 2))
    holder = document.addObject("App::Part", "Model") if is_contained else document
    solid(holder, "Base", Part.makeBox(10, 10, 10))
    array = document.addObject("App::Link", "Stack")
    array.LinkedObject, array.ElementCount = washer, 2
    if is_contained:
        holder.addObject(array)
    array.Placement.Base = Vector(0, 0, 10)
    for level, element in enumerate(array.ElementList):
        element.Placement.Base = Vector(0, 0, 2 * level)
    document.recompute()
    contacts = [("Base.Face6", "Stack_i0.Face5"), ("Stack_i0.Face6", "Stack_i1.Face5")]
    (top,) = study_of(holder, contacts, "Base.Face5,Stack_i1.Face6:z").analyze().requirements
    assert top.worst_case == pytest.approx((13.6, 14.4))
