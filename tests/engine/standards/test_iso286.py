"""ISO 286 against the package pressfit, and against the standard's own formulae and rules."""

import itertools
import math

import pressfit
import pytest

from tolworkbench.standards.iso286 import LETTERS, deviations, standard_tolerance
from tolworkbench.standards.iso286_tables import GRADES, OVERSIZE, UNDERSIZE

ALL_GRADES = ["01", *map(str, range(19))]
STEPS = OVERSIZE["u"].up_to


def microns(size, code):
    found = deviations(size, code)
    return found and tuple(round(1000 * value, 2) for value in found)


def means(column):
    """Each value with its step's upper end and the geometric mean that the formulae take."""
    steps = itertools.pairwise((1, *column.up_to))
    pairs = zip(steps, column.values, strict=False)
    return [
        (high, math.sqrt(low * high), value) for (low, high), value in pairs if value is not None
    ]


@pytest.mark.parametrize(
    "letter", ["c", "d", "e", "f", "g", "h", "js", "k", "m", "n", "p", "s", "u"]
)
def test_against_pressfit(letter):
    sizes = [size for step in STEPS[:25] for size in (step - 0.5, step)]
    for size, grade in itertools.product(sizes, range(5, 12)):
        theirs = pressfit.fit(f"H{grade}/{letter}{grade}", size)
        assert microns(size, f"H{grade}") == (theirs.hole_ei_um, theirs.hole_es_um)
        assert microns(size, f"{letter}{grade}") == (theirs.shaft_ei_um, theirs.shaft_es_um)


@pytest.mark.parametrize(
    ("grade", "units"),
    list(
        zip(
            range(5, 19),
            (7, 10, 16, 25, 40, 64, 100, 160, 250, 400, 640, 1000, 1600, 2500),
            strict=True,
        )
    ),
)
def test_grades_follow_the_tolerance_unit(grade, units):
    """The standard rounds its formulae to preferred numbers, by up to a tenth."""
    for size, mean, _ in means(GRADES["7"])[1:]:
        unit = 0.45 * mean ** (1 / 3) + 0.001 * mean if size <= 500 else 0.004 * mean + 2.1
        assert standard_tolerance(size, str(grade)) == pytest.approx(units * unit, rel=0.1)


def test_the_finest_grades_follow_their_formulae():
    """The standard rounds these to whole and half micrometres: 3.34 is tabulated as 4."""
    for grade, (constant, rate) in {
        "01": (0.3, 0.008),
        "0": (0.5, 0.012),
        "1": (0.8, 0.02),
    }.items():
        for _, mean, value in means(GRADES[grade])[:13]:
            assert value == pytest.approx(constant + rate * mean, rel=0.2, abs=0.25)
    for grade, units in {"1": 2, "2": 2.7, "3": 3.7, "4": 5}.items():
        for _, mean, value in means(GRADES[grade])[13:]:
            assert value == pytest.approx(units * (0.004 * mean + 2.1), rel=0.1)
    for size, _, _ in means(GRADES["0"]):
        first, fifth = (standard_tolerance(size, grade) for grade in "15")
        for step in (1, 2, 3):
            expected = first * (fifth / first) ** (step / 4)
            assert standard_tolerance(size, str(1 + step)) == pytest.approx(expected, rel=0.2)


def it(size, grade):
    return standard_tolerance(size, str(grade))


def of(letter, size):
    return {**UNDERSIZE, **OVERSIZE}[letter].at(size)


