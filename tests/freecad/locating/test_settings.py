"""What a user sets for a mate. Expected values are closed forms.

The bar's tip is 140 and 90 from two screws that are 50 apart, so their levers are 1.8 and 2.8.
"""

import math

import located_parts
import pytest
from ageing import reopened
from asking import snapshot
from mated import Bracket, Shop, block, deviations, tongue_in_groove

import tolworkbench as tw


def only(study):
    (requirement,) = study.analyze().requirements
    return requirement


def screwed(document, **options):
    """Return a study of the tip, and the names of the near and of the far clearance hole."""
    shop = Bracket(document, **options)
    study = shop.study(shop.sideways, tolerances=shop.positions(0.1))
    loose = [mate for mate in study.mates() if mate.kind in ("pin", "screw")]
    return study, [
        next(mate.name for mate in loose if shop.bore("Bar", index) in mate.faces)
        for index in range(len(shop.holes))
    ]


def test_holes_take_the_screw_that_is_named(document, tmp_path):
    """An M4 has 1.5 in the bar's hole of 5.5, and no longer fills the plate's hole of 4.5."""
    study, names = screwed(document, screws=None, tapped=4.5)
    for name in names:
        study.set_mate(name, "M4")
    (study,) = tw.studies(reopened(document, tmp_path))
    assert only(study).play == pytest.approx((1.5 + 0.5) / 2 * 4.6, rel=1e-5)
    assert [(m.screw, m.setting) for m in study.mates() if m.screw] == [("M4", "M4")] * 2


def test_a_mate_takes_a_fit(document):
    study, (near, far) = screwed(document)
    study.set_fit(far, "0.1")
    assert only(study).play == pytest.approx(0.25 * 1.8 + 0.05 * 2.8, rel=1e-5)
    study.set_fit(near, "5 H7/g6")  # ISO 286-2 gives a clearance of 0.004 to 0.024.
    assert only(study).play == pytest.approx(0.007 * 1.8 + 0.05 * 2.8, rel=1e-5)
    for name in (near, far):
        study.set_fit(name, None)
    assert only(study).play == pytest.approx(0.25 * 4.6, rel=1e-5)


def test_centred_mates_have_no_play(document):
    study, names = screwed(document)
    for name in names:
        study.set_mate(name, "centred")
    assert deviations(only(study)) == pytest.approx([-0.46, 0.46], rel=1e-4)


def test_random_mates_are_terms_of_the_root_sum_of_squares(document):
    study, names = screwed(document)
    floating = only(study)
    for name in names:
        study.set_mate(name, "random")
    study.samples = 20_000
    tip = only(study)
    shifts = math.hypot(1.8, 2.8) * 0.25 / 3
    assert (tip.play, tip.sigma) == pytest.approx((0, math.hypot(floating.sigma, shifts)), abs=1e-5)
    assert tip.worst_case == pytest.approx(floating.worst_case)
    assert tip.monte_carlo.sigma == pytest.approx(tip.sigma, rel=0.03)


@pytest.mark.parametrize(("side", "shift"), [("+y", 0.2), ("-y", -0.2)])
def test_a_seated_tongue_lies_on_one_wall(document, side, shift):
    shop = Shop(document)
    groove, tongue = tongue_in_groove(shop, tongue=(-5.8, 5.8))
    exact = {",".join(walls): "±0" for walls in (groove, tongue)}
    study = shop.study(f"{groove[0]},{tongue[0]}:y", tolerances=exact)
    (walls,) = (mate for mate in study.mates() if mate.kind == "walls")
    assert walls.parts == ("Rail", "Slide")
    study.set_mate(walls.name, f"seated {side}")
    assert deviations(only(study)) == pytest.approx([shift, shift])


def test_a_mate_that_is_off_holds_nothing(document):
    """Without the middle screw, the outer ones are 80 apart."""
    study, names = screwed(document, holes=((10, 0), (90, 0), (120, 0)))
    assert only(study).play == pytest.approx(0.25 * (140 + 30) / 110, rel=1e-5)
    study.set_mate(names[2], "off")
    assert only(study).play == pytest.approx(0.25 * (140 + 60) / 80, rel=1e-5)
    assert [mate.name for mate in study.mates() if not mate.is_on] == [names[2]]


