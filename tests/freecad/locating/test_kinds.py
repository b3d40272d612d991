"""Each kind of mate is found and gives the answer of a closed form, which each test states."""

import math

import Part
import pytest
from FreeCAD import Vector
from mated import (
    Bracket,
    Shop,
    block,
    deviations,
    effective,
    on_posts,
    ring,
    rod,
    screw,
    tongue_in_groove,
    zone,
)

import tolworkbench as tw


def only(study):
    (requirement,) = study.analyze().requirements
    return requirement


def kinds(study):
    return sorted(mate.kind for mate in study.mates() if mate.requirements)


@pytest.mark.parametrize("screws", [5, None])
def test_two_screws_swing_a_bar_by_their_levers(document, screws):
    """The tip is 140 and 90 from screws 50 apart, which have 0.25 of play and 0.1 of position."""
    shop = Bracket(document, screws=screws)
    shop.join_on_first_hole()
    tip = only(shop.study(shop.sideways, limits=(24, 26), tolerances=shop.positions(0.1)))
    levers = (140 + 90) / 50
    assert tip.play == pytest.approx(0.25 * levers, rel=1e-5)
    assert deviations(tip) == pytest.approx([-0.35 * levers, 0.35 * levers], rel=1e-4)
    assert (tip.nominal, tip.passed) == (pytest.approx(25), False)


def test_a_bar_lies_flat_however_its_holes_lean(document):
    shop = Bracket(document)
    shop.join_on_first_hole()
    assert only(shop.study(shop.lift, tolerances=shop.positions(0.3))).worst_case == pytest.approx(
        (0, 0), abs=1e-9
    )


def test_a_screw_that_may_lean_needs_the_clearance_of_the_fixed_fastener_rule(document):
    """ASME Y14.5, appendix B, with no projected zone: T1 + T2 (1 + 2 P / D)."""
    shop = Bracket(document)
    result = shop.study(shop.sideways, tolerances=shop.positions(0.3)).analyze()
    assert result.least_clearance == pytest.approx(0.3 + 0.3 * (1 + 2 * 5 / 12), rel=2e-3)
    assert result.goes_together is False


@pytest.mark.parametrize(
    ("tapped", "hole", "name", "clearance"),
    [
        (4.2, 5.5, "M5", 0.5),
        (5.0, 5.5, "M5", 0.5),
        (5.0, 6.6, "M6", 0.6),
        (6.6, 6.6, "M6", 1.2),
        (2.5, 3.2, "M3", 0.2),
        (5.105, 6.756, "1/4", 0.406),
    ],
)
def test_holes_in_line_imply_the_standard_screw(document, tapped, hole, name, clearance):
    """The holes are the tap drills and the clearance holes of ISO 273 and ASME B18.2.8."""
    shop = Bracket(document, hole=hole, tapped=tapped, screws=None)
    study = shop.study(shop.sideways)
    screws = [(m.screw, m.clearance) for m in study.mates() if m.kind == "screw"]
    assert screws == [(name, pytest.approx(clearance))] * 2
    tip = only(study)
    assert tip.play == pytest.approx(clearance / 2 * 4.6, rel=1e-5)
    assert any(f"size {name}" in note for note in tip.notes)


def test_a_bore_in_two_flanges_is_not_taken_for_a_screw(document):
    """Four M6 bolts in ⌀6.6 holes of both flanges allow 0.6, whatever bore runs through both."""
    shop, bolts = Shop(document), [(30, 0), (0, 30), (-30, 0), (0, -30)]
    for name, z in (("Lower", (-8, 0)), ("Upper", (0, 8))):
        shop.add(name, ring(80, 20, z).cut([rod(6.6, z, at) for at in bolts]), name == "Lower")
    rims = (shop.face(name, 0, 40, z) for name, z in (("Lower", -4), ("Upper", 4)))
    assert only(shop.study(",".join(rims) + ":x")).play == pytest.approx(0.6, rel=1e-5)


