"""The column "Ours" of docs/validation.md is what the product gives, and agrees with "Recomputed".

Each function gives the rows of one table, from the top.
"""

import math
import re

import FreeCAD
import pytest
from asking import sensitivities
from FreeCAD import Placement, Rotation, Vector
from processes import ROOT
from published import PAIRS, half_width, helical_shaft, named, one_pair

from tolworkbench.examples import catalogue, linkages

PAGE = (ROOT / "docs/validation.md").read_text("utf-8")
TABLES = {
    title: [[cell.strip() for cell in row.split("|")[1:-1]] for row in body.splitlines()]
    for title, body in re.findall(r"^### (.+)\n[^|]*.*\n.*\n((?:\|.*\n)+)", PAGE, re.M)
}
# 4.5 standard errors of a σ from 20,000 samples, as in cardan.json.
SAMPLED = 0.03


def two_circles(study):
    (gap,) = study.analyze().requirements
    return [[gap.nominal], named(gap, "Height", "Width"), named(gap, "r1")]


def four_circles(study):
    (gap,) = study.analyze().requirements
    rates = named(gap, "Height", "Width", "r1", "r2", "r3", "r4")
    change = sum(s * d for s, d in zip(rates, (-0.1, 0.2, -0.1, -0.1, 0.1, 0.1), strict=True))
    return [[gap.nominal], rates[:2], rates[2:4], rates[4:], [change]]


def geometric_block(study):
    (height,) = study.analyze().requirements
    return [[height.nominal], *(named(height, *pair) for pair in ("ab", "cd", "ef"))]


def pin_in_two_holes(study):
    return [named(study.analyze().requirements[0], "D1", "d", "D2")]


def one_way_clutch(study):
    study.samples = 100
    wedge = study.analyze().requirements[0]
    halves = [half_width(wedge.worst_case), half_width(wedge.rss)]
    return [[wedge.nominal], halves, wedge.exact_worst_case]


def truss(study):
    (apex,) = study.analyze().requirements
    return [
        named(apex, "LinkA", "LinkB", "LinkC"),
        named(apex, "Line2.end.hole", "Line3.end.hole"),
        named(apex, "Line2.start.pin", "origin.pin", "Line1.end.pin"),
    ]


def crank_slider(study):
    (slider,) = study.analyze().requirements
    *lengths, turn = named(slider, "Crank", "Rod", "Beta")
    return [[slider.nominal], lengths, [math.degrees(turn)]]


def peaucellier(study):
    tracer = study.analyze().requirements
    names = "L12", "L24", "L34", "Line1.end.hole", "origin.pin", "Line2.end.pin"
    rates = [[sensitivities(r)[f"Sketch.{name}"] for r in tracer] for name in names]
    study.set_tolerance("Sketch.L24", "±0.8")
    level = linkages.peaucellier(FreeCAD.newDocument(), 0)
    runs = study.analyze().requirements, tracer, level.analyze().requirements
    return rates + [[half_width(r.rss) for r in run] for run in runs]


def gear_train_table(study):
    study.add_requirement("flank:Output:radial:mrad", "Radial")
    found = {r.name: r for r in study.analyze().requirements}
    names = "Offset", "Angle", "Centre distance 1", "Centre distance 2", "Radial", "One flank"
    chosen = (found[name] for name in (*names, "Lost motion"))
    return [[r.mean - r.nominal + r.play, 3 * r.sigma] for r in chosen]


def helical_input_shaft():
    to_a, to_b = (helical_shaft(FreeCAD.newDocument(), hand)[1] for hand in (1, -1))
    rows = [to_a["A"], to_a["B"]], [to_b["A"], to_b["B"]], [to_a["runout"], to_a["axial"]]
    return [[1e3 * rate for rate in row] for row in rows]


def quick_return(study):
    (ram,) = study.analyze().requirements
    play = ram.play_components
    return [[ram.nominal], [play["x"], play["y"]], [math.radians(play["rz"])]]


def single_pairs():
    force, rows = Vector(1, 0, 1), []
    for pair in ("spherical", "cylindrical", "prismatic", "long"):
        document = FreeCAD.newDocument()
        study = one_pair(document, *PAIRS[pair], [Vector()])
        study.add_requirement("Inner.Vertex1:x")
        document.Assembly.Placement = Placement(Vector(), Rotation(force, Vector(1, 0, 0)))
        rows.append([study.analyze().requirements[0].play * force.Length])
    return rows


def tsai_manipulator(study):
    (height,) = study.analyze().requirements
    shares = ([height.play_shares[f"Leg{leg}Pair{pair}"] for pair in (1, 2)] for leg in (1, 2, 3))
    return [[height.play], *shares]


def cardan_joint(study):
    found = {r.name: r.sweep for r in study.analyze().requirements}
    angle, speed, slide = (
        found[n] for n in ("Joint4:angle", "speed:Joint4:angle", "Joint4:travel")
    )
    at = angle.values.index(30)
    return [
        [angle.nominal[at]],
        [math.radians(speed.nominal[at])],
        [angle.monte_carlo[at].sigma],
        [math.radians(speed.monte_carlo[at].sigma)],
        [slide.monte_carlo[at].sigma],
    ]


def figures(title):
    if example := re.search(r"`(.+)`", title):
        return globals()[example[1].replace("-", "_")](catalogue.build(example[1]))
    return {"Helical input shaft": helical_input_shaft, "One pair": single_pairs}[title]()


def numbers(cell):
    """Each with the worth of its last digit."""
    found = re.findall(r"(-?\d+\.(\d+))", cell.replace("\N{MINUS SIGN}", "-"))
    return [(float(text), 10.0 ** -len(decimals)) for text, decimals in found]


def test_every_case_has_its_table():
    assert len(TABLES) == PAGE.count("\n### ") == PAGE.count("| Recomputed | Ours |") > 0


@pytest.mark.parametrize("title", TABLES)
def test_our_values_are_those_of_the_product(title):
    for (name, _, recomputed, ours), row in zip(TABLES[title], figures(title), strict=True):
        columns = zip(row, numbers(ours), numbers(recomputed), strict=True)
        for value, (shown, digit), (expected, _) in columns:
            assert value == pytest.approx(shown, abs=0.51 * digit), name
            room = SAMPLED * expected if name.startswith("σ") else digit
            assert value == pytest.approx(expected, abs=room), name
