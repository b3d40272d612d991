"""A study whose faces, edges and vertices change. Expected values are the sizes that are drawn."""

import random

import FreeCAD
import Part
import pytest
from ageing import doubts, later_fixture, refusal, undoubted
from blocks import TOP, box
from drafts import solid
from FreeCAD import Placement, Rotation, Vector

import tolworkbench as tw
from tolworkbench.examples.building import edge_at, face_at
from tolworkbench.examples.sketching import CENTRE, SketchBuilder


def plate(*holes, size=(80, 50, 10)):
    """Each hole is its x, y and radius. They are numbered in the order given, and as in an
    imported file no element has a name that FreeCAD could follow."""
    shape = Part.makeBox(*size)
    for x, y, radius in holes:
        shape = shape.cut(Part.makeCylinder(radius, 100, Vector(x, y, -1)))
    flats = [face for face in shape.Faces if isinstance(face.Surface, Part.Plane)]
    faces = (face for face in shape.Faces if isinstance(face.Surface, Part.Cylinder))
    rounds = {(round(face.Surface.Center.x), round(face.Surface.Center.y)): face for face in faces}
    ordered, imported = Part.Shell([*flats, *(rounds[x, y] for x, y, _ in holes)]), Part.Shape()
    imported.importBrepFromString(Part.Solid(ordered).exportBrepToString(), False)
    return imported


def hole(part, x, y=10, radius=3):
    return face_at(part, (x, y + radius, 5))


later = later_fixture()
A, B, C = (15, 10, 3), (40, 10, 3), (70, 10, 3)


@pytest.fixture
def study(document):
    """Of the middle one of three holes."""
    part = solid(document, "Plate", plate(A, B, C))
    study = tw.create_study(part)
    study.add_requirement(f"Plate.{hole(part, 40)}:x", name="Hole")
    return study


@pytest.mark.parametrize(
    ("shape", "x"),
    [
        (lambda: plate(A, (45, 10, 3), C), 45),
        (lambda: plate(A, (40, 10, 6), C), 40),
        (lambda: plate(A, (5, 30, 3), C), 5),
        (lambda: plate((30, 20, 4), (80, 20, 4), (140, 20, 4), size=(160, 100, 25)), 80),
        (lambda: plate(A, B, C, (60, 40, 2)), 40),
        (lambda: plate(A, B, C, (60, 40, 2), size=(80, 50, 20)), 40),
        (lambda: plate(A, B), 40),
    ],
    ids=["moved", "widened", "moved past", "all larger", "one more", "and thicker", "one less"],
)
def test_a_hole_is_followed_through_ordinary_changes(study, document, later, shape, x):
    document.Plate.Shape = shape()
    assert undoubted(later(document)).nominal == pytest.approx(x)


def test_moving_and_renaming_the_part_changes_nothing(study, document, later):
    document.Plate.Placement = Placement(Vector(7, 0, 0), Rotation(Vector(0, 0, 1), 90))
    document.Plate.Label = "Lid"
    assert undoubted(later(document)).nominal == pytest.approx(7 - 10)


@pytest.mark.parametrize(
    "shape",
    [lambda: plate(B, A, C), lambda: plate(B, C), lambda: plate(B, C, size=(80, 50, 20))],
    ids=["reordered", "one less", "and thicker"],
)
def test_a_renumbered_hole_is_refused_and_named(study, document, later, shape):
    document.Plate.Shape = shape()
    study = later(document)
    part = study.object.Source
    message = refusal(study)
    assert "'Hole' has lost what it measures: it was on a hole ⌀6 at (40, 10, 5)" in message
    assert f"seems to be Plate.{hole(part, 40)} now. Pick it again" in message
    study.object.Document.Requirement.Reference1 = part, [hole(part, 40)]
    assert study.analyze().requirements[0].nominal == pytest.approx(40)


def test_a_deleted_hole_is_not_mistaken_for_the_next(study, document, later):
    document.Plate.Shape = plate(A, C)
    message = refusal(later(document))
    assert "is now a hole ⌀6 at (70, 10, 5)" in message
    assert "seems to be" not in message


def test_a_hole_among_many_that_moves_and_swaps_numbers_with_a_far_one(document):
    row = [(x, 10, 1) for x in range(5, 76, 5)]
    part = solid(document, "Plate", plate(*row))
    study = tw.create_study(part)
    study.add_requirement(f"Plate.{hole(part, 5, radius=1)}:x")
    part.Shape = plate(row[-1], *row[1:-1], (6, 10, 1))
    assert "is now a hole ⌀2 at (75, 10, 5)" in doubts(study)[0]


