"""Tolerances on the parameters of a model. Expected values are sums, or derivatives by hand."""

import math

import FreeCAD
import Part
import pytest
import Sketcher
from asking import analyze, ask, contributor, snapshot
from blocks import BOTTOM, TOP, box
from drafts import acting, drawn, half_range
from FreeCAD import Placement, Rotation, Vector

import tolworkbench as tw
from tolworkbench.examples.building import edge_at, face_at


def circle_sketch(body, name, radius, x=0):
    sketch = body.newObject("Sketcher::SketchObject", name)
    sketch.addGeometry(Part.Circle(Vector(x, 0, 0), Vector(0, 0, 1), radius))
    index = sketch.addConstraint(Sketcher.Constraint("Diameter", 0, 2 * radius))
    sketch.renameConstraint(index, "Bore")
    return sketch


def padded(body, sketch, length):
    pad = body.newObject("PartDesign::Pad", "Pad")
    pad.Profile, pad.Length = sketch, length
    body.Document.recompute()
    return pad


@pytest.fixture
def post(document):
    """A pad of 10, and on its face a narrower one of 40."""
    body = document.addObject("PartDesign::Body", "Post")
    first = padded(body, circle_sketch(body, "Foot", 12), 10)
    sketch = circle_sketch(body, "Stem", 5)
    sketch.AttachmentSupport, sketch.MapMode = [(first, face_at(first, (0, 0, 10)))], "FlatFace"
    padded(body, sketch, 40)
    return body


def height(post):
    return f"Post.{face_at(post, (0, 0, 0))},Post.{face_at(post, (0, 0, 50))}:z"


def test_pads_on_each_other_make_a_chain(post):
    found = ask(post, height(post), tolerances={"Pad.Length": "±0.02", "Pad001.Length": "+0.05/0"})
    assert found.worst_case == pytest.approx((49.98, 50.07))
    assert acting(found) == pytest.approx({"Post.Pad.Length": 1, "Post.Pad001.Length": 1})


def test_the_rest_of_a_length_keeps_its_general_tolerance(post):
    """The other pad's 10 has ±0.2 in ISO 2768-m."""
    found = ask(post, height(post), tolerances={"Pad001.Length": "±0.02"})
    assert half_range(found) == pytest.approx(0.22)
    assert (found.contributors[0].nominal, found.contributors[0].origin) == (
        pytest.approx(10),
        "general",
    )


@pytest.mark.parametrize("pitch", [18, 4.5])
def test_a_pitch_between_holes_that_are_placed_from_elsewhere(builder, document, pitch):
    """The first hole is 9 from the middle of the jointed face, with ±0.2 in ISO 2768-m."""
    body = document.addObject("PartDesign::Body", "Disc")
    sketch = circle_sketch(body, "Outline", 20)
    for x in (-9, pitch - 9):
        sketch.addGeometry(Part.Circle(Vector(x, 0, 0), Vector(0, 0, 1), 0.01))
    sketch.addConstraint(Sketcher.Constraint("DistanceX", 1, 3, -9))
    index = sketch.addConstraint(Sketcher.Constraint("DistanceX", 1, 3, 2, 3, pitch))
    sketch.renameConstraint(index, "Pitch")
    padded(body, sketch, 10)
    base = builder.part("Base", Part.makeBox(40, 40, 5, Vector(-20, -20, -5)))
    builder.ground(base)
    seat = builder.link("Plate", body), face_at(body, (0, 5, 0))
    builder.joint("Fixed", "Seat", (base, TOP), seat)
    near, far = (f"Plate.{face_at(body, (x, 0, 5))}" for x in (-9, pitch - 9))

    result = analyze(builder.assembly, f"{near},{far}", tolerances={"Outline.Pitch": "±0.05"})
    assert half_range(result.requirements[0]) == pytest.approx(0.05, abs=1e-5)


