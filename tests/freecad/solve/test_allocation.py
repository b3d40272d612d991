"""Allocation against Lagrange's closed form, a generic optimiser, and fresh analyses."""

import json
import math

import numpy as np
import pytest
from asking import contributor, snapshot
from commands import tolwb_here
from drafts import between, drawn, shoulder, stepped_shaft
from scipy.optimize import NonlinearConstraint, minimize

import tolworkbench as tw
from tolworkbench.examples import catalogue
from tolworkbench.examples import excavator as excavator_example
from tolworkbench.examples.sketching import ORIGIN, SketchBuilder
from tolworkbench.report.wording import verdict
from tolworkbench.study.store import StudyStore

METHODS = ("least-cost", "proportional", "equal-grade")
LENGTHS = {"A": 10, "B": 40, "C": 150, "D": 25}
# The standard tolerances of ISO 286 for those sizes, in µm.
IT9, IT10 = {"A": 36, "B": 62, "C": 100, "D": 52}, {"A": 58, "B": 100, "C": 160, "D": 84}


@pytest.fixture
def chain(document):
    """Four lengths end to end along X; the n-th point is Sketch.Vertex<n>."""
    builder, last, x = SketchBuilder(document), ORIGIN, 0
    for name, size in LENGTHS.items():
        point = builder.point((x := x + size, 0))
        builder.constrain("DistanceX", last, point, value=size, name=name)
        builder.constrain("PointOnObject", point, -1)
        last = point
    return tw.create_study(builder.finish())


def widths(allocation):
    return {
        p.name.removeprefix("Sketch."): p.deviations_after[1] - p.deviations_after[0]
        for p in allocation.proposals
    }


def limit(study, half, index=0):
    """Put a requirement's limits this far either side of its mean."""
    mean = StudyStore(study.object).at_saved_pose().requirements[index].mean
    obj = [own for own in study.object.Group if hasattr(own, "LowerLimit")][index]
    obj.LowerLimit, obj.UpperLimit, obj.HasLowerLimit, obj.HasUpperLimit = (
        mean - half,
        mean + half,
        True,
        True,
    )


@pytest.mark.parametrize("k", [0.5, 1, 2])
@pytest.mark.parametrize("criterion", ["rss", "cpk", "worst case"])
def test_least_cost_is_lagranges_closed_form(document, k, criterion):
    """Minimising Σ b / T^k gives T ∝ (b / s²)^(1 / (k + 2)) by RSS, and (b / |s|)^(1 / (k + 1))."""
    study = catalogue.build("two-circles")
    limit(study, 0.15)
    study.cpk, study.worst_case = 1.5 if criterion == "cpk" else 1, criterion == "worst case"
    acting = [c for c in study.analyze().requirements[0].contributors if c.percent]
    b, s = np.array([0.3, 1.0, 0.7, 2.0]), np.abs([c.sensitivity for c in acting])
    for c, own in zip(acting, b, strict=True):
        study.set_process(c.name, f"a=3 b={own} k={k} min=0.001")
    if study.worst_case:
        shape = (b / s) ** (1 / (k + 1))
        expected = shape * 0.3 / (s @ shape)
    else:
        shape = (b / s**2) ** (1 / (k + 2))
        expected = shape * 0.3 / study.cpk / np.linalg.norm(s * shape)
    allocation = study.allocate(samples=0)
    found = widths(allocation)
    assert [found[c.name.removeprefix("Sketch.")] for c in acting] == pytest.approx(
        expected, rel=2e-4
    )
    assert allocation.cost_after == pytest.approx((3 + b / expected**k).sum(), rel=2e-4)
    study.apply(allocation)
    assert study.analyze().requirements[0].passed


@pytest.mark.filterwarnings("ignore:delta_grad == 0")
@pytest.mark.parametrize("worst_case", [False, True])
def test_several_requirements_cost_what_a_generic_optimiser_finds(chain, worst_case):
    rows, halves = np.array([[1, 1, 1, 1], [1, 1, 0, 0], [0, 1, 1, 0]]), np.array([0.2, 0.07, 0.12])
    chain.add_requirement("Sketch.Vertex4:x", limits=(224.8, 225.2))
    chain.add_requirement("Sketch.Vertex2:x", limits=(49.93, 50.07))
    chain.add_requirement("Sketch.Vertex1,Sketch.Vertex3", limits=(189.88, 190.12))
    chain.worst_case, power = worst_case, 1 if worst_case else 2
    b = np.array(list(IT9.values())) / 1000
    best = minimize(
        lambda t: (1 + b / t).sum(),
        np.full(4, 0.02),
        method="trust-constr",
        bounds=[(0.005, 1)] * 4,
        constraints=NonlinearConstraint(lambda t: rows @ (t / 2) ** power / halves**power, 0, 1),
        options={"gtol": 1e-10, "barrier_tol": 1e-10},
    )
    allocation = chain.allocate(samples=0)
    assert allocation.cost_after == pytest.approx(best.fun, rel=1e-4)
    assert [widths(allocation)[name] for name in LENGTHS] == pytest.approx(best.x, rel=2e-3)


