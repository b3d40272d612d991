"""A sweep, a speed and samples, by the toolbar alone. The slider-crank has r = 30, and is saved
at 90°, where its piston moves at -r ω."""

import math

import FreeCAD
import FreeCADGui
import user
from PySide import QtWidgets

import tolworkbench as tw
from tolworkbench.limits import MOST_SAMPLES
from tolworkbench.study.store import StudyStore

FreeCADGui.activateWorkbench("ToleranceWorkbench")
FreeCADGui.runCommand("Tolerance_SliderCrankAssembly")
document = FreeCAD.ActiveDocument
(study,) = tw.studies(document)
joints = next(obj.Name for obj in document.Assembly.Group if obj.TypeId == "Assembly::JointGroup")
axle, hold = f"Assembly.{joints}.Axle.", document.Hold
piston = f"Assembly.{document.Requirement.Reference1[1][0]}"
steps = document.UndoCount


def motion():
    return hold.SweepFrom, hold.SweepTo, hold.SweepPoses, hold.Speed


user.select(axle)
user.click("Tolerance_HoldJoint")
user.fill(sweep=True, speed="2 rad/s")
assert "A sweep needs an end" in user.refusal()
user.fill(start="-90", stop="90 mm", poses="13")
assert "'90 mm' cannot be used" in user.refusal()
user.fill(stop="89°60'")
user.accept()
user.reopen(hold)
user.fill(tolerance="±0.1")
user.accept()
assert motion() == (-90, 90, 13, math.degrees(2)), motion()

user.complete("AddRequirement", piston, rate="speed", name="Speed", lower="-63 mm/s")
user.complete("MonteCarlo", samples="5000", seed="3")
user.click("Tolerance_Analyze")
assert (study.samples, study.seed, document.UndoCount) == (5000, 3, steps + 5), document.UndoNames
assert abs(document.StackUp001.nominal.Value + 60) < 1e-6
assert abs(document.MonteCarlo001.mean.Value + 60) < 0.01
for line in ("sweep('Axle', -90.0, 90.0, 13)", "samples = 5000", "write_results(study.analyze())"):
    assert f"study.{line}" in user.console(), user.console()
for name in ("ToleranceSummary", "Sweep001", "MonteCarlo001"):
    document.getObject(name).ViewObject.showSheetMdi()
    user.screenshot(name)


def cancel(dialog):
    user.screenshot("progress")
    user.cancel(dialog)


# The watcher sees this edit too, and would never return if it ran the samples.
user.complete("MonteCarlo", samples=str(MOST_SAMPLES))
before = document.UndoNames, [obj.Name for obj in document.Objects], study.object.Written
user.rest()
timer = user.when_shown(QtWidgets.QProgressDialog, cancel)
user.click("Tolerance_Analyze")
assert (document.UndoNames, [obj.Name for obj in document.Objects], study.object.Written) == before
assert not timer.isActive()
assert not [d for d in user.window.findChildren(QtWidgets.QProgressDialog) if d.isVisible()]
assert not document.HasPendingTransaction

user.complete("HoldJoint", axle, sweep=False, tolerance="")
assert "study" not in {
    c.origin
    for c in StudyStore(study.object).at_saved_pose().requirements[0].contributors
    if c.kind == "driver"
}
assert motion() == (0, 0, 0, math.degrees(2)), motion()

FreeCADGui.runCommand("Tolerance_CrankSlider")
hold = FreeCAD.ActiveDocument.Hold
user.complete("HoldJoint", "Sketch", drivers=["Sketch.Beta"], sweep=True, stop="90", poses="4")
user.reopen(hold)
user.fill(start="-30", speed="10")
user.accept()
assert motion() == (-30, 90, 4, 10), motion()
