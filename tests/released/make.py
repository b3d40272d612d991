"""Saves studies that use all of the stored format, for later releases to open.

    TOLWB_FREECAD=1.0 ./tolwb run tests/released/make.py

Run it on each FreeCAD when a release brings a new format. It never replaces a file.
"""

import re
import sys
import tempfile
import zipfile
from pathlib import Path

import FreeCAD

sys.path.insert(0, str(Path(__file__).parents[1] / "support"))
from blocks import BOTTOM, TOP, box, four_bar, stack

import tolworkbench as tw
from tolworkbench.examples.building import AssemblyBuilder
from tolworkbench.examples.sketching import END, ORIGIN, START, SketchBuilder
from tolworkbench.objects.schema import FORMAT

FOLDER = Path(__file__).parent / f"format-{FORMAT}"
# Tables are the same in every format so far.
TABLES = FOLDER.with_name("format-1")


def blocks(document):
    builder = AssemblyBuilder(document, "Stack")
    stack(builder)
    box(builder, "Lid", (40, 30, 2), (0, 0, 35))
    box(builder, "Stop", (5, 5, 5), (60, 0, 0))
    study = tw.create_study(builder.assembly, "Blocks")
    study.add_contact(f"C.{TOP}", f"Lid.{BOTTOM}")
    study.ground("Stop")
    study.set_mate("OnB", "on")
    study.add_requirement(f"A.{BOTTOM},Lid.{TOP}:z", "Height", (36.5, 37.5))
    study.set_tolerance("B.OnA-OnB", "±0.2")
    study.set_process("B.OnA-OnB", "min=0.01")
    for part in ("A", "C", "Lid"):
        study.set_process(part, "locked")
    study.set_tolerance(f"A.{BOTTOM},A.{TOP}", "+0.1/-0")
    study.import_tolerances(TABLES / "tolerances.csv")
    study.set_distribution("C.Contact-OnB", "uniform")
    study.press((0, 0, -5), at=f"Lid.{TOP}")
    study.general, study.worst_case = "f", True
    study.apply(study.allocate(samples=0))
    study.write_pages(study.analyze())


def linkage(document):
    builder = AssemblyBuilder(document, "Linkage")
    four_bar(builder, c=(100, 30, 0))
    study = tw.create_study(builder.assembly, "Parallelogram")
    study.hold("JA", "±0°", speed=10)
    study.sweep("JA", -10, 10, 3)
    study.add_requirement("Coupler.Edge1:y", "Lift")
    study.add_requirement("speed:JD", "Swing")
    study.set_fit("JB", "0.02")
    study.correlate(["Crank.JA-JB", "Rocker.JC-JD"], 0.5)
    study.samples, study.seed, study.cpk, study.inflation, study.centred = 200, 7, 1.33, 1.5, True


def sketch(document):
    draw = SketchBuilder(document)
    lines = draw.outline([(0, 0), (10, 0), (30, 0)], is_closed=False)
    draw.join((lines[0], START), ORIGIN)
    for line, size, name in zip(lines, (10, 20), ("", "Long"), strict=True):
        draw.constrain("Horizontal", line)
        draw.constrain("Distance", line, value=size, name=name)
    draw.refer("DistanceX", (lines[1], END), value=30, name="Reach")
    draw.sketch.recompute()
    study = tw.create_study(draw.sketch, "Chain")
    study.add_requirement("Sketch.Reach", "Reach")
    study.add_requirement("Sketch.Vertex2:x", "Knee")
    study.hold("Sketch.Long", "±0.04")
    study.set_tolerance("Sketch.Edge1", "±0.03")
    study.press((1, 0, 0), at="Sketch.Vertex3")


def train(document):
    study = tw.create_study(document, "Gears")
    study.lay_out(TABLES / "layout.csv")
    study.add_requirement("centre:Pinion,Wheel", "Centres")
    study.add_requirement("backlash:Wheel:mm", "Backlash")
    study.hold("Input")


def save(document, path):
    """Without the paths, the name and the licence that FreeCAD takes from the computer."""
    document.CreatedBy = document.LastModifiedBy = document.Company = ""
    document.License = document.LicenseURL = ""
    with tempfile.TemporaryDirectory() as folder:
        document.saveAs(f"{folder}/saved.FCStd")
        with zipfile.ZipFile(document.FileName) as saved, zipfile.ZipFile(path, "x") as copy:
            for name in saved.namelist():
                content = saved.read(name)
                if name == "Document.xml":
                    content = re.sub(rb'value="/[^"]*"', b'value=""', content)
                copy.writestr(name, content, zipfile.ZIP_DEFLATED, 9)


document = FreeCAD.newDocument("Released")
for add in (blocks, linkage, sketch, train):
    add(document)
save(document, FOLDER / f"freecad-{'.'.join(FreeCAD.Version()[:2])}.FCStd")