def test_proportional_and_equal_grade(chain):
    """ISO 2768-m gives them ±0.2, ±0.3, ±0.5 and ±0.2. IT10 makes ±0.107, and IT11 ±0.168."""
    chain.add_requirement("Sketch.Vertex4:x", limits=(224.87, 225.13))
    factor = 0.13 / math.hypot(0.2, 0.3, 0.5, 0.2)
    expected = dict(zip(LENGTHS, 2 * factor * np.array([0.2, 0.3, 0.5, 0.2]), strict=True))
    assert widths(chain.allocate("proportional", samples=0)) == pytest.approx(expected, rel=1e-4)
    graded = chain.allocate("equal-grade", samples=0)
    assert widths(graded) == pytest.approx({name: it / 1000 for name, it in IT10.items()})
    assert graded.cost_after == pytest.approx(sum(1 + IT9[name] / IT10[name] for name in LENGTHS))


def test_snapped_tolerances_are_grades_or_round_figures(chain):
    chain.add_requirement("Sketch.Vertex4:x", limits=(224.87, 225.13))
    grades = {"A": (58, 90, 150), "B": (100, 160, 250), "C": (100, 160, 250), "D": (84, 130, 210)}
    found = widths(chain.allocate(snap="grades", samples=0))
    assert all(round(found[name] * 1000, 6) in grades[name] for name in LENGTHS)
    # The cheapest of all that fit, by trying each.
    tried = np.array(np.meshgrid(*grades.values())).reshape(4, -1).T
    costs = (1 + np.array(list(IT9.values())) / tried).sum(axis=1)
    cheapest = costs[np.linalg.norm(tried, axis=1) <= 260].min()
    assert chain.allocate(snap="grades", samples=0).cost_after == pytest.approx(cheapest, rel=0.01)
    assert {p.after for p in chain.allocate(snap="round", samples=0).proposals} <= {
        "±0.05",
        "±0.06",
        "±0.08",
    }


def test_locks_and_process_limits_are_kept(chain):
    chain.add_requirement("Sketch.Vertex4:x", limits=(224.75, 225.25))
    chain.set_process("Sketch.A", "locked")
    chain.set_process("Sketch.B", "min=0.25")
    chain.set_process("Sketch.C", "max=IT9")
    allocation = chain.allocate(samples=0)
    rest = math.sqrt(0.5**2 - 0.4**2 - 0.25**2 - 0.1**2)
    assert widths(allocation) == pytest.approx({"A": 0.4, "B": 0.25, "C": 0.1, "D": rest}, rel=1e-4)
    assert {p.name[-1]: p.status for p in allocation.proposals} == {
        "A": "locked",
        "B": "finest",
        "C": "coarsest",
        "D": "",
    }


@pytest.mark.parametrize(
    ("limits", "process", "words"),
    [
        (
            (224.9, 225.1),
            "locked",
            r"'Gap' cannot meet its limits.*locked, and block it: Sketch\.C",
        ),
        ((224.9, 225.1), "min=0.3", r"'Gap' cannot.*as fine as their processes allow: Sketch\.C"),
        ((226, 227), "free", r"Its mean, 225, is outside.*nominal of Sketch\.C by \+1\.5 mm"),
    ],
)
def test_limits_that_cannot_be_met_say_what_blocks_them(chain, limits, process, words):
    chain.add_requirement("Sketch.Vertex4:x", "Gap", limits)
    chain.set_process("Sketch.C", process)
    for method in METHODS:
        with pytest.raises(tw.AllocationError, match=words):
            chain.allocate(method)


def test_play_that_is_too_much_is_named(excavator):
    study = excavator_example.add_study(excavator)
    study.clearance = 0.1
    limit(study, 5)
    with pytest.raises(tw.AllocationError, match=r"Tip height.*play of ±5\.62 alone"):
        study.allocate()


def test_the_centring_change_spares_the_other_requirements(chain, document):
    chain.add_requirement("Sketch.Vertex4:x", limits=(224.8, 225.8))
    chain.add_requirement("Sketch.Vertex3:x", limits=(199.9, 200.1))
    off, centred = chain.allocate(samples=0).requirements
    assert centred.centring is None
    assert (off.centring.dimension, off.centring.change) == ("Sketch.D", pytest.approx(0.3))


