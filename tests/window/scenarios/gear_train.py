"""The train of solids, by selection. Its figures are those of Armillotta 2019."""

import FreeCAD
import FreeCADGui
import user

import tolworkbench as tw
from tolworkbench.examples import gear_train
from tolworkbench.gui.camera import fit_view

FreeCADGui.activateWorkbench("ToleranceWorkbench")
document = FreeCAD.newDocument("Train")
gear_train.build(document)
fit_view()

user.select("Assembly.Output.")
user.click("Tolerance_AddRequirement")
assert user.text("component").startswith("Backlash: total")
user.fill(unit="mrad", upper="3.5", name="Lost motion")
user.settle()
user.screenshot("requirement")
user.accept()

(study,) = tw.studies(document)
with open("tolerances.csv", "w", encoding="utf-8") as table:
    rows = (f"{name},{text}\n" for name, text in gear_train.TOLERANCES.items())
    table.writelines(["dimension,tolerance\n", *rows])
study.import_tolerances("tolerances.csv")
user.complete("AddRequirement", "Assembly.Gear3.Face1", "Assembly.Gear4.Face1")
user.click("Tolerance_Analyze")
assert abs(document.StackUp.mean - 2.3190) < 1e-4
assert abs(3 * document.StackUp.sigma - 0.9125) < 1e-4
assert abs(document.StackUp001.nominal.Value - 2 * (36 + 48) / 2) < 1e-6
user.field("results_details").setCurrentIndex(2)
shown = user.field("results_train").toPlainText()
assert all(words in shown for words in ("housing bores", "Intermediate", "mrad per mm")), shown
user.screenshot("results")
document.StackUp.ViewObject.showSheetMdi()
user.screenshot("sheet")

# Drawing it without a graphics card would take most of the test's time.
document.Assembly.Visibility = False
user.select("Assembly.BearingB.")
user.click("Tolerance_SetFit")
assert user.field("joints").ticked() == ["BearingB"]
user.press("Cancel")
user.click("Tolerance_SetTolerance")
assert user.text("dimension") == "BearingB.bore"
user.press("Cancel")

user.select()
user.click("Tolerance_GearLayout")
user.sees("found", "These mesh")
assert user.lay_out("gear", "Gear2", thinning="0.05")["teeth"] == "60"
user.settle()
user.screenshot("layout")
user.accept()
assert user.console()[-1] == "study.lay_out([{'kind': 'gear', 'name': 'Gear2', 'thinning': 0.05}])"
assert not hasattr(document, "GearSkeleton")
document.undo()
assert study.object.Layout is None
document.redo()

document.saveAs("solids.FCStd")
FreeCAD.closeDocument(document.Name)
document = FreeCAD.openDocument("solids.FCStd")
user.reopen(document.Requirement)
assert [user.text(name) for name in ("first", "upper")] == ["Output", "3.5 mrad"]
# 0.05 mm at Gear2's radius of 60 mm, through the second mesh of 36 to 48.
user.sees("nominal", f"{1000 * 0.05 / 60 * 36 / 48:.3f}")
user.press("Cancel")
