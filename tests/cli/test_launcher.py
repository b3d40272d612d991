"""The launcher's own decisions. Nothing here fetches anything."""

import sys
from pathlib import Path

import pytest
from processes import tolwb

from tolworkbench.launcher import arguments, chroot, debian


@pytest.mark.parametrize(
    "words",
    [
        ["analyze"],
        ["analyze", "a", "--measure", "x", "--limits", "1"],
        ["analyze", "a", "--measure", "x", "--limits", "nan:1"],
        ["analyze", "a", "--limits", "1:2"],
        ["analyze", "a", "b", "--save", "c.FCStd"],
        ["run"],
    ],
)
def test_a_slip_is_refused_before_freecad_starts(words):
    with pytest.raises(SystemExit) as stop:
        arguments.parse(words)
    assert stop.value.code == 2


def test_a_wrong_freecad_is_named(tmp_path):
    done = tolwb("demo", TOLWB_FREECAD=str(tmp_path))
    assert done.returncode == 2
    assert "which is no FreeCAD 1.0 or later" in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="Debian trees exist only on Linux")
@pytest.mark.parametrize(
    ("argument", "inside"),
    [
        ("/etc/new.FCStd", "/host/etc/new.FCStd"),
        ("--json=/usr/share/out.json", "--json=/host/usr/share/out.json"),
        ("/tmp/new.FCStd", "/tmp/new.FCStd"),
        ("Bucket.Vertex41:z", "Bucket.Vertex41:z"),
        ("/usr/share/only-in-the-tree", "/usr/share/only-in-the-tree"),
    ],
)
def test_paths_as_the_tree_sees_them(tmp_path, argument, inside):
    (tmp_path / "usr/share/only-in-the-tree").mkdir(parents=True)
    assert chroot.path_inside(tmp_path, argument) == inside


def test_a_tree_that_was_not_finished_is_not_used(tmp_path, monkeypatch):
    monkeypatch.setenv("TOLWB_CACHE", str(tmp_path))
    tree = Path(debian.tree_folder("1.0"))
    (tree / "usr/bin").mkdir(parents=True)
    (tree / "usr/bin/freecadcmd").touch()
    assert not debian.is_ready("1.0")
    (tree / ".tolwb-ready").write_text("\n".join(debian.PACKAGES[:-1]))
    assert not debian.is_ready("1.0")
    (tree / ".tolwb-ready").write_text("\n".join(debian.PACKAGES))
    assert debian.is_ready("1.0")