def dowelled(shop, second):
    """A bar on two ⌀5 dowels, 50 apart, with a plain hole at the first."""
    dowels = [rod(5, (0, 4), (x, 0)) for x in (10, 60)]
    shop.add("Plate", block((-20, 170), (-40, 40), (-12, 0)).fuse(dowels).removeSplitter(), True)
    shop.add("Bar", block((0, 150), (-15, 15), (0, 5)).cut([rod(5, (0, 5), (10, 0)), second]))
    shop.join("Fixed", "Dowel", *(shop.edge(name, 10, 2.5, 0) for name in ("Plate", "Bar")))
    sides = shop.face("Plate", 0, -40, -3), shop.face("Bar", 5, -15, 2)
    return sides, f"{sides[0]},{shop.vertex('Bar', 150, -15, 0)}"


def slot(width):
    ends = [rod(width, (0, 5), (x, 0)) for x in (57, 63)]
    return block((57, 63), (-width / 2, width / 2), (0, 5)).fuse(ends)


def test_two_tight_dowels_carry_the_load_by_their_levers(document):
    shop = Shop(document)
    sides, tip = dowelled(shop, rod(5, (0, 5), (60, 0)))
    places = [
        f"{side},{shop.face(side.partition('.')[0], x, -2.5, 2)}"
        for side in sides
        for x in (10, 60)
    ]
    result = only(shop.study(tip, tolerances=dict.fromkeys(places, "±0.02")))
    assert deviations(result) == pytest.approx([-0.04 * 4.6, 0.04 * 4.6], rel=1e-4)


def test_a_pin_in_a_slot_holds_one_direction_within_its_clearance(document):
    """The slot is 0.2 wider than its dowel, whose lever is 140 / 50."""
    shop = Shop(document)
    study = shop.study(dowelled(shop, slot(5.2))[1])
    assert only(study).play == pytest.approx(0.1 * 2.8, rel=1e-5)
    assert {"pin", "slot"} <= set(kinds(study))


@pytest.mark.parametrize("joint", ["Slider", "Fixed", None])
def test_a_tongue_floats_between_toleranced_walls(document, joint):
    """One wall of each part is placed, so the step is their errors plus 0 to the clearance."""
    shop = Shop(document)
    groove, tongue = tongue_in_groove(shop)
    if joint:
        shop.join(joint, "Guide", *(shop.edge(name, 20, -6, -5) for name in ("Rail", "Slide")))
    sides = shop.face("Rail", 20, -25, -7), shop.face("Slide", 20, -25, 5)
    tolerances = {",".join(groove): "+0.2/+0.05", ",".join(tongue): "-0.05/-0.1"}
    tolerances |= {
        f"{side},{walls[0]}": "±0.03" for side, walls in zip(sides, (groove, tongue), strict=True)
    }
    step = only(shop.study(",".join(sides) + ":y", tolerances=tolerances))
    assert step.worst_case == pytest.approx((-0.06, 0.06 + 0.3))
    assert (step.mean, step.play) == pytest.approx((0.1, 0.1))


def test_a_tongue_that_is_drawn_off_centre_floats_about_the_middle(document):
    """It is 0.1 from one wall and 0.3 from the other, so it can go from -0.1 to 0.3."""
    shop = Shop(document)
    groove, tongue = tongue_in_groove(shop, tongue=(-5.9, 5.7))
    study = shop.study(
        f"{groove[0]},{tongue[1]}:y", tolerances={",".join(w): "±0" for w in (groove, tongue)}
    )
    study.samples = 4000
    wall = only(study)
    assert (wall.nominal, *deviations(wall)) == pytest.approx((11.7, -0.1, 0.3))
    assert wall.monte_carlo.mean == pytest.approx(11.8, abs=0.01)


def test_a_tongue_that_touches_one_wall_is_seated_on_it(document):
    shop = Shop(document)
    groove, tongue = tongue_in_groove(shop, tongue=(-6, 5.5))
    gap = only(shop.study(f"{groove[1]},{tongue[1]}"))
    assert effective(gap) == [("Rail", 12, 1), ("Slide", 11.5, -1)]
    assert not gap.play


def test_untoleranced_walls_that_both_touch_give_the_nearer_one(document):
    shop = Shop(document)
    tongue_in_groove(shop)
    step = only(shop.study(f"{shop.face('Rail', 20, 25, -7)},{shop.face('Slide', 20, 25, 5)}:y"))
    assert effective(step) == [("Rail", 19, -1), ("Slide", 19, 1)]
    assert any("nearer wall" in note for note in step.notes)


