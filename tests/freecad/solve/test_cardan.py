"""The Cardan joint as an RCCC loop. cardan.json has the expected values and their source."""

import json
from pathlib import Path

import numpy as np
import pytest

from tolworkbench.examples import motion

EXPECTED = json.loads(Path(__file__).with_name("cardan.json").read_text())
# The results have the speeds of angles in degrees a second.
UNITS = np.repeat([1, 1, np.radians(1), 1], 3)


def columns(result, pick):
    """A row for each pose of the sweep."""
    return np.array([pick(requirement.sweep) for requirement in result.requirements]).T * UNITS


def misses(found, expected):
    differences = found - np.array(expected)
    differences[..., :3] = (differences[..., :3] + 180) % 360 - 180
    return np.abs(differences)


def test_the_nominal_law(document):
    study = motion.cardan_loop(document)
    study.sweep("Joint1", 0, 135, 10)
    found = columns(study.analyze(), lambda sweep: sweep.nominal)
    for angle, expected in EXPECTED["nominal"].items():
        assert misses(found[int(angle) // 15], expected).max() < 1e-5


def test_the_ratio_and_its_sensitivity_are_those_of_the_classical_law(document):
    study = motion.cardan_loop(document)
    study.add_requirement("ratio:Joint4:angle")
    ratio = study.analyze().requirements[-1]

    def law(bend):
        return np.cos(bend) / (1 - (np.sin(bend) * np.cos(np.radians(ratio.sweep.values))) ** 2)

    assert ratio.unit == ""
    assert ratio.sweep.nominal == pytest.approx(law(np.pi / 4), abs=1e-9)
    rates = np.radians(law(np.pi / 4 + 1e-20j).imag / 1e-20)
    assert ratio.sweep.sensitivities["Frame.Joint4.rx"] == pytest.approx(rates, abs=1e-7)


def link_errors(index, alpha, a, radius):
    """The publication's link in our dimensions. It turns an axis about the centre; we turn it about
    its joint, which is placed across the nominal axis and then along the real one."""
    twist = np.radians(alpha)
    if index < 3:
        return alpha - 90, a, radius - 1 / np.sin(twist), radius - 1 - 1 / np.tan(twist)
    error, lean = twist - np.radians(135), (radius - 1) * np.sqrt(0.5)
    return 135 - alpha, a, lean + (1 - lean) * np.tan(error), radius - (1 - lean) / np.cos(error)


@pytest.mark.parametrize("case", ["sizes_only", "with_clearance"])
def test_fixed_errors(document, case):
    given, study = EXPECTED[case]["errors"], motion.cardan_loop(document)
    for index, names in enumerate(motion.CARDAN_LINKS):
        errors = link_errors(index, *(given[key][index] for key in ("alpha_deg", "a", "R")))
        for name, error in zip(names, errors, strict=True):
            study.set_tolerance(name, f"{error:+.10f}/{error:+.10f}")
    states = zip(*(given[key] for key in ("dr", "H", "xi_deg", "beta_deg")), strict=True)
    for number, (room, length, xi, beta) in enumerate(states, 2):
        study.set_fit(f"Joint{number}", f"{2 * room} length={length} xi={xi} beta={beta}")
    study.sweep("Joint1", 30, 120, 2)
    study.samples = 2
    found = columns(study.analyze(), lambda sweep: [run.mean for run in sweep.monte_carlo])
    assert misses(found, list(EXPECTED[case]["states"].values())).max() < 1e-5


@pytest.mark.parametrize(("case", "poses"), [("sizes_only", 3), ("with_clearance", 4)])
def test_the_statistics(document, case, poses):
    study = motion.cardan_joint(document)
    study.centred = case == "sizes_only"
    study.sweep("Joint1", 0, 90, poses)
    result = study.analyze()
    assert {
        (r.sweep.everywhere.samples, r.sweep.everywhere.failed) for r in result.requirements
    } == {(20_000, 0)}
    means = columns(result, lambda sweep: [run.mean for run in sweep.monte_carlo])
    sigmas = columns(result, lambda sweep: [run.sigma for run in sweep.monte_carlo])
    for mean, sigma, own in zip(means, sigmas, EXPECTED[case]["statistics"].values(), strict=True):
        assert (misses(mean, own["mean"]) / own["mean_within"]).max() < 1
        assert (misses(sigma, own["sd"]) / own["sd_within"]).max() < 1
