"""Studies of an earlier format are read as they are, and brought up to date by their first edit.

These tests declare the next format, with a property of each type. The files are of release 0.1.0.
"""

import json
import shutil
from typing import NamedTuple

import FreeCAD
import pytest
from ageing import reopened
from asking import snapshot
from processes import ROOT

import tolworkbench as tw
from tolworkbench.model.mechanism import Span
from tolworkbench.model.settings import Plan, Settings
from tolworkbench.objects import schema
from tolworkbench.objects.entries.requirement import REQUIREMENT
from tolworkbench.objects.schema import Property
from tolworkbench.objects.written import plan_text, train_plan_text
from tolworkbench.study.store import StudyStore

FILES = sorted((ROOT / "tests/released/format-1").glob("*.FCStd"))
NEXT = schema.FORMAT + 1
OF_STUDY = (
    Property("Temperature", "Float", "", 20.0, since=NEXT),
    Property("Process", "Enumeration", "", ("milled", "cast"), since=NEXT),
)
OF_REQUIREMENT = tuple(
    Property(f"New{name}", name, "", since=NEXT)
    for name in ("String", "Bool", "Integer", "Float", "LinkHidden", "LinkSubHidden", "Map")
)


@pytest.fixture(params=FILES, ids=lambda path: path.stem)
def document(request, tmp_path):
    return FreeCAD.openDocument(shutil.copy(request.param, tmp_path))


@pytest.fixture
def next_format(monkeypatch):
    monkeypatch.setattr(schema, "FORMAT", NEXT)
    for kind, more in ((schema.STUDY, OF_STUDY), (REQUIREMENT, OF_REQUIREMENT)):
        monkeypatch.setattr(kind, "properties", (*kind.properties, *more))


@pytest.fixture(params=["today", "after a change of format"])
def release(request):
    if request.param != "today":
        request.getfixturevalue("next_format")


def blocks(document):
    return next(study for study in tw.studies(document) if study.name == "Blocks")


@pytest.mark.usefixtures("release")
def test_released_results_are_not_stale_and_reading_changes_nothing(document):
    before, study = snapshot(document), blocks(document)
    assert study.object.Written
    assert not study.stale
    assert all(other.analyze().requirements for other in tw.studies(document))
    assert snapshot(document) == before
    study.seed += 1
    assert study.stale


@pytest.mark.usefixtures("release")
def test_released_studies_can_be_edited_and_saved_again(document, tmp_path):
    sigmas = {}
    for study in tw.studies(document):
        sigmas[study.name] = study.analyze().requirements[0].sigma / study.inflation
        study.inflation = 2
        study.write_results(study.analyze())
    studies = tw.studies(reopened(document, tmp_path))
    assert [(study.object.Format, study.stale) for study in studies] == [(schema.FORMAT, False)] * 4
    again = {study.name: study.analyze().requirements[0].sigma / 2 for study in studies}
    assert again == pytest.approx(sigmas)


def test_a_study_of_format_1_keeps_its_joints_until_it_is_switched(document, tmp_path):
    study = blocks(document)
    study.cpk = 1.5
    assert [study.locating for study in tw.studies(document)] == ["joints"] * 4
    before = study.analyze().requirements[0].worst_case
    study.locating = "solids"
    study = blocks(reopened(document, tmp_path))
    assert study.locating == "solids"
    assert study.analyze().requirements[0].worst_case == pytest.approx(before)


def new_values(study):
    requirement = REQUIREMENT.readable(REQUIREMENT.members(study.object)[0])
    of_study = [getattr(StudyStore(study.object).values, added.name) for added in OF_STUDY]
    return of_study, [getattr(requirement, added.name) for added in OF_REQUIREMENT]


@pytest.mark.usefixtures("next_format")
def test_a_newer_property_is_read_as_the_default_that_the_first_edit_gives_it(document):
    study, document.UndoMode = blocks(document), 1
    read = new_values(study)
    assert read[0] == [20.0, "milled"]
    assert not hasattr(study.object, "Temperature")
    study.cpk = 1.5
    assert (study.object.Format, study.object.Temperature) == (NEXT, 20.0)
    assert new_values(study) == read
    document.undo()
    assert (study.object.Format, hasattr(study.object, "Temperature")) == (1, False)


@pytest.mark.usefixtures("next_format")
@pytest.mark.parametrize("is_inside", [False, True], ids=["alone", "in a transaction"])
def test_a_first_edit_that_fails_leaves_the_old_format(document, is_inside):
    study, document.UndoMode = blocks(document), 1
    if is_inside:
        document.openTransaction("The caller's")
        document.addObject("App::FeaturePython", "Mine")
    properties = {obj.Name: obj.PropertiesList for obj in document.Objects}
    with pytest.raises(KeyboardInterrupt), StudyStore(study.object).editing("Edit"):  # noqa: PT012
        study.object.Temperature = 80
        raise KeyboardInterrupt
    FreeCAD.closeActiveTransaction()
    assert {obj.Name: obj.PropertiesList for obj in document.Objects} == properties
    assert (study.object.Format, new_values(study)[0]) == (1, [20.0, "milled"])


@pytest.mark.usefixtures("next_format")
def test_a_property_that_was_removed_from_a_newer_file_is_not_taken_as_its_default(document):
    study = blocks(document)
    study.cpk = 1.5
    study.object.removeProperty("Temperature")
    with pytest.raises(tw.ModelError, match="has no property Temperature"):
        study.analyze()


def test_the_plan_is_written_as_the_release_wrote_it(document):
    study = blocks(document)
    assert json.loads(study.object.Written)[-3] == study.analyze()._plan


def test_sweeps_speeds_and_trains_are_written_as_the_release_wrote_them():
    """The expected texts are what release 0.1.0 gives for the same plan and settings."""
    plan = Plan({"JA": Span(-10.0, 10.0, 3)}, {"JA": 10.0}, ["", "speed"], 200, 7)
    settings = Settings(1.5, 0.0, True, 1.33, False)
    text = "Settings(inflation=1.5, clearance=0.0, is_centred=True, cpk=1.33, is_worst_case=False)"
    assert plan_text(plan, settings) == (
        "(Plan(spans={'JA': Span(start=-10.0, stop=10.0, poses=3)}, speeds={'JA': 10.0}, "
        f"rates=['', 'speed'], samples=200, seed=7), {text})"
    )
    assert train_plan_text(plan, settings) == f"(200, 7, {text})"


def test_a_later_setting_is_written_only_where_it_is_not_at_its_default():
    class LaterSettings(NamedTuple):
        temperature: float = 20.0
        inflation: float = 1.0
        clearance: float = 0.0
        is_centred: bool = False
        cpk: float = 1.0
        is_worst_case: bool = False

    plan = Plan({}, {}, [""])
    today = plan_text(plan, Settings())
    assert plan_text(plan, LaterSettings()) == today
    assert plan_text(plan, LaterSettings(80.0)) == today.replace("))", ", temperature=80.0))")
