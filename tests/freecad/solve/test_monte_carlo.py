"""Monte Carlo, against closed forms and scipy's distributions."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from asking import drawn, snapshot
from FreeCAD import Vector
from linkage_laws import LENGTHS, four_bar_study, rocker_pin
from scipy import stats

import tolworkbench as tw
from tolworkbench.examples import catalogue, misfit, motion
from tolworkbench.examples.pivots import PivotBuilder, Z

NOMINAL = np.array(list(motion.FOUR_BAR.values()))


def exact(errors, angles, nominal=NOMINAL):
    lengths = [size + errors[name] for name, size in zip(LENGTHS, nominal, strict=True)]
    return rocker_pin(np.radians(angles)[:, None], *lengths)


def test_every_sample_is_the_closed_form_and_the_figures_are_theirs(document, jobs):
    study = four_bar_study(document, limits=(40, 103))
    for name in LENGTHS:
        study.set_tolerance(name, "+3/-2")
    study.sweep("CrankPivot", 0, 300, 6)
    study.samples = 5000
    (pin,) = study.analyze().requirements
    errors, values = drawn(jobs[0], 5000)
    expected = exact(errors, pin.sweep.values)
    assert np.abs(values[1:] - expected).max() < 1e-9 * 100
    is_outside = (expected < 40) | (expected > 103)
    assert 0 < is_outside.any(axis=0).mean() < 1
    assert pin.sweep.everywhere.ppm == pytest.approx(1e6 * is_outside.any(axis=0).mean())
    for run, own, outside in zip(pin.sweep.monte_carlo, expected, is_outside, strict=True):
        assert [run.mean, run.sigma, run.min, run.max, run.ppm] == pytest.approx(
            [own.mean(), own.std(ddof=1), own.min(), own.max(), 1e6 * outside.mean()]
        )
        interval = stats.binomtest(outside.sum(), 5000).proportion_ci(method="wilson")
        assert run.ppm_interval == pytest.approx(1e6 * np.array(interval), rel=1e-6, abs=1e-6)
        for percent, value in run.percentiles.items():
            assert (own < value).mean() == pytest.approx(float(percent) / 100, abs=1.5e-3)
        edges = np.array([-np.inf, *run.histogram["edges"][1:-1], np.inf])
        assert run.histogram["counts"] == tuple(np.histogram(own, edges)[0])


def test_samples_that_cannot_be_assembled_are_counted(document, jobs):
    """Coupler and rocker reach only 0.1 further than they must with the crank at 180°."""
    lengths = 100, 30, 70.1, 60
    study = four_bar_study(document, limits=(0, 200), lengths=lengths)
    study.sweep("CrankPivot", 90, 180, 2)
    study.samples = 3000
    (pin,) = study.analyze().requirements
    errors, values = drawn(jobs[0], 3000)
    expected = exact(errors, [90, 180], lengths)
    failed = np.isnan(expected).sum(axis=1)
    assert failed[0] == 0 < failed[1]
    assert [run.failed for run in pin.sweep.monte_carlo] == list(failed)
    assert values[1:] == pytest.approx(expected, abs=1e-7, nan_ok=True)
    assert pin.sweep.monte_carlo[1].mean == pytest.approx(np.nanmean(expected[1]))
    assert pin.sweep.everywhere.ppm == pytest.approx(1e6 * failed[1] / 3000)
    assert any(f"{failed[1]} of 3000 samples cannot be assembled" in note for note in pin.notes)
    assert any("more than RSS allows" in note for note in pin.notes)


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("normal cp=2 shift=0.02", stats.norm(0.02, 0.1 / 6)),
        ("truncated cp=0.5 shift=0.02", stats.truncnorm(-1.8, 1.2, 0.02, 0.1 / 1.5)),
        ("uniform", stats.uniform(-0.1, 0.2)),
        ("triangular shift=0.05", stats.triang(0.75, -0.1, 0.2)),
        ("half-normal", stats.halfnorm(-0.1, 0.2 / 3)),
    ],
)
def test_each_distribution_is_drawn_and_stacked_as_scipy_has_it(document, jobs, text, law):
    study = four_bar_study(document)
    study.set_distribution(LENGTHS[1], text)
    study.samples = 8000
    (pin,) = study.analyze().requirements
    assert stats.kstest(drawn(jobs[0], 8000)[0][LENGTHS[1]], law.cdf).pvalue > 0.001
    rates = {c.name: c.sensitivity for c in pin.contributors}
    others = sum(rates[name] ** 2 for name in LENGTHS if name != LENGTHS[1]) * (0.1 / 3) ** 2
    assert pin.mean - pin.nominal == pytest.approx(rates[LENGTHS[1]] * law.mean(), abs=1e-9)
    assert pin.sigma**2 == pytest.approx(others + rates[LENGTHS[1]] ** 2 * law.var())


def test_measured_sizes_correlation_and_inflation_scatter_as_in_rss(document):
    study = four_bar_study(document)
    study.set_distribution(LENGTHS[0], "measured 100.1 99.95 100.02")
    study.correlate(LENGTHS[2:], 0.7)
    study.inflation, study.samples = 1.5, 100_000
    (pin,) = study.analyze().requirements
    assert pin.monte_carlo.sigma == pytest.approx(pin.sigma, rel=0.01)
    assert pin.monte_carlo.mean == pytest.approx(pin.mean, abs=0.015 * pin.sigma)
    assert not any("Go by Monte Carlo" in note for note in pin.notes)


def test_the_clutch_has_its_exact_extremes():
    """Chase's clutch: acos((a + c) / (e - c)) at the corners of its tolerances."""
    study = catalogue.build("one-way-clutch")
    study.samples = 2000
    angle = study.analyze().requirements[0]
    assert angle.exact_worst_case == pytest.approx((5.96021, 7.93469), abs=1e-5)
    assert any("solved exactly, the worst case is 5.96021 to 7.93469" in n for n in angle.notes)


