"""Reports, pages and saved copies in a real FreeCAD window."""

import blocks
from blocks import BOTTOM, TOP
from processes import in_window, tolwb

import tolworkbench as tw

AWKWARD_NAME = "=1+1 <script>x</script> $\\frac{$ ⌖|0.1 高さ גובה [a/b]"


def test_copies_that_were_saved_with_no_screen_open_whole(
    builder, document, excavator_file, tmp_path
):
    """The stack has never had a window. The excavator has, and keeps its colours."""
    blocks.stack(builder)
    study = tw.create_study(builder.assembly)
    study.add_requirement(f"A.{BOTTOM},C.{TOP}:z", name=AWKWARD_NAME, limits=(34.8, 35.4))
    document.saveAs(str(tmp_path / "stack.FCStd"))
    options = "--save", "stack copy.FCStd", "--pages", "--report", "report.pdf"
    done = tolwb("analyze", "stack.FCStd", *options, cwd=tmp_path, DISPLAY="")
    assert (done.returncode, done.stderr) == (1, "")
    options = "--measure", "Bucket.Vertex41:z", "--save", "copy.FCStd", "--pages"
    done = tolwb("analyze", excavator_file, *options, cwd=tmp_path, DISPLAY="")
    assert (done.returncode, done.stderr) == (0, "")
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
    assert in_window("saved_copies", tmp_path) == "passed"


def test_reports_and_pages_from_the_toolbar(excavator_file, tmp_path):
    assert in_window("reports", tmp_path) == "passed"
