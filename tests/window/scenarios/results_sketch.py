"""A sketched slider-crank with r = 50 and l = 150, saved at 60°, through a sweep and in inches."""

import math

import FreeCAD
import FreeCADGui
import reader
import user

import tolworkbench as tw
from tolworkbench.gui.results.dock import dock
from tolworkbench.gui.scene.marks import PICKED

FreeCADGui.activateWorkbench("ToleranceWorkbench")
user.theme("dark")
FreeCADGui.runCommand("Tolerance_CrankSlider")
document = FreeCAD.ActiveDocument
(study,) = tw.studies(document)
study.add_requirement("Sketch.Vertex2:y", name="Pin height", limits=(None, 49))
study.sweep("Sketch.Beta", -30, 120, 6)
geometry = [curve.Content for curve in document.Sketch.Geometry]
user.click("Tolerance_Analyze")
reader.view().setAnimationEnabled(False)
reader.view().viewTop()
reader.view().fitAll()
reader.view().getCameraNode().scaleHeight(1.3)

# It opens on the one that fails, which this does only along the sweep.
requirements = user.field("results_requirements")
assert requirements.currentItem().text().startswith("FAIL Pin height 43.301")
user.fill(results_scene="sweep")
assert reader.labels()["Pin height"].startswith("FAIL 50.000")
user.field("results_slider").setValue(0)
assert reader.labels()["Pin height"].startswith("PASS 25.000")
reader.chart("band")
user.screenshot("sweep")

reader.click(requirements, requirements.visualItemRect(requirements.item(0)))
user.field("results_slider").setValue(5)
assert reader.labels()["Slider position"].startswith("100.000"), reader.labels()
ends = [point for s in reader.picture().strokes if len(s.points) == 2 for point in s.points]
assert any(math.dist(point, (-50, 0, 0)) < 1e-6 for point in ends)
user.fill(results_scene="shares")
reader.click_row("Sketch.Crank")
assert reader.labels()["Sketch.Rod"].endswith("150 ±0.5 mm, assumed")
assert reader.count(reader.image(), PICKED) > 500
user.screenshot("sketch-dark")

user.unit_system(3)
assert user.until(lambda: reader.rows()["Sketch.Rod"].text(1) == "±0.019685 in")
reader.type_tolerance("Sketch.Rod", "±0.002")
assert reader.panel().run.result == study.analyze()
assert {c.name: c.upper for c in reader.panel().requirement.contributors}["Sketch.Rod"] == 0.0508
assert reader.labels()["Sketch.Rod"].endswith("±0.002 in")
user.theme("light")
user.field("results_details").setCurrentIndex(1)
user.screenshot("sketch-inches-light")
user.unit_system(0)

# An emptied field takes the study's tolerance off.
reader.type_tolerance("Sketch.Rod", "")
assert reader.rows()["Sketch.Rod"].text(1) == "±0.5 mm"
assert reader.panel().run.result == study.analyze()
assert [curve.Content for curve in document.Sketch.Geometry] == geometry

# The panel goes with its document, and with its study.
other = FreeCAD.newDocument()
assert user.until(dock().isHidden)
FreeCAD.closeDocument(other.Name)
assert user.until(dock().isVisible)
document.Sketch.setDatum("Rod", FreeCAD.Units.Quantity("140 mm"))
assert not reader.picture().strokes
document.recompute()
assert user.until(lambda: "OUT OF DATE" in reader.notice("stale"))
dock().close()
study.object.ViewObject.doubleClicked()
assert "older figures" in reader.notice("stale")
assert "140 ±0.5" in reader.labels()["Sketch.Rod"]
document.saveAs("sketch.FCStd")
user.select(study.object.Name)
FreeCADGui.runCommand("Std_Delete")
assert dock().isHidden()
FreeCAD.closeDocument(document.Name)
FreeCAD.openDocument("sketch.FCStd")
user.click("Tolerance_Results")
assert "older figures" in reader.notice("stale")
