"""What users do with sketches. Expected values are closed forms of the drawn geometry."""

import math

import FreeCAD
import Part
import pytest
from asking import analyze, ask, contributor, sensitivities, snapshot
from drawn_sketches import chain
from FreeCAD import Placement, Rotation, Vector

import tolworkbench as tw
from tolworkbench.examples import linkages
from tolworkbench.examples.sketching import (
    CENTRE,
    END,
    ORIGIN,
    START,
    X_AXIS,
    Y_AXIS,
    SketchBuilder,
)


def acting(requirement):
    return {c.name: c.sensitivity for c in requirement.contributors if c.sensitivity}


def lengths(requirement):
    return {c.name: c.sensitivity for c in requirement.contributors if c.kind != "diameter"}


def texts(study):
    return {c.name: c.tolerance for c in study.analyze().requirements[0].contributors}


def variables(document, **values):
    sheet = document.addObject("Spreadsheet::Sheet", "Sheet")
    for row, (alias, text) in enumerate(values.items(), 1):
        sheet.set(f"A{row}", text)
        sheet.setAlias(f"A{row}", alias)
    document.recompute()
    return sheet


def test_a_tolerance_stays_with_its_dimension(document, tmp_path):
    draw = SketchBuilder(document)
    spare = draw.circle((0, 50), 5)
    draw.constrain("Radius", spare, value=5)
    first, second = draw.outline([(0, 0), (10, 0), (30, 0)], is_closed=False)
    draw.join((first, START), ORIGIN)
    for line, size, name in ((first, 10, ""), (second, 20, "Long")):
        draw.constrain("Horizontal", line)
        draw.constrain("Distance", line, value=size, name=name)
    draw.refer("DistanceX", (second, END), value=30)
    sketch = draw.finish()
    study = tw.create_study(sketch)
    study.add_requirement("Sketch.Constraint8")
    study.set_tolerance("Sketch.Constraint5", "±0.01")
    study.set_tolerance("Sketch.Long", "±0.02")
    study.set_distribution("Sketch.Constraint5", "uniform")
    sheet = study.export_tolerances()

    sketch.delGeometry(spare)
    draw.constrain("Radius", draw.circle((0, 70), 3), value=3)
    document.recompute()
    document.saveAs(str(tmp_path / "edited.FCStd"))
    sheet_name = sheet.Name
    FreeCAD.closeDocument(document.Name)
    document = FreeCAD.openDocument(str(tmp_path / "edited.FCStd"))
    (study,) = tw.studies(document)
    expected = {"Sketch.Line2.length": "±0.01", "Sketch.Long": "±0.02"}
    assert expected.items() <= texts(study).items()
    study.import_tolerances(document.getObject(sheet_name))
    assert expected.items() <= texts(study).items()
    study.import_tolerances(None)

    document.Sketch.renameConstraint(3, "Short")
    document.Sketch.renameConstraint(5, "Longer")
    assert {"Sketch.Short": "±0.01", "Sketch.Longer": "±0.02"}.items() <= texts(study).items()
    assert contributor(study.analyze().requirements[0], "Sketch.Short").distribution == "uniform"
    study.set_tolerance("Sketch.Longer", None)
    assert texts(study)["Sketch.Longer"] == "±0.2"


def test_a_tolerance_whose_dimension_is_deleted_is_reported(document):
    draw = chain(document, 10, 20)
    study = tw.create_study(draw.sketch)
    study.add_requirement("Sketch.Vertex2:x")
    study.set_tolerance("Sketch.Edge2", "±0.05")
    draw.sketch.delConstraint(draw.lengths[1])
    assert any("±0.05 on Sketch.Line2.length is not used" in n for n in study.analyze().notes)


def test_the_seam_of_a_circle_is_no_point(document):
    draw = SketchBuilder(document)
    draw.circle((0, 0), 5)
    with pytest.raises(tw.InputError, match="only where a closed curve starts"):
        tw.create_study(draw.finish()).add_requirement("Sketch.Vertex1:x")


