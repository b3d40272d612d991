"""A report and drawing pages of the excavator, a sketch and a gear layout, by the toolbar."""

from pathlib import Path

import FreeCAD
import FreeCADGui
import user
from printing import check_page
from PySide import QtCore, QtGui

from tolworkbench.examples import catalogue, excavator


class Viewer(QtCore.QObject):
    """Stands where the desktop's program for such a file would."""

    opened = ()

    @QtCore.Slot(QtCore.QUrl)
    def show(self, url):
        self.opened = (*self.opened, Path(url.toLocalFile()))


def is_gone(document):
    """Every page, with its views and its tab."""
    user.wait()
    left = [obj for obj in document.Objects if obj.TypeId.startswith("TechDraw")]
    return not left and "MDI view page" not in map(str, user.window.getWindows())


viewer = Viewer()
QtGui.QDesktopServices.setUrlHandler("file", viewer, "show")
FreeCADGui.activateWorkbench("ToleranceWorkbench")
document = FreeCAD.openDocument("excavator.FCStd")
study = excavator.add_study(document)
poses = {obj.Name: obj.Placement for obj in document.Objects if obj.TypeId == "App::Link"}
user.click("Tolerance_Analyze")
steps = document.UndoCount

report = Path("tip's height.pdf").resolve()
user.will_choose(report.with_suffix(""))
user.click("Tolerance_Report")
assert viewer.opened == (report,)
assert report.read_bytes().startswith(b"%PDF")
assert f"study.write_report(study.analyze(), {str(report)!r})" in user.console()
assert document.UndoCount == steps

user.click("Tolerance_Pages")
assert "study.write_pages(study.analyze())" in user.console()
assert (document.UndoCount, document.UndoNames[0]) == (steps + 1, "Drawing page")
user.screenshot("page")
check_page(document.StackUpPage, "page")
assert FreeCADGui.activeWorkbench().name() == "ToleranceWorkbench"

study.object.General = "c"
assert user.until(lambda: "OUT OF DATE" in document.StackUpStatus.Text[0])
user.screenshot("page-stale")
user.click("Tolerance_Pages")
assert document.StackUpStatus.Text == ["Up to date"]
check_page(document.StackUpPage, "page-rewritten")
while document.UndoCount > steps:
    document.undo()
assert is_gone(document)
document.redo()
check_page(document.StackUpPage, "page-redone")
assert all(document.getObject(name).Placement == pose for name, pose in poses.items())
user.select(study.object.Name)
FreeCADGui.runCommand("Std_Delete")
assert is_gone(document)
document.undo()
check_page(document.StackUpPage, "page-undeleted")
assert not user.reported()
document.redo()
assert is_gone(document)

sketch = catalogue.build("truss").object.Document
user.will_choose(Path("truss.html").resolve())
user.click("Tolerance_Report")
assert "Apex" in viewer.opened[1].read_text("utf-8")
user.click("Tolerance_Pages")
check_page(sketch.StackUpPage, "page-sketch")

train = catalogue.build("gear-train-table").object.Document
user.will_choose(Path("train.html").resolve())
user.click("Tolerance_Report")
assert "Red: what is measured" in viewer.opened[2].read_text("utf-8")
user.click("Tolerance_Pages")
check_page(train.StackUpPage, "page-skeleton")
