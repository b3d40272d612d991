"""The distance between the bores of two meshing shafts, in trains that are read from solids.

Expected values are closed forms. A centre distance that grows by Δa adds 2 tan φ Δa to the backlash
at the pitch circle, and half of that to one flank. Walls share it by the lever rule. ISO 2768-1
gives a length of 6 to 30 mm ±0.1 in class f, ±0.2 in m and ±0.5 in c.
"""

import itertools
import math

import FreeCAD
import Part
import pytest
from asking import contributor, noted
from FreeCAD import Placement, Rotation, Vector
from gear_solids import TAN, extruded, join, made, on_a_plate

import tolworkbench as tw
from tolworkbench.examples.building import face_at
from tolworkbench.objects.entries.tolerance import study_tolerance
from tolworkbench.study.store import StudyStore

NAME = "Case.A-B.centre_distance"
# Gears of module 2 and 12 teeth mesh at 24 mm. Their teeth lie between Z = 0 and 10.
PAIR = {"A": (0, 0), "B": (24, 0)}
BENT = {**PAIR, "C": (24 + 24 * math.cos(1), 24 * math.sin(1))}
FRONT, BACK = -15, 45


def place(centre, z=0.0):
    return Placement(Vector(*centre, z), Rotation())


def rod(diameter, centre, low, high):
    return Part.makeCylinder(diameter / 2, high - low, Vector(*centre, low))


def wall(z, centres, bore=6):
    plate = Part.makeBox(120, 80, 10, Vector(-30, -30, z - 5))
    return plate.cut([rod(bore, centre, z - 6, z + 6) for centre in centres])


def case_of(builder, shafts, walls=(FRONT, BACK), bore=6):
    case = builder.part("Case", Part.makeCompound([wall(z, shafts.values(), bore) for z in walls]))
    builder.ground(case)
    return case


def add_shafts(builder, shafts, host, z=FRONT):
    """Each has its gear cut on it, and one Revolute however many walls it runs in."""
    document = builder.document
    blank = made(document, "Part::Feature", Shape=rod(6, (0, 0), FRONT - 5, BACK + 5))
    source = made(document, "Part::Compound", Links=[extruded(document, 12), blank])
    for name, centre in shafts.items():
        part = builder.link(name, source, place(centre))
        holder = host[name] if isinstance(host, dict) else host
        join(builder, "Revolute", f"Run{name}", holder, part, place(centre, z))


def study_of(builder, *specs):
    study = tw.create_study(builder.assembly)
    for spec in specs:
        study.add_requirement(spec)
    return study


def gearbox(builder, shafts=PAIR, *specs):
    add_shafts(builder, shafts, case_of(builder, shafts))
    return study_of(builder, *(specs or ["backlash:B:mm"]))


def bore(document, centre, z=FRONT, diameter=6):
    return face_at(document.Case, (centre[0] + diameter / 2, centre[1], z))


def lengths(requirement):
    return {
        c.name: c.sensitivity
        for c in requirement.contributors
        if c.kind == "length" and abs(c.sensitivity) > 1e-6
    }


def half_range(study):
    low, high = study.analyze().requirements[0].worst_case
    return (high - low) / 2


def test_a_pair_with_no_tolerances_has_the_general_one(builder):
    specs = (
        "backlash:B:mm",
        "flank:B:mm",
        "centre:A,B",
        "offset:RunA.1,RunB.1",
        "angle:RunA.1,RunB.1",
    )
    study = gearbox(builder, PAIR, *specs, "transmission:B")
    study.samples = 20000
    result = study.analyze()
    backlash = result.requirements[0]
    distance = contributor(backlash, NAME)
    assert (distance.kind, distance.owner, distance.origin) == ("length", "Case", "general")
    assert (distance.nominal, distance.lower, distance.upper) == pytest.approx((24, -0.2, 0.2))
    assert (distance.source, distance.feature) == ("ISO 2768-m, assumed", "housing bores")
    for found, rate in zip(result.requirements, (2 * TAN, TAN, 1, 1, 0, 0), strict=True):
        low, high = found.worst_case
        assert ((high - low) / 2, 3 * found.sigma) == pytest.approx([0.2 * rate] * 2, abs=1e-9)
    # The standard error of a σ from 20,000 samples is 0.5 %.
    assert backlash.monte_carlo.sigma == pytest.approx(2 * TAN * 0.2 / 3, rel=0.02)
    assert result.goes_together is False
    assert noted(result, f"JAM in the tightest case, where their backlash is {-0.4 * TAN:.3g} mm")


