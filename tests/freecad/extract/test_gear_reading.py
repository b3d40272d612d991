"""Gear trains as assemblies have them, as layouts complete them, and as they are refused.

Expected places and sizes are those that the parts were made with, and the lever rule.
"""

import json
import math

import FreeCAD
import Part
import pytest
from asking import contributor, sensitivities, snapshot
from FreeCAD import Placement, Rotation, Vector
from gear_solids import COS, TAN, Z, at, extruded, join, made, on_a_plate, profile
from involutes import gear, shaft
from layouts import in_layout, reopened
from processes import tolwb

import tolworkbench as tw
from tolworkbench.examples.building import face_at


def disc(diameter, low, high, x=0.0):
    return Part.makeCylinder(diameter / 2, high - low, Vector(x, 0, low))


def gears_of(study):
    return {row["name"]: row for row in study.layout() if row["kind"] == "gear"}


def padded(document):
    body, own = document.addObject("PartDesign::Body", "Body"), profile(document, 14)
    body.addObject(own)
    own.Placement = at(0, 10)
    pad = body.newObject("PartDesign::Pad", "Pad")
    pad.Profile, pad.Length, pad.Reversed = own, 10, True
    document.recompute([own, pad, body])
    return body


def mirrored(document):
    source = extruded(document, 14, Placement=at(0, -10))
    hole = made(document, "Part::Cylinder", Radius=3, Height=30, Placement=at(0, -20))
    bored = made(document, "Part::Cut", Base=source, Tool=hole)
    return made(document, "Part::Mirroring", Source=bored, Normal=Z)


def in_a_compound(document):
    link = made(document, "App::Link", LinkedObject=extruded(document, 14), Placement=at(7, -3))
    hub = made(document, "Part::Cylinder", Radius=4, Height=6, Placement=at(7, 7))
    return made(document, "Part::Compound", Links=[link, hub], Placement=at(-7, 3))


def in_a_container(document):
    part, inner = document.addObject("App::Part", "Container"), extruded(document, 14)
    part.addObjects([inner])
    inner.Base.Visibility, inner.Placement, part.Placement = False, at(0, 4), at(0, -4)
    return part


@pytest.mark.parametrize("build", [padded, mirrored, in_a_compound, in_a_container])
def test_a_profile_is_found_wherever_it_lies(builder, document, build):
    study = on_a_plate(builder, extruded(document, 10), build(document))
    wheel = gears_of(study)["Wheel"]
    assert [wheel[key] for key in ("teeth", "module", "at", "width", "type")] == [
        14,
        2,
        5,
        10,
        "external",
    ]
    study.add_requirement("centre:Pinion,Wheel")
    assert study.analyze().requirements[0].nominal == pytest.approx(24)


def test_a_ring_that_is_cut_with_a_profile_is_internal_and_keeps_its_shift(builder, document):
    """A shift of the ring by as much as the pinion's leaves no backlash at the plain distance."""
    tool = extruded(document, 26, ExternalGear=False, ProfileShiftCoefficient=0.3)
    ring = made(
        document,
        "Part::Cut",
        Base=made(document, "Part::Cylinder", Radius=35, Height=10),
        Tool=tool,
    )
    pinion = extruded(document, 14, ProfileShiftCoefficient=0.3)
    study = on_a_plate(builder, pinion, ring, 12)
    assert gears_of(study)["Wheel"]["type"] == "internal"
    study.add_requirement("backlash:Wheel:mm")
    assert study.analyze().requirements[0].nominal == pytest.approx(0, abs=1e-9)
    # On the solid itself, the space between two teeth is that much wider at the pitch circle.
    arcs = Part.makeCircle(26, Vector(0, 0, 5)).cut(ring.Shape).Edges
    assert max(arc.Length for arc in arcs) == pytest.approx(math.pi + 2 * 0.3 * 2 * TAN, abs=0.02)


def addon_gear(document, shape, **values):
    """An object as freecad.gears leaves it in a file: properties and a shape, with no proxy."""
    obj = document.addObject("Part::FeaturePython", "involutegear")
    kinds = {bool: "Bool", int: "Integer", float: "Float"}
    for key, value in values.items():
        kind = (
            "Angle"
            if "angle" in key or key == "beta"
            else "Length"
            if key in ("module", "height", "backlash")
            else kinds[type(value)]
        )
        obj.addProperty(f"App::Property{kind}", key)
        setattr(obj, key, value)
    obj.Shape = shape
    return obj