def test_holes_that_may_have_shifted_or_been_replaced_get_a_note(document, later):
    part = solid(document, "Plate", plate((10, 10, 3), (30, 10, 3)))
    tw.create_study(part).add_requirement(f"Plate.{hole(part, 10)}:x", name="Hole")
    part.Shape = plate((30, 10, 3), (50, 10, 3))
    study = later(document)
    study.write_results(study.analyze())
    (note,) = doubts(study)
    assert note.startswith("'Hole' may have lost what it measures")
    study.object.Document.Requirement.Witness = ""
    study.write_results(study.analyze())
    assert undoubted(study).nominal == pytest.approx(30)


def test_what_is_picked_by_hand_is_witnessed_at_the_next_write(study, document, later):
    document.Requirement.Reference1 = document.Plate, [hole(document.Plate, 70)]
    study = later(document)
    assert "picked by hand" in doubts(study)[0]
    study.write_results(study.analyze())
    assert undoubted(study).nominal == pytest.approx(70)
    study.object.Source.Shape = plate(C, B, A)
    assert "at (70, 10, 5)" in refusal(study)
    assert study.stale


def test_other_edits_do_not_accept_a_loss(study, document):
    result = study.analyze()
    document.Plate.Shape = plate(B, A, C)
    study.general = "f"
    study.add_requirement(f"Plate.{face_at(document.Plate, (5, 30, 10))}:z", limits=(9, 11))
    study.write_results(result)
    for act in (study.analyze, study.allocate, study.export_tolerances):
        with pytest.raises(tw.ModelError, match="'Hole' has lost"):
            act()


def test_undo_brings_a_reference_back(study, document):
    document.UndoMode = 1
    document.openTransaction("Remodel")
    document.Plate.Shape = plate(A, C)
    document.commitTransaction()
    refusal(study)
    document.undo()
    assert undoubted(study).nominal == pytest.approx(40)


@pytest.mark.parametrize("element", [TOP, "Vertex7", "Edge6"])
def test_a_block_may_grow_but_not_be_numbered_from_another_side(document, later, element):
    part = solid(document, "Block", Part.makeBox(10, 20, 30))
    study = tw.create_study(part)
    study.add_requirement(f"Block.{element}:z")
    part.Shape = Part.makeBox(15, 25, 50)
    assert undoubted(study).nominal == pytest.approx(50)
    part.Shape = Part.makeBox(10, 20, 30).mirror(Vector(0, 0, 15), Vector(0, 0, 1))
    assert "seems to be Block." in refusal(later(document))


def test_a_face_may_be_tilted(document, later):
    def wedge(height):
        corners = [(0, 0, 0), (40, 0, 0), (40, 0, height), (0, 0, 10), (0, 0, 0)]
        return Part.Face(Part.makePolygon([Vector(c) for c in corners])).extrude(Vector(0, 9, 0))

    part = solid(document, "Wedge", wedge(20))
    tw.create_study(part).add_requirement(f"Wedge.{face_at(part, (20, 4, 15))}:z")
    part.Shape = wedge(30)
    assert undoubted(later(document)).nominal == pytest.approx(20)


@pytest.fixture
def body(document):
    body, outline = document.addObject("PartDesign::Body", "Body"), SketchBuilder(document)
    body.addObject(outline.sketch)
    outline.outline([(0, 0), (80, 0), (80, 50), (0, 50)])
    pad = body.newObject("PartDesign::Pad", "Pad")
    pad.Profile, pad.Length = outline.finish(), 10
    document.recompute()
    return body


def move(sketch, circle, x, y):
    drag = getattr(sketch, "moveGeometry", None) or sketch.movePoint
    drag(circle, CENTRE, Vector(x, y, 0))
    sketch.Document.recompute()


def cut(body, kind, *circles):
    draw = SketchBuilder(body.Document, "Circles")
    body.addObject(draw.sketch)
    draw.sketch.Placement.Base = Vector(0, 0, 50)
    for x, y, radius in circles:
        draw.circle((x, y), radius)
    draw.finish()
    feature = body.newObject(f"PartDesign::{kind}", kind)
    feature.Profile = draw.sketch
    if kind == "Hole":
        feature.Diameter, feature.DepthType = 6, "ThroughAll"
    else:
        feature.Type = "ThroughAll"
    draw.finish()
    return draw.sketch


