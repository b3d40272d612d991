"""Trains of every kind against displaced involute geometry (`involutes.py`) and the textbook."""

import math

import numpy as np
import pytest
from asking import contributor
from involutes import Train, flank_relation, gear, inv, shaft
from scipy.spatial.transform import Rotation

import tolworkbench as tw

Z, ALPHA = (0, 0, 1), math.radians(20)
THIN = {"thinning": 0.1}


def pair(distance=60, small=None, large=None):
    small, large = small or {}, large or {}
    ratio = 20 / (40 + (-20 if large.get("type") == "internal" else 20))
    side = -1 if large.get("type") == "internal" else 1
    return [
        *shaft("In", (0, 0, 0), Z, (-60, -25)),
        *shaft("Out", (distance, 0, 0), Z, (-30, 50)),
        *gear("Pinion", "In", 0, 20, **THIN, **small),
        *gear("Wheel", "Out", 0, 40, **THIN, **large),
    ], [("Pinion", "Wheel", (side * distance * ratio, 0, 0))]


def helical(sign, **large):
    own = {"module": 2 * math.cos(math.radians(25))}
    return pair(40 + 20 * -sign, {**own, "helix": 25}, {**own, "helix": 25 * sign, **large})


def out_of_plane():
    """An idler and a compound shaft, with no three axes in a plane."""
    idler = 45 * np.array([math.cos(1.0), math.sin(1.0), 0])
    lay = idler + 55 * np.array([math.cos(-0.4), math.sin(-0.4), 0])
    out = lay + 60 * np.array([math.cos(-2.0), math.sin(-2.0), 0])
    rows = [
        *shaft("In", (0, 0, 0), Z, (-20, 30)),
        *shaft("Idle", tuple(idler), (0, 0, -1), (15, 45)),
        *shaft("Lay", tuple(lay), Z, (-20, 70)),
        *shaft("Out", tuple(out), Z, (60, 100)),
        *gear("Pinion", "In", 0, 20, **THIN),
        *gear("Idler", "Idle", 0, 25, **THIN),
        *gear("Wheel", "Lay", 0, 30, **THIN),
        *gear("Small", "Lay", 40, 15, pressure_angle=25, **THIN),
        *gear("Large", "Out", 40, 45, pressure_angle=25, **THIN),
    ]
    return rows, [
        ("Pinion", "Idler", idler * 20 / 45),
        ("Idler", "Wheel", idler + (lay - idler) * 25 / 55),
        ("Small", "Large", lay + (out - lay) / 4 + (0, 0, 40)),
    ]


def bevel(angle):
    sigma = math.radians(angle)
    cone = math.atan2(math.sin(sigma), 45 / 18 + math.cos(sigma))
    outer, second = 18 / math.sin(cone), (math.sin(sigma), 0, math.cos(sigma))
    own = {"type": "bevel", "width": 12, "apex": (0, 0, 0), **THIN}
    rows = [
        *shaft("In", (0, 0, 0), Z, (60, 110)),
        *shaft("Out", (0, 0, 0), -np.array(second), (-50, 40)),
        *gear("Pinion", "In", outer * math.cos(cone), 18, **own),
        *gear("Wheel", "Out", -outer * math.cos(sigma - cone), 45, **own),
    ]
    return rows, [("Pinion", "Wheel", (outer - 6) * np.array([math.sin(cone), 0, math.cos(cone)]))]


def rack(helix):
    module = 2 * math.cos(math.radians(helix))
    rows = [
        *shaft("In", (0, 0, 0), Z, (-60, -25)),
        *shaft("Out", (20.03 + 0.3 * module, 0, 0), (0, 1, 0), (-70, 40)),
        *gear("Pinion", "In", 0, 20, module, shift=0.3, helix=helix, **THIN),
        *gear("Rack", "Out", 0, 30, module, type="rack", helix=-helix, meshes="Pinion", **THIN),
    ]
    return rows, [("Pinion", "Rack", (20, 0, 0))]


