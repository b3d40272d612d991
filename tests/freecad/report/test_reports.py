"""Reports and pages of three blocks, 10 ±0.2, 20 ±0.2 and 5 ±0.1 high, so 35 ±0.3 by RSS."""

import base64
import csv
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import blocks
import FreeCAD
import numpy as np
import openpyxl
import Part
import pytest
from asking import snapshot
from blocks import BOTTOM, TOP
from commands import tolwb_here
from matplotlib.backends.backend_pdf import PdfPages

import tolworkbench as tw
from tolworkbench.examples import bearing_housing, linkages
from tolworkbench.model.display_mesh import Skin
from tolworkbench.report import contents
from tolworkbench.report.shading import shade
from tolworkbench.report.text import aligned
from tolworkbench.study.store import StudyStore

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

NAME = "=1+1 <script>x</script> $\\frac{$ ⌖|0.1 高さ גובה [a/b]"


@pytest.fixture
def study(builder):
    blocks.stack(builder)
    study = tw.create_study(builder.assembly)
    study.add_requirement(f"A.{BOTTOM},C.{TOP}:z", name=NAME, limits=(34.8, 35.4))
    return study


def written(study, path):
    study.write_report(study.analyze(), path)
    return path


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)


@pytest.mark.parametrize(
    ("setting", "value", "banner"),
    [
        ("worst_case", True, "FAIL (by worst case): worst case 34.500 to 35.500 mm (±0.500)"),
        ("cpk", 1.5, "FAIL (by Cpk 1.5): Cpk 1.33"),
    ],
)
def test_a_verdict_shows_whole_with_the_figure_that_decides(
    builder, document, tmp_path, setting, value, banner
):
    """RSS is within 35 ±0.4. The sum of the tolerances is 0.5, and Cpk is 0.4 / 0.3."""
    blocks.stack(builder)
    study = tw.create_study(builder.assembly)
    study.add_requirement(f"A.{BOTTOM},C.{TOP}:z", limits=(34.6, 35.4))
    setattr(study, setting, value)
    assert f"{banner}; limits 34.6 to 35.4 mm" in Page(written(study, tmp_path / "r.html")).texts
    study.write_results(study.analyze())
    assert banner.partition(": ")[2] in document.StackUpLabel.LabelText
    assert document.StackUp.get("A5").endswith("): limits 34.6 to 35.4")
    for sheet in (document.ToleranceSummary, document.StackUp):
        (cell,) = (c for c in sheet.getUsedCells() if "FAIL" in sheet.getContents(c))
        assert sheet.getColumnWidth(cell[0]) > 7 * len(sheet.get(cell))


def test_a_document_lists_fewer_joints_than_a_table(document, tmp_path, monkeypatch):
    monkeypatch.setattr(contents, "_MOST_JOINTS", 2)
    study = linkages.truss(document)
    fits = [fit for fit in study.analyze().fits if fit.origin != "none"]
    assert len(fits) > 2
    note = f"A report as xlsx or CSV also has the other {len(fits) - 2}."
    assert note in Page(written(study, tmp_path / "r.html")).texts
    table = written(study, tmp_path / "r.csv").read_text("utf-8")
    assert all(fit.name in table for fit in fits)
    assert "also has the other" not in table


def test_columns_line_up_in_any_script():
    rows = [("高さ", "1"), ("🔒", "2"), ("e\u0301", "3"), ("Base", "4")]
    assert list(aligned(rows, "<<")) == ["  高さ  1", "  🔒    2", "  e\u0301     3", "  Base  4"]


def test_html_is_one_file_in_which_a_label_stays_text(study, document, tmp_path):
    before = snapshot(document)
    page = Page(written(study, tmp_path / "report.html"))
    assert snapshot(document) == before
    assert NAME in page.texts
    assert "FAIL: 35.000 ±0.300 mm (3σ); limits 34.8 to 35.4 mm" in page.texts
    assert {*study.analyze().notes, tw.__version__, "Method and versions"} <= set(page.texts)
    assert not {"script", "link", "a"} & {tag for tag, _ in page.tags}
    sources = [own["src"].partition(",") for _, own in page.tags if "src" in own]
    assert {kind for kind, _, _ in sources} == {"data:image/svg+xml;base64"}
    picture = ElementTree.fromstring(base64.b64decode(sources[0][2]))
    assert picture.find(".//{*}image") is not None


