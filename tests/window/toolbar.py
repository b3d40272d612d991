"""From the excavator to a stack-up, by the toolbar alone."""

import FreeCAD
import FreeCADGui
import user

import tolworkbench as tw

COMMANDS = [f"Tolerance_{name}" for name in ("NewStudy", "AddRequirement", "HoldJoint", "Analyze")]
NEW, REQUIRE, HOLD, ANALYZE = COMMANDS

FreeCADGui.activateWorkbench("ToleranceWorkbench")
user.wait()
for command in COMMANDS:
    assert not user.button(command).icon().isNull()
    assert not user.button(command).isEnabled()

document = FreeCAD.openDocument("excavator.FCStd")
FreeCADGui.SendMsgToActiveView("ViewFit")
poses = {obj.Name: obj.Placement for obj in document.Objects if obj.TypeId == "App::Link"}
joints = next(obj.Name for obj in document.Assembly.Group if obj.TypeId == "Assembly::JointGroup")
steps = document.UndoCount

user.click(NEW)
(study,) = tw.studies(document)
user.click(ANALYZE)
assert "has no requirement" in user.message()
user.click(REQUIRE)
assert "Select one or two" in user.message()

user.select("Assembly.Bucket.Vertex41")
user.click(REQUIRE)
user.press("Cancel")
assert not study.object.Group
user.select("Assembly.Bucket.Vertex41")
user.click(REQUIRE)
user.fill(component="z", name="Tip <b>'height'", lower="845", upper="815,5")
user.press("Ok")
assert "is above its upper" in user.field("refusal").text()
user.screenshot("requirement")
user.fill(lower="815,5", upper="845")
user.press("Ok")

user.select(f"Assembly.{joints}.Slider.", f"Assembly.{joints}.Slider001.")
user.click(HOLD)
user.fill(tolerance="+-0.1")
user.press("Ok")
user.click(ANALYZE)
user.screenshot("stack-up")
assert FreeCADGui.activeWorkbench().name() == "ToleranceWorkbench"

sheet = document.StackUp
assert abs(sheet.nominal.Value - 830.77837) < 1e-5
assert sheet.get("A1").startswith("Tip <b>'height'")
(tip,) = study.analyze().requirements
assert tip.limits == (815.5, 845)
assert [c.name for c in tip.contributors if c.origin == "study"] == ["Slider", "Slider001"]
assert document.UndoCount == steps + 4, document.UndoNames
assert all(document.getObject(name).Placement == pose for name, pose in poses.items())

document.ToleranceSummary.ViewObject.showSheetMdi()
user.screenshot("summary")
FreeCADGui.activateView("Gui::View3DInventor", True)
user.screenshot("label")
document.saveAs("studied.FCStd")

assert not study.object.Stale
study.object.General = "c"
assert user.wait(10, lambda: study.object.Stale)
assert "OUT OF DATE" in sheet.get("A2")
study.object.General = "m"
assert user.wait(10, lambda: not study.object.Stale)

for _ in range(4):
    document.undo()
assert not tw.studies(document)
for _ in range(4):
    document.redo()
assert abs(document.StackUp.nominal.Value - 830.77837) < 1e-5

user.select(study.object.Name)
FreeCADGui.runCommand("Std_Delete")
left = [obj.Name for obj in document.Objects if hasattr(obj, "TolworkbenchType")]
assert not left, left

# With the assembly being edited, and with no study yet, one command still makes one undo step.
FreeCADGui.ActiveDocument.setEdit(document.Assembly)
FreeCADGui.activateWorkbench("ToleranceWorkbench")
user.select(f"Assembly.{joints}.Revolute004.")
user.click(REQUIRE)
user.press("Ok")
assert document.UndoNames[0] == "Add requirement", document.UndoNames
assert tw.studies(document)[0].analyze().requirements[0].unit == "deg"
