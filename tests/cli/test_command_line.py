"""The command `tolwb`. The excavator's figures come from FreeCAD's solver."""

import json
import math
import os
import select
import shutil
import signal
import subprocess
import sys

import blocks
import FreeCAD
import Part
import pytest
from blocks import BOTTOM, TOP
from commands import tolwb_here
from processes import COMMANDS, ROOT, python, tolwb

import tolworkbench as tw
from tolworkbench.examples import linkages
from tolworkbench.launcher import arguments

STUDY_KEYS = {"name", "mobility", "redundancy", "held", "notes", "requirements"}
REQUIREMENT_KEYS = {
    *("name", "unit", "nominal", "mean", "sigma", "play", "worst_case", "rss", "limits", "cpk"),
    *("ppm", "contributors", "monte_carlo", "sweep", "description", "passed", "notes"),
    "exact_worst_case",
}
CONTRIBUTOR_KEYS = {
    *("name", "kind", "owner", "nominal", "lower", "upper", "unit", "origin", "sensitivity"),
    *("percent", "misfit", "description"),
}


@pytest.fixture
def stack_file(builder, tmp_path):
    blocks.stack(builder)
    builder.document.saveAs(str(tmp_path / "a stack ü.FCStd"))
    return tmp_path / "a stack ü.FCStd"


