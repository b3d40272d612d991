"""The bearing housing, whose gap has ±0.3475 at worst, and then a single part."""

from pathlib import Path

import FreeCAD
import FreeCADGui
import user

import tolworkbench as tw
from tolworkbench.examples.building import face_at


def half_range(sheet):
    user.click("Tolerance_Analyze")
    return round((sheet().worst_high - sheet().worst_low).Value / 2, 6)


FreeCADGui.activateWorkbench("ToleranceWorkbench")
FreeCADGui.runCommand("Tolerance_BearingHousing")
document = FreeCAD.ActiveDocument
(study,) = tw.studies(document)
assert half_range(lambda: document.StackUp) == 0.3475, study.analyze().notes
user.screenshot("housing-stack-up")
document.Page.ViewObject.show()
user.screenshot("housing-page")

document.Dimension001.OverTolerance = 0.2
assert user.until(lambda: study.object.Stale)
assert half_range(lambda: document.StackUp) == 0.4475

user.select(*(f"Assembly.Bearing.{face_at(document.Bearing, (x, 0, 15))}" for x in (27, 41)))
user.click("Tolerance_SetTolerance")
user.fill(tolerance="0/-0.02", distribution="uniform")
user.sees("limits", "13.98 to 14 mm")
user.accept()
assert half_range(lambda: document.StackUp) == 0.3975
assert "uniform" in [c.distribution for c in study.analyze().requirements[0].contributors]

user.select(
    *(f"Assembly.Housing.{face_at(document.Housing, p)}" for p in ((15, 0, 20), (60, 0, 30)))
)
user.click("Tolerance_GeometricTolerance")
user.fill(characteristic="parallelism", width="0,1")
user.accept()
user.reopen(next(obj for obj in study.object.Group if "parallelism" in obj.Label))
user.fill(characteristic="profile")
user.accept()
assert not [obj for obj in study.object.Group if "parallelism" in obj.Label]
assert half_range(lambda: document.StackUp) == 0.1975

table = Path("t.csv").resolve()
user.will_choose(table)
user.click("Tolerance_ExportTable")
table.write_text(table.read_text("utf-8").replace("0/-0.02", "±0.11"), "utf-8")
user.will_choose(table)
user.click("Tolerance_ImportTable")
assert half_range(lambda: document.StackUp) == 0.2975
user.click("Tolerance_SetTolerance")
user.sees("refusal", "which comes first")
user.press("Cancel")
user.click("Tolerance_EditTable")
user.screenshot("table")
document.undo()
document.undo()
assert study.object.Table is None
# The table changed the order of the rows. FreeCAD's undo complains of each cell whose value had
# another type before, and leaves the values to the next recompute.
complaints = user.reported().splitlines()
assert all("#StackUp." in line and "bad_cast" in line for line in complaints), complaints
document.recompute()
assert round((document.StackUp.worst_high - document.StackUp.worst_low).Value / 2, 6) == 0.1975
user.click("Tolerance_EditTable")
assert study.object.Table.get("A1") == "dimension"
user.complete("Settings", name="Gap", table="", general="f", geometry="K", inflation="1.5")
assert (study.name, study.object.Table, study.general, study.inflation) == ("Gap", None, "fK", 1.5)

part = FreeCAD.newDocument("Part")
body = part.addObject("PartDesign::Body", "Body")
body.newObject("PartDesign::AdditiveBox", "Block")
part.recompute()
user.select("Body.Block.Face5", "Body.Block.Face6")
user.click("Tolerance_AddRequirement")
user.accept()
user.select("Body.Block.")
user.click("Tolerance_SetTolerance")
assert user.field("dimension").findText("Block.Height") >= 0
user.fill(dimension="Block.Height", tolerance="±0.03")
user.accept()
assert half_range(lambda: part.StackUp) == 0.03
assert FreeCAD.ActiveDocument == part
assert tw.studies(part)[0].analyze().requirements[0].nominal == 10
assert part.UndoNames[:3] == ["Analyse", "Set tolerance", "Add requirement"], part.UndoNames

# A gap that has lost one end must not reopen as a coordinate of the other.
part.Requirement.Reference2 = None
user.reopen(part.Requirement)
user.settle()
assert "is gone" in user.text("refusal")
user.pick("Body.Block.Face1", "Body.Block.Face2")
user.sees("nominal", "10.000 mm")
user.accept()
assert "Face1" in tw.studies(part)[0].analyze().requirements[0].description
