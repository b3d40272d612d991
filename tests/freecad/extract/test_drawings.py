"""Tolerances from TechDraw pages. Every expected value is a sum that can be done by hand."""

import math

import FreeCAD
import Part
import pytest
import TechDraw
from asking import analyze, ask, contributor, snapshot
from blocks import TOP, box
from drafts import (
    FROM_ABOVE,
    FRONT,
    HOLES,
    acting,
    between,
    drawn,
    faces,
    half_range,
    plate_shape,
    shoulder,
    solid,
    stepped_shaft,
)
from FreeCAD import Placement, Rotation, Vector

import tolworkbench as tw
from tolworkbench.examples import bearing_housing
from tolworkbench.examples.building import AssemblyBuilder, face_at
from tolworkbench.examples.drafting import DraftedView


@pytest.fixture
def shaft(document):
    return stepped_shaft(document)


@pytest.fixture
def plate(document):
    return solid(document, "Plate", plate_shape())


def span(shaft, start, end):
    """The analysis of the length between two shoulders."""
    return analyze(shaft, f"{shoulder(shaft, start)},{shoulder(shaft, end)}:x")


def deviations(result):
    (r,) = result.requirements
    return pytest.approx((r.worst_case[0] - r.nominal, r.worst_case[1] - r.nominal), abs=1e-9)


def notes(result):
    return " ".join(result.notes)


def test_the_bearing_housing(document):
    """gap = length - wall - spacer - bearing - spacer - spigot, where 4 h11 is 0/-0.075."""
    study = bearing_housing.add_study(bearing_housing.build(document))
    before = snapshot(document)
    result = study.analyze()
    assert snapshot(document) == before
    (gap,) = result.requirements
    halves = [0.1, 0.05, 0.05, 0.06, 0.05, 0.0375]
    mean = 0.5 - 0.05 + 0.06 + 0.0375
    assert (gap.nominal, gap.mean) == pytest.approx((0.5, mean))
    assert gap.worst_case == pytest.approx((mean - sum(halves), mean + sum(halves)))
    assert gap.sigma == pytest.approx(math.hypot(*halves) / 3)
    assert {c.origin for c in gap.contributors if c.percent} == {"drawing"}
    assert gap.contributors[0].source == "Dimension001 on Housing drawing"
    assert "not used" not in notes(result)

    study.write_results(result)
    document.Dimension001.OverTolerance = 0.3
    assert study.stale
    assert half_range(study.analyze().requirements[0]) == pytest.approx(sum(halves) + 0.2)


@pytest.mark.parametrize(
    ("scheme", "overall", "middle"),
    [([(0, 20), (20, 50), (50, 90)], 0.3, 0.1), ([(0, 20), (0, 50), (0, 90)], 0.1, 0.2)],
    ids=["chain", "baseline"],
)
def test_the_scheme_decides_the_stack(shaft, scheme, overall, middle):
    """With ±0.1 on each, a chain adds up overall, and a baseline doubles between two steps."""
    view = drawn(shaft)
    for start, end in scheme:
        between(view, start, end, over=0.1)
    assert deviations(span(shaft, 0, 90)) == (-overall, overall)
    assert deviations(span(shaft, 20, 50)) == (-middle, middle)


def test_dimensions_without_tolerances_set_the_scheme_too(shaft):
    """ISO 2768-m gives 20 and 30 ±0.2, and 40 and 90 ±0.3."""
    assert deviations(span(shaft, 0, 90)) == (-0.3, 0.3)
    view = drawn(shaft)
    for start, end in [(0, 20), (20, 50), (50, 90)]:
        between(view, start, end)
    between(view, 0, 90, FormatSpec="(%.2w)")
    result = span(shaft, 0, 90)
    assert deviations(result) == (-0.7, 0.7)
    assert {c.origin for c in result.requirements[0].contributors if c.percent} == {"general"}


def test_a_closed_chain_is_reported(shaft):
    view = drawn(shaft)
    for start, end, over in [(0, 20, 0.1), (20, 50, 0.1), (0, 50, 0.01)]:
        between(view, start, end, over=over)
    result = span(shaft, 0, 50)
    assert deviations(result) == (-0.2, 0.2)
    assert "Shaft.Dimension002 (±0.01, Dimension002 on Sheet 1) is set aside" in notes(result)
    assert "closes a chain with Shaft.Dimension, Shaft.Dimension001" in notes(result)


