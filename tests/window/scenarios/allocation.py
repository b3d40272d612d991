"""Allocates the excavator's tolerances in the panel."""

import FreeCAD
import FreeCADGui
import user
from PySide import QtCore, QtWidgets

import tolworkbench as tw
from tolworkbench.examples import excavator
from tolworkbench.limits import MOST_SAMPLES
from tolworkbench.study.store import StudyStore


def rows(name):
    table = user.field(name)
    items = map(table.topLevelItem, range(table.topLevelItemCount()))
    return {item.text(0): item for item in items}


def propose():
    user.field("propose").click()
    user.settle()


FreeCADGui.activateWorkbench("ToleranceWorkbench")
document = FreeCAD.openDocument("excavator.FCStd")
study = excavator.add_study(document)
# Drawing it without a graphics card would take most of the test's time.
for name in ("Assembly", "CAD"):
    document.getObjectsByLabel(name)[0].Visibility = False
study.samples, study.centred = 2000, True
before = StudyStore(study.object).at_saved_pose().requirements[0]
for name, limit in (
    ("Lower", before.mean - 2 * before.sigma),
    ("Upper", before.mean + 3 * before.sigma),
):
    setattr(document.Requirement, f"Has{name}Limit", True)
    setattr(document.Requirement, f"{name}Limit", round(limit, 1))
before, steps = StudyStore(study.object).at_saved_pose().requirements[0], document.UndoCount
assert before.passed is False

user.click("Tolerance_Allocate")
user.settle()
assert "is best placed if it moves by +" in user.text("notes")
user.screenshot("allocation")
user.press("Cancel")
assert document.UndoCount == steps

user.click("Tolerance_Allocate")
user.settle()
table, first, second = user.field("proposals"), before.contributors[0], before.contributors[5]
user.fill(cpk="1.33", snap="round", drawings=True)
assert "Click Propose" in user.refusal()
# The four largest contributors alone are then too much.
for c in before.contributors[:4]:
    table.setCurrentItem(rows("proposals")[c.name])
    user.key(table, QtCore.Qt.Key_Space, " ")
assert user.text("process") == "locked"
propose()
assert before.name in user.text("refusal"), user.text("refusal")
user.screenshot("allocation-refused")
for c in before.contributors[:4]:
    table.setCurrentItem(rows("proposals")[c.name])
    user.fill(process="")
table.setCurrentItem(rows("proposals")[first.name])
user.fill(process="b=0.5 k=2")
table.setCurrentItem(rows("proposals")[second.name])
user.key(table, QtCore.Qt.Key_Space, " ")
propose()
assert rows("proposals")[second.name].text(2) == "locked"
assert rows("outlook")["Sampled"].text(2).endswith("%")
shown = rows("outlook")["Range"].text(2)
user.accept()
assert (document.UndoCount, document.UndoNames[0]) == (steps + 1, "Allocate")
assert user.console()[-2:] == [
    "proposal = study.allocate('least-cost', snap='round')",
    "study.apply(proposal, to_drawings=True)",
]
after = StudyStore(study.object).at_saved_pose().requirements[0]
assert after.passed
assert after.cpk >= 1.33
assert next(c.upper for c in after.contributors if c.name == second.name) == second.upper
half = 3 * 1.33 * after.sigma
assert shown == f"{after.mean - half:.2f} to {after.mean + half:.2f}", shown
user.click("Tolerance_Results")
assert user.field("results_requirements").item(0).text().endswith(f"±{half:.3f} mm")
user.screenshot("allocated")

document.undo()
assert (study.cpk, StudyStore(study.object).at_saved_pose().requirements[0].sigma) == (
    1,
    before.sigma,
)
document.redo()
document.saveAs("allocated.FCStd")
FreeCAD.closeDocument(document.Name)
document = FreeCAD.openDocument("allocated.FCStd")
(study,) = tw.studies(document)
assert StudyStore(study.object).at_saved_pose().requirements[0].sigma == after.sigma
user.reopen(document.Process)
assert document.Process.ViewObject.Proxy.getIcon().endswith("process.svg")
user.settle()
assert rows("proposals")[second.name].checkState(0) == QtCore.Qt.Checked
assert user.text("cpk") == "1.33"
user.press("Cancel")


# A check that would take long is cancelled from its progress dialog.
study.samples = MOST_SAMPLES
user.when_shown(QtWidgets.QProgressDialog, user.cancel)
user.click("Tolerance_Allocate")
user.settle()
assert "cancelled" in user.text("refusal")
assert "no proposal" in user.refusal()
user.press("Cancel")
study.samples = 0

user.complete("Settings", basis="worst")
user.click("Tolerance_Results")
low, high = after.worst_case
verdict = user.field("results_requirements").item(0).text()
assert verdict.startswith("FAIL")
assert verdict.endswith(f"±{(high - low) / 2:.3f} mm"), verdict
