"""Tolerance tables. The clean table gives a stack of 35 with deviations of -0.15 and +0.3."""

import csv
import json
import sys

import blocks
import openpyxl
import pytest
from asking import contributor, snapshot
from blocks import BOTTOM, TOP
from commands import tolwb_here

import tolworkbench as tw
from tolworkbench.examples import bearing_housing

CLEAN = "dimension,tolerance\nA.OnA-Face5,±0.05\nB.OnA-OnB,+0.2/-0.05\nC.OnB-Face6,50 µm\n"
EXPECTED = pytest.approx((34.85, 35.3))


@pytest.fixture
def study(builder):
    blocks.stack(builder)
    study = tw.create_study(builder.assembly)
    study.add_requirement(f"A.{BOTTOM},C.{TOP}:z")
    return study


def with_table(study, path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    study.import_tolerances(path)
    return study.analyze().requirements[0]


AS_SAVED = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp1250", "cp850")
    },
    **{name: CLEAN.replace("µ", "μ").encode(name) for name in ("cp932", "gbk", "cp949", "cp950")},
    "a stray byte": b"Gr\xf6\xdfe\n" + CLEAN.encode(),
    "semicolons": "sep=;\r\n" + CLEAN.replace(",", ";").replace("0.", "0,").replace("\n", "\r\n"),
    "tabs": CLEAN.replace(",", "\t").replace("\n", "\r"),
    "title and empty rows": "Stack, rev. B\n\n,,\n" + CLEAN.replace("\n", "\n\n,\n"),
    "capitals": CLEAN.replace("µ", "u").upper(),
    "small letters": CLEAN.lower(),
    "padded": CLEAN.replace(",", " , ").replace("\n", "\u00a0\n"),
    "more columns": "".join(f"note,{line},x\n" for line in CLEAN.splitlines()),
    "by elements": CLEAN.replace("B.OnA-OnB", '"B.Face5,B.Face6"').replace("C.OnB-", "c.face5-"),
}


@pytest.mark.parametrize("form", AS_SAVED)
def test_files_as_people_save_them(study, tmp_path, form):
    height = with_table(study, tmp_path / "t.csv", AS_SAVED[form])
    assert height.worst_case == EXPECTED
    assert {c.origin for c in height.contributors if c.percent} == {"table"}