@pytest.mark.parametrize("kind", ["Pocket", "Hole"])
def test_what_freecad_follows_goes_on_working(document, body, later, kind):
    study, top = tw.create_study(body), face_at(body, (5, 30, 10))
    study.add_requirement(f"Body.Pad.{top}:z")
    cut(body, kind, A, B)
    assert face_at(body, (5, 30, 10)) != top
    document.Pad.Length = 25
    document.recompute()
    assert undoubted(later(document)).nominal == pytest.approx(25)


@pytest.mark.parametrize("kind", ["Pocket", "Hole"])
@pytest.mark.parametrize("deleted", [0, 1])
def test_a_hole_of_a_body_is_never_taken_for_another(document, body, later, kind, deleted):
    """Which of these FreeCAD follows depends on its version; 1.0 follows no PartDesign::Hole."""
    circles = cut(body, kind, A, B, C)
    tw.create_study(body).add_requirement(f"Body.{hole(body, 40)}:x")
    circles.delGeometry(deleted)
    document.recompute()
    study = later(document)
    _, (element,) = study.object.Document.Requirement.Reference1
    if deleted == 0 and element == (right := hole(study.object.Source, 40)):
        assert undoubted(study).nominal == pytest.approx(40)
    else:
        message = refusal(study)
        assert "has lost what it measures" in message
        assert deleted or f"seems to be Body.{right} now" in message


@pytest.mark.parametrize("kind", ["Pocket", "Hole"])
def test_a_hole_that_is_renumbered_as_it_moves(document, body, later, kind):
    """The kernel numbers holes by their places. Only through a Hole in 1.0 is that not followed."""
    circles = cut(body, kind, A, B, C)
    tw.create_study(body).add_requirement(f"Body.{(old := hole(body, 40))}:x")
    move(circles, 1, 50, 18)
    assert (new := hole(body, 50, 18)) != old
    study = later(document)
    if kind == "Hole" and FreeCAD.Version()[:2] == ["1", "0"]:
        assert f"seems to be Body.{new} now" in refusal(study)
    else:
        assert undoubted(study).nominal == pytest.approx(50)


def test_a_traced_hole_may_take_the_place_of_another(document, body, later):
    circles = cut(body, "Pocket", A, B)
    tw.create_study(body).add_requirement(f"Body.{hole(body, 15)}:x")
    move(circles, 1, 65, 10)
    move(circles, 0, 40, 10)
    assert undoubted(later(document)).nominal == pytest.approx(40)


def test_a_boolean_whose_tool_moves_is_followed(document, later):
    block, drill = (
        document.addObject("Part::Box", "Box"),
        document.addObject("Part::Cylinder", "Drill"),
    )
    block.Length, drill.Placement.Base = 80, Vector(20, 5, 0)
    part = document.addObject("Part::Cut", "Cut")
    part.Base, part.Tool = block, drill
    document.recompute()
    tw.create_study(part).add_requirement(f"Cut.{edge_at(part, (20, 7, 10))}:x")
    drill.Placement.Base, drill.Radius = Vector(60, 5, 0), 4
    document.recompute()
    assert undoubted(later(document)).nominal == pytest.approx(60)


def linked_block(builder, source):
    base = box(builder, "Base", (10, 10, 5), (0, 0, -5))
    builder.ground(base)
    link = builder.link("Block", source)
    builder.joint("Fixed", "Seat", (base, TOP), (link, face_at(source, (1, 1, 0))))
    return tw.create_study(builder.assembly)


def test_a_link_that_is_pointed_at_another_part(builder, document, later):
    study = linked_block(builder, solid(document, "Short", Part.makeBox(10, 10, 20)))
    study.add_requirement(f"Block.{TOP}:z")
    document.Block.LinkedObject = solid(document, "Tall", Part.makeBox(10, 10, 30))
    study = later(document)
    assert "Block linked to Short, and now links to Tall" in refusal(study)
    study.object.Document.Requirement.Witness = ""
    assert study.analyze().requirements[0].nominal == pytest.approx(30)


def test_a_new_part_that_takes_the_name_of_a_deleted_one(builder, document, later):
    block = box(builder, "Block", (10, 10, 20))
    builder.ground(block)
    tw.create_study(builder.assembly).add_requirement(f"Block.{TOP}:z")
    document.removeObject("Block")
    builder.ground(box(builder, "Block", (10, 10, 30)))
    assert "Block is now another object" in refusal(later(document))