def test_analysis_changes_nothing(document):
    study = linkages.peaucellier(document)
    before = snapshot(document)
    study.analyze()
    assert snapshot(document) == before


def test_equal_lengths_share_a_tolerance_and_vary_apart(document):
    draw = chain(document, 10, -10, -10)
    draw.constrain("Equal", 0, 1)
    draw.constrain("Equal", 2, 1)
    study = tw.create_study(draw.finish())
    study.add_requirement("Sketch.Vertex4:x")
    study.set_tolerance("Sketch.Edge1", "±0.3")
    (end,) = study.analyze().requirements
    assert acting(end) == pytest.approx({f"Sketch.Line{n}.length": 1 for n in (1, 2, 3)})
    assert end.sigma == pytest.approx(0.1 * math.sqrt(3))
    assert end.shares("specification") == pytest.approx({"Sketch.Line1.length": 100})

    study.set_tolerance("Sketch.Edge3", "±0.6")
    shares = study.analyze().requirements[0].shares("specification")
    assert shares == pytest.approx({"Sketch.Line3.length": 400 / 6, "Sketch.Line1.length": 200 / 6})


@pytest.mark.parametrize("coefficient", [0.5, 1])
def test_correlated_dimensions(document, coefficient):
    """The variance of a difference is σ1² + σ2² - 2 r σ1 σ2."""
    draw = chain(document, 30, -10)
    draw.constrain("DistanceX", (1, END), value=40, name="Whole")
    study = tw.create_study(draw.finish())
    study.add_requirement("Sketch.Edge2")
    study.set_tolerance("Sketch.Whole", "±0.3")
    study.set_tolerance("Sketch.Edge1", "+0.9/-0.3")
    study.correlate(["Sketch.Whole", "Sketch.Edge1"], coefficient)
    (rest,) = study.analyze().requirements
    assert rest.sigma**2 == pytest.approx(0.1**2 + 0.2**2 - 2 * coefficient * 0.1 * 0.2)
    assert rest.worst_case == pytest.approx((9.4, 10) if coefficient == 1 else (8.8, 10.6))
    assert [c.percent for c in rest.contributors] == pytest.approx([80, 20])
    study.correlate("Sketch.Whole", None)
    assert study.analyze().requirements[0].sigma ** 2 == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("names", "coefficient", "words"),
    [
        ("Sketch.L12", 1, "not several"),
        (["Sketch.L12", "Sketch.L99"], 1, "no dimension 'Sketch.L99'"),
        ("Sketch.L24", 1.5, "at most 1"),
        ([], 1, "not several"),
        ([3], 1, "must be some text"),
    ],
)
def test_a_bad_correlation(document, names, coefficient, words):
    study = linkages.peaucellier(document)
    with pytest.raises(tw.InputError, match=words):
        study.correlate(names, coefficient)


def test_equal_lengths_with_no_dimension_of_their_own(document):
    draw = chain(document, -10, -10)
    draw.constrain("Equal", 0, 1)
    draw.constrain("DistanceX", (1, END), value=20, name="Whole")
    result = analyze(draw.finish(), "Sketch.Vertex2:x")
    expected = {"Sketch.Whole": 0.5, "Sketch.Line1.length": 0.5, "Sketch.Line2.length": -0.5}
    assert acting(result.requirements[0]) == pytest.approx(expected)
    assert any("drawn equal, but none has a dimension" in note for note in result.notes)