def test_joints_on_a_plate_with_no_bores_have_it_too(builder, document):
    study = on_a_plate(builder, extruded(document, 10), extruded(document, 14))
    study.add_requirement("backlash:Wheel:mm")
    study.general = "c"
    assert half_range(study) == pytest.approx(2 * TAN * 0.5)


def test_the_title_block_gives_the_class_of_the_part(builder, document):
    study = gearbox(builder)
    page = document.addObject("TechDraw::DrawPage", "Page")
    page.KeepUpdated = False
    page.Template = document.addObject("TechDraw::DrawSVGTemplate", "Template")
    page.Template.EditableTexts = {"Tolerances": "ISO 2768-f"}
    view = document.addObject("TechDraw::DrawViewPart", "View")
    view.Source = [document.Case]
    page.addView(view)
    distance = contributor(study.analyze().requirements[0], NAME)
    assert (distance.upper, distance.source) == (0.1, "ISO 2768-f, the title block of Page")


@pytest.mark.parametrize("name", [NAME, NAME.lower(), "gears.centre_distance"])
def test_it_is_overridden_by_name(builder, name):
    study = gearbox(builder)
    study.set_tolerance(name, "+0.05/+0.01")
    result = study.analyze()
    assert result.requirements[0].worst_case == pytest.approx((2 * TAN * 0.01, 2 * TAN * 0.05))
    assert contributor(result.requirements[0], NAME).origin == "study"
    assert result.goes_together
    study.set_tolerance(name, None)
    assert half_range(study) == pytest.approx(2 * TAN * 0.2)


def test_it_is_allocated(builder):
    study = gearbox(builder, BENT, "backlash:C:mm")
    study.set_tolerance("gears.thickness", "-0.1/-0.1")
    study.set_tolerance("Case.B-C.centre_distance", "±0.1")
    study.add_requirement("backlash:C,A:mm", "Limited", (0.3, 0.5))
    study.worst_case = True
    study.apply(study.allocate("proportional"))
    limited = study.analyze().requirements[1]
    assert limited.passed
    # Proposals are rounded down to three digits.
    uppers = [contributor(limited, name).upper for name in (NAME, "Case.B-C.centre_distance")]
    assert uppers == pytest.approx([0.1 / (2 * TAN) * part for part in (2 / 3, 1 / 3)], rel=0.01)


def test_allocation_keeps_unequal_general_tolerances_apart(builder, document):
    """The two distances of 24 and 36 mm start from ±0.2 and ±0.3."""
    study = gearbox(builder, PAIR, "centre:A,B")
    wheel = builder.link("C", extruded(document, 24), place((60, 0)))
    join(builder, "Revolute", "RunC", document.Case, wheel, place((60, 0), FRONT))
    study.add_requirement("offset:RunA.1,RunC", "Span", (59.9, 60.1))
    study.worst_case = True
    study.apply(study.allocate("proportional"))
    span = study.analyze().requirements[1]
    uppers = [contributor(span, name).upper for name in (NAME, "Case.B-C.centre_distance")]
    assert uppers == pytest.approx([0.04, 0.06], rel=0.01)


def test_its_tolerance_outlasts_saving_beside_another_requirement(builder, document, tmp_path):
    study = gearbox(builder)
    study.add_requirement("A.Vertex1:z")
    study.set_tolerance(NAME, "±0.03")
    document.saveAs(str(tmp_path / "box.FCStd"))
    FreeCAD.closeDocument(document.Name)
    (study,) = tw.studies(FreeCAD.openDocument(str(tmp_path / "box.FCStd")))
    assert half_range(study) == pytest.approx(2 * TAN * 0.03)
    assert not noted(study.analyze(), "is not used")