def test_a_pdf_keeps_long_text_on_its_pages(study, tmp_path, monkeypatch):
    sheets, save = [], PdfPages.savefig
    monkeypatch.setattr(PdfPages, "savefig", lambda pdf, own: sheets.append(own) or save(pdf, own))
    study.add_requirement(f"A.{BOTTOM},B.{TOP}", name="Unbroken" * 30)
    content = written(study, tmp_path / "report.PDF").read_bytes()
    assert content.startswith(b"%PDF")
    assert len(re.findall(rb"/Type /Page\b", content)) == len(sheets) > 2
    texts = [text for sheet in sheets for text in sheet.texts]
    words = " ".join(text.get_text() for text in texts)
    assert all(note in words for note in study.analyze().notes)
    assert "35.000 ±0.300 mm" in words
    for text in texts:
        box = text.get_window_extent().transformed(text.figure.transFigure.inverted())
        assert 0.07 < box.x0 < box.x1 < 0.935, text
        assert 0.02 < box.y0 < box.y1 < 0.97, text


def test_a_workbook_has_numbers_pictures_and_no_formula(study, tmp_path):
    study.add_requirement(f"A.{BOTTOM},B.{TOP}", name=NAME)
    workbook = openpyxl.load_workbook(written(study, tmp_path / "report.xlsx"))
    cells = [cell for sheet in workbook for row in sheet.iter_rows() for cell in row]
    assert "f" not in {cell.data_type for cell in cells}
    summary = next(row for row in workbook["Summary"].values if row[:2] == (NAME, "FAIL"))
    assert summary[2:6] == pytest.approx((35, 0.3, 34.8, 35.4))
    assert workbook["Summary"]._images
    assert max(map(len, workbook.sheetnames)) <= 31
    assert workbook.sheetnames[-2:] == ["Assumptions", "Method and versions"]


def test_csv_has_every_pose_in_full(document, tmp_path):
    """The crank of 50 stands at 90° in the last pose, so the rod of 150 reaches √20000."""
    study = linkages.crank_slider(document)
    study.add_requirement("Sketch.Slider", name=NAME)
    study.sweep("Sketch.Beta", -30, 30, 31)
    with written(study, tmp_path / "report.csv").open(encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.reader(stream))
    assert [f"'{NAME}"] in rows
    assert not any(cell.startswith("=") for row in rows for cell in row)
    start = next(n for n, row in enumerate(rows) if row[:2] == ["Sketch.Beta, deg", "Status"])
    last = dict(zip(rows[start], rows[start + 31], strict=True))
    assert float(last["Nominal"]) == pytest.approx(20_000**0.5, abs=1e-9)
    assert float(last["∂/∂ Sketch.Rod, mm per mm"]) == pytest.approx(150 / 20_000**0.5)


def test_a_refused_or_cancelled_report_leaves_the_old_one(study, tmp_path):
    result, path = study.analyze(), tmp_path / "report.pdf"
    path.write_text("old")
    with pytest.raises(tw.Cancelled):
        study.write_report(result, path, lambda done: done < 0.7)
    with pytest.raises(tw.InputError, match=r"endings \.pdf"):
        study.write_report(result, tmp_path / "report.docx")
    with pytest.raises(tw.InputError, match="cannot be written"):
        study.write_report(result, tmp_path / "missing" / "report.csv")
    study.general = "c"
    with pytest.raises(tw.InputError, match="Analyse it again"):
        study.write_report(result, path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("report.pdf", "old")]


def skin(shape):
    points, triangles = shape.tessellate(0.05)
    return Skin(
        "", np.array(list(map(tuple, points))), np.array(triangles), np.zeros(len(triangles), int)
    )


