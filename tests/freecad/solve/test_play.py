"""Play from clearance. Venanzi's cases (2004) were recomputed by differences of the exact loops."""

import math

import numpy as np
import pytest
from FreeCAD import Placement, Rotation, Vector
from play_oracles import Loops, allowed, margins, most_work
from published import PAIRS, one_pair

from tolworkbench.examples import clearance, linkages
from tolworkbench.examples import excavator as excavator_example
from tolworkbench.extract.assembly.reader import read_assembly
from tolworkbench.model.fit import Engagement, Guide
from tolworkbench.model.geometry import Frame
from tolworkbench.solve.play.fit_group import Stops, extreme_by_programme, extreme_by_sum
from tolworkbench.solve.play.fit_limits import farthest
from tolworkbench.study.store import StudyStore

FRAME = Frame(np.zeros(3), *np.eye(3))


@pytest.mark.parametrize("build", [clearance.quick_return, clearance.quick_return_sketch])
def test_the_quick_return(document, build):
    (ram,) = build(document).analyze().requirements
    assert (ram.nominal, ram.play) == pytest.approx((-4.978066, 0.937783), abs=1e-6)
    found = ram.play_components
    assert [found["x"], found["y"], math.radians(found["rz"])] == pytest.approx(
        [0.937783, 0.1, 0.066667], abs=1e-6
    )


def test_the_shares_of_the_quick_return(document):
    (ram,) = clearance.quick_return(document).analyze().requirements
    assert ram.play_shares == pytest.approx(
        {
            **dict.fromkeys(("CrankPivot", "CrankPin", "BlockGuide"), 0.164370),
            **dict.fromkeys(("LeverPin", "RamPin"), 0.138313),
            **{"RamGuide": 0.095553, "LeverPivot": 0.072494},
        },
        abs=1e-6,
    )
    assert list(ram.play_shares)[-2:] == ["RamGuide", "LeverPivot"]


def test_the_tsai_manipulator(document):
    (height,) = clearance.tsai_manipulator(document).analyze().requirements
    assert height.play == pytest.approx(2.27865, abs=1e-5)
    outer, inner = (0.303993, 0.066483, 0.199964), (0.303460, 0.065703, 0.199720)
    assert height.play_shares == pytest.approx(
        {
            f"Leg{leg + 1}Pair{pair}": (outer if pair in (1, 4) else inner)[leg]
            for leg in range(3)
            for pair in (1, 2, 3, 4)
        },
        abs=1e-6,
    )
    x, y, z, *turns = height.play_components.values()
    assert [x, y, z] == pytest.approx([2.93851, 4.82496, 2.27865], abs=1e-5)
    assert np.radians(turns) == pytest.approx([0.044011, 0.027983, 0.017270], abs=1e-6)
    tilts = {state.fit: np.linalg.norm(np.radians(state.tilt)) for state in height.contact_state}
    assert [tilts[f"Leg{leg}Pair1"] for leg in (1, 2, 3)] == pytest.approx(
        [0.004, 0.0039565, 0.004], abs=1e-6
    )


def test_freecad_puts_the_platform_where_the_contact_state_says(document):
    """Each joint's frame is moved by a hundredth of its state, so that the answer is linear."""
    (height,) = clearance.tsai_manipulator(document).analyze().requirements
    for state in height.contact_state:
        joint, tilt = document.getObject(state.fit), Vector(*state.tilt)
        own = joint.Placement1
        joint.Detach1 = joint.Detach2 = True
        # The hole is the first end, and FreeCAD will put its frame on the pin's.
        motion = Placement(Vector(*state.shift) / 100, Rotation(tilt, tilt.Length / 100), own.Base)
        joint.Placement1 = motion.inverse() * own
    assert document.Assembly.solve() == 0
    moved = document.Platform.Placement.multVec(Vector(87, -37, 85)).z - 85
    assert 100 * moved == pytest.approx(height.play, rel=2e-3)


@pytest.mark.parametrize("build", [linkages.peaucellier, linkages.peaucellier_parts])
def test_the_peaucellier_with_a_clearance_in_every_hole(document, build):
    study = build(document, 30)
    study.set_tolerance("pins", None)
    study.set_tolerance("holes", None)
    # The default is that between two links: of two holes in a sketch, of one on a modelled pin.
    study.clearance = 0.4 if build is linkages.peaucellier else 0.2
    assert [r.play for r in study.analyze().requirements] == pytest.approx(
        [2.456670, 1.650839], abs=1e-5
    )


