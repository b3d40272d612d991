"""Warnings, missing verdicts, unused tolerances and mates, in the sheets and the reports."""

import csv
import html

import located_parts
import pytest
from layouts import close_all

from tolworkbench.report import contents
from tolworkbench.report.blocks import Verdict
from tolworkbench.report.text import as_text
from tolworkbench.study.store import StudyStore

NO_VERDICT = "It has no verdict: its nominal is within the limits, but no tolerance acts on it."


@pytest.fixture
def study():
    """Its first requirement passes, and its second has no verdict."""
    study = located_parts.bracket()
    study.centred = True
    located_parts.add_doubts(study)
    yield study
    close_all()


def unused_words(result):
    (name,) = result.unused
    return f"These tolerances act on no requirement: {name}."


def column(sheet, letter):
    cells = (cell for cell in sheet.getNonEmptyCells() if cell[0] == letter)
    return [sheet.get(cell) for cell in sorted(cells, key=lambda cell: int(cell[1:]))]


def test_the_sheets_and_the_label(study):
    result, document = study.analyze(), study.object.Document
    study.write_results(result)
    summary, stack_up = document.ToleranceSummary, document.StackUp001
    assert [text for text in column(summary, "B") if isinstance(text, str)][1:3] == [
        "PASS",
        "no verdict",
    ]
    lines = column(summary, "A")
    assert lines[lines.index("Lift") + 1] == f"Warning on Lift: {NO_VERDICT}"
    assert (lines.count(unused_words(result)), sum(NO_VERDICT in t for t in lines)) == (1, 1)
    assert stack_up.get("A5") == "no verdict: limits -1 to 1"
    assert stack_up.get("A7") == f"Warning: {NO_VERDICT}"
    assert stack_up.getBackground("A7") == stack_up.getBackground("A5") is not None
    lines = column(stack_up, "A")
    assert lines.index(unused_words(result)) < lines.index("Part")
    *_, verdict, warnings = document.StackUpLabel001.LabelText
    assert (verdict, "warning" in warnings) == ("no verdict: limits -1 to 1", True)


def test_a_report_has_the_doubts_and_the_mates(study, tmp_path):
    result = study.analyze()
    study.write_report(result, tmp_path / "r.csv")
    with (tmp_path / "r.csv").open(encoding="utf-8-sig", newline="") as stream:
        rows = [row for row in csv.reader(stream) if any(row)]
    firsts = [row[0] for row in rows]
    assert firsts.index(unused_words(result)) < firsts.index("Requirement")
    assert firsts[firsts.index(f"Warning: {NO_VERDICT}") - 1].startswith("no verdict: 0.000")
    assert ["Hole", "M6 through ⌀6 of Plate and ⌀6.6 of Bracket", "float", "Corner"] in rows


def test_a_report_is_not_green_while_a_requirement_has_no_verdict(study):
    subject = StudyStore(study.object).report_subject(study.analyze(), with_display_mesh=False)
    summary = contents.chapters([subject], [], in_full=False)[0].blocks
    text = "Requirements that are within their limits: 1 of 2; 1 with no verdict"
    assert Verdict(None, text) in summary


def test_a_missing_verdict_names_no_criterion(study):
    study.worst_case = True
    assert "  Limits      -1 to 1 mm: no verdict\n" in as_text(study.analyze())


def test_the_label_of_a_mated_part_stays_text(study, tmp_path):
    label = study.object.Document.Bracket.Label = "=<b>6*7"
    for ending in ("html", "csv"):
        study.write_report(study.analyze(), tmp_path / f"r.{ending}")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert f"{html.escape(label)} and Plate lie on each other" in page
    assert label not in page
    assert f"'{label} and Plate lie" in (tmp_path / "r.csv").read_text("utf-8-sig")
