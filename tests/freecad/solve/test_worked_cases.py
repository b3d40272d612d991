"""Whole analyses whose answers are known. Each test says from where."""

import math

import blocks
import Part
import pytest
from asking import analyze, ask, contributor, noted, sensitivities, suppress
from blocks import BOTTOM, LEFT, RIGHT, TOP, box
from FreeCAD import Placement, Rotation, Vector

import tolworkbench as tw
from tolworkbench.examples import slider_crank
from tolworkbench.examples.building import face_at


def test_excavator(excavator):
    """The rates were found by finite differences through FreeCAD's solver."""
    result = analyze(excavator.Assembly, "Bucket.Vertex41:z")
    (tip,) = result.requirements
    assert (result.mobility, result.redundancy) == (4, 8)
    assert result.held == ("Revolute", "Slider", "Slider001", "Slider002")
    assert tip.nominal == pytest.approx(830.77837, abs=5e-6)
    rates = [sensitivities(tip)[name] for name in result.held[1:]]
    assert rates == pytest.approx([8.370013, 7.331414, 2.079412], abs=5e-7)
    shares = [c.percent for c in tip.contributors]
    assert shares == pytest.approx(sorted(shares, reverse=True))
    assert sum(shares) == pytest.approx(100)


@pytest.mark.parametrize("degrees", [90, 40, 155, -70])
def test_slider_crank(document, degrees):
    """Closed form: x = r cos θ + √(l² - r² sin² θ)."""
    result = slider_crank.add_study(slider_crank.build(document, degrees=degrees)).analyze()
    (x,) = result.requirements
    sine, cosine = math.sin(math.radians(degrees)), math.cos(math.radians(degrees))
    root = math.sqrt(100**2 - (30 * sine) ** 2)
    crank, rod = cosine - 30 * sine**2 / root, 100 / root
    rates = sensitivities(x)
    assert (result.mobility, result.redundancy) == (1, 3)
    assert x.nominal == pytest.approx(30 * cosine + root)
    assert any("end float" in note for note in x.notes)
    assert rates["Crank.Axle-CrankPin"] == pytest.approx(crank)
    assert rates["Rod.CrankPin-Gudgeon"] == pytest.approx(rod)
    assert abs(rates["Axle"]) == pytest.approx(
        abs(math.radians(30 * sine * (1 + 30 * cosine / root)))
    )
    assert x.worst_case[1] - x.nominal == pytest.approx(0.1 * (abs(crank) + rod))
    assert x.rss[1] - x.nominal == pytest.approx(0.1 * math.hypot(crank, rod))


def test_slider_crank_in_figures(document):
    """The same closed form at 90°, rounded."""
    (x,) = slider_crank.add_study(slider_crank.build(document)).analyze().requirements
    assert round(x.nominal, 3) == 95.394
    assert [round(c.sensitivity, 4) for c in x.contributors[:2]] == [1.0483, -0.3145]
    assert [round(end - x.nominal, 3) for end in x.worst_case] == [-0.136, 0.136]


def test_lid_on_two_hinges(builder):
    """Two revolutes hold ten freedoms of a body that has six, and leave it one."""
    blocks.hinged_lid(builder)
    result = analyze(builder.assembly, "Lid.Vertex3:z")
    assert (result.mobility, result.redundancy, result.held) == (1, 5, ("HingeA",))
    spacing = contributor(result.requirements[0], "Lid.HingeA-HingeB.x")
    assert (spacing.nominal, spacing.misfit, spacing.sensitivity) == (pytest.approx(60), True, 0)
    # Each spacing is ±0.3, so the two hinges share 0.6.
    assert any("HingeA ±0.300 mm" in note for note in result.notes)


def test_cylinder_on_a_plane(builder):
    """The axis stands one radius high."""
    mantle = blocks.roller_on_plate(builder)
    for spec in (f"{mantle}:z", f"Plate.{TOP},{mantle}"):
        axis = ask(builder.assembly, spec, tolerances={"Roller.Contact.diameter": "±0.1"})
        assert axis.nominal == pytest.approx(5)
        assert axis.worst_case == pytest.approx((4.95, 5.05))


def test_a_stack_adds_its_heights(builder):
    """ISO 2768-m gives 10 and 20 ±0.2, and 5 ±0.1."""
    blocks.stack(builder)
    height = ask(builder.assembly, f"A.{BOTTOM},C.{TOP}:z")
    assert height.nominal == pytest.approx(35)
    assert height.worst_case == pytest.approx((34.5, 35.5))
    assert height.rss == pytest.approx((34.7, 35.3))
    assert [(c.nominal, c.origin) for c in height.contributors[:3]] == [
        (pytest.approx(size), "general") for size in (10, 20, 5)
    ]


@pytest.mark.parametrize(("general", "half"), [("f", 0.25), ("ISO 2768-c", 1.3), ("V", 2.5)])
def test_general_class(builder, general, half):
    """ISO 2768-1 table 1, for 10, 20 and 5."""
    blocks.stack(builder)
    study = tw.create_study(builder.assembly)
    study.add_requirement(f"A.{BOTTOM},C.{TOP}:z")
    study.general = general
    assert study.analyze().requirements[0].worst_case == pytest.approx((35 - half, 35 + half))