def test_a_variable_gives_its_tolerance_to_each_dimension_that_it_sets(document):
    draw = chain(document, 10, 10, 20)
    variables(document, pitch="=10 mm", double="=2 * pitch", spare="=1 mm")
    for index, alias in zip(draw.lengths, ("pitch", "pitch", "double"), strict=True):
        draw.sketch.setExpression(f"Constraints[{index}]", f"Sheet.{alias}")
    study = tw.create_study(draw.finish())
    study.add_requirement("Sketch.Vertex4:x")
    shares = study.analyze().requirements[0].shares("specification")
    assert shares == pytest.approx({"Sheet.pitch": 200 / 3, "Sheet.double": 100 / 3})
    study.set_tolerance("Sheet.pitch", "+0.3/0")
    (end,) = study.analyze().requirements
    assert [c.tolerance for c in end.contributors] == ["+0.6/0", "+0.3/0", "+0.3/0"]
    assert (end.mean, end.sigma) == pytest.approx((40.6, 0.05 * math.sqrt(6)))
    study.correlate("Sheet.pitch")
    assert study.analyze().requirements[0].sigma == pytest.approx(0.2)
    with pytest.raises(tw.InputError, match=r"Sheet\.spare .* sets no dimension"):
        study.set_tolerance("Sheet.spare", "±0.1")

    document.Sheet.set("A1", "=11 mm")
    document.Sheet.recompute()
    with pytest.raises(tw.ModelError, match="its expression now gives 11"):
        study.analyze()


def test_a_dimension_that_cites_another_shares_its_tolerance(document):
    draw = chain(document, 10, 10)
    draw.sketch.renameConstraint(draw.lengths[0], "Step")
    draw.sketch.setExpression(f"Constraints[{draw.lengths[1]}]", ".Constraints.Step")
    end = ask(draw.finish(), "Sketch.Vertex3:x", tolerances={"Sketch.Step": "±0.3"})
    assert end.sigma == pytest.approx(0.1 * math.sqrt(2))
    assert end.shares("specification") == pytest.approx({"Sketch.Step": 100})


def test_picked_geometry_in_a_sketch_that_is_turned_and_moved(document):
    draw = SketchBuilder(document)
    base, side, _ = draw.outline([(0, 0), (40, 0), (40, 30)])
    hole = draw.circle((30, 10), 4)
    draw.join((base, START), ORIGIN)
    draw.constrain("Horizontal", base)
    draw.constrain("Vertical", side)
    draw.constrain("Distance", base, value=40, name="Base")
    draw.constrain("Distance", side, value=30, name="Side")
    draw.constrain("DistanceX", (hole, CENTRE), value=30, name="X")
    draw.constrain("DistanceY", (hole, CENTRE), value=10, name="Y")
    holder = document.addObject("App::Part", "Holder")
    holder.addObject(draw.sketch)
    holder.Placement.Base = Vector(1, 2, 3)
    draw.sketch.Placement = Placement(Vector(), Rotation(Vector(1, 0, 0), 90))
    per = math.degrees(1) / 50**2
    cases = {
        "Holder.Sketch.Line2.end:z": (33, {"Side": 1}),
        "Sketch.Line3": (50, {"Base": 0.8, "Side": 0.6}),
        "Sketch.Line2,Sketch.Circle4": (10, {"Base": 1, "X": -1}),
        "Sketch.Line2.end,Sketch.Circle4:z": (-20, {"Y": 1, "Side": -1}),
        "Sketch.YAxis,Sketch.Line2": (40, {"Base": 1}),
        "Sketch.origin,Sketch.Line2.end": (50, {"Base": 0.8, "Side": 0.6}),
        "Sketch.Line1,Sketch.Line3:angle": (36.869898, {"Base": -30 * per, "Side": 40 * per}),
        "Sketch.Line3:angle": (36.869898 - 180, {"Base": -30 * per, "Side": 40 * per}),
        "Sketch.Line3:ry": (0, {"Base": 30 * per, "Side": -40 * per}),
    }
    result = analyze(draw.finish(), *cases)
    for found, (nominal, rates) in zip(result.requirements, cases.values(), strict=True):
        assert found.nominal == pytest.approx(nominal), found.name
        own = {name: rate for name, rate in lengths(found).items() if rate}
        assert own == pytest.approx({f"Sketch.{name}": rate for name, rate in rates.items()}), (
            found.name
        )
    assert result.mobility == 1


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("Sketch.Vertex2:z", "World z is square to Sketch. Use :x or :y"),
        ("Sketch.Edge1:rx", "Use :rz"),
        ("Sketch.Vertex2", "does not say what to measure"),
        ("Sketch.Vertex9:x", "has no 'Sketch.Vertex9'"),
        ("Sketch.Lin1.length", "nearest: Sketch.Line1.length"),
        ("Sketch.Line1.end,Sketch.Line2.start", "nominally zero"),
        ("Sketch.Edge1,Sketch.Edge2:angle", "are parallel"),
        ("Sketch.Vertex1,Sketch.Edge2:angle", "has no direction"),
        ("Sketch.Constraint1", "has no value"),
        ("Sketch.Line1.length:x", "Leave ':x' out"),
    ],
)
def test_what_cannot_be_measured(document, spec, words):
    study = tw.create_study(chain(document, 10, 20).sketch)
    with pytest.raises(tw.InputError, match=words):
        study.add_requirement(spec)
    assert not study.object.Group