def twisted(document, teeth, helix):
    """A ruled stand-in for a helical gear of transverse module 2, which is 4 wide."""
    wire = profile(document, teeth).Shape.Wires[0]
    top = wire.translated(Z * 4)
    top.rotate(Vector(), Z, math.degrees(4 * math.tan(math.radians(helix)) / teeth))
    return Part.makeLoft([wire, top], True, True)


@pytest.mark.parametrize(("teeth", "helix"), [("num_teeth", "helix_angle"), ("teeth", "beta")])
def test_the_addons_gears_by_their_new_and_old_names(builder, document, teeth, helix):
    common = {"module": 2.0, "pressure_angle": 20.0, "height": 4.0, "backlash": 0.1, "shift": 0.0}
    sources = [
        addon_gear(
            document, twisted(document, count, angle), **{teeth: count, helix: angle}, **common
        )
        for count, angle in ((10, 15.0), (14, -15.0))
    ]
    study = on_a_plate(builder, *sources)
    found = gears_of(study)
    cosine = math.cos(math.radians(15))
    assert (found["Pinion"]["helix"], found["Wheel"]["helix"]) == (15, -15)
    assert found["Wheel"]["module"] == pytest.approx(2 * cosine)
    assert math.tan(math.radians(found["Wheel"]["pressure_angle"])) == pytest.approx(TAN * cosine)
    study.add_requirement("backlash:Wheel:mm")
    assert study.analyze().requirements[0].nominal == pytest.approx(0.2)


def test_a_profile_that_was_swept_is_a_helical_gear(builder, document):
    def swept(teeth, helix):
        base, turn = (
            profile(document, teeth),
            math.degrees(4 * math.tan(math.radians(helix)) / teeth),
        )
        top = profile(document, teeth, Placement=Placement(Z * 4, Rotation(Z, turn)))
        return made(document, "Part::Loft", Sections=[base, top], Solid=True, Ruled=True)

    study = on_a_plate(builder, swept(10, 15), swept(14, -15))
    assert [row["helix"] for row in gears_of(study).values()] == [15, -15]
    study.add_requirement("backlash:Wheel:mm")
    rates = sensitivities(study.analyze().requirements[0])
    assert rates["WheelAxle.end_float"] == pytest.approx(math.tan(math.radians(15)))


def test_backlash_that_is_offset_into_the_solid_counts(builder, document):
    """An offset of 0.1 takes 0.1 / cos φ from each flank along the pitch circle."""
    thinned = made(
        document, "Part::Offset2D", Source=profile(document, 14), Value=-0.1, Join="Intersection"
    )
    wheel = made(document, "Part::Extrusion", Base=thinned, Dir=Z, LengthFwd=10, Solid=True)
    study = on_a_plate(builder, extruded(document, 10), wheel)
    study.add_requirement("backlash:Wheel:mm")
    result = study.analyze()
    assert result.requirements[0].nominal == pytest.approx(0.2 / COS, abs=0.005)
    assert any("Wheel is taken as its solid is" in note for note in result.notes)


def test_the_gears_of_a_cluster_are_told_apart(builder, document):
    cluster = made(
        document,
        "Part::Compound",
        Links=[extruded(document, 14), extruded(document, 15, Placement=at(0, 10))],
    )
    found = gears_of(on_a_plate(builder, extruded(document, 10), cluster))
    assert sorted((row["teeth"], row["at"], row["width"]) for row in found.values()) == [
        (10, 5, 10),
        (14, 5, 10),
        (15, 15, 10),
    ]


def test_a_mirror_changes_a_helical_gears_hand(builder, document):
    values = {
        "num_teeth": 12,
        "module": 2.0,
        "pressure_angle": 20.0,
        "helix_angle": 15.0,
        "height": 4.0,
    }
    right = addon_gear(document, twisted(document, 12, 15), **values)
    left = made(document, "Part::Mirroring", Source=right, Normal=Vector(0, 1, 0))
    assert [row["helix"] for row in gears_of(on_a_plate(builder, right, left)).values()] == [
        15,
        -15,
    ]


