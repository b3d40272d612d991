"""A tolerance that is changed without reading the document gives what a fresh analysis does."""

import FreeCAD
import pytest
from drawn_sketches import ellipse_with_a_tangent

import tolworkbench as tw
from tolworkbench.examples import catalogue
from tolworkbench.model.settings import RunOptions
from tolworkbench.objects.entries.tolerance import study_tolerance
from tolworkbench.study import analysis
from tolworkbench.study.store import StudyStore


@pytest.mark.parametrize(
    "name", ["bearing-housing", "slider-crank-assembly", "peaucellier", "truss", "four-bar"]
)
def test_it_equals_a_fresh_analysis(name, monkeypatch):
    study = catalogue.build(name)
    if study.samples:
        study.samples = 500
        study.sweep("CrankPivot", 0, 90, 3)
    quick = StudyStore(study.object).analysis()
    before = quick.result(RunOptions())
    kinds = {(c.kind, c.origin): c for c in before.requirements[0].contributors}
    for c in kinds.values():
        text = f"{c.nominal:g} +0.07/+0.02" if c.kind == "diameter" else "+0.07/-0.02"
        with monkeypatch.context() as patch:
            patch.setattr(analysis, "read", None)
            quick = quick.retoleranced(study_tolerance(c.name, text))
        study.set_tolerance(c.name, text)
    assert quick.result(RunOptions()) == study.analyze() != before


def test_a_tolerance_on_picked_faces_is_replaced_without_a_note():
    study = catalogue.build("bearing-housing")
    study.set_tolerance("Bearing.Face2,Bearing.Face3", "±0.2")
    (own,) = (c for c in study.analyze().requirements[0].contributors if c.origin == "study")
    quick = StudyStore(study.object).analysis().retoleranced(study_tolerance(own.name, "±0.03"))
    study.set_tolerance(own.name, "±0.03")
    assert quick.result() == study.analyze()


def test_what_could_change_the_dimensions_is_left_to_a_fresh_analysis():
    study = catalogue.build("bolt-pattern")
    found = StudyStore(study.object).analysis()
    zones = [bound.dimension for bound in found.reading.bounds]
    assert zones
    assert found.retoleranced(study_tolerance(zones[0].name, zones[0].specification.text)) is None


def test_once_detached_it_needs_no_document_even_for_an_ellipse(document):
    """The window then solves it on a worker, where FreeCAD must not be called."""
    study = tw.create_study(ellipse_with_a_tangent(document)[0].finish())
    study.add_requirement("Sketch.Top")
    wanted, found = study.analyze(), StudyStore(study.object).analysis()
    found.detach()
    FreeCAD.closeDocument(document.Name)
    assert found.result(RunOptions()) == wanted