def test_the_study_comes_before_the_drawing(shaft):
    view = drawn(shaft)
    between(view, 0, 20, over=0.1)
    between(view, 20, 50, over=0.1)
    study = tw.create_study(shaft)
    study.add_requirement(f"{shoulder(shaft, 0)},{shoulder(shaft, 50)}:x")
    study.set_tolerance("Shaft.Dimension", "±0.03")
    assert deviations(study.analyze()) == (-0.13, 0.13)
    assert "in place of ±0.1 from Dimension on Sheet 1" in notes(study.analyze())
    study.set_tolerance(f"{shoulder(shaft, 0)},{shoulder(shaft, 50)}", "+0.02/0")
    assert deviations(study.analyze()) == (0, 0.02)
    assert "Shaft.Dimension001 (±0.1, Dimension001 on Sheet 1) is set aside" in notes(
        study.analyze()
    )


def literal(text):
    return {"Arbitrary": True, "FormatSpec": text}


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"over": 0.2, "under": -0.1}, (-0.1, 0.2)),
        ({"over": 0.035, "under": 0.022}, (0.022, 0.035)),
        ({"over": 0.00049, "FormatSpecOverTolerance": "%+.1f"}, (-0.00049, 0.00049)),
        ({"FormatSpec": "%.2w h7"}, (-0.021, 0)),
        ({"FormatSpec": "%.2w H7/k6"}, (0.002, 0.015)),
        ({"FormatSpec": "%.2f ±0,05"}, (-0.05, 0.05)),
        (literal("20 +0.1/-0.05"), (-0.05, 0.1)),
        (literal("19.9..20.05"), (-0.1, 0.05)),
        (literal("0.787 ±.002"), (-0.0508, 0.0508)),
        (literal("20"), (-0.2, 0.2)),
        ({"over": 9, "TheoreticalExact": True}, (0, 0)),
        (
            {
                "over": 9,
                "under": -9,
                "ArbitraryTolerances": True,
                "FormatSpecOverTolerance": "+0.3",
                "FormatSpecUnderTolerance": "-0.1",
            },
            (-0.1, 0.3),
        ),
    ],
)
def test_the_ways_to_write_a_tolerance(shaft, values, expected):
    """20 h7 and k6 are from ISO 286-2; a width is a shaft. Plain 20 has ISO 2768-m."""
    between(drawn(shaft), 0, 20, **values)
    result = span(shaft, 0, 20)
    assert deviations(result) == expected
    assert "not used" not in notes(result)
    assert ("theoretically exact" in notes(result)) == ("TheoreticalExact" in values)


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        (literal("25 ±0.1"), "the model has 20 mm"),
        (literal("20 max"), "its text is not clear"),
        ({"FormatSpec": "%.2w +0.1 after plating"}, "its text is not clear"),
    ],
)
def test_unclear_text_is_listed_and_not_guessed(shaft, values, reason):
    between(drawn(shaft), 0, 20, **values)
    result = span(shaft, 0, 20)
    assert deviations(result) == (-0.2, 0.2)
    assert "The tolerance of Dimension on Sheet 1 is not used" in notes(result)
    assert reason in notes(result)


def test_a_fit_beats_the_deviations_that_were_stored_for_another_size(shaft):
    between(drawn(shaft), 0, 20, over=0, under=-0.018, FormatSpec="%.2w h7")
    result = span(shaft, 0, 20)
    assert deviations(result) == (-0.021, 0)
    assert "stores 0/-0.018" in notes(result)


def test_deviations_the_wrong_way_round(shaft):
    between(drawn(shaft), 0, 20, over=-0.1, under=0.1)
    with pytest.raises(tw.InputError, match="Dimension on Sheet 1 has a lower deviation"):
        span(shaft, 0, 20)


def test_a_page_that_is_older_than_the_model_is_reported(shaft):
    view = drawn(shaft)
    between(view, 20, 50, over=0.01)
    view.page.KeepUpdated = False
    shaft.Shape = Part.makeCylinder(10, 90, Vector(), Vector(1, 0, 0))
    assert "is not used: no face, axis or edge" in notes(span(shaft, 0, 90))


def test_a_dimension_follows_a_change_of_the_model(document):
    block = document.addObject("Part::Box", "Block")
    view = drawn(block)
    view.dimension("DistanceY", view.edge((0, 0, 5)), FormatSpec="%.2w h7")
    block.Height = 40
    document.recompute()
    assert deviations(analyze(block, f"Block.Face5,Block.{TOP}:z")) == (-0.025, 0)


