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
user.complete("Clearances", clearance="0,1")
user.click("Tolerance_Analyze")
assert abs(document.StackUp.play.Value - 5.6194) < 1e-3

user.select()
user.click("Tolerance_SetFit")
user.fill(joints=["Cylindrical003"])
user.sees("found", "clearance 1.8 mm\npin 8.2 mm, hole 10 mm\n15 mm long")
user.fill(fit="8 H7/g6")
user.sees("found", "clearance 0.005 to 0.029 mm")
user.accept()
user.reopen(document.Tolerance)
user.fill(more=True, length="12")
user.accept()
user.complete("SetFit", f"Assembly.{joints}.Revolute001.", more=True, axial="0.2", shoulder="25")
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

user.complete("Press", direction="-z")
user.complete("Press", "Assembly.Bucket.Vertex41", z="-500")
user.click("Tolerance_Analyze")
assert document.StackUp.mean.Value < free - 3
assert document.UndoNames[:3] == ["Analyse", "Press home", "Press home"], document.UndoNames

user.reopen(document.Press001)
assert user.text("z") == "-500 N"
user.fill(x="0.2 kN")
user.accept()
assert [tuple(obj.Force) for obj in study.object.Group if hasattr(obj, "Force")] == [
    (0, 0, -1),
    (200, 0, -500),
]
user.complete("SetFit", joints=["Cylindrical003"], fit="", more=False)
user.complete("Clearances", centred=True)
assert {fit.name: fit.clearance[0] for fit in study.analyze().fits}["Cylindrical003"] == 1.8
assert (study.clearance, study.centred) == (0.1, True)