def test_an_exported_table_does_not_hold_it_against_positions(builder, tmp_path):
    study = gearbox(builder)
    study.export_tolerances(tmp_path / "table.csv")
    assert NAME in (tmp_path / "table.csv").read_text(encoding="utf-8")
    study.import_tolerances(tmp_path / "table.csv")
    assert half_range(study) == pytest.approx(2 * TAN * 0.2)
    study.set_tolerance("bearings.position", "position ⌀0.04")
    assert half_range(study) == pytest.approx(2 * TAN * 0.04)


def test_a_typed_position_takes_its_place(builder):
    study = gearbox(builder)
    study.set_tolerance("RunB.1.position", "position ⌀0.06")
    assert half_range(study) == pytest.approx(2 * TAN * 0.03 * 2 / 3)
    assert noted(study.analyze(), "those of A have none. They are taken as its datum")
    study.set_tolerance(NAME, "±0.01")
    assert half_range(study) == pytest.approx(2 * TAN * (0.03 * 2 / 3 + 0.01))


def test_a_position_that_is_typed_in_the_results_needs_a_fresh_analysis(builder):
    analysis = StudyStore(gearbox(builder).object).analysis()
    assert analysis.retoleranced(study_tolerance("RunB.1.position", "position ⌀0.06")) is None
    assert analysis.retoleranced(study_tolerance(NAME, "±0.01"))


def test_a_zone_takes_its_place_only_if_it_locates_one_bore_from_the_other(builder, document):
    study = gearbox(builder)
    a, b, behind = (bore(document, *at) for at in ((PAIR["A"],), (PAIR["B"],), (PAIR["B"], BACK)))
    side, foot = (face_at(document.Case, at) for at in ((-30, 0, FRONT), (0, -30, FRONT)))
    study.set_tolerance(f"Case.{behind}", f"coaxiality ⌀0.06 | {b}")
    assert half_range(study) == pytest.approx(2 * TAN * (0.2 + 0.01))
    study.set_tolerance(f"Case.{b}", f"position ⌀0.06 | {side} | {foot}")
    assert half_range(study) == pytest.approx(2 * TAN * (0.2 + 0.03))
    assert noted(study.analyze(), "no tolerance locates the bores of A")
    study.set_tolerance(f"Case.{b}", f"position ⌀0.06 | {a}")
    assert half_range(study) == pytest.approx(2 * TAN * 0.03)


def test_distances_from_an_edge_take_its_place_once_both_bores_have_one(builder, document):
    study = gearbox(builder)
    side = face_at(document.Case, (-30, 0, FRONT))
    study.set_tolerance(f"Case.{side},Case.{bore(document, PAIR['A'])}", "±0.02")
    assert half_range(study) == pytest.approx(2 * TAN * 0.2)
    assert noted(study.analyze(), "changes no centre distance")
    study.set_tolerance(f"Case.{side},Case.{bore(document, PAIR['B'])}", "±0.03")
    assert half_range(study) == pytest.approx(2 * TAN * 0.05)
    study.set_tolerance(NAME, "±0.01")
    assert half_range(study) == pytest.approx(2 * TAN * 0.01)


def test_a_parameter_that_moves_a_bore_takes_its_place(builder, document):
    plate = made(document, "Part::Feature", Shape=wall(FRONT, [PAIR["A"]]))
    drill = made(document, "Part::Cylinder", Radius=3, Height=20, Placement=place((24, 0), -25))
    sheet = document.addObject("Spreadsheet::Sheet", "Sheet")
    sheet.set("A1", "24")
    sheet.setAlias("A1", "centres")
    sheet.recompute()
    drill.setExpression(".Placement.Base.x", "Sheet.centres")
    drill.recompute()
    case = builder.link("Case", made(document, "Part::Cut", Base=plate, Tool=drill))
    builder.ground(case)
    add_shafts(builder, PAIR, case)
    study = study_of(builder, "backlash:B:mm")
    study.set_tolerance("Sheet.centres", "±0.03")
    assert half_range(study) == pytest.approx(2 * TAN * 0.03)