def test_the_addons_bevel_gears_and_rack(builder, document):
    """Its bevel gear has the outer pitch circle at Z = 0, and its rack runs along Y."""
    plate = builder.part("Plate", Part.makeBox(2, 2, 2))
    builder.ground(plate)
    common = {"module": 2.0, "pressure_angle": 20.0, "backlash": 0.05, "beta": 0.0}
    for name, teeth, place in (
        ("Small", 15, Placement(Vector(0, 0, -20), Rotation())),
        ("Large", 20, Placement(Vector(15, 0, 0), Rotation(Z, Vector(-1, 0, 0)))),
    ):
        cone = math.atan2(teeth, 35 - teeth)
        shape, height = (
            Part.makeCone(teeth, teeth - 5 * math.sin(cone), 5 * math.cos(cone)),
            5 * math.cos(cone),
        )
        source = addon_gear(
            document,
            shape,
            teeth=teeth,
            pitch_angle=math.degrees(cone),
            height=height,
            reset_origin=True,
            version=1,
            **common,
        )
        join(builder, "Revolute", f"{name}Axle", plate, builder.link(name, source, place), place)
    spur = builder.link("Spur", extruded(document, 10), at(0, -40))
    join(builder, "Fixed", "Key", document.Small, spur, at(0, -40))
    bar = addon_gear(
        document,
        Part.makeBox(7, 60, 10, Vector(-5, 0, 0)),
        teeth=10,
        height=10.0,
        add_endings=True,
        **common,
    )
    rack = builder.link("Rack", bar, Placement(Vector(-10, -30, -40), Rotation()))
    join(
        builder,
        "Slider",
        "Guide",
        plate,
        rack,
        Placement(Vector(-15, 0, -40), Rotation(Z, Vector(0, 1, 0))),
    )
    study = tw.create_study(builder.assembly)
    study.add_requirement("backlash:Rack")
    result = study.analyze()
    assert result.held == ("Large",)
    assert result.requirements[0].nominal == pytest.approx(0.05 + 0.1 * 10 / 15)


def test_a_worm_is_refused_until_it_is_left_out(builder, document):
    worm = addon_gear(
        document, disc(10, 0, 10), teeth=1, module=2.0, pressure_angle=20.0, diameter=10.0
    )
    study = on_a_plate(builder, extruded(document, 10), extruded(document, 14))
    join(builder, "Fixed", "Key", document.Pinion, builder.link("Worm", worm, at(0, 20)), at(0, 20))
    with pytest.raises(tw.ModelError, match=r"Worm is a worm.*type none"):
        study.add_requirement("backlash:Wheel")
    study.lay_out([{"kind": "gear", "name": "Worm", "type": "none"}])
    study.add_requirement("backlash:Wheel")
    assert study.analyze().held == ("Pinion",)


@pytest.mark.parametrize("radii", [(1, 1), (0, 0), (10, 14), (5, 7)])
def test_the_gears_are_believed_before_their_joint(builder, document, radii):
    study = on_a_plate(builder, extruded(document, 10), extruded(document, 14), radii=radii)
    study.add_requirement("backlash:Pinion")
    study.hold("WheelAxle")
    result = study.analyze()
    assert math.radians(sensitivities(result.requirements[0])["Wheel.thickness"]) == pytest.approx(
        -1 / 10
    )
    told = [note for note in result.notes if "Coupling has radii of" in note]
    assert bool(told) == (radii[0] < 2)
    assert "taken as the input" not in " ".join(result.requirements[0].notes)


def blanks(document):
    return [made(document, "Part::Cylinder", Radius=radius, Height=10) for radius in (10, 14)]


def test_negative_radii_of_an_older_file_agree_with_the_gears(builder, document, tmp_path):
    """FreeCAD 1.1 makes them 0 on opening."""
    study = on_a_plate(builder, extruded(document, 10), extruded(document, 14), radii=(-10, -14))
    study.add_requirement("backlash:Pinion")
    study.hold("WheelAxle")
    (study,) = tw.studies(reopened(document, tmp_path / "old.FCStd", in_layout("1.0")))
    assert "gears are believed" not in " ".join(study.analyze().notes)


def test_a_joint_with_true_pitch_radii_is_a_mesh(builder, document):
    study = on_a_plate(builder, *blanks(document), radii=(10, 14))
    study.add_requirement("backlash:Wheel:mm")
    result = study.analyze()
    assert sensitivities(result.requirements[0])["WheelAxle.position"] == pytest.approx(2 * TAN)
    assert any("radii of Coupling are taken as pitch radii" in note for note in result.notes)