PAIR_TABLE = {
    (1, 0, 0, 0, 0, 0): (0.01, 0.01, 0.01, 0.01, 0.01),
    (0, 0, 0, 1, 0, 0): (0, 0.004, 0.004, 0.004, 0.001),
    (1, 0, 1, 0, 0, 0): (0.0141421, 0.01, 0.01, 0.02, 0.014),
    (3, 4, 0, 0, 0, 7): (0.05, 0.05, 0.07, 0.05, 0.05),
    (1, 0, 0.2, 5, 0, 0): (0.0101980, 0.0223607, 0.03, 0.0236481, 0.0146825),
    (1, 0, 0.1, 0, 8, 0): (0.0100499, 0.032, 0.032, 0.0326, 0.0155),
    (1, -2, 0.5, 3, 4, 1): (0.0229129, 0.0256155, 0.036, 0.0294682, 0.0244122),
    (0.3, 0.4, 4, -2, 1, 0.2): (0.0403113, 0.0090078, 0.012, 0.045, 0.021),
}


@pytest.mark.parametrize("pair", PAIRS)
def test_the_pair_table(document, pair):
    """The pair's size comes from its faces. A force with a moment about it is no requirement, so
    those rows are put to the pair that was read; the others are also measured as a user would."""
    forces = {w: (Vector(*w[:3]), Vector(*w[3:])) for w in PAIR_TABLE if any(w[:3])}
    forces = {wrench: (f, m) for wrench, (f, m) in forces.items() if not f.dot(m)}
    marks = [f.cross(m) / f.dot(f) for f, m in forces.values()]
    study = one_pair(document, *PAIRS[pair], marks)
    (fit,) = read_assembly(StudyStore(study.object).setup()).fits
    expected = {wrench: row[list(PAIRS).index(pair)] for wrench, row in PAIR_TABLE.items()}
    for wrench, most in expected.items():
        own = fit.engagement.local_wrenches(np.array(wrench, dtype=float))
        assert own @ farthest(fit.engagement, 0.01, own) == pytest.approx(most, abs=1e-7)

    for number in range(len(marks)):
        study.add_requirement(f"Inner.Vertex{number + 1}:x")
    assert len(marks) == 4
    for number, (wrench, (force, _)) in enumerate(forces.items()):
        document.Assembly.Placement = Placement(Vector(), Rotation(force, Vector(1, 0, 0)))
        found = study.analyze().requirements[number]
        assert found.play * force.Length == pytest.approx(expected[wrench], abs=1e-7)
    document.Assembly.Placement = Placement()
    tilt = math.radians(study.analyze().requirements[0].play_components["rx"])
    assert tilt == pytest.approx(expected[0, 0, 0, 1, 0, 0], abs=1e-7)


def random_fit(rng, kind):
    length, room = rng.uniform(2, 30), rng.uniform(0.005, 0.1)
    sizes = {
        "ball": (Guide.BALL, {}),
        "cylinder": (Guide.JOURNAL, {}),
        "floating": (Guide.JOURNAL, {"axial": rng.uniform(0.01, 0.2)}),
        "revolute": (
            Guide.JOURNAL,
            {"axial": rng.uniform(0.01, 0.2), "shoulder": rng.uniform(2, 40)},
        ),
        "prism": (
            Guide.PRISM,
            {"widths": tuple(rng.uniform(2, 20, 2)), "looser": rng.uniform(0, 0.05)},
        ),
    }
    guide, more = sizes[kind]
    wrench = rng.normal(size=6) * [1, 1, 1, *[rng.uniform(0, length)] * 3]
    return Engagement(guide, FRAME, length, **more), room, wrench


KINDS = ["ball", "cylinder", "floating", "revolute", "prism"]


