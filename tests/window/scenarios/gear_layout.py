"""A train that is laid out from nothing, and then asked, held, toleranced and reopened."""

import math

import FreeCAD
import FreeCADGui
import user

import tolworkbench as tw

FreeCADGui.activateWorkbench("ToleranceWorkbench")
document = FreeCAD.newDocument("Train")
user.click("Tolerance_GearLayout")
assert "Add a shaft" in user.refusal()
user.field("add").click()
user.press("Cancel")
assert (document.Objects, document.UndoCount) == ([], 0)

user.click("Tolerance_GearLayout")
user.lay_out("shaft", name="In")
user.lay_out("shaft", name="Out", origin="60 0 0")
user.lay_out("gear", name="Pinion", shaft="In", at="30", teeth="20", module="2", width="1 cm")
user.lay_out("gear", name="Wheel", shaft="Out", at="30", teeth="40", module="2,5", width="10")
user.settle()
assert "Pinion and Wheel cannot mesh" in user.text("refusal"), user.text("refusal")
user.screenshot("layout-fault")
user.lay_out("gear", "Wheel", module="2")
for shaft in ("In", "Out"):
    for at in ("0", "80"):
        user.lay_out("bearing", name=shaft + at, shaft=shaft, at=at, diameter="30")
user.lay_out("journal")
assert "has no at" in user.refusal()
user.field("remove").click()
user.sees("found", "These mesh: Pinion")
user.accept()
(study,) = tw.studies(document)
assert document.UndoNames == ["Gear layout"]
assert user.console()[-1].startswith("study.lay_out([{'kind': 'shaft', 'name': 'In'")
assert document.GearSkeleton.Shape.Edges
user.screenshot("skeleton")

# Every panel opens on it, with no requirement yet.
for name in user.buttons():
    if name.partition("_")[2] in (
        *("AddRequirement", "SetTolerance", "GeometricTolerance", "Correlate", "SetFit"),
        *("Clearances", "Press", "HoldJoint", "AddContact", "Ground", "MonteCarlo", "Settings"),
        "Allocate",
    ):
        user.click(name)
        user.settle()
        user.press("Cancel")

user.complete("SetTolerance", dimension="gears.thickness", tolerance="-0.03/-0.06")
user.complete("HoldJoint", drivers=["In"])
user.complete("AddRequirement", first="Wheel", unit="mm", upper="0.2", name="Lash")
(lash,) = study.analyze().requirements
# Each gear is 0.045 thin on average, and that is all the backlash at the pitch circle.
assert math.isclose(lash.mean, 0.09), lash.mean
assert (lash.unit, lash.limits, study.analyze().held) == ("mm", (None, 0.2), ("In",))

user.click("Tolerance_SetFit")
user.fill(joints=["In0"], fit="H7/h6")
# ISO 286 at 30 mm: IT7 is 21 µm, and IT6 13.
user.sees("found", "clearance 0 to 0.034 mm")
user.accept()
user.complete("SetTolerance", dimension="gears.runout", tolerance="runout 0.02")
user.reopen(study.object.Group[-1])
assert user.text("tolerance") == "runout 0.02"
user.fill(tolerance="runout 0.03")
user.accept()
user.complete("AddRequirement", component="gears:centre", first="Pinion", second="Wheel")
user.complete("AddRequirement", component="gears:flank", first="Out", held="In", reverse=True)
user.complete("AddRequirement", component="gears:angle", first="In", second="Out", unit="mrad")
user.click("Tolerance_Analyze")
result = study.analyze()
assert [r.unit for r in result.requirements] == ["mm", "mm", "arcmin", "mrad"]
assert math.isclose(result.requirements[1].nominal, 2 * (20 + 40) / 2)
assert {c.upper for c in result.requirements[0].contributors if c.kind == "runout"} >= {0.015}
user.screenshot("skeleton-results")

document.saveAs("train.FCStd")
FreeCAD.closeDocument(document.Name)
document = FreeCAD.openDocument("train.FCStd")
(study,) = tw.studies(document)
user.reopen(document.Hold)
user.accept()
user.reopen(document.Requirement002)
assert [user.text(name) for name in ("first", "held", "unit")] == ["Out", "In", "Minutes of arc"]
assert user.field("reverse").isChecked()
user.accept()
assert study.analyze().to_dict() == result.to_dict()

# An inch user's bare numbers are inches, and the cells that are not edited keep their values.
user.unit_system(3)
user.select()
user.click("Tolerance_GearLayout")
user.lay_out("bearing", "In80", at="4")
user.accept()
user.unit_system(0)
assert [round(row["at"], 9) for row in study.layout()[2:6]] == [0, 101.6, 0, 80]
document.undo()
assert study.layout()[3]["at"] == 80

# An expression would be lost if the panel wrote the sheet.
document.GearLayout.set("G4", "=10 + 20")
document.GearLayout.recompute()
user.click("Tolerance_GearLayout")
user.sees("prompt", "Edit it there")
assert not user.field("add").isEnabled()
user.accept()
assert document.GearLayout.getContents("G4") == "=10 + 20"