@pytest.mark.parametrize("radii", [(1, 1), (0, 0), (5, 7)])
def test_no_ratio_is_invented_and_the_layout_completes_it(builder, document, radii):
    study = on_a_plate(builder, *blanks(document), radii=radii)
    with pytest.raises(tw.ModelError, match=r"Coupling couples Pinion and Wheel.*gear layout"):
        study.add_requirement("backlash:Wheel")
    study.lay_out([*gear("Pinion", "Pinion", 5, 10), *gear("Wheel", "Wheel", 5, 14, thinning=0.1)])
    study.add_requirement("backlash:Wheel:mrad")
    assert study.analyze().requirements[0].nominal == pytest.approx(100 / 14)
    assert not hasattr(document, "GearSkeleton")


def test_an_imported_solid_needs_only_its_teeth_and_module(builder, document, tmp_path):
    extruded(document, 14).Shape.cut(disc(6, -1, 11)).exportStep(str(tmp_path / "wheel.step"))
    solid = made(document, "Part::Feature", Shape=Part.read(str(tmp_path / "wheel.step")))
    study = on_a_plate(builder, extruded(document, 10), solid)
    document.Wheel.Label = "Bought wheel"
    with pytest.raises(tw.InputError, match=r"Bought wheel.*no such teeth"):
        study.lay_out([{"kind": "gear", "name": "Bought wheel", "teeth": 15, "module": 2}])
    study.lay_out([{"kind": "gear", "name": "Bought wheel", "teeth": 14, "module": 2}])
    assert [gears_of(study)["Wheel"][key] for key in ("at", "width")] == pytest.approx([5, 10])
    study.add_requirement("centre:Pinion,Bought wheel")
    document.Wheel.Label = "Bought wheel"
    assert study.analyze().requirements[0].nominal == pytest.approx(24)


@pytest.mark.parametrize(
    ("teeth", "module", "distance", "radii", "words"),
    [
        (14, 2.5, 27.5, None, "Pinion and Wheel cannot mesh: their modules are 2 and 2.5"),
        (14, 2, 25, None, "Pinion and Wheel cannot mesh: they stand 25 mm apart.* is 24 mm"),
        (14, 2, 40, (10, 14), "Coupling couples.*Pinion and Wheel cannot mesh: they stand 40 mm"),
        (
            14,
            2,
            40,
            None,
            "no gear of Wheel meshes.*Wheel and Pinion come nearest, but they stand 40",
        ),
    ],
)
def test_gears_that_cannot_run_together_are_named(
    builder, document, teeth, module, distance, radii, words
):
    study = on_a_plate(
        builder, extruded(document, 10), extruded(document, teeth, module), distance, radii
    )
    before = snapshot(document)
    with pytest.raises(tw.ModelError, match=words):
        study.add_requirement("backlash:Wheel")
    assert snapshot(document) == before


def test_a_gear_that_meshes_with_nothing_is_told_of(table):
    table.lay_out(
        [
            *PAIR,
            *gear("Small", "Out", 10, 20),
            *shaft("Far", (160, 0, 0), (0, 0, 1), (0, 30)),
            *gear("Large", "Far", 10, 60),
        ]
    )
    table.add_requirement("backlash:In")
    assert any("Small meshes with nothing" in n and "is 80 mm" in n for n in table.analyze().notes)


def test_a_train_that_is_broken_gives_no_number_for_its_last_stage(table):
    last = [
        *gear("Small", "Out", 10, 20),
        *shaft("Far", (140, 0, 0), (0, 0, 1), (0, 30)),
        *gear("Large", "Far", 10, 60),
    ]
    table.lay_out(
        [{**row, "module": 1.5} if row["name"] == "Pinion" else row for row in PAIR] + last
    )
    with pytest.raises(
        tw.ModelError, match=r"Pinion and Wheel cannot mesh: their modules are 1\.5 and 2"
    ):
        table.add_requirement("backlash:Far")
    table.lay_out([row for row in PAIR if row["name"] != "Wheel"] + last)
    table.hold("In")
    table.add_requirement("backlash:Far")
    with pytest.raises(tw.ModelError, match="the held In does not drive Far"):
        table.analyze()


def test_the_key_that_counts_is_at_the_journal_that_is_named(table):
    table.lay_out(
        PAIR
        + [
            {"kind": "journal", "name": name, "shaft": "Out", "at": z}
            for name, z in (("Low", -50), ("High", 50))
        ]
    )
    table.add_requirement("backlash:High")
    rates = sensitivities(table.analyze().requirements[0])
    assert (rates["High.keyway"], rates.get("Low.keyway")) == (pytest.approx(1), None)