def test_what_a_sketch_cannot_be_given(document):
    study = linkages.crank_slider(document)
    for edit, arguments, words in (
        (study.set_tolerance, ("Sketch.Slider", "±0.1"), "is a reference"),
        (study.set_tolerance, ("Sketch.Crnk", "±0.1"), "nearest: Sketch.Crank"),
        (study.set_tolerance, ("holes", "H7"), "write it too, as in 10 H7"),
        (study.set_tolerance, ("Sketch.Crank", "position 0.1"), "cannot have a zone"),
        (study.hold, ("Sketch.Bta",), "nearest: Sketch.Beta"),
        (study.hold, ("Sketch.Slider",), "follows from the other constraints"),
        (study.add_contact, ("Sketch.Edge1", "Sketch.Edge2"), "Tangent"),
        (study.ground, ("Sketch",), "axes are the ground"),
    ):
        with pytest.raises(tw.ToleranceError, match=words):
            edit(*arguments)


def test_a_conflict_names_its_constraints(document):
    draw = chain(document, 10, 20, 5)
    study = tw.create_study(draw.sketch)
    study.add_requirement("Sketch.Vertex2:x")
    draw.constrain("DistanceX", (1, END), value=31, name="Whole")
    with pytest.raises(tw.ModelError) as refusal:
        study.analyze()
    named, _, rest = str(refusal.value).partition(". As drawn")
    assert named == (
        "These conflict: Sketch.Line1.length (constraint 7 of Sketch), Sketch.Line2.length "
        "(constraint 8 of Sketch), Sketch.Whole (constraint 10 of Sketch)"
    )
    assert "off by 1 mm" in rest


def test_lengths_that_cannot_meet_are_named(document):
    study = linkages.truss(document)
    document.Sketch.setExpression(".Constraints.LinkC", "900 mm")
    document.recompute()
    with pytest.raises(tw.ModelError, match=r"not solved as drawn, in Sketch\.LinkC .* by 400 mm"):
        study.analyze()


def test_redundant_and_inactive_constraints(document):
    draw = chain(document, 10, 20)
    draw.constrain("Parallel", 0, 1)
    whole = draw.constrain("DistanceX", (1, END), value=30, name="Whole")
    draw.sketch.setActive(whole, False)
    result = analyze(draw.sketch, "Sketch.Line2.end:x")
    assert acting(result.requirements[0]) == pytest.approx(
        {"Sketch.Line1.length": 1, "Sketch.Line2.length": 1}
    )
    assert result.redundancy == 1
    notes = " ".join(result.notes)
    assert "Parallel on Line1-Line2 (constraint 7" in notes
    assert "Inactive, and left out: Sketch.Whole" in notes

    draw.sketch.setActive(whole, True)
    (end,) = analyze(draw.sketch, "Sketch.Line2.end:x").requirements
    assert all(c.misfit for c in end.contributors)
    assert "redundant dimensions" in " ".join(end.notes)