def test_each_mesh_of_an_idler_has_its_own(builder, document):
    study = gearbox(builder, BENT, "backlash:C:mm", "flank:C:mm", "centre:B,C")
    second = "Case.B-C.centre_distance"
    backlash, flank, centre = map(lengths, study.analyze().requirements)
    assert backlash == pytest.approx({NAME: 2 * TAN, second: 2 * TAN})
    assert flank == pytest.approx({NAME: TAN, second: TAN})
    assert centre == pytest.approx({second: 1})
    a, b = (bore(document, centre) for centre in PAIR.values())
    study.set_tolerance(f"Case.{a},Case.{b}", "±0.02")
    backlash, _, centre = study.analyze().requirements
    assert backlash.worst_case == pytest.approx((-2 * TAN * 0.22, 2 * TAN * 0.22))
    assert lengths(centre) == pytest.approx({second: 1})


def test_a_closed_chain_of_shafts_has_one_for_each_mesh(builder):
    square = {**PAIR, "C": (24, 24), "D": (0, 24)}
    pairs = "A,B", "B,C", "C,D", "A,D"
    study = gearbox(builder, square, *(f"centre:{pair}" for pair in pairs))
    for pair, centre in zip(pairs, study.analyze().requirements, strict=True):
        name = f"Case.{pair.replace(',', '-')}.centre_distance"
        assert lengths(centre) == pytest.approx({name: 1})


def test_two_walls_that_are_two_parts_share_it_by_the_lever_rule(builder):
    case, cover = case_of(builder, PAIR, [FRONT]), builder.part("Cover", wall(BACK, PAIR.values()))
    join(builder, "Fixed", "Screws", case, cover, place((-30, -30)))
    add_shafts(builder, PAIR, case)
    study = study_of(builder, "centre:A,B")
    other = "Cover.A-B.centre_distance"
    assert lengths(study.analyze().requirements[0]) == pytest.approx({NAME: 2 / 3, other: 1 / 3})
    for name in ("RunA.1", "RunB.1"):
        study.set_tolerance(f"{name}.position", "position ⌀0.02")
    assert lengths(study.analyze().requirements[0]) == pytest.approx({other: 1 / 3})


def test_a_block_that_holds_only_one_shaft_follows_that_shaft(builder):
    case = case_of(builder, PAIR, [FRONT])
    block = builder.part("Block", wall(BACK, [PAIR["A"]]).cut(rod(20, PAIR["B"], 0, 60)))
    join(builder, "Fixed", "Screws", case, block, place((-30, -30)))
    add_shafts(builder, PAIR, case)
    assert lengths(study_of(builder, "centre:A,B").analyze().requirements[0]) == pytest.approx(
        {NAME: 1}
    )


def test_shafts_in_different_parts_have_one_distance_and_a_note(builder):
    case = case_of(builder, {"A": PAIR["A"]}, [FRONT])
    bracket = builder.part("Support", wall(BACK, [PAIR["B"]]))
    join(builder, "Fixed", "Screws", case, bracket, place((-30, -30)))
    add_shafts(builder, {"A": PAIR["A"]}, case)
    add_shafts(builder, {"B": PAIR["B"]}, bracket, BACK)
    result = study_of(builder, "backlash:B:mm").analyze()
    assert lengths(result.requirements[0]) == pytest.approx({NAME: 2 * TAN})
    assert noted(result, "A and B are not held by one part")


