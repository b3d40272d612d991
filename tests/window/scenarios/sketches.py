"""A sketched linkage, and then parts placed by hand, by the toolbar alone."""

import FreeCAD
import FreeCADGui
import user

import tolworkbench as tw
from tolworkbench.gui.commands.examples import COMMANDS as EXAMPLES
from tolworkbench.study.store import StudyStore


def example(command):
    """Its document, with the study taken out."""
    FreeCADGui.runCommand(command)
    document = FreeCAD.ActiveDocument
    user.select(tw.studies(document)[0].object.Name)
    FreeCADGui.runCommand("Std_Delete")
    return document


FreeCADGui.activateWorkbench("ToleranceWorkbench")
document = example("Tolerance_CrankSlider")
user.complete("AddRequirement", "Sketch", component="Sketch.Slider", lower="168")
user.complete("AddRequirement", "Sketch.Edge2", component="angle", name="Rod angle")
user.complete("HoldJoint", "Sketch", drivers=["Sketch.Beta"], tolerance="±0.1°")
user.complete("SetTolerance", "Sketch.Edge1", tolerance="±0.05")
user.complete("SetTolerance", dimension="holes", tolerance="8 H8")
user.complete("Correlate", dimensions=["Sketch.Crank", "Sketch.Rod"], coefficient="0,8")
user.reopen(document.Correlation)
user.fill(coefficient="0,5")
user.accept()
user.reopen(document.Requirement001)
assert user.text("component") == "Angle from the X axis"
user.sees("nominal", "-16.77")
user.fill(upper="-16")
user.accept()
user.click("Tolerance_Analyze")
(study,) = tw.studies(document)
result = study.analyze()
slider, rod = result.requirements
assert abs(slider.nominal - 168.614066) < 1e-6
assert abs(rod.nominal + 16.778655) < 1e-6
assert (slider.limits, rod.limits) == ((168, None), (None, -16))
assert {c.name for c in slider.contributors if c.tolerance == "±0.05"} == {"Sketch.Crank"}
assert any("correlation of 0.5: Sketch.Crank, Sketch.Rod" in note for note in result.notes)
assert abs(document.StackUp.play.Value - slider.play) < 1e-12 < slider.play
document.StackUp.ViewObject.showSheetMdi()
user.screenshot("linkage-stack-up")
FreeCADGui.activateView("Gui::View3DInventor", True)
user.screenshot("linkage-label")
document.saveAs("linkage.FCStd")
FreeCAD.closeDocument(document.Name)
document = FreeCAD.openDocument("linkage.FCStd")
(study,) = tw.studies(document)
assert not study.stale
FreeCADGui.ActiveDocument.Modified = False
assert user.until(lambda: hasattr(document.Hold.ViewObject.Proxy, "doubleClicked"))
assert not FreeCADGui.ActiveDocument.Modified
user.reopen(document.Hold)
assert user.text("tolerance") == "±0.1°"
user.fill(tolerance="±0.2°")
user.accept()
assert study.stale
document.undo()
user.rest()
assert not study.object.Stale
user.complete("SetFit", "Sketch.Vertex2", fit="0.1")
assert [fit.clearance for fit in study.analyze().fits].count((0.05, 0.05, 0.05)) == 2
document.undo()
user.rest()
assert not study.object.Stale
document.Sketch.setDatum("Crank", 51)
document.recompute()
assert user.until(lambda: study.object.Stale)

FreeCADGui.runCommand("Tolerance_GeometricBlockParts")
document = FreeCAD.ActiveDocument
stored = [obj for obj in document.Objects if hasattr(obj, "Reference2")]
*contacts, height = (
    [f"{root.Name}.{paths[0]}" for root, paths in (obj.Reference1, obj.Reference2)]
    for obj in stored
)
user.select(tw.studies(document)[0].object.Name)
FreeCADGui.runCommand("Std_Delete")
for ends in contacts:
    user.select()
    user.click("Tolerance_AddContact")
    user.pick(*ends)
    user.accept()
user.reopen(document.Contact)
user.select(*reversed(contacts[0]))
user.fill(name="Turned round")
user.accept()
assert document.Contact.Reference1[0].Name == contacts[0][1].partition(".")[0]
assert document.Contact.Label == "Turned round"
user.complete("Ground", "Frame", "Block")
user.complete("Ground", parts=["Frame"])
user.complete("AddRequirement", *height)
user.click("Tolerance_Analyze")
assert abs(document.StackUp.nominal.Value - 18.718241) < 1e-6
(study,) = tw.studies(document)
assert study.object.Grounded == [document.Frame]
user.screenshot("contacts-stack-up")

for command in (example.info.name for example in EXAMPLES):
    FreeCADGui.runCommand(command)
    assert (
        StudyStore(tw.studies(FreeCAD.ActiveDocument)[0].object)
        .at_saved_pose()
        .requirements[0]
        .sigma
    ), command
    assert (FreeCAD.ActiveDocument.UndoCount, FreeCAD.ActiveDocument.FileName) == (0, ""), command
    FreeCAD.closeDocument(FreeCAD.ActiveDocument.Name)
