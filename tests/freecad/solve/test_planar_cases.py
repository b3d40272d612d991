"""The worked cases of Armillotta (2014, 2015) and Chase's clutch, from the shipped examples.

Expected values are closed forms where the case has one. The others were recomputed by solving the
contacts or closing the loops exactly, and taking finite differences; no forces were used.
"""

import math
from collections import defaultdict

import numpy as np
import pytest
from asking import sensitivities
from published import half_width, named

from tolworkbench.examples import catalogue, linkages, planar_contacts
from tolworkbench.study.store import StudyStore


@pytest.mark.parametrize(
    ("h", "radii", "worst", "rss"),
    [(80, (20, 20), 0.480739, 0.262507), (70, (20, 15), 0.552982, 0.286900)],
)
def test_two_circles(document, h, radii, worst, rss):
    (gap,) = planar_contacts.two_circles(document, h, 50, radii).analyze().requirements
    b, r = 50, sum(radii)
    q = math.sqrt(2 * b * r - b**2)
    assert gap.nominal == pytest.approx(h - r - q)
    assert named(gap, "Height", "Width", "r1", "r2") == pytest.approx(
        [1, (b - r) / q, *[-1 - b / q] * 2]
    )
    assert [half_width(gap.worst_case), half_width(gap.rss)] == pytest.approx(
        [worst, rss], abs=1e-6
    )


def test_four_circles(document):
    (gap,) = planar_contacts.four_circles(document).analyze().requirements
    assert gap.nominal == pytest.approx(6.880827, abs=1e-6)
    assert named(gap, "Height", "Width", "r1", "r2", "r3", "r4") == pytest.approx(
        [1, 0.749356, -2.855264, -0.631477, -2.526416, -2.538387], abs=1e-6
    )


@pytest.mark.parametrize(
    "build", [planar_contacts.geometric_block, planar_contacts.geometric_block_parts]
)
def test_the_geometric_block_as_a_sketch_and_as_parts(document, build):
    (height,) = build(document).analyze().requirements
    assert height.nominal == pytest.approx(18.718241, abs=1e-6)
    assert {
        round(c.nominal, 3): c.sensitivity for c in height.contributors if c.percent
    } == pytest.approx(
        {
            **{6.62: 1.309748, 6.805: 1.036627, 10.675: 0.258138},
            **{4.06: 0.741862, 24.22: -0.070503, 3.905: -0.273121},
        },
        abs=1e-6,
    )
    assert half_width(height.worst_case) == pytest.approx(0.542059, abs=1e-6)
    assert half_width(height.rss) == pytest.approx(0.299768, abs=1e-6)


def test_the_pin_in_two_holes(document):
    (shift,) = planar_contacts.pin_in_two_holes(document).analyze().requirements
    assert [shift.nominal, *named(shift, "D1", "d", "D2")] == pytest.approx([0.25, 0.5, -1, 0.5])


def test_the_one_way_clutch(document):
    wedge, position = planar_contacts.one_way_clutch(document).analyze().requirements
    assert [wedge.nominal, position.nominal] == pytest.approx([7.01839, 4.81054], abs=1e-5)
    assert np.radians(named(wedge, *"ace")) == pytest.approx(
        [-0.207877, -0.414196, 0.206319], abs=1e-6
    )
    assert named(position, *"ace") == pytest.approx([-8.12279, -16.3069, 8.18412], abs=1e-4)
    assert half_width(wedge.worst_case) == pytest.approx(0.977259, abs=1e-6)
    assert half_width(wedge.rss) == pytest.approx(0.654094, abs=1e-6)
    # The exact extremes are 0.061° and 0.081° from the linear ones.
    assert any("off by about 0.069 deg" in note for note in wedge.notes)
    assert {c.name for c in wedge.contributors if c.sensitivity} == {f"Sketch.{n}" for n in "ace"}


def test_the_truss(document):
    (apex,) = linkages.truss(document).analyze().requirements
    a, b, c = 400, 300, 500
    assert {name: rate for name, rate in sensitivities(apex).items() if rate} == pytest.approx(
        {
            **{"Sketch.LinkB": -b / a, "Sketch.LinkC": c / a},
            **{f"Sketch.Line2.{end}.hole": b / 2 / a for end in ("start", "end")},
            **{f"Sketch.Line3.{end}.hole": c / 2 / a for end in ("start", "end")},
            **{"Sketch.origin.support": c / 2 / a, "Sketch.Line1.end.slider": b / 2 / a},
            "Sketch.Line2.start.pin": -(b + c) / 2 / a,
            **{"Sketch.origin.pin": -c / a, "Sketch.Line1.end.pin": -b / a},
        }
    )
    members = {force.name: force.value for force in apex.free_body if force.kind == "member"}
    assert members == pytest.approx({"Sketch.LinkB": -0.75, "Sketch.LinkC": 1.25})


