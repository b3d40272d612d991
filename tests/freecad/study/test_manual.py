"""The manual's samples run and print what it shows, its links resolve, and it leaves nothing out.

The samples of a page run from the top, in one namespace and in one folder, which has what
`./tolwb demo` saves. Where a sample needs an active document, the excavator is opened.
"""

import argparse
import contextlib
import dataclasses
import io
import os
import re
import shlex
import shutil
from pathlib import Path

import FreeCAD
import pytest
from commands import run_command
from manual import PAGES, anchors, blocks, links, prose, quoted, shows
from processes import ROOT

import tolworkbench as tw
from tolworkbench.examples import catalogue
from tolworkbench.launcher import arguments

# How a command or a block starts, and why it is not run here.
NOT_RUN = {
    "./tolwb gui": "it waits for its user; the window has tests of its own",
    "./tolwb install": "it changes the user's FreeCAD, and has a test of its own",
    "./tolwb test": "it is this run",
    "pyside6-": "Qt's tools for translators do not come with FreeCAD",
    "flowchart": "it is a diagram",
    "on: [push": "it is a workflow for GitHub",
}


def commands(code):
    """Each one's words, and the exit status that its comment gives."""
    for line in code.replace("\\\n", " ").splitlines():
        if words := shlex.split(re.sub(r"^(\w+=\S+ )+", "", line), comments=True):
            status = re.search(r"#.*exit status (\d+)", line)
            yield words, int(status[1]) if status else 0


def is_excused(text):
    return text.startswith(tuple(NOT_RUN))


def run_shell(code):
    for words, status in commands(code):
        if words[0] == "./tolwb" and words[1] in ("analyze", "demo", "run"):
            assert run_command(words[1:]) == status, words
        elif words[0] == "mkdir":
            os.makedirs(words[-1], exist_ok=True)
        elif words[0] == "cp":
            shutil.copy(*words[1:])
        else:
            assert is_excused(" ".join(words)), f"{words} is neither run nor excused"
            if words[0] == "./tolwb":
                arguments.parse(words[1:])


def printed_by(block, namespace):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        if block.language == "python":
            exec(block.code, namespace)
        elif block.language == "sh":
            run_shell(block.code)
        elif block.file:
            Path(block.file).write_text(block.code, "utf-8")
        else:
            assert is_excused(block.code), f"neither run nor excused:\n{block.code}"
    return printed.getvalue()


@pytest.fixture(scope="module")
def demo_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    with contextlib.chdir(folder):
        assert run_command(["demo"]) == 0
    return shutil.copytree(ROOT / "macros", folder / "macros").parent


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)])
def test_the_samples_print_what_is_shown(page, demo_folder, excavator_file, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(demo_folder, tmp_path / "reader"))
    namespace = {"App": FreeCAD}
    for block in blocks(page):
        if "App.ActiveDocument" in block.code and not FreeCAD.ActiveDocument:
            FreeCAD.openDocument(str(excavator_file))
        printed = printed_by(block, namespace)
        assert block.output is None or shows(printed, block.output), f"{block.code}\n{printed}"
        assert block.language != "csv" or any(block.file in b.code for b in blocks(page))


def test_an_output_that_differs_is_noticed():
    assert shows("a  1.5\n\nb 2\nc 3\n", "a 1.5\n...\n")
    assert not any(shows("a 1.5\nb 2\n", shown) for shown in ("a 1.5\n", "a 1\n...\n", "...\nc\n"))


def test_every_excuse_is_needed():
    lines = [line for page in PAGES for b in blocks(page) for line in b.code.splitlines()]
    assert [start for start in NOT_RUN if not any(start in line for line in lines)] == []


def test_the_first_analysis_quotes_the_figures_of_its_macro():
    page = "docs/first-analysis.md"
    figure = re.compile(r"\d+\.\d+")
    checked = {found for b in blocks(page) for found in figure.findall(f"{b.code} {b.output}")}
    assert set() < set(figure.findall(prose(page))) <= checked


@pytest.mark.parametrize("page", PAGES)
def test_links_and_pictures_resolve(page):
    for link in (link for link in links(page) if "://" not in link):
        file, _, anchor = link.partition("#")
        target = ((ROOT / page).parent / file).resolve() if file else ROOT / page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target.relative_to(ROOT).as_posix()), link


def test_every_page_is_in_the_index_and_every_picture_on_a_page():
    assert set(PAGES) - set(links("README.md")) == {"README.md"}
    shown = {Path(link).name for page in PAGES for link in links(page)}
    assert {path.name for path in (ROOT / "docs/images").iterdir()} <= shown


def public(names):
    return {name for name in names if not name.startswith("_")}


def test_every_public_name_is_documented():
    assert set(tw.__all__) | public(dir(tw.Study)) <= quoted("docs/macros.md")


def test_every_json_key_is_documented():
    records = filter(dataclasses.is_dataclass, (getattr(tw, name) for name in tw.__all__))
    keys = public(field.name for record in records for field in dataclasses.fields(record))
    assert set() < keys <= quoted("docs/json.md")


def test_the_options_that_are_documented_are_those_that_exist():
    top = arguments._parser()
    (choice,) = (a for a in top._actions if isinstance(a, argparse._SubParsersAction))
    parsers = top, *choice.choices.values()
    flags = {flag for p in parsers for action in p._actions for flag in action.option_strings}
    words = quoted("docs/command-line.md")
    assert {word for word in words if word.startswith("--")} == flags - {"-h"}
    assert set(choice.choices) <= words


def test_every_example_is_listed():
    assert set(catalogue.EXAMPLES) <= quoted("docs/examples.md")


def test_the_architecture_is_that_of_the_package():
    package = ROOT / "tolworkbench"
    paths = re.findall(r"`([\w/]+(?:/|\.py))`", prose("docs/architecture.md"))
    named = {package / path for path in paths if path != "tolworkbench/"}
    layers = {*package.glob("[a-z]*.py"), *(path.parent for path in package.glob("*/__init__.py"))}
    assert layers <= named
    assert [path for path in named if not path.exists()] == []
