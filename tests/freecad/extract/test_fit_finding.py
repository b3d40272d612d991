"""Screws, bushes, steps and rails: which faces make a joint's fit, and who shares its clearance.

Expected values are closed forms. A journal of length L and room r lets a point at d from its middle
move by r × 2d / L.
"""

import math

import Part
import pytest
from FreeCAD import Vector

import tolworkbench as tw


def rod(diameter, low, high, x=0):
    return Part.makeCylinder(diameter / 2, high - low, Vector(x, 0, low))


def tube(outer, inner, low, high):
    return rod(outer, low, high).cut(rod(inner, low, high))


def block(low, high, *holes):
    return Part.makeBox(100, 60, high - low, Vector(-50, -30, low)).cut(list(holes))


def rim(part, diameter, z, x=0):
    return next(
        (part, f"Edge{number}")
        for number, edge in enumerate(part.Shape.Edges, 1)
        if isinstance(edge.Curve, Part.Circle)
        and math.isclose(edge.Curve.Radius, diameter / 2)
        and (edge.Curve.Center - Vector(x, 0, z)).Length < 1e-6
    )


def studied(builder, end, component="x"):
    study = tw.create_study(builder.assembly)
    study.add_requirement(f"{end[0].Name}.{end[1]}:{component}")
    return study


def play(study):
    return study.analyze().requirements[0].play


def says(study, words):
    return any(words in note for note in study.analyze().notes)


def screwed(builder, places, tapped=6, hole=6.6, bore=0):
    """A lid on M6 screws, whose heads of 10 lie in counterbores of 11."""
    base = builder.part("Base", block(-20, 0, *(rod(tapped, -15, 0, x) for x in places)))
    drills = [rod(*sizes, x) for x in places for sizes in ((hole, 0, 6), (11, 6, 12))]
    lid = builder.part("Lid", block(0, 12, *drills))
    builder.ground(base)
    for number, x in enumerate(places):
        shape = rod(6, -10, 6, x).fuse(rod(10, 6, 12, x))
        screw = builder.part(f"Screw{number}", shape.cut(rod(bore, -10, 12, x)) if bore else shape)
        builder.joint("Fixed", f"Clamp{number}", rim(base, tapped, 0, x), rim(lid, hole, 0, x))
        builder.joint("Fixed", f"Head{number}", rim(lid, hole, 6, x), rim(screw, 6, 6, x))
    return studied(builder, rim(lid, 11, 12, places[0]), "y")


@pytest.mark.parametrize(("tapped", "bore"), [(6, 0), (5, 0), (5, 4.5)])
def test_a_counterbored_screw_is_fitted_by_its_shank(builder, tapped, bore):
    """(6.6 - 6) / 2, whatever size the thread is drawn at, and though the screw be hollow."""
    (lid,) = screwed(builder, [0], tapped, bore=bore).analyze().requirements
    assert lid.play_shares == pytest.approx({"Head0": 0.3})


def test_two_holes_are_not_fitted_by_their_counterbores(builder):
    """Each plate shifts on a bolt of 6: (6.6 - 6) / 2 + (6.4 - 6) / 2."""
    base = builder.part("Base", block(-12, 0, rod(6.4, -6, 0), rod(11, -12, -6)))
    lid = builder.part("Lid", block(0, 12, rod(6.6, 0, 6), rod(11, 6, 12)))
    builder.ground(base)
    builder.joint("Fixed", "Bolt", rim(base, 6.4, 0), rim(lid, 6.6, 0))
    study = studied(builder, rim(lid, 11, 12))
    study.set_fit("Bolt", "±0 | 6 ±0")
    assert play(study) == pytest.approx(0.5)
    assert not says(study, "check its size")


@pytest.mark.parametrize("tapped", [5, 6, 6.6])
@pytest.mark.parametrize("hole", [6.3, 6.6])
def test_the_least_clearance_is_a_joints_total(builder, tapped, hole):
    """Two pitches of 60 ±0.3 differ by 0.6, and each end takes half its total clearance."""
    study = screwed(builder, [-30, 30], tapped, hole)
    # By the solids, each clearance hole on a screw is a fit of its own.
    assert study.analyze().least_clearance == pytest.approx(0.3 if tapped > 6 else 0.6, rel=1e-4)
    assert study.analyze().goes_together is (hole + max(tapped, 6) - 12 > 0.59)
    study.locating = "joints"
    result = study.analyze()
    assert result.least_clearance == pytest.approx(0.6, rel=1e-4)
    assert result.goes_together is (hole + max(tapped, 6) - 12 > 0.59)
    assert any("stay tight" in note for note in result.notes) is (tapped <= 6)


def test_a_tapped_hole_takes_no_share_of_a_total(builder):
    study = screwed(builder, [0])
    study.set_fit("Clamp0", "0.3")
    assert [fit.clearance[1] for fit in study.analyze().fits] == pytest.approx([0, 0.3])