def test_a_key_stops_a_hub_from_turning_within_its_clearance(document):
    """The key is 0.1 narrower than the hub's keyway, whose walls reach up to the radius 12."""
    shop = Shop(document)
    shop.add(
        "Shaft", rod(20, (0, 40)).fuse(block((5, 12), (-3, 3), (10, 30))).removeSplitter(), True
    )
    shop.add("Hub", ring(50, 20, (10, 30)).cut(block((0, 12.5), (-3.05, 3.05), (10, 30))))
    study = shop.study(shop.face("Hub", 0, 25, 20) + ":rz")
    assert only(study).play == pytest.approx(math.degrees(0.05 / 12), rel=0.01)
    assert kinds(study) == ["pin", "walls"]


def in_two_walls(shop, bore=16.04):
    """A shaft 140 long in walls from 0 to 10 and from 70 to 80. Return the walls' heights."""
    frame = block((-25, 25), (-40, 25), (0, 80)).cut(
        [block((-25, 25), (-30, 25), (10, 70)), rod(bore, (0, 80))]
    )
    shop.add("Frame", frame, is_ground=True)
    shop.add("Shaft", rod(16, (0, 140)))
    foot = shop.face("Frame", 0, -40, 5)
    return foot, [f"{foot},{shop.face('Frame', 0, bore / 2, z)}" for z in (5, 75)]


@pytest.mark.parametrize("joints", [1, 2])
def test_a_shaft_leans_until_the_outer_ends_of_its_bearings_touch(document, joints):
    """The end is 140 and 60 from contacts that are 80 apart."""
    shop = Shop(document)
    foot, heights = in_two_walls(shop)
    shop.join("Revolute", "Near", shop.edge("Frame", 0, 8.02, 0), shop.edge("Shaft", 0, 8, 0))
    if joints == 2:
        shop.join(
            "Cylindrical", "Far", shop.edge("Frame", 0, 8.02, 70), shop.face("Shaft", 0, 8, 70)
        )
    end = only(
        shop.study(
            f"{foot},{shop.face('Shaft', 0, 0, 140)}:y", tolerances=dict.fromkeys(heights, "±0.05")
        )
    )
    assert effective(end) == [("Frame", 40, -0.75), ("Frame", 40, 1.75)]
    assert deviations(end) == pytest.approx([-0.07 * 2.5, 0.07 * 2.5], rel=1e-4)


def test_a_revolute_across_a_bearing_runs_on_the_bearing(document):
    """The ring's bore is ⌀0.04 off its outside, and the joint knows nothing of the ring."""
    shop = Shop(document)
    shop.add("Frame", ring(60, 30, (0, 20)), is_ground=True)
    shop.add("Ring", ring(30, 12, (0, 20)))
    shop.add("Shaft", rod(12, (0, 20)))
    shop.join("Revolute", "Run", shop.edge("Frame", 0, 30, 0), shop.edge("Shaft", 0, 6, 0))
    eccentric = {
        shop.face("Ring", 0, 6, 10): zone("coaxiality ⌀0.04", shop.face("Ring", 0, 15, 10))
    }
    study = shop.study(
        f"{shop.face('Frame', 0, 15, 10)},{shop.face('Shaft', 0, 6, 10)}:x", tolerances=eccentric
    )
    study.sweep("Run", 0, 270, 4)
    offset = only(study)
    assert [high for _, high in offset.sweep.worst_case] == pytest.approx([0.02] * 4, rel=1e-3)


def test_a_shaft_is_held_by_its_shoulder_wherever_its_joint_was_picked(document):
    """The joint is on the flush ends, but the collar lies on the far face of the frame."""
    shop = Shop(document)
    shop.add("Frame", ring(50, 12, (0, 30)), is_ground=True)
    shop.add("Shaft", rod(12, (0, 70)).fuse(rod(20, (30, 34))).removeSplitter())
    shop.join("Revolute", "Run", *(shop.edge(name, 0, 6, 0) for name in ("Frame", "Shaft")))
    end = only(shop.study(f"{shop.face('Frame', 0, 20, 30)},{shop.face('Shaft', 0, 0, 70)}"))
    assert effective(end) == [("Shaft", 40, 1)]
    assert not end.warnings