@pytest.mark.parametrize(
    ("content", "pattern"),
    [
        (
            "Title\n\n" + CLEAN + "B.OnA-OnC,±1\n",
            r"row 7 of t\.csv.*'B\.OnA-OnC' \(nearest: B\.OnA-OnB",
        ),
        (CLEAN + "b.ona-onb,±1\n", "one tolerance in row 3 of t.csv, and another in row 5"),
        (CLEAN.replace("±0.05", "±0,05"), "row 2 of t.csv, there are more cells"),
        (CLEAN.replace("±0.05", '"1,000.5"'), r"'1,000\.5' of A\.OnA-Face5 \(row 2"),
        (
            CLEAN.replace("+0.2/-0.05", "-0.05/+0.2"),
            r"B\.OnA-OnB \(row 3 of t\.csv\) has its lower",
        ),
        (CLEAN + ",±1\n", "row 5 of t.csv, the tolerance has no dimension"),
        (CLEAN + "C.Face9-Face1,±1\n", r"row 5 of t\.csv.*C\.Face9 does not exist"),
        (CLEAN.replace("tolerance", "Tolerance (in)"), "unit in the heading"),
        (CLEAN.replace("B.OnA", '"B.OnA'), "never closed"),
        ("dimension,tolerance,distribution\nX,,uniform\n", "row 2 of t.csv.*no dimension 'X'"),
        ("name,value\n", "no row with the headings"),
        ("dimension,tolerance\n", "no tolerance under its headings"),
        ("", "no row with the headings"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_a_bad_table_is_refused_whole(study, tmp_path, content, pattern):
    before = snapshot(study.object.Document)
    with pytest.raises(tw.InputError, match=pattern):
        with_table(study, tmp_path / "t.csv", content)
    assert snapshot(study.object.Document) == before


def test_the_table_comes_before_the_study(study, tmp_path):
    study.set_tolerance("B.OnA-OnB", "±2")
    study.set_tolerance(f"C.{BOTTOM},C.{TOP}", "±2")
    table = CLEAN.replace("C.OnB-", "C.Face5-")
    assert with_table(study, tmp_path / "t.csv", table).worst_case == EXPECTED
    study.import_tolerances(None)
    assert study.analyze().requirements[0].worst_case == pytest.approx((30.8, 39.2))


def test_a_workbook_in_which_excel_made_a_formula(study, tmp_path):
    workbook = openpyxl.Workbook()
    sheet = workbook.create_sheet("Second")
    for row in (["Title"], [], ["Dimension", "Tolerance"], ["A.OnA-Face5", 0.05]):
        sheet.append(row)
    sheet.append(["B.OnA-OnB", "=+0.2/-0.05"])
    sheet.append(["C.OnB-Face6", "50 µm"])
    workbook.save(tmp_path / "t.xlsx")
    study.import_tolerances(tmp_path / "t.xlsx")
    height = study.analyze().requirements[0]
    assert height.worst_case == EXPECTED
    assert contributor(height, "B.OnA-OnB").source == "row 5 of t.xlsx"


def test_without_openpyxl(study, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(tw.SetupError, match="pip install openpyxl"):
        study.export_tolerances(tmp_path / "t.xlsx")
    assert not list(tmp_path.iterdir())


def test_a_spreadsheet_is_read_at_each_analysis(study, document):
    sheet = document.addObject("Spreadsheet::Sheet", "Limits")
    for number, line in enumerate(
        CLEAN.replace("50 µm", "=B2 * 1 mm").replace("±0.05", "0.05").splitlines(), 1
    ):
        for column, text in zip("AB", line.split(","), strict=True):
            sheet.set(f"{column}{number}", text)
    sheet.recompute()
    study.import_tolerances(sheet)
    assert study.analyze().requirements[0].worst_case == EXPECTED
    sheet.set("B3", "0/-1")
    assert study.analyze().requirements[0].worst_case == pytest.approx((33.9, 35.1))


@pytest.mark.parametrize("name", ["t.csv", "t.xlsx", None])
def test_an_exported_table_gives_a_new_study_the_same_result(study, tmp_path, name):
    study.general = "fK"
    study.add_requirement("C.Vertex1:x")
    study.set_tolerance("B.OnA-OnB", "0/-0.1")
    study.set_tolerance(f"C.{TOP}", f"profile 0.1 | {BOTTOM}")
    study.set_distribution("B.OnA-OnB", "uniform")
    table = study.export_tolerances(name and tmp_path / name) or tmp_path / name
    other = tw.create_study(study.object.Source)
    other.general = "cL"
    for spec in (f"A.{BOTTOM},C.{TOP}:z", "C.Vertex1:x"):
        other.add_requirement(spec)
    other.import_tolerances(table)
    for new, old in zip(other.analyze().requirements, study.analyze().requirements, strict=True):
        assert (new.sigma, *new.worst_case) == pytest.approx((old.sigma, *old.worst_case))
        origins = {c.name: c.origin.replace("study", "table") for c in old.contributors}
        assert {c.name: c.origin for c in new.contributors} == origins


def test_exported_text_is_never_a_formula(study, document, tmp_path):
    document.OnA.Label = "=HYPERLINK(1)"
    study.set_tolerance("B.OnA-OnB", "+0.2/-0.1")
    study.export_tolerances(tmp_path / "t.csv")
    cells = [
        cell
        for row in csv.reader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines())
        for cell in row
    ]
    assert {"'+0.2/-0.1", "'=HYPERLINK(1) to OnB"} <= set(cells)
    assert not [cell for cell in cells if cell.startswith(("=", "+", "@"))]
    study.export_tolerances(tmp_path / "t.xlsx")
    typed = {
        c.value: c.data_type
        for row in openpyxl.load_workbook(tmp_path / "t.xlsx").active
        for c in row
    }
    assert (typed["=HYPERLINK(1) to OnB"], typed["+0.2/-0.1"]) == ("s", "s")
    sheet = study.export_tolerances()
    assert "=HYPERLINK(1) to OnB" in map(sheet.get, sheet.getNonEmptyCells())


def test_from_the_command_line(document, tmp_path):
    """The housing's gap has ±0.3475 at worst, of which ±0.06 is the bearing's."""
    bearing_housing.add_study(bearing_housing.build(document))
    document.saveAs(str(tmp_path / "housing.FCStd"))
    done = tolwb_here(
        "analyze", "housing.FCStd", "--export-tolerances", "t.csv", "--group", "part", cwd=tmp_path
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert "Dimension001 on Housing drawing" in done.stdout
    table = tmp_path / "t.csv"
    table.write_text(table.read_text("utf-8").replace("0/-0.12", "0/-0.02"), "utf-8")
    options = (
        "--tolerances",
        "t.csv",
        "--inflation",
        "1.1",
        "--json",
        "o.json",
        "--save",
        "c.FCStd",
    )
    assert tolwb_here("analyze", "housing.FCStd", *options, cwd=tmp_path).returncode == 0
    gap = json.loads((tmp_path / "o.json").read_text())["documents"][0]["studies"][0][
        "requirements"
    ][0]
    assert gap["worst_case"][1] - gap["mean"] == pytest.approx(0.2975)
    assert "(±0.297" in tolwb_here("analyze", "c.FCStd", cwd=tmp_path).stdout.replace(
        "(±0.298", "(±0.297"
    )


def test_a_single_part_from_the_command_line(document, tmp_path):
    for name in ("Other", "Block"):
        document.addObject("Part::Box", name).recompute()
    document.saveAs(str(tmp_path / "part.FCStd"))
    (tmp_path / "t.csv").write_text("dimension,tolerance\nBlock.Height,h7\n")
    done = tolwb_here(
        "analyze",
        "part.FCStd",
        "--measure",
        "Block.Face5,Block.Face6:z",
        "--tolerances",
        "t.csv",
        cwd=tmp_path,
    )
    assert "9.98500 to 10.00000" in done.stdout
