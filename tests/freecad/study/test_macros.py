"""The macros that are shipped. The figures are the closed forms of a triangle and of a stack."""

import ast
import math
import runpy

import FreeCAD
import openpyxl
import pytest
from blocks import BOTTOM, TOP
from processes import ROOT, tolwb
from triangles import plain_part, save, triangle

import tolworkbench as tw


def macro(name, *arguments, cwd):
    return tolwb("run", ROOT / "macros" / f"{name}.py", *arguments, cwd=cwd)


def table_of(done):
    rows = [line.split() for line in done.stdout.splitlines() if line.startswith("    ")]
    return [[float(x) for x in row] for row in rows if len(row) == 6 and row[0][0].isdigit()]


def contents(folder):
    return {path: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("name", ["folder_to_sheet", "vary_parameter", "compare_revisions"])
def test_only_the_public_interface_is_used(name):
    text = (ROOT / "macros" / f"{name}.py").read_text("utf-8")
    used = [node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Attribute)]
    assert text.count("tolworkbench") == text.count("import tolworkbench as tw\n") == 1
    assert {node.attr for node in used if ast.unparse(node.value) == "tw"} <= set(tw.__all__)
    assert not [node.attr for node in used if node.attr.startswith("_")]


def test_a_folder_into_one_sheet(tmp_path):
    good = save(tmp_path / "cad/a.FCStd", name="=1+1")
    save(tmp_path / "cad/box.FCStd", plain_part)
    (tmp_path / "cad/cut.FCStd").write_bytes(good.read_bytes()[:900])
    save(tmp_path / "cad/sub/b.FCStd", base=75)
    assert macro("folder_to_sheet", "cad", "all.xlsx", cwd=tmp_path).returncode == 0
    sheet = openpyxl.load_workbook(tmp_path / "all.xlsx").active
    _, first, cut, last = sheet.values
    assert first[:5] == ("a.FCStd", "Tolerance study", "=1+1", "PASS", "mm")
    assert first[5:13] == pytest.approx([50, 49.9, 50.1, 49.86, 50.14, 49.8, 50.2, 2])
    assert (sheet["C2"].data_type, first[13]) == ("s", "Sketch.Rise (64 %)")
    assert (cut[0], cut[3], last[0], last[3]) == ("cut.FCStd", "ERROR", "sub/b.FCStd", "FAIL")

    assert macro("folder_to_sheet", "cad", "all.FCStd", cwd=tmp_path).returncode == 0
    sheet = FreeCAD.openDocument(str(tmp_path / "all.FCStd")).StackUps
    assert (sheet.get("C2"), sheet.get("F4")) == ("=1+1", pytest.approx(85))
    original = good.read_bytes()
    assert macro("folder_to_sheet", "cad", good, cwd=tmp_path).returncode == 2
    assert good.read_bytes() == original


def test_varying_a_dimension_of_a_sketch(tmp_path):
    """With ±0.3 on the base b, RSS is √((0.3 b)² + 4²) / c, and the worst case (0.3 b + 4) / c."""
    file = save(tmp_path / "cad/a.FCStd", tolerance="±0.3", name="Slope $x^$")
    before = contents(file.parent)
    done = macro("vary_parameter", file, "Sketch.Base", 0, 60, "p.png", "--steps", 5, cwd=tmp_path)
    assert (done.returncode, contents(file.parent)) == (0, before)
    assert "No result at 0:" in done.stderr
    for row, b in zip(table_of(done), (15, 30, 45, 60), strict=True):
        c = math.hypot(b, 40)
        rss, worst = math.hypot(0.3 * b, 4) / c, (0.3 * b + 4) / c
        assert row == pytest.approx([b, c, c - rss, c + rss, c - worst, c + worst], abs=1e-5)
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_varying_an_alias_in_an_assembly_with_a_linked_part(builder, tmp_path):
    """A linked cube of 10 ±0.2 on a post, to which ISO 2768-m gives ±0.2 at 20 and ±0.3 at 40."""
    (tmp_path / "cad").mkdir()
    document, library = builder.document, FreeCAD.newDocument("Library")
    plain_part(library)
    library.saveAs(str(tmp_path / "cad/library.FCStd"))
    document.saveAs(str(tmp_path / "cad/main.FCStd"))
    sheet = document.addObject("Spreadsheet::Sheet", "Sheet")
    sheet.set("A1", "=25 mm")
    sheet.setAlias("A1", "height")
    post = builder.assembly.newObject("Part::Box", "Post")
    post.setExpression("Height", "Sheet.height")
    cube = builder.link("Cube", library.Box)
    cube.Placement.Base.z = 25
    document.recompute()
    builder.ground(post)
    builder.joint("Fixed", "Seat", (post, TOP), (cube, BOTTOM))
    tw.create_study(builder.assembly).add_requirement(f"Post.{BOTTOM},Cube.{TOP}:z")
    document.save()
    before = contents(tmp_path / "cad")
    rest = 20, 40, "p.svg", "--steps", 2
    done = macro("vary_parameter", "cad/main.FCStd", "Sheet.height", *rest, cwd=tmp_path)
    assert [(row[1], row[5]) for row in table_of(done)] == [(30, 30.4), (50, 50.5)], done.stderr
    assert contents(tmp_path / "cad") == before

    vary = runpy.run_path(str(ROOT / "macros/vary_parameter.py"))["vary"]
    (found,) = vary(document, "Post.Width", [-5, 12]).values()
    assert list(found) == [12]
    library.Box.setExpression("Width", f"{document.Name}#Sheet.height")
    for parameter, remedy in (
        ("Post.Height", "computed from Sheet.height"),
        ("Post.Tall", "Name one"),
        ("Sheet.height", "would not follow a copy"),
    ):
        with pytest.raises(tw.InputError, match=remedy):
            vary(document, parameter, [20, 40])


def test_comparing_two_revisions(tmp_path):
    """±0.5 on the base makes the RSS √(0.3² + 0.08²) = 0.31048."""

    def revision(document, tolerance, extra):
        study = triangle(document, tolerance=tolerance)
        study.add_requirement("Sketch.Line3.start:y", extra)

    save(tmp_path / "old/a.FCStd", revision, tolerance="±0.1", extra="Height")
    save(tmp_path / "new/a.FCStd", revision, tolerance="±0.5", extra="Top")
    done = macro("compare_revisions", "old/a.FCStd", "new/a.FCStd", cwd=tmp_path)
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert set(lines) >= {
        "Verdict PASS → FAIL",
        "RSS 49.9 to 50.1 mm → 49.68952 to 50.31048 mm",
        "Sketch.Base: deviations -0.1 to 0.1 mm → -0.5 to 0.5 mm; share 36.0 → 93.4 %",
        "Tolerance study: Top: added, no limits, RSS 39.9 to 40.1 mm",
        "Tolerance study: Height: removed",
    }
    assert not [line for line in lines if line.startswith(("Nominal", "Sketch.Rise"))]
    done = macro("compare_revisions", "old/a.FCStd", "old/a.FCStd", cwd=tmp_path)
    assert done.stdout.count(": unchanged") == 2
    done = macro("compare_revisions", "old/a.FCStd", "gone.FCStd", cwd=tmp_path)
    assert (done.returncode, "no file gone.FCStd" in done.stderr) == (2, True)
