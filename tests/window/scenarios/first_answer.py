"""An inch user's first answer, by the mouse alone; then their tolerances, and their macro."""

import FreeCAD
import FreeCADGui
import pivy.coin  # noqa: F401
import user
from PySide import QtCore, QtWidgets

import tolworkbench as tw
from tolworkbench.gui import preferences


class Clicks:
    count = 0

    def on(self, widget, point=None):
        self.count += 1
        user.mouse(widget, point or widget.rect().center())


def analysis(document):
    (study,) = tw.studies(document)
    return study.analyze()


document = FreeCAD.openDocument("excavator.FCStd")
user.unit_system(2)
view = FreeCADGui.ActiveDocument.ActiveView
view.setAnimationEnabled(False)
view.fitAll()
user.rest()

clicks = Clicks()
chooser = next(
    box for box in user.window.findChildren(QtWidgets.QComboBox) if box.findText("Tolerance") >= 0
)
clicks.on(chooser)
# A list ignores a release that comes as soon as a double click would.
user.wait(QtWidgets.QApplication.doubleClickInterval() / 1000 + 0.1)
entry = chooser.model().index(chooser.findText("Tolerance"), 0)
chooser.view().scrollTo(entry)
clicks.on(chooser.view().viewport(), chooser.view().visualRect(entry).center())
assert user.until(lambda: user.window.findChild(QtWidgets.QToolBar, "Tolerance"))
toolbar, first = (
    user.window.findChild(QtWidgets.QToolBar, "Tolerance"),
    user.button("Tolerance_AddRequirement"),
)
assert user.until(first.isEnabled)
clicks.on(toolbar.widgetForAction(first))
user.panel()
tip = document.Assembly.getSubObject("Bucket.Vertex41").Point
# The user zooms in on the tooth. In the whole picture, its edges and corners share a few pixels.
camera = view.getCameraNode()
camera.position = tuple(tip - view.getViewDirection() * camera.focalDistance.getValue())
camera.height = 100
user.wait()
x, y = view.getPointOnViewport(tip)
canvas = view.graphicsView().viewport()
clicks.on(canvas, QtCore.QPoint(x, canvas.height() - 1 - y))
user.sees("picks", "Bucket.Vertex")
tip = document.Assembly.getSubObject(user.text("picks")).Point
user.sees("nominal", f"{tip.x / 25.4:.5f} in")
user.screenshot("fourth-click")
clicks.on(user.field("analyze"))
dock = user.field("Tolerance results")
assert clicks.count == 5
(answer,) = dock.panel.run.result.requirements
assert abs(answer.nominal - tip.x) < 1e-9 < answer.contributors[0].percent
assert document.UndoNames == ["Analyse", "Add requirement"]
assert user.until(user.button("Tolerance_Report").isEnabled)
user.screenshot("fifth-click")
dock.close()
# Drawing them without a graphics card would take most of the time from here on.
for root in document.RootObjects:
    root.ViewObject.hide()
document.undo()
document.undo()
start = len(user.console())


def set_preferences():
    if dialog := QtWidgets.QApplication.activeModalWidget():
        timer.stop()
        try:
            user.fill(general="c", clearance="0.004", leading="7")
            user.screenshot("preferences")
        finally:
            dialog.accept()


timer = QtCore.QTimer(interval=100, timeout=set_preferences)
timer.start()
FreeCADGui.showPreferences("Tolerance", 0)
assert preferences.LEADING.get() == 7

# Left to itself, FreeCAD's field would show these as feet and thou, and to two decimals.
user.complete(
    "AddRequirement", "Assembly.Bucket.Vertex41", component="z", lower="32.1255", upper="845 mm"
)
user.reopen(document.Requirement)
assert (user.text("lower"), user.text("upper")) == ("32.1255 in", "33.26771654 in")
user.fill(lower="1,000")
assert "comma" in user.refusal()
user.fill(lower="32 + 1/8")
box = user.field("lower").focusProxy()
user.key(box, QtCore.Qt.Key_Up)
user.mouse(box, QtCore.QPoint(box.width() - 6, 5))
assert user.text("lower") == "32.325 in"
user.accept()
assert analysis(document).requirements[0].limits == (821.055, 845)

leader = analysis(document).requirements[0].contributors[0].name
user.complete("SetTolerance", dimension=leader, tolerance="+0.002/-0.001", shift="0.0005")
user.complete("HoldJoint", drivers=["Slider"], tolerance="0.01", sweep=True, stop="0.5", poses="2")
user.complete("HoldJoint", drivers=["Revolute"], tolerance="0.01")
user.complete("Press", "Assembly.Bucket.Vertex41", z="-100")
user.click("Tolerance_SetFit")
user.fill(joints=["Revolute001"], fit="0.5 H7/g6")
assert "ISO 286 is metric" in user.refusal()
user.fill(fit="0.001..0.003", more=True, axial="0.01")
user.accept()

result = analysis(document)
given = {
    c.name: (round(c.lower, 9), round(c.upper, 9)) for c in result.requirements[0].contributors
}
assert (given[leader], given["Slider"]) == ((-0.0254, 0.0508), (-0.254, 0.254))
assert document.Distribution.Distribution == "normal shift=0.0127"
assert "study.hold('Revolute', tolerance='0.01')" in user.console()
assert result.requirements[0].sweep.values == (0, 12.7)
assert abs(document.Press.Force.z + 444.82216) < 1e-5
fits = [fit for fit in result.fits if fit.joints == ("Revolute001",)]
assert [round(sum(fit.clearance[end] for fit in fits), 9) for end in (0, 2)] == [0.0254, 0.0762]
assert {fit.axial for fit in fits} - {0} == {0.254}

# What a colleague stored in millimetres says so, and is still that after OK.
(study,) = tw.studies(document)
study.hold("Slider001", tolerance="±0.1")
user.reopen(document.Hold002)
assert user.text("tolerance") == "±0.1 mm"
user.press("Cancel")
document.undo()

# The macro gives the same to someone with other preferences, and has no line that was refused.
macro = "\n".join(user.console()[start:])
assert "study.general = 'c'\nstudy.clearance = 0.1016" in macro
FreeCAD.closeDocument(document.Name)
for preference in preferences.OF_NEW_STUDIES.values():
    preference.set(preference.default)
document = FreeCAD.openDocument("excavator.FCStd")
user.unit_system(0)
exec(macro, {"App": FreeCAD, "Gui": FreeCADGui, "tolworkbench": tw})
assert analysis(document).to_dict() == result.to_dict()