def test_unequal_deviations_shift_the_mean(builder):
    """10 +5/-1 has its middle at 12 and spans 6σ."""
    blocks.stack(builder, (5, 10))
    top = ask(builder.assembly, f"B.{TOP}:z", tolerances={f"B.OnA-{TOP}": "+5/-1"})
    assert (top.nominal, top.mean, top.sigma) == pytest.approx((15, 17, 1))


@pytest.mark.parametrize(
    ("limits", "cpk", "ppm", "passed"),
    [
        ((14.7, 15.2), 2 / 3, 24_100, False),
        ((14.7, None), 1, 1350, True),
        ((None, 15.2), 2 / 3, 22_750, False),
        ((15.1, None), -1 / 3, 841_345, False),
    ],
)
def test_capability(builder, limits, cpk, ppm, passed):
    """Tables of the normal distribution, for a mean of 15 and σ = 0.1."""
    blocks.stack(builder, (5, 10))
    top = ask(builder.assembly, f"B.{TOP}:z", tolerances={f"B.OnA-{TOP}": "±0.3"}, limits=limits)
    assert (top.cpk, top.ppm, top.passed) == (pytest.approx(cpk), pytest.approx(ppm, abs=1), passed)


@pytest.mark.parametrize(("length", "gap"), [(29, 1), (31, -1)])
def test_a_gap_between_faces_has_a_sign(builder, length, gap):
    """A block in a pocket of 30. Too long a block interferes, whichever face is picked first."""
    pocket = Part.makeBox(30, 20, 10, Vector(5, 0, 5))
    case = builder.part("Case", Part.makeBox(40, 20, 15).cut(pocket))
    block = box(builder, "Block", (length, 20, 10), (5, 0, 5))
    builder.ground(case)
    builder.joint("Fixed", "Seat", (case, face_at(case, (5, 10, 10))), (block, LEFT))
    faces = [f"Case.{face_at(case, (35, 10, 10))}", f"Block.{RIGHT}"]
    for spec in (",".join(faces), ",".join(faces[::-1])):
        found = ask(builder.assembly, spec)
        assert found.nominal == pytest.approx(gap)
        rates = {c.owner: c.sensitivity for c in found.contributors if c.percent}
        assert rates == pytest.approx({"Case": 1, "Block": -1})


def test_tilt_at_the_edge_of_a_gap_is_reported(builder):
    """A tilt of 1° over half of 40 mm is 0.349 mm at the edge, and nothing in the middle."""
    blocks.stack(builder)
    spec = f"A.{TOP},C.{BOTTOM}"
    tilt = {"B.OnA-OnB.ry": "±1", "B.OnA-OnB": "±0"}
    gap = ask(builder.assembly, spec, tolerances=tilt)
    assert gap.worst_case == pytest.approx((20, 20))
    assert any("from 19.6509 to 20.3491" in note for note in gap.notes)


def test_angle_and_rotation_of_a_wedge(builder):
    """A face at 30° whose shorter side is 40 long has ±0°30' in ISO 2768-m."""
    base = box(builder, "Base", (40, 30, 5), (0, 0, -5))
    rise = 40 * math.tan(math.radians(30))
    side = Part.makePolygon([Vector(), Vector(40, 0, 0), Vector(40, 0, rise), Vector()])
    wedge = builder.part("Wedge", Part.Face(side).extrude(Vector(0, 30, 0)))
    builder.ground(base)
    builder.joint("Fixed", "Seat", (base, TOP), (wedge, face_at(wedge, (20, 15, 0))))
    slope = f"Wedge.{face_at(wedge, (20, 15, rise / 2))}"
    angle, turn = analyze(builder.assembly, f"Base.{TOP},{slope}:angle", f"{slope}:ry").requirements
    assert (angle.unit, angle.worst_case) == ("deg", pytest.approx((29.5, 30.5)))
    assert turn.worst_case == pytest.approx((-0.5, 0.5))
    assert turn.contributors[0].sensitivity == pytest.approx(-1)


def test_joint_coordinate_of_a_four_bar(builder):
    """Closed form: the rocker turns by (coupler's stretch) / (its lever about the pivot)."""
    blocks.four_bar(builder)
    result = analyze(builder.assembly, "JD")
    coupler, rocker = Vector(80, 30, 0), Vector(-20, 60, 0)
    lever = rocker.cross(coupler).z / coupler.Length
    assert (result.mobility, result.redundancy, result.held) == (1, 3, ("JA",))
    rate = sensitivities(result.requirements[0])["Coupler.JB-JC"]
    assert rate == pytest.approx(math.degrees(1 / lever))


def test_named_holds_come_first(builder):
    blocks.four_bar(builder)
    result = analyze(builder.assembly, "JD", holds=["JD"], tolerances={"JD": "±0.5"})
    assert result.held == ("JD",)
    assert {n: s for n, s in sensitivities(result.requirements[0]).items() if s} == {
        "JD": pytest.approx(1)
    }