def test_a_setting_on_parts_that_were_moved_apart_is_reported(document):
    study, names = screwed(document, holes=((10, 0), (90, 0), (120, 0)))
    study.set_mate(names[2], "centred")
    document.Screw3.Placement.Base.z = 100
    assert any("its faces no longer locate" in note for note in study.analyze().notes)


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("screw", "sideways", "Write on or off"),
        ("screw", "on off", "Write on or off"),
        ("screw", "seated", "Write seated with the direction"),
        ("screw", "seated +z", "cannot be seated in that direction"),
        ("screw", "M12", "does not go into the hole of 4.2 mm"),
        ("seat", "random", "is a seat, which has no clearance"),
        ("seat", "M5", "takes no screw size"),
    ],
)
def test_a_bad_setting_is_refused_and_changes_nothing(document, kind, text, message):
    study, _ = screwed(document, screws=None)
    name = next(mate.name for mate in study.mates() if mate.kind == kind)
    before = snapshot(document)
    with pytest.raises(tw.InputError, match=message):
        study.set_mate(name, text)
    assert snapshot(document) == before


def test_an_unknown_mate_and_a_study_of_joints_take_no_setting(document):
    study, (near, _) = screwed(document)
    with pytest.raises(tw.InputError, match="has no mate 'Hinge'"):
        study.set_mate("Hinge", "off")
    study.locating = "joints"
    with pytest.raises(tw.InputError, match="locates parts by their joints"):
        study.set_mate(near, "off")


def test_a_slideway_takes_the_default_clearance(document):
    shop = Shop(document)
    tongue_in_groove(shop)
    shop.join("Slider", "Guide", *(shop.edge(name, 20, -6, -5) for name in ("Rail", "Slide")))
    study = shop.study(f"{shop.face('Rail', 20, 25, -7)},{shop.face('Slide', 20, 25, 5)}:y")
    assert not only(study).play
    study.clearance = 0.08
    assert only(study).play_shares == pytest.approx({"Guide": 0.04})


def test_a_study_of_joints_is_warned_where_the_solids_give_another_answer(document):
    shop = Bracket(document)
    shop.join_on_first_hole()
    top = f"{shop.datums('Plate')[0]},{shop.face('Bar', 140, 9, 5)}"
    study = shop.study(shop.sideways, top)
    low, high = study.analyze().requirements[0].worst_case
    study.locating = "joints"
    tip, height = study.analyze().requirements
    assert f"the worst case is {low:.6g} to {high:.6g} mm" in tip.warnings[0]
    assert not height.warnings


def test_two_parts_that_turn_on_one_axis_are_not_clamped_together(document):
    """The outer arm lies on the inner one, but each has its own joint and its own angle."""
    shop = Shop(document)
    shop.add("Post", block((-5, 5), (-5, 5), (-9, 0)), is_ground=True)
    for name, z in (("Inner", 0), ("Outer", 3)):
        shop.add(name, block((-20, 20), (-5, 5), (z, z + 3)))
        shop.join("Revolute", f"{name}Pivot", shop.face("Post", 0, 0, 0), shop.face(name, 0, 0, z))
    study = shop.study(shop.vertex("Outer", 20, 5, 6) + ":y")
    rates = {c.name: c.sensitivity for c in only(study).contributors}
    assert abs(rates["OuterPivot"]) == pytest.approx(math.radians(20))
    assert rates.get("InnerPivot", 0) == pytest.approx(0)


def test_a_mate_keeps_its_name_when_it_is_switched_off():
    study = located_parts.bracket()
    study.set_mate("Hole", "off")
    assert [(m.name, m.kind) for m in study.mates() if not m.is_on] == [("Hole", "screw")]


def test_each_bore_of_one_joint_takes_its_own_setting():
    """The bores run from 0 to 10 and from 100 to 110, and the tip is at 170. Each has ±0.02."""
    study = located_parts.shaft()
    (far,) = (mate.name for mate in study.mates() if mate.name != "Run")
    assert only(study).play == pytest.approx(0.02 * (170 + 60) / 110, rel=1e-5)
    study.set_fit(far, "0.1")
    assert only(study).play == pytest.approx((0.05 * 170 + 0.02 * 60) / 110, rel=1e-5)
    study.set_mate(far, "off")
    assert only(study).play == pytest.approx(0.02 * (170 + 160) / 10, rel=1e-5)
    study.set_fit(far, None)
    study.set_mate(far, None)
    study.set_mate("Run", "off")
    assert only(study).play == pytest.approx(0.02 * (70 + 60) / 10, rel=1e-5)
    study.set_mate(far, "off")
    assert "hold them exactly as drawn: Run" in only(study).warnings[0]