def test_a_long_bore_holds_the_tilt_before_its_shoulder_and_a_flange_before_its_spigot(document):
    """The seat may be 0.1 out of square over ⌀100. Only the flange follows it."""
    tilts = []
    for flange, length in ((24, 60), (100, 5)):
        shop = Shop(document)
        shop.add("Body", ring(100, 20, (-60, 0)), is_ground=True)
        shop.add("Plug", rod(20, (-length, 0)).fuse(rod(flange, (0, 6))).removeSplitter())
        bore = shop.face("Body", 0, 10, -30)
        square = {shop.face("Body", 0, 30, 0): zone("perpendicularity 0.1", bore)}
        study = shop.study(f"{bore},{shop.face('Plug', 0, 0, 6)}:rx", tolerances=square)
        tilts.append(only(study).worst_case[1])
    assert tilts == pytest.approx([0, math.degrees(0.1 / 100)], abs=1e-5)


@pytest.mark.parametrize("is_on_face", [False, True])
def test_a_cone_sinks_by_its_diameters_over_its_taper(document, is_on_face):
    """In a taper of 1 in 5, an error of 0.04 on either diameter moves the plug by 0.2."""
    shop, cone = Shop(document), Part.makeCone(7, 10, 30, Vector(0, 0, -30))
    shop.add("Hub", rod(50, (-30, 0)).cut(cone), is_ground=True)
    shop.add("Plug", cone.fuse(rod(20, (0, 15))).removeSplitter())
    sizes = [
        shop.face(n, 0, 8.5, -15) if is_on_face else shop.edge(n, 0, 10, 0) for n in ("Hub", "Plug")
    ]
    study = shop.study(
        f"{shop.face('Hub', 0, 20, 0)},{shop.face('Plug', 0, 0, 15)}",
        tolerances=dict.fromkeys(sizes, "±0.04"),
    )
    assert effective(only(study)) == [("Hub", 20, -5), ("Plug", 15, 1), ("Plug", 20, 5)]
    assert kinds(study) == ["cone"]


def test_a_roller_on_two_rollers_rises_by_their_diameters(document):
    """Three equal rollers make a triangle with sides of 20, and walls hold the lower two."""
    shop, rise = Shop(document), 10 * math.sqrt(3)
    shop.add(
        "Tray", block((-25, 25), (-5, 15), (0, 30)).cut(block((-20, 20), (0, 15), (0, 30))), True
    )
    for name, at in (("Left", (-10, 10)), ("Right", (10, 10)), ("Top", (0, 10 + rise))):
        shop.add(name, rod(20, (0, 30), at))
    study = shop.study(f"{shop.face('Tray', 0, 0, 5)},{shop.face('Top', 0, 20 + rise, 5)}")
    study.set_mate(f"{shop.face('Left', -20, 10, 5)}/{shop.face('Right', 20, 10, 5)}", "off")
    rates = {c.owner: c.sensitivity for c in only(study).contributors if c.kind == "diameter"}
    assert rates["Top"] == pytest.approx(0.5 / math.cos(math.pi / 6))
    assert rates["Left"] == pytest.approx(
        0.25 + 0.25 / math.cos(math.pi / 6) + 0.25 * math.tan(math.pi / 6)
    )


def test_a_ball_on_a_face_stands_at_its_radius(document):
    shop = Shop(document)
    shop.add("Table", block((-20, 20), (-20, 20), (-5, 0)), is_ground=True)
    shop.add("Ball", Part.makeSphere(6, Vector(3, 4, 6)))
    assert effective(only(shop.study(f"{shop.face('Table', 0, 0, 0)},Ball.Face1"))) == [
        ("Ball", 12, 0.5)
    ]


def test_a_plate_rests_on_the_higher_diagonal_of_four_posts(document):
    """The greater of two normal means has the mean σ / √(2π), and 1 - 1/π of their variance."""
    shop = Shop(document)
    lengths = on_posts(shop, [(x, y) for x in (-45, 45) for y in (-25, 25)])
    plate = shop.face("Plate", 0, 0, 8)
    study = shop.study(plate + ":z", plate + ":rx", tolerances=dict.fromkeys(lengths, "±0.12"))
    study.samples = 40_000
    result = study.analyze()
    height, tilt = result.requirements
    assert height.monte_carlo.mean - 8 == pytest.approx(0.04 / math.sqrt(2 * math.pi), rel=0.03)
    assert height.monte_carlo.sigma == pytest.approx(
        0.04 * math.sqrt((1 - 1 / math.pi) / 2), rel=0.02
    )
    assert height.worst_case == pytest.approx((7.88, 8.12))
    assert tilt.worst_case[1] == pytest.approx(math.degrees(0.24 / 50))
    assert abs(tilt.monte_carlo.mean) < 0.02 * tilt.monte_carlo.sigma
    assert "sampled mean of 8.01" in height.warnings[0]
    assert result.goes_together is True
    assert not height.monte_carlo.strained