def planetary(count, thinning=0.1):
    own = {"thinning": thinning}
    rows = [
        *shaft("In", (0, 0, 0), Z, (-70, -30)),
        *shaft("Out", (0, 0, 0), Z, (30, 80)),
        *shaft("Case", (0, 0, 0), Z, (), type="fixed"),
        *gear("Sun", "In", 0, 24, **own),
        *gear("Ring", "Case", 0, 60, type="internal", **own),
    ]
    meshes = []
    for number, name in enumerate("PQRS"[:count]):
        outward = np.array(
            [math.cos(math.tau * number / count), math.sin(math.tau * number / count), 0]
        )
        rows += shaft(name, tuple(42 * outward), Z, (-6, 6), "Out") + gear(
            f"Planet{name}", name, 0, 18, **own
        )
        meshes += [("Sun", f"Planet{name}", 24 * outward), (f"Planet{name}", "Ring", 60 * outward)]
    return rows, meshes


def turned(train):
    """The same somewhere else, with no axis along one of the world's."""
    turn, step = Rotation.from_rotvec([0.4, -0.9, 0.6]), np.array([130, -45, 8.0])
    rows, meshes = train
    for row in rows:
        row |= {
            key: tuple(turn.apply(row[key]) + step * (key != "axis"))
            for key in ("origin", "axis", "apex")
            if key in row
        }
    return rows, [(a, b, turn.apply(point) + step) for a, b, point in meshes]


TRAINS = {
    "spur": pair(),
    "shifted": pair(61.45, {"shift": 0.5}, {"shift": 0.25}),
    "helical": helical(-1),
    "internal": pair(20, large={"type": "internal"}),
    "shifted internal": pair(20.5, {"shift": 0.2}, {"type": "internal", "shift": 0.5}),
    "helical internal": helical(1, type="internal"),
    "out of plane": turned(out_of_plane()),
    "bevel": bevel(90),
    "angular bevel": turned(bevel(65)),
    "rack": rack(0),
    "helical rack": turned(rack(18)),
    "one planet": turned(planetary(1)),
}


def laid_out(document, rows, *specs, **tolerances):
    study = tw.create_study(document)
    study.lay_out([{key: value for key, value in row.items() if key != "apex"} for row in rows])
    for spec in specs:
        study.add_requirement(spec)
    for name, text in tolerances.items():
        study.set_tolerance(name.replace("_", ".", 1), text)
    return study


def internal(requirement, value):
    return math.radians(value) if requirement.unit == "deg" else value


@pytest.mark.parametrize("name", TRAINS)
def test_every_sensitivity_is_that_of_the_displaced_involutes(document, name):
    rows, meshes = TRAINS[name]
    oracle = Train(rows, meshes)
    turn = oracle.programme("Out", ["In"])
    result = laid_out(document, rows, "flank:Out", "flank:Out:reverse", "backlash:Out").analyze()
    assert (result.mobility, result.redundancy, result.held) == (1, 0, ("In",))
    for own, senses in zip(result.requirements, ([1], [-1], [1, -1]), strict=True):
        nominal = sum(turn(oracle.gaps({}), sense) for sense in senses)
        assert internal(own, own.nominal) == pytest.approx(nominal, rel=1e-6)
        found = {c.name: internal(own, c.sensitivity) for c in own.contributors}
        expected = {}
        for row in (row for row in rows if row["kind"] != "shaft"):
            radial, section = [f"{row['name']} {part}" for part in (0, 1)], row["name"]
            ending = "position" if row["kind"] == "bearing" else "runout"
            expected[f"{section}.{ending}"] = oracle.rate(turn, radial, senses)
            if row["kind"] == "gear":
                expected[f"{section}.thickness"] = oracle.rate(
                    turn, [f"thickness {section}"], senses
                )
            if row.get("type") == "bevel":
                back = np.sign((oracle.point(row) - row["apex"]) @ oracle.axis(row["shaft"]))
                expected[f"{section}.mounting"] = back * oracle.rate(
                    turn, [f"axial {row['shaft']}"], senses
                )
        scale = max(map(abs, expected.values()))
        assert {key: found.get(key, 0) for key in expected} == pytest.approx(
            expected, abs=1e-5 * scale
        )