@pytest.mark.parametrize("is_swapped", [False, True])
@pytest.mark.parametrize("is_seat_swapped", [False, True])
@pytest.mark.parametrize(("outer", "is_on_shaft"), [(12, False), (26, False), (12, True)])
def test_a_shaft_runs_in_the_bush_of_its_housing(
    builder, outer, is_on_shaft, is_seat_swapped, is_swapped
):
    """The tip, 90 from the middle, has 0.05 × 9 from the running fit and 0.02 from the seat.

    By the solids, nothing keeps the bush upright either, so the seat also counts nine times.
    """
    gaps = (0.1, 0.04) if is_on_shaft else (0.04, 0.1)
    bore, inner = outer + gaps[0], 10 + gaps[1]
    housing = builder.part("Housing", block(0, 20, rod(bore, 0, 20)))
    bush = builder.part("Bush", tube(outer, inner, 0, 20))
    shaft = builder.part("Shaft", rod(10, 0, 100))
    builder.ground(housing)
    ends = [rim(housing, bore, 0), rim(shaft, 10, 0)]
    seat = [ends[is_on_shaft], rim(bush, outer, 0)]
    builder.joint("Fixed", "Seat", *(seat[::-1] if is_seat_swapped else seat))
    builder.joint("Revolute", "Run", *(ends[::-1] if is_swapped else ends))
    study = studied(builder, rim(shaft, 10, 100))
    study.add_requirement(f"Bush.{seat[1][1]},Shaft.{ends[1][1]}:x")
    assert study.analyze().requirements[0].play_shares == pytest.approx({"Run": 0.45, "Seat": 0.18})
    study.locating = "joints"
    tip, across = study.analyze().requirements
    assert tip.play_shares == pytest.approx({"Run": 0.45, "Seat": 0.02})
    # Between the bush and the shaft there is only one of the two fits.
    assert across.play == pytest.approx(0.02 if is_on_shaft else 0.05)
    assert says(study, "is taken to run on Bush")
    study.set_fit("Run", "0.2")
    assert play(study) == pytest.approx(0.9 + 0.02)


@pytest.mark.parametrize("is_at_bush", [False, True])
def test_a_second_bush_needs_a_joint_only_where_the_joints_locate(builder, is_at_bush):
    """One bush gives 0.05 × 145 / 5 at the tip, and both 0.05 × 100 / 50."""
    housing = builder.part("Housing", block(0, 100, rod(12, 0, 100)))
    shaft = builder.part("Shaft", rod(10, 0, 150))
    near, far = (builder.part(n, tube(12, 10.1, z, z + 10)) for n, z in (("Near", 0), ("Far", 90)))
    builder.ground(housing)
    for bush, z in ((near, 0), (far, 100)):
        builder.joint("Fixed", f"{bush.Name}Seat", rim(housing, 12, z), rim(bush, 12, z))
    builder.joint("Revolute", "Run", rim(near if is_at_bush else housing, 12, 0), rim(shaft, 10, 0))
    study = studied(builder, rim(shaft, 10, 150))
    assert play(study) == pytest.approx(0.1, rel=1e-5)
    study.locating = "joints"
    assert play(study) == pytest.approx(1.45)
    assert says(study, "Shaft also bears in Far.")
    builder.joint("Cylindrical", "Steady", rim(far, 10.1, 100), rim(shaft, 10, 150))
    assert play(study) == pytest.approx(0.1, rel=1e-5)
    assert not says(study, "also bears")


def test_a_stepped_shaft_is_fitted_at_its_joint(builder):
    """The land at the joint gives 0.1 × 145 / 5; with both, 0.05 × 1.5 + 0.1 × 0.5."""
    holes = rod(20.2, 0, 10), rod(50, 10, 90), rod(15.1, 90, 100)
    housing = builder.part("Housing", block(0, 100, *holes))
    shaft = builder.part("Shaft", rod(20, 0, 10).fuse([rod(24, 10, 90), rod(15, 90, 150)]))
    builder.ground(housing)
    builder.joint("Revolute", "Run", rim(housing, 20.2, 0), rim(shaft, 20, 0))
    study = studied(builder, rim(shaft, 15, 150))
    assert play(study) == pytest.approx(0.125, rel=1e-5)
    study.locating = "joints"
    assert play(study) == pytest.approx(2.9)
    assert says(study, "(15 in 15.1) on the axis of Run. That is left out")
    builder.joint("Cylindrical", "Steady", rim(housing, 15.1, 90), rim(shaft, 15, 90))
    assert play(study) == pytest.approx(0.125, rel=1e-5)
    assert not says(study, "also bears")


def clevis(builder, kind="Fixed", bore=10.2):
    """A link that is jointed to a fork, on a pin of 10 that is too."""
    fork = builder.part("Fork", Part.makeCompound([tube(30, bore, z, z + 10) for z in (0, 30)]))
    pin, link = builder.part("Pin", rod(10, -5, 40)), builder.part("Link", tube(30, 10, 10, 30))
    builder.ground(fork)
    builder.joint(kind, "Seat", rim(fork, bore, 40), rim(pin, 10, 40))
    builder.joint("Revolute", "Run", rim(fork, bore, 10), rim(link, 10, 10))
    return studied(builder, rim(link, 10, 10))


