"""`tolwb analyze` on many documents. Those that hang or crash do so through a faulty addon."""

import json
import os
import select
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import pytest
from processes import COMMANDS, ROOT, python, tolwb
from triangles import plain_part, save, triangle

from tolworkbench.launcher import arguments
from tolworkbench.launcher.inputs import expanded

# Like a fault in FreeCAD's own code, its hang keeps Python's lock and is deaf to signals.
ADDON = """
import ctypes, os, pathlib, signal, time

class Faulty:
    def onDocumentRestored(self, obj):
        pathlib.Path(obj.Document.FileName).with_suffix(".pid").write_text(str(os.getpid()))
        if obj.Label == "Crash":
            ctypes.string_at(0)
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
        ctypes.PyDLL(None).sleep(200)
"""
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs signals and /proc")


@pytest.fixture
def faulty(tmp_path, monkeypatch):
    """Saves a document that will `Hang` or `Crash`."""
    addon = tmp_path / "home/Mod/faulty"
    addon.mkdir(parents=True)
    (addon / "faulty.py").write_text(ADDON)
    (addon / "Init.py").write_text("import faulty")
    monkeypatch.setenv("FREECAD_USER_HOME", str(tmp_path / "home"))
    monkeypatch.syspath_prepend(addon)

    def build(document, fault):
        triangle(document)
        document.addObject("App::FeaturePython", fault).Proxy = __import__("faulty").Faulty()

    return lambda name, fault: save(tmp_path / name, build, fault=fault)


def eventually(condition, seconds=60):
    end = time.monotonic() + seconds
    while not condition() and time.monotonic() < end:
        time.sleep(0.05)
    return condition()


def pid_on(file):
    note = file.with_suffix(".pid")
    return note.read_text() if note.exists() else ""


def has_ended(file):
    """Whether the FreeCAD that opened it has."""
    assert pid_on(file)
    try:
        return ") Z " in Path(f"/proc/{pid_on(file)}/stat").read_text()
    except OSError:
        return True


def summary_of(done):
    return [" ".join(line.split()) for line in done.stdout.split("Summary\n")[1].splitlines()]


def test_folders_expand_in_a_stable_order(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wanted = ["z.FCStd", "cad/a/x.fcstd", "cad/B.FCStd", "cad/c.FCStd"]
    for name in [*wanted[::-1], "cad/.git/y.FCStd", "cad/._c.FCStd", "cad/c.FCStd1", "no/c.FCBak"]:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).touch()
    Path("cad/a/circle").symlink_to("..")
    *found, empty = expanded(["z.FCStd", "cad", "./cad/c.FCStd", "cad/a", "no"])
    assert [Path(given.file).as_posix() for given in found] == wanted
    assert [given.is_named for given in found] == [True, False, False, True]
    assert (empty.file, "no .FCStd file" in empty.error) == ("no", True)