@pytest.mark.parametrize("name", [*TRAINS, "three planets", "four planets"])
def test_lost_motion_with_clearance_is_what_a_linear_programme_finds(document, name):
    rows, meshes = TRAINS.get(name) or planetary(3 if "three" in name else 4)
    oracle = Train(rows, meshes)
    has_thrust = "helical" in name or "bevel" in name
    study = laid_out(
        document, rows, "backlash:Out", **{"bearings_end_float": "0.05"} if has_thrust else {}
    )
    study.clearance = 0.02
    (lost,) = study.analyze().requirements
    turn = oracle.programme("Out", ["In"], room=0.01, axial=0.025 * has_thrust)
    expected = sum(turn(oracle.gaps({}), sense) for sense in (1, -1))
    # The oracle's clearances are polygons, which stand 0.05 % proud of the circles at most.
    assert internal(lost, lost.mean) == pytest.approx(expected, rel=3e-4)
    assert lost.mean > 1.03 * study_without_clearance(study)


def study_without_clearance(study):
    study.centred = True
    return study.analyze().requirements[0].mean


def test_the_backlash_of_a_wider_centre_distance_is_the_textbooks(document):
    """j = 2 a (inv φ' - inv φ) on the working circle, with cos φ' = a₀ cos φ / a."""
    rows = [row | {"thinning": 0} if row["kind"] == "gear" else row for row in pair(60.3)[0]]
    result = laid_out(document, rows, "backlash:Wheel:mm", "backlash:Wheel:arcmin").analyze()
    backlash = 2 * 60.3 * (inv(math.acos(60 * math.cos(ALPHA) / 60.3)) - inv(ALPHA))
    at_pitch, angle = result.requirements
    assert at_pitch.nominal == pytest.approx(backlash * 60 / 60.3)
    assert angle.nominal == pytest.approx(math.degrees(backlash / 40.2) * 60)
    assert any("Pinion and Wheel are not at their centre distance" in note for note in result.notes)


def test_a_planetary_train_has_the_textbooks_lost_motion_at_any_shaft(document):
    """With the sun held, the carrier turns by (j₁ + j₂) / 2 r; Willis gives the sun's 3.5 times."""
    result = laid_out(document, planetary(3)[0], "backlash:Out:mrad", "backlash:In:mrad").analyze()
    assert [own.mean for own in result.requirements] == pytest.approx(
        [400 / 84, 3.5 * 400 / 84], rel=1e-5
    )
    assert (result.mobility, result.redundancy) == (1, 2)
    rates = [contributor(result.requirements[0], f"Planet{n}.thickness").sensitivity for n in "PQR"]
    assert rates == pytest.approx([-2e3 / 84 / 3] * 3, rel=1e-4)
    assert contributor(result.requirements[0], "P1.position").misfit
    assert any("tightest touches first" in note for note in result.requirements[0].notes)


def test_a_differential_needs_two_held_shafts(document):
    rows = [row for row in planetary(3)[0] if row["name"] != "Case"] + shaft(
        "Case", (0, 0, 0), Z, (-20, 20)
    )
    result = laid_out(document, rows, "backlash:Out:mrad").analyze()
    assert (result.mobility, result.held) == (2, ("Case", "In"))
    assert result.requirements[0].mean == pytest.approx(400 / 84, rel=1e-5)


def test_the_tightest_planet_decides_in_samples_and_in_the_worst_case(document):
    rows, meshes = planetary(3)
    study = laid_out(document, rows, "backlash:Out:mrad", gears_thickness="±0.01")
    for name in (f"{planet}{end}.position" for planet in "PQR" for end in "12"):
        study.set_tolerance(name, "±0.03")
    study.samples = 4000
    (lost,) = study.analyze().requirements
    oracle, rng = Train(rows, meshes), np.random.default_rng(5)
    turn = oracle.programme("Out", ["In"])
    pins = [f"{planet}{end} {part}" for planet in "PQR" for end in "12" for part in (0, 1)]
    teeth = [f"thickness {row['name']}" for row in rows if row["kind"] == "gear"]
    slopes = oracle.slopes([*pins, *teeth]) * ([0.01] * len(pins) + [0.01 / 3] * len(teeth))
    built = oracle.gaps({}) + rng.standard_normal((400, slopes.shape[1])) @ slopes.T
    values = np.array([1e3 * (turn(gaps, 1) + turn(gaps, -1)) for gaps in built])
    error = values.std() / 20
    assert lost.monte_carlo.mean == pytest.approx(values.mean(), abs=4 * error)
    assert lost.monte_carlo.sigma == pytest.approx(values.std(), abs=3 * error)
    assert lost.mean - lost.monte_carlo.mean > 20 * error
    # One planet leads by 0.03 and one lags, with all teeth at their thickest: each step of a pin
    # takes twice itself from one flank's two gaps, and the teeth take 4 × 0.01.
    assert lost.worst_case == pytest.approx([(400 - 40 - 120) / 84, (400 + 40) / 84], rel=1e-4)