def test_yields_are_those_of_the_normal_distribution_and_of_samples(chain):
    chain.add_requirement("Sketch.Vertex4:x", limits=(224.8, 225.2))
    (gap,) = chain.allocate(samples=100_000).requirements
    before = math.erf(0.2 / (math.hypot(0.2, 0.3, 0.5, 0.2) / 3) / math.sqrt(2))
    assert (gap.yield_before, gap.yield_after) == pytest.approx((100 * before, 99.730), abs=2e-3)
    assert gap.monte_carlo.ppm == pytest.approx(2700, abs=4 * 164)


def test_a_study_passes_by_its_own_criterion(chain):
    chain.add_requirement("Sketch.Vertex4:x", limits=(224, 226))
    verdicts = []
    for chain.cpk, chain.worst_case in ((1.5, False), (1.6, False), (1, True)):
        verdicts.append(verdict(chain.analyze().requirements[0]))
    assert verdicts == ["PASS (by Cpk 1.5)", "FAIL (by Cpk 1.6)", "FAIL (by worst case)"]


@pytest.mark.parametrize(
    "name",
    [
        *("bearing-housing", "geometric-block-parts", "peaucellier", "peaucellier-parts", "truss"),
        *("quick-return", "four-bar", "bolt-pattern", "gear-train-table"),
    ],
)
@pytest.mark.parametrize("worst_case", [False, True])
def test_every_method_meets_the_limits_and_least_cost_is_cheapest(name, worst_case, tmp_path):
    study = catalogue.build(name)
    study.samples, study.worst_case = 0, worst_case
    asked = [own for own in study.object.Group if hasattr(own, "LowerLimit")]
    for obj, r in zip(asked, study.analyze().requirements, strict=True):
        ranges = (r.sweep.worst_case if worst_case else r.sweep.rss) if r.sweep else []
        ends = np.array([r.worst_case if worst_case else r.rss, *filter(None, ranges)])
        cut = 0.2 * 3 * r.sigma
        obj.LowerLimit, obj.UpperLimit = ends.min() + cut, ends.max() - cut
        obj.HasUpperLimit, obj.HasLowerLimit = cut > 0, cut > 0 and not r.sections
    before = snapshot(study.object.Document)
    for snap in (None, "grades" if worst_case else "round"):
        found = [study.allocate(method, snap, samples=0) for method in METHODS]
        assert found[0].cost_after <= min(own.cost_after for own in found) * (1 + 1e-9)
        for own in (outlook for allocation in found for outlook in allocation.requirements):
            assert (
                (own.limits[0] or -math.inf) - 1e-8
                <= own.after[0]
                <= own.after[1]
                <= own.limits[1] + 1e-8
            )
    assert snapshot(study.object.Document) == before
    study.apply(study.allocate(samples=0))
    after = study.analyze().requirements
    assert all(r.passed is not False for r in after)
    study.export_tolerances(tmp_path / "table.csv")
    study.import_tolerances(tmp_path / "table.csv")
    assert [r.sigma for r in study.analyze().requirements] == pytest.approx(
        [r.sigma for r in after]
    )


def test_a_shared_specification_stays_shared():
    study = catalogue.build("peaucellier")
    limit(study, 1.5)
    before = study.analyze().requirements[0]
    study.apply(study.allocate(samples=0))
    after = study.analyze().requirements[0]
    assert 3 * after.sigma + after.play == pytest.approx(1.5, rel=1e-3)
    groups = {c.name: c.specification for c in before.contributors if c.percent}
    assert {c.name: c.specification for c in after.contributors if c.percent} == groups
    assert (
        len({(c.specification, c.upper) for c in after.contributors if c.percent})
        == len(set(groups.values()))
        < len(groups)
    )


def test_a_class_keeps_its_fundamental_deviation(excavator):
    study = excavator_example.add_study(excavator)
    study.set_tolerance("holes", "H9")
    study.set_tolerance("pins", "f9")
    limit(study, 6)
    allocation = study.allocate(snap="grades", samples=0)
    letters = {
        p.specification: p.after[0]
        for p in allocation.proposals
        if p.specification in ("holes", "pins")
    }
    assert letters == {"holes": "H", "pins": "f"}
    study.apply(allocation)
    assert study.analyze().requirements[0].passed