def test_a_shaft_with_no_support_is_named(builder, document):
    study = on_a_plate(builder, extruded(document, 10), extruded(document, 14), radii=(10, 14))
    study.add_requirement("backlash:Pinion")
    document.removeObject("WheelAxle")
    with pytest.raises(tw.ModelError, match=r"Wheel has no support. Joint it"):
        study.analyze()


@pytest.fixture
def gearbox(builder, document):
    """The pinion's shaft runs in two walls on one joint. The wheel turns on a ball bearing, on a
    pin of the housing, and that bearing has no joint at all."""
    walls = [Part.makeBox(70, 40, 10, Vector(-20, -20, z)) for z in (-50, -20)]
    shape = Part.makeCompound(
        [wall.cut(disc(8.04, -60, 0)) for wall in walls] + [disc(5, -10, 12, 24)]
    )
    case = builder.part("Case", shape)
    builder.ground(case)
    spindle = builder.part("Spindle", disc(8, -80, 10))
    hole = made(document, "Part::Cylinder", Radius=4, Height=10)
    pinion = builder.link(
        "Pinion", made(document, "Part::Cut", Base=extruded(document, 10), Tool=hole)
    )
    hole = made(document, "Part::Cylinder", Radius=8, Height=10)
    wheel = builder.link(
        "Wheel", made(document, "Part::Cut", Base=extruded(document, 14), Tool=hole), at(24)
    )
    builder.part("Ball", disc(16, 0, 10, 24).cut(disc(5, 0, 10, 24)))
    join(builder, "Revolute", "Run", case, spindle, at(0, -50))
    join(builder, "Fixed", "Key", spindle, pinion, at(0))
    join(builder, "Revolute", "Spin", case, wheel, at(24))
    study = tw.create_study(builder.assembly)
    study.add_requirement("centre:Pinion,Wheel")
    return study


def test_stations_come_from_the_faces(gearbox):
    rows = {row["name"]: row for row in gearbox.layout()}
    assert [(rows[n]["at"], rows[n]["type"]) for n in ("Run.1", "Run.2", "Ball")] == [
        (-45, "plain"),
        (-15, "plain"),
        (5, "rolling"),
    ]
    assert (rows["Spindle.end"]["at"], rows["Pinion"]["diameter"], rows["Wheel"]["shaft"]) == (
        -80,
        8,
        "Wheel",
    )
    (centre,) = gearbox.analyze().requirements
    assert centre.play == pytest.approx(0.02 * (20 / 30 + 50 / 30))
    owners = {
        name: contributor(centre, name).owner
        for name in ("Ball.bore", "Ball.ring", "Ball.position")
    }
    assert owners == {"Ball.bore": "Wheel", "Ball.ring": "Ball", "Ball.position": "Case"}


def test_a_looser_bore_carries_and_a_cover_does_not(gearbox, builder, document):
    document.Case.Shape = document.Case.Shape.cut(disc(8.2, -21, -9))
    cover = builder.part("Lid", disc(20, -53, -50).cut(disc(9, -53, -50)))
    join(builder, "Fixed", "Screws", document.Case, cover, at(0, -50))
    result = gearbox.analyze()
    assert result.requirements[0].play == pytest.approx(0.02 * 20 / 30 + 0.1 * 50 / 30)
    assert any("taken as covers" in note and "Lid.Face" in note for note in result.notes)


def test_the_layout_that_is_read_lays_out_the_same_train(gearbox):
    before = gearbox.analyze().requirements
    gearbox.lay_out(gearbox.layout())
    assert gearbox.analyze().requirements == before


