"""Text from a document or a table is never evaluated, wherever it goes."""

import ast
import csv
import html
import re

import openpyxl
import pytest
from processes import ROOT
from triangles import triangle

import tolworkbench as tw
from tolworkbench.gui import macro

TEXTS = (
    *("=6*7", "+6*7", "-6*7", "@SUM(6,7)", "'=6*7", "\t=6*7", "{0.real}{x}%s", r"$\frac{$"),
    *("<b>6*7</b>", "'); print(6*7) #", '"""\nprint(6*7)\\'),
)


@pytest.fixture
def study(document):
    """The texts are the names of its requirements."""
    study = triangle(document)
    document.Sketch.Label, study.object.Label = "=6*7", "=6*7 "
    for text in TEXTS:
        study.add_requirement("Sketch.Slope", text)
    return study


def test_in_the_document(study, document):
    study.write_results(study.analyze())
    study.export_tolerances()
    sheets = document.findObjects("Spreadsheet::Sheet")
    cells = [sheet.getContents(cell) for sheet in sheets for cell in sheet.getNonEmptyCells()]
    marked = [cell for cell in cells if re.search(r"6 ?\* ?7|SUM|frac|real", cell)]
    assert {f"'{text}" for text in TEXTS[:5]} <= set(marked)
    assert all(cell.startswith("'") for cell in marked)


def test_in_csv(study, tmp_path):
    result = study.analyze()
    study.write_report(result, tmp_path / "r.csv")
    with (tmp_path / "r.csv").open(encoding="utf-8-sig", newline="") as stream:
        cells = [cell for row in csv.reader(stream) for cell in row if re.search(r"6\*7|SUM", cell)]
    assert {f"'{text}" for text in TEXTS[:5]} <= set(cells)
    assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))]


def test_in_charts_workbooks_and_html(document, tmp_path):
    name = r"=$\frac{$ <b>{x}"
    study = triangle(document, name=name)
    document.Sketch.Label = "=<b>6*7"
    for ending in ("html", "xlsx"):
        study.write_report(study.analyze(), tmp_path / f"r.{ending}")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert html.escape(name) in page
    assert not re.search(r"<b>(\{x|6)", page)
    sheets = openpyxl.load_workbook(tmp_path / "r.xlsx")
    cells = [cell for sheet in sheets for row in sheet for cell in row]
    assert name in [cell.value for cell in cells]
    assert "f" not in [cell.data_type for cell in cells]


@pytest.mark.parametrize(
    "row", ["Box.Height,=0.1*2", "Box.Height,0.1+0.1", "Box.Placement.Base.x + 10 mm,0.1"]
)
def test_a_formula_in_a_table_is_refused(document, tmp_path, row):
    document.addObject("Part::Box", "Box").recompute()
    study = tw.create_study(document.Box)
    study.add_requirement("Box.Face5,Box.Face6:z")
    (tmp_path / "t.csv").write_text(f"dimension,tolerance\n{row}\n")
    with pytest.raises(tw.InputError, match=r"row 2 of t\.csv"):
        study.import_tolerances(tmp_path / "t.csv")


def test_a_remark_in_a_table_is_copied_as_text(document, tmp_path):
    study = triangle(document)
    (tmp_path / "t.csv").write_text("dimension,tolerance,remark\nSketch.Base,0.2,=6*7\n")
    study.import_tolerances(tmp_path / "t.csv")
    assert study.object.Table.get("C2") == "=6*7"


def test_the_name_of_a_layout_is_no_pattern(document, tmp_path):
    (tmp_path / "{x}.csv").write_text("kind,name,teeth\ngear,{y},0\n")
    with pytest.raises(tw.InputError, match=r"row 2 of \{x\}\.csv, the teeth of \{y\} is 0"):
        tw.create_study(document).lay_out(tmp_path / "{x}.csv")


@pytest.mark.parametrize("text", TEXTS)
def test_in_the_lines_of_a_macro(text):
    lines = macro.call("add_requirement", text, name=text), macro.assign("general", text)
    call, assignment = (statement.value for statement in ast.parse("\n".join(lines)).body)
    given = *call.args, call.keywords[0].value, assignment
    assert list(map(ast.literal_eval, given)) == [text] * 3


def test_python_is_evaluated_only_for_the_lines_of_a_macro():
    files = [*(ROOT / "tolworkbench").rglob("*.py"), *(ROOT / "macros").glob("*.py")]
    evaluating = {
        path.relative_to(ROOT).as_posix()
        for path in files
        if re.search(r"(?<![\w.])(eval|exec)\(", path.read_text("utf-8"))
    }
    # The benchmark times the addon's own InitGui.py.
    assert evaluating - {"tolworkbench/bench/startup.py"} == {"tolworkbench/gui/macro.py"}