@pytest.mark.parametrize("view_values", [{}, {"Rotation": 90, "Scale": 2}])
def test_holes_from_two_edges(plate, view_values):
    """Holes at (15, 10) and (65, 40): their distance takes each coordinate by its cosine."""
    view = drawn(plate, FROM_ABOVE, **view_values)
    kinds = ["DistanceX", "DistanceY"][:: -1 if view_values else 1]
    for centre in (HOLES[0], HOLES[3]):
        for kind, over in zip(kinds, (0.1, 0.05), strict=True):
            view.dimension(kind, view.vertex((0, 0, 0)), view.vertex((*centre, 0)), over=over)
    name = faces(plate)
    pitch = ask(plate, f"Plate.{name[0]},Plate.{name[3]}")
    assert half_range(pitch) == pytest.approx((0.2 * 50 + 0.1 * 30) / math.hypot(50, 30))
    assert len(acting(pitch)) == 4


@pytest.mark.parametrize("kinds", [["Distance"], ["DistanceX", "DistanceY"]])
def test_holes_from_each_other_in_a_link_that_is_jointed(builder, kinds):
    """A link whose far hole is measured: its reach varies as the drawing says, wherever it lies."""
    definition = solid(builder.document, "Plate", plate_shape())
    view = drawn(definition, FROM_ABOVE)
    for kind in kinds:
        view.dimension(kind, *(view.vertex((*HOLES[n], 0)) for n in (0, 3)), over=0.1)
    name = faces(definition)
    turn = Placement(Vector(5, 6, 7), Rotation(Vector(1, 2, 3), 50))
    link = builder.link("Link", definition, turn)
    pin = builder.part("Pin", Part.makeCylinder(3, 10, Vector(15, 10, 0)))
    pin.Placement = turn
    builder.ground(pin)
    builder.joint("Revolute", "Pivot", (pin, "Face1"), (link, name[0]))
    reach = ask(builder.assembly, f"Pin.Face1,Link.{name[3]}")
    assert half_range(reach) == pytest.approx(0.1 if len(kinds) == 1 else 8 / math.hypot(50, 30))


def test_an_edge_to_the_rim_of_a_hole(plate):
    """TechDraw measures to the rim, so the centre also moves by half the diameter's tolerance."""
    view = drawn(plate, FROM_ABOVE)
    rim = view.edge((18, 10, 0))
    assert view.dimension(
        "Distance", view.edge((0, 25, 0)), rim, over=0.1
    ).getRawValue() == pytest.approx(12)
    view.dimension("Diameter", rim, over=0.04)
    name = faces(plate)
    assert half_range(ask(plate, f"Plate.{name['left']},Plate.{name[0]}")) == pytest.approx(0.12)


@pytest.mark.parametrize(("count", "holes"), [(4, 4), (3, 1)])
def test_a_count_repeats_a_size(plate, count, holes):
    view = drawn(plate, FROM_ABOVE)
    view.dimension("Diameter", view.edge((18, 10, 0)), FormatSpec=f"{count} x ⌀%.2w H7")
    study = tw.create_study(plate)
    study.add_requirement("Plate.Vertex1,Plate.Vertex2")
    sheet = study.export_tolerances()
    assert [sheet.get(cell) for cell in sheet.getNonEmptyCells()].count("H7") == holes
    assert ("says 3 ×, but Plate has 4" in notes(study.analyze())) == (count == 3)


def test_a_count_repeats_a_distance(plate):
    view = drawn(plate, FROM_ABOVE)
    centres = (view.vertex((*HOLES[n], 0)) for n in (0, 1))
    view.dimension("DistanceX", *centres, over=0.02, FormatSpec="2 x %.2w")
    name = faces(plate)
    pitch = ask(plate, f"Plate.{name[2]},Plate.{name[3]}")
    assert half_range(pitch) == pytest.approx(0.02)
    assert pitch.contributors[0].specification == "Dimension on Sheet 1"


@pytest.mark.parametrize("kind", ["Diameter", "Radius", "silhouette"])
def test_the_size_of_a_roller(builder, kind):
    plate = box(builder, "Plate", (60, 40, 8), (0, 0, -8))
    roller = builder.part("Roller", Part.makeCylinder(5, 30, Vector(15, 20, 5), Vector(1, 0, 0)))
    builder.ground(plate)
    builder.joint("Distance", "Contact", (plate, TOP), (roller, "Face1"), Distance=0)
    if kind == "silhouette":
        view = drawn(roller)
        view.dimension("DistanceY", *(view.vertex((15, 0, z)) for z in (0, 10)), over=0.02, under=0)
    else:
        view = drawn(roller, ((1, 0, 0), (0, 1, 0)))
        view.dimension(kind, "Edge0", over=0.02, under=0)
    rise = 0.02 if kind == "Radius" else 0.01
    assert deviations(analyze(builder.assembly, "Roller.Face1:z")) == (0, rise)


