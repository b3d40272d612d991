"""Tolerances, zones and distributions as text. Expected values are by definition or closed form."""

import random

import pytest
from scipy import stats

from tolworkbench import InputError
from tolworkbench.standards import iso2768
from tolworkbench.standards.dimension_text import read_dimension_text
from tolworkbench.standards.distributions import parse_distribution
from tolworkbench.standards.tolerance_text import as_text, parse_amount, parse_tolerance
from tolworkbench.standards.zone_text import ZoneText, parse_zone


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("±0.1", (-0.1, 0.1)),
        ("+-0,1", (-0.1, 0.1)),
        ("+/- .005 in", (-0.127, 0.127)),
        ("+0.2/-0.1", (-0.1, 0.2)),
        ("+0.035 +0.022", (0.022, 0.035)),
        ("0/-0.1", (-0.1, 0)),
        ("+0.2/\u22120.1", (-0.1, 0.2)),
        ("9.9..10.1", (-0.1, 0.1)),
        ("10 +5/-1", (-1, 5)),
        ("⌀10\u00a0±0.1 mm", (-0.1, 0.1)),
        ("50 µm", (-0.05, 0.05)),
        ("H7", (0, 0.015)),
        ("10H7", (0, 0.015)),
        ("Ø10 h7", (-0.015, 0)),
        ("10 m6", (0.006, 0.015)),
        ("js6", (-0.0045, 0.0045)),
    ],
)
def test_lengths(text, expected):
    assert parse_tolerance(text, "Part.X", 10, "mm") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "half"), [("±0°30'", 0.5), ("±0.5", 0.5), ("30° ±1°15'", 1.25), ('±18"', 0.005)]
)
def test_angles(text, half):
    assert parse_tolerance(text, "Part.X", 30, "deg") == pytest.approx((-half, half))


def test_a_fit_gives_a_hole_and_a_shaft_each_its_half():
    assert parse_tolerance("30 H7/k6", "X", 30, "mm", is_hole=True) == (0, 0.021)
    assert parse_tolerance("30 H7/k6", "X", 30, "mm", is_hole=False) == (0.002, 0.015)


@pytest.mark.parametrize(
    "text",
    [
        *[
            "",
            "abc",
            "-0.1",
            "-0.1/+0.2",
            "10.1..9.9",
            "0.2/0.1",
            "-0.1..0.1",
            "±1,000",
            "±1,000.5",
        ],
        *[
            "1,000.5",
            "±1°",
            "±nan",
            "±1e9",
            "12 ±0.1",
            "12 H7",
            "H7/k6",
            "k6/H7",
            "H19",
            "t6",
            "±5%",
        ],
    ],
)
def test_refusals_name_the_dimension(text):
    with pytest.raises(InputError, match=r"of Part\.X"):
        parse_tolerance(text, "Part.X", 10, "mm")


def test_a_thousands_separator_is_never_a_decimal_comma():
    for text in ("1,000.5", "1.000,5", "1,000", "1 000.5"):
        with pytest.raises(InputError):
            parse_amount(text, "The limit", "mm")


def test_text_reads_back():
    rng = random.Random(1)
    for _ in range(300):
        limits = sorted(rng.choice([0, 0.1, -0.1, round(rng.uniform(-2, 2), 6)]) for _ in range(2))
        assert parse_tolerance(as_text(*limits), "X", 10, "mm") == pytest.approx(limits)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "position ⌀0.2 M | Face5 | Face1",
            ("position", 0.2, True, "MMC", (("Face5",), ("Face1",))),
        ),
        ("⌖|Ø0,2Ⓛ|Face5", ("position", 0.2, True, "LMC", (("Face5",),))),
        ("Position dia 0 (M) | Face5", ("position", 0, True, "MMC", (("Face5",),))),
        ("runout 30 µm | Face2-Face6", ("runout", 0.03, False, "", (("Face2", "Face6"),))),
        ("flatness 0.05 mm", ("flatness", 0.05, False, "", ())),
    ],
)
def test_zones(text, expected):
    zone = parse_zone(text, "X")
    assert zone == ZoneText(*expected)
    assert parse_zone(str(zone), "X") == zone


@pytest.mark.parametrize("text", ["roundness 0.1", "position", "flatness 0", "profile 1|a|b|c|d"])
def test_bad_zones(text):
    with pytest.raises(InputError, match=r"Part\.X"):
        parse_zone(text, "Part.X")


@pytest.mark.parametrize(
    ("text", "reference"),
    [
        ("", stats.norm(2, 1)),
        ("Normal Cp = 2, shift=-0,5", stats.norm(1.5, 0.5)),
        ("uniform", stats.uniform(-1, 6)),
        ("triangular", stats.triang(0.5, -1, 6)),
        ("triangular shift=1.5", stats.triang(0.75, -1, 6)),
        ("truncated", stats.truncnorm(-3, 3, 2, 1)),
        ("truncated normal cp=0.5 shift=1", stats.truncnorm(-2, 1, 3, 2)),
    ],
)
def test_distributions_against_scipy(text, reference):
    assert parse_distribution(text, "X", 10, "mm", -1, 5).moments() == pytest.approx(
        (reference.mean(), reference.std())
    )


def test_measured_values():
    measured = parse_distribution("measured: 10,1; 10.3 10.2", "X", 10, "mm", 0, 0.25)
    assert measured.moments() == pytest.approx((0.2, 0.1))


@pytest.mark.parametrize(
    "text",
    [
        "weibull",
        "uniform cp=2",
        "normal cp=0",
        "normal shift=9",
        "normal 2",
        "measured 10",
        "measured 0.1 0.2",
    ],
)
def test_bad_distributions(text):
    with pytest.raises(InputError, match=r"Part\.X"):
        parse_distribution(text, "Part.X", 10, "mm", -0.1, 0.1)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("4 x ⌀%.2w H7", (4, "H7", False)),
        ("2×R%.2w", (2, "", False)),
        ("⌀%.2w THRU (6x)", (6, "", False)),
        ("%.2w°", (1, "", False)),
        ("(%.2w)", (1, "", True)),
        ("M%.0f", (1, "", True)),
    ],
)
def test_the_text_around_a_dimension(text, expected):
    assert read_dimension_text(text, is_literal=False) == expected


@pytest.mark.parametrize(
    ("size", "expected"),
    [(0.4, None), (3, 0.1), (6.00001, 0.1), (6.01, 0.2), (4000, 2), (4001, None)],
)
def test_the_steps_of_iso_2768(size, expected):
    assert iso2768.length_tolerance(size, "mK") == expected


@pytest.mark.parametrize("text", ["1in ±0.002", "1 in +0.002/-0.002"])
def test_the_unit_of_a_size_holds_for_its_deviations(text):
    assert parse_tolerance(text, "Width", 25.4, "mm") == pytest.approx((-0.0508, 0.0508))
