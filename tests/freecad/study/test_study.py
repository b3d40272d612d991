"""The study as document objects: sheets, undo, saving, and staleness."""

from itertools import count, takewhile

import blocks
import FreeCAD
import Part
import pytest
from asking import snapshot
from blocks import BOTTOM, TOP

import tolworkbench as tw


@pytest.fixture
def study(builder):
    """Blocks of 10, 20 and 5: with ISO 2768-m the height is 35 ±0.5 at worst, ±0.3 by RSS."""
    blocks.stack(builder)
    builder.document.recompute()
    study = tw.create_study(builder.assembly)
    study.add_requirement(f"A.{BOTTOM},C.{TOP}:z", name="Height", limits=(34.7, 35.4))
    return study


def rows(sheet):
    """The rows of the contributors' table, by heading."""
    cells = set(sheet.getNonEmptyCells())
    start = next(int(c[1:]) for c in cells if c[0] == "A" and sheet.get(c) == "Part")
    headings = {c[0]: sheet.get(c) for c in cells if int(c[1:]) == start}
    return [
        {name: sheet.get(f"{c}{row}") for c, name in headings.items() if f"{c}{row}" in cells}
        for row in takewhile(lambda row: f"A{row}" in cells, count(start + 1))
    ]


def test_analysing_changes_nothing(excavator):
    study = tw.create_study(excavator.Assembly)
    study.add_requirement("Bucket.Vertex41:z")
    before = snapshot(excavator)
    study.analyze()
    assert snapshot(excavator) == before


def test_writing_results_does_not_solve_the_assembly(study, document):
    stray = document.Assembly.newObject("Part::Box", "Stray")
    study.write_results(study.analyze())
    assert "Touched" in stray.State
    assert "Touched" in document.Assembly.State


def test_the_stack_up_sheet(study, document):
    study.set_tolerance(f"C.OnB-{TOP}", "+0.2/-0")
    result = study.analyze()
    study.write_results(result)
    sheet = document.StackUp
    figures = ("nominal", "mean", "sigma", "rss_low", "rss_high", "worst_low", "worst_high")
    assert [sheet.get(alias).Value for alias in figures] == pytest.approx(
        [35, 35.1, 0.1, 34.8, 35.4, 34.6, 35.6]
    )
    assert sheet.cpk == pytest.approx(1)
    table = rows(sheet)
    assert [row["Dimension"] for row in table] == [
        c.name for c in result.requirements[0].contributors
    ]
    third = table[2]
    assert (third["Part"], third["Origin"], third["Tolerance"]) == ("C", "study", "+0.2/-0")
    assert (third["Nominal"].Value, third["Lower"].Value, third["Upper"].Value) == (5, 0, 0.2)
    assert (third["Sensitivity"], third["Share, %"]) == pytest.approx((1, 100 / 9))
    summary = document.ToleranceSummary
    assert (summary.get("A9"), summary.get("B9"), summary.mobility) == ("Height", "PASS", 0)
    assert document.StackUpLabel.LabelText[:2] == ["Height", "35.100 ±0.300 mm (3σ)"]


def test_an_expression_follows_an_alias_through_a_new_analysis(study, document):
    study.write_results(study.analyze())
    shim = document.addObject("Part::Box", "Shim")
    shim.setExpression("Height", "StackUp.worst_high - StackUp.nominal")
    study.general = "c"
    study.write_results(study.analyze())
    document.recompute()
    assert shim.Height.Value == pytest.approx(1.3)
    assert shim.ExpressionEngine == [("Height", "StackUp.worst_high - StackUp.nominal")]


@pytest.mark.parametrize("name", ["=1+1", "007", "1/2", "10 h", "'quoted", "nan", "a\tb <<c>> ⌀"])
def test_text_stays_text(study, document, name):
    study.add_requirement(f"B.{TOP}:z", name=name)
    study.write_results(study.analyze())
    assert document.ToleranceSummary.get("A10") == name


def test_results_replace_the_previous_ones(study, document):
    study.add_requirement(f"B.{TOP}:z", name="Height")
    study.write_results(study.analyze())
    names = set(snapshot(document))
    study.write_results(study.analyze())
    assert set(snapshot(document)) == names
    assert [r.name for r in study.analyze().requirements] == ["Height", "Height"]
    document.removeObject("Requirement001")
    study.write_results(study.analyze())
    assert names - set(snapshot(document)) == {"Requirement001", "StackUp001", "StackUpLabel001"}


def test_each_edit_is_one_undo_step(study, document):
    document.UndoMode = 1
    study.write_results(study.analyze())
    study.set_tolerance(f"C.OnB-{TOP}", "±1")
    study.write_results(study.analyze())
    assert document.UndoCount == 3
    assert document.StackUp.worst_high.Value == pytest.approx(36.4)
    document.undo()
    document.StackUp.recompute()
    assert document.StackUp.worst_high.Value == pytest.approx(35.5)
    assert study.stale
    document.undo()
    assert not study.stale
    document.undo()
    assert document.getObject("StackUp") is None
    for _ in range(3):
        document.redo()
    assert study.analyze().requirements[0].worst_case[1] == pytest.approx(36.4)


def test_results_go_stale(study, document):
    result = study.analyze()
    study.write_results(result)
    assert not study.stale
    document.C.Shape = Part.makeBox(40, 30, 6, FreeCAD.Vector(0, 0, 30))
    assert study.stale
    study.write_results(result)
    assert "OUT OF DATE" in document.StackUp.get("A2")
    assert "OUT OF DATE" in document.StackUpLabel.LabelText
    study.write_results(study.analyze())
    assert "OUT OF DATE" not in document.StackUp.get("A2")


def test_a_study_survives_saving(excavator, tmp_path):
    study = tw.create_study(excavator.Assembly, "Reach")
    study.add_requirement("Bucket.Vertex41:z", name="Tip", limits=(None, 900))
    study.add_requirement("Cylindrical:angle")
    study.add_requirement("Bucket.Vertex41,Boom.Vertex1")
    study.hold("Revolute004", tolerance="±0°30'")
    study.general = "f"
    result = study.analyze()
    study.write_results(result)
    excavator.saveAs(str(tmp_path / "saved.FCStd"))
    FreeCAD.closeDocument(excavator.Name)
    (again,) = tw.studies(FreeCAD.openDocument(str(tmp_path / "saved.FCStd")))
    assert (again.name, again.general, again.stale) == ("Reach", "f", False)
    found = again.analyze()
    assert found.held == result.held
    assert [r.sigma for r in found.requirements] == pytest.approx(
        [r.sigma for r in result.requirements]
    )


def test_a_later_format_is_refused(study):
    study.object.Format += 1
    with pytest.raises(tw.ModelError, match="Update the workbench"):
        study.analyze()


def test_an_object_that_lacks_a_property_is_refused(study, document):
    document.Requirement.removeProperty("Witness")
    with pytest.raises(tw.ModelError, match=r"Requirement .* has no property Witness.*again"):
        study.analyze()


def test_a_tolerance_that_has_lost_its_dimension_is_reported(study, document):
    study.set_tolerance(f"C.OnB-{TOP}", "±1")
    study.add_requirement(f"B.{TOP}:z")
    document.removeObject("Requirement")
    assert any(f"C.OnB-{TOP} is not used" in note for note in study.analyze().notes)
    study.set_tolerance(f"C.OnB-{TOP}", None)
    assert not any("is not used" in note for note in study.analyze().notes)