@pytest.mark.parametrize("diameters", [(6, 14), (6, 10, 14)], ids=["bush", "bearing in a sleeve"])
def test_bushes_and_sleeves_leave_it_to_the_housing(builder, document, diameters):
    case, hosts = case_of(builder, PAIR, [FRONT], bore=14), {}
    for name, centre in PAIR.items():
        hosts[name] = case
        for inner, outer in reversed(list(itertools.pairwise(diameters))):
            shape = rod(outer, centre, -20, -10).cut(rod(inner, centre, -20, -10))
            ring = builder.part(f"Ring{name}{outer}", shape)
            join(builder, "Fixed", f"Press{name}{outer}", hosts[name], ring, place(centre, FRONT))
            hosts[name] = ring
    add_shafts(builder, PAIR, hosts)
    study = study_of(builder, "backlash:B:mm")
    assert lengths(study.analyze().requirements[0]) == pytest.approx({NAME: 2 * TAN})
    a, b = (bore(document, centre, diameter=14) for centre in PAIR.values())
    study.set_tolerance(f"Case.{a},Case.{b}", "±0.02")
    assert half_range(study) == pytest.approx(2 * TAN * 0.02)
    other = study_of(builder, "backlash:B:mm")
    other.set_tolerance(f"Case.{b}", f"position ⌀0.06 | {a}")
    assert half_range(other) == pytest.approx(2 * TAN * 0.03)


def test_a_gear_that_turns_on_another_shaft_is_located_by_that_shaft(builder, document):
    case = case_of(builder, PAIR)
    add_shafts(builder, {"A": PAIR["A"]}, case)
    axle = builder.part("Axle", rod(6, PAIR["B"], FRONT - 5, BACK + 5))
    join(builder, "Revolute", "RunAxle", case, axle, place(PAIR["B"], FRONT))
    loose = builder.link("B", extruded(document, 12), place(PAIR["B"]))
    join(builder, "Revolute", "RunB", axle, loose, place(PAIR["B"]))
    (centre,) = study_of(builder, "centre:A,B").analyze().requirements
    assert lengths(centre) == pytest.approx({NAME: 1})


def test_bearings_that_the_layout_adds_are_in_the_same_housing(builder, document):
    study = on_a_plate(builder, extruded(document, 10), extruded(document, 14))
    study.lay_out([{"kind": "bearing", "name": "Far", "shaft": "Wheel", "at": 30}])
    study.add_requirement("centre:Pinion,Wheel")
    assert half_range(study) == pytest.approx(0.2)


def test_a_planets_radius_belongs_to_its_carrier(builder, document):
    """Moving a planet outward loosens its mesh with the sun, and tightens that with the ring."""
    blank = made(document, "Part::Cylinder", Radius=45, Height=10)
    tool = extruded(document, 36, ExternalGear=False)
    ring = builder.link("Ring", made(document, "Part::Cut", Base=blank, Tool=tool))
    builder.ground(ring)
    carrier = builder.part("Carrier", rod(70, (0, 0), -6, -1))
    join(builder, "Revolute", "RunCarrier", ring, carrier, place((0, 0), -6))
    for name, host, centre in (("Sun", ring, (0, 0)), ("Planet", carrier, (0, 24))):
        gear = builder.link(name, extruded(document, 12), place(centre))
        join(builder, "Revolute", f"Run{name}", host, gear, place(centre))
    study = study_of(builder, "centre:Sun,Planet", "centre:Planet,Ring", "backlash:Carrier,Sun")
    result = study.analyze()
    radius = pytest.approx({"Carrier.Planet-Ring.centre_distance": 1})
    assert list(map(lengths, result.requirements)) == [radius, radius, {}]
    assert not noted(result, "not held by one part")


def test_a_rack_has_it_from_its_pinions_bore(builder, document):
    case = case_of(builder, {"A": PAIR["A"]})
    add_shafts(builder, {"A": PAIR["A"]}, case)
    bar = builder.part("Bar", Part.makeBox(8, 60, 10, Vector(12, -30, 0)))
    along = Placement(Vector(20, 0, 0), Rotation(Vector(0, 0, 1), Vector(0, 1, 0)))
    join(builder, "Slider", "Guide", case, bar, along)
    study = study_of(builder)
    rack = {"kind": "gear", "name": "Rack", "shaft": "Bar", "type": "rack", "module": 2}
    study.lay_out([{**rack, "meshes": "A"}])
    study.add_requirement("backlash:Rack")
    rates = lengths(study.analyze().requirements[0])
    assert rates == pytest.approx({"Case.A-Bar.centre_distance": 2 * TAN})