@pytest.mark.parametrize("kind", KINDS)
def test_each_pair_against_a_general_optimiser(kind):
    rng = np.random.default_rng(KINDS.index(kind))
    for _ in range(25):
        engagement, room, wrench = random_fit(rng, kind)
        twist = farthest(engagement, room, wrench)
        assert margins(engagement, room, twist).min() > -1e-9
        assert not np.delete(twist, allowed(engagement)).any()
        assert wrench @ twist == pytest.approx(most_work(engagement, room, wrench), rel=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_the_programme_is_the_sum_where_nothing_is_redundant(seed):
    rng = np.random.default_rng(seed)
    engagements, rooms, _ = zip(*(random_fit(rng, kind) for kind in KINDS * 2), strict=True)
    rooms, wrenches = np.array(rooms), rng.normal(size=(6, 10, 6)) * [1, 1, 1, 8, 8, 8]
    none = np.zeros((0, 10, 6))
    found = extreme_by_programme(Stops(engagements, rooms, none), none, wrenches)
    assert found.values == pytest.approx(
        extreme_by_sum(engagements, rooms, wrenches).values, rel=1e-5
    )
    assert (found.twists * wrenches).sum(axis=(1, 2)) == pytest.approx(found.values, rel=1e-5)
    for twists in found.twists:
        assert (
            min(margins(*fit).min() for fit in zip(engagements, rooms, twists, strict=True)) > -1e-7
        )


@pytest.mark.parametrize("seed", [None, 1, 2])
def test_the_redundant_excavator_against_a_linear_programme(excavator, seed):
    """With a seed, some joints get clearances and shoulders at random."""
    study = excavator_example.add_study(excavator)
    study.clearance, study.locating = 0.1, "joints"
    rng = np.random.default_rng(seed)
    for number in rng.choice(8, 4, replace=False) + 1 if seed else ():
        radial, axial, shoulder = rng.uniform([0.02, 0.05, 15], [0.3, 0.5, 30])
        study.set_fit(
            f"Revolute00{number}", f"{radial:.3f} axial={axial:.3f} shoulder={shoulder:.0f}"
        )
    study.add_requirement("Bucket.Vertex41:x")
    result = study.analyze()
    loops = Loops(read_assembly(StudyStore(study.object).setup()), result.held)
    sizes = {fit.name: fit.clearance[1] for fit in result.fits}
    rooms = [max(sizes[fit.name], 0) / 2 for fit in loops.fits]
    tip = np.array(excavator.Assembly.getSubObject("Bucket.Vertex41").Point)
    for found, direction in zip(result.requirements, np.eye(3)[[2, 0]], strict=True):
        rates = loops.rise("Bucket", tip, direction)
        assert found.play == pytest.approx(loops.play(rates, rooms), rel=2e-4)
        assert sum(found.play_shares.values()) == pytest.approx(found.play, rel=1e-5)

        states = {s.fit: np.array([s.shift, np.radians(s.tilt)]) for s in found.contact_state}
        twists = [
            (states.get(f.name, np.zeros((2, 3))) @ f.engagement.axes.T).ravel() for f in loops.fits
        ]
        for fit, room, twist in zip(loops.fits, rooms, twists, strict=True):
            assert margins(fit.engagement, room, twist).min() > -1e-6 if room else not twist.any()
        rise, opening = loops.moved(rates, twists)
        assert (rise, opening) == pytest.approx((found.play, 0), rel=1e-5, abs=1e-6)
    assert result.requirements[1].play == pytest.approx(
        result.requirements[0].play_components["x"], rel=1e-5
    )


def test_what_is_found_on_the_excavator(excavator):
    """The sizes are those of its faces; the bucket's cylinder has 1.8 of room, under about 2.08."""
    result = excavator_example.add_study(excavator).analyze()
    fits = {fit.name: (fit.hole, fit.pin, round(fit.length)) for fit in result.fits}
    assert fits["Revolute"] == (20, 20, 80)
    assert (fits["Revolute001 in Base"], fits["Revolute001 in Boom"]) == (
        (14, 14, 88),
        (14, 14, 60),
    )
    assert [fits[f"Slider{n}"] for n in ("", "001", "002")] == [
        (12, 12, 137),
        (12, 12, 114),
        (7, 7, 79),
    ]
    assert (fits["Cylindrical002"], fits["Cylindrical003"]) == ((8, 8.2, 30), (10, 8.2, 15))
    (tip,) = result.requirements
    assert tip.play_shares == pytest.approx({"Cylindrical003": 0.9 * 2.079412}, rel=1e-5)
    notes = " ".join(result.notes)
    assert "Cylindrical002 (8.2 in 8) always interferes" in notes
    assert "Cylindrical003 (8.2 in 10) is too loose to be a fit" in notes


def test_the_peaucelliers_play_does_not_depend_on_where_it_stands(document):
    study = linkages.peaucellier_parts(document)
    study.set_tolerance("holes", "+0.2/+0.2")
    before = study.analyze().requirements[0].play
    document.Peaucellier.Placement = Placement(
        Vector(9000, 40, -700), Rotation(Vector(1, 0, 0), 33)
    )
    assert study.analyze().requirements[0].play == pytest.approx(before, rel=1e-5)