def test_planets_that_are_out_of_step_jam_although_each_mesh_is_free(document):
    study = laid_out(document, planetary(3, 0.025)[0], "backlash:Out", bearings_position="±0.005")
    assert study.analyze().goes_together
    for name in (f"{planet}{end}.position" for planet in "PQR" for end in "12"):
        study.set_tolerance(name, "±0.03")
    result = study.analyze()
    assert result.goes_together is False
    assert "Out has no lost motion left" in result.notes[0]


def test_three_bearings_share_their_play_and_may_bind(document):
    """The middle one is out of line by its own error and half of each other's: 0.02 in all,
    against the same weights on a radial clearance of 0.004."""
    rows = [*pair()[0], {"kind": "bearing", "name": "Out3", "shaft": "Out", "at": 10}]
    study = laid_out(document, rows, "centre:Pinion,Wheel", bearings_position="±0.01")
    study.clearance = 0.008
    result = study.analyze()
    assert result.requirements[0].play == pytest.approx(0.004 * (1 + 60 / 35 + 25 / 35))
    assert result.redundancy == 2
    assert any("Out1, Out3, Out2 BIND" in note and "0.012 mm" in note for note in result.notes)


def test_bores_that_are_made_in_line_vary_together(document):
    """The overhung pinion's two bearings pull opposite ways, so together they count once."""
    study = laid_out(
        document, pair()[0], "centre:Pinion,Wheel", In1_position="±0.03", In2_position="±0.03"
    )
    assert study.analyze().requirements[0].sigma == pytest.approx(
        0.01 * math.hypot(60 / 35, 25 / 35)
    )
    study.correlate(["In1.position", "In2.position"])
    study.samples = 20000
    (centre,) = study.analyze().requirements
    assert centre.sigma == pytest.approx(0.01)
    assert centre.monte_carlo.sigma == pytest.approx(0.01, rel=0.02)


def test_the_offset_and_the_angle_of_crossing_shafts(document):
    """By the lever rule, about the apex at 0 and over the spans of 50 and 90."""
    offset, angle = (
        laid_out(document, bevel(65)[0], "offset:In,Out", "angle:In,Out").analyze().requirements
    )
    names = ["In1", "In2", "Out1", "Out2"]
    assert [contributor(offset, f"{n}.position").sensitivity for n in names] == pytest.approx(
        [2.2, 1.2, 4 / 9, 5 / 9]
    )
    assert (offset.nominal, angle.nominal) == pytest.approx((0, 115))
    rates = [math.radians(contributor(angle, f"{n}.position").sensitivity) for n in names]
    assert rates == pytest.approx([1 / 50, 1 / 50, 1 / 90, 1 / 90])


def test_one_wide_bearing_tilts_by_its_clearance(document):
    """Its ends, 20 apart, carry a gear that is 30 beyond its middle: by the lever rule, 2 and 1."""
    rows = [row for row in pair()[0] if row["name"] not in ("In1", "In2")]
    rows += [
        {"kind": "bearing", "name": "Bush", "shaft": "In", "at": -30, "width": 20, "type": "plain"}
    ]
    study = laid_out(document, rows, "centre:Pinion,Wheel", "backlash:Wheel:mm")
    study.set_fit("Bush", "0.02")
    centre, lost = study.analyze().requirements
    assert centre.play == pytest.approx(0.03)
    assert lost.mean == pytest.approx(0.2 + 2 * 0.03 / math.cos(ALPHA))


