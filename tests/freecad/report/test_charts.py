"""The charts, read back from their figures, and the outlines of a point against closed forms."""

import io
import math

import blocks
import numpy as np
import pytest
from drafts import faces, plate_shape, solid

import tolworkbench as tw
from tolworkbench.examples import clearance
from tolworkbench.examples.sketching import END, ORIGIN, START, SketchBuilder
from tolworkbench.report import charts
from tolworkbench.report.lettering import safe_text
from tolworkbench.study.store import StudyStore

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ANGLES = np.radians(np.arange(0, 360, 7))
DIRECTIONS = np.array([np.cos(ANGLES), np.sin(ANGLES)])
ALONG, ACROSS = np.array([0.8, 0.6]), np.array([-0.6, 0.8])


def reaches(outline):
    return (outline @ DIRECTIONS).max(axis=0)


def locus_of(study):
    return StudyStore(study.object).locus(study.analyze().requirements[0])


def drawn(r, name, locus=None, **style):
    figure = charts.new_figure(4, 3)
    next(c for c in charts.charts_of(r, locus) if c.name == name).draw(
        figure, charts.Style(**style)
    )
    figure.savefig(io.BytesIO())
    return figure.axes


def line(axes, label):
    return next(own for own in axes.lines if own.get_label().strip().startswith(label))


@pytest.fixture
def arm(document):
    """100 ±0.3 long, and turned by ±0.009 rad: its end is off by ±0.3 along it and ±0.9 across."""
    draw = SketchBuilder(document)
    arm = draw.line((0, 0), (80, 60))
    draw.join((arm, START), ORIGIN)
    draw.constrain("Distance", arm, value=100, name="Arm")
    draw.constrain("Angle", arm, value=math.atan2(60, 80), name="Turn")
    draw.refer("DistanceX", (arm, END), value=80, name="Reach")
    study = tw.create_study(draw.finish())
    study.add_requirement("Sketch.Line1.end:y", limits=(59, 62))
    study.set_tolerance("Sketch.Arm", "±0.3")
    study.hold("Sketch.Turn", tolerance=f"±{math.degrees(0.009):.12f}°")
    return study


def test_the_error_ellipse_and_the_worst_case_of_an_arm(arm):
    locus = locus_of(arm)
    assert (locus.axes, locus.measured) == (("x", "y"), 1)
    assert locus.nominal == pytest.approx((80, 60))
    along, across = 0.3 * ALONG @ DIRECTIONS, 0.9 * ACROSS @ DIRECTIONS
    assert reaches(locus.rss) == pytest.approx(np.hypot(along, across), abs=0.004)
    assert reaches(locus.worst_case) == pytest.approx(abs(along) + abs(across), abs=0.004)


def test_one_lopsided_tolerance_gives_a_line_off_the_nominal(arm):
    arm.set_tolerance("Sketch.Turn", "±0")
    arm.set_tolerance("Sketch.Arm", "+0.5/+0.1")
    ends = np.outer([0.1, 0.5], ALONG)
    assert reaches(locus_of(arm).rss) == pytest.approx(reaches(ends), abs=0.002)


def test_a_square_zone_is_not_taken_for_an_ellipse(document):
    plate = solid(document, "Plate", plate_shape())
    name, study = faces(plate), tw.create_study(plate)
    study.add_requirement(f"Plate.{name[0]}:x")
    datums = " | ".join(name[datum] for datum in ("bottom", "front", "left"))
    study.set_tolerance(f"Plate.{name[0]}", f"position 0.2 | {datums}")
    study.set_tolerance(f"Plate.{name['bottom']},Plate.{name['top']}", "±0")
    locus = locus_of(study)
    assert locus.axes == ("x", "y")
    assert reaches(locus.rss) == pytest.approx(0.1 * abs(DIRECTIONS).sum(axis=0), abs=0.001)