def test_the_excavator(excavator_file, tmp_path):
    original = excavator_file.read_bytes()
    done = tolwb(
        "analyze",
        excavator_file,
        "--measure",
        "Bucket.Vertex41:z",
        "--json",
        "o.json",
        cwd=tmp_path,
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.splitlines()[:2] == [
        str(excavator_file),
        "Tolerance study: mobility 4, redundancy 8, held: Revolute, Slider, Slider001, Slider002",
    ]
    for figure in ("830.77837", "+8.370013", "+7.331414", "+2.079412"):
        assert figure in done.stdout
    assert excavator_file.read_bytes() == original

    written = json.loads((tmp_path / "o.json").read_text())
    assert (written["format"], written["documents"][0]["error"]) == (1, None)
    (study,) = written["documents"][0]["studies"]
    assert set(study) >= STUDY_KEYS
    assert set(study["requirements"][0]) >= REQUIREMENT_KEYS
    assert set(study["requirements"][0]["contributors"][0]) >= CONTRIBUTOR_KEYS


@pytest.mark.parametrize(("limits", "status"), [("-1:35.31", 0), ("34.71:", 1)])
def test_exit_status_follows_the_limits(stack_file, limits, status):
    """ISO 2768-m gives the stack 35 ±0.3 by RSS."""
    done = tolwb("analyze", stack_file, "--measure", f"A.{BOTTOM},C.{TOP}:z", "--limits", limits)
    assert done.returncode == status


def test_a_saved_copy_holds_the_study(stack_file, tmp_path):
    copy = tmp_path / "copy.FCStd"
    spec = f"A.{BOTTOM},C.{TOP}:z"
    tolwb_here("analyze", stack_file, "--measure", spec, "--general", "c", "--save", copy)
    assert "33.700 to 36.300" in tolwb_here("analyze", copy).stdout
    assert FreeCAD.openDocument(str(copy)).StackUp.worst_high.Value == pytest.approx(36.3)


def test_a_copy_elsewhere_still_finds_its_linked_files(builder, tmp_path):
    home = tmp_path / "project"
    (home / "results").mkdir(parents=True)
    library = FreeCAD.newDocument("Library")
    source = library.addObject("Part::Box", "Box")
    library.recompute()
    library.saveAs(str(home / "library.FCStd"))
    builder.document.saveAs(str(home / "main.FCStd"))
    base, link = blocks.box(builder, "Base", (10, 10, 5), (0, 0, -5)), builder.link("Cube", source)
    builder.ground(base)
    builder.joint("Fixed", "Seat", (base, TOP), (link, BOTTOM))
    builder.document.save()
    tolwb_here(
        "analyze", "main.FCStd", "--measure", f"Cube.{TOP}:z", "--save", "results/c.FCStd", cwd=home
    )
    moved = shutil.move(home, tmp_path / "moved")
    assert "9.800 to 10.200" in tolwb_here("analyze", f"{moved}/results/c.FCStd").stdout
    assert [path.name for path in (tmp_path / "moved/results").iterdir()] == ["c.FCStd"]


def test_one_bad_document_does_not_cost_the_others(stack_file, document, tmp_path):
    tw.create_study(document.Assembly).add_requirement(f"C.{TOP}:z")
    document.saveAs(str(tmp_path / "good.FCStd"))
    (tmp_path / "cut.FCStd").write_bytes(stack_file.read_bytes()[:2000])
    files = ["missing.FCStd", "cut.FCStd", stack_file.name, "good.FCStd"]
    done = tolwb("analyze", *files, "--json", "out.json", cwd=tmp_path)
    assert done.returncode == 2
    assert "Traceback" not in done.stderr
    missing, cut, bare, good = json.loads((tmp_path / "out.json").read_text())["documents"]
    assert "There is no file" in missing["error"]
    assert "is damaged" in cut["error"]
    assert "--measure" in bare["error"]
    assert good["studies"][0]["requirements"][0]["nominal"] == pytest.approx(35)


@pytest.mark.parametrize("option", ["--save", "--json"])
def test_the_input_is_never_written(stack_file, option):
    original = stack_file.read_bytes()
    done = tolwb("analyze", stack_file, "--measure", f"C.{TOP}:z", option, stack_file)
    assert (done.returncode, stack_file.read_bytes()) == (2, original)
    assert "Choose another name" in done.stderr


@pytest.mark.parametrize(
    ("code", "status", "shown"),
    [
        ("import sys; print(sys.argv[1:], __name__)", 0, "['--x', 'y z'] __main__"),
        ("print('partly'); raise SystemExit(3)", 3, "partly"),
        ("print('once'); 1 / 0", 1, "ZeroDivisionError"),
        ("import os; os._exit(1)", 2, "ended before the work was done"),
    ],
)
def test_run(tmp_path, code, status, shown):
    (tmp_path / "macro.py").write_text(code)
    done = tolwb("run", "macro.py", "--x", "y z", cwd=tmp_path)
    assert done.returncode == status
    assert (done.stdout + done.stderr).count(shown) == 1


def test_install_links_the_workbench(tmp_path):
    for _ in range(2):
        assert tolwb("install", FREECAD_USER_HOME=str(tmp_path)).returncode == 0
    (link,) = tmp_path.glob("**/Mod/tolworkbench")
    assert link.resolve() == ROOT


def analyzed(document, tmp_path, *options, status=0):
    """The first study of a run on a saved copy, and what was printed."""
    document.saveAs(str(tmp_path / "input.FCStd"))
    done = tolwb_here(
        "analyze", tmp_path / "input.FCStd", "--json", tmp_path / "out.json", *options
    )
    assert (done.returncode, done.stderr) == (status, "")
    written = json.loads((tmp_path / "out.json").read_text())
    return written["documents"][0]["studies"][0], done.stdout


def test_a_sketch_with_a_driver_a_correlation_and_its_forces(document, tmp_path):
    """The Peaucellier's y at 0°, where the lengths that are correlated cancel."""
    linkages.peaucellier(document, 0)
    (tmp_path / "table.csv").write_text("dimension,tolerance\nSketch.Alpha,±1 mrad\n")
    study, printed = analyzed(
        document,
        tmp_path,
        *("--measure", "Sketch.Line6.end:y", "--hold", "Sketch.Alpha", "--forces"),
        *("--correlate", "Sketch.L24", "--correlate", "Sketch.L34:1"),
        *("--tolerances", tmp_path / "table.csv"),
    )
    (tracer,) = study["requirements"]
    assert (study["held"], 3 * tracer["sigma"]) == (["Sketch.Alpha"], pytest.approx(1.6875))
    torque = next(force for force in tracer["free_body"] if force["kind"] == "driver")
    assert torque["moment"] == pytest.approx([0, 0, -1687.5])
    assert "0.77353  N compression" in printed


def test_contacts_between_loose_parts(document, tmp_path):
    """A disc of 20 on a slab of 5: ISO 2768-m gives ±0.2 to its diameter, and ±0.1 to the slab."""
    document.addObject("Part::Feature", "Slab").Shape = Part.makeBox(40, 40, 5)
    roller = Part.makeCylinder(10, 8, FreeCAD.Vector(20, 9, 15), FreeCAD.Vector(0, 1, 0))
    document.addObject("Part::Feature", "Disc").Shape = roller
    options = "--contact", "Disc.Face1,Slab.Face6", "--ground", "Slab"
    study, _ = analyzed(document, tmp_path, *options, "--measure", "Slab.Face5,Disc.Face1:z")
    assert study["requirements"][0]["worst_case"] == pytest.approx([14.8, 15.2])


def test_the_demo_builds_other_examples():
    assert "7.01839°" in tolwb_here("demo", "one-way-clutch").stdout
    assert "Use one of bearing-housing" in tolwb_here("demo", "clutch").stderr


def test_play_of_the_excavator(excavator_file, tmp_path):
    """The figure is that of the linear programme in test_play.py."""
    asked = "analyze", excavator_file, "--measure", "Bucket.Vertex41:z", "--clearance", "0.1"

    def tip(*options):
        done = tolwb_here(*asked, *options, "--json", tmp_path / "out.json")
        assert done.returncode == 0, done.stderr
        (study,) = json.loads((tmp_path / "out.json").read_text())["documents"][0]["studies"]
        return study["requirements"][0], done.stdout

    free, printed = tip()
    assert free["play"] == pytest.approx(5.6194, abs=1e-3)
    assert list(free["play_shares"])[:2] == ["Cylindrical003", "Revolute"]
    assert "Cylindrical003  ±1.871 mm  33.3 %" in printed
    bushed, _ = tip("--fit", "Cylindrical003=0.1")
    assert free["play"] - bushed["play"] == pytest.approx(0.85 * 2.079412, abs=1e-3)
    hanging, _ = tip("--press", "Bucket.Vertex41:0,0,-1000")
    assert (hanging["mean"], hanging["play"]) == pytest.approx(
        (free["mean"] - free["play"], 0), abs=1e-3
    )
    assert tip("--press", "-z")[0]["mean"] < free["mean"] - 1
    assert tip("--centred")[0]["play"] == 0


@pytest.fixture
def arm(builder):
    """An arm of 30 ±0.2 (ISO 2768-m) along X, which turns about Z and slides along it."""
    pivots = {"Post": (0, 0, 0), "Tip": (30, 0, 0)}
    blocks.linkage(builder, pivots, {"Frame": ["Post"], "Arm": ["Post", "Tip"]}, "Cylindrical")
    return builder.document


def test_a_grid_with_speeds(arm, tmp_path):
    """The tip has y = 30 sin θ and z = the travel, so y moves at 30 ω cos θ."""
    specs = "Arm.Edge2:y", "Arm.Edge2:z", "speed:Arm.Edge2:y", "ratio:Post:angle"
    study, printed = analyzed(
        arm,
        tmp_path,
        *(word for spec in specs for word in ("--measure", spec)),
        *("--sweep", "Post:angle:-60:30:4", "--sweep", "Post:travel:-5:-1:2"),
        *("--speed", "Post:angle=-90", "--forces"),
    )
    y, z, speed, ratio = (own["sweep"] for own in study["requirements"])
    grid = [[angle, travel] for angle in (-60, -30, 0, 30) for travel in (-5, -1)]
    angles = [math.radians(angle) for angle, _ in grid]
    assert (y["driver"], y["values"]) == ("Post.angle,Post.travel", grid)
    assert y["nominal"] == pytest.approx([30 * math.sin(a) for a in angles], abs=1e-7)
    assert z["nominal"] == pytest.approx([travel for _, travel in grid])
    assert speed["nominal"] == pytest.approx([-15 * math.pi * math.cos(a) for a in angles])
    assert ratio["nominal"] == pytest.approx([1] * 8)
    assert "Worst pose: Post.angle -60°, Post.travel -5 mm" in printed
    assert "Nominal     -47.12389 mm/s\n" in printed
    assert "Nominal     1.00000\n" in printed
    assert printed.count("Free-body diagram") == 2


def test_samples_along_a_sweep_that_leaves_the_limits(arm, tmp_path):
    """y = L sin θ. With its limit at the mean of L, half of all arms are outside at 90°."""
    options = (
        *("--measure", "Arm.Edge2:y", "--limits", ":30", "--sweep", "Post:angle:0:90:91"),
        *("--monte-carlo", "2e3", "--seed", "7", "--save", tmp_path / "copy.FCStd"),
    )
    study, printed = analyzed(arm, tmp_path, *options, status=1)
    sweep = study["requirements"][0]["sweep"]
    top, everywhere = sweep["monte_carlo"][90], sweep["everywhere"]
    assert (top["samples"], top["sigma"]) == (2000, pytest.approx(0.2 / 3, rel=0.06))
    assert everywhere["ppm"] == top["ppm"] == pytest.approx(500_000, abs=45_000)
    rows = [line.split() for line in printed.splitlines() if line.lstrip().startswith("+")]
    assert rows[-1][:7] == ["+90°", "worst", "30.000", "29.800", "30.200", "29.800", "30.200"]
    for words in (
        "FAIL over the sweep",
        "Monte Carlo 2,000 samples, 0 failed, 0 strained",
        f"and {91 - len(rows)} more between these",
        f"Inside the limits everywhere: {100 - top['ppm'] / 1e4:.2f} %",
        "{:,.0f} to {:,.0f} at 95 % confidence".format(*everywhere["ppm_interval"]),
    ):
        assert words in " ".join(printed.split())
    (saved,) = tw.studies(FreeCAD.openDocument(str(tmp_path / "copy.FCStd")))
    assert (saved.samples, saved.seed, saved.stale) == (2000, 7, False)


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        ("--sweep Post:0:90", "write DRIVER:FROM:TO:POSES"),
        ("--sweep Post:angle:0:90", "write DRIVER:FROM:TO:POSES"),
        ("--sweep Post:0:90:2.5", "write a whole number"),
        ("--sweep Post:0:9:2 --sweep Post:0:5:2", "names Post twice"),
        ("--speed 90", "write DRIVER=VALUE"),
        ("--monte-carlo -5", "write a whole number"),
        ("--seed nan", "write a whole number"),
    ],
)
def test_a_slip_in_a_motion_option(words, remedy, capsys):
    with pytest.raises(SystemExit):
        arguments.parse(["analyze", "a.FCStd", *words.split()])
    assert remedy in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_stops_the_run(arm, tmp_path):
    arm.saveAs(str(tmp_path / "arm.FCStd"))
    words = "analyze arm.FCStd --measure Arm.Edge2:x --monte-carlo 1e8 --json out.json"
    screen, terminal = os.openpty()
    with subprocess.Popen(
        [python(), ROOT / "tolwb", *words.split()],
        cwd=tmp_path,
        env={**os.environ, "TOLWB_FREECAD": COMMANDS["console"][0]},
        stderr=terminal,
        start_new_session=True,
    ) as run:
        shown = b""
        try:
            while b"Ctrl+C" not in shown and select.select([screen], [], [], 60)[0]:
                shown += os.read(screen, 1000)
        finally:
            os.killpg(run.pid, signal.SIGINT)
    os.close(screen)
    os.close(terminal)
    assert b"\rAnalysing: " in shown
    assert (run.returncode, (tmp_path / "out.json").exists()) == (130, False)