def test_the_nearer_part_hides_the_farther_unless_it_is_cut_away():
    ball = skin(Part.makeSphere(20, FreeCAD.Vector(50.3, 50.6, 0)))
    hollow = Part.makeBox(80, 60, 80, FreeCAD.Vector(10.5, 20.4, -40)).cut(
        Part.makeBox(60, 50, 60, FreeCAD.Vector(20.5, 25.4, -30))
    )
    whole = shade([ball, skin(hollow)], 100, 100)
    assert [(whole.skin == index).sum() for index in (0, 1)] == [0, 80 * 60]
    opened = shade([ball, skin(hollow)], 100, 100, np.array([0, 0, -12.0]))
    assert (opened.skin == 0).sum() == pytest.approx(np.pi * 16**2, rel=0.02)


def test_a_housing_is_cut_open_and_a_stack_is_not(study):
    housing = bearing_housing.add_study(bearing_housing.build(FreeCAD.newDocument()))
    keys = [
        StudyStore(s.object).report_subject(s.analyze(), True).picture((80, 60)).key()
        for s in (housing, study)
    ]
    assert ["cut open" in key for key in keys] == [True, False]


def balloons(page):
    return {v.Text: v for v in page.Views if v.TypeId == "TechDraw::DrawViewBalloon"}


def test_balloons_point_at_their_dimensions_even_after_the_model_has_moved(document):
    """The tips are at the middles of the crank and of the rod, which lie half the reach apart."""
    study = linkages.crank_slider(document)
    study.set_tolerance("Sketch.Beta", "±0")
    result = study.analyze()
    document.Sketch.Placement.Base = (500, 300, 0)
    study.write_pages(result)
    assert [c.name for c in result.requirements[0].contributors[:2]] == [
        "Sketch.Rod",
        "Sketch.Crank",
    ]
    found, reach = balloons(document.StackUpPage), result.requirements[0].nominal
    scale = (132 - 2 * 9) / reach
    tips = [[found[n].OriginX.Value, found[n].OriginY.Value] for n in "12"]
    assert np.array(tips) == pytest.approx(scale * np.array([[12.5, 0], [12.5 - reach / 2, 0]]))


def test_pages_change_no_analysis_and_do_not_solve(study, document):
    stray = document.Assembly.newObject("Part::Box", "Stray")
    result = study.analyze()
    study.write_pages(result)
    assert study.analyze().to_dict() == result.to_dict()
    assert "Touched" in stray.State
    assert "Touched" in document.Assembly.State
    assert document.Assembly not in study.object.OutListRecursive


def test_pages_are_one_step_and_are_replaced_and_marked(study, document):
    def status():
        return document.StackUpStatus.Text[0]

    document.UndoMode, before = 1, set(snapshot(document))
    study.write_pages(study.analyze())
    assert (document.UndoCount, status()) == (1, "Up to date")
    document.undo()
    assert set(snapshot(document)) == before
    document.redo()
    names = set(snapshot(document))
    study.set_tolerance(study.analyze().requirements[0].contributors[2].name, "±0")
    assert "OUT OF DATE" in status()
    study.write_results(study.analyze())
    assert "OUT OF DATE" in status()
    study.write_pages(study.analyze())
    assert (status(), list(balloons(document.StackUpPage))) == ("Up to date", ["1", "2"])
    assert set(snapshot(document)) - names == {"Tolerance"}
    study.add_requirement(f"A.{BOTTOM},B.{TOP}")
    document.removeObject("Requirement")
    study.write_pages(study.analyze())
    kinds = [obj.TypeId for obj in document.Objects]
    counted = ("Page", "SVGTemplate", "ViewSymbol", "ViewBalloon")
    assert [kinds.count(f"TechDraw::Draw{kind}") for kind in counted] == [1, 1, 2, 2]


def test_the_command_line_says_what_its_report_lacks(study, document, tmp_path):
    document.saveAs(str(tmp_path / "stack.FCStd"))
    done = tolwb_here("analyze", "stack.FCStd", "gone.FCStd", "--report", "all.csv", cwd=tmp_path)
    text = (tmp_path / "all.csv").read_text("utf-8-sig")
    assert done.returncode == 2
    assert text.index("gone.FCStd: There is no file") < text.index("FAIL: 35.000 ±0.300")