@pytest.mark.parametrize("holes", [(A, (45, 10, 3), C), (B, A, C)], ids=["moved", "reordered"])
def test_a_linked_file_that_changes_while_the_study_is_closed(builder, tmp_path, holes):
    library, main = FreeCAD.newDocument("Library"), str(tmp_path / "main.FCStd")
    part = solid(library, "Plate", plate(A, B, C))
    library.saveAs(str(tmp_path / "library.FCStd"))
    builder.document.saveAs(main)
    builder.ground(builder.link("Copy", part))
    tw.create_study(builder.assembly).add_requirement(f"Copy.{hole(part, 40)}:x")
    builder.document.save()
    FreeCAD.closeDocument(builder.document.Name)
    part.Shape = plate(*holes)
    library.save()
    right = hole(part, 40)
    FreeCAD.closeDocument(library.Name)
    (study,) = tw.studies(FreeCAD.openDocument(main))
    if holes[0] == A:
        assert undoubted(study).nominal == pytest.approx(45)
    else:
        assert f"seems to be Copy.{right} now" in refusal(study)


@pytest.mark.parametrize("what", ["Tolerance", "Press", "Contact"])
def test_tolerances_loads_and_contacts_are_witnessed_too(document, later, what):
    part = solid(document, "Plate", plate(A, B, C))
    solid(document, "Pin", Part.makeCylinder(3, 10, Vector(40, 10, 0)))
    study, middle = tw.create_study(document), f"Plate.{hole(part, 40)}"
    study.ground("Plate")
    study.add_requirement(f"Plate.{face_at(part, (5, 30, 10))}:z")
    {
        "Tolerance": lambda: study.set_tolerance(middle, "H7"),
        "Press": lambda: study.press((0, 0, -5), at=middle),
        "Contact": lambda: study.add_contact(middle, "Pin.Face1"),
    }[what]()
    part.Shape = plate(B, A, C)
    study = later(document)
    document = study.object.Document
    right = hole(document.Plate, 40)
    assert "has lost its place: it was on a hole ⌀6 at (40, 10, 5)" in refusal(study)
    link = "References" if what == "Tolerance" else "Reference1"
    setattr(document.getObject(what), link, (document.Plate, [right]))
    study.write_results(study.analyze())
    assert undoubted(study).nominal == pytest.approx(10)


def test_a_copy_of_a_study_with_its_part_is_still_guarded(study, document):
    other = FreeCAD.newDocument("Other")
    other.addObject("Part::Box", "Plate")
    other.copyObject([document.Plate, study.object, document.Requirement])
    (copy,) = tw.studies(other)
    assert undoubted(copy).nominal == pytest.approx(40)
    copy.object.Source.Shape = plate(B, A, C)
    assert "has lost what it measures" in refusal(copy)


@pytest.mark.parametrize(
    "text", ["yes", "[]", '{"id": 0, "of": {"link Reference1 1": {"look": 1}}}']
)
def test_a_witness_that_was_typed_over_is_refused(study, document, text):
    document.Requirement.Witness = text
    assert "The Witness of Requirement" in refusal(study)


def test_no_hole_is_quietly_taken_for_another(document):
    """Holes are dropped, added and shuffled, and the plate made thicker, at random."""
    chance, outcomes = random.Random(10), set()
    spots = [(x, y, 3) for x in (10, 27, 48, 70) for y in (10, 38)]
    part = solid(document, "Plate", plate())
    for _ in range(15):
        holes = chance.sample(spots, 4)
        part.Shape = plate(*holes)
        x, y, _ = chance.choice(holes)
        study = tw.create_study(part)
        for axis in "xy":
            study.add_requirement(f"Plate.{hole(part, x, y)}:{axis}")
        others = [spot for spot in spots if spot not in holes]
        changed = chance.sample(holes, chance.choice((3, 4))) + others[: chance.choice((0, 1))]
        part.Shape = plate(*changed, size=(80, 50, chance.choice((10, 14))))
        try:
            is_told = bool(doubts(study))
        except tw.ModelError:
            is_told = True
        if not is_told:
            found = (*(round(r.nominal) for r in study.analyze().requirements), 3)
            # One that is gone while another is new has been moved, as far as anyone can tell.
            assert found == ((x, y, 3) if (x, y, 3) in changed else others[0])
        outcomes.add(is_told)
    assert outcomes == {True, False}
