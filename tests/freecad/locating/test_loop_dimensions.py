"""Default dimensions follow the loop, and a result says what it does not use.

Expected values are closed forms, with the lengths of ISO 2768-m.
"""

import math

import pytest
from mated import Bracket, Shop, block, deviations, effective, ring, rod, zone
from scipy.stats import norm


def only(study):
    (requirement,) = study.analyze().requirements
    return requirement


def stepped(shop):
    """A block of 10 on the lower step of a base. Its joint is on the base's underside."""
    base = block((0, 80), (0, 30), (-25, 0)).fuse(block((50, 80), (0, 30), (0, 12)))
    shop.add("Base", base.removeSplitter(), is_ground=True)
    shop.add("Block", block((5, 30), (5, 25), (0, 10)))
    shop.join("Fixed", "Glue", shop.face("Base", 9, 9, -25), shop.face("Block", 9, 9, 10))
    return f"{shop.face('Base', 60, 9, 12)},{shop.face('Block', 9, 9, 10)}:z"


def test_each_part_has_one_length_between_the_faces_of_the_loop(document):
    shop = Shop(document)
    step = only(shop.study(stepped(shop)))
    assert effective(step) == [("Base", 12, -1), ("Block", 10, 1)]
    assert deviations(step) == pytest.approx([-0.4, 0.4])


def test_a_later_requirement_changes_no_earlier_one(document):
    shop = Shop(document)
    study = shop.study(stepped(shop))
    before = only(study)
    study.add_requirement(f"{shop.face('Base', 9, 9, -25)},{shop.face('Block', 9, 9, 10)}:z")
    after, height = study.analyze().requirements
    assert (effective(after), after.worst_case) == (effective(before), before.worst_case)
    assert effective(height) == [("Base", 25, 1), ("Block", 10, 1)]


def test_a_name_of_a_study_of_joints_still_means_the_same_two_faces(document):
    """The name runs from the underside, 37 below the upper step, so the lower step follows."""
    shop = Shop(document)
    study = shop.study(stepped(shop))
    study.locating = "joints"
    (name,) = (c.name for c in only(study).contributors if c.nominal == pytest.approx(37))
    study.locating = "solids"
    study.set_tolerance(name, "±0.01")
    study.add_requirement(f"{shop.face('Base', 9, 9, -25)},{shop.face('Base', 60, 9, 12)}")
    assert study.analyze().requirements[1].worst_case == pytest.approx((36.99, 37.01))


def test_a_tolerance_that_acts_on_nothing_is_listed(document):
    shop = Shop(document)
    spec = stepped(shop)
    width, height = (
        ",".join(shop.face("Block", *point) for point in points)
        for points in (((5, 9, 5), (30, 9, 5)), ((9, 9, 0), (9, 9, 10)))
    )
    result = shop.study(spec, tolerances={width: "±0.01", height: "±0.02"}).analyze()
    (name,) = result.unused
    assert {face.partition(".")[2] for face in width.split(",")} == set(name[6:].split("-"))
    assert any(f"act on no requirement: {name}." in note for note in result.notes)
    assert deviations(result.requirements[0]) == pytest.approx([-0.22, 0.22])


@pytest.mark.parametrize(("limits", "passed"), [((-1, 1), None), ((1, 2), False)])
def test_a_requirement_that_no_tolerance_acts_on_does_not_pass(document, limits, passed):
    shop = Bracket(document)
    lift = only(shop.study(shop.lift, limits=limits))
    assert lift.passed is passed
    assert any("no tolerance acts on it" in text for text in lift.warnings) is (passed is None)


def test_rejects_have_the_play_towards_the_worse_limit_only(document):
    shop = Bracket(document)
    tip = only(shop.study(shop.sideways, limits=(23.7, 26.35), tolerances=shop.positions(0.2)))
    scatter = norm(25 - 1.15, tip.sigma)
    assert tip.ppm == pytest.approx(1e6 * (scatter.cdf(23.7) + scatter.sf(26.35)), rel=1e-3)


def test_a_zone_on_another_face_does_not_tilt_a_length(document):
    """The wall of a small slot may lean by 0.75 over 4, which must not tilt the far end."""
    shop = Shop(document)
    shop.add(
        "Bar", block((0, 725), (0, 90), (0, 50)).cut(block((300, 320), (0, 4), (46, 50))), True
    )
    top, near, side = (shop.face("Bar", *p) for p in ((9, 40, 50), (0, 40, 9), (9, 0, 9)))
    slot = {shop.face("Bar", 300, 2, 48): zone("position 0.75", top, near, side)}
    spec = f"{near},{shop.vertex('Bar', 725, 90, 0)}"
    assert deviations(only(shop.study(spec, tolerances=slot))) == pytest.approx([-0.8, 0.8])


def test_a_datum_stays_while_the_face_that_is_toleranced_to_it_moves(document):
    """The collar's run-out tilts the collar. The journal, which is its datum, stays in the bore."""
    shop = Shop(document)
    shop.add("Frame", ring(60, 20, (-60, 0)), is_ground=True)
    shop.add("Shaft", rod(20, (-60, 90)).fuse(rod(30, (0, 5))).removeSplitter())
    runout = {shop.face("Shaft", 0, 13, 0): zone("runout 0.1", shop.face("Shaft", 0, 10, -30))}
    spec = f"{shop.face('Frame', 0, 10, -30)},{shop.face('Shaft', 0, 0, 90)}:x"
    assert deviations(only(shop.study(spec, tolerances=runout))) == pytest.approx([0, 0], abs=1e-6)


def test_the_scatter_of_a_zone_does_not_depend_on_the_holes_in_its_face(document):
    """The tilt is 0.2 over 100 at most, whatever lies within the rim."""
    found = []
    for number, holes in enumerate(([], [rod(6, (0, 9), (x, 20)) for x in range(8, 40, 8)])):
        shop, plate = Shop(document), block((0, 100), (0, 60), (0, 9))
        shop.add(name := f"Plate{number}", plate.cut(holes) if holes else plate, is_ground=True)
        bottom, top = (shop.face(name, 90, 50, z) for z in (0, 9))
        study = shop.study(f"{bottom},{top}:ry", tolerances={top: zone("parallelism 0.2", bottom)})
        study.samples = 20_000
        tilt = only(study)
        assert tilt.worst_case[1] == pytest.approx(math.degrees(0.2 / 100))
        found.append((tilt.sigma, tilt.monte_carlo.sigma))
    assert found[1] == pytest.approx(found[0], rel=1e-3)
