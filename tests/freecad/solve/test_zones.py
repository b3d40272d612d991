"""Geometric tolerances. Each expected value is the zone's extreme, from its geometry."""

import itertools
import math

import blocks
import numpy as np
import Part
import pytest
from asking import analyze, ask, contributor, snapshot
from blocks import BOTTOM, TOP, box
from drafts import acting, faces, half_range, journal, plate_shape, shoulder, solid, stepped_shaft
from FreeCAD import Placement, Rotation, Vector
from scipy.optimize import minimize

import tolworkbench as tw
from tolworkbench.examples.building import edge_at, face_at
from tolworkbench.model.dimension import Bound, Dimension, Tolerance
from tolworkbench.solve.tolerances.zone_extremes import Cluster


@pytest.fixture
def plate(document):
    return solid(document, "Plate", plate_shape())


def framed(name, frame, *datums):
    return " | ".join([frame, *(name[datum] for datum in datums or ("bottom", "front", "left"))])


@pytest.fixture
def pinned(builder):
    """A grounded plate with a pin in its first hole. The pin's top is 20 above the plate's."""
    plate = builder.part("Plate", plate_shape())
    pin = builder.part("Pin", Part.makeCylinder(3, 20, Vector(15, 10, 10)))
    builder.ground(plate)
    builder.joint("Revolute", "Seat", *((p, edge_at(p, (15, 13, 10))) for p in (plate, pin)))
    return faces(plate), f"Pin.{edge_at(pin, (15, 13, 30))}"


@pytest.mark.parametrize(
    ("frame", "reach"), [("position ⌀0.2", 1), ("position 0.2", 80 / math.hypot(50, 30))]
)
def test_a_round_zone_is_not_a_square_one(plate, frame, reach):
    """Holes 50 and 30 apart: a round zone gives its radius on any line, a square its corner."""
    name = faces(plate)
    zones = {f"Plate.{name[n]}": framed(name, frame) for n in (0, 3)}
    pitch = ask(plate, f"Plate.{name[0]},Plate.{name[3]}", tolerances=zones)
    assert half_range(pitch) == pytest.approx(0.2 * reach)
    assert acting(pitch) == pytest.approx({f"{face}.position": reach for face in zones})
    assert pitch.sigma == pytest.approx(reach * 0.1 / 3 * 2**0.5)


def test_a_zone_is_the_same_wherever_the_part_lies(plate):
    name = faces(plate)
    plate.Placement = Placement(Vector(4000, -3000, 900), Rotation(Vector(1, 2, 3), 70))
    zones = {f"Plate.{name[0]}": framed(name, "position ⌀0.2")}
    assert half_range(
        ask(plate, f"Plate.{name['left']},Plate.{name[0]}", tolerances=zones)
    ) == pytest.approx(0.1)


def test_an_axis_may_tilt_within_its_position(builder, pinned):
    """The ends of a 10 deep hole go opposite ways: 20 above it, that is 0.1 × (3 + 2)."""
    name, top = pinned
    zones = {f"Plate.{name[0]}": framed(name, "position ⌀0.2")}
    assert half_range(ask(builder.assembly, f"{top}:x", tolerances=zones)) == pytest.approx(0.5)


def test_perpendicularity_refines_a_position(builder, pinned):
    """The mouth is at 0.1, and the axis leans 0.05 in 10: another 0.1 at the pin's top."""
    name, top = pinned
    study = tw.create_study(builder.assembly)
    study.add_requirement(f"{top}:x")
    study.set_tolerance(f"Plate.{name[0]}", framed(name, "position ⌀0.2"))
    study.set_tolerance(f"Plate.{name[0]}", framed(name, "perpendicularity ⌀0.05", "bottom"))
    (x,) = study.analyze().requirements
    assert half_range(x) == pytest.approx(0.2)
    assert sorted(acting(x).values()) == pytest.approx([1, 4])


def test_two_round_zones_under_a_skew_load_against_an_optimiser():
    def bound(name, rows):
        return Bound(Dimension(name, "", "", 0, "mm", ""), "", tuple("abcd"), rows)

    ends = np.eye(4).reshape(2, 2, 4)
    bounds = [bound("place", ends), bound("lean", ends[:1] - ends[1:])]
    cluster = Cluster(bounds, {"place": Tolerance(-0.1, 0.1), "lean": Tolerance(-0.07, 0.07)})
    for load in np.random.default_rng(5).normal(size=(5, 4)):
        limits = [(ends[0], 0.1), (ends[1], 0.1), (ends[0] - ends[1], 0.07)]
        constraints = [
            {"type": "ineq", "fun": lambda x, a=a, r=r: 1 - (a @ x) @ (a @ x) / r**2}
            for a, r in limits
        ]
        best = minimize(
            lambda x, load=load: -load @ x, np.zeros(4), constraints=constraints, tol=1e-12
        )
        reach = cluster.extreme(load, np.zeros(0))
        assert reach.value == pytest.approx(-best.fun, rel=1e-5)
        assert reach.rates @ [0.1, 0.07] == pytest.approx(reach.value)