def test_applying_is_one_undo_step_and_needs_the_same_study(chain, document):
    document.UndoMode = 1
    chain.add_requirement("Sketch.Vertex4:x", limits=(224.8, 225.2))
    chain.set_distribution("ISO 2768-m", "uniform")
    allocation, names = chain.allocate(samples=0), set(snapshot(document))
    chain.apply(allocation)
    assert document.Allocation.cost_after == pytest.approx(allocation.cost_after)
    assert {c.distribution for c in chain.analyze().requirements[0].contributors if c.percent} == {
        "uniform"
    }
    with pytest.raises(tw.InputError, match="Allocate again"):
        chain.apply(allocation)
    document.undo()
    assert set(snapshot(document)) == names
    assert not chain.analyze().requirements[0].passed


def test_a_table_takes_the_new_tolerances_and_gives_locks(chain, document, tmp_path):
    chain.add_requirement("Sketch.Vertex4:x", limits=(224.8, 225.2))
    (tmp_path / "t.csv").write_text(
        "dimension,tolerance,Processes,supplier\nSketch.A,±0.3,,Acme\nSketch.B,±0.1,locked\n"
    )
    chain.import_tolerances(tmp_path / "t.csv")
    allocation = chain.allocate(samples=0)
    chain.apply(allocation)
    after = next(p.after for p in allocation.proposals if p.name == "Sketch.A")
    assert [document.ToleranceTable.get(cell) for cell in ("B2", "D2", "B3")] == [
        after,
        "Acme",
        "±0.1",
    ]
    assert chain.analyze().requirements[0].passed


@pytest.mark.parametrize("snap", [None, "grades"])
def test_drawings_take_the_new_tolerances_on_request(document, snap):
    shaft = stepped_shaft(document)
    view = drawn(shaft)
    first = between(view, 0, 20, EqualTolerance=False, OverTolerance=0.3, UnderTolerance=-0.1)
    second, third = between(view, 20, 50, FormatSpec="%.2f h12"), between(view, 50, 90)
    study = tw.create_study(shaft)
    study.add_requirement(f"{shoulder(shaft, 0)},{shoulder(shaft, 90)}:x", limits=(89.9, 90.2))
    allocation = study.allocate(snap=snap, samples=0)
    study.apply(allocation, to_drawings=True)
    (r,) = study.analyze().requirements
    assert r.passed
    assert {c.origin for c in r.contributors if c.percent} == {"drawing"}
    for obj in (first, third):
        own = contributor(r, f"Shaft.{obj.Name}")
        assert (obj.UnderTolerance.Value, obj.OverTolerance.Value) == pytest.approx(
            (own.lower, own.upper)
        )
    assert first.OverTolerance.Value + first.UnderTolerance.Value == pytest.approx(0.2)
    assert second.FormatSpec == (
        f"%.2f {contributor(r, f'Shaft.{second.Name}').tolerance}" if snap else "%.2f"
    )


@pytest.mark.parametrize(
    ("name", "process", "words"),
    [
        ("Sketch.E", "locked", "no dimension or part 'Sketch.E'"),
        ("Sketch.A", "lockd", "Write locked"),
        ("Sketch.A", "min=0.2 max=0.1", "0 < min ≤ max"),
        ("Sketch.A", "k=0", "k from 0.1"),
    ],
)
def test_a_faulty_process_is_refused(chain, name, process, words):
    with pytest.raises(tw.InputError, match=words):
        chain.set_process(name, process)


def test_allocation_needs_limits_and_a_method(chain):
    chain.add_requirement("Sketch.Vertex4:x")
    with pytest.raises(tw.InputError, match="has limits to meet"):
        chain.allocate()
    with pytest.raises(tw.InputError, match="Use least-cost"):
        chain.allocate("cheap")


def test_an_exported_allocation_meets_the_limits_over_the_sweep(excavator_file, tmp_path):
    asked = [excavator_file, "--measure", "Bucket.Vertex41:z", "--limits", "815:845"]
    asked += ["--hold", "Slider001", "--hold", "Slider002", "--sweep", "Slider:-1:1:5"]
    assert tolwb_here("analyze", *asked).returncode == 1
    outputs = (
        "--allocate least-cost --export-tolerances t.csv --json out.json --process Bucket=locked"
    )
    done = tolwb_here("analyze", *asked, *outputs.split(), cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "Allocation by least-cost" in done.stdout
    allocation = json.loads((tmp_path / "out.json").read_text())["documents"][0]["studies"][0][
        "allocation"
    ]
    assert {p["status"] for p in allocation["proposals"] if p["owner"] == "Bucket"} == {"locked"}
    assert allocation["requirements"][0]["monte_carlo"]["ppm"] < 6000
    assert tolwb_here("analyze", *asked, "--tolerances", "t.csv", cwd=tmp_path).returncode == 0
    blocked = tolwb_here("analyze", *asked[:4], "900:910", "--allocate", "equal-grade")
    assert (blocked.returncode, "cannot meet its limits" in blocked.stderr) == (1, True)
