"""The worked cases of Armillotta 2019. `gear_cases.json` has their values, recomputed from exact
involute geometry; several printed ones are wrong."""

import json
import math
from pathlib import Path

import FreeCAD
import pytest
from asking import contributor, snapshot
from published import helical_shaft

from tolworkbench.examples import catalogue, gear_train

CASES = json.loads(Path(__file__).with_name("gear_cases.json").read_text())
GEARS = {"D": "Input", "F": "Gear2", "H": "Gear3", "L": "Gear4"}
SECTIONS = {
    **{letter: f"Bearing{letter}" for letter in "BCEGKM"},
    **GEARS,
    **{"A": "Input.end", "N": "Output.end"},
    **{str(number): f"{name}.pitch" for number, name in enumerate(GEARS.values(), 1)},
}
# Each case's requirement, and its unit in that of the case's sensitivities.
ASKED = {
    "spur_misalignment_translation": ("Offset", 1),
    "spur_misalignment_rotation": ("Angle", math.radians(1)),
    "spur_centre_distance_12": ("Centre distance 1", 1),
    "spur_centre_distance_34": ("Centre distance 2", 1),
    "spur_backlash_one_way": ("Radial", 1e-3),
    "spur_lost_motion_total": ("Lost motion", 1e-3),
}


def feature(symbol):
    """Our name for one such as eps_13B: the error, the part and the section."""
    error, place = symbol.split("_")
    part, letter = int(place[:-1]), place[-1]
    ending = {"Delta": "bore", "tau": "thickness", "eta": "profile"}.get(error)
    if letter in "BCEGKM":
        ending = ending or (
            "ring" if error == "delta" else "position" if part == 13 else "eccentricity"
        )
    elif letter in GEARS and part > 4:
        ending = "journal" if error == "delta" else "journal_runout"
    return f"{SECTIONS[letter]}.{ending or 'runout'}"


@pytest.fixture(scope="module", params=["gear-train", "gear-train-table"])
def result(request):
    study = catalogue.build(request.param)
    study.add_requirement("flank:Output:radial:mrad", "Radial")
    before = snapshot(study.object.Document)
    found = study.analyze()
    assert snapshot(study.object.Document) == before
    return found


def requirement(result, name):
    return next(own for own in result.requirements if own.name == name)


@pytest.mark.parametrize("case", ASKED)
def test_the_reverted_train(result, case):
    expected, (name, size) = CASES[case], ASKED[case]
    found = requirement(result, name)
    is_pressed = found.unit == "mrad"
    assert found.mean - found.nominal == pytest.approx(
        expected["total"]["mean"] * is_pressed, abs=1e-6
    )
    assert found.play == pytest.approx(expected["total"]["mean"] * (not is_pressed), abs=1e-6)
    assert 3 * found.sigma == pytest.approx(expected["total"]["plus_minus"], abs=1e-6)
    assert found.shares("feature") == pytest.approx(expected["percent_by_group"], abs=1e-4)
    shares = {feature(symbol): share for symbol, share in expected["percent_by_feature"].items()}
    assert {c.name: c.percent for c in found.contributors if c.percent} == pytest.approx(
        shares, abs=1e-4
    )
    if case == "spur_lost_motion_total":
        rates = {feature(s): rate for s, rate in expected["sensitivities"].items() if rate}
        own = {c.name: c.sensitivity * size for c in found.contributors if c.sigma}
        assert own == pytest.approx(rates, abs=1e-8)
    else:
        rates = {name: expected["sensitivities"].get(key, 0) for key, name in SECTIONS.items()}
        own = {s.name: s.sensitivity * size for s in found.sections if s.unit == "mm"}
        assert own == pytest.approx(rates, abs=1e-7)


def test_the_true_derivative_of_one_flank(result):
    flank = requirement(result, "One flank")
    assert (flank.mean, 3 * flank.sigma) == pytest.approx((1.53879193, 0.847374475), abs=1e-6)


def test_the_factors_of_the_features_are_the_published_ones(result):
    factors = {c.name: c.factor for c in requirement(result, "Radial").contributors}
    expected = {
        **{"BearingC.bore": 0.5, "BearingC.ring": -0.5, "BearingC.position": 1},
        **{"BearingC.eccentricity": 1, "Gear3.runout": 1, "Gear3.bore": 0.5},
        **{"Gear3.journal": -0.5, "Gear3.journal_runout": 1, "Gear3.thickness": -0.5},
        **{"Gear3.profile": 1, "Gear3.keyway": 0.5},
    }
    assert {name: factors[name] for name in expected} == pytest.approx(expected)


def test_torsional_play_counts_with_the_torque_in_its_shaft(result):
    """The publication gives 0.3 at A and 1 at N."""
    lost = requirement(result, "Lost motion")
    rates = [
        contributor(lost, f"{name}.keyway").sensitivity
        for name in ("Input.end", "Gear2", "Output.end")
    ]
    assert rates == pytest.approx([1e3 * math.radians(torque) for torque in (0.3, 0.75, 1)])


def test_shares_by_part_and_by_shaft(result):
    expected = CASES["spur_misalignment_translation"]["percent_by_feature"]
    offset = requirement(result, "Offset")
    of_input = sum(share for symbol, share in expected.items() if symbol[-1] in "ABC")
    assert offset.shares("shaft") == pytest.approx({"Input": of_input, "Output": 100 - of_input})
    assert next(iter(offset.shares("part").values())) == pytest.approx(82.4874968)
    assert offset.to_dict()["shares"]["shaft"] == offset.shares("shaft")


def test_the_published_tolerances_can_jam(result):
    """Each flank's gap is the wedge's: -2 η for each gear, less 2 tan φ for each radial offset."""
    offsets = (0.01 + 0.0025) * (0.75 + 1.75 + 0.5 + 0.5) + 2 * 0.01 + 0.01 + 0.02
    least = -4 * 0.01 - 2 * math.tan(math.radians(20)) * offsets
    assert (
        f"Gear2 and Input JAM in the tightest case, where their backlash is {least:.3g} mm"
        in result.notes[0]
    )
    assert (result.mobility, result.redundancy, result.held, result.goes_together) == (
        1,
        0,
        ("Input",),
        False,
    )


def test_freecad_leaves_the_example_where_it_is(document):
    assembly = gear_train.build(document)
    parts = [part for part in assembly.Group if hasattr(part, "Shape")]
    before = [FreeCAD.Placement(part.Placement) for part in parts]
    assert assembly.solve() == 0
    assert all(part.Placement.isSame(old, 1e-6) for part, old in zip(parts, before, strict=True))
    assert len(parts) == 13
    assert all(len(part.Shape.Solids) == 1 for part in parts)


@pytest.mark.parametrize("hand", [1, -1])
@pytest.mark.parametrize("option", ["", ":reverse"])
def test_the_helical_shaft(document, hand, option):
    flank, found = helical_shaft(document, hand, option)
    # Turned about +Y, the output pushes the pinion's teeth that way round too. A right-hand screw
    # which is pushed so from outside is thrust along -Y, towards A.
    towards = "A" if (hand > 0) == (option == "") else "B"
    thrust = next(f.force[1] for f in flank.free_body if f.on == "In" and f.kind == "contact")
    assert (thrust < 0) == (towards == "A")
    expected = CASES["helical_input_shaft"][f"thrust_towards_{towards}"]
    assert found == pytest.approx({key: expected[key] for key in found}, abs=1e-8)