def test_a_lone_zone_has_its_closed_form():
    """A face of 40 by 10 that floats in a zone of 0.2 tilts by 0.2 / 40 one way, or by 0.2 / 10 the
    other. An axis of 30 that floats in a round one leans by 0.2 / 30."""
    face = np.array([[[x, y, 1.0]] for x in (-20, 0, 20) for y in (-5, 5)])
    axis = np.array([[[z, 1.0, 0], [0, 0, 1]] for z in (0, 30)])
    for rows, levers in ((face, [40, 10]), (axis, [30])):
        members = tuple("ab"[: len(levers)])
        bound = Bound(Dimension("zone", "", "", 0, "mm", ""), "", members, rows)
        cluster = Cluster([bound], {"zone": Tolerance(-0.1, 0.1)})
        for load in np.random.default_rng(5).normal(size=(8, len(levers))):
            reach, most = cluster.extreme(load, np.zeros(0)), (0.2 * np.abs(load) / levers).max()
            assert (reach.value, reach.point @ load) == pytest.approx((most, most))
            assert reach.rates == pytest.approx([most / 0.1])


@pytest.mark.parametrize(("frame", "half"), [("⌀0.2 M", 0.15), ("⌀0.2 L", 0.15), ("⌀0 M", 0.05)])
def test_a_bonus_of_the_whole_size_tolerance(plate, frame, half):
    name = faces(plate)
    study = tw.create_study(plate)
    study.add_requirement(f"Plate.{name['left']},Plate.{name[0]}")
    study.set_tolerance(f"Plate.{name[0]}", "+0.1/0")
    study.set_tolerance(f"Plate.{name[0]}", framed(name, f"position {frame}"))
    (x,) = study.analyze().requirements
    assert half_range(x) == pytest.approx(half)
    assert x.sigma == pytest.approx((half - 0.025) / 3)


@pytest.mark.parametrize(("modifier", "expected"), [("M", (-0.2, 0.1)), ("L", (-0.15, 0.15))])
def test_a_bonus_depends_on_the_size_that_also_acts(builder, modifier, expected):
    """A roller touches a boss of ⌀10 0/-0.1. At MMC the boss never reaches past its virtual
    condition, +0.1; when smallest it is 0.05 short and may stand 0.15 back."""
    shape = Part.makeBox(60, 40, 5, Vector(0, 0, -5)).fuse(
        Part.makeCylinder(5, 10, Vector(20, 20, 0))
    )
    base = builder.part("Base", shape)
    follower = box(builder, "Follower", (10, 10, 10), (25, 15, 0))
    boss, floor, front, left = (
        face_at(base, p) for p in ((20, 25, 5), (5, 5, -5), (5, 0, -2), (0, 5, -2))
    )
    builder.ground(base)
    builder.joint("Distance", "Touch", (follower, "Face1"), (base, boss), Distance=-10)
    joint = builder.document.Touch
    joint.Proxy, joint.Distance = None, -10
    rail = builder.joint("Slider", "Rail", (base, left), (follower, "Face1"), Offset1=Placement())
    rail.Proxy, rail.Detach1, rail.Detach2 = None, True, True
    rail.Placement1 = rail.Placement2 = Placement(Vector(25, 20, 5), Rotation(Vector(0, 1, 0), 90))
    study = tw.create_study(builder.assembly)
    study.add_requirement("Follower.Face1:x")
    study.set_tolerance(f"Base.{boss}", "0/-0.1")
    study.set_tolerance(f"Base.{boss}", f"position ⌀0.2 {modifier} | {floor} | {front} | {left}")
    study.set_tolerance(f"Base.{boss}", f"perpendicularity ⌀0.000001 | {floor}")
    for name in acting(study.analyze().requirements[0]):
        if not name.startswith(f"Base.{boss}"):
            study.set_tolerance(name, "±0")
    (x,) = study.analyze().requirements
    assert (x.worst_case[0] - 25, x.worst_case[1] - 25) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("frame", ["coaxiality ⌀0.04", "runout 0.04"])
