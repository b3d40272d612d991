"""Tolerance text, fuzzed. A text is written from its meaning, which is thus known beforehand."""

import math
import random
import re
from decimal import Decimal

import pytest
from fuzzing import LENGTH, long_texts, mangled

from tolworkbench import InputError
from tolworkbench.model.dimension import Dimension, Specification
from tolworkbench.standards import iso2768
from tolworkbench.standards.dimension_text import looks_toleranced, read_dimension_text
from tolworkbench.standards.distributions import parse_distribution
from tolworkbench.standards.fit_text import parse_fit
from tolworkbench.standards.gear_text import gear_limits
from tolworkbench.standards.processes import read_process
from tolworkbench.standards.tolerance_text import as_text, parse_tolerance, stated_size
from tolworkbench.standards.zone_text import parse_zone

# By their definitions.
UNITS = {
    "mm": {"": 1, "mm": 1, "µm": 1e-3, "UM": 1e-3, "cm": 10, "in": 25.4, '"': 25.4, "inches": 25.4},
    "deg": {"": 1, "°": 1, "deg": 1, "'": 1 / 60, "''": 1 / 3600, "mrad": 0.18 / math.pi},
}
WORDS = (*UNITS["mm"], *UNITS["deg"], "H7", "g6", "M", "thou", "length=", "cp=", "min=", "Face2")
CLEARANCE = Dimension("X", "clearance", "Part", 0.0, "mm", "")


def written(rng, value):
    digits = f"{abs(value):f}"
    digits = digits.removeprefix("0") if "." in digits and rng.random() < 0.2 else digits
    return digits.replace(".", rng.choice("..,")) if len(digits) != 5 else digits


def tolerance(rng, unit):
    """Its text, the size that it is for, whether it states that, and its deviations."""
    symbol, factor = rng.choice(list(UNITS[unit].items()))
    lower, upper = sorted(Decimal(rng.randint(-9, 9)) / rng.choice([1, 10, 100]) for _ in "ab")
    size, gap = Decimal(rng.randint(100, 900)), rng.choice(["", " ", "\u00a0"])
    form, minus = rng.choice(["equal", "deviations", "limits"]), rng.choice("-\u2212\u2013")
    if form == "limits":
        text = f"{size + lower}{gap}{rng.choice(['..', '…'])}{gap}{size + upper}{gap}{symbol}"
        return text, float(size) * factor, False, (float(lower) * factor, float(upper) * factor)
    if form == "equal":
        lower, upper = -abs(upper), abs(upper)
        text = f"{rng.choice(['±', '+-', '+/-'])}{gap}{written(rng, upper)}"
    else:
        sides = (f"{minus if own < 0 else '+'}{written(rng, own)}" for own in (upper, lower))
        text = rng.choice(["/", " / ", " "]).join(sides)
    # Nobody gives the size of a part in micrometres.
    nominal = float(size) * (1 if factor == 1e-3 else factor)
    is_stated = rng.random() < 0.5
    text = f"{f'{size}{gap}' * is_stated}{text}{gap}{symbol}"
    return text, nominal, is_stated, (float(lower) * factor, float(upper) * factor)


def numbers(meaning):
    if isinstance(meaning, dict):
        return numbers(list(meaning.values()))
    if isinstance(meaning, list | tuple):
        return [number for own in meaning for number in numbers(own)]
    return [meaning] if isinstance(meaning, float) else []


def of_tolerance(text):
    limits = parse_tolerance(text, "X", 10, "mm", is_hole=True)
    assert limits[0] <= limits[1]
    assert parse_tolerance(as_text(*limits), "X", 10, "mm") == pytest.approx(limits, abs=1e-9)
    return limits, stated_size(text, "X") if text.lstrip()[0].isdigit() else 0


def of_zone(text):
    zone = parse_zone(text, "X")
    again = parse_zone(str(zone), "X")
    assert again._replace(width=zone.width) == zone
    assert again.width == pytest.approx(zone.width, abs=1e-9)
    return zone


def of_fit(text):
    fit = parse_fit(Specification(text, "study", "", "X.fit"))
    options = {key: value for key, value in fit.options.items() if key != "length" or value < 1e99}
    return fit.hole, fit.pin, fit.clearance, options