def test_fits_and_tolerances_on_faces_reach_the_train(gearbox, document):
    case = document.Case
    bore, pin = (face_at(case, point) for point in ((4.02, 0, -15), (26.5, 0, 5)))
    gearbox.set_fit("Ball", "16 H7/h5")
    gearbox.set_fit("Key", "0.01..0.03")
    gearbox.set_tolerance(f"Case.{bore}", "+0.02/0")
    gearbox.set_tolerance(f"Case.{bore},Case.{pin}", "±0.05")
    gearbox.set_tolerance(
        f"Case.{face_at(case, (-20, 0, -15))},Case.{face_at(case, (50, 0, -15))}", "±0.1"
    )
    result = gearbox.analyze()
    (centre,) = result.requirements
    limits = {c.name: (c.lower, c.upper) for c in centre.contributors}
    assert (limits["Ball.bore"], limits["Ball.ring"]) == ((0, 0.018), (-0.008, 0))
    assert limits["Pinion.bore"] == (0.01, 0.03)
    assert limits["Run.1.bore"] == limits["Run.2.bore"] == (0, 0.02)
    (distance,) = (c for c in centre.contributors if c.kind == "length")
    assert (distance.sensitivity, distance.upper) == pytest.approx((1, 0.05))
    assert any("set no feature of the gear train" in n and "Case.Face" in n for n in result.notes)


def test_a_zone_on_a_bore_is_its_position(gearbox, document):
    bore = face_at(document.Case, (4.02, 0, -15))
    gearbox.set_tolerance(
        f"Case.{bore}", f"position ⌀0.06 | {face_at(document.Case, (26.5, 0, 5))}"
    )
    (centre,) = gearbox.analyze().requirements
    assert 3 * centre.sigma == pytest.approx(0.03 * 50 / 30)


def test_gear_and_other_requirements_share_a_study(gearbox, document):
    gearbox.add_requirement("Spindle.Vertex1:z")
    gearbox.add_requirement("backlash:Wheel")
    gearbox.set_tolerance("gears.thickness", "0/-0.06")
    gearbox.samples = 100
    result = gearbox.analyze()
    assert [bool(own.sections) for own in result.requirements] == [True, False, True]
    assert contributor(result.requirements[2], "Wheel.thickness").lower == -0.06
    assert not any("is not used" in note for note in result.notes)
    assert all(own.monte_carlo.samples == 100 for own in result.requirements)


def test_a_table_of_tolerances_goes_out_and_back(gearbox, tmp_path):
    gearbox.set_tolerance("gears.runout", "runout 0.04")
    gearbox.set_tolerance("Ball.clearance", "0.005..0.02")
    before = gearbox.analyze().requirements[0]
    gearbox.export_tolerances(tmp_path / "table.csv")
    other = tw.create_study(gearbox.object.Source)
    other.add_requirement("centre:Pinion,Wheel")
    other.import_tolerances(tmp_path / "table.csv")
    assert other.analyze().requirements[0].rss == pytest.approx(before.rss)
    assert before.play == pytest.approx(0.02 * 70 / 30 + 0.0125 / 2)


PAIR = [
    *shaft("In", (0, 0, 0), (0, 0, 1), (-20, 20)),
    *shaft("Out", (60, 0, 0), (0, 0, 1), (-20, 20)),
    *gear("Pinion", "In", 0, 20),
    *gear("Wheel", "Out", 0, 40, thinning=0.1),
]


@pytest.fixture
def table(document):
    study = tw.create_study(document)
    study.lay_out(PAIR)
    return study


def test_a_layout_is_a_sheet_and_a_skeleton_that_outlast_saving(table, document, tmp_path):
    box = document.GearSkeleton.Shape.BoundBox
    assert (box.XMin, box.XMax, len(document.GearSkeleton.Shape.Faces)) == pytest.approx(
        (-20, 100, 0), abs=0.01
    )
    table.add_requirement("backlash:Wheel:arcmin", limits=(None, 10))
    table.write_results(table.analyze())
    document.saveAs(str(tmp_path / "train.FCStd"))
    FreeCAD.closeDocument(document.Name)
    opened = FreeCAD.openDocument(str(tmp_path / "train.FCStd"))
    (study,) = tw.studies(opened)
    assert not study.stale
    assert opened.StackUp.mean == pytest.approx(60 * math.degrees(0.1 / 40))
    cells = {
        opened.GearLayout.getContents(cell): cell for cell in opened.GearLayout.getNonEmptyCells()
    }
    opened.GearLayout.set(cells["0.1"], "=0.1 mm * 2")
    assert study.stale
    assert study.analyze().requirements[0].passed is False