def test_fits_give_play_and_leave_the_mean(document):
    """10 H8 is +0.022/0 and 10 f7 is -0.013/-0.028. The forces in the six holes add up to 6."""
    study = linkages.truss(document)
    study.add_requirement("Sketch.Apex", limits=(398, 402))
    apex = study.analyze().requirements[1]
    links = 0.75 * 0.5, 1.25 * 0.8
    holes, pins = [0.375] * 3 + [0.625] * 3, [1, 1.25, 0.75]
    spread = math.hypot(*links, *np.multiply(holes, 0.011), *np.multiply(pins, 0.0075))
    assert (apex.mean, apex.play, apex.sigma) == pytest.approx((400, 6 * 0.0315 / 2, spread / 3))
    assert half_width(apex.rss) == pytest.approx(apex.play + spread)
    assert half_width(apex.worst_case) == pytest.approx(sum(links) + 6 * 0.05 / 2)
    assert apex.cpk == pytest.approx((2 - apex.play) / spread)

    study.set_tolerance("pins", "10 s7")
    pressed = study.analyze().requirements[0]
    assert (pressed.play, half_width(pressed.worst_case)) == pytest.approx((0, sum(links)))
    assert pressed.sigma == pytest.approx(math.hypot(*links) / 3)
    assert sum("always interferes" in note for note in study.analyze().notes) == 8


@pytest.mark.parametrize("degrees", [0, 30, 60, 90, 135])
def test_the_crank_slider(document, degrees):
    result = linkages.crank_slider(document, degrees).analyze()
    (slider,) = result.requirements
    beta = math.radians(degrees)
    alpha = math.asin(math.sin(beta) / 3)
    assert slider.nominal == pytest.approx(50 * math.cos(beta) + 150 * math.cos(alpha))
    rates = math.cos(alpha + beta), 1, math.radians(-50 * math.sin(alpha + beta))
    assert named(slider, "Crank", "Rod", "Beta") == pytest.approx(np.divide(rates, math.cos(alpha)))
    assert (result.mobility, result.held) == (1, ("Sketch.Beta",))


# The columns are x at 0°, x at 30°, y at 0° and y at 30°.
LENGTHS = {
    "L12": (-2.6875, -2.566343, 0, -0.904329),
    "L13": (-1.6875, -1.808657, 0, 0),
    "L24": (1.5, 1.745158, -0.773532, -0.513018),
    "L25": (1.5, 1.254842, 0.773532, 1.316866),
    "L34": (-1.840909, -1.951626, 0.949335, 0.573713),
    "L35": (-1.840909, -1.403301, -0.949335, -1.472663),
    "L46": (1.090909, 1.079047, -0.562569, -0.317204),
    "L56": (1.090909, 0.775880, 0.562569, 0.814230),
}
CRANK_HOLE = (0.84375, 0.904329, 0.84375, 0.904329)
FRAME_HOLE_2 = (1.34375, 1.360508, 0.34375, 0.533515)
PINS = {
    "origin": (-1.6875, -1.808657, -1.6875, -1.808657),
    "Line2.start": (-2.84375, -2.860508, -1.117282, -1.448457),
    "Line1.end": (-2.684659, -2.581792, -1.793085, -1.927517),
    "Line2.end": (-2.215909, -2.387916, -1.142718, -0.701968),
    "Line3.end": (-2.215909, -1.717012, -1.142718, -1.801879),
    "Line6.end": (-1.090909, -0.927464, -0.562569, -0.565717),
}
SHARES = {
    "Sketch.L12": (11.783, 11.339, 0, 3.039),
    "Sketch.L13": (4.646, 5.632, 0, 0),
    "Sketch.L24": (45.884, 49.714, 40.864, 46.393),
    "Sketch.L34": (33.617, 29.225, 29.939, 27.272),
    "holes": (1.098, 1.118, 1.390, 1.247),
    "pins": (2.973, 2.973, 3.496, 3.053),
    "Sketch.Alpha": (0, 0, 24.310, 18.996),
}
RSS = (6.263348, 6.097063, 3.422553, 4.149809)
WORST = (21.631818, 20.665165, 11.388544, 13.306938)
GROUNDS = ("frame", "Frame", "Housing", "Base", "Post")
PLAY = (2.547727, 2.456670, 1.489174, 1.650839)