def test_a_journal_to_a_datum_axis(document, frame):
    """A run-out of 0.04 is an eccentricity of 0.02."""
    shaft = stepped_shaft(document)
    datum, middle = journal(shaft, 10), journal(shaft, 30)
    found = ask(shaft, f"{middle}:y", tolerances={middle: f"{frame} | {datum}"})
    assert half_range(found) == pytest.approx(0.02)


def test_a_common_datum_runs_through_both_journals(document):
    """With the far journal 0.1 off its axis and 60 away, the near one leans to the common axis."""
    shaft = stepped_shaft(document)
    near, middle, far = (journal(shaft, x) for x in (10, 30, 70))
    zones = {middle: f"runout 0.04 | {near}-{far}", far: f"coaxiality ⌀0.2 | {near}"}
    result = analyze(shaft, f"{middle}:y", f"{near}:rz", tolerances=zones)
    assert list(map(half_range, result.requirements)) == pytest.approx(
        [0.02, math.degrees(0.1 / 60)]
    )


def test_axial_runout_tilts_a_shoulder(document):
    shaft = stepped_shaft(document)
    face = shoulder(shaft, 20)
    tilt = ask(shaft, f"{face}:ry", tolerances={face: f"runout 0.04 | {journal(shaft, 30)}"})
    assert half_range(tilt) == pytest.approx(math.degrees(0.04 / 20), rel=1e-4)


@pytest.mark.parametrize(
    ("frame", "height", "corner"),
    [
        (f"parallelism 0.06 | {BOTTOM}", 0.2, 0.23),
        (f"profile 0.06 | {BOTTOM}", 0.03, 0.03),
        ("flatness 0.06", 0.23, 0.23),
    ],
)
def test_a_mating_face(builder, frame, height, corner):
    """B is 20 ±0.2 high. A corner gets half the zone, as both tilts cannot be full at once."""
    blocks.stack(builder)
    specs = (f"C.{BOTTOM}:z", "C.Vertex2:z", f"C.{BOTTOM}:ry")
    result = analyze(builder.assembly, *specs, tolerances={f"B.{TOP}": frame})
    assert list(map(half_range, result.requirements)) == pytest.approx(
        [height, corner, math.degrees(0.06 / 40)]
    )


def test_perpendicularity_and_angularity_of_a_face(document):
    corners = [Vector(), Vector(40, 0, 0), Vector(40, 0, 30), Vector()]
    wedge = solid(document, "Wedge", Part.Face(Part.makePolygon(corners)).extrude(Vector(0, 20, 0)))
    base, wall, slope = (
        f"Wedge.{face_at(wedge, p)}" for p in ((20, 9, 0), (40, 9, 9), (20, 9, 15))
    )
    zones = {wall: f"perpendicularity 0.1 | {base}", slope: f"angularity 0.1 | {base}"}
    result = analyze(wedge, f"{base},{wall}:angle", f"{base},{slope}:angle", tolerances=zones)
    assert list(map(half_range, result.requirements)) == pytest.approx(
        np.degrees([0.1 / 30, 0.1 / 50])
    )


def test_zones_against_a_search_over_parts_that_pass_inspection(builder):
    """Brute force: the top of B is moved to every corner of its profile and parallelism zones."""
    blocks.stack(builder, (10, 20))
    tall = box(builder, "Mast", (5, 5, 70), (50, 32, 30))
    shift = Placement(Vector(32.5, 19.5, 0), Rotation())
    builder.joint("Fixed", "OnB", (builder.document.B, TOP), (tall, BOTTOM), Offset1=shift)
    study = tw.create_study(builder.assembly)
    study.add_requirement(f"Mast.{BOTTOM}:z")
    study.set_tolerance(f"B.{TOP}", f"profile 0.2 | {BOTTOM}")
    study.set_tolerance(f"B.{TOP}", f"parallelism 0.08 | {BOTTOM}")
    best = 0
    for a, b, c in itertools.product(np.linspace(-0.1, 0.1, 11), repeat=3):
        heights = (a, b, c, b + c - a)
        if max(map(abs, heights)) < 0.1 + 1e-9 and np.ptp(heights) < 0.08 + 1e-9:
            best = max(best, a + (b - a) * 52.5 / 40 + (c - a) * 34.5 / 30)
    assert half_range(study.analyze().requirements[0]) == pytest.approx(best)