@pytest.mark.parametrize("degrees", [0, 60])
def test_a_free_motion_names_the_geometry(document, degrees):
    """At 0° the slider is at the end of its stroke, and moves only to the second order."""
    linkages.crank_slider(document, degrees)
    sketch = document.Sketch
    sketch.setDriving(sketch.getIndexByName("Beta"), False)
    study = tw.create_study(sketch)
    study.add_requirement("Sketch.Slider")
    with pytest.raises(tw.ModelError, match=r"'Sketch\.Slider' changes with a free motion of Sk"):
        study.analyze()
    assert ask(sketch, "Sketch.Edge2").nominal == pytest.approx(150)
    study.hold("Sketch.Beta", "±1°")
    result = study.analyze()
    assert (result.mobility, result.held) == (1, ("Sketch.Beta",))
    assert contributor(result.requirements[0], "Sketch.Beta").kind == "driver"


def test_a_dead_centre_names_its_constraints(document):
    linkages.crank_slider(document, 0)
    sketch = document.Sketch
    sketch.setDriving(sketch.getIndexByName("Beta"), False)
    sketch.setDriving(sketch.getIndexByName("Slider"), True)
    with pytest.raises(tw.ModelError, match=r"dead centre.*Sketch\.Crank.*Sketch\.Rod"):
        ask(sketch, "Sketch.Line1.end:y")


def test_a_tangent_with_its_point_marked_is_no_dead_centre(document):
    draw = SketchBuilder(document)
    circle, line = draw.circle((0, 0), 30), draw.line((50, 0), (18, 24))
    draw.join((circle, CENTRE), ORIGIN)
    draw.constrain("Radius", circle, value=30, name="Drum")
    draw.constrain("PointOnObject", (line, START), X_AXIS)
    draw.constrain("DistanceX", (line, START), value=50, name="Hook")
    draw.constrain("PointOnObject", (line, END), circle)
    draw.constrain("Tangent", line, circle)
    rope = ask(draw.sketch, "Sketch.Line2")
    assert lengths(rope) == pytest.approx({"Sketch.Hook": 50 / 40, "Sketch.Drum": -30 / 40})


def test_blocked_and_external_geometry_are_supports(document):
    box = document.addObject("Part::Box", "Box")
    box.Placement.Base = Vector(40, 0, 0)
    document.recompute()
    draw = SketchBuilder(document)
    wall = next(
        f"Edge{n + 1}" for n, e in enumerate(box.Shape.Edges) if e.CenterOfMass == Vector(40, 5, 0)
    )
    draw.sketch.addExternal("Box", wall)
    floor, disc = draw.line((10, 7), (35, 7)), draw.circle((34, 13), 6)
    draw.constrain("Block", floor)
    draw.constrain("Radius", disc, value=6, name="Disc")
    draw.constrain("Tangent", disc, floor)
    draw.constrain("Tangent", disc, -3)
    result = analyze(draw.finish(), "Sketch.Circle3:x", "Sketch.Circle3:y")
    x, y = (
        {(c.nominal, c.origin): c.sensitivity for c in r.contributors if c.sensitivity}
        for r in result.requirements
    )
    assert x == pytest.approx({(40, "general"): 1, (6, "general"): -1})
    assert y == pytest.approx({(7, "general"): 1, (6, "general"): 1})
    assert result.mobility == 0
    assert any("Blocked or external" in note and "Sketch.Line2" in note for note in result.notes)


def test_a_block_fixes_only_what_is_left_free(document):
    draw = chain(document, 10, -20)
    draw.constrain("Block", 1)
    result = analyze(draw.finish(), "Sketch.Line2")
    assert acting(result.requirements[0]) == pytest.approx(
        {"Sketch.Line2.end.x": 1, "Sketch.Line1.length": -1}
    )
    assert result.redundancy == 0


