"""Looks at a study after its model has changed, as it stands or once saved and reopened."""

import FreeCAD
import pytest
from asking import snapshot

import tolworkbench as tw


def reopened(document, folder):
    path = document.FileName or str(folder / f"{document.Name}.FCStd")
    document.saveAs(path)
    FreeCAD.closeDocument(document.Name)
    return FreeCAD.openDocument(path)


def later_fixture():
    """Its value gives the study of a document as a user finds it later."""

    @pytest.fixture(params=[False, True], ids=["live", "reopened"])
    def later(request, tmp_path):
        return lambda own: tw.studies(reopened(own, tmp_path) if request.param else own)[0]

    return later


def doubts(study):
    return [n for n in study.analyze().notes if "Witness" in n or "picked by hand" in n]


def undoubted(study):
    """Its first requirement."""
    before = snapshot(study.object.Document)
    assert doubts(study) == []
    assert snapshot(study.object.Document) == before
    return study.analyze().requirements[0]


def refusal(study):
    before = snapshot(study.object.Document)
    with pytest.raises(tw.ModelError) as raised:
        study.analyze()
    assert snapshot(study.object.Document) == before
    return str(raised.value)