def test_a_lid_rests_on_the_higher_of_its_box_and_what_is_in_it(document):
    """The box is 20 ±0.1 deep and the bush 20 0/-0.3, so the lid is never lower than 19.9."""
    shop = Shop(document)
    shop.add("Box", rod(60, (-5, 20)).cut(rod(40, (0, 20))), is_ground=True)
    shop.add("Bush", ring(20, 10, (0, 20)))
    shop.add("Lid", rod(60, (20, 24)))
    floor = shop.face("Box", 0, 15, 0)
    tolerances = {
        f"{floor},{shop.face('Box', 0, 25, 20)}": "±0.1",
        ",".join(shop.face("Bush", 0, 7, z) for z in (0, 20)): "0/-0.3",
    }
    lid = only(shop.study(f"{floor},{shop.face('Lid', 0, 0, 20)}", tolerances=tolerances))
    assert lid.worst_case == pytest.approx((19.9, 20.1))


def test_a_stack_that_fills_its_pocket_lies_on_the_nearer_end(document):
    shop = Shop(document)
    shop.add("Clamp", block((0, 30), (0, 30), (-5, 35)).cut(block((5, 30), (0, 30), (0, 30))), True)
    shop.add("Thin", block((8, 28), (2, 28), (0, 8)))
    shop.add("Thick", block((8, 30), (0, 30), (8, 30)))
    step = only(shop.study(f"{shop.face('Clamp', 10, 10, -5)},{shop.face('Thick', 29, 1, 8)}:z"))
    assert effective(step) == [("Clamp", 5, 1), ("Thin", 8, 1)]
    assert any("no room to spare" in text for text in step.warnings)


def cut_in_pieces(at):
    """A ⌀5.5 hole of seven faces: three sectors above, and four below."""
    sectors = []
    for low, high, count in ((0, 2, 4), (2, 5, 3)):
        for index in range(count):
            sector = Part.makeCylinder(
                2.75, high - low, Vector(*at, low), Vector(0, 0, 1), 360 / count
            )
            sectors.append(
                sector.rotated(Vector(*at, 0), Vector(0, 0, 1), 17 + 360 * index / count)
            )
    return sectors


HOLES = {
    "in pieces": lambda bar, at: bar.cut(cut_in_pieces(at)),
    "with a keyway": lambda bar, at: bar.cut(
        [rod(5.5, (0, 5), at), block((at[0], at[0] + 4), (-1, 1), (0, 5))]
    ),
    "a B-spline": lambda bar, at: bar.cut(rod(5.5, (-1, 6), at).toNurbs()),
    "all B-splines": lambda bar, at: bar.cut(rod(5.5, (0, 5), at)).toNurbs(),
}


@pytest.mark.parametrize("form", HOLES)
def test_a_hole_is_found_however_it_is_modelled(document, form):
    shop, bar = Shop(document), block((0, 150), (-15, 15), (0, 5))
    places = [(10, 0), (60, 0)]
    shop.add(
        "Plate",
        block((-20, 170), (-40, 40), (-12, 0)).cut([rod(4.2, (-12, 0), at) for at in places]),
        True,
    )
    shop.add("Bar", HOLES[form](bar.cut(rod(5.5, (0, 5), places[0])), places[1]))
    for number, at in enumerate(places):
        shop.add(f"Screw{number}", screw(5, (-9, 5), at))
    study = shop.study(f"{shop.face('Plate', 0, -40, -3)},{shop.vertex('Bar', 150, -15, 0)}")
    assert only(study).play == pytest.approx(0.25 * 4.6, rel=1e-3)
    assert [mate.parts for mate in study.mates() if mate.kind == "pin"] == [
        ("Bar", "Screw0"),
        ("Bar", "Screw1"),
    ]


