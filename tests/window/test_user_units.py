"""What is typed and shown under FreeCAD's unit systems. An inch is 25.4 mm by definition."""

import FreeCAD
import pytest

from tolworkbench import InputError
from tolworkbench.gui import units
from tolworkbench.standards.tolerance_text import parse_tolerance

IMPERIAL, METRIC = (2, 3, 5, 7), (0, 1, 4, 6, 8, 9)


@pytest.fixture(autouse=True)
def _inches():
    before = FreeCAD.Units.getSchema()
    FreeCAD.Units.setSchema(IMPERIAL[0])
    yield
    FreeCAD.Units.setSchema(before)


@pytest.mark.parametrize("system", IMPERIAL + METRIC)
def test_a_bare_length_is_in_the_unit_that_is_shown(system):
    FreeCAD.Units.setSchema(system)
    size, symbol = (25.4, "in") if system in IMPERIAL else (1, "mm")
    assert units.read("0.002", "", "mm") == pytest.approx(0.002 * size, rel=1e-14)
    assert units.short_amount(2000 * size, "mm") == f"2000 {symbol}"
    assert parse_tolerance(units.from_user("0.002", "mm"), "", 1, "mm")[1] == 0.002 * size


@pytest.mark.parametrize(
    ("typed", "deviations"),
    [
        ("+.002/-.001", (-0.0254, 0.0508)),
        ("0/-0,001", (-0.0254, 0)),
        ("0.999..1.002", (-0.0254, 0.0508)),
        ("1 ±0.002", (-0.0508, 0.0508)),
        ('1" ±0.002', (-0.0508, 0.0508)),
        ("±2 thou", (-0.0508, 0.0508)),
        ("+0.2/-0.1 mm", (-0.1, 0.2)),
        ("+0.2mm/-0.1", (-0.1, 0.2)),
        ("H7", (0, 0.021)),  # ISO 286-2, over 18 up to 30 mm
        ("25.4 mm H7", (0, 0.021)),
    ],
)
def test_an_inch_user_s_tolerance(typed, deviations):
    text = units.from_user(typed, "mm")
    assert parse_tolerance(text, "", 25.4, "mm") == pytest.approx(deviations, abs=1e-12)


@pytest.mark.parametrize("stored", ["0.1", "+0.2/-0.1", "25.3..25.5", "25.4 H7", "0/-0.001 in"])
def test_a_stored_tolerance_survives_an_inch_user_s_field(stored):
    again = units.from_user(units.for_user(stored, "mm"), "mm")
    assert parse_tolerance(again, "", 25.4, "mm") == parse_tolerance(stored, "", 25.4, "mm")


@pytest.mark.parametrize(
    ("typed", "unit", "value"),
    [
        ("1 + 1/8", "mm", 28.575),
        ("-0,5 mm", "mm", -0.5),
        ("2'", "mm", 609.6),
        ("1e-3", "mm", 0.0254),
        ("2", "mm/s", 50.8),
        ("1°30'", "deg", 1.5),
        ("30'", "deg", 0.5),
        ("1 rad", "mrad", 1000),
        ("0.5 deg", "arcmin", 30),
        ("3 arcmin", "arcmin", 3),
        ("0.2 kN", "N", 200),
        ("0,8", "", 0.8),
    ],
)
def test_an_amount(typed, unit, value):
    assert units.read(typed, "", unit) == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize(
    "typed", ["1,000", "1 mm 2 deg", "3°", "1/0", "1 1/2", "1-1/2", "abc", "2 pints"]
)
def test_an_unclear_length_is_refused(typed):
    with pytest.raises(InputError, match=f"^Width: .*'{typed}'"):
        units.read(typed, "Width", "mm")
