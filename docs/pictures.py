"""Makes the pictures in docs/images: `./tolwb test docs/pictures.py`.

It runs as a test, to get a window of a fixed size and preferences of its own. That test starts a
window, which runs this same file.
"""

import shutil
import sys
from contextlib import contextmanager
from pathlib import Path

import FreeCAD

import tolworkbench as tw
from tolworkbench.examples import catalogue, excavator

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "tests/support"))


def test_pictures(tmp_path):
    from processes import in_window

    shutil.copyfile(excavator.shipped_file(), tmp_path / "excavator.FCStd")
    (tmp_path / "pictures.py").write_text(f"import runpy; runpy.run_path({__file__!r})")
    assert in_window(str(tmp_path / "pictures"), tmp_path) == "passed"


def set_the_stage():
    FreeCADGui.activateWorkbench("ToleranceWorkbench")
    user.theme("light")
    view = FreeCAD.ParamGet("User parameter:BaseApp/Preferences/View")
    view.SetInt("AntiAliasing", 3)
    for name in ("ShowNaviCube", "CornerCoordSystem", "UseNavigationAnimations"):
        view.SetBool(name, False)
    for widget in user.window.findChildren(QtWidgets.QWidget):
        is_bar = isinstance(widget, QtWidgets.QToolBar) and widget.objectName() != "Tolerance"
        if is_bar or isinstance(widget, QtWidgets.QDockWidget | QtWidgets.QStatusBar):
            widget.hide()
    user.window.resize(1600, 900)


@contextmanager
def task_panel():
    """That of 1.1 lies over the 3D view and shows itself, so at other times it has no size."""
    overlays = user.window.findChildren(QtWidgets.QWidget, "OverlayRight")
    for widget in overlays:
        widget.setMaximumSize(user.window.size())
    yield
    user.wait(1)
    for widget in overlays:
        widget.setFixedSize(0, 0)


def look(turn, tilt, zoom, right=0.0):
    """The camera moves to the `right` by that share of the view's height."""
    for obj in FreeCAD.ActiveDocument.Objects:
        if obj.TypeId == "Assembly::JointGroup" or obj.Label == "CAD":
            obj.Visibility = False
    if tw.studies(FreeCAD.ActiveDocument):
        user.click("Tolerance_Analyze")
    view = reader.view()
    view.setAnimationEnabled(False)
    rotation, camera = FreeCAD.Rotation(turn, 0, tilt), view.getCameraNode()
    view.setCameraOrientation(rotation.Q)
    view.fitAll()
    camera.scaleHeight(1 / zoom)
    shift = rotation.multVec(FreeCAD.Vector(right * camera.height.getValue(), 0, 0))
    camera.position = tuple(FreeCAD.Vector(*camera.position.getValue().getValue()) + shift)


def save(name, widget, width=None, height=None):
    """One that is shrunk to a `width` keeps 256 colours, which makes its file a third as large."""
    user.wait(2)
    user.screenshot(name)
    corner = widget.mapTo(user.window, widget.rect().topLeft())
    box = (
        corner.x(),
        corner.y(),
        corner.x() + widget.width(),
        corner.y() + (height or widget.height()),
    )
    image = Image.open(f"{name}.png").convert("RGB").crop(box)
    if width:
        image.thumbnail((width, width), Image.Resampling.LANCZOS)
        image = image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2, dither=Image.Dither.NONE)
    image.save(HERE / "images" / f"{name}.png", optimize=True)


def save_view(name):
    save(name, user.window.findChild(QtWidgets.QMdiArea).currentSubWindow().widget(), 760)


def first_analysis():
    """The steps of docs/first-analysis.md."""
    document = FreeCAD.openDocument("excavator.FCStd")
    look(62, 76, 1.5, 0.05)
    with task_panel():
        user.click("Tolerance_AddRequirement")
        user.pick("Assembly.Bucket.Vertex41")
        user.fill(component="z", name="Tip height", lower="822", upper="840")
        user.settle()
        save("first-requirement", user.window, 1200)
        user.field("analyze").click()
    assert user.text("results_scene") == "Shares"
    save("first-results", user.window, 1400)
    pins = ["Cylindrical002", "Cylindrical003"]
    with task_panel():
        user.complete("SetFit", joints=pins, fit="8 H8/f7")
        user.complete("Clearances", clearance="0.05")
        user.complete("HoldJoint", drivers=["Slider", "Slider001", "Slider002"], tolerance="±0.1")
    user.click("Tolerance_Analyze")
    for name in list(reader.rows())[:4]:
        reader.type_tolerance(name, "±0.2")
    user.click("Tolerance_Analyze")
    assert reader.panel().run.result.requirements[0].passed
    save("first-passed", reader.panel(), 450, 430)
    FreeCAD.closeDocument(document.Name)


def results():
    study = excavator.add_study(FreeCAD.openDocument("excavator.FCStd"))
    study.add_requirement("Bucket.Vertex41:y", name="Reach", limits=(-555, -545))
    study.set_tolerance("Boom.Cylindrical-Revolute004.z", "±0.4")
    study.set_tolerance("Base.Revolute-Revolute002.z", "±0.25")
    look(62, 76, 1.6, 0.07)
    user.field("results_requirements").setCurrentRow(0)
    save("excavator", user.window)
    reader.view().getCameraNode().scaleHeight(1.12)
    user.fill(results_scene="forces", results_body="Stick")
    save_view("forces")
    user.fill(results_scene="highest")
    save_view("worst-case")

    catalogue.build("peaucellier")
    look(0, 0, 1.25)
    save_view("sketch")
    catalogue.build("four-bar").samples = 0
    look(0, 0, 1.0)
    user.fill(results_scene="sweep")
    user.field("results_slider").setValue(12)
    save_view("sweep")


if FreeCAD.GuiUp:
    import FreeCADGui
    import reader
    import user
    from PIL import Image
    from PySide import QtWidgets

    set_the_stage()
    first_analysis()
    results()