def of_distribution(text):
    found = parse_distribution(text, "X", 10, "mm", -1, 1)
    return found, found.moments()


def of_process(text):
    process = read_process(text, "X", 10, "mm", 0.2, False)
    return process and (process, process.cost(process.min), process.cost(process.max))


READERS = {
    of_tolerance: ("±0.1", "+0.2/-0.1", "9.9..10.1", "10 +15/-3 µm", "⌀10 H7/g6", "0/-.005 in"),
    of_zone: ("position ⌀0.2 M | Face5 | Face1", "⌖|Ø0,2Ⓛ|Face5", "runout 30 µm | Face2-Face6"),
    of_fit: ("8 H7/g6 length=20 axial=0.1", "0.05..0.1 xi=5°", "+0.02/0 | -0.01/-0.03", "0.1"),
    of_distribution: ("normal cp=1.33 shift=0.02", "truncated cp=0.8", "measured 10.02 9.98 10"),
    of_process: ("min=0.02 max=IT11", "a=1 b=0.5 k=2", "locked"),
    lambda text: gear_limits(text, "X", CLEARANCE): ("0.02..0.08", "0.05", "+0.1/+0.02"),
}


def meaning(reader, text):
    try:
        return reader(text)
    except InputError:
        return None


@pytest.mark.parametrize("unit", UNITS)
def test_a_tolerance_means_what_it_was_written_for(unit):
    rng = random.Random(1)
    for _ in range(1000 * LENGTH):
        text, nominal, is_stated, limits = tolerance(rng, unit)
        assert parse_tolerance(text, "X", nominal, unit) == pytest.approx(limits, abs=1e-9), text
        if is_stated and unit == "mm":
            assert stated_size(text, "X") == pytest.approx(nominal), text


@pytest.mark.parametrize("reader", READERS)
def test_mangled_text_is_refused_or_read_whole(reader):
    rng, accepted, rounds = random.Random(2), 0, 2000 * LENGTH
    for _ in range(rounds):
        text = mangled(rng, rng.choice(READERS[reader]), WORDS)
        if found := meaning(reader, text):
            accepted += 1
            assert all(map(math.isfinite, numbers(found))), text
            # No number is passed over: a digit put before any of them changes the meaning.
            for match in re.finditer(r"(?<![0-9.,])[0-9]", text):
                changed = f"{text[: match.start()]}3{text[match.start() :]}"
                assert meaning(reader, changed) != found, (text, changed)
    assert rounds / 20 < accepted < rounds * 0.9


@pytest.mark.parametrize("reader", READERS)
def test_long_text_is_refused(reader):
    for text in long_texts(READERS[reader][:1], ("a", "0", " ", "a=", "1 ", "a ,", "| ", "+")):
        if meaning(reader, text):
            assert reader is of_zone, text[:50]
            assert text.startswith(READERS[reader][0]), "only a datum's name may be long"


def test_what_is_written_on_a_drawing_is_always_read():
    rng = random.Random(3)
    samples = "4 x ⌀%.2w H7", "⌀%.2w THRU (6x)", "(%.2w) REF", "ISO 2768-mK"
    texts = [mangled(rng, rng.choice(samples), WORDS) for _ in range(1000 * LENGTH)]
    texts += long_texts(("%", "2x", "ISO 2768"), ("0", "9", " ", "-", "%"))
    for text in [*texts, "9" * 5000 + "x %.2w"]:
        read = read_dimension_text(text, is_literal=False)
        assert read.times >= 1
        assert looks_toleranced(read.rest) or "±" not in read.rest
        assert (iso2768.find_class(text) or "m")[0] in "fmcv"


@pytest.mark.parametrize(
    ("reader", "text"),
    [
        (of_tolerance, "±0.1 M"),  # a material condition, and not 100 mm
        (of_tolerance, "⌀10"),  # a size, and not ±10
        (of_tolerance, "±" + "9" * 90),
        (of_fit, "0...1"),  # to 1, or to .1?
        (of_fit, "0.1 length=20\nx width=3"),
        (of_distribution, "normal cp=1in"),
        (of_process, "min=0.02 min=0.05"),
    ],
)
def test_text_that_could_be_misread_is_refused(reader, text):
    with pytest.raises(InputError, match=r"\bX\b"):
        reader(text)