@pytest.mark.parametrize("kind", ["Angle", "Angle3Pt", "Inverted"])
def test_the_angle_of_a_wedge(document, kind):
    """Opening the wedge by 1° closes the angle between its outward normals by as much."""
    corners = [Vector(), Vector(40, 0, 0), Vector(40, 0, 20), Vector()]
    wedge = solid(document, "Wedge", Part.Face(Part.makePolygon(corners)).extrude(Vector(0, 30, 0)))
    view = drawn(wedge)
    if kind == "Angle3Pt":
        view.dimension(kind, *(view.vertex(tuple(corners[n])) for n in (2, 0, 1)), over=1, under=0)
    else:
        sides = view.edge((20, 0, 0)), view.edge((20, 0, 10))
        view.dimension("Angle", *sides, over=1, under=0, Inverted=kind == "Inverted")
    spec = ",".join(f"Wedge.{face_at(wedge, point)}" for point in ((20, 15, 0), (20, 15, 10)))
    result = analyze(wedge, f"{spec}:angle")
    assert deviations(result) == ((0, 1) if kind == "Inverted" else (-1, 0))
    shown = document.Dimension.getRawValue()
    assert contributor(result.requirements[0], "Wedge.Dimension").nominal == pytest.approx(shown)


def test_the_angle_between_holes_on_a_circle(document):
    """A chord of a circle of radius 20 grows by 20 cos(θ/2) per radian."""
    centres = [Vector(), Vector(20, 0, 0), Vector(10, 300**0.5, 0)]
    shape = Part.makeCylinder(30, 5).cut([Part.makeCylinder(2, 5, centre) for centre in centres])
    disc = solid(document, "Disc", shape)
    view = drawn(disc, FROM_ABOVE)
    middle, first, second = (view.vertex(tuple(centre)) for centre in centres)
    for hole in (first, second):
        view.dimension("Distance", middle, hole, TheoreticalExact=True)
    view.dimension("Angle3Pt", first, middle, second, over=1, under=0)
    holes = (f"Disc.{face_at(disc, (c.x, c.y + 2, 2))}" for c in centres[1:])
    assert deviations(analyze(disc, ",".join(holes))) == (0, math.radians(20 * 0.75**0.5))


def test_a_detail_view(shaft):
    base = drawn(shaft)
    zoom = {"BaseView": base.view, "AnchorPoint": Vector(-10, 7, 0), "Radius": 22}
    detail = DraftedView(base.page, shaft, *FRONT, "DrawViewDetail", (35, 0, 7), **zoom)
    assert between(detail, 20, 50, over=0.03).getRawValue() == pytest.approx(30)
    assert deviations(span(shaft, 20, 50)) == (-0.03, 0.03)


def test_a_section_that_is_off_centre(document):
    """The cut takes away the tall end, so the section has another centre than the whole part."""
    shape = Part.makeBox(40, 20, 10).fuse(Part.makeBox(10, 5, 30)).removeSplitter()
    part = solid(document, "Part", shape.cut(Part.makeBox(12, 8, 4, Vector(20, 8, 6))))
    base = drawn(part, FROM_ABOVE)
    cut = {
        "BaseView": base.view,
        "SectionNormal": Vector(FRONT[0]),
        "SectionOrigin": Vector(20, 12, 5),
    }
    section = DraftedView(base.page, part, *FRONT, "DrawViewSection", (20, 0, 5), **cut)
    assert section.dimension(
        "Distance", section.edge((26, 0, 6)), over=0.03
    ).getRawValue() == pytest.approx(12)
    walls = (f"Part.{face_at(part, (x, 12, 8))}" for x in (20, 32))
    assert deviations(analyze(part, ",".join(walls))) == (-0.03, 0.03)


def test_an_extent(shaft):
    extent = TechDraw.makeExtentDim(drawn(shaft).view, [], 0)
    extent.OverTolerance = 0.07
    assert deviations(span(shaft, 0, 90)) == (-0.07, 0.07)


