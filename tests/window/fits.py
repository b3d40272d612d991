"""The excavator's play, a corrected fit, and gravity, by the toolbar alone."""

import FreeCAD
import FreeCADGui
import user

import tolworkbench as tw

FreeCADGui.activateWorkbench("ToleranceWorkbench")
document = FreeCAD.openDocument("excavator.FCStd")
FreeCADGui.SendMsgToActiveView("ViewFit")
joints = next(obj.Name for obj in document.Assembly.Group if obj.TypeId == "Assembly::JointGroup")

user.complete("AddRequirement", "Assembly.Bucket.Vertex41", component="z", name="Tip")
user.complete("SetFit", shot="default", clearance="0,1")
user.click("Tolerance_Analyze")
assert abs(document.StackUp.play.Value - 5.6194) < 1e-3

user.complete("SetFit", f"Assembly.{joints}.Cylindrical003.", fit="8 H7/g6")
user.complete("SetFit", f"Assembly.{joints}.Cylindrical003.", length="12")
user.complete("SetFit", f"Assembly.{joints}.Revolute001.", shot="fit", axial="0.2", shoulder="25")
user.click("Tolerance_Analyze")
(study,) = tw.studies(document)
fits = {fit.name: fit for fit in study.analyze().fits}
assert (fits["Cylindrical003"].clearance, fits["Cylindrical003"].length) == (
    (0.005, 0.017, 0.029),
    12,
)
assert fits["Revolute001"].axial == 0.2
document.ToleranceSummary.ViewObject.showSheetMdi()
user.screenshot("fits")
free = document.StackUp.mean.Value

user.complete("Press", shot="gravity", direction="-z")
user.complete("Press", "Assembly.Bucket.Vertex41", shot="force", z="-500")
user.click("Tolerance_Analyze")
assert document.StackUp.mean.Value < free - 3
assert document.UndoNames[:3] == ["Analyse", "Press home", "Press home"], document.UndoNames