def test_the_document_is_not_touched_and_the_answer_is_cached(post, document):
    study = tw.create_study(post)
    study.add_requirement(height(post))
    study.set_tolerance("Pad.Length", "±0.02")
    created = []

    class Counter:
        def slotCreatedDocument(self, new):
            created.append(new.Name)

    counter = Counter()
    FreeCAD.addDocumentObserver(counter)
    try:
        study.analyze()
        assert not created
        document.Pad001.Length = 41
        document.recompute()
        before = snapshot(document)
        assert study.analyze().requirements[0].nominal == pytest.approx(51)
        assert len(created) == 1
    finally:
        FreeCAD.removeDocumentObserver(counter)
    assert snapshot(document) == before
    assert not document.isTouched()
    assert (list(FreeCAD.listDocuments()), FreeCAD.ActiveDocument) == ([document.Name], document)


def holder(document, kind):
    if kind == "VarSet":
        variables = document.addObject("App::VarSet", "Sizes")
        variables.addProperty("App::PropertyLength", "step")
        variables.step = 10
    else:
        variables = document.addObject("Spreadsheet::Sheet", "Sizes")
        variables.set("B1", "10" if kind == "number" else "=10 mm")
        variables.setAlias("B1", "step")
    document.recompute()


@pytest.mark.parametrize("kind", ["VarSet", "alias", "number", "another file"])
def test_values_from_one_variable_vary_independently(post, document, kind, tmp_path):
    """The pads are step and 4 × step. As one variable they would give a σ of 5 parts, not √17."""
    sizes = "Sizes"
    if kind == "another file":
        master = FreeCAD.newDocument("master")
        holder(master, kind)
        master.saveAs(str(tmp_path / "master.FCStd"))
        document.saveAs(str(tmp_path / "post.FCStd"))
        sizes = "master#Sizes"
    else:
        holder(document, kind)
    document.Pad.setExpression("Length", f"{sizes}.step")
    document.Pad001.setExpression("Length", f"4 * {sizes}.step")
    document.recompute()
    found = ask(post, height(post), tolerances={"Sizes.step": "+0.06/0"})
    assert found.worst_case == pytest.approx((50, 50.3))
    assert found.sigma == pytest.approx(0.01 * 17**0.5)
    assert found.shares("specification") == {"Sizes.step": pytest.approx(100)}


def test_a_sketch_constraint_sizes_a_roller(builder):
    plate = box(builder, "Plate", (60, 40, 8), (0, 0, -8))
    body = builder.document.addObject("PartDesign::Body", "Body")
    padded(body, circle_sketch(body, "Sketch", 5), 30)
    roller = builder.link(
        "Roller", body, Placement(Vector(15, 20, 5), Rotation(Vector(0, 1, 0), 90))
    )
    builder.ground(plate)
    builder.joint("Distance", "Contact", (plate, TOP), (roller, "Face1"), Distance=0)
    axis = ask(builder.assembly, "Roller.Face1:z", tolerances={"Sketch.Bore": "h7"})
    assert axis.worst_case == pytest.approx((5 - 0.0075, 5))


def test_a_hole_that_is_placed_by_radius_and_angle(document):
    """x = r cos θ, at r = 30 and θ = 40°."""
    body = document.addObject("PartDesign::Body", "Disc")
    sketch = circle_sketch(body, "Sketch", 50)
    centre = Vector(math.cos(math.radians(40)), math.sin(math.radians(40))) * 30
    sketch.addGeometry(Part.Circle(centre, Vector(0, 0, 1), 4))
    sketch.addGeometry(Part.LineSegment(Vector(), centre), True)
    for rule in (
        ("Coincident", 0, 3, -1, 1),
        ("Coincident", 2, 1, -1, 1),
        ("Coincident", 2, 2, 1, 3),
        ("Radius", 1, 4.0),
    ):
        sketch.addConstraint(Sketcher.Constraint(*rule))
    for name, rule in (("Arm", ("Distance", 2, 30.0)), ("Phase", ("Angle", 2, math.radians(40)))):
        sketch.renameConstraint(sketch.addConstraint(Sketcher.Constraint(*rule)), name)
    padded(body, sketch, 5)
    rim, hole = face_at(body, (0, -50, 2)), face_at(body, (centre.x, centre.y + 4, 2))
    x = ask(
        body,
        f"Disc.{rim},Disc.{hole}:x",
        tolerances={"Sketch.Arm": "±0.1", "Sketch.Phase": "±0°30'"},
    )
    rates = {"Disc.Sketch.Arm": centre.x / 30, "Disc.Sketch.Phase": -math.radians(centre.y)}
    assert acting(x) == pytest.approx(rates, rel=1e-6)