@pytest.mark.parametrize(("general", "width"), [("m", 0), ("fH", 0.2), ("mK", 0.4), ("fL", 0.4)])
def test_general_parallelism(builder, general, width):
    """ISO 2768-2: the greater of the size's tolerance (20: f 0.2, m 0.4) and the flatness of a
    face 40 long (H 0.1, K 0.2, L 0.4)."""
    blocks.stack(builder)
    study = tw.create_study(builder.assembly)
    study.add_requirement(f"C.{BOTTOM}:ry")
    study.general = general
    assert half_range(study.analyze().requirements[0]) == pytest.approx(math.degrees(width / 40))


def test_a_general_zone_runs_along_the_bore_of_a_joint(builder):
    """ISO 2768-mK: bores 50 ±0.3 apart are parallel within 0.6 over their depth of 10."""
    plate = builder.part("Plate", plate_shape())
    builder.ground(plate)
    for name, x in (("First", 15), ("Second", 65)):
        pin = builder.part(name, Part.makeCylinder(3, 20, Vector(x, 10, 10)))
        builder.joint(
            "Revolute", f"{name}Seat", *((p, edge_at(p, (x, 13, 10))) for p in (plate, pin))
        )
    study = tw.create_study(builder.assembly)
    study.add_requirement("First.Face1,Second.Face1:ry")
    study.general = "mK"
    lean = contributor(study.analyze().requirements[0], "Plate.FirstSeat-SecondSeat.parallelism")
    assert lean.sensitivity * lean.upper == pytest.approx(math.degrees(0.6 / 10))


def test_general_perpendicularity_and_coaxiality(document):
    """ISO 2768-K: 0.4 over the shorter side, which is 20, and 0.2 of run-out."""
    block, shaft = solid(document, "Block", Part.makeBox(40, 30, 20)), stepped_shaft(document)
    halves = []
    for part, spec in (
        (block, f"Block.Face1,Block.{TOP}:angle"),
        (shaft, f"{journal(shaft, 10)},{journal(shaft, 70)}:y"),
    ):
        study = tw.create_study(part)
        study.add_requirement(spec)
        study.general = "mK"
        (found,) = study.analyze().requirements
        halves.append(half_range(found))
        assert found.contributors[0].origin == "general"
    assert halves == pytest.approx([math.degrees(0.4 / 20), 0.1])


@pytest.mark.parametrize("long", range(3))
def test_the_shorter_side_carries_the_general_squareness(document, long):
    """ISO 2768-K: the end of a bar of 200 × 10 × 10 is square to its side within 0.4 over 10."""
    bar = solid(document, "Bar", Part.makeBox(*(200 if axis == long else 10 for axis in range(3))))
    end = f"Bar.Face{2 * long + 1}"
    for axis in {0, 1, 2} - {long}:
        study = tw.create_study(bar)
        study.add_requirement(f"{end},Bar.Face{2 * axis + 1}:angle")
        study.general = "mK"
        assert half_range(study.analyze().requirements[0]) == pytest.approx(math.degrees(0.04))


@pytest.mark.parametrize(
    ("face", "frame", "datums", "pattern"),
    [
        (0, "position ⌀0.2", [], "needs a datum"),
        (0, "profile 0.2", ["bottom"], "is for a flat face"),
        (0, "parallelism 0.2", ["bottom"], "does not suit"),
        (0, "coaxiality 0.2", [1], "does not suit"),
        (0, "position ⌀0.2", [0], "its own feature"),
        ("top", "position ⌀0.2", ["bottom"], "has no axis"),
        ("top", "flatness 0.2", ["bottom"], "takes no datum"),
    ],
)
def test_a_zone_that_makes_no_sense(plate, face, frame, datums, pattern):
    name, study = faces(plate), tw.create_study(plate)
    before = snapshot(plate.Document)
    with pytest.raises(tw.InputError, match=f"Plate.{name[face]}.*{pattern}"):
        study.set_tolerance(f"Plate.{name[face]}", " | ".join([frame, *(name[d] for d in datums)]))
    assert snapshot(plate.Document) == before


def test_a_zone_is_replaced_and_removed_by_its_name(plate):
    name, study = faces(plate), tw.create_study(plate)
    study.add_requirement(f"Plate.{name['left']},Plate.{name[0]}")
    zone = f"Plate.{name[0]}.position"
    study.set_tolerance(f"Plate.{name[0]}", framed(name, "position ⌀0.2"))
    study.set_tolerance(zone, framed(name, "position ⌀0.06"))
    assert contributor(study.analyze().requirements[0], zone).upper == pytest.approx(0.03)
    study.set_tolerance(zone, None)
    assert half_range(study.analyze().requirements[0]) == pytest.approx(0.2)