def columns(study, degrees):
    return zip((degrees // 30, 2 + degrees // 30), study.analyze().requirements, strict=True)


@pytest.mark.parametrize("degrees", [0, 30])
def test_the_peaucellier(document, degrees):
    for column, tracer in columns(linkages.peaucellier(document, degrees), degrees):
        expected = {name: row[column] for name, row in LENGTHS.items()}
        expected["Alpha"] = math.radians(1000 * (0, 0, 1.6875, 1.80865705)[column])
        expected |= {f"{joint}.pin": row[column] for joint, row in PINS.items()}
        for number, name in enumerate(list(LENGTHS)[1:], 1):
            hole = CRANK_HOLE[column] if name == "L13" else abs(LENGTHS[name][column]) / 2
            expected |= {f"Line{number}.{end}.hole": hole for end in ("start", "end")}
        expected["origin.support"] = CRANK_HOLE[column]
        expected["Line2.start.support"] = FRAME_HOLE_2[column]
        assert named(tracer, *expected) == pytest.approx(list(expected.values()), abs=1e-6)
        assert len(tracer.contributors) == len(expected) == 9 + 6 + 16
        shares = {name: row[column] for name, row in SHARES.items() if row[column]}
        assert tracer.shares("specification") == pytest.approx(shares, abs=1e-3)


@pytest.mark.parametrize("build", [linkages.peaucellier, linkages.peaucellier_parts])
@pytest.mark.parametrize("degrees", [0, 30])
def test_the_peaucellier_as_a_sketch_and_as_parts(document, build, degrees):
    study = build(document, degrees)
    for column, tracer in columns(study, degrees):
        nominal = 2375 if column < 2 else 3375 * math.tan(math.radians(degrees) / 2)
        assert (tracer.nominal, tracer.mean) == pytest.approx((nominal, nominal), abs=1e-6)
        assert half_width(tracer.rss) == pytest.approx(RSS[column], abs=1e-5)
        assert half_width(tracer.worst_case) == pytest.approx(WORST[column], abs=1e-5)
        lengths = sorted(
            c.sensitivity for c in tracer.contributors if c.kind == "length" and c.percent
        )
        assert lengths == pytest.approx(
            sorted(filter(None, (r[column] for r in LENGTHS.values()))), abs=1e-6
        )
    study.set_tolerance("holes", "+0.2/+0.2")
    for column, tracer in columns(study, degrees):
        assert tracer.play == pytest.approx(PLAY[column], abs=1e-5)


def test_links_that_are_bored_together_cancel(document):
    """With the lengths of each drawing as one variable, y at 0° loses them altogether."""
    study = linkages.peaucellier(document, 0)
    study.correlate("Sketch.L24")
    study.correlate("Sketch.L34")
    result = study.analyze()
    tracer = result.requirements[1]
    assert half_width(tracer.rss) == pytest.approx(
        math.hypot(0.2 * 2.017419, 0.2 * 3.199878, 1.6875)
    )
    assert sum(c.percent for c in tracer.contributors) == pytest.approx(100)
    assert any("correlation of 1: Sketch.L24, Sketch.L25." in note for note in result.notes)


@pytest.mark.parametrize("name", catalogue.EXAMPLES)
def test_every_moving_body_of_every_example_is_in_equilibrium(name):
    requirements = StudyStore(catalogue.build(name).object).at_saved_pose().requirements
    for requirement in (own for own in requirements if not own.unit.endswith("/s")):
        forces = [force for force in requirement.free_body if force.kind != "member"]
        sums = defaultdict(lambda: np.zeros(6))
        for force in forces:
            sums[force.on] += [*force.force, *(np.cross(force.point, force.force) + force.moment)]
        # What holds the ground, and a sketch's pins, is told by the reactions on the others.
        moving = [on for on in sums if on not in GROUNDS and ".pin" not in on]
        assert max(f.value for f in forces if f.kind == "load") == pytest.approx(1)
        assert moving
        assert np.abs([sums[on] for on in moving]).max() < 1e-6
