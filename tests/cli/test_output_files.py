"""An output file is replaced whole or not at all. The system is made to refuse each write midway,
as a full disk does."""

import argparse
import os
import runpy
import signal
import stat
import sys
from contextlib import contextmanager

import FreeCAD
import pytest
from processes import ROOT
from triangles import plain_part, save, triangle

import tolworkbench as tw
from tolworkbench.cli import batch
from tolworkbench.cli.copies import save_copy
from tolworkbench.cli.outcome import Outcome, StudyOutcome

resource = pytest.importorskip("resource", reason="only POSIX can limit the size of a file")


@contextmanager
def room_for(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
        signal.signal(signal.SIGXFSZ, handler)


@pytest.fixture
def study(document, tmp_path):
    study = triangle(document)
    (tmp_path / "cad").mkdir()
    document.saveAs(str(tmp_path / "cad/triangle.FCStd"))
    return study


def report(study, path):
    study.write_report(study.analyze(), path)


def as_json(study, path):
    outcome = Outcome("triangle", studies=[StudyOutcome(study.analyze())])
    batch._write([outcome], [], argparse.Namespace(json=path, report=[]))


def macro(name, *arguments):
    script = ROOT / "macros" / f"{name}.py"
    before, sys.argv = sys.argv, [str(script), *map(str, arguments)]
    try:
        runpy.run_path(str(script), run_name="__main__")
    finally:
        sys.argv = before


def file_of(study):
    return study.object.Document.FileName


WRITERS = {
    **{f"report.{ending}": report for ending in ("pdf", "html", "xlsx", "csv")},
    **dict.fromkeys(("table.csv", "table.xlsx"), lambda study, path: study.export_tolerances(path)),
    "results.json": as_json,
    "copy.FCStd": lambda study, path: save_copy(study.object.Document, path),
    "folder.xlsx": lambda study, path: macro(
        "folder_to_sheet", os.path.dirname(file_of(study)), path
    ),
    "plot.svg": lambda study, path: macro(
        "vary_parameter", file_of(study), "Sketch.Base", 20, 40, path, "--steps", 2
    ),
}


# What openpyxl has open when it fails complains again as it is collected.
@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("name", WRITERS)
def test_a_write_that_fails_midway_leaves_the_earlier_file(study, tmp_path, name, capsys):
    (folder := tmp_path / "out").mkdir()
    WRITERS[name](study, path := folder / name)
    room = path.stat().st_size * 3 // 4
    path.write_text("earlier")
    with pytest.raises((tw.InputError, SystemExit)) as stop, room_for(room):
        WRITERS[name](study, path)
    words = f"{stop.value} {capsys.readouterr().err}"
    assert "cannot be written" in words or "File too large" in words
    assert [(own.name, own.read_text()) for own in folder.iterdir()] == [(name, "earlier")]


def test_a_document_that_freecad_could_not_finish_is_not_left(study, tmp_path, capsys):
    with pytest.raises(SystemExit), room_for(1000):
        macro("folder_to_sheet", tmp_path / "cad", tmp_path / "all.FCStd")
    assert "cannot be written whole" in capsys.readouterr().err
    assert [own.name for own in tmp_path.iterdir()] == ["cad"]


def test_a_link_and_permissions_are_kept(study, tmp_path):
    real, link = tmp_path / f"{'long' * 62}.csv", tmp_path / "link.csv"
    real.write_text("earlier")
    real.chmod(0o600)
    link.symlink_to(real)
    study.export_tolerances(link)
    assert (link.is_symlink(), stat.S_IMODE(real.stat().st_mode)) == (True, 0o600)
    assert "Sketch.Base" in real.read_text("utf-8")


def test_what_is_no_file_is_not_replaced(study, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe.csv")
    with pytest.raises(tw.InputError, match="Name a file"):
        study.export_tolerances(pipe)
    assert pipe.is_fifo()


def test_a_copy_never_replaces_the_file_of_a_part(study, document, tmp_path):
    part = save(tmp_path / "part.FCStd", plain_part)
    document.addObject("App::Link", "Link").LinkedObject = FreeCAD.openDocument(str(part)).Box
    original = part.read_bytes()
    with pytest.raises(tw.InputError, match="Choose another name"):
        save_copy(document, part)
    assert part.read_bytes() == original
