"""Sweeps, against the closed forms of the four-bar and the slider-crank."""

import FreeCAD
import numpy as np
import pytest
from asking import snapshot
from linkage_laws import LENGTHS, four_bar_study, rocker_pin

import tolworkbench as tw
from tolworkbench.examples import catalogue, motion


def test_a_four_bar_through_two_turns_backwards_stays_on_its_branch(document):
    study = four_bar_study(document)
    study.sweep("CrankPivot", 0, -720, 9)
    before = snapshot(document)
    (pin,) = study.analyze().requirements
    assert snapshot(document) == before
    angles, lengths = np.radians(pin.sweep.values), np.array(list(motion.FOUR_BAR.values()))
    assert pin.sweep.status == ("ok",) * 9
    assert pin.sweep.nominal == pytest.approx(rocker_pin(angles, *lengths), abs=1e-7)
    rates = [rocker_pin(angles, *(lengths + step)).imag / 1e-20 for step in 1e-20j * np.eye(4)]
    for name, expected in zip(LENGTHS, rates, strict=True):
        assert pin.sweep.sensitivities[name] == pytest.approx(expected, abs=1e-7)
    sigmas = np.linalg.norm(rates, axis=0) * 0.1 / 3
    assert pin.sweep.sigma == pytest.approx(sigmas)
    assert np.ptp(pin.sweep.worst_case, axis=1) == pytest.approx(np.abs(rates).sum(axis=0) * 0.2)
    assert sigmas[pin.sweep.worst_pose] == pytest.approx(sigmas.max())


def test_a_requirement_fails_if_it_does_at_any_pose(document):
    study = four_bar_study(document, limits=(60, 100))
    assert study.analyze().requirements[0].passed
    study.sweep("CrankPivot", 0, 330, 12)
    (pin,) = study.analyze().requirements
    assert pin.passed is False
    assert pin.sweep.nominal[pin.sweep.worst_pose] == min(pin.sweep.nominal)
    study.sweep("CrankPivot", 0, 0, 0)
    assert study.analyze().requirements[0].sweep is None


def test_speeds_and_their_sensitivities(document):
    study = four_bar_study(document, prefix="speed:")
    with pytest.raises(tw.InputError, match="no driver has one"):
        study.analyze()
    study.hold("CrankPivot", speed=-120)
    study.sweep("CrankPivot", 10, 250, 4)
    (speed,) = study.analyze().requirements
    angles, lengths = np.radians(speed.sweep.values), np.array(list(motion.FOUR_BAR.values()))

    def law(sizes):
        return rocker_pin(angles + 1e-20j, *sizes).imag / 1e-20 * np.radians(-120)

    assert speed.unit == "mm/s"
    assert speed.sweep.nominal == pytest.approx(law(lengths), abs=1e-7)
    for name, step in zip(LENGTHS, 1e-4 * np.eye(4), strict=True):
        expected = (law(lengths + step) - law(lengths - step)) / 2e-4
        assert speed.sweep.sensitivities[name] == pytest.approx(expected, abs=1e-5)


def test_a_rocker_cannot_be_driven_past_its_dead_centres(document):
    study = four_bar_study(document, limits=(0, 200), driver="RockerPivot")
    ground, crank, coupler, rocker = motion.FOUR_BAR.values()

    def rocker_angle(span):
        return 180 - np.degrees(
            np.arccos((ground**2 + rocker**2 - span**2) / (2 * ground * rocker))
        )

    saved = np.degrees(np.arccos((rocker_pin(0, ground, crank, coupler, rocker) - ground) / rocker))
    # The joint's angle is that of the frame on the rocker.
    ends = [saved - rocker_angle(coupler + side * crank) for side in (-1, 1)]
    study.sweep("RockerPivot", -90, 30, 61)
    (pin,) = study.analyze().requirements
    is_inside = [ends[0] < value < ends[1] for value in pin.sweep.values]
    assert pin.sweep.status == tuple("ok" if own else "unreachable" for own in is_inside)
    assert [value is not None for value in pin.sweep.nominal] == is_inside
    assert pin.passed is False
    assert any("a dead centre ends its motion" in note for note in pin.notes)


def test_a_parallelogram_is_told_of_where_it_folds(document):
    study = four_bar_study(document, lengths=(100, 30, 100, 30), angle=60)
    study.sweep("CrankPivot", 0, 180, 4)
    (pin,) = study.analyze().requirements
    assert pin.sweep.status == ("ok", "ok", "dead centre", "ok")
    assert [pin.sweep.nominal[n] for n in (0, 1, 3)] == pytest.approx([115, 85, 85])
    study.sweep("CrankPivot", 0, 180, 3)
    assert any("passes a dead centre" in note for note in study.analyze().requirements[0].notes)


def test_the_limits_of_any_joint_bound_the_sweep(document):
    study = four_bar_study(document, limits=(0, 200))
    joint = document.CrankPivot
    joint.EnableAngleMin = joint.EnableAngleMax = True
    joint.AngleMin, joint.AngleMax = -25, 50
    study.sweep("CrankPivot", -40, 60, 6)
    (pin,) = study.analyze().requirements
    assert pin.sweep.status == ("beyond limits", *["ok"] * 4, "beyond limits")
    assert pin.passed
    assert any("CrankPivot would be beyond" in note for note in pin.notes)


def test_a_grid_over_a_sketchs_dimensions():
    study = catalogue.build("crank-slider")
    study.sweep("Sketch.Beta", -20, 100, 4)
    study.sweep("Sketch.Crank", 0, 5, 2)
    slider = study.analyze().requirements[0]
    angles, cranks = np.array(slider.sweep.values).T + np.array([[60], [50]])
    across, along = cranks * np.sin(np.radians(angles)), cranks * np.cos(np.radians(angles))
    reach = np.sqrt(150**2 - across**2)
    assert (slider.sweep.driver, len(angles)) == ("Sketch.Beta,Sketch.Crank", 8)
    assert slider.sweep.nominal == pytest.approx(along + reach, abs=1e-8)
    assert slider.sweep.sensitivities["Sketch.Rod"] == pytest.approx(150 / reach)


def test_each_pose_has_the_play_that_it_has_when_saved_there():
    """The saved pose's play is checked against independent optimisers elsewhere."""
    found = []
    for saved in (0, 130):
        study = four_bar_study(FreeCAD.newDocument(), angle=saved)
        study.clearance = 0.1
        study.sweep("CrankPivot", -saved, 130 - saved, 2)
        (pin,) = study.analyze().requirements
        found.append(pin.sweep.play)
        assert pin.sweep.play[bool(saved)] == pytest.approx(pin.play, rel=1e-3)
    assert found[0] == pytest.approx(found[1], rel=2e-3)
    assert found[0][0] != pytest.approx(found[0][1], rel=0.05)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("CrankPivot", 0, 90, 1), "CrankPivot"),
        (("CrankPivot", 0, float("nan"), 5), "CrankPivot"),
        (("CrankPivot", 0, 90, 2.5), "CrankPivot"),
        (("CrankPivot", 0, 90, 10**7), "CrankPivot"),
        (("CrankPivo", 0, 90, 5), "CrankPivot"),
    ],
)
def test_a_bad_sweep_is_refused_and_changes_nothing(document, arguments, words):
    study = four_bar_study(document)
    before = snapshot(document)
    with pytest.raises(tw.InputError, match=words):
        study.sweep(*arguments)
    assert snapshot(document) == before
