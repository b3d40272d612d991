"""The addon's metadata, its layers and its public names."""

import subprocess
from xml.etree import ElementTree

import FreeCAD
from processes import ROOT, python

import tolworkbench as tw


def plain_python(code):
    return subprocess.run([python(), "-c", code], cwd=ROOT, capture_output=True, text=True)


def test_a_missing_library_says_how_to_get_it():
    done = plain_python("import sys, tolworkbench as tw; sys.modules['numpy'] = None; tw.studies")
    assert "SetupError: numpy is needed" in done.stderr
    assert "pip install numpy" in done.stderr


def test_freecad_reads_the_metadata():
    metadata = FreeCAD.Metadata(str(ROOT / "package.xml"))
    assert (metadata.Name, metadata.Version) == ("tolworkbench", tw.__version__)
    assert (ROOT / metadata.Icon).is_file()
    assert metadata.Content["workbench"][0].Classname == "ToleranceWorkbench"


def test_the_icons_are_svg():
    tags = {ElementTree.parse(path).getroot().tag for path in (ROOT / "icons").iterdir()}
    assert tags == {"{http://www.w3.org/2000/svg}svg"}


def test_every_public_name_loads():
    assert all(getattr(tw, name).__name__ == name for name in tw.__all__)