def test_a_parameter_against_a_rebuild_and_freecads_solver(builder):
    """A block's height is changed for real, and FreeCAD moves what is jointed to its corner."""
    lower = builder.assembly.newObject("Part::Box", "Lower")
    lower.Length, lower.Height = 30, 20
    lower.recompute()
    cap = builder.part("Cap", Part.makeCylinder(4, 6, Vector(15, 5, 20)))
    builder.ground(lower)
    builder.joint("Revolute", "Seat", (lower, TOP), (cap, edge_at(cap, (15, 9, 20))))
    top = face_at(cap, (15, 5, 26))
    tolerances = {"Lower.Height": "±0.1", "Lower.Length": "±0.1"}
    x, z = analyze(
        builder.assembly, f"Cap.{top}:x", f"Cap.{top}:z", tolerances=tolerances
    ).requirements
    lower.Length, lower.Height = 31, 21
    builder.document.recompute()
    builder.document.Seat.Proxy.updateJCSPlacements(builder.document.Seat)
    builder.assembly.solve()
    moved = cap.Shape.getElement(top).CenterOfMass
    assert contributor(x, "Lower.Length").sensitivity == pytest.approx(moved.x - x.nominal)
    assert contributor(z, "Lower.Height").sensitivity == pytest.approx(moved.z - z.nominal)


def test_a_drawing_comes_before_a_parameter(document):
    block = document.addObject("Part::Box", "Block")
    view = drawn(block)
    drawing = view.dimension("DistanceY", view.edge((0, 0, 5)), over=0.03)
    study = tw.create_study(block)
    study.add_requirement(f"Block.{BOTTOM},Block.{TOP}:z")
    study.set_tolerance("Block.Height", "±0.07")
    result = study.analyze()
    assert half_range(result.requirements[0]) == pytest.approx(0.03)
    assert any("Block.Height gives way to that of Block.Dimension" in note for note in result.notes)
    drawing.OverTolerance = 0
    assert half_range(study.analyze().requirements[0]) == pytest.approx(0.07)


@pytest.mark.parametrize(
    ("name", "pattern"),
    [
        ("Pad.Lenght", "has no dimension 'Pad.Lenght'"),
        ("Pad.Length2", "Length2 of Pad.*changes the shape of no part"),
        ("Pad.Label", "has no dimension"),
    ],
)
def test_what_is_no_parameter(post, name, pattern):
    with pytest.raises(tw.InputError, match=pattern):
        tw.create_study(post).set_tolerance(name, "±0.1")


@pytest.mark.parametrize(("rim_height", "rate"), [(10, 0), (50, 1)])
def test_a_joint_on_a_face_follows_the_rim_that_was_picked(builder, post, rim_height, rate):
    """FreeCAD numbers that rim within the face. Only the stem's upper rim rises with its length."""
    builder.assembly.addObject(post)
    builder.ground(post)
    stem = face_at(post, (5, 0, 30))
    edges = enumerate(post.Shape.getElement(stem).Edges, 1)
    rim = next(f"Edge{n}" for n, e in edges if e.Closed and round(e.CenterOfMass.z) == rim_height)
    cap = box(builder, "Cap", (10, 10, 5), (-5, -5, rim_height))
    foot = box(builder, "Foot", (10, 10, 5), (-5, -5, -5))
    builder.joint("Fixed", "Base", (post, face_at(post, (0, 0, 0))), (foot, TOP))
    builder.joint("Fixed", "Seat", (post, stem, rim), (cap, BOTTOM))
    top = ask(builder.assembly, f"Cap.{TOP}:z", tolerances={"Pad001.Length": "±0.07"})
    rates = [c.sensitivity for c in top.contributors if c.origin == "study"]
    assert sum(rates) == pytest.approx(rate)
