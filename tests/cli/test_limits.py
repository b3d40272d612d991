"""What is damaged or past a limit is refused at once. docs/limits.md states the limits."""

import io
import re
import zipfile

import FreeCAD
import openpyxl
import pytest
from processes import ROOT, tolwb
from triangles import plain_part, save, triangle

import tolworkbench as tw
from tolworkbench import limits
from tolworkbench.files.fcstd import check_document
from tolworkbench.launcher import arguments

HEADINGS = "dimension,tolerance\n"
ROW = "Sketch.Base,±0.2\n"


def repacked(content, change=lambda members: members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(stream := io.BytesIO(), "w", method) as archive:
        for name, member in change(members).items():
            archive.writestr(name, member)
    return stream.getvalue()


def edited(change, name="Document.xml"):
    return lambda content: repacked(content, lambda own: {**own, name: change(own[name])})


DAMAGE = {
    "empty": lambda _: b"",
    "text": lambda _: b"solid cube\nendsolid\n",
    "zeros": lambda content: bytes(len(content)),
    "cut in the middle": lambda content: content[: len(content) // 2],
    "cut at the end": lambda content: content[:-30],
    "overwritten within": lambda content: content[:200] + bytes(50) + content[250:],
    "something before it": lambda content: b"HTTP/1.1 200 OK\r\n\r\n" + content,
    "an empty archive": lambda content: repacked(content, lambda _: {}),
    "another archive": lambda content: repacked(content, lambda _: {"a.txt": b"a"}),
    "in another order": lambda content: repacked(content, lambda own: dict(reversed(own.items()))),
    "another compression": lambda content: repacked(content, method=zipfile.ZIP_BZIP2),
    "no XML": edited(lambda _: b""),
    "XML cut short": edited(lambda xml: xml[: len(xml) // 2]),
    "other XML": edited(lambda _: b"<html><body/></html>"),
    "no objects": edited(lambda _: b'<Document SchemaVersion="4"/>'),
    "too few objects": edited(lambda xml: xml.replace(b'Data Count="1"', b'Data Count="2"')),
    "too few properties": edited(lambda xml: xml.replace(b'ies Count="', b'ies Count="9')),
    "entities": edited(lambda xml: xml.replace(b"?>", b'?><!DOCTYPE d [<!ENTITY a "b">]>', 1)),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_document(tmp_path, damage):
    path = save(tmp_path / "a.FCStd", plain_part)
    path.write_bytes(repacked(path.read_bytes()))
    with tw.open_document(path) as document:
        assert document.Box.Shape.Volume == pytest.approx(1000)
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    # The check comes first and alone, so that a gap in it fails the test and does not hang it.
    with pytest.raises(tw.InputError, match=r"a\.FCStd is damaged or no FreeCAD document"):
        check_document(path)
    with pytest.raises(tw.InputError, match="is damaged"), tw.open_document(path):
        pass
    assert not FreeCAD.listDocuments()


def test_a_damaged_file_of_a_part_is_named_and_a_missing_one_is_left(document, tmp_path):
    part, whole = save(tmp_path / "parts/a & b.FCStd", plain_part), tmp_path / "whole.FCStd"
    document.saveAs(str(whole))
    document.addObject("App::Link", "Link").LinkedObject = FreeCAD.openDocument(str(part)).Box
    document.save()
    part.write_bytes(part.read_bytes()[:900])
    with pytest.raises(tw.InputError, match=r"whole\.FCStd links to .*a & b\.FCStd is damaged"):
        check_document(whole)
    done = tolwb("gui", whole, TOLWB_FREECAD="none is to be started")
    assert (done.returncode, "a & b.FCStd is damaged" in done.stderr) == (2, True)
    part.unlink()
    check_document(whole)


def test_a_document_that_is_open_stays_so_and_unsaved(document, tmp_path):
    document.saveAs(str(tmp_path / "open.FCStd"))
    other = save(tmp_path / "other.FCStd", plain_part)
    plain_part(document)
    FreeCAD.setActiveDocument(document.Name)
    with tw.open_document(tmp_path / "open.FCStd") as given, tw.open_document(other):
        assert given.Box
    assert (list(FreeCAD.listDocuments().values()), FreeCAD.ActiveDocument) == (
        [document],
        document,
    )


@pytest.mark.parametrize(
    ("most", "too_many"),
    [
        ("--monte-carlo 1e8", "--monte-carlo 100000001"),
        ("--sweep A:0:1:5000", "--sweep A:0:1:5001"),
        ("--sweep A:0:1:50 --sweep B:0:1:100", "--sweep A:0:1:51 --sweep B:0:1:100"),
    ],
)
def test_samples_and_poses_before_freecad_starts(most, too_many, capsys):
    arguments.parse(["analyze", "a", *most.split()])
    with pytest.raises(SystemExit):
        arguments.parse(["analyze", "a", *too_many.split()])
    assert f"{most.split()[0]} takes at most" in capsys.readouterr().err


def workbook(change=lambda xml: xml, **cells):
    book = openpyxl.Workbook()
    for line in (HEADINGS, ROW):
        book.active.append(line.strip().split(","))
    for address, value in cells.items():
        book.active[address] = value
    book.save(stream := io.BytesIO())
    return edited(change, "xl/worksheets/sheet1.xml")(stream.getvalue())


def with_rows(rows, after=b""):
    return workbook(lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>" + after))


TOO_LARGE = {
    "rows": (lambda: (HEADINGS + "\n" * 15_999 + ROW).encode(), "row 16001, column 2"),
    "columns": (lambda: (HEADINGS + "," * 100 + "x").encode(), "row 2, column 101"),
    "cells": (
        lambda: (HEADINGS + ROW + ("," * 99 + "\n") * 5000).encode(),
        "more than 500,000 cells",
    ),
    "bytes": (lambda: (HEADINGS + ROW + "\n" * 5_000_000).encode(), "larger than 5 MB"),
    "unpacked": (lambda: with_rows(b" " * 25_000_000), "unpacks to more than 25 MB"),
    "a far cell": (lambda: workbook(XFD20000="x"), "row 20000, column 16384"),
    "an endless sheet": (lambda: with_rows(b'<row r="99999999999"/>'), "more than 500,000 cells"),
}
WITHIN = {
    "empty rows": lambda: (HEADINGS + ROW + ",\n" * 20_000).encode(),
    "many semicolons": lambda: (
        f"dimension\ttolerance\tnote\nSketch.Base\t0.2\t{'a;' * 200}".encode()
    ),
    "a far format": lambda: with_rows(b'<row r="20000"><c r="XFD20000" s="0"/></row>'),
    "a vast merged range": lambda: with_rows(
        b"", b'<mergeCells><mergeCell ref="A9:XFD1048576"/></mergeCells>'
    ),
    "a wrong size": lambda: workbook(lambda xml: xml.replace(b'ref="A1:B2"', b'ref="A1:A1"')),
}


@pytest.mark.parametrize("fault", TOO_LARGE)
def test_a_table_that_is_too_large(document, tmp_path, fault):
    content, pattern = TOO_LARGE[fault]
    (tmp_path / "table").write_bytes(content())
    with pytest.raises(tw.InputError, match=f"table .*{pattern}"):
        triangle(document).import_tolerances(tmp_path / "table")


@pytest.mark.parametrize("form", WITHIN)
def test_a_table_that_only_looks_large(document, tmp_path, form):
    """At worst, the hypotenuse is off by 0.6 × 0.2 + 0.8 × 0.1."""
    (tmp_path / "table").write_bytes(WITHIN[form]())
    study = triangle(document)
    study.import_tolerances(tmp_path / "table")
    assert study.analyze().requirements[0].worst_case == pytest.approx((49.8, 50.2))


def test_a_spreadsheet_with_a_far_cell(document):
    study = triangle(document)
    sheet = study.export_tolerances()
    sheet.set("ZZ16384", "x")
    with pytest.raises(tw.InputError, match="row 16384, column 702"):
        study.import_tolerances(sheet)


def test_the_manual_states_every_limit():
    page = (ROOT / "docs/limits.md").read_text("utf-8")
    stated = re.findall(r"^\|[^|]+\| ([\d,]+)( MB)? \|", page, re.M)
    figures = [int(number.replace(",", "")) * (10**6 if unit else 1) for number, unit in stated]
    for name in (name for name in vars(limits) if name.startswith("MOST_")):
        assert getattr(limits, name) in figures, name
        figures.remove(getattr(limits, name))