FORMULAE = {
    "a": lambda size, d: 265 + 1.3 * d if size <= 120 else 3.5 * d,
    "b": lambda size, d: 140 + 0.85 * d if size <= 160 else 1.8 * d,
    "c": lambda size, d: 52 * d**0.2 if size <= 40 else 95 + 0.8 * d,
    "cd": lambda size, d: math.sqrt(of("c", size) * of("d", size)),
    "d": lambda size, d: 16 * d**0.44,
    "e": lambda size, d: 11 * d**0.41,
    "ef": lambda size, d: math.sqrt(of("e", size) * of("f", size)),
    "f": lambda size, d: 5.5 * d**0.41,
    "fg": lambda size, d: math.sqrt(of("f", size) * of("g", size)),
    "g": lambda size, d: 2.5 * d**0.34,
    "m": lambda size, d: it(size, 7) - it(size, 6) if size <= 500 else 0.024 * d + 12.6,
    "n": lambda size, d: 5 * d**0.34 if size <= 500 else 0.04 * d + 21,
    "p": lambda size, d: it(size, 7) + 2.5 if size <= 500 else 0.072 * d + 37.8,
    "r": lambda size, d: math.sqrt(of("p", size) * of("s", size)),
    "s": lambda size, d: it(size, 8) + 2.5 if size <= 50 else it(size, 7) + 0.4 * d,
    **{
        letter: lambda size, d, grade=grade, rate=rate: it(size, grade) + rate * d
        for letter, grade, rate in [
            *[("t", 7, 0.63), ("u", 7, 1), ("v", 7, 1.25), ("x", 7, 1.6), ("y", 7, 2)],
            *[("z", 7, 2.5), ("za", 8, 3.15), ("zb", 9, 4), ("zc", 10, 5)],
        ]
    },
}


@pytest.mark.parametrize("letter", FORMULAE)
def test_fundamental_deviations_follow_their_formulae(letter):
    """The tables depart from the formulae at the smallest sizes, which are left out."""
    for size, mean, value in means({**UNDERSIZE, **OVERSIZE}[letter]):
        if size > {"c": 40, "t": 30}.get(letter, 18):
            assert value == pytest.approx(FORMULAE[letter](size, mean), rel=0.06, abs=3), size


def test_the_tables_rise_with_size_grade_and_letter():
    for column in (*GRADES.values(), *UNDERSIZE.values(), *list(OVERSIZE.values())[1:]):
        values = [value for _, _, value in means(column)]
        assert values == sorted(values)
    order = ["a", "b", "c", "cd", "d", "e", "ef", "f", "fg", "g", "h", *OVERSIZE]
    for size in STEPS:
        for series in (
            [f"h{grade}" for grade in ALL_GRADES[::-1]],
            [f"{letter}6" for letter in order],
        ):
            lower = [found[0] for code in series if (found := deviations(size, code))]
            assert lower == sorted(set(lower))


def test_a_fit_is_the_same_on_either_basis():
    """The standard's rule for holes: P7/h6 is H7/p6, and F8/h7 is H8/f7."""

    def clearance(size, hole, shaft):
        (low, high), (least, most) = microns(size, hole), microns(size, shaft)
        return pytest.approx((low - most, high - least))

    checked = 0
    for size, letter, grade in itertools.product(STEPS[1:25], LETTERS, (5, 6, 7)):
        is_exception = (letter, grade) == ("m", 6) and 250 < size <= 315
        if letter[0] != "j" and not is_exception and deviations(size, f"{letter}{grade}"):
            on_shaft = clearance(size, f"{letter.upper()}{grade}", f"h{grade - 1}")
            assert on_shaft.expected == clearance(size, f"H{grade}", f"{letter}{grade - 1}")
            checked += 1
    assert checked > 1500


@pytest.mark.parametrize(
    ("size", "code", "expected"),
    [
        (20, "P7", (-35, -14)),
        (20, "K7", (-15, 6)),
        (20, "K8", (-23, 10)),
        (20, "M8", (-29, 4)),
        (20, "N9", (-52, 0)),
        (2, "N9", (-29, -4)),
        (20, "P9", (-74, -22)),
        (20, "J7", (-9, 12)),
        (20, "j6", (-4, 9)),
        (20, "JS7", (-10.5, 10.5)),
        (280, "M6", (-41, -9)),
        (600, "N7", (-114, -44)),
        (3150, "u7", (3200, 3410)),
        (3150, "H18", (0, 33000)),
        (10, "h01", (-0.4, 0)),
    ],
)
def test_entries_of_iso_286_2(size, code, expected):
    assert microns(size, code) == expected


@pytest.mark.parametrize(
    ("size", "code"),
    [
        *[
            (3151, "H7"),
            (0, "H7"),
            (600, "h01"),
            (600, "c11"),
            (600, "zc8"),
            (20, "t6"),
            (1, "a11"),
        ],
        *[(1, "h14"), (1, "N9"), (20, "K9"), (20, "j9"), (20, "J5"), (60, "cd7"), (20, "P2")],
    ],
)
def test_what_the_standard_leaves_out(size, code):
    assert deviations(size, code) is None