def test_a_folder_as_a_check(tmp_path):
    """The 3-4-5 triangle has an RSS of ±0.1 and a worst case of ±0.14."""
    save(tmp_path / "cad/good.FCStd")
    save(tmp_path / "cad/parts/box.FCStd", plain_part)
    done = tolwb("analyze", "cad", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert summary_of(done)[1:] == [
        "PASS cad/good.FCStd Slope 49.900 to 50.100 mm (±0.100) 49.860 to 50.140 mm (±0.140) "
        "49.8 to 50.2 mm 2.00",
        "",
        "Documents: 1 analysed, 0 not analysed, 1 skipped for having no study.",
        "Requirements: 1 within limits, 0 outside, 0 with no limits.",
    ]
    save(tmp_path / "cad/loose.FCStd", tolerance="±0.5")
    assert tolwb("analyze", "cad", cwd=tmp_path).returncode == 1
    done = tolwb("analyze", "cad/parts", cwd=tmp_path)
    assert (done.returncode, "No document has a tolerance study" in done.stderr) == (2, True)


def test_the_order_is_that_given_whatever_finishes_first(tmp_path):
    def slow(document):
        triangle(document).samples = 300_000

    save(tmp_path / "z/same.FCStd", slow)
    for folder, base in (("a", 9), ("b", 75)):
        save(tmp_path / "cad" / folder / "same.FCStd", base=base)
    runs = []
    for jobs in (1, 3):
        options = "--jobs", jobs, "--json", "out.json", "--report", "out.csv"
        done = tolwb("analyze", "z/same.FCStd", "cad", *options, cwd=tmp_path)
        report = (tmp_path / "out.csv").read_text("utf-8").splitlines()
        report = [line for line in report if not line.startswith("Date")]
        runs.append((done.stdout, json.loads((tmp_path / "out.json").read_text()), report))
    assert runs[0] == runs[1]
    _, written, report = runs[1]
    nominals = [own["studies"][0]["requirements"][0]["nominal"] for own in written["documents"]]
    assert nominals == pytest.approx([50, 41, 85])
    assert [line for line in report if line.startswith("Document,")] == [
        f"Document,{folder}/same.FCStd" for folder in ("z", "cad/a", "cad/b")
    ]


@on_linux
def test_documents_that_crash_hang_or_are_broken_cost_only_themselves(faulty, tmp_path):
    crash, hang = faulty("cad/a.FCStd", "Crash"), faulty("cad/b.FCStd", "Hang")
    (tmp_path / "cad/c.FCStd").write_text("version https://git-lfs.github.com/spec/v1\n")
    with zipfile.ZipFile(tmp_path / "cad/d.FCStd", "w") as archive:
        archive.writestr("Document.xml", "<Document><Objects")
    save(tmp_path / "cad/e.FCStd")
    options = "--timeout", 15, "--json", "out.json", "--report", "out.csv"
    done = tolwb("analyze", "cad", *options, cwd=tmp_path)
    assert (done.returncode, has_ended(crash), has_ended(hang)) == (2, True, True)
    *bad, good = json.loads((tmp_path / "out.json").read_text())["documents"]
    remedies = "FreeCAD crashed", "raise --timeout", "git lfs pull", "is damaged"
    for document, remedy in zip(bad, remedies, strict=True):
        assert remedy in document["error"]
        for text in (done.stderr, (tmp_path / "out.csv").read_text("utf-8")):
            assert f"{document['file']}: {document['error']}" in text
    assert good["studies"][0]["requirements"][0]["rss"] == pytest.approx([49.9, 50.1])
    assert [row.split()[0] for row in summary_of(done)[1:6]] == ["ERROR"] * 4 + ["PASS"]


@on_linux
@pytest.mark.parametrize(
    ("send", "name", "status"),
    [("killpg", "SIGINT", 130), ("kill", "SIGTERM", 130), ("killpg", "SIGKILL", -9)],
)
def test_a_run_that_is_stopped_leaves_no_process(faulty, tmp_path, send, name, status):
    """Both documents hang at once, which shows that the jobs run side by side."""
    files = [faulty(f"cad/{stem}.FCStd", "Hang") for stem in "ab"]
    screen, terminal = os.openpty()
    with subprocess.Popen(
        [python(), ROOT / "tolwb", "analyze", "cad", "--jobs", "2", "--json", "out.json"],
        cwd=tmp_path,
        env={**os.environ, "TOLWB_FREECAD": COMMANDS["console"][0], "TMPDIR": str(tmp_path)},
        stderr=terminal,
        start_new_session=True,
    ) as run:
        try:
            assert eventually(lambda: all(map(pid_on, files)))
            assert select.select([screen], [], [], 60)[0]
            assert b"0 of 2 documents done" in os.read(screen, 1000)
            assert not any(map(has_ended, files))
        finally:
            getattr(os, send)(run.pid, getattr(signal, name))
    os.close(screen)
    os.close(terminal)
    assert (run.returncode, (tmp_path / "out.json").exists()) == (status, False)
    assert eventually(lambda: all(map(has_ended, files)), 10)


def test_an_output_never_replaces_a_document_of_a_folder(tmp_path):
    file = save(tmp_path / "cad/deep/a.FCStd")
    original = file.read_bytes()
    for option in ("--save", "--json"):
        done = tolwb("analyze", "cad", option, file, cwd=tmp_path)
        assert (done.returncode, file.read_bytes()) == (2, original)
        assert "Choose another name" in done.stderr
    save(tmp_path / "cad/b.FCStd")
    assert (
        "one document at a time"
        in tolwb("analyze", "cad", "--save", "c.FCStd", cwd=tmp_path).stderr
    )


@pytest.mark.parametrize("words", ["--jobs 0", "--jobs 1.5", "--timeout -1", "--timeout nan"])
def test_a_slip_in_a_batch_option(words, capsys):
    with pytest.raises(SystemExit):
        arguments.parse(["analyze", "cad", *words.split()])
    assert f"{words.split()[0]}: write a" in capsys.readouterr().err
