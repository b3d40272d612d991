"""What a user does in the window, and what they see."""

import time
from pathlib import Path
from xml.etree import ElementTree

import FreeCAD
import FreeCADGui
from PySide import QtCore, QtWidgets

window = FreeCADGui.getMainWindow()


def wait(seconds=0.3, until=lambda: False):
    end = time.monotonic() + seconds
    while time.monotonic() < end and not until():
        QtWidgets.QApplication.processEvents()
        QtCore.QCoreApplication.sendPostedEvents(None, QtCore.QEvent.DeferredDelete)
        time.sleep(0.01)
    return until()


def select(*paths):
    FreeCADGui.Selection.clearSelection()
    for path in paths:
        root, _, subname = path.partition(".")
        FreeCADGui.Selection.addSelection(FreeCAD.ActiveDocument.Name, root, subname)


def button(command):
    toolbar = window.findChild(QtWidgets.QToolBar, "Tolerance")
    return next(action for action in toolbar.actions() if action.objectName() == command)


def click(command):
    FreeCADGui.Command.update()
    assert wait(10, button(command).isEnabled), f"{command} is disabled"
    button(command).trigger()
    wait()


def field(name):
    def visible():
        return [w for w in window.findChildren(QtWidgets.QWidget, name) if w.isVisible()]

    # In 1.1 the task panel slides in.
    return wait(10, visible)[0]


def fill(**values):
    for name, value in values.items():
        widget = field(name)
        if isinstance(widget, QtWidgets.QComboBox) and widget.isEditable():
            widget.setEditText(value)
        elif isinstance(widget, QtWidgets.QComboBox):
            assert widget.findData(value) >= 0, value
            widget.setCurrentIndex(widget.findData(value))
        else:
            widget.setText(value)


def press(name):
    box = next(b for b in window.findChildren(QtWidgets.QDialogButtonBox) if b.isVisible())
    box.button(getattr(QtWidgets.QDialogButtonBox, name)).click()
    wait()


def complete(command, *picks, shot="", **values):
    """Select, click a command, fill its panel in, and press OK."""
    select(*picks)
    click(f"Tolerance_{command}")
    fill(**values)
    if shot:
        screenshot(shot)
    press("Ok")
    assert not FreeCADGui.Control.activeDialog(), field("refusal").text()


def message():
    """The text of the message box that is showing, which is then closed."""
    box = next(box for box in window.findChildren(QtWidgets.QMessageBox) if box.isVisible())
    text = box.text()
    box.close()
    wait()
    return text


def reported():
    """What the Report view shows, which is then cleared."""
    wait(0.1)
    view = window.findChild(QtWidgets.QTextEdit, "Report view")
    text = view.toPlainText()
    view.clear()
    return text


def will_choose(path):
    """Answer the file dialog that is about to open."""

    def answer():
        dialog = next(d for d in window.findChildren(QtWidgets.QFileDialog) if d.isVisible())
        dialog.findChild(QtWidgets.QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()

    QtCore.QCoreApplication.setAttribute(QtCore.Qt.AA_DontUseNativeDialogs)
    QtCore.QTimer.singleShot(1500, answer)


def screenshot(name):
    wait(0.5)
    assert QtWidgets.QApplication.primaryScreen().grabWindow(window.winId()).save(f"{name}.png")


def theme(name):
    """Change to FreeCAD's own `light` or `dark` theme."""
    pack = f"FreeCAD {name.capitalize()}"
    path = Path(FreeCAD.getResourceDir(), "Gui", "PreferencePacks", pack, f"{pack}.cfg")
    _apply(ElementTree.parse(path).find(".//*[@Name='BaseApp']"), _parameters())
    FreeCADGui.runCommand("Std_ReloadStyleSheet")
    wait()


def unit_system(number):
    """Of the active document: 0 is millimetres, 2 US customary, 3 decimal inches."""
    FreeCAD.ActiveDocument.UnitSystem = number
    FreeCAD.Units.setSchema(number)


def _parameters():
    return FreeCAD.ParamGet("User parameter:BaseApp")


def _apply(element, group):
    kinds = {"FCBool": "Bool", "FCInt": "Int", "FCUInt": "Unsigned", "FCFloat": "Float"}
    for child in element:
        name = child.get("Name")
        if child.tag == "FCParamGroup":
            _apply(child, group.GetGroup(name))
        elif child.tag == "FCText":
            group.SetString(name, child.text or "")
        else:
            value = (float if child.tag == "FCFloat" else int)(child.get("Value"))
            getattr(group, f"Set{kinds[child.tag]}")(name, value)