def test_a_pin_in_a_loose_hole_lies_anywhere_on_its_circle(document):
    """Only one joint is loose, and x varies as the cosine of its direction."""
    study = four_bar_study(document)
    for name in LENGTHS:
        study.set_tolerance(name, "±0")
    study.set_fit("CrankPin", "0.2 length=planar")
    study.samples = 20_000
    (pin,) = study.analyze().requirements
    assert pin.monte_carlo.sigma == pytest.approx(pin.play / math.sqrt(2), rel=0.02)
    assert pin.monte_carlo.max - pin.nominal == pytest.approx(pin.play, rel=0.01)


def test_a_sketch_is_sampled_exactly(jobs):
    study = catalogue.build("crank-slider")
    study.inflation, study.samples = 10, 500
    study.analyze()
    errors, (values,) = drawn(jobs[0], 500)
    crank, angle = 50 + errors["Sketch.Crank"], np.radians(60 + errors["Sketch.Beta"])
    reach = np.sqrt((150 + errors["Sketch.Rod"]) ** 2 - (crank * np.sin(angle)) ** 2)
    assert values == pytest.approx(crank * np.cos(angle) + reach, abs=1e-7)


def test_the_share_of_a_redundant_assembly_that_goes_together(document):
    """Two pins take up as much difference between two centre distances as one has clearance."""
    build = PivotBuilder(document)
    for name, x in (("A", 0), ("B", 80)):
        build.pivot(name, "Plate", "Base", Vector(x, 0), Z, 6, 10)
    study = tw.create_study(build.finish())
    study.add_requirement(f"{build.faces['Plate', 'B']}:x")
    for part in ("Plate", "Base"):
        study.set_tolerance(f"{part}.A-B", "±0.2")
    study.clearance, study.samples = 0.1, 40_000
    (pin,) = study.analyze().requirements
    expected = 2 * stats.norm.sf(0.1 / (math.sqrt(2) * 0.2 / 3))
    assert pin.monte_carlo.strained / 40_000 == pytest.approx(expected, abs=0.007)
    assert any("of the samples go together" in note for note in pin.notes)