def test_a_lid_that_rests_on_its_box_still_opens(document):
    shop = Shop(document)
    shop.add("Box", block((0, 60), (-30, 0), (0, 40)).fuse(rod(6, (0, 40), (-4, 0))), True)
    shop.add("Lid", block((1, 60), (0, 3), (0, 40)).fuse(rod(6, (40, 50), (-4, 0))))
    shop.join("Revolute", "Hinge", *(shop.edge(name, -4, 3, 40) for name in ("Box", "Lid")))
    study = shop.study(shop.vertex("Lid", 60, 3, 0) + ":y")
    study.sweep("Hinge", 0, 90, 2)
    assert only(study).sweep.status == ("ok", "ok")
    (resting,) = [mate for mate in study.mates() if not mate.is_on]
    assert resting.kind == "seat"
    assert "move on each other" in resting.reason


def test_the_measured_faces_are_never_a_seat(document):
    """The lid is drawn on the bush, but the box carries it, so the gap is box less bush."""
    shop = Shop(document)
    shop.add("Box", rod(60, (-5, 20)).cut(rod(40, (0, 20))), is_ground=True)
    shop.add("Bush", ring(20, 10, (0, 20)))
    shop.add("Lid", rod(60, (20, 24)))
    gap = only(shop.study(f"{shop.face('Bush', 0, 7, 20)},{shop.face('Lid', 0, 0, 20)}"))
    assert effective(gap) == [("Box", 20, 1), ("Bush", 20, -1)]


def test_a_freedom_that_only_a_joint_holds_is_a_warning_and_one_that_nothing_holds_is_refused(
    document,
):
    shop = Shop(document)
    shop.add("Table", block((0, 60), (0, 60), (-5, 0)), is_ground=True)
    shop.add("Block", block((10, 30), (10, 30), (0, 9)))
    height = f"{shop.face('Table', 5, 5, 0)},{shop.face('Block', 20, 20, 9)}"
    study = shop.study(height, f"{shop.face('Table', 0, 5, -2)},{shop.face('Block', 10, 20, 4)}:x")
    with pytest.raises(tw.ModelError, match=r"slides along \(-?1, 0, 0\).*no mate or joint"):
        study.analyze()
    shop.join("Fixed", "Glue", shop.face("Table", 5, 5, 0), shop.face("Block", 20, 20, 0))
    height, step = study.analyze().requirements
    assert not height.warnings
    assert "hold them exactly as drawn: Glue" in step.warnings[0]


@pytest.mark.parametrize(("hole", "play"), [(4.2, 0.25), (5.5, 0.5)])
@pytest.mark.parametrize("x", [57, 60])
def test_a_hole_under_a_slot_implies_a_screw(document, hole, play, x):
    """An M5 has 0.25 each way in a slot of 5.5, and as much again if the hole is not tapped."""
    shop = Shop(document)
    bores = [rod(4.2, (-12, 0), (10, 0)), rod(hole, (-12, 0), (x, 0))]
    shop.add("Plate", block((-20, 170), (-40, 40), (-12, 0)).cut(bores), is_ground=True)
    shop.add("Bar", block((0, 150), (-15, 15), (0, 5)).cut([rod(5.5, (0, 5), (10, 0)), slot(5.5)]))
    study = shop.study(f"{shop.face('Plate', 0, -40, -3)},{shop.vertex('Bar', 150, -15, 0)}")
    lever = 140 / (x - 10)
    assert only(study).play == pytest.approx(play * lever + 0.25 * (lever - 1), rel=1e-5)
    (mate,) = (mate for mate in study.mates() if mate.kind == "slot")
    assert (mate.screw, mate.clearance) == ("M5", pytest.approx(2 * play))
    study.set_mate(mate.name, "M4")
    assert [m.clearance for m in study.mates() if m.kind == "slot"] == [pytest.approx(hole - 2.5)]


def test_a_hole_under_a_blind_groove_implies_no_screw(document):
    shop = Shop(document)
    shop.add("Plate", block((0, 90), (-40, 40), (-12, 0)).cut(rod(4.2, (-12, 0), (60, 0))), True)
    shop.add("Bar", block((0, 90), (-15, 15), (0, 9)).cut(slot(5.5)))
    assert [mate.kind for mate in shop.study().mates()] == ["seat"]
