"""Holds the fixtures of the tests that run inside a real FreeCAD, which `./tolwb test` starts."""

import shutil
import signal

import FreeCAD
import pytest
from blocks import box
from layouts import close_all

from tolworkbench.examples import excavator as excavator_example
from tolworkbench.examples.building import AssemblyBuilder
from tolworkbench.solve.monte_carlo import runner


@pytest.fixture(autouse=True)
def _close_documents():
    yield
    close_all()


@pytest.fixture
def document():
    return FreeCAD.newDocument("Test")


@pytest.fixture
def builder(document):
    return AssemblyBuilder(document)


@pytest.fixture
def base(builder):
    """A grounded block whose top is at z = 0."""
    base = box(builder, "Base", (10, 10, 5), (0, 0, -5))
    builder.ground(base)
    return base


@pytest.fixture
def excavator_file(tmp_path):
    return shutil.copyfile(excavator_example.shipped_file(), tmp_path / "excavator.FCStd")


@pytest.fixture
def excavator(excavator_file):
    return FreeCAD.openDocument(str(excavator_file))


@pytest.fixture
def jobs(monkeypatch):
    """Each Monte Carlo job that is run, from which its samples can be drawn again."""
    seen, run = [], runner.run
    monkeypatch.setattr(runner, "run", lambda job, *rest: seen.append(job) or run(job, *rest))
    return seen


@pytest.fixture(autouse=True, scope="session")
def heeds_ctrl_c():
    """A shell's background job ignores Ctrl+C, and so would the commands that tests interrupt."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