def test_references_in_space(plate):
    view = drawn(plate, ((0.6, -0.6, 0.529), (0.7071, 0.7071, 0)))
    upright = next(n for n, e in enumerate(plate.Shape.Edges, 1) if e.Length == 10)
    view.dimension(
        "Distance", "", over=0.04, MeasureType="True", References3D=[(plate, f"Edge{upright}")]
    )
    name = faces(plate)
    assert deviations(analyze(plate, f"Plate.{name['bottom']},Plate.{name['top']}:z")) == (
        -0.04,
        0.04,
    )


def test_what_cannot_be_matched_is_listed(plate):
    view = drawn(plate, FROM_ABOVE)
    view.dimension("Area", "Face0", over=1)
    balloon = plate.Document.addObject("TechDraw::DrawViewBalloon", "Balloon")
    balloon.Text = "⌖|⌀0.1|A"
    view.page.addView(balloon)
    found = notes(analyze(plate, "Plate.Vertex1,Plate.Vertex2"))
    assert "Dimension on Sheet 1 is not used: an area" in found
    assert "The geometric tolerance in Balloon on Sheet 1 is not used" in found


def test_a_dimension_between_two_parts_is_no_tolerance_of_either(builder):
    first, second = box(builder, "A", (10, 10, 10)), box(builder, "B", (10, 10, 15), (0, 0, 10))
    builder.ground(first)
    builder.joint("Fixed", "Seat", (first, TOP), (second, "Face5"))
    view = drawn(builder.assembly)
    view.dimension("DistanceY", view.vertex((0, 0, 0)), view.vertex((0, 0, 25)), over=0.5)
    view.dimension("DistanceY", view.vertex((0, 0, 10)), view.vertex((0, 0, 25)), over=0.01)
    result = analyze(builder.assembly, f"B.{TOP}:z")
    assert deviations(result) == (-0.01, 0.01)
    assert "Dimension on Sheet 1 is not used: its ends are not on one part" in notes(result)


@pytest.mark.parametrize(
    ("text", "half"), [("ISO 2768-f", 0.15), ("DIN ISO 2768 cH", 0.8), ("±1", 0.3)]
)
def test_the_title_block_sets_the_class(shaft, text, half):
    """ISO 2768-1 for a length of 90."""
    drawn(shaft).page.Template.EditableTexts = {"general_tolerances": text}
    result = span(shaft, 0, 90)
    assert deviations(result) == (-half, half)
    assert "title block of Sheet 1" in notes(result)


def test_drawings_in_linked_files_hold_for_each_instance(tmp_path):
    library = FreeCAD.newDocument("Library")
    spacer = solid(library, "Spacer", Part.makeBox(10, 10, 20))
    view = drawn(spacer)
    view.dimension("DistanceY", view.edge((0, 0, 10)), over=0.03)
    library.saveAs(str(tmp_path / "spacer.FCStd"))
    builder = AssemblyBuilder(FreeCAD.newDocument("Main"))
    builder.document.saveAs(str(tmp_path / "main.FCStd"))
    lower = builder.link("Lower", spacer)
    upper = builder.link("Upper", spacer, Placement(Vector(0, 0, 20), Rotation()))
    builder.ground(lower)
    builder.joint("Fixed", "Seat", (lower, TOP), (upper, "Face5"))
    tw.create_study(builder.assembly).add_requirement(f"Lower.Face5,Upper.{TOP}:z")
    builder.document.recompute()
    builder.document.save()
    for name in list(FreeCAD.listDocuments()):
        FreeCAD.closeDocument(name)

    main = FreeCAD.openDocument(str(tmp_path / "main.FCStd"))
    (height,) = tw.studies(main)[0].analyze().requirements
    assert acting(height) == pytest.approx({"Lower.Dimension": 1, "Upper.Dimension": 1})
    assert height.sigma == pytest.approx(0.01 * 2**0.5)
    assert height.shares("specification") == {
        "Dimension on Sheet 1 in spacer.FCStd": pytest.approx(100)
    }
    assert (FreeCAD.ActiveDocument, main.Lower.State) == (main, ["Up-to-date"])


def test_a_file_that_kept_no_geometry_with_its_dimensions(shaft, tmp_path):
    """As those of FreeCAD 0.21 and before, whose views must first be projected."""
    between(drawn(shaft), 20, 50, over=0.03).SavedGeometry = []
    shaft.Document.saveAs(str(tmp_path / "old.FCStd"))
    FreeCAD.closeDocument(shaft.Document.Name)
    again = FreeCAD.openDocument(str(tmp_path / "old.FCStd")).Shaft
    assert deviations(span(again, 20, 50)) == (-0.03, 0.03)