@pytest.mark.parametrize("is_flipped", [False, True])
def test_a_linkage_across_sketches_is_the_linkage_in_one(document, is_flipped):
    """The crank has a sketch of its own, which a variable turns, as Assembly4 users draw it."""
    (whole,) = linkages.crank_slider(FreeCAD.newDocument(), 60).analyze().requirements
    variables(document, turn="=60 deg")
    crank = chain(document, 50, name="Crank").sketch
    crank.Placement = Placement(Vector(0, 0, 5), Rotation(Vector(0, 0, 1), 60))
    crank.setExpression(".Placement.Rotation.Angle", "Sheet.turn")
    document.recompute()
    draw = SketchBuilder(document, "Rod")
    draw.sketch.Placement.Rotation = Rotation(Vector(1, 0, 0), 180 * is_flipped)
    draw.sketch.addExternal("Crank", "Edge1")
    rod = draw.line((25, (1 - 2 * is_flipped) * 25 * math.sqrt(3)), (whole.nominal, 0))
    draw.join((rod, START), (-3, END))
    draw.constrain("PointOnObject", (rod, END), X_AXIS)
    draw.constrain("Distance", rod, value=150)
    result = analyze(draw.finish(), "Rod.Vertex2:x", tolerances={"Sheet.turn": "±0.1°"})
    (split,) = result.requirements
    assert (split.nominal, split.sigma) == pytest.approx((whole.nominal, whole.sigma))
    assert sorted(acting(split).values()) == pytest.approx(sorted(acting(whole).values()))
    assert (result.mobility, result.held) == (1, ("Crank.rotation",))


def test_the_offset_between_sketches_is_a_dimension(document):
    first = chain(document, 50, name="First").sketch
    first.Placement.Base = Vector(30, 0, 0)
    draw = SketchBuilder(document, "Second")
    document.recompute()
    draw.sketch.addExternal("First", "Vertex2")
    draw.join(draw.point((80, 0)), (-3, START))
    assert acting(ask(draw.finish(), "Second.Vertex1:x")) == pytest.approx(
        {"First.Line1.length": 1, "First.origin.x": 1}
    )


@pytest.mark.parametrize("through_a_datum", [False, True])
def test_a_sketch_rides_on_the_line_that_it_is_attached_to(document, through_a_datum):
    linkages.crank_slider(document, 90)
    arm = chain(document, 20, name="Arm").sketch
    carried = document.addObject("PartDesign::CoordinateSystem", "LCS") if through_a_datum else arm
    carried.AttachmentSupport = [(document.Sketch, "Vertex2"), (document.Sketch, "Edge1")]
    carried.MapMode = "OXY"
    if through_a_datum:
        arm.AttachmentSupport, arm.MapMode = [(carried, "")], "ObjectXY"
    document.recompute()
    reach = arm.Shape.Vertexes[1].Point.y
    x, y = analyze(arm, "Arm.Vertex2:x", "Arm.Vertex2:y").requirements
    assert abs(reach - 50) == pytest.approx(20)
    assert sensitivities(x)["Sketch.Beta"] == pytest.approx(-math.radians(reach))
    assert sensitivities(y)["Sketch.Crank"] == pytest.approx(1)
    assert sensitivities(y)["Arm.Line1.length"] == pytest.approx((reach - 50) / 20)


def holes(requirement):
    return sorted(c.sensitivity for c in requirement.contributors if c.kind == "diameter")


def test_a_profile_has_no_pins(document):
    draw = SketchBuilder(document)
    base, side, top = draw.outline([(0, 0), (40, 0), (40, 20), (10, 20)], is_closed=False)
    arc = draw.add(
        Part.ArcOfCircle(Part.Circle(Vector(10, 10), Vector(0, 0, 1), 10), math.pi / 2, math.pi)
    )
    back = draw.line((0, 10), (0, 0))
    draw.constrain("Tangent", (top, END), (arc, START))
    draw.constrain("Tangent", (arc, END), (back, START))
    draw.join((back, END), (base, START), ORIGIN)
    for number, line in enumerate((base, side, top, back)):
        draw.constrain("Vertical" if number % 2 else "Horizontal", line)
    draw.constrain("Distance", base, value=40, name="Wide")
    draw.constrain("Distance", side, value=20)
    draw.constrain("Radius", arc, value=10, name="Round")
    assert acting(ask(draw.finish(), "Sketch.Line3")) == pytest.approx(
        {"Sketch.Wide": 1, "Sketch.Round": -1}
    )