def test_the_transmission_error_of_one_runout_is_the_textbooks(document):
    """Peak to peak it is 2 e / (r cos φ). With two normal parts, e has Rayleigh's distribution."""
    study = laid_out(document, pair()[0], "transmission:Wheel:mrad", Wheel_runout="runout 0.06")
    (error,) = study.analyze().requirements
    rate = 2e3 / (40 * math.cos(ALPHA))
    assert contributor(error, "Wheel.runout").sensitivity == pytest.approx(rate)
    assert error.worst_case == pytest.approx((0, rate * 0.03))
    assert error.mean == pytest.approx(rate * 0.01 * math.sqrt(math.pi / 2), rel=0.01)
    assert error.sigma == pytest.approx(rate * 0.01 * math.sqrt(2 - math.pi / 2), rel=0.02)


def eccentric(rng, count):
    return (rng.standard_normal((count, 1)) + 1j * rng.standard_normal((count, 1))) * 0.01


def assert_alike(requirement, values):
    error = 4 * values.std() / math.sqrt(len(values))
    assert requirement.mean == pytest.approx(values.mean(), abs=error)
    assert requirement.sigma == pytest.approx(values.std(), abs=error)


def test_transmission_error_against_eccentric_involutes_turned_through_a_revolution(document):
    rows = [row | {"diameter": 20} if row["name"] == "Wheel" else row for row in pair()[0]]
    study = laid_out(document, rows, "transmission:Wheel:mrad", gears_runout="±0.03")
    study.set_fit("Wheel", "0.03")
    rng, out = np.random.default_rng(1), np.linspace(0, math.tau, 257)
    seat = 0.015 * np.exp(1j * math.tau * rng.random((3000, 1)))
    pinion = eccentric(rng, 3000) * np.exp(-2j * out), -2 * out
    wheel = 60 + (eccentric(rng, 3000) + seat) * np.exp(1j * out), out
    bases = 20 * math.cos(ALPHA), 40 * math.cos(ALPHA)
    rolled, opened = flank_relation(pinion, wheel, bases)
    assert_alike(study.analyze().requirements[0], 1e3 * np.ptp(rolled + opened, axis=1) / bases[1])


def test_the_transmission_error_of_a_planet_on_its_turning_carrier(document):
    """By Willis, the sun turns 3.5 times and the planet -7/3 times as the carrier does."""
    study = laid_out(document, planetary(1)[0], "transmission:Out:mrad", gears_runout="±0.03")
    rng, out = np.random.default_rng(2), np.linspace(0, math.tau, 257)
    bases = np.array([24, 18, 60]) * math.cos(ALPHA)
    sun = eccentric(rng, 3000) * np.exp(3.5j * out), 3.5 * out
    offset, ring = eccentric(rng, 3000) * np.exp(-7j / 3 * out), (eccentric(rng, 3000), 0)
    planet = 42 * np.exp(1j * out) + offset, -7 / 3 * out
    inner = flank_relation(sun, planet, bases[:2])
    outer = flank_relation(planet, ring, bases[1:], is_internal=True)
    # The planet's own turn drops out, and the carrier leads by what is left over.
    lead = (sum(inner) - sum(outer)) / (bases[0] + bases[2])
    assert_alike(study.analyze().requirements[0], 1e3 * np.ptp(lead, axis=1))


def test_samples_agree_with_the_stack_up_where_it_is_linear(document):
    tolerances = {
        "gears_thickness": "0/-0.04",
        "gears_profile": "±0.01",
        "gears_runout": "runout 0.03",
    }
    study = laid_out(
        document,
        TRAINS["out of plane"][0],
        "backlash:Out",
        bearings_bore="+0.03/+0.01",
        **tolerances,
    )
    study.samples = 30000
    (lost,) = study.analyze().requirements
    assert lost.monte_carlo.mean == pytest.approx(lost.mean, abs=4 * lost.sigma / math.sqrt(30000))
    assert lost.monte_carlo.sigma == pytest.approx(lost.sigma, rel=0.02)
    assert lost.worst_case[0] < lost.monte_carlo.min < lost.monte_carlo.max < lost.worst_case[1]
    assert lost.monte_carlo.strained == 0
