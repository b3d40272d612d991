"""The excavator's results: read, drawn, edited, undone, saved and reopened."""

import FreeCAD
import FreeCADGui
import numpy as np
import reader
import user
from PySide import QtWidgets

import tolworkbench as tw
from tolworkbench.gui.results.dock import dock
from tolworkbench.gui.scene.marks import PICKED, VERDICTS
from tolworkbench.study import analysis

NAME = "Tip <b>height"

FreeCADGui.activateWorkbench("ToleranceWorkbench")
user.theme("light")
document = FreeCAD.openDocument("excavator.FCStd")
document.getObjectsByLabel("CAD")[0].Visibility = False
reader.view().setAnimationEnabled(False)
reader.view().viewRight()
parts = [obj for obj in document.Objects if obj.TypeId == "App::Link"]


def state():
    return [(part.Content, part.ViewObject.Content) for part in parts]


before = state()
user.complete(
    "AddRequirement",
    "Assembly.Bucket.Vertex41",
    component="z",
    name=NAME,
    lower="819.5",
    upper="842",
)
(study,) = tw.studies(document)
steps = document.UndoCount
user.click("Tolerance_Analyze")
assert (document.UndoCount, document.UndoNames[0]) == (steps + 1, "Analyse")
(tip,) = study.analyze().requirements
first = tip.contributors[0]
assert user.field("results_requirements").item(0).text().startswith(f"FAIL {NAME} 830.778 ±")
assert list(reader.rows()) == [c.name for c in tip.contributors]
assert reader.rows()[first.name].font(1).italic()
notes = reader.panel().findChild(QtWidgets.QTextEdit, "results_notes").toPlainText()
assert all(text in notes for text in (NAME, *tip.notes, *study.analyze().notes))
assert reader.chart("pareto") != reader.chart("histogram")

# The labels keep apart from every side, near and far, and in perspective.
for turn, kind in zip(
    ("Front", "Top", "Isometric", "Right"), ["Perspective", "Orthographic"] * 2, strict=True
):
    reader.view().setCameraType(kind)
    getattr(reader.view(), f"view{turn}")()
    reader.view().fitAll()
    assert list(reader.labels()) == [NAME, *(c.name for c in tip.contributors[:5])], turn
reader.view().getCameraNode().scaleHeight(30)
assert len(reader.labels()) == 6
reader.view().getCameraNode().scaleHeight(1 / 30)
assert reader.labels()[first.name] == f"{first.percent:.1f} % 276.67 ±0.5 mm, assumed"
tinted = reader.image()
assert reader.count(tinted, VERDICTS[False]) > 500
assert not reader.count(tinted, PICKED)
assert ((tinted[:, :, 0] > 200) & (tinted[:, :, 2] < 70)).sum() > 3000
user.screenshot("shares-light")

reader.click_row(tip.contributors[7].name)
assert reader.picture().picked == tip.contributors[7]._location.elements
assert tip.contributors[7].name in reader.labels()
assert reader.count(reader.image(), PICKED) > 500
user.field("results_contributors").clearSelection()

user.fill(results_scene="forces", results_body="Bucket")
assert reader.labels()["Unit load"] == "1 N"
arrows = [s.points[1] - s.points[0] for s in reader.picture().strokes if s.heads == (0, 1)]
assert len(arrows) > 2
assert np.abs(np.sum(arrows, axis=0)).max() < 1e-6, "the bucket is in equilibrium"
user.screenshot("forces")
user.fill(results_scene="highest")
assert reader.labels()[NAME].startswith(f"{tip.worst_case[1]:.3f} mm")
user.screenshot("worst-case")
user.fill(results_scene="shares")

# A refusal changes nothing. An edit shows before the document is read again.
reader.type_tolerance(first.name, "<i>tight")
assert "<i>tight" in reader.notice("refusal")
assert document.UndoCount == steps + 1
user.rest()
fresh_icon, read, shown_by_then = reader.tree_icon(study.name), analysis.read, []
analysis.read = lambda setup: shown_by_then.append(reader.panel().run.result) or read(setup)
reader.type_tolerance(first.name, "+-0.05")
analysis.read = read
edited = study.analyze()
assert shown_by_then[0] == reader.panel().run.result == edited
assert edited.requirements[0].passed
assert user.field("results_requirements").item(0).text().startswith("PASS")
assert reader.rows()[first.name].font(1).bold()
assert (document.UndoCount, document.UndoNames[0]) == (steps + 2, "Set tolerance")
assert user.console()[-1] == f"study.set_tolerance({first.name!r}, '+-0.05')"
assert "older figures" in reader.notice("stale")
assert user.until(lambda: reader.tree_icon(study.name) != fresh_icon)
stale_icon = reader.tree_icon(study.name)
user.screenshot("edited")

document.undo()
assert user.until(lambda: reader.panel().requirement == tip and not reader.notice("stale"))
assert user.until(lambda: reader.tree_icon(study.name) != stale_icon)
assert study.object.ViewObject.Proxy.getIcon().endswith("study.svg")
document.redo()
assert user.until(lambda: reader.panel().run.result == edited)
user.field("results_analyze").click()
assert not reader.notice("stale")
assert abs(document.StackUp.sigma.Value - edited.requirements[0].sigma) < 1e-9

study.object.General = "c"
assert user.until(lambda: "OUT OF DATE" in reader.notice("stale"))
assert not reader.picture().copies
user.screenshot("stale")
study.object.General = "m"
assert user.until(lambda: reader.picture().copies and not reader.notice("stale"))

asked = []
user.when_shown(QtWidgets.QFileDialog, lambda d: asked.append(d.windowTitle()) or d.reject())
user.field("results_report").click()
assert asked == ["Report"]
FreeCADGui.Selection.clearSelection()

# Saved while it is tinted, it opens as it looks with the panel closed.
document.saveAs("studied.FCStd")
dock().close()
user.wait()
assert state() == before
plain, camera = reader.image(), reader.view().getCamera()
FreeCAD.closeDocument(document.Name)
assert not reader.panel()
document = FreeCAD.openDocument("studied.FCStd")
reader.view().setCamera(camera)
user.rest()
assert (reader.image() != plain).any(axis=2).mean() < 0.002
user.screenshot("stored-labels")
user.theme("dark")
user.click("Tolerance_Results")
assert document.UndoCount == 0
assert abs(reader.panel().requirement.sigma - edited.requirements[0].sigma) < 1e-9
reader.view().fitAll()
reader.chart("locus")
user.screenshot("shares-dark")