def test_a_rod_between_ball_joints_spins_idly(builder):
    """An RSSR loop has two freedoms, and in the plane it acts as the four-bar does."""
    blocks.four_bar(builder, kind={"JA": "Revolute", "JB": "Ball", "JC": "Ball", "JD": "Revolute"})
    result = analyze(builder.assembly, "JD")
    assert (result.mobility, result.redundancy, result.held) == (2, 0, ("JA",))
    lever = Vector(-20, 60, 0).cross(Vector(80, 30, 0).normalize()).z
    rate = sensitivities(result.requirements[0])["Coupler.JB-JC"]
    assert rate == pytest.approx(math.degrees(1 / lever))
    with pytest.raises(tw.ModelError, match=r"spins freely.*Hold JB"):
        analyze(builder.assembly, "Coupler.Vertex1:z")
    assert analyze(builder.assembly, "Coupler.Vertex1:z", holds=["JB"]).held == ("JA", "JB")


@pytest.mark.parametrize(("kind", "freedoms"), [("Fixed", (0, 6)), ("Revolute", (2, 4))])
def test_misfit_is_shared_and_warned_of(builder, kind, freedoms):
    """A plate on two equal spacers: by least norm each lifts the plate's middle by a half."""
    base = box(builder, "Base", (60, 10, 5), (0, 0, -5))
    plate = box(builder, "Plate", (60, 10, 5), (0, 0, 20))
    builder.ground(base)
    for name, x in (("Left", 0), ("Right", 50)):
        spacer = box(builder, name, (10, 10, 20), (x, 0, 0))
        shift = Placement(Vector(x - 25, 0, 0), Rotation())
        builder.joint(kind, f"{name}Foot", (base, TOP), (spacer, BOTTOM), Offset1=shift)
        builder.joint(kind, f"{name}Head", (plate, BOTTOM), (spacer, TOP), Offset1=shift)
    result = analyze(builder.assembly, f"Plate.{BOTTOM}:z", locating="joints")
    (height,) = result.requirements
    assert (result.mobility, result.redundancy) == freedoms
    for name in ("Left.LeftFoot-LeftHead", "Right.RightFoot-RightHead"):
        assert contributor(height, name).misfit
        assert contributor(height, name).sensitivity == pytest.approx(0.5)
    assert any("optimistic" in note for note in height.notes)


def test_several_grounds(builder):
    """A truss on two grounded supports. At 45° each bar lifts the apex by 1/√2 of its stretch."""
    pivots = {"JA": (0, 0, 0), "JB": (50, 50, 0), "JC": (100, 0, 0)}
    links = {"West": ["JA"], "Up": ["JA", "JB"], "Down": ["JB", "JC"], "East": ["JC"]}
    blocks.linkage(builder, pivots, links)
    builder.ground(builder.document.East)
    result = analyze(builder.assembly, "Up.Edge2:y")
    rates = sensitivities(result.requirements[0])
    assert result.mobility == 0
    assert (rates["Up.JA-JB"], rates["Down.JB-JC"]) == pytest.approx((0.5**0.5, 0.5**0.5))
    assert any("East, West" in note for note in result.notes)


def test_a_joint_between_two_grounded_parts(builder):
    _, second, _ = blocks.stack(builder)
    builder.ground(second)
    by_solids = ask(builder.assembly, f"C.{TOP}:z")
    assert by_solids.worst_case == pytest.approx((34.9, 35.1))
    assert noted(by_solids, "from where its loop meets the grounded part B")
    result = analyze(builder.assembly, f"C.{TOP}:z", locating="joints")
    assert result.redundancy == 6
    assert result.requirements[0].worst_case == pytest.approx((34.7, 35.3))


def test_a_suppressed_joint_is_left_out(builder):
    blocks.hinged_lid(builder)
    suppress(builder.document.HingeA)
    result = analyze(builder.assembly, "Lid.Vertex3:z")
    assert (result.redundancy, result.held) == (0, ("HingeB",))
    assert "Suppressed, and left out: HingeA." in result.notes


def test_near_a_dead_centre_the_linear_result_is_doubted(builder):
    blocks.four_bar(builder, c=(50, 16, 0))
    assert any("not linear" in note for note in ask(builder.assembly, "JD").notes)


def test_a_joint_at_its_dead_centre_is_passed_over(builder):
    """The crank and coupler are in line, so the rocker cannot drive. It comes first by name."""
    pivots = {"JB": (0, 0, 0), "JC": (20, 20, 0), "JD": (60, 60, 0), "JA": (100, 0, 0)}
    links = {"Frame": "BA", "Crank": "BC", "Coupler": "CD", "Rocker": "DA"}
    blocks.linkage(builder, pivots, {name: [f"J{p}" for p in own] for name, own in links.items()})
    result = analyze(builder.assembly, "JA")
    assert result.held == ("JB",)
    assert any(note.startswith("JA stands at a dead centre") for note in result.notes)
    with pytest.raises(tw.ModelError, match="JA stands at a dead centre"):
        analyze(builder.assembly, "JC", holds=["JA"])
