"""Mates, warnings and missing verdicts on the command line and in the shipped macros.

`located_parts.bracket` derives the play of ±1.8.
"""

import json
import runpy

import located_parts
import pytest
from commands import tolwb_here
from layouts import close_all
from processes import ROOT

from tolworkbench.examples import catalogue
from tolworkbench.launcher import arguments

FAR = "Plate.Face8/Bracket.Face8"


def saved(study, path):
    study.object.Document.saveAs(str(path))
    return path


@pytest.fixture
def bracket_file(tmp_path):
    yield saved(located_parts.bracket(), tmp_path / "bracket.FCStd")
    close_all()


@pytest.fixture
def doubtful(tmp_path):
    """A file whose requirements are a PASS and one with no verdict, and its unused tolerance."""
    study = located_parts.bracket()
    study.centred = True
    unused = located_parts.add_doubts(study)
    yield saved(study, tmp_path / "doubtful.FCStd"), unused
    close_all()


def analysed(file, *options):
    """Return the printout and the JSON of the file's study."""
    done = tolwb_here("analyze", file, "--json", file.with_suffix(".json"), *options)
    assert done.stderr == ""
    (document,) = json.loads(file.with_suffix(".json").read_text())["documents"]
    return done.stdout, document["studies"][0]


def test_mates_are_listed_only_on_request(bracket_file):
    text, study = analysed(bracket_file)
    assert ("Mates of" in text, "mates" in study) == (False, False)
    text, study = analysed(bracket_file, "--mates", "--mate", f"{FAR}=off")
    listing = text.partition("Mates of Tolerance study: 3\n")[2]
    assert "M6 through ⌀6 of Plate and ⌀6.6 of Bracket" in listing
    assert "It is switched off." in listing
    assert [(m["kind"], m["is_on"], m["requirements"]) for m in study["mates"]] == [
        ("seat", True, ["Corner"]),
        ("screw", True, ["Corner"]),
        ("screw", False, []),
    ]


@pytest.mark.parametrize(
    ("options", "play"),
    [
        ((), 1.8),
        (("--mate", "Hole=centred", "--mate", f"{FAR}=centred"), 0),
        # The far hole has a lever of 3.5, and the near one of 2.5.
        (("--fit", f"{FAR}=0.2"), 3.5 * 0.1 + 2.5 * 0.3),
        (("--fit", f"{FAR}=0.2", "--fit", "Hole=0.2"), 6 * 0.1),
    ],
)
def test_settings_and_fits_of_mates(bracket_file, options, play):
    _, study = analysed(bracket_file, *options)
    assert study["requirements"][0]["play"] == pytest.approx(play, abs=1e-3)


def test_locating_by_joints_warns_and_can_be_overridden(bracket_file, tmp_path):
    copy = tmp_path / "joints.FCStd"
    text, study = analysed(bracket_file, "--locating", "joints", "--save", copy)
    (requirement,) = study["requirements"]
    assert requirement["play"] == 0
    assert requirement["warnings"][0].endswith("Let the study locate parts by their solids.")
    lines = text.splitlines()
    limits = next(index for index, line in enumerate(lines) if line.startswith("  Limits"))
    assert lines[limits + 1].startswith("  Warning     This study takes each joint")
    refused = tolwb_here("analyze", copy, "--mate", "Hole=random")
    assert (refused.returncode, "locates parts by their joints" in refused.stderr) == (2, True)
    _, study = analysed(copy, "--mate", "Hole=float", "--locating", "solids")
    assert study["requirements"][0]["play"] == pytest.approx(1.8, abs=1e-3)


def test_locating_applies_to_a_new_study(bracket_file):
    measure = "--measure", "Bracket.Vertex1:y"
    plays = [
        analysed(bracket_file, *measure, *options)[1]["requirements"][0]["play"]
        for options in ((), ("--locating", "joints"))
    ]
    # This corner is 20 outside the near hole: 0.3 × (60 + 20) / 40.
    assert plays == pytest.approx([0.6, 0], abs=1e-3)


@pytest.mark.parametrize("example", ["gear-train-table", "truss"])
def test_a_study_with_no_solids_has_no_mates(example, tmp_path):
    file = saved(catalogue.build(example), tmp_path / "bare.FCStd")
    text, study = analysed(file, "--mates", "--monte-carlo", "0")
    assert (study["mates"], f"Mates of {study['name']}: none\n" in text) == ([], True)


def test_a_refused_study_still_lists_its_mates(bracket_file):
    done = tolwb_here("analyze", bracket_file, "--mates", "--mate", "Hloe=off")
    assert (done.returncode, "has no mate 'Hloe'" in done.stderr) == (2, True)
    assert FAR in done.stdout


@pytest.mark.parametrize(
    ("option", "message"), [("--mate=Hole", "NAME=SETTING"), ("--locating=faces", "invalid choice")]
)
def test_a_malformed_option_is_refused_at_once(option, message, capsys):
    with pytest.raises(SystemExit):
        arguments.parse(["analyze", "a.FCStd", option])
    assert message in capsys.readouterr().err


def test_no_verdict_is_no_clean_pass(doubtful):
    file, unused = doubtful
    done = tolwb_here("analyze", file.parent)
    text, _, summary = done.stdout.partition("\nSummary\n")
    assert done.returncode == 0
    assert "  Limits      -1 to 1 mm: no verdict\n  Warning     It has no verdict" in text
    for part in (text.partition("Corner:")[0], summary):
        assert f"These tolerances act on no requirement: {unused}." in part
    assert text.count("act on no requirement") == 1
    assert "  no verdict !  " in summary
    assert "1 within limits, 0 outside, 1 with limits but NO VERDICT, 0 with no limits." in summary


def test_the_shipped_macros_show_the_doubts(doubtful):
    file, unused = doubtful
    _, lift = runpy.run_path(str(ROOT / "macros/folder_to_sheet.py"))["rows_of_folder"](file.parent)
    assert lift["Verdict"] == "no verdict"
    assert lift["Remark"].startswith("Warning: It has no verdict")
    assert f"Unused tolerances: {unused}." in lift["Remark"]
    text = runpy.run_path(str(ROOT / "macros/compare_revisions.py"))["comparison"](file, file)
    assert "Lift: unchanged, no verdict\n  Warning: It has no verdict" in text
    assert text.endswith(f"act on no requirement:\n  Tolerance study: {unused}")