def test_laying_out_is_one_undo_step(document):
    document.UndoMode = 1
    study = tw.create_study(document)
    before = snapshot(document)
    study.lay_out(PAIR)
    document.undo()
    assert snapshot(document).keys() == before.keys()
    assert study.layout() == []


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"kind": "cog", "name": "A"}, "row 10.*kind is 'cog'"),
        ({"kind": "gear", "name": "A", "theeth": 3}, "Row 9.*'theeth'"),
        (
            {"kind": "gear", "name": "A", "shaft": "In", "at": 5},
            "gear A is new, and has no module or teeth",
        ),
        ({**gear("A", "Inn", 9, 20)[0]}, "no 'Inn'.*In"),
        ({**gear("A", "In", 9, 20.5)[0]}, "teeth of A is 20.5.*whole"),
        ({**gear("A", "In", math.nan, 20)[0]}, "at of A"),
        ({**gear("A", "In", 9, 20, meshes="B")[0]}, "no 'B'"),
        ({**gear("In1", "In", 9, 20)[0]}, "In1 is in row 3.*Rename"),
        ({"kind": "bearing", "name": "A", "shaft": "In", "at": 0, "teeth": 4}, "takes no teeth"),
        ({"kind": "bearing", "name": "A", "shaft": "In", "at": 0, "in": "In"}, "A carries In"),
        ({"kind": "shaft", "name": "A", "axis": (0, 0, 0)}, "axis of A.*three numbers"),
        ({"kind": "shaft", "name": "A,B", "axis": "x"}, "no comma"),
        ({**gear("A", "In", "1.200", 20, "0,5")[0]}, "point in 1.200 may mark thousands"),
        ("gear", "must be a dictionary"),
    ],
)
def test_a_faulty_row_is_named_and_changes_nothing(table, document, row, words):
    before = snapshot(document)
    with pytest.raises(tw.InputError, match=words):
        table.lay_out([*PAIR, row])
    assert snapshot(document) == before


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("backlash:Whel", "no 'Whel'.*Wheel"),
        ("centre:Wheel", "Write centre:Pinion,Wheel"),
        ("backlash:Wheel:inch", "takes :deg, :arcmin"),
        ("backlash:Wheel:radial", "takes :deg"),
        ("offset:Out,Wheel", "names Out twice"),
        ("speed:backlash:Wheel", "no speed or ratio"),
    ],
)
def test_a_faulty_requirement_is_named(table, spec, words):
    with pytest.raises(tw.InputError, match=words):
        table.add_requirement(spec)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("Wheel.runout", "0.02", "'runout 0.02'"),
        ("Wheel.runout", "+0.02/0", "'runout 0.02'"),
        ("In1.clearance", "±0.01", "it is a clearance"),
        ("In1.bore", "H7", "size is not drawn"),
        ("Wheel.bore", "±0.01", "no dimension 'Wheel.bore'"),
    ],
)
def test_a_tolerance_that_could_be_misread_is_refused(table, name, text, words):
    with pytest.raises(tw.InputError, match=words):
        table.set_tolerance(name, text)


def test_the_command_line_takes_a_layout(document, tmp_path):
    document.saveAs(str(tmp_path / "empty.FCStd"))
    (tmp_path / "train.csv").write_text(
        "Kind;Name;Origin;Axis;Shaft;At (mm);Teeth;Module;Thinning;Notes\n"
        "shaft;In;;z\nshaft;=Out;60 0 0;z\n"
        "bearing;A;;;In;-20\nbearing;B;;;In;20\nbearing;C;;;=Out;-20\nbearing;D;;;=Out;1 in\n"
        "gear;Pinion;;;In;0;20;2;;bought\ngear;Wheel;;;=Out;0;40;2;0,1\n"
    )
    (tmp_path / "sizes.csv").write_text("dimension,tolerance\ngears.thickness,0/-0.06\n")
    options = "--layout train.csv --tolerances sizes.csv --measure backlash:Wheel:mm --hold In"
    outputs = "--group feature --json out.json --save out.FCStd --report out.pdf --pages"
    done = tolwb("analyze", "empty.FCStd", *options.split(), *outputs.split(), cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    (lost,) = json.loads((tmp_path / "out.json").read_text())["documents"][0]["studies"][0][
        "requirements"
    ]
    assert (lost["mean"], lost["sigma"]) == pytest.approx((0.16, 0.01 * math.sqrt(2)))
    assert {
        "name": "Wheel.pitch",
        "kind": "pitch point",
        "shaft": "=Out",
        "sensitivity": pytest.approx(2),
        "unit": "mm",
    } in lost["sections"]
    assert "Wheel.pitch" in done.stdout
    assert "teeth" in done.stdout