@pytest.mark.parametrize("style", ["far ends", "frame line", "construction", "path circle"])
def test_holes_do_not_depend_on_how_a_four_bar_is_drawn(style):
    """A right-angled four-bar, loaded along the coupler at the rocker's pin. The coupler carries
    the load to the crank, whose holes carry it as shear; the rocker carries nothing."""
    draw = SketchBuilder(FreeCAD.newDocument())
    crank, coupler, rocker = draw.outline([(0, 0), (0, 30), (80, 30), (80, 0)], is_closed=False)
    draw.join((crank, START), ORIGIN)
    draw.constrain("Angle", crank, value=math.pi / 2, name="Drive")
    draw.constrain("Distance", rocker, value=30)
    if style == "far ends":
        draw.constrain("Distance", (crank, END), (rocker, START), value=80)
    else:
        draw.constrain("Distance", coupler, value=80)
    if style == "path circle":
        path = draw.circle((0, 0), 30)
        draw.join((path, CENTRE), ORIGIN)
        draw.constrain("Radius", path, value=30)
        draw.constrain("PointOnObject", (coupler, START), path)
    else:
        draw.constrain("Distance", crank, value=30)
    if style in ("frame line", "construction"):
        frame = draw.line((0, 0), (80, 0), style == "construction")
        draw.join((frame, START), (crank, START))
        draw.join((frame, END), (rocker, END))
        draw.constrain("Distance", frame, value=80)
    else:
        draw.constrain("DistanceX", (rocker, END), value=80)
    if style == "frame line":
        draw.constrain("Horizontal", frame)
    else:
        draw.constrain("PointOnObject", (rocker, END), X_AXIS)
    result = analyze(draw.finish(), "Sketch.Line3.start:x", "Sketch.Line3.start:y")
    along, across = map(holes, result.requirements)
    assert along == pytest.approx([-1, -1, -0.5, *[0.5] * 5])
    assert across == pytest.approx([-1, -0.5, *[0.5] * 3])
    assert any("No dimension is held as a driver" in note for note in result.notes)


def test_a_measurement_from_an_axis_or_along_an_aid_loads_no_pin_of_its_own(document):
    """A crank of 40 is turned by 1 / 40 through its pin, and a rod at right angles takes that."""
    draw = SketchBuilder(document)
    crank, rod = draw.outline([(0, 0), (0, 40), (70, 40)], is_closed=False)
    aid = draw.line((0, 0), (70, 40), is_construction=True)
    draw.join((crank, START), (aid, START), ORIGIN)
    draw.join((rod, END), (aid, END))
    draw.constrain("Distance", crank, value=40)
    draw.constrain("Distance", rod, value=70)
    draw.constrain("DistanceX", (rod, END), value=70)
    draw.constrain("DistanceY", (rod, END), value=40)
    turn, diagonal = analyze(draw.finish(), "Sketch.Line1:angle", "Sketch.Line3").requirements
    force = math.degrees(1 / 40)
    assert holes(turn) == pytest.approx([*[-force] * 3, *[force / 2] * 6])
    assert not any("Line3" in name for name in sensitivities(diagonal))


def test_a_pin_that_slides_on_a_moving_link(document):
    """A crank pin drives a slotted arm. A unit moment on the arm puts 1 / 100 through the slider,
    and so through both of the crank's holes and the arm's pivot."""
    draw = SketchBuilder(document)
    crank, arm = draw.line((0, 0), (0, 40)), draw.line((0, -60), (0, 70))
    draw.join((crank, START), ORIGIN)
    draw.constrain("Distance", crank, value=40)
    draw.constrain("Angle", crank, value=math.pi / 2, name="Drive")
    draw.constrain("PointOnObject", (arm, START), Y_AXIS)
    draw.constrain("DistanceY", (arm, START), value=-60)
    draw.constrain("Distance", arm, value=130)
    draw.constrain("PointOnObject", (crank, END), arm)
    swing = ask(draw.finish(), "Sketch.Line2:rz", holds=["Sketch.Drive"])
    force = math.degrees(1 / 100)
    assert sensitivities(swing)["Sketch.Drive"] == pytest.approx(0.4)
    assert holes(swing) == pytest.approx([*[-force] * 3, *[force / 2] * 6])
    assert "Sketch.Line1.end.slider" in sensitivities(swing)