def test_a_total_clearance_on_a_modelled_pin(builder):
    """The link shifts by half the total, and each joint answers for what it sets."""
    study = clevis(builder)
    study.locating = "joints"

    def shares():
        return study.analyze().requirements[0].play_shares

    assert shares() == pytest.approx({"Seat": 0.1})
    study.set_fit("Run", "0.1")
    assert shares() == pytest.approx({"Run": 0.05})
    study.set_fit("Seat", "0.02")
    assert shares() == pytest.approx({"Run": 0.04, "Seat": 0.01})
    with pytest.raises(tw.InputError, match=r"Run.fit .* cannot include that of Seat.fit"):
        study.set_fit("Seat", "0.2")
    study.set_fit("Seat", "10 H7/g6")
    assert shares() == pytest.approx({"Run": 0.05, "Seat": 0.017 / 2})
    assert says(study, "Run.fit does not cover the hole that Seat.fit sets")


def test_a_default_that_counts_twice_is_named(builder):
    """The link's end is within both journals, so it shifts by 0.05 in each."""
    study = clevis(builder, "Revolute", 10)
    study.clearance = 0.1
    assert play(study) == pytest.approx(0.1)
    study.locating = "joints"
    assert play(study) == pytest.approx(0.1)
    assert says(study, "these have it twice: Run.")


@pytest.mark.parametrize(("has_second", "roll"), [(True, 0.1 / 60), (False, 0)])
def test_a_round_slider_rolls_as_far_as_its_second_rail_allows(builder, has_second, roll):
    """The two bores go 0.05 opposite ways, 60 apart."""
    places = (-30, 30)
    frame = builder.part("Frame", Part.makeCompound([rod(10, 0, 200, x) for x in places]))
    carriage = builder.part("Carriage", block(80, 120, *(rod(10.1, 0, 200, x) for x in places)))
    builder.ground(frame)
    for kind, x in list(zip(("Slider", "Cylindrical"), places, strict=True))[: 1 + has_second]:
        builder.joint(kind, f"{kind}Rail", rim(frame, 10, 200, x), rim(carriage, 10.1, 120, x))
    study = studied(builder, (carriage, "Vertex1"), "rz")
    assert math.radians(play(study)) == pytest.approx(0.1 / 60, rel=1e-5)
    study.locating = "joints"
    assert math.radians(play(study)) == pytest.approx(roll, rel=1e-5)
    assert says(study, "Sliders are round")
    if has_second:
        study.samples = 4000
        most = study.analyze().requirements[0].monte_carlo.max
        assert 0.8 * roll < math.radians(most) < 1.01 * roll


def test_a_screw_that_is_free_to_spin_does_not_let_a_fixed_lid_tilt(builder):
    """Each of two holes of 6.6 shifts by 0.3 on the screw, and the lid stays flat."""
    base = builder.part("Base", block(-5, 0, rod(6.6, -5, 0)))
    lid = builder.part("Lid", block(0, 3, rod(6.6, 0, 3)))
    screw = builder.part("Screw", rod(6, -8, 3))
    builder.ground(base)
    builder.joint("Fixed", "Clamp", rim(base, 6.6, 0), rim(lid, 6.6, 0))
    builder.joint("Revolute", "Head", rim(lid, 6.6, 3), rim(screw, 6, 3))
    (corner,) = studied(builder, (lid, "Vertex1"), "x").analyze().requirements
    assert corner.play == pytest.approx(0.6)
    assert corner.play_components["z"] == pytest.approx(0)


@pytest.mark.parametrize("name", ["Above", "Under"])
def test_a_washer_that_is_fixed_at_a_pivot_takes_none_of_its_play(builder, name):
    """Half of the default clearance, whichever joint's name comes first."""
    fork, link = (
        builder.part("Fork", tube(30, 10, 0, 10)),
        builder.part("Link", tube(30, 10, 10, 20)),
    )
    washer = builder.part("Washer", tube(20, 10, -2, 0))
    builder.ground(fork)
    builder.joint("Revolute", "Run", rim(fork, 10, 10), rim(link, 10, 10))
    builder.joint("Fixed", name, rim(fork, 10, 0), rim(washer, 10, 0))
    study = studied(builder, rim(link, 10, 10))
    study.clearance = 0.1
    (middle,) = study.analyze().requirements
    assert middle.play == pytest.approx(0.05)
    assert math.radians(middle.play_components["rx"]) == pytest.approx(2 * 0.05 / 10)


@pytest.mark.parametrize(("far", "expected"), [(12, 1.0), (60, 0)])
def test_unlike_holes_share_a_pin_only_if_they_are_near(builder, far, expected):
    """A pin of 10 shifts by 1 in a hole of 12."""
    base = builder.part("Base", tube(30, 10, 0, 10))
    arm = builder.part("Arm", rod(30, 10, far + 10).cut(rod(12, far, far + 10)))
    builder.ground(base)
    builder.joint("Revolute", "Pivot", rim(base, 10, 10), rim(arm, 30, 10))
    assert play(studied(builder, rim(arm, 12, far))) == pytest.approx(expected)