def test_the_play_outline_of_venanzis_quick_return(document):
    """Its published plays along x and y bound the outline."""
    locus = locus_of(clearance.quick_return_sketch(document))
    assert locus.play.max(axis=0) == pytest.approx([0.937783, 0.1], abs=1e-4)
    assert locus.play.min(axis=0) == pytest.approx([-0.937783, -0.1], abs=1e-4)


def test_the_play_outline_of_a_pin_is_a_circle(builder):
    """A held arm on a Revolute with no known length can only shift, by half the clearance."""
    blocks.linkage(
        builder, {"Pin": (0, 0, 0), "End": (30, 40, 0)}, {"Frame": ["Pin"], "Arm": ["Pin", "End"]}
    )
    study = tw.create_study(builder.assembly)
    study.add_requirement("Arm.Edge2:x")
    study.set_fit("Pin", "0.2")
    assert reaches(locus_of(study).play) == pytest.approx(0.1, abs=5e-4)


def test_only_a_points_coordinate_has_a_locus(arm):
    arm.add_requirement("Sketch.Reach")
    assert StudyStore(arm.object).locus(arm.analyze().requirements[1]) is None


def test_the_pareto_has_the_shares_and_tells_general_tolerances(builder):
    blocks.stack(builder)
    study = tw.create_study(builder.assembly)
    study.add_requirement(f"A.{blocks.BOTTOM},C.{blocks.TOP}:z")
    study.set_tolerance(study.analyze().requirements[0].contributors[0].name, "±0.4")
    (axes,) = drawn(study.analyze().requirements[0], "pareto")
    widths = {bars.get_label(): [bar.get_width() for bar in bars] for bars in axes.containers}
    total = 0.4**2 + 0.2**2 + 0.1**2
    assert widths["Specified"] == pytest.approx([16 / total])
    assert widths["General tolerance"] == pytest.approx([4 / total, 1 / total])


def test_samples_lie_under_the_normal_curve_between_the_limits_in_inches(arm):
    arm.samples = 20_000
    (axes,) = drawn(arm.analyze().requirements[0], "histogram", length=("in", 25.4))
    sigma, (density, edges, _) = math.hypot(0.3 * 0.6, 0.9 * 0.8) / 3, axes.patches[0].get_data()
    normal = np.exp(-((((edges[1:] + edges[:-1]) / 2 * 25.4 - 60) / sigma) ** 2) / 2)
    peak = line(axes, "Normal").get_ydata().max()
    assert density == pytest.approx(peak * normal, abs=0.08 * peak)
    assert line(axes, "Limits").get_xdata()[0] == pytest.approx(59 / 25.4)
    assert axes.get_xlabel() == "Value, in"


def test_a_grid_is_drawn_along_its_longest_line_through_the_worst_pose(arm):
    arm.sweep("Sketch.Arm", 0, 20, 2)
    arm.sweep("Sketch.Turn", -30, 30, 5)
    (r,) = arm.analyze().requirements
    turns = math.atan2(60, 80) + np.radians([-30, -15, 0, 15, 30])
    whole, errors = drawn(r, "band")
    assert line(whole, "Nominal").get_ydata() == pytest.approx(120 * np.sin(turns))
    assert errors.get_xlabel() == "Sketch.Turn from the saved pose, °\nat Sketch.Arm +20 mm"
    (axes,) = drawn(r, "sensitivities")
    assert line(axes, "Sketch.Arm (mm per mm)").get_ydata() == pytest.approx(np.sin(turns))


def test_a_requirement_that_cannot_vary_still_has_its_chart(arm):
    for name in ("Sketch.Arm", "Sketch.Turn"):
        arm.set_tolerance(name, "±0")
    arm.samples = 100
    (r,) = arm.analyze().requirements
    assert [chart.name for chart in charts.charts_of(r, StudyStore(arm.object).locus(r))] == [
        "histogram"
    ]
    assert line(drawn(r, "histogram")[0], "Worst").get_xdata() == pytest.approx([60, 60])


def test_text_is_no_formula_and_a_missing_letter_shows_its_code():
    assert safe_text("$x^$ \U0010fffd Вал")[0] == r"\$x^\$ <U+10FFFD> Вал"
