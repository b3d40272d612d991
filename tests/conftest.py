"""Sets the tests up. Those in `engine/` also run in a Python that has no FreeCAD."""

import sys
from pathlib import Path

pytest_plugins = ["freecad_fixtures"] if "FreeCAD" in sys.modules else []


def pytest_addoption(parser):
    parser.addoption(
        "--corpus",
        metavar="FOLDER",
        type=Path,
        help="the folder of public documents for test_corpus.py, which is skipped without it",
    )
