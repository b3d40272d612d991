"""The sheets of sweeps and samples, against the closed form of an in-line slider-crank:
x = r cos θ + √(l² - r² sin² θ), with r = 50, l = 150 and θ saved at 60°."""

import math
import re

import pytest

from tolworkbench.examples import linkages
from tolworkbench.report.text import as_text
from tolworkbench.tables.sheets import read_sheet


@pytest.fixture
def study(document):
    study = linkages.crank_slider(document)
    study.set_tolerance("Sketch.Beta", "±0")
    study.set_tolerance("Sketch.Crank", "±0")
    study.set_tolerance("Sketch.Rod", "±0.3")
    return study


def reach(degrees):
    return math.sqrt(150**2 - (50 * math.sin(math.radians(degrees))) ** 2)


def table(sheet, first_heading):
    """The columns under that heading, down to the next empty row."""
    grid = [*read_sheet(sheet), []]
    start = next(index for index, row in enumerate(grid) if row[:1] == [first_heading])
    rows = grid[start + 1 : grid.index([], start)]
    return {
        heading: [row[column] if column < len(row) else "" for row in rows]
        for column, heading in enumerate(grid[start])
    }


def numbers(cells):
    return [float(cell.removesuffix(" mm")) for cell in cells]


def test_a_sweep_has_a_row_a_pose_with_its_sensitivities(study, document):
    study.sweep("Sketch.Beta", -60, 30, 4)
    study.write_results(study.analyze())
    columns, angles = table(document.Sweep, "Sketch.Beta"), (0, 30, 60, 90)
    units = [columns[name][0] for name in ("Sketch.Beta", "Nominal", "∂/∂ Sketch.Rod")]
    assert units == ["deg", "mm", "mm per mm"]
    nominal = [50 * math.cos(math.radians(a)) + reach(a) for a in angles]
    assert numbers(columns["Nominal"][1:]) == pytest.approx(nominal)
    assert numbers(columns["∂/∂ Sketch.Rod"][1:]) == pytest.approx([150 / reach(a) for a in angles])
    assert numbers(columns["Worst high"][1:]) == pytest.approx(
        [x + 0.3 * 150 / reach(a) for x, a in zip(nominal, angles, strict=True)]
    )
    assert columns["Status"][1:] == ["ok", "ok", "ok", "worst"]
    assert "Worst pose: Sketch.Beta +30°" in document.StackUpLabel.LabelText[2]


def test_samples_have_statistics_percentiles_and_a_histogram(study, document):
    """x is normal with σ = 0.1 l / √(l² - r² sin² θ), and the limit is its mean."""
    mean, sigma = 25 + reach(60), 15 / reach(60)
    study.add_requirement("Sketch.Slider", name="=1+1", limits=(None, mean))
    study.samples = 10_000
    study.write_results(study.analyze())
    sheet = document.MonteCarlo001
    assert sheet.get("A1").startswith("=1+1: Monte Carlo")
    assert sheet.mean.Value == pytest.approx(mean, abs=0.04 * sigma)
    assert sheet.sigma.Value == pytest.approx(sigma, rel=0.03)
    assert sheet.ppm == pytest.approx(500_000, abs=20_000)
    assert document.MonteCarlo.ppm == "none"
    percentiles = table(sheet, "Percentile")
    top = numbers(percentiles["Value"])[percentiles["Percentile"].index("95 %")]
    assert top == pytest.approx(mean + 1.645 * sigma, abs=0.1 * sigma)
    bars = table(sheet, "Histogram, from")
    assert sum(numbers(bars["Samples"])) == 10_000
    assert numbers(bars["Histogram, from"])[0] == pytest.approx(sheet.lowest.Value)


def test_speeds_and_ratios_keep_their_units(study, document):
    """The rod's angle φ has l sin φ = -r sin θ, so dφ/dθ = -r cos θ / (l cos φ)."""
    study.hold("Sketch.Beta", speed=90)
    for spec in ("speed:Sketch.Slider", "speed:Sketch.Edge2:angle", "ratio:Sketch.Edge2:angle"):
        study.add_requirement(spec)
    study.write_results(study.analyze())
    ratio = -25 / reach(60)
    slider = -50 * math.sin(math.radians(60)) * (1 - ratio) * math.pi / 2
    assert document.StackUp001.nominal.getValueAs("mm/s").Value == pytest.approx(slider)
    assert document.StackUp002.nominal.getValueAs("deg/s").Value == pytest.approx(90 * ratio)
    assert document.StackUp003.nominal == pytest.approx(ratio)
    labels = (document.getObject(f"StackUpLabel00{n}").LabelText[1] for n in (1, 2, 3))
    assert [re.sub(r".*±[\d.]+", "", line) for line in labels] == [
        " mm/s (3σ)",
        "°/s (3σ)",
        " (3σ)",
    ]
    assert not any("Free-body" in cell for row in read_sheet(document.StackUp001) for cell in row)


def test_poses_and_samples_that_cannot_be_assembled(study, document):
    """A rod of 45 loses the slider's line beyond asin 0.9 = 64.2°, and one below 43.3 at 60°."""
    document.Sketch.setDatum("Rod", 45)
    document.recompute()
    study.set_tolerance("Sketch.Rod", "±3")
    study.sweep("Sketch.Beta", -10, 10, 3)
    study.samples = 2000
    result = study.analyze()
    study.write_results(result)
    columns = table(document.Sweep, "Sketch.Beta")
    assert (columns["Status"][3], columns["Nominal"][3]) == ("unreachable", "")
    short = 1000 * math.erfc((45 - 50 * math.sin(math.radians(60))) / math.sqrt(2))
    assert float(columns["Failed"][2]) == pytest.approx(short, abs=4 * math.sqrt(short))
    assert "Exact worst low corner cannot be assembled, high corner" in as_text(result)
    assert "+10°  unreachable\n" in as_text(result)


def test_writing_again_replaces_the_sheets(study, document):
    study.sweep("Sketch.Beta", 0, 90, 10)
    study.samples = 100
    study.write_results(study.analyze())
    names = [obj.Name for obj in document.Objects]
    study.sweep("Sketch.Beta", 0, 90, 2)
    assert all("OUT OF DATE" in sheet.get("A2") for sheet in (document.Sweep, document.MonteCarlo))
    study.write_results(study.analyze())
    assert [obj.Name for obj in document.Objects] == names
    assert table(document.Sweep, "Sketch.Beta")["Status"][1:] == ["worst", "ok"]
    study.sweep("Sketch.Beta", 0, 0, 0)
    study.samples = 0
    study.write_results(study.analyze())
    assert set(names) - {obj.Name for obj in document.Objects} == {"Sweep", "MonteCarlo"}