def lever(document):
    """A level lever of 100 on the origin, whose support at half way takes 2 under a tip load."""
    draw = SketchBuilder(document)
    draw.join((draw.line((0, 0), (100, 0)), START), ORIGIN)
    draw.constrain("Distance", 0, value=100)
    return draw


@pytest.mark.parametrize("style", ["ram between points", "strut at the midpoint"])
def test_a_strut_has_its_pins_however_it_is_drawn(document, style):
    draw = lever(document)
    if style == "ram between points":
        top, foot = draw.point((50, 0)), draw.point((50, -40))
        draw.constrain("PointOnObject", top, 0)
        draw.constrain("Distance", (0, START), top, value=50)
    else:
        strut = draw.line((50, 0), (50, -40))
        top, foot = (strut, START), (strut, END)
        draw.constrain("Symmetric", (0, START), (0, END), top)
    draw.constrain("Distance", top, foot, value=40)
    draw.constrain("DistanceX", foot, value=50)
    draw.constrain("DistanceY", foot, value=-40)
    tip = ask(draw.finish(), "Sketch.Line1.end:y")
    assert holes(tip) == pytest.approx([-2, -2, -1, 0.5, 0.5, 1, 1, 1, 1])


def test_a_slider_that_is_dimensioned_from_an_axis_has_its_pin(document):
    draw = SketchBuilder(document)
    crank, rod = draw.outline([(0, 0), (0, 30), (80, 30)], is_closed=False)
    draw.join((crank, START), ORIGIN)
    draw.constrain("Angle", crank, value=math.pi / 2)
    draw.constrain("Distance", crank, value=30)
    draw.constrain("Distance", rod, value=80)
    draw.constrain("DistanceY", (rod, END), value=30)
    slider = ask(draw.finish(), "Sketch.Line2.end:x")
    assert holes(slider) == pytest.approx([-1, -1, -0.5, *[0.5] * 5])
    assert any("angles of 0° or 90°" in note for note in slider.notes)


@pytest.mark.parametrize("by_variable", [False, True])
def test_a_negative_coordinate_is_correlated_by_its_size(document, by_variable):
    draw = SketchBuilder(document)
    variables(document, half="=20 mm")
    for name, sign in (("Left", -1), ("Right", 1)):
        point = draw.point((sign * 20, 0))
        draw.constrain("PointOnObject", point, X_AXIS)
        draw.constrain("DistanceX", point, value=sign * 20, name=name)
        draw.sketch.setExpression(
            f".Constraints.{name}", f"{sign} * Sheet.half" if by_variable else None
        )
    study = tw.create_study(draw.finish())
    study.add_requirement("Sketch.Point1,Sketch.Point2")
    if by_variable:
        study.set_tolerance("Sheet.half", "±0.2")
    study.correlate(["Sketch.Left", "Sketch.Right"])
    draw.sketch.renameConstraint(1, "Port")
    (span,) = study.analyze().requirements
    assert (*span.worst_case, span.sigma) == pytest.approx((39.6, 40.4, 0.4 / 3))


def test_an_equal_that_follows_from_the_shape_adds_nothing(document):
    draw = SketchBuilder(document)
    sides = draw.outline([(0, 0), (40, 0), (40, 20), (0, 20)])
    draw.join((sides[0], START), ORIGIN)
    for number, side in enumerate(sides):
        draw.constrain("Vertical" if number % 2 else "Horizontal", side)
    draw.constrain("Distance", sides[0], value=40, name="Wide")
    draw.constrain("Equal", sides[0], sides[2])
    result = analyze(draw.sketch, "Sketch.Line3")
    assert acting(result.requirements[0]) == pytest.approx({"Sketch.Wide": 1})
    assert result.redundancy == 1