@pytest.mark.parametrize(("hole", "is_sure"), [(6.4, True), (6.1, False)])
def test_features_that_keep_to_their_zones_obey_the_fixed_fastener_rule(document, hole, is_sure):
    study = misfit.bolt_pattern(document, hole, 0.2, has_studs=True)
    for obj in list(study.object.Group):
        if getattr(obj, "Dimension", ""):
            study.set_distribution(obj.Dimension, "uniform")
    study.samples = 500
    assert (study.analyze().requirements[0].monte_carlo.strained == 0) is is_sure


def test_a_pressed_joint_lies_where_the_load_puts_it(document):
    study = four_bar_study(document, angle=50)
    study.clearance, study.samples = 0.1, 20_000
    study.press((10, 0, 0), at=study.analyze().requirements[0].name.removesuffix(":x"))
    (pin,) = study.analyze().requirements
    assert pin.mean - pin.nominal > 0.1
    assert pin.monte_carlo.mean == pytest.approx(pin.mean, abs=0.04 * pin.sigma)
    assert pin.monte_carlo.sigma == pytest.approx(pin.sigma, rel=0.03)


def test_the_result_depends_on_the_seed_alone(document):
    study = four_bar_study(document)
    study.clearance, study.samples = 0.05, 30_000
    study.sweep("CrankPivot", 0, 90, 2)
    first = study.analyze()
    for workers, chunk in ((1, 1), (3, 17_000)):
        with ThreadPoolExecutor(workers) as executor:
            assert study.analyze(executor=executor, chunk=chunk) == first
    study.seed = 1
    assert study.analyze().requirements[0].monte_carlo != first.requirements[0].monte_carlo


def test_chunks_are_plain_data_and_run_on_a_dask_cluster(document, jobs):
    from distributed import Client, LocalCluster

    study = four_bar_study(document)
    study.clearance, study.samples = 0.05, 20_000
    expected = study.analyze()
    assert b"FreeCAD" not in pickle.dumps(jobs[0])
    options = {"processes": False, "n_workers": 2, "dashboard_address": None, "host": "127.0.0.1"}
    with LocalCluster(protocol="tcp://", **options) as cluster, Client(cluster) as client:
        assert study.analyze(executor=client.get_executor(), chunk=1) == expected


def test_progress_rises_to_one_and_can_cancel(document):
    study = four_bar_study(document)
    study.sweep("CrankPivot", 0, 90, 3)
    study.samples, shares = 30_000, []
    study.analyze(progress=shares.append, chunk=1)
    assert shares == sorted(shares)
    assert (len(shares), shares[-1]) == (8, 1)
    study.samples = 100_000_000
    before = snapshot(document)
    with pytest.raises(tw.Cancelled):
        study.analyze(progress=lambda share: share <= 0.2)
    assert snapshot(document) == before


@pytest.mark.parametrize("count", [-1, 2.5, "many", 10**8 + 1, True])
def test_a_bad_number_of_samples_is_refused(document, count):
    with pytest.raises(tw.InputError, match="number of samples"):
        four_bar_study(document).samples = count


def test_a_gear_train_is_sampled_on_any_executor():
    """The executor passes each chunk through pickle, as one with other processes does."""

    class Pickling(ThreadPoolExecutor):
        chunks = 0

        def submit(self, *work):
            self.chunks += 1
            return super().submit(*pickle.loads(pickle.dumps(work)))

    study = catalogue.build("gear-train-table")
    study.add_requirement(f"transmission:{study.layout()[0]['name']}")
    study.samples = 10_000
    with Pickling(2) as executor:
        assert study.analyze(executor=executor) == study.analyze(chunk=10_000)
    assert executor.chunks == 2
