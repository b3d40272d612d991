"""Files that were saved by a release, which every later one must open and analyse alike.

released/make.py made them. They are never made again. Expected values are closed forms.
"""

import math
import re
import shutil
import zipfile
from pathlib import Path

import FreeCAD
import pytest
from ageing import doubts, refusal
from asking import contributor

import tolworkbench as tw
from tolworkbench.objects import migration, schema
from tolworkbench.objects.registry import KINDS

RELEASED = Path(__file__).parents[2] / "released"
FILES = sorted(RELEASED.glob("format-*/*.FCStd"))


@pytest.fixture(params=FILES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def saved(request, tmp_path):
    document = FreeCAD.openDocument(shutil.copy(request.param, tmp_path))
    return document, {study.name: study for study in tw.studies(document)}


def test_todays_format_is_kept_from_each_freecad():
    kept = {path.stem for path in FILES if path.parent.name == f"format-{schema.FORMAT}"}
    assert kept >= {"freecad-1.0", "freecad-1.1"}


def test_the_files_have_all_that_the_schema_has(saved):
    """If this fails, give the new property a `since`, raise FORMAT, and run released/make.py."""
    document, studies = saved
    for study in studies.values():
        migration.check_format(study.object)
    own = [obj for obj in document.Objects if schema.kind_of(obj)]
    (saved_format,) = {study.object.Format for study in studies.values()}
    assert set(map(schema.kind_of, own)) == set(KINDS) or saved_format < schema.FORMAT
    for obj in own:
        names = (n for n in obj.PropertiesList if obj.getGroupOfProperty(n) == schema.GROUP)
        found = {name: obj.getTypeIdOfProperty(name) for name in names if name != schema.MARKER}
        wanted = [p for p in KINDS[schema.kind_of(obj)].properties if p.since <= saved_format]
        assert found == {entry.name: f"App::Property{entry.type}" for entry in wanted}


def test_the_studies_give_what_they_gave(saved):
    document, studies = saved
    assert not [obj.Name for obj in document.Objects if "Invalid" in obj.State]
    assert [doubts(study) for study in studies.values()] == [[]] * 4
    found = {r.name: r for study in studies.values() for r in study.analyze().requirements}

    # Blocks of 10 +0.1/-0, 20, 5 ±0.05 and 2 ±0.05. Allocation gave the second the rest of ±0.5.
    height = found["Height"]
    assert (height.nominal, *height.worst_case) == pytest.approx((37, 36.6, 37.5), abs=0.002)
    assert document.StackUp.worst_high.Value == pytest.approx(height.worst_case[1])
    names = ("C.Contact-OnB", "Lid.Contact-Face6")
    shapes = [(c.origin, c.distribution) for c in (contributor(height, name) for name in names)]
    assert shapes == [("general", "uniform"), ("table", "triangular")]

    # An upright crank of 30 ±0.2, with σ inflated by 1.5. A parallelogram's rocker follows it.
    lift = found["Lift"]
    assert (lift.nominal, lift.sigma, lift.play) == pytest.approx((30, 1.5 * 0.2 / 3, 0))
    assert lift.sweep.nominal == pytest.approx(
        [30 * math.cos(math.radians(a)) for a in (-10, 0, 10)]
    )
    assert (lift.monte_carlo.samples, abs(found["Swing"].nominal)) == pytest.approx((200, 10))

    assert found["Reach"].worst_case == pytest.approx((29.93, 30.07))
    assert found["Knee"].worst_case == pytest.approx((9.97, 10.03))

    # Module 2, with 20 and 40 teeth that are thinned by 0.05 and 0.07.
    assert (found["Centres"].nominal, found["Backlash"].mean) == pytest.approx((60, 0.12))


def test_their_witnesses_still_tell(saved):
    document, studies = saved
    document.Lid.Shape = document.Lid.Shape.mirror(
        FreeCAD.Vector(0, 0, 36), FreeCAD.Vector(0, 0, 1)
    )
    assert "What it was on seems to be Lid.Face5 now" in refusal(studies["Blocks"])
    document.Sketch.renameConstraint(5, "Old")
    document.Sketch.renameConstraint(3, "Long")
    assert "What it was on is Sketch.Old now" in refusal(studies["Chain"])


def test_the_tables_are_read_as_they_were(saved):
    _, studies = saved
    studies["Blocks"].import_tolerances(RELEASED / "format-1" / "tolerances.csv")
    lid = contributor(studies["Blocks"].analyze().requirements[0], "Lid.Contact-Face6")
    assert (lid.upper, lid.sigma) == pytest.approx((0.05, 0.05 / math.sqrt(6)))
    study = tw.create_study(FreeCAD.newDocument("Train"))
    study.lay_out(RELEASED / "format-1" / "layout.csv")
    study.add_requirement("backlash:Wheel:mm")
    assert study.analyze().requirements[0].mean == pytest.approx(0.12)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_the_files_name_no_computer_and_no_author(path):
    with zipfile.ZipFile(path) as archive:
        texts = [archive.read(name).decode(errors="replace") for name in archive.namelist()]
    assert not re.findall(r"\W/(?:tmp|home|root|usr|work|opt|Users)/", "".join(texts))
    authors = re.findall(r'name="(?:Created|LastModified)By".*\s*<String value="(.*)"', texts[0])
    assert authors == ["", ""]
