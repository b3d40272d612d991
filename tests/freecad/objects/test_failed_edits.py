"""An error or Ctrl+C in the middle of an edit leaves the document as it was."""

import re
from functools import partial

import FreeCAD
import pytest
from blocks import BOTTOM, TOP, four_bar, stack
from drafts import between, drawn, shoulder, stepped_shaft
from gear_solids import extruded, on_a_plate

import tolworkbench as tw
from tolworkbench.objects import outputs, schema
from tolworkbench.study.store import StudyStore
from tolworkbench.tables import sheet_writer

HEIGHT = "B.OnA-OnB"


def state(document):
    """With what is not saved: which objects are touched, and the values of the sheets."""
    found = set()
    for obj in document.Objects:
        used = obj.getNonEmptyCells() if obj.TypeId == "Spreadsheet::Sheet" else ()
        # To 8 digits, as a sheet that is put back has the 15 of one that is saved.
        texts = (f"{cell} is {getattr(obj, cell, None)}" for cell in used)
        values = (re.sub(r"-?\d+\.\d+(e-\d+)?", lambda n: f"{float(n[0]):.8g}", t) for t in texts)
        # A property's status says whether it is touched, and a shape's names when it was set.
        texts = re.split(r"(?=<Property |<Cell )", re.sub(r' status="\d+"', "", obj.Content))
        saved = (str(obj.Shape.Length) if "PropertyPartShape" in own else own for own in texts)
        found |= {(obj.Name, own) for own in (*saved, *values, *obj.State)}
    return found


@pytest.fixture(params=["undo off", "undo on", "in a transaction"])
def fails(request, document, monkeypatch):
    """Runs an edit in which the `count`th call of a function fails, and then one that works."""

    def run(edit, owner=StudyStore, name="record_references", count=1, fault=KeyboardInterrupt):
        document.UndoMode = int(request.param != "undo off")
        if is_inside := request.param == "in a transaction":
            document.openTransaction("The caller's")
            document.addObject("App::FeaturePython", "Mine")
        before, undo = state(document), (document.UndoMode, document.UndoNames)
        calls, real = iter(range(count - 1)), getattr(owner, name)

        def failing(*arguments, **options):
            found = real(*arguments, **options)
            if next(calls, None) is None:
                raise fault
            return found

        with monkeypatch.context() as patch, pytest.raises(fault):  # noqa: PT012
            patch.setattr(owner, name, failing)
            edit()
        after = state(document)
        assert after == before, (sorted(before - after)[:4], sorted(after - before)[:4])
        assert (document.UndoMode, document.UndoNames) == undo
        assert document.HasPendingTransaction == is_inside
        edit()
        assert state(document) != before
        if is_inside:
            document.abortTransaction()
            FreeCAD.closeActiveTransaction()
            # As after any undo.
            for sheet in document.findObjects("Spreadsheet::Sheet"):
                sheet.recompute()
            assert {obj.Name for obj in document.Objects} == {name for name, _ in before} - {"Mine"}

    yield run
    FreeCAD.closeActiveTransaction()


@pytest.fixture
def study(builder):
    stack(builder)
    study = tw.create_study(builder.assembly)
    study.add_requirement(f"A.{BOTTOM},C.{TOP}:z", name="Height", limits=(34.9, 35.1))
    study.set_tolerance(HEIGHT, "±0.15")
    study.set_distribution(HEIGHT, "uniform")
    study.write_results(study.analyze())
    return study


EDITS = {
    "general": lambda study: setattr(study, "general", "fK"),
    "add_requirement": lambda study: study.add_requirement(f"B.{TOP}:z"),
    "set_tolerance": lambda study: study.set_tolerance(HEIGHT, "±0.05"),
    "set_distribution": lambda study: study.set_distribution(HEIGHT, None),
    "set_process": lambda study: study.set_process(HEIGHT, "locked"),
    "correlate": lambda study: study.correlate([HEIGHT, "C.OnB-Face6"]),
    "press": lambda study: study.press("-z"),
    "ground": lambda study: study.ground("B"),
    "add_contact": lambda study: study.add_contact(f"A.{TOP}", f"B.{BOTTOM}"),
}


def test_each_edit_that_is_interrupted_at_its_end(study, fails):
    for edit in EDITS.values():
        fails(partial(edit, study))


@pytest.mark.parametrize("method", ["hold", "sweep"])
def test_a_driver(builder, document, fails, method):
    four_bar(builder)
    study = tw.create_study(builder.assembly)
    study.hold("JA", "±1°")
    fails(lambda: study.hold("JA", "±2°") if method == "hold" else study.sweep("JA", 0, 10, 3))


def test_a_new_study(builder, fails):
    stack(builder)
    fails(lambda: tw.create_study(builder.assembly), schema, "set_name")


@pytest.mark.parametrize(
    "where",
    [(sheet_writer.SheetWriter, "add", 15, OSError), (outputs, "write", 1, tw.Cancelled)],
)
def test_results(study, document, fails, where):
    study.add_requirement(f"B.{TOP}:z")
    study.write_results(study.analyze())
    study.add_requirement(f"A.{TOP}:z")
    document.removeObject("Requirement001")
    study.general = "c"
    result = study.analyze()
    fails(lambda: study.write_results(result), *where)


def test_pages(study, document, fails):
    """The page of a requirement that is gone is removed, and another is made."""
    study.write_pages(study.analyze())
    study.add_requirement(f"A.{TOP}:z")
    document.removeObject("Requirement")
    result = study.analyze()
    fails(lambda: study.write_pages(result), outputs, "write_pages")


def test_importing_a_table(study, fails, tmp_path):
    (tmp_path / "table.csv").write_text(f"dimension,tolerance\n{HEIGHT},±0.01", encoding="utf-8")
    fails(lambda: study.import_tolerances(tmp_path / "table.csv"))


def test_exporting_a_table(study, fails):
    fails(study.export_tolerances, sheet_writer.SheetWriter, "add", 2, MemoryError)


def test_an_allocation_to_the_users_own_sheet(study, document, fails):
    sheet = document.addObject("Spreadsheet::Sheet", "Own")
    texts = {
        "A1": "dimension",
        "B1": "tolerance",
        "A2": "C.OnB-Face6",
        "B2": "'±0.3",
        "C1": "remark",
        "C2": "=2*3",
    }
    for address, text in texts.items():
        sheet.set(address, text)
    sheet.setAlias("C2", "six")
    sheet.recompute()
    study.import_tolerances(sheet)
    allocation = study.allocate(samples=0)
    fails(lambda: study.apply(allocation))


def test_an_allocation_to_a_drawing(document, fails):
    shaft = stepped_shaft(document)
    between(drawn(shaft), 0, 90, OverTolerance=0.3)
    study = tw.create_study(shaft)
    study.add_requirement(f"{shoulder(shaft, 0)},{shoulder(shaft, 90)}", limits=(89.9, 90.1))
    allocation = study.allocate(samples=0)
    fails(lambda: study.apply(allocation, to_drawings=True))


def test_a_gear_layout(builder, document, fails):
    rows = on_a_plate(builder, extruded(document, 10), extruded(document, 14)).layout()
    study = tw.create_study(FreeCAD.ActiveDocument)
    study.lay_out(rows)
    fails(lambda: study.lay_out([*rows, {"kind": "shaft", "name": "Idler", "axis": "x"}]))
