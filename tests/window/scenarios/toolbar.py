"""From the excavator to a stack-up, by the toolbar alone."""

import FreeCAD
import FreeCADGui
import user

import tolworkbench as tw

COMMANDS = [f"Tolerance_{name}" for name in ("NewStudy", "AddRequirement", "HoldJoint", "Analyze")]
NEW, REQUIRE, HOLD, ANALYZE = COMMANDS

FreeCADGui.activateWorkbench("ToleranceWorkbench")
FreeCADGui.Command.update()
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

# The panel opens with nothing selected, and follows. A third pick starts again.
user.click(REQUIRE)
assert "Select what to measure" in user.refusal()
user.pick("Assembly.Boom.Vertex1", "Assembly.Stick.Vertex1")
assert user.text("picks") == "Boom.Vertex1\nStick.Vertex1"
assert user.text("component") == "Distance"
ends = (document.Assembly.getSubObject(f"{part}.Vertex1").Point for part in ("Boom", "Stick"))
user.sees("nominal", f"{next(ends).distanceToPoint(next(ends)):.3f} mm")
user.pick("Assembly.Bucket.Vertex41")
assert user.text("picks") == "Bucket.Vertex41"
user.fill(component="z", name="Tip <b>'height'", lower="845", upper="815,5")
user.sees("nominal", "830.778 mm")
assert "is above the upper" in user.refusal()
user.screenshot("requirement")
user.fill(lower="815,5", upper="0.845 m")
user.accept()

user.select(f"Assembly.{joints}.Slider.", f"Assembly.{joints}.Slider001.")
user.click(HOLD)
user.fill(tolerance="+-0.1")
user.accept()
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

# New limits keep the requirement's sheet, and another measure takes the place of the old.
user.double_click_in_tree(document.Requirement)
assert [user.text(name) for name in ("picks", "lower", "upper")] == [
    "Bucket.Vertex41",
    "815.5 mm",
    "845 mm",
]
user.fill(lower="", name="Tip")
user.accept()
assert [(r.name, r.limits) for r in study.analyze().requirements] == [("Tip", (None, 845))]
assert sheet.Shows == document.Requirement.Name
user.reopen(document.Requirement)
user.fill(component="rx")
assert user.text("upper") == ""
user.accept()
assert [(r.name, r.unit, r.limits) for r in study.analyze().requirements] == [("Tip", "deg", None)]
assert document.UndoNames[:3] == ["Edit requirement", "Edit requirement", "Analyse"]
assert not [
    obj.Name for obj in document.Objects if "Touched" in obj.State and obj in study.object.Group
]

# Undo closes a panel, as what it shows may be gone.
user.reopen(document.Requirement)
FreeCADGui.runCommand("Std_Undo")
assert user.until(lambda: not FreeCADGui.Control.activeDialog())
document.undo()

user.rest()
assert not study.object.Stale, document.UndoNames
study.object.General = "c"
user.rest()
assert study.object.Stale, document.UndoNames
assert "OUT OF DATE" in sheet.get("A2")
study.object.General = "m"
user.rest()
assert not study.object.Stale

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
user.accept()
assert document.UndoNames[0] == "Add requirement", document.UndoNames
assert tw.studies(document)[0].analyze().requirements[0].unit == "deg"
